"""Builds a mixture that leaves no known point of a rare side with a heavy weight.

A point's *load* is its importance weight over the side's probability, when every component has a
share of one. Around the design point of a half-space the load stays below 2.5 beta. A far greater
load marks a region that the mixture would sample too seldom.
"""

import math
from collections.abc import Sequence
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from reliability.arrays import Array, Mask
from reliability.methods.design_points import descend
from reliability.methods.rare.chains import Chains
from reliability.methods.rare.explore import Rung
from reliability.methods.rare.mixture import Component, density_ratio, fit, log_ratios
from reliability.methods.space import Space

_MOST_COMPONENTS = 400
_MOST_ROUNDS = 24
_SEEDS_PER_RUNG = 48
_MOST_LOCAL_FITS = 8
_MILD = 3.0
_POOL = 10_000
_FEW = 8  # variables: so few that one look for further regions of a monotone model finds them all

# Defensive shares: the standard normal bounds every weight, and a wide one keeps looking.
_STANDARD_SHARE = 0.08
_WIDE_SHARE = 0.04


class Mixture(NamedTuple):
    components: list[Component]
    shares: Array


class _Seed(NamedTuple):
    rung: Rung
    point: Array


def cover(space: Space, rungs: list[Rung], rng: np.random.Generator, *, first: bool) -> Mixture:
    """The mixture for these rungs. Their suspects are followed up and become scouts."""
    builder = _Builder(space, rungs, rng)
    for rung in rungs:
        builder.add(fit(rung.cloud))
        for cloud in rung.branch_clouds:
            if np.mean(builder.overload(rung, cloud) > 0) > 0.02 or len(fit(cloud)) > 1:
                builder.add(fit(cloud))
    for round_ in range(_MOST_ROUNDS):
        before = len(builder.components)
        if round_ == 0 or not space.limit_state.monotone or space.dimension > _FEW:
            builder.scout(recentre=first and round_ == 0)
        builder.repair()
        if not before < len(builder.components) <= _MOST_COMPONENTS:
            break
    shares = _allocate(builder.components, rungs)
    shares *= 1 - _STANDARD_SHARE - _WIDE_SHARE
    shares[0] += _STANDARD_SHARE
    deepest = max((rung.beta for rung in rungs), default=0.0)
    wide = Component(np.zeros(space.dimension), max(2.0, deepest / 2))
    return Mixture([*builder.components, wide], np.append(shares, _WIDE_SHARE))


