"""Each due time gives one job or one missed record."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from hitchcock import InputError
from hitchcock.store import keys
from hitchcock.store.jobs import control
from hitchcock.store.schedules import definitions, due_runs
from hitchcock.store.schedules.definitions import ScheduleSnapshot
from hitchcock.store.schedules.timetable import to_datetime, to_instant
from tests.support.desk import Desk
from tests.support.rigged import example

HOUR = 3600


@pytest.fixture
def desk(store):
    desk = Desk(store)
    desk.problems.put("uk", example())
    desk.schedules.add("hourly", problem="uk", every=HOUR, lateness=1800)
    return desk


def test_a_time_starts_one_job_when_it_comes(desk):
    assert not desk.fire("hourly")
    assert definitions.due(desk.store).free == []
    desk.wait(HOUR + 5)
    due = desk.schedules.get("hourly").next_times[0]
    assert definitions.due(desk.store).free == ["hourly"] and desk.schedules.get("hourly").overdue
    job = desk.fire("hourly")
    assert not desk.schedules.get("hourly").overdue
    assert not desk.fire("hourly")
    (run,) = desk.schedules.runs("hourly")
    assert (run.due, run.job, run.state, run.manual) == (due, job, "queued", False)
    assert desk.schedules.get("hourly").next_times[0] == due + timedelta(hours=1)


def test_of_two_workers_that_see_the_same_time_one_starts_it(desk):
    desk.wait(HOUR + 5)
    seen = definitions.read(desk.store, "hourly")
    first, second = due_runs.decide(seen), due_runs.decide(seen)
    outcomes = [definitions.apply(desk.store, seen, change) for change in (first, second, first)]
    assert outcomes == ["applied", "conflict", "applied"]  # the third is a retry after a lost reply
    assert [job.id for job in control.page(desk.store)] == [first.run["job"]]
    assert desk.states("hourly") == ["queued"]


def test_after_downtime_the_latest_time_runs_and_the_others_are_missed(desk):
    desk.wait(4 * HOUR + 600)
    assert desk.fire("hourly")
    runs = desk.schedules.runs("hourly")
    assert [run.state for run in runs] == ["queued", "missed", "missed", "missed"]
    assert [runs[0].due - run.due for run in runs] == [timedelta(hours=n) for n in range(4)]
    assert {(run.job, run.reason) for run in runs[1:]} == {(None, due_runs.NO_WORKER)}
    assert desk.schedules.get("hourly").missed == 3


def test_a_time_past_the_lateness_is_missed_too(desk):
    desk.wait(2 * HOUR + 1900)
    assert not desk.fire("hourly")
    assert desk.states("hourly") == ["missed", "missed"]


def test_years_of_downtime_are_counted_exactly_in_a_bounded_history(desk):
    desk.schedules.add("hourly", problem="uk", every=100, history=5, replace=True)
    desk.wait(10**8 + 10)
    assert desk.fire("hourly")
    assert desk.states("hourly") == ["queued", *["missed"] * 4]
    assert desk.store.redis.hlen(keys.RUNS + "hourly") == 5
    assert desk.schedules.get("hourly").missed == 10**6 - 1


def test_runs_do_not_pile_up_and_the_waiting_time_starts_when_it_can(desk):
    desk.wait(HOUR + 5)
    slow = desk.fire("hourly")
    for _ in range(3):
        desk.wait(HOUR)
        assert not desk.fire("hourly")
    assert len(control.page(desk.store)) == 1
    reasons = [run.reason for run in desk.schedules.runs("hourly") if run.state == "missed"]
    assert reasons == [due_runs.STILL_GOING] * 2
    desk.solve(slow)
    assert desk.fire("hourly")
    assert sorted(desk.states("hourly")) == ["done", "missed", "missed", "queued"]


def test_a_late_run_takes_the_version_of_its_due_time(desk):
    desk.wait(HOUR + 600)
    for demand in ([3, 4, 5], [2, 4, 6]):
        desk.problems.update("uk", demand=demand)
    assert desk.solve(desk.fire("hourly")).total_cost == 77
    (run,) = desk.schedules.runs("hourly")
    assert run.problem_version == 1
    assert abs(run.problem_age - timedelta(hours=1)) < timedelta(seconds=5)
    assert not desk.store.redis.exists(keys.HELD + "hourly")


def test_after_downtime_the_run_takes_the_version_of_the_latest_time(desk):
    for _ in range(3):
        desk.wait(HOUR + 100)
        desk.problems.put("uk", example())
        desk.wait(10)
        desk.problems.put("uk", example())
    desk.fire("hourly")
    assert desk.schedules.runs("hourly")[0].problem_version == 5


def test_times_in_a_pause_are_neither_run_nor_missed(desk):
    assert desk.schedules.pause("hourly").next_times == ()
    desk.wait(5 * HOUR + 600)
    assert not desk.fire("hourly")
    wait = desk.schedules.resume("hourly").next_times[0] - datetime.now(UTC)
    assert abs(wait - timedelta(minutes=50)) < timedelta(seconds=5)
    assert desk.states("hourly") == []


def test_a_pause_records_the_times_that_no_worker_saw(desk):
    desk.wait(2 * HOUR + 60)
    desk.schedules.pause("hourly")
    reasons = [run.reason for run in desk.schedules.runs("hourly")]
    assert reasons == [due_runs.CHANGED, due_runs.NO_WORKER]


def test_a_time_that_has_just_come_still_starts_when_the_schedule_is_paused():
    record = {"every": "5000", "start": "0", "next": "5000", "history": "9", "lateness": "60000"}
    change = due_runs.decide(ScheduleSnapshot("often", 5300, record, {}, {}), last_chance=True)
    assert (change.run["due"], change.missed_count) == (5000, 0)


def test_a_new_definition_takes_effect_only_when_asked_for(desk):
    before = desk.schedules.get("hourly")
    assert desk.schedules.add("hourly", problem="uk", every=HOUR, lateness=1800) == before
    with pytest.raises(InputError, match="differs in cron, every, lateness"):
        desk.schedules.add("hourly", problem="uk", cron="0 5 * * *")
    desk.run("hourly")
    after = desk.schedules.add("hourly", problem="uk", cron="0 5 * * *", replace=True)
    assert (after.every, {moment.hour for moment in after.next_times}) == (None, {5})
    assert desk.states("hourly") == ["done"]


def test_a_run_gets_the_solve_options(desk):
    options = {"maxit": 7, "time_limit": 1.5, "queue": "night", "priority": "high"}
    desk.schedules.add("limited", problem="uk", every=HOUR, **options)
    job = desk.schedules.run_now("limited")
    record = desk.store.redis.hmget(keys.JOB + job, list(options))
    assert record == [str(value).encode() for value in options.values()]
    assert control.info(desk.store, job).schedule == "limited"


def test_run_now_joins_a_run_that_is_going_on_the_same_figures(desk):
    first = desk.schedules.run_now("hourly")
    assert desk.schedules.run_now("hourly") == first
    desk.problems.update("uk", demand=[3, 4, 5])
    assert desk.schedules.run_now("hourly") != first


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"problem": "ukk", "every": 5}, "no stored problem 'ukk'"),
        ({"problem": example(), "every": 5}, "cannot be the name"),
        ({}, "either cron"),
        ({"cron": "@daily", "every": 5}, "either cron"),
        ({"cron": "0 25 * * *"}, "Bad hour"),
        ({"cron": "@daily", "timezone": "Mars/Olympus"}, "not a time zone"),
        ({"every": 0}, "every must be"),
        ({"every": float("nan")}, "every must be"),
        ({"every": 5, "lateness": "soon"}, "lateness must be"),
        ({"every": 5, "history": 0}, "history must be"),
        ({"every": 5, "maxit": 0}, "maxit must be"),
        ({"every": 5, "priority": "top"}, "priority must be"),
    ],
)
def test_a_bad_schedule_is_refused_at_once(desk, options, cause):
    with pytest.raises(InputError, match=cause):
        desk.schedules.add("bad", **{"problem": "uk", **options})
    assert [schedule.name for schedule in desk.schedules.list()] == ["hourly"]


@pytest.mark.parametrize("zone", [UTC, ZoneInfo("Asia/Tokyo")])
def test_a_zone_may_be_an_object(desk, zone):
    assert desk.schedules.add("a", problem="uk", cron="@daily", timezone=zone).timezone == str(zone)


@pytest.mark.parametrize(
    ("night", "due"),
    [("2027-03-27T22:00Z", "2027-03-28T01:00Z"), ("2027-10-30T22:00Z", "2027-10-31T00:30Z")],
    ids=["skipped", "repeated"],
)
def test_a_daily_time_in_a_clock_change_runs_once(night, due):
    record = {
        "cron": "30 2 * * *",
        "timezone": "Europe/Berlin",
        "history": "9",
        "lateness": "60000",
    }
    start, started = to_instant(datetime.fromisoformat(night)), []
    record["next"] = str(next(definitions.timetable_of(record).after(start)))
    for now in range(start, start + 20 * HOUR * 1000, 45_000):
        change = due_runs.decide(ScheduleSnapshot("daily", now, dict(record), {}, {}))
        assert change.missed_count == 0
        record |= change.fields
        started += [to_datetime(change.run["due"])] if change.run else []
    assert started == [datetime.fromisoformat(due)]
