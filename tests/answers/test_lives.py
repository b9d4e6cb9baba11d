"""The histogram of the life, against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

from tests.support import POINT_A, WELD, combined, run, weld_moments, weld_variables


def test_the_histogram_of_a_lognormal_life_has_its_density():
    picture = run(WELD, weld_variables(), design_life=20, life_unit="years").pictures["lives"]
    edges = np.array(picture["log10_edges"])
    exact = np.diff(stats.norm(*weld_moments()).cdf(edges * math.log(10))) / np.diff(edges)
    # The points are spread evenly across the classes, so each is right to two points of 4,096.
    assert picture["density"] == pytest.approx(exact, abs=2 / 4096 / np.diff(edges)[0])
    assert picture["infinite"] == 0


def test_the_share_of_infinite_lives_is_that_of_the_safe_region():
    picture = run(combined(), POINT_A, design_life=1e7).pictures["lives"]
    beta = (1 - 100 / 240 - 80 / 180) / math.hypot(12 / 240, 10 / 180)  # Kolenda 1992, Eq. 2.12
    # The figure prints the share of finite lives in per cent, to three digits.
    assert picture["infinite"] == pytest.approx(stats.norm.cdf(beta), abs=5e-4)
