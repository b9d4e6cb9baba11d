"""Each safeguard of the sampler: a check that holds with it, and fails once it is switched off."""

import numpy as np
import pytest
from scipy import stats

import reliability as rl
from reliability.methods.rare import batch, estimates, explore, fitting, method, proposal, sample
from reliability.methods.rare.mixture import Component
from reliability.methods.settings import Settings
from reliability.methods.space import Space
from reliability.probability.batch import JointBatch
from reliability.probability.expression import parse
from reliability.probability.limit_state import LimitState, Response
from tests.problems import PROBLEMS, Problem, Q, joined, normals
from tests.support import near


def solve(problem, *, as_function=False, **options):
    """As a Python function, a margin shows no branches."""
    margin = parse(problem.margin, problem.variables.means)
    model = (lambda **x: margin(x)) if as_function else rl.Margin(margin=problem.margin)
    options = {"seed": 1, "max_evaluations": 3_000_000} | options
    return rl.failure_probability(model, problem.variables, **options)[0]


def is_right(problem, seeds=(1,), **options):
    def check():
        rows = (solve(problem, seed=seed, **options) for seed in seeds)
        # Four standard errors.
        return all(row.status == "ok" and row.pf == near(problem.pf, 0.04) for row in rows)

    return check


def space_of(margin, count):
    variables = normals(count)
    expression = parse(margin, variables.means)
    state = LimitState("margin", lambda x: Response(expression(x)), expression.names)
    return Space.of(state, variables._joint), variables._joint


def mixture_for(margin, count):
    space, joint = space_of(margin, count)
    rng = np.random.default_rng(0)
    regions = explore.explore(space, rng, 2, 4096).regions
    mixture, _ = proposal.build_proposal(space, regions, rng, first=True)
    return sample.Sampler(space.limit_state, joint, mixture, 0, 0)


HIDDEN_CORNER = PROBLEMS["parallel of 8 behind a plane"]
CENTRE = Problem(
    f"where({joined('x{i}**2', 1, 30)} < 4, -1, 1)", normals(30), stats.chi2.cdf(4, 30)
)
SPECK = Problem(
    "where((x1 - 1)**2 + x2**2 + x3**2 < 0.02**2, -1, 1)",
    normals(3),
    stats.ncx2.cdf(0.02**2, 3, 1),
)


def a_known_part_that_the_mixture_misses_is_admitted():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(proposal, "MOST_LOCAL_FITS", 0)
        row = solve(HIDDEN_CORNER, as_function=True, max_evaluations=1_500_000)
    assert row.pf < 0.7 * HIDDEN_CORNER.pf
    return row.status == "imprecise"


def a_far_point_in_two_parts_leads_to_the_uncovered_one():
    space, _ = space_of("5 - max(x1, x2)", 2)
    known, far = np.array([[5.1], [0.0]]), np.array([[7.0], [9.0]])
    region = explore.RareRegion(0, 1.0, 0.0, np.log(2 * Q(5)), known, far[:, :0], far, [])
    builder = proposal.ProposalBuilder(space, [region], np.random.default_rng(0))
    builder.add([Component(np.array([5.0, 0.0]))])
    builder.follow_candidates(recentre=False)
    return (builder.regions[0].outliers[1] > 5).any()


def no_weight_is_above_twenty():
    u = np.random.default_rng(0).normal(size=(3, 1000))
    return mixture_for("5 - x1 + 0*x2*x3", 3).weights(u).max() < 20


def the_other_tail_is_still_sampled():
    sampler = mixture_for("5 - x1 + 0*x2*x3", 3)
    return np.count_nonzero(sampler.points(0)[0] < -4) > 15


def a_thin_fit_keeps_a_unit_component():
    points = np.random.default_rng(0).normal(size=(3, 500)) * [[1], [1], [0.01]] + 2
    return any(component.is_unit for component in fitting.fit_components(points))


def replicates_that_agree_by_chance_are_not_precise():
    """One hit of the same weight in each replicate."""
    return sample.coefficient_of_variation(np.ones((32, 1)), np.ones(1))[0] >= 1 / 32


