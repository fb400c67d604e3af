"""The independent check of a network's result. It shares no code with presolve or the solver.

A plan is checked against the two tables. Its optimality follows from weak duality: any prices give
a bound that no plan can beat, so a plan that meets its bound is optimal. Status 5 is proved by a
cut, and status 7 by a plan and a cycle.
"""

import numpy as np

from hitchcock.core.answers import Lane, NetworkBottleneck, Status
from hitchcock.core.fixed_point import ABSENT, Integers, Mask, exact_dot, spell
from hitchcock.core.result_fields import COST_PARTS, QUANTITIES_BY_PLACE, PlanArrays, ResultFields
from hitchcock.kinds.claims import Checking, require, scaled, wrong
from hitchcock.kinds.network.claims import (
    Flows,
    Prices,
    arrays_for,
    flows_of,
    listed_rows,
    place_mask,
    prices_of,
    shipped_rows,
)
from hitchcock.kinds.network.model import Network


def verify_network(result: ResultFields, network: Network) -> None:
    with Checking():
        _verify(result, network)


def _verify(result: ResultFields, network: Network) -> None:
    status = Status(result.status)
    if result.total_cost is None:
        stated = any(
            getattr(result, name) for name in ("shipments", *QUANTITIES_BY_PLACE, *COST_PARTS)
        )
        require(not stated, "it has a plan but no total cost")
    solved = status in (Status.OPTIMAL, Status.ITERATION_LIMIT, Status.TIME_LIMIT)
    require(solved or result.total_cost is None, f"status {status.value} cannot come with a plan")
    require(status != Status.INVALID_PROBLEM, "the problem is valid")
    require(status != Status.UNBALANCED, "a network's totals may differ")
    if status == Status.INVALID_MAXIT:
        require(result.maxit is not None and result.maxit < 1, "its maxit is valid")
        return
    _check_description(result, network)
    if status == Status.INFEASIBLE:
        _check_bottleneck(result, network)
    elif status == Status.UNBOUNDED:
        _check_cycle(result, network)
    else:
        arrays = arrays_for(result, network)
        if result.total_cost is not None:
            _check_plan(result, arrays, network)
        _check_bound(result, arrays, network)


def _check_description(result: ResultFields, network: Network) -> None:
    require(result.places == network.places.names, "its places differ")
    sides = tuple(result.sources or ()), tuple(result.destinations or ())
    require(sides == (network.sources, network.destinations), "its sources or destinations differ")
    require(result.maximize == network.maximize, "one maximises and the other does not")
    supply = None if network.total_supply is None else network.quantity(network.total_supply)
    totals = supply, network.quantity(network.total_demand)
    require((result.total_supply, result.total_demand) == totals, "the total quantities differ")


def _check_plan(result: ResultFields, arrays: PlanArrays, network: Network) -> None:
    places, rows = network.places, shipped_rows(network, arrays)
    quantities, costs = arrays.shipments[2:4]
    for row in rows[costs != network.lanes.costs[rows]][:1]:
        raise wrong(f"the lane {network.lane_label(row)} has another cost")
    flows = flows_of(network, rows, quantities)
    unmet = _check_places(arrays, network, flows)

    short = np.flatnonzero(unmet)
    parts = (
        exact_dot(costs, quantities),
        network.sign * exact_dot(places.unit_cost[network.lanes.source[rows]], quantities),
        network.sign * exact_dot(places.shortage_cost[short], unmet[short]),
    )
    for name, value in zip((*COST_PARTS, "total_cost"), (*parts, sum(parts)), strict=True):
        if (total := network.total(value)) != (stated := getattr(result, name)):
            raise wrong(f"the plan's {name} is {spell(total)}, not {stated}")


