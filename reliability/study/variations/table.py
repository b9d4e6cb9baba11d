"""The one route from a study to its cases.

A variation gives other values to some inputs. A number goes to the bound model as a value; only a
choice, such as a rule or an expression, binds it again. The study itself is the variation that
changes nothing.
"""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np

from reliability.arrays import Array, Indices, Name, Real
from reliability.errors import InputError
from reliability.files.reader import Reader
from reliability.loads.mesh.keys import Mesh
from reliability.models.base import BoundModel
from reliability.models.case import Case, joint_with
from reliability.models.inspections import InService, in_study
from reliability.models.kinds import bind_model
from reliability.parameters.constraint import are_met, refuse_unmet
from reliability.parameters.keys import KeyPath, with_changes
from reliability.parameters.model_keys import Model
from reliability.parameters.stated_units import refuse_other_units
from reliability.probability.batch import JointBatch, layout_of
from reliability.probability.distributions.base import marginals_by_moments
from reliability.probability.joint import Joint
from reliability.probability.marginals import NormalMarginal
from reliability.probability.variables import VariableTables
from reliability.study.variations.inputs import Input, Inputs, restated

# A column of expressions may have another in every row, and each takes a binding.
_MOST_TEXTS = 50

InputColumns = Mapping[Input, Sequence[float | str]]


def number_column(values: Array) -> Sequence[float]:
    """Its items are Python's floats, and numpy reads it without visiting each."""
    return array("d", np.asarray(values, dtype=float).tobytes())


def varied_names(columns: InputColumns) -> set[Name]:
    return {name for entry in columns for name in (*entry.variables, entry.model_key) if name}


@dataclass(frozen=True, eq=False)
class CaseGroup:
    """Rows that share one bound model. A worker can make their cases, as it holds no file."""

    model: BoundModel
    variables: VariableTables
    life_unit: str
    columns: InputColumns
    """Statistics of the variables, and numbers of the model."""
    size: int
    load_scale: float | None = None

    def _variables_and_numbers(self, row: int) -> tuple[VariableTables, dict[Name, float]]:
        changes = {entry: column[row] for entry, column in self.columns.items()}
        numbers: dict[Name, float] = {
            key: float(x) for e, x in changes.items() if (key := e.model_key)
        }
        return restated(self.variables, changes), numbers | self._scaled

    @property
    def _scaled(self) -> dict[Name, float]:
        key = self.model.load_scale
        return {key: self.load_scale} if key and self.load_scale else {}

    @property
    def serves_batches(self) -> bool:
        return self.model.serves_batches(varied_names(self.columns))

    def case(self, row: int) -> Case:
        variables, numbers = self._variables_and_numbers(row)
        try:
            return Case(self.model, variables, self.life_unit, numbers)
        except InputError as error:
            raise in_study(error) from None

    def batches(self, *, if_quick: bool = False) -> Iterator[tuple[Indices, JointBatch]]:
        """The rows that meet every constraint and in which the model is regular, stacked.

        With ``if_quick`` there are none where that takes a record for each row.
        """
        for rows, batch in self._by_arithmetic() or ([] if if_quick else self._by_records()):
            kept = are_met(self.model.constraints(batch.means), batch.size)
            with np.errstate(all="ignore"):
                kept &= self.model.is_regular(batch.means)
            if kept.any():
                yield rows[kept], batch.select(np.flatnonzero(kept))

    def _by_records(self) -> list[tuple[Indices, JointBatch]]:
        alike: dict[Hashable, dict[int, Joint]] = defaultdict(dict)
        for row in range(self.size):
            with suppress(InputError):  # its own case will say why
                joint = joint_with(self.model, *self._variables_and_numbers(row))
                alike[layout_of(joint)][row] = joint
        return [(np.array([*each]), JointBatch.of([*each.values()])) for each in alike.values()]

    def _by_arithmetic(self) -> list[tuple[Indices, JointBatch]] | None:
        """The same without a record for each row, where only means and spreads differ."""
        joint = joint_with(self.model, self.variables, self._scaled)
        marginals = dict(zip(joint.names, joint.marginals, strict=True))
        constants: dict[Name, Real] = dict(joint.constants)
        by_variable: dict[str, dict[str, Array]] = defaultdict(dict)
        for entry, column in self.columns.items():
            if key := entry.model_key:
                constants[key] = np.array(column, dtype=float)
            elif len(entry.variables) == 1 and entry.variables[0] in marginals:
                by_variable[entry.variables[0]][str(entry.path[0])] = np.array(column)
            else:
                return None
        # Only between normal variables is the copula's correlation the same in every row.
        for pair in self.variables.correlations:
            normal = all(isinstance(marginals.get(name), NormalMarginal) for name in pair.between)
            if {*pair.between} & {*by_variable} and not (normal and pair.covariance is None):
                return None
        means, sound = {**joint.means, **constants}, np.ones(self.size, dtype=bool)
        for name, columns in by_variable.items():
            if (stacked := marginals_by_moments(self.variables.variables[name], columns)) is None:
                return None
            marginals[name], means[name], own = stacked
            sound &= own
        rows = np.flatnonzero(sound)
        return (
            [
                (
                    rows,
                    JointBatch(
                        self.size, marginals, joint.score_correlation, constants, means
                    ).select(rows),
                )
            ]
            if len(rows)
            else []
        )


