"""`verify` rejects a network's result when any claim in it is changed."""

import math
from dataclasses import replace

import pytest

from hitchcock import Problem, Result, Status, VerificationError
from hitchcock_worker import solve
from hitchcock_worker.solving.network import cuts
from tests.support.networks import example, lane, random_network


def numbers_in(data, path=()):
    """The path to each number of a plain result."""
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield from numbers_in(data[key], (*path, key))
    elif type(data) is int:
        yield path


def rejected(result, problem, cause=None):
    with pytest.raises(VerificationError, match=cause):
        result.verify(problem)


def test_every_figure_of_a_plan_or_bottleneck_is_checked():
    # Another set of prices may prove the same bound, so prices have tests of their own.
    free = {"ifail", "iterations", "prices", "throughput_prices", "cycle", "version"}
    tried = 0
    for seed in range(1, 25):
        problem = Problem.from_network(*random_network(seed, 7))
        data = solve(problem).to_dict()
        Result.from_dict(data).verify(problem)
        for *parents, key in numbers_in({k: v for k, v in data.items() if k not in free}):
            holder = data
            for parent in parents:
                holder = holder[parent]
            if seed % 5:
                holder[key] += 1
                rejected(Result.from_dict(data), problem)
                holder[key] -= 1
                tried += 1
    assert tried > 200


@pytest.fixture
def solved():
    problem = Problem.from_network(*example())
    return problem, solve(problem)


@pytest.mark.parametrize("place", ["Hull", "Bristol", "Derby", "Leeds", "York"])
@pytest.mark.parametrize("step", [-1, 1])
def test_a_changed_price_is_rejected(solved, place, step):
    problem, result = solved
    rejected(replace(result, prices={**result.prices, place: result.prices[place] + step}), problem)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"throughput_prices": {}}, "better than its prices"),
        ({"throughput_prices": {"Derby": 1}}, "charges for more throughput"),
        ({"throughput_prices": {"Derby": -2, "York": -1}}, "York has no throughput"),
        ({"prices": {}}, "one price for each place"),
        ({"bound": None}, "prove a bound of 1005"),
        ({"unmet_demand": {}}, "unmet_demand differs"),
        ({"shipments": ()}, "under its minimum"),
        ({"total_cost": None}, "a plan but no total cost"),
        ({"status": Status.UNBOUNDED}, "cannot come with a plan"),
        ({"maximize": True}, "one maximises"),
        ({"supplied": {"Hull": 70.0, "Bristol": 40}}, "not an exact number"),
        ({"supplied": {"Hull": 10**30}}, "out of range"),
    ],
)
def test_a_false_claim_is_rejected(solved, changes, cause):
    problem, result = solved
    rejected(replace(result, **changes), problem, cause)


@pytest.mark.parametrize(
    ("table", "row", "changes", "cause"),
    [
        (0, 0, {"min_supply": 71}, "Hull supplies less than it must"),
        (0, 2, {"throughput": 69}, "over its throughput"),
        (0, 2, {"unit_cost": 0.6}, "handling_cost"),
        (0, 4, {"shortage_cost": None}, "York gets less than its demand"),
        (0, 4, {"shortage_cost": 11}, "shortage_cost"),
        (1, 0, {"cost": math.inf}, "is closed"),
        (1, 3, {"carrier": "Air"}, "no lane from Derby to York by Road"),
        (1, 4, {"minimum": 11}, "by Rail is under its minimum"),
        (1, 4, {"minimum": 9}, "prove a bound"),
        (1, 5, {"capacity": 39}, "over its capacity"),
        (1, 5, {"capacity": None}, "better than its prices"),
    ],
)
def test_a_result_does_not_hold_for_another_network(solved, table, row, changes, cause):
    tables = example()
    tables[table][row] |= changes
    rejected(solved[1], Problem.from_network(*tables), cause)


def test_results_and_problems_of_different_kinds_do_not_match(solved):
    network, result = solved
    matrix = Problem([[1]], [1], [1])
    rejected(result, matrix)
    rejected(solve(matrix), network)


def test_a_plan_that_is_only_feasible_is_not_optimal():
    for seed in range(60):
        problem = Problem.from_network(*random_network(seed, 25))
        stopped = solve(problem, maxit=max(1, solve(problem).iterations - 1))
        if stopped.total_cost is not None and stopped.bound not in (None, stopped.total_cost):
            rejected(replace(stopped, status=Status.OPTIMAL), problem, "not proved optimal")
            rejected(replace(stopped, bound=stopped.total_cost), problem, "prove a bound")
            return
    pytest.fail("no solve stopped with a plan")


def test_a_bottleneck_does_not_hold_once_it_is_eased():
    places = [
        {"name": "A", "supply": 9},
        {"name": "H", "throughput": 5},
        {"name": "B", "demand": 6},
    ]
    lanes = [lane("A", "H", 1), lane("H", "B", 1)]
    problem = Problem.from_network(places, lanes)
    result = solve(problem)
    rejected(result, problem.with_changes(capacities={"H": 6}), "can be served")
    rejected(result, Problem.from_network(places, [*lanes, lane("A", "B", 1)]), "can be served")
    rejected(replace(result, bottleneck=None), problem, "names no places")
    for changes in ({"side": "sources"}, {"region": ("B",)}, {"hubs": {}}, {"places": ("A",)}):
        rejected(replace(result, bottleneck=result.bottleneck._replace(**changes)), problem)


def test_a_cycle_must_close_pay_and_come_with_a_plan():
    places = [{"name": "A", "supply": 3}, {"name": "B"}, {"name": "C", "demand": 3}]
    lanes = [lane("A", "B", 1), lane("B", "A", -2), lane("B", "C", 1)]
    problem = Problem.from_network(places, lanes)
    result = solve(problem)
    result.verify(problem)
    out, back = result.cycle.lanes
    for changes, cause in (
        ({"gain": 2}, "another gain"),
        ({"lanes": (back,)}, "does not close"),
        ({"lanes": (out._replace(source="B", destination="C"), back)}, "do not join"),
        ({"lanes": ()}, "names no cycle"),
        ({"plan": ()}, "C gets too little"),
    ):
        rejected(replace(result, cycle=result.cycle._replace(**changes)), problem, cause)
    for changes, cause in (
        ({"capacities": {("A", "B"): 99}}, "has a limit"),
        ({"capacities": {"B": 99}}, "has a limit"),
        ({"costs": {("B", "A"): -1}}, "does not pay"),
        ({"capacities": {("B", "C"): 2}}, "over its capacity"),
    ):
        rejected(result, problem.with_changes(**changes), cause)


def test_a_fault_in_the_workers_sums_does_not_pass(monkeypatch):
    places = [{"name": "A", "supply": 5}, {"name": "B", "demand": 9}]
    problem = Problem.from_network(places, [lane("A", "B", 1)])
    solve(problem).verify(problem)
    honest = cuts.Cut.__init__

    def overstating(cut, *given):
        honest(cut, *given)
        cut.need += 1000

    monkeypatch.setattr(cuts.Cut, "__init__", overstating)
    result = solve(problem)
    assert "B needs 1009" in result.message
    rejected(result, problem, "wrong about the need")


def test_a_mapping_that_was_altered_in_place_is_rejected(solved):
    problem, result = solved
    result.delivered["York"] += 1
    rejected(result, problem)
