"""What labels such as Supply, Demand and Total say about a tableau's rows and columns."""

from math import isclose

from hitchcock.errors import InputError
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.layouts.tableau.frame import (
    LABEL_COLUMNS,
    TableauFrame,
    is_short,
    last_figure,
)
from hitchcock.sheets.log import Offer, column_offer, option
from hitchcock.tables.account import is_ignored
from hitchcock.tables.numerals import is_number, is_word, rough
from hitchcock.tables.vocabulary import (
    concern,
    is_corner,
    is_side_label,
    label_role,
    may_be_subtotal,
)
from hitchcock.text import quoted


def apply_labels(frame: TableauFrame, hints: Hints) -> None:
    """Mark the lines of quantities in a frame, and take lines of totals out of it."""
    _drop_ignored_columns(frame)
    row_role = _find_labelled_row(frame, hints)
    column_role = _find_labelled_column(frame, hints)
    _drop_side_lines(frame)
    frame.turned = (row_role == "supply" and column_role != "supply") or (
        column_role == "demand" and row_role != "demand"
    )


def _drop_ignored_columns(frame: TableauFrame) -> None:
    header = frame.header
    if header is not None and not is_short(frame, header):
        kept = [c for c in frame.columns if not is_ignored(frame.grid.cell(header, c))]
        frame.columns = kept or frame.columns


def _find_labelled_row(frame: TableauFrame, hints: Hints) -> str | None:
    """Set `demand`, drop totals and what follows the table, and give the label's meaning."""
    grid = frame.grid
    roles = {row: _row_role(frame, row) for row in frame.rows}
    totals = [row for row in frame.rows if roles[row] == "total"]
    others = [row for row in frame.rows if roles[row] != "total"]
    edges = [row for row in others if last_figure(grid.rows[row]) >= frame.columns[-1] - 1]
    found = [row for row in frame.rows if roles[row] == "demand"]
    found = found or [row for row in edges[-1:] + edges[:1] if roles[row] == "supply"]
    if hints.demand_row is not None:
        found = [row for row in frame.rows if grid.row_numbers[row] == hints.demand_row]
        if not found:
            raise grid.error(
                option("demand_row", hints.demand_row), " names a row with no figures."
            )
    found = found or [row for row in totals[-3:] if not _is_sum_row(frame, row, others)][:1]
    frame.demand = max(found, key=lambda row: len(grid.filled(row)), default=None)
    frame.rows = _without_totals(frame, totals)
    if not frame.rows:
        raise grid.error("there are totals, but no costs.")
    if frame.demand is None:
        return None
    _end_at_demand(frame, frame.demand)
    return "demand" if hints.demand_row is not None else roles[frame.demand]


def _without_totals(frame: TableauFrame, labelled: list[int]) -> list[int]:
    """Drop the totals. A name like Total Energies is one only if its figures are sums."""
    grid = frame.grid
    kept: list[int] = []
    group: list[int] = []
    for row in frame.rows:
        name = "" if frame.names is None else grid.cell(row, frame.names)
        if row == frame.demand:
            kept.append(row)
        elif row in labelled:
            _refuse_place_like_total(frame, row, labelled, group)
            group = []
        elif may_be_subtotal(name) and group and all(_sums(frame, row, group)):
            group = []
        else:
            kept.append(row)
            group.append(row)
    return kept


def _sums(frame: TableauFrame, total: int, rows: list[int]) -> list[bool]:
    """For each number in a row, whether it adds up those of other rows."""
    grid = frame.grid
    return [
        isclose(rough(cell), sum(map(rough, grid.column(column, rows))))
        for column in frame.columns[:8] + frame.columns[8:][-2:]
        if is_number(cell := grid.cell(total, column))
    ]


def _refuse_place_like_total(
    frame: TableauFrame, row: int, totals: list[int], group: list[int]
) -> None:
    grid = frame.grid
    if frame.demand is None or frame.names is None or row > frame.demand > frame.rows[0]:
        return
    places = [other for other in frame.rows if other not in totals and other != frame.demand]
    full = all(grid.cell(row, column) for column in frame.columns)
    checks = (_sums(frame, row, rows) for rows in (group, places))
    if full and not any(sums.count(True) >= sums.count(False) for sums in checks):
        raise _false_total(grid, row, frame.names, "row")


def _false_total(grid: Grid, row: int, column: int, line: str) -> InputError:
    return grid.error_at(
        row,
        column,
        f"{quoted(grid.cell(row, column))} reads as a total, but its figures are no sums. "
        f"If it is a place, add a word to its name. If not, remove the {line}.",
    )


