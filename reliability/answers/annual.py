"""The probability of failing within a year, given survival until its start."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from reliability.arrays import Array, Indices
from reliability.methods.auto import Answer, Answering, answer
from reliability.methods.evidence import summarised
from reliability.methods.settings import Settings
from reliability.probability.estimate import Estimate, Status
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.results.rows import AnnualRow

# A year holds too few samples when it is a tiny share of the age. The hazard is then taken over
# this share of the age, centred on that year.
_LEAST_WINDOW = 0.02
# A difference of two probabilities is allowed this multiple of the study's precision.
_SLACK = 3
# The sample grows until that is reached, by at most this factor: a year in which next to nothing
# fails would take any budget.
_MOST_GROWTH = 100


class _Hazards(NamedTuple):
    """For each window, a year's -ln(survival), and the half-width of its interval."""

    values: Array
    errors: Array

    @property
    def cov(self) -> Array:
        with np.errstate(all="ignore"):
            return np.nan_to_num(self.errors / 2 / self.values, posinf=0.0)

    @property
    def worst(self) -> int:
        """Where nothing survives, the last year that anything does."""
        return int(np.nan_to_num(self.values, nan=-1.0).argmax())

    def probabilities(self, index: int) -> list[float]:
        """The annual pf, and its interval."""
        value, error = float(self.values[index]), float(np.nan_to_num(self.errors[index]))
        found: list[float] = (
            -np.expm1([-value, -max(value - error, 0.0), -(value + error)])
        ).tolist()
        return found


def _hazards(log_survival: Array, ends: Indices, years: Array, *, is_exact: bool) -> _Hazards:
    """``ends`` has each window's start and end, as positions among the ages from the origin."""
    with np.errstate(all="ignore"):
        before, after = (np.pad(log_survival, ((0, 0), (1, 0)))[:, index] for index in ends)
        values, errors = summarised((before - after) / years)
        if is_exact:
            errors = 1e-6 * np.nan_to_num(np.abs(after[0]), posinf=0.0) / years
    return _Hazards(np.maximum(values, 0.0), errors)


def _settled(
    found: Answer, ends: Indices, years: Array, shortfall: Callable[[_Hazards], float]
) -> _Hazards:
    """Grow the sample until the shortfall of its precision is at most 1."""
    evidence, grown = found.evidence, 1.0
    if evidence is None:
        with np.errstate(divide="ignore"):
            return _hazards(
                np.log([[row.reliability or 0.0 for row in found.rows]]),
                ends,
                years,
                is_exact=False,
            )
    while True:
        hazards = _hazards(evidence.log_survival(), ends, years, is_exact=evidence.is_exact)
        growth = min(max(shortfall(hazards) ** 2, 1.5), 4.0)
        grown *= growth
        if shortfall(hazards) <= 1 or grown > _MOST_GROWTH or not evidence.grow(growth):
            return hazards


def annual_probabilities(
    life: LimitState, joint: Joint, year: float, settings: Settings
) -> list[AnnualRow]:
    """For the year that ends at each design life, or for the first after the start or the evidence.

    ``year`` is a year's length in the unit of the life.
    """
    return [row for stage in life.stages() for row in _of_stage(stage, joint, year, settings)]


