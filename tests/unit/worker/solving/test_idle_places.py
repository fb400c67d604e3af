import numpy as np
import pytest

from hitchcock import Problem
from hitchcock_worker import solve


def test_a_source_with_no_supply_has_no_price_above_zero():
    assert solve(Problem([[1], [5]], [3, 0], [3])).source_prices == (0, 0)
    assert solve(Problem([[5], [1]], [3, 0], [3])).source_prices == (0, -4)


def degenerate_problem(rng, kind):
    """Small quantities, some of them 0, which often leave the prices a choice."""
    m, n = rng.integers(2, 60 if rng.random() < 0.1 else 7, 2)
    supply, demand = rng.integers(0, 3, m), rng.integers(0, 3, n)
    if rng.random() < 0.4:
        demand = np.bincount(rng.integers(0, n, supply.sum()), minlength=n)
    if kind == "locations":
        sides = [
            {"name": range(len(side)), **dict(zip("xy", rng.random((2, len(side))), strict=True))}
            for side in (supply, demand)
        ]
        tables = sides[0] | {"supply": supply}, sides[1] | {"demand": demand}
        return Problem.from_locations(*tables, metric="euclidean", allow_unbalanced=True)
    costs = np.where(rng.random((m, n)) < 0.15, None, rng.integers(-5, 30, (m, n)))
    return Problem(
        costs,
        supply,
        demand,
        capacities=rng.integers(0, 4, (m, n)) if kind == "capacities" else None,
        maximize=rng.random() < 0.3,
        allow_unbalanced=True,
    )


@pytest.mark.parametrize("kind", ["matrix", "capacities", "locations"])
def test_the_price_of_an_idle_place_is_what_a_first_unit_there_changes(kind):
    checked = 0
    for seed in range(250):
        problem = degenerate_problem(np.random.default_rng(seed), kind)
        result = solve(problem)
        result.verify(problem)
        what, quantities, prices = "supply", problem.supply, result.source_prices
        if all(problem.supply) and result.unmet_demand:
            what, quantities, prices = "demand", problem.demand, result.destination_prices
        idle = [place for place, quantity in enumerate(quantities) if not quantity]
        for place in idle[:3] if result.ifail == 0 else ():
            more = solve(problem.with_changes(**{what: {place: 1}}))
            if more.ifail == 0:
                assert more.total_cost - result.total_cost == prices[place], seed
                checked += 1
    assert checked > 100
