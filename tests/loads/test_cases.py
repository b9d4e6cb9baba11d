"""A mix of loads in a year."""

import math
import re
import sys

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import reliability as rl
from reliability.fatigue.rainflow import count_cycles
from reliability.loads.cases.joined_sums import JoinedSums
from reliability.loads.cases.pooling import SplitCycles
from reliability.loads.kinds import SINGLE_LOADS
from reliability.study.study import prepared
from tests.support import (
    CUBIC,
    PSD,
    TWO_SLOPES,
    codes,
    message,
    near,
    quantities,
    run,
    spectral,
    template,
)

YEAR = 31557600
PUMP = {"name": "pump", "kind": "blocks", "duration": 100, "states": [{"range": 40, "cycles": 5}]}
WAVES = {
    "name": "waves",
    "kind": "weibull",
    "shape": 1,
    "range_scale": 8,
    "cycles": 10,
    "duration": 60,
}
START = {"name": "start", "kind": "history", "signal": {"values": [0, 90, 0]}}
WIND = {"distribution": "weibull", "shape": 2, "scale": 10}
# The damage of each in a year of its own on the cubic curve, and of one start.
OF_PUMP, OF_WAVES = YEAR / 100 * 5 * 20**3 / 1e12, YEAR / 60 * 10 * 4**3 * 6 / 1e12
OF_START = 45**3 / 1e12


def cases(*listed, curve=CUBIC, **keys):
    return {"kind": "cases", "curve": curve, "cases": list(listed)} | keys


def by_case(result):
    return {row["case"]: row["damage_per_year"] for row in result.damage_by_case}


def test_shares_events_and_own_factors_add_up():
    listed = (
        PUMP | {"share": 0.2, "load_factor": 1.5},
        WAVES | {"share": 0.7},
        START | {"per_year": 300},
    )
    result = run(cases(*listed, load_factor=2))
    expected = {"pump": 0.2 * 27 * OF_PUMP, "waves": 0.7 * 8 * OF_WAVES, "start": 2400 * OF_START}
    total = sum(expected.values())
    assert by_case(result) == near(expected, 1e-12)
    assert (result.life_unit, result.quantities["life"]) == ("years", near(1 / total, 1e-12))
    assert result.quantities["equivalent_range"] == near(2 * (total * 1e6) ** (1 / 3), 1e-12)
    assert "The other 10 % count as unloaded" in message(result, "unloaded-time")


@pytest.mark.parametrize("kind", SINGLE_LOADS)
def test_a_load_that_has_all_the_time_is_that_load(kind):
    study = template(kind)
    keys = study.model.model_dump(exclude_none=True, exclude={"pulsating_limit", "critical_damage"})
    keys |= {"duration": 1e7} if kind == "blocks" else {}
    means = {
        name: rl.Normal(mean=x, std=0) for name, x in rl.Variables(study.variables).means.items()
    }
    alone = run(keys, means, life_unit="years", design_life=1, assumptions=False)
    shared = {key: keys.pop(key) for key in ("curve", "mean_stress") if key in keys}
    mixed = run(
        cases(keys | {"name": "a", "share": 1}, **shared), means, design_life=1, assumptions=False
    )
    assert mixed.quantities["life"] == near(alone.quantities["life"], 1e-9)


@pytest.mark.parametrize(
    ("climate", "law"),
    [
        (WIND, stats.weibull_min(2, scale=10)),
        (
            {"distribution": "weibull", "shape": 2, "mean": 5 * math.sqrt(math.pi)},
            stats.weibull_min(2, scale=10),
        ),
        ({"distribution": "weibull", "mean": 7, "cov": 1}, stats.expon(scale=7)),
        ({"distribution": "rayleigh", "scale": 6}, stats.rayleigh(scale=6)),
        ({"distribution": "rayleigh", "mean": math.sqrt(18 * math.pi)}, stats.rayleigh(scale=6)),
        ({"distribution": "exponential", "rate": 0.2}, stats.expon(scale=5)),
        ({"distribution": "normal", "mean": 9, "std": 3}, stats.norm(9, 3)),
        ({"distribution": "lognormal", "median": 8, "ln_std": 0.5}, stats.lognorm(0.5, scale=8)),
        (
            {"distribution": "lognormal", "mean": 8, "std": 8},
            stats.lognorm(math.log(2) ** 0.5, scale=8 / 2**0.5),
        ),
        ({"distribution": "gamma", "mean": 8, "cov": 0.5}, stats.gamma(4, scale=2)),
        ({"distribution": "gumbel", "location": 8, "scale": 2}, stats.gumbel_r(8, 2)),
        ({"distribution": "uniform", "lower": 5, "upper": 25}, stats.uniform(5, 20)),
    ],
)
def test_a_bin_has_its_probability_under_the_climate(climate, law):
    listed = (
        PUMP | {"bin": [4, 12]},
        WAVES | {"bin": [4, 12]},
        PUMP | {"name": "gale", "bin": [12, math.inf]},
    )
    half = (law.cdf(12) - law.cdf(4)) / 2
    expected = {"pump": half * OF_PUMP, "waves": half * OF_WAVES, "gale": law.sf(12) * OF_PUMP}
    assert by_case(run(cases(*listed, climate=climate))) == near(expected, 1e-6)


