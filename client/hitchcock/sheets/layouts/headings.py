"""The header of a list, such as one of lanes or of places, and the columns that it heads."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import nan

import numpy as np

from hitchcock.errors import InputError, Option
from hitchcock.sheets.cells.figures import CAPACITY, COST, Array, FigureKind, read_figures
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.log import Log, Offer, Refusal, column_offer, option
from hitchcock.tables.matching import Candidates, Choice, Headings, Matched, candidates
from hitchcock.tables.numerals import UNLIMITED, is_number
from hitchcock.tables.reading import Table
from hitchcock.tables.schemas import Column, Schema
from hitchcock.tables.unused import account_for
from hitchcock.tables.vocabulary import heading_role
from hitchcock.text import quoted

_HEADER_ROWS = 40
_WIDEST_LIST = 200


@dataclass
class Header(Headings):
    """A row of a grid, taken as a table's headings. It is -1 for a table that has none."""

    grid: Grid
    row: int
    chosen: Mapping[str, int] = field(default_factory=dict)
    candidates: Candidates = field(default_factory=dict)
    """What the headings suggest, by which a table is recognised before it is matched."""
    rows: Sequence[int] | None = None
    """The rows of its cells, if they are not all those below it."""
    is_shared: bool = False

    def __post_init__(self) -> None:
        self.texts = self.grid.rows[self.row] if self.row >= 0 else []

    def cells(self, column: int) -> Iterator[str]:
        rows = range(self.row + 1, len(self.grid.rows)) if self.rows is None else self.rows
        return (self.grid.cell(row, column) for row in rows)

    @property
    def left_out(self) -> list[str]:
        return self.grid.log.left_out

    def note_unused(self, columns: Sequence[int]) -> None:
        self.grid.note_unused(columns, self.row if self.row >= 0 else None)

    def label(self, column: int) -> str:
        return f"{quoted(self.texts[column])} in {self.grid.address(self.row, column)}"

    def error(
        self,
        fault: str,
        at: int | None = None,
        choices: Sequence[Choice] = (),
        options: Sequence[Option] = (),
    ) -> InputError:
        offers = [offer for role, column in choices for offer in self.offers(role, [column])]
        offers += [Offer({each.keyword: each.value}) for each in options]
        if at is None:
            return self.grid.error(fault, offers=offers)
        return self.grid.error_at(self.row, at, fault, offers=offers)

    def report(self, error: InputError) -> None:
        self.grid.log.add_fault(error)

    def logged(self, log: Log) -> "Header":
        return replace(self, grid=self.grid.logged(log))

    def offers(self, role: str, columns: Iterable[int]) -> list[Offer]:
        """An offer to take each of these columns for a role."""
        grid = self.grid
        return [column_offer(role, grid.letter(c), grid.cell(self.row, c)) for c in columns]

    def origin(self, column: int) -> str:
        """A column for the user to check: with its heading, unless that leaves no doubt."""
        heading = self.grid.cell(self.row, column) if self.row >= 0 else ""
        plain = not heading or heading_role(heading)[1] == 3
        return self.grid.column_name(column) + ("" if plain else f" ({quoted(heading)})")


def possible_headers(
    grid: Grid, hints: Hints, schema: Schema, roles: Collection[str]
) -> Iterator[Header]:
    """Give the rows near the top that have few numbers, with the user's choice of `roles`."""
    for row, cells in enumerate(grid.rows[:_HEADER_ROWS]):
        if len(cells) > _WIDEST_LIST or sum(map(is_number, cells)) > len(cells) // 4:
            continue
        chosen = {}
        for role, wanted in hints.columns.items():
            column = grid.find_column(wanted, row) if role in roles else None
            if column is not None:
                chosen[role] = column
        yield Header(grid, row, chosen, candidates(schema, cells, chosen))


def no_such_column(grid: Grid, role: str, wanted: str) -> Refusal:
    chosen = option("columns", {role: wanted})
    return grid.error(f"it has no column {quoted(wanted)}, which ", chosen, " names.")


_EMPTY = frozenset({"", "-", "\u2013", "\u2014", "n/a", "na", "null", "none"})


def read_columns(schema: Schema, header: Header, rows: list[int], matched: Matched) -> Table:
    """Read the columns that were matched, and account for the others."""
    grid, (columns, unused) = header.grid, matched
    if not rows:
        raise grid.error("there are headings, but no rows under them.")
    account_for(schema, replace(header, rows=rows), unused)
    for role in ("latitude", "longitude"):
        if grid.mark is None and role in columns:
            # Degrees never run to thousands, so 51.507 shows the decimal mark.
            text = "".join(grid.column(columns[role], rows))
            grid.mark = next((mark for mark in ".," if mark in text), None)
    arrays = {
        role: read_column(grid, rows, column, schema.by_name[role])
        for role, column in columns.items()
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


def read_column(grid: Grid, rows: list[int], column: int, about: Column) -> Array:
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
