"""Everything that a study finds for one case: the answer, its checks, and the design answers."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Thread

import numpy as np

from reliability.answers.annual import annual_probabilities
from reliability.answers.criterion import judged, year_in
from reliability.answers.cross_checks import cross_check, third_opinion
from reliability.answers.lives import life_histogram
from reliability.answers.regions import region_findings
from reliability.answers.sensitivity import sensitivities
from reliability.answers.sobol import sobol_indices
from reliability.answers.targets import allowable_loads, safe_lives
from reliability.answers.validity import validity_warnings, variable_warnings
from reliability.arrays import rounded
from reliability.errors import AnalysisError
from reliability.fatigue.safety import relative_margin, safety_factor, safety_margin
from reliability.methods.auto import Answer, answer, auto
from reliability.methods.evidence import IntegralEvidence
from reliability.methods.quadrature.regions import Masses
from reliability.methods.registry import estimate, estimates_together
from reliability.methods.rows import EstimateBuilder
from reliability.methods.settings import Settings
from reliability.models.case import Case
from reliability.models.combined.model import BoundCombined
from reliability.models.damage import SECONDS_IN
from reliability.parameters.findings import Findings, Picture
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.results.caution import Caution
from reliability.results.rows import (
    AssumptionRow,
    CaseTables,
    ImportanceRow,
    SafetyFactorRow,
    SensitivityRow,
    VariableRow,
    WorstYearRow,
)
from reliability.study.analysis import Analysis, service_life_of, target_pfs, targets_of
from reliability.study.evidence_report import (
    evidence_findings,
    why_no_allowable_load,
)
from reliability.study.variations.system import WholeStructure


@dataclass
class CaseReport:
    estimates: list[Estimate] = field(default_factory=list)
    lead: Estimate | None = None
    """The answer that a report leads with."""
    ranking: Sequence[int] = ()
    """Of points: the rows that have an answer, from the worst."""
    prior_estimates: list[Estimate] = field(default_factory=list)
    worst_year: Estimate | None = None
    """With a yearly target: the highest annual pf up to the service life."""
    whole: WholeStructure | None = None
    """Where the targets are for the whole structure."""
    whole_lead: Estimate | None = None
    assumptions: tuple[Estimate, list[AssumptionRow], list[Caution]] | None = None
    """The lead for which the alternatives were answered, their rows, and their warnings."""
    findings: Findings = field(default_factory=Findings)
    tables: CaseTables = field(default_factory=lambda: CaseTables())


# Work on a report that has its answers, to be done while OpenTURNS is still checking them.
Meanwhile = Callable[[CaseReport], None]


def report_case(
    case: Case, analysis: Analysis, settings: Settings, meanwhile: Meanwhile | None = None
) -> CaseReport:
    """``analysis`` has its life unit and design lives filled in."""
    report = CaseReport(tables=CaseTables(variables=_variable_rows(case)))
    integrals = {}
    if case.joint.variables:
        integrals = _add_probabilities(report, case, analysis, settings, meanwhile)
    findings = case.findings()
    if isinstance(case.model, BoundCombined):
        sampled = "monte-carlo" in analysis.methods
        findings.add(
            region_findings(
                case.model.stress,
                case.joint,
                replace(settings, least_target=None),
                sampled_check=sampled,
                endurance=integrals.get("endurance"),
            )
        )
    for name in [name for name, value in findings.quantities.items() if math.isnan(value)]:
        if not report.estimates:
            raise AnalysisError(f"The quantity '{name}' is undefined (NaN) for these inputs.")
        del findings.quantities[name]
    if case.joint.variables:
        findings.add(case.limit_states.findings)
        answers = [row.pf for row in report.estimates if row.method == "auto" and row.pf]
        reported = [*answers, *target_pfs(analysis)]
        findings.warnings += validity_warnings(
            case.validity_checks, case.joint, reported, settings, findings.quantities
        )
        findings.warnings += variable_warnings(case)
    report.findings.add(findings)
    report.tables.update(report.findings.tables)
    if (life := findings.quantities.get("life")) is not None:
        lives = analysis.design_life or ()
        report.tables["safety_factors"] = _safety_rows(life, lives)
        report.tables["code_checks"] = tuple(case.code_checks(lives))
    return report


def _add_probabilities(
    report: CaseReport,
    case: Case,
    analysis: Analysis,
    settings: Settings,
    meanwhile: Meanwhile | None,
) -> dict[str, Masses]:
    """Also gives the integrals of the limit states that were answered by quadrature."""
    integrals = {}
    states, joint = case.limit_states.at(analysis.design_life or ()), case.joint
    checks = [name for name in dict.fromkeys(analysis.methods) if name != "auto"]
    pairs = [pair.between for pair in case.variables.correlations]
    derivatives: list[SensitivityRow] = []
    factors: list[ImportanceRow] = []
    shared = {name: _checked_together(name, [*states], joint, settings) for name in checks}
    for position, state in enumerate(states):
        stages = [answer(stage, joint, settings) for stage in state.stages()]
        if isinstance(evidence := stages[0].evidence, IntegralEvidence):
            integrals[state.name] = evidence.masses
        apart, place = _started_apart(checks, state, joint, settings), len(report.findings.warnings)
        others = {
            name: rows[position] if rows else _checked(name, state, joint, settings)
            for name, rows in shared.items()
            if name not in apart
        }
        answers = [row for found in stages for row in found.rows]
        for found in stages if analysis.sensitivity or state is states.chief else ():
            slopes, shares = sensitivities(found, pairs, derivatives=analysis.sensitivity)
            derivatives += slopes
            factors += shares
        if state is states.chief:
            report.tables["sensitivities"] = tuple(derivatives)
            report.tables["importance_factors"] = tuple(factors)
            _add_design_answers(report, case, state, answers, analysis, settings)
            if meanwhile:
                report.lead = leading_row(answers, state.name, analysis)
                meanwhile(report)
        others |= {name: each.result() for name, each in apart.items()}
        rows, cautions = cross_check(
            answers,
            [others[name] for name in checks],
            case.life_unit,
            partial(third_opinion, state, joint, settings),
        )
        report.estimates += rows
        report.findings.warnings[place:place] = cautions
        if state is states.chief:
            report.lead = leading_row(rows, state.name, analysis)
            report.findings.pictures |= _convergence_picture(stages, report.lead)
    return integrals


def _started_apart(
    checks: Sequence[str], limit_state: LimitState, joint: Joint, settings: Settings
) -> dict[str, Future[list[Estimate]]]:
    """OpenTURNS works in its own process, so its checks go on beside the design answers."""
    names = [name for name in checks if name.startswith("openturns") and settings.worker_count > 1]
    futures = {name: Future[list[Estimate]]() for name in names}

    def work() -> None:
        for name, future in futures.items():
            try:
                future.set_result(_checked(name, limit_state, joint, settings.for_a_worker()))
            except BaseException as error:
                future.set_exception(error)

    if names:
        Thread(target=work, daemon=True).start()
    return futures


def _checked(
    name: str, limit_state: LimitState, joint: Joint, settings: Settings
) -> list[Estimate]:
    """A cross-check that fails gives rows with a status, and does not stop the others."""
    try:
        return estimate(name, limit_state, joint, settings)
    except ImportError as error:
        return EstimateBuilder(limit_state, name).all_empty("not-applicable", str(error))
    except (AnalysisError, ArithmeticError, np.linalg.LinAlgError) as error:
        return EstimateBuilder(limit_state, name).all_empty("not-converged", str(error))


def _checked_together(
    name: str, states: Sequence[LimitState], joint: Joint, settings: Settings
) -> list[list[Estimate]] | None:
    """None where each has to be checked by itself, as when one is undefined."""
    try:
        return estimates_together(name, states, joint, settings)
    except (AnalysisError, ArithmeticError):
        return None


def leading_row(rows: Sequence[Estimate], chief: str, analysis: Analysis) -> Estimate:
    """The row that a report leads with: the chief limit state's, at the service life."""
    life = service_life_of(analysis)
    return next(row for row in rows if row.limit_state == chief and row.design_life == life)


