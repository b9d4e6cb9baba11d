"""Where a sample of a parameter leaves its domain."""

from collections.abc import Sequence
from functools import partial, reduce

import numpy as np
from scipy import special

from reliability.arrays import Values, scalar
from reliability.parameters.findings import ValidityCheck
from reliability.parameters.parameter import Parameter, limit_state_over
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState, Response


def domain_checks(parameters: Sequence[Parameter], joint: Joint) -> list[ValidityCheck]:
    bounded = [p for p in parameters if p.is_random(joint) and p.description.domain != "any"]
    amplitudes = [p for p in bounded if p.description.domain == "not negative"]
    checks = []
    if amplitudes:
        message = (
            f"With probability {{share}} a sample of {_keys(amplitudes)} is negative, and "
            "counts as zero. Truncate its variable with lower = 0, or choose a lognormal one."
        )
        region, bound = _outside(amplitudes, joint), _bound(amplitudes, joint)
        checks.append(ValidityCheck("negative-amplitude", region, message, False, bound))
    for parameter in bounded:
        if parameter not in amplitudes:
            message = (
                f"With probability {{share}} a sample of {parameter.key.path} is not "
                f"{parameter.description.domain}, and counts as all but zero. Truncate its "
                "variable, or choose a lognormal one."
            )
            harmful = parameter.description.effect != "load"
            region, bound = _outside([parameter], joint), _bound([parameter], joint)
            checks.append(ValidityCheck("impossible-value", region, message, harmful, bound))
    return checks


def _keys(parameters: Sequence[Parameter]) -> str:
    keys = [parameter.key.path for parameter in parameters]
    return " or ".join(keys) if len(keys) <= 3 else f"{keys[0]}, {keys[1]} or another number"


def _outside(parameters: Sequence[Parameter], joint: Joint) -> LimitState:
    nominal = [scalar(parameter.unclipped(joint.means)) or 1.0 for parameter in parameters]
    function = partial(_least_inside, parameters, nominal)
    return limit_state_over("domain", function, parameters, joint)


def _bound(parameters: Sequence[Parameter], joint: Joint) -> float:
    """On the probability that any is outside. It is 1 unless each is just a variable."""
    total = 0.0
    for parameter in parameters:
        expression = parameter.expression
        if expression.program != expression.names or expression.names[0] not in joint.names:
            return 1.0
        marginal = joint.marginals[joint.names.index(expression.names[0])]
        side = -1 if parameter.description.domain == "negative" else 1
        with np.errstate(all="ignore"):
            total += scalar(special.ndtr(side * marginal.to_normal(0.0)))
    return total if total < 1 else 1.0


def _least_inside(
    parameters: Sequence[Parameter], nominal: Sequence[float], values: Values
) -> Response:
    margins = (p.unclipped(values) / size for p, size in zip(parameters, nominal, strict=True))
    return Response(reduce(np.minimum, margins))
