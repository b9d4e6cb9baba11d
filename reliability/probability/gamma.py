"""The gamma marginal, whose quantiles are costly and, for a large shape, delicate."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from reliability.arrays import Array, Real
from reliability.probability.marginals import Marginal, limited, normal_pdf, score_of

# Above this shape scipy's incomplete gamma function loses the lower tail, and a series is exact.
_LARGE_SHAPE = 1e5

# Inverting that function takes a microsecond, so large samples interpolate in a table.
_WORTH_A_TABLE = 400
_TABLE_END, _NODES_PER_UNIT = 9, 256


@dataclass(frozen=True)
class GammaMarginal(Marginal):
    shape: float
    scale: float

    def from_normal(self, z: Real) -> Real:
        z = np.asarray(limited(z))
        if self.shape > _LARGE_SHAPE:
            return self.scale * self._cornish_fisher(z)
        if z.size < _WORTH_A_TABLE or self.shape < 0.1:
            return self.scale * _quantiles(self.shape, z)
        position = (np.clip(z, -_TABLE_END, _TABLE_END) + _TABLE_END) * _NODES_PER_UNIT
        cell = position.astype(np.intp)
        t, (a, b, c, d) = position - cell, _table(self.shape).take(cell, axis=1)
        x = np.exp(a + t * (b + t * (c + t * d)))
        if (far := np.abs(z) > _TABLE_END).any():
            x[far] = _quantiles(self.shape, z[far])
        return self.scale * x

    def to_normal(self, x: Real) -> Real:
        t = np.maximum(x, 0.0) / self.scale
        if self.shape > _LARGE_SHAPE:
            root = math.sqrt(self.shape)
            z = np.clip((t - self.shape) / root, -50.0, 50.0)
            for _ in range(16):
                z = np.clip(z - (self._cornish_fisher(z) - t) / (root + 2 * z / 3), -50.0, 50.0)
            return np.where(np.abs(z) < 50, z, np.copysign(np.inf, z))
        return score_of(special.gammainc(self.shape, t), special.gammaincc(self.shape, t))

    def log_pdf(self, x: Real) -> Real:
        a = self.shape
        if a > _LARGE_SHAPE:  # the usual form cancels
            z = self.to_normal(x)
            slope = self._cornish_fisher(z + 0.01) - self._cornish_fisher(z - 0.01)
            return np.log(normal_pdf(0.0) * 0.02 / (slope * self.scale)) - z * z / 2
        t = np.maximum(x / self.scale, 1e-300)
        return (a - 1) * np.log(t) - t - math.lgamma(a) - math.log(self.scale)

    def _cornish_fisher(self, z: Real) -> Real:
        root = math.sqrt(self.shape)
        square = z * z
        fifth = z * (square * (9 * square + 256) - 433) / 38880
        fourth = (16 - square * (3 * square + 7)) / 810
        third = z * (square - 7) / 36
        return (
            self.shape
            + root * z
            + (square - 1) / 3
            + (third + (fourth + fifth / root) / root) / root
        )

    @property
    def moments(self) -> tuple[float, float]:
        return self.shape * self.scale, math.sqrt(self.shape) * self.scale


def _quantiles(shape: float, z: Array) -> Array:
    tail, low, x = np.asarray(special.ndtr(-np.abs(z))), z < 0, np.empty(z.shape)
    x[low] = special.gammaincinv(shape, tail[low])
    x[~low] = special.gammainccinv(shape, tail[~low])
    return x


@lru_cache(maxsize=64)
def _table(shape: float) -> Array:
    """Cubic Hermite pieces of ln(quantile) against the score, good to about 1e-13."""
    z = np.arange(2 * _TABLE_END * _NODES_PER_UNIT + 2) / _NODES_PER_UNIT - _TABLE_END
    x = _quantiles(shape, z)
    y = np.log(x)
    slope = normal_pdf(z) * np.exp(-GammaMarginal(shape, 1.0).log_pdf(x) - y) / _NODES_PER_UNIT
    rise, left, right = np.diff(y), slope[:-1], slope[1:]
    return np.array([y[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise])
