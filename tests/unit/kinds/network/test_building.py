"""Networks from users' tables, and what is refused."""

import math
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from hitchcock import InputError, Problem
from hitchcock.wire import encode_problem
from hitchcock_worker import solve
from tests.support.networks import example, lane


def as_columns(rows):
    headings = dict.fromkeys(heading for row in rows for heading in row)
    return {heading: [row.get(heading) for row in rows] for heading in headings}


def polars_frame(rows):
    return pytest.importorskip("polars").DataFrame(as_columns(rows), strict=False)


FORMS = {
    "an iterator": iter,
    "columns": as_columns,
    "pandas": pd.DataFrame,
    "nullable pandas": lambda rows: pd.DataFrame(rows).convert_dtypes(),
    "pandas with names as its index": lambda rows: pd.DataFrame(rows).set_index(
        "name" if "name" in rows[0] else ["source", "destination"]
    ),
    "polars": polars_frame,
    "blank text": lambda rows: pd.DataFrame(rows).astype(object).fillna(""),
    "headings as typed": lambda rows: [
        {f" {key.replace('_', ' ').title()}": cell for key, cell in row.items()} for row in rows
    ],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_table_gives_the_same_problem(form):
    problem = Problem.from_network(*map(FORMS[form], example()))
    assert encode_problem(problem) == encode_problem(Problem.from_network(*example()))


def test_a_network_describes_itself_by_its_sources_and_destinations():
    problem = Problem.from_network(*example())
    assert problem.places == ("Hull", "Bristol", "Derby", "Leeds", "York")
    assert (problem.sources, problem.supply) == (("Hull", "Bristol"), (100, 40))
    assert (problem.destinations, problem.demand) == (("Leeds", "York"), (50, 70))
    assert (problem.shape, problem.maximize, problem.allow_unbalanced) == ((2, 2), False, True)
    assert list(problem.lanes())[-2:] == [("Derby", "York", 5, None), ("Hull", "Leeds", 7, 40)]
    assert repr(problem) == "<Problem: a network of 5 places and 6 lanes>"
    assert encode_problem(pickle.loads(pickle.dumps(problem))) == encode_problem(problem)


@pytest.mark.parametrize(
    ("table", "row", "changes", "message"),
    [
        (0, 1, {"name": "Hull"}, r"places, row 1 .*column name: .*'Hull' is used twice .*row 0"),
        (0, 1, {"name": " "}, r"row 1 .*column name: the place has no name"),
        (0, 0, {"supply": -1}, r"row 0 .*column supply: the supply of Hull is -1, but it cannot"),
        (0, 0, {"supply": "lots"}, r"row 0 .*column supply: the supply is 'lots', not a number"),
        (0, 0, {"supply": True}, r"column supply: the supply is True, not a number"),
        (0, 0, {"min_supply": 101}, r"column min_supply: .* 101, above its supply of 100"),
        (0, 3, {"max_demand": 49}, r"row 3 .*column max_demand: .* below its demand of 50"),
        (0, 3, {"max_demand": 0}, r"row 3 .*column max_demand: .* below its demand"),
        (0, 3, {"demand": math.inf}, r"row 3 .*column demand: .* not a finite number"),
        (0, 4, {"shortage_cost": -1}, r"row 4 .*column shortage_cost: .* cannot be negative"),
        (0, 4, {"shortage_cost": 10**16}, r"row 4 .*column shortage_cost: .* past the limit"),
        (0, 1, {"latitude": 151.2}, r"row 1 .*column latitude: .* not the longitude"),
        (0, 1, {"latitude": None}, r"row 1 .*Bristol has a longitude but no latitude"),
        (0, 1, {"latitude": "51N"}, r"row 1 .*column latitude: .* not a number"),
        (0, 0, {"supply": 10**18}, r"The total supply is 1000000000000000040, past the limit"),
        (1, 2, {"destination": "Leds"}, r"lanes, row 2 .*column destination: 'Leds' is not among"),
        (1, 2, {"source": None}, r"lanes, row 2 .*column source: the lane has no source"),
        (1, 2, {"source": ["Hull"]}, r"lanes, row 2 .*column source: .* is not among"),
        (1, 2, {"cost": None}, r"row 2 .*column cost: the cost is empty"),
        (1, 2, {"cost": 1 / 3}, r"row 2 .*column cost: .* more than 9 decimal places"),
        (1, 5, {"minimum": 41}, r"row 5 .*column minimum: .* 41, above its capacity of 40"),
        (1, 5, {"capacity": -1}, r"row 5 .*column capacity: .* cannot be negative"),
        (1, 4, {"cost": math.inf}, r"row 4 .*column minimum: .* but the lane is closed"),
        (1, 1, {"source": "Hull"}, r"row 1 .* listed twice .*row 0 .*Give each a carrier"),
        (1, 4, {"carrier": "Road"}, r"row 4 .* by Road is listed twice .*row 3"),
    ],
)
def test_a_fault_gets_its_row_and_column(table, row, changes, message):
    tables = example()
    tables[table][row] |= changes
    with pytest.raises(InputError, match=message):
        Problem.from_network(*tables)


def test_faults_are_listed_together_and_cut_short():
    places, lanes = example()
    lanes += [lane("Hull", f"Town {number}", 1) for number in range(10)]
    lanes.append(lane("Hull", "York", 1, minimum=2, capacity=1))
    with pytest.raises(InputError) as caught:
        Problem.from_network(places, lanes)
    lines = str(caught.value).splitlines()
    assert len(lines) == 5
    assert lines[3] == "The same goes for 7 more rows."
    assert lines[4].startswith("The lanes, row 16 (from 0), column minimum: the minimum from Hull")


@pytest.mark.parametrize(
    ("places", "lanes", "message"),
    [
        ([], [], "no places"),
        ([{"supply": 1}], [], "found no name"),
        ([{"name": "A"}], [{"source": "A", "destination": "A"}], "found no cost"),
        ([{"name": "A", "supply": 1, "Supply": 2}], [], "could each be the supply"),
        (None, [], "The places must be"),
        (["A"], [], "must be"),
    ],
)
def test_a_table_of_the_wrong_shape_is_refused(places, lanes, message):
    with pytest.raises(InputError, match=message):
        Problem.from_network(places, lanes)


@pytest.mark.parametrize(
    ("table", "heading"),
    [(1, "capactiy"), (1, "minimun"), (0, "througput"), (0, "capacity"), (0, "max_cost")],
)
def test_a_limit_under_another_heading_is_never_dropped(table, heading):
    tables = [{"name": "A"}], [lane("A", "A", 1)]
    tables[table][0][heading] = 5
    with pytest.raises(InputError, match=heading):
        Problem.from_network(*tables)


def test_lanes_may_have_the_usual_headings():
    places = [{"place": "A", "supply": 9}, {"place": "B", "max_demand": 9}]
    lanes = [{"From": "A", "To": "B", "Rate": 2, "Min": 3, "capacities": 4}]
    assert solve(Problem.from_network(places, lanes)).total_cost == 6
    assert solve(Problem.from_network(places, lanes, maximize=True)).total_cost == 8


def test_an_unused_column_is_mentioned():
    with pytest.warns(UserWarning, match="'km'"):
        Problem.from_network([{"name": "A"}], [lane("A", "A", 1, km=5)])


def test_numbers_name_places_in_any_type():
    places = pd.DataFrame({"name": [1, 2], "supply": [5, None], "demand": [None, 5]})
    result = solve(Problem.from_network(places, [lane(np.float64(1), "2", np.float32(0.1))]))
    assert result.shipments == ((1, 2, 5, Decimal("0.1")),)


def test_large_whole_numbers_beside_empty_cells_stay_exact():
    amount = 10**17 + 1
    places = [{"name": "A", "supply": amount}, {"name": "B", "demand": amount}]
    assert solve(Problem.from_network(places, [lane("A", "B", 3)])).total_cost == 3 * amount


def test_costs_can_be_rounded_alone_and_changes_are_rounded_alike():
    places = [{"name": "A", "supply": 9, "unit_cost": 1 / 3}, {"name": "B", "demand": 0.125}]
    problem = Problem.from_network(places, [lane("A", "B", 2**0.5)], cost_decimals=1)
    assert solve(problem).total_cost == Decimal("1.7") / 8
    assert solve(problem.with_changes(costs={("A", "B"): 2 / 3})).total_cost == Decimal("0.125")
    rounded = Problem.from_network(places, [lane("A", "B", 2**0.5)], decimals=2)
    assert rounded.demand == (Decimal("0.13"),)
    assert rounded.with_quantities(demand=[1 / 3]).demand == (Decimal("0.33"),)


def test_rounding_may_not_wipe_out_a_quantity():
    with pytest.raises(InputError, match=r"row 0 .*column demand"):
        Problem.from_network([{"name": "A", "demand": 0.001}], [], decimals=2)
