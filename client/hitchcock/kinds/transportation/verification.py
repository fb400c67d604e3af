"""The independent check of a result. It shares no code with the solver.

A plan is proved by weak duality: prices that leave no open route with a negative reduced cost give
a lower bound on the cost of every plan, so a plan that costs no more than the bound is optimal.

Conditions are counted with `count_nonzero`, which on a tiny array is five times as fast as `any`.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy import count_nonzero

from hitchcock.core.answers import Bottleneck, Status
from hitchcock.core.fixed_point import (
    ABSENT,
    Integers,
    Number,
    exact_dot,
    exact_sum,
    largest,
    spell,
)
from hitchcock.core.names import Names, Place, label, positions
from hitchcock.core.result_fields import PlanArrays, ResultFields, arrays_of
from hitchcock.kinds.claims import Checking, is_unaltered, require, scaled, wrong
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.kinds.transportation.routes import select

# Keeps cost - price - price, and what is left at a place, within 64 bits.
_MAX_VALUE = 4 * 10**18
_WITH_PRICES = (Status.OPTIMAL, Status.ITERATION_LIMIT, Status.TIME_LIMIT)


def verify(result: ResultFields, model: Transportation) -> None:
    with Checking():
        _verify(result, model)


def _verify(result: ResultFields, model: Transportation) -> None:
    status = Status(result.status)
    if result.total_cost is None:
        left = result.unused_supply or result.unmet_demand
        require(not result.shipments and not left, "it has a plan but no total cost")
    if status not in _WITH_PRICES:
        require(result.total_cost is None, f"status {status.value} cannot come with a plan")
    if fault := model.fault:
        require(status == Status.INVALID_PROBLEM, f"the problem is invalid. {fault[:-1]}")
        return
    require(status != Status.INVALID_PROBLEM, "the problem is valid")
    if status == Status.INVALID_MAXIT:
        require(result.maxit is not None and result.maxit < 1, "its maxit is valid")
        return
    totals = model.quantity(model.total_supply), model.quantity(model.total_demand)
    require((result.total_supply, result.total_demand) == totals, "the total quantities differ")
    unbalanced = model.total_supply != model.total_demand and not model.allow_unbalanced
    require(unbalanced == (status == Status.UNBALANCED), "its status disagrees with the totals")
    if status == Status.INFEASIBLE:
        _check_bottleneck(result, model)
    elif not unbalanced:
        _check_solve(result, model)


def _check_solve(result: ResultFields, model: Transportation) -> None:
    require(result.status in _WITH_PRICES, "its status cannot arise for this kind of problem")
    require(result.maximize == model.maximize, "one maximises and the other does not")
    arrays = arrays_for(result, model)
    if result.total_cost is not None:
        _check_routes(arrays, model)
        _check_places(arrays, model)
        cost = model.total(exact_dot(arrays.shipments[2], arrays.shipments[3]))
        if cost != result.total_cost:
            raise wrong(f"the shipments add up to {spell(cost)}, not {result.total_cost}")
    bound = model.total(_dual_bound(arrays, model))
    if bound != result.bound:
        raise wrong(f"the prices prove a bound of {spell(bound)}, not {result.bound}")
    if result.status == Status.OPTIMAL and result.total_cost != bound:
        raise wrong(f"the plan is not proved optimal, as the bound is {spell(bound)}")


def _check_routes(arrays: PlanArrays, model: Transportation) -> None:
    """Each shipment has an open route of its own, at the stated cost and within its capacity."""
    shipments = arrays.shipments
    source, destination, quantity, cost = shipments[0], shipments[1], shipments[2], shipments[3]
    try:
        cells = np.ravel_multi_index((source, destination), model.routes.shape)
    except ValueError:
        raise wrong("it ships between places that the problem lacks") from None
    require(not count_nonzero(quantity <= 0), "a shipment's quantity is not positive")
    if count_nonzero(cells[1:] <= cells[:-1]):
        require(np.unique(cells).size == cells.size, "a route is repeated")
    routes, is_open = model.routes.find(source, destination)
    sound = is_open & (routes.costs == cost)
    if routes.capacities is not None:
        sound &= quantity <= routes.limits()
    if count_nonzero(sound) < sound.size:
        at = int(sound.argmin())
        fault = "has another cost" if routes.costs[at] != cost[at] else "is over its capacity"
        route = model.route(int(source[at]), int(destination[at]))
        raise wrong(f"the route {route} {fault if is_open[at] else 'is closed'}")


def _check_places(arrays: PlanArrays, model: Transportation) -> None:
    """Each place moves its quantity. Only the side with the larger total may keep some."""
    quantity, surplus = arrays.shipments[2], model.total_supply - model.total_demand
    require(exact_sum(quantity) <= _MAX_VALUE, "a shipment's quantity is out of range")
    unused, unmet = model.supply.copy(), model.demand.copy()
    np.subtract.at(unused, arrays.shipments[0], quantity)
    np.subtract.at(unmet, arrays.shipments[1], quantity)
    _check_left(
        unused, arrays.by_place["unused_supply"], surplus > 0, model, model.sources, "source"
    )
    _check_left(
        unmet,
        arrays.by_place["unmet_demand"],
        surplus < 0,
        model,
        model.destinations,
        "destination",
    )


def _check_left(
    left: Integers,
    reported: Integers,
    may_keep: bool,
    model: Transportation,
    names: Names,
    kind: str,
) -> None:
    if not count_nonzero(left) and not count_nonzero(reported):
        return
    if count_nonzero(faulty := left < 0 if may_keep else left != 0):
        index = int(faulty.argmax())
        amount = spell(model.quantity(abs(int(left[index]))))
        excess = f"{amount} too {'much' if left[index] < 0 else 'little'}"
        raise wrong(f"the plan moves {excess} for {label(names, index, kind)}")
    require(np.array_equal(left, reported), "what it reports as left over differs from the plan")


def _dual_bound(arrays: PlanArrays, model: Transportation) -> int:
    """The limit that the result's prices put on the total of every plan."""
    surplus = model.total_supply - model.total_demand
    at_source, at_destination = arrays.source_prices, arrays.destination_prices
    bound = 0
    for prices, quantities, spare in (
        (at_source, model.supply, surplus > 0),
        (at_destination, model.demand, surplus < 0),
    ):
        require(prices.size == quantities.size, "it does not have one price for each place")
        require(largest(prices) <= _MAX_VALUE, "a price is out of range")
        if spare and count_nonzero(prices < 0 if model.maximize else prices > 0):
            raise wrong("a price charges for goods left over")
        bound += exact_dot(prices, quantities)
    # A route may be better than its prices only if it has a capacity, which limits the gain.
    for block in model.routes.better_than(at_source, at_destination, model.maximize):
        limits = block.limits()
        if limits[at := int(limits.argmax())] == ABSENT:
            route = model.route(int(block.source[at]), int(block.destination[at]))
            raise wrong(f"the route {route} is better than its prices")
        bound += exact_dot(block.reduced_costs(at_source, at_destination), limits)
    return bound


