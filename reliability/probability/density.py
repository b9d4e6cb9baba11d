"""A joint density of two variables that the user supplies."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from reliability.arrays import Array, Real
from reliability.errors import InputError


@dataclass(frozen=True, eq=False)
class JointDensity:
    """A vectorised density of two variables, zero outside ``bounds``.

    ``function`` takes the two variables in the order of ``bounds``, which maps each name to its
    finite lower and upper bound. The density must integrate to 1; quadrature checks that.
    """

    function: Callable[[Array, Array], Array]
    bounds: Mapping[str, tuple[float, float]]

    def __post_init__(self) -> None:
        if len(self.bounds) != 2:
            raise InputError(f"give exactly two variables, not {len(self.bounds)}.", "bounds")
        for name, (lower, upper) in self.bounds.items():
            if not -math.inf < lower < upper < math.inf:
                reason = f"({lower}, {upper}) must be finite, with the lower bound first."
                raise InputError(reason, f"bounds.{name}")


def evaluate_density(density: JointDensity, first: Array, second: Array) -> Real:
    """The density at points, checked, and zero outside the bounds."""
    (a, b), (c, d) = density.bounds.values()
    inside = (a < first) & (first < b) & (c < second) & (second < d)
    height = np.zeros(inside.shape)
    if inside.any():
        with np.errstate(all="ignore"):
            height[inside] = density.function(first[inside], second[inside])
    wrong = ~(np.isfinite(height) & (height >= 0))
    if wrong.any():
        raise InputError(
            f"the density is {height[wrong][0]} at ({first[wrong][0]:g}, {second[wrong][0]:g}). "
            "It must be finite and not negative everywhere inside the bounds."
        )
    return height
