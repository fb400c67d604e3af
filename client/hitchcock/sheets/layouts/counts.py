"""Bare numbers that start with the counts `m n`, and H03ABF's data files, which add a title."""

import re

from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import BY_DESTINATION, Hints
from hitchcock.sheets.layouts.orders import (
    USUAL_ORDER,
    Arrangement,
    Numbers,
    Order,
    likeliest_orders,
    line_of,
)
from hitchcock.sheets.layouts.parsed_costs import ParsedCosts
from hitchcock.sheets.log import Offer, option
from hitchcock.tables.numerals import is_word
from hitchcock.text import counted

_COUNT = re.compile(r"\d{1,9}(\.0+)?")


class Counts:
    """The counts of sources and destinations, and the numbers that follow them."""

    def __init__(self, grid: Grid, start: int) -> None:
        self.grid, self.start, self.numbers = grid, start, Numbers(grid, start)
        self.m, self.n = (int(float(cell)) for cell in self.numbers.cells[:2])
        self.usual = Arrangement(self.numbers, USUAL_ORDER, self.m, self.n)
        self.add_up = self.numbers.size == 2 + self.m + self.n + self.m * self.n

    def precede_tableau(self) -> bool:
        """Whether what follows has the lines of a tableau, with its corner or without."""
        m, n, (_, *lengths) = self.m, self.n, self.numbers.lengths
        shaped = len(lengths) == m + 1 > 2 and lengths[:-1] == [n + 1] * m
        cornerless = shaped and lengths[-1] == n and not self.usual.is_balanced()
        return cornerless or (shaped and lengths[-1] == n + 1)

    def read(self, hints: Hints) -> ParsedCosts:
        self._check_size()
        if hints.parts:
            order = ("counts", *(part for part in hints.parts if part != "counts"))
            return self._in_order(order).read("bare counts")
        if hints.layout is None and self.m and self.n:
            self._check_order()
        return self.usual.read("an H03ABF data file" if self.start else "bare counts")

    def _in_order(self, order: Order) -> Arrangement:
        """Where the destinations' figures come first, their count may come first too."""
        given, swapped = (Arrangement(self.numbers, order, *sizes) for sizes in self._both_ways())
        if self.m and self.n and not given.fits_lines() and swapped.fits_lines():
            self.grid.note("took the first count as that of the destinations, to fit the lines")
            return swapped
        return given

    def _both_ways(self) -> list[tuple[int, int]]:
        return [(self.m, self.n), (self.n, self.m)]

    def _check_size(self) -> None:
        if not self.add_up:
            needed = counted(self.m + self.n + self.m * self.n, "number")
            raise self.grid.error(
                f"{self.grid.row_name(self.start)} announces {counted(self.m, 'source')} and "
                f"{counted(self.n, 'destination')}, so {needed} should follow: the supplies, the "
                f"demands and the costs. There are {self.numbers.size - 2:,}.",
                offers=[Offer({"layout": "tableau"})],
            )

    def _check_order(self) -> None:
        """Refuse a file whose totals or line breaks fit another order better than the usual one."""
        usual, rivals = self.usual, likeliest_orders(self.numbers, (self.m, self.n))
        if rivals and usual not in rivals and rivals[0].is_balanced() >= usual.is_balanced():
            plausible = [*rivals, usual] if usual.fits_lines() else rivals
            raise self.grid.error(
                f"{_difference(rivals[0].order)}. The usual order is m n, the supplies, the "
                "demands, then the costs of each source.",
                offers=[arrangement.offer() for arrangement in plausible],
            )
        if self.m == self.n > 1 and not self.start:
            swapped = option("order", "counts,demand,supply,costs")
            self.grid.note("took the supplies to come first; if the demands do, pass ", swapped)


def _difference(order: Order) -> str:
    if BY_DESTINATION in order:
        return "the costs seem to have a line for each destination"
    if order[-1] != "costs":
        return "the costs seem to come before the supplies or the demands"
    return "the demands seem to come before the supplies"


def find_counts(grid: Grid, hints: Hints) -> Counts | None:
    """Two counts near the top, by choice those with the right amount of numbers below them."""
    found = []
    for row in range(hints.layout == "h03abf", min(len(grid.rows), 10)):
        cells = line_of(grid, row)
        alone = len(cells) == 2 or hints.layout or hints.parts or len(grid.rows) == 1
        if alone and _are_counts(cells[:2]):
            found.append(Counts(grid, row))
        elif len(cells) == 1 and row + 1 < len(grid.rows):
            on_two_lines = _are_counts(cells + line_of(grid, row + 1))
            if on_two_lines and (counts := Counts(grid, row)).add_up:
                found.append(counts)
        # A title has a word in it, or is a lone number such as a year.
        if len(cells) > 1 and not any(map(is_word, cells)):
            break
    return max(found, key=lambda counts: counts.add_up, default=None)


def _are_counts(cells: list[str]) -> bool:
    return len(cells) == 2 and all(map(_COUNT.fullmatch, cells))
