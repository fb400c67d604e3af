"""New supplies, demands or costs for a problem that already exists."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from hitchcock.core.names import Names
from hitchcock.files.readers.assembly.joins import join_side, matching_places
from hitchcock.files.readers.assembly.transportation import given_lists
from hitchcock.kinds import kind_of
from hitchcock.kinds.base import Change
from hitchcock.options import ProblemOptions
from hitchcock.problem import Problem, apply_change, model_of
from hitchcock.sheets.cells.figures import Array
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.finder import Finder
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.layouts.layouts import read_costs
from hitchcock.sheets.layouts.network_tables import read_lane_list
from hitchcock.sheets.layouts.parsed_costs import ParsedCosts, ParsedSide
from hitchcock.sheets.layouts.quantities import PLACE, QuantityList
from hitchcock.sheets.log import option
from hitchcock.tables.account import current_account
from hitchcock.tables.columns import objects
from hitchcock.tables.lane_lists import LaneColumns
from hitchcock.tables.vocabulary import positions_of
from hitchcock.text import counted, listed, quoted


class Update(NamedTuple):
    supply: list[Any] | None
    demand: list[Any] | None
    """In the order of the places of `problem`. None for what was not given."""
    problem: Problem
    """The problem with all the new figures."""


def with_given_quantities(problem: Problem, name: str, finder: Finder) -> Problem:
    """The problem with the supplies and demands that the user named, if any."""
    found, lists = {}, given_lists(finder)
    for noun, count, names in zip(PLACE, problem.shape, _names(problem), strict=True):
        if noun in lists:
            with finder.log.tolerating():
                side = ParsedSide(count, _texts(names))
                others = _other_places(problem, side, lists[noun])
                join_side(side, lists[noun], name, zero_for_missing=finder.hints.missing_as_zero)
                if side.quantities is None:
                    continue
                finder.log.notes.append(f"{name}: {noun} from {side.origin}")
                values: Any = side.quantities
                if names or others:
                    values = dict(zip([*(names or ()), *others], values.tolist(), strict=True))
                found[noun] = values
    finder.log.check()
    if not found:
        return problem
    return apply_change(problem, Change(**found, is_whole=True))


def _names(problem: Problem) -> tuple[Names, Names]:
    return problem.sources, problem.destinations


def _texts(names: Names) -> list[str] | None:
    return list(map(str, names)) if names else None


def _other_places(problem: Problem, side: ParsedSide, given: QuantityList) -> list[Any]:
    """Any place of a network may get a quantity. Add to the side those that have none yet."""
    if not problem.places:
        return []
    places, known = _texts(problem.places) or [], set(side.names or ())
    named = positions_of(given.side(places).names or [], places)
    others = [at for at in dict.fromkeys(named) if at >= 0 and places[at] not in known]
    side.names = [*(side.names or ()), *(places[at] for at in others)]
    side.count = len(side.names)
    return [problem.places[at] for at in others]


def with_costs(problem: Problem, name: str, finder: Finder) -> Problem:
    """Give the problem the costs in the finder's main file. Its capacities and rounding stay."""
    grid = finder.costs()
    if kind_of(model_of(problem)).allows_transshipment:
        costs: Any = _lane_costs(grid, problem, finder.hints)
    else:
        costs = _route_costs(grid, problem, name, finder.hints)
    rounding = ProblemOptions.among(finder.hints.options)
    change = Change(
        costs=costs, is_whole=True, decimals=rounding.decimals, cost_decimals=rounding.cost_decimals
    )
    return apply_change(problem, change)


def _route_costs(grid: Grid, problem: Problem, name: str, hints: Hints) -> Array | LaneColumns:
    table = read_costs(grid, problem.shape, hints)
    for column in (*table.sources.further, *table.destinations.further):
        _leave_out_of_update(grid, column)
    grid.log.check()
    rows, columns = _positions(table, problem, name)
    count = int((table.costs != inf).sum())
    grid.note(f"new costs for {counted(count, 'route')}; any other is closed")
    if table.capacities is not None:
        grid.leave_out(f"its capacities, as {name} keeps its own")
    if table.ends is None:
        return table.costs[np.ix_(rows.argsort(), columns.argsort())]
    sources = objects(problem.sources or range(rows.size))
    destinations = objects(problem.destinations or range(columns.size))
    starts, ends = table.ends
    return LaneColumns(sources[rows[starts]], destinations[columns[ends]], table.costs)


def _leave_out_of_update(grid: Grid, column: str) -> None:
    """New costs cannot turn a stored problem into a network."""
    if not current_account().is_lenient:
        raise grid.error(
            f"its places have a {column}, which new costs cannot change. Store the file as a whole "
            "problem, or leave out that column with ",
            option("ignore"),
            ".",
        )
    grid.leave_out(f"the {column} of the places")


def _positions(table: ParsedCosts, problem: Problem, name: str) -> list[np.ndarray]:
    """Where each of the table's sources and destinations stands among the problem's."""
    sides = [
        ParsedSide(count, _texts(names))
        for count, names in zip(problem.shape, _names(problem), strict=True)
    ]
    rows, sources, destinations = (set(side.names or ()) for side in (table.sources, *sides))
    if table.ends is None and rows & destinations and not rows & sources:
        table.turn()
    positions = []
    for own, side, kind in zip(
        (table.sources, table.destinations), sides, PLACE.values(), strict=True
    ):
        positions.append(order := matching_places(own, side, table.grid, kind, name))
        absent = np.setdiff1d(np.arange(side.count), order)
        if lacking := [quoted((side.names or [])[at]) for at in absent]:
            table.grid.fault(f"it has no costs for the {kind} {listed(lacking)}, which {name} has.")
    table.grid.log.check()
    return positions


def _lane_costs(grid: Grid, problem: Problem, hints: Hints) -> dict[Any, Any]:
    """A network keeps the costs of the lanes that are not listed."""
    columns = read_lane_list(grid, hints).table.columns
    grid.log.check()
    places, texts = problem.places or (), _texts(problem.places) or []
    ends = [
        [
            places[at] if at >= 0 else text
            for text, at in zip(cells, positions_of(cells, texts), strict=True)
        ]
        for cells in (columns["source"].tolist(), columns["destination"].tolist())
    ]
    carriers = columns.get("carrier", [""] * len(ends[0]))
    lanes = [(s, d, c) if c else (s, d) for s, d, c in zip(*ends, carriers, strict=True)]
    costs = dict(zip(lanes, columns["cost"].tolist(), strict=True))
    if len(costs) < len(lanes):
        raise grid.error("a lane has two costs. Keep one, or name each one's carrier.")
    grid.note(f"new costs for {counted(len(costs), 'lane')}; any other keeps its cost")
    return costs
