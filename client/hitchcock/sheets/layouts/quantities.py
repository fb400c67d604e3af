"""A list of supplies or of demands: a file, a sheet, a range, or a table beside the costs."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from hitchcock.sheets.cells.figures import Array, FigureKind, read_figures
from hitchcock.sheets.cells.grid import Area, Grid
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.layouts.headings import Header, no_such_column, possible_headers, read_column
from hitchcock.sheets.layouts.parsed_costs import ParsedSide, names_in_cells
from hitchcock.sheets.log import column_offer
from hitchcock.tables.matching import match, name_columns
from hitchcock.tables.numerals import is_figure, is_number, is_units, is_word, rough
from hitchcock.tables.schemas import PLACES, QUANTITY_LISTS
from hitchcock.tables.unused import account_for, further_columns
from hitchcock.tables.vocabulary import heading_role, label_role, positions_of
from hitchcock.text import quoted

PLACE = {"supply": "source", "demand": "destination"}
"""The kind of place that has each quantity."""
OTHER = {"supply": "demand", "demand": "supply"}


@dataclass
class QuantityList:
    grid: Grid
    noun: str
    rows: list[int]
    values: Array
    name_columns: list[int]
    origin: str
    names_are_nearby: bool = False
    """Whether the names lie outside the range that was given, and count only if they are known."""
    header: Header | None = None
    unused: Sequence[int] = ()
    """The columns other than that of the quantities. One of them may have the names."""
    further: dict[str, Array] = field(default_factory=dict)

    def take_further_columns(self) -> None:
        """Read the columns that only a network can use. Otherwise `side` refuses them."""
        if self.header is not None:
            self.further, self.unused = read_further(self.header, self.noun, self.unused)

    def matches(self, names: Sequence[str] | None) -> int:
        """How many of these names the list has."""
        return max((self._matches(column, names) for column in self.name_columns), default=0)

    def _matches(self, column: int, names: Sequence[str] | None) -> int:
        return sum(at >= 0 for at in positions_of(names or (), self.grid.column(column, self.rows)))

    def side(self, known: Sequence[str] | None) -> ParsedSide:
        """The list, under whichever of its columns has most of the names already known."""
        grid = self.grid
        where = f"sheet {grid.sheet!r}" if grid.sheet and grid.sheet in grid.name else grid.name
        where += f", {grid.area}" if grid.is_block else ""
        side = ParsedSide(
            len(self.rows), None, self.values, f"{self.origin} of {where}", self.further
        )
        column = None
        if self.name_columns and (self.matches(known) or not self.names_are_nearby):
            column = max(self.name_columns, key=lambda column: self._matches(column, known))
            side.names = names_in_cells(
                grid, [(row, column) for row in self.rows], PLACE[self.noun]
            )
        if self.header is not None:
            unused = [at for at in self.unused if at != column]
            account_for(QUANTITY_LISTS[self.noun], self.header, unused)
        return side


def mark_shared(lists: Collection[QuantityList]) -> None:
    """Where the supplies and the demands come from one table, neither leaves the other out."""
    headers = [each.header for each in lists if each.header is not None]
    if len(headers) == 2 and len({(h.grid.name, *h.texts) for h in headers}) == 1:
        for header in headers:
            header.is_shared = True


def read_further(
    header: Header, noun: str, unused: Sequence[int]
) -> tuple[dict[str, Array], list[int]]:
    """Read the columns beside some quantities that a network's places have, and list the rest."""
    found = further_columns(header, noun, unused)
    rows = list(header.rows or ())
    arrays = {
        name: read_column(header.grid, rows, at, PLACES.by_name[name]) for name, at in found.items()
    }
    return arrays, [at for at in unused if at not in found.values()]


