"""What the benchmarks share: timing, reporting, and point B of Kolenda 1992."""

import os
import platform
import statistics
import subprocess
import sys
import time

import reliability as rl


def _time(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_time(work, repeats=5):
    """The least wall time of several runs, after one to warm up."""
    return best_times(work, repeats=repeats)[0]


def best_times(*works, repeats=7):
    """Like `best_time`, for several rivals in turn, so that a busy moment hits them alike."""
    rounds = [[_time(work) for work in works] for _ in range(repeats + 1)]
    return [min(times) for times in zip(*rounds[1:], strict=True)]


def median_ratio(work, other, repeats=7):
    """For rivals that differ by less than the machine's speed does between their best runs."""
    return statistics.median(_time(work) / _time(other) for _ in range(repeats))


def heading(title):
    print(f"\n{title} ({platform.machine()}, {os.cpu_count()} cores)")


def line(label, figure, target=""):
    print(f"  {label:<58}{figure:>14}  {target}".rstrip(), flush=True)


def peak_megabytes(script, *arguments):
    """Run a script in a process of its own, and return that process's peak resident memory."""
    probe = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", probe, sys.executable, str(script), *map(str, arguments)]
    peak = int(subprocess.run(command, check=True, capture_output=True).stdout.split()[-1])
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def combined(bending_factor=1.0, tension_factor=1.0, critical_damage=1.0):
    def component(name, m, limit, knee, highest, factor):
        curve = rl.Curve(
            basis="amplitude",
            m=m,
            fatigue_limit=limit,
            knee_cycles=knee,
            max_stress=highest,
            life_factor=factor,
        )
        return rl.StressComponent(amplitude=name, curve=curve)

    return rl.Combined(
        bending=component("bending", 11, 240, 1.2e6, 370, bending_factor),
        tension=component("tension", 10, 180, 1.1e6, 300, tension_factor),
        critical_damage=critical_damage,
    )


POINT_B = {"bending": rl.Normal(mean=150, std=15), "tension": rl.Normal(mean=150, std=15)}
