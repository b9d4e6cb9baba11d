"""A table of 600 signals against reading and counting them; a sea against one Weibull load."""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pyarrow as pa
from common import best_times, heading, line, peak_megabytes
from pyarrow import csv
from scipy import signal

import reliability as rl

SIGNALS, SAMPLES, BINS = 600, 30_000, 12
VARIABLES = {
    "error": rl.Lognormal(mean=1, cov=0.2),
    "limit": rl.Lognormal(median=1, cov=0.3),
}
SHARED = {
    "load_factor": "error",
    "critical_damage": "limit",
    "curve": {"standard": "DNV-RP-C203", "detail": "D", "log10_std": 0.2},
}
ANALYSIS = {"life_unit": "years", "design_life": [5, 10, 15, 20, 25]}


def write_signals(folder):
    """Synthetic: ten minutes at 50 Hz of noise, filtered at 2 Hz."""
    rng, shape = np.random.default_rng(0), signal.butter(2, 2, fs=50)
    rows = []
    for index in range(SIGNALS):
        speed = 2 * (index % BINS)
        stress = (8 + speed) * signal.lfilter(*shape, rng.standard_normal(SAMPLES))
        table = pa.table({"time": np.arange(SAMPLES) / 50, "stress": stress.round(4)})
        csv.write_csv(table, folder / f"{index}.csv")
        rows.append(f"{index}.csv,{speed},{speed + 2}\n")
    for name, count in (("all", SIGNALS), ("tenth", SIGNALS // 10)):
        (folder / f"{name}.csv").write_text("file,bin_low,bin_high\n" + "".join(rows[:count]))


def turbine(table):
    model = SHARED | {
        "kind": "cases",
        "climate": {"distribution": "weibull", "shape": 2, "scale": "wind"},
        "cases": {"file": table, "signal": {"column": "stress"}},
    }
    variables = VARIABLES | {"wind": rl.Lognormal(mean=9, cov=0.08)}
    return rl.Study(variables=variables, model=model, analysis=ANALYSIS)


def with_pandas_and_pylife(folder):
    import pandas as pd
    from pylife.stress import rainflow

    def count(index):
        stress = pd.read_csv(folder / f"{index}.csv")["stress"].to_numpy()
        rainflow.FourPointDetector(recorder=rainflow.LoopValueRecorder()).process(stress)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(count, range(SIGNALS)))


def with_arrow_and_our_counter(folder):
    from reliability.fatigue.rainflow import count_cycles

    def count(index):
        count_cycles(csv.read_csv(folder / f"{index}.csv")["stress"].to_numpy())

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(count, range(SIGNALS)))


def compare_signals(folder):
    write_signals(folder)
    heading(f"{SIGNALS} signals of {SAMPLES:,} samples, in {BINS} bins of a random wind")
    peers = {
        "Our reader and counter, with their checks": lambda: turbine(folder / "all.csv"),
        "pandas and pyLife": lambda: with_pandas_and_pylife(folder),
        "Arrow and our counter": lambda: with_arrow_and_our_counter(folder),
    }
    whole, *others = best_times(
        lambda: rl.run(turbine(folder / "all.csv")), *peers.values(), repeats=5
    )
    line("The whole study, with every cross-check", f"{whole:.2f} s")
    for name, seconds in zip(peers, others, strict=True):
        line(f"{name}, on both cores", f"{seconds:.2f} s")
        line("  the study over that", f"{whole / seconds:.2f}", "target: at most 1.5")
    few, many = (peak_megabytes(__file__, folder / f"{name}.csv") for name in ("tenth", "all"))
    held = 0.9 * SIGNALS * SAMPLES * 16 / 1e6
    line("Memory for 540 more signals", f"{many - few:.0f} MB", f"their samples: {held:.0f} MB")


def compare_seas():
    heading("200 sea states by 12 headings")
    hs, tz = np.meshgrid(np.arange(0.5, 10.5, 0.5), np.arange(6.5, 16.5))
    weight = np.exp(-hs / 2 - (tz - 7 - hs / 2) ** 2 / 4)
    omega = np.linspace(0.1, 3, 60)
    headings = [
        {
            "angle": angle,
            "transfer": {
                "omega": omega,
                "amplitude": (14 + 5 * np.cos(np.radians(angle)))
                * np.exp(-((omega - 0.55) ** 2) / 0.05),
            },
        }
        for angle in range(0, 360, 30)
    ]
    scatter = {"hs": hs.ravel(), "tz": tz.ravel(), "weight": weight.ravel()}
    sea = {"kind": "sea", "scatter": scatter, "headings": headings, "speed": 6, "spreading": "cos2"}
    weibull = {
        "kind": "weibull",
        "shape": 1,
        "range_scale": 12,
        "cycles": 4e6,
        "duration": 31557600,
    }

    def runner(model):
        return lambda: rl.run(
            rl.Study(variables=VARIABLES, model=SHARED | model, analysis=ANALYSIS)
        )

    ours, single = best_times(runner(sea), runner(weibull), repeats=5)
    line("One Weibull load", f"{single:.2f} s")
    line("The sea", f"{ours:.2f} s")
    line("  over that", f"{ours / single:.2f}", "target: at most 3")


if __name__ == "__main__":
    if sys.argv[1:]:
        rl.run(turbine(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            compare_signals(Path(scratch))
        compare_seas()
