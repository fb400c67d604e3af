"""A file of bare numbers, and the orders in which its parts might come."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate, chain, permutations
from math import isclose

from hitchcock.core.caching import cached_property
from hitchcock.sheets.cells.figures import COST, Array, FigureKind, read_cells
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import BY_DESTINATION
from hitchcock.sheets.layouts.parsed_costs import ParsedCosts, ParsedSide
from hitchcock.sheets.log import Offer
from hitchcock.tables.numerals import is_figure, is_number, rough

Order = tuple[str, ...]

USUAL_ORDER = ("counts", "supply", "demand", "costs")
_REMARK = re.compile(r"[:!]|#(?![A-Z])|//")


def line_of(grid: Grid, row: int) -> list[str]:
    """A line's cells, without padding and without a remark such as ": MA MB" at its end."""
    cells = grid.rows[row]
    if grid.delimiter == " " and ("" in cells or " " in "".join(cells)):
        cells = [word for cell in cells for word in cell.split(" ") if word]
    if cells and (not is_figure(cells[-1]) or _REMARK.match(cells[0])):
        ends = (at for at, cell in enumerate(cells) if _REMARK.match(cell))
        cells = cells[: next(ends, len(cells))]
        while cells and not cells[-1]:
            cells.pop()
    return cells


class Numbers:
    """The cells from one row on, as a single sequence. Closing remarks are left out."""

    def __init__(self, grid: Grid, start: int) -> None:
        self.grid, self.start = grid, start
        self.lines = [line_of(grid, row) for row in range(start, len(grid.rows))]
        while self.lines and not any(map(is_figure, self.lines[-1][:1])):
            self.lines.pop()
        self.lengths = [len(line) for line in self.lines if line]
        self.line_starts = list(accumulate(map(len, self.lines), initial=0))
        self.size = self.line_starts[-1]

    @cached_property
    def cells(self) -> list[str]:
        return list(chain.from_iterable(self.lines))

    def locate(self, position: int) -> tuple[int, int]:
        line = bisect_right(self.line_starts, position) - 1
        return self.start + line, position - self.line_starts[line]

    def read(self, span: range, kind: FigureKind) -> Array:
        batch = self.cells[span.start : span.stop]
        return read_cells(self.grid, iter([batch]), lambda at: self.locate(span.start + at), kind)

    def by_lines(self, order: Order) -> "Arrangement | None":
        """With no counts, the supplies and the demands are a line each, which gives their sizes."""
        if len(self.lengths) < 3:
            return None
        costs = next(at for at, part in enumerate(order) if part.startswith("costs"))
        sizes = {part: self.lengths[at if at < costs else at - 3] for at, part in enumerate(order)}
        arrangement = Arrangement(self, order, sizes["supply"], sizes["demand"])
        return arrangement if arrangement.needed == self.size else None


@dataclass(frozen=True)
class Arrangement:
    """One way to divide the numbers into parts, for m sources and n destinations."""

    numbers: Numbers
    order: Order
    m: int
    n: int

    @cached_property
    def spans(self) -> dict[str, range]:
        sizes = {"counts": 2, "supply": self.m, "demand": self.n, "costs": self.m * self.n}
        parts = ["costs" if part == BY_DESTINATION else part for part in self.order]
        starts = accumulate((sizes[part] for part in parts), initial=0)
        return {part: range(at, at + sizes[part]) for part, at in zip(parts, starts, strict=False)}

    @property
    def needed(self) -> int:
        return sum(map(len, self.spans.values()))

    def fits_lines(self) -> bool:
        """Whether each row of costs has its own line or lines, and so have the quantities."""
        breaks, costs = set(self.numbers.line_starts), self.spans["costs"]
        width = self.m if BY_DESTINATION in self.order else self.n
        first, second = sorted((self.spans["supply"], self.spans["demand"]), key=lambda s: s.start)
        # H03ABF's data has the supplies and the demands on one line.
        one_line = not breaks.intersection(range(first.start + 1, second.stop))
        rows = range(costs.start, costs.stop + 1, width)
        return breaks.issuperset(rows) and (one_line or second.start in breaks)

    def is_balanced(self) -> bool:
        spans = self.spans["supply"], self.spans["demand"]
        supply, demand = (self.numbers.cells[span.start : span.stop] for span in spans)
        whole = all(map(is_number, supply + demand))
        return whole and isclose(sum(map(rough, supply)), sum(map(rough, demand)))

    def offer(self) -> Offer:
        return Offer({"order": ",".join(self.order)})

    def read(self, layout: str) -> ParsedCosts:
        numbers, grid = self.numbers, self.numbers.grid

        def side(noun: str) -> ParsedSide:
            span = self.spans[noun]
            origin = grid.row_name(numbers.locate(span.start)[0])
            return ParsedSide(len(span), None, numbers.read(span, FigureKind(noun)), origin)

        after = range(numbers.start + len(numbers.lines), len(grid.rows))
        grid.note_skipped([*range(1, numbers.start), *after])
        sides, costs = (side("supply"), side("demand")), numbers.read(self.spans["costs"], COST)
        if BY_DESTINATION in self.order:
            return ParsedCosts(grid, layout, *sides, costs.reshape(self.n, self.m).T)
        return ParsedCosts(grid, layout, *sides, costs.reshape(self.m, self.n))


def likeliest_orders(numbers: Numbers, counts: tuple[int, int] | None = None) -> list[Arrangement]:
    """The arrangements that fit the line breaks. If any has equal totals, only those that do."""
    fitting = []
    for costs in ("costs", BY_DESTINATION):
        for order in permutations(("supply", "demand", costs)):
            arrangement = (
                Arrangement(numbers, ("counts", *order), *counts)
                if counts
                else numbers.by_lines(order)
            )
            if arrangement is not None and arrangement.fits_lines():
                fitting.append(arrangement)
        if fitting:
            break
    return [arrangement for arrangement in fitting if arrangement.is_balanced()] or fitting
