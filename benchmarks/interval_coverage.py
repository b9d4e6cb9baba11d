"""How often `auto`'s 95 % interval holds the true value, over 200 seeds of each problem."""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from common import heading, line

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.problems import PROBLEMS

SEEDS = 200


def trial(name, seed):
    problem = PROBLEMS[name]
    row = problem.solve(seed=seed, workers=1)
    return row.pf_low <= problem.pf <= row.pf_high, abs(row.pf / problem.pf - 1), row.status == "ok"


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
    line(
        "all problems: mean, least",
        f"{np.mean(shares):.1%}, {min(shares):.1%}",
        "target: 92 % or more",
    )


if __name__ == "__main__":
    main()
