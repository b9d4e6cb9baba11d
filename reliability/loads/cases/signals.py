"""Load cases from a table of signal files. Each is read, counted and let go."""

import math
import operator
import os
from collections import defaultdict
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self, cast

from pydantic import BeforeValidator, Field, model_validator

from reliability.errors import InputError
from reliability.files.columns import FileLog
from reliability.files.keys import TableSource
from reliability.files.reader import Reader
from reliability.forking import can_fork, in_forks
from reliability.loads.cases.load import BoundCase
from reliability.loads.cases.pooling import (
    ROUGH_CLASSES,
    CyclePool,
    PooledLoad,
    SplitCycles,
    in_classes,
)
from reliability.loads.cases.schedule import Bin, Frequency
from reliability.loads.cases.table import SignalRow, read_signal_rows
from reliability.loads.history.cycles import CycleTable
from reliability.loads.history.keys import Signal
from reliability.loads.history.load import CLOSED_RESIDUE, WITHOUT_GAPS
from reliability.loads.service import YEAR
from reliability.loads.signal import StressSamples, bind_scale, samples_of, without_gaps
from reliability.parameters.binder import Binder
from reliability.parameters.model_keys import LoadFactor
from reliability.parameters.parameter import Fixed, Scalar
from reliability.schema import About, one_of
from reliability.wording import printable


def _with_a_file(signal: object) -> object:
    """The table names the files, so a stand-in lets the other keys be checked."""
    if not isinstance(signal, Mapping):
        return signal
    for key in ("file", "values", "data"):
        if (given := signal.get(key)) is not None and not (
            isinstance(given, str) and given == _EACH_FILE
        ):
            raise InputError("the table's column 'file' names the signals. Remove the key.", key)
    return {**signal, "file": _EACH_FILE}


_EACH_FILE = "(each of the table)"

# The first few files load the readers and the compiled loops, which the forks then inherit.
_FILES_FOR_FORKS, _FILES_BEFORE_FORKING = 100, 12


class CaseTable(TableSource):
    """A table of signals, with the columns ``file`` and ``share``, ``per_year``, or ``bin_low`` and
    ``bin_high``; and if wanted ``name`` and ``load_factor``.

    ``signal`` is a dictionary with the keys of a `Signal` but its file, and serves every file.
    """

    signal: Annotated[
        Signal,
        BeforeValidator(_with_a_file),
        Field(validate_default=True),
        About("How to read each file: the keys of a history's signal, without its file."),
    ] = cast(Signal, {})
    residue: Annotated[
        Literal["half", "repeat"],
        one_of("half", "repeat"),
        About(
            'The cycles that stay open: "half" counts them as half ones, and "repeat" closes them.'
        ),
    ] = "half"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.signal.file != _EACH_FILE:
            raise InputError("give its keys as a dictionary, without a file.", "signal")
        for key in ("duration", "sample_rate_hz"):
            value = getattr(self.signal, key)
            if value is not None and (isinstance(value, str) or value <= 0):
                raise InputError(
                    "in a table of cases it must be a positive number.", f"signal.{key}"
                )
        return self


class _Counted(NamedTuple):
    cycles: SplitCycles
    """Of a year if the row has no bin, and else of a second."""
    rough: SplitCycles
    has_gaps: bool
    log: FileLog


class _Pool(NamedTuple):
    """The signals of one bin, or all those without."""

    cycles: SplitCycles
    members: dict[str, SplitCycles]
    has_gaps: bool


def _count(signal: Signal, folder: Path, key: str, row: SignalRow) -> _Counted:
    reader = Reader(folder)
    try:
        own = signal.model_copy(update={"file": row.file})
        samples = samples_of(own, f"{key}.signal", reader)
        closed = without_gaps(samples)
        duration = _duration(signal, closed if signal.gaps == "exclude" else samples)
        if row.per_year is None and not duration:
            causes = "".join(f" In {text}" for text in reader.log.unusable_times)
            raise InputError(
                f"{printable(row.file)}: a part of the time needs the signal's length. Give "
                f"'signal' its time, duration or sample_rate_hz.{causes}"
            )
    except InputError as error:
        raise InputError(f"{row.place} of the table: {error.reason}", key) from None
    repeats = row.per_year
    if repeats is None:
        repeats = (1.0 if row.share is None else row.share * YEAR) / duration
    cycles = SplitCycles.of(samples.stress).scaled(stress=row.load_factor, counts=repeats)
    rough = cycles._replace(closed=in_classes(cycles.closed, ROUGH_CLASSES))
    return _Counted(cycles, rough, closed is not samples and signal.gaps == "include", reader.log)


