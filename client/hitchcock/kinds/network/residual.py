"""Every way to change an optimal plan by one unit, for exact answers about small changes.

Prices only bound such answers. Where a plan is degenerate, as when two full lanes follow each
other, the way round that the prices assume has nothing left to shift, and a dearer way is needed.
The cheapest way is a shortest path, with reduced costs as lengths.
"""

import numpy as np

from hitchcock.core.fixed_point import ABSENT, Integers
from hitchcock.core.graphs import Adjacency, components
from hitchcock.kinds.network.claims import (
    NetworkClaim,
    arrays_for,
    flows_of,
    prices_of,
    shipped_rows,
)
from hitchcock.kinds.network.model import Mask, Network


class Residual:
    """The residual graph of a verified optimal plan.

    Place `p` is node `p`, and its lanes arrive at node `gate(p)`. The last node is the outside.
    """

    def __init__(self, result: NetworkClaim, network: Network) -> None:
        self.network, self._count = network, len(network.places)
        self.outside = 2 * self._count
        arrays = arrays_for(result, network)
        self.flows = flows_of(network, shipped_rows(network, arrays), arrays.shipments[2])
        self.prices = prices_of(network, arrays)
        self.reduced_costs = self.prices.reduced_costs(network)

        arcs = zip(*self._arcs(arrays.dense("supplied"), arrays.dense("delivered")), strict=True)
        tail, head, cost, can_rise, can_fall = map(np.concatenate, arcs)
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
