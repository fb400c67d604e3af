"""Finding a problem's tables: where the user said, or else beside the costs, or on other sheets."""

from pathlib import Path
from typing import Any

from hitchcock.errors import InputError, Message
from hitchcock.sheets.cells.blocks import split_blocks
from hitchcock.sheets.cells.grid import Area, Grid
from hitchcock.sheets.formats.inputs import Decoded, Loader, Opened
from hitchcock.sheets.formats.workbook import Workbook
from hitchcock.sheets.hints import Hints, SheetName
from hitchcock.sheets.layouts.quantities import PLACE, CellRange
from hitchcock.sheets.leftovers import account_for_blocks, account_for_sheets, name_of_block
from hitchcock.sheets.log import Log, Offer, Refusal, option
from hitchcock.sheets.roles import blocks_for, is_matrix, one_block, one_sheet, sheets_for
from hitchcock.tables.account import is_ignored

_ROLES = ("costs", "places", "capacities", *PLACE)


class Finder:
    """Hands out tables, and remembers which sheets and blocks it has not handed out."""

    def __init__(self, loader: Loader, hints: Hints, log: Log, main: Opened | None = None) -> None:
        self.loader, self.hints, self.log = loader, hints, log
        self.book = main if isinstance(main, Workbook) else None
        self.sheet = main if isinstance(main, Grid) else None
        """The text file or sheet that has the costs."""
        self.blocks: list[Grid] = []
        """Its other tables."""
        self.used_sheets: set[str] = set()
        self.used_areas: list[Area] = []
        self.lists_are_used = False
        """Whether the supplies and demands that the user gave have been read."""
        self._given_roles = {"demand" if role == "destinations" else role for role in hints.tables}
        self._other_books: dict[str, tuple[Workbook, set[str]]] = {}
        """The workbooks that were given for a role, each with the sheets that were used."""
        self._other_blocks: dict[tuple[str, Area], Grid] = {}
        """The tables beside a list on another sheet, other than those of places and quantities."""
        self._other_hints = (
            hints if main is None and len(hints.tables) == 1 else hints.for_another_file()
        )
        if main is not None and self.book is None and hints.sheet is not None:
            fault = f"{main.name} is not a workbook, so "
            raise InputError(Message(fault, option("sheet"), " does not apply."))

    def costs(self) -> Grid:
        hints = self.hints
        if self.sheet is None and self.book is None:
            raise InputError("Give the costs as a table, in CSV or a workbook.")
        sheet = self.sheet = self.sheet or self._cost_sheet()
        self.used_sheets.add(sheet.sheet)
        grid = chosen_cells(sheet, hints)
        if hints.parts or hints.layout in ("counts", "h03abf"):
            return grid
        blocks = split_blocks(grid)
        candidates = blocks_for("costs", _wanted(blocks), hints) if len(blocks) > 1 else []
        if len(blocks) > 1 and not candidates:
            candidates = [block for block in blocks if is_matrix(block)]
        if hints.demand_row is not None:
            candidates = [block for block in candidates if hints.demand_row in block.row_numbers]
        if candidates:
            grid = one_block(candidates, "costs", hints)
            self.blocks = [block for block in blocks if block is not grid]
        if hints.cells is not None:
            chosen, around = chosen_cells(sheet, hints).area, split_blocks(sheet.unlogged())
            self.blocks += [b.logged(self.log) for b in around if not b.area.overlaps(chosen)]
        return grid

    def _cost_sheet(self) -> Grid:
        assert self.book is not None
        if self.hints.sheet is not None:
            return self.book.named(str(self.hints.sheet))
        given = (self._sheet_name(source) for source in self.hints.tables.values())
        return self._sheet_for(self.book, "costs", {self.book.find(name) for name in given if name})

    def given(self, role: str) -> Grid | CellRange:
        """The table that the user gave for a role: a range, a sheet of the workbook or a file."""
        source, hints = self.hints.tables[role], self._other_hints
        if found := self._range(source):
            return found
        if self.book and (name := self._sheet_name(source)):
            self.used_sheets.add((grid := self.book.named(name)).sheet)
        elif isinstance(opened := self.loader.open(source, hints, self.log), Decoded):
            return _grid_of(opened, role, self.log)
        elif isinstance(opened, Grid):
            grid = opened
        else:
            if hints.sheet is None:
                grid = self._sheet_for(opened, role, set())
            else:
                grid = opened.named(str(hints.sheet))
            self._other_books.setdefault(opened.name, (opened, set()))[1].add(grid.sheet)
        return self._block_for(role, chosen_cells(grid, hints))

    def given_grid(self, role: str) -> Grid:
        table = self.given(role)
        return table.grid.within(table.area) if isinstance(table, CellRange) else table

    def spare(self, role: str) -> Grid | None:
        """A table for a role that nobody has named."""
        if blocks := blocks_for(role, _wanted(self.blocks), self.hints):
            return one_block(blocks, role, self.hints)
        if self.book is None or self.sheet is None:
            return None
        named = {
            self.book.find(n) for s in self.hints.tables.values() if (n := self._sheet_name(s))
        }
        others = [
            grid for grid in self.book.filled() if grid.sheet not in {self.sheet.sheet, *named}
        ]
        sheets = sheets_for(role, others, self.hints)
        return self._block_for(role, one_sheet(self.book.name, sheets, role)) if sheets else None

    def spare_tables(self) -> list[Grid]:
        """The blocks and the sheets that have not been handed out."""
        sheets = [] if self.book is None else self.book.filled()
        return [*_wanted(self.blocks), *(g for g in sheets if g.sheet not in self.used_sheets)]

    def mark_used(self, table: Grid) -> None:
        self.used_sheets.add(table.sheet)
        self.blocks = [block for block in self.blocks if block is not table]

    def account_for_the_rest(self, *, is_update: bool = False) -> None:
        """Refuse or list every table and sheet that has not been handed out.

        A file that was given for one role, as all those of an update are, may have tables for the
        other roles. The user has passed those over knowingly.
        """
        hints = self.hints
        chosen = set(_ROLES if is_update else self._given_roles)
        blocks = [b for b in self.blocks if not any(map(b.area.overlaps, self.used_areas))]
        if hints.cells is not None:
            self.log.left_out.append(f"any cells outside {hints.cells}")
            # The user knows what is outside a range of their own, but not outside one we offer.
            account_for_blocks(blocks if self.log.is_trial else [], {*chosen, "costs"})
        else:
            account_for_blocks(blocks, chosen)
        account_for_blocks(self._other_blocks.values(), _ROLES)
        for book, used in self._other_books.values():
            if self.book and book.name == self.book.name:
                self.used_sheets |= used
            else:
                account_for_sheets(book, used, _ROLES)
        if self.book:
            picked = chosen if hints.sheet is None else _ROLES
            account_for_sheets(self.book, self.used_sheets, picked)

    def _range(self, source: Any) -> CellRange | None:
        """B3:B9 on the sheet of the costs, or Stock!B3:B9 on another."""
        sheet, _, cells = source.rpartition("!") if isinstance(source, str) else ("", "", "")
        if (area := Area.parse(cells)) is None:
            return None
        if sheet and self.book:
            self.used_sheets.add((grid := self.book.named(sheet.strip("'"))).sheet)
            return CellRange(grid, area)
        if sheet or self.sheet is None:
            raise InputError(f"{source} is a range of cells, but there is no such sheet to read.")
        self.used_areas.append(area)
        return CellRange(self.sheet, area)

    def _sheet_name(self, source: Any) -> str | None:
        """The sheet that a user means. A file of the same name goes first."""
        if self.book is None or not isinstance(source, str) or ":" in source:
            return None
        like_a_sheet = self.book.find(source) or not Path(source).suffix
        certain = isinstance(source, SheetName)
        return source if certain or (like_a_sheet and not self.loader.exists(source)) else None

    def _sheet_for(self, book: Workbook, role: str, taken: set[str | None]) -> Grid:
        filled = book.filled()
        if len(filled) == 1:
            return filled[0]
        free = [grid for grid in filled if grid.sheet not in taken]
        if sheets := sheets_for(role, free, self.hints):
            return one_sheet(book.name, sheets, role)
        raise Refusal(
            f"{book.name} has no sheet of {role}. Name the sheet {role.title()}.",
            offers=[Offer({"sheet": grid.sheet}) for grid in free if book is self.book],
        )

    def _block_for(self, role: str, grid: Grid) -> Grid:
        """Where a sheet has tables with different roles, the one with this role."""
        blocks = split_blocks(grid.unlogged())
        found = blocks_for(role, blocks, self.hints) if len(blocks) > 1 else []
        others = [block for block in blocks if block not in found]
        mixed = any(blocks_for(other, others, self.hints) for other in ("costs", *PLACE))
        if len(found) != 1 or not mixed:
            return grid
        is_main = self.sheet is not None and grid.name == self.sheet.name
        for block in () if is_main else others:
            if not any(blocks_for(noun, [block], self.hints) for noun in ("places", *PLACE)):
                self._other_blocks[block.name, block.area] = block.logged(self.log)
        return found[0].logged(self.log)


