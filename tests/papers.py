"""Every number that the papers print, beside ours. `python -m tests.papers` writes the doc page."""

import math
from typing import NamedTuple

import reliability as rl
from tests.conftest import ROOT
from tests.support import POINT_A, combined, quantities

PAGE = ROOT / "docs" / "validation.md"


class Entry(NamedTuple):
    name: str
    printed: str
    ours: float
    formula: float | None = None
    """Where the print is wrong: the value of the paper's own formula, worked out by hand."""
    cause: str = ""


def kolenda_1992():
    (a,) = rl.failure_probability(combined(), POINT_A, limit_state="endurance", method="fosm")
    margin_a, margin_b = (
        quantities(combined(amplitudes=means))["relative_margin"]
        for means in ((100, 80), (150, 150))
    )
    beta = (1 - 100 / 240 - 80 / 180) / math.hypot(12 / 240, 10 / 180)
    pf = math.erfc(beta / math.sqrt(2)) / 2
    return [
        Entry("Point A, mean margin", "0.14", margin_a),
        Entry("Point A, β", "1.87", a.beta, beta, "The paper rounds the margin to 0.14 first"),
        Entry("Point A, PF", "0.04", a.pf, pf, "The paper reads PF off a chart"),
        Entry("Point A, R", "0.96", a.reliability, 1 - pf, "Follows from PF"),
        Entry("Point B, mean margin", "-0.34", margin_b, -11 / 24, "Not explained"),
    ]


def kolenda_1997():
    study = rl.load_study(ROOT / "studies" / "kolenda-1997-periodic.toml")
    found = quantities(study.model.model_dump(exclude_none=True) | {"load_factor": 1})
    swapped = "K = 5.63e12 in place of 5.36e12, with the rounded stresses, gives the printed value"
    return [
        Entry("State 1, equivalent xx (MPa)", "113.2", found["state1_amplitude_xx"]),
        Entry("State 1, equivalent xy (MPa)", "165.5", found["state1_amplitude_xy"]),
        Entry("State 1, κ", "4.43", found["state1_kappa"]),
        Entry("State 1, k", "4", found["state1_omega"] / 1.5),
        Entry("State 1, ω (rad/s)", "6", found["state1_omega"]),
        Entry("State 1, reduced stress (MPa)", "308", found["state1_reduced_amplitude"]),
        Entry(
            "State 2, equivalent and reduced stress (MPa)", "240", found["state2_reduced_amplitude"]
        ),
        Entry("State 2, ω (rad/s)", "4", found["state2_omega"]),
        Entry(
            "Effective amplitude (MPa)",
            "285",
            found["effective_amplitude"],
            285.5135894,
            "The paper carries 308 MPa forward, not 308.26",
        ),
        Entry("Effective ω (rad/s)", "5.33", found["effective_omega"]),
        Entry("Effective damage", "0.349", found["damage_effective"], 0.3686309292, swapped),
        Entry("Miner damage", "0.326", found["damage_miner"], 0.3430202049, swapped),
    ]


def _ratio(m, **second):
    """D / De for two states of equal cycles that differ as given."""
    first = {"amplitude": 100, "mean": 200, "cycles": 1e4, "omega": 10}
    found = quantities(
        {
            "kind": "blocks",
            "curve": {"basis": "amplitude", "m": m, "K": 1e22},
            "mean_stress": {"rule": "soderberg", "strength": 400},
            "states": [first, first | {key: first[key] * gamma for key, gamma in second.items()}],
        }
    )
    return found["damage_miner"] / found["damage_effective"]


def _equation_15(m, g):
    return (0.5**-m + (1 - 0.5 * g) ** -m) / 2 * (1 - math.sqrt(0.125 * (1 + g * g))) ** m


def _equation_16(m, g):
    return (1 + g**m) / (2 * (0.5 * (1 + g * g)) ** (m / 2))


