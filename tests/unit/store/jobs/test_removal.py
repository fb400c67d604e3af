"""Deleting, purging and expiring jobs."""

import time

import pytest

from hitchcock import Client, InputError, JobNotFound, JobState, QueueFull
from hitchcock.options import JobOptions
from hitchcock.store import keys
from hitchcock.store.jobs import attempts, control
from hitchcock.store.jobs.submission import Submission, submit
from tests.support.desk import Desk
from tests.support.rigged import example
from tests.support.store_steps import commit, configure, messages, queued, running, sweep

FLEET_KEYS = {keys.COUNTERS, keys.INCREMENTS, keys.QUEUES, keys.NEW_QUEUES, keys.CANCELLED}


def job_keys(store):
    return {key.decode() for key in store.redis.scan_iter()} - FLEET_KEYS


def expiring(store, seconds=0.001, queue="default"):
    job_id = submit(store, Submission(b"p", JobOptions(queue=queue, expires=seconds)))
    time.sleep(0.003)
    return job_id


def test_only_an_ended_job_can_be_deleted(store):
    job_id = running(store)
    with pytest.raises(InputError, match=r"is running\. Cancel it"):
        control.delete(store, job_id)
    commit(store, job_id)
    for _ in range(2):
        control.delete(store, job_id)
    with pytest.raises(JobNotFound):
        control.look(store, job_id)
    assert job_keys(store) == set()


def test_purge_takes_only_what_matches(store):
    old, new, going = running(store), running(store), running(store)
    commit(store, old)
    commit(store, new)
    store.redis.hincrby(keys.JOB + old, "ended", -7_200_000)
    control.cancel(store, queued(store, queue="night"))
    waiting = queued(store)
    assert control.purge(store, JobState.FAILED, None, None) == 0
    assert control.purge(store, None, 3600, "night") == 0
    assert control.purge(store, None, 3600, None) == 1
    assert control.purge(store, None, None, "night") == 1
    assert [job.id for job in control.page(store)] == [waiting, going, new]
    assert control.purge(store, None, None, None) == 1
    assert messages(store) == [waiting]


def test_a_schedules_latest_run_stays(store):
    desk = Desk(store)
    desk.problems.put("uk", example())
    desk.schedules.add("daily", problem="uk", every=86_400)
    run = desk.run("daily")
    assert control.purge(store, None, None, None) == 0
    with pytest.raises(InputError, match="the schedule 'daily'"):
        control.delete(store, run)
    desk.schedules.remove("daily")
    assert control.purge(store, None, None, None) == 1


def test_a_queue_that_nobody_serves_fills_alone_and_can_be_cleared(server):
    with Client(server.url, max_backlog=600) as client:
        store = client._store
        for number in range(600):
            queued(store, queue="nobody", priority=("low", "normal", "high")[number % 3])
        with pytest.raises(QueueFull, match=r"600 jobs are waiting in the queue 'nobody'.*purge"):
            queued(store, queue="nobody")
        served = queued(store)
        doubled = store.redis.lindex("hitchcock.nobody", 0)
        store.redis.lpush("hitchcock.nobody", *[doubled] * 1500, "a plain task")
        assert client.purge("queued", queue="nobody") == 600
        assert store.redis.lrange("hitchcock.nobody", 0, -1) == [b"a plain task"]
        assert [key for key in job_keys(store) if "nobody" in key] == ["hitchcock.nobody"]
        assert [job.id for job in client.jobs()] == messages(store) == [served]


def test_cancelling_takes_the_message_out_of_a_long_list(store):
    first = queued(store)
    store.redis.lpush("hitchcock", *["a plain task"] * 10_001)
    for job_id in (first, queued(store)):
        control.cancel(store, job_id)
    assert store.redis.llen("hitchcock") == 10_001


@pytest.mark.parametrize("noticed_by", ["the sweep", "a worker", "a waiter", "a full queue"])
def test_a_job_that_has_not_started_in_time_is_cancelled(store, noticed_by):
    patient, late = expiring(store, 600), expiring(store)
    if noticed_by == "the sweep":
        assert sweep(store) == [(late, "cancelled")]
    elif noticed_by == "a worker":
        assert attempts.claim(store, late, "one", "worker") is None
    elif noticed_by == "a waiter":
        assert control.look(store, late).is_final
    else:
        configure(store, max_backlog=2)
        control.discard(store, queued(store))
    info = control.info(store, late)
    assert (info.state, info.reason) == (
        "cancelled",
        "it expired, having not started within 0.001 s",
    )
    assert messages(store) == [patient]
    assert 0 < control.look(store, patient).poll_seconds <= 600


def test_a_job_that_has_started_does_not_expire(store):
    job_id = expiring(store, 600)
    attempts.claim(store, job_id, "one", "worker")
    store.redis.hset(keys.JOB + job_id, "deadline", 1)
    attempts.release(store, job_id, "one", "shutdown", "its worker was stopped")
    assert (sweep(store), control.look(store, job_id).state) == ([], "queued")
    assert attempts.claim(store, job_id, "two", "worker")
