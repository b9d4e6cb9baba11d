"""A result's tables as CSV."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from reliability.report.quantities import describe
from reliability.study.result import Result

TABLES = ("estimates", "quantities", "safety_factors", "design_points", "warnings")


def csv_files(result: Result) -> dict[str, bytes]:
    """File name to content, for every table that has rows."""
    data = result.to_dict()
    data["quantities"] = [
        {"name": name, "value": value, "unit": describe(name, result.life_unit or "")[0]}
        for name, value in result.quantities.items()
    ]
    data["design_points"] = [
        {key: row[key] for key in ("limit_state", "design_life", "method")}
        | {"rank": rank, "beta": point["beta"], "variable": name, "value": value}
        | {"importance": point["importance"][name]}
        for row in data["estimates"]
        for rank, point in enumerate(row.pop("design_points"), start=1)
        for name, value in point["values"].items()
    ]
    return {f"{name}.csv": _encode(data[name]) for name in TABLES if data[name]}


def _cell(value: Any) -> Any:
    """Keep a spreadsheet from running a user's text as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def _encode(rows: Sequence[Mapping[str, Any]]) -> bytes:
    columns = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    content = text.getvalue()
    # Excel needs the byte-order mark to read anything but ASCII.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")
