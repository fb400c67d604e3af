"""Every public signature, flag and field is held to the tables of options."""

import inspect
from dataclasses import fields

import pytest

import hitchcock
import hitchcock_worker
from hitchcock import AsyncClient, Client, Problem, Schedule
from hitchcock.client.core import SubmitKeywords
from hitchcock.client.mapping import CompareKeywords
from hitchcock.client.schedules import Schedules
from hitchcock.kinds import KINDS, LOCATIONS, NETWORK, TRANSPORTATION
from hitchcock.options import (
    JOB_OPTIONS,
    PROBLEM_OPTIONS,
    READ_OPTIONS,
    SHARED_OPTIONS,
    SOLVER_OPTIONS,
    DistanceKeywords,
    ProblemOptions,
)
from tests.support.interfaces import flags, routes


def keywords(function):
    parameters = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}


@pytest.mark.parametrize("client", [Client, AsyncClient])
def test_the_clients_take_the_options_of_a_job(client):
    assert keywords(client.submit).keys() == JOB_OPTIONS.keys()
    assert keywords(client.map).keys() == {*SHARED_OPTIONS, "timeout", "start_from"}


def test_type_checkers_are_told_the_same():
    assert SubmitKeywords.__optional_keys__ == JOB_OPTIONS.keys()
    assert CompareKeywords.__optional_keys__ == {*SHARED_OPTIONS, "timeout"}


def test_schedules_and_the_solver_take_theirs():
    assert keywords(Schedules.add).keys() >= SHARED_OPTIONS.keys()
    assert {each.name for each in fields(Schedule)} >= SHARED_OPTIONS.keys()
    assert keywords(hitchcock_worker.solve).keys() == {*SOLVER_OPTIONS, "start_from"}


@pytest.mark.parametrize(
    ("constructor", "kind"),
    [
        (Problem, TRANSPORTATION),
        (Problem.from_lanes, TRANSPORTATION),
        (Problem.from_network, NETWORK),
        (Problem.from_locations, LOCATIONS),
    ],
)
def test_a_constructor_takes_the_options_of_its_kind(constructor, kind):
    given = {
        name: value for name, value in keywords(constructor).items() if name not in kind.tables
    }
    assert given == {name: getattr(ProblemOptions, name) for name in kind.options}


def test_read_takes_every_option_of_a_problem_and_of_reading():
    given = {*keywords(hitchcock.read), *DistanceKeywords.__optional_keys__}
    assert given == {*PROBLEM_OPTIONS, *READ_OPTIONS, "on_note", "open_file"}
    assert {name for kind in KINDS for name in kind.options} == PROBLEM_OPTIONS.keys()


def test_the_command_line_and_the_gateway_take_them_all():
    names = {*JOB_OPTIONS, *PROBLEM_OPTIONS, *READ_OPTIONS}
    wanted = {"--" + name.replace("_", "-") for name in names - {"columns"}} | {"--column"}
    assert wanted <= set(flags()["hitchcock solve"])
    described = routes()["POST /v1/jobs"]
    assert {f"body: multipart/form-data {name}" for name in names - {"key"}} <= set(described)


def test_an_unknown_option_is_a_type_error():
    with Client("redis://127.0.0.1:1/0") as client, pytest.raises(TypeError, match="max_it"):
        client.solve(Problem([[1]], [1], [1]), max_it=3)
