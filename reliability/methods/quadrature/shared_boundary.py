"""The boundary of a monotone limit state of two variables, traced once for many cases.

Its plane is that of one typical case's normal scores, each signed so that failure lies towards
larger ones. Turned by 45 degrees, the scores are ``across + along`` and ``across - along``. The
boundary is then a function ``across(along)`` whose slope is between -1 and 1, even where it runs
parallel to a variable's axis.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from reliability.arrays import Array, Indices, Real
from reliability.methods.roots import find_crossings
from reliability.probability.batch import JointBatch
from reliability.probability.limit_state import LimitState
from reliability.probability.marginals import Marginal

# The boundary is looked for this far from the typical case, in its standard deviations.
_SEARCH = np.geomspace(1.0, 1024.0, 6)
_SKETCH_POINTS = 513


@dataclass(frozen=True, eq=False)
class SharedPlane:
    """A plane in which every case of a batch is a bivariate normal distribution."""

    limit_state: LimitState
    constants: dict[Any, Real]
    typical: dict[str, Marginal]
    means: Array
    """Variable by case, as are the ``stds``."""
    stds: Array
    correlation: Array

    def margin(self, first: Array, second: Array, threshold: float) -> Array:
        values = dict(self.constants)
        for (name, marginal), score in zip(self.typical.items(), (first, second), strict=True):
            values[name] = marginal.from_normal(score)
        return np.broadcast_to(self.limit_state.function(values).margin(threshold), first.shape)


def shared_plane(limit_state: LimitState, batch: JointBatch) -> SharedPlane | None:
    """None unless the cases differ only in the parameters of normal and lognormal variables."""
    if (
        batch.dimension != 2
        or not limit_state.monotone
        or any(map(np.ndim, batch.constants.values()))
    ):
        return None
    typical, (means, stds) = {}, np.zeros((2, 2, batch.size))
    for index, (name, own) in enumerate(batch.marginals.items()):
        if own.has_linear_scores:
            medians = (float(np.median(getattr(own, each.name))) for each in fields(own))  # type: ignore[arg-type]
            typical[name] = type(own)(*medians)
            at_zero, at_one = (typical[name].to_normal(own.from_normal(z)) for z in (0.0, 1.0))
            means[index], stds[index] = at_zero, at_one - at_zero
        elif _is_the_same_in_all(own):
            typical[name], stds[index] = own, 1.0
        else:
            return None
    correlation = np.zeros(batch.size) + batch.score_correlation[..., 0, 1]
    return SharedPlane(limit_state, dict(batch.constants), typical, means, stds, correlation)


def _is_the_same_in_all(marginal: Any) -> bool:
    if not marginal.stacks:
        return True
    parts = [getattr(marginal, each.name) for each in fields(marginal)]
    return all(_is_the_same_in_all(p) if isinstance(p, Marginal) else not np.ndim(p) for p in parts)


class TracedBoundary:
    """The boundary at one threshold. It is NaN wherever it was not found."""

    def __init__(self, plane: SharedPlane, threshold: float) -> None:
        self._plane, self._threshold = plane, threshold
        self.signs = self._signs()
        """For each variable, 1 if failure lies towards larger values, and -1 if towards smaller."""
        low, high = (self._margin(np.zeros(len(_SEARCH)), side * _SEARCH) for side in (-1, 1))
        reach = _SEARCH[((low >= 0) & (high < 0)).argmax(), None]
        self._sketch = np.zeros(1), self._between(np.zeros(1), -reach, reach)

    def _signs(self) -> Array:
        scores = np.concatenate([-_SEARCH[::-1], [0.0], _SEARCH])
        first, second = np.meshgrid(scores, scores, indexing="ij")
        margins = self._plane.margin(first.ravel(), second.ravel(), self._threshold)
        steps = (np.diff(margins.reshape(first.shape), axis=axis) for axis in (0, 1))
        return np.array([1.0 if (step < 0).sum() >= (step > 0).sum() else -1.0 for step in steps])

    def margin_at_scores(self, first: Array, second: Array) -> Array:
        """At signed scores."""
        return self._plane.margin(self.signs[0] * first, self.signs[1] * second, self._threshold)

    def _margin(self, along: Array, across: Array) -> Array:
        return self.margin_at_scores(across + along, across - along)

    def _between(self, along: Array, low: Array, high: Array) -> Array:
        def margin(across: Array, which: Indices) -> Array:
            return self._margin(along[which], across)

        found = find_crossings(margin, low, high, 1e-13)
        is_bracketed = (self._margin(along, low) >= 0) & (self._margin(along, high) < 0)
        # The search takes NaN for failure, so its last step shows whether that is what it found.
        beyond = self._margin(along, found + 1e-9 * (1 + np.abs(found)))
        return np.where(is_bracketed & (beyond < 0), found, np.nan)

    def sketch(self, lower: float, upper: float) -> None:
        """Prepare `roughly` for this stretch."""
        along = np.linspace(lower, upper, _SKETCH_POINTS)
        self._sketch = along, self.exactly(along)

    def roughly(self, along: Array) -> Array:
        known, across = self._sketch
        if len(known) == 1:
            return np.full(along.shape, across[0])
        place = np.nan_to_num((along - known[0]) / (known[1] - known[0])).clip(0, len(known) - 1)
        cell = np.minimum(place.astype(np.intp), len(known) - 2)
        return np.asarray(across[cell] + (place - cell) * np.diff(across)[cell])

    def where_score_is(self, variable: int, score: Array) -> Array:
        """Roughly, its ``along`` there; NaN beyond the sketch."""
        along, across = self._sketch
        sign = 1 - 2 * variable
        rising = np.fmax.accumulate(along + sign * across)
        return np.interp(sign * score, rising, along, np.nan, np.nan)

    def exactly(self, along: Array) -> Array:
        known, guess = self._sketch[0], self.roughly(along)
        step = (known[-1] - known[0]) / len(known)
        slack = 1.01 * (step + np.abs(along - along.clip(known[0], known[-1]))) + 1e-3
        return self._between(along, guess - slack, guess + slack)
