"""FORM, ours and OpenTURNS', and the rest of the adapter."""

import math
import subprocess
import sys

import numpy as np
import openturns as ot
import pytest

import reliability as rl
from reliability.methods.openturns.distributions import joint_distribution
from tests.probability.test_variables import PAIRS
from tests.problems import PROBLEMS, Q, normals
from tests.support import POINT_A, POINT_B, amplitudes, codes, combined, near


def solve(margin, variables, method="form"):
    return rl.failure_probability(rl.Margin(margin=margin), variables, method=method)[0]


@pytest.mark.parametrize("method", ["form", "openturns-form", "openturns-sorm"])
@pytest.mark.parametrize("scale", [1e-12, 1.0, 1e12])
def test_the_index_is_signed_and_free_of_scale(method, scale):
    variables = rl.Variables(
        {"gamma": rl.Lognormal(median=1e12, ln_std=0.4), "s": rl.Lognormal(median=50, ln_std=0.1)}
    )
    for cycles in (1e6, 2e7):
        beta = math.log(1e12 / (cycles * 50**3)) / 0.5
        row = solve(f"{scale}*(gamma - {cycles}*s**3)", variables, method)
        assert row.beta == near(beta, 1e-4)


def test_design_point_and_importance():
    variables = rl.Variables({"r": rl.Normal(mean=40, std=3), "s": rl.Normal(mean=20, std=4)})
    (point,) = solve("r - s", variables).design_points
    assert point.values == near({"r": 32.8, "s": 32.8}, 1e-6)
    assert point.importance == near({"r": 0.36, "s": 0.64}, 1e-5)


def test_importance_of_correlated_variables_does_not_depend_on_their_order():
    (point,) = solve("9 - bending - tension", amplitudes((0, 1), (0, 1), pearson=0.8)).design_points
    assert point.importance == near({"bending": 0.5, "tension": 0.5}, 1e-5)


@pytest.mark.parametrize(
    ("margin", "beta", "points"),
    [
        ("3 - x2 - 0.5*x1**2", math.sqrt(5), 2),  # a saddle at distance 3
        ("min(8 - x1**2 - x2, 6 - x1/5 - x2)", math.sqrt(7.75), 2),
        ("max(3 - x1, 4 - x2)", 5, 1),  # on a kink
        ("2 - min(x1, x2, x3, x4, x5)", math.sqrt(20), 1),
        ("where(x1 + x2 > 4, -1, 1)", math.sqrt(8), 1),  # on a jump
        ("3 - x1*x2", math.sqrt(6), 2),  # no slope at the origin
        ("3 - x2 + 4*x1**2", 3, 1),  # the undamped iteration oscillates
        ("60 - x1", 60, 1),  # pf underflows
        ("x1 - x2", 0, 1),
    ],
)
def test_hard_searches(margin, beta, points):
    row = solve(margin, normals(5))
    assert row.beta == pytest.approx(beta, abs=1e-4)
    assert len(row.design_points) == points


@pytest.mark.parametrize("method", ["form", "openturns-form", "openturns-sorm"])
def test_a_failed_search_says_so(method):
    row = solve("2 + sin(x1) + 0.1*x2*x2", normals(2), method)
    assert (row.status, row.pf) == ("not-converged", None)


@pytest.mark.parametrize(
    ("variables", "lives"), [(POINT_A, [1e7, 3e8, 1e10]), (POINT_B, [1e4, 1e7])]
)
def test_both_forms_agree_on_a_curve(variables, lives):
    ours, theirs = (
        [r.beta for r in rl.failure_probability(combined(), variables, design_life=lives, method=m)]
        for m in ("form", "openturns-form")
    )
    assert ours == near(theirs, 1e-4)


def test_sorm_is_breitungs_formula():
    row = solve("3 - x2 + 0.1*x1**2", normals(2), "openturns-sorm")
    assert row.pf == near(Q(3) / math.sqrt(1 + 3 * 0.2), 1e-3)
    row = solve("x2 - 3 - 0.1*x1**2", normals(2), "openturns-sorm")
    assert row.reliability == near(Q(3) / math.sqrt(1 + 3 * 0.2), 1e-3)


