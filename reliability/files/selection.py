"""Which rows of a table count."""

import math
from collections.abc import Mapping

import numpy as np

from reliability.errors import InputError, suggest
from reliability.files.labels import sum_labels
from reliability.files.table import DataTable, PassedOver
from reliability.schema import shown

# Tables with sums between their rows are made by hand, and are no longer than this.
_MOST_ROWS_FOR_SUBTOTALS = 200_000


def rows_where(table: DataTable, conditions: Mapping[str, float | str]) -> DataTable:
    """The rows that have each of these values in its column."""
    for name, value in conditions.items():
        column = table.find(int(name) if name.isdecimal() and name not in table.headings else name)
        cells = table.texts(column)
        kept = {cell for cell in {*cells} if _holds(cell, value)}
        rows = np.flatnonzero([cell in kept for cell in cells])
        if not len(rows):
            hint = suggest(str(value), dict.fromkeys(cells))
            raise InputError(f"no row has {shown(value)} in column '{name}'. {hint}", "where")
        others = PassedOver(
            f"not where {name} = {shown(value)}", text=f"{len(cells) - len(rows):,} rows"
        )
        table = table.only(rows)
        table.passed_over = [*table.passed_over, others]
    return table


def _holds(cell: str, value: float | str) -> bool:
    if isinstance(value, str):
        return cell.strip().casefold() == value.strip().casefold()
    try:
        return math.isclose(float(cell.replace(",", ".")), value, rel_tol=1e-7)
    except ValueError:
        return False


def refusing_subtotals(table: DataTable) -> DataTable:
    """Refuse a row that is labelled as a sum, and that was not shown to be the last one."""
    for column in table.filled if table.rows <= _MOST_ROWS_FOR_SUBTOTALS else ():
        cells = table.texts(column) if table.kinds[column] == "t" else []
        if labels := sum_labels(cells):
            row = next(index for index, cell in enumerate(cells) if cell in labels)
            reason = (
                f"'{cells[row]}' looks like a total, but is not the sum of all rows above it. "
                "Remove the row, or rename it if it is data."
            )
            raise table.error_at(row, column, reason)
    return table
