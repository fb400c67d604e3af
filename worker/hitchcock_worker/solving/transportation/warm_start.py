"""A warm start: an earlier basis and its prices, renumbered for the present problem."""

from decimal import Decimal
from typing import Any

import numpy as np

from hitchcock.core.fixed_point import MAX_VALUE, Integers, Number
from hitchcock.core.names import Names, positions
from hitchcock.core.result_fields import arrays_of
from hitchcock.kinds import kind_of
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.result import Result, Status, basis_of
from hitchcock_worker.solver import NO_PRICE, Hint
from hitchcock_worker.solving.run import reading_start


def hint_from(start_from: Any, model: Transportation) -> Hint | None:
    """Places are matched by name where both have names, and otherwise by position.

    A network's plan may pass through hubs, so it gives no hint.
    """
    with reading_start(start_from) as earlier:
        return None if kind_of(earlier).allows_transshipment else _hint(earlier, model)


def _hint(earlier: Result, model: Transportation) -> Hint | None:
    basis, prices = _basis(earlier), _scaled_prices(earlier, model)
    finished, shape = earlier.status == Status.OPTIMAL, (model.supply.size, model.demand.size)
    same_names = earlier.sources == model.sources and earlier.destinations == model.destinations
    if same_names and (prices[0].size, prices[1].size) == shape and _in_range(basis, shape):
        return Hint(basis, prices[0], prices[1], finished)
    sources = _renumbering(earlier.sources, model.sources, model.supply.size)
    destinations = _renumbering(earlier.destinations, model.destinations, model.demand.size)
    # An end of -1 marks an artificial or slack arc. Rows whose places have gone are dropped.
    kept = (basis[:, :2] >= 0).any(axis=1)
    for ends, renumbering in ((basis[:, 0], sources), (basis[:, 1], destinations)):
        known = (ends >= 0) & (ends < renumbering.size)
        kept &= known | (ends == -1)
        ends[known] = renumbering[ends[known]]
        kept &= ~known | (ends >= 0)
    if not kept.any():
        return None
    return Hint(
        basis[kept],
        _renumbered(prices[0], sources, model.supply.size),
        _renumbered(prices[1], destinations, model.demand.size),
        finished,
    )


def _in_range(basis: Integers, shape: tuple[int, int]) -> bool:
    """Whether there are rows, and each joins two of today's places, or one and -1."""
    if not basis.size or basis.min() < -1:
        return False
    source, destination, _ = basis.T
    # Only two ends of -1 have the sign bit in common.
    return bool(
        source.max() < shape[0]
        and destination.max() < shape[1]
        and (source & destination).min() >= 0
    )


def _renumbering(before: Names, now: Names, count: int) -> Integers:
    """For each earlier place its index now, or -1."""
    if not before or not now or before == now:
        return np.arange(count)
    at = positions(now, count)
    return np.array([at.get(name, -1) for name in before], np.int64)


def _basis(earlier: Result) -> Integers:
    """Rows of source, destination, and 0 for a basic route or 1 for a full one."""
    if basis_of(earlier):
        return np.frombuffer(basis_of(earlier), "<i4").reshape(-1, 3).astype(np.int64, order="F")
    # A result that came by way of `to_dict` has only its plan. A used route is taken as basic
    # if its reduced cost is zero, and otherwise it must be full.
    sources = positions(earlier.sources, len(earlier.source_prices))
    destinations = positions(earlier.destinations, len(earlier.destination_prices))
    rows = [(sources[place], -1, 0) for place in earlier.unused_supply]
    rows += [(-1, destinations[place], 0) for place in earlier.unmet_demand]
    for source, destination, _, cost in earlier.shipments:
        i, j = sources[source], destinations[destination]
        rows.append((i, j, cost != earlier.source_prices[i] + earlier.destination_prices[j]))
    return np.array(rows, np.int64).reshape(-1, 3)


def _scaled_prices(earlier: Result, model: Transportation) -> list[Integers]:
    """The earlier prices in this problem's units. One that is out of range becomes `NO_PRICE`."""
    arrays = arrays_of(earlier)
    if arrays is None or arrays.legend.cost_decimals > model.cost_decimals:
        sides = earlier.source_prices, earlier.destination_prices
        factor = model.sign * 10**model.cost_decimals
        return [np.array([_scaled(price, factor) for price in side], np.int64) for side in sides]
    factor = model.sign * 10 ** (model.cost_decimals - arrays.legend.cost_decimals)
    most = MAX_VALUE // abs(factor)
    return [
        np.where((side > -most) & (side < most), side * factor, NO_PRICE)
        for side in (arrays.source_prices, arrays.destination_prices)
    ]


def _scaled(price: Number, factor: int) -> int:
    most = MAX_VALUE // abs(factor)
    usable = isinstance(price, int | Decimal) and -most < price < most
    return int(price * factor) if usable else NO_PRICE


def _renumbered(earlier: Integers, renumbering: Integers, count: int) -> Integers:
    """The prices in today's order of places. A new place has `NO_PRICE`."""
    prices = np.full(count, NO_PRICE)
    now = renumbering[: earlier.size]
    prices[now[now >= 0]] = earlier[: now.size][now >= 0]
    return prices
