"""What an optimal plan of a network says about small changes to it."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from hitchcock.core.answers import Status
from hitchcock.core.fixed_point import ABSENT, Number
from hitchcock.core.names import Place, as_name, listing
from hitchcock.errors import InputError, Message, Option
from hitchcock.kinds.network.claims import NetworkClaim
from hitchcock.kinds.network.model import Network
from hitchcock.kinds.network.residual import Residual
from hitchcock.kinds.network.verification import verify_network
from hitchcock.problem import Problem, network_of

# Keeps a report on a huge, degenerate plan to a few seconds.
_MOST_STEPS, _MOST_SEARCHES = 2_000_000, 20_000


class Limit(NamedTuple):
    """A full lane, a full hub or a lane's minimum that holds the plan back."""

    kind: Literal["lane", "hub", "minimum"]
    source: Place
    """The hub itself, for a hub."""
    destination: Place | None
    carrier: Place | None
    limit: Number
    value: Number
    """What easing this limit alone would save or earn, for each of the first units."""


class MarginalValues(NamedTuple):
    """How `total_cost` changes with one more unit at one place, when nothing else changes."""

    supply: Mapping[Place, Number]
    demand: Mapping[Place, Number | None]
    """None where no plan could meet more demand."""


def binding_limits(result: NetworkClaim, problem: Problem, most: int = 10) -> list[Limit]:
    """The limits that are worth most, best first. One that is worth nothing alone is left out."""
    residual = _residual(result, problem)
    network, reduced = residual.network, residual.reduced_costs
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


def marginal_values(result: NetworkClaim, problem: Problem) -> MarginalValues:
    """Exact, where `source_prices` and `destination_prices` may flatter a degenerate plan."""
    residual = _residual(result, problem)
    network, price = residual.network, residual.prices.of_places.tolist()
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


def discount_needed(
    result: NetworkClaim, problem: Problem, source: Place, destination: Place, carrier: Place | None
) -> Number | None:
    """The cost of the cheapest cycle that sends one more unit along the lane.

    A lane that pays already, and is not full, needs none.
    """
    residual = _residual(result, problem)
    network, lanes = residual.network, residual.network.lanes
    row = _row_of(network, source, destination, carrier)
    if residual.flows.by_lane[row] == lanes.capacities[row]:
        return None
    way_back = residual.distance(residual.gate(lanes.destination[row]), lanes.source[row])
    return None if way_back is None else network.cost(int(residual.reduced_costs[row]) + way_back)


def _residual(result: NetworkClaim, problem: Problem) -> Residual:
    network = network_of(problem)
    if network is None:
        raise InputError("This needs a problem that was made with Problem.from_network.")
    if result.status != Status.OPTIMAL:
        raise InputError(f"Only an optimal plan has break-even costs. {result.message}")
    verify_network(result, network)
    return Residual(result, network)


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


def _row_of(network: Network, source: Place, destination: Place, carrier: Place | None) -> int:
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
