"""A change does what it says, and one that can do nothing says so."""

import io

import pytest

from hitchcock import Comparison, InputError, Problem, Status, wire
from hitchcock.files.readers.scenarios import read_scenarios
from hitchcock.files.writers.comparisons import render_comparison
from hitchcock_worker import solve

PLACES = [
    {"name": "Hull", "supply": 100, "min_supply": 15, "max_demand": 0},
    {"name": "Bath", "supply": 100},
    {"name": "Hub"},
    {"name": "York", "demand": 10, "max_demand": 50},
    {"name": "Ely", "demand": 20},
]
LANES = [
    {"source": "Hull", "destination": "York", "cost": 7},
    {"source": "Hull", "destination": "Hub", "cost": 1, "minimum": 2.5},
    {"source": "Bath", "destination": "Hub", "cost": 1},
    {"source": "Bath", "destination": "York", "cost": 1},
    {"source": "Hub", "destination": "Ely", "cost": 5},
    {"source": "Bath", "destination": "Ely", "cost": 2},
    {"source": "Hub", "destination": "York", "cost": 1},
]
NETWORK = Problem.from_network(PLACES, LANES, maximize=True)
MATRIX = Problem(
    [[4, None], [5, 3]], {"Hull": 60, "Ely": 40}, {"York": 30, "Ely": 20}, allow_unbalanced=True
)


def scenario(problem, row):
    notes = []
    sheet = io.StringIO(f"Scenario,Change,Where,Value\nA,{row}\n")
    return read_scenarios(sheet, problem, notes.append)["A"], " ".join(notes)


def places_in_plan(problem):
    result = solve(problem)
    result.verify(problem)
    assert result.status == Status.OPTIMAL
    return {place for shipment in result.shipments for place in shipment[:2]}


@pytest.mark.parametrize("place", ["Hull", "Hub", "York", "Ely"])
@pytest.mark.parametrize("figure", ["supply", "demand", "capacity"])
def test_nothing_goes_to_or_from_a_closed_place(place, figure):
    base = NETWORK.with_changes(places={"Hull": {"min_supply": 5}})
    closed = base.with_changes(places={place: {"open": False}})
    assert place in places_in_plan(base)
    assert place not in places_in_plan(closed)
    from_sheet, _ = scenario(base, f"{figure},{place},closed")
    assert wire.encode_problem(from_sheet) == wire.encode_problem(closed)


def test_a_sheet_says_when_closing_a_place_takes_away_its_demand():
    assert "takes away its demand too" in scenario(NETWORK, "supply,Ely,closed")[1]
    assert not scenario(NETWORK, "demand,Ely,closed")[1]


def test_a_place_of_a_matrix_can_be_closed():
    assert MATRIX.with_changes(places={"Hull": {"open": False}}).supply == (0, 40)
    assert MATRIX.with_changes(places={"York": {"Demand": 5}}).demand == (5, 20)
    assert scenario(MATRIX, "capacity,York,closed")[0].demand == (0, 20)


def test_any_cell_of_a_places_row_can_change():
    cells = {"Hull": {"unit_cost": 0.5, "min_supply": None}, "Ely": {"shortage_cost": 9}}
    rows = [row | cells.get(row["name"], {}) for row in PLACES]
    written_out = Problem.from_network(rows, LANES, maximize=True)
    changed = NETWORK.with_changes(places=cells)
    assert wire.encode_problem(changed) == wire.encode_problem(written_out)


@pytest.mark.parametrize(
    ("problem", "change", "words"),
    [
        (MATRIX, {"places": {"Ely": {"open": False}}}, "both a source and a destination"),
        (MATRIX, {"places": {"Rye": {"open": False}}}, "no place 'Rye'"),
        (MATRIX, {"places": {"Hull": {"unit_cost": 1}}}, "have no 'unit_cost' to change"),
        (MATRIX, {"places": {"Hull": {"supply": 1}}, "supply": {"Hull": 2}}, "given twice"),
        (NETWORK, {"places": {"Hull": {"supply": 30}}, "supply": {"Hull": 20}}, "given twice"),
        (NETWORK, {"places": {"Hull": {"open": "no"}}}, "True or False"),
        (NETWORK, {"places": {"Hull": False}}, "mapping from each name to its new cells"),
        (NETWORK, {"places": {"York": {"max_demand": 0}}}, "max_demand of York is 0.0, below"),
    ],
)
def test_a_change_of_places_that_is_unclear_is_refused(problem, change, words):
    with pytest.raises(InputError, match=words):
        problem.with_changes(**change)


@pytest.mark.parametrize(
    ("problem", "change"),
    [
        (MATRIX, {"capacities": {("Hull", "Ely"): 5}}),
        (MATRIX, {"places": {"Hull": {"open": True}}}),
        (NETWORK, {"capacities": {"Bath": 5}}),
        (NETWORK, {"supply": {"Hub": 5}, "costs": {"Hub": {"Ely": None, "York": None}}}),
        (NETWORK, {"capacities": {("Bath", "Ely"): 5}, "costs": {("Bath", "Ely"): None}}),
    ],
)
def test_a_change_that_can_have_no_effect_warns(problem, change):
    with pytest.warns(UserWarning, match="has no effect"):
        problem.with_changes(**change)


@pytest.mark.parametrize("row", ["capacity,Bath,5", "supply,Bath,100", "cost,Hull to York,x1"])
def test_a_row_that_can_have_no_effect_gets_a_note(row):
    notes = scenario(NETWORK, row)[1]
    assert "cell D2" in notes
    assert "has no effect" in notes


def stored(problem):
    head, table = wire.encode_parts(problem)
    return wire.decode_parts(head, table and wire.decode_table(table.data))


@pytest.mark.parametrize("spare_places", [0, 20_000])
def test_a_lane_that_is_closed_and_opened_keeps_its_minimum(spare_places):
    places = PLACES + [{"name": f"Spare {at}"} for at in range(spare_places)]
    base = Problem.from_network(places, LANES)
    assert (wire.encode_parts(base)[1] is not None) == bool(spare_places)
    closed = stored(base.with_changes(costs={("Hull", "Hub"): None}, demand={"York": 15}))
    assert solve(closed).total_cost == 15 * 7 + 20 * 2
    opened = closed.with_changes(costs={("Hull", "Hub"): 1}, demand={"York": 10})
    assert wire.encode_problem(opened) == wire.encode_problem(base)


def test_a_max_demand_of_zero_is_kept():
    for problem in (NETWORK, stored(NETWORK), wire.problem_from_map(wire.problem_to_map(NETWORK))):
        with pytest.raises(InputError, match=r"max_demand of Hull is 0\.0, below its demand"):
            problem.with_changes(demand={"Hull": 5})
    lifted = NETWORK.with_changes(places={"Hull": {"demand": 5, "max_demand": None}})
    assert lifted.demand == (5, 10, 20)


def test_a_saving_that_comes_of_unmet_demand_says_so():
    scenarios = {
        "Shut all": MATRIX.with_changes(supply={"Hull": 0, "Ely": 0}),
        "Cheaper": MATRIX.with_changes(costs={("Hull", "York"): 1}),
    }
    comparison = Comparison(solve(MATRIX), {name: solve(p) for name, p in scenarios.items()})
    for text in (str(comparison), comparison._repr_html_(), render_comparison(comparison, "table")):
        assert "with 50 more demand unmet" in text
        assert text.count("more demand unmet") == 1
    assert "better with 50 more demand unmet" in render_comparison(comparison, "csv")
