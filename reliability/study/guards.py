"""The checks that look at a whole study: its assumptions, its inputs, and its design answers."""

from collections.abc import Callable, Sequence

from reliability.answers.design_range import design_range_warnings
from reliability.methods.settings import Settings
from reliability.models.case import Case
from reliability.results.caution import Caution
from reliability.study.alternatives import answer_alternatives
from reliability.study.analysis import Analysis
from reliability.study.case_report import CaseReport
from reliability.study.input_checks import input_warnings, replaced_variable_warnings
from reliability.study.variations.point_table import PointTable
from reliability.study.variations.sweep import sweep_label
from reliability.study.variations.table import VariationTable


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
