"""Problems from coordinates have the optimum of the same costs written out as a matrix."""

import itertools
import os
from pathlib import Path

import msgpack
import numpy as np
import pytest

from hitchcock import InputError, Problem, Status, wire
from hitchcock.core.fixed_point import widen
from hitchcock.kinds.transportation.locations.routes import locations_in
from hitchcock.problem import model_of
from hitchcock_worker import solve
from hitchcock_worker.solver import NO_PRICE, pace, small
from hitchcock_worker.solver.arcs.points import Points
from hitchcock_worker.solving.transportation.driver import geography_of
from tests.support.locations import as_matrix, random_locations, tables
from tests.support.towns import draw_towns


def proved(problem, **options):
    result = solve(problem, **options)
    result.verify(problem)
    return result


def verdict(result):
    return result.status, result.total_cost, result.bottleneck


def with_other_costs(rng, problem):
    """Close or reprice some routes of the plan, and some others, which may be out of reach."""
    routes = [shipment[:2] for shipment in solve(problem).shipments][::3]
    routes += zip(*(rng.integers(count, size=12).tolist() for count in problem.shape), strict=True)
    costs = [None, None, 0, -3, 12.000125, 5000]
    return problem.with_changes(costs={route: costs[rng.integers(6)] for route in routes})


@pytest.fixture(params=["one call", "passes"])
def either_way(request, monkeypatch):
    if request.param == "passes":
        monkeypatch.setattr(small, "MOST_CELLS", 0)


@pytest.mark.parametrize("seed", range(40))
def test_the_solver_works_out_the_same_costs_and_skips_no_best_route(seed):
    rng = np.random.default_rng(seed)
    problem = random_locations(rng, *rng.integers(1, 260, 2))
    problem = with_other_costs(rng, problem) if seed % 2 else problem
    model = model_of(problem)
    expected, geography = (
        widen(model.routes.stored().costs),
        geography_of(model, locations_in(model_of(problem).routes)),
    )
    if seed % 4 < 2:
        expected, geography = expected.T, geography.transposed()
    costs = Points(geography, model.largest_cost, lambda: None)
    assert (costs.table().costs == expected).all()
    assert (costs.between(*np.indices(costs.shape)) == expected).all()
    at_rows = np.minimum(expected[:, 0], model.largest_cost)
    at_rows[rng.random(at_rows.size) < 0.2] = NO_PRICE
    usable = (expected != NO_PRICE) & (at_rows != NO_PRICE)[:, None]
    least = np.where(usable, expected - at_rows[:, None], NO_PRICE).min(0)
    assert (costs.column_minima(at_rows) == least).all()


@pytest.mark.parametrize("seed", range(30))
def test_optima_and_bottlenecks_are_those_of_the_matrix(seed, either_way):
    rng = np.random.default_rng(seed)
    base = random_locations(rng, *rng.integers(1, 70, 2))
    result, changed = proved(base), with_other_costs(rng, base)
    assert verdict(result) == verdict(solve(as_matrix(base)))
    assert proved(base, start_from=result).iterations == 0
    expected = verdict(solve(as_matrix(changed)))
    assert verdict(proved(changed)) == verdict(proved(changed, start_from=result)) == expected
    assert proved(changed, maxit=1).iterations <= 1


@pytest.mark.parametrize("shape", [(500, 600), (20, 4000), (4000, 20), (1, 2000), (2000, 1)])
@pytest.mark.parametrize("seed", range(4))
def test_larger_problems_are_proved(shape, seed):
    problem = random_locations(np.random.default_rng([seed, *shape]), *shape)
    assert proved(problem).status in (Status.OPTIMAL, Status.INFEASIBLE)


def test_a_time_limit_leaves_a_bound_and_can_be_resumed(monkeypatch):
    rng = np.random.default_rng(0)
    problem = Problem.from_locations(*tables(*rng.random((2, 400, 2)), [3] * 400, [3] * 400))
    optimum, ticks = solve(problem).total_cost, itertools.count()
    monkeypatch.setattr(pace, "monotonic", lambda: next(ticks))
    monkeypatch.setattr("hitchcock_worker.solving.run.monotonic", lambda: next(ticks))
    for seconds in itertools.count():
        if (early := proved(problem, time_limit=seconds)).status != Status.TIME_LIMIT:
            break
        assert early.bound <= optimum == solve(problem, start_from=early).total_cost
    assert seconds > 5


def test_an_island_out_of_reach_is_named():
    sources = {"name": ["Hull"], "x": [0], "y": [0], "supply": [5]}
    towns = {"name": ["York", "Lerwick"], "x": [3, 0], "y": [4, 700], "demand": [3, 2]}
    result = proved(Problem.from_locations(sources, towns, metric="euclidean", max_distance=100))
    assert result.bottleneck == ("destinations", ("Lerwick",), 2, 0)


def test_a_capacity_is_kept_where_the_routes_can_be_stored():
    def problem(size):
        sides = tables(*np.random.default_rng(0).random((2, size, 2)), [2] * size, [2] * size)
        return Problem.from_locations(*sides)

    route = solve(base := problem(9)).shipments[0][:2]
    limited = base.with_changes(capacities={route: 1})
    assert verdict(proved(limited)) == verdict(solve(as_matrix(limited))) != verdict(solve(base))
    with pytest.raises(InputError, match="16,000,000 routes must be stored"):
        problem(4000).with_changes(capacities={route: 1})


def test_a_packed_problem_that_asks_to_maximise_is_refused():
    fields = msgpack.unpackb(wire.encode_problem(random_locations(np.random.default_rng(0), 3, 3)))
    with pytest.raises(InputError, match="maximised"):
        solve(wire.problem_from_map(fields | {"maximize": True}))


@pytest.mark.skipif("HITCHCOCK_TEST_DATA" not in os.environ, reason="needs the outside data")
def test_real_towns_are_proved():
    towns = draw_towns(
        np.random.default_rng(0), Path(os.environ["HITCHCOCK_TEST_DATA"]), 1500, 1500
    )
    assert proved(Problem.from_locations(*tables(*towns))).status == Status.OPTIMAL
