"""A table with a row for each place: those of a network, or sources or destinations on a map."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from hitchcock.options import ProblemOptions
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import PLACE_ROLES, Hints
from hitchcock.sheets.layouts.headings import Header, check_lengths, possible_headers, read_columns
from hitchcock.sheets.layouts.lanes import find_lanes_header
from hitchcock.sheets.layouts.quantities import OTHER
from hitchcock.tables.matching import match
from hitchcock.tables.numerals import is_number, is_units, rough
from hitchcock.tables.reading import Table
from hitchcock.tables.schemas import ANY_PLACES, PLACES, QUANTITY_LISTS, located_schema
from hitchcock.tables.vocabulary import heading_terms, name_key, place_role

NAMES = ("name", "id")
_ONLY_IN_NETWORKS = [
    column.name for column in PLACES.scaled_columns if column.name not in QUANTITY_LISTS
]
_TOTALS = ("total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt")


@dataclass
class PlaceList:
    header: Header
    rows: list[int]

    @property
    def grid(self) -> Grid:
        return self.header.grid

    @property
    def roles(self) -> Collection[str]:
        return self.header.candidates.keys()

    @property
    def is_of_network(self) -> bool:
        """Whether a column that only networks have has something in it."""
        columns = (at for role in _ONLY_IN_NETWORKS for at in self.header.candidates.get(role, []))
        return any(any(self.grid.column(column, self.rows)) for column in columns)


def find_places(
    grid: Grid, hints: Hints, roles: Collection[str] = PLACE_ROLES, *, certain: bool = False
) -> PlaceList | None:
    """The rows under the header with most known roles.

    Unless the user has made it `certain`, the headings of a lane list rule it out.
    """
    headers = possible_headers(grid, hints, ANY_PLACES, roles)
    header = max(headers, key=lambda header: _known(header, hints), default=None)
    if header is None or not _known(header, hints):
        return None
    if not certain and find_lanes_header(grid, Hints()) and not _is_located(header):
        return None
    below = range(header.row + 1, len(grid.rows))
    rows = [row for row in below if not _is_remark(header, row)]
    return PlaceList(replace(header, rows=rows), rows)


def _is_located(header: Header) -> bool:
    """Whether Warehouse, City and Rate head one place with its latitude, and not a lane."""
    cells = header.grid.rows[header.row]
    ends = {"from", "to", "origin", "source", "destination"}
    return ("latitude", 3) in map(place_role, cells) and not any(
        heading_terms(c) & ends for c in cells
    )


def _known(header: Header, hints: Hints) -> int:
    """How many roles the headings themselves give, or the user gives by heading."""
    cells = header.grid.rows[header.row]
    known = sum(
        bool(ANY_PLACES.meaning_of(cell)[0]) or cell in hints.columns.values() for cell in cells
    )
    return known if len(header.grid.filled(header.row)) > 1 or len(cells) == 1 else 0


def _is_remark(header: Header, row: int) -> bool:
    """Whether a row gives units, a total or a note, or repeats the header."""
    cells = header.grid.rows[row]
    if any(map(is_number, reversed(cells))):
        first = next(filter(None, cells))
        return first[0] in "TtSsGg" and name_key(first) in _TOTALS
    sentence = len(header.grid.filled(row)) == 1 and "".join(cells).count(" ") > 3
    names = [header.grid.cell(row, at) for role in NAMES for at in header.candidates.get(role, [])]
    units = row == header.row + 1 and is_units([*names[:1], *cells])
    return sentence or units or cells == header.grid.rows[header.row]


_DEGREES, _PLANE = {"latitude", "longitude"}, {"x", "y"}


def located_places(grid: Grid, hints: Hints, noun: str | None = None) -> PlaceList | None:
    """With a `noun`, a column that the user chose for the other quantity is not looked for."""
    roles = [role for role in PLACE_ROLES if noun is None or role != OTHER[noun]]
    places = find_places(grid, hints, roles, certain=True)
    located = places and any(axes <= {*places.roles} for axes in (_DEGREES, _PLANE))
    return places if located else None


def quantities_in(*tables: PlaceList) -> set[str]:
    """Which of "supply" and "demand" some tables have. A capacity counts as a supply."""
    found = {noun for table in tables for noun in OTHER if noun in table.roles}
    plants = (table for table in tables if "demand" not in table.roles)
    return found | {"supply" for table in plants if "capacity" in table.roles}


def read_locations(
    places: PlaceList, noun: str, options: ProblemOptions, *, shared: bool = False
) -> tuple[Table, str]:
    """The table, and where its quantities are. In a `shared` table, only some rows have them."""
    header, grid = replace(places.header, is_shared=shared), places.grid
    schema = located_schema(noun, options.unit_on_globe)
    matched = match(schema, header)
    columns = matched.columns
    check_lengths(header, places.rows)
    grid.note_skipped(set(range(len(grid.rows))) - {header.row, *places.rows})
    rows = places.rows
    if shared:
        for other in header.candidates.get(OTHER[noun], ()):
            rows = [row for row in rows if _is_on_side(grid, row, columns[noun], other)]
        # A town may be on both sides, and its name is then distinct only among these rows.
        matched = match(schema, replace(header, rows=rows))
    table = read_columns(schema, header, rows, matched)
    return table, header.origin(columns[noun])


def _is_on_side(grid: Grid, row: int, own: int, other: int) -> bool:
    """A place with neither quantity is on both sides, where an empty cell is then a fault."""
    cell, beside = grid.cell(row, own), grid.cell(row, other)
    unused = cell in ("", "-") or (is_number(cell) and not rough(cell))
    return not unused or (not rough(beside) and (is_number(cell) or not is_number(beside)))
