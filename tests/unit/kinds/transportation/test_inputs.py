"""Data as people have it. The example costs 480, or 490 with 30 the most on any route."""

from collections import namedtuple
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hitchcock import InputError, Problem, wire
from hitchcock_worker import solve

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

COSTS = [[4, 6, 9], [5, 3, 7]]
SUPPLY, DEMAND = {"Hull": 60, "Bristol": 40}, {"Leeds": 30, "York": 50, "Derby": 20}
TABLE = pd.DataFrame(COSTS, index=list(SUPPLY), columns=list(DEMAND))
LANES = [(source, town, int(TABLE.loc[source, town])) for source in SUPPLY for town in DEMAND]
PAIRS = {(source, town): cost for source, town, cost in LANES}
RECORDS = [{"cost": cost, "to": town, "from": source} for source, town, cost in LANES]
WIDE = TABLE.iloc[::-1, ::-1].reset_index(names="plant")
OPEN = [(*lane, None) for lane in LANES]


def same(problem):
    assert sorted(problem.lanes()) == sorted(OPEN)
    assert dict(zip(problem.sources, problem.supply, strict=True)) == SUPPLY
    assert dict(zip(problem.destinations, problem.demand, strict=True)) == DEMAND


def lanes_headed(*headings):
    rows = [(*lane, 30)[: len(headings)] for lane in LANES]
    return Problem.from_lanes(pd.DataFrame(rows, columns=headings), SUPPLY, DEMAND)


LANE_FORMS = {
    "dict of dicts": TABLE.iloc[::-1, ::-1].to_dict("index"),
    "dict of Series": {source: TABLE.loc[source][::-1] for source in SUPPLY},
    "pairs": dict(reversed(PAIRS.items())),
    "stacked": TABLE.stack(),
    "records": RECORDS,
    "long pandas": pd.DataFrame(RECORDS).convert_dtypes(),
    "long polars": pl.DataFrame(RECORDS),
    "lazy polars": pl.LazyFrame(RECORDS),
    "long Arrow": pa.Table.from_pylist(RECORDS),
    "dict of columns": pl.DataFrame(RECORDS).to_dict(as_series=False),
    "two sources' words": pd.DataFrame(LANES, columns=["Supplier", "Plant", "Rate"]),
    "other headings": pd.DataFrame(LANES, columns=["Plant", "Customer", "Unit cost"]),
}
TABLE_FORMS = {
    "dict of lists": {"Bristol": COSTS[1], "Hull": COSTS[0]},
    "Series in differing orders": [TABLE.loc["Hull"], TABLE.loc["Bristol"][::-1]],
    "Series by their names": [TABLE.loc["Bristol"][::-1], TABLE.loc["Hull"]],
    "named tuples": list(TABLE.iloc[:, ::-1].itertuples(index=False)),
    "rows as dicts": TABLE.iloc[:, ::-1].to_dict("records"),
    "wide records": WIDE.to_dict("records"),
    "wide pandas": WIDE,
    "wide polars": pl.DataFrame(WIDE.to_dict("list")),
    "wide Arrow": pa.table(WIDE.to_dict("list")),
    "bare polars": pl.DataFrame(np.array(COSTS)),
    "nullable": TABLE.astype({"Leeds": "Int64", "York": "Float32", "Derby": "int64[pyarrow]"}),
}


@pytest.mark.parametrize("form", LANE_FORMS | TABLE_FORMS)
def test_costs_in_every_form(form):
    same(Problem((LANE_FORMS | TABLE_FORMS)[form], SUPPLY, DEMAND))


@pytest.mark.parametrize("form", LANE_FORMS)
def test_lanes_in_every_form(form):
    same(Problem.from_lanes(LANE_FORMS[form], SUPPLY, DEMAND))


def test_lanes_may_be_indexed_by_their_ends():
    same(Problem.from_lanes(pd.DataFrame(RECORDS).set_index(["to", "from"]), SUPPLY, DEMAND))


