"""``kind = "expression"``: any margin, which fails below zero."""

from functools import partial
from typing import Literal

import numpy as np

from reliability.arrays import Values
from reliability.errors import InputError
from reliability.methods.settings import Settings
from reliability.models.base import Assessment, Findings, Model
from reliability.models.parameters import Binder, Formula
from reliability.probability.branches import branches
from reliability.probability.expression import Expression, parse
from reliability.probability.limit_state import LimitState, Response


def _respond(expression: Expression, values: Values) -> Response:
    return Response(expression(values))


class ExpressionAssessment(Assessment):
    def __init__(self, model: "Margin", bind: Binder) -> None:
        super().__init__(bind)
        try:
            self.expression = parse(model.margin, bind.joint.means)
        except InputError as error:
            raise error.within("margin") from None

    def limit_states(self, design_lives: tuple[float, ...], life_unit: str) -> list[LimitState]:
        whole, *parts = (
            partial(_respond, e) for e in (self.expression, *branches(self.expression))
        )
        return [LimitState("margin", whole, self.expression.names, branches=tuple(parts))]

    def findings(self, life_unit: str, settings: Settings, *, sampled_check: bool) -> Findings:
        with np.errstate(all="ignore"):
            return Findings({"margin": float(self.expression(self.joint.means))})


class Margin(Model):
    """A limit state written as an expression over the variables. Failure is ``margin < 0``."""

    kind: Literal["expression"] = "expression"
    margin: Formula

    _assessment = ExpressionAssessment
