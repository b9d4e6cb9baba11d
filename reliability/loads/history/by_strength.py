"""Running sums for cycles under a mean-stress rule that has a strength.

Their order changes with one number only, the load factor over the strength. So the sums are made
for a grid of that ratio, and a sample interpolates between two of them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import numpy as np

from reliability.arrays import TINY, Array, Indices, Real, Values, scalar
from reliability.fatigue.sn_curve import SNLine, damage_per_cycle
from reliability.loads.base import CycleSource
from reliability.loads.history.cycles import CycleTable
from reliability.parameters.parameter import Parameter
from reliability.resistance.mean_stress import MeanStressRule
from reliability.resistance.spectrum import Correction, Spectrum

# The grid ends where the highest mean is within a thousandth of the strength. Its steps are finest
# at the start, where most samples lie.
_END = 7.6
# Classes of amplitude down to e to the minus so much of the largest. They are finest at the top,
# where one cycle that passes a cut-off counts most.
_DEPTH, _CLASSES = 4.0, 2048


def _class_of(below: Real) -> Real:
    """From the logarithm of the largest amplitude over this one."""
    return np.sqrt(np.fmax(below, 0.0) * (_CLASSES**2 / _DEPTH))


@dataclass(frozen=True, eq=False)
class SumsByStrength(CycleSource):
    table: CycleTable
    strength: Parameter
    rule: MeanStressRule
    means: Values
    steps: int
    """Of the grid."""
    _tables: dict[float, Array] = field(default_factory=dict)

    @cached_property
    def _extremes(self) -> Array:
        return np.array([[self.table.mean.min()], [self.table.mean.max()]])

    @cached_property
    def _sizes(self) -> tuple[float, float]:
        """Of the largest mean, and of the largest that can reach the strength."""
        return float(np.abs(self._extremes).max()) or 1.0, max(
            float(np.max(self.rule.static_stress(self._extremes))), 0.0
        )

    def _equivalent(self, row: int) -> Array:
        share = max(row, 1e-9) / self.steps * _END / (1 + _END)
        (largest, static), growth = self._sizes, np.exp(share / (1 - share))
        factor = (growth - 1) / (largest + growth * static) * scalar(self.strength(self.means))
        found = self.rule.equivalent(
            self.means, self.table.amplitude * factor, self.table.mean * factor
        )
        return np.asarray(found / factor)

    def build(self, slopes: Iterable[float]) -> Array:
        """For each row, the logarithm of its largest amplitude; and the tables of these slopes."""
        ln_peaks, tables = (
            np.empty(self.steps + 1),
            {m: np.empty((self.steps + 1, _CLASSES + 2)) for m in slopes},
        )
        for row in range(self.steps + 1):
            ln_amplitude = np.log(np.maximum(self._equivalent(row), TINY))
            ln_peaks[row] = ln_amplitude.max()
            below = ln_peaks[row] - ln_amplitude
            classes = np.minimum(_class_of(below), _CLASSES).astype(np.intp) + 1
            for m, table in tables.items():
                table[row] = np.cumsum(
                    np.bincount(classes, self.table.counts * np.exp(-m * below), _CLASSES + 2)
                )
        for m, table in tables.items():
            table[:, 0] = table[:, 1]  # the largest cycle lies above any lesser bound
            self._tables[m] = table
        return ln_peaks

    @cached_property
    def ln_peaks(self) -> Array:
        return self.build(())

    def sums(self, m: float) -> Array:
        """By row, and by the edge above which the relative amplitudes' powers are summed."""
        if m not in self._tables:
            self.build([m])
        return self._tables[m]

    def spectra(self, values: Values) -> Sequence[Spectrum]:
        factor, (largest, static) = self.table.factor(values), self._sizes
        ratio = factor / self.strength(values)
        growth = np.log((1 + ratio * largest) / np.maximum(1 - ratio * static, TINY))
        place = (1 - 1 / (1 + growth)) * (self.steps * (1 + _END) / _END)
        place = np.fmin(np.fmax(place, 0.0), self.steps - 1e-9)
        row = np.asarray(place).astype(np.intp)
        part = place - row
        peak = factor * np.exp(
            self.ln_peaks[row] + part * np.diff(self.ln_peaks)[row]
        ) + 0 * np.sign(ratio)
        return [_Between(self, row, np.asarray(part, dtype=float), peak, self._extremes * factor)]


@dataclass(frozen=True, eq=False)
class _Between(Spectrum):
    """The corrected cycles, a ``part`` of the way from a row to the next."""

    source: SumsByStrength
    row: Indices
    part: Real
    largest: Real
    means: Array

    def peak(self) -> Real:
        return self.largest

    def _above(self, sums: Array, amplitude: Real) -> Real:
        flat, start = sums.ravel(), self.row * sums.shape[1]
        place = np.fmin(
            _class_of(np.log(self.largest / np.maximum(amplitude, TINY))), _CLASSES + 1 - 1e-9
        )
        edge = np.asarray(place).astype(np.intp)
        first, second = (
            (low := flat[index]) + (place - edge) * (flat[index + 1] - low)
            for index in (start + edge, start + edge + sums.shape[1])
        )
        return cast(Real, (first + self.part * (second - first)) * (amplitude < self.largest))

    def moment(self, line: SNLine, lower: Real, upper: Real | None = None) -> Real:
        sums = self.source.sums(scalar(line.m))
        between = self._above(sums, lower) - (0.0 if upper is None else self._above(sums, upper))
        unknown = 0 * (lower + (0.0 if upper is None else upper)) + 0 * np.sign(self.largest)
        return cast(
            Real,
            np.where(between > 0, damage_per_cycle(self.largest, line) * between, 0.0) + unknown,
        )

    def extreme_means(self) -> Array:
        return self.means

    def corrected(self, correction: Correction) -> Spectrum:
        """The sums are corrected already."""
        return self
