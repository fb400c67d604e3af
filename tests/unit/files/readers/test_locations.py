"""Tables of places with coordinates."""

import json
from decimal import Decimal

import pytest

from hitchcock import InputError, Problem
from hitchcock.files.readers.pairs import as_one_problem
from tests.support.files import EXAMPLES, TABLEAU, as_file, by_name, offers, read, refusal, xlsx

SOURCES = "name,latitude,longitude,supply\nHull,53.745,-0.337,60\nLeeds,53.801,-1.549,40\n"
TOWNS = "name,latitude,longitude,demand\nYork,53.96,-1.087,20\nBath,51.381,-2.359,80\n"
BOTH = (
    "name,lat,lon,supply,demand\nHull,53.745,-0.337,60,\nLeeds,53.801,-1.549,40,0\n"
    "York,53.96,-1.087,,20\nBath,51.381,-2.359,0,80\n"
)


def rows(text):
    headings, *lines = (line.split(",") for line in text.splitlines())
    return [dict(zip(headings, [name, *map(Decimal, rest)], strict=True)) for name, *rest in lines]


def expected(**terms):
    return by_name(Problem.from_locations(rows(SOURCES), rows(TOWNS), **terms))


@pytest.mark.parametrize(
    "header",
    [
        "name,latitude,longitude,demand",
        "Town,Lat,Lng,Orders (t)",
        "Customer name,LAT.,Long,Quantity",
        "Store ID,Latitude (deg),Longitude (deg),Weekly demand",
        "Kaupunki,lat,lon,Demand",
    ],
)
def test_two_tables_with_peoples_headings(header):
    towns = "Towns in May\n" + header + TOWNS[TOWNS.index("\n") :] + "Total,,,100\n"
    problem, notes = read(SOURCES, destinations=towns, rate="0.12")
    assert by_name(problem) == expected(rate=Decimal("0.12"))
    assert "where a unit costs 0.12 per km" in notes


@pytest.mark.parametrize(
    ("main", "options"),
    [
        (TOWNS, {"destinations": SOURCES}),
        (SOURCES, {"demand": TOWNS}),
        (
            SOURCES.replace("name", "Warehouse").replace("supply", "Capacity"),
            {"destinations": TOWNS},
        ),
        (SOURCES.replace(",", ";").replace(".", ","), {"destinations": TOWNS.replace(",", "\t")}),
        (xlsx({"A": TOWNS, "B": SOURCES}), {}),
        (
            xlsx({"A": SOURCES, "May": TOWNS, "June": TOWNS.replace("20", "1")}),
            {"destinations": "May"},
        ),
        (SOURCES + "\n" + TOWNS, {}),
        (BOTH, {}),
    ],
    ids=range(8),
)
def test_the_tables_may_be_anywhere(main, options):
    assert by_name(read(main, **options)[0]) == expected()


def test_every_option_reaches_the_problem():
    terms = {"rate": 2, "base_cost": 5, "unit": "mi", "max_distance": 100}
    problem, _ = read(SOURCES, destinations=TOWNS, allow_unbalanced=True, **terms)
    assert by_name(problem) == expected(**terms)
    assert problem.allow_unbalanced and len(list(problem.lanes())) == 2
    plain = json.dumps({"sources": rows(SOURCES), "destinations": rows(TOWNS)}, default=float)
    assert by_name(read(plain, **terms)[0]) == expected(**terms)


def test_files_are_arguments_of_from_locations(tmp_path):
    assert by_name(Problem.from_locations(as_file(SOURCES), as_file(TOWNS))) == expected()
    (book := tmp_path / "a.xlsx").write_bytes(xlsx({"A": TOWNS, "B": SOURCES}))
    assert by_name(Problem.from_locations(book, (book, "A"))) == expected()
    with pytest.raises(InputError, match=r"plan\.csv, row 3, column B"):
        Problem.from_locations(as_file(SOURCES), as_file(TOWNS.replace("51.381", "95.1")))


