"""What a caller may set for any method."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

from reliability.methods.journal import Journal

# Called with a task's name, the work done and the work in all.
Progress = Callable[[str, int, int], None]

SCREENING_ERROR = 0.02


@dataclass(frozen=True, kw_only=True)
class Settings:
    seed: int = 0
    samples: int = 1_000_000
    precision: float = 0.01
    max_evaluations: int | None = None
    least_target: float | None = None
    """Where no failure is found, `auto` goes on until its bound on pf is below this."""
    is_screening: bool = False
    """The integrals of a batch need only be within `SCREENING_ERROR`, to find the worst cases."""
    workers: int | None = None
    executor: Executor | None = None
    progress: Progress | None = None
    journal: Journal | None = None

    @property
    def worker_count(self) -> int:
        if self.workers:
            return self.workers
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1

    def for_a_worker(self) -> "Settings":
        """The settings for a task that itself runs on a worker."""
        return replace(self, workers=1, executor=None, progress=None, journal=None)
