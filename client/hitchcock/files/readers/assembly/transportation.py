"""A transportation problem from its costs, and from the tables that go with them."""

from collections.abc import Iterator
from itertools import islice, product
from typing import Any

import numpy as np

from hitchcock.errors import InputError
from hitchcock.files.readers.assembly.joins import join_capacities, join_quantities
from hitchcock.files.readers.options import for_kind
from hitchcock.kinds import TRANSPORTATION
from hitchcock.problem import Problem
from hitchcock.sheets.cells.grid import Area, Grid
from hitchcock.sheets.finder import Finder
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.layouts.layouts import read_capacities, read_costs
from hitchcock.sheets.layouts.parsed_costs import ParsedCosts
from hitchcock.sheets.layouts.quantities import (
    PLACE,
    CellRange,
    QuantityList,
    labelled_ranges,
    mark_shared,
    read_list,
)
from hitchcock.sheets.log import NoQuantities, Offer, option
from hitchcock.sheets.roles import is_labelled_tableau
from hitchcock.tables.vocabulary import name_key
from hitchcock.text import counted, listed, quoted


def find_cost_table(grid: Grid, finder: Finder) -> ParsedCosts:
    """The costs with their quantities. Spare tables give those that nothing else does."""
    given, log = finder.hints.tables, finder.log
    wanted = [] if is_labelled_tableau(grid) else [noun for noun in PLACE if noun not in given]
    spare = {noun: table for noun in wanted if (table := finder.spare(noun))}
    lists = given_lists(finder)
    for noun, table in spare.items():
        with log.tolerating():
            lists[noun] = read_list(table, noun, finder.hints.for_another_file())
    mark_shared(lists.values())
    for each in lists.values():
        each.take_further_columns()
    # A list that could not be read still shows that the costs need not have those quantities.
    supplies, demands = (
        len(lists[noun].rows) if noun in lists else 0 if noun in given | spare else None
        for noun in PLACE
    )
    try:
        costs = read_costs(grid, (supplies, demands), finder.hints)
    except NoQuantities:
        missing = [noun for noun in wanted if noun not in spare]
        if missing and (offers := list(_range_offers(grid, finder.blocks, missing))):
            labels = " and ".join(map(str.title, missing))
            fault = f"the costs in {grid.area} are not a tableau. Put {labels} along their edge."
            raise grid.error(fault, offers=offers) from None
        raise
    for noun, side in zip(PLACE, (costs.sources, costs.destinations), strict=True):
        if noun in spare and side.quantities is None:
            finder.mark_used(spare[noun])
        elif noun in spare:
            lists.pop(noun, None)
    unread = (given | spare).keys() - lists.keys()
    join_quantities(costs, lists, unread, finder.hints.missing_as_zero)
    if costs.ends is not None and finder.hints.layout is None:
        _point_to_networks(costs)
    return costs


def _point_to_networks(lanes: ParsedCosts) -> None:
    """In a lane list, a name on both sides is two places, and nothing passes through it."""
    grid, sides = lanes.grid, (lanes.sources, lanes.destinations)
    sources, destinations = ({name_key(n): at for at, n in enumerate(s.names or ())} for s in sides)
    both = [(at, destinations[key]) for key, at in sources.items() if key in destinations]
    names = listed([quoted((lanes.sources.names or [])[at]) for at, _ in both], 3)
    cause = f"{names} both {'receives and ships' if len(both) == 1 else 'receive and ship'}"
    if _has_hub(lanes, both, one_set=sources.keys() == destinations.keys()):
        # The faults of a plain lane list, such as a hub's missing supply, would only mislead.
        grid.log.faults.clear()
        raise grid.error(
            f"{cause}, which makes this a "
            "network. List its places in a table of their own, and pass that as ",
            option("places"),
            ".",
            offers=[Offer({"layout": "network"}), Offer({"layout": "lanes"}, "as a lane list")],
        )
    if both:
        advice = "; to let goods pass through, read it as a network with "
        grid.note(cause, advice, option("layout", "network"))


