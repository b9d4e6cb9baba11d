"""The methods by name."""

from collections.abc import Sequence
from dataclasses import replace

from reliability.errors import InputError
from reliability.methods.auto import AUTO
from reliability.methods.deterministic import NOT_RANDOM, without_randomness
from reliability.methods.form import FORM
from reliability.methods.fosm import FOSM
from reliability.methods.method import Method
from reliability.methods.monte_carlo import MONTE_CARLO
from reliability.methods.openturns.methods import OPENTURNS_FORM, OPENTURNS_SAMPLING, OPENTURNS_SORM
from reliability.methods.quadrature.method import QUADRATURE, quadrature
from reliability.methods.rows import EstimateBuilder
from reliability.methods.settings import Settings
from reliability.methods.space import used_by
from reliability.methods.updating.augmented import as_quotient
from reliability.probability.density import JointDensity
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState

METHODS = {
    method.name: method
    for method in (
        AUTO,
        QUADRATURE,
        MONTE_CARLO,
        FOSM,
        FORM,
        OPENTURNS_FORM,
        OPENTURNS_SORM,
        OPENTURNS_SAMPLING,
    )
}


def estimate(
    name: str, limit_state: LimitState, joint: Joint | JointDensity, settings: Settings
) -> list[Estimate]:
    """Run a method, on the variables that the limit state uses: a row for each design life."""
    method = METHODS[name]
    if isinstance(joint, JointDensity):
        if not method.integrates:
            reason = f"'{name}' cannot work from a density alone. Choose 'quadrature'."
            raise InputError(reason, "method")
        return [replace(row, method=name) for row in quadrature(limit_state, joint, settings)]
    joint = used_by(limit_state, joint)
    if limit_state.observations and method.updating != "own":
        return [
            row
            for stage in limit_state.stages()
            for row in _of_stage(method, stage, joint, settings)
        ]
    if joint.dimension or limit_state.observations:
        return method.run(limit_state, joint, settings)
    if method.integrates:
        return without_randomness(name, limit_state, joint)
    return EstimateBuilder(limit_state, name).all_empty("not-applicable", NOT_RANDOM)


def estimates_together(
    name: str, states: Sequence[LimitState], joint: Joint, settings: Settings
) -> list[list[Estimate]] | None:
    """The rows of each limit state; None unless the variables of the last serve them all."""
    run, used = METHODS[name].run_together, [{*used_by(state, joint).names} for state in states]
    if not run or len(states) < 2 or any(state.observations for state in states):
        return None
    if not all(names and names <= used[-1] for names in used):
        return None
    return run(states, used_by(states[-1], joint), settings)


def _of_stage(
    method: Method, stage: LimitState, joint: Joint, settings: Settings
) -> list[Estimate]:
    if not stage.observations:
        return estimate(method.name, stage, joint, settings)
    if method.updating is None or not joint.dimension:
        return EstimateBuilder(stage, method.name).all_empty(
            "not-applicable", "It takes no account of evidence."
        )
    own = replace(settings, journal=None)
    return as_quotient(lambda state, more: method.run(state, more, own), method.name, stage, joint)
