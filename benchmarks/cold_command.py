"""A three-variable weld, nine lives and a target, from a cold command."""

import compileall
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from common import best_times, heading, line

import reliability

WELD = """
[variables]
stress_error = { distribution = "lognormal", mean = 1, cov = 0.25 }
miner_limit = { distribution = "lognormal", median = 1, cov = 0.3 }
[model]
kind = "weibull"
shape = 0.9
range_scale = 7
cycles = 5e6
duration = 31557600
load_factor = "stress_error"
critical_damage = "miner_limit"
curve = { standard = "DNV-RP-C203", detail = "D", log10_std = 0.2 }
[analysis]
life_unit = "years"
design_life = [3, 5, 7, 10, 15, 20, 25, 35, 50]
target_beta = 3.1
"""


def python(*arguments):
    return partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True)


def main():
    heading("A weld from a cold command")
    # As pip does for the peers. It leaves an editable install without bytecode.
    compileall.compile_dir(Path(reliability.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        (study := Path(folder, "weld.toml")).write_text(WELD)
        run = "-m", "reliability", "run", study
        imports, plain, with_report = best_times(
            python("-c", "import openturns, scipy.special, matplotlib.pyplot"),
            python(*run),
            python(*run, "--out", Path(folder, "out")),
            repeats=4,
        )
    line("importing OpenTURNS, scipy.special and pyplot", f"{imports:.2f} s")
    line(f"the command, {plain:.2f} s, over that", f"{plain / imports:.1f}", "target: 2; goal: 1")
    line(f"with --out, {with_report:.2f} s", f"{with_report / imports:.1f}", "target: 5; goal: 3")


if __name__ == "__main__":
    main()