def _table(key, equation, printed):
    entries = []
    for m, row in printed.items():
        for gamma, text in zip((0.6, 0.8, 1.0, 1.2, 1.4), row.split(), strict=True):
            entry = Entry(
                f"D / De, m = {m}, γ = {gamma}", text.strip("*"), _ratio(m, **{key: gamma})
            )
            if text.endswith("*"):
                entry = entry._replace(formula=equation(m, gamma), cause="Not explained")
            entries.append(entry)
    return entries


def table_1():
    return _table(
        "mean", _equation_15, {3: "1.11 1.03 1.00 1.06 1.35", 6: "1.49 1.15 1.00 1.24 2.58*"}
    )


def table_2():
    return _table(
        "amplitude", _equation_16, {3: "1.08 1.02 1.00 1.01 1.04", 6: "1.66 1.26* 1.00 1.10 1.32"}
    )


def table_3():
    gammas = (0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 4.0, 10.0)
    widths = [
        "1.79",
        "0.95",
        "0.52",
        "0.22",
        "0.00",
        "0.18",
        "0.34",
        "0.47",
        "0.60",
        "0.71",
        "1.50",
        "2.85",
    ]
    ratios = [
        "0.75",
        "0.90",
        "0.97",
        "0.99",
        "1.00",
        "1.00",
        "0.99",
        "0.97",
        "0.96",
        "0.94",
        "0.80",
        "0.57",
    ]
    entries = []
    for gamma, width, ratio in zip(gammas, widths, ratios, strict=True):
        entries.append(Entry(f"Δω / ωm, γ = {gamma}", width, abs(1 - gamma) / math.sqrt(gamma)))
        entries.append(Entry(f"D / De, γ = {gamma}", ratio, _ratio(3, omega=gamma)))
    return entries


SECTIONS = {
    "Kolenda 1992, section 4": kolenda_1992,
    "Kolenda 1997, example": kolenda_1997,
    "Kolenda, effective damage summation, Table 1: the means differ": table_1,
    "Kolenda, effective damage summation, Table 2: the amplitudes differ": table_2,
    "Kolenda, effective damage summation, Table 3: the frequencies differ": table_3,
}

_OPENING = """# Validation

Every number that the source papers print as a result, beside the one computed here. Where the two
differ by more than rounding, the product follows the paper's formula, and a test holds it to that
formula's value. `make validation` writes this page from the values in `tests/papers.py`.
"""

_CLOSING = """
## What the papers leave unchecked

- Kolenda 1992 gives point B's curve only as a figure. The tests compare it with an independent
  conditional integration.
- The series of state 2 is missing from the text of Kolenda 1997, so its κ = 1.6 and k = 2 cannot be
  recomputed. Its printed equivalent sinusoid is the input here.
- Kolenda 1999 has no worked example. The tests use closed forms and a simulated signal.
- Manai and Al-Emrani 2019 print neither their Basquin constants nor their test lives. The running
  mean is tested against a direct sum, and is **not validated against their tests**.

## Other references in the tests

| What | Against |
|---|---|
| Distributions, truncation, Nataf | scipy.stats and closed forms |
| Quadrature | Conditional integration with scipy; closed forms |
| `auto` | The closed forms of `tests/problems.py` |
| FORM | Closed forms, and OpenTURNS |
| Rainflow | The ASTM E1049 example, and the `rainflow` package |
| Weibull and spectral damage | Numerical integration of the amplitudes' densities |
| Safe life, allowable load, annual probability, derivatives | A lognormal life in closed form |
| S-N fit | Least squares without run-outs; direct maximisation with them |
"""


def page():
    parts = [_OPENING]
    for title, entries in SECTIONS.items():
        parts.append(
            f"\n## {title}\n\n| Quantity | Printed | Computed | Difference |\n|---|---|---|---|\n"
        )
        parts += [f"| {e.name} | {e.printed} | {e.ours:.4g} | {e.cause} |\n" for e in entries()]
    return "".join([*parts, _CLOSING])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
