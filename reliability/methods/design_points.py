"""Searches for the points of a failure boundary that lie nearest the origin.

Each search has its own threshold and side: ``side`` is 1 where the region sought is the failing
one, and -1 where it is the surviving one.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from reliability.arrays import Array, Mask
from reliability.methods.normals import normal_points
from reliability.methods.space import Space

_DIFFERENCE = 1e-5
_LONGEST_STEP = 6.0
_FRACTIONS = np.array([1.0, 0.6, 0.3, 0.1, 0.03, 0.005])

# Searches may pass the range of probabilities, as an index is still of use where pf underflows.
REACH = 200.0


# The margin at the columns of u. Each has a label: its threshold, or its item of a batch.
Label = TypeVar("Label", np.float64, np.intp)
MarginAt = Callable[[Array, NDArray[Label]], Array]


class Descent(NamedTuple):
    points: Array
    converged: Mask


@lru_cache(maxsize=4)
def _stencil(d: int) -> Array:
    return _DIFFERENCE * np.hstack([np.zeros((d, 1)), np.eye(d), -np.eye(d)])


def _tiled(labels: NDArray[Label], times: int) -> NDArray[Label]:
    return labels[None].repeat(times, axis=0).ravel()


def gradients(margin_at: MarginAt[Label], u: Array, labels: NDArray[Label]) -> tuple[Array, Array]:
    """The margin at each point, and its gradient by central differences."""
    d, count = u.shape
    margins, slopes = np.empty(count), np.empty((d, count))
    stencil = _stencil(d)
    batch = max(2_000_000 // stencil.size, 1)
    for start in range(0, count, batch):
        part = slice(start, start + batch)
        points = (u[:, None, part] + stencil[:, :, None]).reshape(d, -1)
        g = margin_at(points, _tiled(labels[part], 2 * d + 1)).reshape(2 * d + 1, -1)
        with np.errstate(all="ignore"):
            margins[part], slopes[:, part] = g[0], (g[1 : d + 1] - g[d + 1 :]) / (2 * _DIFFERENCE)
    return margins, slopes


def descend(
    margin_at: MarginAt[Label],
    starts: Array,
    labels: NDArray[Label],
    *,
    iterations: int,
    tolerance: float,
    sides: Array | None = None,
) -> Descent:
    """Run the Hasofer-Lind-Rackwitz-Fiessler iteration from every start at once.

    A line search on the merit function of Zhang and Der Kiureghian (1995) damps it. Every test
    is a distance in standard space, so the scale of the margin does not matter.

    With ``sides``, a step that ends inside the region costs nothing for missing the boundary.
    Searches then leave a saddle in half the steps.
    """
    points = starts.copy()
    converged = np.zeros(len(labels), dtype=bool)
    active = np.arange(len(labels))
    with np.errstate(all="ignore"):
        for _ in range(iterations if len(active) else 0):
            u, own = points[:, active], labels[active]
            margin, gradient = gradients(margin_at, u, own)
            scale = np.abs(gradient).max(axis=0)
            slope = scale * _length(gradient / scale)
            normal, distance = gradient / slope, margin / slope
            target = ((normal * u).sum(axis=0) - distance) * normal
            step = target - u
            length = _length(step)
            done = (np.abs(distance) < tolerance) & (length < 30 * tolerance)
            if done.any():
                points[:, active[done]] = target[:, done]
                converged[active[done]] = True
                if done.all():
                    break

            radius = _length(u)
            step *= np.minimum(1.0, np.maximum(_LONGEST_STEP, radius) / length)
            trials = u[:, None, :] + _FRACTIONS[:, None] * step[:, None, :]
            flat = trials.reshape(len(u), -1)
            flat = flat if math.isfinite(flat.sum()) else np.nan_to_num(flat)
            left = margin_at(flat, _tiled(own, len(_FRACTIONS))).reshape(trials.shape[1:])
            price = 2 * np.maximum(radius, _length(target)) + 1e-3
            misses = np.vstack([distance, left / slope])
            misses = np.abs(misses) if sides is None else np.maximum(sides[active] * misses, 0.0)
            gain = (radius**2 - np.square(trials).sum(axis=0)) / 2 + price * (
                misses[0] - misses[1:]
            )
            gain = np.where(np.isfinite(gain), gain, -np.inf)
            # The longest step that gains nearly as much as any.
            most = gain.max(axis=0)
            best = (gain >= 0.5 * most).argmax(axis=0)
            moved = trials[:, best, np.arange(len(active))]
            going = ~done & (most > 0) & (_length(moved) < REACH)
            active = active[going]
            points[:, active] = moved[:, going]
            if not len(active):
                break
    return Descent(points, converged)


def evolve(
    space: Space, start: Array, threshold: float, side: float, rng: np.random.Generator
) -> tuple[Array, bool]:
    """Search without gradients, from a point inside the region, for kinks and jumps.

    An evolution strategy with a full covariance: the nearest points that are still inside set the
    next centre and spread.
    """
    d = len(start)
    size, elite = 400 + 100 * d, 20 + 5 * d
    best, centre, factor = start, start, 0.3 * np.eye(d)
    for _ in range(150 + 15 * d):
        points = centre[:, None] + factor @ normal_points(rng, d, size)
        points = points[:, (space.rank(points) < threshold) == (side > 0)]
        if points.shape[1] < 2 * d:
            centre, factor = best, factor / 2
        else:
            chosen = points[:, np.argsort(_length(points))[:elite]]
            if _length(chosen[:, 0]) < _length(best):
                best = chosen[:, 0]
            # Measured from the old centre, the spread grows along the direction of progress.
            moves = chosen - centre[:, None]
            stacked = np.hstack([math.sqrt(0.7 / moves.shape[1]) * moves, math.sqrt(0.3) * factor])
            centre, factor = chosen.mean(axis=1), np.linalg.qr(stacked.T).R.T
            if np.ptp(_length(chosen)) < 1e-9 and np.abs(factor).max() < 1e-2:
                return best, True
        if np.abs(factor).max() < 1e-9:
            return best, True
    return best, False


def _length(u: Array) -> Array:
    return np.asarray(np.sqrt(np.add.reduce(u * u)))
