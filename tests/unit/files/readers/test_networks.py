"""Supply networks in files: two tables, JSON and DIMACS."""

import csv
import json

import pytest

import hitchcock
from hitchcock import InputError, Problem, wire
from tests.support.files import (
    EXAMPLES,
    as_file,
    keywords,
    ods,
    offers,
    optimum,
    read,
    refusal,
    xlsx,
)
from tests.support.networks import example, random_network

PLACES = "Name,Supply,Demand\nHull,30,\nLeeds,25,\nHub,,\nYork,,35\nEly,,15\n"
LANES = "From,To,Cost\nHull,Hub,1\nLeeds,Hub,2\nHub,York,3\nHub,Ely,4\nHull,Ely,9\n"
INLINE = (
    "From,To,Cost,Supply,Demand\nHull,Hub,1,30,\nLeeds,Hub,2,25,\nHub,York,3,,35\nHub,Ely,4,,15\n"
    "Hull,Ely,9,30,15\n"
)
DIMACS = "c Two ways\np min 3 3\nn 1 5\nn 3 -5\n\na 1 2 0 4 1\na 2 3 0 9 1\nc dear\na 1 3 0 9 7\n"


def as_csv(rows):
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    lines = [headings, *([row.get(h) for h in headings] for row in rows)]
    return "".join(",".join("" if c is None else str(c) for c in line) + "\n" for line in lines)


def same(one, other):
    return wire.encode_problem(one) == wire.encode_problem(other)


def test_every_column_is_read_from_two_files_or_two_sheets(tmp_path):
    expected, (places, lanes) = Problem.from_network(*example()), map(as_csv, example())
    assert same(read(lanes, places=places)[0], expected)
    for workbook in (xlsx, ods):
        assert same(read(workbook({"A": places, "B": lanes}))[0], expected)
    assert same(read(places + "\n" + lanes)[0], expected)
    assert same(Problem.from_network(as_file(places), as_file(lanes)), expected)
    assert same(Problem.from_network(as_file(places), example()[1]), expected)
    (book := tmp_path / "a.xlsx").write_bytes(
        xlsx({"Old": places.replace("100", "21"), "Places": places, "B": lanes})
    )
    assert same(Problem.from_network(book, str(book)), expected)
    assert Problem.from_network((book, "Old"), (book, "B")).supply == (21, 40)


@pytest.mark.parametrize("seed", range(10, 38))
def test_a_file_gives_what_its_rows_give_in_python(seed):
    places, lanes = random_network(seed, decimal=True)
    places = [
        {"supply": None, "demand": None} | place | {"name": f"N{place['name']}"} for place in places
    ]
    ends = ("source", "destination")
    lanes = [row | {end: f"N{row[end]}" for end in ends} for row in lanes]
    lanes = [row | {"carrier": row["carrier"] and str(row["carrier"])} for row in lanes]
    lanes.append(
        {"source": places[0]["name"], "destination": places[0]["name"], "cost": 1, "carrier": "Own"}
    )
    assert same(read(as_csv(lanes), places=as_csv(places))[0], Problem.from_network(places, lanes))


@pytest.mark.parametrize(
    ("places", "lanes"),
    [
        (PLACES.replace("Name,Supply,Demand", "Node,Available (t),Orders"), LANES),
        ("Sites in May\n\n" + PLACES + "Total,55,50\n", LANES.replace("Hub,York", "HUB, york")),
        (PLACES.replace(",", ";").replace("30", "30,0"), LANES.replace(",", "\t")),
        (PLACES.replace("Name", "Mistä").replace(",,", ",-,"), LANES),
        (
            "Town,Code,Supply,Demand\nHull,1,30,\nLeeds,2,25,\nRugby,3,,\nYork,4,,35\nEly,5,,15\n",
            "From,To,Cost\n1,3,1\n2,3,2\n3,4,3\n3,5,4\n1,5,9\n",
        ),
    ],
)
def test_tables_may_be_as_people_keep_them(places, lanes):
    assert optimum(read(lanes, places=places)[0]) == 235


