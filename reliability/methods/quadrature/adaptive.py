"""Adaptive Clenshaw-Curtis quadrature of many integrals at once.

The rule includes each panel's ends, so a jump or kink cannot hide between the last node and the
end, as it can from a Gauss rule.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from reliability.arrays import Array, Indices


class ClenshawCurtis:
    """A rule on [-1, 1]."""

    def __init__(self, order: int) -> None:
        self.nodes = chebyshev.chebpts2(order + 1)
        self.to_series = np.linalg.inv(chebyshev.chebvander(self.nodes, order))
        integrals = np.array([0.0 if k % 2 else 2 / (1 - k * k) for k in range(order + 1)])
        self.weights = integrals @ self.to_series
        # The integral, and for its error several last coefficients, as one can vanish by chance.
        self.projections = np.vstack([self.weights, self.to_series[-4:]])

    @staticmethod
    def scaled(sums: Array, half: Array) -> tuple[Array, Array]:
        """Values and errors from the `projections` (second axis), at these half widths."""
        return half * sums[:, 0], 4 * half * np.abs(sums[:, 1:]).max(axis=1)


_RULE = ClenshawCurtis(16)
_NODES, _WEIGHTS = _RULE.nodes, _RULE.weights

_MAX_ROUNDS = 48
_MAX_SPLITS = 1500


@dataclass
class Trace:
    """How an integration went."""

    rounds: list[tuple[Indices, Array, Array]] = field(default_factory=list)
    """After each round of splitting: every integral's nodes, values and errors."""
    panels: tuple[Array, Array, Indices, Array] | None = None

    def rule(self, component: Indices) -> tuple[Array, Array, Indices]:
        """The last nodes, weights and owners, where each integral's given component matters."""
        assert self.panels is not None
        lower, upper, owner, value = self.panels
        share = value[component[owner], np.arange(len(owner))]
        kept = share > 1e-8 * np.bincount(owner, share)[owner]
        half = (upper - lower)[kept, None] / 2
        nodes = lower[kept, None] + half * (1 + _NODES)
        return nodes.ravel(), (half * _WEIGHTS).ravel(), np.repeat(owner[kept], len(_NODES))


def integrate(
    integrand: Callable[[Array, Indices], Array],
    lower: Array,
    upper: Array,
    owner: Indices,
    count: int,
    tolerance: float | Array,
    trace: Trace | None = None,
    known: float | Array = 0.0,
) -> tuple[Array, Array]:
    """Values and error bounds of ``count`` integrals, each to the relative ``tolerance``.

    Integral ``owner[i]`` covers the starting panel from ``lower[i]`` to ``upper[i]``.
    ``integrand(x, owner)`` returns a row for each component; the results have those rows too.
    The tolerance is relative to the sum with ``known``, a part of the integral found elsewhere.
    """
    rule = partial(_apply_rule, integrand)
    return refine(rule, (lower, upper, owner), count, tolerance, trace, known)


def refine(
    rule: Callable[[Array, Array, Indices], tuple[Array, Array]],
    start: tuple[Array, Array, Indices],
    count: int,
    tolerance: float | Array,
    trace: Trace | None = None,
    known: float | Array = 0.0,
    most_splits: int = _MAX_SPLITS,
) -> tuple[Array, Array]:
    """`integrate` with any ``rule(lower, upper, owner)`` for the panels' values and errors."""
    lower, upper, owner = start
    most = np.bincount(owner, minlength=count) + most_splits
    value, error = rule(lower, upper, owner)
    # The sums over the panels that have left the working set.
    done_values, done_errors = np.zeros((2, len(value), count))
    for round_ in range(_MAX_ROUNDS + 1):
        values = done_values + sum_by(owner, value, count)
        errors = done_errors + sum_by(owner, error, count)
        panels = np.bincount(owner, minlength=count)
        allowed = tolerance * np.abs(values + known) + 1e-305
        unsettled = (errors > allowed) & (panels < most)
        limit = np.where(unsettled, allowed / np.maximum(panels, 1), np.inf)
        split = (error > limit.take(owner, axis=1)).any(axis=0)
        if trace is not None:
            trace.rounds.append((panels * len(_NODES), values, errors))
            trace.panels = lower, upper, owner, value
        if round_ == _MAX_ROUNDS or not split.any():
            break
        stays = ~split
        if trace is None:
            leaving = (panels > 0) & ~unsettled.any(axis=0)
            done_values[:, leaving], done_errors[:, leaving] = (
                values[:, leaving],
                errors[:, leaving],
            )
            stays &= ~leaving[owner]
        cut, kept = np.flatnonzero(split), np.flatnonzero(stays)
        middle = (lower[cut] + upper[cut]) / 2
        halves = (
            np.append(lower[cut], middle),
            np.append(middle, upper[cut]),
            np.tile(owner[cut], 2),
        )
        fresh: tuple[Any, ...] = (*halves, *rule(*halves))
        stale: tuple[Any, ...] = lower, upper, owner, value, error
        lower, upper, owner, value, error = (
            np.concatenate([old.take(kept, axis=-1), new], axis=-1)
            for old, new in zip(stale, fresh, strict=True)
        )
    return values, errors


def sum_by(owner: Indices, rows: Array, count: int) -> Array:
    """Each row's sums by owner."""
    return np.array([np.bincount(owner, row, count) for row in rows], dtype=float)


def _apply_rule(
    integrand: Callable[[Array, Indices], Array], lower: Array, upper: Array, owner: Indices
) -> tuple[Array, Array]:
    half = (upper - lower) / 2
    x = (lower + half)[:, None] + half[:, None] * _NODES
    y = integrand(x.ravel(), np.repeat(owner, len(_NODES)))
    y = y.reshape(len(y), *x.shape)
    return _RULE.scaled(_RULE.projections @ y.swapaxes(1, 2), half)
