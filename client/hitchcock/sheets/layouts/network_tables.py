"""The two tables of a supply network: its lanes and its places."""

from dataclasses import dataclass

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
from hitchcock.tables.matching import ENDS, match
from hitchcock.tables.reading import Table, lane_ends
from hitchcock.tables.schemas import LANES, LANES_WITH_QUANTITIES, PLACES, QUANTITY_LISTS
from hitchcock.tables.vocabulary import name_key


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
    return LaneList(header, rows, Table(own, table.locate), quantities)


def read_places(places: PlaceList, lanes: Table) -> Table:
    """Of a name and an id, the column that has more of the lanes' ends names the places."""
    header, grid, rows = places.header, places.grid, places.rows
    matched = match(PLACES, header, lambda: lane_ends(lanes))
    if not matched.columns.keys() & {"supply", "demand", "max_demand"}:
        raise grid.error("found no quantities. Head their columns Supply and Demand.")
    check_lengths(header, rows)
    grid.note_skipped(set(range(len(grid.rows))) - {header.row, *rows})
    return read_columns(PLACES, header, rows, matched)


def places_in(grid: Grid, hints: Hints) -> PlaceList:
    if (places := find_places(grid, hints, certain=True)) is None:
        raise grid.error("found no headings of places. Head the columns Name, Supply and Demand.")
    return places
