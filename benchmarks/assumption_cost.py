"""What the table of assumptions adds to a default run, for each shipped study with cross-checks."""

import statistics
from functools import partial
from pathlib import Path

from common import heading, line, median_ratio

import reliability as rl

ROOT = Path(__file__).parent.parent


def main():
    heading("Assumptions, on top of a default run")
    added = []
    for path in sorted([*ROOT.glob("studies/*.toml"), *ROOT.glob("reliability/templates/*.toml")]):
        study = rl.load_study(path)
        without = study.analysis.model_copy(update={"assumptions": False})
        plain = study.model_copy(update={"analysis": without})
        if study.analysis.methods and (rows := len(rl.run(study).assumptions)):
            added.append(median_ratio(partial(rl.run, study), partial(rl.run, plain)) - 1)
            line(f"{path.parent.name}/{path.stem}, {rows} row(s)", f"{100 * added[-1]:+.0f} %")
    line("median", f"{100 * statistics.median(added):+.0f} %", "target: 20 % or less")


if __name__ == "__main__":
    main()
