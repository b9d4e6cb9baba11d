"""Large tables whose points share one boundary, and are integrated along it."""

import json
import tomllib
from unittest import mock

import numpy as np
import pytest
from scipy import stats

import reliability as rl
from reliability.methods.auto import auto
from reliability.methods.settings import Settings
from reliability.study.study import prepared
from reliability.study.variations import tasks
from tests.support import POINT_B_TOML, near

COUNT = 1000
LINE = {"basis": "range", "m": 3, "K": 1e12}


def study_of(write, base, columns, lives, **analysis):
    rows = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
    text = ",".join(["point", *map(json.dumps, columns)]) + "\n"
    text += "".join(f"P{i},{','.join(map(repr, row))}\n" for i, row in enumerate(rows))
    analysis = {"design_life": lives, "methods": [], "assumptions": False} | analysis
    points = {"file": write(text, "points.csv"), "cross_check": 1}
    return rl.Study(**base | {"analysis": analysis, "points": points})


def answers(study, **settings):
    """Every row's estimates, and how many rows were left to the other routes."""
    ready, lives = prepared(study), study.analysis.design_life
    with mock.patch.object(tasks, "_call", side_effect=tasks._call) as call:
        parts = tasks.answer_variations(
            "", ready.points.variations, ready.case, lives, Settings(**settings)
        )
        found = {}
        for part in parts:
            for row, each in zip(part.rows, part.estimates.estimates("auto"), strict=True):
                found.setdefault(row, []).append(each)
    assert list(found) == list(range(len(ready.points.names)))
    return found, sum(len(rows) for (task,), _ in call.call_args_list for rows, _ in task.groups)


def weld(family="lognormal", **variables):
    return {
        "variables": {
            "load": {"distribution": "lognormal", "mean": 50, "cov": 0.2},
            "k": {"distribution": family, "mean": 1, "cov": 0.3},
        }
        | variables,
        "model": {
            "kind": "blocks",
            "states": [{"range": 1, "cycles": 1e6}],
            "load_factor": "load",
            "critical_damage": "k",
            "curve": LINE,
        },
    }


def test_lognormal_points_equal_the_closed_form_in_both_tails(write):
    rng = np.random.default_rng(0)
    mean, cov = np.exp(rng.uniform(0, 8, COUNT)), rng.uniform(0.03, 0.5, (2, COUNT))
    columns = {"load.mean": mean, "load.cov": cov[0], "k.cov": cov[1]}
    found, left = answers(study_of(write, weld(), columns, [1, 20]))
    assert left == 0
    load, k = np.log1p(cov**2)
    for index, life in enumerate([1, 20]):
        centre = np.log(1e6 / life) - k / 2 - 3 * (np.log(mean) - load / 2)
        beta = centre / np.sqrt(k + 9 * load)
        assert beta.min() < -37 < 37 < beta.max() + 1
        rows = [own[index] for own in found.values()]
        assert [row.pf for row in rows] == pytest.approx(stats.norm.sf(beta), 1e-7, 1e-299)
        assert [r.reliability for r in rows] == pytest.approx(stats.norm.cdf(beta), 1e-7, 1e-299)


def random_problem(rng):
    if rng.random() < 0.6:
        base = tomllib.loads(POINT_B_TOML)
        base["model"]["interaction"] = str(rng.choice(["damage-sum", "linear"]))
        base["model"]["beyond_curve"] = str(rng.choice(["extrapolate", "fail"]))
        means, lives = {"bending": (10, 330), "tension": (10, 260)}, 10 ** rng.uniform(3, 8, 2)
    else:
        base, means, lives = weld(), {"load": (10, 200), "k": (0.5, 2)}, 10 ** rng.uniform(-1, 2, 2)
    columns, shared = {}, rng.choice([*means, None, None])
    for name, (low, high) in means.items():
        own = {"distribution": str(rng.choice(["normal", "lognormal"]))}
        if name == shared:
            own = {"distribution": str(rng.choice(["weibull", "gumbel", "gamma"]))}
            if rng.random() < 0.5:
                own |= {"lower": (low + high) / 5, "upper": (low + high) / 2}
        else:
            columns[f"{name}.mean"] = rng.uniform(low, high, COUNT)
            columns[f"{name}.cov"] = np.exp(rng.uniform(*np.log([0.04, 0.4]), COUNT))
        base["variables"][name] = own | {"mean": (low + high) / 3, "cov": 0.2}
    if all(each["distribution"] == "normal" for each in base["variables"].values()):
        base["correlations"] = [{"between": [*means], "pearson": rng.uniform(-0.95, 0.95)}]
    return base, columns, sorted(lives.tolist())


def check_random_problem(write, seed, checked):
    rng = np.random.default_rng(seed)
    study = study_of(write, *random_problem(rng))
    found, left = answers(study)
    for row in rng.choice(COUNT, checked).tolist():
        case = prepared(study).points.variations.case(row)
        states = case.limit_states.at(study.analysis.design_life)
        alone = [each for state in states for each in auto(state, case.joint, Settings())]
        for ours, own in zip(found[row], alone, strict=True):
            assert (ours.limit_state, ours.design_life) == (own.limit_state, own.design_life)
            expected = pytest.approx((own.pf, own.reliability), 1e-6, 1e-290)
            assert (ours.pf, ours.reliability) == expected
            last_digit = np.spacing(own.pf)
            assert max(ours.pf_low, own.pf_low) <= min(ours.pf_high, own.pf_high) + last_digit
    return left


@pytest.mark.parametrize("seed", range(6))
def test_points_equal_their_own_studies(write, seed):
    assert check_random_problem(write, seed, 8) < COUNT / 10


def test_a_centre_on_the_boundary_gives_one_half(write):
    base = weld(
        load={"distribution": "normal", "mean": 100, "std": 10},
        k={"distribution": "lognormal", "median": 1, "ln_std": 1e-9},
    )
    found, _ = answers(study_of(write, base, {"load.std": np.linspace(5, 15, COUNT)}, [1]))
    assert [own[0].pf for own in found.values()] == near([0.5] * COUNT, 1e-6)


def test_odd_points_take_the_other_routes_and_keep_their_places(write):
    mean, cov = np.linspace(20, 200, COUNT), np.full(COUNT, 0.2)
    mean[3], cov[500], cov[501] = -5, 0, 1e-7
    found, left = answers(study_of(write, weld(), {"load.mean": mean, "load.cov": cov}, [1]))
    assert left == 3
    assert found[3][0].status == "not-applicable"
    k = np.log1p(0.3**2)
    for row in (500, 501):
        assert found[row][0].beta == near((np.log(1e6 / mean[row] ** 3) - k / 2) / k**0.5, 1e-5)


@pytest.mark.parametrize("column", ["k.mean", "model.curve.m"])
def test_points_with_boundaries_of_their_own_share_none(write, column):
    study = study_of(write, weld("weibull"), {column: np.linspace(2.5, 3.5, COUNT)}, [1])
    assert answers(study)[1] == COUNT


def test_the_result_does_not_depend_on_the_workers(write):
    columns = {"load.mean": np.linspace(20, 200, 4500)}
    study = study_of(write, weld(), columns, [1, 5], target_beta=3, assumptions=True)
    with mock.patch.object(tasks, "_SHARING_AT_ONCE", 1):
        one, two = (rl.run(study, workers=count) for count in (1, 2))
    assert one == two
    assert [row["point"] for row in one.points] == [f"P{i}" for i in reversed(range(4500))]
