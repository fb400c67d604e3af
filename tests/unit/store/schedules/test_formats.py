"""Format 2 of schedules and stored problems: when it is used, and what its runs share."""

import base64
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hitchcock import Problem, Status, wire
from hitchcock.core.envelope import unpack
from hitchcock.store import keys
from hitchcock.store.blobs import Location
from hitchcock.store.jobs import blob_store, control
from hitchcock.store.notices import outbox
from tests.support import networks
from tests.support.desk import Desk
from tests.support.rigged import example

GOLDEN = Path(__file__).parents[3] / "golden" / "schedules-v2.json"
HOUR = 3600


def large(seed=1):
    return Problem(np.random.default_rng(seed).integers(1, 2**30, (90, 90)), [2] * 90, [2] * 90)


def towns():
    depots = [{"name": name, "x": x, "y": 0, "supply": 5} for name, x in (("W", 0), ("E", 10))]
    shops = [{"name": name, "x": x, "y": 0, "demand": 4} for name, x in (("A", 1), ("B", 8))]
    return Problem.from_locations(depots, shops, metric="euclidean", allow_unbalanced=True)


@pytest.fixture
def desk(store):
    return Desk(store)


def formats(desk):
    records = (keys.STORED + "p", keys.SCHEDULE + "s")
    return tuple(int(desk.store.redis.hget(key, "format")) for key in records)


def result_version(desk, job):
    return unpack(control.look(desk.store, job).result, "result")["version"]


def payload_sizes(desk):
    redis = desk.store.redis
    return sorted(int(redis.hget(key, "size")) for key in redis.keys(keys.PAYLOAD + "*"))


def test_a_schedule_keeps_format_1_and_its_results_until_it_needs_more(desk):
    desk.problems.put("p", example())
    desk.schedules.add("s", problem="p", every=HOUR)
    desk.problems.put("p", large())
    assert formats(desk) == (1, 1) and result_version(desk, desk.run("s")) == 1
    before = desk.schedules.get("s").next_times
    desk.schedules.add("s", problem="p", every=HOUR, max_age=HOUR, replace=True)
    assert formats(desk) == (1, 2) and result_version(desk, desk.run("s")) == 2
    assert desk.schedules.get("s").next_times == before and len(desk.schedules.list()) == 1
    assert not desk.store.redis.exists(keys.DUE, keys.SCHEDULES)


@pytest.mark.parametrize(
    ("problem", "cost", "demand", "new_cost"),
    [
        (lambda: Problem.from_network(*networks.example()), 1005, {"Leeds": 0, "York": 10}, 195),
        (towns, 12, {"A": 6, "B": 0}, 14),
    ],
    ids=["network", "locations"],
)
def test_other_kinds_of_problem_are_stored_updated_and_run(desk, problem, cost, demand, new_cost):
    desk.problems.put("p", example())
    desk.schedules.add("s", problem="p", every=HOUR)
    desk.run("s")
    desk.problems.put("p", problem := problem())
    assert formats(desk) == (2, 2)
    assert wire.encode_problem(desk.problems.get("p")) == wire.encode_problem(problem)
    desk.wait(HOUR + 5)
    assert desk.solve(desk.fire("s")).total_cost == cost
    desk.problems.update("p", demand={k: v for k, v in demand.items() if v}, missing_as_zero=True)
    result = desk.result(desk.run("s"))
    result.verify(problem.with_quantities(demand=demand))
    assert (result.status, result.total_cost) == (Status.OPTIMAL, new_cost)
    assert desk.schedules.changes("s")


