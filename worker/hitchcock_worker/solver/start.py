"""The tree that iterations start from."""

from typing import NamedTuple

import numpy as np

from hitchcock_worker.solver import coarse
from hitchcock_worker.solver.dense import DenseNetwork, matrix_network
from hitchcock_worker.solver.greedy import empty_plan, ship_from_leaves
from hitchcock_worker.solver.jit import Ints
from hitchcock_worker.solver.lists import NO_PRICE
from hitchcock_worker.solver.network import Network
from hitchcock_worker.solver.outcome import IN_TREE, read_tree
from hitchcock_worker.solver.pace import Pace
from hitchcock_worker.solver.planting import Plan, plant
from hitchcock_worker.solver.run import Start, Stop, optimise
from hitchcock_worker.solver.tree import NO_ROUTE, Tree, empty_tree


class Earlier(NamedTuple):
    """What is left of an earlier solve. It is only a hint: any values in range are safe."""

    hub: Ints
    spoke: Ints
    state: Ints
    """With `hub` and `spoke`, the rows of `Outcome.basis`."""
    at_hubs: Ints
    at_spokes: Ints
    """The prices, `NO_PRICE` for a new place."""


def cold_start(network: Network, pace: Pace) -> Start:
    """A greedy plan at guessed prices."""
    price = _guess_prices(network, pace)
    network.prepare(price)
    pace.check()
    left = network.sides.quantity.copy()
    plan = empty_plan(left.size + network.routes.capacity.size)
    count = network.fill(plan, 0, price, left)
    pace.check()
    return Start(_grow(network, plan, 0, count, left, left[:0]), price, warm=False)


def warm_start(network: Network, earlier: Earlier, pace: Pace) -> Start:
    """As much of the earlier plan as still fits, on the same tree if nothing has changed."""
    sides, offset = network.sides, network.sides.hubs + 1
    price = _earlier_prices(network, earlier)
    network.prepare(price)
    real = (earlier.hub >= 0) & (earlier.spoke >= 0)
    tops = np.where(earlier.hub < 0, offset + earlier.spoke, earlier.hub)[~real]
    _, once = np.unique(earlier.spoke[real] * offset + earlier.hub[real], return_index=True)
    hub, spoke, state = (column[real][once] for column in earlier[:3])
    pace.check()
    found = network.find(hub, spoke)
    pace.check()
    usable = found.usable & (sides.at_hubs[hub] > 0) & (sides.at_spokes[spoke] > 0)
    full, rest = (
        np.flatnonzero(usable & (state != IN_TREE)),
        np.flatnonzero(usable & (state == IN_TREE)),
    )
    kept = np.concatenate([full, rest])

    left = sides.quantity.copy()
    plan = empty_plan(kept.size + left.size + network.routes.capacity.size)
    known = hub, offset + spoke, np.zeros_like(hub), found.cost, found.capacity, found.route
    for column, values in zip(plan, known, strict=True):
        column[: kept.size] = values[kept]
    degree = np.zeros_like(left)
    degree[tops] = 2
    ship_from_leaves(plan, full.size, kept.size, left, degree, np.zeros_like(left))
    if network.routes.direction.size:
        filled = plan.flow[: kept.size] == plan.capacity[: kept.size]
        network.routes.direction[plan.route[: kept.size][filled]] = -1
    count = network.fill(plan, kept.size, price, left)
    pace.check()
    return Start(_grow(network, plan, full.size, count, left, tops), price, warm=True)


def _grow(network: Network, plan: Plan, spare: int, count: int, left: Ints, tops: Ints) -> Tree:
    sides = network.sides
    tree = empty_tree(sides.hubs, sides.spokes)
    penalties = (sides.penalty, 0) if sides.surplus < 0 else (0, sides.penalty)
    scratch = np.empty(2 * left.size + 2 * count + 2, np.uint32)
    plant(tree, plan, spare, count, sides.quantity, left, tops, *penalties, scratch)
    if network.routes.direction.size:
        network.routes.direction[tree.route[tree.route != NO_ROUTE]] = 0
    return tree


def _guess_prices(network: Network, pace: Pace) -> Ints:
    """The optimal prices of a small likeness where there is one, else row and column reduction."""
    if not isinstance(network, DenseNetwork):
        return network.rough_prices()
    if pace.expired():
        return np.zeros(network.sides.hubs + 1, np.int64)
    if (likeness := coarse.shrink(network)) is None:
        return network.rough_prices()
    small = matrix_network(likeness.sides, likeness.costs, network.matrix.sign)
    start = cold_start(small, pace)
    stop, _ = optimise(small, start, None, lambda _: pace.expired())
    reading = read_tree(small, start.tree, False)
    if stop != Stop.OPTIMAL:
        return np.zeros(network.sides.hubs + 1, np.int64)
    if not reading.feasible:
        return network.rough_prices()
    at_spokes = np.full(network.sides.spokes, NO_PRICE)
    at_spokes[likeness.spokes] = reading.at_spokes
    return _with_root(network, network.hub_prices(at_spokes))


def _earlier_prices(network: Network, earlier: Earlier) -> Ints:
    reach = network.sides.penalty
    at_hubs, at_spokes = (np.where(p == NO_PRICE, p, p.clip(-reach, reach)) for p in earlier[3:])
    if (new := at_hubs == NO_PRICE).any():
        at_hubs = np.where(new, network.hub_prices(at_spokes), at_hubs)
    return _with_root(network, at_hubs)


def _with_root(network: Network, at_hubs: Ints) -> Ints:
    reach = network.sides.penalty
    return np.append(np.where(at_hubs == NO_PRICE, 0, at_hubs.clip(-reach, reach)), 0)
