"""The sample or the integration rule behind an answer, for questions that reuse it.

Every result is about each threshold's rare side, and has a first axis of independent replicates.
Quadrature has one replicate.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliability.arrays import Array, Indices, Real, Values
from reliability.methods.quadrature.regions import Masses, integrate_sides
from reliability.methods.rare.method import budget_of, sample_rare_sides
from reliability.methods.rare.sample import REPLICATES, STUDENT_T, ImportanceSample
from reliability.methods.settings import Settings
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.probability.marginals import normal_pdf

# Gives the values of several functions at the columns of u, one function after another.
Functions = Callable[[Array], Iterable[Real]]

# A mean is noisier than the probability for which the sample was sized.
_LEAST_CHUNKS_FOR_MEAN = 32

_INNER_NODES, _INNER_WEIGHTS = np.polynomial.legendre.leggauss(20)


class Convergence(NamedTuple):
    """The rare side's estimate, and its half-width, as the work grew."""

    work: Array
    values: Array
    errors: Array
    unit: str


def summarised(replicates: Array) -> tuple[Array, Array]:
    """The mean over replicates, and the half-width of its 95 % interval (zero for one)."""
    mean = replicates.mean(axis=0)
    if len(replicates) == 1:
        return mean, np.zeros_like(mean)
    size = np.maximum(np.abs(replicates).max(axis=0), 1e-300)  # a square could underflow
    return mean, STUDENT_T * size * (replicates / size).std(axis=0, ddof=1) / math.sqrt(REPLICATES)


class Evidence(ABC):
    joint: Joint
    """The variables that the limit state uses."""
    sides: Array
    """For each threshold, 1 if failing is the rare side and -1 if surviving is."""
    is_exact: bool

    @abstractmethod
    def probabilities(self, joint: Joint | None = None) -> Array:
        """Replicates by thresholds; or the same for another joint, on the same random numbers."""

    @abstractmethod
    def integrals(self, functions: Functions) -> Array:
        """Replicates by functions by thresholds: each function's integral over the rare side."""

    @abstractmethod
    def at_lives(self, design_lives: Sequence[float]) -> "Evidence":
        """The same sample or rule, read at other lives, with no search for their own failures."""

    def grow(self, factor: float) -> bool:
        """Grow a sample by this factor, or as far as the budget allows. False if it cannot."""
        return False

    def log_survival(self, joint: Joint | None = None) -> Array:
        """Replicates by thresholds. Linear in each replicate, so their scatter is its error."""
        rare = self.probabilities(joint)
        mean = rare.mean(axis=0)
        with np.errstate(all="ignore"):
            failing = np.log1p(-mean) - (rare - mean) / (1 - mean)
            surviving = np.log(mean) + np.nan_to_num(rare / mean - 1)
        return np.asarray(np.where(self.sides > 0, failing, surviving))

    @abstractmethod
    def convergence(self, index: int) -> Convergence | None: ...


class SampleEvidence(Evidence):
    is_exact = False

    def __init__(self, sample: ImportanceSample, settings: Settings) -> None:
        self.sample, self.settings = sample, replace(settings, progress=None)
        self.joint, self.sides = sample.sampler.joint, sample.sides

    def probabilities(self, joint: Joint | None = None) -> Array:
        if joint is None:
            return self.sample.replicates()
        again = self.sample.for_another(self.sample.sampler.limit_state, joint, self.sides)
        again.extend(self.sample.chunks, self.settings)
        return again.replicates()

    def at_lives(self, design_lives: Sequence[float]) -> "SampleEvidence":
        state = replace(self.sample.sampler.limit_state, design_lives=tuple(design_lives))
        again = self.sample.for_another(state, self.joint, np.ones(len(design_lives)))
        again.extend(self.sample.chunks, self.settings)
        again.sides = np.where(again.read()[0] > 0.5, -1.0, 1.0)
        return SampleEvidence(again, self.settings)

    def grow(self, factor: float) -> bool:
        sample, before = self.sample, self.sample.chunks
        most = budget_of(self.joint, self.settings) // sample.sampler.chunk_size
        sample.extend(min(math.ceil(before * factor), most), self.settings)
        return sample.chunks > before

    def integrals(self, functions: Functions) -> Array:
        binned = binned_integrals(self.sample, functions)
        return self.sample.over_rare_side(np.add, binned) * (REPLICATES / self.sample.samples)

    def convergence(self, index: int) -> Convergence | None:
        return replicate_convergence(self.probabilities()[:, index], self.sample.samples)


