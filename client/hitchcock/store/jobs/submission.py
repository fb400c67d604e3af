"""Putting a job into the store."""

import hashlib
import logging
import secrets
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from hitchcock.errors import HitchcockError, InputError, QueueFull
from hitchcock.options import RECORDED_OPTIONS, JobOptions
from hitchcock.settings import MIB, Settings
from hitchcock.store import keys
from hitchcock.store.connection import Argument, Store
from hitchcock.store.fleet import abilities
from hitchcock.store.jobs import payloads
from hitchcock.store.jobs.messages import LIST_ENDINGS, PRIORITIES, celery_queue
from hitchcock.store.jobs.packing import Packed
from hitchcock.store.jobs.payloads import INLINE_BYTES, LEAST_BLOB_BYTES, Payload, Transfer
from hitchcock.store.jobs.records import not_found
from hitchcock.store.scripts import Script

_SUBMIT = Script("jobs/submit", accepts_work=True)
_SUBMIT_PLAIN = Script("jobs/submit_plain", accepts_work=True)
_RECLAIM = Script("jobs/reclaim")
_PLAIN_BYTES = 16 * 1024
_CHECK_SECONDS = 1  # the longest that a check is trusted
_FASTEST_FILLING = 2**30  # bytes a second that other clients might add to Redis
_OVERHEAD_BYTES = 2000  # about what a job takes in Redis besides its problem

# The shortcuts know these options by name. A job that sets any other takes the whole scripts.
_SHORTCUT_OPTIONS = {"maxit", "time_limit", "queue", "priority"}

_log = logging.getLogger("hitchcock.client")


@dataclass(frozen=True)
class Submission:
    """A job's body, which is one problem or a pack of so many `problems`, and what goes with it."""

    problem: bytes
    options: JobOptions = field(default_factory=JobOptions)
    start: bytes | Payload = b""
    start_job: str = ""
    problems: int | None = None
    tables: tuple[Payload, ...] = ()
    encode_whole: Callable[[], bytes] | None = None
    id: str = field(default_factory=lambda: secrets.token_hex(16))
    """Unless it has a key, which decides the id."""
    channel: str | None = None
    """Hears when the job ends, as if its submitter had looked at it."""

    @property
    def size(self) -> int:
        return Packed(self.problem, self.tables).size

    @property
    def is_plain(self) -> bool:
        """Whether it is one small problem and no more, so that the scripts' shortcuts apply."""
        if len(self.problem) >= _PLAIN_BYTES:
            return False
        if self.tables or self.start or self.start_job or self.problems:
            return False
        return self.options.changed() <= _SHORTCUT_OPTIONS

    def whole(self) -> bytes:
        """The body as version 1 writes it, with the tables inside."""
        return self.encode_whole() if self.encode_whole else self.problem


@dataclass
class _Checked:
    """What a client's recent submissions found. Checking costs Redis more than a small job does."""

    memory_until: float = 0
    allowance: float = 0  # bytes: a hundredth of the room that there was
    digests: deque[str] = field(default_factory=lambda: deque(maxlen=16))  # the latest sent

    def memory_is_due(self, size: int) -> bool:
        self.allowance -= size + _OVERHEAD_BYTES
        return time.monotonic() > self.memory_until or self.allowance < 0

    def found_room(self, room: int) -> None:
        seconds = min(_CHECK_SECONDS, room / _FASTEST_FILLING)
        self.memory_until, self.allowance = time.monotonic() + seconds, room / 100


_checked: WeakKeyDictionary[Store, _Checked] = WeakKeyDictionary()


def submit(store: Store, job: Submission, *, retry_timeout: float | None = None) -> str:
    """Create a job with its message, and return its id.

    The id is chosen here, so a call that is repeated after a lost reply finds its own job.
    """
    if job.size > store.settings.max_problem_bytes:
        raise payloads.too_large(job.size, store.settings.max_problem_bytes)
    key = job.options.key
    job_id = job.id if key is None else _hash(key.encode(errors="surrogatepass"))
    # The first release hashes the whole problem too, so a key finds its job from any client.
    digest = "" if key is None else _hash(job.whole())
    how, settings = Transfer(retry_timeout), store.settings
    reply = _send(store, job_id, digest, job, how)
    if reply[0] in (b"backlog", b"memory"):
        # With some to spare, since Redis's own buffers grow while a job is sent.
        room = job.size + MIB, settings.memory_share, settings.keep_problem_bytes
        store.run(_RECLAIM, *room, retry_timeout=retry_timeout)
        _checked.pop(store, None)
        reply = _send(store, job_id, digest, job, how)
    if reply[0] != b"accepted":
        raise _refusal(store, job, job_id, reply)
    _log.info("submitted job=%s queue=%s", job_id, job.options.queue)
    return job_id


