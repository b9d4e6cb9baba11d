"""One monotone limit state of several variables, sampled for many points at once.

A monotone model's failure regions can be reached from the axes, so a search from each axis takes
the place of the exploration. An item (a point at a design life) whose searches or weights leave any
doubt comes back as NaN, for the caller to run on its own.
"""

import numpy as np
from scipy import special

from reliability.arrays import Array, Indices, Real
from reliability.methods.design_points import descend
from reliability.methods.quadrature.batch import Batch, take
from reliability.methods.rare.cover import Mixture
from reliability.methods.rare.mixture import Component
from reliability.methods.rare.run import REPLICATES, Sampler
from reliability.methods.settings import Settings
from reliability.methods.space import Space
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState

# Beyond these, a study for each point is as quick: its one sample serves all lives.
MAX_DIMENSION = 12
MAX_LIVES = 4

_MOST_CENTRES = 3
_MOST_CHUNKS = 16
_WIDE = 2.0

# Each chunk has equal blocks. The first is wide, as a defence; the rest lie at the design points.
_BLOCKS = 8


class _Items(Space):
    """Evaluates each column for its own item, which it is given in place of a threshold."""

    def __init__(self, limit_state: LimitState, joint: Joint, batch: Batch) -> None:
        super().__init__(limit_state, joint.physical, joint.dimension)
        self.joint, self.batch = joint, batch

    def margin(self, u: Array, thresholds: Real) -> Array:
        """``u`` may also have a row of columns for each item."""
        point, life = np.divmod(thresholds, len(self.limit_state.thresholds))
        if u.ndim == 3:
            point, life = np.repeat(point, u.shape[2]), np.repeat(life, u.shape[2])
        flat = u.reshape(len(u), -1)
        scores = flat if self.joint.cholesky is None else self.joint.cholesky @ flat
        values = {name: take(value, point) for name, value in self.batch.constants.items()}
        for name, z in zip(self.joint.names, scores, strict=True):
            values[name] = take(self.batch.marginals[name], point).from_normal(z)
        margin = self.limit_state.function(values).margin(self.limit_state.thresholds[life])
        return np.broadcast_to(margin, len(point)).reshape(u.shape[1:])


