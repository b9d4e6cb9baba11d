"""What the rest of the package needs to know of a method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from reliability.methods.settings import Settings
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.results.caution import Severity


class Marking(NamedTuple):
    """How a method is drawn, in matplotlib's terms. Its marker must tell it apart in grey."""

    color: str
    marker: str
    markersize: float
    linestyle: str = "none"


class Disagreement(NamedTuple):
    """The warning where a method disagrees with the answer."""

    code: str
    cause: str
    severity: Severity = "warning"
    """A mere approximation cannot put the answer in doubt, so its disagreement is a note."""


SAMPLING_DISAGREES = Disagreement(
    "sampling-disagrees", "Find the cause before you rely on either number."
)
FORM_DISAGREES = Disagreement(
    "form-disagrees", "FORM sees one design point and a flat boundary.", "note"
)


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    label: str
    run: Callable[[LimitState, Joint, Settings], list[Estimate]]
    """A row for each design life. The joint has only the variables used, and at least one."""
    run_together: Callable[[Sequence[LimitState], Joint, Settings], list[list[Estimate]]] | None = (
        None
    )
    """Where limit states can share their work: the rows of each."""
    marking: Marking
    disagreement: Disagreement
    source: str = ""
    """For a report's literature. A package's name in braces stands for its version."""
    integrates: bool = False
    """Whether it is exact without any random variable, and takes a user's density."""
    updating: Literal["own", "augmented"] | None = None
    """How it answers after an observation: by itself, through `as_quotient`, or not at all."""