def _convergence_picture(stages: Sequence[Answer], lead: Estimate) -> dict[str, Picture]:
    found, index = next(
        (each, i)
        for each in stages
        for i, row in enumerate(each.rows)
        if row.design_life == lead.design_life
    )
    if not (found.evidence and (course := found.evidence.convergence(index))):
        return {}
    picture = {
        "design_life": lead.design_life,
        "of": "pf" if found.evidence.sides[index] > 0 else "reliability",
        "unit": course.unit,
        "work": course.work.tolist(),
        "values": course.values.tolist(),
        "errors": rounded(course.errors),
    }
    return {"convergence": picture}


def _add_design_answers(
    report: CaseReport,
    case: Case,
    state: LimitState,
    curve: Sequence[Estimate],
    analysis: Analysis,
    settings: Settings,
) -> None:
    joint, unit, tables, findings = case.joint, case.life_unit, report.tables, report.findings
    if analysis.sensitivity:
        indices, reason = sobol_indices(state, joint, settings)
        tables["sobol_indices"] = tuple(indices)
        if reason:
            message = f"There are no Sobol' indices: {reason}."
            findings.warnings.append(Caution("no-sobol-indices", message))
    if not state.design_lives:
        return
    if histogram := life_histogram(state, joint):
        findings.pictures["lives"] = histogram
    if unit in SECONDS_IN:
        try:
            tables["annual_probabilities"] = tuple(
                annual_probabilities(state, joint, year_in(unit), settings)
            )
        except AnalysisError as error:
            findings.warnings.append(Caution("no-annual-probability", str(error)))
    if targets := targets_of(analysis):
        if target_pfs(analysis, "year"):
            report.worst_year = judged(
                replace(state, design_lives=(service_life_of(analysis) or 0.0,)),
                joint,
                "year",
                unit,
                settings,
            )
        tables["safe_lives"] = tuple(safe_lives(case, curve, targets, settings))
        if absent := why_no_allowable_load(case):
            findings.warnings.append(absent)
        else:
            tables["allowable_loads"] = tuple(
                allowable_loads(case, state.design_lives, targets, settings)
            )
    if state.observations:
        report.prior_estimates = auto(state.prior, joint, settings)
    findings.add(evidence_findings(case, state, analysis, settings))


