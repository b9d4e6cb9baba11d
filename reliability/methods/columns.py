"""Estimates as columns: the one place where probabilities become rows."""

from collections.abc import Iterable, Sequence
from itertools import chain, repeat
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability.arrays import Real
from reliability.probability.estimate import Estimate, Status, estimates_from
from reliability.probability.limit_state import LimitState


class Probabilities(NamedTuple):
    """The failing and the surviving mass, each precise where it is small, and pf's interval."""

    failing: Real
    surviving: Real
    low: Real
    high: Real


class EstimateColumns(NamedTuple):
    """A list for each field of some estimates. It is plain data, for a worker or a checkpoint."""

    limit_state: list[str]
    design_life: list[float | None]
    status: list[Status]
    pf: list[float | None]
    reliability: list[float | None]
    beta: list[float | None]
    pf_low: list[float | None]
    pf_high: list[float | None]
    evaluations: list[int]
    technique: list[str]
    note: list[str]

    @classmethod
    def build(
        cls,
        limit_state: LimitState,
        masses: Probabilities,
        *,
        status: ArrayLike,
        evaluations: ArrayLike,
        technique: str,
        note: ArrayLike = "",
    ) -> "EstimateColumns":
        """The rows run over the design lives, and then over any cases."""
        failing, surviving, low, high = map(np.ravel, masses)
        pf, reliability = failing / (failing + surviving), surviving / (failing + surviving)
        beta = np.where(pf < reliability, -special.ndtri(pf), special.ndtri(reliability))

        def column(entries: ArrayLike) -> list[Any]:
            if isinstance(entries, str):
                return [entries] * len(pf)
            return cast(list[Any], np.broadcast_to(np.array(entries, object), len(pf)).tolist())

        betas = beta.tolist()
        for row in np.flatnonzero(~np.isfinite(beta)).tolist():
            betas[row] = None
        lives: list[float | None] = [*(limit_state.design_lives or [None])]
        return cls(
            column(limit_state.name),
            lives * (len(pf) // len(lives)),
            column(status),
            pf.tolist(),
            reliability.tolist(),
            betas,
            np.clip(low, 0.0, pf).tolist(),
            np.clip(high, pf, 1.0).tolist(),
            column(evaluations),
            column(technique),
            column(note),
        )

    @classmethod
    def of(cls, estimates: Sequence[Estimate]) -> "EstimateColumns":
        return cls._make([getattr(row, name) for row in estimates] for name in cls._fields)

    @classmethod
    def joined(cls, parts: Sequence["EstimateColumns"]) -> "EstimateColumns":
        return cls._make(list(chain(*columns)) for columns in zip(*parts, strict=True))

    @classmethod
    def by_case(cls, parts: Sequence["EstimateColumns"], cases: int) -> "EstimateColumns":
        """The parts have the same cases. Each case's rows come together, in the parts' order."""
        if len(parts) == 1:
            return parts[0]
        widths = [len(part.status) // cases for part in parts]
        places = [(index, at) for index, width in enumerate(widths) for at in range(width)]
        woven = cls._make([None] * (cases * len(places)) for _ in cls._fields)
        for column, *sources in zip(woven, *parts, strict=True):
            for place, (index, at) in enumerate(places):
                column[place :: len(places)] = sources[index][at :: widths[index]]
        return woven

    def select(self, rows: Sequence[int]) -> "EstimateColumns":
        return EstimateColumns._make([column[row] for row in rows] for column in self)

    def estimates(self, method: str, points: Iterable[str | None] | None = None) -> list[Estimate]:
        """``points`` names the point of each row."""
        named = {"method": repeat(method), "point": points or repeat(None)}
        return estimates_from(self._asdict() | named)
