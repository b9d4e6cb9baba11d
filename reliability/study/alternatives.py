"""Answers a study again under each other usual modelling choice."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from reliability.answers.assumptions import (
    Choice,
    assumption_row,
    assumption_warning,
    choices_of,
    matters,
    standing,
)
from reliability.answers.criterion import Target
from reliability.answers.tails import worst_tail
from reliability.errors import ReliabilityError
from reliability.forking import can_fork, in_a_fork
from reliability.loads.history.load import CLOSED_RESIDUE
from reliability.methods.settings import Settings
from reliability.models.case import Case
from reliability.probability.estimate import Estimate
from reliability.results.caution import Caution
from reliability.results.rows import AssumptionRow, Per
from reliability.study.analysis import Analysis, service_life_of, target_pfs
from reliability.study.case_report import CaseReport
from reliability.study.variations.large_mesh import is_large_mesh
from reliability.study.variations.system import WholeStructure
from reliability.study.variations.table import VariationTable
from reliability.study.variations.tasks import Place, failed_estimates
from reliability.study.variations.yearly import worst_answer

# The worst so many. Closing the residue at most doubles a damage.
_NODES_FOR_THE_RESIDUE = 1000


# Waits for the answers that were begun before the study's own, by their code and kind of target.
Begun = Callable[[], dict[tuple[str, Per], Estimate] | None]


@contextmanager
def alternatives_begun(
    stated: VariationTable, case: Case, analysis: Analysis, settings: Settings
) -> Iterator[Begun | None]:
    """On another core, where each needs a search of its own. The answers are the same."""
    chief = case.limit_states.chief
    is_costly = analysis.assumptions and case.joint.dimension and not chief.monotone
    choices = [c for c in choices_of(case.alternatives()) if not c.is_minor] if is_costly else []
    if not (choices and settings.worker_count > 1 and not settings.executor and can_fork()):
        yield None
        return
    place, own = (chief.name, service_life_of(analysis)), settings.for_a_worker()

    def answers() -> dict[tuple[str, Per], Estimate]:
        return {
            (choice.code, target.per): _worst_under(choice, stated, [None], place, own, target)
            for choice in choices
            for target in _strictest(analysis)
        }

    with in_a_fork(answers) as begun:
        yield begun


def _strictest(analysis: Analysis) -> list[Target]:
    """One for the whole life, and one for a year if the study has such."""
    yearly = target_pfs(analysis, "year")
    whole = Target(min(target_pfs(analysis), default=1.0))
    return [whole, Target(min(yearly), "year")] if yearly else [whole]


def answer_alternatives(
    table: VariationTable,
    names: Sequence[str | None],
    examined: Sequence[Case],
    analysis: Analysis,
    settings: Settings,
    report: CaseReport,
    begun: Begun | None = None,
) -> None:
    """Unless that has been done, and no cross-check has changed the lead since."""
    lead = report.lead
    if lead and analysis.assumptions and not (report.assumptions and report.assumptions[0] is lead):
        found = _assumption_rows(table, names, examined, report, analysis, settings, begun)
        report.assumptions = lead, *found


def _assumption_rows(
    table: VariationTable,
    names: Sequence[str | None],
    examined: Sequence[Case],
    report: CaseReport,
    analysis: Analysis,
    settings: Settings,
    begun: Begun | None,
) -> tuple[list[AssumptionRow], list[Caution]]:
    """Answer every row of the table again under each alternative, and keep the worst.

    The alternatives are those that any of the ``examined`` cases declares; the first is the worst.
    """
    assert report.lead
    answer, case, targets = (
        report.whole_lead or report.lead,
        examined[0],
        target_pfs(analysis, "life"),
    )
    in_worst_year, yearly = report.worst_year, target_pfs(analysis, "year")
    least = min([*targets, *yearly], default=None)
    is_met = any(standing(answer.pf_low, answer.pf_high, t) for t in targets)
    is_met |= any(
        in_worst_year and standing(in_worst_year.pf_low, in_worst_year.pf_high, t) for t in yearly
    )
    rows, warnings, place = [], [], (answer.limit_state, answer.design_life)
    known = (begun and begun()) or {}
    for choice in choices_of(each for own in examined for each in own.alternatives()):
        if choice.is_minor and not is_met:
            continue
        under = partial(_worst_under, choice, table, names, place, settings)
        if report.whole:
            under = partial(_whole_under, choice, report.whole, place, settings)
        other, *by_year = (
            known.get((choice.code, target.per)) or under(target) for target in _strictest(analysis)
        )
        annual_pf = None
        does_matter = matters(choice, answer, other, targets, least)
        if in_worst_year:
            (of_year,) = by_year
            does_matter |= matters(choice, in_worst_year, of_year, yearly, least)
            annual_pf = of_year.pf
        rows.append(assumption_row(choice, other, annual_pf, does_matter=does_matter))
        if does_matter:
            warnings.append(assumption_warning(choice, answer, other, case.life_unit))
    stated = [
        row["variable"]
        for row in report.tables.get("importance_factors", ())
        if (row["limit_state"], row["design_life"]) == place
        and row["variable"] in case.variables.variables
    ]
    if stated and not report.whole:
        choice, other = worst_tail(case, stated[0], answer, settings)
        rows.append(
            assumption_row(choice, replace(other, point=answer.point), None, does_matter=False)
        )
    return rows, warnings


def _worst_under(
    choice: Choice,
    table: VariationTable,
    names: Sequence[str | None],
    place: Place,
    settings: Settings,
    target: Target,
) -> Estimate:
    life = place[1]
    # This one would count every node again.
    if choice.code == CLOSED_RESIDUE.code and is_large_mesh(table):
        table = table.select(range(min(table.size, _NODES_FOR_THE_RESIDUE)))
    try:
        changed = replace(table, study=table.study.with_keys(choice.changes))
        name = f"{choice.code}, per {target.per}"
        worst, found = worst_answer(name, changed, changed.stated_case(), life, target, settings)
    except ReliabilityError as error:
        worst, found = 0, failed_estimates([place], "not-applicable", error)[0]
    return replace(found, point=names[worst])


def _whole_under(
    choice: Choice, whole: WholeStructure, place: Place, settings: Settings, target: Target
) -> Estimate:
    try:
        changed = replace(whole.table, study=whole.table.study.with_keys(choice.changes))
        return whole.answer(changed, place[1], target.per, settings)
    except ReliabilityError as error:
        return failed_estimates([place], "not-applicable", error)[0]