class _Builder:
    def __init__(self, space: Space, rungs: list[Rung], rng: np.random.Generator) -> None:
        self.space = space
        self.rungs = rungs
        self.rng = rng
        self.components = [Component(np.zeros(space.dimension))]

    def overload(self, rung: Rung, u: Array, components: Sequence[Component] = ()) -> Array:
        """The log of each point's load over the load allowed; above zero is uncovered."""
        components = components or self.components
        ratio = density_ratio(components, np.ones(len(components)), u)
        return -np.log(ratio) - rung.log_p - math.log(15 * max(rung.beta, 2.0))

    def add(self, candidates: list[Component]) -> None:
        units = np.array([c.mean for c in self.components if c.is_unit])
        for new in candidates:
            if not new.is_unit or np.square(units - new.mean).sum(axis=1).min() > 0.3**2:
                self.components.append(new)

    def scout(self, *, recentre: bool) -> None:
        """Bring uncovered suspects in from the far tail, to where their regions matter.

        With ``recentre``, design points replace the means of the clouds, which are noisy.
        """
        if self.space.limit_state.monotone:
            seeds = self._suspects(max(8, 2 * self.space.dimension))
            means = [_Seed(rung, rung.cloud.mean(axis=1)) for rung in self.rungs if recentre]
            points, converged = self._descend(means + seeds)
            if recentre and converged[: len(means)].all():
                self.components[1:] = [c for c in self.components[1:] if not c.is_unit]
                self.add([Component(point) for point in points.T[: len(means)]])
            points, converged = points[:, len(means) :], converged[len(means) :]
            self._add_design_points(
                [_Seed(s.rung, u) for s, u in zip(seeds, points.T, strict=True)], points, converged
            )
        else:
            seeds = self._suspects(max(96, 384 // max(len(self.rungs), 1)))
            points, converged = self._starts(seeds), np.zeros(len(seeds), dtype=bool)
        if not converged.all():
            points[:, ~converged] = self._settle(list(compress(seeds, ~converged)), 1, 150)
        for rung in self.rungs:
            mine = np.array([seed.rung is rung for seed in seeds], dtype=bool)
            rung.scouts = np.hstack([rung.scouts, points[:, mine]])

    def _suspects(self, wanted: int) -> list[_Seed]:
        seeds = []
        for rung in self.rungs:
            pool = rung.suspects[:, :_POOL]
            if not self.space.limit_state.monotone or self.space.dimension > _FEW:
                pool = self._pull_in(rung, pool)
            # A far point looks better covered than its region is: by any wide component, and the
            # more so among many regions. Half of the picks are the heaviest, half are random.
            units = [component for component in self.components if component.is_unit]
            crowd = math.log(max(len(units) / len(self.rungs) / 4, 1.0))
            overload = self.overload(rung, pool, units) + crowd
            order = np.argsort(-overload, kind="stable")[: np.count_nonzero(overload > 0)]
            order[wanted // 2 :].sort()
            uncovered = pool[:, order]
            seeds += [_Seed(rung, point) for point in uncovered.T[:wanted]]
            rung.suspects = np.hstack([uncovered[:, wanted:], rung.suspects[:, _POOL:]])
        return seeds

    def _pull_in(self, rung: Rung, u: Array) -> Array:
        """Move points towards the origin while they stay inside.

        A far point often lies in several regions, and would pass as covered if any one of them is.
        """
        inner, outer = np.zeros(u.shape[1]), np.ones(u.shape[1])
        for _ in range(6):
            middle = (inner + outer) / 2
            inside = rung.side * self.space.rank(u * middle) < rung.limit
            inner, outer = np.where(inside, inner, middle), np.where(inside, middle, outer)
        return u * outer

    def _add_design_points(self, seeds: list[_Seed], points: Array, converged: Mask) -> None:
        """Add each seed's design point, unless an earlier one has covered that seed."""
        starts = self._starts(seeds)
        for rung in self.rungs:
            mine = np.flatnonzero(converged & np.array([s.rung is rung for s in seeds], dtype=bool))
            while len(mine := mine[self.overload(rung, starts[:, mine]) > 0]):
                self.add([Component(points[:, mine[0]].copy())])
                mine = mine[1:]

    def repair(self) -> None:
        """Add components for uncovered points: design points, or else local fits."""
        seeds = [_Seed(rung, point) for rung in self.rungs for point in self._seeds(rung)]
        if not seeds:
            return
        self._add_design_points(seeds, *self._descend(seeds))
        # A mild excess is the tail of a known region, which more samples serve better than a fit.
        stubborn = list(
            islice((seed for seed in seeds if self._excess(seed) > _MILD), _MOST_LOCAL_FITS)
        )
        if stubborn:
            copies = max(160, 8 * self.space.dimension)
            clouds = np.split(self._settle(stubborn, copies, 60), len(stubborn), axis=1)
            for seed, cloud in zip(stubborn, clouds, strict=True):
                if self._excess(seed) > _MILD:
                    # A chain that drifted back into covered ground has nothing to add.
                    fitted = fit(cloud)
                    gain = self.overload(seed.rung, cloud) - self.overload(
                        seed.rung, cloud, [*self.components, *fitted]
                    )
                    if np.median(gain) > _MILD:
                        self.add(fitted)
                    # The chain's points stand for the region better than the one they left.
                    scouts = seed.rung.scouts
                    others = scouts[:, (scouts != seed.point[:, None]).any(axis=0)]
                    seed.rung.scouts = np.hstack([others, cloud[:, :4]])

    def _excess(self, seed: _Seed) -> float:
        return float(self.overload(seed.rung, seed.point[:, None])[0])

    def _seeds(self, rung: Rung) -> list[Array]:
        """Uncovered points in unlike directions, the heaviest first."""
        points = np.hstack([rung.cloud, rung.scouts])
        overload = self.overload(rung, points)
        in_cloud = overload[: rung.cloud.shape[1]]
        if np.count_nonzero(in_cloud > 0) < 0.02 * len(in_cloud):
            in_cloud[:] = 0
        directions = points / np.maximum(np.linalg.norm(points, axis=0), 1e-300)
        seeds: list[Array] = []
        while len(seeds) < _SEEDS_PER_RUNG and overload.max() > 0:
            heaviest = overload.argmax()
            seeds.append(points[:, heaviest])
            overload[directions[:, heaviest] @ directions > 0.9] = 0
            overload[heaviest] = 0
        return seeds

    def _starts(self, seeds: list[_Seed]) -> Array:
        return np.reshape([seed.point for seed in seeds], (-1, self.space.dimension)).T

    def _descend(self, seeds: list[_Seed]) -> tuple[Array, Mask]:
        thresholds = self.space.limit_state.thresholds[[seed.rung.index for seed in seeds]]
        return descend(self.space, self._starts(seeds), thresholds, iterations=20, tolerance=0.01)

    def _settle(self, seeds: list[_Seed], copies: int, moves: int) -> Array:
        starts = np.repeat(self._starts(seeds), copies, axis=1)
        sides = np.repeat([seed.rung.side for seed in seeds], copies)
        limits = np.repeat([seed.rung.limit for seed in seeds], copies)
        return Chains(self.space, self.rng, sides).settle(starts, limits, moves)


def _allocate(components: list[Component], rungs: list[Rung]) -> Array:
    """Shares that lower the largest variance among the rungs, judged on their known points."""
    shares = np.full(len(components), 1 / len(components))
    if not rungs:
        return shares
    parts = [(rung.cloud[:, :2000], rung.scouts) for rung in rungs]
    sizes = [cloud.shape[1] + scouts.shape[1] for cloud, scouts in parts]
    owner = np.repeat(np.arange(len(rungs)), sizes)
    mass = np.concatenate(
        [
            np.full(points.shape[1], total / max(points.shape[1], 1))
            for part in parts
            for points, total in zip(part, (1.0, 0.1), strict=True)
        ]
    )
    ratios = log_ratios(components, np.hstack([points for part in parts for points in part]))
    top = ratios.max(axis=0)
    ratios = np.exp(np.maximum(ratios - top, -100.0))
    # A few points that nothing covers must not take every sample.
    load = np.exp(np.clip(-top - np.array([rung.log_p for rung in rungs])[owner], -100.0, 9.0))
    for _ in range(8):
        density = shares @ ratios
        terms = mass * load / density
        variances = np.bincount(owner, terms)
        urgency = np.square(variances / variances.max())
        shares = shares * np.sqrt(ratios @ (urgency[owner] * terms / density))
        shares = np.maximum(shares / shares.sum(), 0.05 / len(shares))
    return np.asarray(shares / shares.sum())
