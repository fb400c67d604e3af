from decimal import Decimal

import pytest
from xlsxwriter import Workbook

from hitchcock import InputError, Problem
from hitchcock.files.readers.scenarios import read_scenarios
from hitchcock.problem import model_of

BASE = Problem(
    [[4, 6, None], [5, 3, 7]],
    {"Hull": 60, "Road to Ely": 40},
    {"Leeds": 30, "York": 50, "Hull": 20},
    capacities=[[None, 40, None], [None, None, None]],
)
NETWORK = Problem.from_network(
    [{"name": "Mill", "supply": 9}, {"name": "Depot"}, {"name": "Shop", "demand": 5}],
    [
        {"source": "Mill", "destination": "Depot", "cost": 1, "carrier": "Rail"},
        {"source": "Mill", "destination": "Depot", "cost": 2, "carrier": "Road"},
        {"source": "Depot", "destination": "Shop", "cost": 4},
    ],
)
HEADER = "Scenario,Change,Where,Value\n"


def figures(problem):
    lanes = list(problem.lanes())
    return {
        "supply": list(problem.supply),
        "demand": list(problem.demand),
        "costs": [lane[2] for lane in lanes],
        "capacities": [lane[3] for lane in lanes],
    }


@pytest.fixture
def read(tmp_path):
    def read(text, problem=BASE, notes=None):
        (tmp_path / "sheet.csv").write_text(text)
        return read_scenarios(
            tmp_path / "sheet.csv", problem, print if notes is None else notes.append
        )

    return read


@pytest.mark.parametrize(
    ("row", "what", "expected"),
    [
        ("supply,Hull,0", "supply", [0, 40]),
        ("Supply, hull ,closed", "supply", [0, 40]),
        ("demand,,+10%", "demand", [33, 55, 22]),
        ("demand,everywhere,down 2.5%", "demand", [29.25, 48.75, 19.5]),
        ("demand,York,to 110%", "demand", [30, 55, 20]),
        ("demand,York,-5", "demand", [30, 45, 20]),
        ("demand,York,x2", "demand", [30, 100, 20]),
        ("costs,,+50%", "costs", [6, 9, 7.5, 4.5, 10.5]),
        ("cost,,up by 1", "costs", [5, 7, 6, 4, 8]),
        ("cost,York,-50%", "costs", [4, 3, 5, 1.5, 7]),
        ("cost,from Hull,9", "costs", [9, 9, 5, 3, 7]),
        ("cost,to Hull,to -1", "costs", [4, 6, 5, 3, -1]),
        ("cost,Road to Ely,0", "costs", [4, 6, 0, 0, 0]),
        ("cost,Road to Ely to York,1", "costs", [4, 6, 5, 1, 7]),
        ("cost,Hull -> Hull,8", "costs", [4, 6, 8, 5, 3, 7]),
        ("route,Hull \u2192 York,closed", "costs", [4, 5, 3, 7]),
        ("cost,Hull,closed", "costs", [5, 3]),
        ("capacity,,-25%", "capacities", [None, 30, None, None, None]),
        ("capacity,* > Leeds,5", "capacities", [5, 40, 5, None, None]),
        ("capacity,Hull - York,no limit", "capacities", [None] * 5),
    ],
)
def test_a_row_changes_what_it_says(read, row, what, expected):
    changed = figures(read(f"{HEADER}A,{row}")["A"])
    assert changed[what] == expected
    for other in {"supply", "demand"} - {what}:
        assert changed[other] == figures(BASE)[other]


def test_rows_of_one_name_apply_in_order_and_an_empty_name_goes_on(read):
    text = "A,demand,York,100\nB,supply,Hull,1\n,supply,Hull,+1\na,demand,,+10%\nAs now,,,\n"
    scenarios = read(HEADER + text)
    assert list(scenarios) == ["A", "B", "As now"]
    assert (scenarios["A"].demand, scenarios["B"].supply) == ((33, 110, 22), (2, 40))
    assert scenarios["As now"] is BASE


def test_a_percentage_on_every_cost_copies_none(read):
    routes = model_of(read(HEADER + "Fuel,cost,,+2.5%")["Fuel"]).routes
    assert (routes.base, routes.edits.costs.size) == (model_of(BASE).routes, 0)


