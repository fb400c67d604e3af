"""Shortest paths and connected components, for all of analysis."""

import heapq
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from hitchcock.core.fixed_point import ABSENT, Integers

Steps = Callable[[int, int], Iterable[tuple[int, int]]]
"""Given a node and its distance, the length and the end of each arc that leaves it."""


def nearest_first(start: int, steps: Steps) -> Iterator[tuple[int, int]]:
    """Dijkstra's method: each node that can be reached, with its distance.

    A node's arcs are asked for only when the caller goes on past it.
    """
    best, frontier = {start: 0}, [(0, start)]
    while frontier:
        distance, node = heapq.heappop(frontier)
        if distance == best[node]:
            yield node, distance
            for length, end in steps(node, distance):
                if end not in best or distance + length < best[end]:
                    best[end] = distance + length
                    heapq.heappush(frontier, (distance + length, end))


class Adjacency:
    """Arcs grouped by the node that they leave, shortest first."""

    def __init__(self, tails: Integers, heads: Integers, lengths: Integers, nodes: int) -> None:
        order = np.lexsort((lengths, tails))
        self._heads, self._lengths = heads[order], lengths[order]
        self._first = tails[order].searchsorted(np.arange(nodes + 1)).tolist()
        self.steps_taken = 0

    def distances(self, start: int, goals: set[int], limit: int | None = None) -> dict[int, int]:
        """Those below `limit`. The search ends once it has all of `goals`, if there are any."""

        def steps(node: int, distance: int) -> Iterable[tuple[int, int]]:
            first, last = self._first[node], self._first[node + 1]
            if limit is not None and limit < ABSENT:
                last = first + int(self._lengths[first:last].searchsorted(limit - distance))
            self.steps_taken += last - first
            heads = self._heads[first:last].tolist()
            return zip(self._lengths[first:last].tolist(), heads, strict=True)

        found, waiting = {}, set(goals)
        for node, distance in nearest_first(start, steps):
            found[node] = distance
            waiting.discard(node)
            if goals and not waiting:
                break
        return found


def components(nodes: int, one: Integers, other: Integers) -> Integers:
    """Union-find on all edges at once: for each node, the least node that they join it to."""
    part = np.arange(nodes)
    while (apart := part[one] != part[other]).any():
        one, other = part[one[apart]], part[other[apart]]
        np.minimum.at(part, np.maximum(one, other), np.minimum(one, other))
        while ((above := part[part]) != part).any():
            part = above
    return part
