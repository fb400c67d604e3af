"""Any small table as records under its headings, for callers that give them their own meaning."""

from dataclasses import dataclass
from decimal import Decimal

from hitchcock.errors import InputError
from hitchcock.sheets.cells.figures import FigureKind, read_figures
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.layouts.headings import Header
from hitchcock.sheets.log import Log, Part
from hitchcock.text import quoted


@dataclass(frozen=True)
class Cell:
    grid: Grid
    row: int
    column: int

    @property
    def text(self) -> str:
        """What the cell shows, trimmed. A percentage in a workbook is "10%", and never 0.1."""
        return self.grid.cell(self.row, self.column)

    @property
    def address(self) -> str:
        """As a spreadsheet has it, such as C7."""
        return self.grid.address(self.row, self.column)

    def number(self, text: str | None = None, noun: str = "value") -> Decimal:
        """The exact number in the cell, or in `text`, a part of it such as the 2,5 of +2,5%.

        Raises `InputError` if that is no number, or if its decimal mark is in doubt.
        """
        grid, log = self.grid, Log()
        cells = [""] * self.column + [self.text if text is None else text.strip()]
        alone = grid.keeping([(grid.row_numbers[self.row], [*cells, "end"])])
        alone.log = log
        value = read_figures(alone, [0], [self.column], FigureKind(noun)).item()
        log.check()
        return Decimal(str(value)).normalize() + 0

    def error(self, *parts: Part) -> InputError:
        """An error that names the file and this cell."""
        return self.grid.error_at(self.row, self.column, *parts)


@dataclass(frozen=True)
class Records:
    name: str
    """The file, and the sheet if it has several."""
    headings: list[str]
    rows: list[dict[str, Cell]]
    """Each has a cell, perhaps an empty one, for every heading."""
    header: Header


def read_records(grid: Grid) -> Records:
    """The header is the first row with more than one cell. Titles above it are skipped."""
    header = next((row for row in range(len(grid.rows)) if len(grid.filled(row)) > 1), None)
    if header is None:
        raise grid.error("found no row of headings.")
    grid.note_skipped(range(header))
    columns: dict[str, int] = {}
    for column in grid.filled(header):
        if columns.setdefault(heading := grid.cell(header, column), column) != column:
            grid.fault_at(header, column, f"{quoted(heading)} heads two columns. Rename one.")
    rows = range(header + 1, len(grid.rows))
    for row in rows:
        if stray := [column for column in grid.filled(row) if not grid.cell(header, column)]:
            advice = "Head its column, or put quotes round a value that holds the delimiter."
            cell = quoted(grid.cell(row, stray[0]))
            grid.fault_at(row, stray[0], f"{cell} is under no heading. {advice}")
    records = [{h: Cell(grid, row, column) for h, column in columns.items()} for row in rows]
    return Records(grid.name, list(columns), records, Header(grid, header))
