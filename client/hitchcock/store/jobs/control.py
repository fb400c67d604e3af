"""What a client does with jobs that exist: look at, list, cancel, retry and remove them."""

import math
import secrets
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from hitchcock.core.envelope import Buffer
from hitchcock.errors import HitchcockError, InputError
from hitchcock.problem import Problem
from hitchcock.store import keys
from hitchcock.store.connection import Store
from hitchcock.store.jobs import blob_store, packing, payloads
from hitchcock.store.jobs.messages import PRIORITIES
from hitchcock.store.jobs.payloads import Damaged, Transfer, Whereabouts
from hitchcock.store.jobs.records import JobInfo, JobState, not_found, text_fields
from hitchcock.store.scripts import Script

_LOOK = Script("jobs/look", accepts_work=True)  # so that it runs while writes are refused
_EXPIRE = Script("jobs/expire")
_CANCEL = Script("jobs/cancel")
_RETRY = Script("jobs/retry")
_DISCARD = Script("jobs/discard")


class Snapshot(NamedTuple):
    """A job's state, with its encoded result or the reason why it has none."""

    state: JobState
    reason: str = ""
    attempts: int = 0
    problems: int | None = None
    result: Buffer | None = None
    poll_seconds: float = math.inf
    """How soon to look again, even if nothing is heard."""

    @property
    def is_final(self) -> bool:
        return self.state not in (JobState.QUEUED, JobState.RUNNING)


def info(store: Store, job_id: str) -> JobInfo:
    return JobInfo.from_record(job_id, _record(store, job_id))


def look(
    store: Store, job_id: str, channel: str = "", *, retry_timeout: float | None = None
) -> Snapshot:
    """How a job stands. Unless it has ended, `channel` will hear its id when it does."""
    reply = store.run(_LOOK, job_id, channel, retry_timeout=retry_timeout)
    if reply is None:
        raise not_found(job_id)
    state, reason, attempts, problems, poll, result, payload = reply
    if poll == 0 and expire(store, job_id, retry_timeout):
        return look(store, job_id, retry_timeout=retry_timeout)
    if payload:
        found = Whereabouts(*payload[1:])
        try:
            result = payloads.fetch(
                store, payload[0].decode(), Transfer(retry_timeout), found=found
            )
        except Damaged as damage:
            _record(store, job_id)  # raises if the job has been deleted meanwhile
            reason = str(damage).encode()
    return Snapshot(
        JobState(state.decode()),
        (reason or b"").decode(errors="replace"),
        int(attempts or 0),
        problems and int(problems),
        result,
        math.inf if poll is None else poll / 1000,
    )


def body(store: Store, job_id: str) -> Buffer | None:
    """A job's encoded problem or pack, without its tables. None if it has been dropped."""
    return packing.fetch_body(store, job_id, _record(store, job_id), Transfer())


def problem(store: Store, job_id: str) -> Problem | None:
    """A job's problem, or None if it is a pack or has been dropped."""
    record = _record(store, job_id)
    if "problems" in record:
        return None
    try:
        data = packing.fetch_body(store, job_id, record, Transfer())
        return packing.decode(data, record, partial(packing.fetch_table, store)) if data else None
    except Damaged as damage:
        if not {"problem_payload", "tables"} & _record(store, job_id).keys():
            return None  # it has just given way
        raise HitchcockError(f"The problem of job {job_id} {damage}.") from None


def cancel(store: Store, job_id: str) -> bool:
    state = store.run(_CANCEL, job_id, store.settings.keep_problem_bytes)
    if state is None:
        raise not_found(job_id)
    return JobState(state.decode()) is JobState.CANCELLED


def expire(store: Store, job_id: str, retry_timeout: float | None = None) -> bool:
    """Cancel a job if it has not started in time."""
    keep = store.settings.keep_problem_bytes
    return bool(store.run(_EXPIRE, job_id, keep, retry_timeout=retry_timeout))