def read_list(grid: Grid, noun: str, hints: Hints) -> QuantityList:
    if not any(is_number(cell) for row in grid.rows for cell in row):
        raise grid.error(f"there is no {noun} in it.")
    header = find_list_header(grid, noun, hints)
    if header is None and _runs_across(grid):
        grid = _turned(grid, noun)
        header = find_list_header(grid, noun, hints)
    if header is None:
        start, column = _only_column(grid, noun, hints)
    else:
        start, column = header.row + 1, match(QUANTITY_LISTS[noun], header).columns[noun]
    rows = _own_side(grid, _list_rows(grid, start, column, header), noun)
    if not rows:
        raise grid.error(f"there is no {noun} in {grid.column_name(column)}.")
    values = read_figures(grid, rows, [column], FigureKind(noun))[:, 0]
    origin = header.origin(column) if header else grid.column_name(column)
    body = Header(grid, header.row if header else -1, rows=rows)
    names = name_columns(body, noun, column, len(grid.rows[rows[0]]))
    is_headed = header is not None or (start > 0 and len(grid.filled(start - 1)) > 1)
    chosen = {noun: column} if noun in hints.columns else {}
    headings = Header(grid, start - 1 if is_headed else -1, chosen, rows=rows)
    width = max(len(headings.texts), len(grid.rows[rows[0]]))
    unused = [at for at in range(width) if at != column]
    return QuantityList(grid, noun, rows, values, names, origin, header=headings, unused=unused)


def find_list_header(grid: Grid, noun: str, hints: Hints) -> Header | None:
    """The last row above the figures that heads a column as `noun`, or as some quantity."""
    found = None
    for header in possible_headers(grid, hints, QUANTITY_LISTS[noun], [noun]):
        roles = header.candidates
        vague = ("quantity",) if OTHER[noun] in roles else ("capacity", "quantity")
        role = next((role for role in (noun, *vague) if role in roles), None)
        if role is None:
            continue
        column, *_ = roles[role]
        beside = [grid.cell(header.row, at) for at in (column, column + 1)]
        below = grid.column(column, range(header.row + 1, len(grid.rows)))
        if any(map(is_number, beside)) or not any(map(is_number, below)):
            continue
        if found is None or role == noun:
            found = header
        if is_number(below[0]):
            break
    return found


def _runs_across(grid: Grid) -> bool:
    counts = [count for row in grid.rows if (count := sum(map(is_number, row)))]
    labelled = any(label_role(row[0]) in PLACE for row in grid.rows)
    return len(counts) <= 3 and (min(counts) > len(counts) or (labelled and max(counts) > 1))


def _turned(grid: Grid, noun: str) -> Grid:
    rows = [
        (number, cells)
        for number, cells in grid.numbered()
        if sum(map(bool, cells)) > 1 and label_role(cells[0]) != OTHER[noun]
    ]
    if not any(is_number(cell) for _, cells in rows for cell in cells):
        raise grid.error(f"it gives the {OTHER[noun]}, not the {noun}.")
    return grid.keeping(rows).transposed()


def _only_column(grid: Grid, noun: str, hints: Hints) -> tuple[int, int]:
    """The first row and the column of the numbers, where no heading is known."""
    start = next(row for row, cells in enumerate(grid.rows) if any(map(is_number, cells)))
    # pandas heads a Series that has no name with 0.
    unnamed = grid.filled(start) == [1] and grid.cell(start, 1) == "0"
    start += unnamed and any(
        is_number(grid.cell(row, 1)) and grid.cell(row, 0) for row in range(len(grid.rows))
    )
    columns = [at for at, cell in enumerate(grid.rows[start]) if is_number(cell)]
    if wanted := hints.columns.get(noun):
        if (chosen := grid.find_column(wanted, None)) is None:
            raise no_such_column(grid, noun, wanted)
        return start, chosen
    heading = grid.cell(start - 1, columns[-1]) if start else ""
    if heading_role(heading)[0] == OTHER[noun]:
        message = f"the heading is {quoted(heading)}, but the file was given as the {noun}."
        offers = [column_offer(noun, grid.letter(columns[-1]))]
        raise grid.error_at(start - 1, columns[-1], f"{message} Swap the files.", offers=offers)
    if len(columns) > 1 and grid.filled(start) != columns[:2]:
        raise grid.error(
            f"{grid.row_name(start)} has several numbers, and no heading says which is the {noun}. "
            f"Head its column {noun.title()}.",
            offers=[
                column_offer(noun, grid.letter(at), grid.cell(start - 1, at) if start else "")
                for at in columns
            ],
        )
    return start, columns[-1]


