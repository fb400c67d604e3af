"""Blocks of cells as arrays of exact numbers.

A float stands for the shortest decimal that prints it, which is how `Problem` reads it. The rare
number with too many digits for that is kept as a `Decimal`, in an array of objects. A cell that
is no number is logged as a fault and read as NaN, so that the reading goes on to find the others.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from math import inf, isnan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.log import Offer, option
from hitchcock.tables.numerals import CLOSED, is_ambiguous, readings
from hitchcock.tables.vocabulary import CURRENCY
from hitchcock.text import counted, quoted

Array = NDArray[Any]

_BATCH = 1 << 14
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}.*|\d\d?[- ][A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d")


@dataclass(frozen=True)
class FigureKind:
    """What some cells hold, and how they may say "none", which is read as infinity."""

    noun: str
    absent: frozenset[str] = frozenset()
    advice: str = ""


COST = FigureKind("cost", CLOSED | {""}, "To close a route, write - or x.")
# As a capacity, x or "closed" could mean no route or no limit, so they are refused.
CAPACITY = FigureKind(
    "capacity",
    CLOSED - {"x", "\u00d7", "closed", "no route"} | {"", "none", "unlimited", "no limit"},
    "For no limit, leave the cell empty. To close the route, write 0.",
)


def read_figures(
    grid: Grid, rows: Sequence[int], columns: Sequence[int], kind: FigureKind
) -> Array:
    """The numbers where these rows and columns cross."""

    def locate(position: int) -> tuple[int, int]:
        return rows[position // len(columns)], columns[position % len(columns)]

    return read_cells(grid, _batches(grid, rows, columns), locate, kind).reshape(len(rows), -1)


def read_cells(
    grid: Grid,
    batches: Iterator[list[str]],
    locate: Callable[[int], tuple[int, int]],
    kind: FigureKind,
) -> Array:
    """The numbers in some lists of cells. `locate` gives the row and column of the nth cell."""
    reader = _Reader(grid, kind, locate)
    values = np.concatenate([reader.read(cells) for cells in batches])
    if reader.empty and kind is COST:
        closes = "closes its route" if reader.empty == 1 else "close their routes"
        grid.note(f"{counted(reader.empty, 'empty cost cell')} {closes}")
    if reader.rounded:
        grid.note(f"removed floating-point noise from {counted(reader.rounded, 'number')}")
    return values


def _batches(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> Iterator[list[str]]:
    if len(columns) == 1:
        for at in range(0, len(rows), _BATCH):
            yield grid.column(columns[0], rows[at : at + _BATCH])
        return
    start, stop = columns[0], columns[-1] + 1
    adjacent = stop - start == len(columns)
    batch: list[str] = []
    for row in rows:
        cells = grid.rows[row]
        if adjacent and len(cells) >= stop:
            batch += cells[start:stop]
        else:
            batch += [grid.cell(row, column) for column in columns]
        if len(batch) >= _BATCH:
            yield batch
            batch = []
    yield batch


class _Reader:
    def __init__(
        self, grid: Grid, kind: FigureKind, locate: Callable[[int], tuple[int, int]]
    ) -> None:
        self.grid, self.kind, self.locate = grid, kind, locate
        self.done = self.empty = self.rounded = 0
        self.known: dict[str, float] = {}

    def read(self, cells: list[str]) -> Array:
        values = plain_numbers(cells, self.grid.mark)
        odd = np.flatnonzero(~np.isfinite(values)).tolist()
        known = self.known
        values[odd] = [
            known[cells[at]] if cells[at] in known else self._learn(cells, at) for at in odd
        ]
        if len(known) > 16 * _BATCH:
            known.clear()
        self.empty += [cells[at] for at in odd].count("")
        self._remove_noise(values)
        exact = self._with_long_numbers(values, cells)
        self.done += len(cells)
        return exact

    def _learn(self, cells: list[str], at: int) -> float:
        cell = cells[at]
        if cell.lower() in self.kind.absent:
            value = inf
        elif abs(value := float(self._exactly(cells, at))) == inf:
            value = float(self._fault(at, f"{quoted(cell)} is too large. {self.kind.advice}"))
        if not isnan(value):
            self.known[cell] = value
        return value

    def _exactly(self, cells: list[str], at: int) -> Decimal:
        cell, grid = cells[at], self.grid
        found = readings(cell)
        if not found:
            return self._fault(at, _why_no_number(cell, self.kind))
        if grid.mark is None and is_ambiguous(cell):
            self._settle_mark(cells, at)
        if grid.mark is not None and grid.mark not in found:
            mark = "point" if grid.mark == "." else "comma"
            return self._fault(
                at,
                f"{quoted(cell)} is no number with a decimal {mark}, which the rest is read with. "
                "Write it like the others.",
                _mark_offers(cell),
            )
        if signs := set(CURRENCY.findall(cell)) - grid.currencies:
            grid.currencies |= signs
            if mixed := _mixed(grid.currencies):
                self._fault(at, f"the figures mix {' and '.join(mixed)}. Use one currency.")
        return found[grid.mark or next(iter(found))]

    def _settle_mark(self, cells: list[str], at: int) -> None:
        cell, grid = cells[at], self.grid
        sign = "." if "." in cell else ","
        # Beside a whole number such as 800, the zeros of 1.200 suggest that it means thousands.
        grouped = any(other.isdigit() for other in cells) and any(
            other.endswith("0") and is_ambiguous(other) for other in cells
        )
        mark = _usual_mark(grid.delimiter, sign, grouped)
        if mark == sign == "," and any(c.endswith("00") and is_ambiguous(c) for c in cells):
            mark = None
        if mark is None or any(len(readings(other)) == 1 for other in cells):
            point, comma = (f"{readings(cell)[mark]:f}" for mark in ".,")
            raise grid.error_at(
                *self.locate(self.done + at),
                f"{quoted(cell)} could be {point} or {comma}. Write numbers with one decimal mark "
                "and no separator of thousands.",
                offers=_mark_offers(cell),
            )
        grid.mark = mark
        grid.note(
            f"took {quoted(cell)} in {grid.address(*self.locate(self.done + at))} as "
            f"{readings(cell)[mark]:f}; if that is wrong, pass ",
            option("decimal_mark", "comma" if mark == "." else "point"),
        )

    def _remove_noise(self, values: Array) -> None:
        """Turn 0.30000000000000004, a sum's rounding error, back into 0.3."""
        small = np.where(np.abs(values) < 1e6, values, 0)
        near = small.round(6)
        error = np.abs(small - near)
        noisy = (error > 0) & (error < 1e-13 + 5e-16 * np.abs(small)) & (near != 0)
        values[noisy] = near[noisy]
        self.rounded += int(noisy.sum())

    def _with_long_numbers(self, values: Array, cells: list[str]) -> Array:
        # A float holds 15 digits and a problem takes 9 decimals, so only numbers of a million or
        # more can lose a digit that matters.
        large = np.flatnonzero(np.isfinite(values) & (np.abs(values) >= 1e6)).tolist()
        if long := [at for at in large if len(cells[at]) > FLOAT_DIGITS]:
            values = values.astype(object)
            values[long] = [self._exactly(cells, at) for at in long]
        return values

    def _fault(self, at: int, message: str, offers: Sequence[Offer] = ()) -> Decimal:
        row, column = self.locate(self.done + at)
        self.grid.log.add_fault(self.grid.error_at(row, column, message.strip(), offers=offers))
        return Decimal("NaN")


