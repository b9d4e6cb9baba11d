"""Counted cycles under a random factor: one by one, by running sums, or block after block."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from reliability.arrays import Array, Indices, Real, Values, scalar
from reliability.fatigue.rainflow import Cycles
from reliability.fatigue.running_mean import blocks_to_failure
from reliability.fatigue.sn_curve import SNLine, damage_per_cycle
from reliability.loads.base import CycleSource
from reliability.parameters.parameter import Scalar
from reliability.probability.limit_state import Response
from reliability.resistance.material import Material, Materials
from reliability.resistance.spectrum import NO_MEAN, Correction, CountedCycles, Spectrum

# The blocks whose damage is computed when the mean runs on; see `blocks_to_failure`.
CARRIED_BLOCKS = (0, 1, 2, 3, 4, 6, 10, 20, 50, 200, math.inf)


@dataclass(frozen=True, eq=False)
class CycleTable(CycleSource):
    """Cycles, each taken on its own."""

    amplitude: Array
    mean: Array
    counts: Array
    factor: Scalar
    uses_means: bool = True

    @classmethod
    def of(cls, cycles: Cycles, factor: Scalar) -> "CycleTable":
        ranges, mean, counts = cycles if np.any(cycles.counts) else np.zeros((3, 1))
        return cls(ranges / 2, mean, counts, factor)

    def rows(self, values: Values) -> int:
        return len(self.counts)

    def spectra(self, values: Values) -> Sequence[Spectrum]:
        factor = self.factor(values)
        mean = self.mean[:, None] * factor if self.uses_means else NO_MEAN
        return [CountedCycles(self.amplitude[:, None] * factor, mean, self.counts[:, None])]

    def equivalent(self, material: Material, values: Values) -> Array:
        factor = self.factor(values)
        return material.equivalent(self.amplitude * factor, self.mean * factor, values)


@dataclass(frozen=True, eq=False)
class RunningSums(CycleSource):
    """Cycles that no random number can reorder. Their moments cost one search for each sample."""

    amplitudes: Array
    """The equivalent ones, ascending. They are for a factor of 1, as are the means."""
    counts: Array
    means: Array
    factor: Scalar
    _sums: dict[float, tuple[Array, Array]] = field(default_factory=dict)

    @classmethod
    def of(cls, table: CycleTable, material: Material, means: Values) -> "RunningSums":
        equivalent = table.equivalent(material, means) / table.factor(means)
        amplitudes, position = np.unique(equivalent, return_inverse=True)
        counts = np.bincount(position, table.counts).astype(float)
        extremes = np.array([[table.mean.min()], [table.mean.max()]])
        return cls(amplitudes, counts, extremes, table.factor)

    @property
    def largest(self) -> float:
        return float(self.amplitudes[-1])

    def sums(self, m: float) -> tuple[Array, Array]:
        """The sums of ``(amplitude / largest)**m`` from the top, and from the bottom."""
        if m not in self._sums:
            terms = self.counts * (self.amplitudes / self.largest) ** m
            from_top = np.append(np.cumsum(terms[::-1])[::-1], 0.0)
            self._sums[m] = from_top, np.append(0.0, np.cumsum(terms))
        return self._sums[m]

    def spectra(self, values: Values) -> Sequence[Spectrum]:
        return [ScaledSums(self, self.factor(values))]


@dataclass(eq=False)
class Places:
    """Finds bounds among ascending amplitudes, which a factor multiplies."""

    amplitudes: Array
    factor: Real
    _last: tuple[Real, Indices | np.intp] | None = None
    """A bound and its place, as a knee bounds two moments."""

    def up_to(self, bound: Real) -> Indices | np.intp:
        """How many are at or below it; none for a bound of zero."""
        if self._last and self._last[0] is bound:
            return self._last[1]
        if not np.any(bound):
            return np.intp(0)
        self._last = bound, self.amplitudes.searchsorted(np.divide(bound, self.factor), "right")
        return self._last[1]


@dataclass(frozen=True)
class ScaledSums(Spectrum):
    cycles: RunningSums
    factor: Real

    @cached_property
    def _places(self) -> Places:
        return Places(self.cycles.amplitudes, self.factor)

    def peak(self) -> Real:
        return self.cycles.largest * self.factor

    def moment(self, line: SNLine, lower: Real, upper: Real | None = None) -> Real:
        peak, (from_top, from_bottom) = self.peak(), self.cycles.sums(scalar(line.m))
        first, of_peak = self._places.up_to(lower), damage_per_cycle(peak, line)
        # A search puts a NaN last, where it would pass for a cycle without damage.
        if upper is None:
            return of_peak * from_top[first] + 0 * lower
        between = from_bottom[self._places.up_to(upper)] - from_bottom[first]
        return np.where(between > 0, of_peak * between, 0.0) + 0 * (lower + upper)

    def extreme_means(self) -> Array:
        return self.cycles.means * self.factor

    def corrected(self, correction: Correction) -> Spectrum:
        """The amplitudes are corrected already."""
        return self


@dataclass(frozen=True, eq=False)
class CarriedCycles(CycleSource):
    """Repeats whose cycles differ, as their running mean settles."""

    block: Callable[[float], CycleSource]
    """The cycles of each of `CARRIED_BLOCKS`."""

    def spectra(self, values: Values) -> Sequence[Spectrum]:
        return self.block(0).spectra(values)

    def ln_repeats(self, materials: Materials, critical: Real, values: Values) -> Response:
        damages = [self.block(number).damage(materials, values) for number in CARRIED_BLOCKS]
        life = blocks_to_failure(CARRIED_BLOCKS, [damage.actual for damage in damages], critical)
        unknown = np.isnan(sum(damage.per_repeat for damage in damages) + critical)
        return Response(np.where(unknown, np.nan, np.log(life)), None, damages[0].collapse_margin)
