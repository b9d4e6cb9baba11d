"""The checks that look at a whole study: its assumptions, its inputs, and its design answers."""

from collections.abc import Callable, Sequence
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
from reliability.answers.design_range import design_range_warnings
from reliability.answers.tails import worst_tail
from reliability.errors import ReliabilityError
from reliability.loads.history.load import CLOSED_RESIDUE
from reliability.methods.settings import Settings
from reliability.models.case import Case
from reliability.probability.estimate import Estimate
from reliability.results.caution import Caution
from reliability.results.rows import AssumptionRow
from reliability.study.analysis import Analysis, target_pfs
from reliability.study.case_report import CaseReport
from reliability.study.input_checks import input_warnings, replaced_variable_warnings
from reliability.study.variations.large_mesh import is_large_mesh
from reliability.study.variations.point_table import PointTable
from reliability.study.variations.sweep import sweep_label
from reliability.study.variations.system import WholeStructure
from reliability.study.variations.table import VariationTable
from reliability.study.variations.tasks import failed_estimates
from reliability.study.variations.yearly import worst_answer

# The worst so many. Closing the residue at most doubles a damage.
_NODES_FOR_THE_RESIDUE = 1000


def guard_study(
    report: CaseReport,
    case: Case,
    stated: VariationTable,
    sweep: VariationTable | None,
    analysis: Analysis,
    settings: Settings,
) -> None:
    """Add to the report of a single study. Of its sweep, only the inputs are checked."""
    cases = {"": case}
    if sweep:
        rows = sweep.extreme_rows(range(sweep.size))
        cases |= {f"With {sweep_label(sweep, row)}: ": sweep.case(row) for row in rows}
    first = input_warnings(cases, analysis, are_points=False)
    first += replaced_variable_warnings(sweep, case.joint) if sweep else []
    _add_answers(report, stated, [None], [case], lambda _: case, first, analysis, settings)


def guard_points(
    report: CaseReport, study: Case, points: PointTable, analysis: Analysis, settings: Settings
) -> None:
    """Add to the report of points. Inputs are judged in the worst, and at each column's ends."""
    table, names, ranking = points.variations, points.names, report.ranking
    rows = dict.fromkeys([ranking[0], *table.extreme_rows(ranking)])
    cases = {f"Point '{names[row]}': ": table.case(row) for row in rows}
    first = input_warnings(cases, analysis, are_points=True)
    first += replaced_variable_warnings(table, study.joint)

    def case_of(name: str | None) -> Case:
        return table.case(ranking[0] if name is None else names.index(name))

    answered = table.select(ranking), [names[row] for row in ranking]
    _add_answers(report, *answered, [*cases.values()], case_of, first, analysis, settings)


def _add_answers(
    report: CaseReport,
    table: VariationTable,
    names: Sequence[str | None],
    examined: Sequence[Case],
    case_of: Callable[[str | None], Case],
    first: list[Caution],
    analysis: Analysis,
    settings: Settings,
) -> None:
    """What can overturn the answer, from ``first`` on, goes before the other warnings."""
    answer_alternatives(table, names, examined, analysis, settings, report)
    if report.assumptions:
        _, rows, warnings = report.assumptions
        report.tables["assumptions"] = tuple(rows)
        first = [*first, *warnings]
    warnings = [*first, *report.findings.warnings]
    said = {warning.code for warning in warnings}
    report.findings.warnings = warnings + design_range_warnings(
        case_of, report.tables, said, settings
    )


def answer_alternatives(
    table: VariationTable,
    names: Sequence[str | None],
    examined: Sequence[Case],
    analysis: Analysis,
    settings: Settings,
    report: CaseReport,
) -> None:
    """Unless that has been done, and no cross-check has changed the lead since."""
    lead = report.lead
    if lead and analysis.assumptions and not (report.assumptions and report.assumptions[0] is lead):
        found = _assumption_rows(table, names, examined, report, analysis, settings)
        report.assumptions = lead, *found


def _assumption_rows(
    table: VariationTable,
    names: Sequence[str | None],
    examined: Sequence[Case],
    report: CaseReport,
    analysis: Analysis,
    settings: Settings,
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
    rows, warnings = [], []
    for choice in choices_of(each for own in examined for each in own.alternatives()):
        if choice.is_minor and not is_met:
            continue
        under = partial(_worst_under, choice, table, names, answer, settings)
        if report.whole:
            under = partial(_whole_under, choice, report.whole, answer, settings)
        other, annual_pf = under(Target(least or 1.0)), None
        does_matter = matters(choice, answer, other, targets, least)
        if in_worst_year:
            of_year = under(Target(min(yearly), "year"))
            does_matter |= matters(choice, in_worst_year, of_year, yearly, least)
            annual_pf = of_year.pf
        rows.append(assumption_row(choice, other, annual_pf, does_matter=does_matter))
        if does_matter:
            warnings.append(assumption_warning(choice, answer, other, case.life_unit))
    stated = [
        row["variable"]
        for row in report.tables.get("importance_factors", ())
        if (row["limit_state"], row["design_life"]) == (answer.limit_state, answer.design_life)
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
    answer: Estimate,
    settings: Settings,
    target: Target,
) -> Estimate:
    life = answer.design_life
    if choice.code == CLOSED_RESIDUE.code and is_large_mesh(
        table
    ):  # it would count every node again
        table = table.select(range(min(table.size, _NODES_FOR_THE_RESIDUE)))
    try:
        changed = replace(table, study=table.study.with_keys(choice.changes))
        name = f"{choice.code}, per {target.per}"
        worst, found = worst_answer(name, changed, changed.stated_case(), life, target, settings)
    except ReliabilityError as error:
        worst, found = 0, failed_estimates([(answer.limit_state, life)], "not-applicable", error)[0]
    return replace(found, point=names[worst])


def _whole_under(
    choice: Choice, whole: WholeStructure, answer: Estimate, settings: Settings, target: Target
) -> Estimate:
    life = answer.design_life
    try:
        changed = replace(whole.table, study=whole.table.study.with_keys(choice.changes))
        return whole.answer(changed, life, target.per, settings)
    except ReliabilityError as error:
        return failed_estimates([(answer.limit_state, life)], "not-applicable", error)[0]
