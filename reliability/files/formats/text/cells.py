"""Splits the body of a text table into columns of text, with Arrow."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from reliability.arrays import Array, Indices
from reliability.errors import InputError
from reliability.files.formats.text.arrow import Texts, matches
from reliability.files.formats.text.decimals import read_decimals
from reliability.files.formats.text.layout import Layout
from reliability.files.formats.text.lines import BodyFilter
from reliability.files.formats.text.splitting import (
    DATE_THEN_TIME,
    NONE,
    SPACES,
    TOUCHING,
    split_line,
)
from reliability.files.source import FileContent
from reliability.files.table import PassedOver

_CHUNK_BYTES = 4_000_000

# A line that starts with one of these bytes is data, and needs no pattern to say so.
_PLAIN_START = np.zeros(256, dtype=bool)
_PLAIN_START[list(b"0123456789+-.")] = True


class Cells:
    """The cells of consecutive lines, without the lines that are no data."""

    def __init__(self, data: FileContent, start: int, end: int, body: BodyFilter) -> None:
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
        self.passed_over: list[PassedOver] = []
        """With their lines within the chunk, from 0."""
        # A rule starts with a minus sign too, and a page's title may start with a digit.
        has_words = (raw > ord("e")).any() or ((raw > ord("E")) & (raw < ord("a"))).any()
        if (
            has_words
            or not _PLAIN_START[raw[offsets[:-1]]].all()
            or data.find(b"---", start, end) >= 0
        ):
            lines = self._only_data(pc.ascii_rtrim(lines, "\n"), body)
        delimiter = body.layout.delimiter
        if data.find(b'"', start, end) >= 0 and delimiter != NONE:
            cells = pa.array(
                [split_line(line, delimiter) for line in lines.to_pylist()], pa.list_(pa.string())
            )
        else:
            cells = _split(lines, delimiter)
        self._offsets: Indices = cells.offsets.to_numpy()
        self._cells = cells.values
        self.widths: Indices = np.diff(self._offsets)

    def _only_data(self, lines: Texts, body: BodyFilter) -> Texts:
        suspects = np.flatnonzero(body.suspects(lines))
        judge = cache(body.reason)
        for row, line in zip(suspects.tolist(), lines.take(suspects).to_pylist(), strict=True):
            if reason := judge(line):
                self.passed_over.append(PassedOver(reason, row, line))
        self.rows = np.delete(self.rows, [each.line for each in self.passed_over])
        return lines.take(self.rows) if self.passed_over else lines

    def column(self, index: int) -> Texts:
        """The column's cells, trimmed; empty where a row ends before it."""
        positions = pa.array(self._offsets[:-1] + index, mask=self.widths <= index)
        return pc.utf8_trim(self._cells.take(positions).fill_null(""), ' \t\n"\N{NO-BREAK SPACE}')


class Chunk:
    """A stretch of the body. If Arrow's CSV reader finds every line plain, it is never split."""

    def __init__(
        self, data: FileContent, span: tuple[int, int], body: BodyFilter, decimal: str
    ) -> None:
        self._source = data, *span, body
        self.numbers = _read_plain(memoryview(data)[span[0] : span[1]], body.layout, decimal)
        """The numeric columns of a plain chunk, read with that decimal mark; else empty."""
        if self.numbers:
            self.size = self.line_count = len(next(iter(self.numbers.values())))
        else:
            self.size, self.line_count = len(self.cells.rows), self.cells.line_count

    @cached_property
    def cells(self) -> Cells:
        return Cells(*self._source)

    def column(self, index: int) -> Texts:
        return self.cells.column(index)


def _read_plain(text: memoryview, layout: Layout, decimal: str) -> dict[int, Array]:
    """Anything but equal rows of finite numbers gives nothing, and is left to `Cells`."""
    if layout.delimiter in (SPACES, decimal) or not layout.kinds.startswith("n"):
        return {}
    if {*layout.kinds} == {"n"}:
        columns = read_decimals(text, len(layout.kinds), layout.delimiter or "\x01", decimal)
        if columns is not None:
            return dict(enumerate(columns))
    numeric = {f"f{i}": pa.float64() for i, kind in enumerate(layout.kinds) if kind == "n"}
    try:
        table = csv.read_csv(
            pa.BufferReader(pa.py_buffer(text)),
            csv.ReadOptions(
                use_threads=False, block_size=len(text) + 1, autogenerate_column_names=True
            ),
            csv.ParseOptions(
                delimiter=layout.delimiter or "\x01", ignore_empty_lines=False, quote_char=False
            ),
            csv.ConvertOptions(
                column_types=numeric, decimal_point=decimal, null_values=[""], check_utf8=False
            ),
        )
    except pa.ArrowException:
        return {}
    extra = table.columns[len(layout.kinds) :]
    quoted = len(numeric) < len(layout.kinds) and b'"' in bytes(text)
    if quoted or table.num_columns < len(layout.kinds) or any(c.null_count < len(c) for c in extra):
        return {}
    numbers = {int(name[1:]): table[name].to_numpy() for name in numeric}
    return numbers if all(np.isfinite(column).all() for column in numbers.values()) else {}


def _split(lines: Texts, delimiter: str) -> Any:
    if delimiter != SPACES:
        return pc.split_pattern(lines, delimiter or "\0")
    if len(lines) and ":" in lines[0].as_py():
        lines = pc.replace_substring_regex(lines, DATE_THEN_TIME, r"\1T\2")
    lines = pc.replace_substring_regex(lines, TOUCHING, r"\1 \2")
    return pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))


def spans(data: FileContent, start: int, stop: int) -> Iterator[tuple[int, int]]:
    """Byte ranges of whole lines, each small enough to be worked on in cache."""
    while start < stop:
        end = data.find(b"\n", start + _CHUNK_BYTES, stop) + 1 or stop
        yield start, end
        start = end


def check_widths(chunk: Cells, layout: Layout, first_line: int) -> None:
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
