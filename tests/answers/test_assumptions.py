"""The answer under each other usual choice, against closed forms."""

import math
import os
import sys

import numpy as np
import pytest
from scipy import stats

import reliability as rl
from reliability.models.kinds import KINDS
from reliability.report.summary import summary
from reliability.study import alternatives
from reliability.wording import probability
from tests.conftest import ROOT
from tests.problems import Q
from tests.random_studies import flips
from tests.support import WELD, codes, combined, message, near, run, template, weld_variables

QUINTIC = {"basis": "amplitude", "m": 5, "K": 1e17, "log10_std": 0.2}
KNEE = {"basis": "amplitude", "m": 8, "fatigue_limit": 150, "knee_cycles": 2e6}

# Eight synthetic tests.
EIGHT = "range,cycles\n" + "".join(
    f"{stress},{thousands}000\n"
    for stress, *lives in ((200, 210, 390), (160, 360, 810), (125, 1500, 880), (100, 1900, 3400))
    for thousands in lives
)


def one_state(curve, amplitude, mean=0, **keys):
    states = [{"amplitude": amplitude, "mean": mean, "cycles": 1}]
    return {"kind": "blocks", "curve": curve, "states": states} | keys


def row_of(result, code):
    (row,) = (row for row in result.assumptions if row["code"] == code)
    return row


def is_announced(result, code, line, pf, rel=1e-6):
    row, headline = row_of(result, code), " ".join(summary(result))
    assert (row["alternative"], row["pf"], row["matters"]) == (line, near(pf, rel), True)
    assert line in headline and probability(row["pf"]) in headline and " is met." not in headline
    return line in message(result, code)


def test_the_linear_interaction_where_the_means_are_safe():
    variables = {"bending": rl.Normal(mean=120, std=12), "tension": rl.Normal(mean=80, std=8)}
    result = run(combined(), variables, design_life=1e7, target_pf=1e-4)
    pf = Q((1 - 120 / 240 - 80 / 180) / math.hypot(12 / 240, 8 / 180))  # all that leave the region
    assert is_announced(result, "interaction-sensitive", 'interaction = "linear"', pf)


def test_a_limit_under_weibull_ranges():
    curve = {"basis": "range", "m": 3, "K": 1.46e12, "knee_cycles": 5e6}
    model = {"kind": "weibull", "shape": 1, "range_scale": 5.5, "cycles": 1e8, "load_factor": "x"}
    model["curve"] = curve | {"log10_std": 0.2, "design_offset": 2}
    result = run(model, {"x": rl.Lognormal(mean=1, cov=0.1)}, design_life=25, target_pf=1e-4)
    # A one-dimensional integral over the load.
    assert is_announced(result, "limit-under-variable-load", "m2 = 5", 1.821565437e-4)


@pytest.mark.parametrize(
    ("curve", "line"),
    [
        (KNEE | {"log10_std": 0.235}, "limit_scatter = true"),
        (KNEE | {"life_factor": "x"}, "limit_scatter = true"),
        (
            {"basis": "amplitude", "m": 8, "fatigue_limit": 150, "K": "2e6 * 150**8 * x"},
            "knee_cycles = 2.31532e6 in place of fatigue_limit",
        ),
        (
            KNEE | {"knee_cycles": "2e6 * x"},
            'limit_scatter = true, knee_cycles = 2.31532e6, life_factor = "(2e6 * x) / 2.31532e6"',
        ),
    ],
)
def test_a_limit_without_scatter_whichever_number_scatters_the_line(curve, line):
    x = rl.Lognormal(median=1, ln_std=0.235 * math.log(10))
    result = run(one_state(curve, 145), {"x": x}, design_life=1e7, target_pf=1e-6)
    # Where the line's own constant scatters, the stated limit belongs to its mean.
    median = 1 if line == "limit_scatter = true" else math.exp(-(x.ln_std**2) / 2)
    pf = stats.norm.cdf(math.log((145 / 150) ** 8 / median) / x.ln_std)
    assert result.select()[0].pf == 0
    assert is_announced(result, "limit-without-scatter", line, pf, 1e-5)


