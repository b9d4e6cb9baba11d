"""Splits the body of a text table into columns of text, with Arrow."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliability.arrays import Indices
from reliability.errors import InputError
from reliability.files import spelling
from reliability.files.layout import DATE_THEN_TIME, NONE, SPACES, Layout, split

# An Arrow array of strings.
Texts = Any

_CHUNK_BYTES = 4_000_000

# A line that starts with one of these bytes is data, and needs no pattern to say so.
_PLAIN_START = np.zeros(256, dtype=bool)
_PLAIN_START[list(b"0123456789+-.")] = True


class Chunk:
    """Consecutive lines of data, without the empty ones and the comments."""

    def __init__(self, data: bytes, start: int, end: int, layout: Layout) -> None:
        raw = np.frombuffer(data, np.uint8, end - start, start)
        offsets = np.append(0, np.flatnonzero(raw == 10) + 1).astype(np.int32)
        if offsets[-1] != len(raw):
            offsets = np.append(offsets, np.int32(len(raw)))
        self.line_count = len(offsets) - 1
        lines = pa.StringArray.from_buffers(
            self.line_count, pa.py_buffer(offsets), pa.py_buffer(raw)
        )
        self.rows: Indices = np.arange(self.line_count)
        """Each row's line within the chunk, from 0."""
        self.blank_rows: Indices = self.rows[:0]
        if data.find(b'"', start, end) >= 0 and layout.delimiter != NONE:
            cells = self._split_quoted(data[start:end].decode(), layout.delimiter)
        else:
            if not _PLAIN_START[raw[offsets[:-1]]].all():
                lines = self._without_remarks(lines)
            cells = _split(lines, layout.delimiter)
        self._offsets: Indices = cells.offsets.to_numpy()
        self._cells = cells.values
        self.widths: Indices = np.diff(self._offsets)

    def _without_remarks(self, lines: Texts) -> Texts:
        lines = pc.ascii_rtrim(lines, "\n")
        empty, comment, error = (
            matches(lines, pattern)
            for pattern in (spelling.EMPTY_ROW, spelling.COMMENT, spelling.SHEET_ERROR)
        )
        self.blank_rows = np.flatnonzero(empty)
        self.rows = np.flatnonzero(~empty & (~comment | error))
        return lines.take(self.rows)

    def _split_quoted(self, text: str, delimiter: str) -> Any:
        rows, cells = [], []
        for index, line in enumerate(text.split("\n")):
            row = split(line, delimiter)
            if not spelling.is_comment(line) and (row or line.strip() == '""'):
                rows.append(index)
                cells.append(row)
        self.rows = np.array(rows, dtype=np.intp)
        return pa.array(cells, pa.list_(pa.string()))

    def column(self, index: int) -> Texts:
        """The column's cells, trimmed; empty where a row ends before it."""
        positions = pa.array(self._offsets[:-1] + index, mask=self.widths <= index)
        return pc.utf8_trim(self._cells.take(positions).fill_null(""), ' \t\n"\N{NO-BREAK SPACE}')


def matches(texts: Texts, pattern: str) -> Any:
    """A numpy mask of the texts in which the pattern is found."""
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def _split(lines: Texts, delimiter: str) -> Any:
    if delimiter != SPACES:
        return pc.split_pattern(lines, delimiter or "\0")
    if len(lines) and ":" in lines[0].as_py():
        lines = pc.replace_substring_regex(lines, DATE_THEN_TIME, r"\1T\2")
    return pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))


def spans(data: bytes, start: int) -> Iterator[tuple[int, int]]:
    """Byte ranges of whole lines, each small enough to be worked on in cache."""
    while start < len(data):
        end = data.find(b"\n", start + _CHUNK_BYTES) + 1 or len(data)
        yield start, end
        start = end


def check_widths(chunk: Chunk, layout: Layout, first_line: int) -> None:
    """Refuse a row whose cells may have moved into the wrong columns."""
    width = max(len(layout.kinds), len(layout.headings))
    wrong = np.zeros(len(chunk.rows), dtype=bool)
    if layout.delimiter in (",", SPACES) and (chunk.widths > width).any():
        wrong |= matches(chunk.column(width), "^[-+.]?[0-9]")
    if layout.delimiter == SPACES:
        wrong |= chunk.widths <= layout.kinds.rfind("n")
    if wrong.any():
        row = wrong.argmax()
        raise InputError(
            f"line {first_line + chunk.rows[row]} has {chunk.widths[row]} cells where the table "
            f"has {width} columns. Mend the line; no row is dropped."
        )