def _has_hub(lanes: ParsedCosts, both: list[tuple[int, int]], *, one_set: bool) -> bool:
    """Whether a place on both sides lacks a quantity, or has 0 for each.

    Where the two sides have one set of names, a 0 shows nothing.
    """
    supply, demand = lanes.sources.quantities, lanes.destinations.quantities
    if supply is None or demand is None:
        return bool(both) and not one_set
    pairs = [(supply[source], demand[destination]) for source, destination in both]
    return any(np.inf in pair or (pair == (0, 0) and not one_set) for pair in pairs)


def given_lists(finder: Finder) -> dict[str, QuantityList]:
    """The supplies and the demands that the user named."""
    lists, hints = {}, finder.hints.for_another_file()
    finder.lists_are_used = True
    for noun in PLACE:
        if noun in finder.hints.tables:
            with finder.log.tolerating():
                lists[noun] = list_in(finder.given(noun), noun, hints)
    mark_shared(lists.values())
    return lists


def list_in(table: Grid | CellRange, noun: str, hints: Hints) -> QuantityList:
    return (
        table.read(noun, hints) if isinstance(table, CellRange) else read_list(table, noun, hints)
    )


def _range_offers(costs: Grid, blocks: list[Grid], nouns: list[str]) -> Iterator[Offer]:
    """Offer the labelled numbers elsewhere on the sheet, or in columns beside the costs."""
    ranges = [[a for block in (costs, *blocks) for a in labelled_ranges(block, n)] for n in nouns]
    for areas in islice(product(*ranges), 8):
        keywords = {noun: str(area) for noun, area in zip(nouns, areas, strict=True)}
        inside = [area for area in areas if area.overlaps(costs.area)]
        yield Offer(({"cells": str(_beside(costs.area, inside))} if inside else {}) | keywords)


def _beside(whole: Area, columns: list[Area]) -> Area:
    """The wider part of a table, to the left of some of its columns or to their right."""
    first, last = min(area.left for area in columns), max(area.right for area in columns)
    if whole.right - last >= first - whole.left:
        return whole._replace(left=min(last + 1, whole.right))
    return whole._replace(right=first - 1)


def add_capacities(costs: ParsedCosts, finder: Finder) -> None:
    finder.log.check()
    if "capacities" in finder.hints.tables:
        grid: Grid | None = finder.given_grid("capacities")
    else:
        grid = finder.spare("capacities") if costs.capacities is None else None
    if grid is not None:
        finder.mark_used(grid)
        sizes = costs.sources.count, costs.destinations.count
        limits = read_capacities(grid, sizes, finder.hints.for_another_file())
        finder.log.check()
        join_capacities(costs, limits)


def problem_of_table(table: ParsedCosts, options: dict[str, Any]) -> Problem:
    """The problem, with a first note that says how it was read."""
    grid, sources, destinations = table.grid, table.sources, table.destinations
    grid.log.check()
    note_profits(table, options)
    grid.log.notes.insert(0, _summary(table))
    options = for_kind(TRANSPORTATION, options, grid.name, grid.log)
    options |= {"sources": sources.names, "destinations": destinations.names}
    quantities: tuple[Any, Any] = sources.quantities, destinations.quantities
    try:
        if table.ends is None:
            return Problem(table.costs, *quantities, capacities=table.capacities, **options)
        columns = [
            np.array(side.names, object)[ends]
            for side, ends in zip((sources, destinations), table.ends, strict=True)
        ]
        columns += [array for array in (table.costs, table.capacities) if array is not None]
        return Problem.from_lanes(np.column_stack(columns), *quantities, **options)
    except InputError as error:
        raise grid.error(error.message) from None


def note_profits(table: ParsedCosts, options: dict[str, Any]) -> None:
    if table.profits and not options.get("maximize"):
        advice = "the figures are headed as profits; to earn most, pass "
        table.grid.note(advice, option("maximize", True))


def size(sources: int, destinations: int) -> str:
    return f"{counted(sources, 'source')}, {counted(destinations, 'destination')}"


def _summary(table: ParsedCosts) -> str:
    sources, destinations = table.sources, table.destinations
    parts = [size(sources.count, destinations.count)]
    closed = int((table.costs == np.inf).sum())
    if table.ends is not None:
        parts.append(counted(table.costs.size - closed, "lane"))
    parts += [f"supply from {sources.origin}", f"demand from {destinations.origin}"]
    parts += [counted(closed, "closed route")] if closed else []
    return f"{table.grid.name}: {', '.join(parts)}; read as {table.layout}"
