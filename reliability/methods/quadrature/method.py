"""The ``quadrature`` method."""

from reliability.methods.quadrature.regions import PROMISED_ERROR, Masses, integrate_sides
from reliability.methods.rows import Rows
from reliability.methods.settings import Settings
from reliability.probability.density import JointDensity
from reliability.probability.estimate import Estimate, Status
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState

MAX_DIMENSION = 2

# The integrals end where the normal density underflows.
_UNSEEN = 1e-300


def quadrature(
    limit_state: LimitState, source: Joint | JointDensity, settings: Settings
) -> list[Estimate]:
    """Integrate both sides of the boundary, so that whichever is small keeps its precision."""
    rows = Rows(limit_state, "quadrature")
    if isinstance(source, Joint) and source.dimension > MAX_DIMENSION:
        return rows.all_empty(
            "not-applicable",
            f"Quadrature takes up to {MAX_DIMENSION} random variables, not {source.dimension}.",
        )
    return rows_of(limit_state, integrate_sides(limit_state, source))


def rows_of(limit_state: LimitState, masses: Masses) -> list[Estimate]:
    rows = Rows(limit_state, "quadrature")
    estimates = []
    for index, (values, errors) in enumerate(zip(masses.values.T, masses.errors.T, strict=True)):
        small = values.argmin()
        pf, error = values[0] / values.sum(), errors[small] + _UNSEEN
        status: Status = "ok" if pf > 0 else "no-failures"
        notes = []
        if error > PROMISED_ERROR * values[small] + 2 * _UNSEEN and error > 1e-15 * pf:
            status = "imprecise"
            notes.append(f"The integral did not settle to {PROMISED_ERROR:g} of its value.")
        if masses.undefined > _UNSEEN:
            notes.append(f"Undefined with probability {masses.undefined:.2g}, counted as failure.")
        estimates.append(
            rows.from_masses(
                index,
                status,
                (values[0], values[1]),
                (pf - error, pf + error),
                evaluations=masses.evaluations,
                technique="quadrature",
                note=" ".join(notes),
            )
        )
    return estimates
