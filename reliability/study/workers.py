"""Where the command line sends its work: threads, processes, or a Dask cluster."""

import logging
import multiprocessing
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from reliability.errors import InputError
from reliability.forking import end_with_parent
from reliability.methods.settings import Settings
from reliability.study.study import Study, prepared

_CONNECT_SECONDS = 4

# Many cases spend much of their time in Python, which threads cannot share. From this many on,
# processes repay the second that they take to start.
_CASES_FOR_PROCESSES = 500

Pool = tuple[Executor | None, int | None]


@contextmanager
def pool_for(study: Study, workers: int | None, scheduler: str | None) -> Iterator[Pool]:
    """The ``executor`` and ``workers`` to run this study with."""
    ready = prepared(study)
    cases = len(ready.points.names) if ready.points else ready.sweep.size if ready.sweep else 1
    count = Settings(workers=workers).worker_count
    if scheduler is not None:
        with _cluster(scheduler) as (executor, threads):
            yield executor, workers or threads
    elif cases >= _CASES_FOR_PROCESSES and count > 1:
        with processes(count) as executor:
            yield executor, count
    else:
        yield None, workers


@contextmanager
def processes(count: int) -> Iterator[Executor]:
    """A pool whose workers end with it, whatever they are doing."""
    # Windows allows no more than 61.
    with ProcessPoolExecutor(
        min(count, 61), multiprocessing.get_context("spawn"), end_with_parent
    ) as pool:
        try:
            yield pool
        except BaseException:
            for child in multiprocessing.active_children():
                child.terminate()
            raise


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    def refuse(reason: str) -> InputError:
        return InputError(reason, "--scheduler")

    try:
        from distributed import Client
    except ImportError:
        raise refuse(
            'Dask is not installed. In the project\'s folder, run: pip install ".[dask]"'
        ) from None
    if not address.strip():  # Dask would start a cluster of its own
        raise refuse("give the scheduler's address, such as tcp://host:8786.")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise refuse(
            f"no Dask scheduler answers at '{address}' ({error}). Start one with 'dask scheduler', "
            "and give the address that it prints."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise refuse(
                f"the cluster has no workers. Start some with 'dask worker {address}'."
            ) from None
        yield client.get_executor(pure=False), sum(client.nthreads().values())
