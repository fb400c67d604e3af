"""The cells of a text file or a sheet, with the addresses that a spreadsheet would show."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import NamedTuple

from hitchcock.errors import Message
from hitchcock.sheets.log import Log, Offer, Part, Refusal
from hitchcock.tables.vocabulary import name_key
from hitchcock.text import counted, listed, quoted

LAST_ROW = 10**9

_RANGE = re.compile(r"([A-Z]{1,3})(\d{0,9}):([A-Z]{1,3})(\d{0,9})")


class Area(NamedTuple):
    """A rectangle of cells, edges included. Rows count from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    @staticmethod
    def parse(text: str) -> "Area | None":
        corners = _RANGE.fullmatch(text.upper().replace("$", "").replace(" ", ""))
        if not corners:
            return None
        left, right = sorted(column_index(corners[at]) for at in (1, 3))
        top, bottom = sorted((int(corners[2] or 1), int(corners[4] or LAST_ROW)))
        return Area(top, left, bottom, right)

    def overlaps(self, other: "Area") -> bool:
        across = self.left <= other.right and other.left <= self.right
        return across and self.top <= other.bottom and other.top <= self.bottom

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom}"


def letters(column: int) -> str:
    """A for 0, Z for 25, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_index(name: str) -> int:
    index = 0
    for letter in name:
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


@dataclass(eq=False)
class Grid:
    """Rows of trimmed text. Empty rows are left out, and rows keep the length that they had."""

    name: str
    rows: list[list[str]]
    row_numbers: Sequence[int]
    log: Log
    """Shared by every grid of one problem."""
    delimiter: str = ""
    """Empty for a sheet, and a space for aligned text."""
    mark: str | None = None
    """The decimal mark, once it is known."""
    sheet: str = ""
    is_block: bool = False
    """Whether it is one of several tables on its sheet."""
    title: str = ""
    """A block's title."""
    first_column: int = 0
    turned: bool = False
    """Whether `rows` holds the file's columns."""
    currencies: set[str] = field(default_factory=set)

    def cell(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def column(self, column: int, rows: Iterable[int]) -> list[str]:
        chosen = map(self.rows.__getitem__, rows)
        return [cells[column] if column < len(cells) else "" for cells in chosen]

    def filled(self, row: int) -> list[int]:
        """The columns in which a row has something."""
        return [column for column, cell in enumerate(self.rows[row]) if cell]

    def address(self, row: int, column: int) -> str:
        if self.turned:
            row, column = column, row
        return f"{letters(self.first_column + column)}{self.row_numbers[row]}"

    def row_name(self, row: int) -> str:
        return self._line_name(row, across=not self.turned)

    def column_name(self, column: int) -> str:
        return self._line_name(column, across=self.turned)

    def _line_name(self, index: int, *, across: bool) -> str:
        if across:
            return f"row {self.row_numbers[index]}"
        return f"column {letters(self.first_column + index)}"

    def letter(self, column: int) -> str:
        return letters(self.first_column + column)

    def find_column(self, wanted: str, header: int | None) -> int | None:
        """The column with this heading, or else with this letter."""
        headings = [] if header is None else list(map(name_key, self.rows[header]))
        if name_key(wanted) in headings:
            return headings.index(name_key(wanted))
        if re.fullmatch("[A-Za-z]{1,3}", wanted):
            column = column_index(wanted.upper()) - self.first_column
            return column if 0 <= column < max(map(len, self.rows)) else None
        return None

    def error(self, *parts: Part, offers: Iterable[Offer] = ()) -> Refusal:
        return Refusal(Message(f"{self.name}: ", *parts), offers=offers)

    def error_at(
        self, row: int, column: int, *parts: Part, offers: Iterable[Offer] = ()
    ) -> Refusal:
        where = f"{self.name}, cell {self.address(row, column)}: "
        return Refusal(Message(where, *parts), offers=offers)

    def fault(self, *parts: Part) -> None:
        """Record a fault that does not stop the reading."""
        self.log.add_fault(self.error(*parts))

    def fault_at(self, row: int, column: int, *parts: Part) -> None:
        self.log.add_fault(self.error_at(row, column, *parts))

    def note(self, *parts: Part) -> None:
        self.log.notes.append(Message(f"{self.name}: ", *parts))

    def leave_out(self, what: str) -> None:
        """Note something that the user's own choice, or the state of the file, sets aside."""
        self.note(f"did not use {what}")
        self.log.left_out.append(what)

    def note_skipped(self, rows: Iterable[int]) -> None:
        if skipped := sorted(rows):
            shown = [f"{self.row_name(row)} ({self._opening(row)})" for row in skipped[:3]]
            more = [counted(len(skipped) - 3, "more row")] if len(skipped) > 3 else []
            self.note(f"skipped {listed(shown + more)}")

    def note_unused(self, columns: Sequence[int], header: int | None) -> None:
        if columns:
            headings = ["" if header is None else self.cell(header, c) for c in columns]
            names = [
                self.column_name(column) + (f" ({quoted(heading)})" if heading else "")
                for column, heading in zip(columns, headings, strict=True)
            ]
            self.note(f"did not use {listed(names)}")

    def _opening(self, row: int) -> str:
        return quoted(" ".join(filter(None, self.rows[row][:20])))

    def keeping(self, rows: Iterable[tuple[int, list[str]]]) -> "Grid":
        """This grid with other rows, each given with its number."""
        numbers, kept = [], []
        for number, cells in rows:
            if any(cells):
                numbers.append(number)
                kept.append(cells)
        return replace(self, rows=kept, row_numbers=numbers)

    def numbered(self) -> Iterable[tuple[int, list[str]]]:
        return zip(self.row_numbers, self.rows, strict=True)

    @property
    def area(self) -> Area:
        """The smallest range that has all the cells."""
        filled = [columns for row in range(len(self.rows)) if (columns := self.filled(row))]
        left, right = min(columns[0] for columns in filled), max(columns[-1] for columns in filled)
        top, bottom = self.row_numbers[0], self.row_numbers[-1]
        return Area(top, self.first_column + left, bottom, self.first_column + right)

    def part(self, rows: Iterable[int], left: int = 0, right: int | None = None) -> "Grid":
        """Some rows, from the column `left` up to but not including `right`."""
        part = self.keeping((self.row_numbers[row], self.rows[row][left:right]) for row in rows)
        return replace(part, first_column=self.first_column + left)

    def within(self, area: Area) -> "Grid":
        rows = (row for row, at in enumerate(self.row_numbers) if area.top <= at <= area.bottom)
        left, right = area.left - self.first_column, area.right + 1 - self.first_column
        part = self.part(rows, max(left, 0), max(right, 0))
        if not part.rows:
            raise self.error(f"the cells {area} are empty.")
        return part

    def logged(self, log: Log) -> "Grid":
        return replace(self, log=log)

    def unlogged(self) -> "Grid":
        """A copy to look into without leaving notes or faults."""
        return self.logged(Log())

    def transposed(self) -> "Grid":
        rows = [list(column) for column in zip_longest(*self.rows, fillvalue="")]
        return replace(self, rows=rows, turned=True)
