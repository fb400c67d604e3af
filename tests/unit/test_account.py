"""Every column and sheet of an input is used, refused by name, or listed as left out."""

import io
import json
import pickle
import random

import pandas as pd
import pytest

from hitchcock import InputError, Problem, Result, wire
from hitchcock.files.readers import read_update
from hitchcock.files.writers import Plan, render
from hitchcock.tables.account import keeping_account
from hitchcock.wire.problems import encode_identity
from hitchcock_worker import solve
from tests.support.files import TABLEAU, as_file, optimum, read, refusal, xlsx

pytestmark = pytest.mark.filterwarnings("ignore:.*went unused")

LANES = "From,To,Cost\nHull,York,4\nHull,Ely,6\nBath,York,5\nBath,Ely,3\n"
SUPPLY = "Plant,Supply\nHull,60\nBath,40\n"
DEMAND = "Store,Demand\nYork,70\nEly,30\n"
MATRIX = ",York,Ely\nHull,4,6\nBath,5,3\n"
PLACES = "Name,Supply,Demand\nHull,60,\nBath,40,\nYork,,70\nEly,,30\n"
SITES = "Name,Lat,Lon,Supply\nHull,53.7,-0.3,60\nBath,51.4,-2.4,40\n"
TOWNS = "Name,Lat,Lon,Demand\nYork,54.0,-1.1,70\nEly,52.4,0.3,30\n"
WHOLE_LANES = "From,To,Cost,Supply,Demand\nHull,York,4,60,70\nBath,York,5,40,70\nBath,Ely,3,40,30\n"

# The main table comes first.
INPUTS = [
    {"costs": TABLEAU},
    {"costs": WHOLE_LANES},
    {"costs": LANES, "supply": SUPPLY, "demand": DEMAND},
    {"costs": MATRIX, "supply": SUPPLY, "demand": DEMAND},
    {"costs": LANES, "places": PLACES},
    {"sources": SITES, "destinations": TOWNS},
]
QUALIFIERS = ["Fixed", "Production", "Handling", "Shortage", "Holding", "Fuel", "Weekly", "Dock"]
QUALIFIERS += ["Effective", "Exchange"]
NOUNS = ["cost", "Cost (EUR)", "costs", "fee", "penalty", "price", "limit", "capacity", "maximum"]
WORDS = ["Toll", "Max", "Minimum", "Min supply", "Max demand", "Throughput", "Quota", "fixedcost"]


def random_heading(chance):
    phrase = chance.choice(QUALIFIERS) + chance.choice(" _") + chance.choice(NOUNS)
    return chance.choice([phrase, phrase, phrase.upper(), chance.choice(WORDS)])


def with_column(table, heading, figures, at):
    """A tableau's row of demands has nothing in the new column."""
    rows = [line.split(",") for line in table.splitlines()]
    for number, row in enumerate(rows):
        cell = heading if number == 0 else "" if row[0] == "Demand" else str(figures[number])
        row.insert(min(at, len(row)), cell)
    return "".join(",".join(row) + "\n" for row in rows)


def from_files(tables):
    main, *others = tables
    return read(tables[main], **{role: tables[role] for role in others})[0]


def from_workbook(tables):
    return read(xlsx({name.title(): table for name, table in tables.items()}))[0]


def from_frames(tables):
    frames = [pd.read_csv(io.StringIO(table)) for table in tables.values()]
    if "places" in tables:
        return Problem.from_network(*reversed(frames))
    return Problem.from_locations(*frames) if "sources" in tables else Problem(*frames)


@pytest.mark.parametrize("seed", range(400))
def test_a_further_cost_or_limit_column_is_used_or_refused(seed):
    chance = random.Random(seed)
    tables, heading = chance.choice(INPUTS), random_heading(chance)
    way = chance.choice([from_files, from_workbook, *[from_frames] * (len(tables) > 1)])
    role, at = chance.choice(list(tables)), chance.randint(1, 6)
    way(tables)
    one, other = (
        tables | {role: with_column(tables[role], heading, range(start, start + 9), at)}
        for start in (1, 2)
    )
    try:
        first, second = way(one), way(other)
    except InputError:
        return
    # A list of supplies that the user names takes the place of a matrix's own.
    is_replaced = way is from_files and any("the supply in column" in e for e in first.left_out)
    assert is_replaced or wire.problem_to_map(first) != wire.problem_to_map(second)