def test_keys_that_are_numbers_pick_their_rows_or_are_asked_about():
    quantities = [60, 40], [30, 50, 20]
    for first in (0, 1):
        pairs = {(i + first, j + first): COSTS[i][j] for i in (0, 1) for j in (0, 1, 2)}
        assert solve(Problem(pairs, *quantities)).total_cost == 480
    assert solve(Problem({1: COSTS[1], 0: COSTS[0]}, *quantities)).total_cost == 480
    with pytest.raises(InputError, match="so the supply must too"):
        Problem(dict(reversed(pairs.items())), *quantities)


def test_named_tuples_go_by_their_fields():
    lane = namedtuple("Lane", "rate origin customer")
    same(Problem.from_lanes([lane(c, s, d) for s, d, c in LANES], SUPPLY, DEMAND))


def test_labelled_rows_are_aligned_even_where_nothing_else_has_names():
    rows = [TABLE.loc["Hull"], TABLE.loc["Bristol"][::-1]]
    assert solve(Problem(rows, [60, 40], [30, 50, 20])).total_cost == 480


@pytest.mark.parametrize(
    "supply",
    [
        [("Bristol", 40), ("Hull", 60)],
        {"Bristol": 40, "Hull": 60}.items(),
        [{"name": "Bristol", "supply": 40}, {"name": "Hull", "supply": 60}],
        pd.DataFrame({"tonnes": [40, 60], "site": ["Bristol", "Hull"]}),
        pl.DataFrame({"a": ["Bristol", "Hull"], "b": [40, 60]}),
        pa.table({"plant": ["Bristol", "Hull"], "capacity": [40, 60]}),
        np.array([["Bristol", 40], ["Hull", 60]], object),
        np.array([[60], [40]]),
        [[60], [40]],
        pl.Series([60, 40]),
        pa.array([60, 40]),
        pd.Series({"Bristol": 40, "Hull": 60}, dtype="Float64"),
        [Fraction(120, 2), Decimal(40)],
    ],
)
def test_quantities_in_every_form(supply):
    same(Problem(TABLE, supply, DEMAND))


def test_a_table_of_quantities_says_what_it_left_out_or_asks():
    table = pd.DataFrame({"id": [1, 0], "staff": [9, 9], "supply": [40, 60]})
    with pytest.warns(UserWarning, match="'staff' went unused"):
        assert Problem(COSTS, table, DEMAND).supply == (60, 40)
    with pytest.raises(InputError, match="Head its column Supply"):
        Problem(COSTS, pd.DataFrame({"a": [1, 0], "b": [40, 60]}), DEMAND)
    with pytest.raises(InputError, match="one number for each source"):
        Problem(COSTS, [(60, 1), (40, 2)], DEMAND)


@pytest.mark.parametrize("heading", ["capacities", "Max flow", "cap", "Limit (t)"])
def test_a_capacity_is_known_by_its_heading(heading):
    assert solve(lanes_headed("source", "destination", "cost", heading)).total_cost == 490


@pytest.mark.parametrize(
    "headings",
    [
        ("from", "to", "rate", "km"),
        ("from", "to", "rate", "transit_days"),
        ("a", "b", "c", "lane id"),
        ("source", "destination", "cost", "xyz"),
    ],
)
def test_another_column_is_mentioned_and_limits_nothing(headings):
    with pytest.warns(UserWarning, match=f"'{headings[3]}' went unused") as caught:
        same(lanes_headed(*headings))
    assert caught[0].filename == __file__


def test_an_unknown_fourth_heading_is_the_capacity_with_a_warning():
    with pytest.warns(UserWarning, match="'xyz', was taken as their capacity"):
        assert solve(lanes_headed("from", "to", "rate", "xyz")).total_cost == 490
    assert solve(lanes_headed(0, 1, 2, 3)).total_cost == 490


def test_a_rate_goes_before_a_distance_wherever_it_stands():
    frame = pd.DataFrame([(d, s, 99, c) for s, d, c in LANES], columns=["to", "from", "km", "rate"])
    with pytest.warns(UserWarning, match="'km' went unused"):
        same(Problem.from_lanes(frame, SUPPLY, DEMAND))


