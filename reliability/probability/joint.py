"""The joint distribution that the methods compute with."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reliability.arrays import Array, Name, Real, Values
from reliability.probability.distributions.base import Distribution
from reliability.probability.marginals import Marginal


@dataclass(frozen=True, eq=False)
class Joint:
    """Marginals joined by a Gaussian copula, and the constants beside them.

    Points of the standard normal space are columns: an array has shape (dimension, count).
    """

    names: tuple[str, ...]
    distributions: tuple[Distribution, ...]
    """As the user stated them."""
    marginals: tuple[Marginal, ...]
    pearson: Array
    score_correlation: Array
    constants: Mapping[Name, float]
    """The variables without a spread, and the values that a case gives to numbers of its model."""

    @property
    def dimension(self) -> int:
        return len(self.names)

    @property
    def variables(self) -> list[str]:
        """The names of all variables, with or without a spread."""
        return [name for name in self.means if isinstance(name, str)]

    @cached_property
    def cholesky(self) -> Array | None:
        """The lower factor of the scores' correlation; None for independent variables."""
        if np.count_nonzero(self.score_correlation) == self.dimension:
            return None
        return np.asarray(np.linalg.cholesky(self.score_correlation), dtype=float)

    @cached_property
    def means(self) -> dict[Name, float]:
        random = zip(self.names, self.marginals, strict=True)
        return {**self.constants, **{name: marginal.moments[0] for name, marginal in random}}

    @property
    def stds(self) -> Array:
        return np.array([marginal.moments[1] for marginal in self.marginals])

    def physical(self, u: Array) -> Values:
        """The variables' values at points of the standard normal space."""
        return self.at_scores(u if self.cholesky is None else self.cholesky @ u)

    def at_scores(self, scores: Iterable[Array]) -> Values:
        """The variables' values from their own normal scores."""
        values: dict[Name, Real] = dict(self.constants)
        for name, marginal, z in zip(self.names, self.marginals, scores, strict=True):
            values[name] = marginal.from_normal(z)
        return values

    def with_constants(self, constants: Mapping[Name, float]) -> "Joint":
        return replace(self, constants={**self.constants, **constants})

    def beside(self, other: "Joint") -> "Joint":
        """These variables together with others, of which they are independent."""

        def block_diagonal(first: Array, second: Array) -> Array:
            corner = np.zeros((len(first), len(second)))
            return np.block([[first, corner], [corner.T, second]])

        return Joint(
            self.names + other.names,
            self.distributions + other.distributions,
            self.marginals + other.marginals,
            block_diagonal(self.pearson, other.pearson),
            block_diagonal(self.score_correlation, other.score_correlation),
            {**self.constants, **other.constants},
        )

    def over(self, names: Iterable[str]) -> "Joint":
        """The marginal distribution of these variables, in this order. Constants stay."""
        position = {name: index for index, name in enumerate(self.names)}
        kept = [position[name] for name in names if name in position]
        if kept == [*range(self.dimension)]:
            return self
        block = np.ix_(kept, kept)
        return Joint(
            tuple(self.names[index] for index in kept),
            tuple(self.distributions[index] for index in kept),
            tuple(self.marginals[index] for index in kept),
            self.pearson[block],
            self.score_correlation[block],
            self.constants,
        )
