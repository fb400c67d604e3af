"""A table with a row for each place: those of a network, or sources or destinations on a map."""

from collections.abc import Collection
from dataclasses import dataclass

from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import PLACE_ROLES, Hints
from hitchcock.sheets.layouts.headings import Header, possible_headers
from hitchcock.sheets.layouts.lanes import find_lanes_header
from hitchcock.tables.numerals import is_number, is_units
from hitchcock.tables.vocabulary import heading_terms, name_key, place_role

NAMES = ("name", "id")
_ONLY_IN_NETWORKS = ("min_supply", "max_demand", "shortage_cost", "unit_cost", "throughput")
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
    headers = possible_headers(grid, hints, roles, place_role)
    header = max(headers, key=lambda header: _known(header, hints), default=None)
    if header is None or not _known(header, hints):
        return None
    candidates = header.candidates
    if not certain and find_lanes_header(grid, Hints()) and not _is_located(header):
        return None
    if not candidates.keys() & set(NAMES):
        # Whatever its heading, the first column with no other role names the places.
        taken = {column for columns in candidates.values() for column in columns}
        first = grid.filled(min(header.row + 1, len(grid.rows) - 1))[:1]
        candidates |= {"name": first} if first[0] not in taken else {}
    rows = range(header.row + 1, len(grid.rows))
    return PlaceList(header, [row for row in rows if not _is_remark(header, row)])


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
    known = sum(bool(place_role(cell)[0]) or cell in hints.columns.values() for cell in cells)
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