@pytest.mark.parametrize(
    ("headings", "message"),
    [
        (("from", "to", "rate", "price"), "'rate' and 'price' could each be the cost"),
        (("from", "to", "rate per km", "km"), "not the cost of a whole lane"),
        (("from", "to", "usd_per_ton", "km"), "'km' and 'usd_per_ton' could each be the cost"),
        (("from", "to", "rate", "minimum"), "Use Problem.from_network"),
    ],
)
def test_lanes_that_could_be_misread_are_refused(headings, message):
    with pytest.raises(InputError, match=message):
        lanes_headed(*headings)


@pytest.mark.parametrize(
    ("costs", "supply", "message"),
    [
        (TABLE.to_dict(), SUPPLY, "go by destination first"),
        (TABLE.to_dict("list"), [60, 40], "go by destination first"),
        (PAIRS | {("Hull", "Yrok"): 1}, SUPPLY, "unknown destination 'Yrok'"),
        (dict(list(PAIRS.items())[1:]), [60, 40], "so the supply must too"),
        ([TABLE.loc["Hull"], COSTS[1]], SUPPLY, "Label every row, or none"),
        ([*RECORDS[1:], {"from": "Hull", "to": "Leeds"}], SUPPLY, "Lane 5 has no 'cost'"),
        (pd.concat([TABLE.stack()] * 2), SUPPLY, "listed twice"),
        ([[1, 2, 3], [1, 2, 3]], pd.Series([1, None], dtype="Int64"), "source 1 is None"),
    ],
)
def test_costs_that_could_be_misread_are_refused(costs, supply, message):
    with pytest.raises(InputError, match=message):
        Problem(costs, supply, DEMAND)


@pytest.mark.parametrize(
    "costs",
    [
        {"Hull": {"Leeds": 4, "York": 6}, "Bristol": {"Leeds": 5, "York": 3, "Derby": 7}},
        PAIRS | {("Hull", "Derby"): None},
        TABLE.astype("Int64").mask(TABLE == 9),
        pl.DataFrame({"Leeds": [4, 5], "York": [6.0, 3.0], "Derby": [None, 7]}),
        np.ma.masked_equal(COSTS, 9),
        list(np.ma.masked_equal(COSTS, 9)),
        [[4.0, 6.0, None], [5, 3, 7]],
    ],
)
def test_a_missing_cost_closes_its_route(costs):
    assert list(Problem(costs, SUPPLY, DEMAND).lanes()) == OPEN[:2] + OPEN[3:]


@pytest.mark.parametrize("costs", [COSTS, PAIRS, dict(list(PAIRS.items())[:-1])])
@pytest.mark.parametrize(
    "limits",
    [
        {("Bristol", "York"): 15},
        {"Bristol": {"York": 15}},
        [{"from": "Bristol", "to": "York", "capacity": 15}],
    ],
)
def test_capacities_by_route(costs, limits):
    lanes = Problem(costs, SUPPLY, DEMAND, capacities=limits).lanes()
    assert [lane for lane in lanes if lane[3] is not None] == [("Bristol", "York", 3, 15)]


def test_masked_lanes_are_closed_or_unlimited():
    rows = np.ma.masked_equal([[0, 0, 4, -1], [0, 1, -1, 5], [0, 2, 6, 7]], -1)
    for lanes in (rows, list(rows)):
        problem = Problem.from_lanes(lanes, [1], [1, 0, 0])
        assert list(problem.lanes()) == [(0, 0, 4, None), (0, 2, 6, 7)]


def test_the_advice_for_a_gap_in_a_frame_works():
    frame = pd.DataFrame([[4, 6, None], [5, 3, 7]])
    with pytest.raises(InputError, match=r"\.fillna\(float\('inf'\)\)$") as caught:
        Problem(frame, SUPPLY, DEMAND)
    assert "None" not in str(caught.value)
    assert solve(Problem(frame.fillna(float("inf")), SUPPLY, DEMAND)).total_cost == 500


