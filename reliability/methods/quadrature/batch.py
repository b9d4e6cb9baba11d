"""One monotone limit state of one or two variables, integrated for many cases at once."""

from collections.abc import Callable

import numpy as np
from scipy import special

from reliability.arrays import Array, Indices, Real, Values
from reliability.methods.columns import EstimateColumns
from reliability.methods.quadrature.adaptive import integrate
from reliability.methods.quadrature.method import integrated_columns
from reliability.methods.quadrature.regions import ROUNDING_ERROR
from reliability.methods.roots import find_crossings
from reliability.probability.batch import JointBatch, take
from reliability.probability.limit_state import LimitState
from reliability.probability.marginals import MAX_SCORE, Marginal, normal_pdf

# Beyond this the starting panels are too coarse.
_MOST_CORRELATION = 0.99

# The starting panels of the core, and of the rings that are added while they could still matter.
_RINGS = [
    np.array(edges, dtype=float)
    for edges in ((-7, -3.5, 0, 3.5, 7), (7, 10.5), (10.5, 14, 18), (18, 23, 29, MAX_SCORE))
]


def integrate_batch(
    limit_state: LimitState, batch: JointBatch, tolerance: float
) -> EstimateColumns:
    """A row for each case and design life; imprecise where the limit state is undefined.

    Each line crosses the boundary once, so the inner integral is one normal tail.
    """
    thresholds = limit_state.thresholds
    count = batch.size * len(thresholds)
    boundary = limit_state.boundary
    solved = boundary is not None and boundary.variable in batch.marginals
    inner = boundary.variable if boundary and solved else list(batch.marginals)[-1]
    others = [name for name in batch.marginals if name != inner]
    lines = np.zeros(count, dtype=np.intp)
    correlation = np.zeros(batch.size) + (batch.score_correlation[..., 0, 1] if others else 0.0)

    def conditional(z: Array, owner: Indices) -> Array:
        case, life = np.divmod(owner, len(thresholds))
        values = {name: take(value, case) for name, value in batch.constants.items()}
        values |= {name: take(batch.marginals[name], case).from_normal(z) for name in others}
        marginal = take(batch.marginals[inner], case)
        side: Real
        if boundary and solved:
            score, side = marginal.to_normal(boundary.function(values, thresholds[life])), 1.0
        else:
            score, side = _crossings(limit_state, values, inner, marginal, thresholds[life])
        rho = correlation[case]
        beta = side * (score - rho * z) / np.sqrt(1 - rho**2)
        tail = special.ndtr(-np.abs(beta))
        masses = np.empty((2, len(z)))
        # Arithmetic, as a choice by an unordered mask costs more than the tail itself.
        rest = (1 - 2 * tail) * (beta < 0)
        np.add(tail, rest, out=masses[0])
        np.add(tail, (1 - 2 * tail) - rest, out=masses[1])
        return masses

    def integrand(z: Array, owner: Indices) -> Array:
        lines[:] += np.bincount(owner, minlength=count)
        parts = [slice(start, start + 32768) for start in range(0, len(z), 32768)]
        return np.hstack([conditional(z[p], owner[p]) * normal_pdf(z[p]) for p in parts])

    with np.errstate(all="ignore"):
        if others:
            values, errors = _over_rings(integrand, count, tolerance)
        else:
            values, errors = conditional(np.zeros(count), np.arange(count)), np.zeros((2, count))
        errors[:, np.repeat(np.abs(correlation) > _MOST_CORRELATION, len(thresholds))] = np.inf
        errors += ROUNDING_ERROR * values
        return integrated_columns(
            limit_state, values, errors, np.maximum(lines, 1), tolerance=tolerance
        )


def _over_rings(
    integrand: Callable[[Array, Indices], Array], count: int, tolerance: float
) -> tuple[Array, Array]:
    values, errors = np.zeros((2, 2, count))
    active = np.arange(count)
    for edges in _RINGS:
        lower, upper = edges[:-1], edges[1:]
        if edges[0] > 0:
            lower, upper = np.append(lower, -upper), np.append(upper, -lower)
        panels = (
            np.tile(lower, len(active)),
            np.tile(upper, len(active)),
            np.repeat(active, len(lower)),
        )
        more, more_errors = integrate(integrand, *panels, count, tolerance / 5, known=values)
        values, errors = values + more, errors + more_errors
        beyond = 2 * special.ndtr(-edges[-1])
        done = values.min(axis=0)[active] * tolerance / 10 >= beyond
        errors[:, active[done]] += beyond
        if not len(active := active[~done]):
            break
    return values, errors


def _crossings(
    limit_state: LimitState,
    values: Values,
    name: str,
    marginal: Marginal,
    thresholds: Array,
) -> tuple[Array, Array]:
    """The inner score at the boundary, and 1 where the part fails above it or -1 where below."""

    def margin(score: Array, which: Indices) -> Array:
        chosen = {key: take(value, which) for key, value in values.items()}
        response = limit_state.function(chosen | {name: take(marginal, which).from_normal(score)})
        return np.broadcast_to(response.margin(thresholds[which]), len(which))

    every = np.arange(len(thresholds))
    low, high = (margin(np.full(len(every), end), every) for end in (-MAX_SCORE, MAX_SCORE))
    score = np.where(np.isnan(low) | np.isnan(high), np.nan, np.where(high < 0, -np.inf, np.inf))
    crossed = np.flatnonzero(((low < 0) != (high < 0)) & ~np.isnan(score))
    ends = np.full(len(crossed), MAX_SCORE)
    score[crossed] = find_crossings(lambda x, which: margin(x, crossed[which]), -ends, ends, 1e-11)
    return score, np.where((low < 0) & (high >= 0), -1.0, 1.0)