def _check_bottleneck(result: ResultFields, model: Transportation) -> None:
    if not isinstance(result.bottleneck, Bottleneck):
        raise wrong("it names no places that cannot be served")
    side, places, stated_need, stated_reach = result.bottleneck
    require(side in ("sources", "destinations"), "its bottleneck has no side")
    inward = side == "destinations"
    own, other = (model.demand, model.supply) if inward else (model.supply, model.demand)
    surplus = model.total_supply - model.total_demand
    require(surplus >= 0 if inward else surplus <= 0, f"the {side} need not be served in full")
    inside = np.zeros(own.size, bool)
    inside[_indices(places, model.destinations if inward else model.sources, own.size)] = True
    require(inside.sum() == len(places), "its bottleneck repeats a place")

    # Each place on the other side can pass on no more than it has, nor than its routes carry.
    carried: Integers = np.zeros(other.size, object)
    if model.routes.has_capacities:
        for block in select(model.routes, lambda b: inside[b.destination if inward else b.source]):
            far = block.source if inward else block.destination
            np.add.at(carried, far, block.limits().astype(object))
    else:
        carried[model.routes.reached_by(inside, inward, other > 0)] = ABSENT
    need = model.quantity(sum(own[inside].tolist()))
    reach = model.quantity(sum(map(min, carried.tolist(), other.tolist())))
    if (need, reach) != (stated_need, stated_reach):
        raise wrong(f"its places need {spell(need)} and can move {spell(reach)}")
    require(need > reach, "the places that it names can be served")


def arrays_for(result: ResultFields, model: Transportation) -> PlanArrays:
    """Return the result's own arrays if they fit the model, or else make them from its fields."""
    arrays = arrays_of(result)
    if arrays is not None and arrays.legend == model.legend and is_unaltered(result, arrays):
        return arrays
    rows, columns = model.supply.size, model.demand.size
    starts, ends, quantities, costs = list(zip(*result.shipments, strict=True)) or [()] * 4
    shipments = (
        _indices(starts, model.sources, rows),
        _indices(ends, model.destinations, columns),
        scaled(quantities, model.quantity_decimals, "quantity"),
        scaled(costs, model.cost_decimals, "unit cost"),
    )
    left_over = {
        "unused_supply": _by_place(result.unused_supply, model.sources, rows, model),
        "unmet_demand": _by_place(result.unmet_demand, model.destinations, columns, model),
    }
    return PlanArrays(
        np.array(shipments, np.int64),
        scaled(result.source_prices, model.cost_decimals, "price"),
        scaled(result.destination_prices, model.cost_decimals, "price"),
        left_over,
        model.legend,
    )


def _by_place(
    left: Mapping[Place, Number], names: Names, count: int, model: Transportation
) -> Integers:
    quantities = scaled(list(left.values()), model.quantity_decimals, "quantity left over")
    require(quantities.all(), "it reports a quantity of 0 as left over")
    values = np.zeros(count, np.int64)
    values[_indices(list(left), names, count)] = quantities
    return values


def _indices(places: Sequence[Place], names: Names, count: int) -> list[int]:
    try:
        return list(map(positions(names, count).__getitem__, places))
    except KeyError as error:
        raise wrong(f"the problem has no place {error}") from None
