"""`auto`'s answer for many cases, in tasks that any worker can run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability.errors import InputError, ReliabilityError
from reliability.methods.auto import auto
from reliability.methods.parallel import resumable
from reliability.methods.settings import Settings
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState

# The fields of an estimate that a worker sends back, as a list.
FIELDS = (
    "status",
    "pf",
    "reliability",
    "beta",
    "pf_low",
    "pf_high",
    "evaluations",
    "technique",
    "note",
)
Row = list[Any]
Task = Callable[[], list[list[Row]]]


def as_row(estimate: Estimate) -> Row:
    return [getattr(estimate, name) for name in FIELDS]


def failed_rows(error: Exception, count: int) -> list[Row]:
    status = "not-applicable" if isinstance(error, InputError) else "not-converged"
    return [[status, None, None, None, None, None, 0, "", str(error)]] * count


@dataclass(frozen=True)
class Studies:
    """Cases that are answered one by one. Each is its limit states and joint, or an error."""

    cases: Sequence[tuple[Sequence[LimitState], Joint] | ReliabilityError]
    rows_each: int
    settings: Settings

    def __call__(self) -> list[list[Row]]:
        return [self._answer(case) for case in self.cases]

    def _answer(self, case: tuple[Sequence[LimitState], Joint] | ReliabilityError) -> list[Row]:
        if isinstance(case, ReliabilityError):
            return failed_rows(case, self.rows_each)
        rows: list[Row] = []
        for state in case[0]:
            try:
                rows += map(as_row, auto(state, case[1], self.settings))
            except (ReliabilityError, ArithmeticError, np.linalg.LinAlgError) as error:
                rows += failed_rows(error, len(state.thresholds))
        return rows


def _call(task: Task) -> list[list[Row]]:
    return task()


def answer_cases(
    name: str, tasks: Iterator[Task], total: int, settings: Settings
) -> Iterator[list[Row]]:
    """Each case's rows, in order, from the workers or from the journal."""
    done = 0
    for answers in resumable(name, _call, tasks, settings):
        done += len(answers)
        yield from answers
        if settings.progress:
            settings.progress(name, done, total)
