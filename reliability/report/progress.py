"""Progress on standard error, once a run has proved to be long."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

_QUIET_SECONDS = 1.5
_SECONDS_BETWEEN_LINES = 10.0


@contextmanager
def progress_display() -> Iterator[Callable[[str, int, int], None]]:
    """A progress callback: a bar on a terminal, and a line now and then in a log."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    bar = Progress(*columns, TimeRemainingColumn(), console=console, transient=True)
    row = bar.add_task("")
    due = time.monotonic() + _QUIET_SECONDS

    def update(task: str, done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() < due:
            return
        if console.is_terminal:
            if bar.tasks[0].description != task:
                bar.reset(row, description=task)
            bar.update(row, completed=done, total=total)
            bar.start()
        else:
            console.print(f"{task}: {100 * done // total} %", markup=False, highlight=False)
            due = time.monotonic() + _SECONDS_BETWEEN_LINES

    try:
        yield update
    finally:
        if console.is_terminal:
            bar.stop()