def _mark_offers(cell: str) -> list[Offer]:
    return [
        Offer({"decimal_mark": "point" if mark == "." else "comma"}, f"for {value:f}")
        for mark, value in readings(cell).items()
    ]


def _usual_mark(delimiter: str, sign: str, grouped: bool) -> str | None:
    """The usual decimal mark with this delimiter, for when every number is like 1.234."""
    if sign == ",":
        if delimiter == ";":
            return None if grouped else ","
        return "." if delimiter == "," or grouped else None
    if delimiter == ";":
        return "," if grouped else None
    return "." if delimiter in (",", " ") and not grouped else None


def _mixed(currencies: set[str]) -> list[str]:
    """The currency signs if they differ, or else the codes if they do. € and EUR may be mixed."""
    if len(currencies) < 2:
        return []
    signs = [currency for currency in currencies if len(currency) == 1]
    codes = [currency for currency in currencies if currency.isalpha() and currency.isupper()]
    return next((sorted(kind) for kind in (signs, codes) if len(kind) > 1), [])


def _why_no_number(cell: str, kind: FigureKind) -> str:
    if not cell:
        return f"the {kind.noun} is missing. Write a number there, or 0 for none."
    if cell.startswith("="):
        return (
            f"the {kind.noun} is a formula with no saved value. "
            "Open the file in a spreadsheet program, recalculate and save it."
        )
    if cell.startswith(("#", "Err:")):
        return f"the {kind.noun} is the spreadsheet error {quoted(cell)}. Mend its formula."
    if _DATE.fullmatch(cell):
        return f"the {kind.noun} is the date {quoted(cell)}. Format it as a number and retype it."
    return f"the {kind.noun} is {quoted(cell)}, which is not a number. {kind.advice}"


