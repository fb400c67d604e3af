"""The arrays that hold a network's plan and prices, and the fields of `Result` that they give."""

from collections.abc import Mapping
from itertools import repeat
from typing import Any, NamedTuple, Self

import numpy as np

from hitchcock.core.answers import Shipment
from hitchcock.core.fixed_point import Integers, numbers_of
from hitchcock.core.names import Place

QUANTITIES_BY_PLACE = ("supplied", "delivered", "throughputs", "unused_supply", "unmet_demand")
PRICES_BY_PLACE = ("prices", "throughput_prices")
COST_PARTS = ("transport_cost", "handling_cost", "shortage_cost")

NO_SHIPMENTS: Integers = np.zeros((5, 0), np.int64)
NO_PLACES: Integers = np.zeros((2, 0), np.int64)


class CarriedShipment(Shipment):
    """A shipment with a carrier. It is still a tuple of four values."""

    _carrier: Place | None = None

    @property
    def carrier(self) -> Place | None:
        return self._carrier

    def _replace(self, **changes: Any) -> Self:
        changed = super()._replace(**changes)
        changed._carrier = self._carrier
        return changed

    __replace__ = _replace

    def __eq__(self, other: object) -> bool:
        return tuple.__eq__(self, other) is True and self.carrier == getattr(
            other, "carrier", self.carrier
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        return f"{Shipment(*self)!r}"[:-1] + f", carrier={self.carrier!r})"


def carried(shipment: Shipment, carrier: Place | None) -> Shipment:
    if carrier is None:
        return shipment
    made = tuple.__new__(CarriedShipment, shipment)
    made._carrier = carrier
    return made


class NetworkArrays(NamedTuple):
    """Scaled 64-bit integers, with places and carriers by index."""

    shipments: Integers
    """Five rows: the source, destination, quantity, unit cost and carrier of each shipment."""
    by_place: Mapping[str, Integers]
    """For each field that maps places to values, a row of places and a row of values."""
    source_prices: Integers
    destination_prices: Integers
    cost_decimals: int
    quantity_decimals: int
    places: tuple[Place, ...]
    carriers: tuple[Place | None, ...]

    @property
    def shipment_count(self) -> int:
        return int(self.shipments.shape[1])

    def dense(self, field: str) -> Integers:
        """A value for every place: 0 for those that the field leaves out."""
        at, stated = self.by_place[field]
        values = np.zeros(len(self.places), np.int64)
        values[at] = stated
        return values

    def unpack(self, field: str) -> Any:
        """The field of `Result` that has this name, as Python objects."""
        if field == "shipments":
            return self.first_shipments(None)
        if field not in self.by_place:
            return numbers_of(getattr(self, field).tolist(), self.cost_decimals)
        at, values = self.by_place[field].tolist()
        decimals = self.cost_decimals if field in PRICES_BY_PLACE else self.quantity_decimals
        return dict(
            zip(map(self.places.__getitem__, at), numbers_of(values, decimals), strict=True)
        )

    def first_shipments(self, count: int | None) -> tuple[Shipment, ...]:
        sources, destinations, quantities, costs, carriers = self.shipments[:, :count].tolist()
        rows = zip(
            map(self.places.__getitem__, sources),
            map(self.places.__getitem__, destinations),
            numbers_of(quantities, self.quantity_decimals),
            numbers_of(costs, self.cost_decimals),
            strict=True,
        )
        shipments = map(tuple.__new__, repeat(Shipment), rows)
        if any(carriers):
            return tuple(map(carried, shipments, map(self.carriers.__getitem__, carriers)))
        return tuple(shipments)
