"""What each table holds: "costs", "supply", "demand", "capacities" or a network's "places".

A table is a whole sheet or one of its blocks. Its headings, its title and its shape decide.
"""

from collections.abc import Iterable
from itertools import product

import numpy as np

from hitchcock.options import TABLE_OPTIONS
from hitchcock.sheets.cells.blocks import split_blocks
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import Hints, SheetName
from hitchcock.sheets.layouts.lanes import find_lanes_header
from hitchcock.sheets.layouts.places import find_places
from hitchcock.sheets.layouts.quantities import OTHER, PLACE, find_list_header
from hitchcock.sheets.log import Offer, Refusal
from hitchcock.tables.numerals import is_figure, is_number, is_word, rough
from hitchcock.tables.vocabulary import (
    heading_role,
    is_corner,
    is_further_cost,
    is_signed_quantity,
    label_role,
    name_key,
)
from hitchcock.text import listed

_TITLES = dict.fromkeys(("lanes", "routes", "tableau", "matrix", "arcs"), "costs")
_TITLES |= dict.fromkeys(("places", "nodes"), "places")


def sheets_for(role: str, sheets: Iterable[Grid], hints: Hints) -> list[Grid]:
    if role == "places":
        return [sheet for sheet in sheets if _lists_places(sheet, hints)]
    return [sheet for sheet in sheets if role in _roles_of_sheet(sheet, hints)]


def blocks_for(role: str, blocks: Iterable[Grid], hints: Hints) -> list[Grid]:
    if role == "places":
        return sheets_for(role, blocks, hints)
    return [block for block in blocks if role in _roles(block, _title(block), hints)]


def _lists_places(grid: Grid, hints: Hints) -> bool:
    places = None if is_labelled_tableau(grid) else find_places(grid, hints)
    if places is None:
        return False
    has_both = "supply" in places.roles and bool({"demand", "max_demand"} & {*places.roles})
    signed = (at for at, text in enumerate(places.header.texts) if is_signed_quantity(text))
    return has_both or any(rough(cell) < 0 for at in signed for cell in places.header.cells(at))


def one_sheet(name: str, sheets: list[Grid], role: str) -> Grid:
    """The only sheet in a role, or the only one that is named for it."""
    sheets = _likeliest(sheets, [sheet.sheet for sheet in sheets], role)
    if len(sheets) == 1:
        return sheets[0]
    keyword = role if role in TABLE_OPTIONS else "sheet"
    raise Refusal(
        f"{name}: the sheets {listed([repr(sheet.sheet) for sheet in sheets], 20)} could each hold "
        f"the {role}. Keep one of them.",
        offers=[Offer({keyword: SheetName(sheet.sheet)}) for sheet in sheets],
    )


def one_block(blocks: list[Grid], role: str, hints: Hints) -> Grid:
    """The only block in a role, or the only one that is titled for it."""
    if role == "costs" and len(blocks) > 1:
        blocks = _without_strangers(blocks, hints)
    blocks = _likeliest(blocks, [block.title for block in blocks], role)
    if len(blocks) == 1:
        return blocks[0]
    keyword = "cells" if role == "costs" else role
    raise blocks[0].error(
        f"the tables in {listed([block.area for block in blocks], 20)} could each hold the {role}. "
        f"Title just one of them {role.title()}.",
        offers=[Offer({keyword: str(block.area)}, block.title) for block in blocks],
    )


def _likeliest(tables: list[Grid], titles: list[str], role: str) -> list[Grid]:
    titled = list(zip(tables, titles, strict=True))
    if role == "costs" and len(tables) > 1:
        titled = [(table, title) for table, title in titled if not is_plan(table)] or titled
        titled = [(table, title) for table, title in titled if not is_further_cost(title)] or titled
    named = [table for table, title in titled if _role_in_title(title) == role]
    return named if len(named) == 1 else [table for table, _ in titled]


def _without_strangers(blocks: list[Grid], hints: Hints) -> list[Grid]:
    """Beside a tableau or a lane list, a table about other things is no rival."""
    evident = [block for block in blocks if _is_evident(block, hints) and not is_plan(block)]
    places = set().union(*map(_places, evident))
    rivals = [b for b in blocks if b in evident or not (own := _places(b)) or own & places]
    return rivals if evident else list(filter(is_matrix, blocks)) or blocks


def _is_evident(block: Grid, hints: Hints) -> bool:
    return is_labelled_tableau(block) or find_lanes_header(block, hints) is not None


def _places(block: Grid) -> set[str]:
    words = (cell for cells in block.rows[:50] for cell in cells[:50] if is_word(cell))
    return {name_key(word) for word in words if not is_corner(word) and not label_role(word)}


