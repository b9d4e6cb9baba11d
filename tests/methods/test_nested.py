"""Trials that read one sample again, against closed forms."""

import math
from unittest import mock

import numpy as np
import pytest
from scipy import stats

import reliability as rl
from reliability.methods import auto
from reliability.methods.nested import NestedAnswers
from reliability.methods.settings import Settings
from reliability.probability.limit_state import LimitState, Response
from tests.support import WELD, near, run, weld_moments, weld_variables

Q = stats.norm.sf
JOINT = rl.Variables({name: rl.Normal(mean=0, std=1) for name in "xyz"})._joint


@pytest.fixture
def explorations():
    with mock.patch.object(auto, "sample_rare_sides", wraps=auto.sample_rare_sides) as spy:
        yield spy


def last_pf(margin, factors):
    """``margin`` takes the load factor, one normal score, and another that is independent."""

    def function(values):
        return Response(margin(values["f"], (values["x"] + values["y"]) / 2**0.5, values["z"]))

    state, nested = LimitState("margin", function, tuple("xyz"), monotone=True), NestedAnswers()
    for factor in factors:
        (row,) = nested.answer(factor, state, JOINT.with_constants({"f": factor}), Settings()).rows
        assert row.status == "ok"
    return row.pf


@pytest.mark.parametrize(
    ("factors", "explored"),
    [((1.0, 0.9, 0.95), 1), ((1.0, 1.05), 2), ((1.0, 0.5), 2)],
    ids=["a little lower", "higher", "a tenth of the pf"],
)
def test_only_a_slightly_lower_load_is_read_from_the_same_sample(explorations, factors, explored):
    pf = last_pf(lambda f, a, b: 5 - f - a, factors)
    assert pf == near(Q(5 - factors[-1]), 0.04)  # four times the precision
    assert explorations.call_count == explored


def test_a_way_of_failing_that_opens_under_the_lower_load_is_explored(explorations):
    pf = last_pf(lambda f, a, b: np.minimum(5 - f - a, (4 if f < 1 else 30) - b), (1.0, 0.9))
    assert pf == near(Q(4.1) + Q(4), 0.04)
    assert explorations.call_count == 2


def test_each_design_lifes_allowable_load_takes_about_one_exploration(explorations):
    lives = [3, 5, 7, 10, 15, 20, 25, 35, 50]
    keys = {"design_life": lives, "life_unit": "years", "assumptions": False}
    with mock.patch("reliability.study.case_report.safe_lives", return_value=[]):
        rows = run(WELD, weld_variables(), target_beta=3.1, **keys).allowable_loads
    mean, std = weld_moments()
    exact = (math.exp(mean - 3.1 * std) / np.array(lives)) ** (1 / 3)
    # A c.o.v. of 1 % in pf is 0.1 % in the factor.
    assert [row["factor"] for row in rows] == near(exact.tolist(), 0.004)
    # The curve, the annual probabilities, the range checks, and the first two lives' guesses.
    assert explorations.call_count <= len(lives) + 8