def test_a_random_climate_has_its_probability_and_sensitivity(tmp_path):
    model = cases(PUMP | {"bin": [15, math.inf]}, climate=WIND | {"scale": "wind"})
    result = run(model, {"wind": rl.Normal(mean=10, std=1)}, design_life=300, sensitivity=True)
    critical = 15 / math.sqrt(math.log(300 * OF_PUMP))
    assert result.select()[0].beta == near(critical - 10, 1e-6)
    assert {r["parameter"]: r["d_beta"] for r in result.sensitivities}["mean"] == near(-1, 1e-3)
    assert "89.5 % below 15" in message(result, "climate-not-covered")
    (tmp_path / "result.json").write_text(result.to_json())
    assert (
        rl.Study(**rl.load_result(tmp_path / "result.json").study).model.cases[0].bin[1] == math.inf
    )


def test_time_that_is_counted_twice_is_said():
    model = cases(PUMP | {"bin": [0, math.inf]}, WAVES | {"share": 0.3}, climate=WIND)
    assert codes(run(model)) == {"cases-overlap"}


def test_a_case_that_never_occurs_is_no_peak_and_no_static_failure():
    never = START | {"per_year": 0, "signal": {"values": [900, 2000]}}
    curve, rule = CUBIC | {"fatigue_limit": 30}, {"rule": "goodman", "strength": 500}
    assert (
        quantities(cases(PUMP | {"share": 1}, never, curve=curve, mean_stress=rule))["life"]
        == math.inf
    )
    with pytest.raises(rl.InputError, match=r"cases\[2\]: a mean stress of 1450"):
        run(cases(PUMP | {"share": 1}, never | {"per_year": 1}, mean_stress=rule))


def test_the_choices_of_a_case_are_tested_and_its_numbers_can_be_swept():
    start = START | {"per_year": 1e5, "signal": {"values": [0, 90, -90, 0]}}
    study = rl.Study(
        variables={"k": rl.Lognormal(median=1, ln_std=0.5)},
        model=cases(PUMP | {"share": 0}, start, curve=CUBIC | {"life_factor": "k"}),
        analysis={"design_life": 5, "methods": []},
        sweeps=[{"input": "cases[2].per_year", "values": [1e5, 2e5]}],
    )
    result = rl.run(study)
    (row,) = (row for row in result.assumptions if row["code"] == "residue-sensitive")
    assert (row["where"], row["beta"]) == (
        "model.cases[2]",
        near(2 * math.log(1e12 / 5e5 / 90**3), 1e-6),
    )
    assert result.sweep[0]["beta"] - result.sweep[1]["beta"] == near(2 * math.log(2), 1e-6)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (cases(PUMP | {"share": 0.7}, WAVES | {"share": 0.7}), "the shares add up to 1.4"),
        (cases(PUMP), "cases[1]: give share or per_year or bin"),
        (cases(PUMP | {"share": 1, "per_year": 2}), "either share or per_year"),
        (cases(PUMP | {"share": 0.1}, PUMP | {"share": 0.1}), "'pump' is used twice"),
        (cases(PUMP | {"share": 1, "name": None}), "cases[1].name: missing"),
        (cases(START | {"share": 1}), "cases[1].share: a part of the time needs the length"),
        (cases(PUMP | {"share": 1, "curve": CUBIC}), "cases[1].curve: all cases share it"),
        (cases(PUMP | {"share": 1, "critical_damage": 0.5}), "critical_damage: all cases share"),
        (cases(PUMP | {"share": 1, "rule": "effective"}), "cases[1].rule: the effective"),
        (cases(PUMP | {"share": 1}, curve=None), "model.curve: missing"),
        (cases(PUMP | {"bin": [1, 2]}), "climate: missing"),
        (cases(PUMP | {"share": 1}, climate=WIND), "no case has a bin"),
        (cases(PUMP | {"bin": [2, 1]}, climate=WIND), "low below high"),
        (cases(PUMP | {"bin": [1, 3]}, WAVES | {"bin": [2, 4]}, climate=WIND), "overlap"),
        (cases(PUMP | {"bin": [1, 3]}, climate=WIND | {"std": 1}), "a weibull climate takes"),
        (cases(spectral(PSD, None, name="a", per_year=3)), "no repeats to count"),
        (cases(START | {"per_year": 1, "rule": "running-mean"}), 'Write memory = "block"'),
        (
            PUMP | {"name": None, "share": 0.5, "curve": CUBIC},
            "model.share: only a load in the list",
        ),
    ],
)
def test_bad_cases_are_refused(model, words):
    with pytest.raises(rl.InputError, match=re.escape(words)):
        rl.Study(model=model)


