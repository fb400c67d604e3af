"""The defined names, tables, formulas and saved values of an XLSX workbook."""

import posixpath
import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

from hitchcock.errors import InputError
from hitchcock.sheets.cells.grid import Area, letters
from hitchcock.sheets.formats.workbook import Workbook
from hitchcock.tables.vocabulary import name_key

# A character that XML cannot hold, such as a tab, is saved as _x0009_.
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


class CellAddress(NamedTuple):
    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"{letters(self.column)}{self.row}"


class Formula(NamedTuple):
    text: str
    written_at: CellAddress
    """A formula that was filled into other cells is saved once, for the first of them."""
    is_array: bool = False


class ListTable(NamedTuple):
    """A range that is formatted as a table, so that formulas can name its columns."""

    sheet: str
    body: Area
    headings: list[str]


class Contents:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self._formulas: dict[str, dict[tuple[int, int], Formula]] = {}
        self._values: dict[str, tuple[list[list[Any]], int, int]] = {}
        self._sheets = {_sheet_key(sheet): sheet for sheet in book.sheets}
        paths = self._links("xl/workbook.xml")
        sheets = list(self._elements("xl/workbook.xml", "sheet"))
        titles = [self.sheet(sheet.get("name", "")) or "" for sheet in sheets]
        self._paths = {
            title: paths.get(link, "")
            for title, sheet in zip(titles, sheets, strict=True)
            for key, link in sheet.items()
            if key.endswith("}id")
        }
        owners = {str(at): title for at, title in enumerate(titles)}
        self.names = {
            (owners.get(name.get("localSheetId", "")), name.get("name", "").lower()): name.text
            or ""
            for name in self._elements("xl/workbook.xml", "definedName")
        }
        """By their sheet, or None for the whole workbook, and their name in lower case."""
        self.tables = dict(self._tables())

    def sheet(self, written: str) -> str | None:
        """The sheet that a formula means by this name."""
        return written if written in self.book.sheets else self._sheets.get(_sheet_key(written))

    def name(self, sheet: str, name: str) -> str | None:
        return self.names.get((sheet, name.lower()), self.names.get((None, name.lower())))

    def value(self, at: CellAddress) -> Any:
        """What a cell last showed, or "" if it is empty."""
        far_cells = self.book.far_cells.get(self._paths.get(at.sheet, ""))
        if far_cells and str(at) in far_cells:
            raise InputError(
                f"{self.book.name}: its Solver model uses the cell {at}, which is too far from the "
                "rest of its sheet to be read. Move it closer."
            )
        values, top, left = self._sheet_values(at.sheet)
        row, column = at.row - 1 - top, at.column - left
        return (
            values[row][column] if 0 <= row < len(values) and 0 <= column < len(values[row]) else ""
        )

    def last_cell(self, sheet: str) -> CellAddress:
        values, top, left = self._sheet_values(sheet)
        return CellAddress(sheet, top + len(values), left + max(map(len, values), default=1) - 1)

    def formula(self, at: CellAddress) -> Formula | None:
        return self.formulas(at.sheet).get((at.row, at.column))

    def formulas(self, sheet: str) -> dict[tuple[int, int], Formula]:
        """By row and column."""
        if sheet not in self._formulas:
            self._formulas[sheet] = dict(self._sheet_formulas(sheet))
        return self._formulas[sheet]

    def _sheet_values(self, sheet: str) -> tuple[list[list[Any]], int, int]:
        if sheet not in self._values:
            self._values[sheet] = self.book.stored_values(sheet)
        return self._values[sheet]

    def _sheet_formulas(self, sheet: str) -> Iterator[tuple[tuple[int, int], Formula]]:
        shared: dict[str | None, Formula] = {}
        last = self.last_cell(sheet)
        for cell in self._elements(self._paths.get(sheet, ""), "c"):
            if (tag := cell.find("{*}f")) is None:
                continue
            if (area := _area(cell.get("r", ""))) is None:
                raise InputError(f"{self.book.name} has formulas with no address. Save it again.")
            formula = Formula(
                tag.text or "", CellAddress(sheet, *area[:2]), tag.get("t") == "array"
            )
            if tag.get("t") == "shared":
                formula = shared.setdefault(tag.get("si"), formula)
            if formula.is_array:
                area = _area(tag.get("ref", "")) or area
            for row in range(area.top, max(area.top, min(area.bottom, last.row)) + 1):
                for column in range(area.left, max(area.left, min(area.right, last.column)) + 1):
                    yield (row, column), formula

    def _tables(self) -> Iterator[tuple[str, ListTable]]:
        for sheet, path in self._paths.items():
            for part in (part for part in self._links(path).values() if "/tables/" in part):
                for table in self._elements(part, "table"):
                    if area := _area(table.get("ref", "")):
                        top = area.top + (table.get("headerRowCount") != "0")
                        bottom = area.bottom - (table.get("totalsRowCount") == "1")
                        headings = [
                            c.get("name", "").lower() for c in table.iterfind(".//{*}tableColumn")
                        ]
                        body = area._replace(top=top, bottom=bottom)
                        yield table.get("displayName", "").lower(), ListTable(sheet, body, headings)

    def _links(self, path: str) -> dict[str, str]:
        folder, name = posixpath.split(path)
        return {
            link.get("Id", ""): posixpath.normpath(
                posixpath.join(folder, link.get("Target", ""))
            ).lstrip("/")
            for link in self._elements(f"{folder}/_rels/{name}.rels", "Relationship")
        }

    def _elements(self, path: str, tag: str) -> Iterator[ElementTree.Element]:
        try:
            root = ElementTree.fromstring(self.book.solver_parts.get(path, b"<none/>"))
        except ElementTree.ParseError as error:
            raise InputError(f"{self.book.name} is damaged ({error}). Save it again.") from None
        return (element for element in root.iter() if element.tag.rpartition("}")[2] == tag)


def _sheet_key(name: str) -> str:
    return name_key(_ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), name))


def _area(cells: str) -> Area | None:
    return Area.parse(cells if ":" in cells else f"{cells}:{cells}")
