"""The ``[analysis]`` table of a study."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from reliability.errors import InputError
from reliability.methods.registry import METHODS
from reliability.schema import Number, Positive, Spec, Whole, one_of

MAX_DESIGN_LIVES = 1000
DEFAULT_METHODS = ("fosm", "form", "openturns-form", "openturns-sampling")


class LifeRange(Spec):
    """Design lives spaced evenly on a log axis."""

    start: Positive = Field(alias="from")
    to: Positive
    points: Annotated[Whole, Field(ge=2, le=MAX_DESIGN_LIVES)] = 25

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.to <= self.start:
            raise InputError(f"{self.to:g} must be greater than from = {self.start:g}.", "to")
        return self


def log_spaced(start: float, stop: float, points: int) -> tuple[float, ...]:
    """Rounded in the last digits, so that a decade is exactly a decade."""
    return tuple(float(f"{life:.12g}") for life in np.geomspace(start, stop, points))


def as_list(value: Any) -> Any:
    """Let one item stand for a list of one."""
    if isinstance(value, np.ndarray):
        return value.ravel().tolist()
    if value is None or (isinstance(value, Iterable) and not isinstance(value, str)):
        return value
    return [value]


def _lives(value: Any) -> Any:
    if isinstance(value, Mapping):
        span = LifeRange.model_validate(value)
        return log_spaced(span.start, span.to, span.points)
    return as_list(value)


def _ascending(lives: tuple[float, ...]) -> tuple[float, ...]:
    if not 0 < len(lives) <= MAX_DESIGN_LIVES:
        raise InputError(f"give between 1 and {MAX_DESIGN_LIVES} lives, not {len(lives)}.")
    return tuple(sorted(set(lives)))


DesignLives = Annotated[tuple[Positive, ...], BeforeValidator(_lives), AfterValidator(_ascending)]
MethodName = Annotated[str, one_of(*METHODS)]


class Analysis(Spec):
    """What to compute, and how precisely."""

    design_life: DesignLives | None = None
    life_unit: str | None = None
    methods: Annotated[tuple[MethodName, ...], BeforeValidator(as_list)] = DEFAULT_METHODS
    samples: Annotated[Whole, Field(ge=1, le=10**13)] = 1_000_000
    precision: Annotated[Number, Field(gt=0, le=0.5)] = 0.01
    max_evaluations: Annotated[Whole, Field(ge=10_000)] | None = None
    seed: Annotated[Whole, Field(ge=0)] = 0