def _check_places(arrays: PlanArrays, network: Network, flows: Flows) -> Integers:
    """Check what each place puts in and takes out, and return the unmet demand."""
    places = network.places
    supplied, delivered = arrays.dense("supplied"), arrays.dense("delivered")
    _refuse_places(
        network,
        (supplied < places.min_supply, "supplies less than it must"),
        (supplied > places.supply, "supplies more than it has"),
        (delivered < places.least_demand, "gets less than its demand"),
        (delivered > places.most_demand, "gets more than it can take"),
        (supplied - delivered != flows.leaving - flows.arriving, "makes or loses goods"),
    )
    unused = np.where(places.supply == ABSENT, 0, places.supply - supplied)
    unmet: Integers = np.maximum(places.demand - delivered, 0)
    for name, at, values in (
        ("unused_supply", np.flatnonzero(unused), unused),
        ("unmet_demand", np.flatnonzero(unmet), unmet),
        ("throughputs", np.flatnonzero(network.is_hub), flows.arriving),
    ):
        listed = np.array_equal(np.sort(arrays.by_place[name][0]), at)
        agrees = listed and np.array_equal(arrays.dense(name)[at], values[at])
        require(agrees, f"its {name} differs from the plan's")
    return unmet


def _check_bound(result: ResultFields, arrays: PlanArrays, network: Network) -> None:
    optimal = result.status == Status.OPTIMAL
    if result.bound is None and not optimal:
        require(not arrays.by_place["prices"].size, "it has prices but no bound")
        return
    prices = prices_of(network, arrays)
    bound = network.total(network.sign * _dual_bound(network, prices))
    if bound != result.bound:
        raise wrong(f"the prices prove a bound of {spell(bound)}, not {result.bound}")
    if optimal and result.total_cost != bound:
        raise wrong(f"the plan is not proved optimal, as the bound is {spell(bound)}")

    places, price = network.places, prices.of_places
    of_supply = -np.maximum(price, 0)
    of_demand = np.minimum(price, places.shortage_cost)
    of_demand[(places.max_demand > places.demand) & (price < 0)] = 0
    for stated, values in (
        (arrays.source_prices, of_supply[network.source_indices]),
        (arrays.destination_prices, of_demand[network.destination_indices]),
    ):
        follows = np.array_equal(stated, network.sign * values)
        require(follows, "its prices for sources or destinations do not follow")


def _dual_bound(network: Network, prices: Prices) -> int:
    """The least cost when every lane and place acts alone, buying and selling at these prices."""
    places, lanes, price = network.places, network.lanes, prices.of_places
    reduced = prices.reduced_costs(network)
    pays = reduced < 0
    for row in np.flatnonzero(pays & (lanes.capacities == ABSENT))[:1]:
        raise wrong(f"the lane {network.lane_label(row)} is better than its prices")
    _refuse_places(
        network,
        ((price > 0) & (places.supply == ABSENT), "has unlimited supply that is worth something"),
        ((price < 0) & (places.most_demand == ABSENT), "has unlimited demand that would pay"),
        ((prices.of_hubs > 0) & (places.throughput == ABSENT), "has no throughput to price"),
    )
    carried = np.where(pays, lanes.capacities, lanes.minimums)
    used = np.flatnonzero(carried)
    supplied = np.where(price > 0, places.supply, places.min_supply)
    wanted = np.where(price < 0, places.most_demand, places.demand)
    return (
        exact_dot(reduced[used], carried[used])
        + exact_dot(np.minimum(price, places.shortage_cost), wanted)
        - exact_dot(price, supplied)
        - exact_dot(prices.of_hubs, np.where(prices.of_hubs > 0, places.throughput, 0))
    )


