"""Rainflow, the running mean, and the quick forms of a long history."""

import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st

import reliability as rl
from reliability.fatigue import rainflow as ours
from reliability.fatigue.rainflow import count_cycles, turning_points
from reliability.fatigue.sn_curve import SNLine
from reliability.resistance.spectrum import CountedCycles
from reliability.study.study import prepared
from tests.support import CUBIC, TWO_SLOPES, codes, near, quantities, run


def listed(signal, **options):
    return sorted(zip(*(part.tolist() for part in count_cycles(signal, **options)), strict=True))


def reference(signal):
    """The package gives a constant signal half a cycle of no range."""
    return sorted(cycle[:3] for cycle in rainflow.extract_cycles(signal) if cycle[0])


@settings(max_examples=300)
@given(st.lists(st.integers(-4, 4), max_size=60).filter(lambda signal: len(signal) != 2))
def test_rainflow_equals_the_package_on_plateaus(signal):
    assert listed(signal) == reference(signal)


def test_the_compiled_loops_equal_the_package(monkeypatch):
    monkeypatch.setattr(ours, "_WORTH_COMPILING", 0)
    signal = np.random.default_rng(0).normal(size=20_000).cumsum().round(1)
    assert listed(signal) == reference(signal.tolist())


def test_short_and_integer_signals():
    assert listed([]) == listed([3]) == listed([3, 3, 3]) == []
    assert listed([1, 5]) == [(4, 3, 0.5)]  # the package drops the last of two points
    assert listed(np.array([-100, 100, -100], dtype=np.int8)) == [(200, 0, 0.5)] * 2


@pytest.mark.parametrize("wrong", [np.nan, np.inf])
def test_a_gap_is_refused(wrong):
    with pytest.raises(rl.InputError, match="sample 2"):
        count_cycles([0, wrong, 1])


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=30))
def test_a_repeated_residue_is_what_one_more_repeat_adds(signal):
    def cubes(cycles):
        return cycles.counts @ cycles.stress_range**3

    added = cubes(count_cycles(signal * 4)) - cubes(count_cycles(signal * 3))
    assert cubes(count_cycles(signal, residue="repeat")) == added


OVERLOADS = [520, -520, 520, -520] + [520, 120] * 20
SEQUENCE = {
    "kind": "history",
    "rule": "running-mean",
    "curve": {"sigma_f": 1758, "b": -0.0977},
    "mean_stress": {"rule": "morrow", "strength": 1909},
    "signal": {"values": OVERLOADS},
}


def test_the_running_mean_of_one_block():
    """Reference: Manai and Al-Emrani 2019, Eq. 1-6, evaluated independently."""
    found = quantities(SEQUENCE | {"memory": "block"})
    assert (found["damage_running_mean"], found["life"]) == near(
        (9.031164772195e-06, 110727.6885345), 1e-11
    )


@pytest.mark.parametrize("load", [1.0, 1.4, 1.9])
@pytest.mark.parametrize("signal", [OVERLOADS, [0, 700, -300, 200, -100, 0]])
def test_the_carried_mean_equals_a_sum_over_every_block(load, signal):
    found = quantities(SEQUENCE | {"load_factor": load, "signal": {"values": signal}})["life"]
    first = turning_points(signal)
    repeated = ours.periodic_turning_points(signal)
    points = load * np.concatenate([first, np.tile(repeated, int(found) + 5)])
    mean = np.cumsum(points) / np.arange(1, len(points) + 1)
    damage = np.cumsum((np.abs(points - mean) / (1 - mean / 1909) / 1758) ** (1 / 0.0977))
    ends = np.append(0, damage[len(first) - 1 :: len(repeated)])
    # The interpolation between the computed blocks costs a small part of one block.
    assert found == pytest.approx(np.interp(1, ends, np.arange(len(ends))), abs=0.05)


def test_a_carried_mean_can_settle_below_the_fatigue_limit():
    model = {"kind": "history", "rule": "running-mean", "signal": {"values": [50, 100, -100]}}
    assert quantities(model | {"curve": CUBIC | {"fatigue_limit": 105}})["life"] == np.inf
    assert (
        quantities(model | {"curve": CUBIC | {"fatigue_limit": 105}, "critical_damage": 1e-7})[
            "life"
        ]
        < 1
    )


def noise(count):
    rng = np.random.default_rng(2)
    return 40 + 20 * rng.normal(size=count) + 15 * np.sin(np.arange(count) / 500)


