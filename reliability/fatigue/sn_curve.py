"""The straight S-N line (Kolenda 1992, Eq. 2.2)."""

from typing import NamedTuple

import numpy as np

from reliability.arrays import Real

__all__ = ["SNLine", "damage_per_cycle", "strength_amplitude"]


class SNLine(NamedTuple):
    """``N * amplitude**m = K``, held as its slope and one point, so that ``K`` cannot overflow."""

    m: Real
    reference_amplitude: Real
    reference_cycles: Real


def damage_per_cycle(stress_amplitude: Real, line: SNLine) -> Real:
    """``1 / N = amplitude**m / K``, for an amplitude of zero or more, in MPa.

    The line holds between the fatigue limit and the highest tested stress; the caller decides
    what happens outside.

    >>> float(damage_per_cycle(200.0, SNLine(3, 100, 2e6)))
    4e-06
    """
    damage = _power(np.multiply(stress_amplitude, 1 / line.reference_amplitude), line.m)
    return damage * (1 / line.reference_cycles)


def strength_amplitude(cycles: Real, line: SNLine) -> Real:
    """The amplitude ``(K / N)**(1 / m)``, in MPa, that the line gives a life of ``cycles``.

    >>> float(strength_amplitude(2.5e5, SNLine(3, 100, 2e6)))
    200.0
    """
    return line.reference_amplitude * np.power(line.reference_cycles / cycles, 1 / line.m)


def _power(base: Real, exponent: Real) -> Real:
    """``base**exponent``. Most slopes are whole numbers, and squaring beats ``pow`` on those."""
    if not (isinstance(exponent, int | float) and 2 <= exponent <= 32 and exponent % 1 == 0):
        return np.power(base, exponent)
    result = base * base
    for position, bit in enumerate(f"{int(exponent):b}"[1:]):
        if position:
            result *= result
        if bit == "1":
            result *= base
    return result