def test_a_tensile_mean_in_a_history():
    model = {"kind": "history", "residue": "repeat", "signal": {"values": [150, 450, 150]}}
    result = run(model | {"curve": QUINTIC}, design_life=1e5, target_pf=1e-3)
    pf = Q(math.log10(1e17 / (450 * 150) ** 2.5 / 1e5) / 0.2)
    assert is_announced(result, "mean-stress-ignored", 'mean_stress = { rule = "swt" }', pf)


def test_a_standards_curve_allows_for_the_mean():
    curve = {"standard": "DNV-RP-C203", "detail": "D", "log10_std": 0.2}
    result = run(one_state(curve, 40, 150), design_life=1e6)
    assert (result.assumptions, codes(result)) == ((), set())


def test_the_credit_for_a_compressive_mean():
    model = one_state(QUINTIC, 200, -300, mean_stress={"rule": "goodman", "strength": 400})
    result = run(model, design_life=2e5, target_pf=1e-3)
    pf = Q(math.log10(1e17 / 200**5 / 2e5) / 0.2)
    assert is_announced(result, "compressive-credit", 'compressive = "ignore"', pf)


def test_a_fit_to_few_tests_without_reading_them_again(write):
    path = write(EIGHT, "tests.csv")
    model = one_state({"basis": "range", "tests": {"file": path}}, 50)
    study = rl.Study(model=model, analysis={"design_life": 7e5, "target_pf": 1e-3, "methods": []})
    path.unlink()
    # Student's prediction distribution, to four standard errors.
    assert is_announced(
        rl.run(study), "fit-uncertainty", "parameter_uncertainty = true", 0.01438, 0.04
    )


def test_the_gaps_of_a_record():
    time = np.add.outer([0, 3600, 7200], np.arange(600.0)).ravel()
    signal = {"values": np.resize([12, -12], 1800), "time": time}
    curve = {"basis": "range", "m": 3, "K": 1e13, "log10_std": 0.2}
    model = {"kind": "history", "curve": curve, "signal": signal}
    result = run(model, life_unit="years", design_life=25, target_pf=1e-3)
    pf = Q(math.log10(1e13 / 24**3 * 2 / 31557600 / 25) / 0.2)  # a cycle in two seconds
    assert is_announced(result, "record-gaps", 'gaps = "exclude"', pf)


def test_the_residue_of_a_short_signal():
    curve = {"basis": "range", "m": 3, "K": 8e12, "log10_std": 0.15}
    model = {"kind": "history", "curve": curve, "signal": {"values": [0, 100, -100, 0]}}
    result = run(model, design_life=4e5, target_pf=1e-3)
    assert is_announced(
        result, "residue-sensitive", 'residue = "repeat"', Q(math.log10(2.5) / 0.15)
    )


def test_a_rule_that_is_not_the_established_one():
    states = [{"amplitude": a, "cycles": n, "omega": 1} for a, n in ((200, 1), (20, 99))]
    model = {"kind": "blocks", "rule": "effective", "curve": QUINTIC, "states": states}
    result = run(model, design_life=2e5)
    pf = Q(math.log10(1e17 / (200**5 + 99 * 20**5) / 2e5) / 0.2)
    assert is_announced(result, "rule-sensitive", 'rule = "miner"', pf)


@pytest.mark.parametrize(("margin", "family"), [("300 - x", "gumbel"), ("x - 100", "weibull")])
def test_the_worst_tail_is_a_row_and_never_a_warning(margin, family):
    result = run(rl.Margin(margin=margin), {"x": rl.Normal(mean=200, std=20)}, target_pf=1e-6)
    own = run(rl.Margin(margin=margin), {"x": {"distribution": family, "mean": 200, "std": 20}})
    row = row_of(result, "tail-sensitive")
    assert (row["alternative"], row["pf"]) == (f'distribution = "{family}"', own.select()[0].pf)
    assert row["pf"] > 1e-6 and codes(result) == set()
    assert "is met." in summary(result)[1]


def test_a_plain_weld_is_quiet_and_the_table_can_be_turned_off():
    parts = {"model": WELD, "variables": weld_variables()}
    result = rl.run(rl.Study(**parts, analysis={"design_life": 25, "target_pf": 1e-2}))
    assert {warning.severity for warning in result.warnings} == {"note"}
    assert run(**parts, design_life=25, assumptions=False).assumptions == ()


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_study_states_the_safer_choices(kind):
    study = template(kind)
    analysis = study.analysis.model_copy(update={"methods": (), "sensitivity": False})
    result = rl.run(study.model_copy(update={"analysis": analysis}))
    assert [warning.code for warning in result.warnings if warning.severity != "note"] == []
    assert {row["code"] for row in result.assumptions} <= {"tail-sensitive"}