@pytest.mark.parametrize("seed", range(200))
def test_a_further_sheet_of_costs_or_limits_is_used_or_refused(seed):
    chance = random.Random(seed)
    tables, heading = chance.choice(INPUTS), random_heading(chance)
    title, body = chance.choice(
        [
            ("Extra", f"Site,{heading}\nHull,{{}}\nBath,7\n"),
            ("Extra", f"From,To,{heading}\nHull,York,{{}}\nBath,Ely,7\n"),
            ("Settings", f"{heading},{{}}\nVersion,2\n"),
            (heading, "Site,Figure\nHull,{}\nBath,7\n"),
            (heading, ",York,Ely\nHull,{},8\nBath,7,9\n"),
        ]
    )
    from_workbook(tables)
    try:
        first, second = (from_workbook(tables | {title: body.format(n)}) for n in (5, 6))
    except InputError:
        return
    assert wire.problem_to_map(first) != wire.problem_to_map(second)


@pytest.mark.parametrize("way", [from_files, from_workbook, from_frames])
def test_a_harmless_column_is_only_listed(way):
    tables = {
        "costs": LANES,
        "supply": with_column(SUPPLY, "Postcode", range(9), 2),
        "demand": DEMAND,
    }
    problem = way(tables)
    assert optimum(problem) == 380
    assert problem.left_out == ("the column 'Postcode' of the supply",)


@pytest.mark.parametrize(("heading", "cell"), [("Toll", 0), ("Minimum", 0), ("Week", 12)])
def test_a_column_that_says_nothing_is_only_listed(heading, cell):
    problem, _ = read(with_column(WHOLE_LANES, heading, [cell] * 9, 9))
    assert problem.left_out == (f"the column {heading!r} of the lanes",)


def test_one_table_may_give_both_sides_under_vague_headings():
    both = "Town,Plant capacity,Weekly demand\nHull,6,4\nBath,4,6\n"
    problem, _ = read(xlsx({"Costs": ",Hull,Bath\nHull,1,5\nBath,5,1", "Towns": both}))
    assert (optimum(problem), problem.left_out) == (18, ())


def test_a_sheet_that_is_ignored_is_not_used():
    data = xlsx({"Plan": TABLEAU, "Capacities": ",York,Bath,Ely\nHull,,30,8\nLeeds,9,9,"})
    problem, _ = read(data, ignore="capacities")
    assert {lane[3] for lane in problem.lanes()} == {None}
    assert problem.left_out == ("the sheet 'Capacities'",)


def test_a_table_beside_the_costs_is_accounted_for():
    text = TABLEAU + "\nFixed costs\nSite,Amount,Year\nHull,500,2020\nLeeds,900,2021\n"
    assert "--ignore 'Fixed costs'" in refusal(text)
    left_out = read(text, ignore="Fixed costs")[0].left_out
    assert left_out == ("the table 'Fixed costs', which may be a cost",)


def test_a_key_of_a_json_file_is_accounted_for():
    fields = {"costs": [[1]], "supply": [1], "demand": [1], "optimal_cost": 1, "tolls": [[9]]}
    assert "'tolls' may be a cost" in refusal(json.dumps(fields))
    assert len(read(json.dumps(fields | {"ignore": ["tolls"]}))[0].left_out) == 2


def test_a_tableau_with_a_cost_for_each_source_becomes_a_network():
    problem, _ = read(with_column(TABLEAU, "Production cost", [0, 1, 10], 9))
    assert optimum(problem) == 690 + 60 * 1 + 40 * 10


def test_a_network_keeps_the_meaning_of_allow_unbalanced_and_of_a_name_on_both_sides():
    supply, demand = "Plant,Supply,Unit cost\nHull,20,1\nYork,20,2\n", DEMAND
    problem, _ = read(
        LANES.replace("Bath", "York"), supply=supply, demand=demand, allow_unbalanced=True
    )
    result = solve(problem)
    assert result.total_cost == 20 * (4 + 1) + 20 * (3 + 2)
    assert result.unmet_demand == {"York (destination)": 50, "Ely": 10}


def test_tables_of_places_that_disagree_are_refused():
    hubs = "Depot,Throughput,Supply\nHull,10,61\n"
    assert "gives Hull a different supply" in refusal(xlsx({"L": LANES, "P": PLACES, "H": hubs}))


