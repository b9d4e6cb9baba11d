"""Many points, other executors, a Dask cluster, and resuming."""

import json
import socket
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import reliability as rl
from reliability.report.csv_tables import csv_files
from reliability.report.summary import summary
from reliability.study.variations.table import VariationTable, number_column
from reliability.study.workers import pool_for, processes
from tests.conftest import command
from tests.support import (
    POINT_B_TOML,
    WELD,
    WELD_LN_LIFE,
    WELD_STATISTICS,
    amplitudes,
    codes,
    combined,
    message,
    near,
    weld_moments,
    weld_variables,
)

HEADER = "point,bending.mean,bending.std,tension.mean,tension.std\n"


def synthetic(count):
    numbers = (
        np.random.default_rng(7).uniform([20, 2, 20, 2], [260, 35, 200, 30], (count, 4)).round(2)
    )
    return numbers, HEADER + "".join(
        f"P{i},{a},{b},{c},{d}\n" for i, (a, b, c, d) in enumerate(numbers)
    )


def for_workers(count):
    """With a key of the model, the points share no boundary, and so are sent out as tasks."""
    header, *rows = synthetic(count)[1].splitlines()
    return f"{header},model.load_factor\n" + "".join(f"{row},1.0\n" for row in rows)


@pytest.fixture
def study(write):
    def study(table, analysis=None, **parts):
        base = tomllib.loads(POINT_B_TOML) | {
            "analysis": {"design_life": 1e7, "methods": []} | (analysis or {})
        }
        return rl.Study(
            **base | {"points": {"file": write(table, "points.csv"), "cross_check": 1}} | parts
        )

    return study


def test_points_a_and_b(study):
    table = "Point,x [mm],element,Bending Mean,bending.std,tension.mean [kPa],tension.std\n"
    table += "A,1.5,007,100,12,80000,10\nB,-2,8,150,15,150000,15\n"
    result = rl.run(study(table, {"methods": ["fosm"], "target_pf": 1e-3}))
    found = {point: result.select(limit_state="life", point=point)[0].pf for point in "AB"}
    assert found == near({"A": 6.246687783727351e-11, "B": 0.676056399829316}, 1e-6)
    assert [(row["point"], row["meets_target"]) for row in result.points] == [
        ("B", False),
        ("A", True),
    ]
    assert {row.point for row in result.estimates if row.method == "fosm"} == {"B"}
    assert (result.system[1]["pf_low"], result.system[1]["pf_high"]) == near(
        (found["B"], sum(found.values())), 1e-6
    )
    assert csv_files(result)["points.csv"].decode().splitlines()[2].endswith(",1.5,007")


@pytest.mark.parametrize(
    ("options", "correlation"),
    [
        ({}, {}),
        ({"beyond_curve": "fail", "load_factor": 1.1, "critical_damage": 0.5}, {"pearson": -0.7}),
        ({"interaction": "linear"}, {"pearson": 0.95}),
        ({"amplitudes": ("0.9*bending", "tension/1.1")}, {}),  # no closed-form boundary
        ({"amplitudes": ("bending", 60)}, {}),
    ],
)
def test_a_batch_equals_the_points_one_by_one(study, options, correlation):
    numbers, table = synthetic(25)
    pairs = [{"between": ["bending", "tension"]} | correlation] if correlation else []
    result = rl.run(
        study(table, {"design_life": [1e4, 1e7]}, model=combined(**options), correlations=pairs)
    )
    for index, row in enumerate(numbers):
        variables = amplitudes(tuple(row[:2]), tuple(row[2:]), **correlation)
        alone = rl.failure_probability(combined(**options), variables, limit_state="endurance")
        alone += rl.failure_probability(combined(**options), variables, design_life=[1e4, 1e7])
        together = result.select(point=f"P{index}")
        assert [r.pf for r in together] == near([r.pf for r in alone], 1e-6)
        assert [r.reliability for r in together] == near([r.reliability for r in alone], 1e-6)


def test_columns_override_families_correlations_and_constants(study):
    table = 'point,tension.distribution,tension.cov [%],"bending,tension.pearson",'
    table += "model.tension.curve.m,load_factor\n"
    rows = {
        "a": ("lognormal", 20, 0.3, 9, 1.0),
        "b": ("gamma", 10, 0, 10, 0.8),
        "c": ("weibull", 5, -0.5, 8.5, 0.9),
    }
    result = rl.run(
        study(table + "".join(f"{name},{','.join(map(str, row))}\n" for name, row in rows.items()))
    )
    for name, (family, cov, pearson, m, factor) in rows.items():
        variables = amplitudes(
            (150, 15), getattr(rl, family.title())(mean=150, cov=cov / 100), pearson=pearson
        )
        (alone,) = rl.failure_probability(
            combined(tension={"m": m}, load_factor=factor), variables, design_life=1e7
        )
        assert result.select(limit_state="life", point=name)[0].pf == near(alone.pf, 1e-6)


