"""Exact prices for places with no quantity, such as a closed warehouse.

No shipment pins such a place's price, so a solver may leave it at any value that proves the plan.
A planner reads it as what a first unit there is worth, which is the length of a shortest path.
"""

import numpy as np
from numpy import count_nonzero

from hitchcock.core.fixed_point import ABSENT, largest
from hitchcock.core.result_fields import PlanArrays
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.kinds.transportation.sensitivity import Residual

# For so few, a look at their own routes is quicker than a search, and most often enough.
_FEW = 8


def price_idle_places(model: Transportation, arrays: PlanArrays) -> PlanArrays:
    """An optimal plan, with prices that still prove it and are exact at sources with no supply.

    Where demand exceeds supply and every source has some, they are exact at destinations with no
    demand instead.
    """
    is_short = model.total_supply < model.total_demand
    at_sources = bool(count_nonzero(model.supply) < model.supply.size)
    if not at_sources and not (is_short and count_nonzero(model.demand) < model.demand.size):
        return arrays
    sign, rows = model.sign, model.supply.size
    idle = np.flatnonzero(model.supply == 0 if at_sources else model.demand == 0)
    if not is_short:
        # A unit can always be left where it is, so it is never worth less than nothing.
        prices = sign * np.minimum(sign * arrays.source_prices, 0)
        arrays, idle = arrays._replace(source_prices=prices), idle[prices[idle] != 0]
    if not idle.size or _has_unique_prices(model, arrays):
        return arrays
    residual = Residual(model, arrays)
    if at_sources and idle.size <= _FEW and all(map(residual.is_next_to_slack, idle.tolist())):
        return arrays
    nodes = idle if at_sources else rows + idle
    found = residual.distances(residual.slack, nodes, backward=at_sources)
    # Prices stay valid if each moves by its distance, or by some one limit if that is less.
    most = max(found.get(part, 0) for part in residual.part[nodes].tolist())
    if not most:
        return arrays
    by_part = np.full(residual.slack + 1, most)
    by_part[list(found)] = [min(distance, most) for distance in found.values()]
    shift = by_part[residual.part] * (sign if at_sources else -sign)
    arrays = arrays._replace(
        source_prices=arrays.source_prices + shift[:rows],
        destination_prices=arrays.destination_prices - shift[rows:-1],
    )
    return _with_idle_destinations_repriced(model, arrays) if at_sources else arrays


def _has_unique_prices(model: Transportation, arrays: PlanArrays) -> bool:
    """True if the shipments join every active place, and only one side has idle ones."""
    sources, destinations = count_nonzero(model.supply), count_nonzero(model.demand)
    if model.routes.has_capacities or (
        sources < model.supply.size and destinations < model.demand.size
    ):
        return False
    left = int(
        count_nonzero(arrays.by_place["unused_supply"])
        + count_nonzero(arrays.by_place["unmet_demand"])
    )
    return bool(arrays.shipment_count + max(left, 1) == sources + destinations)


def _with_idle_destinations_repriced(model: Transportation, arrays: PlanArrays) -> PlanArrays:
    """The shift left them low. Each gets the highest price that its routes allow."""
    idle, sign = model.demand == 0, model.sign
    if not idle.any():
        return arrays
    at_source = arrays.source_prices
    beyond = model.largest_cost + largest(at_source) + 1
    highest = np.full(idle.size, 0 if model.total_supply < model.total_demand else ABSENT)
    # At these prices, every open route to an idle destination is better, and no other is.
    marks = sign * np.where(idle, beyond, -beyond)
    for block in model.routes.better_than(at_source, marks, model.maximize):
        usable = block.limits() > 0
        allowed = sign * (block.costs - at_source[block.source])
        np.minimum.at(highest, block.destination[usable], allowed[usable])
    prices = np.where(
        idle, sign * np.where(highest == ABSENT, 0, highest), arrays.destination_prices
    )
    return arrays._replace(destination_prices=prices)
