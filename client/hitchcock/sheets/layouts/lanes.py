"""A list of lanes: its header, and a row for each open route, perhaps with quantities."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from math import inf

import numpy as np

from hitchcock.errors import InputError
from hitchcock.sheets.cells.figures import CAPACITY, COST, Array, FigureKind, read_figures
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import LANE_ROLES, ROLES, Hints
from hitchcock.sheets.layouts.headings import Header, possible_headers
from hitchcock.sheets.layouts.parsed_costs import ParsedCosts, ParsedSide
from hitchcock.sheets.log import Offer, option
from hitchcock.tables.matching import ENDS, match, not_money
from hitchcock.tables.numerals import is_figure, is_number, is_word
from hitchcock.tables.schemas import (
    CAPACITY_LIST,
    LANE_LIST,
    LANE_LIST_WITH_QUANTITIES,
    LANES,
    Schema,
)
from hitchcock.tables.unused import account_for
from hitchcock.tables.vocabulary import (
    CURRENCY,
    is_profit,
    label_role,
    loose_key,
    name_key,
)
from hitchcock.text import listed, quoted


def find_lanes_header(
    grid: Grid, hints: Hints, value: str | None = "cost", schema: Schema = LANE_LIST
) -> Header | None:
    """The row that heads a source, a destination and, unless it is None, a `value`."""
    found = None
    for header in possible_headers(grid, hints, schema, LANE_ROLES):
        roles = header.candidates
        if not all(role in roles for role in (*ENDS, value or "source")):
            continue
        if _heads_tableau(header):
            continue
        column = roles[value or "destination"][0]
        # A title may have the same words, so the last such row before the figures counts.
        if found is None or is_word(grid.cell(header.row, column)):
            found = header
        if any(map(is_figure, chain(*grid.rows[header.row + 1 : header.row + 2]))):
            break
    return found


def _heads_tableau(header: Header) -> bool:
    """True for "Cost, Depot 1, Depot 2", whose corner and names have the words of a lane list."""
    grid, roles = header.grid, header.candidates
    ends = [grid.cell(header.row, column) for end in ENDS for column in roles[end]]
    if all(end[-1:].isdigit() for end in ends):
        return True
    below = range(header.row + 1, len(grid.rows))[:4]
    places = grid.column(roles["destination"][0], below)
    costs = grid.column(roles["cost"][0], below) if "cost" in roles else [""]
    return any(map(is_number, places)) and all(map(is_word, costs))


def refuse_lanes_without_cost(grid: Grid, hints: Hints) -> None:
    header = find_lanes_header(grid, hints, None)
    if header is None or header.row + 1 == len(grid.rows):
        return
    ends = [column for end in ENDS for column in header.candidates[end]]
    last = [grid.cell(-1, column) for column in ends]
    if len(ends) == 2 and all(is_word(cell) and label_role(cell) != "demand" for cell in last):
        spare = [column for column in grid.filled(header.row) if column not in ends]
        raise grid.error(
            f"{grid.row_name(header.row)} heads a source and a destination, but no cost. "
            "Head its column Cost.",
            offers=header.offers("cost", spare),
        )


def plain_lanes_header(grid: Grid, hints: Hints, *, with_lists: bool) -> Header | None:
    """For columns in the usual order under unknown headings, or under none (row -1)."""
    rows = [row for row, cells in enumerate(grid.rows[:50]) if any(map(is_figure, cells[2:3]))]
    widths = {grid.filled(row)[-1] + 1 for row in rows}
    sources, destinations = grid.column(0, rows), grid.column(1, rows)
    named = any(map(is_word, destinations)) and not any(map(is_number, destinations))
    likely = (
        with_lists and named and all(sources) and (widths == {3} or len(set(sources)) < len(rows))
    )
    chosen = bool(hints.columns.keys() & {*ENDS, "cost"})
    if not rows or not (widths <= {3, 4} or chosen) or not (hints.layout == "lanes" or likely):
        return None
    row = rows[0] - 1 if rows[0] > 0 and len(grid.filled(rows[0] - 1)) >= 3 else None
    # An unknown heading over a fourth column could mean anything.
    roles = ROLES[: 3 if row is not None or chosen else max(widths)]
    columns = {role: column for column, role in enumerate(roles)}
    for role, wanted in hints.columns.items():
        if (column := grid.find_column(wanted, row)) is not None:
            columns[role] = column
    if len(set(columns.values())) < len(columns):
        return None
    taken = [f"{role} from {grid.column_name(column)}" for role, column in columns.items()]
    grid.note(f"took the {listed(taken, len(ROLES))}; to choose others, pass ", option("columns"))
    return Header(grid, rows[0] - 1, columns)


_NO_PLACE = frozenset({"", "Total", "TOTAL", "total"})


def read_lanes(header: Header, kind: FigureKind = COST) -> ParsedCosts:
    grid = header.grid
    schema = LANE_LIST_WITH_QUANTITIES if kind is COST else CAPACITY_LIST
    columns, unused = match(schema, header)
    fill_down(header, columns, kind.noun)
    rows = lane_rows(header, columns, kind.noun)
    sources, source_of = _side(header, rows, columns, "source", "supply")
    destinations, destination_of = _side(header, rows, columns, "destination", "demand")
    whole = (source_of >= 0) & (destination_of >= 0)
    ends = source_of[whole], destination_of[whole]
    lanes = np.array(rows)[whole].tolist()
    if not lanes:
        raise grid.error("there are headings, but no lanes under them.")
    account_for(schema, replace(header, rows=lanes), unused)
    _refuse_repeats(grid, lanes, ends[0] * destinations.count + ends[1], columns)
    values = read_figures(grid, lanes, [columns[kind.noun]], kind)[:, 0]
    layout = f"a lane list with {kind.noun} from {header.origin(columns[kind.noun])}"
    table = ParsedCosts(grid, layout, sources, destinations, values, ends)
    if kind is COST and "capacity" in columns:
        table.capacities = read_figures(grid, lanes, [columns["capacity"]], CAPACITY)[:, 0]
        table.layout += f" and capacity from {header.origin(columns['capacity'])}"
    if header.row >= 0:
        _note_other_columns(table, replace(header, rows=lanes), unused)
        table.profits = is_profit(grid.cell(header.row, columns[kind.noun]))
        table.not_money = not_money(header, columns)
    return table


def _note_other_columns(table: ParsedCosts, header: Header, unused: list[int]) -> None:
    _refuse_mixed_currencies(header, header.rows or (), unused)
    vague = [at for at in unused if LANES.meaning_of(header.texts[at])[0] in ("", "quantity")]
    # A source's capacity is its supply.
    spare = {"supply": sorted(vague + header.candidates.get("capacity", [])), "demand": vague}
    table.offers = {noun: header.offers(noun, found) for noun, found in spare.items()}


def fill_down(header: Header, columns: dict[str, int], value: str) -> None:
    """Repeat a name that stands only on the first of its lanes, as in a pivot table."""
    grid = header.grid
    outer, inner = sorted(columns[end] for end in ENDS)
    rows = range(header.row + 1, len(grid.rows))
    names = grid.column(outer, rows)
    given = list(filter(None, names))
    if not names or not names[0] or not len(set(given)) == len(given) < len(names):
        return
    name, filled = "", False
    for row, own in zip(rows, names, strict=True):
        name = own or name
        if not own and grid.cell(row, inner) and is_figure(grid.cell(row, columns[value])):
            grid.rows[row][outer], filled = name, True
    if filled:
        grid.note(f"took an empty cell in {grid.column_name(outer)} as the name above it")


def _refuse_mixed_currencies(header: Header, rows: Sequence[int], columns: list[int]) -> None:
    grid = header.grid
    for column in columns:
        cells = grid.column(column, rows)
        found = list(dict.fromkeys(filter(None, cells)))
        if len(found) > 1 and all(map(CURRENCY.fullmatch, found)):
            message = f"the costs mix {listed(found)}. Use one currency."
            grid.fault_at(rows[cells.index(found[1])], column, message)


def lane_rows(header: Header, columns: dict[str, int], value: str) -> list[int]:
    """The rows that give a lane or a place, less notes, units, totals and repeated headers."""
    grid = header.grid
    headings = grid.rows[header.row] if header.row >= 0 else []
    width = grid.filled(header.row)[-1] + 1 if headings else max(columns.values()) + 1
    source, destination, figure = (columns[role] for role in (*ENDS, value))
    needed = max(source, destination, figure) + 1
    rows, skipped = [], list(range(header.row))
    for row in range(header.row + 1, len(grid.rows)):
        cells = grid.rows[row]
        usual = len(cells) >= needed and cells[source] and cells[destination] not in _NO_PLACE
        if usual and len(cells) == width and cells[figure][-1:].isdigit():
            rows.append(row)
        elif cells == headings or _is_remark(grid, row, columns):
            skipped.append(row)
        else:
            with grid.log.tolerating():
                _check_length(grid, row, columns, needed, width)
                _check_ends(grid, row, columns, value)
                rows.append(row)
    grid.note_skipped(skipped)
    return rows


def _is_remark(grid: Grid, row: int, columns: dict[str, int]) -> bool:
    """Whether a row is a total, a note or a row of units."""
    ends = [grid.cell(row, columns[end]) for end in ENDS]
    others = [grid.cell(row, at) for role, at in columns.items() if role not in ENDS]
    subtotal = not all(ends) and name_key("".join(ends)).endswith(" total")
    if subtotal or "total" in map(label_role, ends):
        return True
    placeless = not all(ends) or all(end.startswith(("(", "[", "-")) for end in ends)
    return placeless and not any(map(is_number, others))


def _check_length(grid: Grid, row: int, columns: dict[str, int], needed: int, width: int) -> None:
    cells = grid.rows[row]
    # Where spaces separate the cells, nothing shows which one a short row lacks.
    lacking = [role for role, at in columns.items() if at >= len(cells) and role != "capacity"]
    extra = cells[width:]
    if (
        (len(cells) < needed and len(grid.filled(row)) > 1)
        or (lacking and grid.delimiter == " ")
        or (grid.delimiter and any(map(is_number, extra)))
    ):
        raise grid.error(
            f"{grid.row_name(row)} has {len(cells)} cells, but there are {width} columns. "
            "Fill every column, and put quotes round a name or number that holds the delimiter."
        )


def _check_ends(grid: Grid, row: int, columns: dict[str, int], value: str) -> None:
    """A row without a cost may give just one place and its quantity."""
    for end, other in (("source", "supply"), ("destination", "demand")):
        used = [grid.cell(row, columns[role]) for role in (value, other) if role in columns]
        if any(used) and not grid.cell(row, columns[end]):
            raise grid.error_at(row, columns[end], f"the {end} is missing. Name it on every row.")


def _side(
    header: Header, rows: list[int], columns: dict[str, int], end: str, noun: str
) -> tuple[ParsedSide, Array]:
    """The places at one end of the lanes, and for each row the index of its own, or -1."""
    grid = header.grid
    cells = grid.column(columns[end], rows)
    first_spelling: dict[str, str] = {}
    same = {n: first_spelling.setdefault(name_key(n), n) for n in dict.fromkeys(cells) if n}
    if variants := [f"{quoted(n)} as {quoted(first)}" for n, first in same.items() if n != first]:
        grid.note(f"took {listed(variants, 3)}")
    names = list(first_spelling.values())
    position = {name: at for at, name in enumerate(names)}
    index = {name: position[first] for name, first in same.items()} | {"": -1}
    places = np.fromiter(map(index.__getitem__, cells), np.int64, len(cells))
    side = ParsedSide(len(names), names)
    if noun in columns and any(grid.cell(row, columns[noun]) for row in rows):
        side.quantities = repeated_quantities(grid, rows, columns[noun], places, names, noun)
        for place in np.flatnonzero(side.quantities == inf):
            message = (
                f"{quoted(names[place])} has no {noun} on any of its lanes. Give it one, or 0."
            )
            grid.fault_at(rows[(places == place).argmax()], columns[noun], message)
        side.origin = header.origin(columns[noun])
        _refuse_near_twins(grid, rows, columns[end], side)
    return side, places


def _refuse_near_twins(grid: Grid, rows: list[int], column: int, side: ParsedSide) -> None:
    """A place that is spelt in two ways would have its quantity counted twice."""
    seen: dict[tuple[str, object], str] = {}
    for name, quantity in zip(side.names or (), np.asarray(side.quantities).tolist(), strict=True):
        if (twin := seen.setdefault((loose_key(name), quantity), name)) != name:
            grid.fault_at(
                rows[grid.column(column, rows).index(name)],
                column,
                f"{quoted(name)} and {quoted(twin)} seem to be one place. "
                "Spell them alike, or if they are two, give them names that differ more.",
            )


def repeated_quantities(
    grid: Grid, rows: list[int], column: int, places: Array, names: list[str], noun: str
) -> Array:
    """Each place's quantity, which its lanes give once or repeat. Infinity if none gives it."""
    values = read_figures(grid, rows, [column], FigureKind(noun, frozenset({"", "-"})))[:, 0]
    faulty = values != values  # NaN, which has been reported
    given = (values != inf) & ~faulty
    quantities = np.full(len(names), inf, values.dtype)
    quantities[places[faulty]] = 0
    quantities[places[given]] = values[given]
    for place in np.unique(places[given & (values != quantities[places])]):
        own = [rows[at] for at in np.flatnonzero(given & (places == place))]
        grid.log.add_fault(_clash(grid, own, column, f"{names[place]}'s {noun}"))
    return quantities


