"""``kind = "weibull"``: long-term Weibull stress ranges, as in marine practice."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from reliability.arrays import Real, Values
from reliability.errors import InputError
from reliability.fatigue.sn_curve import curve_damage
from reliability.fatigue.weibull import weibull_damage_per_cycle, weibull_scale
from reliability.models.base import FatigueModel, Findings, LoadFactor
from reliability.models.curve import BoundCurve, bind_curve
from reliability.models.curve_spec import Curve
from reliability.models.damage import DamageAssessment, DamageFunction, scalar, tail_warnings
from reliability.models.material import Damage, Material
from reliability.models.parameters import Binder, Formula, Parameter
from reliability.models.pictures import rounded
from reliability.schema import refuse_mix


@dataclass(frozen=True)
class _Ranges:
    shape: Parameter
    size: Parameter
    """The scale; or with ``exceedance``, the reference range."""
    exceedance: Parameter | None
    cycles: Parameter
    load_factor: LoadFactor
    curve: BoundCurve

    def range_scale(self, values: Values) -> Real:
        size = self.size(values) * self.load_factor(values)
        if self.exceedance is None:
            return size
        chance = np.minimum(self.exceedance(values), 1.0)
        return weibull_scale(
            reference=size, exceedance_probability=chance, shape=self.shape(values)
        )

    def damage(self, values: Values, above: float = 0.0) -> Damage:
        curve = self.curve(values)
        per_cycle = weibull_damage_per_cycle(
            amplitude_scale=self.range_scale(values) / 2,
            shape=self.shape(values),
            curve=curve._replace(cutoff=np.maximum(curve.cutoff, above)),
        )
        return Damage(self.cycles(values) * per_cycle)


class WeibullAssessment(DamageAssessment):
    rule = "miner"
    rules = ("miner",)
    has_peak = False

    def __init__(self, model: "WeibullRanges", bind: Binder) -> None:
        super().__init__(model, bind)
        key = "range_scale" if model.reference_range is None else "reference_range"
        exceedance = bind.optional(
            model.exceedance_probability, "exceedance_probability", "positive", "load"
        )
        if exceedance and exceedance.nominal >= 1:
            raise InputError(f"{exceedance.nominal:g} must be less than 1.", exceedance.key)
        self.ranges = _Ranges(
            bind(model.shape, "shape", "positive", "either"),
            bind(getattr(model, key), key, "positive", "load"),
            exceedance,
            bind(model.cycles, "cycles", "positive", "load"),
            self.load_factor,
            bind_curve(model.curve, "curve", bind),
        )
        self.materials = {"curve": Material(self.ranges.curve)}
        self.duration = bind.optional(model.duration, "duration", "positive", "resistance")
        self.cycles = self.ranges.cycles
        self.set_units()
        # The distribution smooths a cut-off, so only the order of the slopes matters.
        curve = self.ranges.curve(self.joint.means)
        self.regular = curve.m2 is None or curve.m2 >= curve.line.m

    def damage(self, rule: str) -> DamageFunction:
        return self.ranges.damage

    def describe(self, findings: Findings) -> None:
        ranges, means = self.ranges, self.joint.means
        scale, shape, cycles = (
            ranges.range_scale(means),
            ranges.shape.nominal,
            ranges.cycles.nominal,
        )
        findings.quantities |= {
            "cycles": cycles,
            "range_scale": scalar(scale),
            "damage_miner": scalar(ranges.damage(means).actual),
        }
        findings.warnings += tail_warnings(
            self.materials["curve"], means, lambda above: scalar(ranges.damage(means, above).actual)
        )
        edges = np.linspace(0, scale * max(np.log(10 * cycles), 16.0) ** (1 / shape), 41)
        counts = -cycles * np.diff(np.exp(-((edges / scale) ** shape)))
        damages = counts * curve_damage((edges[1:] + edges[:-1]) / 4, ranges.curve(means))
        findings.pictures["ranges"] = {
            "edges": rounded(edges),
            "counts": rounded(counts),
            "shares": rounded(damages / (damages.sum() or 1.0)),
        }


class WeibullRanges(FatigueModel):
    """``cycles`` Weibull ranges in each repeat of ``duration`` seconds.

    Their size is ``range_scale``, or a ``reference_range`` with its ``exceedance_probability``.
    """

    kind: Literal["weibull"] = "weibull"
    shape: Formula
    cycles: Formula
    duration: Formula | None = None
    range_scale: Formula | None = None
    reference_range: Formula | None = None
    exceedance_probability: Formula | None = None
    curve: Curve

    _assessment = WeibullAssessment

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_mix(self, "range_scale", "reference_range")
        if (self.reference_range is None) != (self.exceedance_probability is None):
            reason = "it goes with reference_range: the chance that one cycle exceeds that range."
            raise InputError(reason, "exceedance_probability")
        return self
