"""A failure probability with its evidence."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields, make_dataclass
from functools import cache
from itertools import repeat
from typing import Any, Literal

import numpy as np

Status = Literal["ok", "no-failures", "imprecise", "not-converged", "not-applicable"]
Verdict = Literal["agrees", "too-low", "too-high"]


@dataclass(frozen=True, kw_only=True)
class DesignPoint:
    """A locally most likely point of the failure boundary."""

    beta: float
    """Signed distance from the median point, in standard normal space."""
    values: Mapping[str, float]
    """The variables there, in their own units."""
    importance: Mapping[str, float]
    """Each variable's share of the uncertainty; the shares add up to 1."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Estimate:
    """One method's result for one limit state at one design life."""

    point: str | None = None
    """With ``[points]``: the point's name."""
    limit_state: str
    design_life: float | None
    method: str
    status: Status
    pf: float | None = None
    reliability: float | None = None
    """1 - pf, computed on its own so that it stays precise when pf is near 1."""
    beta: float | None = None
    pf_low: float | None = None
    pf_high: float | None = None
    evaluations: int = 0
    """Limit-state evaluations behind this row. Rows of one curve may share them."""
    technique: str = ""
    note: str = ""
    design_points: tuple[DesignPoint, ...] = ()
    """For FORM: the points found, nearest first."""
    verdict: Verdict | None = None
    """In a study: how this row stands to the answer."""
    is_crude: bool = False
    """Whether it counts the failures among independent samples, which assumes nothing."""

    def to_dict(self) -> dict[str, Any]:
        """The row as plain data."""
        return asdict(self)


@cache
def _unfrozen() -> type:
    return make_dataclass(
        "Unfrozen", [each.name for each in fields(Estimate)], slots=True, eq=False
    )


def estimates_from(columns: Mapping[str, Iterable[Any]]) -> list[Estimate]:
    """From a column for each field that is not at its default.

    A frozen record takes five times as long to fill, so they are frozen afterwards.
    """
    every = (columns.get(each.name, repeat(each.default)) for each in fields(Estimate))
    rows = list(map(_unfrozen(), *every))
    for row in rows:
        row.__class__ = Estimate
    return rows


def worst_first(rows: Sequence[Estimate], lives: Sequence[float] | None = None) -> list[int]:
    """The positions of the rows that have an answer, from the highest pf. ``lives`` break ties."""
    pf = np.array([row.pf for row in rows], dtype=float)
    reliability = np.array([row.reliability for row in rows], dtype=float)
    order = np.lexsort((*([np.asarray(lives)] if lives else ()), reliability, -pf))
    return list(order[~np.isnan(pf[order])].tolist())
