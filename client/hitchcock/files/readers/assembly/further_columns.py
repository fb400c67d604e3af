"""A table of costs whose places have costs or limits of their own, which makes it a network."""

from typing import Any

import numpy as np

from hitchcock.files.readers.assembly.networks import problem_of_network
from hitchcock.files.readers.assembly.transportation import note_profits, problem_of_table
from hitchcock.problem import Problem
from hitchcock.sheets.cells.figures import Array
from hitchcock.sheets.finder import Finder
from hitchcock.sheets.layouts.parsed_costs import ParsedCosts, ParsedSide
from hitchcock.tables.account import current_account
from hitchcock.tables.columns import objects
from hitchcock.tables.reading import Table
from hitchcock.tables.vocabulary import name_key
from hitchcock.text import listed


def problem_with_further_columns(
    table: ParsedCosts, options: dict[str, Any], finder: Finder
) -> Problem:
    grid = table.grid
    grid.log.check()
    further = [*table.sources.further, *table.destinations.further]
    if current_account().is_lenient:
        # A network has other rules for unequal totals, so a run that had a plan might have none.
        for name in further:
            grid.leave_out(f"the {name} of the places")
        return problem_of_table(table, options)
    places = _places(table)
    if options.get("allow_unbalanced"):
        places = _allowing_shortage(places, table)
    note_profits(table, options)
    options = {key: value for key, value in options.items() if key != "allow_unbalanced"}
    layout = f"a network, as its places have a {listed(further)}"
    lanes = _lanes(table, places.columns["name"])
    return problem_of_network(places, lanes, options, finder, grid.name, layout)


def _places(table: ParsedCosts) -> Table:
    """The sources, and then the destinations. A name on both sides stays two places."""
    sides = {"supply": table.sources, "demand": table.destinations}
    sources, destinations = _names(table.sources, "S"), _names(table.destinations, "D")
    taken = set(map(name_key, sources))
    destinations = [f"{n} (destination)" if name_key(n) in taken else n for n in destinations]
    names = objects([*sources, *destinations])
    columns = {"name": names}
    own_rows = slice(len(sources)), slice(len(sources), None)
    for (noun, side), rows in zip(sides.items(), own_rows, strict=True):
        for name, values in {noun: side.quantities, **side.further}.items():
            columns[name] = np.full(names.size, None, object)
            columns[name][rows] = values
    return Table(columns, lambda row, _: f"{table.grid.name}, {names[row]!r}")


def _names(side: ParsedSide, letter: str) -> list[str]:
    return side.names or [f"{letter}{at + 1}" for at in range(side.count)]


def _allowing_shortage(places: Table, table: ParsedCosts) -> Table:
    """Keep the meaning of `allow_unbalanced`: if the supply falls short, all of it is shipped.

    Where the destinations have shortage costs, those say what may go unmet instead.
    """
    supply, demand = np.asarray(table.sources.quantities), np.asarray(table.destinations.quantities)
    if "shortage_cost" in places.columns or supply.sum() >= demand.sum():
        return places
    free = objects([None] * supply.size + [0] * demand.size)
    columns = {**places.columns, "min_supply": places.columns["supply"], "shortage_cost": free}
    return Table(columns, places.locate)


def _lanes(table: ParsedCosts, names: Array) -> Table:
    starts, ends = table.ends or np.indices(table.costs.shape).reshape(2, -1)
    columns = {
        "source": names[starts],
        "destination": names[table.sources.count + ends],
        "cost": table.costs.reshape(-1),
    }
    if table.capacities is not None:
        columns["capacity"] = table.capacities.reshape(-1)
    return Table(columns, lambda _row, _column: table.grid.name, table.not_money)
