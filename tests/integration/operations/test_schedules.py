import asyncio
import json
import re
import shutil
import time
from datetime import timedelta

import numpy as np
import pytest

from hitchcock import AsyncClient, Client, Problem, QueueFull, ServiceUnavailable
from hitchcock.client.asynchronous import AsyncProblems, AsyncSchedules
from hitchcock.client.problems import Problems
from hitchcock.client.schedules import Schedules
from hitchcock.store import keys
from hitchcock.store.schedules import due_runs
from tests.support.desk import Desk
from tests.support.rigged import example, slow
from tests.support.servers import Server, failing_snapshots, too_few_replicas
from tests.support.waiting import wait_until


def test_each_due_time_comes_once_through_a_killed_worker_and_a_restart(server, start_worker):
    workers = [start_worker(server.url, rigged=True, lease_seconds=1, wait=False) for _ in range(2)]
    for worker in workers:
        worker.wait_ready()
    with Client(server.url) as client:

        def runs(state=None):
            return [run for run in client.schedules.runs("often") if state in (None, run.state)]

        def wait_for_more_results():
            done = len(runs("done"))
            wait_until(lambda: len(runs("done")) >= done + 2, "two more results")

        client.problems.put("uk", slow(0.4))
        first = client.schedules.add("often", problem="uk", every=1).next_times[0]
        wait_for_more_results()

        name = wait_until(lambda: client.jobs("running"), "a run to be going")[0].worker
        next(worker for worker in workers if name.startswith(worker.name)).kill()
        wait_for_more_results()

        server.kill()
        time.sleep(2.5)
        server.start()
        wait_for_more_results()
        client.schedules.pause("often")
        wait_until(lambda: {run.state for run in runs()} == {"done", "missed"}, "the last run")

        history = runs()[::-1]
        assert [run.due for run in history] == [
            first + timedelta(seconds=n) for n in range(len(history))
        ]
        assert client.schedules.get("often").missed == len(runs("missed")) >= 1
        assert sorted(job.id for job in client.jobs()) == sorted(run.job.id for run in runs("done"))
        assert {run.job.result().total_cost for run in runs("done")} == {77}
    log = "".join(worker.log for worker in workers)
    assert re.search(r"INFO scheduled job=\w+ schedule=often due=", log)
    assert re.search(r"WARNING missed schedule=often due=\S+ count=\d+ reason=", log)


def test_a_schedule_that_a_worker_cannot_read_stays_due_and_stops_no_other(server, start_worker):
    with Client(server.url) as client:
        client.problems.put("uk", example())
        for name in ("newer", "usual"):
            client.schedules.add(name, problem="uk", every=0.5)
        server.redis.hset(keys.SCHEDULE + "newer", "format", 3)
        worker = start_worker(server.url)
        wait_until(lambda: len(client.jobs("done")) >= 3, "three runs")
        assert {job.schedule for job in client.jobs()} == {"usual"}
        assert worker.log.count("cannot start the schedule newer") == 1


def test_a_run_waits_while_memory_is_short(server):
    costs = np.random.default_rng(1).integers(0, 2**40, (600, 600))
    large = Problem(costs, [1] * 600, [1] * 600)
    with Client(server.url) as client:
        desk = Desk(client._store)
        desk.problems.put("large", example())
        desk.schedules.add("hourly", problem="large", every=3600)
        desk.problems.put("large", large)  # in format 1, of which each run takes a copy
        server.redis.config_set("maxmemory", server.redis.info()["used_memory"] + 2**21)
        for call in (
            lambda: desk.schedules.run_now("hourly"),
            lambda: desk.problems.put("b", large),
        ):
            with pytest.raises(QueueFull, match="too little memory"):
                call()
        desk.wait(2 * 3600 + 5)
        assert not desk.fire("hourly")
        assert [run.reason for run in desk.schedules.runs("hourly")] == [due_runs.NO_ROOM]
        server.redis.config_set("maxmemory", 0)
        desk.solve(desk.fire("hourly")).verify(large)


def test_a_snapshot_restores_schedules_as_the_operations_page_says(server):
    with Client(server.url) as client:
        client.problems.put("uk", example())
        schedule = client.schedules.add("nightly", problem="uk", cron="0 5 1 1 *")
    server.redis.save()
    with Server("appendonly no") as restored, Client(restored.url) as client:
        restored.kill()
        shutil.copy(server.folder / "dump.rdb", restored.folder)
        restored.start()
        restored.redis.config_set("appendonly", "yes")
        rewriting = ("aof_rewrite_in_progress", "aof_rewrite_scheduled")
        wait_until(lambda: not any(map(restored.redis.info("persistence").get, rewriting)))
        with (restored.folder / "redis.conf").open("a") as config:
            config.write("appendonly yes\n")
        restored.restart()
        assert client.schedules.list() == [schedule]
        assert client.problems.get("uk").supply == (1, 5, 6)