def _list_rows(grid: Grid, start: int, column: int, header: Header | None) -> list[int]:
    """The rows that give a quantity, less units, notes, totals and the other side's places."""
    others = [
        at
        for role in PLACE
        for at in (header.candidates.get(role, []) if header else [])
        if at != column
    ]
    width = len(grid.rows[header.row if header else start])
    rows: list[int] = []
    skipped = []
    for row in range(start, len(grid.rows)):
        cells, cell = grid.rows[row], grid.cell(row, column)
        if not is_number(cell) and any(is_number(grid.cell(row, at)) for at in others):
            continue
        if any(label_role(label) == "total" for label in cells[:column]) or _is_remark(
            cells, cell, first=not rows
        ):
            skipped.append(row)
        elif grid.delimiter and any(cells[width:]):
            grid.fault(
                f"{grid.row_name(row)} has {len(cells)} cells, but there are {width} columns. "
                "Put quotes round a name or number that holds the delimiter."
            )
        else:
            rows.append(row)
    if len(rows) > 2 and _is_unlabelled_total(grid, rows, column):
        skipped.append(rows.pop())
    grid.note_skipped(skipped)
    return rows


def _own_side(grid: Grid, rows: list[int], noun: str) -> list[int]:
    """Of a list that has a column to say which places are sources, the rows on one side."""
    for column in grid.filled(rows[0]) if len(rows) > 2 else ():
        cells = grid.column(column, rows)
        if len(kinds := set(cells)) == 2:
            roles = {heading_role(kind)[0]: kind for kind in kinds}
            if roles.keys() in (set(PLACE), set(PLACE.values())):
                own = roles.get(noun) or roles[PLACE[noun]]
                grid.note(f"took the {noun} from the rows that say {quoted(own)}")
                return [row for row, cell in zip(rows, cells, strict=True) if cell == own]
    return rows


def _is_remark(cells: list[str], quantity: str, *, first: bool) -> bool:
    """Whether a row is a note or gives units. A lone word may be a place that lacks its figure."""
    if first and (is_units(cells) or quantity.startswith(("(", "["))) and not is_number(quantity):
        return True
    return sum(map(bool, cells)) == 1 and " " in "".join(cells) and not any(map(is_figure, cells))


def _is_unlabelled_total(grid: Grid, rows: list[int], column: int) -> bool:
    *values, last = map(rough, grid.column(column, rows))
    named = len(grid.filled(rows[0])) > 1
    return named and grid.filled(rows[-1]) == [column] and bool(np.isclose(sum(values), last))


_SEARCHED_ROWS = _SEARCHED_COLUMNS = 300


class CellRange(NamedTuple):
    grid: Grid
    area: Area

    def read(self, noun: str, hints: Hints) -> QuantityList:
        """One row or column of numbers, or else a list with its names."""
        grid, area = self
        cells = grid.within(area)
        if area.left < area.right and area.top < area.bottom:
            return read_list(cells, noun, hints)
        rows = [row for row, at in enumerate(grid.row_numbers) if area.top <= at <= area.bottom]
        left, right = (max(edge - grid.first_column, 0) for edge in (area.left, area.right))
        if area.left == area.right:
            line = left
        else:
            line, rows = rows[0], list(range(left, min(right + 1, len(grid.rows[rows[0]]))))
            grid = grid.transposed()
        if len(rows) > 1 and label_role(grid.cell(rows[0], line)):
            del rows[0]
        values = read_figures(grid, rows, [line], FigureKind(noun))[:, 0]
        names = (at for at in reversed(range(line)) if all(map(is_word, grid.column(at, rows))))
        nearest = [at for at in [next(names, None)] if at is not None]
        return QuantityList(grid, noun, rows, values, nearest, str(area), names_are_nearby=True)


def labelled_ranges(block: Grid, noun: str) -> Iterator[Area]:
    """Each run of numbers below or to the right of a label such as Supply."""
    top = block.part(range(min(len(block.rows), _SEARCHED_ROWS)), 0, _SEARCHED_COLUMNS)
    for grid in (top, top.transposed()):
        for row, cells in enumerate(grid.rows):
            for column, cell in enumerate(cells):
                if is_word(cell) and label_role(cell) == noun and (run := _run(grid, row, column)):
                    first, last = (grid.address(at, column) for at in (run[0], run[-1]))
                    yield from filter(None, [Area.parse(f"{first}:{last}")])


def _run(grid: Grid, label: int, column: int) -> list[int]:
    """The rows of the numbers under a label, down to a row that has a label of its own."""

    def belongs(row: int) -> bool:
        labelled = any(map(label_role, filter(is_word, grid.rows[row][:column])))
        return is_number(grid.cell(row, column)) and not labelled

    return list(takewhile(belongs, range(label + 1, len(grid.rows))))
