"""A whole study, checked against itself."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from reliability.errors import InputError
from reliability.models.base import Assessment, assess
from reliability.models.kinds import AnyModel
from reliability.probability.variables import VariableTables, joint_of
from reliability.schema import Whole, choose
from reliability.study.analysis import Analysis

FORMAT = 1


def known_format(number: int) -> int:
    if number != FORMAT:
        raise InputError(f"this version reads format {FORMAT}, not {number}. Upgrade the package.")
    return number


class Study(VariableTables):
    """Variables, a model and an analysis: a study file's content."""

    format: Annotated[Whole, AfterValidator(known_format)] = FORMAT
    title: str = ""
    model: AnyModel
    analysis: Analysis = Analysis()

    @cached_property
    def _assessment(self) -> Assessment:
        try:
            return assess(self.model, joint_of(self))
        except InputError as error:
            raise error.within("model") from None

    @model_validator(mode="after")
    def _check_study(self) -> Self:
        life_unit_of(self)
        return self


def assessment_of(study: Study) -> Assessment:
    """The study's model, bound to its variables."""
    return study._assessment


def life_unit_of(study: Study) -> str:
    """The unit of the study's lives; empty for a model that has none."""
    units = assessment_of(study).life_units
    analysis = study.analysis
    if not units:
        for key in ("design_life", "life_unit"):
            if getattr(analysis, key) is not None:
                reason = f"a model of kind '{study.model.kind}' has no life. Remove this key."
                raise InputError(reason, f"analysis.{key}")
        return ""
    if analysis.life_unit is None:
        return next(iter(units))
    return choose(analysis.life_unit, units, "analysis.life_unit")