def _wanted(blocks: list[Grid]) -> list[Grid]:
    return [block for block in blocks if not is_ignored(name_of_block(block))]


def chosen_cells(grid: Grid, hints: Hints) -> Grid:
    if hints.cells is None:
        return grid
    if (area := Area.parse(hints.cells)) is None:
        raise InputError(f"Give the cells as a range such as B3:G9, not {hints.cells!r}.")
    return grid.within(area)


def only_grid(opened: Opened, hints: Hints) -> Grid:
    """A text file's cells, or the sheet that was named, or a workbook's only sheet."""
    if isinstance(opened, Decoded):
        raise InputError(f"{opened.name} is {opened.format}. Give the table as CSV or a workbook.")
    if isinstance(opened, Grid):
        return opened
    if hints.sheet is not None:
        return opened.named(str(hints.sheet))
    return one_sheet(opened.name, opened.filled(), "table")


def _grid_of(opened: Decoded, role: str, log: Log) -> Grid:
    """A map of names to quantities, or a list of them, as a table."""
    value = opened.value
    value = value.get(role, value) if isinstance(value, dict) else value
    if role not in PLACE or not isinstance(value, dict | list | tuple):
        raise InputError(f"{opened.name}: expected the {role} as a table, in CSV or a workbook.")
    rows = list(value.items()) if isinstance(value, dict) else [("", item) for item in value]
    cells = [["", role], *([str(name), str(quantity)] for name, quantity in rows)]
    return Grid(opened.name, cells, range(len(cells)), log, mark=".")
