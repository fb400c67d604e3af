"""The m+n-1 basic routes of a plan, as H03ABF reports them."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from hitchcock.core.answers import Shipment
from hitchcock.core.fixed_point import ABSENT, Integers
from hitchcock.core.graphs import components, nearest_first
from hitchcock.core.result_fields import PlanArrays, ResultFields
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.kinds.transportation.verification import arrays_for

_Route = tuple[int, int, int]
"""A source, a destination and a cost."""


def basic_routes(result: ResultFields, model: Transportation) -> list[Shipment]:
    """The shipments by 0-based index, and routes with nothing on them that join them into a tree.

    For an optimal plan the tree is an optimal basis. Closed routes may leave too few routes to
    join everything, and capacities may need more than m+n-1.
    """
    if result.total_cost is None:
        return []
    arrays = arrays_for(result, model)
    by_index = arrays.legend._replace(sources=None, destinations=None)
    shipments = arrays._replace(legend=by_index).first_shipments(None)
    empty = (
        Shipment(source, destination, model.quantity(0), model.cost(cost))
        for source, destination, cost in _Forest(model, arrays).joining_routes()
    )
    return sorted([*shipments, *empty])


class _Forest:
    """The parts that the shipments join. Sources are the first nodes, and destinations the next.

    Joining parts along shortest paths, by reduced cost, leaves no reduced cost below zero.
    """

    def __init__(self, model: Transportation, arrays: PlanArrays) -> None:
        self._model, self._arrays, self._rows = model, arrays, model.supply.size
        source, destination = arrays.shipments[:2]
        self._part = components(self._rows + model.demand.size, source, self._rows + destination)
        self._first = int(self._part[source[0] if source.size else 0])
        self._distance = np.full(self._part.size, ABSENT)
        self._way_in: dict[int, _Route] = {}
        self._sources = defaultdict(list)
        for node, part in enumerate(self._part[: self._rows].tolist()):
            self._sources[part].append(node)

    def joining_routes(self) -> list[_Route]:
        if (self._part == self._first).all():
            return []
        self._distance[self._first] = 0
        reached = [part for part, _ in nearest_first(self._first, self._steps)]
        is_reached = self._distance[self._part] != ABSENT
        distances = np.where(is_reached, self._distance[self._part], 0)
        self._part[is_reached] = self._first
        return [self._way_in[part] for part in reached[1:]] + list(self._the_rest(distances))

    def _steps(self, part: int, distance: int) -> Iterator[tuple[int, int]]:
        """Only the routes that bring another part nearer."""
        for source in self._sources[part]:
            ends, lengths, costs = self._leaving(source)
            parts = self._part[self._rows + ends]
            for at in np.flatnonzero(distance + lengths < self._distance[parts]).tolist():
                other, length = int(parts[at]), max(int(lengths[at]), 0)
                if distance + length < self._distance[other]:
                    self._distance[other] = distance + length
                    self._way_in[other] = source, int(ends[at]), int(costs[at])
                    yield length, other

    def _the_rest(self, distances: Integers) -> Iterator[_Route]:
        """No route leads to a source with no supply, so it joins by its own best route."""
        part = self._part
        for source in np.flatnonzero(part[: self._rows] != self._first).tolist():
            ends, lengths, costs = self._leaving(source)
            nodes = self._rows + ends
            order = (lengths - distances[nodes]).argsort(kind="stable")
            while (order := order[part[nodes[order]] != part[source]]).size:
                part[part == part[source]] = part[nodes[order[0]]]
                yield source, int(ends[order[0]]), int(costs[order[0]])

    def _leaving(self, source: int) -> tuple[Integers, Integers, Integers]:
        """The destination, reduced cost and cost of each open route."""
        routes, arrays = self._model.routes.leaving(source), self._arrays
        reduced_costs = routes.reduced_costs(arrays.source_prices, arrays.destination_prices)
        return routes.destination.astype(np.int64), self._model.sign * reduced_costs, routes.costs
