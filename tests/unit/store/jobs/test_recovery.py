"""What the sweep and the claim make of a clock that jumps, a suspect job, and version 1."""

import time

import pytest

from hitchcock.options import JobOptions
from hitchcock.store import keys
from hitchcock.store.jobs import attempts, control
from hitchcock.store.jobs.attempts import MustRunAlone
from hitchcock.store.jobs.submission import Submission, submit
from tests.support.store_steps import (
    commit,
    configure,
    messages,
    queued,
    running,
    sweep,
    sweep_twice,
)
from tests.support.waiting import wait_until

HOUR = 3_600_000


def test_a_lease_written_by_a_clock_an_hour_ahead_lasts_no_longer(store):
    configure(store, lease_seconds=600)
    patient = running(store)
    configure(store, lease_seconds=0.05)
    dead = running(store)
    for job_id in (patient, dead):
        store.redis.zincrby(keys.LEASES, HOUR, job_id)
    ahead = round(time.time() * 1000) + HOUR
    store.redis.hset(keys.MAINTENANCE, mapping=dict.fromkeys(("swept", "tended", "truce"), ahead))
    assert wait_until(lambda: sweep(store), "the lease to end") == [(dead, "queued")]
    assert control.info(store, patient).state == "running"


def test_jobs_keep_their_order_when_the_clock_is_set_back(store):
    configure(store, lease_seconds=0.05)
    first = queued(store)
    place = store.redis.hincrby(keys.JOB + first, "place", HOUR * 1000)
    store.redis.zadd(f"{keys.WAITING}default:normal", {first: place})
    store.redis.delete("hitchcock")
    assert sweep_twice(store) == [(first, "queued")]
    later = [queued(store) for _ in range(3)]
    assert store.redis.zrange(f"{keys.WAITING}default:normal", 0, 0) == [first.encode()]
    assert (sweep_twice(store), messages(store)) == ([], [first, *later])


def test_only_a_job_that_lost_a_whole_worker_has_its_last_attempt_alone(store):
    configure(store, lease_seconds=0.01, max_attempts=2)
    suspect, crashed = running(store), running(store)
    attempts.release(store, crashed, "one", "crash", "why")
    wait_until(lambda: sweep(store), "the lease to end")
    assert attempts.claim(store, crashed, "two", "worker", alone=False)
    with pytest.raises(MustRunAlone):
        attempts.claim(store, suspect, "two", "worker", alone=False)
    assert attempts.claim(store, suspect, "two", "worker", alone=True).record["attempts"] == "2"


def test_each_ending_makes_one_notice_even_if_version_1_made_it(store):
    done, cancelled, purged, by_old = (
        submit(store, Submission(b"p", JobOptions(notify="http://127.0.0.1/hook")))
        for _ in range(4)
    )
    attempts.claim(store, done, "one", "worker")
    commit(store, done)
    control.cancel(store, cancelled)
    control.discard(store, purged, done)
    store.redis.hset(keys.JOB + by_old, "state", "failed")
    for _ in range(2):
        sweep(store)
    kinds = sorted(store.redis.hget(key, "type") for key in store.redis.keys(keys.NOTICE + "*"))
    assert kinds == [b"job.cancelled", b"job.cancelled", b"job.done", b"job.failed"]
