"""What a part of a model reports, and how it describes that."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

from reliability.probability.limit_state import LimitState
from reliability.results.caution import Caution
from reliability.results.rows import AnyRow, CaseTables

# The numbers behind a figure, as plain data.
Picture = Any


@dataclass
class Findings:
    """What a model reports beside its limit states."""

    quantities: dict[str, float] = field(default_factory=dict)
    warnings: list[Caution] = field(default_factory=list)
    pictures: dict[str, Picture] = field(default_factory=dict)
    tables: CaseTables = field(default_factory=lambda: CaseTables())

    def add(self, other: "Findings") -> None:
        self.quantities |= other.quantities
        self.warnings += other.warnings
        self.pictures |= other.pictures
        own, more = (cast(dict[str, tuple[AnyRow, ...]], each.tables) for each in (self, other))
        own.update({name: own.get(name, ()) + rows for name, rows in more.items()})


class Quantity(NamedTuple):
    """A number of a result. A ``*`` in its name stands for a component or a state."""

    name: str
    unit: str | None
    """None for the study's unit of life."""
    meaning: str


class Rule(NamedTuple):
    """One of a model's ways to add up damage."""

    name: str
    """As a study chooses it."""
    label: str
    quantity: str
    """The name of its life among the quantities."""
    is_established: bool = False
    """Whether it is the common practice, against which a study under another rule is tested."""


@dataclass(frozen=True)
class ValidityCheck:
    """A region in which the model is in doubt, and the warning if it holds enough probability."""

    code: str
    region: LimitState
    message: str
    """Has ``{share}`` where the probability goes."""
    moves_pf: bool = True
    """Failures gather there, so that even a small probability can matter beside a small pf."""
    bound: float = 1.0
    """On its probability. Where that is too small to matter, it need not be integrated."""
    complement: str = ""
    """A quantity that is the probability outside the region, if a study has one."""
