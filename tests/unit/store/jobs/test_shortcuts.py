"""A plain job leaves the same data by the shortcuts as by the whole scripts."""

import re
from dataclasses import dataclass

from hitchcock.options import JOB_OPTIONS, JobOptions
from hitchcock.store import keys
from hitchcock.store.fleet.counters import Increments
from hitchcock.store.jobs import attempts, control, submission
from hitchcock.store.jobs.attempts import Answer
from hitchcock.store.jobs.submission import Submission
from tests.support.store_steps import configure, queued


def contents(store, job_id):
    """Every key with its value and the minutes that it has left, with the id and times blanked."""
    redis = store.redis
    readers = {
        b"hash": lambda key: sorted(
            item for item in redis.hgetall(key).items() if b"plain" not in item
        ),
        b"zset": lambda key: [(id, int(n)) for id, n in redis.zrange(key, 0, -1, withscores=True)],
        b"list": lambda key: redis.lrange(key, 0, -1),
        b"set": lambda key: sorted(redis.smembers(key)),
        b"string": redis.get,
    }
    found = {
        repr((key, readers[redis.type(key)](key), round(redis.ttl(key) / 60)))
        for key in redis.scan_iter()
    }
    return {
        re.sub(r"\d{13,16}", lambda time: "T" * len(time[0]), text.replace(job_id, "ID"))
        for text in found
    }


def life(store):
    store.redis.flushall()
    # So that the index has an expiry, without which a commit takes no shortcut.
    store.redis.zadd(keys.JOBS + "done", {"earlier": 1})
    store.redis.zadd(keys.EXPIRY, {"earlier": 1})
    for key in (keys.JOBS + "done", keys.EXPIRY):
        store.redis.expire(key, 7200)
    job_id = queued(store, maxit=0, time_limit=1.5, queue="night", priority="low")
    control.look(store, job_id, "channel")
    stages = [contents(store, job_id)]
    claim = attempts.claim(store, job_id, "one", "worker")
    stages.append(contents(store, job_id))
    increments = Increments()
    increments.observe("wait", 0.25)
    assert attempts.commit(store, job_id, "one", Answer(b"result", 0, 77, 3), increments)
    return [*stages, contents(store, job_id)], claim


def test_the_shortcuts_change_nothing(store, monkeypatch):
    configure(store, result_ttl=3600)
    monkeypatch.setattr(submission, "_CHECK_SECONDS", 600)
    queued(store)  # a client's first job checks the server's memory
    with monkeypatch.context() as only_shortcuts:
        only_shortcuts.setattr(submission, "_SUBMIT", None)
        for script in (attempts._CLAIM, attempts._COMMIT):
            source = script.source[: script.source.index("\nend\n") + 5]
            only_shortcuts.setitem(vars(script), "source", source)
            only_shortcuts.setitem(vars(script), "sha", "0" * 40)
        short, short_claim = life(store)
    monkeypatch.setattr(Submission, "is_plain", False)
    whole, whole_claim = life(store)

    assert short == whole
    assert (short_claim.problem, short_claim.start) == (whole_claim.problem, whole_claim.start)
    differing = short_claim.record.items() - whole_claim.record.items()
    assert {name for name, _ in differing} <= {"place", "started"}


def test_an_option_that_the_shortcuts_do_not_know_rules_them_out():
    @dataclass(frozen=True)
    class LaterOptions(JobOptions):
        gap: float | None = None

    known = {"maxit": 0, "time_limit": 1.5, "queue": "night", "priority": "low"}
    assert Submission(b"p", LaterOptions(**known)).is_plain
    for name in ("gap", *(JOB_OPTIONS.keys() - known.keys())):
        assert not Submission(b"p", LaterOptions(**{name: 0})).is_plain
