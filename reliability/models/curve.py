"""An S-N curve as a study states it."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import model_validator

from reliability.arrays import Real, Values
from reliability.errors import InputError
from reliability.fatigue.sn_curve import SNLine, strength_amplitude
from reliability.models.parameters import Binder, Formula, Parameter
from reliability.schema import Spec, one_of


class Curve(Spec):
    """``basis`` and ``m``, with ``K`` or with ``fatigue_limit`` and ``knee_cycles``.

    All its stresses are amplitudes or all are ranges, as ``basis`` says, in MPa.
    """

    basis: Annotated[Literal["amplitude", "range"], one_of("amplitude", "range")] | None = None
    m: Formula | None = None
    K: Formula | None = None
    fatigue_limit: Formula | None = None
    knee_cycles: Formula | None = None
    max_stress: Formula | None = None
    life_factor: Formula = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.basis is None:
            raise InputError(
                'missing. Say whether the curve\'s stresses are each an "amplitude" or a '
                '"range"; a mix-up changes the life by a factor of 2**m.',
                "basis",
            )
        if self.m is None:
            raise InputError("missing. Give the slope of the curve.", "m")
        knee = [self.fatigue_limit is not None, self.knee_cycles is not None]
        if self.K is None and not all(knee):
            raise InputError("give K, or fatigue_limit with knee_cycles.")
        if self.K is not None and all(knee):
            raise InputError("K follows from fatigue_limit and knee_cycles. Leave one of them out.")
        return self


@dataclass(frozen=True)
class BoundCurve:
    """A curve over the variables. Whatever its basis, it answers in amplitudes."""

    to_amplitude: float
    m: Parameter
    constant: Parameter | None
    limit: Parameter | None
    knee_cycles: Parameter | None
    highest: Parameter | None
    life_factor: Parameter

    @property
    def limit_parameters(self) -> tuple[Parameter | None, ...]:
        return (self.limit,) if self.limit else (self.m, self.constant, self.knee_cycles)

    @property
    def line_parameters(self) -> tuple[Parameter | None, ...]:
        point = (self.constant,) if self.constant else (self.limit, self.knee_cycles)
        return (self.m, *point, self.life_factor)

    def _unscattered(self, values: Values) -> SNLine:
        if self.constant:
            return SNLine(self.m(values), self.to_amplitude, self.constant(values))
        assert self.limit and self.knee_cycles
        return SNLine(self.m(values), self.fatigue_limit(values), self.knee_cycles(values))

    def line(self, values: Values) -> SNLine:
        m, amplitude, cycles = self._unscattered(values)
        return SNLine(m, amplitude, cycles * self.life_factor(values))

    def fatigue_limit(self, values: Values) -> Real:
        """Zero if the curve has none. ``life_factor`` does not move it."""
        if self.limit:
            return self.to_amplitude * self.limit(values)
        if self.knee_cycles:
            return strength_amplitude(self.knee_cycles(values), self._unscattered(values))
        return 0.0

    def max_stress(self, values: Values) -> Real:
        return self.to_amplitude * self.highest(values) if self.highest else float("inf")


def bind_curve(curve: Curve, key: str, bind: Binder) -> BoundCurve:
    """Compile a curve, and check its limits against each other at the means."""

    def strength(name: str) -> Parameter | None:
        return bind.optional(getattr(curve, name), f"{key}.{name}", "positive", "resistance")

    assert curve.m is not None
    # With K fixed, a later knee is a lower fatigue limit.
    knee_effect: Literal["load", "resistance"] = "resistance" if curve.K is None else "load"
    bound = BoundCurve(
        to_amplitude=0.5 if curve.basis == "range" else 1.0,
        m=bind(curve.m, f"{key}.m", "positive", "either"),
        constant=strength("K"),
        limit=strength("fatigue_limit"),
        knee_cycles=bind.optional(curve.knee_cycles, f"{key}.knee_cycles", "positive", knee_effect),
        highest=strength("max_stress"),
        life_factor=bind(curve.life_factor, f"{key}.life_factor", "positive", "resistance"),
    )
    means = bind.joint.means
    limit, highest = bound.fatigue_limit(means), bound.max_stress(means)
    if highest <= limit:
        raise InputError(
            f"{highest / bound.to_amplitude:g} must be above the fatigue limit, "
            f"{limit / bound.to_amplitude:g}.",
            f"{key}.max_stress",
        )
    return bound