@pytest.mark.parametrize("places", [PLACES, PLACES.replace("Hub,,", "Hub,0,0")])
def test_a_workbook_with_a_hub_is_a_network(places):
    problem, notes = read(xlsx({"Sheet1": LANES, "Sheet2": places}))
    assert optimum(problem) == 235
    assert "5 places, 5 lanes; read as a network" in notes


def test_a_workbook_with_no_hub_is_still_a_transportation_problem():
    data = xlsx(
        {"Lanes": "From,To,Cost\nHull,York,2", "Places": "Name,Supply,Demand\nHull,3,\nYork,,3"}
    )
    assert read(data)[0].places is None
    assert read(data, layout="network")[0].places == ("Hull", "York")


@pytest.mark.parametrize(
    ("lanes", "tables"),
    [
        (INLINE, {}),
        (INLINE.replace(",,", ",0,").replace(",\n", ",0\n"), {}),
        (LANES, {"supply": "Hull,30\nLeeds,25\n", "demand": "York,35\nEly,15\n"}),
    ],
)
def test_a_lane_list_with_a_hub_is_pointed_to_networks(lanes, tables):
    message = refusal(lanes, **tables)
    assert message.startswith("plan.csv: 'Hub' both receives and ships, which makes this a network")
    assert optimum(read(lanes, **tables, **keywords(offers(message)[0]))[0]) == 235


def test_one_set_of_names_for_both_sides_is_still_a_lane_list():
    text = "From,To,Cost,Supply,Demand\nA,A,0,5,1\nA,B,2,5,4\nB,A,2,0,1\nB,C,1,0,0\nC,B,1,0,4\n"
    problem, notes = read(text)
    assert (problem.places, problem.sources, optimum(problem)) == (None, ("A", "B", "C"), 8)
    assert "--layout network" in notes


def test_a_networks_lanes_alone_are_told_only_that():
    message = refusal((EXAMPLES / "supply-lanes.csv").read_text())
    assert message.endswith("pass that as --places.") and "\n" not in message


def test_minimums_in_a_lane_list_are_not_dropped():
    text = "From,To,Cost,Min,Supply,Demand\nA,C,1,,5,5\nB,C,3,2,5,5\n"
    assert optimum(read(text)[0]) == 9
    assert "'Min' may be a limit" in refusal(text, layout="lanes")


@pytest.mark.parametrize(
    ("places", "lanes", "words"),
    [
        (
            PLACES,
            LANES.replace("Hub,Ely", "Hub,Eli"),
            "plan.csv, row 5, column B: 'Eli' is not among",
        ),
        (PLACES, LANES + "Hull,Hub,3\n", "plan.csv, row 7"),
        (PLACES, "From,To,Cost,Min,Max\n\nHull,Ely,1,5,4\n", "plan.csv, row 3, column D"),
        (PLACES.replace("25", "lots"), LANES, "places.csv, cell B3: the supply is 'lots'"),
        (PLACES + "Hull,1,\n", LANES, "places.csv, row 7, column A: the name 'Hull' is used twice"),
        ("Name,Supply,Thruput\nHull,1,2\n", LANES, "C1: 'Thruput' may be the throughput"),
        ("Name,Supply,Holding cost\nHull,1,2\n", LANES, "C1: 'Holding cost' may be a cost"),
        (PLACES, "From,To,Cost,Fixed cost\nHull,Ely,1,50\n", "need integer programming"),
        (PLACES.replace("Supply", "Capacity"), LANES, "--column supply=B"),
        (PLACES.replace("Ely,,15", "Ely,,15,5"), LANES, "row 6 has 4 cells"),
        ("1,2\n3,4\n", LANES, "found no headings of places"),
    ],
)
def test_a_fault_has_its_files_row_and_column(places, lanes, words):
    assert words in refusal(lanes, places=places)


def test_from_network_names_the_files_cell_and_warns_of_unused_columns():
    with pytest.raises(InputError, match=r"lanes\.csv, row 2, column A: 'Hul'"):
        Problem.from_network(as_file(PLACES), as_file(LANES.replace("Hull", "Hul", 1), "lanes.csv"))
    with pytest.warns(UserWarning, match=r"did not use column D \('Owner'\)"):
        Problem.from_network(as_file(PLACES.replace("Demand", "Demand,Owner")), as_file(LANES))


