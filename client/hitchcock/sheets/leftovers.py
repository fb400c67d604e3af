"""Accounting for the sheets and the tables that a problem does not use."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.formats.workbook import Workbook
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.layouts.lanes import find_lanes_header
from hitchcock.sheets.layouts.places import find_places
from hitchcock.sheets.roles import is_labelled_tableau, is_plan, sheets_for
from hitchcock.tables.account import leave_out
from hitchcock.tables.numerals import is_number, is_word
from hitchcock.tables.schemas import SCENARIOS
from hitchcock.tables.vocabulary import (
    BY_PERIOD,
    BY_PRODUCT,
    concern,
    heading_role,
    heading_terms,
    is_distance,
    is_further_cost,
)
from hitchcock.text import listed, quoted

# A table with such a title is the outcome of a plan, and no part of a problem.
_OUTCOMES = {"plan", "solution", "result", "results", "answer", "report", "summary", "shipments"}
_SEARCHED = 40


def account_for_sheets(book: Workbook, used: Collection[str], chosen: Collection[str]) -> None:
    """`chosen` has the roles for which the user picked a table, and so set aside its rivals."""
    in_view = book.filled()
    unused = [book.grid(sheet) for sheet in book.sheets if sheet not in used]
    accepted = [
        repr(grid.sheet)
        for grid in unused
        if grid.rows
        and _account_for(grid, f"the sheet {grid.sheet!r}", grid.sheet, grid in in_view, chosen)
    ]
    if accepted:
        sheets = f"the sheet{'s' * (len(accepted) > 1)} {listed(accepted)}"
        in_view[0].log.notes.append(f"{book.name}: did not use {sheets}")


def account_for_blocks(blocks: Iterable[Grid], chosen: Collection[str]) -> None:
    accepted: dict[str, list[Grid]] = defaultdict(list)
    for block in blocks:
        name = name_of_block(block)
        what = f"the table {quoted(name)}" if block.title else f"the table in {name}"
        if _account_for(block, what, name, True, chosen):
            accepted[block.name].append(block)
    for tables in accepted.values():
        areas = listed([table.area for table in tables])
        tables[0].note(f"did not use the table{'s' * (len(tables) > 1)} in {areas}")


def name_of_block(block: Grid) -> str:
    return block.title or str(block.area)


def _account_for(
    grid: Grid, what: str, name: str, may_matter: bool, chosen: Collection[str]
) -> bool:
    """Tell whether the table may be left out. If it may not, the fault is logged."""
    if _lists_scenarios(grid):
        return True
    found = _concern(grid, name) if may_matter else None
    is_rival = found is not None and _is_rival(grid, chosen)
    fault = leave_out(grid.log.left_out, what, name, found, is_chosen=is_rival)
    if fault is not None:
        grid.fault(fault)
    return fault is None


def _lists_scenarios(grid: Grid) -> bool:
    """Scenarios are read by `compare`, so they are no part of the problem to be left out."""
    needed = {"scenario", "change", "value"}
    return any(needed <= set(map(SCENARIOS.named_by, row[:_SEARCHED])) for row in grid.rows[:5])


def _concern(grid: Grid, title: str) -> str | None:
    if not any(is_number(cell) for row in grid.rows[:_SEARCHED] for cell in row):
        return None
    if found := concern(title):
        return found
    # A tableau with its own quantities is another problem, such as last year's.
    if heading_terms(title) & _OUTCOMES or is_plan(grid) or is_labelled_tableau(grid):
        return None
    for found in map(concern, _headings(grid)):
        if found not in (None, BY_PRODUCT, BY_PERIOD):
            return found
    is_of_lanes = not is_distance(title) and find_lanes_header(grid, Hints())
    return "a list of lanes" if is_of_lanes else None


def _headings(grid: Grid) -> list[str]:
    """The words over a table's figures, or else those beside them. A total is no input."""
    rows = grid.rows[:_SEARCHED]
    top = next((row for row in rows if sum(map(bool, row)) > 1), rows[0])
    labels = [next(filter(None, row)) for row in rows if any(map(is_number, row))]
    cells = labels if any(map(is_number, top)) else top
    return [cell for cell in cells if is_word(cell) and "total" not in heading_terms(cell)]


def _is_rival(grid: Grid, chosen: Collection[str]) -> bool:
    """Whether the table could have served in a role for which the user picked another."""
    if is_further_cost(grid.title or grid.sheet):
        return False
    places = find_places(grid, Hints())
    if places is not None and places.is_of_network:
        return "places" in chosen and bool(sheets_for("places", [grid], Hints()))
    if "costs" in chosen and heading_role(grid.title or grid.sheet)[0] == "cost":
        return True
    return any(sheets_for(role, [grid], Hints()) for role in chosen)