FLOAT_DIGITS = 15
"""A decimal of up to so many digits survives being held as a float."""

_POWERS = np.array([10**places for places in range(FLOAT_DIGITS + 1)], np.float64)


def plain_numbers(cells: list[str], mark: str | None) -> NDArray[np.float64]:
    """The values of plainly written cells. Any other gives NaN, and is left to the caller."""
    data = _joined(cells)
    codes = np.frombuffer(data, np.uint8)
    last = codes[np.flatnonzero(codes == ord("\t")) - 1]
    if last.size != len(cells):
        return np.full(len(cells), np.nan)
    odd = np.flatnonzero((last < ord("0")) | (last > ord("9")))
    if odd.size:
        cells = list(cells)
        for at in odd.tolist():
            cells[at] = "0"
        data = _joined(cells)
    values = _unsigned(data, (mark or "").encode())
    values = _by_float(cells, mark) if values is None else values
    values[odd] = np.nan
    return values


def _joined(cells: list[str]) -> bytes:
    return ("\t".join(cells) + "\t").encode(errors="replace")


def _unsigned(data: bytes, point: bytes) -> NDArray[np.float64] | None:
    """Cells of only digits and a decimal mark. Integers parse four times faster than floats."""
    if data.translate(None, b"0123456789\t" + point):
        return None
    codes = np.frombuffer(data, np.uint8)
    breaks = np.flatnonzero(codes < ord("0"))
    is_end = codes[breaks] == ord("\t")
    ends = np.flatnonzero(is_end)
    runs = np.diff(breaks, prepend=-1) - 1
    pointed = ~is_end[ends - 1]
    digits = runs[ends] + pointed * runs[ends - 1]
    one_mark_each = pointed.sum() == breaks.size - ends.size
    if not one_mark_each or digits.max() > FLOAT_DIGITS:
        return None
    integers = np.fromstring(data.translate(None, point), np.int64, sep="\t")
    # Both are exact as floats, so their quotient is the float nearest to the decimal.
    values: NDArray[np.float64] = integers / _POWERS[pointed * runs[ends]]
    return values


def _by_float(cells: list[str], mark: str | None) -> NDArray[np.float64]:
    text = "".join(cells)
    if "_" not in text and (mark == "." or "." not in text):
        with suppress(ValueError):
            return np.array(
                [c.replace(",", ".") for c in cells] if mark == "," else cells, np.float64
            )
    return np.full(len(cells), np.nan)
