"""The OpenAPI document describes every field of every kind of result."""

import pytest
from jsonschema import validate

from hitchcock import AsyncClient, Problem
from hitchcock.gateway.app import create_app
from hitchcock_worker import solve
from tests.support.networks import example, lane

PLACES, LANES = example()
PROBLEMS = {
    "a matrix": Problem([[1.5, 2]], [3], [1, 2]),
    "a matrix with no plan": Problem([[1, None]], [3], [1, 2]),
    "a network": Problem.from_network(PLACES, LANES),
    "a network with no plan": Problem.from_network(PLACES, LANES[:2]),
    "a cycle": Problem.from_network([{"name": "A"}], [lane("A", "A", -1)]),
}


@pytest.fixture(scope="module")
def components():
    return create_app(AsyncClient("redis://127.0.0.1:1/0"), None, 1).openapi()["components"]


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_result_fits_its_schema_and_has_no_other_keys(components, name):
    closed = {
        title: schema | {"additionalProperties": False}
        for title, schema in components["schemas"].items()
    }
    schema = {"$ref": "#/components/schemas/Result", "components": {"schemas": closed}}
    validate(solve(PROBLEMS[name]).to_dict(), schema)


def test_the_schema_has_just_the_fields_of_a_network_result(components):
    described = components["schemas"]["Result"]["properties"]
    assert described.keys() == {*solve(PROBLEMS["a network"]).to_dict(), "left_out"}
    assert "carrier" in components["schemas"]["Shipment"]["properties"]


def test_a_plain_problem_is_described_with_the_columns_of_its_tables(components):
    keys = components["schemas"]["PlainProblem"]["properties"]

    def columns(table):
        return keys[table]["anyOf"][0]["items"]["properties"].keys()

    assert columns("places") >= {"name", "throughput"}
    assert columns("lanes") >= {"source", "carrier", "minimum"}
    assert columns("sources") >= {"latitude", "x", "rate"}
