"""The stepping-stone iteration over a list of routes."""

from typing import NamedTuple

import numpy as np

from hitchcock_worker.solver.jit import Indices, Ints, kernel, step
from hitchcock_worker.solver.tree import NO_ROUTE, UNLIMITED, Tree, exchange, root_of, spoke_price


class RouteList(NamedTuple):
    """Routes grouped by spoke: spoke k has those from `start[k]` up to `start[k + 1]`."""

    start: Indices
    hub: Indices
    cost: Ints
    # Both are empty where no route has a capacity.
    capacity: Ints
    direction: Ints
    """1 if the route is empty and can rise, -1 if it is full and can fall, 0 if in the tree."""


@step
def group_of(routes: RouteList, spoke: int) -> range:
    return range(np.int64(routes.start[spoke]), np.int64(routes.start[spoke + 1]))


@kernel
def iterate(tree: Tree, routes: RouteList, legs: Indices, cursor: int, block: int, most: int) -> tuple[int, int, bool]:
    """Do up to `most` iterations. Returns how many, the cursor, and whether the list is spent.

    Stopping and going on from the returned cursor gives the same iterations as not stopping.
    """
    done = 0
    while True:
        spoke, route, following = _find_entering(tree, routes, cursor, block)
        if route == NO_ROUTE or done == most:
            return done, cursor, route == NO_ROUTE
        _shift_goods(tree, routes, legs, spoke, route)
        cursor = following
        done += 1


@step
def _find_entering(tree: Tree, routes: RouteList, cursor: int, block: int) -> tuple[int, int, int]:
    """The route that saves most in the first block that has one, and where to look next."""
    groups, offset = routes.start.size - 1, tree.price.size
    best, best_group, seen = 0, 0, 0
    for _ in range(groups):
        price = spoke_price(tree, offset + cursor)
        lowest = UNLIMITED
        if routes.direction.size:
            for route in group_of(routes, cursor):
                lowest = min(lowest, _margin(tree, routes, route, price) * routes.direction[route])
        else:
            for route in group_of(routes, cursor):
                lowest = min(lowest, _margin(tree, routes, route, price))
        if lowest < best:
            best, best_group = lowest, cursor
        seen += len(group_of(routes, cursor))
        cursor = cursor + 1 if cursor + 1 < groups else 0
        if seen >= block and best < 0:
            break
    if best == 0:
        return 0, NO_ROUTE, cursor
    price = spoke_price(tree, offset + best_group)
    route = group_of(routes, best_group).start
    while _margin(tree, routes, route, price) * _direction(routes, route) != best:
        route += 1
    return offset + best_group, route, cursor


@step
def _margin(tree: Tree, routes: RouteList, route: int, at_spoke: int) -> int:
    """What a unit on the route costs beyond the prices of its ends."""
    margin: int = routes.cost[route] - tree.price[routes.hub[route]] - at_spoke
    return margin


@step
def _direction(routes: RouteList, route: int) -> int:
    return routes.direction[route] if routes.direction.size else 1


@step
def _shift_goods(tree: Tree, routes: RouteList, legs: Indices, spoke: int, route: int) -> None:
    """One iteration. Goods go from the apex down one leg, over the route and up the other."""
    hub, limited = routes.hub[route], routes.direction.size > 0
    rising = _direction(routes, route) > 0
    capacity = routes.capacity[route] if limited else UNLIMITED
    margin = _margin(tree, routes, route, spoke_price(tree, spoke))
    hub_leg, spoke_leg = legs[0], legs[1]
    hub_length, spoke_length = _find_cycle(tree, hub, spoke, hub_leg, spoke_leg)

    # Of the routes that allow the least, the first in the goods' direction leaves the tree.
    hub_room, hub_cut = _find_tightest(tree, hub_leg, hub_length, rising, limited)
    spoke_room, spoke_cut = _find_tightest(tree, spoke_leg, spoke_length, rising, limited, True)
    amount = min(hub_room, capacity, spoke_room)
    if amount:
        _change_flows(tree, hub_leg, hub_length, amount if rising else -amount)
        _change_flows(tree, spoke_leg, spoke_length, amount if rising else -amount)
    if capacity == amount and (hub_room if rising else spoke_room) > amount:
        routes.direction[route] = -routes.direction[route]
        return

    at_hub = hub_room <= spoke_room if rising else hub_room < spoke_room
    if not at_hub:
        hub_leg, spoke_leg = spoke_leg, hub_leg
        hub_length, spoke_length = spoke_length, hub_length
    cut = hub_cut if at_hub else spoke_cut
    leaving = hub_leg[cut]
    if limited and tree.route[leaving] != NO_ROUTE:
        routes.direction[tree.route[leaving]] = -1 if tree.flow[leaving] else 1
    if limited:
        routes.direction[route] = 0
    node, anchor = (hub, spoke) if at_hub else (spoke, hub)
    exchange(tree, hub_leg, hub_length, cut, spoke_leg, spoke_length, anchor, margin if at_hub else -margin)
    tree.flow[node] = amount if rising else capacity - amount
    tree.cost[node] = routes.cost[route]
    tree.capacity[node] = capacity
    tree.route[node] = route


@step
def _find_cycle(tree: Tree, hub: int, spoke: int, hub_leg: Indices, spoke_leg: Indices) -> tuple[int, int]:
    """Record the nodes from each end up to, but without, the apex where the two ways meet."""
    spoke_leg[0] = spoke
    left, right = hub, tree.parent[spoke]
    hub_length, spoke_length = 0, 1
    while left != right:
        if tree.size[left] < tree.size[right]:
            via = tree.parent[left]
            hub_leg[hub_length], hub_leg[hub_length + 1] = left, via
            left, hub_length = tree.parent[via], hub_length + 2
        else:
            via = tree.parent[right]
            spoke_leg[spoke_length], spoke_leg[spoke_length + 1] = right, via
            right, spoke_length = tree.parent[via], spoke_length + 2
    if hub_length and hub_leg[hub_length - 1] == spoke_leg[spoke_length - 1]:
        return hub_length - 1, spoke_length - 1
    return hub_length, spoke_length


@step
def _find_tightest(tree: Tree, leg: Indices, length: int, rising: bool, limited: bool, from_spoke: bool = False) -> tuple[int, int]:
    """How much the leg allows, and where. Its routes lose and gain in turn."""
    downward = rising != from_spoke
    room, cut = UNLIMITED, 0
    for at in range(0, length, 1 if limited else 2):
        node = leg[at]
        own = tree.flow[node] if (at & 1) != rising else tree.capacity[node] - tree.flow[node]
        if own - downward < room:
            room, cut = own, at
    return room, cut


@step
def _change_flows(tree: Tree, leg: Indices, length: int, amount: int) -> None:
    for at in range(length):
        tree.flow[leg[at]] -= amount
        amount = -amount
