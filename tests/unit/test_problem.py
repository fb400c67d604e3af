import copy
import pickle
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from hitchcock import InputError, Problem
from hitchcock.wire import encode_problem

COSTS, SUPPLY, DEMAND = [[8, 8, 11], [5, 8, 14], [4, 3, 10]], [1, 5, 6], [4, 4, 4]


def costs_of(problem):
    return {(source, destination): cost for source, destination, cost, _ in problem.lanes()}


def held(values, **options):
    return list(costs_of(Problem(values, [1], [1] * len(values[0]), **options)).values())


@pytest.mark.parametrize(
    "convert",
    [
        lambda values: tuple(values),
        lambda values: iter(values),
        lambda values: np.array(values, np.uint8),
        lambda values: np.array(values, np.float32),
        lambda values: np.array(values, np.float16),
        lambda values: np.array(values, ">i4"),
        lambda values: np.asfortranarray(values),
        lambda values: np.array(values, object),
        lambda values: list(np.array(values)),
        lambda values: (pd.DataFrame if np.ndim(values) == 2 else pd.Series)(values),
        lambda values: (pd.DataFrame if np.ndim(values) == 2 else pd.Series)(values, dtype="Int64"),
    ],
)
def test_every_container_gives_the_same_problem(convert):
    problem = Problem(convert(COSTS), convert(SUPPLY), convert(DEMAND))
    assert encode_problem(problem) == encode_problem(Problem(COSTS, SUPPLY, DEMAND))


def test_a_problem_is_immutable_and_shares_nothing_with_its_input():
    costs, supply = np.array(COSTS, np.int8), np.array(SUPPLY)
    problem = Problem(costs, supply, DEMAND)
    costs[0, 0] = supply[0] = 99
    assert (costs_of(problem)[0, 0], problem.supply) == (8, (1, 5, 6))
    with pytest.raises(AttributeError, match="cannot be changed"):
        problem.maximize = True
    for twin in (copy.deepcopy(problem), pickle.loads(pickle.dumps(problem))):
        assert encode_problem(twin) == encode_problem(problem)


@given(st.lists(st.decimals(-99999, 99999, places=9), min_size=1, max_size=6))
def test_floats_are_read_as_the_decimals_that_were_typed(values):
    assert held([[float(value) for value in values]]) == held([values]) == values


@given(st.lists(st.decimals(-999, 999, places=3), min_size=1, max_size=6))
def test_float32_is_read_as_its_shortest_decimal(values):
    singles = np.array([values], np.float32)
    assert held(singles) == held([[*singles[0], 1.5]])[:-1] == values


@pytest.mark.filterwarnings("ignore:Rounded to")
@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=6), st.integers(0, 9))
def test_arrays_round_as_single_decimals_do(values, places):
    decimals = [Decimal(str(value)) for value in values]
    assert held(np.array([values]), decimals=places) == held([decimals], decimals=places)


def test_rounding_takes_halves_away_from_zero():
    expected = [Decimal("2.68"), Decimal("0.13"), Decimal("-1.01"), Decimal("0.33")]
    assert held([[2.675, 0.125, -1.005, 1 / 3]], decimals=2) == expected


def test_numbers_stay_exact_whatever_stands_beside_them():
    with localcontext(prec=3):
        assert held([[2**53 + 1, 2.0]]) == [2**53 + 1, 2]
        assert held([[Fraction(1, 8), Decimal("123456.789")]]) == [0.125, Decimal("123456.789")]
    frame = pd.DataFrame({"x": np.array([0.153], np.float32), "y": [7]})
    assert list(costs_of(Problem(frame, [2], [1, 1])).values()) == [Decimal("0.153"), 7]


@pytest.mark.parametrize("width", [7, 15, 31])
def test_the_largest_value_of_a_type_is_a_cost_like_any_other(width):
    assert held([[2**width - 1, -(2**width)]]) == [2**width - 1, -(2**width)]
    assert held([[2**width - 1, None]]) == [2**width - 1]


@pytest.mark.parametrize("closed", [None, float("inf"), Decimal("Infinity"), np.float32("inf")])
def test_closed_routes(closed):
    assert costs_of(Problem([[1, closed]], [1], [1, 0])) == {(0, 0): 1}


