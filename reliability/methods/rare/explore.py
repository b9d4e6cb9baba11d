"""Independent looks for the rare side of each threshold.

Subset levels (Au and Beck 2001) follow the limit state's values into the tail. A sample with
inflated variance ignores those values, and so finds the regions to which they do not lead.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from reliability.arrays import Array, Mask
from reliability.methods.normals import normal_points
from reliability.methods.rare.chains import Chains
from reliability.methods.space import Space

# The share of a subset level that seeds the next: the usual choice of Au and Beck.
_KEPT_PER_LEVEL = 0.1
# A level needs this many points, and more in many variables, for its mean to lead anywhere.
_LEAST_POPULATION, _POPULATION_PER_VARIABLE = 500, 20
# A branch only has to be located, but there may be dozens.
_BRANCH_POPULATION, _BRANCH_POPULATION_PER_VARIABLE = 1500, 15
# Moves of each chain between levels: at least, and where many levels or branches are to be run.
_LEAST_MOVES, _FEW_MOVES = 2, 4
# Numbers that a population, and one block of an inflated sample, may hold: 32 and 4 MB.
MOST_NUMBERS, _BLOCK_NUMBERS = 4_000_000, 500_000

# Importance weights underflow not far below this.
_LEAST_LOG_P = -660.0
# No design asks for less (2e-22), and hundreds of levels may follow, so those are made cheap.
_LEAST_LOG_P_OF_USE = -50.0
# A chain with a shorter step is stuck on a plateau or a point.
_LEAST_STEP = 1e-12
# A branch so much rarer (1e-7) than the whole cannot move it, however rough both figures are.
_NEGLIGIBLE_LOG_SHARE = 16.0

# One unit-variance component serves the thresholds within about this much of its own index.
_REGION_SPACING = 0.8

# The spreads of the inflated sample run from a little over one to where the deepest region is
# this many of them away. Where its depth is unknown, the deepest index of any use is assumed.
_SPREAD_COUNT, _LEAST_SPREAD, _LEAST_TOP_SPREAD = 16, 1.3, 2.5
_SPREADS_TO_REGION, _UNKNOWN_BETA = 1.5, 24.0
# In many variables the centre is a rare place too.
NARROW_SPREADS = (0.2, 0.4, 0.7)
# Of a long inflated sample, about so many points are kept for each threshold; a few of each block.
_KEPT_CANDIDATES, _LEAST_KEPT_PER_BLOCK = 4096, 8

# Where only the inflated sample found a region, chains from its points stand in for the levels.
_SETTLING_CHAINS, _SETTLING_CHAINS_PER_VARIABLE, _SETTLING_MOVES = 200, 4, 200
# Such a region may be far smaller than the half-space at its distance: a thousand times is assumed.
_LOG_SMALLNESS = 7.0
# Points that stand for each branch when the mixture's coverage is judged.
_OUTLIERS_PER_BRANCH = 32


@dataclass(frozen=True, eq=False)
class RareRegion:
    """The rare side of one threshold, ``side * rank < limit``, and the points known in it."""

    index: int
    side: float
    limit: float
    log_p: float
    """A rough log-probability; where in doubt, too low."""
    typical: Array
    """Points spread about as the probability is."""
    outliers: Array
    """Points that stand for parts found in any other way, whatever their probability."""
    candidates: Array
    """Points of the inflated sample that have not been followed up yet."""
    branch_samples: Sequence[Array]
    """For each branch of the limit state, points spread as that branch's probability is."""

    @cached_property
    def beta(self) -> float:
        return _rough_beta(self.log_p)

    def holds(self, rank: Array) -> Mask:
        return self.side * rank < self.limit


@dataclass(frozen=True, eq=False)
class Exploration:
    sides: Array
    """For each threshold, 1 if failing is the rare side and -1 if surviving is."""
    reached: Mask
    """For each threshold, whether any point of the rare side is known."""
    regions: Sequence[RareRegion]
    crude_samples: int


class _ConditionalSample(NamedTuple):
    log_p: float
    population: Array
    inside: Mask | None = None

    @property
    def points(self) -> Array:
        """Picked when asked for, as most thresholds are served by a neighbour's region."""
        return self.population if self.inside is None else self.population.compress(self.inside, 1)


def _rough_beta(log_p: float) -> float:
    return max(-float(special.ndtri_exp(min(log_p, 0.0))), 0.0)


def _population(dimension: int) -> int:
    return max(_LEAST_POPULATION, _POPULATION_PER_VARIABLE * dimension)


