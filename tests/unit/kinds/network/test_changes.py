"""A changed network equals the one that the changed tables give."""

import math

import pandas as pd
import pytest

from hitchcock import InputError, Problem
from hitchcock.problem import model_of
from hitchcock_worker import solve
from tests.support.networks import example

BASE = Problem.from_network(*example())


def edited(*edits):
    tables = example()
    for table, row, cells in edits:
        tables[table][row] |= cells
    return Problem.from_network(*tables)


@pytest.mark.parametrize(
    ("changes", "edits"),
    [
        ({"supply": {"Bristol": 12.25}}, [(0, 1, {"supply": 12.25})]),
        ({"supply": {"Derby": math.inf}}, [(0, 2, {"supply": math.inf})]),
        ({"demand": {"York": 90}}, [(0, 4, {"demand": 90})]),
        ({"demand": {"York": 10}}, [(0, 4, {"demand": 10})]),
        ({"capacities": {"Derby": None}}, [(0, 2, {"throughput": None})]),
        ({"capacities": {("Hull", "Leeds"): 45.5}}, [(1, 5, {"capacity": 45.5})]),
        ({"costs": {("Derby", "York"): 0.125}}, [(1, row, {"cost": 0.125}) for row in (3, 4)]),
        (
            {"costs": {("Derby", "York", "Rail"): 1, ("Derby", "York"): 2}},
            [(1, 3, {"cost": 2}), (1, 4, {"cost": 1})],
        ),
        ({"costs": {("Derby", "York", "Rail"): None}}, [(1, 4, {"cost": math.inf, "minimum": 0})]),
        ({"costs": {("Hull", "Derby", None): 9}}, [(1, 0, {"cost": 9})]),
    ],
)
def test_with_changes(changes, edits):
    changed, expected = BASE.with_changes(**changes), edited(*edits)
    assert list(changed.lanes()) == list(expected.lanes())
    assert solve(changed) == solve(expected)
    assert solve(BASE).total_cost == 1005


def test_a_change_of_quantities_shares_the_lanes():
    changed = BASE.with_changes(demand={"York": 1})
    assert model_of(changed).lanes is model_of(BASE).lanes


@pytest.mark.parametrize(
    "demand", [[55, 5], {"York": 5, "Leeds": 55}, pd.Series({"York": 5, "Leeds": 55, "Derby": 0})]
)
def test_with_quantities(demand):
    expected = edited((0, 3, {"demand": 55}), (0, 4, {"demand": 5}))
    assert solve(BASE.with_quantities(demand=demand)) == solve(expected)


def test_a_town_whose_demand_was_zero_can_have_some_again():
    without = BASE.with_quantities(demand={"Leeds": 50, "York": 0})
    assert without.destinations == ("Leeds",)
    assert solve(without.with_quantities(demand={"Leeds": 50, "York": 70})) == solve(BASE)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda p: p.with_quantities([1]), "1 values, but the network has 2 sources"),
        (lambda p: p.with_quantities({"Hull": 50}), "lacks 'Bristol'"),
        (lambda p: p.with_changes(supply={"Hul": 50}), "no place 'Hul'"),
        (lambda p: p.with_changes(supply={"Hull": None}), "cannot be None"),
        (lambda p: p.with_changes(supply={"Hull": 19}), "min_supply of Hull is 20, above"),
        (lambda p: p.with_changes(demand={"Leeds": 61}), "max_demand of Leeds is 60, below"),
        (lambda p: p.with_changes(demand={"York": "x"}), "The demand of York is 'x'"),
        (lambda p: p.with_changes(costs={("York", "Hull"): 1}), "no lane"),
        (lambda p: p.with_changes(costs={("Derby", "York", "Air"): 1}), "no lane"),
        (lambda p: p.with_changes(costs={"Derby": 1}), "go by"),
        (lambda p: p.with_changes(supply=[1, 2]), "mapping"),
        (lambda p: p.with_changes(capacities={("Derby", "York"): 9}), "by Rail is 10, above"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        change(BASE)
