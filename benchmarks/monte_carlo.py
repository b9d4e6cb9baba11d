"""Crude Monte Carlo on point B: 50 design lives here, one in OpenTURNS."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from common import POINT_B, best_times, combined, heading, line, peak_megabytes

import reliability as rl

LIVES = np.geomspace(1e5, 1e8, 50)


def ours(samples):
    analysis = {
        "design_life": LIVES,
        "methods": ["monte-carlo"],
        "samples": samples,
        "assumptions": False,
    }
    return rl.run(rl.Study(variables=POINT_B, model=combined(), analysis=analysis))


def openturns(samples):
    import openturns as ot

    ot.TBB.SetThreadsNumber(os.cpu_count())
    margin = ot.SymbolicFunction(["b", "t"], ["1 - 1e6*((b/240)^11/1.2e6 + (t/180)^10/1.1e6)"])
    amplitudes = ot.RandomVector(ot.Normal([150.0, 150.0], [15.0, 15.0]))
    event = ot.ThresholdEvent(ot.CompositeRandomVector(margin, amplitudes), ot.Less(), 0.0)
    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    algorithm.setBlockSize(10_000)
    algorithm.setMaximumOuterSampling(samples // 10_000)
    algorithm.setMaximumCoefficientOfVariation(0.0)
    algorithm.run()
    assert algorithm.getResult().getOuterSampling() == samples // 10_000


def normals_alone(samples):
    def draw(seed):
        rng, out = np.random.Generator(np.random.SFC64(seed)), np.empty(1 << 16)
        for _ in range(2 * samples // os.cpu_count() // len(out)):
            rng.standard_normal(out=out)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(draw, range(os.cpu_count())))


def main():
    heading("Crude Monte Carlo, point B")
    sizes = {ours: 10**8, openturns: 10**7, normals_alone: 10**8}
    times = best_times(*(partial(work, samples) for work, samples in sizes.items()), repeats=5)
    rates = np.divide(list(sizes.values()), times) / 1e6
    line("ours, 50 lives", f"{rates[0]:.0f} M/s")
    line("OpenTURNS, one life", f"{rates[1]:.0f} M/s")
    line("numpy's standard_normal alone, all cores", f"{rates[2]:.0f} M/s")
    line("ours / OpenTURNS", f"{rates[0] / rates[1]:.1f}", "target: 5 or more; goal: 10")
    line(
        "peak memory, 1e9 samples", f"{peak_megabytes(__file__, 10**9):.0f} MB", "target: under 500"
    )


if __name__ == "__main__":
    ours(int(sys.argv[1])) if len(sys.argv) > 1 else main()