def replicate_convergence(estimates: Array, samples: int) -> Convergence | None:
    from scipy.special import stdtrit

    if not (size := estimates.max()):
        return None
    counts = np.arange(3, REPLICATES + 1)
    means = estimates.cumsum()[counts - 1] / counts
    deviations = np.tril((estimates - means[:, None]) / size, counts[0] - 1)
    spreads = size * np.sqrt(np.square(deviations).sum(axis=1) / (counts - 1))
    errors = stdtrit(counts - 1.0, 0.975) * spreads / np.sqrt(counts)
    return Convergence(counts.astype(float) * (samples / REPLICATES), means, errors, "samples")


def binned_integrals(sample: ImportanceSample, functions: Functions) -> Array:
    """Replicates by functions by the sample's bins: the sums of each function times the weights."""
    size = len(sample.sides) + 1
    sums: Real = 0.0
    for chunk in range(sample.chunks):
        u, weights, _, cells, _ = sample.drawn(chunk)
        with np.errstate(all="ignore"):
            terms = (weights * values for values in functions(u))
            sums = sums + np.array([_binned(cells, t, size * REPLICATES) for t in terms])
    return np.reshape(sums, (-1, REPLICATES, size)).swapaxes(0, 1)


class IntegralEvidence(Evidence):
    is_exact = True

    def __init__(self, limit_state: LimitState, joint: Joint, masses: Masses) -> None:
        self.limit_state, self.joint, self.masses = limit_state, joint, masses
        self._rare = masses.values.argmin(axis=0)
        self.sides = 1.0 - 2 * self._rare

    def probabilities(self, joint: Joint | None = None) -> Array:
        masses = self.masses if joint is None else integrate_sides(self.limit_state, joint)
        return np.take_along_axis(masses.values, self._rare[None], axis=0)

    def at_lives(self, design_lives: Sequence[float]) -> "IntegralEvidence":
        state = replace(self.limit_state, design_lives=tuple(design_lives))
        return IntegralEvidence(state, self.joint, integrate_sides(state, self.joint))

    def integrals(self, functions: Functions) -> Array:
        count = len(self.sides)
        if self.joint.dimension == 1:
            outer, weights, owner = np.zeros(count), np.ones(count), np.arange(count)
        else:
            outer, weights, owner = self.masses.trace.rule(self._rare)
            weights = weights * normal_pdf(outer)
        sums: Real = 0.0
        for part in np.array_split(np.argsort(outer), len(outer) // 3000 + 1):
            pieces = self.masses.cutter.cut(outer[part], self.limit_state.thresholds[owner[part]])
            rare = pieces.fails == (self.sides[owner[part][pieces.line]] > 0)
            line, lower, upper = part[pieces.line[rare]], pieces.lower[rare], pieces.upper[rare]
            # Only the stretch of a piece on which the density is within e**-16 of its peak.
            reach = np.sqrt(np.clip(0.0, lower, upper) ** 2 + 32)
            lower, upper = np.maximum(lower, -reach)[:, None], np.minimum(upper, reach)[:, None]
            inner = (lower + upper + (upper - lower) * _INNER_NODES) / 2
            mass = (
                weights[line, None] * (upper - lower) / 2 * _INNER_WEIGHTS * normal_pdf(inner)
            ).ravel()
            u = np.array([np.repeat(outer[line], len(_INNER_NODES)), inner.ravel()])
            cells = np.repeat(owner[line], len(_INNER_NODES))
            with np.errstate(all="ignore"):
                terms = (mass * values for values in functions(u[-self.joint.dimension :]))
                sums = sums + np.array([_binned(cells, t, count) for t in terms])
        return np.asarray(sums)[None]

    def convergence(self, index: int) -> Convergence | None:
        rare = self._rare[index]
        steps = {n[index]: (v[rare, index], e[rare, index]) for n, v, e in self.masses.trace.rounds}
        if len(steps) < 2:
            return None
        values, errors = np.array(list(steps.values())).T
        return Convergence(np.array(list(steps), dtype=float), values, errors, "lines")


def _binned(cells: Indices, terms: Array, count: int) -> Array:
    np.add.at(sums := np.zeros(count), cells, terms)  # quicker than bincount, which looks twice
    if math.isfinite(sums.sum()):
        return sums
    # Far points, of no weight, can overflow a function.
    terms = np.nan_to_num(terms, posinf=0.0, neginf=0.0)
    return np.asarray(np.bincount(cells, terms, count), dtype=float)


def mean_over_failure(
    function: Callable[[Values], Real], limit_state: LimitState, joint: Joint, settings: Settings
) -> tuple[float, float]:
    """The mean of a function that counts only on the failing side, and its 95 % half-width."""
    found = sample_rare_sides(limit_state, joint, settings).sample
    sample = ImportanceSample(found.sampler, sides=np.ones(1))
    sample.extend(max(found.chunks, _LEAST_CHUNKS_FOR_MEAN), settings)
    integrals = SampleEvidence(sample, settings).integrals(lambda u: [function(joint.physical(u))])
    mean, error = summarised(integrals)
    return mean.item(), error.item()
