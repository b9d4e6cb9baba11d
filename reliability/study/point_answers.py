"""`auto`'s answer for every point of a table.

Where the limit states are monotone in one or two variables, a whole batch is integrated at once.
Any other point, and any that the batch does not settle, is a study of its own.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
from scipy import special

from reliability.errors import InputError, ReliabilityError
from reliability.methods.auto import auto
from reliability.methods.parallel import resumable
from reliability.methods.quadrature.batch import (
    MAX_CORRELATION,
    Batch,
    integrate_batch,
    layout_of,
    stack,
)
from reliability.methods.settings import Settings
from reliability.models.base import assess
from reliability.models.parameters import Parameter
from reliability.probability.distributions import Normal
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.probability.variables import VariableTables, joint_of
from reliability.study.inputs import Input, Inputs, key_of
from reliability.study.point_table import PointTable
from reliability.study.study import Case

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

_INTEGRALS_PER_BATCH = 1000
_STUDIES_PER_BATCH = 8


def as_row(estimate: Estimate) -> Row:
    return [getattr(estimate, name) for name in FIELDS]


def _failed(error: Exception, count: int) -> list[Row]:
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
            return _failed(case, self.rows_each)
        rows: list[Row] = []
        for state in case[0]:
            try:
                rows += map(as_row, auto(state, case[1], self.settings))
            except (ReliabilityError, ArithmeticError, np.linalg.LinAlgError) as error:
                rows += _failed(error, len(state.thresholds))
        return rows


@dataclass(frozen=True)
class _Shared:
    """What all points have in common. The model's overridden numbers are constants of the joint."""

    inputs: Inputs
    limit_states: Sequence[LimitState]
    added: Joint
    """The variables that the model brings along."""
    constants: Mapping[Input, str]
    parameters: Sequence[Parameter]
    """Those that differ from point to point."""
    settings: Settings


@dataclass(frozen=True)
class _Integrals:
    shared: _Shared
    overrides: Mapping[Input, Sequence[Any]]

    def __call__(self) -> list[list[Row]]:
        shared = self.shared
        rows_each = sum(len(state.thresholds) for state in shared.limit_states)
        joints: dict[int, Joint] = {}
        answers: list[list[Row]] = []
        for point, values in enumerate(zip(*self.overrides.values(), strict=True)):
            try:
                joints[point] = self._joint(dict(zip(self.overrides, values, strict=True)))
                answers.append([])
            except InputError as error:
                answers.append(_failed(error, rows_each))
        for state in shared.limit_states:
            found = _integrate(state, joints)
            for point, joint in joints.items():
                alone = Studies([([state], joint)], 0, shared.settings)
                answers[point] += found[point] if point in found else alone()[0]
        return answers

    def _joint(self, changes: Mapping[Input, Any]) -> Joint:
        shared = self.shared
        joint = joint_of(shared.inputs.variables_with(changes))
        if shared.added.dimension:
            joint = joint.beside(shared.added)
        if shared.constants:
            joint = joint.with_constants(
                {name: changes[entry] for entry, name in shared.constants.items()}
            )
        with np.errstate(all="ignore"):
            for parameter in shared.parameters:
                parameter.check(joint.means)
        return joint


def _integrate(state: LimitState, joints: Mapping[int, Joint]) -> dict[int, list[Row]]:
    """The rows of the points that a batch settles."""
    groups: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    uses = set(state.uses)
    for point, joint in joints.items():
        used = [
            (i, layout_of(joint.marginals[i])) for i, name in enumerate(joint.names) if name in uses
        ]
        if 1 <= len(used) <= 2 and all(layout for _, layout in used):
            groups[joint.names, *used].append(point)
    found = {}
    for (names, *used), points in groups.items():
        members = [joints[point] for point in points]
        first, last = used[0][0], used[-1][0]
        rho = np.array(
            [j.score_correlation[first, last] if first != last else 0.0 for j in members]
        )
        marginals = {names[i]: stack([j.marginals[i] for j in members]) for i, _ in used}
        constants = {
            name: stack([j.constants[name] for j in members]) for name in members[0].constants
        }
        masses, errors, lines = integrate_batch(
            state, Batch(len(points), marginals, rho, constants)
        )
        with np.errstate(all="ignore"):
            pf, survival = masses / masses.sum(axis=0)
            error = np.where(pf < survival, errors[0], errors[1]) + 1e-300
            beta = np.where(pf < survival, -special.ndtri(pf), special.ndtri(survival))
        settled = (error <= 1e-6 * np.minimum(pf, survival) + 2e-300).all(axis=1) & (
            np.abs(rho) <= MAX_CORRELATION
        )
        numbers = np.stack(
            [pf, survival, beta, np.maximum(pf - error, 0), np.minimum(pf + error, 1)], axis=-1
        )
        for point, good, own, work in zip(
            points, settled, numbers.tolist(), lines.tolist(), strict=True
        ):
            if good:
                found[point] = [
                    [
                        "ok" if p else "no-failures",
                        p,
                        r,
                        b if abs(b) < 99 else None,
                        low,
                        high,
                        n,
                        "quadrature",
                        "",
                    ]
                    for (p, r, b, low, high), n in zip(own, work, strict=True)
                ]
    return found


