"""The loops. None depends on the model, so they are compiled once and then come from the cache."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reliability.arrays import Array, Indices

# What `run_steps` does itself; a step's code is its place here. All are exact in IEEE arithmetic.
OPERATIONS: tuple[Any, ...] = (
    *(np.add, np.subtract, np.multiply, np.divide, np.minimum, np.maximum, np.negative),
    *(np.absolute, np.sqrt, np.less, np.less_equal, np.equal, np.not_equal, np.where),
)
# Samples that go through all steps together. Their temporaries stay in the first-level cache.
STRIP = 256


def run_steps(steps: NDArray[np.uint64], x: Array, count: int) -> None:
    """A step has its code, and for its result and three operands: an offset, and 1 if that moves
    on with the samples."""
    for first in range(0, count, STRIP):
        start, n = np.uint64(first), np.uint64(min(STRIP, count - first))
        for k in range(len(steps)):
            code, o = steps[k, 0], steps[k, 1] + start * steps[k, 2]
            a, b = steps[k, 3] + start * steps[k, 4], steps[k, 5] + start * steps[k, 6]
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
            else:
                c = steps[k, 7] + start * steps[k, 8]
                for i in range(n):
                    p, q = x[b + i], x[c + i]
                    x[o + i] = p if x[a + i] != 0 else q


def draw_polar(state: NDArray[np.uint64], uniform: Array, angle: NDArray[np.float32]) -> None:
    """The draws of `fill_normal`, from the state of numpy's SFC64, without a call for each."""
    a, b, c, counter = state[0], state[1], state[2], state[3]
    count, step = len(uniform), np.float32(np.pi / 2**31)
    for i in range(count + (count + 1) // 2):
        bits = a + b + counter
        a, b = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3))
        c, counter = ((c << np.uint64(24)) | (c >> np.uint64(40))) + bits, counter + np.uint64(1)
        if i < count:
            uniform[np.uint64(i)] = 1.0 - np.int64(bits >> np.uint64(11)) * 2.0**-53
        else:
            at = np.uint64(2 * (i - count))
            angle[at] = np.float32(np.int32(bits)) * step
            angle[at + np.uint64(1)] = np.float32(np.int32(bits >> np.uint64(32))) * step
    state[0], state[1], state[2], state[3] = a, b, c, counter


def to_cartesian(
    logs: Array, cosine: NDArray[np.float32], sine: NDArray[np.float32], other: Array
) -> None:
    """The end of `box_muller`."""
    for i in range(len(logs)):
        radius = np.sqrt(-2.0 * logs[i])
        other[i], logs[i] = cosine[i] * radius, sine[i] * radius


def add_to_bins(outcome: Array, edges: Array, scale: float, guide: Indices, bins: Indices) -> None:
    """Count the outcomes by how many thresholds each survives.

    ``edges`` are the thresholds and then a NaN. ``guide`` has a count that is not too high for each
    of equal cells, which start one below the first threshold and are ``1 / scale`` wide.
    """
    last = float(len(guide) - 1)
    for value in outcome:
        cell = min(max(0.0, (value - edges[0]) * scale + 1), last)
        survived = np.uint64(guide[np.uint64(np.int64(cell))])
        while value >= edges[survived]:
            survived += np.uint64(1)
        bins[survived] += 1
