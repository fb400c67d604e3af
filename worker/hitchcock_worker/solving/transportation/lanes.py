"""Lanes, and matrices with capacities, as a graph for the network simplex.

The sources are the first nodes and the destinations the next. With unequal totals, a slack node
takes what the larger side keeps. Arcs always run from that side, so that its prices are the cost
of sending one more unit to the slack node.
"""

from typing import NamedTuple

import numpy as np

from hitchcock.core.fixed_point import ABSENT_IN, Integers, Mask
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.kinds.transportation.routes import Block, Lanes, Matrix, as_lanes
from hitchcock_worker.solver import NO_PRICE, Hint, Outcome, Pace, Stop
from hitchcock_worker.solver.network import (
    BASIC,
    EMPTY,
    FULL,
    UNLIMITED,
    Basis,
    Ending,
    Graph,
    Solution,
    solve_network,
)

_STOPS = {Ending.ITERATIONS: Stop.ITERATIONS, Ending.TIME: Stop.TIME}
# Keeps a hint's prices so small that those derived from them stay within 64 bits.
_DEAREST_HINT = 2 * 10**18


class _Routes(NamedTuple):
    """The graph's first arcs, in order of source and destination."""

    source: Integers
    destination: Integers
    """Both are nodes."""
    cost: Integers
    capacity: Integers


def solve_lanes(model: Transportation, maxit: int | None, pace: Pace, hint: Hint | None) -> Outcome:
    """Raises `Late` if no time is left to make the graph."""
    pace.check()
    problem = _Transportation(model)
    start = hint and problem.basis_from(hint)
    return problem.outcome_of(solve_network(problem.graph, maxit, pace, start))


