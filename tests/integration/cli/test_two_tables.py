"""Two files that are one problem, and the options that a refusal offers, on the command line."""

import json
from pathlib import Path

from tests.support.commands import hitchcock
from tests.support.files import offers

LOCATIONS = ["examples/warehouses.csv", "examples/towns.csv"]
NETWORK = ["examples/supply-places.csv", "examples/supply-lanes.csv"]


def solved(*arguments):
    run = hitchcock("solve", *arguments, "--format", "json")
    assert run.status == 0, run.err
    return json.loads(run.out)


def test_two_tables_of_places_are_one_problem():
    result = solved(*LOCATIONS, "--rate", "0.12", "--allow-unbalanced")
    assert float(result["total_cost"]) == 50475.7554


def test_places_and_lanes_are_one_problem_in_either_order():
    assert solved(*NETWORK)["total_cost"] == solved(*NETWORK[::-1])["total_cost"] == 1620
    assert len(hitchcock("submit", *NETWORK).out.split()) == 1


def test_an_output_never_replaces_the_second_table():
    before = Path(NETWORK[0]).read_text()
    assert hitchcock("solve", *NETWORK, "--output", NETWORK[0]).status != 0
    assert Path(NETWORK[0]).read_text() == before


def test_an_offer_can_be_typed_as_it_stands():
    Path("bare.txt").write_text("60 40\n20 35 45\n12 7 9\n5 14 6\n")
    (offer,) = offers(hitchcock("solve", "bare.txt").err.strip())
    assert solved("bare.txt", *offer)["total_cost"] == 690


def test_columns_are_left_out_only_when_the_user_says_so():
    Path("rents.csv").write_text(",York,Supply,Rent,Toll\nHull,4,6,90,1\nDemand,6,,,\n")
    refused = hitchcock("solve", "rents.csv", "--ignore", "Toll")
    assert refused.status != 0
    assert "pass --ignore Rent" in refused.err
    result = solved("rents.csv", "--ignore", "Rent", "--ignore", "Toll")
    assert (result["total_cost"], len(result["left_out"])) == (24, 2)
