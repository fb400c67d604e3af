"""Random problems from coordinates, with every option in play."""

import numpy as np

from hitchcock import Problem
from hitchcock.kinds.transportation.locations.distances import METRICS
from hitchcock.problem import model_of


def tables(sources, destinations, supply, demand, metric="great_circle"):
    """Two tables without names, from rows of coordinates."""
    headings = ("latitude", "longitude") if metric == "great_circle" else ("x", "y")
    return (
        {**dict(zip(headings, np.transpose(sources), strict=True)), "supply": supply},
        {**dict(zip(headings, np.transpose(destinations), strict=True)), "demand": demand},
    )


def random_locations(rng, m, n):
    """Coarse coordinates give ties, places that coincide, poles and both sides of the date line."""
    metric, size = rng.choice(METRICS), rng.choice([1, 1, 0.01])
    places = (size * rng.uniform([-90, -180], [90, 180], (m + n, 2))).round(rng.choice([-1, 1, 6]))
    supply = rng.integers(rng.integers(2), rng.choice([3, 50]), m) * max(1, n // m)
    demand = rng.multinomial(supply.sum(), np.ones(n) / n)
    supply, demand = (q + rng.integers(0, rng.choice([1, 1, 3]), q.size) for q in (supply, demand))
    sources, destinations = tables(places[:m], places[m:], supply, demand, metric)
    if rng.random() < 0.3:
        sources["rate"] = rng.integers(0, 30, m) / 10
    if rng.random() < 0.3:
        sources["base_cost"] = rng.integers(-50, 200, m) / 4
    across = size * (10_000 if metric == "great_circle" else 200)
    return Problem.from_locations(
        sources,
        destinations,
        rate=rng.choice([1, 0.35]),
        metric=str(metric),
        unit=str(rng.choice(["km", "mi"])),
        max_distance=across * rng.choice([0.1, 0.4, 1]) if rng.random() < 0.4 else None,
        allow_unbalanced=True,
    )


def as_matrix(problem):
    """The same problem with its costs written out."""
    model = model_of(problem)
    costs = np.full(problem.shape, None)
    limits = np.full(problem.shape, None)
    for source, destination, cost, capacity in problem.lanes():
        costs[source, destination], limits[source, destination] = cost, capacity
    return Problem(
        costs,
        problem.supply,
        problem.demand,
        capacities=limits if model.routes.has_capacities else None,
        allow_unbalanced=problem.allow_unbalanced,
    )
