"""Which row of a tableau names its columns, among titles, group headings and units."""

from hitchcock.sheets.cells.grid import Grid
from hitchcock.tables.numerals import is_figure, is_number, is_word
from hitchcock.tables.vocabulary import is_corner, label_role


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
