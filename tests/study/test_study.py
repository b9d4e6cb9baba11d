from dataclasses import replace

import pytest

import reliability as rl
from reliability.answers.cross_checks import cross_check
from reliability.methods.registry import METHODS
from tests.support import POINT_B_TOML, message, study_of


def test_the_resolved_study_repeats_the_run():
    result = rl.run(study_of(POINT_B_TOML, design_life={"from": 1e4, "to": 1e6, "points": 3}))
    assert result.study["analysis"]["design_life"] == [1e4, 1e5, 1e6]
    assert rl.run(rl.Study(**result.study)).to_dict() == result.to_dict()


def test_default_lives_show_the_curve():
    rows = rl.run(study_of(POINT_B_TOML, design_life=None, methods=[])).select(limit_state="life")
    assert rows[0].pf < 1e-4 and rows[-1].pf > 0.98


def test_a_study_without_variables_gives_quantities_alone():
    text = "[model]" + POINT_B_TOML.split("[model]")[1]
    result = rl.run(study_of(text, ('= "bending"', "= 300"), ('= "tension"', "= 0")))
    assert result.estimates == ()
    assert result.quantities["life"] == pytest.approx(1.2e6 * 0.8**11)


def test_a_failing_method_is_a_row_and_the_others_run(monkeypatch):
    def fail(*_):
        raise rl.AnalysisError("no luck")

    monkeypatch.setitem(METHODS, "form", replace(METHODS["form"], run=fail))
    result = rl.run(study_of(POINT_B_TOML, methods=["form", "fosm", "FOSM", "auto"]))
    assert {(row.status, row.note) for row in result.select(method="form")} == {
        ("not-converged", "no luck")
    }
    assert len(result.select(method="fosm")) == len(result.select()) == 3


def test_an_answer_that_crude_sampling_refutes_is_not_ok():
    result = rl.run(study_of(POINT_B_TOML, methods=["monte-carlo"], design_life=1e6))
    (right,), crude = (result.select(limit_state="life", method=m) for m in ("auto", "monte-carlo"))
    wrong = replace(right, pf=0.01, pf_low=0.0099, pf_high=0.0101)
    rows, warnings = cross_check([wrong], [crude], "cycles", pytest.fail)
    assert (rows[0].status, rows[1].verdict) == ("imprecise", "too-high")
    assert [warning.code for warning in warnings] == ["imprecise", "sampling-disagrees"]


def test_idle_variables_and_strong_truncation_are_pointed_out():
    idle = 'idle = { distribution = "normal", mean = 0, std = 1, lower = 0 }\n[model]'
    result = rl.run(study_of(POINT_B_TOML, ("[model]", idle)))
    assert "idle" in message(result, "unused-variable")
    assert "mean of 0.7979" in message(result, "truncation-moves-moments")  # sqrt(2 / pi)


def test_a_changed_copy_never_runs_the_old_numbers():
    study = study_of(POINT_B_TOML, design_life=1e6)
    lighter = study.variables["tension"].model_copy(update={"mean": 140})
    changed = study.model_copy(update={"variables": study.variables | {"tension": lighter}})
    assert changed != study == study_of(POINT_B_TOML, design_life=1e6)
    assert rl.run(changed).quantities["resultant_amplitude"] == 290
    with pytest.raises(rl.InputError, match="std"):
        lighter.model_copy(update={"std": -1})
    study.variables["tension"] = lighter
    with pytest.raises(rl.InputError, match="changed in place"):
        rl.run(study)
