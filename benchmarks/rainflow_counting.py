"""Rainflow on 1e7 points beside pyLife, and the cost of a curve against the signal's length."""

import numpy as np
from common import best_time, heading, line
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

import reliability as rl
from reliability.fatigue.rainflow import count_cycles


def pylife(signal):
    return FourPointDetector(recorder=LoopValueRecorder()).process(signal)


def bow_tie(count):
    """It converges and then diverges, so half of it waits on the stack."""
    return np.abs(np.linspace(-1, 1, count)) * np.resize([1.0, -1.0], count)


def curve_time(count):
    """A whole study after its signal is counted; that includes merging the cycles."""
    signal = 40 + 25 * np.random.default_rng(0).normal(size=count)
    model = rl.History(
        signal=rl.Signal(values=signal),
        load_factor="load",
        curve=rl.Curve(basis="range", m=3, K=1.46e12, knee_cycles=1e7, m2=5, life_factor="scatter"),
        mean_stress=rl.MeanStress(rule="goodman", strength=900),
        critical_damage="limit",
    )
    variables = {name: rl.Lognormal(mean=1, cov=0.2) for name in ("load", "scatter", "limit")}
    analysis = {"design_life": np.geomspace(1e5, 1e7, 25) / count}
    studies = iter(
        [rl.Study(model=model, variables=variables, analysis=analysis) for _ in range(4)]
    )
    return best_time(lambda: rl.run(next(studies)), 3)


def main():
    heading("Rainflow, 1e7 synthetic points")
    noise = np.random.default_rng(0).normal(size=10**7)
    for name, signal in (("white noise", noise), ("random walk", noise.cumsum())):
        mine, theirs = (best_time(lambda f=f, s=signal: f(s)) for f in (count_cycles, pylife))
        line(f"{name}: ours, pyLife", f"{mine:.3f}, {theirs:.3f} s")
        line(f"{name}: ours / pyLife", f"{mine / theirs:.2f}", "target: 1.5 or less")
    short, long = (
        best_time(lambda s=s: count_cycles(s)) for s in map(bow_tie, (5 * 10**6, 2 * 10**7))
    )
    line("converging, then diverging: time of 2e7 / 5e6 points", f"{long / short:.1f}", "linear: 4")
    short, long = curve_time(10**3), curve_time(10**6)
    line("study after counting: 1e3 points, 1e6 points", f"{short:.2f}, {long:.2f} s")
    line("1e6 points / 1e3 points", f"{long / short:.2f}", "target: 2 or less")


if __name__ == "__main__":
    main()
