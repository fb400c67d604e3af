"""The value of a change: 120, +10%, down 5, x2 or closed."""

import re
from collections.abc import Callable
from decimal import Decimal

from hitchcock.files.readers.scenarios.changes import Amount
from hitchcock.sheets.cells.grid import quoted
from hitchcock.sheets.layouts.records import Cell

CLOSED = frozenset(["closed", "close", "shut", "blocked", "off"])
_UNLIMITED = frozenset(["unlimited", "no limit", "inf", "infinity"])
_SIGNS = {"+": 1, "up": 1, "plus": 1, "-": -1, "\u2212": -1, "\u2013": -1, "down": -1, "minus": -1}
_VALUE = re.compile(
    r"(?P<verb>[+\-\u2212\u2013*x\u00d7=]|(?:up|down|plus|minus|to|times)\b)?\s*(?:by\b)?\s*"
    r"(?P<number>[^%]*\d[^%]*?)\s*(?P<percent>%|per ?cent)?",
    re.IGNORECASE,
)
_EXAMPLES = "Write a new figure such as 120, a change such as +10% or down 5, or closed."


def read_amount(cell: Cell, what: str, on_note: Callable[[str], object]) -> Amount:
    text = " ".join(cell.text.casefold().split())
    if text in CLOSED:
        return Amount("set", None if what == "cost" else Decimal(0))
    if text in _UNLIMITED and what == "capacity":
        return Amount("set", None)
    if not (match := _VALUE.fullmatch(cell.text[:100])):
        shown = f"{quoted(cell.text)} is not a value for a {what}" if text else "the value is empty"
        raise cell.error(f"{shown}. {_EXAMPLES}")
    verb, number = (match["verb"] or "").casefold(), cell.number(match["number"])
    if not number.is_finite() or (number < 0 and verb not in ("to", "=")):
        raise cell.error(f"{quoted(cell.text)} is not a value for a {what}. {_EXAMPLES}")
    if match["percent"]:
        return Amount("multiply", _factor(cell, verb, number, on_note))
    if verb in _SIGNS:
        return Amount("add", _SIGNS[verb] * number)
    return Amount("set" if verb in ("", "to", "=") else "multiply", number)


def _factor(cell: Cell, verb: str, percent: Decimal, on_note: Callable[[str], object]) -> Decimal:
    if verb and verb not in _SIGNS:
        return percent / 100
    if not verb:
        # A spreadsheet drops the plus sign of +10%, so there it is the likely meaning.
        rise, share = f"up {percent:f}%", f"to {percent:f}%"
        if not cell.grid.sheet or not 0 < percent < 100:
            raise cell.error(
                f"{quoted(cell.text)} could be a rise or a share. Write {quoted(rise)} or "
                f"{quoted(share)}."
            )
        on_note(
            f"{cell.grid.name}: took {cell.text} in {cell.address} as {rise}; "
            f"for a share of the present figure, write {quoted(share)}"
        )
    if _SIGNS.get(verb) == -1 and percent > 100:
        raise cell.error(f"{quoted(cell.text)} takes away more than there is.")
    return 1 + _SIGNS.get(verb, 1) * percent / 100
