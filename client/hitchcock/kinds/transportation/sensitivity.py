"""Exact answers about small changes to an optimal plan.

Prices only bound such answers. In a degenerate plan the stepping-stone path that the prices assume
may have nothing to shift, and a dearer one is needed. The cheapest is a shortest path in the
residual graph, with reduced costs as lengths.
"""

import numpy as np

from hitchcock.core.answers import Status
from hitchcock.core.fixed_point import Integers, Number, largest
from hitchcock.core.graphs import Adjacency, components
from hitchcock.core.names import Names, Place, as_name, positions
from hitchcock.core.result_fields import PlanArrays, ResultFields
from hitchcock.errors import InputError
from hitchcock.kinds.transportation.changed_routes import cells_of
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.kinds.transportation.verification import arrays_for, verify

_Arcs = tuple[Integers, Integers, Integers]
"""Tails, heads and lengths."""


class Residual:
    """Sources are the first nodes, destinations the next, and `slack` takes what is left over.

    Nodes joined by an arc that can go either way are 0 apart, so they count as one `part`.
    The route `rising` is the one that is to carry more, so no way may take flow off it.
    """

    def __init__(
        self, model: Transportation, arrays: PlanArrays, rising: tuple[int, int] | None = None
    ) -> None:
        self._model, self._arrays = model, arrays
        rows = self._rows = model.supply.size
        self.slack = rows + model.demand.size
        source, destination, quantity, _ = arrays.shipments
        used = model.routes.find(source, destination)[0]
        full = quantity == used.limits()
        self._full_cells = cells_of(used, model.demand.size)[full]
        unused, unmet = (
            np.flatnonzero(arrays.by_place["unused_supply"]),
            np.flatnonzero(arrays.by_place["unmet_demand"]),
        )
        keepers = np.concatenate([unused, rows + unmet])
        is_free = ~full
        if rising is not None:
            is_free &= (source != rising[0]) | (destination != rising[1])
        self.part = components(
            self.slack + 1,
            np.concatenate([source[is_free], keepers]),
            np.concatenate([rows + destination[is_free], np.full(keepers.size, self.slack)]),
        )
        gains = -model.sign * used.reduced_costs(arrays.source_prices, arrays.destination_prices)
        self._fixed = [
            self._between_parts(rows + destination[full], source[full], gains[full]),
            self._between_parts(*self._slack_arcs()),
        ]

    def distances(self, start: int, goals: Integers, *, backward: bool = False) -> dict[int, int]:
        """By part, the way from `start`, or to it if `backward`, as far as the last of `goals`.

        Most routes are too long to matter, so only those below a growing limit are looked at.
        """
        arrays, wanted = self._arrays, set(self.part[goals].tolist())
        prices = largest(arrays.source_prices) + largest(arrays.destination_prices)
        beyond_all = self._model.largest_cost + prices + 1
        limit = 1 + (self._model.largest_cost >> 10)
        if wanted <= {origin := int(self.part[start])}:
            return {origin: 0}
        while True:
            routes = self._routes_below(min(limit, beyond_all), origin, backward)
            arcs = zip(*self._fixed, *routes, strict=True)
            tails, heads, lengths = map(np.concatenate, arcs)
            ends = (heads, tails) if backward else (tails, heads)
            graph = Adjacency(*ends, lengths, self.slack + 1)
            found = graph.distances(origin, wanted, limit if limit < beyond_all else None)
            if wanted <= found.keys() or limit >= beyond_all:
                return found
            limit *= 8

    def is_next_to_slack(self, source: int) -> bool:
        """Whether one route of a source that ships nothing puts it 0 from the slack."""
        routes, arrays = self._model.routes.leaving(source), self._arrays
        is_tight = routes.reduced_costs(arrays.source_prices, arrays.destination_prices) == 0
        ends = routes.destination[is_tight & (routes.limits() > 0)]
        return bool((self.part[self._rows + ends] == self.part[self.slack]).any())

    def _slack_arcs(self) -> _Arcs:
        """The side that may keep goods, or go short, can do so by one more unit."""
        model, arrays = self._model, self._arrays
        if model.total_supply >= model.total_demand:
            sources = np.arange(self._rows)
            return sources, np.full_like(sources, self.slack), -model.sign * arrays.source_prices
        ends = np.arange(self._rows, self.slack)
        return np.full_like(ends, self.slack), ends, -model.sign * arrays.destination_prices

    def _routes_below(self, limit: int, origin: int, backward: bool) -> list[_Arcs]:
        """The routes that can carry more, and whose reduced cost is below `limit`.

        A search never returns to its origin, so the routes that would take it there are left out.
        """
        model, prices = self._model, (self._arrays.source_prices, self._arrays.destination_prices)
        found = []
        rise = np.where(self.part == origin, 0, model.sign * limit)
        at_source = prices[0] + rise[: self._rows] if backward else prices[0]
        at_destination = prices[1] if backward else prices[1] + rise[self._rows : -1]
        for block in model.routes.better_than(at_source, at_destination, model.maximize):
            arcs = block.source, self._rows + block.destination.astype(np.int64)
            lengths = model.sign * block.reduced_costs(*prices)
            has_room = np.ones(lengths.size, bool)
            if block.capacities is not None:
                is_full = np.isin(cells_of(block, model.demand.size), self._full_cells)
                has_room = ~is_full & (block.capacities > 0)
            found.append(self._between_parts(*(column[has_room] for column in (*arcs, lengths))))
        return found

    def _between_parts(self, tails: Integers, heads: Integers, lengths: Integers) -> _Arcs:
        """The shortest of these arcs from each part to each other part."""
        tails, heads = self.part[tails], self.part[heads]
        order = np.flatnonzero(tails != heads)
        order = order[lengths[order].argsort()]
        pairs = tails[order] * (self.slack + 1) + heads[order]
        kept = order[np.unique(pairs, return_index=True)[1]]
        return tails[kept], heads[kept], lengths[kept]


def discount_needed(
    result: ResultFields, model: Transportation, source: Place | None, destination: Place | None
) -> Number | None:
    """The cost of the cheapest cycle that sends one more unit along the route.

    That is the route's reduced cost, and the way back from its destination to its source.
    """
    if result.status != Status.OPTIMAL:
        raise InputError(f"Only an optimal plan has break-even costs. {result.message}")
    verify(result, model)
    start = _index(source, model.sources, model.supply.size, "source")
    end = _index(destination, model.destinations, model.demand.size, "destination")
    route, is_open = model.routes.find(np.array([start]), np.array([end]))
    if not is_open[0]:
        raise InputError(
            f"The route {model.route(start, end)} is closed. Open it at a high cost, and ask again."
        )
    arrays = arrays_for(result, model)
    starts, ends, quantities, _ = arrays.shipments
    is_full = quantities[(starts == start) & (ends == end)].sum() == route.limits()[0]
    if is_full or not model.supply[start] or not model.demand[end]:
        return None
    residual = Residual(model, arrays, (start, end))
    found = residual.distances(model.supply.size + end, np.array([start]))
    if (way_back := found.get(int(residual.part[start]))) is None:
        return None
    reduced_cost = route.reduced_costs(arrays.source_prices, arrays.destination_prices)[0]
    return model.cost(model.sign * int(reduced_cost) + way_back)


def _index(place: Place | None, names: Names, count: int, kind: str) -> int:
    index = positions(names, count).get(as_name(place))
    if index is None:
        raise InputError(f"The problem has no {kind} {place!r}.")
    return index
