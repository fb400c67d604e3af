"""Where in a grid a tableau lies, and what its words say about its rows and columns."""

from dataclasses import dataclass, field, replace

from hitchcock.files.reading.grid import Grid, quoted
from hitchcock.files.reading.header import find_header
from hitchcock.files.reading.hints import Hints
from hitchcock.files.reading.numerals import is_figure, is_number, is_units, is_word, rough
from hitchcock.files.reading.words import is_corner, label_role

_LABEL_COLUMNS = 4


@dataclass
class Frame:
    """The figures of a tableau, quantities included, without titles, notes and totals."""

    grid: Grid
    rows: list[int] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    header: int | None = None
    """The row that names the columns, if its words give it away."""
    names: int | None = None
    """The column that names the rows, likewise."""
    demand: int | None = None
    """The row that is labelled as holding quantities."""
    supply: int | None = None
    """The column that is."""
    turned: bool = False
    """Whether the labels put the supplies in that row and the demands in that column."""


def find_frame(grid: Grid, hints: Hints) -> Frame:
    if not any(is_number(cell) for row in grid.rows for cell in row):
        raise grid.error("there are no figures in it.")
    grid = _without_margin(grid)
    reaches = [_reach(row) for row in grid.rows]
    last = max(reaches)
    first = next(
        (at for at, reach in enumerate(reaches) if _spans(grid.rows[at], reach, last)),
        reaches.index(last),
    )
    frame = Frame(grid, header=find_header(grid, first, last))
    start = first if frame.header is None else min(first, frame.header)
    while frame.header is None and start and _is_sparse_row(grid, start - 1):
        start -= 1
    frame.rows = _figure_rows(grid, start, frame.header)
    if not frame.rows:
        raise grid.error("there are headings, but no figures under them.")
    if hints.named("destinations") is False:
        frame.header = None
    _find_columns(frame, max(reaches[row] for row in frame.rows), hints)
    row_role = _find_labelled_row(frame, reaches, hints)
    column_role = _find_labelled_column(frame, hints)
    frame.turned = (row_role == "supply" and column_role != "supply") or (
        column_role == "demand" and row_role != "demand"
    )
    return frame


def is_short(frame: Frame, row: int) -> bool:
    """Whether a row starts in the first column and ends early, as if its corner were missing."""
    filled = frame.grid.filled(row)
    return filled[0] == 0 and filled[-1] < frame.columns[-1]


def _without_margin(grid: Grid) -> Grid:
    """The grid from the table's first column on. A title may well start further left."""
    rows = [row for row, cells in enumerate(grid.rows) if sum(map(is_figure, cells[-50:])) > 1]
    if any(grid.rows[row][0] for row in rows) or not rows:
        return grid
    margin = min(grid.filled(row)[0] for row in rows)
    grid.note_skipped(row for row, cells in enumerate(grid.rows) if not any(cells[margin:]))
    inner = grid.keeping((number, cells[margin:]) for number, cells in grid.numbered())
    return replace(inner, first_column=grid.first_column + margin)


def _reach(cells: list[str]) -> int:
    """The last column with a figure."""
    return next((at for at in reversed(range(len(cells))) if is_figure(cells[at])), -1)


def _spans(cells: list[str], reach: int, last: int) -> bool:
    """Whether a row of figures is as wide as the table, give or take its corner."""
    figures = sum(map(is_figure, cells))
    words = sum(map(is_word, cells))
    fewest = 1 if label_role(cells[0]) == "demand" else min(2, last)
    return reach >= last - 1 and figures >= fewest and (figures >= words or reach == last)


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


def _find_columns(frame: Frame, last: int, hints: Hints) -> None:
    grid = frame.grid
    wordy = [c for c in range(min(last, _LABEL_COLUMNS)) if _holds_names(frame, c)]
    labels = [c for at, c in enumerate(wordy) if at == 0 or c == wordy[at - 1] + 1]
    if not labels and _holds_names(frame, last + 1):
        gaps = grid.column(last + 1, frame.rows).count("")
        labels = [last + 1] if gaps <= 1 else []
    if labels and hints.named("sources") is not False:
        # Of a region and a depot, or a merged "From" and a depot, the depot tells rows apart.
        frame.names = max(labels[::-1], key=lambda c: len(set(grid.column(c, frame.rows))))
    frame.columns = [
        column
        for column in range(last + 1)
        if column not in labels and any(_is_content(grid.cell(row, column)) for row in frame.rows)
    ]
    if not frame.columns:
        raise grid.error("there is no table of figures in it.")


def _is_content(cell: str) -> bool:
    return bool(cell) and (is_figure(cell) or not label_role(cell))


def _holds_names(frame: Frame, column: int) -> bool:
    cells = list(filter(_is_content, frame.grid.column(column, frame.rows)))
    words, numbers = sum(map(is_word, cells)), sum(map(is_number, cells))
    # Names may be numbers, but a figure with a typing error must not turn its column into names.
    labelled = frame.header is not None and is_corner(frame.grid.cell(frame.header, column))
    return words > numbers or (
        words > 0 and column == 0 and labelled and not _holds_names(frame, 1)
    )


