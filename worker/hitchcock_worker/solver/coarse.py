"""A small likeness of a dense problem, whose optimal prices are a good guess at the real ones.

Places whose costs to a few landmarks differ by about a constant are alike, so one can stand for
all. Where costs are distances, these are neighbours. Where they have no pattern the guess is poor,
and the driver sees that from its bound.
"""

import math
from typing import NamedTuple

import numpy as np

from hitchcock_worker.solver.dense import DenseNetwork
from hitchcock_worker.solver.jit import Ints, kernel
from hitchcock_worker.solver.matrix import scramble
from hitchcock_worker.solver.network import Sides

_SHRINK = 4
_LANDMARKS = 8
_FEWEST_SPOKES = 200
# These bound the likeness's memory, and the time to match places with their stand-ins.
_MOST_CELLS = 1 << 20
_MOST_PAIRS = 1 << 25


class Likeness(NamedTuple):
    hubs: Ints
    spokes: Ints
    sides: Sides
    costs: Ints


def shrink(network: DenseNetwork) -> Likeness | None:
    """None if the problem is small already."""
    sides, costs = network.sides, network.matrix.costs
    hubs, spokes = _shuffled(sides.at_hubs), _shuffled(sides.at_spokes)
    if spokes.size < _FEWEST_SPOKES or hubs.size < 2:
        return None
    spoke_count = max(1, min(spokes.size // _SHRINK, _MOST_PAIRS // spokes.size))
    hub_count = min(hubs.size, max(spoke_count, hubs.size // _SHRINK))
    if hub_count * spoke_count > _MOST_CELLS:
        hub_count = min(hub_count, math.isqrt(_MOST_CELLS))
        spoke_count = min(spoke_count, _MOST_CELLS // hub_count)
    from_hubs = costs[hubs[:, None], spokes[-_LANDMARKS:]].T
    from_spokes = costs[hubs[-_LANDMARKS:, None], spokes]
    hubs, at_hubs = _merge(hubs, hub_count, from_hubs, sides.at_hubs, sides.largest_cost)
    spokes, at_spokes = _merge(spokes, spoke_count, from_spokes, sides.at_spokes, sides.largest_cost)
    merged = Sides.of(at_hubs, at_spokes, sides.largest_cost)
    return Likeness(hubs, spokes, merged, network.matrix.part(hubs, spokes).costs)


def _shuffled(quantity: Ints) -> Ints:
    places = np.flatnonzero(quantity)
    return places[scramble(places, 1).argsort()]


def _merge(places: Ints, count: int, costs: Ints, quantity: Ints, largest: int) -> tuple[Ints, Ints]:
    """The first `count` places, in order, each with the quantity of those most like it."""
    features = np.zeros((_LANDMARKS, places.size), np.int16)
    scaled = np.minimum(costs.astype(np.int64), largest)
    scaled -= scaled.sum(0) // len(scaled)
    # 11 bits and a sign, so that a sum of eight differences fits in 16.
    features[: len(scaled)] = scaled >> max(0, int(np.abs(scaled).max()).bit_length() - 10)
    nearest, distance = np.zeros((2, places.size), np.int16)
    find_nearest(features, count, nearest, distance)
    nearest[:count] = np.arange(count)
    merged = np.zeros(count, np.int64)
    np.add.at(merged, nearest, quantity[places])
    order = places[:count].argsort()
    return places[order], merged[order]


@kernel
def find_nearest(features: Ints, count: int, nearest: Ints, distance: Ints) -> None:
    """For each column, the one among the first `count` that differs least from it."""
    for place in range(distance.size):
        distance[place] = 2**15 - 1
    for other in range(count):
        for place in range(distance.size):
            total = np.int16(0)
            for landmark in range(_LANDMARKS):
                gap = np.int16(features[landmark, place] - features[landmark, other])
                total = np.int16(total + abs(gap))
            closer = total < distance[place]
            distance[place] = total if closer else distance[place]
            nearest[place] = other if closer else nearest[place]
