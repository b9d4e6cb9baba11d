"""A form of counted cycles whose cost for each sample does not grow with the signal.

Where the random numbers cannot reorder the cycles' equivalent amplitudes, running sums give the
damage exactly. Otherwise the sums are interpolated, or the cycles merged into cells, and the error
of that is measured.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from reliability.arrays import Array, Indices, Name, Values, scalar
from reliability.loads.base import CycleSource
from reliability.loads.history.by_strength import SumsByStrength
from reliability.loads.history.cycles import CycleTable, RunningSums
from reliability.parameters.findings import Findings, Quantity
from reliability.parameters.model_keys import LOAD_SCALE
from reliability.parameters.parameter import Parameter, names_in
from reliability.probability.joint import Joint
from reliability.probability.streams import stream
from reliability.resistance.material import Material, Materials
from reliability.results.caution import Caution
from reliability.wording import number

# The error allowed in ln(damage), for each unit of the slope m: as if the load were 0.05 % off.
COMPRESSION_TOLERANCE = 5e-4

# Classes of amplitude and of mean, tried in turn.
_GRIDS = ((32, 8), (48, 12), (96, 16), (192, 20))
# So are these grids of tabulated sums. They err most where the largest cycles change places.
_STEPS_BY_STRENGTH = (192, 768)

COMPRESSION_ERROR = Quantity(
    "compression_error", "", "Relative error in damage, from merging cycles"
)
# More cycles than this are merged on that grid before they are tabulated.
_MOST_TABULATED, _FINE_GRID = 20_000, (384, 32)
_KEPT_WHOLE = 12

_FEW_CYCLES = 400


def compressed(
    table: CycleTable, material: Material, joint: Joint, factors: Sequence[Parameter]
) -> tuple[CycleSource, float]:
    """A quick form of the cycles, and its largest relative error in damage at the probes.

    ``factors`` are the parameters of the table's factor.
    """
    means, rule = joint.means, material.mean_stress
    table = replace(table, uses_means=rule is not None)
    if not table.equivalent(material, means).any():
        return CycleTable(np.zeros(1), np.zeros(1), np.zeros(1), table.factor), 0.0
    scaling_reorders = rule is not None and not rule.is_proportional
    shaping = [*material.resistance.exponent_parameters, *(rule.parameters if rule else ())]
    shaping += factors if scaling_reorders else ()
    is_scaled = LOAD_SCALE in joint.constants
    if not (is_scaled and scaling_reorders) and not any(p.is_random(joint) for p in shaping):
        return RunningSums.of(table, material, means), 0.0
    if len(table.counts) <= _FEW_CYCLES:
        return table, 0.0

    used = names_in([*shaping, *factors, *material.resistance.bound_parameters], joint)
    materials = {"": material}
    probes = [(p, table.damage(materials, p)) for p in _probes(joint, used, is_scaled=is_scaled)]
    # Next to static failure the life is gone whatever the error.
    exact = [
        (probe, scalar(damage.per_repeat))
        for probe, damage in probes
        if damage.collapse_margin is None or scalar(damage.collapse_margin) > 0.1
    ]

    def error_of(source: CycleSource) -> float:
        found = ((scalar(source.damage(materials, p).per_repeat), d) for p, d in exact)
        return max((abs(quick / d - 1) for quick, d in found if 0 < d < np.inf), default=0.0)

    allowed = COMPRESSION_TOLERANCE * material.resistance.exponent(means)
    merger = _Merger(table, material, means)
    if (
        rule
        and rule.strength
        and not any(p.is_random(joint) for p in material.resistance.exponent_parameters)
    ):
        fine = table if len(table.counts) <= _MOST_TABULATED else merger.merge(*_FINE_GRID)
        for steps in _STEPS_BY_STRENGTH:
            sums = SumsByStrength(fine, rule.strength, rule, means, steps)
            if (error := error_of(sums)) <= allowed:
                return sums, error
            if all(_is_right_for_a_like_load(sums, materials, *each) for each in exact):
                return sums, allowed
    for grid in _GRIDS:
        merged = merger.merge(*grid)
        if (error := error_of(merged)) <= allowed:
            break
    return (merged, error) if len(merged.counts) < len(table.counts) else (table, 0.0)


def _is_right_for_a_like_load(
    source: CycleSource, materials: Materials, probe: Values, exact: float
) -> bool:
    """At a cut-off the damage jumps, so a tiny error in the stress is a large one in the damage."""
    scales = (
        scalar(probe.get(LOAD_SCALE, 1.0)) * (1 + side * COMPRESSION_TOLERANCE) for side in (-1, 1)
    )
    less, more = (
        scalar(source.damage(materials, {**probe, LOAD_SCALE: scale}).per_repeat)
        for scale in scales
    )
    return less <= exact <= more


def keeps_its_order(material: Material, varied: Collection[Name]) -> bool:
    """Whether the same running sums serve all cases in which these numbers differ."""
    rule = material.mean_stress
    shaping = [*material.resistance.exponent_parameters, *(rule.parameters if rule else ())]
    is_fixed = not any(p.key in varied or p.expression.names for p in shaping)
    return is_fixed and (rule is None or rule.is_proportional)


def compression_findings(error: float, material: Material, joint: Joint) -> Findings:
    findings = Findings()
    if error:
        findings.quantities["compression_error"] = error
    if error > 2 * COMPRESSION_TOLERANCE * material.resistance.exponent(joint.means):
        message = (
            "For sampling, the cycles were merged into classes. That moves the damage by up to "
            f"{number(100 * error, 2)} %, which the intervals leave out."
        )
        findings.warnings.append(Caution("history-compressed", message))
    return findings


def _probes(joint: Joint, used: tuple[str, ...], *, is_scaled: bool) -> list[Values]:
    """Points out to five standard deviations, on both sides."""
    part = joint.over(used)
    directions = stream(0, "probes").standard_normal((part.dimension, 5))
    directions *= np.arange(1, 6) / np.maximum(np.linalg.norm(directions, axis=0), 1e-300)
    probes: list[Values] = []
    for u in np.hstack([directions, -directions]).T if part.dimension else ():
        probes.append(joint.means | {k: scalar(v) for k, v in part.physical(u[:, None]).items()})
    if is_scaled:
        probes += [{**joint.means, LOAD_SCALE: factor} for factor in (0.3, 0.6, 1.5)]
    return probes


class _Merger:
    """Merges cycles of like amplitude and mean, so that the damage on the upper slope is kept."""

    def __init__(self, table: CycleTable, material: Material, means: Values) -> None:
        self.table, self.material, self.means = table, material, means
        self.slope = material.resistance.exponent(means)
        equivalent = table.equivalent(material, means)
        self.peak = equivalent.max()
        # The cycles that decide the safe region and static failure stay as they are.
        self.whole = np.unique(
            [
                np.argpartition(x, _KEPT_WHOLE)[:_KEPT_WHOLE]
                for x in (-equivalent, -table.mean, table.mean)
            ]
        )
        weight = table.counts * (equivalent / self.peak) ** self.slope
        weight[self.whole] = 0
        rest = weight > 0
        self.weight = weight[rest]
        self.axes = np.log(table.amplitude[rest]), table.mean[rest]
        self.scales = [self._scale(x) for x in self.axes if len(x)]

    def _scale(self, x: Array) -> tuple[Indices, Array]:
        """Fine bins, and a scale from 0 to 1 on which equal classes have about equal error."""
        bins = ((x - x.min()) * (4095.999 / (np.ptp(x) or 1.0))).astype(np.intp)
        counts = np.bincount(bins, minlength=4096)
        # Where the damage is now; and the largest values, where a lighter load would leave it.
        rank = counts / np.maximum(np.cumsum(counts[::-1])[::-1], 1)
        density = np.cbrt(
            np.bincount(bins, self.weight, 4096) / self.weight.sum() + rank / rank.sum() / 2
        )
        return bins, (np.cumsum(density) - density) / density.sum()

    def merge(self, amplitudes: int, means: int) -> CycleTable:
        table = self.table
        if not self.scales:
            cells = np.zeros(0, dtype=np.intp)
        else:
            (rows, row_scale), (columns, column_scale) = self.scales
            if not table.uses_means:
                amplitudes, means = amplitudes * means, 1
            column = (column_scale * means).astype(np.intp)[columns]
            # Each class of means has its edges elsewhere, so that errors at a cut-off cancel.
            cells = (row_scale[rows] * amplitudes + column / means).astype(np.intp) * means + column
        weight = np.bincount(cells, self.weight)
        filled = weight > 0
        log_amplitude, mean = (
            np.bincount(cells, self.weight * x)[filled] / weight[filled] for x in self.axes
        )
        centres = replace(table, amplitude=np.exp(log_amplitude), mean=mean)
        counts = (
            weight[filled]
            / (centres.equivalent(self.material, self.means) / self.peak) ** self.slope
        )
        return replace(
            table,
            amplitude=np.append(table.amplitude[self.whole], centres.amplitude),
            mean=np.append(table.mean[self.whole], mean),
            counts=np.append(table.counts[self.whole], counts),
        )
