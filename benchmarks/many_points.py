"""100,000 points of the combined model at one design life, beside a loop of OpenTURNS FORM."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from common import POINT_B, best_times, combined, heading, line, median_ratio, peak_megabytes

import reliability as rl
from reliability.study.workers import pool_for

LIFE = 1e6
# So that the peer's runs are about as long as ours, and meet as many busy moments.
JOINT_POINTS, NORMAL_POINTS = 500, 10_000


def statistics(count):
    """Synthetic: mean amplitudes from well inside the safe region to well outside it."""
    rng = np.random.default_rng(0)
    bending, tension = rng.uniform(80, 200, count), rng.uniform(60, 160, count)
    covs = rng.uniform(0.06, 0.15, (2, count))
    return np.column_stack([bending, bending * covs[0], tension, tension * covs[1]]).round(3)


def ours(path, workers=None, **options):
    """From the file to the result, as the command line runs it: both limit states, ranked."""
    analysis = {"design_life": LIFE} | options
    study = rl.Study(variables=POINT_B, model=combined(), analysis=analysis, points={"file": path})
    with pool_for(study, workers, None) as (executor, count):
        return rl.run(study, executor=executor, workers=count)


def openturns(rows, *, shortcut):
    """``shortcut`` takes OpenTURNS' multivariate normal, which serves normal variables only."""
    import openturns as ot

    margin = ot.SymbolicFunction(["b", "t"], [f"-ln({LIFE}*((b/240)^11/1.2e6 + (t/180)^10/1.1e6))"])
    for b, sb, t, st in rows.tolist():
        if shortcut:
            joint = ot.Normal([b, t], [sb, st])
        else:
            joint = ot.JointDistribution([ot.Normal(b, sb), ot.Normal(t, st)])
        output = ot.CompositeRandomVector(margin, ot.RandomVector(joint))
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint([b, t])
        form = ot.FORM(solver, ot.ThresholdEvent(output, ot.Less(), 0.0))
        form.run()
        form.getResult().getEventProbability()


def table(folder, count):
    lines = (
        f"P{i},{','.join(map(str, row))}\n" for i, row in enumerate(statistics(count).tolist())
    )
    path = Path(folder, f"{count}.csv")
    path.write_text("point,bending.mean,bending.std,tension.mean,tension.std\n" + "".join(lines))
    return path


def main():
    heading("Many points, combined model")
    with tempfile.TemporaryDirectory() as folder:
        small, large = table(folder, 10_000), table(folder, 100_000)
        few, many, normal, joint = best_times(
            lambda: ours(small),
            lambda: ours(large),
            lambda: openturns(statistics(NORMAL_POINTS), shortcut=True),
            lambda: openturns(statistics(JOINT_POINTS), shortcut=False),
        )
        line("ours: 10,000 and 100,000 points", f"{few:.1f}, {many:.1f} s")
        ratio = median_ratio(lambda: ours(large), lambda: ours(large, assumptions=False))
        line("added by the assumptions", f"{100 * (ratio - 1):+.0f} %", "target: 20 % or less")
        for name, theirs in (
            ("joint distribution", joint / JOINT_POINTS),
            ("multivariate normal", normal / NORMAL_POINTS),
        ):
            line(f"OpenTURNS FORM on a {name}, a point", f"{1e3 * theirs:.2f} ms")
            line("OpenTURNS / ours", f"{theirs * 1e5 / many:.1f}", "target: 10 or more")
        line("time of 100,000 / 10,000 points", f"{many / few:.1f}", "linear: 10 or less")
        line(
            "peak memory, in one process, with every output written",
            f"{peak_megabytes(__file__, large):.0f} MB",
            "target: under 1000",
        )


if __name__ == "__main__":
    rl.write_report(ours(sys.argv[1], 1), f"{sys.argv[1]}.out") if len(sys.argv) > 1 else main()
