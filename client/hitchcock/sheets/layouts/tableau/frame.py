"""Where in a grid a tableau lies, and which row and column hold its names."""

from dataclasses import dataclass, field, replace

from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import Hints
from hitchcock.tables.numerals import is_figure, is_number, is_units, is_word
from hitchcock.tables.vocabulary import is_corner, label_role

LABEL_COLUMNS = 4


@dataclass
class TableauFrame:
    """The figures of a tableau, quantities included, without titles, notes and totals."""

    grid: Grid
    rows: list[int] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    header: int | None = None
    """The row that names the columns, if its words show that it does."""
    names: int | None = None
    """The column that names the rows, if its words show that it does."""
    demand: int | None = None
    """The row that is labelled as holding quantities."""
    supply: int | None = None
    """The column that is labelled as holding quantities."""
    turned: bool = False
    """Whether the labels put the supplies in that row and the demands in that column."""


def find_frame(grid: Grid, hints: Hints) -> TableauFrame:
    if not any(is_number(cell) for row in grid.rows for cell in row):
        raise grid.error("there are no figures in it.")
    grid = _without_margin(grid)
    ends = [last_figure(row) for row in grid.rows]
    last = max(ends)
    first = next(
        (at for at, end in enumerate(ends) if _spans(grid.rows[at], end, last)),
        ends.index(last),
    )
    frame = TableauFrame(grid, header=find_header(grid, first, last))
    start = first if frame.header is None else min(first, frame.header)
    while frame.header is None and start and _is_sparse_row(grid, start - 1):
        start -= 1
    frame.rows = _figure_rows(grid, start, frame.header)
    if not frame.rows:
        raise grid.error("there are headings, but no figures under them.")
    if hints.named("destinations") is False:
        frame.header = None
    _find_columns(frame, _last_column(frame, ends), hints)
    return frame


def is_short(frame: TableauFrame, row: int) -> bool:
    """Whether a row starts in the first column and ends early, as if its corner were missing."""
    filled = frame.grid.filled(row)
    return filled[0] == 0 and filled[-1] < frame.columns[-1]


def _without_margin(grid: Grid) -> Grid:
    """The grid from the table's first column on. A title may well start further left."""
    rows = (row for row, cells in enumerate(grid.rows) if sum(map(is_figure, cells[-50:])) > 1)
    starts = set()
    for row in rows:
        if grid.rows[row][0]:
            return grid
        starts.add(grid.filled(row)[0])
    margin = min(starts, default=0)
    grid.note_skipped(row for row, cells in enumerate(grid.rows) if not any(cells[margin:]))
    inner = grid.keeping((number, cells[margin:]) for number, cells in grid.numbered())
    return replace(inner, first_column=grid.first_column + margin)


def last_figure(cells: list[str]) -> int:
    """The last column with a figure."""
    return next((at for at in reversed(range(len(cells))) if is_figure(cells[at])), -1)


def _spans(cells: list[str], end: int, last: int) -> bool:
    """Whether a row of figures is as wide as the table, give or take its corner."""
    figures = sum(map(is_figure, cells))
    words = sum(map(is_word, cells))
    fewest = 1 if label_role(cells[0]) == "demand" else min(2, last)
    return end >= last - 1 and figures >= fewest and (figures >= words or end == last)


def _is_sparse_row(grid: Grid, row: int) -> bool:
    """Whether a row just above the table belongs to it, though most of its costs are empty."""
    cells, adjacent = grid.rows[row], grid.row_numbers[row] + 1 == grid.row_numbers[row + 1]
    return adjacent and len(cells) == len(grid.rows[row + 1]) and not any(map(is_word, cells))


def _figure_rows(grid: Grid, start: int, header: int | None) -> list[int]:
    """The rows from `start` on, less units, subheadings and closing notes."""
    rows = [row for row in range(start, len(grid.rows)) if row != header]
    while rows and _is_note(grid.rows[rows[-1]]):
        rows.pop()
    while rows and (is_units(cells := grid.rows[rows[0]]) or not any(map(is_figure, cells))):
        rows.pop(0)
    return [row for row in rows if not _is_lone_word(grid.rows[row])]


def _is_note(cells: list[str]) -> bool:
    if any(map(is_number, cells[:1])) or label_role(cells[0]) in ("supply", "demand"):
        return False
    figures = sum(map(is_figure, cells))
    return not figures or (figures == 1 and sum(map(is_word, cells)) > 3)


def _is_lone_word(cells: list[str]) -> bool:
    return len(cells) - cells.count("") == 1 and any(map(is_word, cells))


