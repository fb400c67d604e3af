"""The columns of a scenario sheet, and the problem that each scenario's rows make."""

from collections.abc import Callable
from typing import Any, cast

from hitchcock.errors import InputError, warnings_to
from hitchcock.files.readers import read_table
from hitchcock.files.readers.scenarios.changes import (
    CLOSED,
    Adjustment,
    read_amount,
    with_change,
    with_closed,
)
from hitchcock.files.readers.scenarios.places import Places
from hitchcock.kinds.base import What, Where
from hitchcock.problem import Problem
from hitchcock.sheets.formats.inputs import Input
from hitchcock.sheets.layouts.records import Cell, Records
from hitchcock.sheets.log import Log, Refusal
from hitchcock.tables.matching import match
from hitchcock.tables.schemas import SCENARIOS
from hitchcock.tables.vocabulary import heading_role, name_key
from hitchcock.text import listed, quoted

_ALSO = ("throughput", "route capacity", "lane capacity", "route cost", "lane cost")
_USUAL = ("scenario", "change", "where", "value")
_Row = dict[str, Cell]


def read_scenarios(
    path: Input, problem: Problem, on_note: Callable[[str], object], **options: Any
) -> dict[str, Problem]:
    """Each scenario's problem, by name. `options` are those of `read_table`.

    Rows with the same name make one scenario, and apply in order. A row with no name goes on
    from the one above. Every faulty row is reported at once.
    """
    records, columns = _table(path, on_note, options)
    places, log = Places(problem), Log()
    scenarios: dict[str, Problem] = {}
    name, spellings = "", dict[str, str]()
    for record in records.rows:
        row = {role: record[heading] for role, heading in columns.items()}
        if not any(cell.text for cell in row.values()):
            continue
        with log.tolerating():
            if not (name := row["scenario"].text or name):
                raise row["scenario"].error("the first scenario has no name. Give it one.")
            name = spellings.setdefault(name_key(name).rstrip("."), name)
            scenarios[name] = _changed(scenarios.get(name, problem), row, places, on_note)
    log.check()
    if not scenarios:
        raise Refusal(f"{records.name} has headings, but no scenario under them.")
    return scenarios


def _table(
    path: Input, on_note: Callable[[str], object], options: dict[str, Any]
) -> tuple[Records, dict[str, str]]:
    """A sheet has too few figures to show its delimiter for sure, so its headings decide."""
    refusals = []
    for delimiter in (None, ";", "tab", ","):
        notes: list[str] = []
        try:
            records = read_table(path, on_note=notes.append, delimiter=delimiter, **options)
            columns = _columns(records, notes.append)
        except InputError as error:
            refusals.append(error)
        else:
            for note in notes:
                on_note(note)
            return records, columns
    raise refusals[0]


def _columns(records: Records, on_note: Callable[[str], object]) -> dict[str, str]:
    header = records.header
    columns = {role: header.texts[at] for role, at in match(SCENARIOS, header).columns.items()}
    unused = [quoted(heading) for heading in records.headings if heading not in columns.values()]
    has_place = bool(columns.keys() & {"where", "source", "destination"})
    # Without a column for the place, an unknown one may be it, and is never passed over.
    if not columns.keys() >= {"scenario", "change", "value"} or (unused and not has_place):
        raise Refusal(
            f"{records.name} is headed {listed(list(map(quoted, records.headings)))}. Head the "
            f"columns {listed([role.capitalize() for role in _USUAL])}, with rows such as: "
            "Busy summer, demand, York, +10%"
        )
    if unused:
        on_note(f"{records.name}: did not use the column{'s' * (len(unused) > 1)} {listed(unused)}")
    return columns


