"""Runs a study."""

import gc
import hashlib
import json
import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from platform import python_version
from typing import Any, NamedTuple

from reliability.answers.lives import default_lives
from reliability.errors import AnalysisError, InputError, ReliabilityError
from reliability.methods.journal import Journal
from reliability.methods.openturns.process import has_openturns, warm_up
from reliability.methods.settings import Progress, Settings
from reliability.methods.shipping import WorkerError
from reliability.models.function import Function
from reliability.results.caution import Caution
from reliability.results.result import ResultRecord
from reliability.results.rows import CorrelationRow
from reliability.schema import Spec
from reliability.study.alternatives import alternatives_begun, answer_alternatives
from reliability.study.analysis import Analysis, service_life_of, settings_of
from reliability.study.case_report import CaseReport, report_case, worst_year_row
from reliability.study.guards import guard_points, guard_study
from reliability.study.study import Study, prepared
from reliability.study.variations.keys import Points
from reliability.study.variations.point_table import mesh_findings
from reliability.study.variations.points import report_lives, report_points
from reliability.study.variations.solve import solve_findings
from reliability.study.variations.sweep import sweep_rows
from reliability.study.variations.table import VariationTable

_HOW_TO_RESUME = (
    "Run it again. With --out, or a checkpoint, a run goes on from its finished parts.",
    "The finished parts are kept: run the same command again to go on from them.",
)
_NO_OPENTURNS = Caution(
    "no-openturns",
    "OpenTURNS is not installed, so its cross-checks are absent. For a sampled check, add "
    "'monte-carlo' to the methods.",
    "note",
)


class RunOptions(NamedTuple):
    """Where and how a study is run. None of it changes the result."""

    workers: int | None = None
    executor: Executor | None = None
    checkpoint: str | os.PathLike[str] | None = None
    progress: Progress | None = None


def run_study(study: Study, options: RunOptions) -> ResultRecord:
    """Compute a study's answer and its cross-checks."""
    workers, executor, checkpoint, progress = options
    ready = prepared(study)
    uses_openturns = bool(ready.case.joint.dimension) and any(
        name.startswith("openturns") for name in study.analysis.methods
    )
    if uses_openturns:
        warm_up()
    if checkpoint is not None and isinstance(study.model, Function):
        raise InputError(
            "nothing shows whether a Python function has changed since the last run. Leave it out.",
            "checkpoint",
        )
    analysis = _resolved(study)
    reader = ready.bound.reader
    record: dict[str, Any] = {
        "versions": versions(),
        "study": _as_table(study) | {"analysis": _as_table(analysis)},
        "files": tuple(reader.log.records.values()),
    }
    settings = settings_of(analysis, workers, executor, progress)
    if checkpoint is not None:
        fingerprint = hashlib.sha256(json.dumps(record).encode()).hexdigest()
        settings = replace(settings, journal=Journal(Path(checkpoint), fingerprint))
    try:
        report = _compute(study, analysis, settings)
        _add_target_answers(report, study, analysis, settings)
    except BaseException as error:
        if settings.journal and not isinstance(error, ReliabilityError):
            settings.journal.flush()
        if isinstance(error, WorkerError):
            raise AnalysisError(f"{error} {_HOW_TO_RESUME[checkpoint is not None]}") from None
        raise
    remarks = [Caution("check-file", message) for message in reader.log.remarks]
    remarks += [_NO_OPENTURNS] * (uses_openturns and not has_openturns())
    correlations = [
        CorrelationRow(between=list(pair.between), pearson=_pearson(study, *pair.between))
        for pair in ready.case.variables.correlations
    ]
    return ResultRecord(
        title=study.title,
        life_unit=analysis.life_unit,
        seed=analysis.seed,
        **record,
        **report.tables,
        correlations=tuple(correlations),
        fits=tuple(ready.variables.fits),
        quantities=report.findings.quantities,
        estimates=tuple(report.estimates),
        prior_estimates=tuple(report.prior_estimates),
        warnings=(*report.findings.warnings, *ready.variables.warnings, *remarks),
        pictures=report.findings.pictures,
    )


def _as_table(record: Spec) -> dict[str, Any]:
    return record.model_dump(mode="json", by_alias=True, exclude_none=True)


def _compute(study: Study, analysis: Analysis, settings: Settings) -> CaseReport:
    ready = prepared(study)
    if ready.points:
        keys = study.points or Points()
        with _rare_collection():
            if ready.case.joint.variables:
                report = report_points(ready.case, ready.points, keys, analysis, settings)
            else:
                report = report_lives(ready.points, keys, analysis, settings)
            guard_points(report, ready.case, ready.points, analysis, settings)
            report.findings.add(mesh_findings(ready.points))
            return report
    stated = VariationTable(ready.bound, ready.case.life_unit)
    with alternatives_begun(stated, ready.case, analysis, settings) as begun:
        meanwhile = partial(
            answer_alternatives, stated, [None], [ready.case], analysis, settings, begun=begun
        )
        report = report_case(ready.case, analysis, settings, meanwhile)
    if ready.sweep:
        rows, warnings = sweep_rows(ready.sweep, ready.case, analysis, settings)
        report.tables["sweep"] = tuple(rows)
        report.findings.warnings += warnings
    guard_study(report, ready.case, stated, ready.sweep, analysis, settings)
    return report


def _add_target_answers(
    report: CaseReport, study: Study, analysis: Analysis, settings: Settings
) -> None:
    ready = prepared(study)
    report.findings.add(ready.calibration)
    report.tables.update(ready.calibration.tables)
    if report.worst_year and (life := service_life_of(analysis)):
        report.tables["worst_years"] = (worst_year_row(report.worst_year, life),)
    if ready.solver:
        names = ready.points.names if ready.points else ()
        found = solve_findings(ready.solver, ready.case, names, analysis, settings, report.whole)
        report.findings.add(found)
        report.tables.update(found.tables)


@contextmanager
def _rare_collection() -> Iterator[None]:
    """With a record alive for every point, garbage collection would take much of the run."""
    thresholds = gc.get_threshold()
    gc.set_threshold(max(thresholds[0], 2_000_000) if thresholds[0] else 0, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _resolved(study: Study) -> Analysis:
    """The analysis with its life unit and design lives filled in."""
    ready, analysis = prepared(study), study.analysis
    case, unit, lives = ready.case, ready.case.life_unit, analysis.design_life
    if unit and lives is None and (case.joint.variables or ready.sweep):
        origin = case.limit_states.chief.origin
        later = tuple(float(f"{origin * factor:.12g}") for factor in (1.05, 1.1, 1.25, 1.5, 2))
        lives = later if origin else default_lives(case.limit_states.chief, case.joint)
    if analysis.service_life:
        lives = tuple(sorted({*(lives or ()), analysis.service_life}))
    return analysis.model_copy(update={"design_life": lives, "life_unit": unit or None})


def _pearson(study: Study, first: str, second: str) -> float:
    joint = prepared(study).case.joint.over((first, second))
    return float(joint.pearson[0, 1]) if joint.dimension == 2 else 0.0


def versions() -> dict[str, str]:
    packages = ("fatigue-reliability", "numpy", "scipy", "openturns")
    return {"python": python_version()} | {package: _version(package) for package in packages}


@cache
def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"
