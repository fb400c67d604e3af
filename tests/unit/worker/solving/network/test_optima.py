"""Networks that mix every column get HiGHS's answer, and prove it."""

import math
from collections import Counter
from decimal import Decimal

import numpy as np
import pytest

from hitchcock import InputError, Problem, Result, Status
from hitchcock.problem import model_of
from hitchcock_worker import solve
from hitchcock_worker.solver import Pace
from hitchcock_worker.solver.network.certificates import best_bound
from hitchcock_worker.solver.network.graph import normalised
from hitchcock_worker.solving.network.presolve import presolve
from tests.support.networks import INFEASIBLE, UNBOUNDED, example, highs, lane, random_network

ENDINGS = {Status.INFEASIBLE: INFEASIBLE, Status.UNBOUNDED: UNBOUNDED}


def outcome(result):
    return ENDINGS.get(result.status) or pytest.approx(float(result.total_cost), abs=1e-6)


def checked(problem, **options):
    result = solve(problem, **options)
    result.verify(problem)
    return result


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("decimal", [False, True])
def test_random_networks_agree_with_highs(maximize, decimal):
    seen = Counter()
    for seed in range(150):
        tables = random_network(seed + 1000 * decimal, 4 if seed % 2 else 12, decimal)
        result = checked(Problem.from_network(*tables, maximize=maximize))
        assert highs(*tables, maximize) == outcome(result), seed
        seen[result.status] += 1
    assert seen.keys() == {Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED}
    assert seen[Status.OPTIMAL] > 30


def test_a_plan_says_what_each_place_does():
    result = checked(Problem.from_network(*example()))
    assert [(*shipment, shipment.carrier) for shipment in result.shipments] == [
        ("Hull", "Derby", 30, 3, None),
        ("Bristol", "Derby", 40, 2, None),
        ("Derby", "Leeds", 10, 4, None),
        ("Derby", "York", 50, 3, "Road"),
        ("Derby", "York", 10, 5, "Rail"),
        ("Hull", "Leeds", 40, 7, None),
    ]
    parts = result.transport_cost, result.handling_cost, result.shortage_cost
    assert (parts, result.total_cost) == ((690, 215, 100), 1005)
    assert (result.supplied, result.unused_supply) == ({"Hull": 70, "Bristol": 40}, {"Hull": 30})
    assert (result.delivered, result.unmet_demand) == ({"Leeds": 50, "York": 60}, {"York": 10})
    assert result.throughputs == {"Derby": 70}
    assert result.prices == {"Hull": 0, "Bristol": 2, "Derby": 6.5, "Leeds": 11, "York": 10}
    assert result.throughput_prices == {"Derby": -1.5}
    assert (result.source_prices, result.destination_prices) == ((0, -2), (11, 10))


def test_a_profit_is_less_the_unit_and_shortage_costs():
    places = [
        {"name": "A", "supply": 10, "unit_cost": 2},
        {"name": "B", "demand": 12, "shortage_cost": 1},
    ]
    result = checked(Problem.from_network(places, [lane("A", "B", 5)], maximize=True))
    assert (result.transport_cost, result.handling_cost, result.shortage_cost) == (50, -20, -2)
    assert (result.total_cost, result.source_prices) == (28, (4,))


@pytest.mark.parametrize("hull", [{"supply": 90}, {"supply": 60}, {"supply": 60, "min_supply": 60}])
def test_a_matrix_stated_as_a_network_keeps_its_optimum_and_prices(hull):
    costs, demand = [[4, 6, 9], [5, 3, 7]], {"Leeds": 30, "York": 50, "Derby": 20}
    supply = {"Hull": hull["supply"], "Bristol": 40}
    matrix = Problem(costs, supply, demand, allow_unbalanced=True)
    places = [{"name": "Hull", **hull}, {"name": "Bristol", **hull, "supply": 40}]
    if "min_supply" in hull:
        places[1]["min_supply"] = 40
    places += [{"name": name, "demand": quantity} for name, quantity in demand.items()]
    ours = checked(Problem.from_network(places, [lane(*row[:3]) for row in matrix.lanes()]))
    theirs = solve(matrix)
    for name in ("total_cost", "source_prices", "destination_prices", "unused_supply", "sources"):
        assert getattr(ours, name) == getattr(theirs, name), name


def test_values_at_the_limits_stay_exact():
    cost, amount = 10**18 // 16, 10**18
    places = [
        {"name": "A", "supply": amount, "unit_cost": cost},
        {"name": "B", "throughput": amount - 1, "unit_cost": -cost},
        {"name": "C", "demand": amount, "shortage_cost": cost},
    ]
    lanes = [lane("A", "B", cost - 1), lane("B", "C", -cost, minimum=amount - 2)]
    assert checked(Problem.from_network(places, lanes)).total_cost == cost - (amount - 1)