def _variable_rows(case: Case) -> tuple[VariableRow, ...]:
    joint = case.joint
    stated = case.variables.variables | dict(zip(joint.names, joint.distributions, strict=True))
    stds = dict(zip(joint.names, joint.stds.tolist(), strict=True))
    return tuple(
        VariableRow(
            name=name,
            distribution=variable.distribution,
            mean=float(joint.means[name]),
            std=stds.get(name, 0.0),
            lower=variable.lower,
            upper=variable.upper,
        )
        for name, variable in stated.items()
    )


def _safety_rows(life: float, design_lives: Sequence[float]) -> tuple[SafetyFactorRow, ...]:
    """Kolenda 1992, Eq. 1.2, 1.5 and 1.7, at the variables' means."""
    demand = np.array(design_lives, dtype=float)
    factors = safety_factor(capacity=life, demand=demand)
    columns = demand, factors, safety_margin(capacity=life, demand=demand), relative_margin(factors)
    return tuple(
        SafetyFactorRow(design_life=each, factor=factor, margin=margin, relative_margin=relative)
        for each, factor, margin, relative in np.array(columns).T.tolist()
    )


def worst_year_row(found: Estimate, service_life: float) -> WorstYearRow:
    row = WorstYearRow(
        design_life=service_life,
        annual_pf=math.nan if found.pf is None else found.pf,
        annual_pf_low=found.pf_low or 0.0,
        annual_pf_high=found.pf_high,
        status=found.status,
        year_end=found.design_life,
    )
    return row if found.point is None else {"point": found.point, **row}