def sample_batch(
    limit_state: LimitState, joint: Joint, batch: Batch, settings: Settings
) -> tuple[Array, Array, Array, Indices]:
    """Point by threshold: the rare side (1 for failing), its probability and c.o.v., and samples.

    ``joint`` gives the variables' order and their copula, which all points share.
    """
    space = _Items(limit_state, joint, batch)
    count = batch.size * len(limit_state.thresholds)
    normals = [Component(np.zeros(joint.dimension))] * _BLOCKS
    sampler = Sampler(
        limit_state, joint, Mixture(normals, np.full(_BLOCKS, 1 / 24)), settings.seed, 0
    )
    sums, largest = np.zeros((count, REPLICATES)), np.zeros(count)
    cov, samples = np.full(count, np.nan), np.zeros(count, dtype=np.intp)
    with np.errstate(all="ignore"):
        sides = np.where(
            space.margin(np.zeros((joint.dimension, count)), np.arange(count)) < 0, -1, 1
        )
        centres, blocks = _design_points(space, count)
        active = np.flatnonzero(blocks.any(axis=0))
        for chunk in range(_MOST_CHUNKS):
            z = sampler.points(chunk).reshape(joint.dimension, _BLOCKS, -1)
            for items in np.array_split(active, len(active) // 8 + 1) if len(active) else ():
                terms = _terms(
                    space, z, items, centres[:, :, items], blocks[:, items], sides[items]
                )
                sums[items] += terms.reshape(len(items), -1, REPLICATES).sum(axis=1)
                largest[items] = np.maximum(largest[items], terms.max(axis=1))
            samples[active] += sampler.chunk_size
            total = sums[active].sum(axis=1)
            scatter = (sums[active] / total[:, None]).var(axis=1, ddof=1) * REPLICATES
            cov[active] = np.sqrt(scatter + (largest[active] / total) ** 2)
            active = active[cov[active] > settings.precision]
        rare = sums.sum(axis=1) / samples
    rare[~((cov <= settings.precision) & (rare > 1e-100) & (rare < 0.9))] = np.nan
    shape = (batch.size, -1)
    return sides.reshape(shape), rare.reshape(shape), cov.reshape(shape), samples.reshape(shape)


def _design_points(space: _Items, count: int) -> tuple[Array, Indices]:
    """Variable by centre by item, and each centre's blocks; no blocks for an item in doubt."""
    d, every = space.dimension, np.arange(count)
    starts = np.hstack([np.zeros((d, 1)), 8 * np.eye(d), -8 * np.eye(d)])
    items: Real = np.tile(every, starts.shape[1])
    found = descend(space, np.repeat(starts, count, axis=1), items, iterations=25, tolerance=0.01)
    points, converged = found.points.reshape(d, -1, count), found.converged.reshape(-1, count)
    log_p = special.log_ndtr(-np.linalg.norm(points, axis=0))
    # A search that stalled, as on a kink, does no harm only if it stalled far out.
    relevant = log_p > np.where(converged, log_p, -np.inf).max(axis=0) - 9
    in_doubt = (relevant & ~converged).any(axis=0) | ~converged.any(axis=0)
    log_p = np.where(relevant & converged, log_p, -np.inf)
    centres, log_shares = np.zeros((d, _MOST_CENTRES, count)), np.zeros((_MOST_CENTRES, count))
    for k in range(_MOST_CENTRES):
        best = log_p.argmax(axis=0)
        centres[:, k], log_shares[k] = points[:, best, every], log_p[best, every]
        log_p[np.linalg.norm(points - centres[:, k, None], axis=0) < 0.5] = -np.inf
    in_doubt |= np.isfinite(log_p).any(axis=0)
    shares = np.nan_to_num(special.softmax(log_shares, axis=0))
    blocks = np.ceil(shares * (_BLOCKS - 2)).astype(np.intp)
    blocks[0] = _BLOCKS - 1 - blocks[1:].sum(axis=0)
    return centres, np.where(in_doubt, 0, blocks)


def _terms(
    space: _Items, z: Array, items: Indices, centres: Array, blocks: Indices, sides: Array
) -> Array:
    """Item by sample: the weight where the sample is on the rare side, and NaN if undefined."""
    d = len(z)
    owner = (np.arange(_BLOCKS - 1)[:, None, None] >= np.cumsum(blocks, axis=0)).sum(axis=1).T
    means = centres[:, owner, np.arange(len(items))[:, None]]
    # As in `Component.place`, the first coordinate is turned across the boundary.
    mirror = means / np.maximum(np.linalg.norm(means, axis=0), 1e-12)
    mirror[0] += np.copysign(1.0, mirror[0])
    mirror *= np.sqrt(2 / np.square(mirror).sum(axis=0))
    u = np.empty((d, len(items), *z.shape[1:]))
    u[:, :, 0] = _WIDE * z[:, None, 0]
    along = np.einsum("dib,dbs->ibs", mirror, z[:, 1:])
    u[:, :, 1:] = z[:, None, 1:] - mirror[..., None] * along + means[..., None]
    u = u.reshape(d, len(items), -1)

    square = np.einsum("dis,dis->is", u, u)
    ratio = np.exp(np.minimum(square * (1 - _WIDE**-2) / 2, 600.0)) / _WIDE**d
    for centre, count in zip(centres.swapaxes(0, 1), blocks, strict=True):
        if count.any():
            exponent = (
                np.einsum("di,dis->is", centre, u) - np.square(centre).sum(axis=0)[:, None] / 2
            )
            ratio += count[:, None] * np.exp(np.clip(exponent, -100.0, 600.0))
    margin = space.margin(u, items)
    inside = (margin < 0) == (sides[:, None] > 0)
    return np.where(np.isnan(margin), np.nan, inside * (_BLOCKS / ratio))
