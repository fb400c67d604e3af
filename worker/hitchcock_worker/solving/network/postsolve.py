"""From the solver's flows and potentials back to a network's plan, prices and proofs."""

from typing import Any

import numpy as np

from hitchcock.core.answers import Cycle, Lane, Side
from hitchcock.core.fixed_point import ABSENT, NO_VALUES, Integers, exact_dot, largest, spell
from hitchcock.core.result_fields import (
    COST_PARTS,
    PRICES_BY_PLACE,
    QUANTITIES_BY_PLACE,
    PlanArrays,
)
from hitchcock.errors import InputError
from hitchcock.kinds.network.model import Network, sums_by_place
from hitchcock_worker.solver.network import Solution
from hitchcock_worker.solving.network.cuts import Cut
from hitchcock_worker.solving.network.presolve import Presolved

_MOST_AT_A_PLACE = 4 * 10**18
_STEPS_NAMED = 12


def too_much_flow() -> InputError:
    return InputError(
        "The best plan moves more than 4 x 10^18 through one place, round lanes that pay. "
        "Lower the capacities, or count in larger units."
    )


def empty_arrays(network: Network) -> PlanArrays:
    no_places = np.zeros((2, 0), np.int64)
    by_place = dict.fromkeys((*QUANTITIES_BY_PLACE, *PRICES_BY_PLACE), no_places)
    return PlanArrays(np.zeros((5, 0), np.int64), NO_VALUES, NO_VALUES, by_place, network.legend)


def with_plan(
    arrays: PlanArrays, network: Network, presolved: Presolved, flow: Integers
) -> tuple[PlanArrays, dict[str, Any]]:
    """The arrays with a feasible flow's plan in them, and its total and the three parts of it."""
    places, lanes = network.places, network.lanes
    rows, quantities = _shipped(network, presolved, flow)
    source, destination, costs = lanes.source[rows], lanes.destination[rows], lanes.costs[rows]
    leaving, arriving = (_totals(network, ends, quantities) for ends in (source, destination))

    # The lanes settle what a place sends on balance. Within that, it meets what demand it can.
    sent = leaving - arriving
    delivered = np.maximum(places.demand, places.min_supply - sent)
    limited = places.supply != ABSENT
    delivered[limited] = np.minimum(delivered[limited], places.supply[limited] - sent[limited])
    supplied = delivered + sent
    unused = np.where(limited, places.supply - supplied, 0)
    unmet = np.maximum(places.demand - delivered, 0)

    short = np.flatnonzero(unmet)
    parts = (
        exact_dot(costs, quantities),
        network.sign * exact_dot(places.unit_cost, leaving),
        network.sign * exact_dot(places.shortage_cost[short], unmet[short]),
    )
    by_place = {
        "supplied": _at(network.source_indices, supplied),
        "delivered": _at(network.destination_indices, delivered),
        "throughputs": _at(np.flatnonzero(network.is_hub), arriving),
        "unused_supply": _at(np.flatnonzero(unused), unused),
        "unmet_demand": _at(short, unmet),
    }
    shipments = np.stack([source, destination, quantities, costs, lanes.carrier[rows]])
    totals = zip((*COST_PARTS, "total_cost"), map(network.total, (*parts, sum(parts))), strict=True)
    return arrays._replace(shipments=shipments, by_place={**arrays.by_place, **by_place}), dict(
        totals
    )


def settled_potentials(network: Network, presolved: Presolved, potential: Integers) -> Integers:
    """Potentials that prove no less, with the outside at 0 and no throughput worth less than 0."""
    outside, gate = presolved.outside, presolved.gate
    potential = np.array(potential - potential[outside])
    potential[gate] = np.maximum(potential[gate], potential[:outside])
    if network.source_indices.size and not presolved.trades_outside:
        # Every quantity is fixed, so only differences count. The least useful source is put at 0.
        potential -= potential[network.source_indices].max()
        potential[outside] = 0
    return potential