def _changed(
    problem: Problem, row: _Row, places: Places, on_note: Callable[[str], object]
) -> Problem:
    if not any(cell.text for role, cell in row.items() if role != "scenario"):
        return problem
    what = _what(row)
    amount = read_amount(row["value"], what, on_note)
    closing = row["value"].text.casefold() in CLOSED
    if what == "capacity" and closing and not places.has_hubs:
        what = _quantity_of_place(row, places) or what
    is_quantity = what in ("supply", "demand")
    wheres = (
        [_place(row, places, what)] if is_quantity else _routes(row, places, what, closing=closing)
    )
    place = wheres[0].place
    closes_place = closing and places.has_hubs and (is_quantity or place is not None)
    if places.has_hubs and place is not None and is_quantity and not closing:
        having = problem.sources if what == "supply" else problem.destinations
        if place not in (having or ()) and (amount.how == "multiply" or not amount.value):
            advice = "To close it, write closed."
            raise row["change"].error(f"{place} has no {what} to change. {advice}")
    cell = row["value"]
    try:
        with warnings_to(lambda text: on_note(f"{cell.grid.name}, cell {cell.address}: {text}")):
            if closes_place:
                return with_closed(problem, what, place)
            return _applied(problem, what, wheres, amount)
    except InputError as error:
        raise cell.error(error.message) from None


def _quantity_of_place(row: _Row, places: Places) -> What | None:
    """Whether the row names just one source or just one destination, and which."""
    found = places.ends_at(_text(row, "where"))
    if len(found) != 1:
        return None
    return "demand" if found[0].source is None else "supply"


def _applied(problem: Problem, what: What, wheres: list[Where], amount: Adjustment) -> Problem:
    """Of the routes into a place and those out of it, one kind may be lacking."""
    errors = []
    for where in wheres:
        try:
            problem = with_change(problem, what, where, amount)
        except InputError as error:
            errors.append(error)
    if len(errors) == len(wheres):
        raise errors[0]
    return problem


def _what(row: _Row) -> What:
    cell = row["change"]
    text = cell.text.casefold()
    role = "capacity" if text == "throughput" else heading_role(cell.text)[0]
    if text.rstrip("s") in ("route", "lane") and row["value"].text.casefold() in CLOSED:
        return "cost"
    # A looser match, such as Storage cost or Distance, may mean a figure that cannot change.
    is_sure = heading_role(cell.text)[1] == 3 or text in _ALSO
    if role in ("supply", "demand", "cost", "capacity") and is_sure:
        return cast(What, role)
    shown = (
        f"{quoted(cell.text)} is not a figure that can change" if text else "the change is empty"
    )
    raise cell.error(f"{shown}. Write supply, demand, cost or capacity.")


def _place(row: _Row, places: Places, what: What) -> Where:
    own = "source" if what == "supply" else "destination"
    filled = [role for role in ("where", "source", "destination", "carrier") if _text(row, role)]
    if not filled:
        return Where()
    if filled not in (["where"], [own]):
        raise row[filled[-1]].error(f"a {what} belongs to one {own}. Name only that.")
    side, cell = places.sources if what == "supply" else places.destinations, row[filled[0]]
    return Where(place=side.require(cell.text, cell))


def _routes(row: _Row, places: Places, what: What, *, closing: bool) -> list[Where]:
    sides = zip(("source", "destination", "carrier"), places.sides, strict=True)
    named = Where(
        *(side.require(row[role].text, row[role]) if role in row else None for role, side in sides)
    )
    if not _text(row, "where"):
        return [named]
    cell = row["where"]
    if named[:2] != (None, None):
        raise cell.error("the route is also named under Source or Destination. Name it once.")
    if not (found := places.ends_at(cell.text)):
        found = [places.routes(cell)]
    elif what == "capacity" and places.has_hubs and named.carrier is None:
        return [Where(place=places.sources.find(cell.text))]
    elif what == "capacity" or (len(found) > 1 and not closing):
        raise cell.error(_either_way(cell.text, found, what, places.has_hubs))
    return [
        where if named.carrier is None else where._replace(carrier=named.carrier) for where in found
    ]


def _either_way(name: str, found: list[Where], what: What, has_hubs: bool) -> str:
    ways = [quoted(f"{'to' if where.source is None else 'from'} {name}") for where in found]
    advice = f"For each of its routes, write {' or '.join(ways)}."
    if what == "capacity" and not has_hubs:
        own = "demand" if found[0].source is None else "supply"
        return f"a place has no capacity of its own. Change its {own} instead. {advice}"
    return f"routes both leave and reach {name}. {advice}"


def _text(row: _Row, role: str) -> str:
    return row[role].text if role in row else ""