def write_signals(folder, count, samples):
    rng = np.random.default_rng(1)
    signals = [rng.normal(20 * i, 20 + 5 * i, samples).round(3) for i in range(count)]
    (folder / "runs").mkdir()
    for index, signal in enumerate(signals):
        lines = (f"{0.5 * step},{1e3 * stress:.0f}" for step, stress in enumerate(signal))
        (folder / "runs" / f"{index}.csv").write_text("time [s],stress [kPa]\n" + "\n".join(lines))
    return signals


def table_model(folder, text, **keys):
    (folder / "runs" / "all.csv").write_text(text)
    table = {"file": folder / "runs" / "all.csv", "signal": {"column": "stress"}}
    return {"kind": "cases", "curve": CUBIC, "cases": table} | keys


def test_a_table_may_mix_bins_shares_and_events(tmp_path):
    signals = write_signals(tmp_path, 4, 50)
    text = (
        "file,name,share [%],per_year,bin_low,bin_high,load_factor\n0.csv,,,,8,inf,\n"
        "1.csv,,,,8,inf,2\n2.csv,idle,10,,,,\n3.csv,trip,,40,,,\n"
    )
    once = [sum(n * (r / 2) ** 3 for r, n in rainflow.count_cycles(s)) / 1e12 for s in signals]
    repeats = YEAR / 24.5 * np.array([math.exp(-0.64) / 2, 8 * math.exp(-0.64) / 2, 0.1])
    expected = dict(
        zip(["0.csv", "1.csv", "idle", "trip"], [*repeats, 40] * np.array(once), strict=True)
    )
    result = run(table_model(tmp_path, text, climate=WIND))
    assert by_case(result) == near(expected, 1e-9)
    assert len({row["sha256"] for row in result.files}) == 5


@pytest.mark.parametrize("residue", ["half", "repeat"])
@pytest.mark.parametrize("rule", [None, {"rule": "goodman", "strength": 600}, {"rule": "swt"}])
def test_pooled_signals_do_the_damage_of_the_same_list(tmp_path, residue, rule, monkeypatch):
    monkeypatch.setattr("reliability.loads.cases.pooling._MOST_PENDING", 3000)
    signals = write_signals(tmp_path, 3, 6000)
    keys = {"mean_stress": rule, "curve": TWO_SLOPES}
    model = table_model(tmp_path, "file,per_year\n0.csv,3\n1.csv,2\n2.csv,1\n", **keys)
    model["cases"]["residue"] = residue
    listed = [
        START | {"name": f"{i}.csv", "per_year": 3 - i, "signal": {"values": s}, "residue": residue}
        for i, s in enumerate(signals)
    ]
    pooled, exact = run(model), run(cases(*listed, **keys))
    # The manual's bounds, for the whole and for a signal's part.
    assert pooled.quantities["life"] == near(exact.quantities["life"], 1e-3)
    assert by_case(pooled) == near(by_case(exact), 1e-2)


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=40))
def test_the_residue_alone_gives_the_repeated_count(points):
    signal = np.array(points, dtype=float)
    found, whole = (
        SplitCycles.of(signal).with_residue("repeat"),
        count_cycles(signal, residue="repeat"),
    )
    for power in (1, 3):
        assert found.counts @ found.stress_range**power == whole.counts @ whole.stress_range**power


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "file,share\n0.csv,0.5\n9.csv,0.5\n",
            "line 3 of the table: .*9.csv: there is no such file",
        ),
        ("file,share\n0.csv,60\n1.csv,40\n", "add up to 100"),
        ("file,share,per_year\n0.csv,0.5,1\n1.csv,0.5,1\n", "line 2: give one of share"),
        ("file,share\n0.csv,0.5\n1.csv,\n", "line 3"),
        ("file,share\n0.csv,\n1.csv,0.5\n0.csv,0.5\n", "line 2"),
        ("file,share\n0.csv,0.5\n1.csv,-1\n", "line 3, column 'share': it must not be negative"),
        ("file,bin_low,bin_high\n0.csv,4,2\n", "bin_low below bin_high"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, words):
    write_signals(tmp_path, 2, 9)
    with pytest.raises(rl.InputError, match=words):
        rl.Study(model=table_model(tmp_path, text))


