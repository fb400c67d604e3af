"""Errors and warnings that say what to do next."""

from decimal import Decimal

import pytest

from hitchcock import InputError, Problem, Status
from hitchcock_worker import solve


def test_a_town_beyond_max_distance_is_told_the_distance_that_reaches_it():
    sources = {"name": ["Hull", "Bath"], "x": [0, 1], "y": [0, 0], "supply": [10, 10]}
    towns = {"name": ["York", "Ely"], "x": [2, 40.5], "y": [0, 0], "demand": [5, 5]}

    def solved(limit):
        options = {"metric": "euclidean", "max_distance": limit, "allow_unbalanced": True}
        return solve(Problem.from_locations(sources, towns, **options))

    assert "max_distance of 39.500 to join Ely to the nearest source" in solved(10).message
    assert solved(Decimal("39.499")).status == Status.INFEASIBLE
    assert solved(Decimal("39.5")).status == Status.OPTIMAL


@pytest.mark.parametrize(
    "lanes", [[("Hull", "Hub", 1), ("Hub", "York", 1)], [("Hull", "York", 1), ("Hull", "York", 2)]]
)
def test_hubs_and_parallel_lanes_are_pointed_to_networks(lanes):
    with pytest.raises(InputError, match=r"Problem\.from_network"):
        Problem.from_lanes(lanes, {"Hull": 1}, {"York": 1})


def test_rounding_that_moves_a_total_warns():
    with pytest.warns(UserWarning, match="total supply from 1 to 0.99.*normalize=True"):
        Problem([[1]] * 3, [1 / 3] * 3, [1], decimals=2)
    places = [{"name": "Hull", "supply": 9}, {"name": "York", "demand": 2.4}]
    with pytest.warns(UserWarning, match="total demand from 2.4 to 2"):
        Problem.from_network(places, [{"from": "Hull", "to": "York", "cost": 1}], decimals=0)


@pytest.mark.filterwarnings("error")
def test_rounding_that_hardly_moves_a_total_is_silent():
    assert sum(Problem([[1]] * 3, [1 / 3] * 3, [1], decimals=4).supply) == Decimal("0.9999")
