"""`auto`'s answer for every row of a table of variations, in tasks that any worker can run.

Where the limit states are monotone, a whole batch is integrated or sampled at once. Any other case,
and any that its batch does not settle, is answered on its own, exactly as a single study is.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise, starmap
from typing import NamedTuple

import numpy as np

from reliability.arrays import Array, Indices, scalar
from reliability.errors import InputError, ReliabilityError
from reliability.methods.auto import auto
from reliability.methods.batch import along_shared_boundaries, auto_batch, suits_a_batch
from reliability.methods.columns import EstimateColumns
from reliability.methods.parallel import resumable
from reliability.methods.quadrature.method import MOST_INTEGRATED
from reliability.methods.settings import Settings
from reliability.methods.space import used_by
from reliability.models.base import LimitStates
from reliability.models.case import Case, life_at_means
from reliability.probability.batch import JointBatch
from reliability.probability.estimate import Estimate, Status
from reliability.probability.limit_state import LimitState
from reliability.study.variations.large_mesh import (
    NODES_PER_TASK,
    checked_lines,
    is_large_mesh,
    negligible_pfs,
    shortlist,
)
from reliability.study.variations.table import CaseGroup, VariationTable, varied_names

# Fewer cases gain little from a batch, and without one they equal their own studies exactly.
_LEAST_FOR_BATCHES = 16

# Rows of estimates in a task of about a tenth of a second: integrated, and sampled.
_INTEGRATED_PER_TASK, _SAMPLED_PER_TASK = 2000, 200
# Cases in a task where each is on its own: at most so many, and fewer if tasks would be scarce.
_ALONE_PER_TASK, _LEAST_TASKS = 8, 64

# So many cases repay tracing a boundary, and so many rows of estimates are found along it at once.
_LEAST_TO_SHARE, _SHARING_AT_ONCE = 1000, 200_000


class CaseAnswers(NamedTuple):
    """Some cases' answers, as plain data."""

    rows: list[int]
    """For each estimate, its row of the table."""
    estimates: EstimateColumns
    lives: list[float]
    """For each estimate, its case's life at the means."""

    @classmethod
    def joined(cls, parts: Sequence["CaseAnswers"]) -> "CaseAnswers":
        """In the order of the table. A case's estimates keep their own order."""
        if len(parts) == 1:
            return parts[0]
        rows, lives = [*chain(*(p.rows for p in parts))], [*chain(*(p.lives for p in parts))]
        order = sorted(range(len(rows)), key=rows.__getitem__)
        estimates = EstimateColumns.joined([part.estimates for part in parts]).select(order)
        return cls([rows[i] for i in order], estimates, [lives[i] for i in order])


# A limit state's name, and one of its design lives.
Place = tuple[str, float | None]


def places_of(states: Iterable[LimitState]) -> list[Place]:
    return [(state.name, life) for state in states for life in state.design_lives or (None,)]


def _states_of(case: Case, design_lives: tuple[float, ...], chief_only: bool) -> LimitStates:
    states = case.limit_states.at(design_lives)
    return replace(states, others=()) if chief_only else states


def _settled(
    found: Sequence[EstimateColumns], chief: LimitState, batch: JointBatch, rows: Indices
) -> CaseAnswers:
    """From each limit state's answers for a batch, the cases that have no imprecise one."""
    estimates = EstimateColumns.by_case(found, batch.size)
    width = len(estimates.status) // batch.size
    kept = np.ones(batch.size, dtype=bool)
    if "imprecise" in estimates.status:
        kept = (np.reshape(estimates.status, (batch.size, width)) != "imprecise").all(axis=1)
        estimates = estimates.select(np.flatnonzero(np.repeat(kept, width)).tolist())
    lives = np.broadcast_to(life_at_means(chief, batch.means), batch.size)
    return CaseAnswers(
        np.repeat(rows[kept], width).tolist(), estimates, np.repeat(lives[kept], width).tolist()
    )


