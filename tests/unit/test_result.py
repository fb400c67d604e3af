import copy
import json
import pickle
from dataclasses import FrozenInstanceError, asdict, fields, replace
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hitchcock import InputError, NotOptimal, Problem, Result, VerificationError, wire
from hitchcock.core.lazy import held_fields
from hitchcock_worker import solve
from tests.oracle import mixed_case

PROBLEM = Problem([[0.5, 2]], {"Hull": 4}, {"York": 1, "Ely": 2}, allow_unbalanced=True)


def test_a_result_prints_as_a_plan():
    assert str(solve(PROBLEM)).splitlines()[1:] == [
        "Total cost: 4.5",
        "  1 from Hull to York at 0.5",
        "  2 from Hull to Ely at 2.0",
        "Unused: 1 at Hull",
    ]


def test_to_dict_and_to_frame():
    result = solve(PROBLEM)
    fields = result.to_dict()
    assert (fields["status"], fields["ifail"], fields["total_cost"]) == ("OPTIMAL", 0, "4.5")
    first = {"source": "Hull", "destination": "York", "quantity": 1}
    assert fields["shipments"][0] == first | {"unit_cost": "0.5"}
    assert result.to_frame().iloc[0].to_dict() == first | {"unit_cost": Decimal("0.5")}


def test_raise_for_status():
    solve(PROBLEM).raise_for_status()
    with pytest.raises(NotOptimal, match="Status 3: maxit is 0") as caught:
        solve(PROBLEM, maxit=0).raise_for_status()
    assert pickle.loads(pickle.dumps(caught.value)).ifail == 3


@given(st.integers(0, 2**32))
def test_a_route_pays_just_beyond_its_discount_and_not_before(seed):
    rng = np.random.default_rng(seed)
    case = replace(mixed_case(rng, *rng.integers(2, 6, 2)), named=False, cost_decimals=0)
    result = solve(case.problem())
    carried = {shipment[:2]: shipment.quantity for shipment in result.shipments}
    routes = list(map(tuple, np.argwhere(case.is_open)))
    for route in routes[:6] if result.ifail == 0 else ():

        def pays(discount, route=route):
            costs = case.costs.copy()
            step = discount if case.maximize else -discount
            costs[route] += step
            same_plan = result.total_cost + step * carried.get(route, 0)
            return solve(replace(case, costs=costs).problem()).total_cost != same_plan

        needed = result.discount_needed(case.problem(), *route)
        assert not pays(10**9) if needed is None else pays(needed + 1) and not pays(needed)


def test_a_discount_needs_an_open_route_and_an_optimal_plan():
    problem = Problem([[1, None], [1, 1]], [1, 1], [1, 1])
    with pytest.raises(InputError, match="is closed"):
        solve(problem).discount_needed(problem, 0, 1)
    with pytest.raises(InputError, match="no destination 'Rye'"):
        solve(problem).discount_needed(problem, 0, "Rye")
    with pytest.raises(InputError, match="Only an optimal plan"):
        solve(problem, maxit=0).discount_needed(problem, 1, 0)


def test_a_solved_result_behaves_as_one_that_was_written_out():
    written = Result(**{each.name: getattr(solve(PROBLEM), each.name) for each in fields(Result)})
    for twin in (
        solve(PROBLEM),
        replace(solve(PROBLEM)),
        copy.deepcopy(solve(PROBLEM)),
        pickle.loads(pickle.dumps(solve(PROBLEM))),
        Result(**vars(solve(PROBLEM))),
        Result.from_dict(json.loads(json.dumps(solve(PROBLEM).to_dict()))),
    ):
        assert (repr(twin), str(twin)) == (repr(written), str(written))
        assert twin == written
        assert twin.shipments is twin.shipments
        twin.verify(PROBLEM)
    assert asdict(solve(PROBLEM))["unused_supply"] == {"Hull": 1}
    with pytest.raises(FrozenInstanceError):
        solve(PROBLEM).shipments = ()


def test_shipments_are_not_made_to_verify_print_or_send_a_result():
    result = wire.decode_result(wire.encode_result(solve(PROBLEM)))
    result.verify(PROBLEM)
    assert repr(result) and str(result) and result._repr_html_() and wire.encode_result(result)
    solve(PROBLEM, start_from=result)
    assert not held_fields(result).keys() & {"shipments", "source_prices", "destination_prices"}


def test_a_result_that_was_altered_in_place_does_not_verify():
    result = solve(PROBLEM)
    result.unused_supply["Hull"] = 2
    with pytest.raises(VerificationError, match="left over"):
        result.verify(PROBLEM)


def test_a_result_verifies_by_name_against_the_problem_in_another_order():
    turned = Problem([[2, 2]], {"Hull": 2}, {"Ely": 1, "York": 1})
    solve(Problem([[2, 2]], {"Hull": 2}, {"York": 1, "Ely": 1})).verify(turned)


@pytest.mark.parametrize("data", [None, {}, {"status": "OPTIMAL"}, "text"])
def test_from_dict_refuses_what_is_no_result(data):
    with pytest.raises(InputError, match="not a result"):
        Result.from_dict(data)


def test_a_frame_of_floats():
    frame = solve(PROBLEM).to_frame(floats=True)
    assert list(frame.dtypes[["quantity", "unit_cost"]]) == [np.float64] * 2
    assert (frame.quantity * frame.unit_cost).sum() == 4.5


def test_changes_come_largest_first_and_tell_carriers_apart():
    changes = solve(PROBLEM.with_changes(demand={"York": 0.5, "Ely": 0})).changes_from(
        solve(PROBLEM)
    )
    assert changes == [("Hull", "Ely", 2, 0), ("Hull", "York", 1, 0.5)]
    lanes = {"source": ["a", "a"], "destination": ["b", "b"], "cost": [1, 2], "carrier": ["x", "y"]}
    network = Problem.from_network([{"name": "a", "supply": 1}, {"name": "b", "demand": 1}], lanes)
    changes = solve(network.with_changes(costs={("a", "b", "x"): 3})).changes_from(solve(network))
    assert [(route.carrier, route.change) for route in changes] == [("y", 1), ("x", -1)]


def test_a_notebook_shows_short_tables_in_which_names_stay_text():
    name = "<img src=x>"
    places = [{"name": name, "supply": 1, "x": 0, "y": 0}]
    towns = [{"name": "b", "demand": 1, "x": 3, "y": 4}]
    problems = [
        Problem([[5] * 300], {name: 300}, [1] * 300),
        Problem.from_lanes([(name, j, 5) for j in range(300)], {name: 300}, [1] * 300),
        Problem.from_locations(places, towns, metric="euclidean"),
        Problem.from_network(
            [{"name": name, "supply": 1}, {"name": "b", "demand": 1}],
            [{"source": name, "destination": "b", "cost": 5}],
        ),
    ]
    for shown in (*problems, *map(solve, problems)):
        html = shown._repr_html_()
        assert "<td>&lt;img src=x&gt;</td>" in html and "<td>5" in html
        assert name not in html and len(html) < 3000
    assert "and 290 more destinations" in problems[0]._repr_html_()
    assert "its supply is empty" in Problem([], [], [])._repr_html_()
