"""The result of a study: one record for the terminal, the files and the library."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from reliability.errors import InputError
from reliability.models.base import Caution
from reliability.probability.estimate import DesignPoint, Estimate
from reliability.study.study import FORMAT, known_format

Row = Mapping[str, Any]

_ESTIMATE_FIELDS = tuple(f.name for f in fields(Estimate))


@dataclass(frozen=True, kw_only=True)
class Result:
    """Everything that a study found. docs/results.md describes each part."""

    format: int = FORMAT
    title: str
    life_unit: str | None
    seed: int
    versions: Mapping[str, str]
    study: Mapping[str, Any]
    files: tuple[Row, ...] = ()
    variables: tuple[Row, ...] = ()
    correlations: tuple[Row, ...] = ()
    fits: tuple[Row, ...] = ()
    quantities: Mapping[str, float] = field(default_factory=dict)
    estimates: tuple[Estimate, ...] = ()
    safety_factors: tuple[Row, ...] = ()
    safe_lives: tuple[Row, ...] = ()
    allowable_loads: tuple[Row, ...] = ()
    annual_probabilities: tuple[Row, ...] = ()
    sensitivities: tuple[Row, ...] = ()
    importance_factors: tuple[Row, ...] = ()
    sobol_indices: tuple[Row, ...] = ()
    sweep: tuple[Row, ...] = ()
    points: tuple[Row, ...] = ()
    system: tuple[Row, ...] = ()
    warnings: tuple[Caution, ...] = ()
    pictures: Mapping[str, Any] = field(default_factory=dict)

    def select(
        self, *, limit_state: str | None = None, method: str = "auto", point: str | None = None
    ) -> list[Estimate]:
        """One method's rows, by default the answer's. With points, by default the worst point's."""
        if point is None and self.points:
            point = self.points[0]["point"]
        return [
            row
            for row in self.estimates
            if row.point == point
            and row.method == method
            and limit_state in (None, row.limit_state)
        ]

    def to_dict(self) -> dict[str, Any]:
        """Plain data, with None for every infinite or undefined number."""
        return {f.name: _plain(getattr(self, f.name)) for f in fields(self)}

    def to_json(self) -> str:
        """Strict JSON, with a line for each row of a table."""
        return "".join(json_pieces(self))

    def _repr_html_(self) -> str:
        """The tables, for a notebook."""
        # Found by name, as reports lie in the layer above.
        return str(import_module("reliability.report.page").notebook_html(self))


def json_pieces(result: Result) -> Iterator[str]:
    """`Result.to_json` a row at a time, as the whole can run to a hundred megabytes."""
    encode = json.JSONEncoder(allow_nan=False).encode
    for index, name in enumerate(f.name for f in fields(result)):
        value = getattr(result, name)
        yield f'{"," if index else "{"}\n "{name}": '
        if isinstance(value, tuple) and value:
            for position, row in enumerate(value):
                yield f"{',' if position else '['}\n  {encode(_plain(row))}"
            yield "\n ]"
        else:
            yield encode(_plain(value))
    yield "\n}\n"


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, Estimate):
        row = {name: getattr(value, name) for name in _ESTIMATE_FIELDS}
        row["design_points"] = _plain(value.design_points)
        if value.point is None:
            del row["point"]
        if value.beta is not None and not math.isfinite(value.beta):
            row["beta"] = None
        return row
    return {
        key: _plain(item)
        for key, item in (value if isinstance(value, Mapping) else vars(value)).items()
    }


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a ``result.json``."""
    try:
        table = json.loads(Path(path).read_bytes())
        known_format(table["format"])
        parts = {f.name: table[f.name] for f in fields(Result) if f.name in table}
        parts = {
            name: tuple(part) if isinstance(part, list) else part for name, part in parts.items()
        }
        parts["estimates"] = tuple(map(_estimate, table["estimates"]))
        parts["warnings"] = tuple(Caution(**warning) for warning in table["warnings"])
        # Undefined quantities are left out of a result, so a null stood for an infinity.
        parts["quantities"] = {
            name: (-math.inf if name == "relative_margin" else math.inf) if value is None else value
            for name, value in table["quantities"].items()
        }
        if not isinstance(table["study"]["model"]["kind"], str):
            raise TypeError("kind")
        return Result(**parts)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path}: this is not a result file ({type(error).__name__}: {error}). Give the "
            "result.json that 'reliability run --out' wrote."
        ) from None


def _estimate(row: dict[str, Any]) -> Estimate:
    points = tuple(DesignPoint(**point) for point in row.get("design_points", ()))
    return replace(Estimate(**row), design_points=points)
