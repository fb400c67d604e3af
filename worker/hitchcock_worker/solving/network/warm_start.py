"""A network's basis, stored so that it still means something after the network has changed.

It is stored as rows of four 32-bit integers, in the numbering of the result's places and carriers:

| For           | First      | Second                    | Third       | Fourth          |
|---------------|------------|---------------------------|-------------|-----------------|
| A lane        | Its source | Its destination           | Its carrier | `BASIC`, `FULL` |
| A place's arc | The place  | -1                        | `PlaceArc`  | `BASIC`, `FULL` |
| A tree's root | The place  | -1                        | `_Root`     | `BASIC`         |
"""

from collections.abc import Mapping, Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import MAX_VALUE, Integers, Number
from hitchcock.core.names import Place
from hitchcock.core.result_fields import PRICES_BY_PLACE, PlanArrays, arrays_of
from hitchcock.kinds import kind_of
from hitchcock.kinds.network.model import Network, find_rows
from hitchcock.result import Result, Status, basis_of
from hitchcock_worker.solver.network import BASIC, EMPTY, FULL, UNLIMITED, Basis
from hitchcock_worker.solving.network.presolve import PlaceArc, Presolved

Floats = NDArray[np.float64]

_NO_DESTINATION = -1


class _Root(IntEnum):
    """Which node is the root. The outside belongs to no place, and is stored with place 0."""

    PLACE = 5
    GATE = 6
    OUTSIDE = 7


def stored_basis(network: Network, presolved: Presolved, basis: Basis) -> bytes:
    keys = _arc_keys(network, presolved)
    arcs = np.flatnonzero(basis.state != EMPTY)
    place, kind = _node_keys(presolved)
    roots = np.broadcast_arrays(place[basis.roots], _NO_DESTINATION, kind[basis.roots], BASIC)
    of_arcs = [*(key[arcs] for key in keys), basis.state[arcs]]
    return np.concatenate([np.stack(of_arcs, 1), np.stack(roots, 1)]).astype("<i4").tobytes()


def start_of(earlier: Result, network: Network, presolved: Presolved) -> Basis | None:
    """Places and carriers are matched by name. What no longer exists is left out."""
    arrays = arrays_of(earlier)
    if arrays is None or kind_of(earlier) is not kind_of(network) or not basis_of(earlier):
        return _from_plan(earlier, network, presolved)
    place_now = _renumbering(arrays.legend.sources or (), network.places.names)
    first, second, third, states = np.frombuffer(basis_of(earlier), "<i4").reshape(-1, 4).T.copy()
    is_lane = second != _NO_DESTINATION
    first = np.where(~is_lane & (third == _Root.OUTSIDE), 0, place_now[first])
    second[is_lane] = place_now[second[is_lane]]
    third[is_lane] = _renumbering(arrays.legend.carriers, network.lanes.carriers)[third[is_lane]]
    known = (first >= 0) & (third >= 0) & (is_lane == (second >= 0))

    arcs = find_rows(_arc_keys(network, presolved), (first[known], second[known], third[known]))
    state = np.full(presolved.graph.cost.size, EMPTY, np.int8)
    state[arcs[arcs >= 0]] = np.where(states[known][arcs >= 0] == FULL, FULL, BASIC)
    of_nodes = known & ~is_lane
    roots = find_rows(_node_keys(presolved), (first[of_nodes], third[of_nodes]))
    prices = [_packed_prices(arrays, n, place_now, presolved.outside) for n in PRICES_BY_PLACE]
    potential = _potentials(prices[0], prices[1], network, presolved)
    return Basis(state, roots[roots >= 0], potential, finished=earlier.status == Status.OPTIMAL)


