"""Array types shared by every layer."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

# One number, or one for each sample. Formulas broadcast.
Real: TypeAlias = float | Array

# The outcome of comparing such numbers.
Truth: TypeAlias = bool | np.bool_ | Mask


class ModelKey(NamedTuple):
    """Names a number of a model, such as ``curve.m``, so that a case can give it a value."""

    path: str


# A variable's name, or a number of the model.
Name: TypeAlias = str | ModelKey

# One number for a constant, and one for each sample or case otherwise.
Values: TypeAlias = Mapping[Name, Real]

# A floor for a divisor that may be zero.
TINY = 1e-300

_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])


def log_spaced(start: float, stop: float, points: int) -> tuple[float, ...]:
    """Rounded in the last digits, so that a decade is exactly a decade."""
    return tuple(float(f"{life:.12g}") for life in np.geomspace(start, stop, points))


def scalar(value: Real) -> float:
    """The one number of an evaluation at the means."""
    return float(np.ravel(value)[0])


def rounded(numbers: ArrayLike) -> Any:
    """Nested lists of five significant digits: enough for a drawing, and small in a result."""
    array = np.asarray(numbers, dtype=float)
    if array.ndim == 1 and len(array) < 64:  # the same, and quicker for so few
        return [float(f"{x:.5g}") for x in array.tolist()]
    with np.errstate(all="ignore"):
        places = 4 - np.floor(np.log10(np.abs(array)))
        # Up to 1e22 a power of ten is exact, and so this gives the double nearest the decimal.
        power = _POWERS_OF_TEN[np.fmin(np.abs(places), 22).astype(np.intp)]
        short = np.where(places > 0, np.rint(array * power) / power, np.rint(array / power) * power)
    beyond = ~(np.abs(places) <= 22)
    short[beyond] = [float(f"{x:.5g}") for x in array[beyond]]
    return short.tolist()