def test_masked_cells_are_closed():
    assert costs_of(Problem(np.ma.masked_equal([[1, 9]], 9), [1], [1, 0])) == {(0, 0): 1}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"costs": [[1, 2], [3]]}, "Row 1 of the costs has 1 values, but row 0 has 2"),
        ({"costs": [1, 2]}, "Row 0 of the costs must be a list"),
        ({"costs": None}, "must be a table"),
        ({"costs": [[1, "2"]]}, "from source 0 to destination 1 is '2', not a number"),
        ({"costs": np.array([["1", "2"]])}, "not a number"),
        ({"costs": [[1, True]]}, "not a number"),
        ({"costs": np.ones((1, 2, 2))}, "not a number"),
        ({"costs": [[1, np.nan]]}, "destination 1 is NaN. To close a route, give its cost as None"),
        ({"costs": [[1, -np.inf]]}, "not a finite number"),
        ({"costs": [[1, 1e32]]}, r"past the limit of 10\^18. To close a route"),
        ({"costs": [[1, 10**5000]]}, r"past the limit of 10\^18"),
        ({"costs": np.array([[1, 2**64 - 1]], np.uint64)}, r"past the limit of 10\^18"),
        ({"costs": [[1, 10**18]]}, "past the limit of 500000000000000000 .* To close a route"),
        ({"costs": [[1e-9, 10**12]]}, "for numbers with 9 decimal places"),
        ({"costs": [[1, 2**0.5]]}, "more than 9 decimal places. Pass cost_decimals=N"),
        ({"costs": [[1, Decimal("1e-999999")]]}, "more than 9 decimal places"),
        ({"costs": np.broadcast_to(1, (10**5, 10**5))}, "past the limit of 2,147,483,647"),
        ({"supply": [None]}, "supply of source 0 is None"),
        ({"supply": 2}, "must be a list"),
        ({"demand": [10**18, 1]}, "total demand is 1000000000000000001, past the limit"),
        ({"capacities": [[1, np.nan]]}, "capacity from source 0 to destination 1 is NaN"),
        ({"destinations": ["York", "York"]}, "'York' is used twice"),
        ({"destinations": ["\ud800", "York"]}, "not valid Unicode"),
        ({"sources": "Hull"}, "names must be a list"),
        ({"decimals": 10}, "from 0 to 9"),
        ({"maximize": "no"}, "True or False"),
    ],
)
def test_what_cannot_be_held_is_refused_with_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"costs": [[1, 2]], "supply": [2], "demand": [1, 1], **arguments})


def test_labels_align_by_name():
    costs = pd.DataFrame([[1, 2], [3, 4]], index=["Hull", "Bath"], columns=["York", "Ely"])
    limits = pd.DataFrame([[9, 8], [7, 6]], index=["Bath", "Hull"], columns=["Ely", "York"])
    supply = pd.Series({"Bath": 7, "Hull": 3})
    problem = Problem(costs, supply, {"Ely": 4, "York": 6}, capacities=limits)
    assert (problem.sources, problem.supply, problem.demand) == (("Hull", "Bath"), (3, 7), (6, 4))
    assert next(problem.lanes()) == ("Hull", "York", 1, 6)
    with pytest.raises(InputError, match="demand lack 'Ely' and include the unknown 'Rye'"):
        Problem(costs, supply, {"Rye": 4, "York": 6})


def test_row_numbers_align_too_when_one_side_was_sorted():
    costs, supply = pd.DataFrame(COSTS), pd.Series(SUPPLY)
    assert Problem(costs, supply[::-1], DEMAND).supply == (1, 5, 6)
    backwards = Problem(costs[::-1], supply, DEMAND)
    assert dict(zip(backwards.sources, backwards.supply, strict=True)) == {0: 1, 1: 5, 2: 6}


@pytest.mark.filterwarnings("ignore:The lanes' fourth column")
def test_lanes_come_as_rows_or_as_a_frame():
    rows = [("Hull", "York", 2.5, None), ("Hull", "Ely", 3, 1)]
    frame = pd.DataFrame(rows, columns=["Source", "Destination", "Cost", "Capacity"])
    for lanes in (rows, frame, frame[frame.columns[::-1]], frame.set_axis(list("abcd"), axis=1)):
        problem = Problem.from_lanes(lanes, {"Hull": 2}, {"York": 1, "Ely": 1})
        assert list(problem.lanes()) == rows


@pytest.mark.parametrize(
    ("lanes", "message"),
    [
        ([("Hull", "York", 1), ("Hull", "York", None)], "from Hull to York is listed twice"),
        ([("Hull", "Yrok", 1)], "unknown destination 'Yrok'"),
        ([("Hull", "York")], r"Lane 0 must be \(source"),
        (pd.DataFrame({"cost": [1], "a": ["Hull"], "b": ["York"]}), "Head its column Source"),
    ],
)
def test_bad_lanes_are_refused_by_name(lanes, message):
    with pytest.raises(InputError, match=message):
        Problem.from_lanes(lanes, {"Hull": 1}, {"York": 1})


def test_the_stored_entries_of_a_sparse_matrix_are_the_open_routes():
    costs = sparse.csr_array(([0, 5], ([0, 1], [1, 0])), (2, 2))
    limits = sparse.csr_array(([3], ([1], [0])), (2, 2))
    problem = Problem(costs, [1, 1], [1, 1], capacities=limits)
    assert list(problem.lanes()) == [(0, 1, 0, None), (1, 0, 5, 3)]
    with pytest.raises(InputError, match="listed twice"):
        Problem(sparse.coo_array(([1, 2], ([0, 0], [0, 0]))), [1], [1])


def test_other_quantities_keep_the_routes():
    problem = Problem.from_lanes([("a", "x", 1, 3), ("a", "y", 2)], {"a": 2}, {"x": 1, "y": 1})
    changed = problem.with_quantities(demand={"y": 0.25, "x": 1.75})
    assert (changed.supply, changed.demand) == ((2,), (1.75, 0.25))
    assert list(changed.lanes()) == list(problem.lanes())
