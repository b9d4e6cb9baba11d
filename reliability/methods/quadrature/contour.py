"""Many cases that share a boundary, each as one integral along it.

Seen from the centre of a standard normal plane, the probability beyond a curve is the integral of
``exp(-r**2 / 2) / (2 pi)`` over the angle (Green's theorem). Panels have widths and ends that are
multiples of powers of two, so cases share them, and the limit state is solved once for each.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from reliability.arrays import Array, Indices, Mask
from reliability.methods.quadrature.adaptive import ClenshawCurtis, refine
from reliability.methods.quadrature.regions import ROUNDING_ERROR
from reliability.methods.quadrature.shared_boundary import SharedPlane, TracedBoundary
from reliability.probability.marginals import MAX_SCORE

_RULE = ClenshawCurtis(32)
_SLOPES = chebyshev.chebvander(_RULE.nodes, len(_RULE.nodes) - 2) @ chebyshev.chebder(
    _RULE.to_series
)

# The widest starting panel, in standard deviations along the boundary.
_WIDEST = 12.0
# The angle turns too fast for the rule where the boundary passes within this of a case's centre.
_NEAR = 2.0
# Further from the typical case than this, in its own spreads, rounding would cost a case digits.
_MOST_OFFSET = 500.0
_MOST_CORRELATION = 0.99
_MOST_SPLITS = 80
# What is left of an exponential that has been kept from underflowing.
_LEAST = 1e-301
_CASES_AT_ONCE = 800
_LEAST_CASES_PER_PANEL = 4


class Integrals(NamedTuple):
    """Rows for the failing and the surviving side. An error is NaN where there is no answer."""

    values: Array
    errors: Array
    nodes: Indices


class _Cases:
    """Each case's centre, and the quadratic form that gives the squared distance from it."""

    def __init__(self, means: Array, stds: Array, correlation: Array) -> None:
        self.means, self.stds = means, stds
        self.along, self.across = (means[0] - means[1]) / 2, (means[0] + means[1]) / 2
        first, second = 1 / (stds**2 * (1 - correlation**2))
        mixed = -correlation * np.sqrt(first * second)
        self.aa, self.cc = first + second - 2 * mixed, first + second + 2 * mixed
        self.ac = first - second
        self.area = np.sqrt(self.aa * self.cc - self.ac**2)
        """Of a unit square, in the standard normal plane."""
        self.spread = np.sqrt(self.cc) / self.area
        """The standard deviation of ``along``."""

    def clearance(self, along: Array, across: Array, end: Array) -> Array:
        """No part of a boundary that goes on from this point, up (1) or down (-1), is nearer."""
        scores = (
            (across + along - self.means[0]) / self.stds[0],
            (self.means[1] - across + along) / self.stds[1],
            (along - self.along) / self.spread,
        )
        return np.asarray(np.max(end * np.array(scores), axis=0, initial=0.0))

    def squared(self, along: Array | float, across: Array) -> Array:
        """The squared length of a step."""
        return np.asarray(self.aa * along**2 + (2 * self.ac * along + self.cc * across) * across)

    def angle(self, along: Array, across: Array, side: Array) -> Array:
        """Of a point, from the ray that leads across to that side."""
        along, across = along - self.along, across - self.across
        ahead = side * (self.ac * along + self.cc * across)
        return np.asarray(np.arctan2(self.area * along, ahead))

    def exponent_terms(self) -> Array:
        """Case by the factors of `_Panel.powers` in ``-r**2 / 2``."""
        by_along = self.aa * self.along + self.ac * self.across
        by_across = self.ac * self.along + self.cc * self.across
        constant = -(by_along * self.along + by_across * self.across) / 2
        return np.column_stack(
            [-self.aa / 2, -self.ac, -self.cc / 2, by_along, by_across, constant]
        )


class _Panel(NamedTuple):
    powers: Array
    """The terms of a quadratic in the two coordinates, by node."""
    sweep: Array
    """Those of the area that a ray from any centre sweeps, by node."""


class _Integrand:
    def __init__(self, boundary: TracedBoundary, cases: _Cases, side: Array, near: Mask) -> None:
        self.boundary, self.panels = boundary, dict[float, _Panel]()
        self.nodes = np.zeros(len(side), dtype=np.intp)
        scale = -side * cases.area / (4 * math.pi)
        sweep = scale * np.array([np.ones(len(side)), cases.along, -cases.across])
        self.terms = np.column_stack([cases.exponent_terms(), *sweep, near])
        """For each case: six factors of the powers, three of the sweep, and 1 if it is near."""

    def _trace(self, middle: Array, half: Array) -> None:
        new = [i for i, key in enumerate(middle.tolist()) if key not in self.panels]
        if not new:
            return
        along = middle[new, None] + half[new, None] * _RULE.nodes
        across = self.boundary.exactly(along.ravel()).reshape(along.shape)
        slope = (across - across[:, :1]) @ _SLOPES.T / half[new, None]
        ones = np.ones_like(along)
        powers = np.stack([along**2, along * across, across**2, along, across, ones], axis=2)
        sweep = np.stack([across - along * slope, slope, ones], axis=2)
        self.panels.update(zip(middle[new].tolist(), map(_Panel, powers, sweep), strict=True))

    def __call__(self, lower: Array, upper: Array, owner: Indices) -> tuple[Array, Array]:
        middle, half = (lower + upper) / 2, (upper - lower) / 2
        order = np.argsort(middle)
        starts = np.flatnonzero(np.diff(middle[order], prepend=np.nan))
        self._trace(middle[order[starts]], half[order[starts]])
        self.nodes += len(_RULE.nodes) * np.bincount(owner, minlength=len(self.nodes))
        values, errors = np.empty((2, 1, len(owner)))
        for sharing in np.split(order, starts[1:]):
            panel = self.panels[middle[sharing[0]]]
            for start in range(0, len(sharing), _CASES_AT_ONCE):
                part = sharing[start : start + _CASES_AT_ONCE]
                sums = self._sums(panel, self.terms.take(owner[part], axis=0).T)
                values[:, part], errors[:, part] = _RULE.scaled(sums[None], half[part[0]])
        return values, errors

    @staticmethod
    def _sums(panel: _Panel, terms: Array) -> Array:
        exponent = panel.powers @ terms[:6]
        np.minimum(exponent, -1e-9, out=exponent)
        height = np.maximum(exponent, -700.0)  # underflow is slow
        np.exp(height, out=height)
        height -= terms[9].copy()
        height /= exponent
        height *= panel.sweep @ terms[6:9]
        return np.asarray(_RULE.projections @ height)


