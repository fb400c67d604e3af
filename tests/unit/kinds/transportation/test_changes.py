import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hitchcock import InputError, Problem, VerificationError, wire
from hitchcock.kinds.base import Change
from hitchcock.problem import apply_change, model_of
from hitchcock_worker import solve

BASE = Problem(
    [[4, 6, 9], [5, 3, 7]], {"Hull": 60, "Bristol": 40}, {"Leeds": 30, "York": 50, "Derby": 20}
)
QUANTITIES = st.sampled_from([0, 1, 2, 5, 200, 10**6, Decimal("0.5"), Decimal("2.125")])
COSTS = st.sampled_from([None, 0, 3, -7, 127, 40_000, Decimal("1.5"), Decimal("0.0001")])
ROUTES = st.tuples(st.integers(0, 2), st.integers(0, 3))
CHANGES = st.fixed_dictionaries(
    {},
    optional={
        "supply": st.dictionaries(st.integers(0, 2), QUANTITIES, max_size=2),
        "demand": st.dictionaries(st.integers(0, 3), QUANTITIES, max_size=2),
        "costs": st.dictionaries(ROUTES, COSTS, max_size=4),
        "capacities": st.dictionaries(ROUTES, st.none() | QUANTITIES, max_size=4),
    },
)
FIRST_ROUTES = st.dictionaries(
    ROUTES, st.tuples(st.integers(0, 9), st.none() | st.integers(0, 5)), min_size=1
)


def written_out(figures):
    costs, capacities = (
        [[figures[name].get((i, j)) for j in range(4)] for i in range(3)]
        for name in ("costs", "capacities")
    )
    quantities = (list(figures[name].values()) for name in ("supply", "demand"))
    return Problem(costs, *quantities, capacities=capacities, allow_unbalanced=True)


def base_of(kind, routes):
    supply, demand = [3, 4, 5], [1, 2, 3, 4]
    if kind == "locations":
        sources = [{"name": i, "x": i, "y": 2, "supply": q} for i, q in enumerate(supply)]
        towns = [{"name": j, "x": 1, "y": j * j, "demand": q} for j, q in enumerate(demand)]
        return Problem.from_locations(
            sources, towns, metric="euclidean", max_distance=7.05, allow_unbalanced=True
        )
    if kind == "lanes":
        return Problem.from_lanes(routes, supply, demand, allow_unbalanced=True)
    costs, limits = ({route: pair[at] for route, pair in routes.items()} for at in (0, 1))
    quantities = {"supply": dict(enumerate(supply)), "demand": dict(enumerate(demand))}
    return written_out({"costs": costs, "capacities": limits, **quantities})


@pytest.mark.parametrize("kind", ["matrix", "lanes", "locations"])
@pytest.mark.filterwarnings("ignore:The new capacity")
@given(FIRST_ROUTES, st.lists(CHANGES, min_size=1, max_size=3))
def test_changes_give_the_problem_that_writing_it_out_would(kind, routes, steps):
    base = problem = base_of(kind, routes)
    figures = {
        "supply": dict(enumerate(base.supply)),
        "demand": dict(enumerate(base.demand)),
        "costs": {lane[:2]: lane[2] for lane in base.lanes()},
        "capacities": {lane[:2]: lane[3] for lane in base.lanes()},
    }
    before = wire.encode_problem(base)
    for step in steps:
        problem = problem.with_changes(**step)
        for name, changes in step.items():
            figures[name] |= changes
    expected = written_out(figures)
    for twin in (problem, wire.decode_problem(wire.encode_problem(problem))):
        assert list(twin.lanes()) == list(expected.lanes())
        assert (twin.supply, twin.demand) == (expected.supply, expected.demand)
    result = solve(problem, start_from=solve(base))
    result.verify(problem)
    assert result.total_cost == solve(expected).total_cost
    assert wire.encode_problem(base) == before