def _from_plan(earlier: Result, network: Network, presolved: Presolved) -> Basis | None:
    """For a result that came by way of `to_dict`, or from another kind of problem."""
    index, graph = network.places.index, presolved.graph
    codes = {name: code for code, name in enumerate(network.lanes.carriers)}
    unit = 10**network.quantity_decimals
    shipped = [
        (
            index[s.source],
            index[s.destination],
            codes[s.carrier],
            min(int(s.quantity * unit), MAX_VALUE),
        )
        for s in earlier.shipments
        if s.source in index and s.destination in index and s.carrier in codes
    ]
    if not shipped:
        return None
    source, destination, carrier, quantities = np.array(shipped, np.int64).T
    rows = network.find_lanes(source, destination, carrier)
    by_lane = np.zeros(len(network.lanes), np.int64)
    by_lane[rows[rows >= 0]] = quantities[rows >= 0]
    flow = (by_lane - network.lanes.minimums)[presolved.lanes].clip(0)

    price = _listed_prices(_prices_by_place(earlier), network)
    of_throughput = _listed_prices(earlier.throughput_prices, network)
    potential = _potentials(price, of_throughput, network, presolved)
    # The lanes go by their flows. The places' arcs go by the sign of their reduced costs.
    state = np.sign(graph.cost - potential[graph.tail] + potential[graph.head]).astype(np.int8)
    is_full = flow >= graph.capacity[: flow.size]
    state[: flow.size] = np.where(flow == 0, EMPTY, np.where(is_full, FULL, BASIC))
    state[(state == FULL) & (graph.capacity == UNLIMITED)] = BASIC
    return Basis(state, np.zeros(0, np.int64), potential, earlier.status == Status.OPTIMAL)


def _arc_keys(network: Network, presolved: Presolved) -> tuple[Integers, ...]:
    lanes, rows = network.lanes, presolved.lanes
    groups = [(lanes.source[rows], lanes.destination[rows], lanes.carrier[rows])]
    for kind, places in presolved.place_arcs.items():
        groups.append((places, np.full_like(places, _NO_DESTINATION), np.full_like(places, kind)))
    return tuple(np.concatenate(column, dtype=np.int32) for column in zip(*groups, strict=True))


def _node_keys(presolved: Presolved) -> tuple[Integers, Integers]:
    """Each node's place, and its kind of `_Root`."""
    hubs = presolved.place_arcs[PlaceArc.THROUGHPUT]
    place = np.concatenate([np.arange(presolved.outside), [0], hubs])
    kinds = _Root.PLACE, _Root.OUTSIDE, _Root.GATE
    return place, np.repeat(kinds, (presolved.outside, 1, hubs.size))


def _renumbering(before: Sequence[Place | None], now: Sequence[Place | None]) -> Integers:
    """For each earlier name its index now, or -1."""
    if before == now:
        return np.arange(len(now))
    index = {name: at for at, name in enumerate(now)}
    return np.array([index.get(name, -1) for name in before], np.int64)


def _potentials(
    price: Floats, of_throughput: Floats, network: Network, presolved: Presolved
) -> Integers:
    """From prices in the user's units. They are only a guess, so floats are exact enough."""
    potential = np.zeros(presolved.graph.supply.size)
    potential[presolved.gate] = price + of_throughput
    potential[: presolved.outside] = price
    potential *= -network.sign * 10.0**network.cost_decimals
    return potential.clip(-MAX_VALUE, MAX_VALUE).round().astype(np.int64)


def _packed_prices(arrays: PlanArrays, field: str, place_now: Integers, count: int) -> Floats:
    prices, kept = np.zeros(count), place_now >= 0
    prices[place_now[kept]] = arrays.dense(field)[kept] / 10.0**arrays.legend.cost_decimals
    return prices


def _listed_prices(prices: Mapping[Place, Number], network: Network) -> Floats:
    return np.array([float(prices.get(name, 0)) for name in network.places.names])


def _prices_by_place(earlier: Result) -> Mapping[Place, Number]:
    if kind_of(earlier).allows_transshipment:
        return earlier.prices
    worth = (-price for price in earlier.source_prices)
    by_source = dict(zip(earlier.sources or (), worth, strict=False))
    return by_source | dict(
        zip(earlier.destinations or (), earlier.destination_prices, strict=False)
    )