@pytest.mark.parametrize(
    "stated",
    [ours for ours, _ in PAIRS]
    + [family(mean=9, cov=0.3) for family in (rl.Lognormal, rl.Weibull, rl.Gumbel, rl.Gamma)]
    + [rl.Uniform(lower=1, upper=4), rl.Normal(mean=0, std=1, lower=-1)]
    + [rl.Gamma(mean=2, std=1, upper=3), rl.Gumbel(mean=2, std=1, lower=1, upper=3)],
)
def test_openturns_builds_the_same_distribution(stated):
    joint = rl.Variables({"x": stated})._joint
    theirs = joint_distribution(joint)
    for z in (-2.0, 1.0):
        x = float(joint.marginals[0].from_normal(z))
        assert theirs.computeCDF([x]) == near(Q(-z), 1e-6)


@pytest.mark.parametrize(
    "name", ["plane, 1e-19", "two opposite regions", "correlated lognormals", "parallel of 5"]
)
def test_openturns_sampling_reaches_rare_events(name):
    problem = PROBLEMS[name]
    row = problem.solve(method="openturns-sampling")
    assert row.status == "ok"
    assert abs(row.pf - problem.pf) < row.pf_high - row.pf_low < problem.pf


def test_the_global_generator_is_seeded_and_restored():
    ot.RandomGenerator.SetSeed(7)
    expected = ot.RandomGenerator.Generate()
    ot.RandomGenerator.SetSeed(7)
    rows = [
        PROBLEMS["common failure"].solve(method="openturns-sampling", seed=s) for s in (1, 1, 2)
    ]
    assert ot.RandomGenerator.Generate() == expected
    assert rows[0] == rows[1] != rows[2]


@pytest.mark.parametrize("method", ["openturns-form", "openturns-sampling"])
def test_ctrl_c_passes_through_openturns(method):
    calls = []

    def margin(x1):
        calls.append(1)
        if len(calls) > 3:
            raise KeyboardInterrupt
        return 3 - np.exp(x1 / 4)

    with pytest.raises(KeyboardInterrupt):
        rl.failure_probability(margin, normals(1), method=method)


@pytest.mark.parametrize(("margin", "warned"), [("3 - x + 4*y**2", True), ("3 - x - y", False)])
def test_form_is_warned_of_only_where_it_misleads(margin, warned):
    variables = {name: rl.Normal(mean=0, std=1) for name in "xy"}
    result = rl.run(rl.Study(variables=variables, model=rl.Margin(margin=margin)))
    assert ("form-disagrees" in codes(result)) == warned
    assert "sampling-disagrees" not in codes(result)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_a_real_ctrl_c_inside_openturns_does_not_crash():
    script = """
import os, signal, reliability as rl
signal.signal(signal.SIGINT, signal.default_int_handler)
calls = []
def margin(x):
    calls.append(1)
    if len(calls) == 4:
        os.kill(os.getpid(), signal.SIGINT)
    return 3 - x - x**3
try:
    variables = rl.Variables({"x": rl.Normal(mean=0, std=1)})
    rl.failure_probability(margin, variables, method="openturns-form")
except KeyboardInterrupt:
    print("stopped")
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (0, "stopped\n")


def test_openturns_finds_a_design_point_at_a_fatigue_limit_in_few_calls():
    """It lies on a kink, where a method of gradients cannot settle."""
    curve = {"basis": "amplitude", "m": 3, "fatigue_limit": 100, "knee_cycles": 2e6}
    states = [{"amplitude": 50, "cycles": 1}]
    model = rl.Blocks(states=states, load_factor="load", curve=curve | {"life_factor": "k"})
    variables = {name: rl.Lognormal(median=1, ln_std=0.25) for name in ("load", "k")}
    (row,) = rl.failure_probability(model, variables, design_life=1.8e6, method="openturns-form")
    assert row.beta == near(math.hypot(math.log(2), math.log(0.9)) / 0.25, 1e-3)
    assert row.evaluations < 500