@dataclass(frozen=True)
class _Task:
    groups: Sequence[tuple[list[int], CaseGroup | InputError]]
    design_lives: tuple[float, ...]
    places: Sequence[Place]
    """The study's own, for a case that has none."""
    in_batches: bool
    chief_only: bool
    settings: Settings
    negligible: Array | None = None
    """For a large mesh: at each design life, the pf below which a rough answer does."""

    def __call__(self) -> CaseAnswers:
        parts = []
        for rows, group in self.groups:
            done = set()
            if self.in_batches and isinstance(group, CaseGroup) and group.serves_batches:
                for own, batch in group.batches():
                    if found := self._together(group, own, batch, np.take(rows, own)):
                        done |= {*found.rows}
                        parts.append(found)
            parts += [self._alone(group, i, row) for i, row in enumerate(rows) if row not in done]
        return CaseAnswers.joined(parts)

    def _together(
        self, group: CaseGroup, own: Indices, batch: JointBatch, rows: Indices
    ) -> CaseAnswers | None:
        states = _states_of(group.case(own[0]), self.design_lives, self.chief_only)

        def at_once(state: LimitState) -> EstimateColumns | None:
            if self.negligible is not None and (
                found := checked_lines(state, group, own, batch, self.negligible, self.settings)
            ):
                return found
            is_suited = suits_a_batch(state, batch.marginals)
            return auto_batch(state, batch, self.settings) if is_suited else None

        found = list(map(at_once, states))
        if not all(found):
            return None
        return _settled(list(filter(None, found)), states.chief, batch, rows)

    def _alone(self, group: CaseGroup | InputError, index: int, row: int) -> CaseAnswers:
        found: list[Estimate] = []
        try:
            if isinstance(group, InputError):
                raise group
            case = group.case(index)
        except InputError as error:
            found, life = failed_estimates(self.places, "not-applicable", error), math.nan
        else:
            states = _states_of(case, self.design_lives, self.chief_only)
            life = scalar(life_at_means(states.chief, case.joint.means))
            for state in states:
                try:
                    found += auto(state, case.joint, self.settings)
                except (ReliabilityError, ArithmeticError, np.linalg.LinAlgError) as error:
                    found += failed_estimates(places_of([state]), "not-converged", error)
        return CaseAnswers([row] * len(found), EstimateColumns.of(found), [life] * len(found))


def failed_estimates(places: Sequence[Place], status: Status, error: Exception) -> list[Estimate]:
    return [
        Estimate(limit_state=name, design_life=life, method="auto", status=status, note=str(error))
        for name, life in places
    ]


def _call(task: _Task) -> CaseAnswers:
    return task()


