"""Seeded problems for the queue's tests, chaos run and benchmarks."""

import numpy as np

from hitchcock import Problem


def distances(size, seed=0):
    """Costs, supply and demand for so many random points on each side."""
    random = np.random.default_rng(seed)
    here, there = (random.random(size) + 1j * random.random(size) for _ in range(2))
    costs = np.empty((size, size), np.int32)
    for row, point in zip(costs, here, strict=True):
        row[:] = np.abs(there - point) * 10_000
    supply = random.integers(1, 100, size)
    return costs, supply, random.permutation(supply)


def distance_problem(size, seed=0):
    return Problem(*distances(size, seed))


def numbered(number):
    """A problem whose optimal cost is `number`, so that a result shows whose it is."""
    return Problem([[number, number + 1], [number + 1, 0]], [1, 1], [1, 1])
