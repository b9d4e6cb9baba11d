"""The worst year of each row of a table of variations."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from reliability.answers.assumptions import standing
from reliability.answers.criterion import Target, judged, year_in
from reliability.errors import AnalysisError, ReliabilityError
from reliability.methods.parallel import in_order
from reliability.methods.settings import SCREENING_ERROR, Settings
from reliability.models.case import Case
from reliability.probability.estimate import Estimate, worst_first
from reliability.probability.limit_state import LIFE
from reliability.study.variations.large_mesh import is_large_mesh, shortlist
from reliability.study.variations.table import CaseGroup, VariationTable
from reliability.study.variations.tasks import answer_variations, chief_answers, failed_estimates

_ROWS_AT_ONCE = 16
_WORTH_SCREENING = 1000
# Fewer rows than this are answered before a worker could start.
_WORTH_SENDING = 50


def _worst_year_of(group: CaseGroup, life: float, settings: Settings) -> Estimate:
    case = group.case(0)
    try:
        return judged(
            case.limit_states.at((life,)).chief, case.joint, "year", case.life_unit, settings
        )
    except AnalysisError as error:
        return failed_estimates([(LIFE, life)], "not-converged", error)[0]


def yearly_answers(
    table: VariationTable,
    wholes: Sequence[Estimate],
    target: float,
    settings: Settings,
    *,
    decide_all: bool = False,
) -> list[Estimate]:
    """From each row's answer for the whole life, its `worst_year` or bounds on that.

    It is computed for the first row by pf, and for each that could both miss the target and be the
    worst. With ``decide_all``, also wherever the bounds do not decide the target.
    """
    life = wholes[0].design_life or 0.0
    origin = table.stated_case().limit_states.at((life,)).chief.stages()[0].origin
    years = max(math.ceil((life - origin) / year_in(table.life_unit)), 1)
    # The worst year has at least the average, and at most the whole. Under a year, it is the first.
    found = [
        row
        if row.pf is None
        else replace(
            row,
            pf=row.pf / years,
            pf_low=(row.pf_low or 0.0) / years,
            pf_high=row.pf_high if years > 1 else 1.0,
        )
        for row in wholes
    ]
    pending, worst = worst_first(wholes), target
    rows, task = pending[:1], partial(_worst_year_of, life=life, settings=settings.for_a_worker())

    def is_open(row: int) -> bool:
        low, high = found[row].pf_low, found[row].pf_high
        return (high or 0.0) > worst or (decide_all and standing(low, high, target) is None)

    while rows:
        groups = (cast(CaseGroup, group) for row in rows for _, group in table.groups([row]))
        for row, each in zip(rows, in_order(task, groups, settings), strict=True):
            found[row], worst = each, max(worst, each.pf or 0.0)
        pending = list(filter(is_open, pending[len(rows) :]))
        rows = pending[:_ROWS_AT_ONCE]
    return found


def _screened(
    name: str, table: VariationTable, study: Case, life: float | None, settings: Settings
) -> list[int]:
    """By rough answers, the rows that could be the worst; or the first that has none."""
    lives, rough = (life,) if life else (), replace(settings, is_screening=True)
    parts = answer_variations(f"{name}, roughly", table, study, lives, rough, chief_only=True)
    pf, reliability = np.hstack(
        [np.array([part.estimates.pf, part.estimates.reliability], dtype=float) for part in parts]
    )
    if np.isnan(pf).any():
        return [int(np.isnan(pf).argmax())]
    worst = np.lexsort((reliability, -pf))[0]
    slack = 1 + 4 * max(SCREENING_ERROR, settings.precision)
    is_close = (slack * pf > pf[worst]) & (reliability < slack * reliability[worst])
    return sorted({int(worst), *np.flatnonzero(is_close).tolist()})


def worst_answer(
    name: str,
    table: VariationTable,
    study: Case,
    life: float | None,
    target: Target,
    settings: Settings,
) -> tuple[int, Estimate]:
    """The row that stands worst to a target, and its answer. One that has none may be the worst."""
    if table.size == 1:
        try:
            case = table.case()
            state = case.limit_states.at((life,) if life else ()).chief
            return 0, judged(state, case.joint, target.per, case.life_unit, settings)
        except ReliabilityError as error:
            return 0, failed_estimates(
                [(study.limit_states.chief.name, life)], "not-applicable", error
            )[0]
    if is_large_mesh(table):
        rows = shortlist(table)
        worst, own = worst_answer(name, table.select(rows), study, life, target, settings)
        return rows[worst], own
    rows = list(range(table.size))
    if target.per == "life" and table.size >= _WORTH_SCREENING:
        rows = _screened(name, table, study, life, settings)
        table = table.select(rows)
        if table.size < _WORTH_SENDING:
            settings = replace(settings, executor=None)
    found = chief_answers(name, table, study, life, settings)
    if target.per == "year" and all(row.pf is not None for row in found):
        found = yearly_answers(table, found, target.pf, settings)
    lost = [index for index, row in enumerate(found) if row.pf is None]
    worst = (lost or worst_first(found))[0]
    return rows[worst], found[worst]
