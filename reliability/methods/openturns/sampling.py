"""OpenTURNS' sampling: crude where that sees failures, importance or subset sampling beyond."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import openturns as ot

from reliability.arrays import Array
from reliability.methods.monte_carlo import count_below
from reliability.methods.openturns.analytical import search
from reliability.methods.openturns.problem import LibraryError, Problem, seeded
from reliability.methods.rows import EstimateBuilder
from reliability.methods.settings import Settings
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState

_CRUDE_SAMPLES = 200_000
_ENOUGH_FAILURES = 200
_BLOCK = 2000
# Each call of the limit state is a round trip to another process.
_BLOCKS_PER_CALL = 10
_AIMED_COV = 0.03
_USABLE_COV = 0.3
_SUBSET_SAMPLES = 10_000
_MOST_STARTS = 6
_LEAST_SUBSET_PF = 1e-14


class _Rare(NamedTuple):
    pf: float
    cov: float
    technique: str
    widening: float = 1.0
    """By what factor the c.o.v. understates the error."""


class _SubsetLevels(NamedTuple):
    """The levels of a subset run, from the rarest, and the log-probability below each."""

    levels: Sequence[float] = ()
    log_pf: Sequence[float] = ()
    failures: Sequence[Array] = ()
    """Some failing points, far from each other."""
    samples: Sequence[Array] = ()
    """Each step's points, from the first."""

    def reaches(self, threshold: float) -> bool:
        return bool(self.levels) and threshold >= self.levels[0] - 1e-9


def openturns_sampling(limit_state: LimitState, joint: Joint, settings: Settings) -> list[Estimate]:
    """One crude sample for all design lives, then a rare-event run for each that it missed."""
    rows = EstimateBuilder(limit_state, "openturns-sampling")
    with seeded(settings.seed):
        problem = Problem(limit_state, joint)
        samples = min(_CRUDE_SAMPLES, 10_000_000 // joint.dimension) // _BLOCK * _BLOCK
        failures = _crude(problem, samples)
        estimates = [
            rows.from_count(index, count, samples, technique="OpenTURNS Monte Carlo")
            for index, count in enumerate(failures)
        ]
        rare = [index for index, count in enumerate(failures) if count < _ENOUGH_FAILURES]
        # The rarest life comes first, so that one subset run guides all the others.
        problem.space.evaluations = 0
        subset, steps = _subset(problem, rare[0]) if rare else (None, _SubsetLevels())
        starts = [problem.median, *steps.failures]
        for done, index in enumerate(rare, start=1):
            if limit_state.is_wedge:
                best = _around_sample(problem, index, steps)
            else:
                best, starts = _importance(problem, index, starts)
            if best is None or _falls_short(best, steps, problem.thresholds[index]):
                if done > 1:
                    subset = None
                if done > 1 and steps.reaches(problem.thresholds[index]):
                    subset = _subset(problem, index)[0]
                best = subset or best
            if best is not None and (not failures[index] or best.cov**2 * failures[index] < 1):
                estimates[index] = _row(rows, index, best, problem.space.evaluations)
            problem.space.evaluations = 0
            if settings.progress:
                settings.progress("OpenTURNS sampling", done, len(rare))
    return estimates


def _crude(problem: Problem, samples: int) -> list[int]:
    failures = np.zeros(len(problem.thresholds), dtype=int)
    blocks = samples // _BLOCK
    for done in range(0, blocks, _BLOCKS_PER_CALL):
        with problem.guard():
            experiment = ot.MonteCarloExperiment(problem.distribution, _BLOCK)
            count = min(_BLOCKS_PER_CALL, blocks - done)
            x = np.hstack([np.asarray(experiment.generate()).T for _ in range(count)])
        failures += count_below(problem.defined(x, problem.space.outcome(x)), problem.thresholds)
    return [int(count) for count in failures]


def _importance(
    problem: Problem, index: int, starts: list[Array]
) -> tuple[_Rare | None, list[Array]]:
    """Sample around the design points that FORM finds from the starts. Also the next starts."""
    found: dict[tuple[float, ...], Array] = {}
    for start in starts:
        with suppress(LibraryError):
            result = search(problem, index, start=start)
            u = np.array(result.getStandardSpaceDesignPoint())
            new = all(np.linalg.norm(u - other) > 0.5 for other in found)
            if new and not result.getIsStandardPointOriginInFailureSpace():
                found[tuple(u)] = np.array(result.getPhysicalSpaceDesignPoint())
    if not found:
        return None, starts[:1]
    d = problem.joint.dimension
    squares = np.square(list(found)).sum(axis=1)
    shares = np.exp((squares.min() - squares) / 2) + 0.05
    atoms = [ot.Normal(u, [1.0] * d) for u in found]
    density = ot.Mixture(atoms, shares.tolist()) if len(atoms) > 1 else atoms[0]
    return _sample_from(problem, index, density), list(found.values())


def _around_sample(problem: Problem, index: int, steps: _SubsetLevels) -> _Rare | None:
    """Sample from Gaussians that are fitted to a subset run's failing points."""
    for x in steps.samples:
        failing = x[::3][problem.space.rank(x[::3].T) < problem.thresholds[index]]
        if len(failing) >= _ENOUGH_FAILURES:
            with suppress(LibraryError), problem.guard():
                u = problem.distribution.getIsoProbabilisticTransformation()(failing)
                mean, spread = u.computeMean(), np.array(u.computeCovariance())
                atoms = [ot.Normal(mean, ot.CovarianceMatrix(k * spread)) for k in (1.5, 5.0)]
                return _sample_from(problem, index, ot.Mixture(atoms, [0.7, 0.3]))
    return None


def _sample_from(problem: Problem, index: int, density: Any) -> _Rare | None:
    event = ot.StandardEvent(problem.event(problem.margin(index)))
    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.ImportanceSamplingExperiment(density))
    algorithm.setMaximumCoefficientOfVariation(_AIMED_COV)
    try:
        return _run(problem, algorithm, 25 * _BLOCK, "OpenTURNS importance sampling")
    except LibraryError:
        return None


