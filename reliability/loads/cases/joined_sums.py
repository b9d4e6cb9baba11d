"""The running sums of many cases in one table, so that a sample needs one search for all."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from reliability.arrays import Array, Real, Values, scalar
from reliability.fatigue.sn_curve import SNLine, damage_per_cycle
from reliability.loads.base import CycleSource
from reliability.loads.cases.schedule import Schedule
from reliability.loads.history.cycles import Places, RunningSums, ScaledSums
from reliability.loads.mixed import MixedSpectrum
from reliability.resistance.spectrum import Correction, Spectrum

# Amplitudes times cases. A larger table misses the cache more than the searches that it saves.
_MOST_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class JoinedSums(CycleSource):
    cases: Sequence[RunningSums]
    schedule: Schedule
    _sums: dict[float, tuple[Array, Array]] = field(default_factory=dict)

    @classmethod
    def of(cls, sources: Sequence[CycleSource], schedule: Schedule) -> Self | None:
        """None unless all are running sums under one factor."""
        cases = [each for each in sources if isinstance(each, RunningSums)]
        cells = len(cases) * sum(len(each.amplitudes) for each in cases)
        is_suited = len(cases) == len(sources) > 1 and cells <= _MOST_CELLS
        if is_suited and all(each.factor == cases[0].factor for each in cases):
            return cls(cases, schedule)
        return None

    @cached_property
    def amplitudes(self) -> Array:
        return np.unique(np.concatenate([each.amplitudes for each in self.cases]))

    def sums(self, m: float) -> tuple[Array, Array]:
        """Like `RunningSums.sums`, with a column for each case."""
        if m not in self._sums:
            tables = np.empty((2, len(self.amplitudes) + 1, len(self.cases)))
            for column, case in enumerate(self.cases):
                places = np.append(0, case.amplitudes.searchsorted(self.amplitudes, side="right"))
                scale = (case.largest / self.amplitudes[-1]) ** m
                tables[:, :, column] = scale * np.take(case.sums(m), places, axis=1)
            self._sums[m] = tables[0], tables[1]
        return self._sums[m]

    def rows(self, values: Values) -> int:
        return len(self.cases)

    def spectra(self, values: Values) -> Sequence[Spectrum]:
        factor, repeats = self.cases[0].factor(values), self.schedule.repeats(values)
        parts = [(n, ScaledSums(case, factor)) for n, case in zip(repeats, self.cases, strict=True)]
        weights = np.array(np.broadcast_arrays(*repeats))
        return [_JoinedSpectrum(parts, self, weights, Places(self.amplitudes, factor))]


@dataclass(frozen=True, eq=False)
class _JoinedSpectrum(MixedSpectrum):
    joined: JoinedSums
    weights: Array
    """The cases' repeats, along the first axis."""
    places: Places

    def moment(self, line: SNLine, lower: Real, upper: Real | None = None) -> Real:
        places, (from_top, from_bottom) = self.places, self.joined.sums(scalar(line.m))
        if upper is None:
            own = from_top.take(places.up_to(lower), axis=0)
        elif np.any(lower):
            own = from_bottom.take(places.up_to(lower), axis=0)
            own = np.maximum(from_bottom.take(places.up_to(upper), axis=0) - own, 0.0)
        else:
            own = from_bottom.take(places.up_to(upper), axis=0)
        total = np.einsum("...k,k...->...", own, self.weights)
        of_peak = damage_per_cycle(places.amplitudes[-1] * places.factor, line)
        # A search puts a NaN last, where it would pass for a cycle without damage.
        unknown = 0 * (lower + places.factor + (0.0 if upper is None else upper))
        return np.where(total == 0, 0.0, of_peak * total) + unknown

    def corrected(self, correction: Correction) -> Self:
        """The amplitudes are corrected already."""
        return self
