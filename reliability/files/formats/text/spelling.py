"""How numbers, time stamps and comments are spelt. The patterns suit both `re` and Arrow."""

import re

_EXPONENT = r"(?:[eEdD][-+\x{2212}]?[0-9]+)?"
_SIGN = r"[-+\x{2212}\x{2013}]?"
SPACERS = r"[ '\x{a0}\x{2009}\x{202f}\x{2019}]"


def number_pattern(decimal: str) -> str:
    """A number with this decimal mark. Without an exponent, the other may group its thousands."""
    group = f"(?:[{',' if decimal == '.' else '.'}]|{SPACERS})"
    fraction = f"(?:[{decimal}][0-9]*)?"
    grouped = f"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+{fraction}"
    return f"^{_SIGN}(?:(?:[0-9]+{fraction}|[{decimal}][0-9]+){_EXPONENT}|{grouped})$"


def _for_python(pattern: str) -> re.Pattern[str]:
    return re.compile(re.sub(r"\\x\{(\w+)\}", lambda code: chr(int(code[1], 16)), pattern))


NUMBERS = {decimal: _for_python(number_pattern(decimal)) for decimal in ".,"}

DATE = (
    r"[0-9]{1,4}[-./ ]+(?:[0-9]{1,2}|[A-Za-z]{3,9})[-./ ]+[0-9]{1,4}"
    r"|[A-Za-z]{3,9} [0-9]{1,2},? [0-9]{4}"
)
STAMP = (
    rf"^(?:(?P<date>{DATE})(?:[T_]|,? +|$))?"
    r"(?:(?P<hour>[0-9]+):(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2}(?:[.,:][0-9]+)?))?)?"
    r" *(?P<half>[AaPp][Mm])? *(?:Z|UTC|GMT)?(?P<zone>[-+][0-9]{2}(?::?[0-9]{2})?)?$"
)
_STAMP = re.compile(STAMP)

# A spreadsheet's errors, such as #N/A, also start with a hash.
COMMENT = r'^[ \t]*"?(?:#|//|%|!)'
SHEET_ERROR = (
    r'^[ \t]*"?#(?:N/A|NV|DIV/0|VALUE|WERT|NUM|ZAHL|REF|NAME|NULL|SPILL|FORMULA'
    r"|###+(?:$|[,;\t][-+0-9]))"
)
EMPTY_ROW = r"^[ \t\f,;|\x{a0}]*$"

# Stands for a workbook's formula that has no saved value.
UNCOMPUTED = "#FORMULA0!"

# Beside a number of cycles, these say that the test was stopped.
RUNOUT_MARK = (
    r"(?i)^(?:>=?|\x{2265}|[-=]>|[\x{2192}\x{21d2}\x{2197}*]) *"
    r"| *(?:[-=]?>|[\x{2192}\x{21d2}\x{2197}+]|\*+|\(?(?:run-? ?out|r\.?o\.?)\)?)$"
)
_RUNOUT_MARK = _for_python(RUNOUT_MARK)
_COMMENT, _SHEET_ERROR, _EMPTY_ROW = map(_for_python, (COMMENT, SHEET_ERROR, EMPTY_ROW))

# What stands where a number should: a missing value, or a number with a slip in it.
_DAMAGED = re.compile(
    r"(?i)[-+]?(nan|inf(inity)?|n/?a|null|none|#[a-z/]+0?[!?]?)$|[-+<>]?[0-9.,]+\S?[0-9.,]*$"
)


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line)) and not _SHEET_ERROR.match(line)


def is_empty(line: str) -> bool:
    return bool(_EMPTY_ROW.match(line))


def is_number(cell: str) -> bool:
    return bool(NUMBERS["."].match(cell) or NUMBERS[","].match(cell))


def kind_of(cell: str) -> str:
    """``n`` for a number or what stands in for one, ``s`` a stamp, ``t`` text, ``-`` nothing."""
    if not cell:
        return "-"
    if is_number(cell):
        return "n"
    stamp = _STAMP.match(cell)
    if stamp and (stamp["date"] or stamp["hour"]):
        return "s"
    is_damaged = _DAMAGED.match(cell) and cell != "1/s" and not re.match(r"10\^\d", cell)
    return "n" if is_damaged or is_number(_RUNOUT_MARK.sub("", cell)) else "t"