def _subset(problem: Problem, index: int) -> tuple[_Rare | None, _SubsetLevels]:
    threshold = problem.thresholds[index]
    algorithm = ot.SubsetSampling(problem.event(lambda x: problem.space.rank(x) - threshold))
    algorithm.setKeepSample(True)
    algorithm.setMinimumProbability(_LEAST_SUBSET_PF)
    # On a plateau the levels stop falling, and the algorithm would never end.
    limit = problem.space.evaluations + 20 * _SUBSET_SAMPLES

    def exhausted() -> bool:
        return problem.space.evaluations > limit

    # OpenTURNS keeps no reference to a callback, and crashes on one that has been collected.
    algorithm.setStopCallback(exhausted)
    try:
        result = _run(problem, algorithm, _SUBSET_SAMPLES, "OpenTURNS subset sampling")
    except LibraryError:
        result = None
    levels = np.array(algorithm.getThresholdPerStep())[::-1]
    pf = np.array(algorithm.getProbabilityEstimatePerStep())[::-1]
    if not len(levels) or len(levels) != len(pf) or pf.min() <= 0:
        return None, _SubsetLevels()
    failures = _spread_out(problem, algorithm, len(levels) - 1) if result else []
    with problem.guard():
        kept = range(len(levels) if result and problem.space.limit_state.is_wedge else 0)
        samples = [np.array(algorithm.getInputSample(step)) for step in kept]
    steps = _SubsetLevels((levels + threshold).tolist(), np.log(pf).tolist(), failures, samples)
    # Subset sampling's own c.o.v. leaves out the correlation between levels.
    return (result._replace(widening=2.0) if result and levels[0] <= 0 else None), steps


def _spread_out(problem: Problem, algorithm: Any, step: int) -> list[Array]:
    """Failing points of a subset run's last step, each in a direction of its own."""
    with problem.guard():
        x = algorithm.getInputSample(step, algorithm.EVENT1)
        if not len(x):
            return []
        u = np.asarray(problem.distribution.getIsoProbabilisticTransformation()(x))
    u = u / np.linalg.norm(u, axis=1, keepdims=True)
    likeness = np.full(len(u), -1.0)
    chosen: list[Array] = []
    while len(chosen) < _MOST_STARTS and likeness.min() < 0.8:
        farthest = int(likeness.argmin())
        chosen.append(np.array(x[farthest]))
        likeness = np.maximum(likeness, u @ u[farthest])
    return chosen


def _run(problem: Problem, algorithm: Any, samples: int, technique: str) -> _Rare | None:
    algorithm.setBlockSize(_BLOCK)
    algorithm.setMaximumOuterSampling(samples // _BLOCK)
    with problem.guard():
        algorithm.run()
        result = algorithm.getResult()
        pf, cov = result.getProbabilityEstimate(), result.getCoefficientOfVariation()
    return _Rare(pf, cov, technique) if 0 < pf < 1 and 0 < cov < 2 else None


def _falls_short(found: _Rare, steps: _SubsetLevels, threshold: float) -> bool:
    """Sampling around design points is blind away from them; the subset levels are not."""
    if not steps.reaches(threshold):
        return False
    log_pf = float(np.interp(threshold, steps.levels, steps.log_pf))
    return found.cov > 5 * _AIMED_COV or math.log(found.pf) < log_pf - 0.25 * math.sqrt(-log_pf)


def _row(rows: EstimateBuilder, index: int, found: _Rare, evaluations: int) -> Estimate:
    cov = found.cov * found.widening
    spread = math.exp(1.96 * cov)
    return rows.from_masses(
        index,
        "ok" if cov <= _USABLE_COV else "imprecise",
        (found.pf, 1 - found.pf),
        (found.pf / spread, found.pf * spread),
        evaluations=evaluations,
        technique=found.technique,
    )
