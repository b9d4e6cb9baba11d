"""The answer: quadrature where it is exact and cheap, adaptive sampling elsewhere."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reliability.arrays import TINY, Array, Real
from reliability.errors import AnalysisError
from reliability.methods.agreement import are_consistent
from reliability.methods.deterministic import without_randomness
from reliability.methods.evidence import Evidence, IntegralEvidence, SampleEvidence
from reliability.methods.method import SAMPLING_DISAGREES, Marking, Method
from reliability.methods.no_failures import with_tighter_bounds
from reliability.methods.quadrature.method import MOST_INTEGRATED, integrated_estimates
from reliability.methods.quadrature.regions import integrate_sides
from reliability.methods.rare.estimates import sampled_estimates
from reliability.methods.rare.method import SamplingOutcome, sample_rare_sides
from reliability.methods.settings import Settings
from reliability.methods.space import used_by
from reliability.methods.updating.conditional import conditional_rows
from reliability.methods.updating.survival import SurvivalEvidence
from reliability.methods.updating.weighted import sample_given_observations
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.wording import number

# Beyond this growth of the sample, it is cheaper to sample the ages after a survival by themselves.
_MOST_SHORTFALL = 30


@dataclass(frozen=True)
class Answer:
    rows: list[Estimate]
    evidence: Evidence | None
    """None where nothing is random."""
    sampling: SamplingOutcome | None = None
    """Where the rows come from one explored sample."""


Answering = Callable[[LimitState, Joint, Settings], Answer]


def auto(limit_state: LimitState, joint: Joint, settings: Settings) -> list[Estimate]:
    """The rows of `answer`."""
    return answer(limit_state, joint, settings).rows


def answer(limit_state: LimitState, joint: Joint, settings: Settings) -> Answer:
    """Design lives on both sides of an observation have no common evidence; see their `stages`."""
    joint, stages = used_by(limit_state, joint), limit_state.stages()
    found = [
        (_updated if stage.observations else _plain)(stage, joint, settings) for stage in stages
    ]
    return (
        found[0] if len(found) == 1 else Answer([row for each in found for row in each.rows], None)
    )


def _updated(stage: LimitState, joint: Joint, settings: Settings) -> Answer:
    if joint.dimension == 0:
        (survival,) = _plain(
            replace(stage.prior, design_lives=(max(stage.origin, TINY),)), joint, settings
        ).rows
        if survival.pf:
            raise AnalysisError(
                f"By this model the part has failed before {number(stage.origin)}, which it "
                "survived."
            )
        return _plain(stage.prior, joint, settings)
    if not stage.is_weighted and (found := _given_survival(stage, joint, settings)):
        return found
    evidence, is_covered = sample_given_observations(stage, joint, settings)
    bound: Real = 1.0
    if not evidence.probabilities().any(axis=0).all():  # no more can fail than without the evidence
        prior = _plain(stage.prior, joint, replace(settings, precision=0.1)).rows
        bound = np.minimum(
            _rare_bounds(prior, evidence.sides) / evidence.mean_likelihood, evidence.unseen_bound
        )
    rows = conditional_rows(
        stage, evidence, settings.precision, "importance sampling, weighted by the evidence", bound
    )
    note = "The budget ended before every known region was sampled; distrust the interval."
    return Answer(
        rows if is_covered else [replace(row, status="imprecise", note=note) for row in rows],
        evidence,
    )


def _given_survival(stage: LimitState, joint: Joint, settings: Settings) -> Answer | None:
    """None where the difference of two probabilities is too small to be worth it."""
    assert stage.design_lives
    plain = _plain(
        replace(stage.prior, design_lives=(stage.origin, *stage.design_lives)), joint, settings
    )
    first, *later = plain.rows
    if (
        not plain.evidence
        or not first.reliability
        or any(row.status == "imprecise" for row in plain.rows)
    ):
        return None
    evidence = SurvivalEvidence(plain.evidence, stage.origin, first.evaluations)
    while (shortfall := (evidence.coefficients_of_variation().max() / settings.precision) ** 2) > 1:
        if shortfall > _MOST_SHORTFALL or not evidence.grow(min(max(shortfall**0.8, 1.3), 8.0)):
            return None
    if any(
        row.pf and not rare > 0
        for row, rare, side in zip(
            later, evidence.probabilities().mean(axis=0), evidence.sides, strict=True
        )
        if side > 0
    ):
        return None
    bound = np.minimum(_rare_bounds(later, evidence.sides) / first.reliability, 1.0)
    technique = f"{first.technique}, given survival"
    return Answer(conditional_rows(stage, evidence, settings.precision, technique, bound), evidence)


def _plain(limit_state: LimitState, joint: Joint, settings: Settings) -> Answer:
    """Choose the technique. Unless the model is monotone, sampling must confirm quadrature."""
    if joint.dimension == 0:
        return Answer(without_randomness("auto", limit_state, joint), None)
    if joint.dimension > MOST_INTEGRATED:
        found = _sampled(limit_state, joint, settings)
        return replace(found, rows=with_tighter_bounds(found.rows, limit_state, joint, settings))
    masses = integrate_sides(limit_state, joint)
    rows = [
        _as_answer(row, settings.precision) for row in integrated_estimates(limit_state, masses)
    ]
    integrated = Answer(rows, IntegralEvidence(limit_state, joint, masses))
    if any(row.status == "imprecise" for row in rows):
        return _sampled(limit_state, joint, settings)
    if limit_state.monotone:
        return integrated
    # Quadrature searches along lines, and a small island of failure can lie between them.
    sampled = _sampled(
        limit_state, joint, replace(settings, precision=max(settings.precision, 0.01))
    )
    pairs = list(zip(rows, sampled.rows, strict=True))
    disputed = [(row, check) for row, check in pairs if not are_consistent(row, check)]
    # A region that one technique missed lowers its rare side, so the larger is nearer the truth.
    if disputed and all(_rare_side(check) > _rare_side(row) for row, check in disputed):
        if settings.precision < 0.01:
            sampled = _sampled(limit_state, joint, settings)
        note = "Sampling found more than quadrature did."
        return replace(
            sampled, rows=[replace(r, note=f"{note} {r.note}".strip()) for r in sampled.rows]
        )
    judged = [(_disputed if pair in disputed else _confirmed)(*pair) for pair in pairs]
    return replace(integrated, rows=judged)


def _sampled(limit_state: LimitState, joint: Joint, settings: Settings) -> Answer:
    outcome = sample_rare_sides(limit_state, joint, settings)
    rows = sampled_estimates(outcome, settings.precision)
    return Answer(rows, SampleEvidence(outcome.sample, settings), outcome)


def _rare_bounds(rows: Sequence[Estimate], sides: Array) -> Array:
    low, high = np.array([(row.pf_low or 0.0, row.pf_high or 0.0) for row in rows]).T
    return np.asarray(np.where(sides > 0, high, 1 - low))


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
    # A sample that saw nothing confirms only that there is nothing to see.
    seen = _rare_side(check) > 0 or _rare_side(row) == 0
    technique = "quadrature, confirmed by sampling" if seen else row.technique
    return replace(row, technique=technique, evaluations=row.evaluations + check.evaluations)


def _disputed(row: Estimate, check: Estimate) -> Estimate:
    return replace(
        row,
        status="imprecise",
        pf_low=min(row.pf_low or 0.0, check.pf_low or 0.0),
        pf_high=max(row.pf_high or 0.0, check.pf_high or 0.0),
        note=f"Sampling gives {check.pf:.3g} and does not confirm the integral.",
    )


AUTO = Method(
    name="auto",
    label="auto",
    run=auto,
    marking=Marking("black", "", 3, "-"),
    disagreement=SAMPLING_DISAGREES,
    integrates=True,
    updating="own",
)