def _check_bottleneck(result: ResultFields, network: Network) -> None:
    """Add up what the region needs and what it can get, by Hoffman's condition.

    These sums are made place by place and lane by lane, and share nothing with those that the
    worker makes to state the bottleneck.
    """
    stated = result.bottleneck
    if not isinstance(stated, NetworkBottleneck):
        raise wrong("it names no places that cannot be served")
    require(stated.side in ("sources", "destinations"), "its bottleneck has no side")
    is_short = stated.side == "destinations"
    places, lanes = network.places, network.lanes
    region, hubs = place_mask(network, stated.region), place_mask(network, stated.hubs)
    # A full hub's gate, at which its lanes arrive, lies across the border from the hub itself.
    require((region[hubs] == is_short).all(), "its bottleneck is wrong about the hubs")
    starts_inside, ends_inside = region[lanes.source], (region ^ hubs)[lanes.destination]

    needs, limits, needy = [], [], set()
    for place in np.flatnonzero(region).tolist():
        least = places.least_demand[place] if is_short else places.min_supply[place]
        needs.append(int(least))
        limits.append(int(places.supply[place] if is_short else places.most_demand[place]))
        if least:
            needy.add(place)
    full_hubs = {}
    for hub in np.flatnonzero(hubs).tolist():
        limits.append(int(places.throughput[hub]))
        full_hubs[places.names[hub]] = network.quantity(limits[-1])
    full_lanes, minimums = [], []
    for lane in np.flatnonzero((starts_inside != ends_inside) & lanes.is_open).tolist():
        if ends_inside[lane] == is_short:
            limits.append(int(lanes.capacities[lane]))
            full_lanes.append(Lane(*network.lane_names(lane), network.quantity(limits[-1])))
        elif lanes.minimums[lane]:
            needs.append(int(lanes.minimums[lane]))
            minimums.append(Lane(*network.lane_names(lane), network.quantity(needs[-1])))
            needy.add(int(lanes.source[lane] if is_short else lanes.destination[lane]))

    is_proof = ABSENT not in limits and sum(needs) > sum(limits)
    require(is_proof, "the places that it names can be served")
    found = {
        "places": tuple(places.names[place] for place in sorted(needy)),
        "need": network.quantity(sum(needs)),
        "reach": network.quantity(sum(limits)),
        "lanes": tuple(full_lanes),
        "hubs": full_hubs,
        "minimums": tuple(minimums),
        "region": network.names_of(np.flatnonzero(region)),
    }
    for name, value in found.items():
        require(getattr(stated, name) == value, f"its bottleneck is wrong about the {name}")


def _check_cycle(result: ResultFields, network: Network) -> None:
    if result.cycle is None or not result.cycle.lanes:
        raise wrong("it names no cycle")
    places, lanes = network.places, network.lanes
    rows = listed_rows(network, result.cycle.lanes)
    starts, ends = lanes.source[rows], lanes.destination[rows]
    require((ends[:-1] == starts[1:]).all(), "the lanes of its cycle do not join")
    open_ends = places.supply[starts[0]] == places.most_demand[ends[-1]] == ABSENT
    require(starts[0] == ends[-1] or open_ends, "its cycle does not close")
    limits = np.concatenate([lanes.capacities[rows], places.throughput[ends]])
    require((limits == ABSENT).all(), "its cycle has a limit")
    gain = -sum((network.sign * lanes.costs[rows] + places.unit_cost[starts]).tolist())
    require(gain > 0, "its cycle does not pay")
    require(network.cost(gain) == result.cycle.gain, "its cycle has another gain")

    _check_witness(result.cycle.plan, network)


def _check_witness(plan: tuple[Lane, ...], network: Network) -> None:
    """A cycle makes a network unbounded only if there is a plan to add it to."""
    places = network.places
    quantities = scaled([lane.quantity for lane in plan], network.quantity_decimals, "quantity")
    flows = flows_of(network, listed_rows(network, plan), quantities)
    sent = flows.leaving - flows.arriving
    _refuse_places(
        network,
        (
            (sent + places.least_demand > places.supply) & (places.supply != ABSENT),
            "gets too little in the cycle's plan",
        ),
        (
            (places.min_supply - sent > places.most_demand) & (places.most_demand != ABSENT),
            "is left with too much in the cycle's plan",
        ),
    )


def _refuse_places(network: Network, *faults: tuple[Mask, str]) -> None:
    for broken, fault in faults:
        for place in np.flatnonzero(broken)[:1]:
            raise wrong(f"{network.places.label(place)} {fault}")
