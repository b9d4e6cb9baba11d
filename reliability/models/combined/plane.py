"""The plane of the two amplitudes, and its regions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliability.arrays import Real, Values, scalar
from reliability.fatigue.combined import damage_sum
from reliability.models.combined.stress import CombinedStress
from reliability.parameters.parameter import Parameter
from reliability.probability.joint import Joint
from reliability.probability.limit_state import Boundary, Response


@dataclass(frozen=True)
class AmplitudePlane:
    """The paper's regions, with everything but the amplitudes at the means."""

    stress: CombinedStress
    means: Values

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.stress.bending.amplitude, self.stress.tension.amplitude

    def amplitudes(self, values: Values) -> tuple[Real, Real]:
        factor = self.stress.load_factor(self.means)
        parts = self.stress.bending, self.stress.tension
        return parts[0].amplitude(values) * factor, parts[1].amplitude(values) * factor

    def unsafe(self, values: Values) -> Response:
        return Response(self.stress.safe_margin(*self.amplitudes(values), self.means))

    def invalid(self, values: Values) -> Response:
        return Response(self.stress.valid_margin(*self.amplitudes(values), self.means))

    def boundary(self, margin: Callable[[Values], Response], joint: Joint) -> Boundary | None:
        """Of `unsafe` or `invalid`, which fall along a straight line as an amplitude rises."""
        if not (part := self.stress.solved_for(joint)):
            return None
        (name,) = part.amplitude.expression.names
        step = abs(joint.means[name]) or 1.0

        def solved(values: Values, _: Real) -> Real:
            at_zero, further = (margin({**values, name: x}).value for x in (0.0, step))
            return np.where(at_zero < 0, -np.inf, step * at_zero / (at_zero - further))

        return Boundary(name, solved)

    def subregion(self, values: Values) -> Response:
        """Below zero where both Eq. 2.6 and 2.7 hold."""
        return Response(np.maximum(self.unsafe(values).value, -self.invalid(values).value))

    def damage(self, values: Values) -> Real:
        """Eq. 3.2."""
        return damage_sum(**self.stress.state(*self.amplitudes(values), self.means))

    @property
    def damage_limits(self) -> tuple[float, float]:
        """Bounds on Eq. 3.2 in the subregion, where one amplitude is over half its limit."""
        curves = self.stress.bending.curve, self.stress.tension.curve
        bending, tension = (
            [scalar(curve.fatigue_limit(self.means)) / 2, scalar(curve.max_stress(self.means))]
            for curve in curves
        )
        corners = np.array([bending[0], 0, bending[1]]), np.array([0, tension[0], tension[1]])
        damages = np.asarray(damage_sum(**self.stress.state(*corners, self.means)))
        return float(damages[:2].min()), float(damages[2])

    def damage_in_subregion(self, values: Values) -> Real:
        return np.where(self.subregion(values).value >= 0, 0.0, self.damage(values))