@pytest.mark.parametrize("pearson", [0.0, 0.5])
def test_a_sampled_batch_equals_the_closed_form(study, pearson):
    scales = np.geomspace(2, 40, 120).tolist()
    table = "point,range_scale\n" + "".join(f"{i},{scale}\n" for i, scale in enumerate(scales))
    pairs = [{"between": ["error", "scatter"], "pearson": pearson}]
    parts = {"model": WELD, "variables": weld_variables(), "correlations": pairs}
    rows = rl.run(study(table, {"design_life": [5, 20]}, **parts)).estimates
    mean, std = weld_moments(pearson=pearson)
    betas = [
        (mean + 3 * np.log(7 / scale) - np.log(life)) / std for scale in scales for life in (5, 20)
    ]
    assert [row.pf for row in rows] == near(stats.norm.sf(betas), 0.04)
    assert [row.reliability for row in rows] == near(stats.norm.cdf(betas), 0.04)
    assert sum("design points" in row.technique for row in rows) > 230


def test_a_sampled_batch_finds_both_ways_of_failing(study):
    numbers, table = synthetic(40)
    scatter = {name: rl.Lognormal(mean=1, cov=0.4) for name in ("kb", "kt")}
    model = combined({"life_factor": "kb"}, {"life_factor": "kt"})
    variables = tomllib.loads(POINT_B_TOML)["variables"] | scatter
    result = rl.run(study(table, {"design_life": 3e5}, model=model, variables=variables))
    rows = [result.select(limit_state="life", point=f"P{i}")[0] for i in range(40)]
    assert sum("design points" in row.technique for row in rows) > 20
    for row, own in zip(rows, numbers, strict=True):
        variables = amplitudes(tuple(own[:2]), tuple(own[2:]), scatter)
        (alone,) = rl.failure_probability(model, variables, design_life=3e5)
        assert (row.pf, row.reliability) == near(
            (alone.pf, alone.reliability), 0.06
        )  # both sampled


def test_points_of_a_model_with_jumps_equal_their_own_studies(study):
    curve = {"basis": "amplitude", "m": 3, "K": 1e9, "fatigue_limit": 5, "life_factor": "scatter"}
    states = [{"amplitude": 7, "cycles": 1e4}, {"amplitude": 4, "cycles": 1e5}]
    model = {"kind": "blocks", "curve": curve, "states": states, "load_factor": "error"}
    parts = {"model": model, "variables": weld_variables()}
    result = rl.run(
        study("point,critical_damage\n1,0.7\n2,0.5\n3,0.9\n", {"design_life": 20}, **parts)
    )
    for name, limit in (("1", 0.7), ("2", 0.5), ("3", 0.9)):
        own = rl.Study(
            **parts | {"model": model | {"critical_damage": limit}},
            analysis={"design_life": 20, "methods": []},
        )
        assert result.select(point=name)[0].pf == rl.run(own).select()[0].pf


def test_a_point_that_fails_does_not_stop_the_rest(study):
    result = rl.run(
        study(HEADER + "bad,100,-12,80,10\nB,150,15,150,15\nlow,-5,1,80,10\nfixed,150,0,150,0\n")
    )
    assert [(row["point"], row["status"]) for row in result.points] == [
        *(("fixed", "ok"), ("B", "ok"), ("bad", "not-applicable"), ("low", "not-applicable"))
    ]
    assert "2 of 4 points have no answer. Point 'bad': bending.std: -12" in message(
        result, "points-failed"
    )
    assert {row["status"] for row in result.system} == {"imprecise"}


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("point,bendng.mean\nA,1\n", "Did you mean 'bending.mean'"),
        ("point,bending.maen\nA,1\n", "Did you mean 'bending.mean'"),
        ("point,tension.std,bending\nA,1,2\n", "Did you mean 'bending.mean'"),
        ("point,tension.std,load_facter\nA,1,2\n", "load_factor"),
        ("point,bending.mean [N]\nA,1\n", "in 'N', which does not suit bending.mean"),
        ("point,bending.mean [h]\nA,1\n", "in 'h', which does not suit"),
        ("point,x\nA,1\n", "no column overrides"),
        ("name,bending.mean\nA,1\n", "no column 'point'"),
        ("point,bending.mean\nA,1\nA,2\n", "used twice"),
        ("point,bending.mean\nA,1\n,2\nC,3\n", "needs a name"),
        ("point,bending.mean\nA,\nB,2\nC,3\n", "line 2"),
    ],
)
def test_bad_tables_are_refused(study, table, words):
    with pytest.raises(rl.InputError, match=words):
        study(table)


