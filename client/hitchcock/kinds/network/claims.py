"""What a result claims about a network, as arrays in the order of its lanes and places.

Nothing in the result is trusted. Whatever does not fit the network raises `VerificationError`.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.answers import Lane, Shipment
from hitchcock.core.fixed_point import ABSENT, Integers, Mask, largest, spell
from hitchcock.core.names import Place
from hitchcock.core.result_fields import (
    PRICES_BY_PLACE,
    QUANTITIES_BY_PLACE,
    PlanArrays,
    ResultFields,
    arrays_of,
)
from hitchcock.kinds.claims import is_unaltered, require, scaled, wrong
from hitchcock.kinds.network.model import Network, sums_by_place

# Keeps a reduced cost, the sum of two costs and three such prices, within 64 bits.
_MAX_PRICE = 28 * 10**17


class Flows(NamedTuple):
    """A plan that keeps the lanes' limits and the places' throughputs."""

    by_lane: Integers
    arriving: NDArray[Any]
    leaving: NDArray[Any]


class Prices(NamedTuple):
    """Dual values by place, as for a problem of least cost."""

    of_places: Integers
    of_hubs: Integers
    """What a unit pays to use up a unit of throughput. Never negative."""

    def reduced_costs(self, network: Network) -> Integers:
        """What a unit on each lane costs beyond the value that it gains. 0 for a closed lane."""
        lanes = network.lanes
        reduced = network.sign * np.where(lanes.is_open, lanes.costs, 0)
        reduced += (network.places.unit_cost + self.of_places)[lanes.source]
        reduced -= (self.of_places - self.of_hubs)[lanes.destination]
        return np.where(lanes.is_open, reduced, 0)


def arrays_for(claim: ResultFields, network: Network) -> PlanArrays:
    """The result's own arrays if they fit the network, and otherwise ones made from its fields."""
    costs, quantities = network.cost_decimals, network.quantity_decimals
    arrays = arrays_of(claim)
    if arrays is not None and arrays.legend == network.legend and is_unaltered(claim, arrays):
        return arrays

    def by_place(stated: Mapping[Place, Any], decimals: int, what: str) -> Integers:
        return np.stack([place_rows(network, stated), scaled([*stated.values()], decimals, what)])

    shipments = claim.shipments
    source, destination, carrier = _lane_keys(network, shipments)
    amounts = scaled([shipment.quantity for shipment in shipments], quantities, "quantity")
    unit_costs = scaled([shipment.unit_cost for shipment in shipments], costs, "unit cost")
    mappings = {name: by_place(getattr(claim, name), costs, "price") for name in PRICES_BY_PLACE}
    for name in QUANTITIES_BY_PLACE:
        mappings[name] = by_place(getattr(claim, name), quantities, "quantity")
    return PlanArrays(
        np.stack([source, destination, amounts, unit_costs, carrier]),
        scaled(claim.source_prices, costs, "price"),
        scaled(claim.destination_prices, costs, "price"),
        mappings,
        network.legend,
    )


def place_rows(network: Network, names: Iterable[Place]) -> Integers:
    try:
        return np.fromiter(map(network.places.index.__getitem__, names), np.int64)
    except KeyError as error:
        raise wrong(f"the problem has no place {error}") from None


def place_mask(network: Network, names: Iterable[Place]) -> Mask:
    chosen = np.zeros(len(network.places), bool)
    chosen[place_rows(network, names)] = True
    return chosen


def listed_rows(network: Network, listed: Sequence[Lane]) -> Integers:
    return lane_rows(network, *_lane_keys(network, listed))


def shipped_rows(network: Network, arrays: PlanArrays) -> Integers:
    return lane_rows(network, *arrays.shipments[[0, 1, 4]])


def lane_rows(
    network: Network, source: Integers, destination: Integers, carrier: Integers
) -> Integers:
    """The rows of some lanes, which must be open and distinct."""
    rows, names = network.find_lanes(source, destination, carrier), network.places.names
    for at in np.flatnonzero(rows < 0)[:1]:
        raise _no_lane(
            names[source[at]], names[destination[at]], network.lanes.carriers[carrier[at]]
        )
    for row in rows[network.lanes.costs[rows] == ABSENT][:1]:
        raise wrong(f"the lane {network.lane_label(row)} is closed")
    require(np.diff(np.sort(rows)).all(), "a lane is repeated")
    return rows


def flows_of(network: Network, rows: Integers, quantities: Integers) -> Flows:
    lanes, places = network.lanes, network.places
    require((quantities > 0).all(), "a shipment's quantity is not positive")
    by_lane = np.zeros(len(lanes), np.int64)
    by_lane[rows] = quantities
    for broken, fault in (
        (by_lane > lanes.capacities, "over its capacity"),
        (by_lane < lanes.minimums, "under its minimum"),
    ):
        for row in np.flatnonzero(broken)[:1]:
            raise wrong(f"the lane {network.lane_label(row)} is {fault}")
    arriving = sums_by_place(lanes.destination[rows], quantities, len(places))
    leaving = sums_by_place(lanes.source[rows], quantities, len(places))
    for place in np.flatnonzero((arriving > places.throughput) & (places.throughput != ABSENT))[:1]:
        amount = spell(network.quantity(arriving[place]))
        raise wrong(f"{amount} arrives at {places.label(place)}, which is over its throughput")
    return Flows(by_lane, arriving, leaving)


def prices_of(network: Network, arrays: PlanArrays) -> Prices:
    priced = np.sort(arrays.by_place["prices"][0])
    every = np.array_equal(priced, np.arange(len(network.places)))
    require(every, "it does not have one price for each place")
    of_places, of_hubs = map(arrays.dense, PRICES_BY_PLACE)
    require(max(largest(of_places), largest(of_hubs)) <= _MAX_PRICE, "a price is out of range")
    prices = Prices(network.sign * of_places, -network.sign * of_hubs)
    require((prices.of_hubs >= 0).all(), "a price charges for more throughput")
    return prices


def _lane_keys(network: Network, listed: Sequence[Lane | Shipment]) -> tuple[Integers, ...]:
    codes = {name: code for code, name in enumerate(network.lanes.carriers)}
    for lane in listed:
        if lane.carrier not in codes:
            raise _no_lane(lane.source, lane.destination, lane.carrier)
    return (
        place_rows(network, [lane.source for lane in listed]),
        place_rows(network, [lane.destination for lane in listed]),
        np.array([codes[lane.carrier] for lane in listed], np.int64),
    )


def _no_lane(source: Place, destination: Place, carrier: Place | None) -> Exception:
    by = "" if carrier is None else f" by {carrier}"
    return wrong(f"the problem has no lane from {source} to {destination}{by}")
