"""Builds a mixture that leaves no known point of a rare side with a heavy weight.

A point's *relative weight* is its importance weight over the side's probability, when every
component has a share of one. Around the design point of a half-space it stays below 2.5 beta. A
point is *uncovered* where it is far greater: the mixture would sample that part too seldom.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, compress, islice
from typing import NamedTuple

import numpy as np

from reliability.arrays import TINY, Array, Mask
from reliability.methods.design_points import descend
from reliability.methods.rare.chains import Chains
from reliability.methods.rare.explore import RareRegion
from reliability.methods.rare.fitting import fit_components
from reliability.methods.rare.mixture import Component, Mixture, mixture_weights
from reliability.methods.rare.shares import allocate_shares
from reliability.methods.space import Space

# The relative weight allowed, as a multiple of beta: six times a half-space's. Small betas count
# as the least one.
_WEIGHT_PER_BETA, _LEAST_BETA = 15, 2.0
# Up to this log excess a point is in the tail of a known part, which more samples serve better
# than a fit.
_MILD_EXCESS = 3.0
# So small a share of uncovered typical points is that tail, too.
_TOLERATED_SHARE = 0.02

# Limits on the cost, for margins with very many parts.
_MOST_COMPONENTS, _MOST_ROUNDS, _SEEDS_PER_REGION, _POOL = 400, 24, 48, 10_000
MOST_LOCAL_FITS = 8
# Points times components: more of them are weighed a region at a time.
_MOST_AT_ONCE = 200_000
# Unit components nearer than this, and seeds whose directions have a greater cosine, are alike.
_SAME_PLACE, _SAME_DIRECTION = 0.3, 0.9

# In so few variables, one look for further parts of a monotone model finds them all.
_FEW_VARIABLES = 8
# Its parts are few, so one is given a component from this log excess on. A part with a hundredth
# of the probability is otherwise hit so seldom that the interval is often too narrow.
_FAINT_EXCESS = -2.0
# Candidates followed in a round. A monotone model has at most two parts for each variable; of
# another, so many for each region, and so many in all if there are few regions.
_LEAST_CANDIDATES, _CANDIDATES_PER_REGION, _CANDIDATES_IN_ALL = 8, 96, 384
# With more unit components than this for each region, their sum flatters a far point.
_UNCROWDED = 4
# Bisections towards the origin: they end within 2 % of the boundary.
_BISECTIONS = 6

# A component need not sit exactly on its design point.
_SEARCH_ITERATIONS, SEARCH_TOLERANCE = 20, 0.01
# Moves that bring a candidate in from the far tail, and that spread the chains of a local fit.
_CANDIDATE_MOVES, _FIT_MOVES = 150, 60
# The chains of a local fit, and how many of their ends then stand for that part.
_FIT_CHAINS, _FIT_CHAINS_PER_VARIABLE, _OUTLIERS_PER_FIT = 160, 8, 4

# Defensive shares (Hesterberg 1995): the standard normal bounds every weight, and a wide one keeps
# looking. The deepest region lies two of its standard deviations out.
STANDARD_SHARE, WIDE_SHARE = 0.08, 0.04
LEAST_WIDE_SPREAD = 2.0


class _Seed(NamedTuple):
    """A point, and the position of its region."""

    region: int
    point: Array


def build_proposal(
    space: Space, regions: Sequence[RareRegion], rng: np.random.Generator, *, first: bool
) -> tuple[Mixture, Sequence[RareRegion]]:
    """The mixture, and the regions with the candidates that were followed up as outliers."""
    builder = ProposalBuilder(space, regions, rng)
    for region in regions:
        builder.add(fit_components(region.typical))
        for points in region.branch_samples:
            fitted = fit_components(points)
            if np.mean(builder.excess(region, points) > 0) > _TOLERATED_SHARE or len(fitted) > 1:
                builder.add(fitted)
    for round_ in range(_MOST_ROUNDS):
        before = len(builder.components)
        if round_ == 0 or builder.parts_can_hide:
            builder.follow_candidates(recentre=first and round_ == 0)
        builder.cover_known_points()
        if not before < len(builder.components) <= _MOST_COMPONENTS:
            break
    shares = allocate_shares(builder.components, builder.regions, builder.indices)
    shares *= 1 - STANDARD_SHARE - WIDE_SHARE
    shares[0] += STANDARD_SHARE
    deepest = max((region.beta for region in regions), default=0.0)
    wide = Component(np.zeros(space.dimension), max(LEAST_WIDE_SPREAD, deepest / 2))
    return Mixture([*builder.components, wide], np.append(shares, WIDE_SHARE)), builder.regions


def _log_allowed(region: RareRegion) -> float:
    return region.log_p + math.log(_WEIGHT_PER_BETA * max(region.beta, _LEAST_BETA))


class ProposalBuilder:
    """The working state of `build_proposal`."""

    def __init__(
        self, space: Space, regions: Sequence[RareRegion], rng: np.random.Generator
    ) -> None:
        self.space = space
        self.regions = list(regions)
        self.rng = rng
        self.components = [Component(np.zeros(space.dimension))]
        self.indices: Array | None = None
        """The distance of each region's design point, once all are known."""
        self.parts_can_hide = not space.limit_state.monotone or space.dimension > _FEW_VARIABLES
        self.least_excess = 0.0 if self.parts_can_hide else _FAINT_EXCESS

    def excess(self, region: RareRegion, u: Array, components: Sequence[Component] = ()) -> Array:
        """The log of each point's relative weight over that allowed; above zero is uncovered."""
        components = components or self.components
        weights = mixture_weights(components, np.ones(len(components)), u)
        return np.log(weights) - _log_allowed(region)

    def excesses(self, pools: Sequence[Array], components: Sequence[Component] = ()) -> list[Array]:
        """`excess` for some points of each region, in one pass where they are few."""
        components, ends = components or self.components, [*accumulate(u.shape[1] for u in pools)]
        if not pools or ends[-1] * len(components) > _MOST_AT_ONCE:
            return [
                self.excess(*each, components) for each in zip(self.regions, pools, strict=True)
            ]
        logs = np.log(mixture_weights(components, np.ones(len(components)), np.hstack(pools)))
        spans = zip(self.regions, [0, *ends], ends, strict=False)
        return [logs[start:end] - _log_allowed(region) for region, start, end in spans]

    def add(self, fitted: Sequence[Component]) -> None:
        means = np.array([each.mean for each in fitted]).reshape(-1, self.space.dimension)
        is_new = self._are_new(means.T)
        self.components += [
            c for c, new in zip(fitted, is_new, strict=True) if new or not c.is_unit
        ]

    def _are_new(self, points: Array) -> Mask:
        """Whether each is apart from every unit component."""
        units = np.array([c.mean for c in self.components if c.is_unit])
        nearest = (np.square(units).sum(axis=1)[:, None] - 2 * units @ points).min(axis=0)
        return np.asarray(nearest + np.square(points).sum(axis=0) > _SAME_PLACE**2)

    def follow_candidates(self, *, recentre: bool) -> None:
        """Bring uncovered candidates in from the far tail, to where their parts matter.

        With ``recentre``, design points replace the means of the typical points, which are noisy.
        """
        if self.space.limit_state.monotone:
            seeds = self._take_candidates(max(_LEAST_CANDIDATES, 2 * self.space.dimension))
            means = [_Seed(i, r.typical.mean(axis=1)) for i, r in enumerate(self.regions)]
            means = means if recentre else []
            points, converged = self._descend(means + seeds)
            if recentre and converged[: len(means)].all():
                self.components[1:] = [c for c in self.components[1:] if not c.is_unit]
                self.add([Component(point) for point in points.T[: len(means)]])
                self.indices = np.linalg.norm(points[:, : len(means)], axis=0)
            points, converged = points[:, len(means) :], converged[len(means) :]
            moved = [_Seed(seed.region, u) for seed, u in zip(seeds, points.T, strict=True)]
            self._add_design_points(moved, points, converged)
        else:
            wanted = max(_CANDIDATES_PER_REGION, _CANDIDATES_IN_ALL // max(len(self.regions), 1))
            seeds = self._take_candidates(wanted)
            points, converged = self._starts(seeds), np.zeros(len(seeds), dtype=bool)
        if not converged.all():
            lost = list(compress(seeds, ~converged))
            points[:, ~converged] = self._settle(lost, 1, _CANDIDATE_MOVES)
        owners = np.array([seed.region for seed in seeds])
        self.regions = [
            replace(region, outliers=np.hstack([region.outliers, points[:, owners == i]]))
            for i, region in enumerate(self.regions)
        ]

    def _take_candidates(self, wanted: int) -> list[_Seed]:
        seeds = []
        # A far point looks better covered than its part is: by any wide component, and the more
        # so among many parts.
        units = [component for component in self.components if component.is_unit]
        pools = [region.candidates[:, :_POOL] for region in self.regions]
        if self.parts_can_hide:
            pools = [
                pull_inwards(self.space, *each) for each in zip(self.regions, pools, strict=True)
            ]
        for i, excess in enumerate(self.excesses(pools, units)):
            region, pool = self.regions[i], pools[i]
            excess += math.log(max(len(units) / len(self.regions) / _UNCROWDED, 1.0))
            order = np.flatnonzero(excess > self.least_excess)
            order = order[np.argsort(-excess[order], kind="stable")]
            order[wanted // 2 :].sort()  # half of the picks are the heaviest, half are random
            uncovered = pool[:, order]
            seeds += [_Seed(i, point) for point in uncovered.T[:wanted]]
            left = np.hstack([uncovered[:, wanted:], region.candidates[:, _POOL:]])
            self.regions[i] = replace(region, candidates=left)
        return seeds

    def _add_design_points(self, seeds: list[_Seed], points: Array, converged: Mask) -> None:
        """Add each seed's design point, unless an earlier one has covered that seed."""
        starts, owners = self._starts(seeds), np.array([seed.region for seed in seeds])
        wanted = converged & self._are_new(points)
        for i, region in enumerate(self.regions):
            mine = np.flatnonzero(wanted & (owners == i))
            while len(mine):
                if len(mine := mine[self.excess(region, starts[:, mine]) > self.least_excess]):
                    self.add([Component(points[:, mine[0]].copy())])
                    mine = mine[self._are_new(points[:, mine])]

    def cover_known_points(self) -> None:
        """Add components for uncovered points: design points, or else local fits."""
        pools = [np.hstack([region.typical, region.outliers]) for region in self.regions]
        found = map(self._uncovered, self.regions, pools, self.excesses(pools))
        seeds = [_Seed(i, u) for i, points in enumerate(found) for u in points]
        if not seeds:
            return
        self._add_design_points(seeds, *self._descend(seeds))
        if left := list(islice(filter(self._needs_a_fit, seeds), MOST_LOCAL_FITS)):
            copies = max(_FIT_CHAINS, _FIT_CHAINS_PER_VARIABLE * self.space.dimension)
            samples = np.split(self._settle(left, copies, _FIT_MOVES), len(left), axis=1)
            for seed, points in zip(left, samples, strict=True):
                if self._needs_a_fit(seed):
                    self._fit_locally(seed, points)

    def _needs_a_fit(self, seed: _Seed) -> bool:
        return bool(self.excess(self.regions[seed.region], seed.point[:, None])[0] > _MILD_EXCESS)

    def _fit_locally(self, seed: _Seed, points: Array) -> None:
        region, fitted = self.regions[seed.region], fit_components(points)
        after = self.excess(region, points, [*self.components, *fitted])
        # A chain that drifted back into covered ground has nothing to add.
        if np.median(self.excess(region, points) - after) > _MILD_EXCESS:
            self.add(fitted)
        # The chains' points stand for the part better than the one that they left.
        others = region.outliers[:, (region.outliers != seed.point[:, None]).any(axis=0)]
        outliers = np.hstack([others, points[:, :_OUTLIERS_PER_FIT]])
        self.regions[seed.region] = replace(region, outliers=outliers)

    def _uncovered(self, region: RareRegion, points: Array, excess: Array) -> list[Array]:
        """Of its typical points and outliers: uncovered ones in unlike directions, by weight."""
        of_typical = excess[: region.typical.shape[1]]
        if np.count_nonzero(of_typical > 0) < _TOLERATED_SHARE * len(of_typical):
            of_typical[:] = 0
        if not excess.max() > 0:
            return []
        directions = points / np.maximum(np.linalg.norm(points, axis=0), TINY)
        chosen: list[Array] = []
        while len(chosen) < _SEEDS_PER_REGION and excess.max() > 0:
            heaviest = excess.argmax()
            chosen.append(points[:, heaviest])
            excess[directions[:, heaviest] @ directions > _SAME_DIRECTION] = 0
            excess[heaviest] = 0
        return chosen

    def _starts(self, seeds: list[_Seed]) -> Array:
        return np.reshape([seed.point for seed in seeds], (-1, self.space.dimension)).T

    def _descend(self, seeds: list[_Seed]) -> tuple[Array, Mask]:
        indices = [self.regions[seed.region].index for seed in seeds]
        sides = np.array([self.regions[seed.region].side for seed in seeds])
        return descend(
            self.space.margin,
            self._starts(seeds),
            self.space.limit_state.thresholds[indices],
            iterations=_SEARCH_ITERATIONS,
            tolerance=SEARCH_TOLERANCE,
            sides=sides if self.space.limit_state.monotone else None,
        )

    def _settle(self, seeds: list[_Seed], copies: int, moves: int) -> Array:
        starts = np.repeat(self._starts(seeds), copies, axis=1)
        sides = np.repeat([self.regions[seed.region].side for seed in seeds], copies)
        limits = np.repeat([self.regions[seed.region].limit for seed in seeds], copies)
        return Chains(self.space, self.rng, sides).settle(starts, limits, moves)


def pull_inwards(space: Space, region: RareRegion, u: Array) -> Array:
    """Move points towards the origin while they stay inside.

    A far point often lies in several parts, and would pass as covered if any one of them is.
    """
    inner, outer = np.zeros(u.shape[1]), np.ones(u.shape[1])
    for _ in range(_BISECTIONS):
        middle = (inner + outer) / 2
        inside = region.holds(space.rank(u * middle))
        inner, outer = np.where(inside, inner, middle), np.where(inside, middle, outer)
    return u * outer
