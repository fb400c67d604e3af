"""XLSX and ODS workbooks to grids, one for each sheet."""

import io
import re
from typing import Any

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from hitchcock.errors import InputError
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.cells.stored_values import text_rows
from hitchcock.sheets.formats.archive import inspect_archive
from hitchcock.sheets.formats.merges import spread_merges
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.log import Log
from hitchcock.tables.account import is_ignored
from hitchcock.tables.vocabulary import name_key
from hitchcock.text import listed

# Solver starts each of its reports so, in every language.
_REPORT = re.compile(r"Microsoft Excel \d+\.\d")


class Workbook:
    def __init__(self, data: bytes, name: str, hints: Hints, limit: int, log: Log) -> None:
        self.name, self._hints, self._log = name, hints, log
        archive = inspect_archive(data, name, limit, hints.percentages)
        self._merges = archive.merges
        self.solver_parts = archive.solver_parts
        self.far_cells = archive.far_cells
        unread = []
        if archive.has_unread_model:
            unread.append("its Solver model, which can be read only from XLSX")
        for cells in filter(None, self.far_cells.values()):
            unread.append(
                f"the stray cell{'s' * (len(cells) > 1)} {listed(cells)}, far from the rest"
            )
        log.notes += [f"{name}: did not use {what}" for what in unread]
        log.left_out += unread
        try:
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(archive.data))
        except CalamineError as error:
            raise self._damaged(error) from None
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self._visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        self._grids: dict[str, Grid] = {}

    def find(self, wanted: str) -> str | None:
        """The sheet with this name, or else at this position, counted from 1."""
        by_position = {str(position): sheet for position, sheet in enumerate(self.sheets, 1)}
        by_name = {name_key(sheet): sheet for sheet in self.sheets}
        return (by_position | by_name).get(name_key(wanted))

    def named(self, wanted: str) -> Grid:
        if (sheet := self.find(wanted)) is None:
            sheets = listed(list(map(repr, self.sheets)), 20)
            raise InputError(f"{self.name} has no sheet {wanted!r}. It has {sheets}.")
        return self.grid(sheet)

    def filled(self) -> list[Grid]:
        """The sheets that might hold a problem: not hidden, ignored, empty or Solver's reports."""
        wanted = (sheet for sheet in self._visible if not is_ignored(sheet))
        grids = [grid for grid in map(self.grid, wanted) if grid.rows]
        if not grids:
            raise InputError(f"{self.name}: it is empty.")
        return [grid for grid in grids if not _REPORT.search(" ".join(grid.rows[0][:3]))] or grids

    def grid(self, sheet: str) -> Grid:
        if sheet not in self._grids:
            self._grids[sheet] = self._read(sheet)
        return self._grids[sheet]

    def stored_values(self, title: str) -> tuple[list[list[Any]], int, int]:
        """A sheet's values as formulas see them, and the row and column where they start."""
        sheet = self._sheet(title)
        return (sheet.to_python(), *(sheet.start or (0, 0)))

    def _sheet(self, title: str) -> CalamineSheet:
        try:
            return self._book.get_sheet_by_name(title)
        except CalamineError as error:
            raise self._damaged(error) from None

    def _read(self, title: str) -> Grid:
        sheet = self._sheet(title)
        values: list[list[Any]] = sheet.to_python()
        top, left = sheet.start or (0, 0)
        merges = sheet.merged_cell_ranges or self._merges.get(self._book.sheet_names.index(title))
        spread_merges(values, merges or [], top, left)
        rows, mark = text_rows(values, self._hints.mark)
        name = f"{self.name}, sheet {title!r}" if len(self.sheets) > 1 else self.name
        grid = Grid(name, [], [], self._log, mark=mark, sheet=title, first_column=left)
        return grid.keeping(enumerate(rows, top + 1))

    def _damaged(self, error: Exception) -> InputError:
        return InputError(f"{self.name} cannot be read as an XLSX or ODS workbook: {error}.")