def integrate_along(plane: SharedPlane, threshold: float, tolerance: float) -> Integrals | None:
    """None where the cases lie so far apart that they would share too little."""
    boundary, correlation = TracedBoundary(plane, threshold), plane.correlation
    means = boundary.signs[:, None] * plane.means
    cases = _Cases(means, plane.stds, correlation * boundary.signs.prod())
    best, worst = (boundary.margin_at_scores(*(means + k * plane.stds)) for k in (-_NEAR, _NEAR))
    near = (best >= 0) & (worst < 0)
    is_sound = (np.abs(correlation) <= _MOST_CORRELATION) & (best >= worst)
    is_sound &= cases.squared(cases.along, cases.across) < _MOST_OFFSET**2
    if not is_sound.any():
        return None
    ends = (cases.along + np.array([[-12.0], [12.0]]) * cases.spread)[:, is_sound]
    boundary.sketch(ends.min(), ends.max())
    gap = boundary.roughly(cases.along) - cases.across
    # 1 where the integral is the failing side's, and -1 where it is the surviving side's.
    side = np.where(np.where(near, gap >= 0, worst >= 0), 1.0, -1.0)
    radius = np.where(is_sound, _radius(cases.squared(0.0, gap), tolerance), np.nan)
    ends, panels = _windows(boundary, cases, radius)
    if not 0 < _LEAST_CASES_PER_PANEL * len(np.unique(panels[0] + panels[1])) <= len(side):
        return None

    distinct = np.unique(ends)
    across = boundary.exactly(distinct)[np.searchsorted(distinct, ends)]
    # Near the centre, the plain angle is known from the ends, and the integral is what is left.
    first, last = cases.angle(ends, across, side)
    turned = np.where(near, (last - first) / (2 * math.pi), 0.0)
    integrand = _Integrand(boundary, cases, side, near)
    (rest,), (error,) = refine(
        integrand, panels, len(side), tolerance / 2, None, turned, _MOST_SPLITS
    )
    beyond = rest + turned
    beyond[np.abs(beyond) < _LEAST] = 0.0
    outside = np.exp(
        -(cases.clearance(ends, across, np.array([[-1.0], [1.0]])).min(axis=0) ** 2) / 2
    )
    error += outside + 10 * ROUNDING_ERROR * np.abs(beyond) + 1e-12 * near
    error[np.isnan(radius) | ~((beyond >= 0) & (beyond < 1))] = np.nan
    values = np.where(side > 0, [beyond, 1 - beyond], [1 - beyond, beyond])
    return Integrals(values, np.array([error, error]), integrand.nodes)


def _radius(squared_distance: Array, tolerance: float) -> Array:
    """Of the circle outside which too little lies to matter, from any point of the boundary."""
    room = 2 * np.log(2 * math.pi * (1 + squared_distance) * 10 / tolerance)
    return np.asarray(np.sqrt(np.minimum(squared_distance + room, MAX_SCORE**2)))


def _windows(
    boundary: TracedBoundary, cases: _Cases, radius: Array
) -> tuple[Array, tuple[Array, Array, Indices]]:
    """The ends of each case's stretch of the boundary, and the starting panels that cover it."""
    steps = radius * np.array([[-1.0], [1.0]])
    by_first = boundary.where_score_is(0, cases.means[0] + steps * cases.stds[0])
    by_second = boundary.where_score_is(1, cases.means[1] - steps * cases.stds[1])
    limits = np.array([cases.along + steps * cases.spread, by_first, by_second])
    start, stop = np.fmax.reduce(limits[:, 0]), np.fmin.reduce(limits[:, 1])
    start, stop = np.minimum(start, stop), np.maximum(start, stop) + 1e-6 * cases.spread
    slope = (boundary.roughly(stop) - boundary.roughly(start)) / (stop - start)
    widest = np.maximum(_WIDEST / np.sqrt(cases.squared(1.0, slope)), (stop - start) / 8)
    width = np.exp2(np.floor(np.log2(widest)))
    ends = np.nan_to_num([np.floor(start / width) * width, np.ceil(stop / width) * width])
    count = np.nan_to_num((ends[1] - ends[0]) / width).astype(np.intp)
    owner = np.repeat(np.arange(len(count)), count)
    place = np.arange(len(owner)) - (count.cumsum() - count)[owner]
    lower = ends[0, owner] + place * width[owner]
    return ends, (lower, lower + width[owner], owner)
