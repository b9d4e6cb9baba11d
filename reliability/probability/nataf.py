"""Pearson correlation of two variables from that of their normal scores, and back.

By Mehler's formula the Pearson coefficient is the power series ``sum(a_k b_k rho**k)`` in the
scores' correlation ``rho``, where ``a_k`` and ``b_k`` are the Hermite coefficients of the two
standardised variables. The series rises monotonically from ``rho = -1`` to ``1``.
"""

import math
from functools import lru_cache

import numpy as np

from reliability.arrays import Array
from reliability.errors import InputError
from reliability.probability.marginals import Marginal, NormalMarginal, score_rule

_TERMS = 160


@lru_cache(maxsize=1)
def _projections() -> Array:
    """The orthonormal Hermite polynomials from degree 1, times the rule's weights."""
    z, weights = score_rule()
    rows = np.zeros((_TERMS, len(z)))
    previous, current = np.zeros_like(z), weights
    for k in range(1, _TERMS):
        previous, current = current, (z * current - math.sqrt(k - 1) * previous) / math.sqrt(k)
        rows[k] = current
    return rows


@lru_cache(maxsize=2048)
def _hermite_coefficients(marginal: Marginal) -> Array:
    mean, std = marginal.moments
    return np.asarray(_projections() @ ((marginal.from_normal(score_rule()[0]) - mean) / std))


def score_correlation(first: Marginal, second: Marginal, pearson: float) -> float:
    """The correlation of normal scores that gives the variables this Pearson coefficient."""
    if pearson == 0 or (isinstance(first, NormalMarginal) and isinstance(second, NormalMarginal)):
        return pearson
    from scipy.optimize import brentq

    terms, powers = _hermite_coefficients(first) * _hermite_coefficients(second), np.arange(_TERMS)

    def series(rho: float) -> float:
        return float(terms @ rho**powers)

    least, most = series(-1.0), series(1.0)
    if not least < pearson < most:
        raise InputError(
            f"these two distributions cannot have a correlation of {pearson:.6g}. "
            f"Their pearson coefficient must lie strictly between {least:.4f} and {most:.4f}."
        )
    return float(brentq(lambda rho: series(rho) - pearson, -1.0, 1.0, xtol=1e-15))
