from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import stats

import reliability as rl
from reliability.methods.fused.drawing import bulk_normal_points
from reliability.methods.fused.loops import normal_pair
from reliability.methods.monte_carlo import count_below
from reliability.methods.normals import normal_points
from reliability.methods.rows import binomial_interval
from tests.support import POINT_B, combined, near


def curve(**options):
    lives = np.geomspace(1e4, 1e8, 21)
    options = {"method": "monte-carlo", "samples": 1_300_001} | options
    return rl.failure_probability(combined(), POINT_B, design_life=lives, **options)


def test_a_seed_gives_the_same_result_for_any_workers():
    alone = curve(workers=1)
    assert alone == curve(workers=2) == curve(workers=5)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert alone == curve(executor=pool)
    assert alone != curve(seed=1)


def test_counts_follow_the_integrated_curve():
    for sampled, exact in zip(curve(), curve(method="quadrature"), strict=True):
        low, high = stats.binom.interval(1 - 1e-6, 1_300_001, exact.pf)
        assert low <= round(sampled.pf * 1_300_001) <= high


def test_exactly_so_many_samples_are_drawn_and_progress_is_told():
    sizes, told = [], []

    def margin(bending):
        sizes.append(len(bending))
        return bending

    options = {"method": "monte-carlo", "samples": 700_001, "workers": 1}
    (row,) = rl.failure_probability(margin, POINT_B, progress=lambda *a: told.append(a), **options)
    assert sum(sizes) == row.evaluations == told[-1][1] == told[-1][2] == 700_001
    assert max(sizes) <= 1 << 16
    assert (row.status, row.pf, row.beta) == ("no-failures", 0, None)
    assert row.pf_high == near(1 - 0.05 ** (1 / 700_001), 1e-9)


@pytest.mark.parametrize("failures", [1, 17, 999])
def test_the_interval_is_clopper_pearson(failures):
    assert binomial_interval(failures, 1000) == near(
        stats.binomtest(failures, 1000).proportion_ci(), 1e-7
    )


def test_single_precision_sorting_counts_ties_exactly():
    thresholds = np.linspace(10, 11, 20)
    outcome = np.concatenate([thresholds + d for d in (-1e-12, 0, 1e-12)] + [[-np.inf, 1e300]])
    assert count_below(outcome, thresholds).tolist() == [(outcome < t).sum() for t in thresholds]


def test_the_series_give_box_and_mullers_numbers_to_the_end_of_the_tail():
    uniform = np.r_[np.geomspace(2.0**-53, 1, 500), 1 - np.geomspace(2.0**-24, 0.5, 500)]
    uniform, quarter = np.float32(np.meshgrid(uniform, np.linspace(-1, 1, 1001) * np.pi / 4))
    radius = np.sqrt(-2 * np.log(uniform, dtype=float))
    first, second = normal_pair(uniform, quarter)
    gap = np.abs(first + 1j * second - radius * np.exp(4j * quarter.astype(float)))
    assert np.all(gap <= 1e-6 * radius)
    assert first.max() == pytest.approx(8.57, abs=0.005)


@pytest.mark.parametrize("draw", [normal_points, bulk_normal_points])
def test_the_normal_numbers_are_normal_and_independent(draw):
    u = draw(np.random.default_rng(5), 2, 2_000_000)
    edges = np.r_[-np.inf, np.linspace(-3, 3, 13), np.inf]
    shares = np.diff(stats.norm.cdf(edges))
    counts = np.histogram2d(*u, bins=[edges, edges])[0]
    assert stats.chisquare(counts.ravel(), 2e6 * np.outer(shares, shares).ravel()).pvalue > 1e-3
    assert stats.kstest(u[:, :200_000].ravel(), "norm").pvalue > 1e-3
    low, high = stats.poisson.interval(0.999, 8e6 * stats.norm.sf(4))
    assert low <= (np.abs(u) > 4).sum() <= high


@pytest.mark.parametrize("method", ["monte-carlo", "quadrature", "auto", "openturns-sampling"])
def test_a_nan_never_counts_as_survival(method):
    with pytest.raises(rl.AnalysisError, match=r"NaN.*bending = "):
        rl.failure_probability(lambda bending: np.sqrt(bending - 110), POINT_B, method=method)
