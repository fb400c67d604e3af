"""A job's changes of state, on fakeredis and on a real server alike."""

import json
import time

import pytest

from hitchcock import InputError, JobNotFound, QueueFull
from hitchcock.options import JobOptions
from hitchcock.settings import Settings
from hitchcock.store import keys
from hitchcock.store.fleet import registry
from hitchcock.store.jobs import attempts, control, payloads
from hitchcock.store.jobs.records import Progress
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


def test_a_job_goes_from_queued_to_done(store):
    job_id = queued(store, maxit=5, time_limit=0.25)
    assert (control.info(store, job_id).state, messages(store)) == ("queued", [job_id])
    claim = attempts.claim(store, job_id, "one", "worker")
    assert (claim.problem, claim.record["maxit"], claim.record["time_limit"]) == (
        b"problem",
        "5",
        "0.25",
    )
    assert attempts.renew(store, job_id, "one", Progress(2, 10**30))
    assert control.info(store, job_id).progress == (2, 10**30)
    assert commit(store, job_id)
    info = control.info(store, job_id)
    assert (info.state, info.status, info.total_cost, info.iterations) == ("done", 0, 7.5, 3)
    assert info.submitted <= info.started <= info.ended
    assert json.loads(json.dumps(info.to_dict()))["total_cost"] == "7.5"
    assert control.look(store, job_id).result == b"result"


def test_repeating_a_step_after_a_lost_reply_changes_nothing(store):
    job_id = running(store)
    assert attempts.claim(store, job_id, "one", "worker").record["attempts"] == "1"
    assert commit(store, job_id)
    assert commit(store, job_id, result=b"other")
    assert control.look(store, job_id).result == b"result"
    assert registry.counters(store)["ended:done"] == 1


def test_only_the_owner_may_touch_a_running_job(store):
    job_id = running(store)
    assert attempts.claim(store, job_id, "two", "worker") is None
    assert not attempts.renew(store, job_id, "two", Progress(0, None))
    assert not commit(store, job_id, "two")
    assert attempts.release(store, job_id, "two", "crash", "why") is None
    assert control.info(store, job_id).state == "running"


def test_a_lapsed_lease_fences_its_owner_out(store):
    configure(store, lease_seconds=0.05)
    job_id, later = running(store), queued(store)
    time.sleep(0.06)
    assert sweep(store) == [(job_id, "queued")]
    assert messages(store) == [job_id, later]
    assert not commit(store, job_id, "one", b"stale")
    assert attempts.claim(store, job_id, "two", "worker")
    assert commit(store, job_id, "two", b"fresh")
    assert not commit(store, job_id, "one", b"stale")
    assert control.look(store, job_id).result == b"fresh"


def test_a_wrecked_record_does_not_stop_the_sweep(store):
    configure(store, lease_seconds=0.05)
    wrecked, sound = running(store), running(store)
    store.redis.set(keys.JOB + wrecked, "not a hash")
    time.sleep(0.06)
    assert sweep(store) == [(sound, "queued")]
    assert store.redis.zcard(keys.LEASES) == 0


def test_after_an_outage_owners_get_time_to_renew(store):
    configure(store, lease_seconds=0.01)
    job_id = running(store)
    configure(store, lease_seconds=10)
    time.sleep(0.02)
    store.redis.hset(keys.MAINTENANCE, "swept", round(time.time() * 1000) - 60_000)
    assert attempts.sweep(store, 0.001) == []
    assert sweep(store) == []
    assert commit(store, job_id)


def test_three_crashes_fail_a_job_but_shutdowns_do_not_count(store):
    job_id, states = queued(store), []
    for cause in ["crash", "shutdown", "shutdown", "error", "shutdown", "crash"]:
        attempts.claim(store, job_id, "one", "worker")
        states.append(attempts.release(store, job_id, "one", cause, f"a {cause}"))
    assert states == ["queued"] * 5 + ["failed"]
    assert control.look(store, job_id)[:3] == ("failed", "a crash", 3)
    control.retry(store, job_id)
    assert (control.info(store, job_id).attempts, store.redis.ttl(keys.JOB + job_id)) == (0, -1)
    assert attempts.claim(store, job_id, "one", "worker").problem == b"problem"
    with pytest.raises(InputError, match=r"is running\. Only a failed job"):
        control.retry(store, job_id)


