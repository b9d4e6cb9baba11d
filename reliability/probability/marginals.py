"""Marginal distributions, each as a map from a standard normal score to its own value.

No map goes through ``1 - p``, so both tails keep their precision as far as a probability
can be held in a double.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.arrays import Array, Real

# Phi(-37.5) = 4.6e-308, about the least normal double.
MAX_SCORE = 37.5


def normal_pdf(z: Real) -> Real:
    """The standard normal density."""
    return np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)


def normal_mass(lower: Real, upper: Real) -> Real:
    """Standard normal probability of an interval, formed in the tail where it lies."""
    side = np.where(upper > -lower, -1.0, 1.0)
    return np.abs(special.ndtr(side * upper) - special.ndtr(side * lower))


def score_rule() -> tuple[Array, Array]:
    """Nodes and weights for expectations over a normal score.

    The trapezoidal rule converges geometrically on smooth integrands that vanish at both ends.
    """
    z = np.linspace(-30.0, 30.0, 3001)
    return z, np.multiply(normal_pdf(z), 0.02)


def score_of(below: ArrayLike, above: ArrayLike) -> Real:
    """The normal score with the given probabilities below and above it."""
    return np.where(np.less(below, above), 1.0, -1.0) * special.ndtri(np.minimum(below, above))


def limited(z: Real) -> Real:
    return np.clip(z, -MAX_SCORE, MAX_SCORE)


class Marginal(ABC):
    """The distribution of one variable. Subclasses are frozen dataclasses."""

    stacks: ClassVar[bool] = True
    """Whether `from_normal` and `to_normal` also work with arrays for parameters."""

    has_linear_scores: ClassVar[bool] = False
    """Whether one member's score of a value is a linear function of any other member's."""

    @abstractmethod
    def from_normal(self, z: Real) -> Real:
        """The value whose distribution function equals Phi(z)."""

    @abstractmethod
    def to_normal(self, x: Real) -> Real:
        """The inverse of `from_normal`; infinite outside the support."""

    @abstractmethod
    def log_pdf(self, x: Real) -> Real:
        """The log of the density, inside the support."""

    @property
    @abstractmethod
    def moments(self) -> tuple[float, float]:
        """Mean and standard deviation."""


@dataclass(frozen=True)
class NormalMarginal(Marginal):
    mean: float
    std: float

    has_linear_scores = True

    def from_normal(self, z: Real) -> Real:
        x = z * self.std
        x += self.mean
        return x

    def to_normal(self, x: Real) -> Real:
        return (x - self.mean) / self.std

    def log_pdf(self, x: Real) -> Real:
        return -np.square(self.to_normal(x)) / 2 - math.log(self.std * math.sqrt(2 * math.pi))

    @property
    def moments(self) -> tuple[float, float]:
        return self.mean, self.std


@dataclass(frozen=True)
class TruncatedMarginal(Marginal):
    """The parent, given that it lies between ``lower`` and ``upper``."""

    parent: Marginal
    lower: float
    upper: float

    @cached_property
    def _ends(self) -> tuple[Real, Real]:
        return self.parent.to_normal(self.lower), self.parent.to_normal(self.upper)

    @property
    def kept(self) -> float:
        """The parent's probability between the bounds."""
        return float(normal_mass(*self._ends))

    def from_normal(self, z: Real) -> Real:
        a, b = self._ends
        p, q = special.ndtr(limited(z)), special.ndtr(-limited(z))
        # Both are sums of positive terms, so whichever is small is also precise.
        below = special.ndtr(a) * q + special.ndtr(b) * p
        above = special.ndtr(-a) * q + special.ndtr(-b) * p
        x = self.parent.from_normal(limited(score_of(below, above)))
        return np.clip(x, self.lower, self.upper)

    def to_normal(self, x: Real) -> Real:
        a, b = self._ends
        z, kept = np.clip(self.parent.to_normal(x), a, b), normal_mass(a, b)
        return score_of(normal_mass(a, z) / kept, normal_mass(z, b) / kept)

    def log_pdf(self, x: Real) -> Real:
        return self.parent.log_pdf(x) - math.log(self.kept)

    @cached_property
    def moments(self) -> tuple[float, float]:
        z, weights = score_rule()
        x = self.from_normal(z)
        mean = float(weights @ x)
        return mean, math.sqrt(weights @ (x - mean) ** 2)
