"""Quadrature against conditional integration with scipy, and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import reliability as rl
from reliability.methods.quadrature.regions import integrate_sides
from reliability.probability.limit_state import Boundary
from reliability.study.study import prepared
from tests.support import POINT_B, amplitudes, combined, near

Q = stats.norm.sf


def conditional_pf(bending, tension, rho, life):
    """Eq. 2.6 and 2.10 solved for bending, and integrated over the normal score of tension."""

    def integrand(z):
        t = np.maximum(np.where(z < 0, tension.ppf(Q(-z)), tension.isf(Q(z))), 0)
        room = np.maximum(1 / life - (t / 180) ** 10 / 1.1e6, 0)
        limit = np.maximum(240 * (1 - t / 180), 240 * (1.2e6 * room) ** (1 / 11))
        above, below = bending.sf(limit), bending.cdf(limit)
        score = np.where(above < 0.5, stats.norm.isf(above), stats.norm.ppf(below))
        chance = np.where(limit > 0, Q((score - rho * z) / math.sqrt(1 - rho**2)), 1.0)
        return stats.norm.pdf(z) * chance

    # Panels end at the amplitudes of tension at which the integrand has a jump or a cusp.
    special = [stats.norm.isf(tension.sf(t)) for t in (0, 180, 180 * (1.1e6 / life) ** 0.1)]
    edges = np.unique(np.clip([*np.arange(-12, 25, 0.02), *special], -12, 25))
    with np.errstate(all="ignore"):
        return integrate.tanhsinh(integrand, edges[:-1], edges[1:], maxlevel=6).integral.sum()


def lognormal(median, ln_std):
    return rl.Lognormal(median=median, ln_std=ln_std), stats.lognorm(ln_std, scale=median)


def normal(mean, std):
    return rl.Normal(mean=mean, std=std), stats.norm(mean, std)


@pytest.mark.parametrize(
    ("bending", "tension", "pearson", "lives"),
    [
        (normal(150, 15), normal(150, 15), 0.999, [1e4, 1e6]),
        (normal(150, 15), normal(150, 15), -0.9999, [1e4, 1e6, 1e8]),
        (normal(100, 12), normal(80, 10), -0.9, [1e7, 1e10]),
        (normal(150, 0.01), normal(150, 0.01), 0, [6.56e6, 6.59e6]),
        (normal(200, 40), normal(60, 0.001), 0.5, [1e3, 1e7]),
        (normal(30, 40), normal(40, 50), 0, [1e3, 1e6, 1e9]),
        (lognormal(40, 0.9), lognormal(30, 1.1), -0.3, [1e-9, 1e3, 1e9]),
        (
            (rl.Weibull(shape=0.6, scale=5), stats.weibull_min(0.6, scale=5)),
            (rl.Gumbel(location=50, scale=6), stats.gumbel_r(50, 6)),
            0.6,
            [1e-3, 1e8],
        ),
        (
            (rl.Gamma(shape=30, scale=4), stats.gamma(30, scale=4)),
            (rl.Uniform(lower=50, upper=170), stats.uniform(50, 120)),
            0.4,
            [1e3, 2e6, 1e8],
        ),
    ],
)
def test_narrow_skewed_and_correlated_densities(bending, tension, pearson, lives):
    variables = amplitudes(bending[0], tension[0], pearson=pearson)
    rho = variables._joint.score_correlation[0, 1]
    rows = rl.failure_probability(combined(), variables, design_life=lives, method="quadrature")
    for row, life in zip(rows, lives, strict=True):
        assert row.status == "ok"
        assert row.pf == near(conditional_pf(bending[1], tension[1], rho, life), 1e-6)


def test_the_small_side_is_integrated_when_failure_is_certain():
    variables = amplitudes((300, 15), (200, 15))
    (row,) = rl.failure_probability(combined(), variables, limit_state="endurance")
    beta = (1 - 300 / 240 - 200 / 180) / math.hypot(15 / 240, 15 / 180)  # Eq. 2.12 is exact here
    assert row.reliability == near(Q(-beta), 1e-4)  # the rest: tension below zero
    assert row.beta == near(beta, 1e-6)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda x: x,
        lambda x: x * (1 + 1e-5),
        lambda x: np.where(x > 170, np.nan, x),
        lambda x: np.full_like(x, np.inf),
        lambda x: np.full_like(x, -np.inf),
    ],
    ids=["right", "a little off", "partly undefined", "never fails", "always fails"],
)
def test_a_models_own_boundary_saves_the_search_but_is_not_trusted(spoil):
    variables = amplitudes((150, 15), lognormal(150, 0.1)[0], pearson=0.4)
    case = prepared(rl.Study(variables=variables, model=combined())).case
    state = case.limit_states.at((1e4, 1e6)).chief
    name, solve = state.boundary
    given = Boundary(name, lambda *arguments: spoil(solve(*arguments)))
    solved, searched = (
        integrate_sides(replace(state, boundary=each), case.joint) for each in (given, None)
    )
    assert solved.values == near(searched.values, 1e-9)
    if spoil(np.array([200.0]))[0] == 200:
        assert solved.evaluations < searched.evaluations / 3


NORMALS = rl.Variables({name: rl.Normal(mean=0, std=1) for name in "xy"})


@pytest.mark.parametrize(
    ("margin", "pf"),
    [
        ("30 - x", Q(30)),
        ("abs(x - 3.01) - 1e-4", Q(3.0099) - Q(3.0101)),
        ("80 - x**2 - y**2", math.exp(-40)),
        ("(x - 3)**2 + (y - 1)**2 - 0.25", stats.ncx2.cdf(0.25, 2, 10)),
        ("abs(x + y - 4) - 0.001", Q(3.999 / 2**0.5) - Q(4.001 / 2**0.5)),
        ("where(min(x - 2.1, y - 3.3) > 0, -1, 1)", Q(2.1) * Q(3.3)),
        ("max(x - 5, 0)*(-1) + 0*y", Q(5)),  # a margin of exactly zero survives
    ],
)
def test_regions_of_any_shape(margin, pf):
    (row,) = rl.failure_probability(rl.Margin(margin=margin), NORMALS, method="quadrature")
    assert row.pf == near(pf, 1e-6)
    assert row.pf_low <= pf <= row.pf_high


def test_auto_finds_an_island_between_the_lines_of_quadrature():
    margin = rl.Margin(margin="min((x - 2.55)**2 + (y - 1.55)**2 - 0.004**2, 6 - x)")
    (row,) = rl.failure_probability(margin, NORMALS)
    assert row.pf == near(stats.ncx2.cdf(0.004**2, 2, 2.55**2 + 1.55**2) + Q(6), 0.04)


def test_three_variables_are_not_applicable():
    variables = amplitudes((150, 15), (150, 15), {"k": rl.Lognormal(mean=1, cov=0.2)})
    model = combined(critical_damage="k")
    (row,) = rl.failure_probability(model, variables, design_life=1e6, method="quadrature")
    assert (row.status, row.pf) == ("not-applicable", None)


BOX = {"bending": (0, 600), "tension": (0, 600)}


@pytest.mark.parametrize(("std", "rho", "lives"), [(15, 0, [1e4, 1e6]), (0.05, -0.99, [6.5e6])])
def test_a_users_density_gives_the_same_as_the_variables(std, rho, lives):
    normal = stats.multivariate_normal([150, 150], std**2 * np.array([[1, rho], [rho, 1]]))
    density = rl.JointDensity(lambda b, t: normal.pdf(np.stack([b, t], axis=-1)), BOX)
    variables = amplitudes((150, std), (150, std), pearson=rho)
    ours, theirs = (
        rl.failure_probability(combined(), source, design_life=lives)
        for source in (density, variables)
    )
    assert [row.pf for row in ours] == near([row.pf for row in theirs], 1e-6)


def test_regions_of_a_uniform_density_are_areas():
    box = {"bending": (0, 400), "tension": (0, 300)}
    density = rl.JointDensity(lambda b, t: np.full_like(b, 1 / 120_000), box)
    regions = rl.combined_regions(combined(), density)

    def damage(b, t):
        """The integral of Eq. 3.2 over the triangle with these intercepts."""
        return b * t * ((b / 240) ** 11 / 1.2e6 / (12 * 13) + (t / 180) ** 10 / 1.1e6 / (11 * 12))

    assert (regions.p1, regions.p2, regions.p3) == near((0.18, 0.4625, 0.2825), 1e-7)
    mixed = (damage(370, 300) - damage(240, 180)) / 120_000
    assert regions.damage_per_cycle_mixed == near(mixed, 1e-6)
    assert regions.notes == ()


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda b, t: np.full_like(b, 1e-6), "integrates to 0.36"),
        (lambda b, t: b - 300, "not negative"),
        (lambda b, t: 0 * b, "zero wherever"),
    ],
)
def test_a_false_density_is_refused(function, words):
    with pytest.raises(rl.InputError, match=words):
        rl.failure_probability(combined(), rl.JointDensity(function, BOX), design_life=1e6)


def test_the_curve_rises_with_the_design_life():
    rows = rl.failure_probability(combined(), POINT_B, design_life=np.geomspace(1e3, 1e9, 60))
    assert (np.diff([row.pf for row in rows]) >= 0).all()
