"""Reads a points table: which columns override the study, and which pass through."""

from collections import Counter
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from reliability.errors import InputError
from reliability.files import units
from reliability.files.reader import Columns, Reader
from reliability.study.inputs import STATISTICS, Input, Inputs, plain
from reliability.study.variations import Points

MAX_POINTS = 2_000_000

# The units that a column may state, by the key that it overrides. For any other, those of stress.
_UNITS = {
    "cov": {"%": 0.01},
    "covariance": {f"{unit}2": factor**2 for unit, factor in units.STRESS.items()},
    "cycles": units.COUNT,
    "knee_cycles": units.COUNT,
    "duration": units.TIME,
    "omega": units.RADIANS,
    "frequency_hz": units.HERTZ,
    "sample_rate_hz": units.HERTZ,
}


@dataclass(frozen=True)
class PointTable:
    names: list[str]
    overrides: dict[Input, list[Any]]
    others: dict[str, list[Any]]

    def changes(self, row: int) -> dict[Input, Any]:
        return {entry: column[row] for entry, column in self.overrides.items()}


def read_points(source: Points, inputs: Inputs, reader: Reader) -> PointTable:
    with reader.open(source, "points", ["point"]) as columns:
        table = columns.table
        if table.rows > MAX_POINTS:
            raise InputError(f"{table.rows:,} points are too many; the limit is {MAX_POINTS:,}.")
        labels = table.find("point")
        names = table.texts(labels)
        counts = Counter(names)
        columns.refuse(np.array([not name for name in names]), labels, "a point needs a name.")
        columns.refuse(
            np.array([counts[name] > 1 for name in names]), labels, "this name is used twice."
        )
        columns.record(labels)
        overrides: dict[Input, list[Any]] = {}
        others: dict[str, list[Any]] = {}
        for column, heading in enumerate(table.headings):
            if column == labels or not heading:
                continue
            entry = inputs.find(heading) or inputs.find(table.name(column))
            if entry in overrides or heading in others:
                raise InputError(f"two columns are both '{heading}'.")
            if entry:
                overrides[entry] = _override(columns, column, entry)
            else:
                _refuse_near_miss(table.name(column), inputs)
                others[heading] = _passed_through(columns, column)
        if not overrides:
            example = next(
                (name for name in inputs.names if name.endswith(".mean")), "model.load_factor"
            )
            raise InputError(f"no column overrides the study. Name one like '{example}'.")
    return PointTable(names, overrides, others)


def _override(columns: Columns, column: int, entry: Input) -> list[Any]:
    if entry.path[-1] == "distribution" or not (
        entry.variables or columns.table.kinds[column : column + 1] == "n"
    ):
        columns.record(column)
        return list(columns.table.texts(column))
    known = _UNITS.get(str(entry.path[-1]), units.STRESS)
    remedy = f"which does not suit {entry.name}. Convert the numbers, and remove the unit."
    return list(columns.in_units(column, known, remedy).tolist())


def _passed_through(columns: Columns, column: int) -> list[Any]:
    """Numbers as numbers; anything else, such as 007, as it stands."""
    texts = columns.table.texts(column)
    if any(
        (text[:1] == "0" and text[1:2].isdigit()) or (len(text) > 15 and text.isdigit())
        for text in texts
    ):
        return list(texts)
    try:
        return [
            int(x) if x.is_integer() and abs(x) < 1e15 else x
            for x in columns.table.numbers(column).tolist()
        ]
    except InputError:
        return list(texts)


def _refuse_near_miss(name: str, inputs: Inputs) -> None:
    """A misspelt override would pass through, and leave every point with the study's value."""
    variables = {plain(variable): variable for variable in inputs.tables.variables}
    first, dot, last = name.rpartition(".")
    known = {plain(each.removeprefix("model.")): each for each in inputs.names}
    nearest = get_close_matches(
        plain(name.removeprefix("model.")), known, n=1, cutoff=0.5 if dot else 0.87
    )
    like_input = (
        plain(first) in variables
        or name.startswith("model.")
        or last.lower() in (*STATISTICS, "pearson", "covariance")
    )
    # A one-letter name, such as x, is a coordinate even if a variable has it too.
    if plain(name) in variables and len(name) > 1:
        nearest = [plain(f"{name}.mean")]
    elif not (like_input if dot else nearest):
        return
    hint = f"Did you mean '{known[nearest[0]]}'? " if nearest else ""
    raise InputError(
        f"column '{name}' looks like an input, but is none. {hint}To pass it through, rename it."
    )
