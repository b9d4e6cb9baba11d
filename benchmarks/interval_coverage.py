"""How often `auto`'s 95 % interval holds the true value, over 200 seeds of each problem."""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from common import heading, line
from scipy.special import ndtr

import reliability as rl

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.problems import PROBLEMS, coverage_of_two_planes
from tests.support import WELD, weld_moments, weld_variables

SEEDS = 200
# The indices of two ways of failing, and the correlation of their margins.
TWO_PLANES = [
    (*indices, rho)
    for indices in ((3, 3.8), (3, 4.3), (4.3, 4.9), (4.3, 5.3), (4.3, 5.6))
    for rho in (0.3, 0.6, 0.75, 0.9)
]


def trial(name, seed):
    problem = PROBLEMS[name]
    row = problem.solve(seed=seed, workers=1)
    return row.pf_low <= problem.pf <= row.pf_high, abs(row.pf / problem.pf - 1), row.status == "ok"


def weld_trial(seed):
    """No margin of the problems is known to be monotone. This model is, and is searched less."""
    mean, std = weld_moments()
    betas = np.linspace(7, -2, 10)
    study = rl.Study(variables=weld_variables(), model=WELD)
    rows = rl.failure_probability(
        study.model,
        weld_variables(),
        design_life=np.exp(mean - betas * std),
        life_unit="years",
        seed=seed,
        workers=1,
    )
    return [row.pf_low <= pf <= row.pf_high for row, pf in zip(rows, ndtr(-betas), strict=True)]


def main():
    heading(
        f"Coverage of the 95 % interval over {SEEDS} seeds; largest error; share with status ok"
    )
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    shares = []
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for name in PROBLEMS:
            held, errors, ok = np.transpose(
                list(pool.map(trial, [name] * SEEDS, range(SEEDS), chunksize=5))
            )
            shares.append(held.mean())
            line(name, f"{held.mean():.1%}", f"{errors.max():.1%}  {ok.mean():.0%}")
        weld = np.mean(list(pool.map(weld_trial, range(SEEDS), chunksize=5)))
        line("a monotone weld, at ten lives", f"{weld:.1%}")
        jobs = [pool.submit(coverage_of_two_planes, *each, SEEDS) for each in TWO_PLANES]
        planes = np.sort([job.result() for job in jobs])
        figures = f"{planes.mean():.1%}, {planes[0]:.1%}, {planes[1]:.1%}"
        line("20 monotone pairs of planes: mean, least two", figures)
    line(
        "all problems: mean, least",
        f"{np.mean(shares):.1%}, {min(shares):.1%}",
        "target: 92 % or more",
    )


if __name__ == "__main__":
    main()
