"""Tells a row of totals or statistics from a row of data, by its numbers."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from reliability.arrays import Array
from reliability.files.formats.text.numbers import CellError, to_numbers
from reliability.files.formats.text.spelling import is_number
from reliability.files.labels import is_sum_label, is_summary_label

_SUMMARIES: Sequence[Callable[[Array], Any]] = (
    np.min,
    np.max,
    np.mean,
    np.median,
    np.std,
    np.var,
    lambda x: np.std(x, ddof=1) if len(x) > 1 else 0.0,
    lambda x: np.sqrt(np.mean(np.square(x))),
    len,
)


def _equals(cell: str, value: float) -> bool:
    """To the digits that the cell has, with either decimal mark."""
    if re.fullmatch(r"-?\d+(\.(\d\d?|\d{4,}))?", cell) and abs(
        float(cell) - value
    ) > 1 + 1e-9 * abs(value):
        return False  # it has only one reading, and that is far off
    for decimal in ".,":
        with suppress(CellError):
            (number,) = to_numbers(pa.array([cell]), decimal)
            fraction = re.search(rf"[{decimal}](\d*)(?:[eEdD]([-+]?\d+))?$", cell)
            last_digit = 10.0 ** (int(fraction[2] or 0) - len(fraction[1])) if fraction else 1.0
            if abs(number - value) <= 0.51 * last_digit + 1e-9 * abs(value):
                return True
    return False


def is_summary(cells: Sequence[str], columns: Mapping[int, Array]) -> bool:
    """Whether a row sums up the columns above it."""
    found = [(cells[i], x) for i, x in columns.items() if i < len(cells) and is_number(cells[i])]
    sums = (_equals(cell, float(x.sum())) and bool(x.any()) for cell, x in found)
    if any(map(is_sum_label, cells)):
        return any(sums)
    if any(map(is_summary_label, cells)):
        return bool(found) and any(
            all(_equals(cell, float(of(x))) for cell, x in found) for of in _SUMMARIES
        )
    # Without a label one sum may be chance, unless the row leaves the other columns empty.
    is_enough = len(found) > 1 or len(found) < len(columns)
    return bool(found) and all(sums) and is_enough and min(len(x) for _, x in found) >= 3
