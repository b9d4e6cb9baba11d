"""The loops. None depends on the model, so they are compiled once and then come from the cache."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliability.arrays import Array, Indices

Singles = NDArray[np.float32]


def product_plus(a: Array, b: Array, c: Array) -> Array:
    return a * b + c


def product_times(a: Array, b: Array, c: Array) -> Array:
    return a * b * c


# What `run_steps` does itself; a step's code is its place here. All are exact in IEEE arithmetic.
OPERATIONS: tuple[Any, ...] = (
    *(np.add, np.subtract, np.multiply, np.divide, np.minimum, np.maximum, np.negative),
    *(np.absolute, np.sqrt, np.less, np.less_equal, np.equal, np.not_equal, np.where),
    *(product_plus, product_times),
)
# Samples that go through all steps together. Their temporaries stay in the first-level cache.
STRIP = 256
# From a 32-bit integer to an angle within 45 degrees of zero.
QUARTER_STEP = np.float32(np.pi / 2**33)
_ROOT_HALF_BITS = np.float32(math.sqrt(0.5)).view(np.int32)


def run_steps(steps: NDArray[np.uint64], x: Array, count: int) -> None:
    """A step has its code, and for its result and three operands: an offset, and 1 if that moves
    on with the samples."""
    for first in range(0, count, STRIP):
        start, n = np.uint64(first), np.uint64(min(STRIP, count - first))
        for k in range(len(steps)):
            code, o = steps[k, 0], steps[k, 1] + start * steps[k, 2]
            a, b = steps[k, 3] + start * steps[k, 4], steps[k, 5] + start * steps[k, 6]
            c = steps[k, 7] + start * steps[k, 8]
            if code == 0:
                for i in range(n):
                    x[o + i] = x[a + i] + x[b + i]
            elif code == 1:
                for i in range(n):
                    x[o + i] = x[a + i] - x[b + i]
            elif code == 2:
                for i in range(n):
                    x[o + i] = x[a + i] * x[b + i]
            elif code == 3:
                for i in range(n):
                    x[o + i] = x[a + i] / x[b + i]
            elif code == 4:
                for i in range(n):
                    p, q = x[a + i], x[b + i]
                    x[o + i] = p if (p < q) | math.isnan(p) else q
            elif code == 5:
                for i in range(n):
                    p, q = x[a + i], x[b + i]
                    x[o + i] = p if (p > q) | math.isnan(p) else q
            elif code == 6:
                for i in range(n):
                    x[o + i] = -x[a + i]
            elif code == 7:
                for i in range(n):
                    x[o + i] = abs(x[a + i])
            elif code == 8:
                for i in range(n):
                    x[o + i] = np.sqrt(x[a + i])
            elif code <= 10:
                for i in range(n):
                    x[o + i] = (x[a + i] < x[b + i]) | ((x[a + i] == x[b + i]) & (code == 10))
            elif code <= 12:
                for i in range(n):
                    x[o + i] = (x[a + i] == x[b + i]) == (code == 11)
            elif code == 13:
                for i in range(n):
                    p, q = x[b + i], x[c + i]
                    x[o + i] = p if x[a + i] != 0 else q
            elif code == 14:
                for i in range(n):
                    x[o + i] = x[a + i] * x[b + i] + x[c + i]
            else:
                for i in range(n):
                    x[o + i] = x[a + i] * x[b + i] * x[c + i]


def normal_pair(uniform: Any, quarter: Any) -> tuple[Any, Any]:
    """The Box-Muller transform of singles, or arrays of them, from a quarter of the angle.

    Series take the place of the logarithm and the sine, so that a loop is vectorised on any
    processor and gives numpy's very bits. Single precision is relative: it keeps the tails, where
    the uniform number is small. Each result is good to a millionth of the radius.
    """
    single, bits = np.float32, np.float32(uniform).view(np.int32)
    one, two = single(1), single(2)
    exponent = np.int32(np.int32(bits - _ROOT_HALF_BITS) >> 23)
    mantissa = np.int32(bits - (exponent << 23)).view(np.float32)
    t = (one - mantissa) / (one + mantissa)
    y = t * t
    series = (((single(4 / 9) * y + single(4 / 7)) * y + single(4 / 5)) * y + single(4 / 3)) * y
    radius = np.sqrt((series + single(4)) * t - single(exponent) * single(2 * math.log(2)))
    y = quarter * quarter
    series = ((single(1 / 362_880) * y - single(1 / 5040)) * y + single(1 / 120)) * y
    sine = ((series - single(1 / 6)) * y + one) * quarter
    y = sine * sine
    sine = two * sine * np.sqrt(one - y)  # of half the angle
    return (one - two * sine * sine) * radius, two * sine * (one - two * y) * radius


def draw_polar(state: NDArray[np.uint64], uniform: Singles, quarter: Singles) -> None:
    """The draws of `bulk_normal_points`, from the state of numpy's SFC64, with no call for each."""
    a, b, c, counter = state[0], state[1], state[2], state[3]
    count = len(uniform)
    for i in range(count + (count + 1) // 2):
        bits = a + b + counter
        a, b = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
        c, counter = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits, counter + np.uint64(1)
        if i < count:
            uniform[np.uint64(i)] = 1.0 - np.int64(bits >> np.uint64(11)) * 2.0**-53
        else:
            at = np.uint64(2 * (i - count))
            quarter[at] = np.float32(np.int32(bits)) * QUARTER_STEP
            quarter[at + np.uint64(1)] = np.float32(np.int32(bits >> np.uint64(32))) * QUARTER_STEP
    state[0], state[1], state[2], state[3] = a, b, c, counter


def to_normal(uniform: Singles, quarter: Singles, first: Array, second: Array) -> None:
    for i in range(len(uniform)):
        first[i], second[i] = normal_pair(uniform[i], quarter[i])


def add_to_bins(outcome: Array, edges: Array, scale: float, guide: Indices, bins: Indices) -> None:
    """Count the outcomes by how many thresholds each survives.

    ``edges`` are the thresholds and then a NaN. ``guide`` has a count that is not too high for each
    of equal cells, which start one below the first threshold and are ``1 / scale`` wide.
    """
    lowest, last, cells = edges[0], float(len(guide) - 1), np.empty(STRIP, dtype=np.int32)
    for first in range(0, len(outcome), STRIP):
        part = outcome[first : first + STRIP]
        # In a loop of its own this is vectorised, and has no branch for the outcomes off the scale.
        for i in range(len(part)):
            cell = (part[i] - lowest) * scale + 1
            cell = cell if cell > 0 else 0.0
            cells[i] = np.int32(cell if cell < last else last)
        for i in range(len(part)):
            survived = np.uint64(guide[np.uint32(cells[i])])
            while part[i] >= edges[survived]:
                survived += np.uint64(1)
            bins[survived] += 1
