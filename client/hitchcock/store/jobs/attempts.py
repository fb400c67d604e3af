"""What a worker does with a job: claim it, hold its lease, and commit or release it."""

from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from hitchcock.core.fixed_point import Number, spell
from hitchcock.errors import HitchcockError
from hitchcock.problem import Problem
from hitchcock.settings import MIB
from hitchcock.store.connection import Store
from hitchcock.store.fleet.counters import Increments
from hitchcock.store.jobs import control, packing, payloads
from hitchcock.store.jobs.payloads import INLINE_BYTES, LEAST_BLOB_BYTES, Payload, Transfer
from hitchcock.store.jobs.records import JobState, Progress, text_fields
from hitchcock.store.scripts import Script

_CLAIM = Script("jobs/claim")
_RENEW = Script("jobs/renew")
_COMMIT = Script("jobs/commit")
_RELEASE = Script("jobs/release")
_REPLACE_PROBLEM = Script("jobs/replace_problem")
_SWEEP = Script("jobs/sweep")

Cause = Literal["crash", "error", "fatal", "shutdown"]

# A script must join the pieces of a version 1 result, and the server does nothing else meanwhile.
_LARGEST_JOINED_BYTES = 256 * MIB


class Fatal(HitchcockError):
    """The job fails at once for this reason, since another attempt would do no better."""


class MustRunAlone(Exception):
    """The job's last attempt is due, and it may have killed a worker before."""


@dataclass
class Claim:
    """A job that an attempt owns. `problem` is None if it has to be downloaded."""

    record: dict[str, str]
    problem: bytes | None
    start: bytes | None
    table: list[bytes | None] | None = None
    """The `Whereabouts` of its cost table, if it has just one."""


class Answer(NamedTuple):
    """An encoded result or pack of results, with the figures that go into the record."""

    result: bytes
    status: int | None
    cost: Number | None
    iterations: int
    version: int = 1
    """The newest format that the job's client reads."""
    blobs: bool = False
    """Whether that client has a blob store."""


class Event(NamedTuple):
    """A job's new state, for the log."""

    job_id: str
    state: JobState
    reason: str


def claim(
    store: Store, job_id: str, owner: str, worker: str, *, alone: bool = True
) -> Claim | None:
    """None if the job is not waiting, as when its message came twice.

    Unless the caller has the worker to itself, and so is `alone`, this may raise `MustRunAlone`.
    """
    limits = store.settings.max_attempts, "1" * alone
    reply = store.run(_CLAIM, job_id, owner, worker, _lease(store), *limits)
    if reply == b"overdue":
        control.expire(store, job_id)
        return None
    if reply == b"suspect":
        raise MustRunAlone
    if reply and isinstance(reply[0], bytes):
        return _plain_claim(*reply)
    return reply and Claim(text_fields(reply[0]), *reply[1:])


def renew(store: Store, job_id: str, owner: str, progress: Progress) -> bool:
    """False if the job was cancelled, or has gone to another attempt."""
    figures = progress.iterations, _text(progress.cost)
    return bool(store.run(_RENEW, job_id, owner, _lease(store), *figures, retry_timeout=0))


def commit(
    store: Store,
    job_id: str,
    owner: str,
    answer: Answer,
    increments: Increments,
    how: Transfer = Transfer(),  # noqa: B008
) -> bool:
    """False if the attempt no longer owns the job, in which case nothing changes."""
    blobs = answer.blobs and bool(store.settings.blob_url)
    uploads = _result_payloads(answer, LEAST_BLOB_BYTES if blobs else INLINE_BYTES)
    head = job_id, owner, store.settings.keep_problem_bytes, b"" if uploads else answer.result
    tail = _text(answer.status), _text(answer.cost), answer.iterations, increments.text()

    def run(reference: str) -> object:
        return store.run(_COMMIT, *head, reference, *tail, replicated=True)

    how = how._replace(blobs=blobs, is_result=True)
    return bool(payloads.send(store, [uploads], run, how, [each.digest for each in uploads]))


def replace_problem(store: Store, job_id: str, owner: str, problem: Problem) -> bool:
    """Store the problem that an attempt solves in place of the job's own. False as for `commit`."""
    packed = packing.pack(problem)
    run = partial(store.run, _REPLACE_PROBLEM, job_id, owner, packed.size)
    return bool(payloads.send(store, [[packed.body_payload], packed.tables], run))


def release(store: Store, job_id: str, owner: str, cause: Cause, reason: str) -> JobState | None:
    """The job's new state, or None unless its owner's name begins with `owner`."""
    state = store.run(_RELEASE, job_id, owner, cause, reason, store.settings.max_attempts)
    return JobState(state.decode()) if state else None


def sweep(store: Store, interval: float) -> list[Event]:
    """Requeue jobs whose lease ran out or whose message was lost, and remove what has expired."""
    settings = store.settings
    limits = settings.max_attempts, settings.keep_problem_bytes, settings.memory_share
    arguments = round(interval * 1000), _lease(store), *limits
    return [
        Event(job_id.decode(), JobState(state.decode()), reason.decode())
        for job_id, state, reason in store.run(_SWEEP, *arguments)
    ]


def _plain_claim(problem: bytes, *values: bytes | None) -> Claim:
    """From the shortcut's reply, which leaves out what is the same for every plain job."""
    record = {"version": "1", "results": "2", "attempts": "1", "size": str(len(problem))}
    names = "queue", "place", "started", "maxit", "time_limit", "blobs"
    for name, value in zip(names, values, strict=True):
        if value is not None:
            record[name] = value.decode(errors="replace")
    return Claim(record, problem, None)


def _result_payloads(answer: Answer, inline_bytes: int) -> list[Payload]:
    size = len(answer.result)
    if size < inline_bytes:
        return []
    if answer.version > 1:
        return [Payload.of(answer.result)]
    if size > _LARGEST_JOINED_BYTES:
        raise Fatal(
            f"its result takes {size / MIB:,.0f} MiB in the format of the client that submitted "
            "it, which is too large. Upgrade that client, and submit it again"
        )
    return [Payload.unshared(answer.result)]


def _lease(store: Store) -> int:
    return round(store.settings.lease_seconds * 1000)


def _text(number: Number | None) -> str:
    return "" if number is None else spell(number)
