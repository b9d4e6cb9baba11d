"""Cycles whose amplitudes have a Weibull distribution, or a mix of several."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from reliability.arrays import TINY, Array, Real
from reliability.fatigue.sn_curve import SNLine, damage_per_cycle
from reliability.fatigue.spectral import WeibullTerm
from reliability.fatigue.weibull import weibull_moment
from reliability.resistance.spectrum import NO_MEAN, Correction, Spectrum

# A mean at the strength makes amplitudes infinite. This keeps the moments free of NaN there.
_GREATEST_CORRECTION = 1e12

# Enough for 1e-6 of a moment, up to slopes of 30.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)
# The integral ends where the distribution has fallen by e to this power, and further on a steep
# slope, whose damage peaks at m / shape.
_TAIL, _TAIL_PER_SLOPE = 22.0, 2.5
# Secant steps in logarithms, in which a mean-stress rule is nearly straight.
_INVERSION_STEPS = 7


@dataclass(frozen=True, eq=False)
class WeibullCycles(Spectrum):
    terms: Sequence[WeibullTerm]
    mean: Real = 0.0

    def moment(self, line: SNLine, lower: Real, upper: Real | None = None) -> Real:
        return sum(
            cycles
            * weibull_moment(
                amplitude_scale=scale, shape=shape, line=line, lower=lower, upper=upper
            )
            for cycles, scale, shape in self.terms
        )

    def peak(self) -> None:
        return None

    def large_amplitude(self) -> Real:
        """The one that a cycle in ten thousand exceeds."""
        return reduce(np.maximum, (s * math.log(1e4) ** (1 / k) for _, s, k in self.terms))

    def extreme_means(self) -> Array:
        return np.atleast_1d(self.mean)[None]

    def corrected(self, correction: Correction) -> Spectrum:
        if not np.any(self.mean):  # no rule changes such a cycle
            return self
        if not correction.is_linear:
            return _CorrectedCycles(self.terms, self.mean, correction)
        factor = np.minimum(correction(1.0, self.mean), _GREATEST_CORRECTION)
        return WeibullCycles([WeibullTerm(n, factor * scale, k) for n, scale, k in self.terms])


@dataclass(frozen=True, eq=False)
class _CorrectedCycles(Spectrum):
    """Weibull amplitudes about a mean of zero or more, under a rule that has no closed form."""

    terms: Sequence[WeibullTerm]
    mean: Real
    correction: Correction

    def _uncorrected(self, equivalent: Real) -> Real:
        """The amplitude that has this equivalent."""
        if not np.any(equivalent):
            return 0.0

        def excess(ln_amplitude: Real) -> Real:
            return np.log(self.correction(np.exp(ln_amplitude), self.mean)) - target

        target = np.log(np.maximum(equivalent, TINY))
        x, f = target, excess(target)
        step = -f
        for _ in range(_INVERSION_STEPS):
            x, before, f = x + step, f, excess(x + step)
            step = np.where(np.abs(f) > 1e-13, f * step / (before - f), 0.0)
        return np.where(np.equal(equivalent, 0), 0.0, np.exp(x))

    def moment(self, line: SNLine, lower: Real, upper: Real | None = None) -> Real:
        low, high = self._uncorrected(lower), np.inf if upper is None else self._uncorrected(upper)
        total: Real = 0.0
        for cycles, scale, shape in self.terms:
            scale = np.maximum(scale, TINY)
            start = np.minimum(low / scale, 1e6)
            end = (start**shape + _TAIL + _TAIL_PER_SLOPE * line.m / shape) ** (1 / shape)
            width = np.maximum(np.minimum(end, high / scale) - start, 0.0)
            # Squared nodes crowd at the start, where the corrected amplitude rises like a root.
            share = (_NODES[:, None] + 1) / 2
            t = start + width * share**2
            power = t**shape
            density = shape * power / np.maximum(t, TINY) * np.exp(-power)
            damage = damage_per_cycle(self.correction(scale * t, self.mean), line)
            total = total + cycles * width * np.sum(
                _WEIGHTS[:, None] * share * density * damage, axis=0
            )
        return total

    def peak(self) -> None:
        return None

    def large_amplitude(self) -> Real:
        return self.correction(WeibullCycles(self.terms).large_amplitude(), self.mean)

    def extreme_means(self) -> Array:
        return NO_MEAN

    def corrected(self, correction: Correction) -> Spectrum:
        return self
