"""Headings that files and Python tables once read differently, with the one right value."""

import io
from decimal import Decimal

import pandas as pd
import pytest

from hitchcock import InputError, Problem
from hitchcock.tables.schemas import LANES, PLACES, located_schema
from hitchcock_worker import solve
from tests.support.files import EXAMPLES, as_file, read

LANE = "From,To,Cost\nA,B,1\n"


def frame(text):
    return pd.read_csv(io.StringIO(text))


either_way = pytest.mark.parametrize("table", [as_file, frame], ids=["file", "DataFrame"])


@either_way
def test_a_cost_per_km_is_the_rate(table):
    sources = table("Name,Lat,Lon,Supply,Cost per km\nA,0,0,5,0.1\n")
    destinations = table("Name,Lat,Lon,Demand\nB,0,1,5\n")
    assert solve(Problem.from_locations(sources, destinations)).total_cost == Decimal("55.5975")


@either_way
def test_a_cost_per_mile_needs_distances_in_miles(table):
    def build(**options):
        sources = table("Name,Lat,Lon,Supply,Cost per mile\nA,0,0,5,0.1\n")
        return Problem.from_locations(sources, table("Name,Lat,Lon,Demand\nB,0,1,5\n"), **options)

    with pytest.raises(InputError, match="is per mi, but distances are in km"):
        build()
    assert solve(build(unit="mi")).total_cost == Decimal("34.5465")


@either_way
def test_orders_are_the_demand(table):
    places = table("Name,Supply,Orders\nA,9,\nB,,5\n")
    assert solve(Problem.from_network(places, table(LANE))).total_cost == 5


@either_way
def test_a_column_under_its_own_name_goes_before_a_synonym(table):
    places = "name,supply,demand,Orders\nA,9,,\nB,,5,7\n"
    with pytest.raises(InputError, match="'Orders' may be a limit"):
        Problem.from_network(table(places), table(LANE))
    with pytest.warns(UserWarning, match="Orders"):
        assert Problem.from_network(table(places), table(LANE), ignore="Orders").demand == (5,)


@either_way
def test_words_under_a_heading_that_sounds_like_figures_are_left_out(table):
    places = table("Name,Stock manager,Max demand\nA,day shift,\nB,night shift,5\n")
    with pytest.warns(UserWarning, match="Stock manager"):
        assert Problem.from_network(places, table(LANE)).supply == ()


@either_way
@pytest.mark.parametrize("cell", ["12 t", "#REF!"])
def test_an_attempt_at_a_figure_is_never_left_out(table, cell):
    places = table(f"Name,Stock,Demand\nA,{cell},\nB,,5\n")
    with pytest.raises(InputError, match=cell):
        Problem.from_network(places, table(LANE))


@either_way
def test_the_lanes_may_name_the_places_by_their_ids(table):
    places = table("Name,ID,Supply,Demand\nHull,A,9,\nYork,B,,5\n")
    with pytest.warns(UserWarning, match="Name"):
        assert Problem.from_network(places, table(LANE)).places == ("A", "B")


@either_way
def test_towns_name_the_places_only_if_they_tell_them_apart(table):
    def sources(*towns):
        rows = "".join(f"{town},0,{at},1\n" for at, town in enumerate(towns))
        destinations = table("Name,Lat,Lon,Demand\nB,0,1,2\n")
        return Problem.from_locations(table("City,Lat,Lon,Supply\n" + rows), destinations).sources

    assert sources("Hull", "Ely") == ("Hull", "Ely")
    with pytest.warns(UserWarning, match="City"):
        assert sources("Hull", "Hull") is None


def test_a_town_may_be_on_both_sides_of_one_table():
    problem, _ = read("Town,Lat,Lon,Supply,Demand\nHull,0,0,2,\nHull,0,1,,2\n")
    assert problem.sources == problem.destinations == ("Hull",)


def test_numbered_places_are_not_taken_for_supplies_that_are_text():
    supply = pd.DataFrame({"id": [0, 1], "supply": ["40", "60"]})
    with pytest.raises(InputError, match="'40', not a number"):
        Problem([[1], [2]], supply, [100])


def test_the_manual_lists_every_column():
    pages = {
        "networks.md": (PLACES, LANES),
        "locations.md": [
            located_schema(q, unit) for q in ("supply", "demand") for unit in ("km", None)
        ],
    }
    for page, schemas in pages.items():
        lines = (EXAMPLES.parent / "docs" / page).read_text("utf-8").splitlines()
        first_cells = " ".join(line.split("|")[1] for line in lines if line.startswith("| `"))
        names = {name for schema in schemas for name in schema.by_name}
        assert not {name for name in names if f"`{name}`" not in first_cells}
