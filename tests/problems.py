"""Synthetic limit states whose failure probabilities have closed forms or 1-D integrals.

The tests and the coverage benchmark share them. Each stresses a different weakness.
"""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from scipy import integrate, special, stats

import reliability as rl
from reliability.methods.auto import auto
from reliability.methods.settings import Settings
from reliability.probability.limit_state import LimitState, Response

Q = stats.norm.sf


@dataclass(frozen=True)
class Problem:
    margin: str
    variables: rl.Variables
    pf: float

    def solve(self, **options):
        (row,) = rl.failure_probability(rl.Margin(margin=self.margin), self.variables, **options)
        return row


def normals(count):
    return rl.Variables({f"x{i}": rl.Normal(mean=0, std=1) for i in range(1, count + 1)})


def joined(pattern, first, last, by=" + "):
    return by.join(pattern.format(i=i) for i in range(first, last + 1))


def union(*probabilities):
    """Of independent events."""
    return -np.expm1(np.log1p(-np.array(probabilities)).sum())


def expectation(function, density, lower, upper):
    return integrate.quad(lambda t: function(t) * density(t), lower, upper, epsabs=0, limit=500)[0]


def _correlated_lognormals():
    """Equally correlated in normal space, so that the product is lognormal."""
    ln_std, rho = 0.5, 0.6
    pearson = np.expm1(rho * ln_std**2) / np.expm1(ln_std**2)
    variables = rl.Variables(
        {name: rl.Lognormal(median=1, ln_std=ln_std) for name in "abcd"},
        [rl.Correlation(between=(a, b), pearson=pearson) for a in "abcd" for b in "abcd" if a < b],
    )
    return Problem("5000 - a*b*c*d", variables, Q(np.log(5000) / ln_std / sqrt(4 + 12 * rho)))


PROBLEMS = {
    "plane, 1e-19": Problem("9*sqrt(3) - x1 - x2 - x3", normals(3), Q(9)),
    "plane, 1e-138": Problem("50 - x1 - x2 - x3 - x4", normals(4), Q(25)),
    "plane, 100 variables": Problem(f"55 - ({joined('x{i}', 1, 100)})", normals(100), Q(5.5)),
    "common failure": Problem("0.5 - x1 - x2 - x3", normals(3), Q(0.5 / sqrt(3))),
    "nearly certain failure": Problem("x1 + x2 + x3 - 9", normals(3), Q(-9 / sqrt(3))),
    "two opposite regions": Problem("10 - abs(x1 + x2 + x3 + x4)", normals(4), 2 * Q(5)),
    "series of 40": Problem(
        f"4.8 - max({joined('x{i}', 1, 40, ', ')})", normals(40), union(*[Q(4.8)] * 40)
    ),
    "series, unlike scales": Problem(
        "min(0.001*(5.5 - x1), 1000*(4.7 - x2), 30*(5 + x3))", normals(3), union(*Q([5.5, 4.7, 5]))
    ),
    "series of 120, two-sided": Problem(
        f"5.5 - max({joined('abs(x{i})', 1, 60, ', ')})", normals(60), union(*[2 * Q(5.5)] * 60)
    ),
    "island behind a plane": Problem(
        "min(1e3*((x1 - 3)**2 + (x2 + 2)**2 + (x3 - 1)**2 + x4**2 - 0.09), 5 - x5)",
        normals(5),
        union(stats.ncx2.cdf(0.09, 4, 14), Q(5)),
    ),
    "parallel of 8 behind a plane": Problem(
        f"min(1e4*(1.3 - min({joined('x{i}', 1, 8, ', ')})), 5.6 - x9)",
        normals(9),
        union(Q(1.3) ** 8, Q(5.6)),
    ),
    "parallel of 5": Problem(f"2 - min({joined('x{i}', 1, 5, ', ')})", normals(5), Q(2) ** 5),
    "misleading slope": Problem(
        "where(x1 + x2 > 6.5, -1, 6 - x3 + 0*x4)", normals(4), union(Q(6.5 / sqrt(2)), Q(6))
    ),
    "hidden corner": Problem(
        "where(min(x1, x2, x3) > 2, -1, 4.5 - x4 + 0*x5)", normals(5), union(Q(2) ** 3, Q(4.5))
    ),
    "no slope at all": Problem(f"where({joined('x{i}', 1, 9)} > 16.5, -1, 1)", normals(9), Q(5.5)),
    "staircase": Problem(
        "3.5 - (x1 > 1) - (x2 > 2) - (x3 > 3) - (x4 > 3)", normals(4), np.prod(Q([1, 2, 3, 3]))
    ),
    "outside a sphere": Problem(
        f"70 - ({joined('x{i}**2', 1, 12)})", normals(12), stats.chi2.sf(70, 12)
    ),
    "inside a sphere": Problem(
        f"{joined('x{i}**2', 1, 30)} - 4", normals(30), stats.chi2.cdf(4, 30)
    ),
    "small island": Problem(
        "(x1 - 2)**2 + (x2 + 2)**2 + (x3 - 1)**2 - 0.05**2",
        normals(3),
        stats.ncx2.cdf(0.05**2, 3, 9),
    ),
    "thin slab beside a plane": Problem(
        "min(abs(x1 - 3) - 0.002, 4.2 - x2 + 0*x3)", normals(3), union(Q(2.998) - Q(3.002), Q(4.2))
    ),
    "ring of design points": Problem(
        f"8 - x1 - 0.25*({joined('x{i}**2', 2, 6)})",
        normals(6),
        expectation(lambda t: Q(8 - t / 4), stats.chi2(5).pdf, 0, 200),
    ),
    "convex, 50 variables": Problem(
        f"0.15*({joined('x{i}**2', 2, 50)}) - 1 - x1",
        normals(50),
        expectation(lambda t: Q(0.15 * t - 1), stats.chi2(49).pdf, 0, 200),
    ),
    "product of normals": Problem(
        "15 - x1*x2 + 0*x3", normals(3), expectation(lambda t: 1 / np.pi, special.k0, 15, 200)
    ),
    "sum of exponentials": Problem(
        f"45 - ({joined('x{i}', 1, 10)})",
        rl.Variables({f"x{i}": rl.Exponential(rate=1) for i in range(1, 11)}),
        stats.gamma.sf(45, 10),
    ),
    "corner of a cube": Problem(
        "a + b + c + d - 0.02",
        rl.Variables({name: rl.Uniform(lower=0, upper=1) for name in "abcd"}),
        0.02**4 / 24,
    ),
    "correlated lognormals": _correlated_lognormals(),
}


def coverage_of_two_planes(beta, other, rho, seeds):
    """How often the interval holds the truth for a monotone model that fails in two ways.

    ``beta`` and ``other`` are their indices, and ``rho`` is the correlation of their margins.
    """
    rest = sqrt(1 - rho**2)

    def margin(values):
        a, b = ((values[f"x{i}"] + values[f"x{i + 1}"]) / sqrt(2) for i in (1, 3))
        return Response(np.minimum(beta - a, other - rho * a - rest * b))

    def second_alone(a):
        return stats.norm.pdf(a) * Q((other - rho * a) / rest)

    pf = Q(beta) + integrate.quad(second_alone, -9, beta, epsabs=0, epsrel=1e-9)[0]
    joint = normals(4)._joint
    state = LimitState("margin", margin, joint.names, monotone=True)
    rows = [auto(state, joint, Settings(seed=seed, workers=1))[0] for seed in range(seeds)]
    return np.mean([row.pf_low <= pf <= row.pf_high for row in rows])