def _clash(grid: Grid, rows: list[int], column: int, subject: str) -> InputError:
    lines: dict[str, list[int]] = {}
    for row in rows:
        lines.setdefault(grid.cell(row, column), []).append(grid.row_numbers[row])
    word = "line" if grid.delimiter else "row"
    claims = [f"{cell} on {word}{'s' * (len(at) > 1)} {listed(at)}" for cell, at in lines.items()]
    odd = next(row for row in rows if grid.cell(row, column) != grid.cell(rows[0], column))
    return grid.error_at(
        odd, column, f"{subject} is {', and '.join(claims[:3])}. Make them agree, or give it once."
    )


def _refuse_repeats(grid: Grid, rows: list[int], routes: Array, columns: dict[str, int]) -> None:
    order = routes.argsort(kind="stable")
    for repeat in np.flatnonzero(np.diff(routes[order]) == 0):
        first, second = (rows[at] for at in order[repeat : repeat + 2])
        source, destination = (grid.cell(second, columns[end]) for end in ENDS)
        fault = grid.error_at(
            second,
            columns["source"],
            f"the lane from {source} to {destination} is also on {grid.row_name(first)}. "
            "Keep one of them, or if they are two carriers, name those in a network.",
            offers=[Offer({"layout": "network"})],
        )
        grid.log.add_fault(fault)
