"""Derivatives of beta, and importance factors, from the sample or rule behind the answer.

A derivative is the integral of the density's score function over the rare side. A variable
whose support moves with it has no score; it is shifted on the same random numbers instead.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from reliability.arrays import Array, Real
from reliability.errors import InputError
from reliability.methods.auto import Answer
from reliability.methods.evidence import Evidence, summarised
from reliability.probability.distributions.base import has_score_function, is_positive, marginal_of
from reliability.probability.distributions.restate import restate, stated_moments
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.marginals import Marginal, normal_pdf
from reliability.probability.nataf import score_correlation
from reliability.results.rows import ImportanceRow, SensitivityRow

# Of a standard deviation, or of a correlation's distance from 1.
_STEP = 1e-4


@dataclass(frozen=True)
class _Statistic:
    """One statistic of the variables; the others, and Pearson's coefficients, are held."""

    joint: Joint
    indices: tuple[int, ...]
    parameter: str
    value: float
    unit: float

    @property
    def variable(self) -> str:
        return ",".join(self.joint.names[index] for index in self.indices)

    @property
    def needs_shifting(self) -> bool:
        return len(self.indices) == 1 and not has_score_function(
            self.joint.distributions[self.indices[0]]
        )

    def shifted(self, steps: float) -> Joint:
        joint, i = self.joint, self.indices[0]
        value = self.value + steps * self.unit
        marginals, pearson = list(joint.marginals), joint.pearson
        if self.parameter == "pearson":
            pearson = pearson.copy()
            pearson[self.indices], pearson[self.indices[::-1]] = value, value
            partners: Sequence[int] = self.indices[1:]
        else:
            changes = stated_moments(joint.distributions[i]) | {self.parameter: value}
            marginal = marginal_of(restate(joint.distributions[i], changes))
            assert isinstance(marginal, Marginal)
            marginals[i] = marginal
            partners = [int(j) for j in np.flatnonzero(pearson[i]) if j != i]
        scores = joint.score_correlation.copy() if partners else joint.score_correlation
        for j in partners:
            scores[i, j] = scores[j, i] = score_correlation(
                marginals[i], marginals[j], pearson[i, j]
            )
        return replace(joint, marginals=tuple(marginals), pearson=pearson, score_correlation=scores)


def _statistics(joint: Joint, pairs: Sequence[tuple[str, str]]) -> Iterator[_Statistic]:
    for index, stated in enumerate(joint.distributions):
        moments = stated_moments(stated)
        # A skewed variable's mean must stay clear of zero.
        unit = moments.get("std", moments["mean"])
        for parameter, value in moments.items():
            yield _Statistic(
                joint, (index,), parameter, value, min(unit, value) if is_positive(stated) else unit
            )
    for pair in pairs:
        if set(pair) <= set(joint.names):
            i, j = map(joint.names.index, pair)
            value = float(joint.pearson[i, j])
            yield _Statistic(joint, (i, j), "pearson", value, 1 - abs(value))


class _Scores:
    """The derivative of the log joint density with respect to each statistic, at fixed values."""

    def __init__(self, joint: Joint, statistics: Sequence[_Statistic]) -> None:
        self.joint, self.statistics = joint, statistics
        self.inverse = np.linalg.inv(joint.score_correlation)
        self.steps = []
        for statistic in statistics:
            i = statistic.indices[0]
            up, down = statistic.shifted(_STEP), statistic.shifted(-_STEP)
            change = up.score_correlation[i] - down.score_correlation[i]
            self.steps.append((up.marginals[i], down.marginals[i], change))

    def __call__(self, u: Array) -> Iterator[Real]:
        joint = self.joint
        z = u if joint.cholesky is None else joint.cholesky @ u
        y = u if joint.cholesky is None else self.inverse @ z
        # The first two moments of y give the importance factors.
        for i in range(joint.dimension):
            yield y[i]
            yield y[i] * y[i] - self.inverse[i, i]
        x: Real = math.nan
        of = None
        for statistic, (up, down, change) in zip(self.statistics, self.steps, strict=True):
            i = statistic.indices[0]
            score: Real = 0.0
            if statistic.parameter != "pearson":
                if of != i:
                    x, of = joint.marginals[i].from_normal(z[i]), i
                score = up.log_pdf(x) - down.log_pdf(x)
                if np.count_nonzero(joint.score_correlation[i]) > 1:
                    score = score + (z[i] - y[i]) * (up.to_normal(x) - down.to_normal(x))
            if change.any():
                score = score + y[i] * (change @ y) - change @ self.inverse[i]
            yield score / (2 * _STEP * statistic.unit)


