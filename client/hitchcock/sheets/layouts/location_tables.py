"""A table of sources or of destinations with coordinates."""

import re

from hitchcock.kinds.transportation.locations.building import headings
from hitchcock.kinds.transportation.locations.distances import Metric
from hitchcock.sheets.cells.grid import Grid, quoted
from hitchcock.sheets.hints import PLACE_ROLES, Hints
from hitchcock.sheets.layouts.headings import Header
from hitchcock.sheets.layouts.named_columns import check_lengths, read_columns
from hitchcock.sheets.layouts.places import PlaceList, find_places
from hitchcock.sheets.layouts.quantities import OTHER
from hitchcock.sheets.log import Offer
from hitchcock.tables.numerals import is_number, rough
from hitchcock.tables.reading import Table

_DEGREES, _PLANE = {"latitude", "longitude"}, {"x", "y"}
_UNITS = {"mi": re.compile(r"\b(mi|miles?)\b"), "km": re.compile(r"\b(km|kilomet\w+)\b")}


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
    places: PlaceList, noun: str, metric: Metric, *, shared: bool = False
) -> tuple[Table, str]:
    """The table, and where its quantities are. In a `shared` table, only some rows have them."""
    header, grid = places.header, places.grid
    _check_metric(header, metric)
    known = headings("sources" if noun == "supply" else "destinations", metric)
    columns = {
        r: at for r in known if r not in (noun, "name") and (at := header.column(r)) is not None
    }
    if names := header.candidates.get("name"):
        columns["name"] = max(names, key=lambda at: len(set(grid.column(at, places.rows))))
    columns[noun] = _quantity_column(places, noun, set(columns.values()))
    if "rate" in columns and metric.is_spherical:
        _check_unit(header, columns["rate"], metric)
    check_lengths(header, places.rows)
    grid.note_skipped(set(range(len(grid.rows))) - {header.row, *places.rows})
    rows = places.rows
    if shared:
        other = header.column(OTHER[noun])
        rows = [r for r in rows if other is None or _is_on_side(grid, r, columns[noun], other)]
    others = (OTHER[noun], "rate", "base_cost") if shared else ()
    elsewhere = [at for role in others for at in header.candidates.get(role, [])]
    table = read_columns(header, rows, columns, elsewhere=elsewhere)
    return table, header.origin(columns[noun])


def _is_on_side(grid: Grid, row: int, own: int, other: int) -> bool:
    """A place with neither quantity is on both sides, where an empty cell is then a fault."""
    cell, beside = grid.cell(row, own), grid.cell(row, other)
    unused = cell in ("", "-") or (is_number(cell) and not rough(cell))
    return not unused or (not rough(beside) and (is_number(cell) or not is_number(beside)))


def _quantity_column(places: PlaceList, noun: str, taken: set[int]) -> int:
    header, grid = places.header, places.grid
    vague = ("capacity", "quantity") if noun == "supply" else ("quantity",)
    if role := next((role for role in (noun, *vague) if role in places.roles), None):
        column = Header(grid, header.row, {noun: header.candidates[role]}).column(noun)
        assert column is not None
        return column
    spare = (at for at in grid.filled(header.row) if at not in taken)
    numeric = [at for at in spare if any(map(is_number, grid.column(at, places.rows[:20])))]
    offers = header.offers(noun, numeric)
    raise grid.error(f"found no {noun}. Head its column {noun.title()}.", offers=offers)


def _check_metric(header: Header, metric: Metric) -> None:
    if set(metric.headings) <= header.candidates.keys():
        return
    if metric.is_spherical:
        fault = "it has x and y. If they are degrees, head them Longitude and Latitude."
        offers = [Offer({"metric": name}) for name in ("euclidean", "manhattan")]
    else:
        fault = f"it has degrees, but the {metric.name} metric needs x and y."
        offers = [Offer({"metric": "great_circle"})]
    raise header.grid.error(fault, offers=offers)


def _check_unit(header: Header, column: int, metric: Metric) -> None:
    heading = header.grid.cell(header.row, column)
    for unit, pattern in _UNITS.items():
        if unit != metric.unit and pattern.search(heading.lower().replace("_", " ")):
            fault = f"{quoted(heading)} is per {unit}, but distances are in {metric.unit}."
            raise header.grid.error_at(header.row, column, fault, offers=[Offer({"unit": unit})])
