"""A model's physical numbers, each a constant or an expression over the variables."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from reliability.arrays import Array, ModelKey, Name, Real, Values
from reliability.parameters.constraint import Constraint
from reliability.parameters.keys import Effect, Key
from reliability.probability.expression import Expression
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState, Response
from reliability.schema import shown

# A sampled strength of zero or less counts as this, which fails at once.
_ALL_BUT_ZERO = 1e-60

# Any function from the variables to one number for each sample.
Scalar = Callable[[Values], Real]


@dataclass(frozen=True, eq=False)
class Parameter:
    """A compiled number of a model. A case's value for its key takes the place of its expression.

    Samples outside its domain move to the domain's edge.
    """

    key: ModelKey
    source: float | str
    expression: Expression
    description: Key
    arguments: Mapping[Name, Scalar] = field(default_factory=dict)
    """Its names that are no variables, such as ``age``, with their defaults."""

    def _evaluated(self, values: Values) -> Real:
        if self.arguments:
            values = {**{name: f(values) for name, f in self.arguments.items()}, **values}
        return self.expression(values)

    def unclipped(self, values: Values) -> Real:
        return values[self.key] if self.key in values else self._evaluated(values)

    def __call__(self, values: Values) -> Real:
        if self.key in values:
            return values[self.key]
        if isinstance(self.source, float):
            return self.source
        value, domain = self._evaluated(values), self.description.domain
        if domain == "any":
            return value
        if domain == "negative":
            return np.minimum(value, -_ALL_BUT_ZERO)
        floor = _ALL_BUT_ZERO if domain == "positive" else 0.0
        # Looking is cheaper than clipping, and the clip is seldom needed.
        least = (
            value.item(value.argmin()) if isinstance(value, np.ndarray) and value.size else value
        )
        if isinstance(least, float) and least >= floor:  # a recorded symbol is always clipped
            return value
        return np.maximum(value, floor)

    def names(self, joint: Joint) -> tuple[str, ...]:
        """The variables that it uses in this case."""
        names = () if self.key in joint.constants else self.expression.names
        return tuple(name for name in names if name not in self.arguments)

    def is_random(self, joint: Joint) -> bool:
        return any(name not in joint.constants for name in self.names(joint))

    def in_domain(self, means: Values) -> Constraint:
        value, domain = self.unclipped(means), self.description.domain
        inside = value > 0 if domain == "positive" else (value < 0) == (domain == "negative")

        def reason() -> str:
            found = f"{value:g}"
            if isinstance(self.source, str) and self.key not in means:
                found = f"{shown(self.source)}, which is {value:g} at the variables' means,"
            wanted = {"any": "finite", "not negative": "zero or more"}.get(domain, domain)
            return f"{found} is not allowed; it must be {wanted}."

        holds = np.isfinite(value) & (inside | (domain == "any"))
        return Constraint(self.key.path, holds, reason)


@dataclass(frozen=True)
class Fixed:
    """A `Scalar` that no variable and no case can change."""

    value: float

    def __call__(self, values: Values) -> float:
        return self.value


@dataclass(frozen=True, eq=False)
class ParameterColumn:
    """Numbers along the first axis, with the samples along the second."""

    numbers: Array
    formulas: Mapping[int, Parameter] = field(default_factory=dict)
    """The rows that are expressions."""
    rows: Mapping[Name, int] = field(default_factory=dict)
    """The row of each key to which a case can give a value."""

    @classmethod
    def of(cls, parameters: Sequence[Parameter]) -> "ParameterColumn":
        return cls(
            np.array([math.nan if isinstance(p.source, str) else p.source for p in parameters]),
            {row: p for row, p in enumerate(parameters) if isinstance(p.source, str)},
            {p.key: row for row, p in enumerate(parameters)},
        )

    def __len__(self) -> int:
        return len(self.numbers)

    def is_fixed(self, values: Values) -> bool:
        """Whether it is just its ``numbers``."""
        return not self.formulas and not any(name in self.rows for name in values)

    def __call__(self, values: Values) -> Array:
        if self.is_fixed(values):
            return self.numbers[:, None]
        found = {row: parameter(values) for row, parameter in self.formulas.items()}
        found |= {self.rows[name]: value for name, value in values.items() if name in self.rows}
        column = np.repeat(self.numbers[:, None], max(map(np.size, found.values())), axis=1)
        for row, value in found.items():
            column[row] = value
        return column


def present(*parameters: Parameter | None) -> tuple[Parameter, ...]:
    return tuple(parameter for parameter in parameters if parameter is not None)


def names_in(parameters: Iterable[Parameter], joint: Joint) -> tuple[str, ...]:
    """The variables that these parameters use."""
    return tuple(dict.fromkeys(name for p in parameters for name in p.names(joint)))


def limit_state_over(
    name: str,
    function: Callable[[Values], Response],
    parameters: Sequence[Parameter],
    joint: Joint,
    *,
    is_regular: bool = True,
) -> LimitState:
    """A limit state of these parameters.

    ``is_regular`` says that the function is continuous, and follows each parameter's effect.
    """
    monotone = is_regular and follows_effects(parameters, joint)
    return LimitState(name, function, names_in(parameters, joint), monotone=monotone)


def follows_effects(parameters: Sequence[Parameter], joint: Joint) -> bool:
    """Whether every variable acts in proportion, and only as a load or only as a resistance."""
    effects: dict[str, Effect] = {}
    for parameter in parameters:
        if parameter.is_random(joint):
            effect = parameter.description.effect
            if effect == "either" or not parameter.expression.is_rising:
                return False
            if effects.setdefault(parameter.expression.names[0], effect) != effect:
                return False
    return True