def test_the_async_client_has_the_same_calls(fleet):
    for blocking, awaited in ((Problems, AsyncProblems), (Schedules, AsyncSchedules)):
        assert [name for name in dir(blocking) if name[0] != "_"] == [
            name for name in dir(awaited) if name[0] != "_"
        ]

    async def plan():
        async with AsyncClient(fleet.url) as client:
            await client.problems.put("awaited", example())
            await client.schedules.add("awaited", problem="awaited", every=timedelta(days=1))
            job = await client.schedules.run_now("awaited")
            await job.result(timeout=30)
            (run,) = await client.schedules.runs("awaited")
            assert run.job == job == await client.schedules.latest("awaited")
            await client.schedules.remove("awaited")
            await client.problems.remove("awaited")
            return await run.job.result()

    assert asyncio.run(plan()).total_cost == 77


def test_the_command_line_gives_json_and_the_latest_result(server, command, tmp_path):
    url, path = server.url, tmp_path / "problem.json"
    path.write_text('{"costs": [[1, 2]], "supply": [5], "demand": [2, 3]}')
    command(url, f"problem put uk {path}")
    added = command(url, "schedule add daily --problem uk --every 86400 --maxit 9 --format json")
    assert "No worker is alive" in added.err
    assert (json.loads(added.out)["maxit"], len(json.loads(added.out)["next_times"])) == (9, 3)
    with Client(url) as client:
        desk = Desk(client._store)
        job = command(url, "schedule run-now daily").out.strip()
        desk.solve(job)
        assert (
            json.loads(command(url, "result --schedule daily --format json").out)["total_cost"] == 8
        )
        assert json.loads(command(url, "schedule changes daily --format json").out)[0] == {
            "source": 0, "destination": 1, "before": 0, "after": 3, "change": 3,
            "before_due": None, "after_due": client.schedules.runs("daily")[0].due.isoformat(),
        }  # fmt: skip
        (listed,) = json.loads(command(url, "schedule list --format json").out)
        assert [listed["last_run"]] == json.loads(
            command(url, "schedule runs daily --format json").out
        )
        assert (listed["last_run"]["job"], listed["last_run"]["status"]) == (job, "OPTIMAL")

        path.write_text('{"costs": [[1, 2]], "supply": [5], "demand": [2, 4]}')
        assert "supply totals 5 and demand 6" in command(url, f"problem put uk {path}").err
        job = desk.schedules.run_now("daily")
        assert "is queued" in command(url, "result --schedule daily").err
        desk.solve(job)
        command(url, "result --schedule daily", status=11)
    assert json.loads(command(url, "problem list --format json").out)[0]["version"] == 2
    assert re.search(
        r"daily +uk +every 86400 s .* unbalanced +0", command(url, "schedule list").out
    )


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("schedule add a --problem nowhere --every 5", 1, "no stored problem 'nowhere'"),
        ("schedule add a --problem uk --cron '5 am'", 1, "five fields"),
        ("schedule add a --problem uk --cron @daily --timezone Berlin", 1, "Europe/Berlin"),
        ("schedule pause nowhere", 1, "no schedule 'nowhere'"),
        ("result --schedule nowhere", 1, "no schedule 'nowhere'"),
        ("problem put uk", 2, "give a FILE"),
        ("problem put uk --demand today.csv --maximize", 2, "give its FILE too"),
    ],
)
def test_a_mistake_on_the_command_line_is_named(fleet, command, line, status, cause):
    assert cause in command(fleet.url, line, status).err


@pytest.mark.parametrize("refusing", [too_few_replicas, failing_snapshots])
def test_reads_work_while_writes_are_refused(server, refusing):
    with Client(server.url, connect_seconds=0) as client:
        desk = Desk(client._store)
        large = Problem(np.arange(10_000).reshape(100, 100), [1] * 100, [1] * 100)
        for name, problem in (("small", example()), ("large", large)):
            client.problems.put(name, problem)
            client.schedules.add(name, problem=name, every=3600)
            desk.run(name)
        desk.wait(3605)
        server.redis.script_flush()
        with refusing(server) as word:
            assert len(client.problems.list()) == len(client.schedules.list()) == 2
            for name in ("small", "large"):
                client.schedules.latest(name).result().verify(client.problems.get(name))
                assert client.schedules.changes(name) and client.schedules.get(name).overdue
            with pytest.raises(ServiceUnavailable, match=word):
                desk.fire("small")
        assert desk.fire("small") and desk.states("small") == ["done", "queued"]