def with_prices(
    arrays: PlanArrays, network: Network, presolved: Presolved, potential: Integers
) -> PlanArrays:
    places, sign = network.places, network.sign
    price = -potential[: presolved.outside]
    of_throughput = -price - potential[presolved.gate]
    of_demand = np.minimum(price, places.shortage_cost)
    # A place that would rather take more than its demand is not moved by a rise in that demand.
    of_demand[(places.max_demand > places.demand) & (price < 0)] = 0
    by_place = {
        "prices": _at(np.arange(price.size), sign * price),
        "throughput_prices": _at(np.flatnonzero(of_throughput), sign * of_throughput),
    }
    return arrays._replace(
        by_place={**arrays.by_place, **by_place},
        source_prices=-sign * np.maximum(price[network.source_indices], 0),
        destination_prices=sign * of_demand[network.destination_indices],
    )


def dual_bound(presolved: Presolved, potential: Integers) -> int:
    graph = presolved.graph
    reduced = graph.cost - potential[graph.tail] + potential[graph.head]
    full = np.flatnonzero(reduced < 0)
    from_arcs = exact_dot(reduced[full], graph.capacity[full])
    return presolved.fixed_cost + exact_dot(graph.supply, potential) + from_arcs


def bottleneck_fields(network: Network, presolved: Presolved, solution: Solution) -> dict[str, Any]:
    """The solver finds a set that is short and one with too much. One may hold the outside."""
    sets: dict[Side, Integers] = {"destinations": solution.short, "sources": solution.stranded}
    cuts = []
    for side, nodes in sets.items():
        inside = np.zeros(presolved.graph.supply.size, bool)
        inside[nodes] = True
        if not inside[presolved.outside]:
            region = inside[: presolved.outside]
            cuts.append(Cut(network, side, region, inside[presolved.gate] != region))
    # Where both hold, a few sources that are cut off may be the shorter story.
    told = cuts if cuts[-1].needy.size < cuts[0].needy.size else cuts[:1]
    message = " ".join([*(cut.describe() for cut in told), cuts[0].advice()])
    return {"bottleneck": cuts[0].bottleneck(), "message": message}


def cycle_fields(network: Network, presolved: Presolved, solution: Solution) -> dict[str, Any]:
    graph, arcs = presolved.graph, solution.cycle
    # It is told from the outside if it passes there, and otherwise from its first place.
    tails = graph.tail[arcs]
    arcs = np.roll(arcs, -int(np.where(tails == presolved.outside, -1, tails).argmin()))
    rows = presolved.lanes[arcs[arcs < presolved.lanes.size]]
    cycle = Cycle(
        _listed(network, rows, np.full(rows.size, 10**network.quantity_decimals)),
        network.cost(-sum(graph.cost[arcs].tolist())),
        _listed(network, *_shipped(network, presolved, solution.flow)),
    )
    stops = [network.places.label(network.lanes.source[rows[0]])]
    for row, lane in zip(rows[:_STEPS_NAMED].tolist(), cycle.lanes, strict=False):
        by = "" if lane.carrier is None else f" (by {lane.carrier})"
        stops.append(network.places.label(network.lanes.destination[row]) + by)
    more = f" and on, {rows.size:,} lanes in all," * (rows.size > _STEPS_NAMED)
    message = (
        f"No plan is best: each unit sent from {' to '.join(stops)}{more} "
        f"{'earns' if network.maximize else 'saves'} {spell(cycle.gain)}, and nothing limits how "
        "many are sent. Give one of these lanes a capacity, or check the signs of their costs."
    )
    return {"cycle": cycle, "message": message}


def _shipped(network: Network, presolved: Presolved, flow: Integers) -> tuple[Integers, Integers]:
    """The lanes that carry goods, and how much."""
    above_minimum = flow[: presolved.lanes.size]
    if largest(above_minimum) > _MOST_AT_A_PLACE:
        raise too_much_flow()
    quantities = above_minimum + network.lanes.minimums[presolved.lanes]
    used = np.flatnonzero(quantities)
    return presolved.lanes[used], quantities[used]


def _totals(network: Network, places: Integers, quantities: Integers) -> Integers:
    totals = sums_by_place(places, quantities, len(network.places))
    if totals.max() > _MOST_AT_A_PLACE:
        raise too_much_flow()
    return totals.astype(np.int64, copy=False)


def _at(places: Integers, values: Integers) -> Integers:
    return np.stack([places, values[places]])


def _listed(network: Network, rows: Integers, quantities: Integers) -> tuple[Lane, ...]:
    return tuple(
        Lane(*network.lane_names(row), network.quantity(quantity))
        for row, quantity in zip(rows.tolist(), quantities.tolist(), strict=True)
    )
