"""The worker's round over the schedules, beside held-up schedules and a clock that jumps."""

import time
from collections import Counter
from datetime import datetime

import pytest

from hitchcock.settings import Settings
from hitchcock.store import Store, keys
from hitchcock.store.jobs import control
from hitchcock.testing.server import fake_store
from hitchcock_worker.service.scheduler import start_due_runs
from tests.support.desk import Desk
from tests.support.rigged import example

HOUR = 3600


@pytest.mark.parametrize("cause", ["a run that goes on", "a newer format"])
def test_200_held_up_schedules_delay_no_other(server, monkeypatch, cause):
    desk = Desk(Store.open(Settings(url=server.url)))
    desk.problems.put("uk", example())
    for name in map(str, range(200)):
        desk.schedules.add(name, problem="uk", every=HOUR)
        desk.schedules.run_now(name)
        if cause == "a newer format":
            control.cancel(desk.store, server.redis.hget(keys.SCHEDULE + name, "job").decode())
            server.redis.hset(keys.SCHEDULE + name, "format", 99)
    desk.wait(HOUR + 5)
    start_due_runs(desk.store)
    desk.schedules.add("healthy", problem="uk", every=HOUR)

    # Each call now seems to take 20 ms, so a round has time for only a tenth of the schedules.
    calls, call = [], desk.store.call
    monkeypatch.setattr(desk.store, "call", lambda *a, **k: calls.append(1) or call(*a, **k))
    monkeypatch.setattr(time, "monotonic", lambda: 0.02 * len(calls))
    for _ in range(20):
        start_due_runs(desk.store)
    for number in range(1, 13):
        desk.wait(HOUR, only="healthy")
        start_due_runs(desk.store)
        runs = desk.schedules.runs("healthy")
        assert [run.state for run in runs].count("missed") == 0 and len(runs) == number
        control.cancel(desk.store, runs[0].job)


def test_a_held_up_schedule_still_records_what_it_misses(store):
    desk = Desk(store)
    desk.problems.put("uk", example())
    desk.schedules.add("hourly", problem="uk", every=HOUR)
    desk.schedules.run_now("hourly")
    desk.wait(3 * HOUR + 5)
    start_due_runs(store)
    assert sorted(desk.states("hourly")) == ["missed", "missed", "queued"]


class Clock:
    """A store whose server's clock the test sets, with a worker whose runs end at once."""

    def __init__(self, monkeypatch):
        self.now = datetime.fromisoformat("2027-01-04T10:00:05Z").timestamp()
        monkeypatch.setattr(time, "time", lambda: self.now)
        self.desk = Desk(fake_store(Settings()))
        self.desk.problems.put("uk", example())
        self.started = []

    def add(self, **when):
        self.desk.schedules.add("s", problem="uk", **when)

    def go(self, seconds, steps=1):
        """Move the clock in steps, with a round after each. Gives the times that started."""
        before = len(self.started)
        for _ in range(steps):
            self.now += seconds
            start_due_runs(self.desk.store)
            for job in control.page(self.desk.store, "queued"):
                (run,) = self.desk.schedules.runs("s", limit=1)
                self.started.append(f"{run.due:%H:%M}")
                control.cancel(self.desk.store, job.id)
        return self.started[before:]


@pytest.fixture
def clock(monkeypatch):
    return Clock(monkeypatch)


@pytest.mark.parametrize("when", [{"every": 600}, {"cron": "*/10 * * * *"}], ids=["every", "cron"])
def test_a_schedule_goes_on_after_the_clock_was_an_hour_ahead(clock, when):
    clock.add(**when)
    assert clock.go(600) == ["10:10"]
    assert clock.go(HOUR) == ["11:10"]
    assert clock.desk.schedules.get("s").missed == 5
    assert clock.go(-HOUR) == []
    assert clock.go(600, steps=2) == ["10:20", "10:30"]
    assert "missed" not in clock.desk.states("s")
    assert clock.desk.schedules.get("s").missed == 0


@pytest.mark.parametrize("history", [1, 1000])
@pytest.mark.parametrize("jump", [HOUR, -HOUR])
def test_no_cron_time_runs_twice_and_none_is_lost(clock, jump, history):
    clock.add(cron="*/10 * * * *", history=history)
    clock.go(600, steps=7)
    clock.go(jump)
    clock.go(600)
    clock.go(-jump)
    clock.go(600, steps=8)
    assert set(Counter(clock.started).values()) == {1}
    # 11:20 came while the clock was wrong.
    expected = {f"{minute // 60}:{minute % 60:02}" for minute in range(610, 770, 10)} - {"11:20"}
    assert set(clock.started) - {"11:20"} == expected


def test_a_daily_time_that_ran_early_does_not_run_again(clock):
    clock.add(cron="30 10 * * *")
    assert clock.go(HOUR) == ["10:30"]
    assert clock.go(-HOUR) + clock.go(1200, steps=4) == []
    assert clock.go(23 * HOUR + 1800) == ["10:30"]


def test_a_schedule_added_while_the_clock_was_ahead_does_not_wait_for_it(clock):
    clock.go(HOUR)
    clock.add(cron="*/10 * * * *")
    clock.go(-HOUR)
    assert clock.go(600) == ["10:10"]


def test_a_time_that_the_released_worker_started_does_not_run_again(clock):
    clock.add(cron="*/10 * * * *")
    # That worker moves `next` on, and keeps no record of the times that it has started.
    clock.desk.store.redis.hincrby(keys.SCHEDULE + "s", "next", 600_000)
    clock.now += 600
    assert clock.go(600) == ["10:20"]
    assert clock.go(-1200) + clock.go(600, steps=3) == ["10:30"]
