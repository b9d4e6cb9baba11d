"""A table of delimited text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from copy import copy
from functools import cache, partial
from itertools import accumulate
from typing import Self, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliability.arrays import Array, Indices, Mask
from reliability.errors import InputError
from reliability.files.formats.text.arrow import Texts, matches
from reliability.files.formats.text.cells import Cells, Chunk, check_widths, spans
from reliability.files.formats.text.encoding import UNKNOWN_BINARY, as_utf8
from reliability.files.formats.text.ending import BARE_SUM, CUT_LINE, Ending
from reliability.files.formats.text.evidence import has_numbers_in_place
from reliability.files.formats.text.layout import Layout, find_layout
from reliability.files.formats.text.lines import COMMENTED_ROW, BodyFilter, above_data
from reliability.files.formats.text.numbers import (
    CellError,
    decimal_evidence,
    first_ambiguous,
    to_numbers,
)
from reliability.files.formats.text.spelling import RUNOUT_MARK, is_comment
from reliability.files.formats.text.splitting import SPACES, kinds_in
from reliability.files.formats.text.stamps import joined_stamps, to_seconds
from reliability.files.formats.text.summaries import is_summary
from reliability.files.keys import DELIMITERS, TableSource
from reliability.files.source import MAX_BYTES, FileContent, FileSource
from reliability.files.table import DataTable, FileFormat, PassedOver

T = TypeVar("T")

R = TypeVar("R")

_HEAD_BYTES = 1_000_000

_HEAD_LINES = 1000

_SAMPLE_BYTES = 50_000
# A file of this size is first judged by so many lines at its start and its end. That stands if all
# the rest proves to be plain numbers, and saves most of the time of reading many such files.
_GLANCED_SIZES, _GLANCED_LINES = range(100_000, 4_000_000), (24, 10)


def _on_all_cores(task: Callable[[T], R], items: Sequence[T]) -> list[R]:
    if len(items) <= 1:
        return [task(item) for item in items]
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        return list(pool.map(task, items))


class TextTable(DataTable):
    """Delimited text, as UTF-8 with plain line ends."""

    def __init__(
        self,
        data: FileContent,
        *,
        delimiter: str | None,
        decimal: str | None,
        skip_lines: int,
        wanted: Sequence[str | int],
        is_grid: bool = False,
        at_a_glance: bool = False,
    ) -> None:
        look, last_lines = _GLANCED_LINES if at_a_glance else (_HEAD_LINES, _HEAD_LINES)
        lines = data[:_HEAD_BYTES].split(b"\n", look + skip_lines)
        if len(lines) > look + skip_lines or len(data) > _HEAD_BYTES:
            lines.pop()  # not a single whole line
        head = [""] * skip_lines + [line.decode() for line in lines[skip_lines:]]
        skipped = sum(len(line) + 1 for line in lines[:skip_lines])
        cut = max(len(data) - _HEAD_BYTES // 4 * last_lines // _HEAD_LINES, skipped)
        tail = data[cut:].decode(errors="replace").split("\n")[cut > skipped :]
        self.layout = layout = find_layout(
            head,
            tail[-last_lines:],
            delimiter=delimiter,
            decimal=decimal,
            wanted=wanted,
            is_grid=is_grid,
        )
        self.headings, self.unit_rows = layout.headings, layout.header.unit_rows
        self.spanning_units = layout.header.spanning_units
        self._data, self._decimal, self._body = data, decimal, BodyFilter(head, layout)
        self._start = sum(len(line) + 1 for line in lines[: layout.first_row])
        self._kept: Indices | None = None
        self.kinds = _with_sparse_columns(layout, head)

        above, remarks = above_data(head, layout, skip_lines)
        ending = Ending(data, self._start, self._body, last_lines)
        below = self._read_plain_rows(ending) if at_a_glance else self._read_rows(ending)
        self.passed_over = [*above, *below]
        last = self._line(self.rows - 1)
        self.data_lines = range(self._line(0), last + 1)
        self.remarks = [*remarks, *_remarks_on(self.passed_over, self.data_lines)]
        blanks = [each.line for each in below if each.reason == "empty" and each.line < last]
        if self.headings and not head[layout.first_row - 1].strip():
            blanks.insert(0, layout.first_row)
        self.blank_line = blanks[0] if blanks else None

    def _read_plain_rows(self, ending: Ending) -> list[PassedOver]:
        """Refuse whatever a longer look could read otherwise."""
        is_simple = {*self.kinds} == {"n"} and self.layout.delimiter != SPACES
        if not (
            is_simple and len(self.headings) == len(self.kinds) and ending.stop == len(self._data)
        ):
            raise InputError("it is no plain table.")
        self._read_to(ending.stop)
        if not all(chunk.numbers for chunk, _ in self._chunks):
            raise InputError("it is no plain table.")
        above_last = {index: values[:-1] for index, values in self._numeric_columns().items()}
        for line in ending.possible_summaries():
            if is_summary(line.cells, above_last):
                raise InputError("its last row may be one of totals.")
        return []

    def _read_rows(self, ending: Ending) -> list[PassedOver]:
        """Read up to the footer, without the last rows if they only sum up the others."""
        if doubtful := ending.possible_summaries():
            with suppress(InputError):
                between = self._read_to(doubtful[0].start)
                columns = self._numeric_columns()
                if all(is_summary(line.cells, columns) for line in doubtful):
                    return between + ending.passed_over(self._next_line, doubtful)
        return self._read_to(ending.stop) + ending.passed_over(self._next_line, [])

    def _numeric_columns(self) -> dict[int, Array]:
        columns = {}
        for index in (index for index, kind in enumerate(self.kinds) if kind == "n"):
            with suppress(InputError):
                columns[index] = self.numbers(index)
        return columns

    def _read_to(self, stop: int) -> list[PassedOver]:
        data, start, body = self._data, self._start, self._body
        if stop <= start:
            raise InputError("it holds no rows of numbers.")
        end = data.find(b"\n", start + _SAMPLE_BYTES, stop) + 1 or stop
        self._sample = cache(lambda: Cells(data, start, end, body))
        # Between commas, only a quoted cell can hold one.
        has_commas = data.find(b'"' if self.layout.delimiter == "," else b",", start, end) >= 0
        self._guess = (
            self._decimal or (has_commas and self._evidence(range(len(self.kinds)))) or "."
        )
        chunks = _on_all_cores(
            lambda span: Chunk(data, span, body, self._guess), list(spans(data, start, stop))
        )
        *first_lines, self._next_line = accumulate(
            (chunk.line_count for chunk in chunks), initial=self.layout.first_row + 1
        )
        located = list(zip(chunks, first_lines, strict=True))
        self._chunks = [(chunk, line) for chunk, line in located if chunk.size]
        self._first_rows = [0, *accumulate(chunk.size for chunk, _ in self._chunks)]
        self.rows = self._first_rows[-1]
        if not self.rows:
            raise InputError("it holds no rows of numbers.")
        passed = []
        for cells, line in ((chunk.cells, line) for chunk, line in located if not chunk.numbers):
            check_widths(cells, self.layout, line)
            passed += [each._replace(line=each.line + line) for each in cells.passed_over]
        return passed

    def only(self, rows: Indices) -> Self:
        table = copy(self)
        table._kept, table.rows = rows if self._kept is None else self._kept[rows], len(rows)
        return table

    def _line(self, row: int) -> int:
        position = int(np.searchsorted(self._first_rows, row, side="right")) - 1
        chunk, line = self._chunks[position]
        row -= self._first_rows[position]
        return line + (row if chunk.numbers else int(chunk.cells.rows[row]))

    def _evidence(self, columns: Iterable[int]) -> str | None:
        """The decimal mark that the first rows of these columns show."""
        numeric = [self._sample().column(i) for i in columns if self.kinds[i : i + 1] == "n"]
        return decimal_evidence(pa.concat_arrays(numeric)) if numeric else None

    def place(self, row: int) -> str:
        return f"line {self._line(row if self._kept is None else int(self._kept[row]))}"

    def _column(self, column: int) -> Texts:
        whole = pa.concat_arrays(_on_all_cores(lambda pair: pair[0].column(column), self._chunks))
        return whole if self._kept is None else whole.take(self._kept)

    def texts(self, column: int) -> list[str]:
        return list(self._column(column).to_pylist())

    def seconds(self, column: int, day_first: bool | None) -> Array:
        """A column of dates and one of the clock beside it are one."""
        texts = self._column(column)
        for other in (column + 1, column - 1):
            if other >= 0 and self.kinds[other : other + 1] == "s":
                texts = joined_stamps(texts, self._column(other))
        try:
            return to_seconds(texts, day_first)
        except CellError as error:
            raise self.error_at(error.row, column, str(error)) from None

    def marked_numbers(self, column: int) -> tuple[Array, Mask]:
        texts = self._column(column)
        bare = pc.replace_substring_regex(texts, RUNOUT_MARK, "")
        decimal = (
            self._decimal or decimal_evidence(bare) or self._decimal_mark(column, are_counts=True)
        )
        return self._converted(bare, column, decimal), matches(texts, RUNOUT_MARK)

    def _converted(self, texts: Texts, column: int, decimal: str) -> Array:
        try:
            return np.array(to_numbers(texts, decimal))
        except CellError as error:
            raise self.error_at(error.row, column, str(error)) from None

    def numbers(self, column: int, *, are_counts: bool = False) -> Array:
        decimal = self._decimal or self._decimal_mark(column, are_counts=are_counts)
        if self._kept is not None:
            return self._converted(self._column(column), column, decimal)

        values = np.empty(self.rows)

        def fill(position: int) -> None:
            values[self._first_rows[position] : self._first_rows[position + 1]] = convert(position)

        def convert(position: int) -> Array:
            chunk = self._chunks[position][0]
            if decimal == self._guess and column in chunk.numbers:
                return chunk.numbers[column]
            try:
                return to_numbers(chunk.column(column), decimal)
            except CellError as error:
                row = self._first_rows[position] + error.row
                raise self.error_at(row, column, str(error)) from None

        _on_all_cores(fill, range(len(self._chunks)))
        return values

    def _decimal_mark(self, column: int, *, are_counts: bool) -> str:
        """By the column's own cells if they tell, else by the other columns'."""
        plain = all(column in chunk.numbers for chunk, _ in self._chunks)
        # Counts are whole numbers, so there a point before three digits may well group them.
        may_group = self.layout.delimiter == ";" or (are_counts and self.layout.delimiter != ",")
        if plain and self._guess == "." and not may_group:
            return "."
        if mark := self._evidence([column]):
            return mark
        whole = self._column(column)
        # A point is taken for a decimal one, unless semicolons or other columns speak against it.
        suspect = first_ambiguous(whole, ".,")
        if suspect is None:
            return decimal_evidence(whole) or "."
        if mark := decimal_evidence(whole) or self._evidence(range(len(self.kinds))):
            return mark
        if not may_group and (suspect := first_ambiguous(whole, ",")) is None:
            return "."
        raise self.error_at(
            suspect,
            column,
            f"the mark in '{whole[suspect].as_py()}' may be a decimal one or may group thousands. "
            'Settle it with decimal = "," or decimal = ".".',
        )


def _with_sparse_columns(layout: Layout, head: Sequence[str]) -> str:
    """The kinds, also of the columns that only the first rows fill, such as flags."""
    kinds = list(layout.kinds.ljust(len(layout.headings), "-"))
    if "-" in kinds and layout.delimiter != SPACES:
        for line in head[layout.first_row :]:
            found = "" if is_comment(line) else kinds_in(line, layout.delimiter)
            if has_numbers_in_place(found, layout.kinds):
                kinds = [
                    old if old != "-" else new
                    for old, new in zip(kinds, found.ljust(len(kinds), "-"), strict=False)
                ]
    return "".join(kinds).rstrip("-")


def _remarks_on(passed_over: Sequence[PassedOver], data_lines: range) -> Iterator[str]:
    headers = {each.line for each in passed_over if each.reason == "repeated header"}
    rules = (each.line for each in passed_over if each.reason == "rule" and each.line in data_lines)
    if line := next((n for n in rules if headers.isdisjoint(range(n - 2, n + 3))), None):
        yield f"line {line} was passed over as a rule. Make sure that it is no missing value."
    for reason in (COMMENTED_ROW, CUT_LINE, BARE_SUM):
        if lines := [each.line for each in passed_over if each.reason == reason]:
            more = f", as were {len(lines) - 1} more" if len(lines) > 1 else ""
            yield f"line {lines[0]} was passed over as {reason}{more}. Make sure it is no data."


def open_text(source: FileSource, keys: TableSource, wanted: Sequence[str | int]) -> DataTable:
    if source.size > MAX_BYTES and b"\0" in source.head:
        raise InputError(UNKNOWN_BINARY)
    data = source.content()
    if isinstance(data, bytes):
        data = as_utf8(data, keys.encoding, [name for name in wanted if isinstance(name, str)])
    read = partial(
        TextTable,
        data,
        delimiter=DELIMITERS.get(keys.delimiter or ""),
        decimal=keys.decimal,
        skip_lines=keys.skip_lines or 0,
        wanted=wanted,
    )
    if len(data) in _GLANCED_SIZES:
        with suppress(InputError):
            return read(at_a_glance=True)
    return read()


TEXT = FileFormat(
    "text",
    lambda source: True,
    open_text,
    as_text=lambda source, keys: as_utf8(source.content()[:], keys.encoding, []),
)