def _drop_side_lines(frame: TableauFrame) -> None:
    """Leave out codes, averages and the places' own costs, which unlike places have no quantity."""
    grid, names, header = frame.grid, frame.names, frame.header
    demand, supply = frame.demand, frame.supply
    if names is None or header is None or demand is None or supply is None:
        return
    frame.rows = [
        row
        for row in frame.rows
        if row == demand or grid.cell(row, supply) or not is_side_label(grid.cell(row, names))
    ]
    frame.columns = [
        c
        for c in frame.columns
        if c == supply or grid.cell(demand, c) or not _is_about_places(grid.cell(header, c))
    ]


def _is_about_places(heading: str) -> bool:
    return is_side_label(heading) or concern(heading) is not None


def _row_role(frame: TableauFrame, row: int) -> str | None:
    cells = frame.grid.rows[row]
    labels = [*cells[:LABEL_COLUMNS], cells[-1]]
    if frame.names is None and label_role(labels[0]) == "supply" and frame.columns[0] == 0:
        # With no column of names, Supply here may label the first column and not the row.
        return None
    return next(filter(None, map(label_role, filter(is_word, labels))), None)


def _end_at_demand(frame: TableauFrame, demand: int) -> None:
    grid, at = frame.grid, frame.rows.index(demand)
    for row in frame.rows[at + 1 :] if at else ():
        if sum(map(is_number, grid.rows[row])) > max(1, len(frame.columns) / 2):
            top = frame.rows[0] if frame.header is None else frame.header
            table = f"{grid.address(top, 0)}:{grid.address(demand, frame.columns[-1])}"
            raise grid.error(
                f"{grid.row_name(row)} has figures below the quantities in "
                f"{grid.row_name(demand)}. Move it up, or remove it.",
                offers=[Offer({"cells": table})],
            )
    if at:
        del frame.rows[at + 1 :]


def _is_sum_row(frame: TableauFrame, total: int, rows: list[int]) -> bool:
    columns = [c for c in frame.columns[:8] if is_number(frame.grid.cell(total, c))]
    lines = [(frame.grid.cell(total, c), frame.grid.column(c, rows)) for c in columns]
    return len(columns) < len(frame.columns[:8]) / 2 or _are_sums(lines)


def _are_sums(lines: list[tuple[str, list[str]]]) -> bool:
    return all(
        len(cells) > 1 and abs(rough(total) - sum(map(rough, cells))) < 1e-6
        for total, cells in lines
    )


def _find_labelled_column(frame: TableauFrame, hints: Hints) -> str | None:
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
            f"{headings} could each hold the quantities. Keep one of them.",
            offers=[column_offer("supply", grid.letter(column)) for column in found],
        )
    found = found or [column for column in totals if not _is_sum_column(frame, column)][:1]
    frame.supply = found[0] if found else None
    for column in totals:
        _refuse_column_like_total(frame, column)
    frame.columns = [c for c in frame.columns if c not in totals or c == frame.supply]
    return None if frame.supply is None else roles[frame.supply]


def _refuse_column_like_total(frame: TableauFrame, column: int) -> None:
    """Refuse a column that is headed Total but has a demand of its own, as a place would."""
    grid, header, demand = frame.grid, frame.header, frame.demand
    if header is None or demand is None or frame.supply is None or is_short(frame, header):
        return
    own = grid.cell(demand, column)
    others = [grid.cell(demand, c) for c in frame.columns if c not in (column, frame.supply)]
    among_costs = column < frame.supply and is_number(own)
    if among_costs and not isclose(rough(own), sum(map(rough, others))):
        raise _false_total(grid, header, column, "column")


def _column_roles(frame: TableauFrame) -> dict[int, str]:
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


def _under_heading(frame: TableauFrame, column: int) -> int:
    """The column of figures that a heading belongs to, though the corner cell be missing."""
    header = frame.header
    if header is None or not is_short(frame, header) or is_corner(frame.grid.cell(header, 0)):
        return column
    if column == 0:
        return frame.columns[0]
    return frame.columns[-1] if column == frame.grid.filled(header)[-1] else column


def _check_split_header(frame: TableauFrame, header: int) -> None:
    grid = frame.grid
    if len(grid.rows[header]) > max(len(grid.rows[row]) for row in frame.rows):
        raise grid.error(
            f"{grid.row_name(header)} ({quoted(' '.join(grid.rows[header]))}) has more words than "
            "the table has columns. Line up the columns or put names with spaces in quotes.",
            offers=[Offer({"names": names}, "if it is a title") for names in ("sources", "none")],
        )


def _is_sum_column(frame: TableauFrame, total: int) -> bool:
    grid = frame.grid
    others = [column for column in frame.columns if column != total]
    rows = frame.rows[:8]
    return _are_sums([(grid.cell(row, total), [grid.cell(row, c) for c in others]) for row in rows])
