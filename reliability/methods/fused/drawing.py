"""Normal points and counts of failures by the compiled loops, where these can be had."""

from functools import cache

import numpy as np

from reliability.arrays import Array, Indices
from reliability.compiled import compiled
from reliability.methods.fused.loops import add_to_bins, draw_polar, run_steps, to_cartesian
from reliability.methods.normals import normal_points
from reliability.probability.streams import stream

# So many that few outcomes share their cell with a threshold.
_CELLS = 2048


class NormalSource:
    """Gives what `normal_points` would from a fresh `stream`."""

    def __init__(self, rng: np.random.Generator, most: int) -> None:
        self._state = rng.bit_generator.state["state"]["state"]
        self._angles = np.empty((2, most // 2 + 2), dtype=np.float32)

    def fill(self, out: Array) -> None:
        """``out`` is flat, and of even size."""
        first, second = out.reshape(2, -1)
        compiled(draw_polar)(self._state, second, self._angles[0])
        angle, cosine = self._angles[:, : len(first)]
        np.log(second, out=second)
        np.cos(angle, out=cosine)
        compiled(to_cartesian)(second, cosine, np.sin(angle, out=angle), first)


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
        is_same = np.array_equal(found, normal_points(stream(0, "trial"), 1, 202)[0])
        return is_same and BinnedCounter(np.zeros(1))(found)[0] == np.count_nonzero(found < 0)
    except Exception:  # a compiler can fail in any way, and numpy does the same work
        return False
