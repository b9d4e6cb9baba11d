"""The answer: quadrature where it is exact and cheap, adaptive sampling elsewhere."""

from dataclasses import replace

from reliability.methods.agreement import are_consistent
from reliability.methods.quadrature.method import MAX_DIMENSION, quadrature
from reliability.methods.rare.method import importance_sampling
from reliability.methods.settings import Settings
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState


def auto(limit_state: LimitState, joint: Joint, settings: Settings) -> list[Estimate]:
    """Choose the technique. Unless the model is monotone, sampling must confirm quadrature."""
    if joint.dimension > MAX_DIMENSION:
        return importance_sampling(limit_state, joint, settings)
    integrated = [
        _as_answer(row, settings.precision) for row in quadrature(limit_state, joint, settings)
    ]
    settled = all(row.status != "imprecise" for row in integrated)
    if settled and limit_state.monotone:
        return integrated
    # Quadrature searches along lines, and a small island of failure can lie between them.
    sampled = importance_sampling(limit_state, joint, settings)
    pairs = list(zip(integrated, sampled, strict=True))
    if settled and all(are_consistent(row, check) for row, check in pairs):
        return [_confirmed(row, check) for row, check in pairs]
    if not settled:
        return sampled
    # A region that one technique missed lowers its rare side, so the larger is nearer the truth.
    if all(
        are_consistent(row, check) or _rare_side(check) > _rare_side(row) for row, check in pairs
    ):
        note = "Sampling found more than quadrature did."
        return [replace(check, note=f"{note} {check.note}".strip()) for check in sampled]
    return [row if are_consistent(row, check) else _disputed(row, check) for row, check in pairs]


def _rare_side(row: Estimate) -> float:
    return min(row.pf or 0.0, row.reliability or 0.0)


def _width(row: Estimate) -> float:
    return (row.pf_high or 0.0) - (row.pf_low or 0.0)


def _as_answer(row: Estimate, precision: float) -> Estimate:
    """An integral that missed its own tolerance may still be far within the precision asked."""
    if row.status == "imprecise" and _width(row) <= 0.1 * precision * _rare_side(row):
        row = replace(row, status="ok", note="")
    return replace(row, method="auto")


def _confirmed(row: Estimate, check: Estimate) -> Estimate:
    evaluations = row.evaluations + check.evaluations
    return replace(row, technique="quadrature, confirmed by sampling", evaluations=evaluations)


def _disputed(row: Estimate, check: Estimate) -> Estimate:
    return replace(
        row,
        status="imprecise",
        pf_low=min(row.pf_low or 0.0, check.pf_low or 0.0),
        pf_high=max(row.pf_high or 0.0, check.pf_high or 0.0),
        note=f"Sampling gives {check.pf:.3g} and does not confirm the integral.",
    )