def test_other_headings_delimiters_and_a_column_for_each_end(read):
    notes = []
    text = "New value;To;From;What;Case;Owner\n+12,5 %;York;Hull;rate;A;Sales\n"
    assert figures(read(text, notes=notes)["A"])["costs"][1] == 6.75
    assert "did not use the column" in notes[-1]


def test_places_without_names_go_as_plans_show_them(read):
    problem = read(HEADER + "A,cost,S1 to D2,7", Problem([[1, 2]], [2], [1, 1]))["A"]
    assert figures(problem)["costs"] == [1, 7]


@pytest.mark.parametrize(
    ("row", "costs"),
    [
        ("cost,Mill to Depot,+100%", [2, 4, 4]),
        ("cost,Mill to Depot by Rail,closed", [2, 4]),
        ("cost,by Road,+1", [1, 3, 4]),
        ("cost,,x3", [3, 6, 12]),
        ("cost,Shop,9", [1, 2, 9]),
        ("cost,Mill,closed", [4]),
    ],
)
def test_lanes_of_a_network(read, row, costs):
    assert figures(read(f"{HEADER}A,{row}", NETWORK)["A"])["costs"] == costs


def test_the_capacity_of_a_hub_is_its_throughput(read):
    problem = read(HEADER + "A,capacity,Depot,3", NETWORK)["A"]
    assert problem._model.places.throughput[1] == 3
    with pytest.raises(InputError, match="To close it, write closed"):
        read(HEADER + "A,supply,Depot,0", NETWORK)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("supply,Hul,0", r"C2.*no source 'Hul'. Did you mean 'Hull'\?"),
        ("supply,York,0", "no source"),
        ("cost,Hull to Yrok,1", "no destination 'Yrok'"),
        ("cost,Ely,1", "no place 'Ely'"),
        ("cost,Hull,1", "write 'from Hull' or 'to Hull'"),
        ("capacity,York,1", "Change its demand instead"),
        ("cost,Hull to Hull,+5%", "no route there"),
        ("capacity,to Leeds,+5%", "no capacity there"),
        ("weather,Hull,1", "B2.*Write supply, demand, cost or capacity"),
        ("storage cost,Hull,1", "not a figure that can change"),
        ("demand,York,10%", "Write 'up 10%' or 'to 10%'"),
        ("demand,York,-110%", "more than there is"),
        ("demand,York,-51", "demand of York below zero"),
        ("demand,York,lots", "D2.*not a value for a demand"),
        ("demand,York,", "the value is empty"),
        ("demand,York,1e99", "D2"),
    ],
)
def test_a_row_that_is_wrong_or_unclear_is_refused_by_its_cell(read, row, message):
    with pytest.raises(InputError, match=message):
        read(f"{HEADER}A,{row}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER, "no scenario under them"),
        (HEADER + ",supply,Hull,0", "has no name"),
        ("A,supply,Hull,0\nB,supply,Hull,1", "Head the columns Scenario, Change, Where and Value"),
        ("Scenario,Change,Depot,Value\nA,supply,Hull,0", "Head the columns"),
        (HEADER + "A,supply,X,0\nB,supply,Y,0", r"(?s)C2.*C3"),
    ],
)
def test_a_faulty_sheet_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_percentage_that_lost_its_plus_in_a_workbook_is_a_rise_with_a_note(tmp_path):
    with Workbook(tmp_path / "sheet.xlsx") as book:
        sheet, percent = book.add_worksheet(), book.add_format({"num_format": "0%"})
        sheet.write_row(0, 0, HEADER.strip().split(","))
        for row, value in enumerate([0.1, -0.07], 1):
            sheet.write_row(row, 0, [f"Case {row}", "demand", "York"])
            sheet.write_number(row, 3, value, percent)
    notes = []
    scenarios = read_scenarios(tmp_path / "sheet.xlsx", BASE, notes.append)
    assert [problem.demand[1] for problem in scenarios.values()] == [55, Decimal("46.5")]
    assert "took 10% in D2 as up 10%" in notes[-1]
