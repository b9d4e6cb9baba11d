"""A curve with its mean-stress rule, and the damage that cycles do to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from reliability.arrays import Real, Values
from reliability.errors import InputError
from reliability.fatigue.mean_stress import gerber_amplitude, linear_amplitude, walker_amplitude
from reliability.fatigue.sn_curve import curve_damage
from reliability.models.curve import BoundCurve
from reliability.models.parameters import Binder, Formula, Parameter
from reliability.schema import Spec, one_of

_RULES = ("goodman", "soderberg", "morrow", "gerber", "swt", "walker")

# Numbers of one temporary array: it stays in cache.
_CELLS = 1 << 16


class MeanStress(Spec):
    """A mean-stress ``rule``, with its ``strength`` in MPa; Walker's rule takes ``gamma``."""

    rule: Annotated[
        Literal["goodman", "soderberg", "morrow", "gerber", "swt", "walker"], one_of(*_RULES)
    ]
    strength: Formula | None = None
    gamma: Formula | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.strength is None and self.rule not in ("swt", "walker"):
            raise InputError(f"missing. The rule '{self.rule}' needs it, in MPa.", "strength")
        if (self.gamma is None) == (self.rule == "walker"):
            raise InputError("Walker's rule needs it, and no other rule takes it.", "gamma")
        return self


class Damage(NamedTuple):
    """What one repeat of the load does. The margins are those of `Response`."""

    per_repeat: Real
    """In the safe region, what it would be if the largest cycle counted."""
    safe_margin: Real | None = None
    collapse_margin: Real | None = None
    valid_margin: Real | None = None
    """Below zero where a cycle lies above the curve's ``max_stress``."""

    @property
    def actual(self) -> Real:
        if self.safe_margin is None:
            return self.per_repeat
        return np.where(self.safe_margin >= 0, 0.0, self.per_repeat)


def _least(margins: Sequence[Real | None]) -> Real | None:
    present = [margin for margin in margins if margin is not None]
    return reduce(np.minimum, present) if present else None


def total(parts: Sequence[Damage]) -> Damage:
    """The sum over components, each with its own curve."""
    if len(parts) == 1:
        return parts[0]
    _, safe, collapse, valid = zip(*parts, strict=True)
    margin = None if any(each is None for each in safe) else _least(safe)
    damage = sum(part.actual for part in parts)
    if margin is not None:
        damage = np.where(margin >= 0, sum(part.per_repeat for part in parts), damage)
    return Damage(damage, margin, _least(collapse), _least(valid))


def in_batches(function: Callable[[Values], Damage], rows: int, values: Values) -> Damage:
    """Evaluate a few samples at a time, where each sample needs many rows."""
    count, size = max(map(np.size, values.values()), default=1), max(_CELLS // max(rows, 1), 1)
    if count <= size:
        return function(values)
    parts = []
    for start in range(0, count, size):
        batch = {k: v[start : start + size] if np.ndim(v) else v for k, v in values.items()}
        shape = min(size, count - start)
        parts.append([x if x is None else np.broadcast_to(x, shape) for x in function(batch)])
    return Damage(*(None if x[0] is None else np.concatenate(x) for x in zip(*parts, strict=True)))


@dataclass(frozen=True)
class Material:
    curve: BoundCurve
    rule: str | None = None
    strength: Parameter | None = None
    gamma: Parameter | None = None

    @property
    def is_proportional(self) -> bool:
        """Whether scaling a cycle scales its equivalent amplitude alike."""
        return self.rule in (None, "swt", "walker")

    def is_regular(self, means: Values) -> bool:
        """Whether damage is continuous, and falls as the knee rises."""
        curve = self.curve(means)
        return not self.curve.has_cutoff and (curve.m2 is None or curve.m2 >= curve.line.m)

    def equivalent(self, amplitude: Real, mean: Real, values: Values) -> Real:
        """The fully reversed amplitude of the same damage."""
        if self.rule is None:
            return amplitude
        if self.is_proportional:
            gamma = np.minimum(self.gamma(values), 1.0) if self.gamma else 0.5
            return walker_amplitude(amplitude=amplitude, mean=mean, gamma=gamma)
        assert self.strength
        correct = gerber_amplitude if self.rule == "gerber" else linear_amplitude
        return correct(amplitude=amplitude, mean=mean, strength=self.strength(values))

    def collapse_margin(self, mean: Real, values: Values) -> Real | None:
        """Below zero where a mean, along the first axis, is above the strength."""
        if self.strength is None:
            return None
        highest = np.max(np.abs(mean) if self.rule == "gerber" else mean, axis=0)
        return 1 - highest / self.strength(values)

    def damage(self, amplitude: Real, mean: Real, counts: Real, values: Values) -> Damage:
        """Miner's sum over cycles along the first axis (effective damage summation, Eq. 1-2)."""
        equivalent = self.equivalent(amplitude, mean, values)
        if not np.all(counts):
            equivalent, mean = (np.where(counts == 0, 0.0, x) for x in (equivalent, mean))
        curve = self.curve(values)
        safe = valid = None
        if self.curve.has_cutoff or self.curve.highest:
            peak = np.max(equivalent, axis=0)
            valid = 1 - peak / self.curve.max_stress(values) if self.curve.highest else None
            if self.curve.has_cutoff:
                safe = 1 - peak / curve.cutoff
                curve = curve._replace(cutoff=np.minimum(curve.cutoff, peak * (1 - 1e-12)))
        damage = np.sum(counts * curve_damage(equivalent, curve), axis=0)
        return Damage(damage, safe, self.collapse_margin(mean, values), valid)

    def check_mean(self, mean: Real, key: str, means: Values) -> None:
        """Refuse nominal means, along the first axis, that reach the strength."""
        margin = self.collapse_margin(mean, means) if np.size(mean) else None
        if self.strength and margin is not None and np.any(margin <= 0):
            worst = self.strength.nominal * (1 - float(np.min(margin)))
            raise InputError(
                f"a mean stress of {worst:g} MPa is at or above {self.strength.key} = "
                f"{self.strength.nominal:g}, so the part fails statically. Lower the mean, or "
                "check the units.",
                key,
            )


def bind_material(
    bound: BoundCurve, mean_stress: MeanStress | None, bind: Binder, key: str = "mean_stress"
) -> Material:
    if mean_stress is None:
        return Material(bound)
    # A greater strength takes away from the benefit of a compressive mean.
    strength = bind.optional(mean_stress.strength, f"{key}.strength", "positive", "either")
    gamma = bind.optional(mean_stress.gamma, f"{key}.gamma", "positive", "either")
    if gamma and gamma.nominal > 1:
        raise InputError(f"{gamma.nominal:g} is not allowed; it must be at most 1.", gamma.key)
    return Material(bound, mean_stress.rule, strength, gamma)
