"""The combined model. Reference values: Kolenda 1992 by independent conditional quadrature."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import reliability as rl
from reliability.fatigue.combined import ln_life_linear_interaction
from reliability.fatigue.sn_curve import SNLine, damage_per_cycle, strength_amplitude
from tests.support import (
    POINT_A,
    POINT_B,
    POINT_B_TOML,
    amplitudes,
    codes,
    combined,
    message,
    near,
    study_of,
)

COVARYING = amplitudes((150, 15), (150, 15), covariance=112.5)
LOGNORMAL = amplitudes(rl.Lognormal(mean=150, std=30), rl.Lognormal(mean=120, std=30), pearson=-0.4)


@pytest.mark.parametrize(
    ("variables", "options", "expected"),
    [
        (POINT_A, {}, {1e7: 6.246687783727e-11, 1e8: 2.533389003715e-4, 1e10: 0.031567798931906}),
        (POINT_B, {}, {1e4: 1.778096807224e-20, 1e5: 7.581222816684e-8, 1e6: 0.01763848869107}),
        (COVARYING, {}, {3e5: 1.3201285154002e-4, 3e6: 0.2063378456349404}),
        (LOGNORMAL, {}, {1e4: 1.186216893673e-4, 1e6: 0.04079850190713, 1e7: 0.268975352774847}),
        (POINT_B, {"beyond_curve": "fail"}, {3e3: 0.07084347453008, 1e6: 0.07524632299488}),
        (POINT_B, {"interaction": "linear"}, {3e3: 0.001377606880271, 3e4: 0.6498168321637}),
    ],
)
def test_failure_probabilities(variables, options, expected):
    rows = rl.failure_probability(combined(**options), variables, design_life=list(expected))
    assert {row.design_life: row.pf for row in rows} == near(expected, 1e-6)
    assert {(row.status, row.technique) for row in rows} == {("ok", "quadrature")}


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        (POINT_A, (0.9684322010680939, 1.0, 0.03156779893190609, 11351496898.152233)),
        (POINT_B, (5.412543907624e-06, 0.9291565254699168, 0.9291511129260092, 5558610.696281)),
        (COVARYING, (1.4914662357091e-4, 0.8857467077109062, 0.8855975610873353, 6650197.867359)),
        (LOGNORMAL, (0.0222815311036053, 0.9634595176557256, 0.9411779865521203, 8257262.426576)),
    ],
)
def test_regions_and_mixed_life(variables, expected):
    found = rl.combined_regions(combined(), variables)
    assert (found.p1, found.p2, found.p3, found.cycles_to_failure_mixed) == near(expected, 1e-6)


@given(
    st.floats(130, 250),
    st.floats(100, 200),
    st.floats(1e-4, 40),
    st.floats(1e-4, 40),
    st.floats(-0.9, 0.9),
    st.floats(4, 8),
)
def test_fosm_is_equations_2_12_to_2_14(b, t, sb, st_, rho, decade):
    variables, n0, c = amplitudes((b, sb), (t, st_), pearson=rho), 10**decade, rho * sb * st_
    kb, kt = 1.2e6 * 240**11, 1.1e6 * 180**10
    spread = math.sqrt((sb / 240) ** 2 + (st_ / 180) ** 2 + 2 * c / (240 * 180))
    (row,) = rl.failure_probability(combined(), variables, limit_state="endurance", method="fosm")
    assert row.beta == near((1 - b / 240 - t / 180) / spread, 1e-7)
    db, dt = 11 * b**10 / kb, 10 * t**9 / kt
    spread = n0 * math.sqrt((sb * db) ** 2 + (st_ * dt) ** 2 + 2 * c * db * dt)
    (row,) = rl.failure_probability(combined(), variables, design_life=n0, method="fosm")
    assert row.beta == near((1 - n0 * (b**11 / kb + t**10 / kt)) / spread, 1e-7)


def test_fosm_has_no_life_in_the_safe_region():
    (row,) = rl.failure_probability(combined(), POINT_A, design_life=1e8, method="fosm")
    assert (row.status, row.beta) == ("not-applicable", None)


@given(st.floats(0, 1e3), st.floats(1e-3, 1e3), st.floats(1, 30), st.floats(1, 30))
def test_linear_interaction_solves_its_equation(bending, tension, mb, mt):
    lines = SNLine(mb, 240, 1.2e6), SNLine(mt, 180, 1.1e6)
    life = np.exp(
        ln_life_linear_interaction(
            bending=bending, tension=tension, bending_line=lines[0], tension_line=lines[1]
        )
    )
    total = bending / strength_amplitude(life, lines[0]) + tension / strength_amplitude(
        life, lines[1]
    )
    assert total == near(1, 1e-12)


@pytest.mark.parametrize("m", range(1, 34))
def test_whole_slopes_equal_the_power(m):
    assert damage_per_cycle(np.array([1.3]), SNLine(float(m), 1, 1)) == near([1.3**m], 1e-14)


def test_equivalent_statements_of_a_curve_agree():
    as_range = {"basis": "range", "fatigue_limit": 480, "max_stress": 740}
    with_k = {"K": 1.1e6 * 180.0**10, "knee_cycles": None}
    from_knee = {"K": 1.1e6 * 180.0**10, "fatigue_limit": None}
    for tension in (with_k, from_knee):
        model = combined(as_range, tension, beyond_curve="fail")
        assert rl.failure_probability(model, POINT_B, design_life=1e6)[0].pf == near(
            0.075246323, 1e-6
        )


def test_load_factor_and_critical_damage():
    halved = amplitudes((75, 7.5), (75, 7.5))
    model = combined(load_factor=2, critical_damage=0.5)
    assert rl.failure_probability(model, halved, design_life=5e5)[0].pf == near(0.01763848869, 1e-6)


def test_random_curves_give_a_lognormal_life():
    variables = rl.Variables(
        {"s": rl.Lognormal(median=400, ln_std=0.05)}
        | {name: rl.Lognormal(median=1, ln_std=0.4) for name in ("scatter", "miner")}
    )
    model = combined({"life_factor": "scatter"}, amplitudes=("s", 0), critical_damage="miner")
    median, ln_std = 1.2e6 * (240 / 400) ** 11, math.sqrt(0.55**2 + 2 * 0.4**2)
    for row in rl.failure_probability(model, variables, design_life=[30, 300, 3000, 30_000]):
        assert row.pf == near(stats.norm.cdf(math.log(row.design_life / median) / ln_std), 0.04)


def test_amplitudes_of_three_variables_are_sampled_and_say_so():
    # Two halves that add up to the bending of point B.
    half = rl.Normal(mean=75, std=15 / math.sqrt(2))
    variables = amplitudes(half, (150, 15), {"other": half})
    found = rl.combined_regions(combined(amplitudes=("bending + other", "tension")), variables)
    assert (found.p1, found.cycles_to_failure_mixed) == near((5.41254e-06, 5558610.7), 0.03)
    assert "sampled" in found.notes[0]


def test_point_b_reports_its_quantities_and_warnings():
    result = rl.run(study_of(POINT_B_TOML, methods=["fosm", "monte-carlo"]))
    life = 1 / ((150 / 240) ** 11 / 1.2e6 + (150 / 180) ** 10 / 1.1e6)
    found = result.quantities
    assert (found["life"], found["relative_margin"]) == near((life, -11 / 24), 1e-12)
    assert result.safety_factors[1] == near(
        {"design_life": 1e6, "factor": life / 1e6, "margin": life - 1e6}
        | {"relative_margin": 1 - 1e6 / life},
        1e-12,
    )
    assert found["cycles_to_failure_mixed_sampled"] == near(5558610.7, 0.005)  # 5 standard errors
    assert codes(result) == {"fosm-disagrees", "beyond-curve", "interaction-sensitive"}
    assert "3.85e-9 at 1e6 cycles, but the answer is 1.76e-2" in message(result, "fosm-disagrees")
    assert "7.08 %" in message(result, "beyond-curve")


@pytest.mark.parametrize("variables", [POINT_A, COVARYING, LOGNORMAL])
@pytest.mark.parametrize("factor", [1.0, "bending / 150"])
def test_a_study_has_the_regions_of_the_amplitudes_alone(variables, factor):
    """It reuses the endurance's integrals, unless a variable also enters that by another key."""
    model = combined(load_factor=factor)
    analysis = {"design_life": 1e6, "methods": [], "assumptions": False}
    found = rl.run(rl.Study(variables=variables, model=model, analysis=analysis)).quantities
    alone = rl.combined_regions(model, variables)
    for name in ("p1", "p2", "p3", "damage_per_cycle_mixed"):
        assert found[name] == near(getattr(alone, name), 1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_the_band_between_the_boundaries_equals_the_searched_subregion(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    family = rl.Lognormal if seed % 2 else rl.Normal
    parts = (family(mean=rng.uniform(40, 170), cov=rng.uniform(0.03, 0.3)) for _ in range(2))
    variables = amplitudes(*parts, pearson=rng.uniform(-0.7, 0.7))
    found = rl.combined_regions(combined(), variables)
    monkeypatch.setattr("reliability.answers.regions._between_boundaries", lambda *_: None)
    searched = rl.combined_regions(combined(), variables)
    assert found.damage_per_cycle_mixed == near(searched.damage_per_cycle_mixed, 1e-6)


def test_point_a_has_no_warnings():
    changes = ("150, std = 15", "100, std = 12"), ("150, std = 15", "80, std = 10")
    result = rl.run(study_of(POINT_B_TOML, *changes, design_life=[1e7, 1e10]))
    assert codes(result) == set()
    assert result.to_dict()["quantities"]["life"] is None


def test_negative_amplitudes_count_as_zero_and_are_reported():
    result = rl.run(study_of(POINT_B_TOML, ("150, std = 15", "30, std = 30")))
    assert "15.9 %" in message(result, "negative-amplitude")
    (endurance,) = result.select(limit_state="endurance")
    assert result.quantities["p1"] == near(endurance.reliability, 1e-9)  # Eq. 2.20


def test_a_negative_strength_fails_at_once_and_is_reported():
    changes = (
        ("[model]", 'dc = { distribution = "normal", mean = 1, std = 0.25 }\n[model]'),
        ('"combined"', '"combined"\ncritical_damage = "dc"'),
    )
    result = rl.run(study_of(POINT_B_TOML, *changes, design_life=1))
    assert result.select(limit_state="life")[0].pf == near(stats.norm.sf(4), 0.04)
    assert "critical_damage" in message(result, "impossible-value")
