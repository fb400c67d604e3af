"""Supplies and demands in a range of cells: reading one, and finding those worth suggesting."""

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from hitchcock.sheets.cells.areas import Area
from hitchcock.sheets.cells.figures import FigureKind, read_figures
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.layouts.quantities import QuantityList, read_list
from hitchcock.tables.numerals import is_number, is_word
from hitchcock.tables.vocabulary import label_role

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