def test_x_and_y_need_a_metric():
    plane = {"destinations": "id,X,Y,demand\n7,3,4,1\n"}
    message = refusal("id,x,y,supply\n1,0,0,1\n", **plane)
    assert offers(message) == [["--metric", "euclidean"], ["--metric", "manhattan"]]
    problem, _ = read("id,x,y,supply\n1,0,0,1\n", metric="manhattan", **plane)
    assert list(problem.lanes()) == [("1", "7", 7, None)]


def test_an_id_tells_namesakes_apart_and_a_column_can_be_chosen():
    towns = "id,name,country,lat,lon,population\n1,Perth,GB,56.4,-3.4,5\n2,Perth,AU,-32,115.9,9\n"
    assert offers(refusal(SOURCES, destinations=towns)) == [["--column", "demand=F"]]
    problem, _ = read(SOURCES, destinations=towns, columns={"demand": "population"})
    assert (problem.destinations, problem.demand) == (("Perth (1)", "Perth (2)"), (5, 9))


def test_a_rate_per_mile_is_not_charged_per_kilometre():
    sources = SOURCES.replace("supply", "supply,Rate per mile").replace("0\n", "0,3\n")
    assert offers(refusal(sources, destinations=TOWNS)) == [["--unit", "mi"]]
    assert by_name(read(sources, destinations=TOWNS, unit="mi")[0]) == expected(rate=3, unit="mi")


@pytest.mark.parametrize(
    ("towns", "options", "words"),
    [
        (TOWNS.replace("53.96,-1.087", "139.7,35.7"), {}, "destinations.csv, row 2, column B"),
        (
            TOWNS.replace("Bath", "York"),
            {},
            "destinations.csv, row 3, column A: the name 'York' is used twice",
        ),
        (TOWNS.replace("-2.359", ""), {}, "row 3, column C: the longitude is empty"),
        (TOWNS.replace("-2.359", "2.359 W"), {}, "cell C3: the longitude is '2.359 W'"),
        (TOWNS.replace("51.381", "51,381"), {}, "row 3 has 5 cells"),
        ("name,demand\nYork,20\n", {}, "destinations.csv: found no coordinates"),
        (TOWNS, {"rate": "cheap"}, "--rate must be a number"),
        (TOWNS, {"maximize": True}, "--maximize does not apply"),
    ],
)
def test_faults_are_refused_by_row(towns, options, words):
    assert words in refusal(SOURCES, destinations=towns, **options)


def test_one_table_of_places_is_no_tableau_and_a_tableau_takes_no_rate():
    assert "--destinations" in refusal(SOURCES)
    assert "--places" in refusal((EXAMPLES / "supply-places.csv").read_text())
    assert "--rate is for places with coordinates" in refusal(TABLEAU, rate=2)
    with pytest.raises(TypeError, match="rte"):
        read(TABLEAU, rte=2)


PLACES, LANES = "Name,Supply,Demand\nA,1,\nB,,1\n", "From,To,Cost\nA,B,1\n"


@pytest.mark.parametrize(
    ("first", "second", "options", "pair"),
    [
        (SOURCES, TOWNS, {}, ("a", {"destinations": "b"})),
        (SOURCES, "?", {"rate": "1"}, ("a", {"destinations": "b"})),
        (PLACES, LANES, {}, ("b", {"places": "a"})),
        (LANES, PLACES, {}, ("a", {"places": "b"})),
        (LANES, PLACES, {"demand": "c"}, ("a", {"places": "b"})),
        (TABLEAU, TABLEAU, {}, None),
        (BOTH, BOTH, {"rate": "1"}, None),
        (SOURCES, SOURCES, {"destinations": "c"}, None),
        (LANES, LANES, {"supply": "c", "demand": "d"}, None),
    ],
)
def test_two_files_are_one_problem_only_if_neither_is_one(
    first, second, options, pair, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a").write_text(first)
    (tmp_path / "b").write_text(second)
    assert as_one_problem("a", "b", options) == pair
