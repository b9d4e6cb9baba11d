"""The ``quadrature`` method."""

import numpy as np

from reliability.arrays import Array, Indices
from reliability.methods.columns import EstimateColumns, Probabilities
from reliability.methods.method import Disagreement, Marking, Method
from reliability.methods.quadrature.regions import PROMISED_ERROR, Masses, integrate_sides
from reliability.methods.rows import EstimateBuilder
from reliability.methods.settings import Settings
from reliability.probability.density import JointDensity
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState

MOST_INTEGRATED = 2

# The integrals end where the normal density underflows.
_UNSEEN = 1e-300


def quadrature(
    limit_state: LimitState, source: Joint | JointDensity, settings: Settings
) -> list[Estimate]:
    """Integrate both sides of the boundary, so that whichever is small keeps its precision."""
    rows = EstimateBuilder(limit_state, "quadrature")
    if isinstance(source, Joint) and source.dimension > MOST_INTEGRATED:
        return rows.all_empty(
            "not-applicable",
            f"Quadrature takes up to {MOST_INTEGRATED} random variables, not {source.dimension}.",
        )
    return integrated_estimates(limit_state, integrate_sides(limit_state, source))


def integrated_estimates(limit_state: LimitState, masses: Masses) -> list[Estimate]:
    columns = integrated_columns(
        limit_state, masses.values, masses.errors, masses.evaluations, masses.undefined
    )
    return columns.estimates("quadrature")


def integrated_columns(
    limit_state: LimitState,
    values: Array,
    errors: Array,
    evaluations: int | Indices,
    undefined: float = 0.0,
    tolerance: float = PROMISED_ERROR,
) -> EstimateColumns:
    """From the integrals over the failing and the surviving side (first axis), and their errors."""
    pf, small = values[0] / values.sum(axis=0), values.min(axis=0)
    error = np.where(values[0] <= values[1], errors[0], errors[1]) + _UNSEEN
    settled = (error <= tolerance * small + 2 * _UNSEEN) | (error <= 1e-15 * pf)
    remark = f"Undefined with probability {undefined:.2g}, counted as failure."
    remark = remark if undefined > _UNSEEN else ""
    unsettled = f"The integral did not settle to {tolerance:g} of its value. {remark}".strip()
    return EstimateColumns.build(
        limit_state,
        Probabilities(values[0], values[1], pf - error, pf + error),
        status=np.array(["imprecise", "no-failures", "ok"], dtype=object)[settled * (1 + (pf > 0))],
        evaluations=evaluations,
        technique="quadrature",
        note=remark if settled.all() else [remark if ok else unsettled for ok in settled.tolist()],
    )


QUADRATURE = Method(
    name="quadrature",
    label="Quadrature",
    run=quadrature,
    marking=Marking("#666666", ".", 3),
    disagreement=Disagreement(
        "quadrature-disagrees", "Quadrature can miss a small island of failure."
    ),
    integrates=True,
)