def test_runs_and_versions_share_one_cost_table_which_goes_with_the_last_of_them(desk):
    desk.problems.put("p", large())
    desk.schedules.add("s", problem="p", every=HOUR)
    for extra in range(3):
        desk.problems.update("p", demand=[2 + extra, 2 - extra, *[2] * 88])
        desk.result(job := desk.run("s")).verify(desk.problem(job))
    assert formats(desk) == (2, 2) and sum(size > 16_000 for size in payload_sizes(desk)) == 1
    assert not desk.store.redis.keys(keys.PROBLEM + "*")

    jobs = [run.job for run in desk.schedules.runs("s")]
    desk.schedules.remove("s")
    desk.problems.remove("p")
    assert desk.problem(jobs[0]).demand[0] == 4
    control.discard(desk.store, *jobs)
    assert payload_sizes(desk) == []


def test_a_late_run_holds_on_to_the_table_of_its_due_time(desk):
    desk.problems.put("p", large(1))
    desk.schedules.add("s", problem="p", every=HOUR)
    desk.wait(HOUR + 60)
    desk.problems.put("p", large(2))
    desk.solve(job := desk.fire("s")).verify(large(1))
    control.discard(desk.store, job)
    desk.schedules.remove("s")
    desk.problems.put("p", example())
    assert payload_sizes(desk) == [] and desk.store.redis.hget(keys.STORED + "p", "format") == b"1"


def test_with_a_blob_store_redis_holds_no_table(desk, tmp_path):
    desk.store.settings = replace(desk.store.settings, blob_url=str(tmp_path), keep_problem_bytes=1)
    desk.problems.put("p", large())
    desk.schedules.add("s", problem="p", every=HOUR)
    for _ in range(3):
        desk.result(desk.run("s")).verify(large())
    redis = desk.store.redis
    assert max(len(redis.hget(key, "0") or b"") for key in redis.keys(keys.PAYLOAD + "*")) < 2000
    (folder,) = tmp_path.iterdir()
    assert len(list(Location.open(str(tmp_path)).list(folder.name))) == 1
    latest = desk.schedules.latest("s")
    desk.schedules.remove("s")
    desk.problems.remove("p")
    control.discard(desk.store, latest)
    assert blob_store.delete_dead(desk.store) == 1 and not list(folder.iterdir())


def test_records_of_format_2_and_notices_of_format_1_still_work(desk, tmp_path):
    redis, sample = desk.store.redis, json.loads(GOLDEN.read_text())

    def value(text):
        return base64.b64decode(text["base64"]) if isinstance(text, dict) else text

    for key, fields in sample["hash"].items():
        redis.hset(key, mapping={name: value(text) for name, text in fields.items()})
    for key, text in sample["string"].items():
        redis.set(key, value(text))
    for key, members in sample["set"].items():
        redis.sadd(key, *members)
    for key, scores in sample["zset"].items():
        redis.zadd(key, scores)
    for key, items in sample["list"].items():
        redis.rpush(key, *items)

    (schedule,) = desk.schedules.list()
    assert (schedule.refresh, schedule.read_options, schedule.deliver_to, schedule.max_age) == (
        {"demand": "demand.csv"}, {"missing_as_zero": True}, ("plans/{schedule}.csv",), HOUR
    )  # fmt: skip
    stale, done = desk.schedules.runs("nightly")
    assert (stale.outcome, done.total_cost, done.delivered) == ("stale", 14, ("plans/nightly.csv",))
    assert desk.problems.get("towns").demand == (6, 0) and schedule.last_optimal

    (notice,) = outbox.exchange(desk.store, [], [], room=5, per_receiver=5)
    assert (notice.attempts, json.loads(notice.body())["data"]["delivered"]) == (
        1,
        [*done.delivered],
    )
    status = outbox.status(desk.store)
    assert (status.receivers[0].error, status.undelivered[0].subject) == (
        "it answered 503",
        stale.job,
    )

    desk.store.settings = replace(desk.store.settings, files_url=str(tmp_path))
    (tmp_path / "demand.csv").write_text("Town,Demand\nB,1\n")
    assert desk.result(desk.run("nightly")).total_cost == 2
    assert "E,B,1,2" in (tmp_path / "plans/nightly.csv").read_text()
