"""A payload is stored once, is checked when read, and goes with its last holder."""

import secrets
from datetime import timedelta

import pytest

from hitchcock import QueueFull
from hitchcock.store import keys
from hitchcock.store.fleet.counters import Increments
from hitchcock.store.jobs import attempts, blob_store, control, payloads
from hitchcock.store.jobs.attempts import Answer, Fatal
from hitchcock.store.jobs.payloads import Damaged, Payload
from hitchcock.store.jobs.submission import Submission, submit
from tests.support.store_steps import commit, configure, running, sweep
from tests.support.waiting import wait_until

TABLE = Payload.of(bytes(range(251)) * 6000)
RESULT = bytes(range(241)) * 3000


@pytest.fixture(params=["in Redis", "in blobs"])
def folder(request, store, tmp_path):
    if request.param == "in blobs":
        configure(store, blob_url=str(tmp_path))
    return tmp_path


@pytest.fixture
def blobs(store, tmp_path):
    configure(store, blob_url=str(tmp_path))
    return tmp_path


def files(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def with_table(store, **options):
    return submit(store, Submission(b"head", tables=(TABLE,), **options))


def finish(store, job_id, result=RESULT, version=2):
    assert attempts.claim(store, job_id, "one", "worker")
    answer = Answer(result, 0, 1, 1, version, blobs=version > 1)
    assert attempts.commit(store, job_id, "one", answer, Increments())
    return job_id


def leftovers(store, folder):
    sweep(store)
    while store.settings.blob_url and blob_store.delete_dead(store):
        pass
    prefixes = keys.PAYLOAD, keys.PAYLOADS, keys.HOLDERS, keys.UPLOAD, keys.DEAD_BLOBS
    return [key for key in store.redis.scan_iter() if key.decode().startswith(prefixes)] + files(
        folder
    )


def test_a_table_is_uploaded_once_and_goes_with_its_last_job(store, folder, monkeypatch):
    first = with_table(store)
    monkeypatch.setattr(payloads, "_put", None)
    second = with_table(store)
    assert len(files(folder)) == bool(store.settings.blob_url)
    control.discard(store, first)
    sweep(store)
    assert payloads.fetch(store, TABLE.digest) == TABLE.data
    control.discard(store, second)
    assert leftovers(store, folder) == []


def test_payloads_go_when_their_jobs_expire_and_not_before(store, folder):
    lasting = with_table(store)
    configure(store, result_ttl=0.2)
    finish(store, with_table(store, start=b"s" * 300_000))
    wait_until(lambda: sweep(store) == [] and store.redis.zcard(keys.PAYLOADS) == 1, "expiry")
    assert payloads.fetch(store, TABLE.digest) == TABLE.data
    finish(store, lasting)
    wait_until(lambda: not leftovers(store, folder), "the table to go")


def test_a_record_that_vanishes_unannounced_lets_go_at_the_next_check(store, folder):
    store.redis.delete(keys.JOB + with_table(store))
    store.redis.zadd(keys.PAYLOADS, {TABLE.digest: 0})
    assert leftovers(store, folder) == []


def test_a_table_too_large_to_keep_awaits_the_next_job(store, folder):
    configure(store, keep_problem_bytes=1000)
    job_id = finish(store, with_table(store), b"small")
    sweep(store)
    assert (control.body(store, job_id), payloads.fetch(store, TABLE.digest)) == (None, TABLE.data)
    control.delete(store, job_id)
    assert leftovers(store, folder) == []


def test_a_large_result_can_be_read_and_started_from(store, folder):
    first = submit(store, Submission(b"p"))
    early = submit(store, Submission(b"p", start_job=first))
    finish(store, first)
    late = submit(store, Submission(b"p", start_job=first))
    assert control.look(store, first).result == RESULT
    digest = attempts.claim(store, early, "one", "worker").record["start_payload"]
    control.delete(store, first)
    assert attempts.claim(store, late, "one", "worker").record["start_payload"] == digest
    assert payloads.fetch(store, digest) == RESULT
    commit(store, late)
    assert leftovers(store, folder) == []


def test_a_version_1_client_gets_its_large_result_as_one_string(store, folder, monkeypatch):
    job_id = submit(store, Submission(b"p"))
    store.redis.hdel(keys.JOB + job_id, "results", "plain")
    finish(store, job_id, version=1)
    assert (store.redis.get(keys.RESULT + job_id), leftovers(store, folder)) == (RESULT, [])
    monkeypatch.setattr(attempts, "_LARGEST_JOINED_BYTES", 1000)
    with pytest.raises(Fatal, match="Upgrade that client"):
        commit(store, job_id, result=RESULT)


def test_a_result_that_comes_too_late_leaves_nothing(store, folder):
    control.cancel(store, job_id := running(store))
    assert not attempts.commit(store, job_id, "one", Answer(RESULT, 0, 1, 1, 2, True), Increments())
    assert leftovers(store, folder) == []


def test_a_damaged_payload_is_never_returned_and_its_next_sender_mends_it(store, folder):
    with_table(store)
    for path in files(folder):
        path.write_bytes(TABLE.data[::-1])
    if not files(folder):
        store.redis.hset(keys.PAYLOAD + TABLE.digest, 0, bytes(payloads.PIECE_BYTES))
    with pytest.raises(Damaged, match="is damaged in"):
        payloads.fetch(store, TABLE.digest)
    with_table(store)
    assert payloads.fetch(store, TABLE.digest) == TABLE.data
    assert len([each for each in leftovers(store, folder) if not isinstance(each, bytes)]) <= 1


def test_a_record_can_name_only_a_blob(store, tmp_path):
    configure(store, blob_url=str(tmp_path / "blobs"))
    job_id = with_table(store)
    beside, inside = tmp_path / "beside", tmp_path / "blobs" / "inside"
    for path, name in ((beside, "../beside"), (beside, str(beside)), (inside, "inside")):
        path.write_bytes(TABLE.data)
        store.redis.hset(keys.PAYLOAD + TABLE.digest, "blob", name)
        with pytest.raises(Damaged, match="is missing from"):
            payloads.fetch(store, TABLE.digest)
        store.redis.sadd(keys.DEAD_BLOBS, name)
    control.discard(store, job_id)
    blob_store.delete_dead(store)
    assert beside.exists() and inside.exists()


def test_only_this_servers_old_orphans_are_collected(store, blobs):
    with_table(store)
    (needed,) = files(blobs)
    orphan = blobs / blob_store.put(store, TABLE.digest, TABLE.data, None)
    others = [blobs / secrets.token_hex(8) / orphan.name, orphan.with_name("notes.txt")]
    for path in others:
        path.parent.mkdir(exist_ok=True)
        path.write_text("not ours")
    assert blob_store.delete_orphans(store) == 0
    assert blob_store.delete_orphans(store, timedelta(seconds=-5)) == 1
    assert set(files(blobs)) == {needed, *others}
    assert [blob_store.take_turn_at_orphans(store) for _ in range(2)] == [True, False]


def test_a_refused_job_uploads_nothing(store, folder):
    configure(store, max_backlog=1)
    submit(store, Submission(b"p"))
    with pytest.raises(QueueFull):
        with_table(store)
    assert leftovers(store, folder) == []
