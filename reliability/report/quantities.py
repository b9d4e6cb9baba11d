"""The unit and meaning of each quantity."""

import re

# "life" stands for the study's life unit.
_QUANTITIES = {
    "margin": ("", "The margin"),
    "life": ("life", "Life"),
    "resultant_amplitude": ("MPa", "Sum of the amplitudes, Eq. 2.1"),
    "safety_factor": ("", "Against the safe region, Eq. 2.8"),
    "relative_margin": ("", "1 - 1/safety_factor, Eq. 1.8"),
    "life_damage_sum": ("life", "Life by Eq. 2.10"),
    "life_linear_interaction": ("life", "Life by linear interaction"),
    "p1": ("", "P(safe region), Eq. 2.15"),
    "p2": ("", "P(curves hold), Eq. 2.16"),
    "p3": ("", "P(failure subregion), Eq. 2.17"),
    "damage_per_cycle_mixed": ("", "Amplitudes vary by cycle, Eq. 3.3"),
    "cycles_to_failure_mixed": ("cycles", "Amplitudes vary by cycle, Eq. 3.4"),
    "cycles_to_failure_mixed_sampled": ("cycles", "The same by sampling"),
    "life_miner": ("life", "Miner's rule"),
    "life_effective": ("life", "Effective stress"),
    "life_rainflow": ("life", "Rainflow and Miner's rule"),
    "life_running_mean": ("life", "Running mean"),
    "life_reduced": ("life", "Reduced stress"),
    "life_narrow_band": ("life", "Narrow band"),
    "life_dirlik": ("life", "Dirlik"),
    "life_tovo_benasciutti": ("life", "Tovo-Benasciutti"),
    "duration": ("s", "Length of one repeat"),
    "cycles": ("", "Cycles in one repeat"),
    "damage_miner": ("", "Of one repeat, by Miner's rule"),
    "damage_effective": ("", "Of one repeat, by the effective stress"),
    "damage_running_mean": ("", "Of the first repeat, by the running mean"),
    "effective_amplitude": ("MPa", "Amplitude of the effective stress"),
    "effective_mean": ("MPa", "Mean of the effective stress"),
    "effective_omega": ("rad/s", "Frequency of the effective stress"),
    "compression_error": ("", "Relative error in damage, from merging cycles"),
    "kappa": ("", "Frequency ratio, Eq. 6"),
    "omega": ("rad/s", "Equivalent frequency, Eq. 5"),
    "amplitude": ("MPa", "Equivalent amplitude, Eq. 4"),
    "reduced_amplitude": ("MPa", "Reduced amplitude, Eq. 8"),
    "equivalent_omega": ("rad/s", "Equivalent frequency, Eq. 5"),
    "reduced_static_mean_square": ("MPa^2", "Of the reduced static part, Eq. 12"),
    "reduced_amplitude_mean_square": ("MPa^2", "Of the reduced amplitude, Eq. 13"),
    "reduced_static_mean": ("MPa", "Of the reduced static part, Eq. 14"),
    "reduced_amplitude_mean": ("MPa", "Of the reduced amplitude, Eq. 15"),
    "endurance_margin": ("MPa", "Zero or more: infinite life, Eq. 16"),
    "range_scale": ("MPa", "Weibull scale of the ranges"),
    "curve_m": ("", "Fitted slope"),
    "curve_log10_K": ("", "Fitted intercept, in the curve's basis"),
    "curve_log10_std": ("", "Fitted scatter of log10(life)"),
    "failures": ("", "Tests that failed"),
    "runouts": ("", "Tests that were stopped"),
}


def describe(name: str, life_unit: str) -> tuple[str, str]:
    """A quantity's unit and meaning."""
    bare = re.sub(r"^state\d+_|_(xx|yy|zz|xy|yz|zx|bending|tension)(?=$|_)|_(low|high)$", "", name)
    unit, meaning = _QUANTITIES.get(bare, ("", ""))
    return life_unit if unit == "life" else unit, meaning