def _send(store: Store, job_id: str, digest: str, job: Submission, how: Transfer) -> Any:
    settings, body, start = store.settings, job.problem, job.start
    blobs = bool(settings.blob_url)
    # A pack lasts only moments, so a small one is not worth the blob store's latency.
    inline_bytes = LEAST_BLOB_BYTES if blobs and not job.problems else INLINE_BYTES
    bodies = [] if len(body) < inline_bytes else [(Payload.of if blobs else Payload.unshared)(body)]
    if isinstance(start, bytes) and len(start) >= inline_bytes:
        start = Payload.of(start)
    if job.tables or (bodies and blobs):
        abilities.refuse_first_release(store, job.options.queue)
    checked = _checked.setdefault(store, _Checked())
    checks_memory = checked.memory_is_due(job.size)
    fields = _record_fields(settings, job, blobs)
    if job.is_plain and not checks_memory and _send_plain(store, job_id, job, fields, how):
        return [b"accepted"]
    fields |= _other_fields(job)
    if digest:
        fields["digest"] = digest
    if bodies and not blobs:
        fields["unshared"] = 1
    if start and isinstance(start, bytes):
        fields["start"] = start
    if checks_memory:
        fields["memory_share"] = settings.memory_share
    run = partial(store.run, _SUBMIT, retry_timeout=how.retry_timeout, replicated=True)
    tail = job.options.queue, settings.max_backlog, *_pairs(fields)
    groups = [bodies, job.tables, [start] if isinstance(start, Payload) else []]
    new = [each.digest for group in groups for each in group if each.digest not in checked.digests]
    may_be_refused = checks_memory or job.options.key or job.start_job
    reply = payloads.send(
        store,
        groups,
        lambda *references: run(job_id, b"" if bodies else body, *references, *tail),
        how,
        _absent(store, new, how) if new and not may_be_refused else (),
    )
    if reply[0] == b"accepted":
        if len(reply) > 1:
            checked.found_room(reply[1])
        checked.digests.extend(new)
    return reply


def _absent(store: Store, digests: list[str], how: Transfer) -> list[str]:
    """Return the digests that Redis lacks. Plain commands cost it less here than a script."""

    def ask(redis: Any) -> Any:
        pipeline = redis.pipeline(transaction=False).zcard(keys.JOBS + "queued")
        for digest in digests:
            pipeline.exists(keys.PAYLOAD + digest)
        return pipeline.execute()

    backlog, *present = store.call(ask, retry_timeout=how.retry_timeout)
    if backlog >= store.settings.max_backlog:
        return []
    return [digest for digest, is_there in zip(digests, present, strict=True) if not is_there]


def _send_plain(
    store: Store, job_id: str, job: Submission, fields: dict[str, Any], how: Transfer
) -> bool:
    queue, priority = job.options.queue, job.options.priority
    route = celery_queue(queue)
    head = job_id, job.problem, queue, priority, store.settings.max_backlog
    arguments = *head, route + LIST_ENDINGS[priority], route, PRIORITIES[priority], *_pairs(fields)
    return bool(
        store.run(_SUBMIT_PLAIN, *arguments, retry_timeout=how.retry_timeout, replicated=True)
    )


def _record_fields(settings: Settings, job: Submission, blobs: bool) -> dict[str, Any]:
    """Give the fields that any job's record may have. `wake` must come first."""
    fields = {"wake": job.channel, "size": job.size, **job.options.pick(RECORDED_OPTIONS)}
    # A client that leaves the time to live alone leaves it to the worker.
    if settings.result_ttl != Settings.result_ttl:
        fields["ttl"] = round(settings.result_ttl * 1000)
    if blobs:
        fields["blobs"] = 1
    return fields


def _other_fields(job: Submission) -> dict[str, Any]:
    """Give what submit.lua takes besides those."""
    fields = {"priority": job.options.priority, "problems": job.problems}
    if job.is_plain:
        fields["plain"] = 1
    if job.tables:
        fields["body_size"] = len(job.problem)
    if job.start_job:
        fields["start_job"] = job.start_job
    if job.options.expires:
        fields["expires"] = max(1, round(job.options.expires * 1000))
    return fields


def _pairs(fields: dict[str, Any]) -> list[Argument]:
    """List each name and its value, for the fields that are set."""
    return [word for pair in fields.items() if pair[1] is not None for word in pair]


def _refusal(store: Store, job: Submission, job_id: str, reply: Any) -> HitchcockError:
    match reply:
        case [b"conflict"]:
            return InputError(
                f"The key {job.options.key!r} belongs to job {job_id}, which has a different "
                "problem. Use a new key for a new problem."
            )
        case [b"no start"]:
            return not_found(job.start_job)
        case [b"backlog", waiting, limit]:
            queue = job.options.queue
            return QueueFull(
                f"{waiting:,} jobs are waiting in the queue {queue!r}, and the limit is {limit:,}. "
                "Try again later, add workers, raise HITCHCOCK_MAX_BACKLOG, or drop them with "
                f"`hitchcock purge --state queued --queue {queue}`."
            )
    _, used, limit = reply
    return QueueFull(
        f"{store.label} uses {used / MIB:,.1f} of its {limit / MIB:,.1f} MiB. This problem of "
        f"{job.size / MIB:,.1f} MiB would leave too little for the results of accepted jobs. Try "
        "again later, remove ended jobs with `hitchcock purge`, raise its maxmemory, or set "
        "HITCHCOCK_BLOB_URL."
    )


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]
