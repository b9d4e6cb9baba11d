"""`auto` beyond two variables, against closed forms."""

import numpy as np
import pytest
from scipy import special, stats

import reliability as rl
from reliability.methods.design_points import descend
from reliability.methods.rare.mixture import Component, mixture_weights
from reliability.probability.expression import parse
from tests.problems import PROBLEMS, Q, coverage_of_two_planes, normals
from tests.support import amplitudes, combined, near


@pytest.mark.parametrize("name", PROBLEMS)
def test_unlike_problems(name):
    problem = PROBLEMS[name]
    row = problem.solve(seed=1)
    assert row.status == "ok"
    # Four standard errors at the default precision of 1 %, on whichever side is rare.
    assert (row.pf, row.reliability) == near((problem.pf, 1 - problem.pf), 0.04)


def test_intervals_hold_the_truth():
    """The quick form of benchmarks/interval_coverage.py."""
    names = [
        *("plane, 1e-19", "common failure", "two opposite regions"),
        *("parallel of 5", "small island", "ring of design points"),
    ]
    rows = [(PROBLEMS[name].solve(seed=s), PROBLEMS[name].pf) for name in names for s in range(35)]
    assert np.mean([row.pf_low <= pf <= row.pf_high for row, pf in rows]) >= 0.92


def test_intervals_hold_where_a_monotone_model_has_a_faint_second_way_of_failing():
    """The second has under a hundredth of pf, and is seldom hit from the first's design point."""
    assert coverage_of_two_planes(4.3, 5.3, 0.75, seeds=200) >= 0.92


def test_one_sample_gives_a_monotone_curve_through_both_tails():
    variables = rl.Variables({name: rl.Lognormal(median=1, ln_std=1 / 3**0.5) for name in "abc"})
    betas = np.linspace(7, -7, 141)
    rows = rl.failure_probability(lambda a, b, c: a * b * c, variables, design_life=np.exp(-betas))
    assert (np.diff([row.pf for row in rows]) >= 0).all()
    assert [row.pf for row in rows] == near(Q(betas), 0.04)
    assert [row.reliability for row in rows] == near(Q(-betas), 0.04)
    assert len({row.evaluations for row in rows}) == 1


def test_infinite_lives_level_the_curve_off():
    scatter = {name: rl.Lognormal(mean=1, cov=0.3) for name in ("k", "d")}
    variables = amplitudes((70, 10), (60, 10), scatter)
    model = combined({"life_factor": "k"}, critical_damage="d")
    (row,) = rl.failure_probability(model, variables, design_life=1e15)
    assert row.pf == near(Q(0.375 / np.hypot(10 / 240, 10 / 180)), 0.04)  # Eq. 2.12


def test_a_design_that_cannot_fail():
    variables = rl.Variables({name: rl.Uniform(lower=0, upper=1) for name in "abc"})
    (row,) = rl.failure_probability(lambda a, b, c: 3.1 - a - b - c, variables)
    assert (row.status, row.pf, row.beta) == ("no-failures", 0, None)
    assert 0 < row.pf_high < 1e-5
    (row,) = rl.failure_probability(lambda a, b, c: a + b + c - 3.1, variables)
    assert (row.status, row.pf) == ("ok", 1)
    assert 1 - 1e-5 < row.pf_low < 1


def test_unused_variables_cost_nothing():
    (row,) = rl.failure_probability(rl.Margin(margin="5 - x77"), normals(100))
    assert row.pf == near(Q(5), 1e-9)


def test_precision_is_reached_or_the_status_says_so():
    problem = PROBLEMS["parallel of 5"]
    row = problem.solve(precision=0.002)
    assert row.status == "ok"
    assert row.pf == near(problem.pf, 0.008)
    assert row.pf_high / row.pf_low < 1.0085
    starved = problem.solve(precision=1e-4, max_evaluations=200_000)
    assert starved.status == "imprecise"
    assert starved.evaluations <= 200_000


