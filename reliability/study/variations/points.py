"""Points: every one's answer, their ranking, and a whole study of the worst."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import cast

import numpy as np

from reliability.errors import AnalysisError, ReliabilityError
from reliability.methods.settings import Settings
from reliability.models.case import Case
from reliability.probability.estimate import Estimate, worst_first
from reliability.probability.limit_state import LIFE
from reliability.results.caution import Caution
from reliability.results.rows import AnyRow, CaseTables
from reliability.study.analysis import TARGET_KEYS, Analysis, service_life_of, target_pfs
from reliability.study.case_report import CaseReport, leading_row, report_case
from reliability.study.variations.governing import Structure
from reliability.study.variations.hot_spots import hot_spots
from reliability.study.variations.keys import Points
from reliability.study.variations.point_rows import point_rows, status_warnings, system_rows
from reliability.study.variations.point_table import PointTable
from reliability.study.variations.system_report import add_whole_structure
from reliability.study.variations.tasks import answer_variations, lives_at_means
from reliability.study.variations.yearly import yearly_answers


def report_points(
    study: Case, table: PointTable, keys: Points, analysis: Analysis, settings: Settings
) -> CaseReport:
    """Every point's answer, and for the worst few a whole study.

    The quantities and pictures are the worst point's. Safe lives and allowable loads hold for all.
    """
    points, at_means = _every_point(study, table, analysis, settings)
    chief, life = study.limit_states.chief.name, service_life_of(analysis)
    leads = [row for row in chain(*points) if row.design_life == life and row.limit_state == chief]
    ranking = worst_first(leads, at_means)
    if not ranking:
        raise AnalysisError(f"No point has an answer. Point '{table.names[0]}': {leads[0].note}")

    is_whole = keys.local is not None and keys.targets != "each"
    own = _without_targets(analysis) if is_whole else analysis
    report = _studies_of_the_worst(table, ranking[: keys.cross_check], points, own, settings)
    for index in ranking[: keys.cross_check]:
        leads[index] = leading_row(points[index], chief, analysis)
    report.lead, report.ranking = leads[ranking[0]], ranking
    report.findings.warnings[:0] = status_warnings(points)
    report.tables["system"] = system_rows(points)

    judged_by = [(leads, min(pfs))] if (pfs := target_pfs(analysis, "life")) else []
    if (pfs := target_pfs(analysis, "year")) and not is_whole:
        yearly = yearly_answers(table.variations, leads, min(pfs), settings, decide_all=True)
        worst = worst_first(yearly)[0]
        report.worst_year = replace(yearly[worst], point=table.names[worst])
        judged_by.append((yearly, min(pfs)))
    elif pfs:
        judged_by = []
    order = ranking + np.delete(np.arange(len(points)), ranking).tolist()
    spots, shares = hot_spots(keys, table, order), None
    if keys.local is not None or report.tables.get("safe_lives"):
        curves = [[row for row in rows if row.limit_state == chief] for rows in points]
        if keys.local is not None:
            shares = add_whole_structure(report, table, curves, spots, keys, analysis, settings)
        if not is_whole:
            _govern(report, study, table, curves, settings)
    report.tables["points"] = tuple(
        point_rows(table, leads, at_means, order, judged_by, spots, shares)
    )
    return report


def _every_point(
    study: Case, table: PointTable, analysis: Analysis, settings: Settings
) -> tuple[list[list[Estimate]], list[float]]:
    """Each point's estimates, and its life at the means."""
    points, at_means, lives = [], [], analysis.design_life or ()
    for part in answer_variations("points", table.variations, study, lives, settings):
        found = part.estimates.estimates("auto", [table.names[row] for row in part.rows])
        starts = np.flatnonzero(np.diff(part.rows, prepend=-1)).tolist()
        points += [found[start:stop] for start, stop in pairwise([*starts, len(found)])]
        at_means += [part.lives[start] for start in starts]
    return points, at_means


def report_lives(
    table: PointTable, keys: Points, analysis: Analysis, settings: Settings
) -> CaseReport:
    """The nodes of a mesh in which nothing is random, from the shortest life."""
    lives, unanswered = lives_at_means(table.variations)
    order = np.argsort(lives, kind="stable").tolist()
    if len(unanswered) == len(order):
        raise AnalysisError(f"No point has an answer. Point '{table.names[0]}': {unanswered[0]}")
    report = report_case(table.variations.case(order[0]), analysis, settings)
    report.tables, report.ranking = (
        _of_point(report.tables, table.names[order[0]]),
        order[: len(order) - len(unanswered)],
    )
    fine = Estimate(limit_state=LIFE, design_life=None, method="", status="ok")
    leads = [fine] * len(order)
    for row, note in unanswered.items():
        leads[row] = replace(
            fine, point=table.names[row], method="auto", status="not-applicable", note=note
        )
    report.findings.warnings[:0] = status_warnings([[row] for row in leads])
    spots = hot_spots(keys, table, order)
    report.tables["points"] = tuple(
        point_rows(table, leads, lives.tolist(), order, (), spots, None)
    )
    return report


def _without_targets(analysis: Analysis) -> Analysis:
    return analysis.model_copy(update=dict.fromkeys(TARGET_KEYS, ()))


def _studies_of_the_worst(
    table: PointTable,
    worst: Sequence[int],
    points: list[list[Estimate]],
    analysis: Analysis,
    settings: Settings,
) -> CaseReport:
    """The report of the first, with the checks of all. Their rows in ``points`` are replaced."""
    report = CaseReport()
    checks: list[Estimate] = []
    warnings: list[Caution] = []
    lesser = _without_targets(analysis).model_copy(update={"sensitivity": False})
    for rank, index in enumerate(worst):
        name = table.names[index]
        try:
            case = table.variations.case(index)
            own = report_case(case, lesser if rank else analysis, replace(settings, journal=None))
        except ReliabilityError as error:
            warnings.append(Caution("point-not-checked", f"Point '{name}': {error}"))
            continue
        rows = [replace(row, point=name) for row in own.estimates]
        points[index] = [row for row in rows if row.method == "auto"]
        checks += [row for row in rows if row.method != "auto"]
        said = {warning.code for warning in warnings}
        warnings += [
            replace(w, message=f"Point '{name}': {w.message}")
            for w in own.findings.warnings
            if w.code not in said
        ]
        if rank == 0:
            prior = [replace(row, point=name) for row in own.prior_estimates]
            report = replace(own, tables=_of_point(own.tables, name), prior_estimates=prior)
    report.estimates = [*chain(*points), *checks]
    report.findings.warnings = warnings
    return report


def _govern(
    report: CaseReport,
    study: Case,
    table: PointTable,
    curves: Sequence[Sequence[Estimate]],
    settings: Settings,
) -> None:
    """The worst point's safe lives and allowable loads become those of the point that governs."""
    ranking, tables = report.ranking, report.tables
    if tables.get("safe_lives"):
        names, own = [table.names[i] for i in ranking], [curves[i] for i in ranking]
        structure = Structure(study, table.variations.select(ranking), names, own, settings)
        tables["safe_lives"] = tuple(map(structure.safe_life, tables["safe_lives"]))
        tables["allowable_loads"] = tuple(
            map(structure.allowable_load, tables.get("allowable_loads", ()))
        )


def _of_point(tables: CaseTables, name: str) -> CaseTables:
    parts = cast(Mapping[str, Sequence[AnyRow]], tables)
    return cast(
        CaseTables,
        {key: tuple({"point": name, **row} for row in rows) for key, rows in parts.items()},
    )
