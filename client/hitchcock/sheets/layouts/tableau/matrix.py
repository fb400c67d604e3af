"""A matrix of costs, with or without names, and with or without quantities along its edges."""

import re
from dataclasses import replace

from hitchcock.sheets.cells.figures import COST, FigureKind, read_figures
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.layouts.headings import Header
from hitchcock.sheets.layouts.parsed_costs import ParsedCosts, ParsedSide, names_in_cells
from hitchcock.sheets.layouts.quantities import read_further
from hitchcock.sheets.layouts.tableau.frame import find_frame, is_short
from hitchcock.sheets.layouts.tableau.labels import apply_labels
from hitchcock.sheets.layouts.tableau.outline import Outline, Sizes, choose_outline
from hitchcock.sheets.log import MOST_FAULTS, Refusal, column_offer
from hitchcock.tables.schemas import QUANTITY_LISTS
from hitchcock.tables.unused import account_for
from hitchcock.tables.vocabulary import is_corner, is_profit, label_role
from hitchcock.text import quoted


def read_tableau(grid: Grid, sizes: Sizes, hints: Hints, kind: FigureKind = COST) -> ParsedCosts:
    frame = find_frame(grid, hints)
    apply_labels(frame, hints)
    grid = frame.grid
    outline = choose_outline(frame, sizes[::-1] if frame.turned else sizes, hints)
    ragged = _ragged_rows(outline)
    if ragged:
        # A cell too many or too few moves all those after it, so their faults would mislead.
        raise Refusal.of(*ragged[:MOST_FAULTS])
    _check_supply_at_edge(outline)
    _check_header_in_line(outline)
    nouns = [("source", "supply"), ("destination", "demand")][:: -1 if frame.turned else 1]
    # A demand such as 800 shows that a supply of 1,200 means thousands, so it is read first.
    across = _columns_side(outline, *nouns[1]) if any(map(str.isdigit, outline.demands())) else None
    down = _rows_side(outline, *nouns[0])
    across = across or _columns_side(outline, *nouns[1])
    costs = read_figures(grid, outline.rows, outline.columns, kind)
    _account_for_the_rest(outline, down, nouns[0][1], hints, kind)
    bare = outline.supply is None and outline.demand is None
    table = ParsedCosts(grid, "a cost matrix" if bare else "a tableau", down, across, costs)
    top = grid.rows[: outline.rows[0]]
    table.profits = any(is_profit(next(filter(None, cells))) for cells in top)
    if frame.turned:
        table.turn()
    return table


def _rows_side(outline: Outline, kind: str, noun: str) -> ParsedSide:
    grid, column = outline.frame.grid, outline.supply
    side = ParsedSide(len(outline.rows))
    if column is not None:
        side.quantities = read_figures(grid, outline.rows, [column], FigureKind(noun))[:, 0]
        side.origin = grid.column_name(column)
        if outline.header is not None and not is_short(outline.frame, outline.header):
            side.origin += _unusual(grid.cell(outline.header, column))
    if outline.names is not None:
        side.names = names_in_cells(grid, [(row, outline.names) for row in outline.rows], kind)
    return side


def _columns_side(outline: Outline, kind: str, noun: str) -> ParsedSide:
    grid, row = outline.frame.grid, outline.demand
    side = ParsedSide(len(outline.columns))
    if row is not None:
        side.quantities = read_figures(grid, [row], outline.demand_columns, FigureKind(noun))[0]
        side.origin = grid.row_name(row)
        if outline.names is not None and outline.demand_columns == outline.columns:
            side.origin += _unusual(grid.cell(row, outline.names))
    if outline.header is not None:
        columns = _heading_columns(outline, outline.header)
        side.names = names_in_cells(grid, [(outline.header, column) for column in columns], kind)
    return side


def _unusual(label: str) -> str:
    """A label of quantities that is not one of the usual words, for the user to check."""
    return f" ({quoted(label)})" if label and not label_role(label) else ""