def test_workers_do_not_change_the_answer():
    problem = PROBLEMS["parallel of 5"]
    assert problem.solve(precision=0.002, workers=1) == problem.solve(precision=0.002, workers=3)


def test_an_undefined_region_is_refused_only_if_it_could_matter():
    with pytest.raises(rl.AnalysisError, match="NaN"):
        rl.failure_probability(rl.Margin(margin="9 - x1 - x2 + 0*sqrt(x3 + 5)"), normals(3))
    for margin in ("3 - x1 + 0*x2*sqrt(x3 + 8)", "3 - x1 + 0*sqrt(x3 + 8)"):
        assert rl.failure_probability(rl.Margin(margin=margin), normals(3))[0].pf == near(
            Q(3), 0.04
        )


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda x1: x1 > 3, "real number for each sample"),
        (lambda x1: x1.min(), "real number for each sample"),
        (lambda x7: x7, "'x7' is not a variable"),
        (lambda *x: x[0], "by keyword"),
    ],
)
def test_a_wrong_function_is_refused(function, words):
    with pytest.raises(rl.InputError, match=words):
        rl.failure_probability(function, normals(3))


def test_a_function_may_take_all_variables_and_change_them():
    def margin(**x):
        x["x1"] += x["x2"] + x["x3"]
        return 6 - x["x1"]

    assert rl.failure_probability(margin, normals(3))[0].pf == near(Q(6 / 3**0.5), 0.04)


@pytest.mark.parametrize(
    "name", ["series, unlike scales", "misleading slope", "hidden corner", "no slope at all"]
)
def test_a_python_function_shows_no_branches_and_is_right_too(name):
    problem = PROBLEMS[name]
    margin = parse(problem.margin, problem.variables.means)
    (row,) = rl.failure_probability(lambda **x: margin(x), problem.variables)
    assert (row.status, row.pf) == ("ok", near(problem.pf, 0.04))


def test_the_sobol_points_are_scipys():
    from scipy.stats import qmc

    from reliability.methods.rare.sample import _sobol

    assert (qmc.Sobol(9, scramble=False).random_base2(16) == _sobol().T / 2.0**52).all()


@pytest.mark.parametrize("beta", [0.5, 5.0, 12.0, 30.0])
def test_weights_in_single_precision_equal_the_densities(beta):
    rng = np.random.default_rng(0)
    means = beta * rng.dirichlet(np.ones(4), 3) ** 0.5
    components = [*map(Component, means), Component(np.zeros(4), 2 + beta / 2)]
    u = np.hstack([c.mean[:, None] + c.scale * rng.normal(size=(4, 500)) for c in components])
    u = u[:, np.square(u).sum(axis=0) < 36**2]
    logs = [stats.norm.logpdf(u, c.mean[:, None], c.scale).sum(axis=0) for c in components]
    expected = np.exp(stats.norm.logpdf(u).sum(axis=0) - special.logsumexp(logs, axis=0, b=0.25))
    assert mixture_weights(components, np.full(4, 0.25), u) == near(expected, 3e-5)


@pytest.mark.parametrize("side", [1.0, -1.0])
def test_a_search_that_may_end_inside_finds_the_same_design_points(side):
    """Two ways of failing, with a saddle between them; for -1, two ways of surviving."""

    def margin(u, _):
        return side * (np.log(np.exp(4) + 1) - np.logaddexp(u[0], 1.2 * u[1]))

    starts, labels = np.array([[6.0, 3.4, 1.0], [1.0, 2.9, 5.0]]), np.zeros(3)
    plain, quick = (
        descend(margin, starts, labels, iterations=40, tolerance=1e-5, sides=sides)
        for sides in (None, np.full(3, side))
    )
    assert quick.converged.all()
    assert quick.points == pytest.approx(plain.points, abs=1e-3)
    assert quick.points[0, 0] > 3 > quick.points[0, 2]
