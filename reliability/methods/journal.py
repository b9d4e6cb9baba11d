"""Finished chunks on disk, so that an interrupted run can go on from them."""

import json
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

_PREFIX = ".checkpoint-"
_SECONDS_BETWEEN_WRITES = 1.0


class Journal:
    """A file of JSON lines, each a task's name and its next outcome.

    The file's name holds a fingerprint of all that decides the outcomes, so no other run reads it.
    """

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.path = folder / f"{_PREFIX}{fingerprint[:32]}.jsonl"
        self._finished: dict[str, list[Any]] = defaultdict(list)
        self._unwritten: list[str] = []
        self._written_at = time.monotonic()
        with suppress(OSError), self.path.open("r+b") as file:
            whole = 0
            # A kill can cut the last line short. Nothing after a damaged line is trusted.
            with suppress(ValueError, TypeError):
                while (line := file.readline()).endswith(b"\n"):
                    name, index, outcome = json.loads(line)
                    if index != len(self._finished[name]):
                        break
                    self._finished[name].append(outcome)
                    whole += len(line)
            file.truncate(whole)
        self._counts = defaultdict(int, {name: len(done) for name, done in self._finished.items()})

    def take(self, name: str) -> list[Any]:
        """The outcomes that earlier runs finished, in order."""
        return self._finished.pop(name, [])

    def add(self, name: str, outcome: Any) -> None:
        self._unwritten.append(json.dumps([name, self._counts[name], outcome]) + "\n")
        self._counts[name] += 1
        if time.monotonic() - self._written_at > _SECONDS_BETWEEN_WRITES:
            self.flush()

    def flush(self) -> None:
        """A full disk costs the checkpoint, but not the run."""
        lines, self._unwritten = self._unwritten, []
        if lines:
            with suppress(OSError):
                self.path.parent.mkdir(parents=True, exist_ok=True)
                with self.path.open("ab") as file:
                    file.write("".join(lines).encode())
        self._written_at = time.monotonic()


def clear_journals(folder: Path) -> None:
    """Remove the checkpoints of a folder, once a run there has ended."""
    for path in folder.glob(f"{_PREFIX}*.jsonl"):
        with suppress(OSError):
            path.unlink()