GOODMAN = {"rule": "goodman", "strength": 900}
VARIABLES = {
    "load": rl.Lognormal(mean=1, cov=0.15),
    "slope": rl.Normal(mean=3, std=0.15),
    "strength": rl.Lognormal(mean=900, cov=0.08),
}
EUROCODE = {"standard": "EN 1993-1-9", "detail": 125}


@pytest.mark.parametrize(
    ("keys", "bound"),
    [
        ({"curve": TWO_SLOPES}, 1e-11),
        ({"curve": EUROCODE}, 1e-11),
        ({"curve": EUROCODE, "mean_stress": {"rule": "swt"}}, 1e-11),
        # Twice the tolerance at the probes, which is 5e-4 for each unit of the slope.
        ({"curve": TWO_SLOPES, "mean_stress": GOODMAN}, 3e-3),
        ({"curve": TWO_SLOPES, "mean_stress": {"rule": "gerber", "strength": "strength"}}, 3e-3),
        ({"curve": TWO_SLOPES | {"m": "slope"}}, 3e-3),
        (
            {
                "curve": TWO_SLOPES,
                "mean_stress": GOODMAN,
                "rule": "running-mean",
                "memory": "block",
            },
            3e-3,
        ),
    ],
)
def test_the_quick_form_is_within_its_bound(keys, bound):
    model = {"kind": "history", "load_factor": "load", "signal": {"values": noise(60_000)}} | keys
    case = prepared(rl.Study(model=model, variables=VARIABLES)).case
    u = np.random.default_rng(0).normal(size=(3, 150))
    values = case.joint.physical(u * np.linspace(0, 4.5, 150) / np.linalg.norm(u, axis=0))
    with np.errstate(all="ignore"):
        quick = case.limit_states.chief.function(values).outcome()
        exact = case.model.life(case.model.load, "repeats")(values).outcome()
    assert quick == pytest.approx(exact, abs=bound)
    assert case.limit_states.findings.quantities.get("compression_error", 0) <= bound


def test_a_compression_that_misses_its_bound_is_reported():
    curve = {"basis": "range", "m": 3, "K": 1e12, "fatigue_limit": 110}
    model = {"kind": "history", "load_factor": "load", "curve": curve, "mean_stress": GOODMAN}
    study = rl.Study(
        model=model | {"signal": {"values": noise(60_000)}},
        variables={"load": VARIABLES["load"]},
        analysis={"methods": [], "design_life": 1e3, "max_evaluations": 20_000},
    )
    result = rl.run(study)
    assert result.quantities["compression_error"] > 3e-3
    assert "history-compressed" in codes(result)


def test_a_history_is_counted_once_for_each_residue(monkeypatch):
    calls = []

    def counted(*arguments, **options):
        calls.append(1)
        return count_cycles(*arguments, **options)

    monkeypatch.setattr("reliability.loads.history.counting.count_cycles", counted)
    model = {
        "kind": "history",
        "load_factor": "load",
        "curve": CUBIC,
        "signal": {"values": noise(999)},
    }
    result = run(
        model, {"load": rl.Lognormal(median=1, ln_std=0.1)}, design_life=1e4, target_pf=1e-3
    )
    assert len(calls) == 2  # as stated, and with the residue closed
    life = result.quantities["life"] * np.exp(0.005) ** 3
    assert result.select()[0].beta == near(np.log(life / 1e4) / 0.3, 1e-7)


def test_many_bounds_at_once_give_the_moments_of_each():
    amplitudes = np.random.default_rng(0).integers(1, 50, (300, 1)).astype(float)
    cycles, line = CountedCycles(amplitudes, np.zeros((1, 1)), amplitudes % 3), SNLine(3, 100, 1e6)
    bounds = [0.0, 7.0, 7.5, 49.0]
    *found, unknown = cycles.moment(line, np.array([*bounds, np.nan]))
    assert found == near([cycles.moment(line, bound).item() for bound in bounds], 1e-12)
    assert np.isnan(unknown)


def test_sums_by_strength_are_refined_before_cycles_are_merged(monkeypatch):
    monkeypatch.setattr("reliability.loads.history.compression._STEPS_BY_STRENGTH", (2, 192))
    model = {"kind": "history", "load_factor": "load", "signal": {"values": noise(6000)}}
    study = rl.Study(
        model=model | {"curve": TWO_SLOPES, "mean_stress": GOODMAN}, variables=VARIABLES
    )
    case = prepared(study).case
    assert case.model.load.for_sampling(case.model.materials, case.joint).life.steps == 192
