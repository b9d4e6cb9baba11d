"""The unit that a table's title, comments or footer give a column."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice

from reliability.errors import InputError
from reliability.files import units
from reliability.files.headings import UnitMention, unit_mentions, words_of
from reliability.files.table import DataTable
from reliability.files.units import Conversion

# Of a file with very many comments, the first are looked at.
_MOST_NOTES = 2000

# The words by which a note says that it is about a kind of column.
_SUBJECTS = (
    (units.STRESS, r"stress|sigma|spannung|\u03c3"),
    (units.TIME, r"time|zeit|duration"),
    (units.HERTZ, r"freq|speed"),
    (units.RADIANS, r"freq|omega"),
)


def refuse_change_of_unit(table: DataTable, known: Mapping[str, float]) -> None:
    """A comment between the rows names a unit that nothing before them did."""
    if not (mentions := [m for m in _mentions(table) if not m.is_of_number]):
        return
    earlier = [m.unit for m in mentions if m.line not in table.data_lines]
    earlier += [
        unit for index in table.filled for unit in (table.unit(index), *words_of(table.name(index)))
    ]
    factors = {units.factor_of(unit, known) for unit in earlier if unit} - {None} or {1.0}
    for m in mentions if known is not units.COUNT else ():
        if units.factor_of(m.unit, known) not in (*factors, None) and not _is_prose(m.unit):
            raise InputError(
                f"line {m.line}, between the rows, names the unit '{m.unit}'. Give each column "
                "one unit for all its rows, in its heading, and remove that line."
            )


def _mentions(table: DataTable) -> list[UnitMention]:
    notes = (each for each in table.passed_over if each.line and each.text.strip())
    return [m for each in islice(notes, _MOST_NOTES) for m in unit_mentions(each.text, each.line)]


def unit_from_notes(
    table: DataTable, column: int, known: Mapping[str, float], *, by_name: bool
) -> Conversion:
    """A unit above the heading, or in a title, a comment or a footer."""
    subject = next((words for own, words in _SUBJECTS if own is known), None)
    spanning = table.spanning_units[column] if column < len(table.spanning_units) else ""
    if spanning and (factor := units.factor_of(spanning, known)):
        return Conversion(spanning, factor)
    name = table.name(column)
    others = [table.name(index) for index in table.filled if index != column]
    explained = {units.normalised(table.unit(index)) for index in table.filled}
    mentions = [m for m in _mentions(table) if m.line not in table.data_lines]

    def names(mention: UnitMention, heading: str) -> bool:
        return (
            bool(re.search(rf"(?i)(?<![a-z]){re.escape(heading)}(?![a-z0-9])", mention.subject))
            and not heading.isdecimal()
        )

    stated = [m for m in mentions if not m.is_of_number]
    own = [
        m
        for m in stated
        if names(m, name)
        and m.is_declared
        and not any(names(m, o) for o in others if o not in name)
    ]
    loose = [
        m
        for m in stated
        if units.normalised(m.unit) not in explained
        and not any(names(m, other) for other in others)
    ]
    fitting = [
        m
        for m in loose
        if units.factor_of(m.unit, known) and (m.is_declared or not _is_prose(m.unit))
    ]
    about = [
        m
        for m in stated
        if subject
        and re.search(f"(?i){subject}", m.subject)
        and units.factor_of(m.unit, known)
        and (m.is_declared or not _is_prose(m.unit))
    ]
    found = own or [m for m in about if m in fitting] or fitting
    if not found and known is units.STRESS:
        found = [m for m in loose if m.is_declared and units.NOT_STRESS.fullmatch(m.unit)]
    factors = {units.factor_of(m.unit, known) for m in found}
    if not found or factors == {1.0}:
        return Conversion(
            found[0].unit if found else "", 1.0, "" if found else _us_remark(name, mentions, known)
        )
    first, factor = found[0], factors.pop()
    is_sure = own or first in about or (first.is_declared and len(others) <= 1)
    if factor and not factors and is_sure and (by_name or own):
        return Conversion(first.unit, factor)
    settles = "give 'scale'" if known is units.STRESS and by_name else "remove that note"
    raise InputError(
        f"line {first.line} names the unit '{first.unit}', and column '{name}' has none of its "
        f"own. Write the column's unit in its heading, or {settles}."
    )


def _is_prose(unit: str) -> bool:
    """Such a word is a unit only where a note declares it one."""
    return (
        unit.lower() in units.ALSO_WORDS
        or unit.lower() in ("us", "ns")
        or (len(unit) > 2 and units.normalised(unit) in units.TIME)
    )


def _us_remark(name: str, mentions: Sequence[UnitMention], known: Mapping[str, float]) -> str:
    found = [m for m in mentions if known is units.STRESS and m.unit.lower() in ("psi", "ksi")]
    if not found:
        return ""
    return (
        f"line {found[0].line} gives a number in {found[0].unit}, but column '{name}' has no unit "
        "and is read in MPa. Write its unit in its heading, or give 'scale'."
    )
