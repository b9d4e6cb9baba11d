"""A target, and the probability that is held against it."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from reliability.answers.annual import worst_year
from reliability.methods.auto import Answering, answer
from reliability.methods.nested import NestedAnswers
from reliability.methods.settings import Settings
from reliability.models.case import Case
from reliability.models.damage import SECONDS_IN
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.results.rows import Per


class Target(NamedTuple):
    pf: float
    per: Per = "life"
    beta: float | None = None
    """Where it was stated so."""

    @property
    def typed(self) -> str:
        """As the user wrote it."""
        if self.beta is not None:
            return f"beta = {self.beta:.12g}"
        mantissa, exponent = f"{self.pf:.11e}".split("e")
        short = f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
        return f"pf = {self.pf:.12g}" if self.pf >= 0.01 else f"pf = {short}"


def year_in(life_unit: str) -> float:
    return SECONDS_IN["years"] / SECONDS_IN[life_unit]


def judged(
    life: LimitState,
    joint: Joint,
    per: Per,
    life_unit: str,
    settings: Settings,
    ask: Answering = answer,
) -> Estimate:
    """At the limit state's one design life: its pf, or the highest annual one until then."""
    if per == "year":
        return worst_year(life, joint, year_in(life_unit), settings, ask)
    return ask(life, joint, settings).rows[0]


# From a design life, the kind of target, any factor on all stresses, and the settings: what
# `judged` gives.
Judge = Callable[[float | None, Per, float | None, Settings], Estimate]


def judge_of(case: Case) -> Judge:
    """One set of limit states serves all factors, and one sample the trials below its own."""
    scaled, nested = cache(case.with_load_scale), NestedAnswers()

    def judge(life: float | None, per: Per, factor: float | None, settings: Settings) -> Estimate:
        own, joint = case, case.joint
        if factor is not None:
            assert case.model.load_scale
            own = scaled()
            joint = own.joint.with_constants({case.model.load_scale: factor})
        state = own.limit_states.at((life,) if life else ()).chief
        ask = partial(nested.answer, 1.0 if factor is None else factor)
        return judged(state, joint, per, case.life_unit, settings, ask)

    return judge
