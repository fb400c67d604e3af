"""New supplies, demands or costs for a problem that already exists."""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from hitchcock.core.names import Names
from hitchcock.files.readers.assembly.joins import join_side, matching_places
from hitchcock.files.readers.assembly.transportation import given_lists
from hitchcock.files.readers.options import ROUNDING
from hitchcock.kinds.network.changes import with_changes
from hitchcock.kinds.network.model import Network
from hitchcock.problem import Problem, network_of, problem_of
from hitchcock.sheets.cells.grid import quoted
from hitchcock.sheets.finder import Finder
from hitchcock.sheets.layouts.layouts import read_costs
from hitchcock.sheets.layouts.network_tables import read_lane_list
from hitchcock.sheets.layouts.parsed_costs import ParsedCosts, ParsedSide, positions_of
from hitchcock.sheets.layouts.quantities import PLACE, QuantityList
from hitchcock.text import counted, listed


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
                if problem.places is not None:
                    values = dict(zip([*(names or ()), *others], values.tolist(), strict=True))
                found[noun] = values
    finder.log.check()
    return problem.with_quantities(**found) if found else problem


def _names(problem: Problem) -> tuple[Names, Names]:
    return problem.sources, problem.destinations


def _texts(names: Names) -> list[str] | None:
    return list(map(str, names)) if names else None


def _other_places(problem: Problem, side: ParsedSide, given: QuantityList) -> list[Any]:
    """Any place of a network may get a quantity. Add to the side those that have none yet."""
    if problem.places is None:
        return []
    places, known = _texts(problem.places) or [], set(side.names or ())
    named = positions_of(given.side(places).names or [], places)
    others = [at for at in dict.fromkeys(named) if at >= 0 and places[at] not in known]
    side.names = [*(side.names or ()), *(places[at] for at in others)]
    side.count = len(side.names)
    return [problem.places[at] for at in others]


def with_costs(problem: Problem, name: str, finder: Finder) -> Problem:
    """The problem with the costs in the finder's main file. Its capacities stay."""
    grid = finder.costs()
    if network := network_of(problem):
        return _with_lane_costs(network, finder, read_lane_list(grid, finder.hints).table.columns)
    table = read_costs(grid, problem.shape, finder.hints)
    finder.log.check()
    rows, columns = _positions(table, problem, name)
    starts, ends = table.ends or np.indices(table.costs.shape).reshape(2, -1)
    starts, ends, costs = rows[starts], columns[ends], table.costs.reshape(-1)
    keywords = {key: value for key, value in finder.hints.options.items() if key in ROUNDING}
    keywords |= {"maximize": problem.maximize, "allow_unbalanced": problem.allow_unbalanced}
    keywords |= {"sources": problem.sources, "destinations": problem.destinations}
    sources, destinations = (
        names or range(count) for names, count in zip(_names(problem), problem.shape, strict=True)
    )
    limits = {(s, d): limit for s, d, _, limit in problem.lanes() if limit is not None}
    grid.note(f"new costs for {counted(int((costs != inf).sum()), 'route')}; any other is closed")
    if table.ends is None and not limits:
        matrix = table.costs[np.ix_(rows.argsort(), columns.argsort())]
        return Problem(matrix, problem.supply, problem.demand, **keywords)
    routes = (
        (sources[i], destinations[j]) for i, j in zip(starts.tolist(), ends.tolist(), strict=True)
    )
    lanes = [
        (*route, cost, limits.get(route))
        for route, cost in zip(routes, costs.tolist(), strict=True)
    ]
    return Problem.from_lanes(lanes, problem.supply, problem.demand, **keywords)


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


def _with_lane_costs(network: Network, finder: Finder, columns: Any) -> Problem:
    """A network keeps the costs of the lanes that are not listed."""
    finder.log.check()
    places, texts = network.places.names, _texts(network.places.names) or []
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
    assert finder.sheet is not None
    if len(costs) < len(lanes):
        raise finder.sheet.error("a lane has two costs. Keep one, or name each one's carrier.")
    finder.sheet.note(f"new costs for {counted(len(costs), 'lane')}; any other keeps its cost")
    return problem_of(with_changes(network, costs=costs))
