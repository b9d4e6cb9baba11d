"""The words that label a row of totals or of statistics."""

import re
from collections.abc import Iterable

_SUMS = r"(?:grand |sub-?)?totals?|sums?|summe|gesamt|\u03c3|\u2211"

_STATISTICS = (
    r"min(?:imum)?|max(?:imum)?|mean|average|avg|median|mittel(?:wert)?|std(?:\.? ?dev\w*)?"
    r"|standard deviation|variance|rms|count"
)

_LABEL = re.compile(rf"(?i)(?:{_SUMS}|{_STATISTICS})(?: values?)?\W*")

_SUM_LABEL = re.compile(rf"(?i)(?:{_SUMS})\W*")

_CLOSING = re.compile(rf"(?i)[\s,;|\"]*(?:{_SUMS}|{_STATISTICS}|end|eof)\b")


def is_summary_label(cell: str) -> bool:
    return bool(_LABEL.fullmatch(cell))


def is_sum_label(cell: str) -> bool:
    return bool(_SUM_LABEL.fullmatch(cell))


def sum_labels(cells: Iterable[str]) -> set[str]:
    return {*filter(_SUM_LABEL.fullmatch, cells)}


def is_closing_line(line: str) -> bool:
    """A sentence, or a line that opens with a word such as "Total" or "End"."""
    return bool(_CLOSING.match(line) or re.search(r"(?:[^\W\d]+ +){3}[^\W\d]+[^,;\t|]*$", line))
