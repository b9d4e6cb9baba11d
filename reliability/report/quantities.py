"""The unit and meaning of each quantity."""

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
    "cycles_to_failure_mixed_sampled_low": ("cycles", "Its 95 % interval, from"),
    "cycles_to_failure_mixed_sampled_high": ("cycles", "Its 95 % interval, to"),
}


def describe(name: str, life_unit: str) -> tuple[str, str]:
    """A quantity's unit and meaning."""
    unit, meaning = _QUANTITIES.get(name, ("", ""))
    return life_unit if unit == "life" else unit, meaning