def test_nine_decimal_places_stay_exact():
    tiny = Decimal("1e-9")
    places = [{"name": "A", "supply": 1, "unit_cost": tiny}, {"name": "B", "demand": tiny}]
    assert checked(Problem.from_network(places, [lane("A", "B", 0.1)])).total_cost == Decimal(
        "0.000000000100000001"
    )


@pytest.mark.parametrize("carriers", [5, 12])
def test_a_plan_too_large_to_count_is_refused(carriers):
    lanes = [lane("A", "B", -1, capacity=10**18, carrier=number) for number in range(carriers)]
    problem = Problem.from_network([{"name": "A"}, {"name": "B"}], [*lanes, lane("B", "A", 0)])
    with pytest.raises(InputError, match="Lower the capacities"):
        solve(problem)


def test_every_iteration_limit_gives_a_true_bound_and_can_be_resumed():
    plans = bounds = 0
    for seed in range(60):
        problem = Problem.from_network(*random_network(seed, 25), maximize=seed % 4 == 0)
        best, sign = checked(problem), -1 if problem.maximize else 1
        if best.iterations and best.status == Status.OPTIMAL:
            assert checked(problem, maxit=best.iterations).status == best.status
        for maxit in range(1, best.iterations, 3):
            stopped = checked(problem, maxit=maxit)
            assert (stopped.status, stopped.iterations) == (Status.ITERATION_LIMIT, maxit)
            if best.status == Status.OPTIMAL:
                assert sign * stopped.bound <= sign * best.total_cost
                bounds, plans = bounds + 1, plans + (stopped.total_cost is not None)
            resumed = checked(problem, start_from=stopped)
            assert (resumed.status, resumed.total_cost) == (best.status, best.total_cost)
    assert bounds > plans > 0


def test_a_time_limit_gives_a_bound():
    problem = Problem.from_network(*example())
    stopped = checked(problem, time_limit=0)
    assert stopped.status in (Status.TIME_LIMIT, Status.OPTIMAL)
    assert stopped.bound <= 1005


def test_a_maxit_below_one_is_status_3():
    assert checked(Problem.from_network(*example()), maxit=0).status == Status.INVALID_MAXIT


def test_a_start_is_matched_by_name():
    solved = 0
    for seed in range(40):
        places, lanes = random_network(seed, 25)
        first = solve(Problem.from_network(places, lanes))
        if first.status == Status.OPTIMAL and first.iterations:
            reordered = Problem.from_network([{"name": "new"}, *places[::-1]], lanes[::-1])
            again = checked(reordered, start_from=first)
            assert (again.total_cost, again.iterations) == (first.total_cost, 0)
            solved += 1
    assert solved > 5


def test_any_start_gives_the_same_optimum():
    earlier = solve(Problem([[1, 2]], {"P0": 3}, {"P1": 1, "P2": 2}))
    for seed in range(80):
        problem = Problem.from_network(*random_network(seed, 10, decimal=seed % 3 == 0))
        cold = solve(problem)
        for start in (
            earlier,
            Result.from_dict(earlier.to_dict()),
            Result.from_dict(cold.to_dict()),
        ):
            warm = checked(problem, start_from=start)
            assert (warm.status, warm.total_cost) == (cold.status, cold.total_cost)
        earlier = cold


def test_a_matrix_can_start_from_a_network():
    matrix = Problem([[3], [2]], {"Hull": 1, "Bristol": 2}, {"Leeds": 3})
    assert checked(matrix, start_from=solve(Problem.from_network(*example()))).total_cost == 7


def test_a_cycle_is_named_in_the_order_of_travel():
    lanes = [lane("B", "C", 1), lane("C", "A", -5, carrier="Rail"), lane("A", "B", 1.5)]
    result = checked(Problem.from_network([{"name": name} for name in "ABC"], lanes))
    assert (result.ifail, result.total_cost, result.shipments) == (7, None, ())
    assert (result.cycle.places, result.cycle.gain) == (("A", "B", "C", "A"), 2.5)
    assert "A to B to C to A (by Rail) saves 2.5" in result.message


def test_unlimited_supply_and_demand_can_pay_without_limit():
    places = [{"name": "B", "max_demand": math.inf}, {"name": "A", "supply": math.inf}]
    result = checked(Problem.from_network(places, [lane("A", "B", 2)], maximize=True))
    assert (result.status, result.cycle.places) == (Status.UNBOUNDED, ("A", "B"))
    assert "earns 2" in result.message


def test_a_paying_cycle_does_not_hide_that_there_is_no_plan():
    places = [{"name": "A"}, {"name": "B", "demand": 1}]
    result = checked(Problem.from_network(places, [lane("A", "A", -1)]))
    assert result.status == Status.INFEASIBLE


def test_a_poor_start_gives_no_bound_below_zero_when_no_cost_is():
    places = [{"name": "A", "supply": 10**6}, {"name": "B", "demand": 1}]
    graph = presolve(model_of(Problem.from_network(places, [lane("A", "B", 5)]))).graph
    dear_supply = np.array([-5, -5, 0])
    assert best_bound(normalised(graph), [dear_supply], 5, Pace())[1] == 0
