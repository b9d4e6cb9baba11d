"""The numbers behind a drawing of an S-N curve."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliability.arrays import Values
from reliability.fatigue.sn_curve import damage_per_cycle
from reliability.models.curve import BoundCurve


def rounded(numbers: ArrayLike) -> Any:
    """Nested lists of five significant digits: enough for a drawing, and small in a result."""
    array = np.asarray(numbers, dtype=float)
    return np.reshape([float(f"{x:.5g}") for x in array.ravel()], array.shape).tolist()


def curve_picture(name: str, curve: BoundCurve, means: Values) -> dict[str, Any]:
    """The corners of the curve at the means, in amplitudes."""
    line = curve.line(means)
    limit, highest = curve.fatigue_limit(means), curve.max_stress(means)
    amplitudes = np.array([highest if math.isfinite(highest) else 2 * limit, limit])
    cycles = 1 / damage_per_cycle(amplitudes, line)
    return {
        "name": name,
        "m": float(line.m),
        "fatigue_limit": float(limit),
        "max_stress": float(highest),
        "cycles": rounded([*cycles, 30 * cycles[-1]]),
        "amplitudes": rounded([*amplitudes, limit]),
    }
