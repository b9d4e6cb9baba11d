"""Integrals of the amplitudes' density: Eq. 2.15-2.17 and 3.1-3.4.

Only the variables of the two amplitudes vary here. The curves, the load factor and the critical
damage stay at their means, since they do not change from cycle to cycle.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from reliability.arrays import scalar
from reliability.methods.evidence import mean_over_failure
from reliability.methods.monte_carlo import sample_mean
from reliability.methods.quadrature.band import integrate_band
from reliability.methods.quadrature.method import MOST_INTEGRATED, integrated_estimates
from reliability.methods.quadrature.regions import PROMISED_ERROR, Masses, integrate_sides
from reliability.methods.registry import estimate
from reliability.methods.settings import Settings
from reliability.models.combined.plane import AmplitudePlane
from reliability.models.combined.stress import CombinedStress
from reliability.parameters.findings import Findings
from reliability.parameters.parameter import limit_state_over, names_in
from reliability.probability.density import JointDensity
from reliability.probability.estimate import Estimate
from reliability.probability.joint import Joint
from reliability.probability.limit_state import LimitState
from reliability.results.caution import Caution

_MOST_CHECK_SAMPLES = 10_000_000


def region_findings(
    stress: CombinedStress,
    joint: Joint,
    settings: Settings,
    *,
    sampled_check: bool,
    density: JointDensity | None = None,
    endurance: Masses | None = None,
) -> Findings:
    """``p1``, ``p2``, ``p3`` and the mixed-cycle life, for the variables or a user's density.

    ``endurance`` has the integrals of that limit state, if they are known.
    """
    plane = AmplitudePlane(stress, joint.means)
    loads, uses = plane.parameters, names_in(plane.parameters, joint)
    if not stress.only_amplitudes_vary(stress.endurance_parameters, joint):
        endurance = None
    joint = joint.over(name for name in joint.names if name in uses)
    regions = [
        replace(
            limit_state_over(name, margin, loads, joint), boundary=plane.boundary(margin, joint)
        )
        for name, margin in (("safe region", plane.unsafe), ("valid region", plane.invalid))
    ]
    regions.append(
        limit_state_over("failure subregion", plane.subregion, loads, joint, is_regular=False)
    )
    method = "auto" if density is None and joint.dimension > MOST_INTEGRATED else "quadrature"
    is_plain = not density and joint.dimension == 2 and regions[0].monotone
    if is_plain and (found := _between_boundaries(plane, regions, joint, endurance)):
        rows, p3, damage, error = found
    else:
        rows = [estimate(method, region, density or joint, settings)[0] for region in regions]
        p3 = rows[2].pf or 0.0
        damage, error = _mixed_damage(plane, regions[2], density or joint, settings)

    critical = scalar(stress.critical_damage(plane.means))
    findings = Findings(
        {
            "p1": rows[0].reliability or 0.0,
            "p2": rows[1].reliability or 0.0,
            "p3": p3,
            "damage_per_cycle_mixed": damage,
            "cycles_to_failure_mixed": critical / damage if damage else math.inf,
        }
    )
    if error > PROMISED_ERROR * damage or any(row.status == "imprecise" for row in rows):
        how = "sampled, as the amplitudes use over two variables" if method == "auto" else "rough"
        message = (
            f"p1, p2, p3 and the mixed-cycle life are {how}. The mixed-cycle damage is known to "
            f"within {100 * error / (damage or 1.0):.2g} %."
        )
        findings.warnings.append(Caution("approximate-quantities", message))
    if sampled_check and joint.dimension:
        _check_by_sampling(findings, plane, joint, settings, error)
    return findings


def _between_boundaries(
    plane: AmplitudePlane, regions: Sequence[LimitState], joint: Joint, endurance: Masses | None
) -> tuple[list[Estimate], float, float, float] | None:
    """The subregion is the unsafe region less the invalid one, and those two need no search.

    Their rows; its probability, mean damage, and that one's error. None where digits are lost.
    """
    stress = plane.stress
    curves = stress.bending.curve, stress.tension.curve
    if any(each.max_stress(plane.means) < each.fatigue_limit(plane.means) for each in curves):
        return None
    both = endurance or integrate_sides(regions[0], joint), integrate_sides(regions[1], joint)
    rows = [integrated_estimates(*each)[0] for each in zip(regions, both, strict=False)]
    unsafe, invalid = (row.pf or 0.0 for row in rows)
    if any(row.status == "imprecise" for row in rows) or not invalid < 0.9 * unsafe:
        return None
    damage, error = integrate_band(*both, plane.damage, plane.damage_limits)
    return (
        (rows, unsafe - invalid, damage, error) if error < 0.2 * PROMISED_ERROR * damage else None
    )


def _mixed_damage(
    plane: AmplitudePlane, subregion: LimitState, source: Joint | JointDensity, settings: Settings
) -> tuple[float, float]:
    """Eq. 3.3 for one cycle, and its error."""
    if isinstance(source, Joint) and source.dimension == 0:
        return float(plane.damage_in_subregion(source.means)), 0.0
    if isinstance(source, Joint) and source.dimension > MOST_INTEGRATED:
        return mean_over_failure(plane.damage, subregion, source, settings)
    masses = integrate_sides(subregion, source, plane.damage)
    return float(masses.values[0, 0]), float(masses.errors[0, 0])


def _check_by_sampling(
    findings: Findings, plane: AmplitudePlane, joint: Joint, settings: Settings, error: float
) -> None:
    """Draw cycles and add their damage by Miner's rule, as Eq. 3.4 assumes."""
    settings = replace(settings, samples=min(settings.samples, _MOST_CHECK_SAMPLES))
    mean, std_error = sample_mean(plane.damage_in_subregion, joint, settings, "Eq. 3.4 by sampling")
    if not std_error < 0.2 * mean:  # too few damaging cycles for a normal interval
        return
    critical = scalar(plane.stress.critical_damage(plane.means))
    findings.quantities |= {
        "cycles_to_failure_mixed_sampled": critical / mean,
        "cycles_to_failure_mixed_sampled_low": critical / (mean + 1.96 * std_error),
        "cycles_to_failure_mixed_sampled_high": critical / (mean - 1.96 * std_error),
    }
    if abs(mean - findings.quantities["damage_per_cycle_mixed"]) > 5 * std_error + 2.5 * error:
        message = (
            f"Sampling gives a mixed-cycle life of {critical / mean:.4g} cycles, and does not "
            f"confirm the {findings.quantities['cycles_to_failure_mixed']:.4g} of Eq. 3.4."
        )
        findings.warnings.append(Caution("sampling-disagrees", message))
