"""Randomised quasi-Monte Carlo sampling of a mixture.

Every component has its own Sobol' sequence. The sample is repeated under independent random
digital shifts; each replicate is unbiased, and their scatter gives the interval.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from operator import xor
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from reliability.arrays import Array, Indices, Mask
from reliability.methods.normals import box_muller, normal_points
from reliability.methods.parallel import in_order
from reliability.methods.rare.mixture import Mixture, mixture_weights
from reliability.methods.settings import Settings
from reliability.methods.space import Space
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.probability.streams import stream

# Enough for an interval that is only 4 % wider than with a known variance.
REPLICATES = 32
STUDENT_T = float(special.stdtrit(REPLICATES - 1, 0.975))

# A chunk then has about 12,000 points, which stay in cache.
_POINTS_PER_REPLICATE = 384
_SOBOL_DIMENSIONS = 9  # further coordinates gain little from it, and are pseudo-random
_SOBOL_BITS = 16
# Joe and Kuo (2008): from the second coordinate on, the primitive polynomial and the first numbers.
_DIRECTION_NUMBERS = (
    (3, (1,)),
    (7, (1, 3)),
    (11, (1, 3, 1)),
    (13, (1, 1, 1)),
    (19, (1, 1, 3, 3)),
    (25, (1, 3, 5, 13)),
    (37, (1, 1, 5, 5, 17)),
    (41, (1, 1, 5, 5, 5)),
)
_MANTISSA_BITS = 52
_BITS_OF_ONE = np.uint64(1023 << _MANTISSA_BITS)
# A component takes at most the next power of two in a chunk. A longer run has fresh shifts.
_CHUNKS_PER_LAP = (1 << _SOBOL_BITS) >> _POINTS_PER_REPLICATE.bit_length()

# The heaviest points are kept to guide a better mixture: so many for each bin, and in all.
_HEAVY_PER_BIN, _MOST_HEAVY = 4, 500
# Up to so many thresholds, comparing with all beats a binary search's mispredicted branches.
_FEW_THRESHOLDS = 100
# Fewer numbers are drawn before other threads would have started.
_WORTH_HANDING_OUT = 2_000_000
# The coordinates that a sample keeps: 8 MB.
_MOST_KEPT = 1_000_000


@lru_cache(maxsize=1)
def _sobol() -> NDArray[np.uint64]:
    """Sobol' points as 52-bit integers, a row a coordinate. scipy.stats is slow to import."""
    rows = [[1] * _SOBOL_BITS]
    for polynomial, first in _DIRECTION_NUMBERS:
        m, degree = list(first), len(first)
        while len(m) < _SOBOL_BITS:
            terms = (m[-k] << k for k in range(1, degree + 1) if polynomial >> (degree - k) & 1)
            m.append(reduce(xor, terms, m[-degree]))
        rows.append(m)
    steps = np.array(rows, dtype=np.uint64) << (
        _MANTISSA_BITS - 1 - np.arange(_SOBOL_BITS, dtype=np.uint64)
    )
    points = np.zeros((_SOBOL_DIMENSIONS, 1), dtype=np.uint64)
    for step in steps.T:  # in the order of the Gray code
        points = np.hstack([points, points[:, ::-1] ^ step[:, None]])
    return points


@lru_cache(maxsize=1)
def _shifts(seed: int, attempt: int, lap: int, shape: tuple[int, ...]) -> NDArray[np.uint64]:
    """As the bits of numbers from 1 to 2, whose mantissas the points then change."""
    rng = stream(seed, "shifts", attempt, lap)
    return rng.integers(1 << _MANTISSA_BITS, size=shape, dtype=np.uint64) | _BITS_OF_ONE


def sobol_normals(
    d: int, counts: Indices, seed: int, attempt: int, chunk: int, replicates: int = REPLICATES
) -> Array:
    """A chunk of standard normal points: for each count, so many of its own in every replicate."""
    size = int(counts.sum()) * replicates
    # One coordinate by inversion, which keeps its strata across the boundary; the rest in
    # Box-Muller pairs, which cost a fifth as much.
    q = min(d | 1, _SOBOL_DIMENSIONS)
    lap, position = divmod(chunk, _CHUNKS_PER_LAP)
    shifts = _shifts(seed, attempt, lap, (q, len(counts), replicates))
    ends = np.cumsum(counts)
    index = np.arange(ends[-1]) + np.repeat(position * counts - (ends - counts), counts)
    bits = np.repeat(shifts, counts, axis=1)
    bits ^= _sobol()[:q].take(index, axis=1)[..., None]
    u = np.empty((max(d, q), size))
    np.subtract(bits.reshape(q, -1).view(float), 1 - 2.0 ** -(_MANTISSA_BITS + 1), out=u[:q])
    special.ndtri(u[0], out=u[0])
    # Single precision is relative, so it keeps the tails, where the uniform number is small.
    radius, angle = u[1:q:2].astype(np.float32), u[2:q:2].astype(np.float32)
    box_muller(radius, np.multiply(angle, np.float32(2 * np.pi), out=angle), u[2:q:2])
    u[1:q:2] = radius
    if d > q:
        rng = stream(seed, "padding", attempt, chunk)
        u[q:] = normal_points(rng, d - q, size)
    return u[:d]