class _Transportation:
    def __init__(self, model: Transportation) -> None:
        self._sources, self._places = model.supply.size, model.supply.size + model.demand.size
        self._surplus = surplus = model.total_supply - model.total_demand
        self._direction = -1 if surplus < 0 else 1
        supply = self._direction * np.concatenate([model.supply, -model.demand], dtype=np.int64)
        self._keepers = np.flatnonzero(supply > 0) if surplus else supply[:0]
        source, destination, cost, capacity = columns = _columns(model, self._keepers.size)
        count = cost.size - self._keepers.size
        self._routes = _Routes._make(column[:count] for column in columns)
        tail, head = (destination, source) if surplus < 0 else (source, destination)
        tail[count:], head[count:] = self._keepers, self._places
        cost[count:], capacity[count:] = 0, UNLIMITED
        # A place with no quantity ships nothing, so its routes are closed and it is priced last.
        self._idle = supply == 0
        self._open = self._routes_at(self._idle)
        capacity[self._open] = 0
        if surplus:
            supply = np.append(supply, -abs(surplus))
        self.graph = Graph(tail, head, cost, capacity, supply, self._places if surplus else -1)

    def basis_from(self, hint: Hint) -> Basis:
        """docs/wire-format.md describes the rows."""
        routes, (source, destination, flag) = self._routes, hint.basis.astype(np.int64).T
        state = np.full(self.graph.cost.size, EMPTY, np.int8)
        real = (source >= 0) & (destination >= 0)
        cells = routes.source.astype(np.int64) << 32 | routes.destination
        arcs, known = _locate(cells, (source << 32 | self._sources + destination)[real])
        state[arcs] = np.where(flag[real][known], FULL, BASIC)
        place = np.where(source < 0, self._sources + destination, source)[~real]
        slack, keeps = _locate(self._keepers, np.where(flag[~real], -1, place))
        state[routes.cost.size + slack] = BASIC

        price = np.concatenate([hint.source_prices, hint.destination_prices])
        new = price == NO_PRICE
        price = price.clip(-_DEAREST_HINT, _DEAREST_HINT)
        self._price_last(price, new, self._routes_at(new))
        price[self._idle] = 0
        potential = np.append(self._signs() * price, 0)[: self.graph.supply.size]
        return Basis(state, place[~keeps], potential, hint.finished)

    def outcome_of(self, solution: Solution) -> Outcome:
        routes, sources, state = self._routes, self._sources, solution.basis.state
        used = np.flatnonzero(state[: routes.cost.size] != EMPTY)
        source, destination = routes.source.take(used), routes.destination.take(used) - sources
        rows = np.stack([source, destination, state.take(used) == FULL], 1).view(np.int32)
        rows = np.concatenate([rows, self._remainders(solution.basis)])
        stop, count = _STOPS.get(solution.ending, Stop.OPTIMAL), solution.iterations
        if solution.ending == Ending.INFEASIBLE:
            short, stranded = (solution.short, solution.stranded)[:: self._direction]
            short = short[(short >= sources) & (short < self._places)] - sources
            cuts, none = (short, stranded[stranded < sources], solution.shortfall), used[:0]
            plan = none.reshape(0, 4)
            return Outcome(stop, count, False, plan, rows, none, none, none, none, None, cuts)
        if solution.bound is not None:  # A plan at a limit may use routes outside the basis.
            used = np.flatnonzero(solution.flow[: routes.cost.size])
            source, destination = routes.source.take(used), routes.destination.take(used) - sources
        flow = solution.flow.take(used)
        plan = np.stack([source, destination, flow, routes.cost.take(used)]).compress(flow > 0, 1).T
        left, price = np.zeros(self._places, np.int64), self._prices(solution.potential)
        left[self._keepers] = solution.flow[routes.cost.size :]
        by_side = left[:sources], left[sources:], price[:sources], price[sources:]
        return Outcome(stop, count, solution.feasible, plan, rows, *by_side, solution.bound)

    def _remainders(self, basis: Basis) -> Integers:
        """A row for each basic arc to the slack node, and one for each root."""
        keepers = self._keepers[basis.state[self._routes.cost.size :] == BASIC]
        place = np.concatenate([keepers, basis.roots[basis.roots < self._places]])
        rows = np.full((place.size, 3), -1, np.int32)
        is_source = place < self._sources
        rows[is_source, 0], rows[~is_source, 1] = (
            place[is_source],
            place[~is_source] - self._sources,
        )
        rows[:, 2] = np.arange(place.size) >= keepers.size
        return rows

    def _prices(self, potential: Integers) -> Integers:
        """With equal totals only differences matter, and the highest at a source is put at zero."""
        potential = potential[: self._places]
        if not self._surplus and (active := ~self._idle[: self._sources]).any():
            potential = potential - potential[: self._sources][active].max()
        price = self._signs() * potential
        self._price_last(price, self._idle, self._open)
        return price

    def _price_last(self, price: Integers, places: Mask, arcs: Integers) -> None:
        """Give `places` the highest prices that their routes, `arcs`, allow: the sources first."""
        if not places.any():
            return
        source, destination, cost, _ = (column[arcs] for column in self._routes)
        price[places] = NO_PRICE
        for own, other, side, may_keep in (
            (source, destination, slice(self._sources), self._surplus >= 0),
            (destination, source, slice(self._sources, None), self._surplus < 0),
        ):
            bounded = places[own] & (price[other] != NO_PRICE)
            np.minimum.at(price, own[bounded], cost[bounded] - price[other[bounded]])
            part = price[side]
            part[places[side] & (part > 0 if may_keep else part == NO_PRICE)] = 0

    def _routes_at(self, places: Mask) -> Integers:
        """The routes with some capacity that have an end among these places."""
        if not places.any():
            return self._keepers[:0]
        source, destination, _, capacity = self._routes
        return np.flatnonzero((places.take(source) | places.take(destination)) & (capacity > 0))

    def _signs(self) -> Integers:
        """A price is the potential at a node that arcs leave, and its negative at the others."""
        return np.where(np.arange(self._places) < self._sources, self._direction, -self._direction)


def _columns(model: Transportation, extra: int) -> _Routes:
    """The open routes, each array made once in its final type and with room for `extra` arcs."""
    sources, destinations, costs, limits = _open_routes(model.routes.stored())
    rows = model.supply.size
    made = _Routes._make(np.empty(costs.size + extra, kind) for kind in ("u4", "u4", "i8", "i8"))
    source, destination, cost, capacity = (c[: costs.size].reshape(costs.shape) for c in made)
    source[...], cost[...] = sources, costs
    destination[...] = destinations.astype(np.uint32) + rows
    if model.maximize:
        np.negative(cost, out=cost)
    capacity[...] = UNLIMITED if limits is None else limits
    if limits is not None and limits.max(initial=0) == (absent := ABSENT_IN[limits.itemsize]):
        capacity[limits == absent] = UNLIMITED
    return made


def _open_routes(routes: Lanes | Matrix) -> Block:
    if isinstance(routes, Lanes):
        return Block(routes.source, routes.destination, routes.costs, routes.capacities)
    if routes.costs.max() == ABSENT_IN[routes.costs.itemsize]:
        return _open_routes(as_lanes(routes))
    source, destination = np.indices(routes.shape, np.int32, sparse=True)
    return Block(source, destination, routes.costs, routes.capacities)


def _locate(known: Integers, wanted: Integers) -> tuple[Integers, Mask]:
    """The positions, in a sorted array, of the wanted values that it has; and which those are."""
    at = known.searchsorted(wanted)
    found = at < known.size
    found[found] = known[at[found]] == wanted[found]
    return at[found], found
