"""The two tables of a supply network: its lanes and its places."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from hitchcock.sheets.cells.grid import Grid, quoted
from hitchcock.sheets.hints import USUAL_COLUMNS, Hints
from hitchcock.sheets.layouts.headings import Header
from hitchcock.sheets.layouts.lanes import (
    ENDS,
    fill_down,
    find_lanes_header,
    lane_rows,
    refuse_lanes_without_cost,
    refuse_rate_by_distance,
)
from hitchcock.sheets.layouts.named_columns import check_lengths, read_columns
from hitchcock.sheets.layouts.parsed_costs import positions_of
from hitchcock.sheets.layouts.places import NAMES, PlaceList, find_places
from hitchcock.sheets.log import Offer
from hitchcock.tables.numerals import is_number
from hitchcock.tables.reading import HEADINGS, Kind, Table, may_matter
from hitchcock.tables.vocabulary import heading_terms, name_key, network_lane_role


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
    header = find_lanes_header(grid, hints, meaning=network_lane_role)
    if header is None:
        refuse_lanes_without_cost(grid, hints)
        raise grid.error(
            "found no headings of lanes. Head the columns From, To and Cost.",
            offers=[Offer({"columns": USUAL_COLUMNS})],
        )
    if "cost" not in hints.columns:
        refuse_rate_by_distance(header)
    roles = (*HEADINGS["lanes"], *(("supply", "demand") if with_quantities else ()))
    columns = {role: at for role in roles if (at := header.column(role)) is not None}
    fill_down(header, columns, "cost")
    rows = lane_rows(header, columns, "cost")
    table = _read_all_that_matters(header, rows, columns, "lanes")
    quantities = {noun: columns[noun] for noun in ("supply", "demand") if noun in columns}
    own = {role: column for role, column in table.columns.items() if role not in quantities}
    return LaneList(header, rows, Table(own, table.locate), quantities)


def read_places(places: PlaceList, ends: list[str]) -> Table:
    """Of a name and an id, the column that has more of the lanes' `ends` names the places."""
    header, grid, rows = places.header, places.grid, places.rows
    columns = {
        role: at for role in HEADINGS["places"][1:] if (at := header.column(role)) is not None
    }
    names = [at for role in NAMES for at in header.candidates.get(role, [])]
    if not names:
        raise grid.error("found no column that names the places. Head it Name.")
    columns["name"] = max(
        names, key=lambda at: sum(p >= 0 for p in positions_of(ends, grid.column(at, rows)))
    )
    for at in header.candidates.get("capacity", []):
        if meanings := [role for role in ("supply", "throughput") if role not in columns]:
            raise grid.error_at(
                header.row,
                at,
                f"{quoted(grid.cell(header.row, at))} is not a heading of places. Head it Supply "
                "for what a place can make, or Throughput for what can pass through it.",
                offers=[offer for role in meanings for offer in header.offers(role, [at])],
            )
    if not columns.keys() & {"supply", "demand", "max_demand"}:
        raise grid.error("found no quantities. Head their columns Supply and Demand.")
    check_lengths(header, rows)
    grid.note_skipped(set(range(len(grid.rows))) - {header.row, *rows})
    return _read_all_that_matters(header, rows, columns, "places")


def _read_all_that_matters(
    header: Header, rows: list[int], columns: dict[str, int], kind: Kind
) -> Table:
    """A column that may be a limit or a cost is refused, as a plan without it could be wrong."""
    grid = header.grid
    for at in set(grid.filled(header.row)) - set(columns.values()):
        heading = grid.cell(header.row, at)
        if may_matter(heading, kind) and any(map(is_number, grid.column(at, rows))):
            advice = f"Remove it, or give it one of these headings: {', '.join(HEADINGS[kind])}."
            if "fixed" in heading_terms(heading):
                advice = "Fixed costs need integer programming, which is not offered. Remove it."
            grid.fault_at(header.row, at, f"{quoted(heading)} may be a limit or a cost. {advice}")
    return read_columns(header, rows, columns)


def places_in(grid: Grid, hints: Hints) -> PlaceList:
    if (places := find_places(grid, hints, certain=True)) is None:
        raise grid.error("found no headings of places. Head the columns Name, Supply and Demand.")
    return places


def lane_ends(lanes: Table) -> list[str]:
    """The places that the lanes name."""
    return list(dict.fromkeys(chain(*(lanes.columns[end].tolist() for end in ENDS))))


def respelt(lanes: Table, places: Table) -> Table:
    """The lanes with each name in the letter case and spacing that the places give it."""
    names, ends = places.columns["name"].tolist(), lane_ends(lanes)
    spelling = {
        end: names[at] for end, at in zip(ends, positions_of(ends, names), strict=True) if at >= 0
    }
    if all(end == name for end, name in spelling.items()):
        return lanes
    columns = {e: np.array([spelling.get(n, n) for n in lanes.columns[e]], object) for e in ENDS}
    return Table({**lanes.columns, **columns}, lanes.locate)
