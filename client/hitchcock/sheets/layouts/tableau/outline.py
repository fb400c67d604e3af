"""Which row and column of a tableau hold the quantities, and whether the first ones are names.

Labels settle most files. For the rest, every possible outline is tried against the cell where
its two lines of quantities cross, which must be empty, missing or a total. If several pass, the
one whose totals agree wins, and a tie is refused.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from string import digits

from hitchcock.core.caching import cached_property
from hitchcock.sheets.hints import USUAL_COLUMNS, Hints
from hitchcock.sheets.layouts.tableau.frame import TableauFrame, is_short
from hitchcock.sheets.log import NoQuantities, Offer, Refusal, option
from hitchcock.tables.numerals import is_figure, is_number, is_word, rough
from hitchcock.tables.vocabulary import heading_role, is_corner, label_role, name_key

Sizes = tuple[int | None, int | None]
"""How many supplies and demands other files give, where they give any."""


@dataclass(frozen=True)
class Outline:
    frame: TableauFrame
    header: int | None
    names: int | None
    demand: int | None
    supply: int | None

    @cached_property
    def rows(self) -> list[int]:
        return [row for row in self.frame.rows if row not in (self.header, self.demand)]

    @cached_property
    def columns(self) -> list[int]:
        """The columns of costs. Those beyond the names or the supplies hold something else."""
        columns = [c for c in self.frame.columns if c not in (self.names, self.supply)]
        return [column for column in columns if not self._is_aside(column)]

    def _is_aside(self, column: int) -> bool:
        frame, grid = self.frame, self.frame.grid
        if self.names is not None and column < self.names < frame.columns[-1]:
            return True
        if self.header is None or frame.supply is None or column < frame.supply:
            return False
        follows_costs = any(c != self.names for c in frame.columns[:2] if c < frame.supply)
        demanded = self.demand is not None and grid.cell(self.demand, column)
        return follows_costs and bool(grid.cell(self.header, column)) and not demanded

    @cached_property
    def demand_columns(self) -> list[int]:
        """Where the demands stand. Without its corner cell, a row is not in line with the rest."""
        grid, row, count = self.frame.grid, self.demand, len(self.columns)
        if row is None:
            return []
        cells = grid.rows[row]
        numbers = [column for column, cell in enumerate(cells) if is_number(cell)]
        ragged = len(cells) <= self.frame.columns[-1]
        if ragged and self.names == 0 and numbers[:1] == [0] and len(numbers) == count + 1:
            return numbers[:-1]
        cornered = self.header is not None and is_corner(grid.cell(self.header, 0))
        labelled = self.columns[0] == 0 and label_role(cells[0]) == "demand" and not cornered
        return numbers if (ragged or labelled) and len(numbers) == count else self.columns

    def supplies(self) -> list[str]:
        return [] if self.supply is None else self.frame.grid.column(self.supply, self.rows)

    def demands(self) -> list[str]:
        row = self.demand
        return [] if row is None else [self.frame.grid.cell(row, c) for c in self.demand_columns]

    def corner(self) -> str:
        if self.demand is None or self.supply is None:
            return ""
        moved = self.demand_columns != self.columns
        return self.frame.grid.cell(
            self.demand, self.demand_columns[-1] + 1 if moved else self.supply
        )

    @cached_property
    def totals(self) -> tuple[float, float]:
        return sum(map(rough, self.supplies())), sum(map(rough, self.demands()))

    def imbalance(self) -> float:
        supply, demand = self.totals
        return 0 if math.isclose(supply, demand) else abs(supply - demand)

    def corner_fit(self) -> int:
        """2 for an empty corner or a total, 1 for a 0 or a dash, and 0 for any other number."""
        corner = self.corner()
        if not is_figure(corner) or any(math.isclose(rough(corner), t) for t in self.totals):
            return 2
        return int(rough(corner) == 0)

    def gaps(self) -> int:
        """How many quantities and headings are not there."""
        gaps = sum(not is_number(cell) for cell in self.supplies() + self.demands())
        if self.header is None:
            return gaps
        grid = self.frame.grid
        cells = grid.rows[self.header]
        if self.columns[0] == 0 and is_corner(cells[0]):
            gaps += heading_role(cells[0])[0] != "destination" or "/" in cells[0]
        if is_short(self.frame, self.header):
            return gaps + (sum(bool(c) and not label_role(c) for c in cells) < len(self.columns))
        return gaps + sum(not grid.cell(self.header, column) for column in self.columns)

    def offer(self) -> Offer:
        """The options that ask for this outline."""
        grid = self.frame.grid
        named = 2 * (self.names is not None) + (self.header is not None)
        keywords: dict[str, object] = {"names": ("none", "destinations", "sources", "both")[named]}
        if self.supply is not None:
            keywords["columns"] = {"supply": grid.letter(self.supply)}
        if self.demand is not None:
            keywords["demand_row"] = grid.row_numbers[self.demand]
        return Offer(keywords)


def choose_outline(frame: TableauFrame, sizes: Sizes, hints: Hints) -> Outline:
    labelled = frame.demand is not None and frame.supply is not None
    outlines = [
        outline
        for outline in _outlines(frame, sizes, hints)
        if labelled or (outline.corner_fit() and not _is_only_a_matrix(outline))
    ]
    if not outlines:
        raise _no_quantities(frame)
    ranks = [_rank(outline, sizes) for outline in outlines]
    best = [outline for outline, rank in zip(outlines, ranks, strict=True) if rank == max(ranks)]
    # An outline that lost only on how a short row lines up remains a rival if it balances better.
    best += [
        outline
        for outline, rank in zip(outlines, ranks, strict=True)
        if max(ranks)[:-1] < rank < max(ranks) and outline.imbalance() < best[0].imbalance()
    ]
    if len(best) > 1 and not best[0].gaps():
        raise frame.grid.error(
            f"the tableau that starts at {frame.grid.address(frame.rows[0], 0)} can be read in "
            f"{len(best)} ways. Label the supplies and demands.",
            offers=[outline.offer() for outline in best],
        )
    if not (labelled or hints.names or hints.demand_row):
        _refuse_numbers_as_quantities(best[0])
    return best[0]


def _refuse_numbers_as_quantities(outline: Outline) -> None:
    """A first row and a first column that both run 1, 2, 3 number the places."""
    frame = outline.frame
    are_first = (outline.demand, outline.supply) == (frame.rows[0], frame.columns[0])
    if are_first and _count_up(outline.supplies()) and _count_up(outline.demands()):
        raise frame.grid.error(
            f"found no supplies and demands, as {', '.join(outline.supplies()[:3])} look like the "
            "places' names. Label the quantities Supply and Demand, or if they are in other "
            "tables, pass ",
            *(option("supply"), " and ", option("demand")),
            ".",
        )


def _outlines(frame: TableauFrame, sizes: Sizes, hints: Hints) -> Iterator[Outline]:
    headers = _choices(frame.header, frame.rows[0], hints.named("destinations"))
    name_columns = _choices(frame.names, frame.columns[0], hints.named("sources"))
    for header, names in product(headers, name_columns):
        rows = [row for row in frame.rows if row != header]
        columns = [column for column in frame.columns if column != names]
        demands = _edges(rows, frame.demand, sizes[1])
        for demand, supply in product(demands, _edges(columns, frame.supply, sizes[0])):
            outline = Outline(frame, header, names, demand, supply)
            if outline.rows and outline.columns and (hints.names or _may_be_names(outline)):
                yield outline


def _choices(evident: int | None, first: int, wanted: bool | None) -> list[int | None]:
    if evident is not None:
        return [evident]
    return [None, first] if wanted is None else [first if wanted else None]


def _edges(lines: list[int], labelled: int | None, elsewhere: int | None) -> list[int | None]:
    if labelled is not None:
        return [labelled] if labelled in lines else []
    return [None] if elsewhere is not None else list(dict.fromkeys(lines[-1:] + lines[:1]))


def _may_be_names(outline: Outline) -> bool:
    """Whether there is a sign that the numbers which this outline takes as names are names."""
    frame, grid = outline.frame, outline.frame.grid
    header, names = outline.header, outline.names
    if header is not None and header != frame.header:
        cells = [grid.cell(header, column) for column in outline.columns]
        beside = [grid.cell(header, c) for c in (names, outline.supply) if c is not None]
        unfigured = bool(beside) and all(cell in ("", ".") or is_word(cell) for cell in beside)
        if names is not None and outline.supply is None and is_short(frame, header):
            cells, unfigured = [cell for cell in grid.rows[header] if cell], True
        if not _are_distinct(cells) or not (unfigured or _count_up(cells)):
            return False
    if names is not None and names != frame.names:
        signs = [outline.demand is not None and not is_number(grid.cell(outline.demand, names))]
        if header is not None:
            corner = grid.cell(header, names)
            signs.append(is_corner(corner) or (outline.supply is None and is_short(frame, header)))
        elif outline.demand is None:
            signs.append(_count_up(grid.column(names, outline.rows)))
        return any(signs) and _are_distinct(grid.column(names, outline.rows))
    return True


def _are_distinct(cells: list[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)


def _count_up(cells: list[str]) -> bool:
    runs = ([str(start + step) for step in range(len(cells))] for start in (0, 1))
    return len(cells) > 2 and cells in runs


def _is_only_a_matrix(outline: Outline) -> bool:
    """Whether the lines taken for quantities are labelled as two more places.

    Their corner is then a closed route, or the end of a distance table's diagonal.
    """
    frame, header, names = outline.frame, outline.header, outline.names
    if header is None or names is None or outline.demand is None or outline.supply is None:
        return False
    across = [frame.grid.cell(header, column) for column in (outline.supply, outline.columns[-1])]
    down = frame.grid.column(names, (outline.demand, outline.rows[-1]))
    if frame.demand is not None or frame.supply is not None or not is_word(across[0]):
        return False
    stems = [{label.rstrip(digits) for label in labels} for labels in (across, down)]
    return name_key(across[0]) == name_key(down[0]) or all(len(stem) == 1 for stem in stems)


def _rank(outline: Outline, sizes: Sizes) -> tuple[int, ...]:
    """Higher is better: few gaps, the sizes that other files give, equal totals, a fit corner."""
    shape = len(outline.rows), len(outline.columns)
    sized = max(
        sum(map(int.__eq__, way, (size or 0 for size in sizes))) for way in (shape, shape[::-1])
    )
    # A short last row was most likely typed under the costs, so shifting it ranks lower.
    moved = outline.demand == outline.frame.rows[-1] and outline.demand_columns != outline.columns
    moved = moved and outline.demand_columns[0] == 0
    return -outline.gaps(), sized, not outline.imbalance(), outline.corner_fit(), not moved


def _no_quantities(frame: TableauFrame) -> Refusal:
    grid, row, column = frame.grid, frame.rows[-1], frame.columns[-1]
    if frame.columns[0] > 1 and frame.header is not None and frame.demand is None:
        return grid.error(
            "found neither a row labelled Demand nor headings of a source, a destination and a "
            "cost. If it is a tableau, label that row or pass ",
            option("demand"),
            ". If it lists lanes, head the columns From, To and Cost.",
            offers=[Offer({"columns": USUAL_COLUMNS})],
        )
    refusal = _matrix_without_quantities(frame, row, column)
    return NoQuantities(*refusal.faults, offers=refusal.offers)


def _matrix_without_quantities(frame: TableauFrame, row: int, column: int) -> Refusal:
    grid = frame.grid
    if (frame.demand is None) != (frame.supply is None):
        noun = "demand" if (frame.demand is None) != frame.turned else "supply"
        advice = f"Label it {noun.title()}, or if it is in another table, pass "
        return grid.error(f"found no {noun}. {advice}", option(noun), ".")
    edges = {"columns": {"supply": grid.letter(column)}, "demand_row": grid.row_numbers[row]}
    return grid.error(
        "found no supplies and demands. If they are in other tables, pass ",
        *(option("supply"), " and ", option("demand")),
        ". If they are the last column and row, label them Supply and Demand, or leave "
        f"{grid.address(row, column)} empty.",
        offers=[Offer(edges, "the last column and row")],
    )
