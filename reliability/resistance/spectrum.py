"""All that a resistance may ask of a load: the moments of its amplitudes between two bounds."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Protocol, cast

import numpy as np

from reliability.arrays import Array, Real
from reliability.fatigue.sn_curve import SNLine, damage_per_cycle

# So many cycles are compared with each bound sooner than they are sorted.
_FEW = 200


class Correction(Protocol):
    """A mean-stress rule, with its numbers."""

    @property
    def is_linear(self) -> bool:
        """Whether it raises all amplitudes about one mean by the same factor."""

    def __call__(self, amplitude: Real, mean: Real) -> Real:
        """The fully reversed amplitude that does the same damage."""


class Spectrum(ABC):
    """The stress cycles of one repeat of a load, for every sample at once."""

    @abstractmethod
    def moment(self, line: SNLine, lower: Real, upper: Real | None = None) -> Real:
        """The sum of the line's ``1 / N`` over the cycles with ``lower < amplitude <= upper``."""

    @abstractmethod
    def peak(self) -> Real | None:
        """The largest amplitude; None if there is no largest."""

    @abstractmethod
    def extreme_means(self) -> Array:
        """Along the first axis, mean stresses among which are the highest and the lowest."""

    @abstractmethod
    def corrected(self, correction: Correction) -> "Spectrum":
        """The fully reversed cycles that do the same damage."""

    def has_several_sizes(self) -> bool:
        return True

    def large_amplitude(self) -> Real:
        """The peak; or without one, an amplitude that the largest cycles have."""
        peak = self.peak()
        assert peak is not None
        return peak

    def count(self) -> Real:
        return self.moment(SNLine(0.0, 1.0, 1.0), 0.0)


@dataclass(frozen=True, eq=False)
class CountedCycles(Spectrum):
    """Cycles along the first axis, each taken on its own."""

    amplitude: Array
    mean: Array
    counts: Real
    static_means: Array | None = None
    """Where these cycles stand in for others, the means of those."""

    @classmethod
    def occurring(cls, amplitude: Array, mean: Array, counts: Array) -> "CountedCycles":
        """A cycle with a count of zero is neither the peak nor a cause of static failure."""
        if not np.all(counts):
            amplitude, mean = (np.where(counts == 0, 0.0, x) for x in (amplitude, mean))
        return cls(amplitude, mean, counts)

    def moment(self, line: SNLine, lower: Real, upper: Real | None = None) -> Real:
        damage = damage_per_cycle(self.amplitude, line)
        is_one_set = np.ndim(damage) == 2 and np.broadcast(self.counts, damage).shape[1] == 1
        if upper is None and np.size(lower) > 1 and is_one_set and len(self.amplitude) > _FEW:
            return self._above_each(lower, np.ravel(self.counts * damage))
        # Asked the other way round, a NaN would pass for a cycle without damage.
        if upper is not None:
            damage = np.where((self.amplitude <= lower) | (self.amplitude > upper), 0.0, damage)
        elif np.any(lower):
            damage = np.where(self.amplitude <= lower, 0.0, damage)
        return cast(Real, np.sum(self.counts * damage, axis=0))

    def _above_each(self, bounds: Real, terms: Array) -> Real:
        """For one set of cycles and many bounds, as a figure asks. A NaN bound gives NaN."""
        order = np.argsort(amplitudes := self.amplitude.ravel())
        from_top = np.append(np.cumsum(terms[order[::-1]])[::-1], 0.0)
        found = from_top[amplitudes[order].searchsorted(bounds, side="right")]
        return np.where(np.isnan(bounds), np.nan, found)

    def peak(self) -> Real:
        return cast(Real, np.max(self.amplitude, axis=0))

    def has_several_sizes(self) -> bool:
        sizes = self.amplitude[self.amplitude > 0]
        return bool(sizes.size and sizes.min() < sizes.max() * (1 - 1e-9))

    def extreme_means(self) -> Array:
        return self.mean if self.static_means is None else self.static_means

    def corrected(self, correction: Correction) -> "CountedCycles":
        return CountedCycles(
            np.asarray(correction(self.amplitude, self.mean)), NO_MEAN, self.counts
        )


NO_MEAN = np.zeros((1, 1))


class CycleTraits(NamedTuple):
    """What decides the modelling choices that a load's cycles leave open."""

    has_tension: bool
    """Whether some cycle has a tensile mean."""
    has_compression: bool
    has_several_sizes: bool