def test_a_column_that_looks_as_if_it_counts_is_pointed_out(tmp_path):
    write_signals(tmp_path, 1, 9)
    result = run(table_model(tmp_path, "file,per_year,seed,factor\n0.csv,1,7,1.35\n"))
    assert [w.message for w in result.warnings if "seed" in w.message] == []
    assert "column 'factor' is not used" in message(result, "check-file")


@pytest.mark.parametrize("curve", [CUBIC, TWO_SLOPES, TWO_SLOPES | {"cutoff": 30}])
def test_joined_sums_do_the_damage_of_every_cycle(tmp_path, curve):
    write_signals(tmp_path, 3, 300)
    text = "file,bin_low,bin_high\n0.csv,0,5\n1.csv,5,9\n2.csv,9,inf\n"
    climate = {"distribution": "rayleigh", "mean": "wind"}
    model = table_model(tmp_path, text, climate=climate, curve=curve, load_factor="error")
    variables = {"wind": rl.Lognormal(mean=7, cov=0.2), "error": rl.Lognormal(mean=1, cov=1)}
    case = prepared(rl.Study(variables=variables, model=model)).case
    load, materials = case.model.load, case.model.materials
    quick = load.for_sampling(materials, case.joint).life
    assert isinstance(quick, JoinedSums)
    sampled = rl.Variables(variables).sample(200)
    for values in (sampled, case.joint.means, sampled | {"wind": 7.0}, sampled | {"error": 1.0}):
        found, exact = (each.damage(materials, values).actual for each in (quick, load))
        assert np.ravel(found) == near(np.ravel(exact), 1e-9)  # the order of the sums
    assert np.isnan(quick.damage(materials, {"wind": 7.0, "error": math.nan}).per_repeat)


def test_files_that_forks_count_give_the_same_result_and_the_same_error(tmp_path, monkeypatch):
    write_signals(tmp_path, 6, 50)
    model = table_model(tmp_path, "file,per_year\n" + "".join(f"{i}.csv,2\n" for i in range(6)))
    by_threads = run(model)
    monkeypatch.setattr("reliability.loads.cases.signals._FILES_FOR_FORKS", 2)
    monkeypatch.setattr("reliability.loads.cases.signals._FILES_BEFORE_FORKING", 1)
    for module in ("forking", "loads.cases.signals"):  # the test runner has threads of its own
        monkeypatch.setattr(f"reliability.{module}.can_fork", lambda: sys.platform == "linux")
    assert run(model).to_json() == by_threads.to_json()
    (tmp_path / "runs" / "4.csv").write_text("time,stress\n0,1\n1,\n2,3\n")
    with pytest.raises(rl.InputError, match=r"line 6 of the table.*4\.csv.*line 3"):
        run(model)


@pytest.mark.parametrize("mean", [0, 40])
def test_a_case_without_a_largest_cycle_under_a_rule_without_a_closed_form(mean):
    load = {"kind": "spectral", "components": {"xx": {"psd": PSD, "mean": mean}}}
    rule = {"rule": "swt"}
    result = run(cases(load | {"name": "wind", "share": 1}, mean_stress=rule))
    seconds = quantities(load | {"curve": CUBIC, "mean_stress": rule})["life"]
    found = result.quantities
    assert found["damage_per_year"] == near(YEAR / seconds, 1e-6)
    assert result.pictures["exceedance"]["per_year"][0] == near(found["cycles_per_year"], 1e-4)
