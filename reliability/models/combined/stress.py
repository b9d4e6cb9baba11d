"""The formulas of the combined model, as functions of the variables."""

from dataclasses import dataclass, replace
from typing import NamedTuple, TypedDict

import numpy as np

from reliability.arrays import Real, Values
from reliability.fatigue.combined import damage_sum, ln_life_linear_interaction, utilisation
from reliability.fatigue.sn_curve import SNLine, damage_per_cycle, strength_amplitude
from reliability.parameters.model_keys import LoadFactor
from reliability.parameters.parameter import Parameter, names_in
from reliability.probability.joint import Joint
from reliability.probability.limit_state import Response
from reliability.resistance.curve import BoundCurve


class CombinedState(TypedDict):
    bending: Real
    tension: Real
    bending_line: SNLine
    tension_line: SNLine


class StressPart(NamedTuple):
    amplitude: Parameter
    curve: BoundCurve


Parameters = tuple[Parameter, ...]


@dataclass(frozen=True)
class CombinedStress:
    bending: StressPart
    tension: StressPart
    load_factor: Parameter
    critical_damage: Parameter
    linear: bool
    fails_beyond: bool

    def with_interaction(self, *, linear: bool) -> "CombinedStress":
        return replace(self, linear=linear)

    @property
    def _loads(self) -> Parameters:
        return self.bending.amplitude, self.tension.amplitude, self.load_factor

    @property
    def endurance_parameters(self) -> Parameters:
        limits = self.bending.curve.limit_parameters + self.tension.curve.limit_parameters
        return self._loads + limits

    @property
    def validity_parameters(self) -> Parameters:
        curves = self.bending.curve, self.tension.curve
        return *self._loads, *(p for curve in curves for p in curve.validity_parameters)

    @property
    def life_parameters(self) -> Parameters:
        lines = self.bending.curve.line_parameters + self.tension.curve.line_parameters
        ends = self.validity_parameters if self.fails_beyond else ()
        return *self.endurance_parameters, *lines, *ends, self.critical_damage

    def only_amplitudes_vary(self, parameters: Parameters, joint: Joint) -> bool:
        amplitudes = self.bending.amplitude, self.tension.amplitude
        return not any(p.is_random(joint) for p in parameters if p not in amplitudes)

    def amplitudes(self, values: Values) -> tuple[Real, Real]:
        bending, tension = self.bending.amplitude(values), self.tension.amplitude(values)
        factor = LoadFactor((self.load_factor,))(values)
        if isinstance(factor, float) and factor == 1:
            return bending, tension
        return bending * factor, tension * factor

    def safe_margin(self, bending: Real, tension: Real, values: Values) -> Real:
        """Eq. 1.8 with 2.8: zero or more in the safe region."""
        return 1 - utilisation(
            bending=bending,
            tension=tension,
            bending_limit=self.bending.curve.fatigue_limit(values),
            tension_limit=self.tension.curve.fatigue_limit(values),
        )

    def valid_margin(self, bending: Real, tension: Real, values: Values) -> Real:
        """Eq. 2.7: zero or more where the S-N curves hold."""
        return 1 - utilisation(
            bending=bending,
            tension=tension,
            bending_limit=self.bending.curve.max_stress(values),
            tension_limit=self.tension.curve.max_stress(values),
        )

    def state(self, bending: Real, tension: Real, values: Values) -> CombinedState:
        """The arguments of the life formulas."""
        return {
            "bending": bending,
            "tension": tension,
            "bending_line": self.bending.curve.line(values),
            "tension_line": self.tension.curve.line(values),
        }

    def solved_for(self, joint: Joint) -> StressPart | None:
        """A part whose amplitude is a variable by itself, which nothing else uses."""
        for part in (self.tension, self.bending):
            own = part.amplitude.expression
            others = names_in((p for p in self.life_parameters if p is not part.amplitude), joint)
            if (
                own.program == own.names
                and part.amplitude.is_random(joint)
                and own.names[0] not in others
            ):
                return part
        return None

    def boundary(self, part: StressPart, is_life: bool, values: Values, ln_life: Real) -> Real:
        """The amplitude of ``part`` above which it fails; -inf if the other one alone is enough."""
        other = self.bending if part is self.tension else self.tension
        factor = LoadFactor((self.load_factor,))(values)
        given = other.amplitude(values) * factor
        limit = part.curve.fatigue_limit(values) * (1 - given / other.curve.fatigue_limit(values))
        if is_life:
            cycles = np.exp(ln_life) / self.critical_damage(values)
            own_line, other_line = part.curve.line(values), other.curve.line(values)
            if self.linear:
                room = 1 - given / strength_amplitude(cycles, other_line)
            else:
                left = 1 - cycles * damage_per_cycle(given, other_line)
                room = np.where(left < 0, -1.0, np.maximum(left, 0.0) ** (1 / own_line.m))
            limit = np.maximum(limit, strength_amplitude(cycles, own_line) * room)
            if self.fails_beyond:
                end = part.curve.max_stress(values) * (1 - given / other.curve.max_stress(values))
                limit = np.minimum(limit, end)
        return np.where(limit < 0, -np.inf, limit / factor)

    def endurance(self, values: Values) -> Response:
        return Response(self.safe_margin(*self.amplitudes(values), values))

    def validity(self, values: Values) -> Response:
        return Response(self.valid_margin(*self.amplitudes(values), values))

    def life(self, values: Values) -> Response:
        bending, tension = self.amplitudes(values)
        state = self.state(bending, tension, values)
        critical = self.critical_damage(values)
        if self.linear:
            ln_life = ln_life_linear_interaction(**state) + np.log(critical)
        else:
            ln_life = np.log(np.divide(critical, damage_sum(**state)))
        return Response(
            ln_life,
            self.safe_margin(bending, tension, values),
            self.valid_margin(bending, tension, values) if self.fails_beyond else None,
        )
