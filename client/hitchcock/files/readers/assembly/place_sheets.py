"""The places of one network, where a workbook spreads them over several tables."""

from typing import Any

from hitchcock.errors import InputError
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.finder import Finder
from hitchcock.sheets.layouts.places import PlaceList, find_places
from hitchcock.tables.account import current_account
from hitchcock.tables.columns import is_empty, objects
from hitchcock.tables.faults import Faults
from hitchcock.tables.numerals import is_word
from hitchcock.tables.reading import Table, read_names
from hitchcock.tables.schemas import PLACES
from hitchcock.tables.vocabulary import name_key


def parts_of_places(lanes: Grid, finder: Finder) -> list[PlaceList]:
    """Several tables of places, such as plants, hubs and customers, if one of them is of hubs."""
    if finder.hints.tables or current_account().is_lenient:
        return []
    found = (find_places(grid, finder.hints) for grid in finder.spare_tables())
    figures = {column.name for column in PLACES.scaled_columns}
    parts = [part for part in found if part is not None and figures & {*part.roles}]
    if len(parts) < 2 or not any("throughput" in part.roles for part in parts):
        return []
    cells = {cell for row in lanes.rows for cell in row}
    ends = set(map(name_key, filter(is_word, cells)))
    parts = [part for part in parts if _names_any(part, ends)]
    return parts if len(parts) > 1 else []


def _names_any(places: PlaceList, names: set[str]) -> bool:
    return any(name_key(cell) in names for row in places.rows for cell in places.grid.rows[row])


def merged_places(tables: list[Table], grid: Grid) -> Table:
    """A place may be in several tables, if no two of them disagree about it."""
    if len(tables) == 1:
        return tables[0]
    cells: dict[str, dict[str, Any]] = {}
    origins: dict[str, tuple[Table, int]] = {}
    for table in tables:
        faults = Faults()
        read_names(table, faults, "Give each place one row.")
        faults.raise_any()
        for row, name in enumerate(table.columns["name"]):
            known = cells.setdefault(name_key(name), {"name": name})
            origins.setdefault(name_key(name), (table, row))
            for column, values in table.columns.items():
                if column == "name" or is_empty(values[row]):
                    continue
                if known.setdefault(column, values[row]) != values[row]:
                    fault = f"another table gives {name} a different {column}. Keep one of them."
                    grid.log.add_fault(InputError(f"{table.locate(row, column)}: {fault}"))
    headings = dict.fromkeys(column for table in tables for column in table.columns)
    columns = {column: objects(row.get(column) for row in cells.values()) for column in headings}
    first_rows = list(origins.values())
    return Table(columns, lambda row, column: first_rows[row][0].locate(first_rows[row][1], column))