def is_labelled_tableau(grid: Grid) -> bool:
    """Whether "supply" and "demand" label a row and a column, one each."""
    edges = grid.rows[1:10] + grid.rows[10:][-10:]
    down = {label_role(cell) for row in edges for cell in row[:2] if is_word(cell)}
    ends = (row[1:3] + list(filter(None, row[1:]))[-3:] for row in grid.rows[:6])
    top = (cell for cells in ends for cell in cells if is_word(cell))
    across = set(map(label_role, top))
    return any(noun in down and OTHER[noun] in across for noun in PLACE)


def _title(block: Grid) -> str:
    """Only a plain title counts. Others may well be "Supply chain" or "Source: ONS"."""
    role, sureness = heading_role(block.title)
    return block.title if role == "cost" or sureness == 3 or label_role(block.title) else ""


def is_matrix(grid: Grid) -> bool:
    return sum(sum(map(is_figure, row[:50])) > 1 for row in grid.rows[:50]) > 1


def _roles_of_sheet(sheet: Grid, hints: Hints) -> list[str]:
    """Lists on the sheet of some costs belong to those costs."""
    blocks = split_blocks(sheet.unlogged())
    if len(blocks) > 1:
        roles = {role for block in blocks for role in _roles(block, _title(block), hints)}
        if roles >= {"costs", *PLACE} or any(_is_evident(block, hints) for block in blocks):
            return ["costs"]
        if roles >= {*PLACE}:
            return list(PLACE)
    return _roles(sheet, sheet.sheet, hints)


def _roles(grid: Grid, title: str, hints: Hints) -> list[str]:
    if not any(is_number(cell) for row in grid.rows for cell in row):
        return []
    named = _role_in_title(title)
    if find_lanes_header(grid, hints):
        return ["costs"]
    if find_lanes_header(grid, hints, "capacity") and named not in PLACE:
        return ["capacities"]
    matrix = is_matrix(grid)
    if named == "costs" or (matrix and is_labelled_tableau(grid)):
        return ["costs"]
    labels = set() if matrix else {label_role(row[0]) for row in grid.rows}
    headed = _headed_as(grid, hints) or [noun for noun in PLACE if noun in labels]
    if named in PLACE:
        return headed if len(headed) == 2 else [str(named)]
    if named == "capacities":
        return ["capacities" if matrix and not headed else "supply"]
    wide = any(sum(map(is_figure, row[:50])) > 1 for row in grid.rows[:50])
    return headed or (["costs"] if len(grid.rows) > 1 and wide else [])


def _role_in_title(title: str) -> str | None:
    role, _ = heading_role(title)
    if name_key(title) in _TITLES:
        return _TITLES[name_key(title)]
    roles = {"cost": "costs", "capacity": "capacities", "source": "supply", "destination": "demand"}
    return role if role in PLACE else roles.get(role)


def _headed_as(grid: Grid, hints: Hints) -> list[str]:
    """The quantities that a table's headings give, by their word or by that of their places."""
    nouns = []
    for noun, place in PLACE.items():
        if header := find_list_header(grid, noun, hints):
            roles = [heading_role(cell)[0] for cell in grid.rows[header.row]]
            capacity = noun == "supply" and "capacity" in roles and "destination" not in roles
            nouns += [noun] if noun in roles or place in roles or capacity else []
    return nouns


_MOST_CELLS = 50_000
_MOST_MARGINS = 3


def is_plan(grid: Grid) -> bool:
    """Whether a matrix is all zeros, or has zeros and keeps to the totals along its edges."""
    if len(grid.rows) * max(map(len, grid.rows)) > _MOST_CELLS:
        return False
    rows = [row for row, cells in enumerate(grid.rows) if any(map(is_number, cells))]
    columns = sorted({at for r in rows for at, cell in enumerate(grid.rows[r]) if is_number(cell)})
    values = np.array([[rough(grid.cell(row, column)) for column in columns] for row in rows])
    margins = range(1, _MOST_MARGINS + 1)
    return not values.any() or any(
        _keeps_to_margins(values, len(rows) - below, len(columns) - beside)
        for below, beside in product(margins, margins)
    )


def _keeps_to_margins(values: np.ndarray, height: int, width: int) -> bool:
    inner = values[:height, :width]
    if min(height, width) < 2 or inner.all():
        return False
    edges = (values[:height, width], inner.sum(axis=1)), (values[height, :width], inner.sum(axis=0))
    if not inner.any():
        return True
    met = any(np.allclose(limits, sums) for limits, sums in edges)
    return met and all(np.all(sums <= limits + 1e-6) for limits, sums in edges)
