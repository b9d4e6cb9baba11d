"""A long run of crude sampling is compiled, and counts exactly what numpy would."""

import sys
from collections import Counter

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import reliability as rl
from reliability import compiled
from reliability.methods import crude_sample
from reliability.methods.crude_sample import CrudeSample
from reliability.methods.fused import drawing
from reliability.methods.fused.program import program_of
from reliability.probability.expression import parse
from tests.support import CUBIC, POINT_B, combined

pytest.importorskip("numba")

ODD = [0.0, -0.0, 1.0, -1.0, 2.5, -1e300, 1e-300, np.inf, -np.inf, np.nan]
FORMS = (
    *("({} + {})", "({} - {})", "({} * {})", "({} / {})", "({} ** {})", "min({}, {})"),
    *("max({}, {})", "({} < {})", "({} >= {})", "({} == {})", "({} != {})", "({} <= {} > {})"),
    *("where({}, {}, {})", "sqrt({})", "exp({})", "log({})", "abs({})", "(-{})", "sin({})"),
)
FORMULAS = st.recursive(
    st.sampled_from(["a", "b", "2", "0"]),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner, inner),
    max_leaves=25,
)


@given(FORMULAS)
@example("(a * b + a * b) * (b * b * a + (a * a + 2 * b))")  # products used once, and twice
def test_a_program_gives_the_values_of_any_expression(text):
    formula, points = parse(f"{text} * a", "ab"), np.reshape(np.meshgrid(ODD, ODD), (2, -1))
    points = np.hstack([points, np.random.default_rng(0).normal(size=(2, 500))])
    with np.errstate(all="ignore"):
        program = program_of(lambda x: [formula({"a": x[0], "b": x[1]})], 2, 700)
        memory = program.memory()
        program.rows_of(memory)[:2, :600] = points
        expected = formula({"a": points[0], "b": points[1]})
        found = program.run(memory, 600)[0]
    # The least of two zeros may have either sign, and so may its inverse.
    decided = slice(100 if "min" in text or "max" in text else 0, None)
    np.testing.assert_array_equal(found[decided], expected[decided])


@pytest.mark.parametrize(
    "function",
    [np.sum, np.sort, len, lambda x: x[::-1], lambda x: x if x > 0 else -x, lambda x: ~(x > 0)],
)
def test_work_across_samples_is_not_recorded(function):
    with pytest.raises(TypeError):
        program_of(lambda x: [function(x[0])], 1, 16)


@given(st.lists(st.floats(-50, 50), min_size=1, max_size=30))
def test_binned_counts_are_exact_at_and_beside_each_threshold(listed):
    thresholds = np.sort(listed)
    beside = [np.nextafter(thresholds, side) for side in (-np.inf, np.inf)]
    outcome = np.concatenate([thresholds, *beside, [-np.inf, np.inf, 1e308]])
    counts = drawing.BinnedCounter(thresholds)(outcome)
    assert counts.tolist() == [(outcome < each).sum() for each in thresholds]


THREE = dict.fromkeys(("bending", "tension"), rl.Normal(mean=150, std=15))
THREE |= {"k": rl.Lognormal(mean=1, cov=0.4)}
BLOCKS = {"kind": "blocks", "curve": CUBIC, "states": [{"amplitude": "bending", "cycles": 1}]}


def sampled(monkeypatch, model, variables, *, is_long, correlations=(), **options):
    """The rows of Monte Carlo, and the sample behind them."""
    samples, run = [], CrudeSample.run
    with monkeypatch.context() as patch:
        patch.setattr(crude_sample, "_WORTH_COMPILING", 0 if is_long else 10**15)
        patch.setattr(CrudeSample, "run", lambda *a: samples.append(a[0]) or run(*a))
        analysis = {"methods": ["monte-carlo"], "samples": 600_001, "assumptions": False}
        analysis["design_life"] = np.geomspace(1e5, 1e8, 12)
        study = rl.Study(
            variables=variables, correlations=correlations, model=model, analysis=analysis
        )
        return rl.run(study, **options).select(method="monte-carlo"), samples


@pytest.mark.parametrize(
    ("model", "variables", "correlations", "has_program"),
    [
        (combined(), POINT_B, (), True),
        (combined(critical_damage="k"), THREE, [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]], True),
        (BLOCKS, POINT_B, (), False),
    ],
)
def test_compiled_and_plain_runs_count_alike(
    monkeypatch, model, variables, correlations, has_program
):
    keys = {"correlations": correlations}
    plain, _ = sampled(monkeypatch, model, variables, is_long=False, workers=1, **keys)
    quick, samples = sampled(monkeypatch, model, variables, is_long=True, workers=2, **keys)
    assert quick == plain
    assert any(0 < row.pf < 1 for row in quick)
    assert samples[0].is_compiled
    assert bool(samples[0].program) == has_program


def test_both_limit_states_count_one_sample(monkeypatch):
    rows, samples = sampled(monkeypatch, combined(), POINT_B, is_long=False)
    assert [len(each.functions) for each in samples] == [2, 1]  # the second is for Eq. 3.4
    alone = rl.failure_probability(
        combined(),
        POINT_B,
        design_life=np.geomspace(1e5, 1e8, 12),
        method="monte-carlo",
        samples=600_001,
    )
    assert [row.pf for row in rows if row.limit_state == "life"] == [row.pf for row in alone]


def test_short_runs_together_repay_the_compiler(monkeypatch):
    monkeypatch.setattr(compiled, "_work_seen", Counter())
    monkeypatch.delitem(sys.modules, "numba")
    assert [compiled.is_worth_compiling("runs", 40, 100) for _ in range(3)] == [False, False, True]
    assert not compiled.is_worth_compiling("other work", 40, 100)


def test_a_compiler_that_fails_costs_only_time(monkeypatch):
    expected, _ = sampled(monkeypatch, combined(), POINT_B, is_long=False)
    monkeypatch.setattr(drawing, "compiled", lambda function: 1 / 0)
    monkeypatch.setattr(crude_sample, "loops_work", drawing.loops_work.__wrapped__)
    rows, samples = sampled(monkeypatch, combined(), POINT_B, is_long=True)
    assert rows == expected
    assert not samples[0].is_compiled


def test_a_compiled_run_names_a_point_that_is_undefined(monkeypatch):
    monkeypatch.setattr(crude_sample, "_WORTH_COMPILING", 0)
    with pytest.raises(rl.AnalysisError, match=r"NaN.*bending = (10\d|\d\d)\."):
        rl.failure_probability(
            lambda bending: np.sqrt(bending - 110), POINT_B, method="monte-carlo"
        )
