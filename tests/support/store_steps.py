"""Playing a client's and a worker's part on a bare store."""

import json
import time
from dataclasses import replace
from decimal import Decimal

from hitchcock.options import JobOptions
from hitchcock.store import keys
from hitchcock.store.fleet.counters import Increments
from hitchcock.store.jobs import attempts
from hitchcock.store.jobs.attempts import Answer
from hitchcock.store.jobs.submission import Submission, submit


def configure(store, **settings):
    store.settings = replace(store.settings, **settings)


def queued(store, problem=b"problem", **options):
    return submit(store, Submission(problem, JobOptions(**options)))


def running(store, owner="one"):
    job_id = queued(store)
    store.redis.rpop("hitchcock")
    assert attempts.claim(store, job_id, owner, "worker")
    return job_id


def commit(store, job_id, owner="one", result=b"result"):
    return attempts.commit(store, job_id, owner, Answer(result, 0, Decimal("7.5"), 3), Increments())


def messages(store):
    """The ids in the default queue, the next to be served first."""
    raw = store.redis.lrange("hitchcock", 0, -1)
    return [json.loads(message)["headers"]["id"] for message in reversed(raw)]


def sweep(store):
    """A sweep that finds the last one recent, and so suspects no outage."""
    # It is dated a little ahead, or a busy machine could pause long enough to look like one.
    store.redis.hset(keys.MAINTENANCE, "swept", round(time.time() * 1000) + 1000)
    return [(job_id, str(state)) for job_id, state, _ in attempts.sweep(store, 0.001)]


def sweep_twice(store):
    first = sweep(store)
    time.sleep(store.settings.lease_seconds / 2)
    return first + sweep(store)