def _find_labelled_row(frame: Frame, reaches: list[int], hints: Hints) -> str | None:
    """Set `demand`, drop totals and what follows the table, and give the label's meaning."""
    grid = frame.grid
    wide = [row for row in frame.rows if reaches[row] >= frame.columns[-1] - 1]
    roles = {row: _row_role(frame, row) for row in frame.rows}
    totals = [row for row in frame.rows if roles[row] == "total"]
    edges = [row for row in frame.rows if row not in totals and row in wide]
    found = [row for row in frame.rows if roles[row] == "demand"]
    found = found or [row for row in edges[-1:] + edges[:1] if roles[row] == "supply"]
    if hints.demand_row is not None:
        found = [row for row in frame.rows if grid.row_numbers[row] == hints.demand_row]
        if not found:
            raise grid.error(f"row {hints.demand_row}, given as --demand-row, has no figures.")
    found = found or [row for row in totals if not _is_sum_row(frame, row, totals)][:1]
    frame.demand = max(found, key=lambda row: len(grid.filled(row)), default=None)
    frame.rows = [row for row in frame.rows if row not in totals or row == frame.demand]
    if frame.demand is None:
        return None
    _end_at_demand(frame, frame.demand)
    return "demand" if hints.demand_row is not None else roles[frame.demand]


def _row_role(frame: Frame, row: int) -> str | None:
    cells = frame.grid.rows[row]
    labels = [*cells[:_LABEL_COLUMNS], cells[-1]]
    if frame.names is None and label_role(labels[0]) == "supply" and frame.columns[0] == 0:
        # With no column of names, this may as well label the column that it stands in.
        return None
    return next(filter(None, map(label_role, filter(is_word, labels))), None)


def _end_at_demand(frame: Frame, demand: int) -> None:
    grid, at = frame.grid, frame.rows.index(demand)
    for row in frame.rows[at + 1 :] if at else ():
        if sum(map(is_number, grid.rows[row])) > max(1, len(frame.columns) / 2):
            top = frame.rows[0] if frame.header is None else frame.header
            table = f"{grid.address(top, 0)}:{grid.address(demand, frame.columns[-1])}"
            raise grid.error(
                f"{grid.row_name(row)} has figures below the quantities in "
                f"{grid.row_name(demand)}. Move it up, or leave it out with --cells {table}."
            )
    if at:
        del frame.rows[at + 1 :]


def _is_sum_row(frame: Frame, total: int, totals: list[int]) -> bool:
    rows = [row for row in frame.rows if row not in totals]
    columns = [c for c in frame.columns[:8] if is_number(frame.grid.cell(total, c))]
    lines = [(frame.grid.cell(total, c), frame.grid.column(c, rows)) for c in columns]
    return len(columns) < len(frame.columns[:8]) / 2 or _are_sums(lines)


def _are_sums(lines: list[tuple[str, list[str]]]) -> bool:
    return all(
        len(cells) > 1 and abs(rough(total) - sum(map(rough, cells))) < 1e-6
        for total, cells in lines
    )


def _find_labelled_column(frame: Frame, hints: Hints) -> str | None:
    """Set `supply`, drop columns of totals, and give the label's meaning."""
    grid = frame.grid
    roles = _column_roles(frame)
    totals = [column for column, role in roles.items() if role == "total"]
    found = [column for column, role in roles.items() if role == "supply"]
    found = found or [column for column, role in roles.items() if role == "demand"]
    if wanted := hints.columns.get("supply"):
        column = grid.find_column(wanted, frame.header)
        if column is not None and wanted.upper() != grid.letter(column):
            column = _under_heading(frame, column)
        if column in frame.columns and column is not None:
            found, roles = [column], roles | {column: "supply"}
    if len(found) > 1:
        headings = " and ".join(grid.column_name(column) for column in found)
        raise grid.error(
            f"{headings} could each hold the quantities. "
            f"Pick one, as in --column supply={grid.letter(found[0])}."
        )
    found = found or [column for column in totals if not _is_sum_column(frame, column)][:1]
    frame.supply = found[0] if found else None
    frame.columns = [c for c in frame.columns if c not in totals or c == frame.supply]
    return None if frame.supply is None else roles[frame.supply]


def _column_roles(frame: Frame) -> dict[int, str]:
    """The labels over the columns of figures: in the header, or a row or two above it."""
    grid, header = frame.grid, frame.header
    top = frame.rows[0] if header is None else header
    roles = {}
    for row in range(max(top - 2, 0), max(top, frame.rows[0]) + 1):
        filled = grid.filled(row)
        for column in filled if filled != [0] else ():
            role = label_role(cell) if is_word(cell := grid.cell(row, column)) else None
            at = _under_heading(frame, column) if role and row == header else column
            # Outside the header, "Demand" labels a row or spans the destinations.
            spanning = role == "demand" and row != header
            if role and at in frame.columns and not spanning and (row in frame.rows or row <= top):
                roles[at] = role
    if (
        header is not None
        and grid.delimiter == " "
        and len(grid.rows[header]) > frame.columns[-1] + 1
    ):
        _check_split_header(frame, header)
    return roles


def _under_heading(frame: Frame, column: int) -> int:
    """The column of figures that a heading belongs to, though the corner cell be missing."""
    header = frame.header
    if header is None or not is_short(frame, header) or is_corner(frame.grid.cell(header, 0)):
        return column
    if column == 0:
        return frame.columns[0]
    return frame.columns[-1] if column == frame.grid.filled(header)[-1] else column


def _check_split_header(frame: Frame, header: int) -> None:
    grid = frame.grid
    if len(grid.rows[header]) > max(len(grid.rows[row]) for row in frame.rows):
        raise grid.error(
            f"{grid.row_name(header)} ({quoted(' '.join(grid.rows[header]))}) has more words than "
            "the table has columns. Line up the columns or put names with spaces in quotes. "
            "If it is a title, pass --names sources or --names none."
        )


def _is_sum_column(frame: Frame, total: int) -> bool:
    grid = frame.grid
    others = [column for column in frame.columns if column != total]
    rows = frame.rows[:8]
    return _are_sums([(grid.cell(row, total), [grid.cell(row, c) for c in others]) for row in rows])
