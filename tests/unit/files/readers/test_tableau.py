"""Tableaux and cost matrices. In the texts, | stands for a line end."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hitchcock
from hitchcock import InputError
from tests.support.files import (
    COSTS,
    DEMAND,
    NETWORK,
    SUPPLY,
    TABLEAU,
    as_file,
    by_name,
    costs_of,
    figures,
    read,
    refusal,
)

HEAD, BODY, FOOT = ",York,Bath,Ely,Supply|", "Hull,12,7,9,60|Leeds,5,14,6,40|", "Demand,20,35,45|"
MATRIX = ",York,Bath,Ely|Hull,12,7,9|Leeds,5,14,6"
LISTS = {"supply": "Plant,Supply\nLeeds,40\nHull,60", "demand": "Ely,45\nYork,20\nBath,35"}


def lines(text):
    return text.replace("|", "\n")


NAMED = {
    "plain": HEAD + BODY + FOOT,
    "total in the corner": HEAD + BODY + "Demand,20,35,45,100",
    "both totals in the corner": HEAD + BODY + "Demand,20,35,45,100/100",
    "missing top corner": "York,Bath,Ely,Supply|" + BODY + FOOT,
    "missing top corner, padded": "York,Bath,Ely,Supply,|" + BODY + FOOT,
    "only names on top": "York,Bath,Ely|" + BODY + FOOT,
    "no heading of supplies": "From/To,York,Bath,Ely|" + BODY + FOOT,
    "no labels": ",York,Bath,Ely,|" + BODY + ",20,35,45,",
    "bare demands": HEAD + BODY + "20,35,45",
    "own words": "Mill,York,Bath,Ely,Sacks|" + BODY + "Wanted,20,35,45,0",
    "labelled as totals": ",York,Bath,Ely,Total|" + BODY + "Total,20,35,45,100",
    "units in the labels": ",York,Bath,Ely,CAPACITY (t/week)|" + BODY + "total demand,20,35,45,",
    "German": "von/nach,York,Bath,Ely,Angebot|" + BODY + "Bedarf,20,35,45,",
    "supply first": ",Supply,York,Bath,Ely|Hull,60,12,7,9|Leeds,40,5,14,6|Demand,,20,35,45",
    "supply first, no corner": ",Supply,York,Bath,Ely|Hull,60,12,7,9|Leeds,40,5,14,6|" + FOOT,
    "demand first": HEAD + FOOT + BODY,
    "both outside the names": ",,20,35,45|,,York,Bath,Ely|60,Hull,12,7,9|40,Leeds,5,14,6",
    "outside, labelled": ",Demand,20,35,45|Supply,,York,Bath,Ely|60,Hull,12,7,9|40,Leeds,5,14,6",
    "turned": ",Hull,Leeds,Demand|York,12,5,20|Bath,7,14,35|Ely,9,6,45|Supply,60,40,",
    "mirrored": "Supply,Ely,Bath,York,|60,9,7,12,Hull|40,6,14,5,Leeds|,45,35,20,Demand",
    "title": "Freight for 2031||" + HEAD + BODY + FOOT,
    "title with commas": "Freight, by road, in pounds|" + HEAD + BODY + FOOT,
    "export details": "Exported,2031-04-01|Rows,3|Week,12||" + HEAD + BODY + FOOT,
    "notes below": HEAD + BODY + FOOT + "|Prices of 3 May|Total supply,100|Total cost,715",
    "group heading": ",Destinations,,,Supply|Source,York,Bath,Ely,|" + BODY + FOOT,
    "units row": HEAD + ",EUR,EUR,EUR,-|" + BODY + FOOT,
    "subheadings": HEAD + "East|Hull,12,7,9,60|West,,,,|Leeds,5,14,6,40|" + FOOT,
    "totals row last": HEAD + BODY + FOOT + "Total,37,56,60,100",
    "totals row before": HEAD + BODY + "Total,17,21,15,100|" + FOOT,
    "totals column": ",York,Bath,Ely,Sum,Supply|Hull,12,7,9,28,60|Leeds,5,14,6,25,40|" + FOOT,
    "subtotals": HEAD
    + "Hull,12,7,9,60|East Total,,,,60|Leeds,5,14,6,40|Total West,5,14,6,40|"
    + FOOT,
    "averages row": HEAD + BODY + "Average,8.5,10.5,7.5,|" + FOOT,
    "codes row": HEAD + "Store no,11,12,13,|" + BODY + FOOT,
    "codes column": "Plant,ID,York,Bath,Ely,Supply|Hull,101,12,7,9,60|Leeds,102,5,14,6,40|"
    "Demand,,20,35,45,",
    "dashes for cents": HEAD + "Hull,12.-,7.-- CHF,9,60|Leeds,5,14,6,40|" + FOOT,
    "drawn box": "┌─┬─┐|│ │York│Bath│Ely│Supply│|├─┼─┤|│Hull│12│7│9│60│|│Leeds│5│14│6│40│|"
    "│Demand│20│35│45│ │|└─┴─┘",
    "notes column": ",York,Bath,Ely,Supply,Notes|Hull,12,7,9,60,by sea|Leeds,5,14,6,40,|" + FOOT,
    "staff column": ",York,Bath,Ely,Supply,Staff|Hull,12,7,9,60,800|Leeds,5,14,6,40,950|" + FOOT,
    "spacer column": ",York,Bath,Ely,,Supply|Hull,12,7,9,,60|Leeds,5,14,6,,40||" + FOOT,
    "indented": ",,,York,Bath,Ely,Supply|,,Hull,12,7,9,60|,,Leeds,5,14,6,40|,," + FOOT,
    "title in the margin": "Freight|,,York,Bath,Ely,Supply|,Hull,12,7,9,60|,Leeds,5,14,6,40|,"
    + FOOT,
    "region column": ",,York,Bath,Ely,Supply|North,Hull,12,7,9,60|North,Leeds,5,14,6,40|," + FOOT,
    "side label": ",,York,Bath,Ely,Supply|From,Hull,12,7,9,60|,Leeds,5,14,6,40|," + FOOT,
    "row numbers": ",,York,Bath,Ely,Supply|0,Hull,12,7,9,60|1,Leeds,5,14,6,40|2," + FOOT,
    "lists below": MATRIX + "||Plant,Supply|Hull,60|Leeds,40||Store,Demand|York,20|Bath,35|Ely,45",
    "lists beside": ",York,Bath,Ely,,,Supply,,,Demand|Hull,12,7,9,,Leeds,40,,York,20|"
    "Leeds,5,14,6,,Hull,60,,Bath,35|,,,,,,,,Ely,45",
}
UNNAMED = {
    "empty corner": "12,7,9,60|5,14,6,40|20,35,45,",
    "missing corner": "12,7,9,60|5,14,6,40|20,35,45",
    "total": "12,7,9,60|5,14,6,40|20,35,45,100",
    "zero": "12,7,9,60|5,14,6,40|20,35,45,0",
    "dash": "12,7,9,60|5,14,6,40|20,35,45,-",
    "top left": ",20,35,45|60,12,7,9|40,5,14,6",
    "top left total": "100,20,35,45|60,12,7,9|40,5,14,6",
    "top left missing": "20,35,45|60,12,7,9|40,5,14,6",
    "top right": "20,35,45,|12,7,9,60|5,14,6,40",
    "top right missing": "20,35,45|12,7,9,60|5,14,6,40",
    "bottom left": "60,12,7,9|40,5,14,6|,20,35,45",
    "bottom left missing": "60,12,7,9|40,5,14,6|20,35,45",
    "title": "Week 12|12,7,9,60|5,14,6,40|20,35,45,",
    "labels only": ",,,,Supply|,12,7,9,60|,5,14,6,40|Demand,20,35,45,",
    "after counts": "2,3|12,7,9,60|5,14,6,40|20,35,45",
    "named sources": BODY + FOOT,
    "named destinations": "York,Bath,Ely,Supply|12,7,9,60|5,14,6,40|20,35,45,",
    "numbered columns": "0,1,2,3|12,7,9,60|5,14,6,40|20,35,45,",
}
NUMBERED = [
    ",201,202,203,Supply|101,12,7,9,60|102,5,14,6,40|Demand,20,35,45,",
    ",201,202,203,|101,12,7,9,60|102,5,14,6,40|,20,35,45,",
    ",Store,,,|Plant,201,202,203,Sacks|101,12,7,9,60|102,5,14,6,40|Wanted,20,35,45,",
    "Mill,Supply,201,202,203|101,60,12,7,9|102,40,5,14,6|Demand,20,35,45",
    "201,202,203,Supply|101,12,7,9,60|102,5,14,6,40|Demand,20,35,45",
]


@pytest.mark.parametrize("text", NAMED.values(), ids=NAMED)
def test_a_named_tableau_is_recognised(text):
    assert by_name(read(lines(text))[0]) == NETWORK


@pytest.mark.parametrize("delimiter", ",; ")
@pytest.mark.parametrize("text", UNNAMED.values(), ids=UNNAMED)
def test_a_tableau_without_names_is_recognised(text, delimiter):
    problem, _ = read(lines(text).replace(",", delimiter))
    assert figures(problem) == (COSTS, SUPPLY, DEMAND)


@pytest.mark.parametrize("text", NUMBERED)
def test_names_may_be_numbers(text):
    problem, _ = read(lines(text))
    assert figures(problem) == (COSTS, SUPPLY, DEMAND)
    assert (problem.sources, problem.destinations) == (("101", "102"), ("201", "202", "203"))


@pytest.mark.parametrize(
    ("sources", "destinations"),
    [
        (("M", "X"), ("X", "M", "NA")),
        (("Factory", "Warehouse"), ("Store", "Market", "Customer")),
        (("Supply 1", "Supply 2"), ("Demand 1", "Demand 2", "Demand 3")),
        (("Stock", "Total Energies"), ("7", "Ely", "007")),
        (("=SUM(A1)", "Average"), ("York", "=SUM(B1)", "Code")),
        (("7", "Leeds"), ("a", "A", "b")),
    ],
)
def test_names_may_look_like_something_else(sources, destinations):
    text = re.sub("York|Bath|Ely|Hull|Leeds", "{}", TABLEAU).format(*destinations, *sources)
    problem, _ = read(text)
    assert figures(problem) == (COSTS, SUPPLY, DEMAND)
    assert (problem.sources, problem.destinations) == (sources, destinations)


@pytest.mark.parametrize("depots", ["Depot 1,Depot 2,Depot 3", "North depot,South depot,Store"])
def test_a_header_with_the_words_of_a_lane_list_may_be_a_tableau(depots):
    problem, _ = read(lines(f"Unit cost,{depots},Supply|" + BODY + FOOT))
    assert figures(problem) == (COSTS, SUPPLY, DEMAND)


def test_one_line_of_quantities_settles_the_thousands_of_the_other():
    problem, _ = read(lines(";A;B;Supply|P;1;2;1.200|Q;3;4;1.300|Demand;1.700;800;"))
    assert (problem.supply, problem.demand) == ((1200, 1300), (1700, 800))


def test_unequal_totals_need_no_labels():
    assert figures(read(lines("12,7,9,70|5,14,6,40|20,35,45"))[0]) == (COSTS, (70, 40), DEMAND)


def test_the_notes_say_what_was_read_and_what_was_not():
    _, notes = read(lines("Week 12|" + NAMED["staff column"]))
    assert notes.splitlines() == [
        "plan.csv: 2 sources, 3 destinations, supply from column E, demand from row 5; "
        "read as a tableau",
        "plan.csv: skipped row 1 ('Week 12')",
        "plan.csv: did not use column F ('Staff')",
    ]
    assert "column E ('Sacks'), demand from row 4 ('Wanted')" in read(lines(NAMED["own words"]))[1]


@pytest.mark.parametrize(
    "mark", ["-", "x", "X", "M", ".", "n/a", "N/A", "inf", "\u2013", "Closed", ""]
)
def test_a_mark_closes_a_route(mark):
    problem, notes = read(TABLEAU.replace(",14,", f",{mark},").replace(",12,", f",{mark},"))
    assert costs_of(problem) == [[None, 7, 9], [5, None, 6]]
    assert ("2 empty cost cells close their routes" in notes) == (mark == "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "Hull,12,about 7,9,60|Leeds,5,14,6,40|" + FOOT, "cell C2: the cost is 'about 7'"),
        (HEAD + "Hull,twelve,7,9,60|Leeds,5,14,6,40|" + FOOT, "cell B2: the cost is 'twelve'"),
        (HEAD + "Hull,12,7,9,|Leeds,5,14,6,40|" + FOOT, "cell E2: the supply is missing"),
        (HEAD + "Hull,12,7,9,M|Leeds,5,14,6,40|" + FOOT, "cell E2: the supply is 'M'"),
        (HEAD + BODY + "Demand,20,,45,", "cell C4: the demand is missing"),
        (HEAD + "Hull,12,7,60|Leeds,5,14,6,40|" + FOOT, "row 2 has 4 cells, but row 3 has 5"),
        (HEAD + "Hull,12,7,9,1,060|Leeds,5,14,6,40|" + FOOT, "row 3 has 5 cells, but row 2 has 6"),
        (HEAD + BODY.replace("Leeds", "Hull") + FOOT, "cell A3: the source 'Hull' is also in A2"),
        (HEAD + BODY.replace("Leeds", "") + FOOT, "cell A3: this source has no name"),
        (HEAD + BODY + FOOT + "Derby,3,4,5,10", "--cells A1:E4"),
        (NAMED["plain"] + "|Shipments|" + NAMED["plain"], "--cells A1:E4"),
        (MATRIX, "pass --supply and --demand"),
        (",York,Bath,Ely,Total|Hull,12,7,9,28|Leeds,5,14,6,25|Total,17,21,15,53", "--supply"),
        (",A,B,C|A,0,4,5|B,4,0,7|C,5,7,0", "pass --supply and --demand"),
        (",D1,D2,D3|S1,3,4,5|S2,4,2,7|S3,5,7,", "pass --supply and --demand"),
        (HEAD + BODY, "found no demand"),
        (HEAD + BODY.replace("0|", "0 t|") + FOOT, "cell E2: the supply is '60 t'"),
        (HEAD + "Hull,tbc,7,9,60|Leeds,tbc,14,6,40|" + FOOT, "cell B2: the cost is 'tbc'"),
        (HEAD.replace("Ely", "Total Depot") + BODY + FOOT, "D1: 'Total Depot' reads as a total"),
        (HEAD + BODY.replace("Leeds", "Total Depot") + FOOT, "A3: 'Total Depot' reads as a total"),
        (HEAD.replace("Bath", "Total (Rye)") + BODY + FOOT, "C1: 'Total (Rye)' reads as a total"),
        ("Plant,York DC,Ely,Supply|Hull,1,2,9 t|Demand,4 t,5 t,", "which is not a number"),
        ("<html><table><tr><td>12</td></tr></table>", "Save it as XLSX or CSV"),
        ("70,12,7,9|40,5,14,6|20,35,45", "--column supply=A --demand-row 3"),
        ("Total,To,1.5,:,x", "no costs"),
        ("0,4,5|4,0,7|5,7,0", "can be read in 2 ways"),
        ("20,35,41|60,12,7,9|40,5,14,6", "--column supply=A --demand-row 1"),
        ("York,Bath,Ely,Sacks|" + BODY + FOOT, "--column supply=Sacks"),
        (",York,Supply,Stock|Hull,12,60,70|Leeds,5,40,50|Demand,100,,", "--column supply=C"),
        ("York Bath Ely Supply Note|A 1 2 3 6 a|B 4 5 6 4 b|Demand 2 4 4", "one column early"),
        (HEAD, "there are no figures"),
        ("", "it is empty"),
    ],
)
def test_a_faulty_or_ambiguous_tableau_is_refused(text, words):
    message = refusal(lines(text))
    assert message.startswith("plan.csv")
    assert words in message


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("York,Bath,Ely,Sacks|" + BODY + FOOT, {"columns": {"supply": "sacks"}}),
        (HEAD + BODY + FOOT + "Derby,3,4,5,10", {"cells": "A1:E4"}),
        ("12,7,9,60|5,14,6,40|20,35,45,3", {"columns": {"supply": "D"}, "demand_row": 3}),
        (
            "9,201,202,203,204|101,12,7,9,60|102,5,14,6,40|103,20,35,45,",
            {"names": "both"},
        ),
    ],
)
def test_an_option_settles_it(text, options):
    assert figures(read(lines(text), **options)[0]) == (COSTS, SUPPLY, DEMAND)


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        MATRIX[1:],
        "Cost" + MATRIX,
        ",Hull,Leeds|York,12,5|Bath,7,14|Ely,9,6",
        ",York,Bath,Ely,Total|Hull,12,7,9,28|Leeds,5,14,6,25|Total,17,21,15,53",
        ",York,Bath,Ely,Supply|Hull,12,7,9,1|Leeds,5,14,6,1|Demand,1,1,0,",
    ],
)
def test_a_matrix_takes_its_quantities_by_name(text):
    assert by_name(read(lines(text), **LISTS)[0]) == NETWORK


def test_one_side_may_come_from_another_file():
    assert by_name(read(lines(HEAD + BODY), demand=LISTS["demand"])[0]) == NETWORK


@pytest.mark.parametrize("text", ["12,7,9|5,14,6", ",1,2,3|1,12,7,9|2,5,14,6", MATRIX])
def test_a_matrix_takes_bare_quantities_by_position(text):
    problem, _ = read(lines(text), supply="60\n40\n", demand="20,35,45\n")
    assert figures(problem) == (COSTS, SUPPLY, DEMAND)


def test_a_refusal_comes_with_the_notes_that_may_explain_it():
    notes = []
    matrix, supply, demand = map(
        as_file, (lines(",York,Bath,Ely|Hull,,,|Leeds,5,14,6"), *LISTS.values())
    )
    with pytest.raises(InputError, match="no source 'Hull'"):
        hitchcock.read(matrix, supply=supply, demand=demand, on_note=notes.append)
    assert notes == ["plan.csv: skipped row 2 ('Hull')"]


@settings(max_examples=300)
@given(st.data())
def test_any_tableau_is_read_rightly_or_refused(data):
    """Small numbers make for coincidences. Only a tableau with no labels may be refused."""
    m, n = data.draw(st.integers(1, 4)), data.draw(st.integers(1, 4))
    cost = st.one_of(st.integers(1, 30), st.integers(1, 30), st.none())
    costs = [[data.draw(cost) for _ in range(n)] for _ in range(m)]
    flows = [[data.draw(st.integers(1, 40)) for _ in range(n)] for _ in range(m)]
    supply, demand = tuple(map(sum, flows)), tuple(map(sum, zip(*flows, strict=True)))
    closed = data.draw(st.sampled_from(["-", "M", ""]))
    rows = [
        [closed if c is None else c for c in row] + [s]
        for row, s in zip(costs, supply, strict=True)
    ]
    rows.append([*demand, data.draw(st.sampled_from(["", sum(supply)]))])
    labels = data.draw(st.sampled_from([None, ("Supply", "Demand"), ("Sacks", "Wanted"), ("", "")]))
    stem = data.draw(st.sampled_from(["P", "10"]))
    down = [f"{stem}{i}" for i in range(m)] + [labels and labels[1]]
    across = [f"{stem}9{j}" for j in range(n)] + [labels and labels[0]]
    if data.draw(st.booleans()):
        rows, down = rows[-1:] + rows[:-1], down[-1:] + down[:-1]
    if data.draw(st.booleans()):
        rows, across = [row[-1:] + row[:-1] for row in rows], across[-1:] + across[:-1]
    if labels:
        rows = [["", *across]] + [[name, *row] for name, row in zip(down, rows, strict=True)]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    try:
        problem, _ = read(text)
    except InputError:
        assert labels != ("Supply", "Demand"), text
    else:
        assert figures(problem) == (costs, supply, demand), text
