"""A model's physical numbers, each a constant or an expression over the variables."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from reliability.arrays import Array, Real, Values
from reliability.errors import InputError
from reliability.files.reader import Reader
from reliability.probability.expression import Expression, parse
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState, Response
from reliability.probability.variables import VariableTables, joint_of
from reliability.schema import shown

# A sampled strength of zero or less counts as this, which fails at once.
_TINY = 1e-60

Domain = Literal["positive", "not negative", "negative", "any"]

# Whether a greater value shortens the life, lengthens it, or may do either.
Effect = Literal["load", "resistance", "either"]


def _number_or_text(value: object) -> float | str:
    if isinstance(value, str):
        return value
    number = value.item() if isinstance(value, np.generic) else value
    if isinstance(number, int | float) and not isinstance(number, bool) and abs(number) < 1e308:
        return float(number)
    raise InputError(f"{shown(value)} must be a finite number, or an expression in quotes.")


Formula = Annotated[
    float | str,
    PlainValidator(_number_or_text, json_schema_input_type=float | str),
    PlainSerializer(lambda value: value),
]


@dataclass(frozen=True)
class Parameter:
    """A compiled number of a model. Samples outside its domain move to the domain's edge."""

    key: str
    expression: Expression
    domain: Domain
    effect: Effect
    nominal: float
    """Its value at the variables' means."""
    varies: bool
    """Whether it uses a random variable, or a constant that differs from point to point."""
    is_random: bool

    def check(self, means: Values) -> None:
        """Refuse other means at which the value leaves its domain."""
        _check_domain(float(self.expression(means)), 0.0, f"model.{self.key}", self.domain)

    def __call__(self, values: Values) -> Real:
        if not self.varies:
            return self.nominal
        value = self.expression(values)
        if self.domain == "any":
            return value
        if self.domain == "negative":
            return np.minimum(value, -_TINY)
        floor = _TINY if self.domain == "positive" else 0.0
        # Looking is cheaper than clipping, and the clip is seldom needed.
        inside = np.minimum.reduce(value, axis=None, initial=floor) >= floor
        return value if inside else np.maximum(value, floor)


def is_inside(value: Real, domain: Domain) -> Real:
    inside = value > 0 if domain == "positive" else (value < 0) == (domain == "negative")
    return (abs(value) < math.inf) & (inside | (domain == "any"))


def _check_domain(nominal: float, source: float | str, key: str, domain: Domain) -> None:
    if not is_inside(nominal, domain):
        value = f"{nominal:g}"
        if isinstance(source, str):
            value = f"{shown(source)}, which is {nominal:g} at the variables' means,"
        wanted = {"any": "finite", "not negative": "zero or more"}.get(domain, domain)
        raise InputError(f"{value} is not allowed; it must be {wanted}.", key)


class Binder:
    """Compiles a model's numbers against the variables, and checks them at the means."""

    def __init__(self, joint: Joint, reader: Reader, per_point: Collection[str] = ()) -> None:
        self.joint = joint
        self.reader = reader
        self.parameters: list[Parameter] = []
        self.quantities: dict[str, float] = {}
        """Numbers found on the way, such as a fitted slope."""
        self._per_point = frozenset(per_point)

    def add_variables(self, tables: VariableTables, key: str) -> None:
        """Add variables that the model brings along, such as a curve's scatter."""
        for name in tables.variables:
            if name in self.joint.means:
                raise InputError(f"it adds the variable '{name}'. Rename yours.", key)
        self.joint = self.joint.beside(joint_of(tables))

    def __call__(self, source: float | str, key: str, domain: Domain, effect: Effect) -> Parameter:
        try:
            expression = parse(source, self.joint.means)
        except InputError as error:
            raise error.within(key) from None
        with np.errstate(all="ignore"):
            nominal = float(expression(self.joint.means))
        _check_domain(nominal, source, key, domain)
        is_random = any(name not in self.joint.constants for name in expression.names)
        varies = is_random or not self._per_point.isdisjoint(expression.names)
        parameter = Parameter(key, expression, domain, effect, nominal, varies, is_random)
        self.parameters.append(parameter)
        return parameter

    def optional(
        self, source: float | str | None, key: str, domain: Domain, effect: Effect
    ) -> Parameter | None:
        return None if source is None else self(source, key, domain, effect)

    def column(
        self, sources: Sequence[float | str], key: str, domain: Domain, effect: Effect
    ) -> "ParameterColumn":
        """One number a row. ``key`` has ``{}`` where the row's number goes."""
        return ParameterColumn.of(
            [self(source, key.format(row), domain, effect) for row, source in enumerate(sources, 1)]
        )


@dataclass(frozen=True, eq=False)
class ParameterColumn:
    """Numbers along the first axis, with the samples along the second."""

    nominal: Array
    varying: Sequence[tuple[int, Parameter]] = ()

    @classmethod
    def of(cls, parameters: Sequence[Parameter]) -> "ParameterColumn":
        varying = [(row, p) for row, p in enumerate(parameters) if p.varies]
        return cls(np.array([p.nominal for p in parameters]), varying)

    def __call__(self, values: Values) -> Array:
        if not self.varying:
            return self.nominal[:, None]
        found = [(row, parameter(values)) for row, parameter in self.varying]
        column = np.repeat(self.nominal[:, None], max(np.size(value) for _, value in found), axis=1)
        for row, value in found:
            column[row] = value
        return column


def names_in(*parameters: Parameter | None) -> tuple[str, ...]:
    """The variables that these parameters use."""
    names = (name for p in parameters if p is not None for name in p.expression.names)
    return tuple(dict.fromkeys(names))


def limit_state(
    name: str,
    function: Callable[[Values], Response],
    parameters: Sequence[Parameter | None],
    design_lives: tuple[float, ...] | None = None,
    *,
    regular: bool = True,
) -> LimitState:
    """A limit state over these parameters.

    ``regular`` says that the function is continuous, and follows each parameter's effect.
    """
    monotone = regular and _is_monotone(*parameters)
    return LimitState(name, function, names_in(*parameters), design_lives, monotone)


def _is_monotone(*parameters: Parameter | None) -> bool:
    """Whether every variable acts in proportion, and only as a load or only as a resistance."""
    effects: dict[str, Effect] = {}
    for parameter in parameters:
        if parameter is not None and parameter.is_random:
            if parameter.effect == "either" or not parameter.expression.is_rising:
                return False
            if effects.setdefault(names_in(parameter)[0], parameter.effect) != parameter.effect:
                return False
    return True