@pytest.mark.parametrize("column", [list, number_column])
def test_rows_are_chosen_alike_from_lists_and_packed_numbers(column):
    table = VariationTable(None, "cycles", {"x": column([5.0, 1.0, 9.0, 3.0, 7.0])}, 5)
    assert table.extreme_rows([0, 2, 3, 4]) == [2, 3]
    assert table.extreme_rows([]) == []
    chosen = table.select([4, 1]).columns["x"]
    assert [(type(value), value) for value in chosen] == [(float, 7.0), (float, 1.0)]


def test_a_frequency_column_must_have_the_unit_of_its_key(study):
    states = [{"amplitude": "bending", "duration": 1, "omega": 1}]
    model = {"kind": "blocks", "curve": {"basis": "amplitude", "m": 3, "K": 1e12}, "states": states}
    with pytest.raises(rl.InputError, match="in 'Hz', which does not suit"):
        study("point,model.states[1].omega [Hz]\nA,2\n", model=model)


def test_a_named_point_above_numbered_ones_is_kept(study):
    result = rl.run(study("point,bending.mean\nroot,100\n1,110\n2,120\n3,130\n"))
    assert [row["point"] for row in result.points] == ["3", "2", "1", "root"]


class Interrupt:
    """A progress callback that stands in for Ctrl-C."""

    def __init__(self, after):
        self.left = after

    def __call__(self, *_):
        self.left -= 1
        if not self.left:
            raise KeyboardInterrupt


class Counting(ThreadPoolExecutor):
    tasks = 0

    def submit(self, *arguments):
        self.tasks += 1
        return super().submit(*arguments)


def tasks_of(study, **options):
    with Counting(1) as pool:
        return rl.run(study, executor=pool, workers=1, **options).to_dict(), pool.tasks


SAMPLED = tomllib.loads(POINT_B_TOML) | {
    "analysis": {"design_life": 1e6, "methods": ["monte-carlo"], "samples": 4e6}
}


@pytest.mark.parametrize("kind", ["points", "samples"])
def test_a_run_goes_on_from_its_finished_chunks(study, tmp_path, kind):
    whole = study(for_workers(2200)) if kind == "points" else rl.Study(**SAMPLED)
    expected, tasks = tasks_of(whole)
    with pytest.raises(KeyboardInterrupt):
        rl.run(whole, checkpoint=tmp_path, progress=Interrupt(3))
    (journal,) = tmp_path.glob(".checkpoint-*")
    journal.write_bytes(journal.read_bytes() + b'["points", 3, [[')  # as a kill would leave it
    assert tasks_of(whole, checkpoint=tmp_path) == (expected, tasks - 3)


def test_a_changed_study_or_file_starts_afresh(study, tmp_path):
    table = for_workers(1100)
    with pytest.raises(KeyboardInterrupt):
        rl.run(study(table), checkpoint=tmp_path, progress=Interrupt(2))
    for changed in (study(table.replace("P0,", "P0,1")), study(table, {"design_life": 2e7})):
        assert tasks_of(changed, checkpoint=tmp_path) == tasks_of(changed)