@pytest.mark.parametrize(
    ("value", "meant"),
    [
        (90 * 1.4 / 1000, "0.126"),
        (0.1 + 0.2, "0.3"),
        (float(np.full(1000, 0.1).cumsum()[-1]), "100"),
        (1.1e-7 * 3, "0.00000033"),
        (1234567.89 + 2e-10, "1234567.89"),
    ],
)
def test_float_noise_is_forgiven(value, meant):
    for beside in (1.0, Decimal(1)):
        problem = Problem([[value, beside]], [value], [beside, value])
        assert (next(problem.lanes())[2], *problem.supply) == (Decimal(meant),) * 2


def test_endless_fractions_are_rounded_with_a_warning_and_keep_their_total():
    third = Fraction(1, 3)
    with pytest.warns(UserWarning, match="is 1/3, which no decimal holds"):
        problem = Problem([[third]] * 3, [third] * 3, [1], capacities=third)
    assert solve(problem).total_cost == Decimal("0.333333333")


def test_rounding_may_not_wipe_out_a_quantity():
    weights, costs = np.full(300, 1 / 300), np.ones((300, 300))
    with pytest.raises(InputError, match=r"would round to 0.*cost_decimals=N.*normalize=True"):
        Problem(costs, weights, weights, decimals=2)
    with pytest.raises(InputError, match="whose share decimals=2 would round to 0"):
        Problem(costs, weights, weights, decimals=2, normalize=True)
    with pytest.raises(InputError, match=r"capacity from source 0 .* would round to 0"):
        Problem([[1]], [1], [1], capacities=0.4, decimals=0)
    with pytest.raises(InputError, match="would round to 0"):
        Problem.from_network([{"name": "a", "demand": 0.001}], [], decimals=2)
    with pytest.warns(UserWarning, match="every cost is 0"):
        Problem([[0.001, 0.002]], [2], [1, 1], cost_decimals=2)
    assert Problem([[1, 1]], [1], [1, 0.3 - 0.1 - 0.2], decimals=2).demand == (1, 0)


def test_float_distances_and_weights_work_in_one_step():
    points = np.arange(300) * 2**0.5
    costs, weights = np.abs(points[:, None] - points - 0.25), np.full(300, 1 / 300)
    with pytest.raises(InputError, match="Pass cost_decimals=N"):
        Problem(costs, weights, weights)
    with pytest.raises(InputError, match="or normalize=True"):
        Problem(costs, weights, weights, cost_decimals=6)
    problem = Problem(costs, weights, weights, cost_decimals=6, normalize=True)
    assert solve(problem).total_cost == Decimal("0.25")
    plain = {"costs": [[0.126, 1]], "supply": [7], "demand": [1, 3], "cost_decimals": 2}
    assert solve(wire.problem_from_map(plain | {"normalize": True})).total_cost == Decimal("0.7825")


@given(st.lists(st.floats(0, 1e300) | st.floats(0, 1), min_size=1, max_size=30).filter(any))
def test_shares_add_up_to_one_and_lose_no_place(weights):
    shares = Problem([[1] * len(weights)], [5], weights, normalize=True).demand
    total = sum(map(Fraction, weights))
    assert sum(shares) == 1
    for share, weight in zip(shares, weights, strict=True):
        assert bool(share) == bool(weight)
        assert abs(Fraction(share) - Fraction(weight) / total) <= Fraction(len(weights), 10**9)


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ([1, -1], "cannot be negative"),
        ([0, 0], "some demand above zero"),
        ([1, "x"], "not a number"),
    ],
)
def test_weights_must_be_weights(demand, message):
    with pytest.raises(InputError, match=message):
        Problem([[1, 1]], [1], demand, normalize=True)


def test_other_quantities_are_read_as_the_first_were():
    rounded = Problem([[1, 2]], [1], [0.5, 0.5], decimals=2)
    weighted = Problem([[1, 2]], [1], [1, 1], normalize=True)
    for problem in (rounded, wire.decode_parts(*wire.encode_parts(rounded))):
        thirds = problem.with_quantities(demand=[1 / 3, 2 / 3])
        assert thirds.demand == (Decimal("0.33"), Decimal("0.67"))
    assert weighted.with_quantities(demand=[10, 30]).demand == (0.25, 0.75)