def _by_shifting(evidence: Evidence, statistic: _Statistic) -> Array:
    """Replicates of the derivative of each rare side's probability, by central differences."""
    steps = 1e-4 if evidence.is_exact else 0.05
    for _ in range(6):
        try:
            up, down = (evidence.probabilities(statistic.shifted(s)) for s in (steps, -steps))
        except InputError:  # the step left the correlations that can be reached
            steps /= 10
            continue
        change = np.abs(special.ndtri(up.mean(axis=0)) - special.ndtri(down.mean(axis=0)))
        largest = float(np.nan_to_num(change, nan=0.0, posinf=1.0).max())
        if largest < (0.005 if evidence.is_exact else 0.06):
            return np.asarray((up - down) / (2 * steps * statistic.unit))
        steps *= (0.002 if evidence.is_exact else 0.04) / largest
    return np.full_like(evidence.probabilities(), np.nan)


def sensitivities(
    answer: Answer, pairs: Sequence[tuple[str, str]], *, derivatives: bool
) -> tuple[list[SensitivityRow], list[ImportanceRow]]:
    """Rows of derivatives (if asked for), and rows of importance factors."""
    evidence = answer.evidence
    if evidence is None:
        return [], []
    joint = evidence.joint
    statistics = list(_statistics(joint, pairs)) if derivatives else []
    scored = [s for s in statistics if not s.needs_shifting and _has_room(s)]
    with np.errstate(all="ignore"):
        integrals = evidence.integrals(_Scores(joint, scored))
        moments, slopes = np.split(integrals, [2 * joint.dimension], axis=1)
        found = dict(zip(scored, slopes.swapaxes(0, 1), strict=True))
        found |= {s: _by_shifting(evidence, s) for s in statistics if s.needs_shifting}
        # For a flat boundary both terms are proportional to FORM's factors. The second also
        # sees a variable that fails the part in both of its tails.
        conditional = moments.mean(axis=0) / evidence.probabilities().mean(axis=0)
        weights = conditional[::2] ** 2 + np.abs(conditional[1::2])
        shares = weights / weights.sum(axis=0)

    rows, factors = [], []
    for index, row in enumerate(answer.rows):
        if row.beta is None:
            continue
        ranked = sorted(zip(shares[:, index].tolist(), joint.names, strict=True), reverse=True)
        factors += [
            ImportanceRow(
                limit_state=row.limit_state,
                design_life=row.design_life,
                variable=name,
                importance=share,
            )
            for share, name in ranked
        ]
        if found:
            to_beta = -evidence.sides[index] / normal_pdf(row.beta)
            own = [_row(s, slope[:, index] * to_beta, row) for s, slope in found.items()]
            rows += sorted(own, key=lambda r: -abs(r["d_beta"] * r["value"]))
    return rows, factors


def _has_room(statistic: _Statistic) -> bool:
    """A correlation at the very end of its reachable range has no derivative."""
    with suppress(InputError):
        statistic.shifted(_STEP), statistic.shifted(-_STEP)
        return True
    return False


def _row(statistic: _Statistic, replicates: Array, answer: Estimate) -> SensitivityRow:
    d_beta, error = map(float, summarised(replicates))
    error = error or 1e-4 * abs(d_beta)
    return {
        "limit_state": answer.limit_state,
        "design_life": answer.design_life,
        "variable": statistic.variable,
        "parameter": statistic.parameter,
        "value": statistic.value,
        "d_beta": d_beta,
        "d_beta_low": d_beta - error,
        "d_beta_high": d_beta + error,
        "elasticity": d_beta * statistic.value / answer.beta if answer.beta else math.nan,
    }
