"""The life, or the load factor, at which `auto`'s answer equals a target."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from scipy import special

from reliability.answers.criterion import Judge, Target, judge_of, year_in
from reliability.answers.crossing import Crossing, find_crossing, secant_guess, trial_of
from reliability.methods.settings import Settings
from reliability.models.case import Case
from reliability.probability.estimate import Estimate
from reliability.results.rows import AllowableLoadRow, Per, SafeLifeRow

# Beyond these a life or a factor counts as unlimited, or as unreachable.
LONGEST_LIFE, GREATEST_FACTOR, MOST_YEARS = 1e60, 1e6, 1e4
# The second is a share of the age that was survived.
_SHORTEST_LIFE, _LEAST_EXTENSION = 1e-20, 1e-3
_FACTORS = (math.log(1e-6), math.log(GREATEST_FACTOR))
# Steps in ln(factor): the first, and the limits once two answers give a guess. A step of so many
# widths of the last interval gives a slope that stands clear of the noise.
_FIRST_STEP, _LEAST_STEP, _MOST_STEP, _CLEAR_OF_NOISE = 0.15, 0.01, 0.03, 8
# An annual pf is costly to sample, and so steep in the load that this multiple of the precision
# does.
YEARLY_SLACK = 2


def safe_lives(
    case: Case,
    curve: Sequence[Estimate],
    targets: Sequence[Target],
    settings: Settings,
    judge: Judge | None = None,
) -> list[SafeLifeRow]:
    """The longest design life that meets each target, from the last observation on.

    ``curve`` gives the first guess. A ``judge`` answers in place of the case, as for a structure.
    """
    origin, quiet, rows = case.limit_states.chief.origin, replace(settings, progress=None), []
    ask = judge or judge_of(case)
    for pf, per, _ in targets:

        def evaluate(x: float, per: Per = per) -> Estimate:
            return ask(origin + math.exp(x), per, None, quiet)

        limits, beta = (
            (math.log(max(_SHORTEST_LIFE, _LEAST_EXTENSION * origin)), math.log(LONGEST_LIFE)),
            -float(special.ndtri(pf)),
        )
        if per == "year":
            limits = math.log(year := year_in(case.life_unit)), math.log(MOST_YEARS * year)
            beta = -float(special.ndtri(min(4 * pf, 0.5)))  # the last year has a good part of all
        known = [
            trial_of(math.log(ahead), row, beta)
            for row in curve
            if (ahead := (row.design_life or 1) - origin) > 0
        ]
        nearest = min(known, key=lambda t: abs(t.excess)).x if known else math.log(origin)
        guess = secant_guess(known)
        found = find_crossing(
            evaluate,
            pf,
            guess if abs(guess - nearest) < 10 else nearest,
            0.3 if per == "year" else 1.0,
            limits,
        )
        value, low, high = (origin + each for each in found.values)
        rows.append(
            SafeLifeRow(
                target_pf=pf, per=per, life=value, life_low=low, life_high=high, status=found.status
            )
        )
    return rows


def allowable_loads(
    case: Case,
    lives: Sequence[float],
    targets: Sequence[Target],
    settings: Settings,
    judge: Judge | None = None,
) -> list[AllowableLoadRow]:
    """The greatest factor on all stresses that meets each target at each design life."""
    judge, rows = judge or judge_of(case), list[AllowableLoadRow]()
    for target in targets:
        solved: list[tuple[float, float]] = []
        near = _MOST_STEP
        for design_life in lives:
            # The answers lie on a nearly straight line in logarithms.
            start = solved[-1][1] if solved else 0.0
            if len(solved) > 1:
                (x0, y0), (x1, y1) = solved[-2:]
                start += (y1 - y0) / (x1 - x0) * (math.log(design_life) - x1)
            evaluate = partial(_under_load, judge, design_life, target.per, settings)
            # From a little above the guess, so that the first trial's sample serves the others.
            start, step = (start + near, near) if len(solved) > 1 else (start, _FIRST_STEP)
            found = find_crossing(evaluate, target.pf, start, step, _FACTORS)
            if found.status == "ok":
                near = min(max(_CLEAR_OF_NOISE * (found.high - found.low), _LEAST_STEP), _MOST_STEP)
                solved.append((math.log(design_life), found.x))
            rows.append(_load_row(case, design_life, target, found))
            if settings.progress:
                settings.progress("allowable loads", len(rows), len(targets) * len(lives))
    return rows


def _under_load(
    judge: Judge, life: float, per: Per, settings: Settings, ln_factor: float
) -> Estimate:
    precision = settings.precision * (YEARLY_SLACK if per == "year" else 1)
    return judge(
        life, per, math.exp(ln_factor), replace(settings, progress=None, precision=precision)
    )


def _load_row(case: Case, life: float, target: Target, found: Crossing) -> AllowableLoadRow:
    factor, low, high = found.values
    row = AllowableLoadRow(
        target_pf=target.pf,
        per=target.per,
        design_life=life,
        factor=factor,
        factor_low=low,
        factor_high=high,
        status=found.status,
    )
    if checks := case.code_checks([life], factor):
        row["design_fatigue_factor"] = (
            checks[0]["design_fatigue_factor"] if math.isfinite(factor) else math.nan
        )
    return row
