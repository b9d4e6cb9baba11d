"""Normal points and counts of failures by the compiled loops, where these can be had."""

from functools import cache

import numpy as np

from reliability.arrays import Array, Indices
from reliability.compiled import compiled
from reliability.methods.fused.loops import (
    QUARTER_STEP,
    add_to_bins,
    draw_polar,
    normal_pair,
    run_steps,
    to_normal,
)
from reliability.probability.streams import stream

# So many that few outcomes share their cell with a threshold.
_CELLS = 2048


def bulk_normal_points(rng: np.random.Generator, dimension: int, count: int) -> Array:
    """``count`` standard normal points, as columns. They reach 8.57, a probability of 1e-16."""
    pairs = (dimension * count + 1) // 2
    uniform = (1.0 - rng.random(pairs)).astype(np.float32)
    bits = rng.bit_generator.random_raw((pairs + 1) // 2).view(np.int32)[:pairs]
    quarter = np.multiply(bits, QUARTER_STEP, dtype=np.float32)
    numbers = np.concatenate(normal_pair(uniform, quarter), dtype=float)
    return numbers[: dimension * count].reshape(dimension, count)


class NormalSource:
    """Gives what `bulk_normal_points` would from a fresh `stream`."""

    def __init__(self, rng: np.random.Generator, most: int) -> None:
        self._state = rng.bit_generator.state["state"]["state"]
        self._polar = np.empty((2, most // 2 + 2), dtype=np.float32)

    def fill(self, out: Array) -> None:
        """``out`` is flat, and of even size."""
        uniform, quarter = self._polar[0, : len(out) // 2], self._polar[1]
        compiled(draw_polar)(self._state, uniform, quarter)
        compiled(to_normal, normal_pair)(uniform, quarter, *out.reshape(2, -1))


class BinnedCounter:
    """Counts the outcomes below each of the ascending thresholds. They must not be NaN."""

    def __init__(self, thresholds: Array) -> None:
        self._edges, span = np.append(thresholds, np.nan), max(float(np.ptp(thresholds)), 1e-6)
        self._scale = (_CELLS - 3) / span
        # Half a cell early, against rounding.
        starts = thresholds[0] + (np.arange(_CELLS) - 1.5) / self._scale
        self._guide = thresholds.searchsorted(starts)

    def __call__(self, outcome: Array) -> Indices:
        bins = np.zeros(len(self._edges), dtype=np.intp)
        compiled(add_to_bins)(outcome, self._edges, self._scale, self._guide, bins)
        return np.cumsum(bins[:-1])


@cache
def loops_work() -> bool:
    """Whether this process can compile them, and they give numpy's numbers."""
    try:
        if compiled(run_steps) is run_steps:
            return False
        compiled(run_steps)(np.zeros((0, 9), dtype=np.uint64), np.zeros(1), 1)
        NormalSource(stream(0, "trial"), 202).fill(found := np.empty(202))
        is_same = np.array_equal(found, bulk_normal_points(stream(0, "trial"), 1, 202)[0])
        return is_same and BinnedCounter(np.zeros(1))(found)[0] == np.count_nonzero(found < 0)
    except Exception:  # a compiler can fail in any way, and numpy does the same work
        return False
