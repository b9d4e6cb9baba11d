"""Warnings about the model's range of validity, and about the variables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from reliability.errors import AnalysisError
from reliability.methods.registry import estimate
from reliability.methods.settings import Settings
from reliability.models.case import Case
from reliability.parameters.findings import ValidityCheck
from reliability.parameters.parameter import names_in
from reliability.probability.joint import Joint
from reliability.probability.marginals import TruncatedMarginal
from reliability.results.caution import Caution
from reliability.wording import number, probability

# A doubtful region matters above this probability, or above a hundredth of a reported pf,
# but never below the floor.
_MATTERS = 1e-4
_FLOOR = 1e-12


def validity_warnings(
    checks: Sequence[ValidityCheck],
    joint: Joint,
    answers: Sequence[float],
    settings: Settings,
    quantities: Mapping[str, float] | None = None,
) -> list[Caution]:
    """Measure each region in which the model is in doubt, against these answers and targets."""
    beside_pf = max(min(_MATTERS, 0.01 * min(answers, default=1.0)), _FLOOR)
    rough = replace(
        settings, precision=0.02, max_evaluations=900_000, least_target=None, progress=None
    )
    warnings = []
    for check in checks:
        if check.bound <= (least := beside_pf if check.moves_pf else _MATTERS):
            continue
        try:
            if quantities and check.complement in quantities:
                mass = 1 - quantities[check.complement]
            else:
                mass = estimate("auto", check.region, joint, rough)[0].pf or 0.0
        except AnalysisError as error:
            warnings.append(Caution(check.code, f"This could not be checked. {error}"))
            continue
        if mass > least:
            share = f"{number(100 * mass, 3)} %" if mass >= 0.001 else probability(mass)
            warnings.append(Caution(check.code, check.message.replace("{share}", share)))
    return warnings


def variable_warnings(case: Case) -> list[Caution]:
    """Variables that do nothing, and truncations that move a stated mean or spread."""
    warnings, joint = [], case.joint
    used = {*case.limit_states.chief.uses, *names_in(case.model.bindings.parameters, joint)}
    if unused := [name for name in joint.names if name not in used]:
        listed = ", ".join(unused[:10]) + (", ..." if len(unused) > 10 else "")
        message = f"The model does not use these variables, so they add no uncertainty: {listed}."
        warnings.append(Caution("unused-variable", message))
    for name, marginal in zip(joint.names, joint.marginals, strict=True):
        if isinstance(marginal, TruncatedMarginal):
            (mean, std), (stated_mean, stated_std) = marginal.moments, marginal.parent.moments
            if max(abs(mean - stated_mean), abs(std - stated_std)) > 0.05 * stated_std:
                message = (
                    f"Truncation gives '{name}' a mean of {number(mean)} and a std of "
                    f"{number(std)}. The stated {number(stated_mean)} and {number(stated_std)} "
                    "describe it before truncation."
                )
                warnings.append(Caution("truncation-moves-moments", message))
    return warnings
