"""A compiled reader for rows of short decimal numbers, at thrice the speed of Arrow's.

It takes only the numbers that one exact multiplication or division converts (Clinger 1990), so
both readers give the same bits. At anything else it gives up.
"""

import numpy as np
from numpy.typing import NDArray

from reliability.arrays import Array
from reliability.compiled import compiled_if_worth_it

# Over fewer bytes, of all files together, Arrow is done before the compiler has loaded.
_WORTH_COMPILING = 30_000_000

# These powers of ten, and the whole numbers of so many digits, are exact as doubles.
_POWERS, _MOST_DIGITS = np.array([float(10**k) for k in range(23)]), 15


def read_decimals(text: memoryview, width: int, delimiter: str, decimal: str) -> Array | None:
    """A row for each column; None unless every line is just ``width`` such numbers."""
    if (scan := compiled_if_worth_it(_scan, len(text), _WORTH_COMPILING)) is _scan:
        return None
    raw = np.frombuffer(text, np.uint8)
    if not len(raw) or raw[-1] != ord("\n"):
        return None
    columns = np.empty((width, np.count_nonzero(raw == ord("\n"))))
    return columns if scan(raw, ord(delimiter), ord(decimal), _POWERS, columns) else None


def _scan(raw: NDArray[np.uint8], delimiter: int, mark: int, powers: Array, columns: Array) -> bool:
    """The last byte is a line's end, at which every inner loop stops."""
    at, one = np.uint64(0), np.uint64(1)  # an unsigned index needs no test for wrapping round
    width, rows = columns.shape
    for row in range(rows):
        for column in range(width):
            is_negative = raw[at] == 45
            at += np.uint64(is_negative)
            whole, digits, exponent = 0, 0, 0
            while 48 <= raw[at] <= 57:
                whole, digits, at = 10 * whole + int(raw[at]) - 48, digits + 1, at + one
            if raw[at] == mark:
                at += one
                while 48 <= raw[at] <= 57:
                    whole, digits, at = 10 * whole + int(raw[at]) - 48, digits + 1, at + one
                    exponent -= 1
            if raw[at] | 32 == 101:  # e or E, a sign, and two digits
                if raw[at + one] != 43 and raw[at + one] != 45:
                    return False
                sign, at, stated = 44 - int(raw[at + one]), at + one + one, 0
                for _ in range(2):
                    if not 48 <= raw[at] <= 57:
                        return False
                    stated, at = 10 * stated + int(raw[at]) - 48, at + one
                exponent += sign * stated
            is_exact = 0 < digits <= _MOST_DIGITS and abs(exponent) < len(powers)
            if not is_exact or raw[at] != (delimiter if column < width - 1 else 10):
                return False
            at += one
            size = whole / powers[-exponent] if exponent < 0 else whole * powers[exponent]
            columns[column, row] = size * (1.0 - 2.0 * is_negative)
    return True
