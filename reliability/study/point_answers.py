"""`auto`'s answer for every point of a table.

Where the limit states are monotone, a whole batch is integrated or sampled at once.
Any other point, and any that the batch does not settle, is a study of its own.
"""

from collections.abc import Iterator, Sequence

from reliability.errors import InputError, ReliabilityError
from reliability.methods.settings import Settings
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.study.case_answers import Row, Studies, Task, answer_cases
from reliability.study.inputs import Inputs
from reliability.study.point_batches import PointBatch, share
from reliability.study.point_table import PointTable
from reliability.study.study import Case

_INTEGRALS_PER_BATCH = 2000
_SAMPLED_PER_BATCH = 200
_STUDIES_PER_BATCH = 8


def answer_points(
    case: Case, table: PointTable, lives: tuple[float, ...], unit: str, settings: Settings
) -> Iterator[list[Row]]:
    """For each point, a row for each limit state and design life."""
    inputs, quiet, total = (
        Inputs(case.tables, case.model),
        settings.for_a_worker(),
        len(table.names),
    )
    rows_each = sum(len(state.thresholds) for state in case.assessment.limit_states(lives, unit))
    shared = share(case, inputs, table, lives, unit, quiet)

    def bound(row: int) -> tuple[Sequence[LimitState], Joint] | ReliabilityError:
        try:
            changed = case.changed(inputs, table.changes(row))
            states = changed.assessment.limit_states(lives, unit)
            if sum(len(state.thresholds) for state in states) != rows_each:
                raise InputError("this point has other limit states than the study.")
        except InputError as error:
            return InputError(str(error))
        return states, changed.joint

    def tasks() -> Iterator[Task]:
        size = _STUDIES_PER_BATCH
        if shared:
            size = max(
                (_SAMPLED_PER_BATCH if shared.is_sampled else _INTEGRALS_PER_BATCH) // rows_each, 1
            )
        for start in range(0, total, size):
            rows = range(start, min(start + size, total))
            if shared:
                yield PointBatch(
                    shared, {e: c[start : rows.stop] for e, c in table.overrides.items()}
                )
            else:
                yield Studies([bound(row) for row in rows], rows_each, quiet)

    return answer_cases("points", tasks(), total, settings)
