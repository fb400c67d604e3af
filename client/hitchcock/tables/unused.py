"""Accounting for the columns that a table has left over, whichever way it came in."""

from collections.abc import Iterable
from difflib import get_close_matches

from hitchcock.tables import vocabulary
from hitchcock.tables.account import is_ignored, leave_out
from hitchcock.tables.columns import is_empty
from hitchcock.tables.matching import Headings, holds_figures, is_all_zero
from hitchcock.tables.schemas import (
    ANY_PLACES,
    FURTHER_COLUMNS,
    PLACES,
    QUANTITY_LISTS,
    Schema,
    plain_heading,
)
from hitchcock.text import listed, quoted

_KEYS = (vocabulary.BY_PRODUCT, vocabulary.BY_PERIOD)
_LEAST = {"min", "minimum"}


def account_for(schema: Schema, headings: Headings, unused: Iterable[int]) -> None:
    """Refuse each of these columns that may matter, and list the others as left out."""
    of_other_side = _of_other_side(schema, headings)
    accepted = []
    for column in unused:
        if headings.is_shared and column in of_other_side:
            continue
        text = headings.text(column)
        if all(map(is_empty, headings.cells(column))):
            accepted += [column] if text else []
            continue
        concern = _concern(schema, headings, column)
        what = f"the column {quoted(text)}" if text else "a column with no heading"
        fault = leave_out(
            headings.left_out,
            f"{what} of the {schema.noun}",
            text,
            concern,
            _advice(schema, text, concern),
            is_chosen=column in of_other_side or _is_rival(schema, headings, text),
        )
        if fault is None:
            accepted.append(column)
        else:
            headings.report(headings.error(fault, column))
    headings.note_unused(accepted)


def further_columns(headings: Headings, quantity: str, unused: Iterable[int]) -> dict[str, int]:
    """Find the columns beside some supplies or demands that a network has a place for."""
    found: dict[str, list[int]] = {}
    for column in unused:
        text = headings.text(column)
        name = PLACES.meaning_of(text)[0]
        if name in FURTHER_COLUMNS[quantity] and not is_ignored(text):
            says_something = name == "shortage_cost" or not is_all_zero(headings, column)
            if says_something and holds_figures(headings, column):
                found.setdefault(name, []).append(column)
    # Of two columns with one meaning, neither is taken, so that both are refused by name.
    return {name: columns[0] for name, columns in found.items() if len(columns) == 1}


def _of_other_side(schema: Schema, headings: Headings) -> list[int]:
    """Find the columns that the other side would use, if this table has places of both."""
    if not schema.other_side:
        return []
    quantity = schema.other_side[0]
    names = [ANY_PLACES.meaning_of(text)[0] for text in headings.texts]
    if quantity == "supply" and quantity not in names:
        names = [quantity if name == "capacity" else name for name in names]
    # A vaguer heading, such as Stock beside a store's demand, may well be about this side.
    has_other_side = headings.is_shared or any(
        name == quantity and (ANY_PLACES.named_by(headings.texts[at]) or is_all_zero(headings, at))
        for at, name in enumerate(names)
    )
    return [at for at, name in enumerate(names) if has_other_side and name in schema.other_side]


def _is_rival(schema: Schema, headings: Headings, text: str) -> bool:
    """Whether the user chose another column in its role. Any two quantities are rivals."""
    role = schema.meaning_of(text)[0]
    has_chosen_quantity = any(name in QUANTITY_LISTS for name in headings.chosen)
    return role in headings.chosen or (has_chosen_quantity and role in QUANTITY_LISTS)


def _concern(schema: Schema, headings: Headings, column: int) -> str | None:
    text = headings.text(column)
    concern = vocabulary.concern(text)
    if concern in _KEYS:
        # One product or one period throughout tells nothing apart.
        values = {str(cell) for cell in headings.cells(column) if not is_empty(cell)}
        return concern if len(values) > 1 else None
    if not holds_figures(headings, column):
        return None
    if concern is None:
        names = [each.name for each in schema.scaled_columns]
        meant = get_close_matches(plain_heading(text), names, 1, 0.8)
        return f"the {meant[0]}" if meant else None
    terms = vocabulary.heading_terms(text)
    zero_is_nothing = terms & _LEAST or (concern == "a cost" and not _is_shortage_cost(text))
    return None if zero_is_nothing and is_all_zero(headings, column) else concern


def _is_shortage_cost(text: str) -> bool:
    return PLACES.meaning_of(text)[0] == "shortage_cost"


def _advice(schema: Schema, text: str, concern: str | None) -> str:
    if concern in _KEYS:
        return "A problem has one product and one period, so make a problem for each."
    if vocabulary.heading_terms(text) & {"fixed", "setup"}:
        return "Fixed costs need integer programming, which is not offered."
    name = PLACES.meaning_of(text)[0]
    if name in FURTHER_COLUMNS.get(schema.noun, ()):
        return f"A network's places can have a {name}, so give the problem as a network."
    names = [each.name for each in schema.scaled_columns]
    return f"Its table is read for {listed(names, 20)} alone."