def test_options_apply_to_a_network_or_are_refused():
    problem, notes = read(
        LANES.replace(",9", ",9.26"),
        places=PLACES,
        cost_decimals=1,
        maximize=True,
        allow_unbalanced=True,
    )
    assert problem.maximize and str(list(problem.lanes())[-1][2]) == "9.3"
    assert "a network ignores --allow-unbalanced" in notes
    assert "--normalize does not apply" in refusal(LANES, places=PLACES, normalize=True)
    assert read(LANES, places=PLACES, demand="Ely,1\nYork,2\nHub,3\n")[0].demand == (3, 2, 1)


def test_json_has_places_and_lanes():
    places, lanes = example()
    expected = Problem.from_network(places, lanes)
    assert same(read(json.dumps({"places": places, "lanes": lanes}))[0], expected)
    assert same(read(wire.encode_problem(expected))[0], expected)


def test_the_example_network():
    problem = hitchcock.read(
        EXAMPLES / "supply-lanes.csv", places=EXAMPLES / "supply-places.csv", on_note=None
    )
    assert (len(problem.places), problem.shape) == (8, (2, 4))


@pytest.mark.parametrize(
    ("text", "total"),
    [
        (DIMACS, 15),
        (DIMACS.replace("\n", " \r\n").replace("a 2 3", " a\t2  3").encode("utf-16"), 15),
        (DIMACS.replace("0 4 1", "0 -1 1"), 10),
        (DIMACS.replace("1 3 0", "1 3 3"), 25),
        (DIMACS.replace("9 7", "9 2.5"), 10.5),
        (DIMACS.replace("3 3", "3 5") + "a 1 3 0 1 0\na 1 3 0 1 1", 7),
        (DIMACS.replace("n 1 5", "n 1 6"), None),
    ],
)
def test_dimacs(text, total):
    assert optimum(read(text)[0]) == total


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("a 1 3 0 9 7\n", "", "announces 3 arcs, but has 2"),
        ("0 9 1", "0 9", "line 7: expected `a FROM TO LEAST MOST COST`"),
        ("0 9 1", "0 9 nan", "line 7: expected"),
        ("a 2 3", "a 2 4", "line 7: the nodes are numbered from 1 to 3"),
        ("0 9 7", "10 9 7", "line 9"),
        ("n 3", "n 1", "line 4: node 1 has a second supply"),
        ("c dear", "dear", "line 8: a line starts with c, n or a"),
        ("p min", "p max", "Only `p min` is read"),
        ("min 3", "min 99999999999", "past the size limit"),
    ],
)
def test_a_faulty_dimacs_file_is_refused_by_line(old, new, words):
    assert words in refusal(DIMACS.replace(old, new))


def test_public_networks(outside_data):
    with (outside_data / "dimacs/optima.tsv").open() as table:
        optima = {row[0]: row[-1] for row in csv.reader(table, delimiter="\t")}
    for path in (outside_data / "dimacs").glob("*.min"):
        assert optimum(hitchcock.read(path, on_note=None)) == int(optima[path.name])
    for path in (outside_data / "networks").glob("*.json"):
        published = json.loads(path.read_text())["optimum"]
        total = optimum(hitchcock.read(path, on_note=None))
        assert (total and float(total)) == (None if isinstance(published, str) else published)


def test_a_sheet_named_places_may_have_spare_supply():
    data = xlsx({"Lanes": "From,To,Cost\nA,B,2", "Places": "Name,Supply,Demand\nA,5,\nB,,3"})
    assert optimum(read(data)[0]) == 6
    assert read(data, allow_unbalanced=True)[0].places is None


def test_faulty_figures_and_unknown_places_come_together():
    message = refusal(
        LANES.replace("York,3", "York,tbc").replace("Hub,Ely", "Hub,Eli"), places=PLACES
    )
    assert "cell C4" in message and "'Eli' is not among" in message
