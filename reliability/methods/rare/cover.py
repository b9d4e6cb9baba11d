"""Builds a mixture that leaves no known point of a rare side with a heavy weight.

A point's *load* is its importance weight over the side's probability, when every component has a
share of one. Around the design point of a half-space the load stays below 2.5 beta. A far greater
load marks a region that the mixture would sample too seldom.
"""

import math
from typing import NamedTuple

import numpy as np

from reliability.arrays import Array
from reliability.methods.design_points import descend
from reliability.methods.rare.chains import Chains
from reliability.methods.rare.explore import Rung
from reliability.methods.rare.mixture import Component, fit, log_ratios, log_weights
from reliability.methods.space import Space

_MOST_COMPONENTS = 400
_MOST_ROUNDS = 12
_SEEDS_PER_RUNG = 48
_MOST_LOCAL_FITS = 8

# Defensive shares: the standard normal bounds every weight, and a wide one keeps looking.
_STANDARD_SHARE = 0.08
_WIDE_SHARE = 0.04


class Mixture(NamedTuple):
    components: list[Component]
    shares: Array


class _Seed(NamedTuple):
    rung: Rung
    point: Array


def cover(space: Space, rungs: list[Rung], rng: np.random.Generator) -> Mixture:
    """The mixture for these rungs. Their suspects are followed up and become scouts."""
    builder = _Builder(space, rungs, rng)
    for rung in rungs:
        builder.add(fit(rung.cloud))
    for round_ in range(_MOST_ROUNDS):
        if round_ == 0 or not space.limit_state.monotone or space.dimension > 8:
            builder.scout()
        if len(builder.components) > _MOST_COMPONENTS or not builder.repair():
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

    def overload(self, rung: Rung, u: Array) -> Array:
        """The log of each point's load over the load allowed; above zero is uncovered."""
        log_load = log_weights(self.components, np.ones(len(self.components)), u) - rung.log_p
        return log_load - math.log(15 * max(rung.beta, 2.0))

    def add(self, candidates: list[Component]) -> None:
        units = np.array([c.mean for c in self.components if c.is_unit])
        for new in candidates:
            if not new.is_unit or np.square(units - new.mean).sum(axis=1).min() > 0.3**2:
                self.components.append(new)

    def scout(self) -> None:
        """Bring uncovered suspects in from the far tail, to where their regions matter."""
        monotone = self.space.limit_state.monotone
        wanted = (
            max(8, 2 * self.space.dimension) if monotone else max(96, 384 // (len(self.rungs) or 1))
        )
        seeds = []
        for rung in self.rungs:
            pool = rung.suspects[:, :4096]
            uncovered = pool[:, self.overload(rung, pool) > 0]
            seeds += [_Seed(rung, point) for point in uncovered.T[:wanted]]
            rung.suspects = np.hstack([uncovered[:, wanted:], rung.suspects[:, 4096:]])
        if not seeds:
            return
        points = np.array([seed.point for seed in seeds]).T
        unsettled = np.arange(len(seeds))
        if monotone:
            found, converged = self._descend(seeds)
            points[:, converged] = found[:, converged]
            unsettled = unsettled[~converged]
        if len(unsettled):
            points[:, unsettled] = self._settle([seeds[i] for i in unsettled], 1, 150)
        for rung in self.rungs:
            rung.scouts = np.hstack([rung.scouts, points[:, [seed.rung is rung for seed in seeds]]])

    def repair(self) -> bool:
        """Add components for uncovered points: design points, or else local fits."""
        seeds = [_Seed(rung, point) for rung in self.rungs for point in self._seeds(rung)]
        if not seeds:
            return False
        before = len(self.components)
        points, converged = self._descend(seeds)
        for seed, point in zip(
            seeds, points.T * np.where(converged, 1, np.nan)[:, None], strict=True
        ):
            if np.isfinite(point).all() and self._is_uncovered(seed):
                self.add([Component(point)])
        stubborn = [seed for seed in seeds if self._is_uncovered(seed)][:_MOST_LOCAL_FITS]
        if stubborn:
            copies = max(160, 8 * self.space.dimension)
            clouds = np.split(self._settle(stubborn, copies, 60), len(stubborn), axis=1)
            for seed, cloud in zip(stubborn, clouds, strict=True):
                if self._is_uncovered(seed):
                    self.add(fit(cloud))
                    # The chain's points stand for the region better than the one they left.
                    scouts = seed.rung.scouts
                    others = scouts[:, (scouts != seed.point[:, None]).any(axis=0)]
                    seed.rung.scouts = np.hstack([others, cloud[:, :4]])
        return len(self.components) > before

    def _is_uncovered(self, seed: _Seed) -> bool:
        return bool(self.overload(seed.rung, seed.point[:, None])[0] > 0)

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

    def _descend(self, seeds: list[_Seed]) -> tuple[Array, Array]:
        thresholds = self.space.limit_state.thresholds[[seed.rung.index for seed in seeds]]
        starts = np.array([seed.point for seed in seeds]).T
        return descend(self.space, starts, thresholds, iterations=20, tolerance=0.01)

    def _settle(self, seeds: list[_Seed], copies: int, moves: int) -> Array:
        starts = np.repeat(np.array([seed.point for seed in seeds]).T, copies, axis=1)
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