def test_what_was_left_out_travels_to_the_result_and_its_files():
    problem, _ = read(with_column(TABLEAU, "Rent", range(9), 9), ignore="Rent")
    (entry,) = problem.left_out
    changed = pickle.loads(pickle.dumps(problem.with_changes(costs={("Hull", "York"): 1})))
    result = solve(wire.decode_parts(wire.encode_parts(changed)[0], None))
    for version in (1, 2):
        assert wire.decode_result(wire.encode_result(result, version)).left_out == (entry,)
    assert Result.from_dict(json.loads(json.dumps(result.to_dict()))).left_out == (entry,)
    plan = Plan(result)
    assert f"Left out: {entry}" in render(plan, "table")
    assert "This plan leaves out the column &#39;Rent&#39;" in render(plan, "html")
    summary = pd.read_excel(io.BytesIO(render(plan, "xlsx")), "Summary", engine="calamine")
    assert ["Left out", entry] in summary.to_numpy().tolist()


def test_new_quantities_cannot_bring_a_cost_with_them():
    problem = from_files(INPUTS[2])
    supply = with_column(SUPPLY, "Production cost", range(9), 9)
    with pytest.raises(InputError, match=r"'Production cost' may be a cost.*remove it"):
        problem.with_quantities(pd.read_csv(io.StringIO(supply)))
    with pytest.raises(InputError, match=r"'Production cost' may be a cost.*ignore="):
        read_update(problem, "it", supply=as_file(supply), on_note=None)


def test_a_lenient_reading_refuses_nothing_and_stays_what_it_was():
    supply = with_column(with_column(SUPPLY, "Rent", range(9), 9), "Unit cost", range(9), 9)
    with keeping_account(lenient=True):
        problem = from_files(INPUTS[2] | {"supply": supply})
    assert (problem.places, optimum(problem), len(problem.left_out)) == (None, 380, 2)


def test_a_key_does_not_depend_on_what_earlier_releases_did_not_keep():
    plain = from_files({"costs": LANES, "places": PLACES})
    places = with_column(
        with_column(PLACES, "Postcode", range(9), 9), "Max demand", [0, 0, 0, "", ""], 9
    )
    fuller = from_files({"costs": LANES, "places": places})
    assert wire.encode_problem(fuller) != wire.encode_problem(plain) == encode_identity(fuller)


def test_a_sheet_of_further_costs_is_refused_even_beside_a_chosen_one():
    data = xlsx(
        {"May": TABLEAU, "June": TABLEAU, "Handling costs": ",York,Ely\nHull,1,2\nLeeds,3,4"}
    )
    assert "'Handling costs' may be a cost" in refusal(data, sheet="May")
    assert len(read(data, sheet="May", ignore="Handling costs")[0].left_out) == 2


def test_a_table_beside_some_locations_is_accounted_for():
    text = f"{SITES}\n{TOWNS}\nRents\nSite,Rent\nHull,500\nBath,900\n"
    assert "'Rents' may be a cost" in refusal(text)
    assert read(text, ignore="Rents")[0].left_out == ("the table 'Rents', which may be a cost",)
    assert read(f"{SITES}\n{TOWNS}")[0].left_out == ()


def test_a_workbook_that_is_given_for_one_role_may_have_sheets_for_the_others():
    sheets = {"Costs": LANES, "Supply": SUPPLY, "Demand": DEMAND.replace("70", "7")}
    problem = from_files(INPUTS[2])
    update = read_update(problem, "it", demand=as_file(xlsx(sheets)), on_note=None)
    assert update.demand == [7, 30]
    with pytest.raises(InputError, match="'Tolls' may be a cost"):
        book = as_file(xlsx(sheets | {"Tolls": "Site,Toll\nHull,3\n"}))
        read_update(problem, "it", demand=book, on_note=None)


def test_a_sheet_of_scenarios_is_no_part_of_the_problem():
    scenarios = "Scenario,Change,Where,Value\nBusy,demand,York,80\n"
    assert read(xlsx({"Plan": TABLEAU, "Demand cases": scenarios}))[0].left_out == ()


@pytest.mark.parametrize("way", [from_files, from_frames])
def test_the_other_sides_quantity_is_accounted_for_unless_it_is_read(way):
    with pytest.raises(InputError, match="'Stock' may be a limit"):
        way(INPUTS[2] | {"demand": with_column(DEMAND, "Stock", range(9), 9)})
    problem = way(INPUTS[2] | {"demand": with_column(DEMAND, "Supply", range(9), 9)})
    assert problem.left_out == ("the column 'Supply' of the demand, which may be a limit",)


def test_one_frame_may_give_both_sides():
    both = pd.DataFrame({"Town": ["Hull", "Bath"], "Stock": [6, 4], "Orders": [4, 6]})
    assert Problem([[1, 5], [5, 1]], both, both).left_out == ()
