"""S-N curves: the straight line (Kolenda 1992, Eq. 2.2), and a curve with a knee and a cut-off."""

from typing import NamedTuple

import numpy as np

from reliability.arrays import Real

__all__ = [
    "SNCurve",
    "SNLine",
    "basquin_line",
    "curve_damage",
    "damage_per_cycle",
    "strength_amplitude",
]


class SNLine(NamedTuple):
    """``N * amplitude**m = K``, held as its slope and one point, so that ``K`` cannot overflow."""

    m: Real
    reference_amplitude: Real
    reference_cycles: Real


class SNCurve(NamedTuple):
    """A line, perhaps a second one below ``knee_amplitude``, and no damage at or below ``cutoff``.

    A fatigue limit without a second slope is a ``cutoff``. All stresses are amplitudes in MPa.
    """

    line: SNLine
    cutoff: Real = 0.0
    knee_amplitude: Real = 0.0
    m2: Real | None = None

    @property
    def lower_line(self) -> SNLine:
        """The line below the knee. It meets the upper one there."""
        if self.m2 is None:
            return self.line
        knee_cycles = np.divide(1, damage_per_cycle(self.knee_amplitude, self.line))
        return SNLine(self.m2, self.knee_amplitude, knee_cycles)


def basquin_line(*, sigma_f: Real, b: Real) -> SNLine:
    """The line ``amplitude = sigma_f * (2 N)**b``, with ``sigma_f`` in MPa and ``b`` below zero.

    Parameters
    ----------
    sigma_f
        The fatigue strength coefficient, in MPa.
    b
        Basquin's exponent, below zero.

    Examples
    --------
    >>> float(1 / damage_per_cycle(250.0, basquin_line(sigma_f=1000, b=-0.1)))
    524288.0
    """
    return SNLine(-1 / b, sigma_f, 0.5)


def curve_damage(stress_amplitude: Real, curve: SNCurve) -> Real:
    """``1 / N`` on the whole curve, for an amplitude of zero or more, in MPa.

    Parameters
    ----------
    stress_amplitude
        In MPa.
    curve
        The S-N curve, in amplitudes.

    Examples
    --------
    >>> curve = SNCurve(SNLine(3, 100, 1e6), cutoff=20, knee_amplitude=100, m2=5)
    >>> (1e6 * curve_damage(np.array([200, 50, 20]), curve)).round(9).tolist()
    [8.0, 0.03125, 0.0]
    """
    damage = damage_per_cycle(stress_amplitude, curve.line)
    if curve.m2 is not None:
        lower = damage_per_cycle(stress_amplitude, curve.lower_line)
        damage = np.where(stress_amplitude <= curve.knee_amplitude, lower, damage)
    if np.any(curve.cutoff):
        damage = np.where(stress_amplitude <= curve.cutoff, 0.0, damage)
    return damage


def damage_per_cycle(stress_amplitude: Real, line: SNLine) -> Real:
    """``1 / N = amplitude**m / K``, for an amplitude of zero or more, in MPa.

    The line holds between the fatigue limit and the highest tested stress; the caller decides
    what happens outside.

    Parameters
    ----------
    stress_amplitude
        In MPa.
    line
        The S-N line, in amplitudes.

    Examples
    --------
    >>> float(damage_per_cycle(200.0, SNLine(3, 100, 2e6)))
    4e-06
    """
    damage = _power(np.multiply(stress_amplitude, 1 / line.reference_amplitude), line.m)
    return damage * (1 / line.reference_cycles)


def strength_amplitude(cycles: Real, line: SNLine) -> Real:
    """The amplitude ``(K / N)**(1 / m)``, in MPa, that the line gives a life of ``cycles``.

    Parameters
    ----------
    cycles
        The cycles to failure.
    line
        The S-N line, in amplitudes.

    Examples
    --------
    >>> float(strength_amplitude(2.5e5, SNLine(3, 100, 2e6)))
    200.0
    """
    return line.reference_amplitude * np.power(line.reference_cycles / cycles, 1 / line.m)


def _power(base: Real, exponent: Real) -> Real:
    """``base**exponent``. Most slopes are whole numbers, and squaring beats ``pow`` on those."""
    if not (isinstance(exponent, (int, float)) and 2 <= exponent <= 32 and exponent % 1 == 0):
        return np.power(base, exponent)
    result = base * base
    for position, bit in enumerate(bin(int(exponent))[3:]):
        if position:
            result *= result
        if bit == "1":
            result *= base
    return result
