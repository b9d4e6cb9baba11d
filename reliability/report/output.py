"""Writes a result's files: all of them, or none."""

import signal
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from reliability.errors import AnalysisError, InputError
from reliability.report.csv_tables import csv_files
from reliability.study.result import Result

# Lists what the last run wrote, so that the next can clear its leftovers and nothing else.
_MANIFEST = ".written"


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written, without creating it."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        with tempfile.TemporaryDirectory(dir=existing, prefix=".trial-"):
            pass
    except OSError as error:
        reason = (
            f"cannot write to '{folder}' ({error.strerror}: '{existing}'). Choose another folder."
        )
        raise InputError(reason, "--out") from None


def write_outputs(result: Result, folder: Path) -> list[Path]:
    """Write result.json, the CSV tables and the figures."""
    from reliability.report.figures.catalogue import figure_files

    files = csv_files(result) | figure_files(result) | {"result.json": result.to_json().encode()}
    try:
        _replace_files(files, folder)
    except OSError as error:
        raise AnalysisError(
            f"Cannot write to '{folder}': {error}. The earlier files there are unchanged; close "
            "any program that has one open."
        ) from None
    return [folder / name for name in files]


def _replace_files(files: Mapping[str, bytes], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    manifest = folder / _MANIFEST
    earlier = manifest.read_text("utf-8", "replace").splitlines() if manifest.is_file() else []
    present = {path.name for path in folder.iterdir() if path.is_file()}
    files = {**files, _MANIFEST: "\n".join(files).encode()}
    with _uninterrupted(), tempfile.TemporaryDirectory(dir=folder, prefix=".new-") as scratch:
        new, old = Path(scratch, "new"), Path(scratch, "old")
        new.mkdir()
        old.mkdir()
        for name, content in files.items():
            (new / name).write_bytes(content)
        moves = [(folder / name, old / name) for name in sorted(present & {*files, *earlier})]
        moves += [(new / name, folder / name) for name in files]
        done = []
        try:
            for source, target in moves:
                source.replace(target)
                done.append((source, target))
        except OSError:
            for source, target in reversed(done):
                target.replace(source)
            raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back for the moment that the files change places."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    handlers = {
        number: signal.signal(number, lambda received, _: held.append(received))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if held:
        signal.raise_signal(held[0])