def a_region_that_was_seen_but_not_sampled_has_no_bound():
    seen = explore.Exploration(np.ones(1), np.array([True]), [], 10**6)
    return estimates.unseen_bounds(seen)[0] == 1


def an_undefined_region_is_refused():
    try:
        solve(Problem("9 - x1 - x2 + 0*sqrt(x3 + 5)", normals(3), 0))
    except rl.AnalysisError:
        return True
    return False


def batch_is_right_or_says_so(margin, count, pf):
    def check():
        space, joint = space_of(margin, count)
        found = batch.sample_batch(space.limit_state, JointBatch.of([joint]), Settings())
        return found.status == ["imprecise"] or found.pf == near([pf], 0.04)

    return check


def nothing(*_, **__):
    return []


def only_the_fitted(points, fit=fitting.fit_components):
    return fit(points)[1:]


def scatter_alone(sums, _, cov=sample.coefficient_of_variation):
    return cov(sums, 0.0)


BUILDER = proposal.ProposalBuilder
SAFEGUARDS = {
    "inflated sample": (
        is_right(PROBLEMS["staircase"]),
        (explore, "inflated_spreads", lambda space, beta, count: np.ones(count)),
    ),
    "narrow sample": (is_right(CENTRE, as_function=True), (explore, "NARROW_SPREADS", ())),
    "branches": (
        is_right(PROBLEMS["island behind a plane"]),
        (explore, "explore_branches", nothing),
    ),
    "second look": (
        is_right(SPECK, as_function=True, max_evaluations=None, seeds=(2,)),
        (method, "BUDGET_FOR_SECOND_LOOK", np.inf),
    ),
    "candidates followed": (
        is_right(HIDDEN_CORNER, as_function=True),
        (BUILDER, "follow_candidates", nothing),
    ),
    "candidates pulled inwards": (
        a_far_point_in_two_parts_leads_to_the_uncovered_one,
        (proposal, "pull_inwards", lambda space, region, u: u),
    ),
    "known points covered": (
        is_right(PROBLEMS["series of 40"]),
        (BUILDER, "cover_known_points", nothing),
    ),
    "local fits": (is_right(HIDDEN_CORNER, as_function=True), (proposal, "MOST_LOCAL_FITS", 0)),
    "wasteful mixture rebuilt": (
        is_right(HIDDEN_CORNER, seeds=(1, 2, 3), as_function=True),
        (method, "MOST_RELATIVE_VARIANCE", (np.inf,)),
    ),
    "coverage shortfall": (
        a_known_part_that_the_mixture_misses_is_admitted,
        (method, "coverage_shortfall", lambda *_: 0.0),
    ),
    "standard share": (no_weight_is_above_twenty, (proposal, "STANDARD_SHARE", 0.0)),
    "wide share": (the_other_tail_is_still_sampled, (proposal, "WIDE_SHARE", 0.0)),
    "unit component": (
        a_thin_fit_keeps_a_unit_component,
        (fitting, "fit_components", only_the_fitted),
    ),
    "largest weight": (
        replicates_that_agree_by_chance_are_not_precise,
        (sample, "coefficient_of_variation", scatter_alone),
    ),
    "bound of the unseen": (
        a_region_that_was_seen_but_not_sampled_has_no_bound,
        (estimates, "unseen_bounds", lambda found: np.array([3 / found.crude_samples])),
    ),
    "undefined region": (an_undefined_region_is_refused, (method, "refuse_undefined", nothing)),
    "batch: a search from each axis": (
        batch_is_right_or_says_so("min(7.9 - x1, 100*(7.9 + x2))", 3, 2 * Q(7.9)),
        (batch, "axis_starts", lambda dimension: np.zeros((dimension, 1))),
    ),
    "batch: more design points than centres": (
        batch_is_right_or_says_so("9 - max(x1, x2, x3, x4)", 4, 4 * Q(9)),
        (batch, "is_in_doubt", lambda stalled, unserved: np.zeros(stalled.shape[1], dtype=bool)),
    ),
}


@pytest.mark.parametrize("name", SAFEGUARDS)
def test_a_safeguard_is_needed(name, monkeypatch):
    holds, switch = SAFEGUARDS[name]
    assert holds()
    monkeypatch.setattr(*switch)
    assert not holds()
