"""Exact answers about small changes to an optimal plan of a network.

Prices only bound such answers. Where a plan is degenerate, as when two full lanes follow each
other, the way round that the prices assume has nothing left to shift, and a dearer way is needed.
The cheapest way is a shortest path in the residual graph, with reduced costs as lengths.
"""

import numpy as np

from hitchcock.core.answers import Status
from hitchcock.core.fixed_point import ABSENT, Integers, Mask, Number
from hitchcock.core.graphs import Adjacency, components
from hitchcock.core.names import Place, as_name, listing
from hitchcock.core.result_fields import ResultFields
from hitchcock.errors import InputError, Message, Option
from hitchcock.kinds.base import Limit, MarginalValues, Where
from hitchcock.kinds.network.claims import arrays_for, flows_of, prices_of, shipped_rows
from hitchcock.kinds.network.model import Network
from hitchcock.kinds.network.verification import verify_network


class Residual:
    """The residual graph of a verified optimal plan.

    Place `p` is node `p`, and its lanes arrive at node `gate(p)`. The last node is the outside.
    The lane `rising` is the one that is to carry more, so no way may take flow off it.
    """

    def __init__(self, result: ResultFields, network: Network, rising: int | None = None) -> None:
        self.network, self._count = network, len(network.places)
        self.outside = 2 * self._count
        arrays = arrays_for(result, network)
        self.flows = flows_of(network, shipped_rows(network, arrays), arrays.shipments[2])
        self.prices = prices_of(network, arrays)
        self.reduced_costs = self.prices.reduced_costs(network)

        arcs = zip(*self._arcs(arrays.dense("supplied"), arrays.dense("delivered")), strict=True)
        tail, head, cost, can_rise, can_fall = map(np.concatenate, arcs)
        if rising is not None:
            can_fall[rising] = False  # The lanes are the first arcs.
        # Nodes joined by an arc that can go either way are 0 apart, so they count as one.
        free = can_rise & can_fall
        self._part = components(self.outside + 1, tail[free], head[free])
        tail, head = self._part[tail], self._part[head]
        rises, falls = can_rise & (tail != head), can_fall & (tail != head)
        self._starts = np.concatenate([tail[rises], head[falls]])
        self._ends = np.concatenate([head[rises], tail[falls]])
        self._lengths = np.concatenate([cost[rises], -cost[falls]])
        self._forward = Adjacency(self._starts, self._ends, self._lengths, self.outside + 1)

    @property
    def steps_taken(self) -> int:
        return self._forward.steps_taken

    def gate(self, place: int) -> int:
        return self._count + int(place)

    def distance(self, start: int, goal: int, limit: int = ABSENT) -> int | None:
        """The length of the shortest way, or None if there is none shorter than `limit`."""
        goal = int(self._part[goal])
        return self._forward.distances(int(self._part[start]), {goal}, limit).get(goal)

    def distances_with_outside(self, leaving: bool) -> list[int | None]:
        """For each place, the way to the outside if `leaving`, and otherwise the way from it."""
        backward = self._ends, self._starts, self._lengths, self.outside + 1
        graph = Adjacency(*backward) if leaving else self._forward
        found = graph.distances(int(self._part[self.outside]), set())
        return list(map(found.get, self._part[: self._count].tolist()))

    def _arcs(
        self, supplied: Integers, delivered: Integers
    ) -> list[tuple[Integers, Integers, Integers, Mask, Mask]]:
        """Tails, heads and reduced costs, and whether each arc's flow can rise and can fall."""
        places, lanes = self.network.places, self.network.lanes
        own, outside = np.arange(self._count), np.full(self._count, self.outside)
        price, flow, arriving = self.prices.of_places, self.flows.by_lane, self.flows.arriving
        optional = places.shortage_cost != ABSENT
        penalty = np.where(optional, places.shortage_cost, 0)
        gates = self._count + lanes.destination.astype(np.int64)
        has_room = lanes.is_open & (flow < lanes.capacities)
        served = np.minimum(delivered, places.demand)
        return [
            (lanes.source, gates, self.reduced_costs, has_room, flow > lanes.minimums),
            (
                self._count + own,
                own,
                -self.prices.of_hubs,
                arriving < places.throughput,
                arriving > 0,
            ),
            (outside, own, -price, supplied < places.supply, supplied > places.min_supply),
            (outside, own, penalty - price, optional & (served > 0), served < places.demand),
            (
                own,
                outside,
                price,
                delivered - served < places.most_demand - places.demand,
                delivered > served,
            ),
        ]


# Keeps a report on a huge, degenerate plan to a few seconds.
_MOST_STEPS, _MOST_SEARCHES = 2_000_000, 20_000