def test_a_scenario_shares_its_base_and_travels_as_its_changes():
    costs = np.random.default_rng(1).integers(1, 999, (300, 300))
    base = Problem(costs, [2] * 300, [1] * 300, allow_unbalanced=True)
    scenario = base.with_changes(supply={0: 0.5}, costs={(1, 2): None, (3, 4): 0.25})
    scenario = scenario.with_changes(capacities={(3, 4): 0.75})
    assert model_of(scenario).routes.base is model_of(base).routes
    head, table = wire.encode_parts(scenario)
    assert table is wire.encode_parts(base)[1]
    assert len(head) < 2000
    arrived = wire.decode_parts(head, wire.decode_table(table.data))
    assert wire.encode_problem(arrived) == wire.encode_problem(scenario)
    assert wire.encode_problem(pickle.loads(pickle.dumps(scenario))) == wire.encode_problem(arrived)
    assert (3, 4, Decimal("0.75"), Decimal("0.25")) in solve(arrived).shipments


def test_the_plan_of_the_base_does_not_pass_for_a_scenario():
    for costs, cause in [
        ({("Hull", "Leeds"): None}, "is closed"),
        ({("Bristol", "Leeds"): 0}, "better than its prices"),
    ]:
        with pytest.raises(VerificationError, match=cause):
            solve(BASE).verify(BASE.with_changes(costs=costs))


def test_changes_come_in_the_usual_forms_and_are_rounded_as_the_base_was():
    changed = BASE.with_changes(supply=pd.Series({"Bristol": 1}), costs={"Hull": {"Leeds": 2}})
    assert (changed.supply, next(changed.lanes())[2]) == ((60, 1), 2)
    rounded = Problem([[1]], [1], [1], decimals=1, cost_decimals=2)
    changed = rounded.with_changes(supply={0: 1 / 3}, costs={(0, 0): 1 / 3})
    assert (*changed.supply, next(changed.lanes())[2]) == (Decimal("0.3"), Decimal("0.33"))


def test_of_normalized_weights_only_a_zero_can_be_set():
    problem = Problem([[1, 1, 1]], [1], [2, 2, 6], normalize=True)
    assert problem.with_changes(demand={0: 0}).demand == (0, 0.25, 0.75)
    with pytest.raises(InputError, match="Give all the new weights to with_quantities"):
        problem.with_changes(demand={0: 4})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"supply": {"Ely": 1}}, "no source 'Ely', named in the supply"),
        ({"supply": [1, 2]}, "use with_quantities"),
        ({"demand": {"York": None}}, "The demand of York is None"),
        ({"costs": {("Hull", "Ely"): 1}}, "no destination 'Ely', named in the costs"),
        ({"costs": {"Hull": 1}}, r"go by \(source, destination\)"),
        ({"costs": {("Hull", "York"): "x"}}, "from Hull to York is 'x'"),
        ({"costs": {("Hull", "York"): 10**18}}, "past the limit"),
        ({"capacities": 5}, r"mapping from \(source, destination\)"),
    ],
)
def test_a_faulty_change_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        BASE.with_changes(**changes)


def test_a_negative_change_is_an_invalid_problem():
    result = solve(BASE.with_changes(capacities={("Hull", "York"): -1}))
    assert result.message == "The capacity from Hull to York is negative: -1."


def test_new_costs_keep_everything_else():
    limited = BASE.with_changes(capacities={("Hull", "York"): 5})
    table = pd.DataFrame([[1, 2, 3], [4, 5, 6.5]], ["Bristol", "Hull"], ["Derby", "York", "Leeds"])
    for costs in (table, table.stack().to_dict(), table.stack().drop(("Bristol", "York"))):
        problem = apply_change(limited, Change(costs=costs, is_whole=True))
        assert list(problem.lanes())[:2] == [("Hull", "Leeds", 6.5, None), ("Hull", "York", 5, 5)]
        assert (problem.supply, problem.demand) == (BASE.supply, BASE.demand)
