"""Explore, build a mixture and sample it, until the precision is reached or the budget is spent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from reliability.arrays import Array
from reliability.methods.rare.chains import Chains
from reliability.methods.rare.explore import MOST_NUMBERS, Exploration, RareRegion, explore
from reliability.methods.rare.mixture import Mixture
from reliability.methods.rare.proposal import build_proposal
from reliability.methods.rare.sample import ImportanceSample, Sampler
from reliability.methods.settings import Settings
from reliability.methods.space import Space, undefined_matters
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.probability.streams import stream

# The default budget, in numbers drawn: tens of seconds. Few variables cost as much as ten.
_BUDGET_NUMBERS, _LEAST_COST = 400_000_000, 10
# A component with axes of its own costs as much as so many unit ones.
_SHAPED_COST = 15

# In each attempt, a mixture is rebuilt if the variance of one sample over the probability squared
# is above this. A half-space at beta = 5 has about 6.
MOST_RELATIVE_VARIANCE = (60.0, 200.0, 600.0, math.inf)
# Rebuilding pays only if the sample would have to grow by this factor, and the budget allows that.
_WORTH_REBUILDING = 4
# The chunks drawn before the first look at the precision: for a monotone model, and for another.
_FIRST_CHUNKS_MONOTONE, _FIRST_CHUNKS = 2, 4
# The error of a Sobol' sample falls faster than the square root, so a sample grows by less than
# its shortfall. The limits keep the steps few, and the last from overshooting far.
_GROWTH_POWER, _LEAST_GROWTH, _MOST_GROWTH = 0.8, 1.3, 8.0
# For a region inside the explored one, a sample that has to grow by more is better drawn anew.
_MOST_INNER_GROWTH = 2
# In a smaller share of that region, a part could matter that was too slight to be explored.
_LEAST_INNER_SHARE = 0.25


class _Effort(NamedTuple):
    levels: int
    """See `explore`."""
    inflated: int


# Nothing can hide in a monotone model. A margin can be anything, and is cheap. A life has at most
# jumps, and can be costly. The second look is for a rare side that the first did not reach.
_FIRST_LOOK_MONOTONE = _Effort(1, 1 << 11)
_MARGIN_LOOKS = _Effort(6, 1 << 17), _Effort(12, 1 << 21)
_LIFE_LOOKS = _Effort(3, 1 << 15), _Effort(6, 1 << 19)
BUDGET_FOR_SECOND_LOOK = 1_000_000
# An inflated sample takes at most this part of the budget, and so many numbers; but some points.
_BUDGET_PARTS, _MOST_INFLATED_NUMBERS, _LEAST_INFLATED = 8, 40_000_000, 256

# When coverage is judged: the typical points looked at, and the quantile of their weights that
# must be within the precision. The very heaviest of them are only the tail of a covered part.
_JUDGED_POINTS, _TYPICAL_QUANTILE = 4000, 0.97
# No known point may weigh more than this share of the estimate.
_GREATEST_SHARE = 0.25

# When a region is drawn anew from a weighted sample: its points (before growth), the moves that
# part their copies, and the heaviest and the former typical points that stay as outliers.
_REDRAWN, _REDRAWN_PER_VARIABLE, _REDRAW_MOVES = 1000, 40, 20
_KEPT_HEAVIEST, _KEPT_TYPICAL = 8, 64
# A region that the sample missed is rarer than was thought: by this log factor, for a start.
_MISSED_LOG_FACTOR = 5.0


class KnownWeights(NamedTuple):
    """Of the points known in a region."""

    threshold: int
    typical: float
    heaviest: float


@dataclass(frozen=True)
class SamplingOutcome:
    """The final sample of a limit state."""

    sample: ImportanceSample
    exploration: Exploration
    is_covered: bool
    """False where known points have weights too heavy for a sample of this size to account for."""
    evaluations: int
    known: Sequence[KnownWeights]


def budget_of(joint: Joint, settings: Settings) -> int:
    """The evaluations that `auto` may spend on one limit state."""
    return settings.max_evaluations or _BUDGET_NUMBERS // max(joint.dimension, _LEAST_COST)


def sample_rare_sides(limit_state: LimitState, joint: Joint, settings: Settings) -> SamplingOutcome:
    """Sample to the requested precision. An abandoned attempt only guides the next one."""
    space, precision = Space.of(limit_state, joint), settings.precision
    rng = stream(settings.seed, f"auto, {limit_state.name}")
    budget = budget_of(joint, settings)
    exploration = _explore_enough(space, rng, budget)
    regions = exploration.regions
    for attempt, most_variance in enumerate(MOST_RELATIVE_VARIANCE):
        mixture, regions = build_proposal(space, regions, rng, first=attempt == 0)
        sampler = Sampler(limit_state, joint, mixture, settings.seed, attempt)
        sample = ImportanceSample(sampler, exploration.sides)
        overhead = 1 if settings.max_evaluations else mixture_overhead(mixture)
        most = max(int((budget - space.evaluations) / overhead // sampler.chunk_size), 1)
        chunks = min(_FIRST_CHUNKS_MONOTONE if limit_state.monotone else _FIRST_CHUNKS, most)
        known = known_weights(sampler, regions)
        while True:
            sample.extend(chunks, settings)
            shortfall, is_covered = _shortfall(space, sample, known, precision)
            if shortfall <= 1 or chunks == most:
                evaluations = space.evaluations + sample.samples
                return SamplingOutcome(sample, exploration, is_covered, evaluations, known)
            wasteful = shortfall * sample.samples * precision**2 > most_variance
            if wasteful and shortfall > _WORTH_REBUILDING and _WORTH_REBUILDING * chunks < most:
                break
            chunks = min(_grown(chunks, shortfall), most)
        space.evaluations += sample.samples
        regions = _redrawn(space, regions, sample, rng, 2 ** (attempt + 1))
    raise AssertionError("the last attempt has no limit to its variance")


def sample_inner_region(
    explored: SamplingOutcome, limit_state: LimitState, joint: Joint, settings: Settings
) -> SamplingOutcome | None:
    """The same points for a failing region inside the one explored, under the same checks.

    None where the points show that it is not inside, or where the mixture serves it poorly.
    """
    outer, space = explored.sample, Space.of(limit_state, joint)
    if not (explored.is_covered and explored.known and outer.sides.tolist() == [1.0]):
        return None
    sample, chunks = outer.for_another(limit_state, joint, outer.sides), outer.chunks
    if (sample.drawn(0).bins < outer.drawn(0).bins).any():
        return None
    affordable = budget_of(joint, settings) // outer.sampler.chunk_size
    while chunks <= min(_MOST_INNER_GROWTH * outer.chunks, affordable):
        sample.extend(chunks, settings)
        if sample.read()[0][0] < _LEAST_INNER_SHARE * outer.read()[0][0]:
            break
        shortfall, _ = _shortfall(space, sample, explored.known, settings.precision)
        if shortfall <= 1:
            return replace(explored, sample=sample, evaluations=sample.samples)
        chunks = _grown(chunks, shortfall)
    return None


def _shortfall(
    space: Space, sample: ImportanceSample, known: Sequence[KnownWeights], precision: float
) -> tuple[float, bool]:
    """By what factor the sample is too small, and whether it accounts for the known points."""
    refuse_undefined(space, sample)
    rare, cov = sample.read()
    uncovered = coverage_shortfall(rare * sample.samples, known, precision)
    return max(np.square(cov.max() / precision), uncovered), uncovered <= 1


def _grown(chunks: int, shortfall: float) -> int:
    return math.ceil(chunks * min(max(shortfall**_GROWTH_POWER, _LEAST_GROWTH), _MOST_GROWTH))


def mixture_overhead(mixture: Mixture) -> float:
    """By about what factor a large mixture slows sampling; the default budget shrinks by it."""
    cost = sum(1 if component.is_unit else _SHAPED_COST for component in mixture.components)
    return max(cost / (_SHAPED_COST * max(len(mixture.components[0].mean), _LEAST_COST)), 1.0)


def _explore_enough(space: Space, rng: np.random.Generator, budget: int) -> Exploration:
    def look(effort: _Effort) -> Exploration:
        affordable = min(budget // _BUDGET_PARTS, _MOST_INFLATED_NUMBERS // space.dimension)
        inflated = max(min(effort.inflated, affordable), _LEAST_INFLATED)
        return explore(space, rng, effort.levels, inflated)

    first, second = _LIFE_LOOKS if space.limit_state.design_lives else _MARGIN_LOOKS
    found = look(_FIRST_LOOK_MONOTONE if space.limit_state.monotone else first)
    return found if found.reached.all() or budget < BUDGET_FOR_SECOND_LOOK else look(second)


def refuse_undefined(space: Space, sample: ImportanceSample) -> None:
    """Stop where the limit state is NaN often enough to move the least pf."""
    if sample.undefined_at is not None:
        undefined = sample.undefined_sum / sample.samples
        if undefined_matters(undefined, sample.sums[:, 0].sum() / sample.samples):
            extent = f"with probability about {undefined:.2g}"
            raise space.undefined_error(sample.undefined_at, extent)


def known_weights(sampler: Sampler, regions: Sequence[RareRegion]) -> list[KnownWeights]:
    parts = [x for each in regions for x in (each.typical[:, :_JUDGED_POINTS], each.outliers)]
    if not parts:
        return []
    ends = np.cumsum([part.shape[1] for part in parts])
    weights = np.split(sampler.weights(np.hstack(parts)), ends[:-1])
    return [
        KnownWeights(
            region.index,
            float(np.sort(typical)[int(_TYPICAL_QUANTILE * len(typical))]),
            float(outlying.max(initial=typical.max())),
        )
        for region, typical, outlying in zip(regions, weights[::2], weights[1::2], strict=True)
    ]


def coverage_shortfall(totals: Array, known: Sequence[KnownWeights], precision: float) -> float:
    """By what factor the sample must grow before no known point could upset the estimate.

    The sample's own scatter cannot show a part that it never hit. The exploration's points can.
    ``totals`` are the sample's sums of weights on each rare side.
    """
    worst = 0.0
    for index, typical, heaviest in known:
        if totals[index] == 0:
            return math.inf
        weight = max(typical / precision, heaviest / max(_GREATEST_SHARE, precision))
        worst = max(worst, weight / float(totals[index]))
    return worst


def _redrawn(
    space: Space,
    regions: Sequence[RareRegion],
    sample: ImportanceSample,
    rng: np.random.Generator,
    growth: int,
) -> list[RareRegion]:
    """The regions with more and better typical points, from a weighted sample. None is lost."""
    d, sampler = space.dimension, sample.sampler
    chunks = max(min(2 * growth, 2 * MOST_NUMBERS // (d * sampler.chunk_size)), 1)
    u = np.hstack([sampler.points(chunk) for chunk in range(chunks)])
    rank, weights, heavy_rank = space.rank(u), sampler.weights(u), space.rank(sample.heavy)
    probabilities = sample.read()[0]
    size = min(growth * max(_REDRAWN, _REDRAWN_PER_VARIABLE * d), MOST_NUMBERS // d)

    def redraw(region: RareRegion) -> RareRegion:
        def some_typical(count: int) -> Array:
            return region.typical[:, rng.integers(region.typical.shape[1], size=count)]

        heavy = sample.heavy[:, region.holds(heavy_rank)]
        heaviest = heavy[:, np.argsort(sampler.weights(heavy))[-_KEPT_HEAVIEST:]]
        outliers = np.hstack([region.outliers, heaviest, some_typical(_KEPT_TYPICAL)])
        chances = np.where(region.holds(rank), weights, 0.0)
        if chances.any():
            seeds = u[:, rng.choice(len(chances), size, p=chances / chances.sum())]
        else:
            seeds = some_typical(size)
        typical = Chains(space, rng, region.side).settle(seeds, region.limit, _REDRAW_MOVES)
        seen = probabilities[region.index]
        log_p = math.log(seen) if seen > 0 else region.log_p - _MISSED_LOG_FACTOR
        return replace(region, log_p=log_p, typical=typical, outliers=outliers)

    return [redraw(region) for region in regions]