def retry(store: Store, job_id: str) -> None:
    reply = store.run(_RETRY, job_id, secrets.token_hex(8))
    if reply is None:
        raise not_found(job_id)
    if reply != b"retried":
        raise InputError(f"Job {job_id} is {reply.decode()}. Only a failed job can be retried.")


def discard(store: Store, *job_ids: str, retry_timeout: float | None = None) -> None:
    store.run(_DISCARD, *job_ids, retry_timeout=retry_timeout)


def _record(store: Store, job_id: str) -> dict[str, str]:
    record = store.call(lambda redis: redis.hgetall(keys.JOB + job_id))
    if not record:
        raise not_found(job_id)
    return text_fields([word for pair in record.items() for word in pair])


_PAGE = Script("jobs/page", read_only=True)
_AT_ONCE = 1000  # jobs in one script, so that a large page does not hold the server up


class JobPage(list[JobInfo]):
    """Jobs, newest first. Pass `cursor` on for the next page; it is None on the last."""

    cursor: str | None = None


def page(
    store: Store, state: str | None = None, limit: int = 50, cursor: str | None = None
) -> JobPage:
    states = [each.value for each in JobState]
    if state is not None and state not in states:
        raise InputError(f"state must be one of {', '.join(states)}, not {state!r}.")
    if type(limit) is not int or limit < 1:
        raise InputError(f"limit must be a whole number, 1 or more, not {limit!r}.")
    if cursor is not None and not (str(cursor).isascii() and str(cursor).isdigit()):
        raise InputError(f"{cursor!r} is not a cursor. Pass the one that came with a page.")
    wanted = states if state is None else [str(state)]
    jobs = JobPage()
    while True:
        records, more = store.run(_PAGE, min(limit - len(jobs), _AT_ONCE), cursor or "", *wanted)
        # An index may still list a job that has just expired.
        jobs += [
            JobInfo.from_record(id.decode(), text_fields(flat)) for id, flat in records if flat
        ]
        jobs.cursor = cursor = more and more.decode()
        if cursor is None or len(jobs) == limit:
            return jobs


_DELETE = Script("jobs/delete")
_PURGE = Script("jobs/purge")
_DROP_STALE_MESSAGES = Script("jobs/drop_stale_messages")

ENDED = (JobState.DONE, JobState.CANCELLED, JobState.FAILED)


def delete(store: Store, job_id: str) -> None:
    """Remove an ended job, if it is still there."""
    match store.run(_DELETE, job_id):
        case [b"kept", schedule]:
            raise InputError(
                f"Job {job_id} is one of the latest runs of the schedule {schedule.decode()!r}, "
                "which needs it. It can be deleted after later runs, or once that is removed."
            )
        case [state]:
            raise InputError(f"Job {job_id} is {state.decode()}. Cancel it, and then delete it.")
    _delete_blobs(store)


def purge(store: Store, state: JobState | None, age: float | None, queue: str | None) -> int:
    """Remove the jobs in a state, or all that have ended, and count them. `age` is in seconds."""
    removed, queues = 0, {queue} if queue else set()
    filters = "" if age is None else round(age * 1000), queue or ""
    for each in [state] if state else ENDED:
        cursor = ["", ""]
        while cursor:
            names, cursor = store.run(_PURGE, each.value, *filters, *cursor)
            removed += len(names)
            if each in (JobState.QUEUED, JobState.CANCELLED):
                queues.update(name.decode() for name in names)
    for name in queues:
        _drop_stale_messages(store, name)
    _delete_blobs(store)
    return removed


def _drop_stale_messages(store: Store, queue: str) -> None:
    for priority in PRIORITIES:
        first = 0
        while first is not None:
            first = store.run(_DROP_STALE_MESSAGES, queue, priority, first)


def _delete_blobs(store: Store) -> None:
    # Whatever this leaves, a worker deletes.
    with suppress(HitchcockError):
        while store.settings.blob_url and blob_store.delete_dead(store):
            pass