def _heading_columns(outline: Outline, header: int) -> list[int]:
    """Where the columns' names stand. A header that lacks its corner has them further left."""
    grid, count = outline.frame.grid, len(outline.columns)
    cells = grid.rows[header]
    if not is_short(outline.frame, header) or (is_corner(cells[0]) and outline.names is not None):
        return outline.columns
    columns = [column for column in grid.filled(header) if not label_role(cells[column])]
    if len(columns) == count:
        return columns
    if len(columns) != count + 1 or outline.names is None or outline.supply is None:
        return outline.columns
    # One heading is spare. It is either the corner, or the supplies' in words of its own.
    shapes = [re.sub(r"\d+|\b\w$", "#", cells[column]) for column in columns]
    if outline.supply < outline.columns[0] or (count > 1 and shapes[0] != shapes[1] == shapes[-1]):
        return columns[1:]
    if outline.frame.supply is not None or (count > 1 and shapes[-1] != shapes[-2] == shapes[0]):
        return columns[:-1]
    raise grid.error_at(
        header,
        0,
        f"the header is one cell short, so {quoted(cells[0])} could be a destination or the "
        "corner. Head the last column Supply.",
        offers=[column_offer("supply", cells[columns[-1]], "if it is a destination")],
    )


def _ragged_rows(outline: Outline) -> list[Refusal]:
    grid = outline.frame.grid
    needed = max(outline.columns[-1], outline.supply or 0) + 1
    full = next((row for row in outline.rows if len(grid.rows[row]) >= needed), None)
    return [
        grid.error(
            f"{grid.row_name(row)} has {len(grid.rows[row])} cells, but {grid.row_name(full)} "
            f"has {len(grid.rows[full])}. Give every route a cost or a -, and put quotes round "
            f"a name or a number that holds {grid.delimiter!r}."
        )
        for row in outline.rows
        if full is not None and len(grid.rows[row]) < needed
    ]


def _check_supply_at_edge(outline: Outline) -> None:
    grid, supply, last = outline.frame.grid, outline.supply, outline.columns[-1]
    if supply is not None and outline.columns[0] < supply < last:
        raise grid.error(
            f"{grid.column_name(supply)} is headed as the quantities, but there are costs beyond "
            f"it, in {grid.column_name(last)}. Put each heading over its own column."
        )


def _check_header_in_line(outline: Outline) -> None:
    """Refuse a header with no corner, which a further column makes as long as the rows."""
    frame, header, supply = outline.frame, outline.header, outline.supply
    if header is None or supply is None or outline.names != 0 or outline.corner_fit():
        return
    if outline.columns[-1] < supply < frame.columns[-1] and not is_corner(
        frame.grid.cell(header, 0)
    ):
        raise frame.grid.error_at(
            header,
            0,
            "the headings seem to start one column early, as a demand stands under that of "
            "the supplies. Put a word such as From over the names.",
        )


def _account_for_the_rest(
    outline: Outline, down: ParsedSide, noun: str, hints: Hints, kind: FigureKind
) -> None:
    """A further column is about the places of the rows, whose quantity is `noun`."""
    grid = outline.frame.grid
    rows = {*outline.rows, outline.header, outline.demand}
    grid.note_skipped(row for row in range(len(grid.rows)) if row not in rows)
    columns = {*outline.columns, outline.names, outline.supply}
    others = [
        c for c in range(max(len(grid.rows[row]) for row in outline.rows)) if c not in columns
    ]
    header = Header(grid, -1 if outline.header is None else outline.header, rows=outline.rows)
    if outline.supply is not None and kind is COST:
        header.chosen = {noun: outline.supply} if "supply" in hints.columns else {}
        down.further, others = read_further(header, noun, others)
    # A column of totals is worked out from the others, so it says nothing new.
    totals = [at for at in others if label_role(header.text(at)) == "total"]
    header.note_unused([at for at in totals if any(header.cells(at))])
    schema = replace(QUANTITY_LISTS[noun], other_side=())
    account_for(schema, header, [at for at in others if at not in totals])
    if not outline.corner_fit():
        grid.note(f"the corner holds {outline.corner()}, which is neither total; it is not used")
