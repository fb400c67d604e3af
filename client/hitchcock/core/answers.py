"""The parts of a result: its status, its shipments, and the arrays that hold its plan."""

from enum import IntEnum
from itertools import repeat
from typing import Any, Literal, NamedTuple

import numpy as np

from hitchcock.core.fixed_point import Integers, Number, numbers_of
from hitchcock.core.names import Names, Place


class Status(IntEnum):
    """How a solve ended. 0 to 4 mirror IFAIL of NAG's H03ABF."""

    OPTIMAL = 0
    UNBALANCED = 1
    ITERATION_LIMIT = 2
    INVALID_MAXIT = 3
    INVALID_PROBLEM = 4
    INFEASIBLE = 5
    TIME_LIMIT = 6
    UNBOUNDED = 7


class Shipment(NamedTuple):
    """Goods on one route. Places go by name if the problem has names, else by 0-based index."""

    source: Place
    destination: Place
    quantity: Number
    unit_cost: Number

    @property
    def carrier(self) -> Place | None:
        """Who carries the goods, on a lane of a network that names its carrier."""
        return None


class Bottleneck(NamedTuple):
    """Why there is no plan: `places` must move `need`, but their routes can move only `reach`."""

    side: Literal["sources", "destinations"]
    places: tuple[Place, ...]
    need: Number
    reach: Number


NO_VALUES: Integers = np.zeros(0, np.int64)
NO_SHIPMENTS: Integers = np.zeros((4, 0), np.int64)


class ResultArrays(NamedTuple):
    """A plan and its prices as scaled 64-bit integers, with places by index."""

    shipments: Integers
    """Four rows: the source, destination, quantity and unit cost of each shipment."""
    source_prices: Integers
    destination_prices: Integers
    unused_supply: Integers
    unmet_demand: Integers
    """By place. Either may be empty if nothing is left on its side."""
    cost_decimals: int
    quantity_decimals: int
    sources: Names
    destinations: Names

    @property
    def shipment_count(self) -> int:
        return int(self.shipments.shape[1])

    def unpack(self, field: str) -> Any:
        """The field of `Result` that has this name, as Python objects."""
        if field == "shipments":
            return self.first_shipments(None)
        values = getattr(self, field)
        if field in ("source_prices", "destination_prices"):
            return numbers_of(values.tolist(), self.cost_decimals)
        at = np.flatnonzero(values)
        places = _named(
            at.tolist(), self.sources if field == "unused_supply" else self.destinations
        )
        quantities = numbers_of(values[at].tolist(), self.quantity_decimals)
        return dict(zip(places, quantities, strict=True))

    def first_shipments(self, count: int | None) -> tuple[Shipment, ...]:
        sources, destinations, quantities, costs = self.shipments[:, :count].tolist()
        rows = zip(
            _named(sources, self.sources),
            _named(destinations, self.destinations),
            numbers_of(quantities, self.quantity_decimals),
            numbers_of(costs, self.cost_decimals),
            strict=True,
        )
        # Twice as fast as calling Shipment, whose constructor is written in Python.
        return tuple(map(tuple.__new__, repeat(Shipment), rows))


def _named(indices: list[int], names: Names) -> Any:
    return map(names.__getitem__, indices) if names else indices
