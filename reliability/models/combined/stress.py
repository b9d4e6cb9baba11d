"""The formulas of the combined model, as functions of the variables."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from reliability.arrays import Real, Values
from reliability.fatigue.combined import damage_sum, ln_life_linear_interaction, utilisation
from reliability.models.curve import BoundCurve
from reliability.models.parameters import Parameter
from reliability.probability.limit_state import Response


class Part(NamedTuple):
    amplitude: Parameter
    curve: BoundCurve


Parameters = tuple[Parameter | None, ...]


@dataclass(frozen=True)
class CombinedStress:
    bending: Part
    tension: Part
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
        return *self._loads, self.bending.curve.highest, self.tension.curve.highest

    @property
    def life_parameters(self) -> Parameters:
        lines = self.bending.curve.line_parameters + self.tension.curve.line_parameters
        ends = self.validity_parameters if self.fails_beyond else ()
        return *self.endurance_parameters, *lines, *ends, self.critical_damage

    def amplitudes(self, values: Values) -> tuple[Real, Real]:
        bending, tension = self.bending.amplitude(values), self.tension.amplitude(values)
        factor = self.load_factor(values)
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

    def state(self, bending: Real, tension: Real, values: Values) -> dict[str, Any]:
        """The arguments of the life formulas."""
        return {
            "bending": bending,
            "tension": tension,
            "bending_line": self.bending.curve.line(values),
            "tension_line": self.tension.curve.line(values),
        }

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