def _duration(signal: Signal, samples: StressSamples) -> float:
    if signal.duration is not None:
        return float(signal.duration)
    if signal.sample_rate_hz is not None:
        return max(len(samples.stress) - 1, 1) / float(signal.sample_rate_hz)
    return 0.0 if samples.time is None else float(samples.time[-1] - samples.time[0])


def _done_together(jobs: Sequence[Callable[[], _Counted]]) -> Generator[_Counted, None, None]:
    """Half of a short file's time is spent in Python, which threads cannot share."""
    if len(jobs) >= _FILES_FOR_FORKS and can_fork():
        yield from (job() for job in jobs[:_FILES_BEFORE_FORKING])
        yield from in_forks(jobs[_FILES_BEFORE_FORKING:], at_a_time=4)
        return
    workers = ThreadPoolExecutor(min(os.cpu_count() or 1, 8))
    try:
        yield from workers.map(operator.call, jobs)
    finally:
        workers.shutdown(cancel_futures=True)


def _pooled(rows: Sequence[SignalRow], signal: Signal, bind: Binder) -> dict[Bin | None, _Pool]:
    gathered: dict[Bin | None, list[CyclePool]] = defaultdict(
        lambda: [CyclePool() for _ in range(3)]
    )
    members: dict[Bin | None, dict[str, SplitCycles]] = defaultdict(dict)
    with_gaps, logs = set(), []
    jobs = [partial(_count, signal, bind.reader.folder, bind.place, row) for row in rows]
    with closing(_done_together(jobs)) as counted:
        for row, each in zip(rows, counted, strict=True):
            for pool, cycles in zip(gathered[row.bin], each.cycles, strict=True):
                pool.add(cycles)
            members[row.bin][row.name] = each.rough
            with_gaps |= {row.bin} if each.has_gaps else set()
            logs.append(each.log)
    bind.reader.log.add_alike(logs)
    return {
        edges: _Pool(
            SplitCycles(*(pool.cycles() for pool in pools)), members[edges], edges in with_gaps
        )
        for edges, pools in gathered.items()
    }


def bind_case_table(
    keys: CaseTable, bind: Binder, factor: LoadFactor
) -> tuple[list[BoundCase], list[Frequency], list[Scalar], list[str]]:
    """A case for each bin and one for all other rows; how often they occur; shares; and names."""
    identity = repr(keys.model_copy(update={"residue": "half"}))
    rows = bind.reader.once(
        (identity, "rows"), lambda: read_signal_rows(keys, bind.place, bind.reader)
    )
    pools = bind.reader.once((identity, "cycles"), lambda: _pooled(rows, keys.signal, bind))
    factor = factor.times(bind_scale(keys.signal, bind.within("signal")))
    cases, frequencies = [], []
    for edges, pool in pools.items():
        load = PooledLoad(
            factor=factor,
            duration=None,
            cycles=None,
            table=CycleTable.of(pool.cycles.with_residue(keys.residue), factor),
            choices=[CLOSED_RESIDUE] * (keys.residue == "half") + [WITHOUT_GAPS] * pool.has_gaps,
        )
        members = {
            name: CycleTable.of(cycles.with_residue(keys.residue), factor)
            for name, cycles in pool.members.items()
        }
        name = (
            f"the bin from {edges[0]:g} to {edges[1]:g}" if edges else "the signals without a bin"
        )
        cases.append(BoundCase(name, load, bind.steps, members))
        in_bin = Frequency(Fixed(1 / len(members)), Fixed(1.0), edges)
        frequencies.append(in_bin if edges else Frequency(Fixed(1.0), None))
    shares = [row.share for row in rows if row.share is not None]
    total: list[Scalar] = [Fixed(math.fsum(shares))] if shares else []
    return cases, frequencies, total, [row.name for row in rows]
