"""Time to a whole curve at 1 % c.o.v.: five variables, 50 lives, pf from 1e-8 to 0.5."""

import itertools
from functools import partial

import numpy as np
import openturns as ot
from common import POINT_B, best_times, combined, heading, line

import reliability as rl

LIVES = np.geomspace(3e4, 6e6, 50)
MODEL = combined("kb", "kt", "dc")
VARIABLES = rl.Variables(
    POINT_B
    | {name: rl.Lognormal(mean=1, cov=cov) for name, cov in (("kb", 0.4), ("kt", 0.4), ("dc", 0.3))}
)


def ours(seed):
    analysis = {"design_life": LIVES, "methods": [], "assumptions": False, "seed": seed}
    rows = rl.run(rl.Study(variables=VARIABLES, model=MODEL, analysis=analysis)).select(
        limit_state="life"
    )
    assert all(row.status == "ok" for row in rows)
    return [row.pf for row in rows]


def openturns(block):
    """FORM from the last life's design point, then importance sampling around the new one."""
    scatter = [ot.LogNormalMuSigma(1.0, cov).getDistribution() for cov in (0.4, 0.4, 0.3)]
    joint = ot.JointDistribution([ot.Normal(150.0, 15.0)] * 2 + scatter)
    ln_life = ot.SymbolicFunction(
        ["b", "t", "kb", "kt", "dc"], ["ln(dc) - ln((b/240)^11/(1.2e6*kb) + (t/180)^10/(1.1e6*kt))"]
    )
    output = ot.CompositeRandomVector(ln_life, ot.RandomVector(joint))
    start, curve = joint.getMean(), []
    for life in LIVES[::-1]:
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint(start)
        form = ot.FORM(solver, ot.ThresholdEvent(output, ot.Less(), np.log(life)))
        form.run()
        start = form.getResult().getPhysicalSpaceDesignPoint()
        sampling = ot.PostAnalyticalImportanceSampling(form.getResult())
        sampling.setBlockSize(block)
        sampling.setMaximumOuterSampling(10**7 // block)
        sampling.setMaximumCoefficientOfVariation(0.01)
        sampling.run()
        curve.append(sampling.getResult().getProbabilityEstimate())
    return curve[::-1]


def main():
    heading("A study of five variables, 50 lives to 1 % c.o.v.")
    # The mean over seeds, as the number of samples needed varies with the seed.
    seeds = itertools.count()
    peers = (partial(openturns, block) for block in (1000, 4000, 10_000))
    mine, *others = best_times(lambda: [ours(next(seeds)) for _ in range(20)], *peers, repeats=5)
    mine, theirs = mine / 20, min(others)
    gap = np.abs(np.divide(ours(0), openturns(4000)) - 1).max()
    line("ours", f"{1e3 * mine:.1f} ms")
    line("OpenTURNS FORM + importance sampling, best block size", f"{1e3 * theirs:.0f} ms")
    line("OpenTURNS / ours", f"{theirs / mine:.0f}", "target: 80 or more; goal: 300")
    line("largest gap between the two curves", f"{100 * gap:.1f} %")


if __name__ == "__main__":
    main()
