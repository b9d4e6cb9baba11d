"""``kind = "combined"``: its keys, limit states and quantities."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Literal

import numpy as np

from reliability.arrays import Values, scalar
from reliability.errors import InputError
from reliability.fatigue.safety import relative_margin, safety_factor
from reliability.models.base import BoundModel, LimitStates, OwnModel
from reliability.models.combined.picture import plane_pictures
from reliability.models.combined.stress import CombinedStress, StressPart
from reliability.parameters.alternative import Alternative
from reliability.parameters.binder import Binder
from reliability.parameters.constraint import Constraint
from reliability.parameters.findings import Findings, Quantity, Rule, ValidityCheck
from reliability.parameters.keys import MPA, Formula, Key
from reliability.parameters.model_keys import LOAD_SCALE, FatigueModel, KindDescription
from reliability.parameters.parameter import limit_state_over
from reliability.parameters.plausibility import Doubt, stress_doubts
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LIFE, Boundary
from reliability.resistance.curve_keys import Curve, bind_curve
from reliability.resistance.spectrum import CycleTraits
from reliability.results.caution import Caution, Severity
from reliability.schema import About, Spec, one_of
from reliability.wording import number

DAMAGE_SUM = Rule("damage-sum", "Life by Eq. 2.10", "life_damage_sum")
LINEAR_INTERACTION = Rule("linear", "Life by linear interaction", "life_linear_interaction")


class StressComponent(Spec):
    """One of the two loads: its stress ``amplitude`` in MPa, and its S-N ``curve``."""

    amplitude: Annotated[Formula, Key("The stress amplitude.", MPA, "not negative", "load")]
    curve: Annotated[Curve, About("The S-N curve.")]


@dataclass(frozen=True, kw_only=True, eq=False)
class BoundCombined(BoundModel):
    stress: CombinedStress

    load_scale = LOAD_SCALE

    @property
    def life_units(self) -> tuple[str, ...]:
        return ("cycles",)

    def constraints(self, means: Values) -> Iterator[Constraint]:
        yield from super().constraints(means)
        for part in (self.stress.bending, self.stress.tension):
            yield from part.curve.constraints(means)

    def doubts(self, joint: Joint) -> Iterator[Doubt]:
        yield from super().doubts(joint)
        for part in (self.stress.bending, self.stress.tension):
            yield from part.curve.doubts(joint.means)
        yield from stress_doubts(max(map(scalar, self.stress.amplitudes(joint.means))), 0.0)

    def alternatives(self, joint: Joint) -> Iterator[Alternative]:
        if not self.stress.linear:
            assumption = "the two components' damages add (Eq. 2.10), and not their stresses"
            keys = {"interaction": LINEAR_INTERACTION.name}
            yield Alternative("interaction-sensitive", assumption, (), keys)
        constant = CycleTraits(has_tension=False, has_compression=False, has_several_sizes=False)
        for part in (self.stress.bending, self.stress.tension):
            yield from part.curve.alternatives(constant, joint)

    def limit_states(self, joint: Joint, life_unit: str) -> LimitStates:
        stress = self.stress
        endurance = limit_state_over(
            "endurance", stress.endurance, stress.endurance_parameters, joint
        )
        life = limit_state_over(LIFE, stress.life, stress.life_parameters, joint)
        if part := stress.solved_for(joint):
            name = part.amplitude.expression.names[0]
            endurance, life = (
                replace(state, boundary=Boundary(name, partial(stress.boundary, part, is_life)))
                for state, is_life in ((endurance, False), (life, True))
            )
        return LimitStates(replace(life, design_lives=()), [endurance], self._validity(joint))

    def _validity(self, joint: Joint) -> list[ValidityCheck]:
        stress = self.stress
        if not (stress.bending.curve.highest or stress.tension.curve.highest):
            return []
        policy = (
            'That is counted as failure (beyond_curve = "fail").'
            if stress.fails_beyond
            else 'The curves are extended there; beyond_curve = "fail" counts it as failure.'
        )
        message = (
            "With probability {share} the amplitudes lie beyond the line of Eq. 2.7, where the "
            f"S-N curves do not hold. {policy} The mixed-cycle life of Eq. 3.4 leaves it out."
        )
        region = limit_state_over("validity", stress.validity, stress.validity_parameters, joint)
        is_p2 = stress.only_amplitudes_vary(stress.validity_parameters, joint)
        return [ValidityCheck("beyond-curve", region, message, complement="p2" if is_p2 else "")]

    def findings(self, joint: Joint, life_unit: str) -> Findings:
        stress, means = self.stress, joint.means
        factor = safety_factor(capacity=1.0, demand=1 - stress.endurance(means).value)
        paper, linear = (
            float(np.exp(stress.with_interaction(linear=choice).life(means).outcome()))
            for choice in (False, True)
        )
        findings = Findings(
            {
                "resultant_amplitude": float(sum(stress.amplitudes(means))),
                "safety_factor": float(factor),
                "relative_margin": float(relative_margin(factor)),
                "life": linear if stress.linear else paper,
                DAMAGE_SUM.quantity: paper,
                LINEAR_INTERACTION.quantity: linear,
            },
            pictures=plane_pictures(stress, joint),
        )
        if 0 < linear < math.inf and paper >= 10 * linear:
            used = "the linear interaction" if stress.linear else "Eq. 2.10, the longer one"
            message = (
                f"The life at the means is {number(paper, 3)} cycles by Eq. 2.10 and "
                f"{number(linear, 3)} with "
                f'interaction = "linear": a factor of {number(paper / linear, 3)}. '
                "Eq. 2.10 is optimistic "
                f"when both components are large. These results use {used}."
            )
            severity: Severity = "note" if stress.linear else "warning"
            findings.warnings.append(Caution("interaction-sensitive", message, severity))
        return findings


def _bind_part(component: StressComponent, bind: Binder, *, needs_end: bool) -> StressPart:
    curve, name = component.curve, bind.place
    for key in ("m2", "cutoff", "standard"):
        if getattr(curve, key) is not None:
            reason = (
                "this model takes one slope down to the fatigue limit (Eq. 2.2). Remove the key."
            )
            raise InputError(reason, f"{name}.curve.{key}")
    if curve.fatigue_limit is None and curve.knee_cycles is None:
        reason = "missing. The safe region (Eq. 2.5) needs the fatigue limit of each curve."
        raise InputError(reason, f"{name}.curve.fatigue_limit")
    amplitude = bind.number(component, "amplitude")
    bound = bind_curve(curve, bind.within("curve"), f"_{name}")
    if needs_end and bound.highest is None:
        reason = 'missing, but beyond_curve = "fail" needs to know where the curve ends.'
        raise InputError(reason, f"{name}.curve.max_stress")
    return StressPart(amplitude, bound)


class Combined(FatigueModel, OwnModel):
    """Synchronous, in-phase bending and tension-compression (Kolenda 1992)."""

    kind: Literal["combined"] = "combined"
    bending: Annotated[StressComponent, About("The bending amplitude and its curve.")]
    tension: Annotated[StressComponent, About("The tension amplitude and its curve.")]
    interaction: Annotated[
        Literal["damage-sum", "linear"],
        one_of("damage-sum", "linear"),
        About("How the two components' damages join."),
    ] = "damage-sum"
    beyond_curve: Annotated[
        Literal["extrapolate", "fail"],
        one_of("extrapolate", "fail"),
        About("Above the curves' upper ends: extend them, or fail at once."),
    ] = "extrapolate"

    def _bind(self, bind: Binder) -> BoundModel:
        fails_beyond = self.beyond_curve == "fail"
        stress = CombinedStress(
            _bind_part(self.bending, bind.within("bending"), needs_end=fails_beyond),
            _bind_part(self.tension, bind.within("tension"), needs_end=fails_beyond),
            bind.number(self, "load_factor"),
            bind.number(self, "critical_damage"),
            linear=self.interaction == LINEAR_INTERACTION.name,
            fails_beyond=fails_beyond,
        )
        return BoundCombined(bindings=bind.found, stress=stress)

    @classmethod
    def _description(cls) -> KindDescription:
        return KindDescription(
            words=(
                "A part carries bending and tension amplitudes σb and σt, in phase and constant"
                " through its life. Inside the safe region, bounded by the fatigue limits Sb "
                "and St, it never fails. Outside, each stress has its own S-N curve, and the "
                "interaction joins them."
            ),
            formulas=[
                "safe where σb / Sb + σt / St ≤ 1",
                "damage-sum:  1 / life = 1 / Nb(σb) + 1 / Nt(σt)",
                "linear:  σb / Sb(life) + σt / St(life) = 1",
            ],
            sources=[
                "Kolenda, J. (1992). Fatigue reliability in uniaxial state of stress produced by "
                "synchronous loads. Eq. 1.1-3.4. The linear interaction is not from this paper."
            ],
            quantities=[
                Quantity("resultant_amplitude", "MPa", "Sum of the amplitudes, Eq. 2.1"),
                Quantity("safety_factor", "", "Against the safe region, Eq. 2.8"),
                Quantity("relative_margin", "", "1 - 1/safety_factor, Eq. 1.8"),
                Quantity("p1", "", "P(safe region), Eq. 2.15"),
                Quantity("p2", "", "P(curves hold), Eq. 2.16"),
                Quantity("p3", "", "P(failure subregion), Eq. 2.17"),
                Quantity("damage_per_cycle_mixed", "", "Amplitudes vary by cycle, Eq. 3.3"),
                Quantity("cycles_to_failure_mixed", "cycles", "Amplitudes vary by cycle, Eq. 3.4"),
                Quantity("cycles_to_failure_mixed_sampled", "cycles", "The same by sampling"),
            ],
            rules=[DAMAGE_SUM, LINEAR_INTERACTION],
            rule_key="interaction",
            limit_states={
                "endurance": "the amplitudes lie outside the safe region, so the life is finite",
                LIFE: "that life is also shorter than the design life",
            },
        )
