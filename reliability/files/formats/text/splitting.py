"""A line's cells."""

import csv
import re

from reliability.files.formats.text.spelling import kind_of

# Stand-ins for a delimiter: runs of spaces, and none at all.
SPACES, NONE = " ", ""

# In a table split by spaces, a date and the time after it are one cell.
DATE_THEN_TIME = r"([0-9][-./][0-9A-Za-z]+[-./][0-9]+) +([0-9]+:[0-9])"

# Fixed-width output leaves no space before a minus sign that fills its field.
TOUCHING = r"([0-9])([-+][0-9]*\.)"


def split_line(line: str, delimiter: str) -> list[str]:
    """A line's cells, without trailing empty ones."""
    if delimiter == SPACES:
        cells = re.findall(
            r'"[^"]*"|[^ \t]+', re.sub(TOUCHING, r"\1 \2", re.sub(DATE_THEN_TIME, r"\1T\2", line))
        )
    elif delimiter == NONE:
        cells = [line]
    elif '"' not in line:
        cells = line[:100_000].split(delimiter)
    else:
        cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])
    cells = [cell.strip().strip('"').strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def kinds_in(line: str, delimiter: str) -> str:
    """`kind_of` each cell."""
    return "".join(map(kind_of, split_line(line, delimiter)))
