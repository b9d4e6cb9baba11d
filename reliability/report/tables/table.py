"""A table of text, and the wording of its cells."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reliability.answers.criterion import Target
from reliability.probability.limit_state import LIFE, MARGIN
from reliability.results.result import ResultRecord
from reliability.results.rows import AnyRow
from reliability.study.analysis import TARGET_KEYS, Analysis, targets_of
from reliability.wording import aligned, number, probability


@dataclass(frozen=True)
class PrintedTable:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    text_columns: Sequence[int] = (0,)
    """The columns that hold words, and so are aligned left."""


def amount(value: float | None, digits: int = 4) -> str:
    """A number of a result, in which None stands for an infinite one."""
    if value is None or value == math.inf:
        return "infinite"
    return "-infinite" if value == -math.inf else number(value, digits)


def beta_text(beta: float | None) -> str:
    return "-" if beta is None else f"{beta:.3f}" if abs(beta) < 1e4 else number(beta)


def is_finite(value: Any) -> bool:
    return value is not None and math.isfinite(value)


def chance(pf: float | None) -> str:
    return probability(pf) if pf is not None and math.isfinite(pf) else "-"


def span(row: AnyRow, name: str, digits: int = 3) -> str:
    """The interval that a row holds for one of its numbers."""
    value, low, high = row[name], row[f"{name}_low"], row[f"{name}_high"]
    if not is_finite(value) or not is_finite(low):
        return ""
    if is_finite(high) and high - low <= 1e-5 * abs(value):
        return "exact"
    if not is_finite(high):
        return f"from {number(low, digits)}"
    if (half := max(high - value, value - low)) < 0.095 * abs(value):
        return f"+/- {number(100 * half / abs(value), 1)} %"
    return f"{aligned(low, digits)} to {aligned(high, digits)}"


def life_heading(result: ResultRecord) -> str:
    return f"Design life ({result.life_unit})" if result.life_unit else "Limit state"


def service_life(result: ResultRecord) -> float | None:
    """The design life that a report leads with: the study's own choice, or the longest."""
    analysis = result.study.get("analysis", {})
    life: float | None = analysis.get("service_life") or max(analysis.get("design_life") or [None])
    return life


def chief_name(result: ResultRecord) -> str:
    """The limit state that targets and design answers are about."""
    return LIFE if result.life_unit else MARGIN


def at_service_life(result: ResultRecord, rows: Sequence[AnyRow]) -> list[AnyRow]:
    life = service_life(result)
    return [
        row
        for row in rows
        if row["design_life"] == life and row["limit_state"] == chief_name(result)
    ]


def when(result: ResultRecord) -> str:
    life = service_life(result)
    return f" at {number(life)} {result.life_unit}" if life else ""


def result_targets(result: ResultRecord) -> list[Target]:
    stated = result.study["analysis"]
    return targets_of(Analysis(**{key: stated.get(key, ()) for key in TARGET_KEYS}))


def target_of(result: ResultRecord, row: AnyRow) -> Target:
    """A result of the first release has only targets for the whole life."""
    own = Target(row["target_pf"], row.get("per", "life"))
    return next((each for each in result_targets(result) if each[:2] == own[:2]), own)


def target_text(result: ResultRecord, row: AnyRow) -> str:
    target = target_of(result, row)
    return target.typed + (" a year" if target.per == "year" else "")


def is_about_the_structure(result: ResultRecord) -> bool:
    """Whether the targets, design answers and assumptions are for the failure of any point."""
    return bool(result.system_estimates) and result.study["points"].get("targets") != "each"
