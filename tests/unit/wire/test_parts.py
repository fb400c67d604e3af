import pickle
from functools import cache

import msgpack
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hitchcock import InputError, Problem, wire
from hitchcock.core import envelope as shared_tables

COSTS = np.random.default_rng(0).integers(1, 1000, (100, 120))
NAMES = {"sources": [f"Depot {i}" for i in range(100)]}
LANES = [(i, j, int(COSTS[i, j]), 9) for i in range(100) for j in range(60)]
SUPPLY, DEMAND = [12] * 100, [10] * 120
LARGE = {
    "matrix": lambda: Problem(COSTS, SUPPLY, DEMAND, **NAMES),
    "capacities": lambda: Problem(COSTS, SUPPLY, DEMAND, capacities=5),
    "lanes": lambda: Problem.from_lanes(LANES, SUPPLY, DEMAND),
}


def travelled(problem):
    head, table = wire.encode_parts(problem)
    assert wire.table_digest(head) == (table and table.digest)
    return wire.decode_parts(head, table and wire.decode_table(table.data))


def test_a_small_problem_is_all_head():
    problem = Problem([[1, 2]], [2], [1, 1])
    assert wire.encode_parts(problem) == (wire.encode_problem(problem), None)
    assert list(travelled(problem).lanes()) == list(problem.lanes())


@pytest.mark.parametrize("kind", LARGE)
def test_other_quantities_share_the_table_without_hashing_it_again(kind, monkeypatch):
    problem = LARGE[kind]()
    head, table = wire.encode_parts(problem)
    assert wire.encode_parts(LARGE[kind]().with_quantities([1] * 100))[1] == table
    assert len(head) < len(table.data) / 10
    monkeypatch.delattr(shared_tables, "digest_of")
    named = {f"Town {j}": 0.25 for j in range(120)}
    for other in (problem, problem.with_quantities(demand=named)):
        assert wire.encode_parts(other)[1] is table
        assert wire.encode_problem(travelled(other)) == wire.encode_problem(other)


def test_a_missing_or_damaged_table_is_refused():
    head, table = wire.encode_parts(LARGE["matrix"]())
    assert msgpack.unpackb(head)["version"] == 2
    with pytest.raises(InputError, match="table is missing"):
        wire.decode_parts(head, None)
    with pytest.raises(InputError, match="table is damaged"):
        wire.decode_parts(head, wire.decode_table(table.data[:-1] + b"\x07"))
    with pytest.raises(InputError, match="must be a SHA-256 digest"):
        wire.table_digest(msgpack.packb({"version": 2, "table": "../elsewhere"}))


def test_a_pickle_leaves_the_encoded_table_out():
    problem = LARGE["matrix"]()
    before = len(pickle.dumps(problem))
    wire.encode_parts(problem)
    assert len(pickle.dumps(problem)) == before


def chain_network(places=3000):
    return Problem.from_network(
        {"name": range(places), "supply": [5] * places, "demand": [2] * places},
        {"source": range(1, places), "destination": range(places - 1), "cost": [3] * (places - 1)},
    )


def row_of_towns(places=3000):
    towns = {"name": range(places), "x": range(places), "y": [0] * places, "demand": [2] * places}
    source = {"name": 1, "x": 0, "y": 1, "supply": 2 * places}
    return Problem.from_locations([source], towns, metric="euclidean")


@pytest.mark.parametrize("make", [chain_network, row_of_towns])
def test_tables_of_places_travel_as_their_changes_alone(make):
    base = make()
    scenario = base.with_changes(demand={7: 0.5}, costs={(1, 0): 0.25}, capacities={(1, 0): 4})
    doubled = base.with_quantities(demand=[4] * 3000)
    table = wire.encode_parts(base)[1]
    assert len(wire.encode_parts(scenario)[0]) < 700
    for problem in (base, scenario, doubled):
        assert wire.encode_parts(problem)[1] is table
        assert wire.encode_problem(travelled(problem)) == wire.encode_problem(problem)


@pytest.mark.parametrize("make", [chain_network, row_of_towns])
def test_a_base_arrives_whole_even_if_its_scenario_made_the_table(make):
    base = make()
    wire.encode_parts(base.with_changes(demand={7: 0.5}, costs={(1, 0): 0.25}))
    assert wire.encode_problem(travelled(base)) == wire.encode_problem(base)


@pytest.mark.parametrize("make", [chain_network, row_of_towns, LARGE["lanes"]])
@settings(max_examples=150)
@given(edits=st.lists(st.tuples(st.integers(0, 999), st.binary(max_size=2)), max_size=3))
def test_a_damaged_head_is_refused_or_gives_a_problem(make, edits):
    head, table = decoded_parts(make)
    data = bytearray(head)
    for at, new in edits:
        data[at % len(data) : at % len(data) + 1] = new
    try:
        problem = wire.decode_parts(data, table)
    except InputError as error:
        assert str(error)
    else:
        assert wire.decode_problem(wire.encode_problem(problem)).shape == problem.shape


@cache
def decoded_parts(make):
    scenario = make().with_changes(demand={7: 0.5}, costs={(1, 0): 0.25}, capacities={(1, 0): 4})
    head, table = wire.encode_parts(scenario)
    return head, wire.decode_table(table.data)
