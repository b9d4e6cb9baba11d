"""Writes a result's files: all of them, or none."""

import os
import shutil
import signal
import threading
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from reliability.errors import AnalysisError, InputError
from reliability.report.csv_tables import csv_files
from reliability.report.mesh_file import mesh_files
from reliability.results.result import ResultRecord, json_pieces
from reliability.schema import choose

# Lists what the last run wrote, so that the next can clear its leftovers and nothing else.
_MANIFEST = ".written"
_RESULT = "result.json"


@contextmanager
def _staging_folder(parent: Path) -> Iterator[Path]:
    """A plain folder, made in one try.

    On Windows, `tempfile` retries without end where it cannot write, and its files stay private.
    """
    (folder := parent / f".new-{uuid.uuid4().hex[:12]}").mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written, without creating it."""
    existing = folder
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        with _staging_folder(existing):
            pass
    except OSError as error:
        reason = (
            f"cannot write to '{folder}' ({error.strerror}: '{existing}'). Choose another folder."
        )
        raise InputError(reason, "--out") from None


def write_report(
    result: ResultRecord,
    folder: str | os.PathLike[str],
    *,
    width: str = "double",
    with_result: bool = True,
) -> Path:
    """Write report.html, the CSV tables, the figures and result.json; return the report's path.

    Parameters
    ----------
    result
        What `run` or `load_result` gave.
    folder
        It is made if need be. The files of an earlier report there are replaced.
    width
        That of the figures, in columns of a journal: ``single`` or ``double``.
    with_result
        Whether to write result.json too.
    """
    from reliability.report.figures.catalogue import drawings
    from reliability.report.figures.saving import WIDTHS
    from reliability.report.page import report_html

    folder = Path(folder)
    check_writable(folder)
    drawn = drawings(result, choose(width, WIDTHS, "width"))
    whole = csv_files(result) | mesh_files(result) | drawn.files
    whole["report.html"] = report_html(result, drawn.panels).encode(errors="replace")
    files: dict[str, Iterable[bytes]] = {name: [content] for name, content in whole.items()}
    if with_result:
        files[_RESULT] = map(str.encode, json_pieces(result))
    write_files(files, folder)
    return folder / "report.html"


def write_files(
    files: Mapping[str, Iterable[bytes]], folder: Path, manifest: str = _MANIFEST
) -> None:
    """Each command has its own manifest, so that it leaves another's files alone."""
    try:
        _replace_files(files, folder, folder / manifest)
    except OSError as error:
        raise AnalysisError(
            f"Cannot write to '{folder}': {error}. The earlier files there are unchanged; close "
            "any program that has one open."
        ) from None


def _replace_files(files: Mapping[str, Iterable[bytes]], folder: Path, manifest: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    earlier = manifest.read_text("utf-8", "replace").splitlines() if manifest.is_file() else []
    present = {path.name for path in folder.iterdir() if path.is_file()}
    files = {
        **files,
        manifest.name: ["\n".join(name for name in files if name != _RESULT).encode()],
    }
    with _staging_folder(folder) as scratch:
        new, old = Path(scratch, "new"), Path(scratch, "old")
        new.mkdir()
        old.mkdir()
        for name, pieces in files.items():
            with (new / name).open("wb") as file:
                file.writelines(pieces)
        moves = [(folder / name, old / name) for name in sorted(present & {*files, *earlier})]
        moves += [(new / name, folder / name) for name in files]
        with _uninterrupted():
            _move_all(moves)


def _move_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """Make every move, or undo those that were made."""
    for done, (source, target) in enumerate(moves):
        try:
            source.replace(target)
        except OSError:
            for origin, moved in reversed(moves[:done]):
                moved.replace(origin)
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
