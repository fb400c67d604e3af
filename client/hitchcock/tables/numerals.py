"""What one cell says: a number in any usual spelling, a mark for "none", or a word."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from hitchcock.tables.vocabulary import CURRENCY

CLOSED = frozenset(
    {"-", "--", "---", "\u2013", "\u2014", "\u2212", "x", "\u00d7", "m", ".", "n/a", "n.a.", "na"}
    | {"inf", "+inf", "infinity", "\u221e", "null", "closed", "no route"}
)

UNLIMITED = frozenset({"inf", "+inf", "infinity", "\u221e", "unlimited", "no limit"})


_NUMERAL = re.compile(
    rf"(?P<debit>\()?(?P<sign>[+-]?)(?:(?:{CURRENCY.pattern}) *(?P<inner>-?))?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*[\d.,])?)(?P<exponent>[eE][+-]?\d{1,3})?"
    # German and Swiss prices put a dash for no cents: 12,- and 12.-
    r"(?:(?<=[.,])--?)?"
    rf"(?: *(?:{CURRENCY.pattern}))?(?(debit)\))"
)
_LOOKALIKES = str.maketrans("\u00a0\u202f\u2009\u2019\u2212\u2013\uff0e\uff0d", "   '--.-")
_LONGEST = 64


def _spelling(mark: str, other: str) -> re.Pattern[str]:
    """Digits with this decimal mark: bare, or grouped in threes, or in lakhs and crores."""
    grouped = rf"(?!0)\d{{1,3}}(?P<group>[{other}' ])(?:\d{{2,3}}(?P=group))*\d{{3}}"
    return re.compile(rf"(?P<whole>\d*|{grouped})(?:[{mark}](?P<fraction>\d*))?")


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


@lru_cache(maxsize=1 << 14)
def readings(cell: str) -> dict[str, Decimal]:
    """The cell's value under each decimal mark that makes a number of it."""
    numeral = len(cell) <= _LONGEST and _NUMERAL.fullmatch(cell.translate(_LOOKALIKES))
    if not numeral:
        return {}
    minuses = [bool(numeral["debit"]), numeral["sign"] == "-", bool(numeral["inner"])]
    found = {}
    for mark, spelling in _SPELLINGS.items():
        if sum(minuses) < 2 and (parts := spelling.fullmatch(numeral["digits"])):
            whole = parts["whole"].replace(parts["group"] or " ", "")
            digits = f"{whole}.{parts['fraction'] or ''}{numeral['exponent'] or ''}"
            found[mark] = Decimal("-" * any(minuses) + digits)
    return found


def is_number(cell: str) -> bool:
    return cell.isdecimal() or bool(readings(cell))


def is_figure(cell: str) -> bool:
    """A number, or a mark that closes a route."""
    return cell.lower() in CLOSED or is_number(cell)


def is_word(cell: str) -> bool:
    return bool(cell) and not is_figure(cell)


def is_units(cells: list[str]) -> bool:
    """Whether a row under a header gives units, such as EUR and t, rather than a place."""
    placeless = not is_word(cells[0]) or cells[0].startswith(("(", "["))
    worded = not cells[0] or any(map(is_word, cells))
    return placeless and worded and not any(map(is_number, cells))


def is_ambiguous(cell: str) -> bool:
    """Whether the value depends on the decimal mark, as that of 1.234 does."""
    return len(set(readings(cell).values())) > 1


def rough(cell: str) -> float:
    """A value good enough to compare totals by. Zero for what is not a number."""
    return float(next(iter(readings(cell).values()), 0))


def evident_mark(rows: Iterable[list[str]]) -> str | None:
    """The decimal mark that numbers such as 12.5 and 1,234,567 reveal, unless they disagree."""
    revealed: dict[str, str] = {}
    for row in rows:
        text = "".join(row)
        for sign in ".,":
            if sign in text and sign not in revealed:
                spellings = (readings(cell) for cell in row if sign in cell)
                if telling := next((found for found in spellings if len(found) == 1), None):
                    (revealed[sign],) = telling
    marks = set(revealed.values())
    return marks.pop() if len(marks) == 1 else None
