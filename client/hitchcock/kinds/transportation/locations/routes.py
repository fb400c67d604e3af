"""Routes whose costs are worked out from coordinates, a block at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hitchcock.core.caching import cached_property
from hitchcock.core.fixed_point import ABSENT, MAX_VALUE, Integers, Mask
from hitchcock.core.floats import Floats
from hitchcock.errors import InputError
from hitchcock.kinds.transportation.changed_routes import ChangedRoutes
from hitchcock.kinds.transportation.locations.distances import SLACK, Metric
from hitchcock.kinds.transportation.routes import Block, Routes, chosen

# Routes worked out in one step: few enough that the arrays stay in the processor's cache.
_BLOCK = 1 << 14
# So few sources are not worth another split.
_FEWEST_SOURCES = 4
_MOST_WITH_CAPACITIES = 10_000_000


@dataclass(frozen=True, eq=False)
class Locations(Routes):
    """A route costs its source's `base_costs + rates * distance`, in scaled integers.

    Distances are in thousandths, and so is `max_distance`.
    """

    metric: Metric
    sources: Floats
    destinations: Floats
    """A row for each place: latitude and longitude in degrees, or x and y."""
    rates: Integers
    base_costs: Integers
    max_distance: int = ABSENT

    def __post_init__(self) -> None:
        for array in (self.sources, self.destinations, self.rates, self.base_costs):
            array.flags.writeable = False

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.sources), len(self.destinations)

    @cached_property
    def points(self) -> tuple[Floats, Floats]:
        """The sources and the destinations, as the metric measures them."""
        return self.metric.points(self.sources), self.metric.points(self.destinations)

    @cached_property
    def cost_range(self) -> tuple[int, int]:
        """No route is longer than the way through the first source."""
        first = self.points[0][:, :1]
        longest = SLACK + sum(int(self.metric.distances(first, side).max()) for side in self.points)
        highest = max(0, int(self.base_costs.max())) + int(self.rates.max()) * longest
        return min(0, int(self.base_costs.min())), highest

    def distances(self, source: Integers, destination: Integers) -> Integers:
        """In thousandths, between these pairs of places. The two arrays broadcast."""
        sources, destinations = self.points
        return self.metric.distances(sources.take(source, 1), destinations.take(destination, 1))

    def blocks(self) -> Iterator[Block]:
        rows, columns = self.shape
        step, destination = max(1, _BLOCK // columns), np.arange(columns)
        for start in range(0, rows, step):
            yield self.find(np.arange(start, min(rows, start + step))[:, None], destination)[0]

    def find(self, source: Integers, destination: Integers) -> tuple[Block, Mask]:
        distances = self.distances(source, destination)
        costs = self.base_costs[source] + self.rates[source] * distances
        is_open = distances <= self.max_distance
        return Block(source, destination, np.where(is_open, costs, ABSENT), None), is_open

    def better_than(
        self, at_source: Integers, at_destination: Integers, maximize: bool
    ) -> Iterator[Block]:
        """Halves the sources again and again, and drops the destinations that a half cannot pay."""
        if maximize:
            yield from super().better_than(at_source, at_destination, maximize)
            return
        waiting: list[tuple[Integers, Integers]]
        waiting = [(np.arange(self.shape[0]), np.arange(self.shape[1]))]
        while waiting:
            sources, destinations = waiting.pop()
            if sources.size > _FEWEST_SOURCES and sources.size * destinations.size > _BLOCK:
                for half in self._halves(sources):
                    may_pay = self._lower_bounds(half, destinations, at_source)
                    waiting.append((half, destinations[may_pay < at_destination[destinations]]))
                continue
            block, is_open = self.find(sources[:, None], destinations)
            better = is_open & (block.reduced_costs(at_source, at_destination) < 0)
            if better.any():
                yield chosen(block, better)

    def _halves(self, sources: Integers) -> tuple[Integers, Integers]:
        points = self.points[0].take(sources, 1)
        ordered = sources[points[np.ptp(points, 1).argmax()].argsort()]
        return ordered[: sources.size // 2], ordered[sources.size // 2 :]

    def _lower_bounds(
        self, sources: Integers, destinations: Integers, prices: Integers
    ) -> Integers:
        """For each destination, a value that no source's cost less its price is below.

        By the triangle inequality, a source is no nearer than their centre less its own radius.
        """
        points, rates = self.points[0].take(sources, 1), self.rates[sources]
        central = np.square(points - points.mean(1, keepdims=True)).sum(0).argmin()
        radii = self.metric.distances(points, points[:, central, None]) + SLACK
        distances = self.distances(sources[central, None], destinations)
        least = (self.base_costs[sources] - prices[sources] - rates * radii).min()
        in_reach = distances - radii.max() <= self.max_distance
        return np.where(in_reach, rates.min() * distances + least, ABSENT)


def locations_in(routes: Routes) -> Locations | None:
    """Return the locations that these routes are, or are changed from."""
    # Every solve asks this, and `isinstance` is slow for the subclasses of an abstract class.
    base = routes.base if type(routes) is ChangedRoutes else routes
    return base if type(base) is Locations else None


def check_size_and_costs(routes: Routes) -> None:
    """The limits for routes that are not stored, judged without a look at each."""
    if routes.has_capacities and (count := math.prod(routes.shape)) > _MOST_WITH_CAPACITIES:
        raise InputError(
            f"With a capacity on any route, all {count:,} routes must be stored, and the limit for "
            f"locations is {_MOST_WITH_CAPACITIES:,}. Close the route or raise its cost instead."
        )
    (low, high), places = routes.cost_range, min(routes.shape)
    if max(-low, high) > MAX_VALUE // (places + 1):
        raise InputError(
            "The costs are past the limit for this problem: the cost of crossing the map and back, "
            f"without its decimal point, times one more than the {places:,} places of the smaller "
            "side, may not pass 10^18. Give the rate fewer decimals, or count in larger units."
        )