class Drawn(NamedTuple):
    """A chunk's points, with their weights and their `bins_of`."""

    u: Array
    weights: Array
    bins: Indices
    cells: Indices
    nan: Mask
    """Where the limit state is undefined, which counts as failure."""


class Tally(NamedTuple):
    """A chunk's weights by bin. Bin ``j`` holds the outcomes that fail from threshold ``j`` on."""

    sums: Array
    largest: Array
    heavy: Array
    """The points of the largest weights."""
    undefined: float
    undefined_at: Array | None


@dataclass(frozen=True, eq=False)
class Sampler:
    """Draws any chunk of the sample, the same on every worker."""

    limit_state: LimitState
    joint: Joint
    mixture: Mixture
    seed: int
    attempt: int

    @cached_property
    def counts(self) -> Indices:
        """Each component's points in one replicate of a chunk: a power of two, for balance."""
        wanted = np.maximum(self.mixture.shares * _POINTS_PER_REPLICATE, 1.0)
        return np.asarray(2 ** np.round(np.log2(wanted)), dtype=np.intp)

    @cached_property
    def chunk_size(self) -> int:
        return int(self.counts.sum()) * REPLICATES

    def weights(self, u: Array) -> Array:
        return mixture_weights(self.mixture.components, self.counts / self.counts.sum(), u)

    def points(self, chunk: int) -> Array:
        """The chunk's points; column ``i`` belongs to replicate ``i % REPLICATES``."""
        counts, ends = self.counts, np.cumsum(self.counts)
        u = sobol_normals(self.joint.dimension, counts, self.seed, self.attempt, chunk)
        for component, end, count in zip(self.mixture.components, ends, counts, strict=True):
            component.place(u[:, (end - count) * REPLICATES : end * REPLICATES])
        return u

    def evaluate(self, u: Array) -> tuple[Array, Array]:
        """The points' weights and outcomes."""
        return self.weights(u), Space.of(self.limit_state, self.joint).outcome(u)

    def draw(self, chunk: int) -> Drawn:
        u = self.points(chunk)
        return self._binned(u, *self.evaluate(u))

    def read_again(self, drawn: Drawn) -> Drawn:
        """Points and weights of the same mixture, with this limit state's outcomes."""
        outcome = Space.of(self.limit_state, self.joint).outcome(drawn.u)
        return self._binned(drawn.u, drawn.weights, outcome)

    def _binned(self, u: Array, weights: Array, outcome: Array) -> Drawn:
        outcome[nan := np.isnan(outcome)] = -np.inf
        return Drawn(u, weights, *bins_of(outcome, self.limit_state.thresholds), nan)

    def tally(self, chunk: int) -> Tally:
        return self.tally_of(self.draw(chunk))

    def tally_of(self, drawn: Drawn) -> Tally:
        u, weights, bins, cells, nan = drawn
        undefined, undefined_at = 0.0, None
        if nan.any():
            undefined = float(weights[nan].sum())
            undefined_at = u[:, nan][:, np.square(u[:, nan]).sum(axis=0).argmin()]
        size = len(self.limit_state.thresholds) + 1
        sums = np.bincount(cells, weights, size * REPLICATES).reshape(REPLICATES, size)
        largest = np.zeros(size)
        np.maximum.at(largest, bins, weights)
        heavy = u[:, np.flatnonzero(weights == largest[bins])[: _HEAVY_PER_BIN * size]]
        return Tally(np.asarray(sums, dtype=float), largest, heavy, undefined, undefined_at)


def bins_of(outcome: Array, thresholds: Array) -> tuple[Indices, Indices]:
    """How many thresholds each outcome survives, and its cell in a table of replicates by bins."""
    bins = _survived(outcome, thresholds)
    cells = bins.reshape(-1, REPLICATES) + (len(thresholds) + 1) * np.arange(REPLICATES)
    return bins, cells.ravel()


