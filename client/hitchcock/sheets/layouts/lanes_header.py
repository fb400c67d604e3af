"""Which row heads a list of lanes, and which column has each role."""

from itertools import chain

from hitchcock.display import listed
from hitchcock.sheets.cells.grid import Grid, quoted
from hitchcock.sheets.hints import LANE_ROLES, ROLES, Hints
from hitchcock.sheets.layouts.headings import Header, Meaning, possible_headers
from hitchcock.sheets.log import option
from hitchcock.tables.numerals import is_figure, is_number, is_word
from hitchcock.tables.vocabulary import heading_role, is_distance, is_per_distance, label_role

ENDS = ("source", "destination")


def find_lanes_header(
    grid: Grid, hints: Hints, value: str | None = "cost", meaning: Meaning = heading_role
) -> Header | None:
    """The row that heads a source, a destination and, unless it is None, a `value`."""
    found = None
    for header in possible_headers(grid, hints, LANE_ROLES, meaning):
        roles = header.candidates
        for end in ENDS:
            if end not in roles and roles.get("end"):
                roles[end] = [roles["end"].pop(0)]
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
    return Header(grid, rows[0] - 1, {role: [column] for role, column in columns.items()})


def refuse_rate_by_distance(header: Header) -> None:
    """A cost per mile says nothing of a lane until it is multiplied by the lane's miles."""
    grid, column = header.grid, header.column("cost")
    headings = grid.rows[header.row]
    if column is not None and is_per_distance(headings[column]) and any(map(is_distance, headings)):
        raise grid.error_at(
            header.row,
            column,
            f"{quoted(headings[column])} is not the cost of a whole lane. Add a column headed Cost "
            "that multiplies it by the distance.",
            offers=header.offers("cost", [column]),
        )
