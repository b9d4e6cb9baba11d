"""The numbers behind the drawings that several kinds share."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliability.arrays import Array, Values
from reliability.fatigue.sn_curve import curve_damage, strength_amplitude
from reliability.models.curve import BoundCurve


def rounded(numbers: ArrayLike) -> Any:
    """Nested lists of five significant digits: enough for a drawing, and small in a result."""
    array = np.asarray(numbers, dtype=float)
    return np.reshape([float(f"{x:.5g}") for x in array.ravel()], array.shape).tolist()


def curve_picture(name: str, curve: BoundCurve, means: Values) -> dict[str, Any]:
    """The corners of the curve at the means, in amplitudes."""
    numeric = curve(means)
    highest, limit, cutoff = curve.max_stress(means), curve.fatigue_limit(means), numeric.cutoff
    top = (
        highest
        if math.isfinite(highest)
        else max(strength_amplitude(1e4, numeric.line), 1.5 * limit)
    )
    lower = numeric.lower_line
    bottom = cutoff or min(strength_amplitude(1e9, lower), 0.7 * (limit or top))
    amplitudes = sorted({float(top), float(limit or bottom), float(bottom)}, reverse=True)
    with np.errstate(all="ignore"):
        cycles = list(1 / curve_damage(np.array(amplitudes), numeric._replace(cutoff=0.0)))
    if cutoff:
        cycles, amplitudes = [*cycles, 30 * cycles[-1]], [*amplitudes, float(cutoff)]
    picture = {
        "name": name,
        "m": float(numeric.line.m),
        "fatigue_limit": float(cutoff),
        "max_stress": float(highest),
        "cycles": rounded(cycles),
        "amplitudes": rounded(amplitudes),
    }
    if curve.tests:
        basis = "range" if curve.to_amplitude < 1 else "amplitude"
        picture["tests"] = curve.tests.picture() | {"basis": basis}
    return picture


def damage_by_state(amplitudes: Array, damages: Array) -> dict[str, object]:
    """The states that do the most damage, in their own order."""
    kept = np.sort(np.argsort(-damages, kind="stable")[:40])
    return {
        "numbers": (kept + 1).tolist(),
        "amplitudes": rounded(amplitudes[kept]),
        "shares": rounded(damages[kept] / (damages.sum() or 1.0)),
    }
