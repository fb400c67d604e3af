"""What a client does with a job that exists: read it, cancel it, retry it, remove it."""

import math
import secrets
from functools import partial
from typing import NamedTuple

from hitchcock.core.envelope import Buffer
from hitchcock.errors import HitchcockError, InputError
from hitchcock.problem import Problem
from hitchcock.store import keys
from hitchcock.store.connection import Store
from hitchcock.store.jobs import packing, payloads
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
