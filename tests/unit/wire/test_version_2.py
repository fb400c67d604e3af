"""Packed results, golden samples of version 2, and agreement with the first release."""

import pickle
from decimal import Decimal
from pathlib import Path

import msgpack
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hitchcock import InputError, Problem, wire
from hitchcock_worker import solve
from tests.support import networks
from tests.support.released import FIRST, SECOND, Released
from tests.support.wire_samples import JUNK, SAMPLES

GOLDEN = Path(__file__).parents[2] / "golden"
COUNT = 1500


def shared_samples():
    """What the heads and tables in tests/golden were written from. Neither may change."""
    towns = {"name": range(COUNT), "demand": [2] * COUNT}
    cells = np.arange(3 * COUNT).reshape(3, COUNT)
    depots = {"name": [0, 1, 2], "x": [0, 700, 1400], "y": [1, 1, 1], "supply": [COUNT] * 3}
    chain = {"source": range(1, COUNT), "destination": range(COUNT - 1), "cost": [3] * (COUNT - 1)}
    bases = {
        "matrix": Problem(
            cells * cells % 99_991, [COUNT] * 3, towns["demand"], allow_unbalanced=True, decimals=2
        ),
        "locations": Problem.from_locations(
            depots,
            towns | {"x": range(COUNT), "y": [0] * COUNT},
            metric="manhattan",
            allow_unbalanced=True,
        ),
        "network": Problem.from_network(towns | {"supply": [1] + [10**10] * (COUNT - 1)}, chain),
    }
    changes = {"demand": {7: 0.5}, "costs": {(1, 0): 0.25}, "capacities": {(1, 0): 1.5}}
    return {kind: (base, base.with_changes(**changes)) for kind, base in bases.items()}


@pytest.mark.parametrize("kind", ["matrix", "locations", "network"])
def test_golden_heads_and_tables_open(kind):
    head, table, result = (
        (GOLDEN / f"{part}-v2-shared-{kind}.msgpack").read_bytes()
        for part in ("head", "table", "result")
    )
    problem = wire.decode_parts(head, wire.decode_table(table))
    expected = shared_samples()[kind][1]
    assert list(problem.lanes()) == list(expected.lanes())
    assert (problem.supply, problem.demand) == (expected.supply, expected.demand)
    wire.decode_result(result).verify(expected)
    assert solve(problem, start_from=wire.decode_result(result)).iterations == 0


@pytest.mark.parametrize(
    ("name", "total"),
    [("matrix", 77), ("lanes", Decimal("400.8295")), ("large", 10**24), ("infeasible", None)],
)
def test_golden_packed_results_open(name, total):
    data = (GOLDEN / f"result-v2-{name}.msgpack").read_bytes()
    assert msgpack.unpackb(data)["version"] == 2
    result = wire.decode_result(data)
    result.verify(SAMPLES[name])
    assert result.total_cost == total


@pytest.mark.parametrize("name", SAMPLES)
def test_a_problem_of_the_first_release_keeps_its_bytes(name):
    assert (
        wire.encode_problem(SAMPLES[name]) == (GOLDEN / f"problem-v1-{name}.msgpack").read_bytes()
    )


def test_the_first_release_agrees_on_bytes_and_reads_version_1_results(server, tmp_path):
    made = [
        "Problem([[1 / 3, 2.5]], [1.005], [0.5, 0.505], decimals=2)",
        "Problem([[1, 2]], [2.5], [1, 1.5]).with_quantities([3], [1, 2])",
        "Problem([[1, 2]], [2], [1, 1], capacities=100).with_quantities(demand={'a': .25, 'b': 1})",
        "Problem.from_lanes([(0, 1, 2, 3), (0, 0, 1)], [2], [1, 1]).with_quantities([0.5])",
    ]
    result = solve(SAMPLES["lanes"])
    code = """
    import pickle
    from hitchcock import wire
    out["problems"] = [wire.encode_problem(eval(text)).hex() for text in given["made"]]
    out["pickle"] = pickle.dumps(wire.decode_result(bytes.fromhex(given["result"]))).hex()
    """
    stored = wire.encode_result(result, version=1).hex()
    out = Released(tmp_path, FIRST).script(server.url, code, made=made, result=stored)
    assert out["problems"] == [wire.encode_problem(eval(text)).hex() for text in made]
    assert vars(pickle.loads(bytes.fromhex(out["pickle"]))) == vars(result)


def test_results_that_the_second_release_pickled_still_open(server, tmp_path):
    places, lanes = networks.example()
    problems = [
        Problem([[1.5, 2], [3, 1]], {"a": 4, "b": 3}, {"x": 2, "y": 2}, allow_unbalanced=True),
        Problem.from_network(places, lanes),
        Problem.from_network(places, lanes[:2]),
    ]
    results = [solve(problem) for problem in problems]
    code = """
    import pickle
    from hitchcock import wire
    for at, stored in enumerate(given["results"]):
        result = wire.decode_result(bytes.fromhex(stored))
        unread = pickle.dumps(result).hex()
        result.to_dict()
        out[at] = [unread, pickle.dumps(result).hex()]
    """
    stored = [wire.encode_result(result).hex() for result in results]
    out = Released(tmp_path, SECOND).script(server.url, code, results=stored)
    for problem, result, pickles in zip(problems, results, out.values(), strict=True):
        for each in pickles:
            opened = pickle.loads(bytes.fromhex(each))
            assert opened == result
            opened.verify(problem)


def test_a_result_holds_each_name_once():
    long = "x" * 10_000
    result = solve(Problem([[1] * 500], {long: 500}, [1] * 500))
    assert len(wire.encode_result(result)) < 2 * len(long)
    assert wire.decode_result(wire.encode_result(result)) == result


@settings(max_examples=300)
@given(st.sampled_from(["lanes", "infeasible"]), st.data())
def test_a_damaged_result_is_refused_when_it_is_opened_and_not_later(name, data):
    fields = msgpack.unpackb((GOLDEN / f"result-v2-{name}.msgpack").read_bytes())
    holder, key = fields, data.draw(st.sampled_from(list(fields)))
    while type(inner := holder[key]) is list and inner and data.draw(st.booleans()):
        holder, key = inner, data.draw(st.sampled_from(range(len(inner))))
    holder[key] = data.draw(JUNK)
    try:
        result = wire.decode_result(msgpack.packb(fields))
    except InputError as error:
        assert str(error)
    else:
        assert isinstance(vars(result)["shipments"], tuple)
