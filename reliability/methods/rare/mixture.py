"""Gaussian components, and their densities relative to the standard normal."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliability.arrays import Array

# A shorter mean has no direction to speak of.
_AT_ORIGIN = 1e-6

# Beyond these a component's term no longer counts, or the weight underflows.
LEAST_LOG_RATIO, _GREATEST_LOG_RATIO = -100.0, 702.0

# Single precision holds these exponents with room for a share, and is sound for weights within
# this factor of one. So many terms repay it.
_SINGLE_EXPONENT, _SINGLE_WEIGHT, _WORTH_SINGLE = 75.0, 1e25, 3000
# So many terms stay in cache, and are too few for BLAS to start threads; but of some points.
_TERMS_AT_ONCE, _LEAST_BLOCK = 36_000, 512
# In so few variables, one matrix places points faster than its factors do.
_FEW_VARIABLES = 12


def reflection_towards(mean: Array) -> Array:
    """The Householder vectors that turn the first coordinate towards means along the first axis."""
    v: Array = mean / np.maximum(np.sqrt(np.square(mean).sum(axis=0)), _AT_ORIGIN)
    v[0] += np.copysign(1.0, v[0])
    v *= np.sqrt(2 / np.square(v).sum(axis=0))
    return v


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
        return reflection_towards(self.mean) if self.mean @ self.mean > _AT_ORIGIN**2 else None

    def place(self, z: Array) -> None:
        """Turn standard normal points into this component's, in place.

        The first coordinate, the most evenly spread of a Sobol' sequence, then crosses the
        boundary at right angles.
        """
        if self.axes is None and not self.mean.any():
            z *= self.scale
        elif len(z) <= _FEW_VARIABLES:
            np.add(self._matrix @ z, self.mean[:, None], out=z)
        else:
            self._shape(z)
            z += self.mean[:, None]

    @cached_property
    def _matrix(self) -> Array:
        self._shape(matrix := np.eye(len(self.mean)))
        return matrix

    def _shape(self, z: Array) -> None:
        if self._mirror is not None:
            z -= self._mirror[:, None] * (self._mirror @ z)
        if self.axes is not None and self.axis_scales is not None:
            z += (self.axes * (self.axis_scales / self.scale - 1)) @ (self.axes.T @ z)
        if self.scale != 1:
            z *= self.scale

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


class Mixture(NamedTuple):
    components: Sequence[Component]
    shares: Array


def unit_log_ratios(means: Array, u: Array) -> Array:
    """ln(unit Gaussian / standard normal), for means as rows and points as columns.

    Both may have a further first axis, for mixtures that differ from item to item.
    """
    ratios: Array = means @ u
    ratios -= np.square(means).sum(axis=-1)[..., None] / 2
    return ratios


def log_ratios(components: Sequence[Component], u: Array) -> Array:
    """ln(component / standard normal), a row for each component."""
    ratios = unit_log_ratios(np.array([component.mean for component in components]), u)
    shaped = [k for k, component in enumerate(components) if not component.is_unit]
    if shaped:
        square = np.einsum("ij,ij->j", u, u)
        for k in shaped:
            ratios[k] = components[k].log_ratio(u, square)
    return ratios


def importance_weights(shares: Array, log_ratios: Array) -> Array:
    """The standard normal density over a mixture's. It overwrites ``log_ratios``."""
    np.clip(log_ratios, LEAST_LOG_RATIO, _GREATEST_LOG_RATIO, out=log_ratios)
    return np.asarray(1 / (shares @ np.exp(log_ratios, out=log_ratios)))


def mixture_weights(components: Sequence[Component], shares: Array, u: Array) -> Array:
    """The `importance_weights` at these points.

    Round components are summed in single precision, whose exponential is vectorised on every
    processor. That rounds a weight in its fifth digit, which no sample can resolve.
    """
    if len(components) * u.shape[1] < _WORTH_SINGLE or any(
        each.axes is not None or each.scale < 1 for each in components
    ):
        return importance_weights(shares, log_ratios(components, u))
    d, means = len(u), np.array([each.mean for each in components])
    inverse = np.array([each.scale**-2 for each in components])
    factors = np.empty((len(components), d + 2), dtype=np.float32)
    factors[:, :d], factors[:, d] = means * inverse[:, None], (1 - inverse) / 2
    factors[:, -1] = (d * np.log(inverse) - inverse * np.square(means).sum(axis=1)) / 2
    powers = np.empty((d + 2, u.shape[1]), dtype=np.float32)
    powers[:d], powers[-1] = u, 1.0
    np.einsum("ij,ij->j", powers[:d], powers[:d], out=powers[d])
    weights = np.empty(u.shape[1])
    single, block = shares.astype(np.float32), max(_TERMS_AT_ONCE // len(shares), _LEAST_BLOCK)
    for start in range(0, len(weights), block):
        terms = factors @ powers[:, start : start + block]
        np.exp(terms.clip(-_SINGLE_EXPONENT, _SINGLE_EXPONENT, out=terms), out=terms)
        weights[start : start + block] = 1 / (single @ terms)
    if len(far := np.flatnonzero((weights < 1 / _SINGLE_WEIGHT) | (weights > _SINGLE_WEIGHT))):
        weights[far] = importance_weights(shares, log_ratios(components, u[:, far]))
    return weights