def test_cancelling_is_final_and_cannot_undo_a_result(store):
    started, finished, waiting = running(store), running(store), queued(store)
    commit(store, finished)
    assert [control.cancel(store, each) for each in (waiting, started, finished)] == [1, 1, 0]
    assert messages(store) == []
    assert attempts.claim(store, waiting, "one", "worker") is None
    assert not attempts.renew(store, started, "one", Progress(0, None))
    assert not commit(store, started)
    assert control.look(store, finished).result == b"result"


def test_one_sweep_hears_of_each_cancellation(store):
    cancelled, withdrawn, finished = queued(store), queued(store), running(store)
    commit(store, finished)
    for job_id in (cancelled, cancelled, finished):
        control.cancel(store, job_id)
    control.discard(store, withdrawn, finished)
    assert sweep(store) == [(cancelled, "cancelled"), (withdrawn, "cancelled")]
    assert sweep(store) == []


def test_a_cancelled_job_is_kept_as_long_as_the_workers_say(store):
    configure(store, result_ttl=60)
    sweep(store)
    configure(store, result_ttl=Settings.result_ttl)
    control.cancel(store, job_id := queued(store))
    assert 0 < store.redis.ttl(keys.JOB + job_id) <= 60


def test_a_submission_is_logged_where_it_is_made(store, caplog):
    with caplog.at_level("INFO", "hitchcock.client"):
        job_id = queued(store, queue="night")
    assert caplog.messages == [f"submitted job={job_id} queue=night"]


def test_a_lost_message_is_sent_again_when_its_turn_has_come(store):
    configure(store, lease_seconds=0.05)
    first, lost, last = queued(store), queued(store), queued(store)
    store.redis.lrem("hitchcock", 1, store.redis.lindex("hitchcock", 1))
    assert sweep_twice(store) == []
    store.redis.rpop("hitchcock")
    attempts.claim(store, first, "one", "worker")
    commit(store, first)
    assert sweep(store) == []  # it might be on its way to a worker
    assert sweep_twice(store) == [(lost, "queued")]
    assert sweep_twice(store) == []
    assert messages(store) == [lost, last]


def test_a_whole_lost_list_comes_back_in_order(store):
    configure(store, lease_seconds=0.05)
    job_ids = [queued(store) for _ in range(30)]
    store.redis.delete("hitchcock")
    job_ids.append(queued(store))
    sweep_twice(store)
    assert messages(store) == job_ids


@pytest.mark.parametrize("others", [0, 5, 50])
def test_a_backlog_is_not_mistaken_for_loss(store, others):
    configure(store, lease_seconds=0.05)
    for _ in range(others):
        store.redis.lpush("hitchcock", "a plain task")
    for priority in ["low", "normal", "high"] * 15:
        queued(store, priority=priority)
    assert sweep_twice(store) == []
    assert [(queue.name, queue.depth) for queue in registry.queues(store)] == [("default", 45)]


@pytest.mark.parametrize("size", [10, 3_000_000])
def test_a_key_names_one_job(store, size):
    key = "any text: *{}\r\n\0 \udc80"
    first = submit(store, Submission(b"a" * size, JobOptions(key=key)))
    assert submit(store, Submission(b"a" * size, JobOptions(key=key))) == first
    with pytest.raises(InputError, match=f"belongs to job {first}, which has a different"):
        submit(store, Submission(b"b" * size, JobOptions(key=key)))
    assert messages(store) == [first]


def test_a_large_problem_travels_in_pieces_and_is_dropped_at_the_end(store):
    configure(store, keep_problem_bytes=1000)
    problem = bytes(range(251)) * 10_000
    job_id = queued(store, problem)
    assert store.redis.ttl(keys.PROBLEM + job_id) == -1
    assert store.redis.keys(keys.UPLOAD + "*") == []
    assert attempts.claim(store, job_id, "one", "worker").problem is None
    assert control.body(store, job_id) == problem
    assert payloads.download(store, keys.PROBLEM + job_id, len(problem) - 1) is None
    assert payloads.download(store, keys.PROBLEM + job_id, len(problem) + 1) is None
    commit(store, job_id)
    assert control.body(store, job_id) is None


