"""OpenTURNS' FORM and SORM."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import openturns as ot
from scipy import special

from reliability.arrays import Array
from reliability.methods.form import design_point
from reliability.methods.openturns.problem import LibraryError, Problem, seeded
from reliability.methods.rows import EstimateBuilder
from reliability.methods.settings import Settings
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState

_MOST_FOR_COBYLA = 12  # variables
# Abdo and Rackwitz' method needs under 30 calls 99 times in 100. At a kink no number is enough.
_CALLS_OF_A_FIRST_TRY = 100


def search(problem: Problem, index: int, algorithm: Any = None, start: Array | None = None) -> Any:
    """The result of FORM, or of another analytical algorithm, from the first solver to converge."""
    event = problem.event(problem.margin(index))
    solvers = [ot.AbdoRackwitz]
    if problem.joint.dimension <= _MOST_FOR_COBYLA:
        solvers.append(ot.Cobyla)
    most_calls = 100 * (min(problem.joint.dimension, _MOST_FOR_COBYLA) + 2)
    for make in solvers:
        solver = make()
        solver.setStartingPoint((problem.median if start is None else start).tolist())
        solver.setMaximumIterationNumber(100 if make is ot.AbdoRackwitz else 2000)
        is_first_try = make is not solvers[-1]
        solver.setMaximumCallsNumber(_CALLS_OF_A_FIRST_TRY if is_first_try else most_calls)
        if make is ot.Cobyla:
            solver.setRhoBeg(1.0)  # standard deviations
        solver.setMaximumAbsoluteError(1e-7)
        solver.setMaximumRelativeError(1e-7)
        solver.setMaximumResidualError(1e-7)
        solver.setMaximumConstraintError(1e-5)
        try:
            with problem.guard():
                analysis = (algorithm or ot.FORM)(solver, event)
                analysis.run()
                return analysis.getResult()
        except LibraryError:
            if not is_first_try:
                raise
    raise AssertionError("the last solver returns or raises")


def openturns_form(limit_state: LimitState, joint: Joint, settings: Settings) -> list[Estimate]:
    """FORM from the median point, for each design life."""
    return _each_life("openturns-form", _form_row, limit_state, joint, settings)


def openturns_sorm(limit_state: LimitState, joint: Joint, settings: Settings) -> list[Estimate]:
    """SORM by Breitung's formula, for each design life."""
    return _each_life("openturns-sorm", _sorm_row, limit_state, joint, settings)


def _each_life(
    method: str,
    make_row: Callable[[Problem, int], tuple[float, dict[str, Any]]],
    limit_state: LimitState,
    joint: Joint,
    settings: Settings,
) -> list[Estimate]:
    rows = EstimateBuilder(limit_state, method)
    estimates = []
    with seeded(settings.seed):
        problem = Problem(limit_state, joint)
        for index in range(len(limit_state.thresholds)):
            problem.space.evaluations = 0
            try:
                beta, fields = make_row(problem, index)
                row = partial(rows.from_beta, index, beta, **fields)
            except LibraryError as error:
                row = partial(rows.empty, index, "not-converged", note=str(error))
            estimates.append(row(evaluations=problem.space.evaluations))
    return estimates


def _side(result: Any) -> float:
    """OpenTURNS' indices are unsigned."""
    return -1.0 if result.getIsStandardPointOriginInFailureSpace() else 1.0


def _form_row(problem: Problem, index: int) -> tuple[float, dict[str, Any]]:
    result = search(problem, index)
    u = np.array(result.getStandardSpaceDesignPoint())
    points = (design_point(problem.joint, u, u, _side(result)),) if u.any() else ()
    beta = _side(result) * result.getHasoferReliabilityIndex()
    return beta, {"technique": "OpenTURNS FORM", "design_points": points}


def _sorm_row(problem: Problem, index: int) -> tuple[float, dict[str, Any]]:
    fields = {"technique": "OpenTURNS SORM, Breitung"}
    if problem.joint.dimension == 1:  # no curvature
        return _form_row(problem, index)[0], fields
    result = search(problem, index, ot.SORM)
    with problem.guard():
        pf = result.getEventProbabilityBreitung()
        beta = abs(result.getGeneralisedReliabilityIndexBreitung())
    if not (0 <= pf <= 1 and np.isfinite(beta) and special.ndtr(-beta) > 0):
        raise LibraryError("Breitung's formula does not apply at this design point.")
    return (beta if pf < 0.5 else -beta), fields
