"""Adaptive Clenshaw-Curtis quadrature of many integrals at once.

The rule includes each panel's ends, so a jump or kink cannot hide between the last node and the
end, as it can from a Gauss rule.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from reliability.arrays import Array, Indices

_ORDER = 16
_NODES = chebyshev.chebpts2(_ORDER + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER))
_INTEGRALS = np.array([0.0 if k % 2 else 2 / (1 - k * k) for k in range(_ORDER + 1)])
_WEIGHTS = _INTEGRALS @ _TO_SERIES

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
    trace: "Trace | None" = None,
) -> tuple[Array, Array]:
    """Values and error bounds of ``count`` integrals, each to the relative ``tolerance``.

    Integral ``owner[i]`` covers the starting panel from ``lower[i]`` to ``upper[i]``.
    ``integrand(x, owner)`` returns a row for each component; the results have those rows too.
    """
    most = np.bincount(owner, minlength=count) + _MAX_SPLITS
    value, error = _apply_rule(integrand, lower, upper, owner)
    for round_ in range(_MAX_ROUNDS + 1):
        values, errors = (sum_by(owner, part, count) for part in (value, error))
        panels = np.bincount(owner, minlength=count)
        allowed = tolerance * np.abs(values) + 1e-305
        unsettled = (errors > allowed) & (panels < most)
        split = (unsettled[:, owner] & (error * panels[owner] > allowed[:, owner])).any(axis=0)
        if trace is not None:
            trace.rounds.append((panels * len(_NODES), values, errors))
            trace.panels = lower, upper, owner, value
        if round_ == _MAX_ROUNDS or not split.any():
            break
        middle = (lower[split] + upper[split]) / 2
        halves = (
            np.concatenate([lower[split], middle]),
            np.concatenate([middle, upper[split]]),
            np.tile(owner[split], 2),
        )
        fresh: tuple[Any, ...] = (*halves, *_apply_rule(integrand, *halves))
        kept: tuple[Any, ...] = lower, upper, owner, value, error
        lower, upper, owner, value, error = (
            np.concatenate([old[..., ~split], new], axis=-1)
            for old, new in zip(kept, fresh, strict=True)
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
    # Several trailing coefficients, as any one of them can vanish by chance.
    error = np.abs(y @ _TO_SERIES[-4:].T).max(axis=-1)
    return half * (y @ _WEIGHTS), 4 * half * error
