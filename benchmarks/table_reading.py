"""A CSV of 1e7 rows and two columns, beside pandas; and the life under it, beside pyLife."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from common import best_times, heading, line, peak_megabytes

import reliability as rl


def ours(path):
    """Making a study hashes its file, finds the layout, and reads and checks both columns."""
    curve = {"basis": "range", "m": 3, "K": 1e12}
    signal = {"file": path, "column": "stress"}
    return rl.Study(model={"kind": "history", "signal": signal, "curve": curve})


def pandas_and_pylife(path):
    import pandas as pd
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    stress = pd.read_csv(path)["stress"].to_numpy()
    loops = FourPointDetector(recorder=LoopValueRecorder()).process(stress).recorder
    return 1e12 / (np.abs(loops.values_to - loops.values_from) ** 3).sum()


def synthetic(path, rows):
    stress = np.random.default_rng(0).normal(0, 50, rows)
    path.write_text(
        "time,stress\n" + "".join(f"{i / 100:.2f},{s:.6f}\n" for i, s in enumerate(stress.tolist()))
    )
    return path


def main():
    import pandas as pd

    heading("A study of a synthetic CSV")
    with tempfile.TemporaryDirectory() as folder:
        tiny, small, large = (synthetic(Path(folder, f"{n}.csv"), n) for n in (10, 10**6, 10**7))
        european = Path(folder, "european.csv")
        european.write_bytes(large.read_bytes().translate(bytes.maketrans(b",.", b";,")))
        readings = (lambda p=path: ours(p) for path in (small, large, european))
        theirs, *times = best_times(lambda: pd.read_csv(large), *readings)
        line("1e7 rows: ours, pandas", f"{times[1]:.2f}, {theirs:.2f} s")
        line("ours / pandas", f"{times[1] / theirs:.2f}", "target: 1.5 or less")
        line("ours with decimal commas / pandas on the clean file", f"{times[2] / theirs:.2f}")
        line("time of 1e7 / 1e6 rows", f"{times[1] / times[0]:.1f}", "linear: 10")
        whole, peer = best_times(
            lambda: rl.run(ours(large)), lambda: pandas_and_pylife(large), repeats=3
        )
        line("its life by every rule; pandas and pyLife's by one", f"{whole:.2f}, {peer:.2f} s")
        base, *peaks = (peak_megabytes(__file__, path) for path in (tiny, small, large))
        line(
            "memory above the start: 1e6, 1e7 rows",
            f"{peaks[0] - base:.0f}, {peaks[1] - base:.0f} MB",
        )


if __name__ == "__main__":
    ours(sys.argv[1]) if len(sys.argv) > 1 else main()