class BoundStudy:
    """A study's variables and model, bound once."""

    def __init__(
        self, variables: VariableTables, keys: Model, service: InService, reader: Reader
    ) -> None:
        self.variables, self.keys, self.service, self.reader = variables, keys, service, reader
        self.model = self._bind(keys)
        refuse_other_units(self.model.bindings.parameters, variables.variables)

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs(self.variables, self.keys, self.service)

    def _bind(self, keys: Model) -> BoundModel:
        try:
            model = bind_model(keys, self.variables.variables, self.reader, self.service)
            means = joint_with(model, self.variables, {}).means
            if isinstance(keys, Mesh):  # before the long count
                refuse_unmet(parameter.in_domain(means) for parameter in model.bindings.parameters)
            return model.at_means(means)
        except InputError as error:
            raise in_study(error) from None

    def is_choice(self, entry: Input, value: float | str) -> bool:
        """Whether giving an input this value takes another binding."""
        key = entry.model_key
        return bool(key) and (isinstance(value, str) or key not in self.model.bindings.stated)

    def model_with(self, choices: Mapping[Input, float | str]) -> BoundModel:
        if not choices:
            return self.model
        return self.with_keys({entry.path: value for entry, value in choices.items()}).model

    def with_keys(self, changes: Mapping[KeyPath, object]) -> "BoundStudy":
        own = {
            path: value for path, value in changes.items() if path[0] not in InService.model_fields
        }
        others = {path: value for path, value in changes.items() if path not in own}
        try:
            keys = with_changes(self.keys, own) if own else self.keys
            service = with_changes(self.service, others) if others else self.service
        except InputError as error:
            raise in_study(error) from None
        return BoundStudy(self.variables, keys, service, self.reader)


@dataclass(frozen=True, eq=False)
class VariationTable:
    """A row for each case, and a column for each input that differs from the study."""

    study: BoundStudy
    life_unit: str
    columns: InputColumns = field(default_factory=dict)
    size: int = 1
    load_scale: float | None = None
    """Multiplies all stresses of every case."""

    def select(self, rows: Sequence[int]) -> "VariationTable":
        chosen = np.asarray(rows, dtype=np.intp)
        columns = {
            entry: number_column(np.asarray(column)[chosen])
            if isinstance(column, array)
            else [column[row] for row in rows]
            for entry, column in self.columns.items()
        }
        return replace(self, columns=columns, size=len(rows))

    def extreme_rows(self, rows: Sequence[int]) -> list[int]:
        """Of these rows, those with a column's least or greatest number, or a new text."""
        found, every = set(), np.asarray(rows, dtype=np.intp)
        for column in self.columns.values():
            if isinstance(column, array):
                numeric, texts, values = every, {}, np.asarray(column)[every]
            else:
                numeric = np.array([row for row in rows if not isinstance(column[row], str)], int)
                texts = {column[row]: row for row in rows if isinstance(column[row], str)}
                values = np.array(column, dtype=object)[numeric].astype(float)
            if len(numeric):
                found |= {int(numeric[values.argmin()]), int(numeric[values.argmax()])}
            found |= {*islice(texts.values(), _MOST_TEXTS)}
        return sorted(found)

    @cached_property
    def _choices(self) -> list[Input]:
        """The columns in which some value takes another binding."""
        return [
            entry
            for entry, column in self.columns.items()
            if entry.model_key and any(self.study.is_choice(entry, value) for value in column)
        ]

    def groups(self, rows: Iterable[int]) -> Iterator[tuple[list[int], CaseGroup | InputError]]:
        """These rows by their bound model, or by why they have none."""
        alike: dict[tuple[float | str, ...], list[int]] = defaultdict(list)
        span = None
        if not self._choices and isinstance(rows, range) and rows.step == 1:
            span = slice(rows.start, rows.stop)
        if not self._choices and (rows := list(rows)):
            alike[()], rows = rows, ()
        for row in rows:
            alike[tuple(self.columns[entry][row] for entry in self._choices)].append(row)
        for values, own in alike.items():
            try:
                model = self.study.model_with(dict(zip(self._choices, values, strict=True)))
            except InputError as error:
                yield own, InputError(str(error))
                continue
            columns = {
                e: c[span] if span else [c[row] for row in own]
                for e, c in self.columns.items()
                if e not in self._choices
            }
            model = model.for_cases({key: c for e, c in columns.items() if (key := e.model_key)})
            yield (
                own,
                CaseGroup(
                    model, self.study.variables, self.life_unit, columns, len(own), self.load_scale
                ),
            )

    def stated_case(self) -> Case:
        """The study itself, with none of the columns."""
        return VariationTable(self.study, self.life_unit).case()

    def case(self, row: int = 0) -> Case:
        ((_, group),) = self.groups([row])
        if isinstance(group, InputError):
            raise group
        return group.case(0)