def _last_column(frame: TableauFrame, ends: list[int]) -> int:
    """The last column with figures, or a Supply column of text such as "60 t" just after it."""
    grid, last = frame.grid, max(ends[row] for row in frame.rows)
    headings = [] if frame.header is None else grid.rows[frame.header][: last + 2]
    labelled = [at for at, cell in enumerate(headings) if label_role(cell) == "supply"]
    return last + (labelled == [last + 1] and any(grid.column(last + 1, frame.rows)))


def _find_columns(frame: TableauFrame, last: int, hints: Hints) -> None:
    grid = frame.grid
    wordy = [c for c in range(min(last, LABEL_COLUMNS)) if _holds_names(frame, c)]
    labels = [c for at, c in enumerate(wordy) if at == 0 or c == wordy[at - 1] + 1]
    labels = [c for c in labels if c == labels[0] or not _has_quantity(frame, c, last)]
    if not labels and _holds_names(frame, last + 1):
        gaps = grid.column(last + 1, frame.rows).count("")
        labels = [last + 1] if gaps <= 1 else []
    if labels and hints.named("sources") is not False:
        # Of several columns of words, such as region and depot, take the most varied.
        frame.names = max(labels[::-1], key=lambda c: len(set(grid.column(c, frame.rows))))
    frame.columns = [
        column
        for column in range(last + 1)
        if column not in labels and any(_is_content(grid.cell(row, column)) for row in frame.rows)
    ]
    if not frame.columns:
        raise grid.error("there is no table of figures in it.")


def _has_quantity(frame: TableauFrame, column: int, last: int) -> bool:
    """Whether a column has a quantity, and so is a place even if its costs are words like tbc."""
    rows = (frame.grid.rows[row] for row in frame.rows if is_number(frame.grid.cell(row, column)))
    return any(
        last_figure(cells) >= last - 1
        and {"supply", "demand"} & set(map(label_role, cells[:column]))
        for cells in rows
    )


def _is_content(cell: str) -> bool:
    return bool(cell) and (is_figure(cell) or not label_role(cell))


def _holds_names(frame: TableauFrame, column: int) -> bool:
    cells = list(filter(_is_content, frame.grid.column(column, frame.rows)))
    words, numbers = sum(map(is_word, cells)), sum(map(is_number, cells))
    # Names may be numbers, but a figure with a typing error must not turn its column into names.
    labelled = frame.header is not None and is_corner(frame.grid.cell(frame.header, column))
    return words > numbers or (
        words > 0 and column == 0 and labelled and not _holds_names(frame, 1)
    )


def find_header(grid: Grid, first: int, last: int) -> int | None:
    """`first` is the first row that is full of figures, and `last` their last column.

    A header of nothing but numbers looks like a row of costs, and is left to outline.py.
    """
    cells = grid.rows[first]
    figures = sum(map(is_figure, cells))
    needed = max(1, figures - 2)
    if _heads_supplies(cells) or (label_role(cells[0]) == "supply" and not grid.cell(first, last)):
        return first
    if first + 2 < len(grid.rows) and _is_wordy(grid.rows[first + 1], needed, last):
        return first + 1
    above = [row for row in range(first) if _is_wordy(grid.rows[row], needed, last)]
    if not any(len(grid.filled(row)) >= figures - 1 for row in above):
        if first and _is_numbered(grid.rows[first - 1], needed, last):
            return first - 1
        in_words = any(map(is_word, cells[1 : last + 1]))
        open_ended = is_word(cells[0]) and not grid.cell(first, last)
        if is_corner(cells[0]) and (in_words or open_ended):
            return first
    # A row of units repeats itself, and a row of names does not.
    distinct = [row for row in above if not _repeats(grid.rows[row][: last + 1])]
    return (distinct or above)[-1] if above else None


def _heads_supplies(cells: list[str]) -> bool:
    """Whether a row has a Supply or Total label, so that its numbers must be names."""
    filled = [cell for cell in cells if cell]
    labels = filled[-1:] + cells[1:2]
    return len(filled) > 1 and any(label_role(cell) in ("supply", "total") for cell in labels)


def _is_wordy(cells: list[str], needed: int, last: int) -> bool:
    inner = [cell for cell in cells[1 : last + 1] if cell]
    words, numbers = sum(map(is_word, inner)), sum(map(is_number, inner))
    ends_in_figure = len(cells) > last and is_number(cells[last]) and not is_corner(cells[0])
    return len(inner) >= needed and words > numbers and not ends_in_figure


def _is_numbered(cells: list[str], needed: int, last: int) -> bool:
    """Whether a row that is too short for the table has a number or a name for each column."""
    opens_well = is_corner(cells[0]) or is_number(cells[0]) or label_role(cells[0]) == "supply"
    enough = sum(map(bool, cells[1:])) >= max(needed, last - 3)
    return opens_well and enough and (_heads_supplies(cells) or any(map(is_number, cells)))


def _repeats(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    return len(set(filled)) < len(filled)