def _survived(outcome: Array, thresholds: Array) -> Indices:
    if len(thresholds) > _FEW_THRESHOLDS:
        return thresholds.searchsorted(outcome, side="right")
    survived = (outcome >= thresholds[:, None]).view(np.uint8)
    return np.asarray(survived.sum(axis=0, dtype=np.uint8), dtype=np.intp)


class ImportanceSample:
    """A growing sample, and what it says of the rare side of each threshold."""

    def __init__(self, sampler: Sampler, sides: Array) -> None:
        self.sampler = sampler
        self.sides = sides
        self.chunks = 0
        self.sums = np.zeros((REPLICATES, len(sides) + 1))
        self.largest = np.zeros(len(sides) + 1)
        self.heavy = np.empty((sampler.joint.dimension, 0))
        self.undefined_sum = 0.0
        self.undefined_at: Array | None = None
        self._kept: dict[int, Drawn] = {}
        self._lent: dict[int, Drawn] = {}

    def for_another(
        self, limit_state: LimitState, joint: Joint, sides: Array
    ) -> "ImportanceSample":
        """An empty sample that will have the same points and weights."""
        assert not self.sampler.limit_state.is_weighted, "a likelihood would change the weights"
        other = ImportanceSample(replace(self.sampler, limit_state=limit_state, joint=joint), sides)
        other._lent = self._kept
        return other

    def drawn(self, chunk: int) -> Drawn:
        """The first chunks are kept, as most samples are small and are read again."""
        if found := self._kept.get(chunk):
            return found
        lent = self._lent.get(chunk)
        found = self.sampler.read_again(lent) if lent else self.sampler.draw(chunk)
        if (chunk + 1) * found.u.size < _MOST_KEPT:
            self._kept[chunk] = found
        return found

    @property
    def samples(self) -> int:
        return self.chunks * self.sampler.chunk_size

    def extend(self, chunks: int, settings: Settings) -> None:
        """Grow the sample to this many chunks."""
        size, more = self.sampler.chunk_size, range(self.chunks, chunks)
        if len(more) * size * self.sampler.joint.dimension < _WORTH_HANDING_OUT:
            tallies: Iterable[Tally] = map(self.sampler.tally_of, map(self.drawn, more))
        else:
            tallies = in_order(self.sampler.tally, more, settings)
        for tally in tallies:
            self.chunks += 1
            self.sums += tally.sums
            if (tally.largest > self.largest).any():
                self.heavy = np.hstack([tally.heavy, self.heavy[:, :_MOST_HEAVY]])
                self.largest = np.maximum(self.largest, tally.largest)
            self.undefined_sum += tally.undefined
            if self.undefined_at is None:
                self.undefined_at = tally.undefined_at
            if settings.progress:
                name = f"auto, {self.sampler.limit_state.name}"
                settings.progress(name, self.samples, chunks * size)

    def replicates(self) -> Array:
        """Each replicate's estimate of each rare side."""
        return self.over_rare_side(np.add, self.sums) * (REPLICATES / self.samples)

    def read(self) -> tuple[Array, Array]:
        """The probability of each rare side, and its coefficient of variation (0 if unseen)."""
        sums = self.over_rare_side(np.add, self.sums)
        largest = self.over_rare_side(np.maximum, self.largest)
        return sums.sum(axis=0) / self.samples, coefficient_of_variation(sums, largest)

    def over_rare_side(self, operation: np.ufunc, bins: Array) -> Array:
        """Reduce, along the last axis, the bins on the rare side of each threshold."""
        failing = operation.accumulate(bins, axis=-1)[..., :-1]
        surviving = operation.accumulate(bins[..., ::-1], axis=-1)[..., -2::-1]
        return np.where(self.sides > 0, failing, surviving)


def coefficient_of_variation(sums: Array, largest: Array) -> Array:
    """Of an estimate, from each replicate's sum of weights (first axis) and the largest weight.

    The replicates may agree by chance. One more sample of the largest weight is the least by which
    the estimate is uncertain, and a sample ruled by one weight is never precise.
    """
    total = sums.sum(axis=0)
    total = np.where(total == 0, 1.0, total)
    scatter = (sums / total).var(axis=0, ddof=1) * REPLICATES
    return np.asarray(np.sqrt(scatter + (largest / total) ** 2))