def test_an_upload_that_loses_pieces_is_made_again(store, monkeypatch):
    honest, uploads = payloads.upload, []

    def upload(store, key, *rest):
        uploads.append(honest(store, key, *rest))
        if len(uploads) == 1:
            store.redis.hdel(key, 1)
        return uploads[-1]

    monkeypatch.setattr(payloads, "upload", upload)
    assert control.body(store, queued(store, b"x" * 3_000_000)) == b"x" * 3_000_000
    assert uploads == [3, 3]


def test_limits_refuse_a_job_and_leave_nothing(store):
    configure(store, max_backlog=1, max_problem_bytes=2_000_000)
    queued(store)
    before = set(store.redis.keys())
    for size in (10, 2_000_000):
        with pytest.raises(QueueFull, match="HITCHCOCK_MAX_BACKLOG"):
            queued(store, b"x" * size)
    with pytest.raises(InputError, match="2,000,001 bytes encoded, and the limit is 2,000,000"):
        queued(store, b"x" * 2_000_001)
    assert set(store.redis.keys()) == before


def test_a_start_is_copied_if_ready_and_otherwise_read_at_the_claim(store):
    earlier = running(store)
    before = submit(store, Submission(b"p", start_job=earlier))
    commit(store, earlier)
    after = submit(store, Submission(b"p", start_job=earlier))
    assert attempts.claim(store, before, "one", "worker").start == b"result"
    control.discard(store, earlier)
    assert attempts.claim(store, after, "one", "worker").start == b"result"
    with pytest.raises(JobNotFound, match=earlier):
        submit(store, Submission(b"p", start_job=earlier))


def test_pages_give_each_job_once_while_states_change(store):
    job_ids = [queued(store) for _ in range(25)]
    seen, cursor = [], None
    for turn in range(3):
        page = control.page(store, None, 10, cursor)
        seen, cursor = seen + [job.id for job in page], page.cursor
        control.cancel(store, job_ids[turn])
        queued(store)
    assert (seen, cursor) == (job_ids[::-1], None)
    assert [job.id for job in control.page(store, "cancelled")] == job_ids[2::-1]


def test_a_large_page_is_read_in_parts(store, monkeypatch):
    monkeypatch.setattr(control, "_AT_ONCE", 2)
    job_ids = [queued(store) for _ in range(6)]
    assert [job.id for job in control.page(store, None, 5)] == job_ids[:0:-1]
    assert len(control.page(store, None, 10**6)) == 6


@pytest.mark.parametrize("arguments", [("lost",), (None, 0), (None, True), (None, 5, "x")])
def test_a_bad_page_is_refused(store, arguments):
    with pytest.raises(InputError):
        control.page(store, *arguments)


def test_expiry_leaves_no_key_of_a_job_beside_a_lasting_one(store):
    lasting = running(store)
    commit(store, lasting)
    configure(store, result_ttl=0.1, max_attempts=1)
    done, failed = running(store), running(store)
    cancelled = submit(store, Submission(b"p", JobOptions(key="key"), start=b"start"))
    control.look(store, cancelled, "channel")
    commit(store, done)
    attempts.release(store, failed, "one", "crash", "why")
    control.cancel(store, cancelled)
    time.sleep(0.12)
    assert [job.id for job in control.page(store, None, 1)] == [lasting]
    sweep(store)
    wait_until(lambda: len(store.redis.keys(keys.JOB + "*")) == 1, "expiry")
    for key in store.redis.scan_iter():
        members = store.redis.zrange(key, 0, -1) if store.redis.type(key) == b"zset" else []
        assert not any(gone in str([key, members]) for gone in (done, failed, cancelled))
    with pytest.raises(JobNotFound, match="HITCHCOCK_RESULT_TTL"):
        control.look(store, done)
