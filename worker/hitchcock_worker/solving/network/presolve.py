"""A supply network as a plain minimum-cost flow problem, with no lower bounds or node limits.

The nodes are the places, then one `outside` node, where goods come from and go to, then a gate
for each place with a throughput. Lanes into such a place end at its gate.

| The network has         | The graph has                                                     |
|-------------------------|-------------------------------------------------------------------|
| A lane's minimum        | That much sent already: the ends' supplies and the capacity shift |
| A unit cost             | A dearer arc for each lane that leaves the place                  |
| min_supply, demand      | The node's supply, which `outside` balances                       |
| Supply above the least  | An arc from `outside`                                             |
| A shortage cost         | An arc from `outside` at that cost, as wide as the demand         |
| Demand above the least  | An arc to `outside`                                               |
| A throughput            | An arc from the gate to the place                                 |
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from hitchcock.core.fixed_point import ABSENT, Integers, exact_dot
from hitchcock.kinds.network.model import Network
from hitchcock_worker.solver.network import Graph


class PlaceArc(IntEnum):
    """The arcs that stand for a place's columns. Stored bases hold these numbers."""

    SUPPLY = 1
    SHORTAGE = 2
    EXTRA_DEMAND = 3
    THROUGHPUT = 4


class Presolved(NamedTuple):
    graph: Graph
    lanes: Integers
    """The lane of each of the graph's first arcs. Closed lanes have none."""
    place_arcs: dict[PlaceArc, Integers]
    """The places of the arcs that follow, kind by kind."""
    gate: Integers
    """For each place, the node where its lanes arrive: its gate, or the place itself."""
    fixed_cost: int
    """The cost of the lanes' minimums."""

    @property
    def outside(self) -> int:
        return self.gate.size

    @property
    def trades_outside(self) -> bool:
        """Whether any place has a choice in how much it puts in or takes out."""
        return any(at.size for kind, at in self.place_arcs.items() if kind != PlaceArc.THROUGHPUT)


class _Arcs(NamedTuple):
    tail: Integers
    head: Integers
    cost: Integers
    capacity: Integers


def presolve(network: Network) -> Presolved:
    places, lanes = network.places, network.lanes
    outside = len(places)
    hubs = np.flatnonzero(places.throughput != ABSENT)
    gate = np.arange(outside, dtype=np.int32)
    gate[hubs] = outside + 1 + np.arange(hubs.size)

    opened = np.flatnonzero(lanes.is_open)
    rows = slice(None) if opened.size == len(lanes) else opened
    tail, head, minimums = lanes.source[rows], gate[lanes.destination[rows]], lanes.minimums[rows]
    cost = network.sign * lanes.costs[rows] + places.unit_cost[tail]
    groups = [_Arcs(tail, head, cost, _room(lanes.capacities[rows], minimums))]

    supply = np.zeros(outside + 1 + hubs.size, np.int64)
    supply[:outside] = places.min_supply - places.demand
    supply[outside] = -supply.sum()
    bound = np.flatnonzero(minimums)
    np.subtract.at(supply, tail[bound], minimums[bound])
    np.add.at(supply, head[bound], minimums[bound])

    place_arcs = {}
    for kind, (at, arcs) in _place_arcs(network, gate, hubs).items():
        place_arcs[kind] = at
        groups.append(arcs)
    tails, heads, costs, capacities = map(np.concatenate, zip(*groups, strict=True))
    graph = Graph(tails, heads, costs, capacities, supply, reference=outside)
    return Presolved(graph, opened, place_arcs, gate, exact_dot(cost[bound], minimums[bound]))


def _place_arcs(
    network: Network, gate: Integers, hubs: Integers
) -> dict[PlaceArc, tuple[Integers, _Arcs]]:
    places = network.places
    own = np.arange(gate.size, dtype=np.int32)
    outside, free = np.full_like(own, gate.size), np.zeros(gate.size, np.int64)
    may_go_short = places.demand - places.least_demand
    every = {
        PlaceArc.SUPPLY: _Arcs(outside, own, free, _room(places.supply, places.min_supply)),
        PlaceArc.SHORTAGE: _Arcs(outside, own, places.shortage_cost, may_go_short),
        PlaceArc.EXTRA_DEMAND: _Arcs(own, outside, free, _room(places.most_demand, places.demand)),
        PlaceArc.THROUGHPUT: _Arcs(gate, own, free, places.throughput),
    }
    chosen = {}
    for kind, arcs in every.items():
        at = hubs if kind == PlaceArc.THROUGHPUT else np.flatnonzero(arcs.capacity)
        chosen[kind] = at, _Arcs(arcs.tail[at], arcs.head[at], arcs.cost[at], arcs.capacity[at])
    return chosen


def _room(most: Integers, least: Integers) -> Integers:
    """`ABSENT` stays as it is: it is also the solver's mark for an unlimited arc."""
    return np.where(most == ABSENT, ABSENT, most - least)
