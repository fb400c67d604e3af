"""What holds for every kind of problem, and that only `kind_of` tells them apart."""

import ast
import json
from decimal import Decimal
from pathlib import Path

import msgpack
import pandas as pd
import pytest

from hitchcock import InputError, Problem, Result, Status, wire
from hitchcock.files.readers import read_update
from hitchcock.files.writers import Plan, render
from hitchcock.kinds import KINDS, kind_of
from hitchcock.problem import model_of
from hitchcock_worker import solve
from hitchcock_worker.jobs.results import answer_map
from hitchcock_worker.solving.driver import SOLVERS
from tests.support.files import as_file

ROOT = Path(__file__).parents[3]
SUPPLY, DEMAND = {"Hull": 5, "Ely": 5}, {"York": 10}
LANES = [{"source": name, "destination": "York", "cost": 2} for name in SUPPLY]
SOURCES = [{"name": name, "x": at, "y": 0, "supply": 5} for at, name in enumerate(SUPPLY)]
PLACES = [*({"name": name, "supply": 5} for name in SUPPLY), {"name": "York", "demand": 10}]
PLAIN = {
    "transportation": {"lanes": LANES, "supply": SUPPLY, "demand": DEMAND},
    "network": {"places": PLACES, "lanes": LANES},
    "locations": {
        "sources": SOURCES,
        "destinations": [{"name": "York", "x": 0, "y": 3, "demand": 10}],
        "metric": "manhattan",
    },
}


@pytest.fixture(params=[kind.name for kind in KINDS])
def name(request):
    return request.param


def asks_about_a_kind(node):
    """Recognise `problem.places is None`, `kind_of(x) is NETWORK` and the like."""
    if isinstance(node, ast.Call) and ast.unparse(node.func) == "isinstance":
        return bool({"Network", "Transportation"} & set(ast.unparse(node.args[1]).split()))
    if not isinstance(node, ast.Compare):
        return False
    sides = {ast.unparse(side) for side in (node.left, *node.comparators)}
    # The option `places` of a reader is a file, and says nothing of a problem.
    of_places = {side for side in sides if side.endswith((".places", ".place_names"))}
    by_places = "None" in sides and of_places - {"hints.places", "self.places"}
    by_name = any("kind" in side and side.endswith(".name") for side in sides)
    return bool(by_places or by_name or sides & {kind.name.upper() for kind in KINDS})


def questions_about_kinds(source):
    return [ast.unparse(node) for node in ast.walk(ast.parse(source)) if asks_about_a_kind(node)]


def test_no_code_outside_kinds_asks_which_kind_it_has():
    asking = "a.places is None; kind_of(a) is NETWORK; kind.name == 'x'; isinstance(a, Network)"
    assert len(questions_about_kinds(asking)) == 4
    files = [*(ROOT / "client").rglob("*.py"), *(ROOT / "worker").rglob("*.py")]
    outside = [file for file in files if "kinds" not in file.relative_to(ROOT).parts]
    found = {file.name: questions_about_kinds(file.read_text("utf-8")) for file in outside}
    assert not {file: questions for file, questions in found.items() if questions}


def test_a_kind_is_recognised_in_every_form_and_has_a_solver(name):
    problem = wire.problem_from_map(PLAIN[name])
    packed = msgpack.unpackb(wire.encode_problem(problem))
    for subject in (PLAIN[name], packed, wire.problem_to_map(problem), model_of(problem)):
        assert kind_of(subject).name == name
    assert name in SOLVERS


def test_changes_come_as_mappings_series_or_mappings_of_mappings(name):
    problem = wire.problem_from_map(PLAIN[name])
    route = {("Hull", "York"): 7}
    expected = problem.with_changes(supply={"Hull": 4, "Ely": 6}, costs=route, capacities=route)
    assert ("Hull", "York", 7, 7) in expected.lanes()
    for form in (pd.Series(route), {"Hull": {"York": 7}}, {"Hull": pd.Series({"York": 7})}):
        supply = pd.Series({"Ely": 6, "Hull": 4})
        changed = problem.with_changes(supply=supply, costs=form, capacities=form)
        assert wire.problem_to_map(changed) == wire.problem_to_map(expected)


@pytest.mark.parametrize("name", ["transportation", "network"])
@pytest.mark.parametrize("padding", [0, 3000], ids=["whole", "with a shared table"])
def test_new_costs_from_a_file_keep_the_rounding(name, padding):
    plain = json.loads(json.dumps(PLAIN[name])) | {"cost_decimals": 1}
    if name == "network":
        plain["places"] += [{"name": f"idle place {at}"} for at in range(padding)]

    def stored(problem):
        head, table = wire.encode_parts(problem)
        return wire.decode_parts(head, table and wire.decode_table(table.data))

    def refreshed(problem, **options):
        file = as_file("From,To,Cost\nHull,York,1.26\nEly,York,2.04\n")
        return stored(read_update(problem, "p", costs=file, on_note=None, **options).problem)

    def costs(problem):
        return sorted(str(cost) for _, _, cost, _ in problem.lanes())

    problem = stored(wire.problem_from_map(plain))
    assert costs(refreshed(refreshed(problem))) == ["1.3", "2.0"]
    # An option that is given takes the place of the problem's own, from then on.
    assert list(map(Decimal, costs(refreshed(refreshed(problem, cost_decimals=0))))) == [1, 2]


@pytest.mark.parametrize("key", ["maximise", "Maximize", "allowUnbalanced", "max_it", "timelimit"])
def test_the_plain_task_refuses_a_near_miss_of_a_key(name, key):
    result = answer_map(PLAIN[name] | {key: True}, None)
    assert result.status is Status.INVALID_PROBLEM
    assert f"There is no key {key!r}. Did you mean" in result.message


def test_the_plain_task_passes_over_other_keys(name):
    others = {
        "id": 7,
        "date": "today",
        "source": "ERP",
        "network": "uk",
        "cost": "EUR",
        "lane": "fast",
    }
    assert answer_map(PLAIN[name] | others, None).status is Status.OPTIMAL


def test_a_result_comes_back_whole_from_each_form(name):
    result = solve(wire.problem_from_map(PLAIN[name]))
    plain = Result.from_dict(json.loads(json.dumps(result.to_dict())))
    for each in (result, plain):
        assert wire.decode_result(wire.encode_result(each)) == plain == result


def test_what_is_no_problem_is_refused():
    with pytest.raises(InputError, match="Expected a Problem"):
        solve(Problem)


@pytest.mark.parametrize("maxit", [None, 0], ids=["solved", "refused"])
@pytest.mark.parametrize("form", ["table", "csv", "xlsx", "html"])
def test_every_writer_takes_every_kind_with_or_without_its_problem(name, form, maxit):
    problem = wire.problem_from_map(PLAIN[name])
    result = solve(problem, maxit=maxit)
    for given in (problem, None):
        written = render(Plan(result, given), form)
        assert form == "xlsx" or maxit == 0 or "York" in written


def test_locations_without_names_get_a_map():
    def unnamed(rows):
        return [{key: cell for key, cell in row.items() if key != "name"} for row in rows]

    plain = PLAIN["locations"]
    problem = wire.problem_from_map(
        plain | {k: unnamed(plain[k]) for k in ("sources", "destinations")}
    )
    assert Plan(solve(problem), problem).view.geography().sources == {"S1": (0, 0), "S2": (1, 0)}