def _share(
    case: Case,
    inputs: Inputs,
    table: PointTable,
    lives: tuple[float, ...],
    unit: str,
    settings: Settings,
) -> _Shared | None:
    """Bind the model once for all points, if a batch can integrate it."""
    own = {entry: f"model.{key_of(entry.path)}" for entry in table.overrides if not entry.variables}
    nominal = {parameter.key: parameter.nominal for parameter in case.assessment.parameters}
    numeric = all(
        key_of(e.path) in nominal and not isinstance(table.overrides[e][0], str) for e in own
    )
    if not numeric or not case.assessment.binds_for_points:
        return None
    stand_ins = {
        name: Normal(mean=nominal[key_of(entry.path)], std=0) for entry, name in own.items()
    }
    joint = joint_of(
        VariableTables(
            variables=case.tables.variables | stand_ins, correlations=case.tables.correlations
        )
    )
    # A constant of the study that the table gives a spread would change what is random.
    if any(
        entry.variables and not {*entry.variables} <= {*joint.names} for entry in table.overrides
    ):
        return None
    assessment = assess(inputs.model_with(own), joint, case.reader, own.values())
    states = assessment.limit_states(lives, unit)
    random = set(assessment.joint.names)
    if not all(state.monotone and len(random & {*state.uses}) <= 2 for state in states):
        return None
    # Only these constants can differ without changing whether the model is monotone.
    if any(entry.path[-1] in ("m", "m2", "b") for entry in own) and case.model.kind != "combined":
        return None
    changing = {*own.values(), *(name for entry in table.overrides for name in entry.variables)}
    parameters = [p for p in assessment.parameters if changing & {*p.expression.names}]
    added = assessment.joint.over(
        name for name in assessment.joint.names if name not in joint.names
    )
    return _Shared(inputs, states, replace(added, constants={}), own, parameters, settings)


def _call(task: Studies | _Integrals) -> list[list[Row]]:
    return task()


def answer_cases(
    name: str, tasks: Iterator[Studies | _Integrals], total: int, settings: Settings
) -> Iterator[list[Row]]:
    """Each case's rows, in order, from the workers or from the journal."""
    done = count(1)
    for answers in resumable(name, _call, tasks, settings):
        for rows in answers:
            finished = next(done)
            yield rows
        if settings.progress:
            settings.progress(name, finished, total)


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
    shared = _share(case, inputs, table, lives, unit, quiet)

    def bound(row: int) -> tuple[Sequence[LimitState], Joint] | ReliabilityError:
        try:
            changed = case.changed(inputs, table.changes(row))
            states = changed.assessment.limit_states(lives, unit)
            if sum(len(state.thresholds) for state in states) != rows_each:
                raise InputError("this point has other limit states than the study.")
        except InputError as error:
            return InputError(str(error))
        return states, changed.joint

    def tasks() -> Iterator[Studies | _Integrals]:
        size = max(_INTEGRALS_PER_BATCH // rows_each, 1) if shared else _STUDIES_PER_BATCH
        for start in range(0, total, size):
            rows = range(start, min(start + size, total))
            if shared:
                yield _Integrals(
                    shared, {e: c[start : rows.stop] for e, c in table.overrides.items()}
                )
            else:
                yield Studies([bound(row) for row in rows], rows_each, quiet)

    return answer_cases("points", tasks(), total, settings)
