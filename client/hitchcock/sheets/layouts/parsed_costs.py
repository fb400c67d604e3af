"""A problem as one table gives it, before the figures of other files are joined to it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isclose

from hitchcock.errors import InputError
from hitchcock.sheets.cells.figures import Array
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.log import Offer
from hitchcock.text import quoted


@dataclass
class ParsedSide:
    """The sources or the destinations."""

    count: int
    names: list[str] | None = None
    quantities: Array | None = None
    origin: str = ""
    """Where the quantities were found, as in "column F"."""
    further: dict[str, Array] = field(default_factory=dict)
    """Columns beside the quantities that only a network's places have, by their names there."""


@dataclass
class ParsedCosts:
    grid: Grid
    layout: str
    sources: ParsedSide
    destinations: ParsedSide
    costs: Array
    """A matrix, or one cost for each lane."""
    ends: tuple[Array, Array] | None = None
    """The source and destination of each lane, as indices."""
    capacities: Array | None = None
    profits: bool = False
    """Whether the costs are headed as profits."""
    not_money: InputError | None = None
    """If the costs are distances or times, the error for adding money to them."""
    offers: dict[str, list[Offer]] = field(default_factory=dict)
    """For the supply and the demand, the columns of a lane list that might hold them."""

    def is_balanced(self) -> bool:
        supply, demand = self.sources.quantities, self.destinations.quantities
        return supply is not None and demand is not None and isclose(supply.sum(), demand.sum())

    def turn(self) -> None:
        """Swap a matrix's rows and columns."""
        self.sources, self.destinations = self.destinations, self.sources
        self.costs = self.costs.T
        self.grid.note("the rows are the destinations and the columns the sources")


def names_in_cells(grid: Grid, cells: Sequence[tuple[int, int]], kind: str) -> list[str]:
    """The names in some cells, each of which must have its own."""
    seen: dict[str, tuple[int, int]] = {}
    for cell in cells:
        name = grid.cell(*cell)
        if not name:
            grid.fault_at(*cell, f"this {kind} has no name. Name it, or remove it.")
        elif (first := seen.setdefault(name, cell)) != cell:
            twice = f"the {kind} {quoted(name)} is also in {grid.address(*first)}."
            grid.fault_at(*cell, f"{twice} Give each its own name.")
    return [grid.cell(*cell) for cell in cells]