def explore(space: Space, rng: np.random.Generator, effort: int, inflated: int) -> Exploration:
    """Look for the rare sides, with so many ``inflated`` samples and as many plain ones if needed.

    ``effort`` multiplies the population of the subset levels, and lengthens their chains.
    """
    d = space.dimension
    thresholds = space.limit_state.thresholds
    u = normal_points(rng, d, min(effort * _population(d), MOST_NUMBERS // d))
    rank = space.rank(u)
    sides = np.where(2 * np.sort(rank).searchsorted(thresholds) > len(rank), -1.0, 1.0)
    # A rank equal to the threshold survives.
    limits = np.where(sides > 0, thresholds, np.nextafter(-thresholds, np.inf))

    found: dict[int, _ConditionalSample] = {}
    for side in np.unique(sides):
        pending = {int(i): float(limits[i]) for i in np.flatnonzero(sides == side)}
        moves = _LEAST_MOVES + effort // 2
        found |= _subset_levels(Chains(space, rng, side), u, side * rank, pending, moves)
    branches = explore_branches(space, rng, u) if sides[0] > 0 else []
    if branches and not found:
        found[0] = max(branches, key=lambda branch: branch.log_p)

    complete = len(found) == len(thresholds)
    deepest = _rough_beta(min(s.log_p for s in found.values())) if complete else _UNKNOWN_BETA
    spreads = [inflated_spreads(space, deepest, inflated)] + [np.ones(inflated)] * (not complete)
    drawn = [_scaled_sample(space, rng, each, sides, limits) for each in spreads]
    wide, wide_rank = (np.hstack(part) for part in zip(*drawn, strict=True))

    reached = np.zeros(len(thresholds), dtype=bool)
    regions: list[RareRegion] = []
    for index in np.argsort(limits).tolist():  # on each side, from the rarest
        side, limit, sample = float(sides[index]), float(limits[index]), found.get(index)
        if sample and _is_served(sample, side, regions):
            reached[index] = True
            continue
        candidates = wide.compress(side * wide_rank < limit, axis=1)
        if sample or candidates.size:
            reached[index] = True
            sample = sample or _from_candidates(Chains(space, rng, side), candidates, limit)
            others = [b.points for b in branches if b.log_p > sample.log_p - _NEGLIGIBLE_LOG_SHARE]
            outliers = np.hstack([u[:, :0], *(x[:, :_OUTLIERS_PER_BRANCH] for x in others)])
            known = sample.points, outliers, candidates, others
            regions.append(RareRegion(index, side, limit, sample.log_p, *known))
    return Exploration(sides, reached, regions, len(rank) + inflated * (not complete))


def inflated_spreads(space: Space, deepest_beta: float, count: int) -> Array:
    """A standard deviation for each point of the inflated sample."""
    top = max(_LEAST_TOP_SPREAD, deepest_beta / _SPREADS_TO_REGION)
    spreads = np.geomspace(_LEAST_SPREAD, top, _SPREAD_COUNT)
    if not space.limit_state.monotone:
        spreads = np.append(spreads, NARROW_SPREADS)
    return np.tile(spreads, count // len(spreads))


def _is_served(sample: _ConditionalSample, side: float, regions: Sequence[RareRegion]) -> bool:
    deeper = next((region for region in reversed(regions) if region.side == side), None)
    return deeper is not None and 0 <= deeper.beta - _rough_beta(sample.log_p) < _REGION_SPACING


def _from_candidates(chains: Chains, candidates: Array, limit: float) -> _ConditionalSample:
    count = max(_SETTLING_CHAINS, _SETTLING_CHAINS_PER_VARIABLE * len(candidates))
    starts = candidates[:, chains.rng.integers(candidates.shape[1], size=count)]
    points = chains.settle(starts, limit, _SETTLING_MOVES)
    half_space = float(special.log_ndtr(-np.linalg.norm(points, axis=0).min()))
    return _ConditionalSample(max(half_space - _LOG_SMALLNESS, _LEAST_LOG_P), points)


def explore_branches(space: Space, rng: np.random.Generator, u: Array) -> list[_ConditionalSample]:
    """Subset levels along each branch, down to where the whole limit state fails."""
    u = u[:, : max(_BRANCH_POPULATION, _BRANCH_POPULATION_PER_VARIABLE * len(u))]
    found = []
    for function in space.limit_state.branches:
        branch = Space(replace(space.limit_state, function=function), space.physical, len(u))
        levels = _subset_levels(Chains(branch, rng, 1.0), u, branch.rank(u), {0: 0.0}, _FEW_MOVES)
        space.evaluations += branch.evaluations
        for level in levels.values():
            if (failing := level.points[:, space.rank(level.points) < 0]).size:
                found.append(_ConditionalSample(level.log_p, failing))
    return found


def _subset_levels(
    chains: Chains, u: Array, depth: Array, pending: dict[int, float], moves: int
) -> dict[int, _ConditionalSample]:
    """For each limit that the levels reach, a sample below it."""
    found = {}
    log_p = 0.0
    while pending:
        count = len(depth)
        kept = int(count * _KEPT_PER_LEVEL)
        level = float(np.partition(depth, kept)[kept])
        below = np.flatnonzero(depth < level)
        last = not len(below) or log_p < _LEAST_LOG_P or chains.step < _LEAST_STEP
        for index, limit in list(pending.items()):
            if (limit > level or last) and (hits := np.count_nonzero(inside := depth < limit)):
                found[index] = _ConditionalSample(log_p + math.log(hits / count), u, inside)
                del pending[index]
        if last or not pending:
            break
        log_p += math.log(len(below) / count)
        if log_p < _LEAST_LOG_P_OF_USE:
            count, moves = min(count, _population(len(u))), min(moves, _FEW_MOVES)
        seeds = below[np.arange(count) % len(below)]
        u, depth = chains.mix(u.take(seeds, axis=1), depth[seeds], level, moves)
    return found


def _scaled_sample(
    space: Space, rng: np.random.Generator, spreads: Array, sides: Array, limits: Array
) -> tuple[Array, Array]:
    """Sample with a spread for each point. Keep some on the rare side of every threshold."""
    block = max(_BLOCK_NUMBERS // space.dimension, 1)
    points, ranks = [], []
    for part in np.split(spreads, range(block, len(spreads), block)):
        u = normal_points(rng, space.dimension, len(part))
        u *= part
        rank = space.rank(u)
        if len(spreads) > block:
            share = max(_KEPT_CANDIDATES * block // len(spreads), _LEAST_KEPT_PER_BLOCK)
            rare = []
            for side, limit in zip(sides, limits, strict=True):
                inside = np.flatnonzero(side * rank < limit)
                # The least inflated points are the most typical, but the fewest.
                rare += [inside[:share], inside[np.argsort(part[inside], kind="stable")[:share]]]
            keep = np.unique(np.concatenate(rare))
            u, rank = u[:, keep], rank[keep]
        points.append(u)
        ranks.append(rank)
    return np.hstack(points), np.concatenate(ranks)
