"""The result of a study: one record for the terminal, the files and the library."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

from reliability.models.base import Caution
from reliability.probability.estimate import Estimate
from reliability.study.study import FORMAT

Row = Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Result:
    """Everything that a study found. docs/results.md describes each part."""

    format: int = FORMAT
    title: str
    life_unit: str | None
    seed: int
    versions: Mapping[str, str]
    study: Mapping[str, Any]
    variables: tuple[Row, ...] = ()
    quantities: Mapping[str, float] = field(default_factory=dict)
    estimates: tuple[Estimate, ...] = ()
    safety_factors: tuple[Row, ...] = ()
    warnings: tuple[Caution, ...] = ()
    pictures: Mapping[str, Any] = field(default_factory=dict)

    def select(self, *, limit_state: str | None = None, method: str = "auto") -> list[Estimate]:
        """One method's rows, by default the answer's, for one limit state or for all."""
        return [
            row
            for row in self.estimates
            if row.method == method and limit_state in (None, row.limit_state)
        ]

    def to_dict(self) -> dict[str, Any]:
        """Plain data, with None for every infinite or undefined number."""
        plain: dict[str, Any] = _plain(self)
        return plain

    def to_json(self) -> str:
        """Strict JSON."""
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if is_dataclass(value):
        return {f.name: _plain(getattr(value, f.name)) for f in fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value]
