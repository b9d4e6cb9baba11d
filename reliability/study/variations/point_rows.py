"""The tables and warnings that sum up the points."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from reliability.answers.assumptions import standing
from reliability.probability.estimate import Estimate, Status
from reliability.results.caution import Caution
from reliability.results.rows import PointRow, SystemRow
from reliability.study.variations.point_table import PointTable
from reliability.study.variations.tasks import Place


def point_rows(
    table: PointTable,
    leads: Sequence[Estimate],
    lives: Sequence[float],
    order: Sequence[int],
    judged_by: Sequence[tuple[Sequence[Estimate], float]],
    spots: Sequence[int] | None,
    shares: Mapping[int, float] | None,
) -> list[PointRow]:
    """``judged_by`` has each strictest target, with the points' probabilities for it."""
    ranks = np.empty(len(order), dtype=int)
    ranks[order] = np.arange(1, len(order) + 1)
    rows: list[PointRow] = [
        {
            "rank": None if row.pf is None and row.method == "auto" else rank,
            "point": name,
            "design_life": row.design_life,
            "pf": row.pf,
            "beta": row.beta,
            "pf_low": row.pf_low,
            "pf_high": row.pf_high,
            "status": row.status,
            "life": life,
            "columns": {},
        }
        for rank, name, row, life in zip(ranks.tolist(), table.names, leads, lives, strict=True)
    ]
    for name, column in table.others.items():
        for own, value in zip(rows, column, strict=True):
            own["columns"][name] = value
    for index, own in enumerate(rows if judged_by or spots or shares is not None else ()):
        if verdicts := {_meets(answers[index], target) for answers, target in judged_by}:
            own["meets_target"] = next(each for each in (False, None, True) if each in verdicts)
        if spots:
            own["hot_spot"] = table.names[spots[index]]
        if shares is not None:
            own["share"] = shares.get(index, 0.0)
    return [rows[index] for index in order]


def _meets(row: Estimate, target: float) -> bool | None:
    """Without a precise pf, only the interval can say."""
    if row.pf is not None and row.status == "ok":
        return row.pf <= target
    return standing(row.pf_low, row.pf_high, target)


def system_rows(points: Sequence[Sequence[Estimate]]) -> tuple[SystemRow, ...]:
    """For each limit state and design life that every point has."""
    by_place: dict[Place, list[Estimate]] = defaultdict(list)
    for row in chain(*points):
        by_place[row.limit_state, row.design_life].append(row)
    return tuple(_bounds(rows) for rows in by_place.values() if len(rows) == len(points))


def _bounds(rows: Sequence[Estimate]) -> SystemRow:
    """Bounds on the chance that any point fails. They hold for any dependence between points."""
    status: Status = "ok" if {row.status for row in rows} <= {"ok", "no-failures"} else "imprecise"
    highs = [1.0 if row.pf_high is None else row.pf_high for row in rows]
    return {
        "limit_state": rows[0].limit_state,
        "design_life": rows[0].design_life,
        "pf_low": max([row.pf_low or 0.0 for row in rows]),
        "pf_high": min(float(np.sum(highs)), 1.0),
        "status": status,
    }


def status_warnings(points: Sequence[Sequence[Estimate]]) -> list[Caution]:
    warnings = []
    kinds = (
        ("points-failed", "have no answer", ("not-applicable", "not-converged")),
        ("imprecise", "have an imprecise answer", ("imprecise",)),
    )
    present = {row.status for row in chain(*points)}
    for code, wording, statuses in kinds:
        if present.isdisjoint(statuses):
            continue
        firsts = (next((row for row in rows if row.status in statuses), None) for rows in points)
        if found := [row for row in firsts if row]:
            message = (
                f"{len(found)} of {len(points)} points {wording}. "
                f"Point '{found[0].point}': {found[0].note}"
            )
            warnings.append(Caution(code, message))
    return warnings
