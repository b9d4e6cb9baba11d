"""Many bracketed roots at once."""

from collections.abc import Callable

import numpy as np

from reliability.arrays import Array, Indices


def find_crossings(
    margin: Callable[[Array, Indices], Array], a: Array, b: Array, tolerance: float
) -> Array:
    """Where ``margin(x, which)`` passes between failing (below zero or NaN) and surviving.

    This is Chandrupatla's (1997) mix of inverse quadratic interpolation and bisection. Unlike
    scipy's version it accepts infinite values, NaN, and a margin that is zero over a stretch.
    """
    roots = np.empty(len(a))
    which = np.arange(len(a))
    fa, fb = margin(a, which), margin(b, which)
    with np.errstate(all="ignore"):
        t = np.clip(np.nan_to_num(fa / (fa - fb), nan=0.5), 0.1, 0.9)
        for iteration in range(200):
            x = a + t * (b - a)
            fx = margin(x, which)
            same = (fx >= 0) == (fa >= 0)
            c, fc = np.where(same, a, b), np.where(same, fa, fb)
            b, fb = np.where(same, b, a), np.where(same, fb, fa)
            a, fa = x, fx
            roots[which] = (a + b) / 2
            least = tolerance * np.maximum(1.0, np.abs(a)) / np.abs(b - a)
            going = least < 0.5
            if not going.all():
                which, least = which[going], least[going]
                a, b, c, fa, fb, fc = (v[going] for v in (a, b, c, fa, fb, fc))
            if not len(which):
                break
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            t = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (
                fc - fb
            )
            trusted = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi) & np.isfinite(t) & (iteration < 60)
            t = np.clip(np.where(trusted, t, 0.5), least, 1 - least)
    return roots