def _of_stage(life: LimitState, joint: Joint, year: float, settings: Settings) -> list[AnnualRow]:
    lives, origin = np.array(life.design_lives), life.origin
    middle = np.maximum(lives, origin + year) - year / 2
    window = np.minimum(np.maximum(year, _LEAST_WINDOW * middle), 2 * (middle - origin))
    edges = np.maximum([middle - window / 2, middle + window / 2], origin)
    edges[0, edges[0] <= origin + 1e-9 * year] = origin
    ages = np.unique([origin, *edges.ravel()])
    ends, allowed = ages.searchsorted(edges), _SLACK * settings.precision
    state = replace(life, design_lives=tuple(ages[1:].tolist()))
    found = answer(state, joint, replace(settings, least_target=None))
    hazards = _settled(found, ends, window / year, lambda each: each.cov.max() / allowed)
    rows = []
    for index, design_life in enumerate(lives.tolist()):
        pf, low, high = hazards.probabilities(index)
        status: Status = "imprecise" if hazards.cov[index] > allowed else "ok"
        if math.isnan(pf):  # nothing survives until then
            status = "not-applicable"
        if pf == 0:  # no more can fail in the year than by its end
            status, low, high = (
                "no-failures",
                math.nan,
                found.rows[ends[1, index] - 1].pf_high or 0.0,
            )
        rows.append(
            AnnualRow(
                design_life=design_life,
                annual_pf=pf,
                annual_pf_low=low,
                annual_pf_high=high,
                status=status,
            )
        )
    return rows


def year_edges(origin: float, end: float, year: float) -> Array:
    """First and last ages of the years up to ``end``: the first year, and those counted back."""
    ages = [end := max(end, origin + year)]
    while (before := ages[-1] - max(year, _LEAST_WINDOW * ages[-1])) > origin + 1e-9 * year:
        ages.append(before)
    return np.array([[origin, *ages[:0:-1]], [min(origin + year, end), *ages[-2::-1]]])


def worst_year(
    life: LimitState, joint: Joint, year: float, settings: Settings, ask: Answering
) -> Estimate:
    """The highest annual probability up to the one design life. Its ``design_life`` is that year's
    end.

    The years are those since the last observation. No year has more than the whole life, and the
    worst has at least the average. So the sample for the whole life serves all the years that
    matter.
    """
    (life,) = life.stages()
    assert life.design_lives
    edges = year_edges(life.origin, life.design_lives[0], year)
    ages = np.unique(edges)
    ends, lives = ages.searchsorted(edges), tuple(ages[1:].tolist())
    found = ask(replace(life, design_lives=lives[-1:]), joint, settings)
    (whole,) = found.rows
    if not whole.pf or not whole.reliability or found.evidence is None:
        return whole
    found = replace(found, evidence=found.evidence.at_lives(lives))
    hazards = _settled(
        found,
        ends,
        (edges[1] - edges[0]) / year,
        lambda each: each.cov[each.worst] / settings.precision,
    )
    worst = hazards.worst
    pf, low, high = hazards.probabilities(worst)
    if hazards.cov[worst] > _SLACK * settings.precision:
        whole = replace(
            whole, status="imprecise", note="The budget ended before one year was precise."
        )
    beta = -float(special.ndtri(pf))
    return replace(
        whole,
        design_life=float(edges[1, worst]),
        pf=pf,
        reliability=1 - pf,
        beta=beta if math.isfinite(beta) else None,
        pf_low=low,
        pf_high=high,
    )


def years_against(
    life: LimitState, joint: Joint, edges: Array, target: float, settings: Settings, rough: float
) -> tuple[list[float], bool]:
    """The pf of each year between these ages, after all observations; and whether they can be
    trusted.

    Each is ``rough``, but precise enough to say which is the first to miss the target.
    """
    ages = np.unique([life.origin, *edges])
    places = ages.searchsorted(edges)
    state = replace(life, design_lives=tuple(ages[1:].tolist()))
    found = answer(state, joint, replace(settings, precision=max(rough, settings.precision)))
    limit = -math.log1p(-target)

    def shortfall(hazards: _Hazards) -> float:
        values, margins = hazards.values, 2 * hazards.errors
        is_before_a_miss = np.cumsum(values - margins > limit) == 0
        is_open = is_before_a_miss & (values + margins > limit)
        return float((hazards.errors[is_open] / 2 / limit).max(initial=0.0) / settings.precision)

    hazards = _settled(
        found, np.array([places[:-1], places[1:]]), np.ones(len(edges) - 1), shortfall
    )
    is_sure = shortfall(hazards) <= _SLACK and all(row.status != "imprecise" for row in found.rows)
    return (-np.expm1(-hazards.values)).tolist(), is_sure
