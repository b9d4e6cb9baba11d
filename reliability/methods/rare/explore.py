"""Independent looks for the rare side of each threshold.

Subset levels (Au and Beck 2001) follow the limit state's values into the tail. A sample with
inflated variance ignores those values, and so finds the regions to which they do not lead.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from reliability.arrays import Array, Mask
from reliability.methods.normals import normal_points
from reliability.methods.rare.chains import Chains
from reliability.methods.space import Space

_KEPT_PER_LEVEL = 0.1
_LEAST_LOG_P = -660.0
_OF_PRACTICAL_USE = -50.0
_NEGLIGIBLE_LOG_SHARE = 16.0

# One unit-variance component serves the thresholds within about this much of its own index.
_RUNG_SPACING = 0.8


@dataclass
class Rung:
    """The rare side of one threshold, ``side * rank < limit``, and the points known in it."""

    index: int
    side: float
    limit: float
    log_p: float
    """A rough log-probability; where in doubt, too low."""
    cloud: Array
    """Points spread about as the probability is."""
    scouts: Array
    """Points that stand for regions found in any other way, whatever their probability."""
    suspects: Array
    """Points of the inflated sample that have not been followed up yet."""
    branch_clouds: list[Array]
    """Clouds of the limit state's branches, each spread as that branch's probability is."""

    @property
    def beta(self) -> float:
        return rough_beta(self.log_p)


@dataclass
class Survey:
    sides: Array
    """For each threshold, 1 if failing is the rare side and -1 if surviving is."""
    reached: Mask
    """For each threshold, whether any point of the rare side is known."""
    rungs: list[Rung]
    crude_samples: int


def rough_beta(log_p: float) -> float:
    return max(-float(special.ndtri_exp(min(log_p, -0.7))), 0.0)


def signed_limits(thresholds: Array, sides: Array) -> Array:
    """The limits of ``side * rank < limit``. A rank equal to the threshold survives."""
    return np.where(sides > 0, thresholds, np.nextafter(-thresholds, np.inf))


def explore(space: Space, rng: np.random.Generator, effort: int, sweep: int) -> Survey:
    """Look for the rare sides, with ``sweep`` inflated samples and as many plain ones if needed."""
    d = space.dimension
    thresholds = space.limit_state.thresholds
    u = normal_points(rng, d, min(effort * max(500, 20 * d), 4_000_000 // d))
    rank = space.rank(u)
    failing = np.sort(rank).searchsorted(thresholds) / len(rank)
    sides = np.where(failing > 0.5, -1.0, 1.0)
    limits = signed_limits(thresholds, sides)

    clouds: dict[int, tuple[float, Array]] = {}
    for side in np.unique(sides):
        pending = {int(i): float(limits[i]) for i in np.flatnonzero(sides == side)}
        clouds |= _subset_levels(Chains(space, rng, side), u, side * rank, pending, 2 + effort // 2)

    branches = _branch_clouds(space, rng, u[:, : max(1500, 15 * d)]) if sides[0] > 0 else []
    if branches and not clouds:
        clouds[0] = max(branches, key=lambda branch: branch[0])

    complete = len(clouds) == len(thresholds)
    deepest = rough_beta(min(log_p for log_p, _ in clouds.values())) if complete else 24.0
    scales = np.geomspace(1.3, max(2.5, deepest / 1.5), 16)
    if not space.limit_state.monotone:  # in many variables, the centre is a rare place too
        scales = np.append(scales, [0.2, 0.4, 0.7])
    wide, wide_rank = _sweep(space, rng, np.tile(scales, sweep // len(scales)), sides, limits)
    crude_samples = len(rank)
    if not complete:
        plain, plain_rank = _sweep(space, rng, np.ones(sweep), sides, limits)
        wide, wide_rank = np.hstack([wide, plain]), np.concatenate([wide_rank, plain_rank])
        crude_samples += sweep

    reached = np.zeros(len(thresholds), dtype=bool)
    rungs: list[Rung] = []
    for index in np.argsort(limits):  # on each side, from the rarest
        side, limit = float(sides[index]), float(limits[index])
        deeper = next((rung for rung in reversed(rungs) if rung.side == side), None)
        if index in clouds:
            reached[index] = True
            log_p, cloud = clouds[index]
            if deeper and 0 <= deeper.beta - rough_beta(log_p) < _RUNG_SPACING:
                continue
        suspects = wide[:, side * wide_rank < limit]
        if index not in clouds:
            if not suspects.size:
                continue
            reached[index] = True
            starts = suspects[:, rng.integers(suspects.shape[1], size=max(200, 4 * d))]
            cloud = Chains(space, rng, side).settle(starts, limit, 200)
            log_p = max(special.log_ndtr(-np.linalg.norm(cloud, axis=0).min()) - 7, _LEAST_LOG_P)
        others = [points for weight, points in branches if weight > log_p - _NEGLIGIBLE_LOG_SHARE]
        scouts = np.hstack([cloud[:, :0], *(points[:, :32] for points in others)])
        rungs.append(Rung(int(index), side, limit, log_p, cloud, scouts, suspects, others))
    return Survey(sides, reached, rungs, crude_samples)


def _branch_clouds(space: Space, rng: np.random.Generator, u: Array) -> list[tuple[float, Array]]:
    """Subset levels along each branch, down to where the whole limit state fails."""
    found = []
    for function in space.limit_state.branches:
        branch = Space(replace(space.limit_state, function=function), space.physical, len(u))
        clouds = _subset_levels(Chains(branch, rng, 1.0), u, branch.rank(u), {0: 0.0}, 4)
        space.evaluations += branch.evaluations
        for log_p, cloud in clouds.values():
            if (cloud := cloud[:, space.rank(cloud) < 0]).size:
                found.append((log_p, cloud))
    return found


def _subset_levels(
    chains: Chains, u: Array, depth: Array, pending: dict[int, float], moves: int
) -> dict[int, tuple[float, Array]]:
    """For each limit that the levels reach, a log-probability and a cloud of points."""
    clouds = {}
    log_p = 0.0
    while pending:
        count = len(depth)
        kept = int(count * _KEPT_PER_LEVEL)
        level = np.partition(depth, kept)[kept]
        below = np.flatnonzero(depth < level)
        last = not len(below) or log_p < _LEAST_LOG_P or chains.step < 1e-12
        for index, limit in list(pending.items()):
            if (limit > level or last) and (inside := depth < limit).any():
                share = np.count_nonzero(inside) / count
                clouds[index] = log_p + math.log(share), u[:, inside]
                del pending[index]
        if last or not pending:
            break
        log_p += math.log(len(below) / count)
        if log_p < _OF_PRACTICAL_USE:  # hundreds of levels may follow, so travel light
            count, moves = min(count, max(500, 20 * len(u))), min(moves, 4)
        seeds = np.resize(below, count)
        u, depth = chains.mix(u[:, seeds], depth[seeds], level, moves)
    return clouds


def _sweep(
    space: Space, rng: np.random.Generator, scales: Array, sides: Array, limits: Array
) -> tuple[Array, Array]:
    """Sample with a spread for each point. Keep some on the rare side of every threshold."""
    block = max(500_000 // space.dimension, 1)
    points, ranks = [], []
    for part in np.split(scales, range(block, len(scales), block)):
        u = normal_points(rng, space.dimension, len(part))
        u *= part
        rank = space.rank(u)
        if len(scales) > block:
            share = max(4096 * block // len(scales), 8)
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
