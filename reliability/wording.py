"""Numbers and text as the messages and reports write them."""

import math


def probability(pf: float) -> str:
    """Three digits, in the form that an engineer writes."""
    if pf == 0 or pf >= 0.1:
        if pf in (0, 1) or pf > 1 - 5e-8:
            return f"{pf:.0f}"
        # Near 1, the digits that matter are those of 1 - pf.
        return f"{pf:.{min(max(3, 1 - math.floor(math.log10(1 - pf))), 7)}f}"
    return _short_exponent(f"{pf:.2e}")


def number(value: float, digits: int = 4) -> str:
    """A few significant digits, with a short exponent."""
    return _short_exponent(f"{value:.{digits}g}")


def aligned(value: float, digits: int) -> str:
    """Exactly so many digits, trailing zeros included."""
    if 0.01 <= abs(value) < 10**digits or value == 0:
        return _short_exponent(f"{value:#.{digits}g}").removesuffix(".")
    return _short_exponent(f"{value:.{digits - 1}e}")


def _short_exponent(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else text


def printable(text: str) -> str:
    """A user's text without the control characters that would steer a terminal."""
    return "".join(c if c.isprintable() or c == "\N{NO-BREAK SPACE}" else " " for c in text)
