"""Networks through every way into the fleet."""

import csv
import json
from decimal import Decimal
from urllib.request import ProxyHandler, build_opener

import hitchcock
from hitchcock import Client, Problem, Result, Status
from hitchcock.wire import encode_problem
from hitchcock_worker import solve
from tests.support import commands
from tests.support.networks import example, lane, random_network
from tests.support.released import FIRST, Released
from tests.support.servers import free_port
from tests.support.stock import stock_app
from tests.support.waiting import wait_until


def endless():
    return [{"name": "A"}, {"name": "B"}], [lane("A", "B", 1), lane("B", "A", -2)]


def plain(tables):
    return dict(zip(("places", "lanes"), tables, strict=True))


def test_a_job_takes_limits_and_a_start(client):
    problems = (Problem.from_network(*random_network(seed, 40)) for seed in range(99))
    problem = next(p for p in problems if (r := solve(p)).iterations > 9 and not r.ifail)
    stopped = client.submit(problem, maxit=2)
    assert stopped.result(timeout=60).status == Status.ITERATION_LIMIT
    best = client.solve(problem, start_from=stopped, timeout=60)
    best.verify(problem)
    assert stopped.result().bound <= best.total_cost == solve(problem).total_cost
    assert client.solve(problem, start_from=best, timeout=60).iterations == 0
    assert stopped.problem().places == problem.places


def test_map_takes_networks_among_other_problems(client):
    problems = [Problem.from_network(*random_network(seed, decimal=True)) for seed in range(40)]
    problems[7:7] = Problem([[3]], [2], [2]), Problem.from_network(*endless())
    results = list(client.map(problems, timeout=60))
    assert results == [solve(problem) for problem in problems]
    assert {result.ifail for result in results} == {0, 5, 7}


def test_the_plain_task_takes_two_tables(fleet):
    with stock_app(fleet.url) as app:

        def answer(fields):
            return app.send_task("hitchcock.solve", [fields]).get(60)

        first = answer(plain(example()))
        Result.from_dict(first).verify(Problem.from_network(*example()))
        assert answer(plain(example()) | {"start_from": first})["total_cost"] == "1005.0"
        assert answer(plain(endless()))["cycle"]["gain"] == 1
        refusal = answer(plain(([{"name": "A"}], [lane("A", "B", 1)])))
        assert (refusal["ifail"], "row 0" in refusal["message"]) == (4, True)


def test_a_stored_network_runs_on_a_schedule(server, start_worker):
    start_worker(server.url)
    with Client(server.url) as client:
        client.problems.put("uk", Problem.from_network(*example()))
        client.problems.update("uk", demand={"Leeds": 50, "York": 0})
        client.problems.update("uk", demand={"Leeds": 50, "York": 70})
        client.schedules.add("often", problem="uk", every=0.5)

        def done():
            return [run for run in client.schedules.runs("often") if run.state == "done"]

        wait_until(lambda: len(done()) >= 2, "two runs")
        latest = done()[0].job.result()
    assert (latest.total_cost, latest.throughputs, latest.iterations) == (1005, {"Derby": 70}, 0)


def test_status_7_shows_in_the_exit_status_and_the_metrics(server, start_worker, tmp_path):
    port, path = free_port(), tmp_path / "endless.json"
    start_worker(server.url, metrics_port=port)
    path.write_text(json.dumps(plain(endless())))
    run = commands.hitchcock("solve", path, "--url", server.url)
    assert (run.status, "from A to B to A saves 1" in " ".join(run.out.split())) == (17, True)

    def counted():
        with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/metrics") as reply:
            return b'hitchcock_jobs_total{status="unbounded"} 1' in reply.read()

    wait_until(counted, "the job to be counted")


def test_the_first_release_refuses_a_network_in_either_form(server, tmp_path):
    code = """
    from hitchcock import wire
    for form, read in (
        ("packed", lambda: wire.decode_problem(bytes.fromhex(given["packed"]))),
        ("plain", lambda: wire.problem_from_map(given["plain"])),
    ):
        try:
            read()
        except InputError as error:
            out[form] = str(error)
    """
    packed = encode_problem(Problem.from_network(*example())).hex()
    refusals = Released(tmp_path, FIRST).script(
        server.url, code, packed=packed, plain=plain(example())
    )
    assert "format version 2" in refusals["packed"]
    assert "has no 'supply'" in refusals["plain"]


def test_published_networks(client, outside_data):
    paths = sorted(outside_data.glob("networks/*.json"))
    assert paths
    for path in paths:
        problem = hitchcock.read(path, on_note=None)
        result = client.solve(problem, timeout=60)
        result.verify(problem)
        found = result.status.name.lower() if result.ifail else result.total_cost
        assert found == json.loads(path.read_text(), parse_float=Decimal)["optimum"], path.name


def test_published_dimacs_problems(client, outside_data):
    with (outside_data / "dimacs/optima.tsv").open() as table:
        optima = {row["file"]: int(row["optimum"]) for row in csv.DictReader(table, delimiter="\t")}
    assert optima.keys() == {path.name for path in outside_data.glob("dimacs/*.min")}
    for name, optimum in optima.items():
        problem = hitchcock.read(outside_data / "dimacs" / name, on_note=None)
        result = client.solve(problem, timeout=120)
        result.verify(problem)
        assert result.total_cost == optimum, name
