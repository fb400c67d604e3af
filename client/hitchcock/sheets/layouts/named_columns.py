"""A list's columns as arrays under their roles, which is how networks and locations are built."""

from collections.abc import Collection
from math import nan

import numpy as np

from hitchcock.sheets.cells.figures import CAPACITY, COST, Array, FigureKind, read_figures
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.layouts.headings import Header
from hitchcock.tables.matching import Matched
from hitchcock.tables.numerals import UNLIMITED, is_number
from hitchcock.tables.reading import Table
from hitchcock.tables.schemas import Column, Schema

_EMPTY = frozenset({"", "-", "\u2013", "\u2014", "n/a", "na", "null", "none"})


def read_columns(
    schema: Schema,
    header: Header,
    rows: list[int],
    matched: Matched,
    *,
    elsewhere: Collection[int] = (),
) -> Table:
    """The columns in `elsewhere` are read by another call, so they are not noted as unused."""
    grid, (columns, unused) = header.grid, matched
    if not rows:
        raise grid.error("there are headings, but no rows under them.")
    grid.note_unused([column for column in unused if column not in elsewhere], header.row)
    for role in ("latitude", "longitude"):
        if grid.mark is None and role in columns:
            # Degrees never run to thousands, so 51.507 shows the decimal mark.
            text = "".join(grid.column(columns[role], rows))
            grid.mark = next((mark for mark in ".," if mark in text), None)
    arrays = {
        role: _column(grid, rows, column, schema.by_name[role]) for role, column in columns.items()
    }

    def locate(index: int, role: str) -> str:
        where = f"{grid.name}, {grid.row_name(rows[index])}"
        return f"{where}, {grid.column_name(columns[role])}" if role in columns else where

    return Table(arrays, locate)


def check_lengths(header: Header, rows: list[int]) -> None:
    """A number beyond the last heading comes of a decimal comma, which shifts the others."""
    grid = header.grid
    width = grid.filled(header.row)[-1] + 1
    for row in rows if grid.delimiter else ():
        if len(cells := grid.rows[row]) > width and any(map(is_number, cells[width:])):
            grid.fault(
                f"{grid.row_name(row)} has {len(cells)} cells, but there are {width} columns. "
                "Put quotes round a name or number that holds the delimiter."
            )


def _column(grid: Grid, rows: list[int], column: int, about: Column) -> Array:
    role = about.name
    if not about.holds_figures:
        return np.array(grid.column(column, rows), object)
    if role in ("cost", "capacity"):
        return read_figures(grid, rows, [column], COST if role == "cost" else CAPACITY)[:, 0]
    values = read_figures(grid, rows, [column], FigureKind(role, _EMPTY | UNLIMITED))[:, 0]
    absent = np.flatnonzero(values == np.inf)
    cells = grid.column(column, map(rows.__getitem__, absent.tolist()))
    values[absent[np.array([cell.lower() in _EMPTY for cell in cells], bool)]] = nan
    return values
