"""The methods by name."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

import numpy as np

from reliability.errors import InputError
from reliability.methods.quadrature.method import quadrature
from reliability.methods.rows import Rows
from reliability.methods.settings import Settings
from reliability.methods.space import Space
from reliability.probability.density import JointDensity
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState

Method = Callable[[LimitState, Joint, Settings], list[Estimate]]

# Imported on use, as OpenTURNS is slow to load.
_LOCATIONS = {
    "auto": "auto:auto",
    "quadrature": "quadrature.method:quadrature",
    "monte-carlo": "monte_carlo:monte_carlo",
    "fosm": "fosm:fosm",
    "form": "form:form",
    "openturns-form": "openturns.analytical:form",
    "openturns-sorm": "openturns.analytical:sorm",
    "openturns-sampling": "openturns.sampling:sampling",
}
METHODS = tuple(_LOCATIONS)


def estimate(
    method: str, limit_state: LimitState, joint: Joint | JointDensity, settings: Settings
) -> list[Estimate]:
    """Run a method, on the variables that the limit state uses: a row for each design life."""
    if isinstance(joint, JointDensity):
        if method not in ("auto", "quadrature"):
            reason = f"'{method}' cannot work from a density alone. Choose 'quadrature'."
            raise InputError(reason, "method")
        return [replace(row, method=method) for row in quadrature(limit_state, joint, settings)]
    joint = used_by(limit_state, joint)
    if joint.dimension == 0:
        return without_randomness(method, limit_state, joint)
    module, name = _LOCATIONS[method].split(":")
    function: Method = getattr(import_module(f"reliability.methods.{module}"), name)
    return function(limit_state, joint, settings)


def used_by(limit_state: LimitState, joint: Joint) -> Joint:
    """The distribution of the variables that the limit state uses."""
    used = set(limit_state.uses)
    return joint.over(name for name in joint.names if name in used)


def without_randomness(method: str, limit_state: LimitState, joint: Joint) -> list[Estimate]:
    rows = Rows(limit_state, method)
    note = "No random variable enters this limit state."
    if method not in ("auto", "quadrature"):
        return rows.all_empty("not-applicable", note)
    space = Space.of(limit_state, joint)
    outcome = space.outcome(np.empty((0, 1)))[0]
    if np.isnan(outcome):
        raise space.undefined_error(np.empty(0), "for these constants")
    return [
        rows.from_masses(
            index, "ok", (pf, 1 - pf), (pf, pf), evaluations=1, technique="deterministic", note=note
        )
        for index, pf in enumerate((outcome < limit_state.thresholds).astype(float))
    ]
