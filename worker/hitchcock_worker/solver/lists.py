"""Building the route lists that iterations price."""

import numpy as np

from hitchcock_worker.solver.jit import Indices, Ints, kernel, step
from hitchcock_worker.solver.pivot import RouteList, group_of
from hitchcock_worker.solver.tree import UNLIMITED, Tree, spoke_price

NO_PRICE = UNLIMITED
"""Stands for the price of a place that has no route, or takes no part."""

_NO_CAPACITIES = np.zeros(0, np.int64), np.zeros(0, np.int8)


def empty_list(spokes: int, room: int, limited: bool = False) -> RouteList:
    """Room for routes to each spoke and to the sink."""
    limits = (np.full(room, UNLIMITED), np.ones(room, np.int8)) if limited else _NO_CAPACITIES
    start = np.zeros(spokes + 2, np.uint32)
    return RouteList(start, np.empty(room, np.uint32), np.empty(room, np.int64), *limits)


@kernel
def list_matrix(routes: RouteList, costs: Ints, sign: int, closed: int, quantity: Ints, surplus: int) -> None:
    """List every usable route of a matrix whose rows are hubs."""
    hubs, spokes = costs.shape
    end = 0
    for spoke in range(spokes):
        if quantity[hubs + 1 + spoke]:
            for hub in range(hubs):
                routes.hub[end], routes.cost[end] = hub, sign * costs[hub, spoke]
                end += (costs[hub, spoke] != closed) & (quantity[hub] > 0)
            end = _add_shortage(routes, end, hubs, surplus)
        routes.start[spoke + 1] = end
    _add_spare(routes, quantity, hubs, surplus)


@kernel
def list_lanes(
    routes: RouteList, hub: Indices, spoke: Indices, cost: Ints, capacity: Ints, quantity: Ints, surplus: int, position: Ints,
) -> None:
    """Group the usable lanes by spoke. `position` receives where each went, or -1."""
    spokes = routes.start.size - 2
    hubs = quantity.size - spokes - 2
    for lane in range(hub.size):
        usable = quantity[hub[lane]] > 0 and quantity[hubs + 1 + spoke[lane]] > 0
        if usable and (capacity.size == 0 or capacity[lane] > 0):
            position[lane] = routes.start[spoke[lane] + 1]
            routes.start[spoke[lane] + 1] += 1
        else:
            position[lane] = -1
    for group in range(spokes):
        end = np.int64(routes.start[group]) + routes.start[group + 1]
        if quantity[hubs + 1 + group]:
            end = _add_shortage(routes, end, hubs, surplus)
        routes.start[group + 1] = end
    for lane in range(hub.size):
        if position[lane] >= 0:
            at = position[lane] = position[lane] + routes.start[spoke[lane]]
            routes.hub[at], routes.cost[at] = hub[lane], cost[lane]
            if capacity.size:
                routes.capacity[at] = capacity[lane]
    _add_spare(routes, quantity, hubs, surplus)


@kernel
def list_best(
    routes: RouteList, values: Ints, best: Indices, price: Ints, quantity: Ints, surplus: int, old: RouteList, keep: Ints, seen: Ints,
) -> None:
    """List each spoke's `best` hubs from a pass at `price`, and the old routes to `keep`."""
    hubs, end = price.size, 0
    for hub in range(hubs):
        seen[hub] = -1
    for spoke in range(values.shape[0]):
        if quantity[hubs + 1 + spoke]:
            for place in range(values.shape[1]):
                if values[spoke, place] != NO_PRICE:
                    hub = best[spoke, place]
                    routes.hub[end], routes.cost[end] = hub, values[spoke, place] + price[hub]
                    seen[hub] = spoke
                    end += 1
            for route in group_of(old, spoke):
                hub = old.hub[route]
                routes.hub[end], routes.cost[end] = hub, old.cost[route]
                end += keep[route] & (hub < hubs) & (seen[hub] != spoke)
            end = _add_shortage(routes, end, hubs, surplus)
        routes.start[spoke + 1] = end
    _add_spare(routes, quantity, hubs, surplus)


@kernel
def find_margins(tree: Tree, routes: RouteList, margins: Ints) -> None:
    """What a unit on each listed route costs beyond the prices of its ends."""
    for group in range(routes.start.size - 1):
        price = spoke_price(tree, tree.price.size + group)
        for route in group_of(routes, group):
            margins[route] = routes.cost[route] - tree.price[routes.hub[route]] - price


@step
def _add_shortage(routes: RouteList, end: int, root: int, surplus: int) -> int:
    """Where the hubs have too little, a spoke may go short for free."""
    if surplus >= 0:
        return end
    routes.hub[end], routes.cost[end] = root, 0
    return end + 1


@step
def _add_spare(routes: RouteList, quantity: Ints, hubs: int, surplus: int) -> None:
    """Where the hubs have too much, each may send it to the sink for free."""
    end = np.int64(routes.start[-2])
    for hub in range(hubs if surplus > 0 else 0):
        if quantity[hub]:
            routes.hub[end], routes.cost[end] = hub, 0
            end += 1
    routes.start[-1] = end
