"""What one more unit is worth, checked by solving again."""

import copy
import math
from decimal import Decimal

import pytest

from hitchcock import InputError, Problem, Status
from hitchcock.kinds.network.sensitivity import binding_limits, marginal_values
from hitchcock.problem import model_of
from hitchcock_worker import solve
from tests.support.networks import example, lane, random_network


def optimal_cases():
    for seed in range(70):
        tables, maximize = random_network(seed, 7), seed % 3 == 0
        problem = Problem.from_network(*tables, maximize=maximize)
        if (result := solve(problem)).status == Status.OPTIMAL:
            yield tables, problem, result


def change(tables, problem, result, table, row, **steps):
    """How the total moves when some cells move. None if there is then no plan."""
    tables = copy.deepcopy(tables)
    for heading, step in steps.items():
        tables[table][row][heading] = tables[table][row].get(heading, 0) + step
    total = solve(Problem.from_network(*tables, maximize=problem.maximize)).total_cost
    return None if total is None else total - result.total_cost


def test_binding_limits_are_worth_what_easing_them_saves():
    kinds = set()
    for case in optimal_cases():
        (places, lanes), problem, result = case
        sign, expected = 1 if problem.maximize else -1, {}
        for at, place in enumerate(places):
            if "throughput" in place:
                key = "hub", place["name"], None, None
                expected[key] = sign * change(*case, 0, at, throughput=1)
        for at, row in enumerate(lanes):
            names = row["source"], row["destination"], row["carrier"]
            if "capacity" in row:
                expected["lane", *names] = sign * change(*case, 1, at, capacity=1)
            if row.get("minimum"):
                expected["minimum", *names] = sign * change(*case, 1, at, minimum=-1)
        found = binding_limits(result, model_of(problem), most=99)
        assert {limit[:4]: limit.value for limit in found} == {
            k: v for k, v in expected.items() if v
        }
        values = sorted((limit.value for limit in found), reverse=True)
        assert [
            limit.value for limit in binding_limits(result, model_of(problem), most=2)
        ] == values[:2]
        kinds |= {limit.kind for limit in found}
    assert kinds == {"lane", "hub", "minimum"}


def test_marginal_values_are_what_one_more_unit_changes():
    for case in optimal_cases():
        (places, _), problem, result = case
        supply, demand = marginal_values(result, model_of(problem))
        for at, place in enumerate(places):
            name = place["name"]
            if name in supply:
                assert supply[name] == change(*case, 0, at, supply=1)
                assert supply[name] == result.source_prices[result.sources.index(name)]
            if name in demand and place.get("max_demand") != place["demand"]:
                assert demand[name] == change(*case, 0, at, demand=1)


def test_a_lane_pays_just_beyond_its_discount():
    discounts = set()
    for (_, lanes), problem, result in optimal_cases():
        for row in [row for row in lanes if row["cost"] != math.inf][:4]:
            key = row["source"], row["destination"], row["carrier"]

            def carried(plan, key=key):
                return sum(s.quantity for s in plan.shipments if (*s[:2], s.carrier) == key)

            def pays(discount, key=key, row=row, problem=problem, result=result):
                cost = row["cost"] + (discount if problem.maximize else -discount)
                again = solve(problem.with_changes(costs={key: cost}))
                return again.status == Status.UNBOUNDED or carried(again) > carried(result)

            discount, half = result.discount_needed(problem, *key), Decimal("0.5")
            discounts.add(discount)
            assert pays(1000 if discount is None else discount + half) == (discount is not None)
            assert not discount or not pays(discount - half)
    assert {None, 0, 1} < discounts


def test_two_full_lanes_in_a_row_are_worth_nothing_alone():
    places = [{"name": "A", "supply": 9}, {"name": "H"}, {"name": "B", "demand": 9}]
    lanes = [lane("A", "H", 1, capacity=4), lane("H", "B", 1, capacity=4), lane("A", "B", 9)]
    problem = Problem.from_network(places, lanes)
    assert binding_limits(solve(problem), model_of(problem)) == []


def test_a_discount_needs_the_carrier_where_there_are_several():
    problem = Problem.from_network(*example())
    result = solve(problem)
    assert result.discount_needed(problem, "Derby", "York", carrier="Rail") == 2
    with pytest.raises(InputError, match=r"go by 'Road' and 'Rail'. Pass carrier"):
        result.discount_needed(problem, "Derby", "York")
    with pytest.raises(InputError, match="No lane from York to Hull is open"):
        result.discount_needed(problem, "York", "Hull")
