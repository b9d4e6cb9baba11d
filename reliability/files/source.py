"""From a path to a table's bytes: limits, archives, encodings and line ends."""

import codecs
import gzip
import hashlib
import io
import mmap
import zipfile
import zlib
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np

from reliability.errors import InputError, suggest

MAX_BYTES = 1_000_000_000
MAX_WORKBOOK_BYTES = 200_000_000

Text = bytes | mmap.mmap

_WORTH_MAPPING = 20_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp850")


def _too_large(size: int, limit: int = MAX_BYTES) -> InputError:
    return InputError(
        f"it holds {size:,} bytes or more, unpacked; the limit is {limit:,}. "
        "Save only the columns that you need, or use a .npy file."
    )


def read_bytes(path: Path) -> tuple[Text, Future[str]]:
    """A file's content, unpacked, and the SHA-256 of the file as it stands, still in the making."""
    try:
        if not path.exists():
            beside = [other.name for other in path.parent.glob(f"*{path.suffix}")][:1000]
            hint = suggest(path.name, beside) if beside else "Paths are relative to the study."
            raise InputError(f"there is no such file. {hint}")
        if not path.is_file():
            raise InputError("this is not a regular file. Give the table's file.")
        if (size := path.stat().st_size) > MAX_BYTES:
            raise _too_large(size)
        data = path.read_bytes() if size < _WORTH_MAPPING else _mapped(path)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}).") from None
    hasher = ThreadPoolExecutor(1)
    digest = hasher.submit(lambda: hashlib.sha256(data).hexdigest())
    hasher.shutdown(wait=False)
    try:
        return (_unpacked(data) if isinstance(data, bytes) else data), digest
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"the archive is damaged or encrypted ({error}). Pack it anew.") from None


def _mapped(path: Path) -> Text:
    """A large file of plain ASCII lines is read in place, which saves a third of the time."""
    with path.open("rb") as file:
        view = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    plain = view.find(b"\r") < 0 and view.find(b"\0", 0, 65536) < 0
    return view if plain and np.frombuffer(view, np.uint8).max() < 128 else view[:]


def is_workbook(data: bytes) -> bool:
    return (
        data.startswith(b"PK") and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
    )


def _unpacked(data: bytes, depth: int = 0) -> bytes:
    """Archives are known by their content, as their names often mislead."""
    zipped, gzipped = data.startswith((b"PK\x03\x04", b"PK\x05\x06")), data.startswith(b"\x1f\x8b")
    if not (zipped or gzipped):
        return data
    if depth == 2:
        raise InputError("archives are nested too deep. Unpack it first.")
    if gzipped:
        if (declared := int.from_bytes(data[-4:], "little")) > MAX_BYTES:
            gzip.GzipFile(fileobj=io.BytesIO(data)).read(1 << 20)  # a cut file is not a large one
            raise _too_large(declared)
        content = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
    else:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not Path(member.filename).name.startswith(".")
        ]
        size = sum(member.file_size for member in members)
        if size > (limit := MAX_WORKBOOK_BYTES if is_workbook(data) else MAX_BYTES):
            raise _too_large(size, limit)
        if is_workbook(data):
            return data
        if len(members) != 1:
            names = ", ".join(member.filename for member in members[:5])
            raise InputError(f"the archive holds {len(members)} files ({names}). Pack one table.")
        content = archive.read(members[0])
    if len(content) > MAX_BYTES:
        raise _too_large(len(content))
    return _unpacked(content, depth + 1)


def as_utf8(data: bytes, encoding: str | None, names: Sequence[str]) -> bytes:
    """Text as UTF-8 with plain line ends. ``names`` are the columns sought."""
    data = data.removeprefix(codecs.BOM_UTF8)
    encoding = encoding or _encoding_of(data, names)
    if encoding:
        try:
            data = data.decode(encoding, "strict" if "utf" in encoding else "replace").encode()
        except (LookupError, UnicodeError) as error:
            raise InputError(f"cannot be read as {encoding} ({error}). Set 'encoding'.") from None
    if b"\0" in data[:65536]:
        raise InputError("this is not a text table. Save it as CSV, xlsx or npy.")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")


def _encoding_of(data: bytes, names: Sequence[str]) -> str | None:
    """None for UTF-8. Code pages differ only in the names, so the names sought decide."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return encoding
    try:
        if not data.isascii():
            data.decode()
    except UnicodeDecodeError:
        for page in _CODE_PAGES:
            text = data[:65536].decode(page, "replace").casefold()
            if all(name.casefold() in text for name in names if not name.isascii()):
                return page
        return _CODE_PAGES[0]
    return None
