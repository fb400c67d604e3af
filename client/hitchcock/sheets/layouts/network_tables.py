"""The two tables of a supply network: its lanes and its places."""

from dataclasses import dataclass, replace

import numpy as np

from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import USUAL_COLUMNS, Hints
from hitchcock.sheets.layouts.headings import Header, check_lengths, read_columns
from hitchcock.sheets.layouts.lanes import (
    fill_down,
    find_lanes_header,
    lane_rows,
    refuse_lanes_without_cost,
)
from hitchcock.sheets.layouts.places import PlaceList, find_places
from hitchcock.sheets.log import Offer
from hitchcock.tables.matching import ENDS, match, not_money
from hitchcock.tables.reading import Table, lane_ends
from hitchcock.tables.schemas import LANES, LANES_WITH_QUANTITIES, PLACES, QUANTITY_LISTS
from hitchcock.tables.vocabulary import is_signed_quantity, name_key


@dataclass
class LaneList:
    header: Header
    rows: list[int]
    table: Table
    quantities: dict[str, int]
    """The columns that give the supply and the demand of a lane's ends, if there are any."""

    def spell_names_alike(self) -> list[str]:
        """Give each place its first spelling throughout, and list the places."""
        first: dict[str, str] = {}
        for end in ENDS:
            column = self.table.columns[end]
            spelling = {
                name: first.setdefault(name_key(name), name) for name in dict.fromkeys(column)
            }
            column[:] = np.array([spelling[name] for name in column], object)
        return list(first.values())


def read_lane_list(grid: Grid, hints: Hints, *, with_quantities: bool = False) -> LaneList:
    header = find_lanes_header(grid, hints, schema=LANES)
    if header is None:
        refuse_lanes_without_cost(grid, hints)
        raise grid.error(
            "found no headings of lanes. Head the columns From, To and Cost.",
            offers=[Offer({"columns": USUAL_COLUMNS})],
        )
    schema = LANES_WITH_QUANTITIES if with_quantities else LANES
    matched = match(schema, header)
    columns = matched.columns
    fill_down(header, columns, "cost")
    rows = lane_rows(header, columns, "cost")
    table = read_columns(schema, header, rows, matched)
    quantities = {noun: columns[noun] for noun in QUANTITY_LISTS if noun in columns}
    own = {role: column for role, column in table.columns.items() if role not in quantities}
    lanes = Table(own, table.locate, not_money(header, columns))
    return LaneList(header, rows, lanes, quantities)


def read_places(places: PlaceList, lanes: Table, *, is_part: bool = False) -> Table:
    """Of a name and an id, the column that has more of the lanes' ends names the places.

    A table that `is_part` of the places, such as one of hubs, need have no quantities.
    """
    grid, rows = places.grid, _with_named_hubs(places, lanes)
    header = replace(places.header, rows=rows)
    matched = match(PLACES, header, lambda: lane_ends(lanes))
    quantities = matched.columns.keys() & {"supply", "demand", "max_demand"}
    if not quantities and not is_part:
        raise grid.error("found no quantities. Head their columns Supply and Demand.")
    check_lengths(header, rows)
    grid.note_skipped(set(range(len(grid.rows))) - {header.row, *rows})
    table = read_columns(PLACES, header, rows, matched)
    if len(quantities) == 1:
        (name,) = quantities
        if is_signed_quantity(header.text(matched.columns[name])):
            return _split_by_sign(table, name, lanes, grid)
    return table


def _with_named_hubs(places: PlaceList, lanes: Table) -> list[int]:
    """A long name alone on its row looks like a remark, unless a lane has it as an end."""
    grid = places.grid
    others = set(range(places.header.row + 1, len(grid.rows))) - set(places.rows)
    if not others:
        return places.rows
    ends = set(map(name_key, lane_ends(lanes)))
    return sorted([*places.rows, *(r for r in others if name_key("".join(grid.rows[r])) in ends)])


def _split_by_sign(table: Table, name: str, lanes: Table, grid: Grid) -> Table:
    """Both signs are in use for supply, so the lanes decide: goods must be able to leave it."""
    values = table.columns[name]
    signs = np.sign(np.nan_to_num(values.astype(float)))
    if not (signs < 0).any():
        return table
    keys = np.array([name_key(each) for each in table.columns["name"]], object)
    starts, ends = ({name_key(str(each)) for each in lanes.columns[end]} for end in ENDS)
    fitting = [s for s in (1, -1) if {*keys[signs == s]} <= starts and {*keys[signs == -s]} <= ends]
    if len(fitting) != 1:
        raise grid.error(
            "one column has both supplies and demands, and the lanes do not show which sign is "
            "supply. Give each a column of its own, headed Supply and Demand."
        )
    words = ("positive", "negative")[:: fitting[0]]
    grid.note(f"took the {words[0]} figures as supply, and the {words[1]} ones as demand")
    columns = {key: column for key, column in table.columns.items() if key != name}
    for noun, sign in (("supply", fitting[0]), ("demand", -fitting[0])):
        columns[noun] = np.where(signs == sign, values * sign, np.nan)
    return Table(columns, table.locate)


def places_in(grid: Grid, hints: Hints) -> PlaceList:
    if (places := find_places(grid, hints, certain=True)) is None:
        raise grid.error("found no headings of places. Head the columns Name, Supply and Demand.")
    return places