def _rows_per_task(study: Case, states: LimitStates, table: VariationTable) -> int:
    random, total = study.joint.names, table.size
    if total < _LEAST_FOR_BATCHES or not (
        study.model.serves_batches(varied_names(table.columns))
        and all(suits_a_batch(state, random) for state in states)
    ):
        return min(max(total // _LEAST_TASKS, 1), _ALONE_PER_TASK)
    sampled = (
        used_by(states.chief, study.joint).dimension > MOST_INTEGRATED or not states.chief.monotone
    )
    return max(
        (_SAMPLED_PER_TASK if sampled else _INTEGRATED_PER_TASK) // len(places_of(states)), 1
    )


def answer_variations(
    name: str,
    table: VariationTable,
    study: Case,
    design_lives: tuple[float, ...],
    settings: Settings,
    *,
    chief_only: bool = False,
) -> Iterator[CaseAnswers]:
    """The answers in the table's order, from the workers or from the journal."""
    states = _states_of(study, design_lives, chief_only)
    size, negligible = _rows_per_task(study, states, table), None
    if is_large_mesh(table):
        short, quiet = (
            table.select(shortlist(table)),
            replace(settings, progress=None, journal=None),
        )
        parts = answer_variations(name, short, study, design_lives, quiet, chief_only=True)
        pfs = [pf or 0.0 for part in parts for pf in part.estimates.pf]
        size = NODES_PER_TASK
        negligible = negligible_pfs(np.reshape(pfs, (short.size, -1)).max(axis=0), settings)

    def by_tasks(key: str, rows: Sequence[int], where: Settings) -> Iterator[CaseAnswers]:
        tasks = (
            _Task(
                list(table.groups(rows[start : start + size])),
                design_lives,
                places_of(states),
                table.size >= _LEAST_FOR_BATCHES,
                chief_only,
                settings.for_a_worker(),
                negligible,
            )
            for start in range(0, len(rows), size)
        )
        for own, estimates, lives in resumable(key, _call, tasks, where):
            yield CaseAnswers(own, EstimateColumns(*estimates), lives)
            if settings.progress:
                settings.progress(name, own[-1] + 1, table.size)

    done = 0
    for rows in _slabs(table, states):
        if not (found := _along_boundaries(table, rows, design_lives, chief_only, settings)):
            break
        if len(found.rows) < len(rows) * len(places_of(states)):
            left = sorted({*rows} - {*found.rows})
            where = settings if len(left) > size else replace(settings, executor=None)
            rest = by_tasks(f"{name}, the rest from {done}", left, where)
            found = CaseAnswers.joined([found, *rest])
        yield found
        done = rows.stop
        if settings.progress:
            settings.progress(name, done, table.size)
    yield from by_tasks(name, range(done, table.size), settings)


def _slabs(table: VariationTable, states: LimitStates) -> list[range]:
    """Runs of rows, of about one length, that may share their boundaries."""
    if table.size < _LEAST_TO_SHARE or any(entry.model_key for entry in table.columns):
        return []
    most = max(_SHARING_AT_ONCE // len(places_of(states)), 2 * _LEAST_TO_SHARE)
    edges = np.linspace(0, table.size, math.ceil(table.size / most) + 1).astype(int).tolist()
    return list(starmap(range, pairwise(edges)))


def _along_boundaries(
    table: VariationTable,
    rows: range,
    design_lives: tuple[float, ...],
    chief_only: bool,
    settings: Settings,
) -> CaseAnswers | None:
    """What that settles. It is quicker than sending the rows to a worker, or saving the answers."""
    ((_, group),) = table.groups(rows)
    if isinstance(group, CaseGroup) and group.serves_batches:
        for own, batch in group.batches(if_quick=True):
            states = _states_of(group.case(own[0]), design_lives, chief_only)
            if found := along_shared_boundaries([*states], batch, settings):
                return _settled(found, states.chief, batch, rows.start + own)
    return None


def chief_answers(
    name: str, table: VariationTable, study: Case, life: float | None, settings: Settings
) -> list[Estimate]:
    """For each row, the chief limit state's answer at one design life."""
    lives = (life,) if life else ()
    parts = answer_variations(name, table, study, lives, settings, chief_only=True)
    return [row for part in parts for row in part.estimates.estimates("auto")]


def lives_at_means(table: VariationTable) -> tuple[Array, dict[int, str]]:
    """Each row's life; and for those that have none, the reason."""
    lives, reasons = np.full(table.size, math.nan), dict[int, str]()
    for start in range(0, table.size, NODES_PER_TASK):
        for rows, group in table.groups(range(start, min(start + NODES_PER_TASK, table.size))):
            if isinstance(group, InputError):
                reasons |= dict.fromkeys(rows, str(group))
                continue
            for own, batch in group.batches() if group.serves_batches else ():
                chief = group.case(own[0]).limit_states.chief
                lives[np.take(rows, own)] = life_at_means(chief, batch.means)
            for index in np.flatnonzero(np.isnan(lives[rows])).tolist():
                try:
                    case = group.case(index)
                    lives[rows[index]] = scalar(
                        life_at_means(case.limit_states.chief, case.joint.means)
                    )
                except InputError as error:
                    reasons[rows[index]] = str(error)
    return lives, dict.fromkeys(
        np.flatnonzero(np.isnan(lives)).tolist(), "Its life is undefined."
    ) | reasons
