"""Gaussian components, and their densities relative to the standard normal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability.arrays import Array

_MOST_AXES = 12


@dataclass(frozen=True, eq=False)
class Component:
    """A Gaussian with spread ``scale``, except along the orthonormal columns of ``axes``."""

    mean: Array
    scale: float = 1.0
    axes: Array | None = None
    axis_scales: Array | None = None

    @property
    def is_unit(self) -> bool:
        return self.scale == 1 and self.axes is None

    @cached_property
    def _mirror(self) -> Array | None:
        """The Householder vector that turns the first coordinate towards the mean."""
        length = math.sqrt(self.mean @ self.mean)
        if length < 1e-6:
            return None
        v = self.mean / length
        v[0] += math.copysign(1.0, v[0])
        return v * math.sqrt(2 / (v @ v))

    def place(self, z: Array) -> None:
        """Turn standard normal points into this component's, in place.

        The first coordinate, the most evenly spread of a Sobol' sequence, then crosses the
        boundary at right angles.
        """
        if self._mirror is not None:
            z -= self._mirror[:, None] * (self._mirror @ z)
        if self.axes is not None and self.axis_scales is not None:
            z += (self.axes * (self.axis_scales / self.scale - 1)) @ (self.axes.T @ z)
        if self.scale != 1:
            z *= self.scale
        z += self.mean[:, None]

    def log_ratio(self, u: Array, square: Array) -> Array:
        """ln(component / standard normal) at points whose squared length is ``square``."""
        distance = square - 2 * (self.mean @ u) + self.mean @ self.mean
        log_volume = len(u) * math.log(self.scale)
        if self.axes is None or self.axis_scales is None:
            return np.asarray((square - distance / self.scale**2) / 2 - log_volume)
        along = np.square(self.axes.T @ u - (self.mean @ self.axes)[:, None])
        distance = (distance - along.sum(axis=0)) / self.scale**2 + self.axis_scales**-2 @ along
        log_volume += np.log(self.axis_scales / self.scale).sum()
        return np.asarray((square - distance) / 2 - log_volume)


def log_ratios(components: Sequence[Component], u: Array) -> Array:
    """ln(component / standard normal), a row for each component."""
    means = np.array([component.mean for component in components])
    ratios: Array = means @ u
    ratios -= np.square(means).sum(axis=1)[:, None] / 2
    shaped = [k for k, component in enumerate(components) if not component.is_unit]
    if shaped:
        square = np.einsum("ij,ij->j", u, u)
        for k in shaped:
            ratios[k] = components[k].log_ratio(u, square)
    return ratios


def density_ratio(components: Sequence[Component], shares: Array, u: Array) -> Array:
    """The mixture's density over the standard normal's: the inverse of the importance weight."""
    ratios = log_ratios(components, u)
    # Beyond these limits a term no longer counts, or the weight underflows.
    np.clip(ratios, -100.0, 702.0, out=ratios)
    return np.asarray(shares @ np.exp(ratios, out=ratios))


def fit(cloud: Array) -> list[Component]:
    """A unit Gaussian at the cloud's mean and, if the cloud is quite unlike that, its own shape.

    The unit one always stays: a narrower Gaussian alone can give weights of infinite variance.
    """
    d, count = cloud.shape
    mean = cloud.mean(axis=1)
    unit = Component(mean)
    if count < 2 * d + 10:
        return [unit]
    centred = cloud - mean[:, None]
    variances, axes = np.linalg.eigh(centred @ centred.T / count)
    variances = np.maximum(variances, 1e-14 * max(variances[-1], 1e-8))
    own, scale = np.ones(d, dtype=bool), 1.0
    if d > _MOST_AXES // 2:
        # Eigenvalues within the Marchenko-Pastur band of sampling noise share one value.
        # Points of a chain are correlated, so they count for less than their number.
        noise = min(math.sqrt(4 * d / count), 0.95)
        relative = variances / variances.mean()
        excess = np.maximum(relative / (1 + noise) ** 2, (1 - noise) ** 2 / relative)
        own = (excess > 1) & (excess > np.sort(excess)[-min(_MOST_AXES + 1, d)])
        scale = math.sqrt(variances[~own].mean())
        variances = np.where(own, variances, scale**2)
    divergence = (variances - 1 - np.log(variances)).sum() / 2
    # The tail of a half-space is narrow by itself; a unit Gaussian serves it well all the same.
    if divergence < 1.0 + math.log1p(math.sqrt(mean @ mean)):
        return [unit]
    # Beyond a boundary the density falls off exponentially, not as a Gaussian; hence a second,
    # wider shape.
    scales = np.sqrt(variances[own])
    shaped = []
    for stretch in (1.1, 1.6):
        wider = np.minimum(stretch * scales, np.maximum(1.1 * scales, 1.0))
        rest = min(scale * stretch ** (1 / math.sqrt(d)), max(scale, 1.0))
        shaped.append(
            Component(mean, rest, axes[:, own], wider) if own.any() else Component(mean, rest)
        )
    return [unit, *shaped]
