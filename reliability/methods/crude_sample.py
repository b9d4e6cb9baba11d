"""Functions of independent samples, block by block: compiled in a long run, and else by numpy."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from reliability.arrays import Array, Real, Values
from reliability.compiled import is_worth_compiling
from reliability.methods.fused.drawing import NormalSource, bulk_normal_points, loops_work
from reliability.methods.fused.program import FusedProgram, program_of
from reliability.methods.parallel import resumable
from reliability.methods.settings import Settings
from reliability.probability.joint import Joint
from reliability.probability.streams import stream

Outcome = TypeVar("Outcome")

# A chunk is a worker's task and has its own random stream. It is drawn in blocks that fit the
# processor's cache. Both sizes decide which numbers a seed gives.
_BLOCK_NUMBERS = 1 << 16
_LEAST_BLOCK = 1 << 11
_LEAST_BLOCKS, _MOST_BLOCKS = 16, 1024

# Fewer normal numbers are drawn before the compiler has loaded.
_WORTH_COMPILING = 100_000_000
# A program must give numpy's very bits at so many points, some of them far out.
_TRIAL_POINTS, _TRIAL_SPREADS = 1024, (1, 2, 4, 8)


@dataclass(frozen=True)
class CrudeSample:
    functions: Sequence[Callable[[Values], Real]]
    joint: Joint
    samples: int
    seed: int
    purpose: str
    is_long: bool = False
    program: FusedProgram | None = None

    @classmethod
    def of(
        cls,
        functions: Sequence[Callable[[Values], Real]],
        joint: Joint,
        settings: Settings,
        purpose: str,
    ) -> "CrudeSample":
        plain = cls(functions, joint, settings.samples, settings.seed, purpose)
        work = settings.samples * joint.dimension
        if not (is_worth_compiling(cls, work, _WORTH_COMPILING) and loops_work()):
            return plain
        return replace(plain, is_long=True, program=plain._checked_program())

    @property
    def is_compiled(self) -> bool:
        """Here: a worker may lack the compiler."""
        return self.is_long and loops_work()

    @property
    def block_size(self) -> int:
        return max(_BLOCK_NUMBERS // max(self.joint.dimension, 2) // 2 * 2, _LEAST_BLOCK)

    @property
    def chunk_size(self) -> int:
        """A long run has longer chunks, of up to a second, as each may cross a network."""
        blocks = self.samples // (64 * self.block_size)
        return self.block_size * min(max(blocks, _LEAST_BLOCKS), _MOST_BLOCKS)

    def _results(self, values: Values) -> list[Real]:
        return [function(values) for function in self.functions]

    def _by_numpy(self, u: Array) -> list[Array]:
        found = self._results(self.joint.physical(u))
        return [np.ascontiguousarray(np.broadcast_to(each, u.shape[1]), float) for each in found]

    def _by_program(self, program: FusedProgram, memory: Array, u: Array) -> list[Array]:
        (d, count), factor = u.shape, self.joint.cholesky
        if factor is not None or not np.may_share_memory(u, memory):
            program.rows_of(memory)[:d, :count] = u if factor is None else factor @ u
        return program.run(memory, count)

    def _checked_program(self) -> FusedProgram | None:
        d = self.joint.dimension
        u = bulk_normal_points(stream(0, "trial"), d, _TRIAL_POINTS)
        u *= np.resize(_TRIAL_SPREADS, _TRIAL_POINTS)
        with np.errstate(all="ignore"):
            try:
                program = program_of(
                    lambda scores: self._results(self.joint.at_scores(scores)), d, self.block_size
                )
                found, expected = self._by_program(program, program.memory(), u), self._by_numpy(u)
            except Exception:  # such as a search in a table, which numpy then does
                return None
        return program if np.array_equal(found, expected, equal_nan=True) else None

    def blocks(self, chunk: int) -> Iterator[tuple[Array, list[Array]]]:
        """Standard normal points, and each function's values. The next block overwrites both."""
        rng, d, size = stream(self.seed, self.purpose, chunk), self.joint.dimension, self.block_size
        source = NormalSource(rng, d * size) if self.is_compiled else None
        program = self.program if source else None
        memory = program.memory() if program else np.empty(0)
        end = min((chunk + 1) * self.chunk_size, self.samples)
        for start in range(chunk * self.chunk_size, end, size):
            count = min(size, end - start)
            if source:
                # Whole blocks of independent variables are drawn right into the program's rows.
                in_place = program and count == size and self.joint.cholesky is None
                flat = memory[: d * size] if in_place else np.empty(d * count + d * count % 2)
                source.fill(flat)
                u = flat[: d * count].reshape(d, count)
            else:
                u = bulk_normal_points(rng, d, count)
            with np.errstate(all="ignore"):
                found = self._by_program(program, memory, u) if program else self._by_numpy(u)
            yield u, found

    def run(
        self, name: str, task: Callable[[int], Outcome], settings: Settings
    ) -> Iterator[Outcome]:
        """The outcome of each chunk. ``name`` is that of the work, in the journal and on screen."""
        chunks = range(-(-self.samples // self.chunk_size))
        for done, outcome in enumerate(resumable(name, task, chunks, settings), start=1):
            if settings.progress:
                settings.progress(name, min(done * self.chunk_size, self.samples), self.samples)
            yield outcome
