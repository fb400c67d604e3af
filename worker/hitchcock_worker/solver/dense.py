"""A network that prices a shortlist, which passes over its cost matrix keep fresh."""

import numpy as np

from hitchcock_worker.solver.greedy import ship_from_leaves
from hitchcock_worker.solver.jit import Ints
from hitchcock_worker.solver.lanes import SmallNetwork, in_matrix
from hitchcock_worker.solver.lists import NO_PRICE, empty_list, find_margins, list_best
from hitchcock_worker.solver.matrix import CostMatrix
from hitchcock_worker.solver.network import Found, Network, Sides, ship_by_regret
from hitchcock_worker.solver.pivot import RouteList
from hitchcock_worker.solver.planting import Plan
from hitchcock_worker.solver.tree import NO_ROUTE, UNLIMITED, Tree

# Routes for each spoke: found by a pass, and kept from the list before, on average.
_FRESH = 8
_KEPT = 6
# Bounds on the greedy start's later rounds, which copy the part of the matrix that is left.
_ROUNDS = 12
_ROUND_CELLS = 1 << 21
BLOCK=64

SMALL=1<<14
CAP=100
def matrix_network(sides: Sides, costs: Ints, sign: int) -> Network:
    if costs.size <= SMALL:
        return SmallNetwork(sides, costs, sign)
    return DenseNetwork(sides, CostMatrix(costs, sign, sides.largest_cost))


class DenseNetwork(Network):
    complete = False

    def __init__(self, sides: Sides, matrix: CostMatrix) -> None:
        self.sides, self.matrix = sides, matrix
        self.block = BLOCK
        self.lifetime = int(CAP*sides.quantity.size)
        self._passes = 0

    def prepare(self, price: Ints) -> None:
        self.routes = _shortlist(self.matrix, self.sides, price[:-1], 0)

    def refresh(self, tree: Tree) -> None:
        self._passes += 1
        margins = np.empty(self.routes.start[-1], np.int64)
        find_margins(tree, self.routes, margins)
        keep = _smallest(margins[: self.routes.start[-2]], _KEPT * self.sides.spokes)
        price = tree.price[:-1] - tree.price[-1]
        self.routes = _shortlist(self.matrix, self.sides, price, self._passes, (self.routes, keep))

    def rough_prices(self) -> Ints:
        price = np.zeros(self.sides.hubs + 1, np.int64)
        if self.sides.surplus <= 0:
            cheapest = self.spoke_prices(np.where(self.sides.at_hubs, 0, NO_PRICE))
            reduced = self.hub_prices(np.where(self.sides.at_spokes, cheapest, NO_PRICE))
            price[:-1] = np.where(reduced == NO_PRICE, 0, reduced)
        return price

    def spoke_prices(self, at_hubs: Ints) -> Ints:
        return self.matrix.best_hubs(at_hubs[: self.sides.hubs], 1)[0][:, 0]

    def hub_prices(self, at_spokes: Ints) -> Ints:
        return self.matrix.lowest_by_hub(at_spokes)

    def find(self, hub: Ints, spoke: Ints) -> Found:
        return in_matrix(self.matrix.costs[hub, spoke], self.matrix.sign, self.matrix.closed)

    def fill(self, plan: Plan, count: int, price: Ints, left: Ints) -> int:
        """Ship on the shortlist, then on shortlists of the places left, then on any route."""
        count = super().fill(plan, count, price, left)
        offset = self.sides.hubs + 1
        for _ in range(_ROUNDS):
            hubs, spokes = np.flatnonzero(left[:offset]), np.flatnonzero(left[offset:])
            if not 0 < hubs.size * spokes.size <= _ROUND_CELLS:
                break
            sides = Sides.of(left[hubs], left[offset + spokes], self.sides.largest_cost)
            routes = _shortlist(self.matrix.part(hubs, spokes), sides._replace(surplus=0), price[hubs], 0)
            listed = routes.hub[: routes.start[-1]]
            listed[:] = hubs[listed]
            count = ship_by_regret(plan, count, routes, price, offset + spokes, left)
        return self._fill_from_corner(plan, count, left)

    def _fill_from_corner(self, plan: Plan, count: int, left: Ints) -> int:
        """The north-west corner rule, less its closed routes."""
        offset = self.sides.hubs + 1
        have, want = left[:offset].cumsum(), left[offset:].cumsum()
        if not (total := min(have[-1], want[-1])):
            return count
        marks = np.union1d(have, want)
        marks = marks[(marks > 0) & (marks <= total)]
        hub, spoke = have.searchsorted(marks), want.searchsorted(marks)
        found = self.find(hub, spoke)
        usable = found.usable
        added = Plan(*(column[count : count + int(usable.sum())] for column in plan))
        added.hub[:], added.spoke[:] = hub[usable], offset + spoke[usable]
        added.cost[:], added.capacity[:], added.route[:] = found.cost[usable], UNLIMITED, NO_ROUTE
        size = added.hub.size
        ship_from_leaves(added, size, size, left, np.zeros_like(left), np.zeros_like(left))
        return count + size


def _shortlist(matrix: CostMatrix, sides: Sides, price: Ints, salt: int, old: tuple[RouteList, Ints] | None = None) -> RouteList:
    values, hubs = matrix.best_hubs(np.where(sides.at_hubs, price, NO_PRICE), _FRESH, salt)
    routes = empty_list(sides.spokes, (_FRESH + _KEPT) * sides.spokes + sides.quantity.size)
    before, keep = old or (empty_list(sides.spokes, 0), np.zeros(0, bool))
    seen = np.zeros(sides.hubs + 1, np.int64)
    list_best(routes, values, hubs, price, sides.quantity, sides.surplus, before, keep, seen)
    return routes


def _smallest(values: Ints, count: int) -> Ints:
    """Mark at most `count` of the smallest values."""
    if values.size <= count:
        return np.ones(values.size, bool)
    return values < np.partition(values, count)[count]