def test_processes_give_the_result_of_one_thread(study):
    points = study(for_workers(1100))
    with processes(2) as pool:
        assert rl.run(points, executor=pool).to_dict() == rl.run(points, workers=1).to_dict()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler and two workers on loopback, in a folder that holds none of the user's files."""
    from distributed import Client

    folder, port = tmp_path_factory.mktemp("cluster"), free_port()
    address = f"tcp://127.0.0.1:{port}"

    def start(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        call = [sys.executable, "-m", "dask", *arguments, *local]
        return subprocess.Popen(
            call, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    started = [start("scheduler", "--port", str(port))]
    started += [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_the_command_line_on_a_cluster(cluster, write):
    write(for_workers(1100), "points.csv")
    path = write(
        POINT_B_TOML.replace('["fosm"]', '["monte-carlo"]')
        + '[points]\nfile = "points.csv"\ncross_check = 1'
    )
    found = command("run", path, "--json", "--scheduler", cluster[0])
    assert json.loads(found.stdout) == rl.run(rl.load_study(path), workers=1).to_dict()


def test_workers_need_no_files_and_a_resume_on_the_cluster_is_exact(cluster, write, tmp_path):
    signal = write("\n".join(map(str, np.random.default_rng(0).normal(0, 40, 500))), "signal.txt")
    curve = {"standard": "EN 1993-1-9", "detail": 71, "log10_std": 0.2}
    swept = rl.Study(
        model={"kind": "history", "curve": curve, "signal": {"file": signal}},
        analysis={"design_life": 1e3, "methods": []},
        sweeps=[{"input": "load_factor", "from": 0.8, "to": 1.3, "points": 6}],
    )
    signal.unlink()
    with pool_for(swept, None, cluster[0]) as (executor, workers):
        options = {"executor": executor, "workers": workers, "checkpoint": tmp_path}
        with pytest.raises(KeyboardInterrupt):
            rl.run(swept, progress=Interrupt(4), **options)
        assert rl.run(swept, **options).to_dict() == rl.run(swept, workers=1).to_dict()


def test_a_worker_killed_in_mid_run_changes_nothing(cluster, study):
    address, workers = cluster
    points = study(for_workers(6000))

    def kill_one(task, done, total):
        if task == "points" and done < total:
            workers[0].kill()

    with pool_for(points, None, address) as (executor, count):
        found = rl.run(points, executor=executor, workers=count, progress=kill_one)
    assert workers[0].wait(timeout=10) != 0
    assert found.to_dict() == rl.run(points, workers=1).to_dict()
    assert "points-failed" not in codes(found)


def test_an_unreachable_scheduler_is_a_clear_error(write):
    found = command("run", write(POINT_B_TOML), "--scheduler", f"tcp://127.0.0.1:{free_port()}")
    assert found.returncode == 2
    assert found.stderr.startswith("Error: --scheduler: no Dask scheduler answers")


@pytest.mark.parametrize("filler", [0, 20])
def test_the_design_answers_hold_for_every_point(study, filler):
    """The steady point is the worse at the service life, and the scattered one in the tail."""
    points = {"steady": (17.0, 0.05), "scattered": (7.0, 0.4)}
    points |= {f"p{i}": (5.0, 0.2) for i in range(filler)}
    table = "point,range_scale,error.std\n" + "".join(
        f"{n},{s},{c}\n" for n, (s, c) in points.items()
    )
    variables = weld_variables(WELD_STATISTICS | {"limit": (1.0, 0.0)})
    analysis = {"design_life": [2, 25], "target_beta": [4, 0.5]}
    result = rl.run(study(table, analysis, model=WELD, variables=variables))

    def safe_life(name, beta):
        scale, std = points[name]
        mean, spread = weld_moments(WELD_STATISTICS | {"error": (1.0, std), "limit": (1.0, 0.0)})
        return np.exp(mean - beta * spread) * (7 / scale) ** 3

    lives = [safe_life("scattered", 4), safe_life("steady", 0.5)]
    assert result.points[0]["point"] == "steady"
    assert [row["point"] for row in result.safe_lives] == ["scattered", "steady"]
    assert [row["life"] for row in result.safe_lives] == near(lives, 1e-5)
    factors = [(life / design_life) ** (1 / 3) for life in lives for design_life in (2, 25)]
    assert [row["factor"] for row in result.allowable_loads] == near(factors, 1e-5)
    assert result.points[0]["life"] == near(np.exp(WELD_LN_LIFE) * (7 / 17) ** 3, 1e-9)
    assert "set by point 'scattered'" in summary(result)[1]


def test_a_scheduler_that_dies_says_how_to_resume(study, tmp_path, monkeypatch):
    from dask import config
    from distributed import LocalCluster

    monkeypatch.setitem(config.get("distributed.comm.timeouts"), "connect", "1s")
    monkeypatch.setattr("reliability.study.workers._CONNECT_SECONDS", 1)
    points = study(for_workers(6000))
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
    ) as own:

        def stop(task, done, total):
            own.sync(own.scheduler.close)

        with (
            pytest.raises(rl.AnalysisError, match="run the same command again"),
            pool_for(points, None, own.scheduler_address) as (executor, count),
        ):
            rl.run(points, executor=executor, workers=count, progress=stop, checkpoint=tmp_path)


def test_screening_finds_the_point_that_is_worst_under_an_alternative(study):
    # Near ties, and other ranks under the alternative than under the study's own choice.
    sums = np.random.default_rng(0).uniform([40, 0.72], [120, 0.7201], (1000, 2))
    rows = (f"P{i},{b:.4f},9,{180 * (s - b / 240):.4f},7\n" for i, (b, s) in enumerate(sums))
    stated = study(HEADER + "".join(rows), {"design_life": 1e6})
    found = rl.run(stated).assumptions[0]
    linear = stated.model.model_copy(update={"interaction": "linear"})
    worst = rl.run(stated.model_copy(update={"model": linear})).points[0]
    assert (found["code"], found["point"]) == ("interaction-sensitive", worst["point"])
    assert found["pf"] == near(worst["pf"], 2e-6)
    assert found["pf_high"] == near(found["pf_low"], 3e-6)
