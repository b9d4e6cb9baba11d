"""Runs a study."""

import math
from concurrent.futures import Executor
from importlib import metadata
from platform import python_version

import numpy as np

from reliability.errors import AnalysisError, InputError
from reliability.fatigue.safety import relative_margin, safety_factor, safety_margin
from reliability.methods.registry import estimate
from reliability.methods.rows import Rows
from reliability.methods.settings import Progress, Settings
from reliability.models.base import Assessment
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.study.analysis import Analysis
from reliability.study.lives import default_lives
from reliability.study.result import Result, Row
from reliability.study.study import Study, assessment_of, life_unit_of
from reliability.study.verdicts import cross_check
from reliability.study.watch import variable_warnings, watch_warnings


def run(
    study: Study,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Result:
    """Compute a study's answer and its cross-checks.

    ``workers`` is the number of threads (all cores by default), or with ``executor`` the number of
    its workers to keep busy. Neither changes the result. ``progress(task, done, total)`` is called
    during long steps. Raises `AnalysisError` if the answer itself cannot be computed.
    """
    assessment, unit = assessment_of(study), life_unit_of(study)
    joint = assessment.joint
    analysis = _resolved(study, assessment, unit)
    settings = settings_of(analysis, workers, executor, progress)
    checks = [name for name in dict.fromkeys(analysis.methods) if name != "auto"]

    estimates: list[Estimate] = []
    warnings = []
    limit_states = assessment.limit_states(analysis.design_life or (), unit)
    for limit_state in limit_states if study.variables else ():
        answers = estimate("auto", limit_state, joint, settings)
        others = [_checked(name, limit_state, joint, settings) for name in checks]
        rows, cautions = cross_check(answers, others, unit)
        estimates += rows
        warnings += cautions

    findings = assessment.findings(unit, settings, sampled_check="monte-carlo" in checks)
    for name, value in findings.quantities.items():
        if math.isnan(value) and not estimates:
            raise AnalysisError(f"The quantity '{name}' is undefined (NaN) for these inputs.")
    warnings += findings.warnings
    warnings += watch_warnings(assessment, estimates, settings)
    warnings += variable_warnings(joint, limit_states, assessment)
    resolved = study.model_copy(update={"analysis": analysis})
    return Result(
        title=study.title,
        life_unit=unit or None,
        seed=analysis.seed,
        versions=_versions(),
        study=resolved.model_dump(mode="json", by_alias=True, exclude_none=True),
        variables=_variable_rows(study, joint),
        quantities={k: v for k, v in findings.quantities.items() if not math.isnan(v)},
        estimates=tuple(estimates),
        safety_factors=_safety_factors(findings.quantities.get("life"), analysis),
        warnings=tuple(warnings),
        pictures=findings.pictures,
    )


def settings_of(
    analysis: Analysis, workers: int | None, executor: Executor | None, progress: Progress | None
) -> Settings:
    if workers is not None and not (isinstance(workers, int) and workers >= 1):
        raise InputError(f"{workers!r} is not allowed; it must be 1 or more.", "workers")
    return Settings(
        seed=analysis.seed,
        samples=analysis.samples,
        precision=analysis.precision,
        max_evaluations=analysis.max_evaluations,
        workers=workers,
        executor=executor,
        progress=progress,
    )


def _resolved(study: Study, assessment: Assessment, unit: str) -> Analysis:
    """The analysis with its life unit and design lives filled in."""
    lives = study.analysis.design_life
    if unit and lives is None and study.variables:
        lives = default_lives(assessment.limit_states((1.0,), unit)[-1], assessment.joint)
    return study.analysis.model_copy(update={"design_life": lives, "life_unit": unit or None})


def _checked(
    name: str, limit_state: LimitState, joint: Joint, settings: Settings
) -> list[Estimate]:
    """A cross-check that fails gives rows with a status, and does not stop the others."""
    try:
        return estimate(name, limit_state, joint, settings)
    except ImportError as error:
        return Rows(limit_state, name).all_empty("not-applicable", f"Not installed: {error}")
    except (AnalysisError, ArithmeticError, np.linalg.LinAlgError) as error:
        return Rows(limit_state, name).all_empty("not-converged", str(error))


def _variable_rows(study: Study, joint: Joint) -> tuple[Row, ...]:
    stds = dict(zip(joint.names, joint.stds.tolist(), strict=True))
    return tuple(
        {
            "name": name,
            "distribution": stated.distribution,
            "mean": joint.means[name],
            "std": stds.get(name, 0.0),
        }
        for name, stated in study.variables.items()
    )


def _safety_factors(life: float | None, analysis: Analysis) -> tuple[Row, ...]:
    """Kolenda 1992, Eq. 1.2, 1.5 and 1.7, at the variables' means."""
    if life is None:
        return ()
    return tuple(
        {
            "design_life": design_life,
            "factor": (factor := float(safety_factor(capacity=life, demand=design_life))),
            "margin": float(safety_margin(capacity=life, demand=design_life)),
            "relative_margin": float(relative_margin(factor)),
        }
        for design_life in analysis.design_life or ()
    )


def _versions() -> dict[str, str]:
    versions = {"python": python_version()}
    for package in ("fatigue-reliability", "numpy", "scipy", "openturns"):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            versions[package] = "not installed"
    return versions
