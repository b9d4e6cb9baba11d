"""The time of random ordinary studies of every kind, with a target and the default cross-checks."""

import sys
import time
from pathlib import Path

import numpy as np
from common import heading, line

import reliability as rl

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.random_studies import random_model

KINDS = ("blocks", "history", "weibull", "spectral", "periodic", "combined", "sea", "cases", "mesh")


def study(seed):
    """Five lives below the median one. Every other history has about 5,000 cycles."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    model = random_model(kind, rng) | {"critical_damage": "miner"}
    variables = {
        "load": rl.Lognormal(mean=1, cov=rng.uniform(0.1, 0.3)),
        "miner": rl.Lognormal(median=1, cov=0.3),
        "k": rl.Lognormal(mean=1, cov=0.5),
    }
    if kind == "history" and seed % 2:
        model |= {"signal": {"values": rng.normal(30, 40, 15_000), "duration": 600}}
        model |= {"rule": "rainflow", "mean_stress": {"rule": "goodman", "strength": "strength"}}
        variables["strength"] = rl.Normal(mean=600, cov=0.06)
    lives = rl.run(rl.Study(variables=variables, model=model, analysis=PILOT)).select(
        limit_state="life"
    )
    end = next((row.design_life for row in lives if row.pf > 0.02), lives[-1].design_life)
    analysis = {"design_life": end * np.geomspace(0.05, 1, 5), "target_pf": 1e-3}
    return kind, rl.Study(variables=variables, model=model, analysis=analysis)


PILOT = {"methods": [], "assumptions": False, "precision": 0.2}


def main(count):
    heading(f"{count} random ordinary studies")
    times = []
    for seed in range(count):
        kind, each = study(seed)
        start = time.perf_counter()
        rl.run(each)
        times.append((time.perf_counter() - start, kind, seed))
    seconds = np.array([each[0] for each in times])
    line("median", f"{np.median(seconds):.2f} s")
    line("under five seconds", f"{100 * np.mean(seconds < 5):.1f} %", "target: 99 %")
    for took, kind, seed in sorted(times, reverse=True)[:8]:
        line(f"{kind}, seed {seed}", f"{took:.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