def binding_limits(result: ResultFields, network: Network, most: int = 10) -> list[Limit]:
    """The limits that are worth most, best first. One that is worth nothing alone is left out."""
    residual = _residual(result, network)
    reduced = residual.reduced_costs
    at_minimum = (reduced > 0) & (network.lanes.minimums > 0)
    # A limit is worth at most its price, so the search can stop when the prices get too low.
    prices = np.concatenate([np.where(at_minimum, reduced, -reduced), residual.prices.of_hubs])
    priced = np.flatnonzero(prices > 0)
    best: list[tuple[int, int]] = []
    for at in priced[np.argsort(-prices[priced], kind="stable")][:_MOST_SEARCHES].tolist():
        price, to_beat = int(prices[at]), best[-1][0] if best and len(best) == most else 0
        if price <= to_beat or residual.steps_taken > _MOST_STEPS:
            break
        detour = _detour(residual, at, price - to_beat)
        if detour is not None:
            best = sorted([*best, (price - detour, at)], key=lambda pair: -pair[0])[:most]
    return [_limit(residual, at, value) for value, at in best]


def marginal_values(result: ResultFields, network: Network) -> MarginalValues:
    """Exact, where `source_prices` and `destination_prices` may flatter a degenerate plan."""
    residual = _residual(result, network)
    price = residual.prices.of_places.tolist()
    places, out, back = network.places, *map(residual.distances_with_outside, (True, False))

    def of_supply(place: int) -> Number:
        way = out[place]
        return network.cost(0 if way is None else network.sign * min(0, way - price[place]))

    def of_demand(place: int) -> Number | None:
        way = back[place]
        cost = min(ABSENT if way is None else price[place] + way, int(places.shortage_cost[place]))
        if places.max_demand[place] > places.demand[place]:
            cost = max(cost, 0)
        return None if cost == ABSENT else network.cost(network.sign * cost)

    return MarginalValues(
        {places.names[at]: of_supply(at) for at in network.source_indices.tolist()},
        {places.names[at]: of_demand(at) for at in network.destination_indices.tolist()},
    )


def discount_needed(result: ResultFields, network: Network, route: Where) -> Number | None:
    """The cost of the cheapest cycle that sends one more unit along the lane."""
    lanes = network.lanes
    row = _row_of(network, *route[:3])
    residual = _residual(result, network, row)
    if residual.flows.by_lane[row] == lanes.capacities[row]:
        return None
    way_back = residual.distance(residual.gate(lanes.destination[row]), lanes.source[row])
    return None if way_back is None else network.cost(int(residual.reduced_costs[row]) + way_back)


def _residual(result: ResultFields, network: Network, rising: int | None = None) -> Residual:
    if result.status != Status.OPTIMAL:
        raise InputError(f"Only an optimal plan has break-even costs. {result.message}")
    verify_network(result, network)
    return Residual(result, network, rising)


def _detour(residual: Residual, at: int, limit: int) -> int | None:
    """The way back that easing a limit needs. The lanes are numbered first, then the hubs."""
    lanes = residual.network.lanes
    if at >= len(lanes):
        return residual.distance(at - len(lanes), residual.gate(at - len(lanes)), limit)
    tail, head = int(lanes.source[at]), residual.gate(lanes.destination[at])
    is_full = residual.reduced_costs[at] < 0
    return residual.distance(head, tail, limit) if is_full else residual.distance(tail, head, limit)


def _limit(residual: Residual, at: int, value: int) -> Limit:
    network, lanes = residual.network, residual.network.lanes
    if (hub := at - len(lanes)) >= 0:
        throughput = network.quantity(network.places.throughput[hub])
        return Limit("hub", network.places.names[hub], None, None, throughput, network.cost(value))
    flow = network.quantity(residual.flows.by_lane[at])
    is_full = residual.reduced_costs[at] < 0
    names = network.lane_names(at)
    return Limit("lane" if is_full else "minimum", *names, flow, network.cost(value))


def _row_of(
    network: Network, source: Place | None, destination: Place | None, carrier: Place | None
) -> int:
    lanes, index = network.lanes, network.places.index
    for name in (source, destination):
        if as_name(name) not in index:
            raise InputError(f"The problem has no place {name!r}.")
    joins = (lanes.source == index[as_name(source)]) & lanes.is_open
    rows = np.flatnonzero(joins & (lanes.destination == index[as_name(destination)])).tolist()
    by_carrier = {lanes.carriers[lanes.carrier[row]]: row for row in rows}
    if carrier is None and len(rows) == 1:
        return int(rows[0])
    if (wanted := None if carrier is None else as_name(carrier)) in by_carrier:
        return int(by_carrier[wanted])
    ends = f"from {source} to {destination}"
    if not rows:
        raise InputError(f"No lane {ends} is open. Open one at a high cost, and ask again.")
    choices = listing([repr(name) for name in by_carrier])
    raise InputError(Message(f"The lanes {ends} go by {choices}. Pass ", Option("carrier"), "."))
