"""Work that holds the interpreter lock, on all cores. That takes processes."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from multiprocessing.connection import Connection
from typing import Any, TypeVar, cast

T = TypeVar("T")

# More would gain little, and each costs memory.
_MOST_FORKS = 16

# What a forked process finds waiting, so that no job has to be pickled for it.
_jobs: Sequence[Callable[[], Any]] = ()


def end_with_parent() -> None:
    """In a worker: leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _begin(jobs: Sequence[Callable[[], Any]]) -> None:
    global _jobs
    _jobs = jobs
    gc.freeze()  # a collection would copy every page of the parent's objects
    gc.set_threshold(50_000)
    end_with_parent()


def _do(index: int) -> Any:
    return _jobs[index]()


def can_fork() -> bool:
    """Only a fork starts quickly enough, and only a lone thread on Linux may fork safely."""
    return (
        sys.platform == "linux"
        and len(os.sched_getaffinity(0)) > 1
        and threading.active_count() == 1
        and not multiprocessing.current_process().daemon
    )


def _unwarned() -> AbstractContextManager[object]:
    """Python also counts the idle threads of native libraries, which prepare for a fork."""
    return warnings.catch_warnings(action="ignore", category=DeprecationWarning)


def in_forks(jobs: Sequence[Callable[[], T]], at_a_time: int = 1) -> Iterator[T]:
    """The jobs' outcomes in their order. What no fork can do is done here."""
    done = 0
    if len(jobs) > 1 and can_fork():
        count = min(len(os.sched_getaffinity(0)), len(jobs), _MOST_FORKS)
        with suppress(OSError, BrokenExecutor):
            pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _begin, (jobs,))
            try:
                with _unwarned():
                    outcomes = pool.map(_do, range(len(jobs)), chunksize=at_a_time)
                for outcome in outcomes:
                    done += 1
                    yield outcome
            finally:
                pool.shutdown(cancel_futures=True)
    yield from (job() for job in jobs[done:])


def _send(job: Callable[[], object], pipe: Connection) -> None:
    _begin(())
    with suppress(Exception):  # the parent then does the job, and meets the error itself
        pipe.send(job())


@contextmanager
def in_a_fork(job: Callable[[], T]) -> Iterator[Callable[[], T | None]]:
    """Where `can_fork`: starts the job, and gives what waits for its outcome, or for None."""
    context = multiprocessing.get_context("fork")
    receiving, sending = context.Pipe(duplex=False)
    process = context.Process(target=_send, args=(job, sending))

    @cache
    def outcome() -> T | None:
        with suppress(EOFError, OSError):
            return cast(T, receiving.recv())
        return None

    try:
        with sending, suppress(OSError), _unwarned():
            process.start()
        yield outcome
    finally:
        receiving.close()
        if process.pid:
            process.kill()
            process.join()