def test_with_points_the_alternative_finds_its_own_worst(write):
    table = "point,states[1].amplitude,states[1].mean\nplain,160,0\npreloaded,150,300\n"
    study = rl.Study(
        model=one_state(QUINTIC, 100),
        analysis={"design_life": 1e5, "target_pf": 1e-3, "methods": []},
        points={"file": write(table, "points.csv"), "cross_check": 1},
    )
    result = rl.run(study)
    assert (result.points[0]["point"], result.assumptions[0]["point"]) == ("plain", "preloaded")
    pf = Q(math.log10(1e17 / (450 * 150) ** 2.5 / 1e5) / 0.2)
    assert is_announced(result, "mean-stress-ignored", 'mean_stress = { rule = "swt" }', pf)


def test_an_alternative_without_an_answer_is_a_warning(monkeypatch):
    def fail(*_):
        raise rl.AnalysisError("no luck")

    monkeypatch.setattr("reliability.study.variations.yearly.judged", fail)
    result = run(one_state(QUINTIC, 100, 50), design_life=1e5, target_pf=1e-3)
    assert "could not be answered: no luck" in message(result, "mean-stress-ignored")
    assert "read the warnings" in summary(result)[1]


@pytest.mark.parametrize("kind", [name for name in KINDS if name != "expression"])
def test_no_verdict_of_a_random_study_flips_unannounced(kind):
    """A load without spread leaves one variable, which is quick."""
    found = [each for seed in range(4) for each in flips(kind, seed, load_cov=0)]
    assert found
    assert [key for key, is_said in found if not is_said] == []


@pytest.mark.parametrize(
    ("kind", "seed"), [("blocks", 37), ("blocks", 1423), ("blocks", 1645), ("history", 1204)]
)
def test_an_effective_mean_may_be_tensile_where_no_cycles_mean_is(kind, seed):
    assert {is_said for _, is_said in flips(kind, seed, load_cov=0)} == {True}


def test_the_worst_tail_is_found_in_a_way_of_failing_that_form_passes_by():
    variables = {
        "bolt": rl.Lognormal(mean=200, cov=0.15),
        "plate": rl.Normal(mean=115, std=3),
    }
    model = {"kind": "expression", "margin": "min(bolt - 100, plate - 100)"}
    (row,) = rl.run(
        rl.Study(variables=variables, model=model, analysis={"methods": []})
    ).assumptions
    assert (row["alternative"], row["where"]) == ('distribution = "weibull"', "variables.bolt")
    other = variables | {"bolt": rl.Weibull(mean=200, cov=0.15)}
    assert row["pf"] == near(rl.run(rl.Study(variables=other, model=model)).estimates[0].pf, 1e-5)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.parametrize("fork_dies", [False, True])
def test_alternatives_that_a_fork_answers_are_the_same(monkeypatch, fork_dies):
    study = rl.load_study(ROOT / "studies" / "kolenda-1997-periodic.toml")
    quick = study.analysis.model_copy(update={"methods": []})
    study, parent, here = study.model_copy(update={"analysis": quick}), os.getpid(), []
    expected, answer = rl.run(study, workers=1), alternatives._worst_under

    def watched(*arguments):
        if fork_dies and os.getpid() != parent:
            os._exit(1)
        here.append(arguments[0].code)
        return answer(*arguments)

    monkeypatch.setattr(alternatives, "can_fork", lambda: True)  # the test runner has threads
    monkeypatch.setattr(alternatives, "_worst_under", watched)
    assert rl.run(study, workers=2).to_json() == expected.to_json()
    assert ("limit-under-variable-load" in here) == fork_dies


def test_the_worst_tail_is_never_milder_than_the_stated_one():
    # FORM ranks the normal and the Weibull family above the lognormal here, and is wrong.
    study = rl.load_study(ROOT / "studies" / "ship-deck.toml")
    quick = study.analysis.model_copy(update={"methods": []})
    result = rl.run(study.model_copy(update={"analysis": quick}))
    assert result.assumptions[-1]["pf"] >= result.select()[-1].pf
