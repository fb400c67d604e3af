"""Waiting for a job, written once for both clients.

A wait is a generator. It talks to Redis itself, and yields a `Pause` wherever it has to idle,
which `Client` spends blocked and `AsyncClient` spends awaiting.
"""

import random
import time
from collections.abc import Generator
from typing import TYPE_CHECKING, NamedTuple

from hitchcock import wire
from hitchcock.client.listener import Wakeup
from hitchcock.core.envelope import Buffer
from hitchcock.errors import HitchcockError, JobCancelled, JobFailed, ResultTimeout
from hitchcock.result import Result
from hitchcock.store import Store
from hitchcock.store.failures import Outage
from hitchcock.store.fleet import registry
from hitchcock.store.jobs import control
from hitchcock.store.jobs.control import Snapshot
from hitchcock.store.jobs.records import JobInfo, JobState

if TYPE_CHECKING:
    from hitchcock.client.core import Core, Watch

# Poll as well, because a record that vanishes, as in a failover, sends no notification.
_POLL_SECONDS = 10


class Pause(NamedTuple):
    """Idle until the wake-up comes, or for so many seconds."""

    wakeup: Wakeup
    seconds: float


Steps = Generator[Pause | list[Result], None, None]


def result_steps(core: "Core", job_id: str, timeout: float, watch: "Watch | None" = None) -> Steps:
    began = time.monotonic()
    if watch:
        yield Pause(watch.wakeup, min(timeout, _POLL_SECONDS))
        if watch.wakeup.done() and (encoded := watch.wakeup.result()):
            yield [wire.decode_result(encoded)]
            return
    snapshot = yield from until_ended(core, job_id, timeout, began)
    yield [wire.decode_result(single_result(job_id, snapshot))]


def single_result(job_id: str, snapshot: Snapshot) -> Buffer:
    if snapshot.problems is not None:
        raise HitchcockError(f"Job {job_id} is part of a map(), which alone gives its results.")
    return encoded_result(job_id, snapshot)


def until_ended(
    core: "Core", job_id: str, timeout: float, began: float | None = None
) -> Generator[Pause, None, Snapshot]:
    deadline = (began or time.monotonic()) + timeout
    away_since = None
    while True:
        with core.listener.wakeup(job_id) as wakeup:
            try:
                # Only a last look retries by itself. Otherwise this loop does, holding no thread.
                retry_timeout = None if time.monotonic() >= deadline and not away_since else 0
                snapshot = control.look(
                    core.store, job_id, core.listener.channel, retry_timeout=retry_timeout
                )
            except Outage as outage:
                # One dead connection can use up a short wait, so a first timeout is never final.
                now, is_spared = time.monotonic(), outage.timed_out and not away_since
                away_since = away_since or now
                limit = min(deadline, away_since + core.store.settings.outage_seconds)
                if now >= limit and not is_spared:
                    raise
                pause = min(_POLL_SECONDS, 0.05 + (now - away_since) / 4)
            else:
                if snapshot.is_final:
                    return snapshot
                if time.monotonic() >= deadline:
                    if (job := control.info(core.store, job_id)).ended:
                        continue  # it ended this very moment
                    raise _timed_out(core.store, job, timeout)
                away_since, pause = None, min(_POLL_SECONDS, snapshot.poll_seconds + 0.01)
            yield Pause(wakeup, min(pause * random.uniform(0.7, 1), deadline - time.monotonic()))


def encoded_result(job_id: str, snapshot: Snapshot) -> Buffer:
    """Of a job that has ended. Raises if it has none."""
    if snapshot.state is JobState.CANCELLED:
        raise JobCancelled(
            f"Job {job_id} was cancelled{snapshot.reason and ': '}{snapshot.reason}."
        )
    if snapshot.state is JobState.FAILED:
        attempts = f"{snapshot.attempts} attempt{'s' * (snapshot.attempts != 1)}"
        raise JobFailed(
            f"Job {job_id} failed after {attempts}: {snapshot.reason}. Once the cause is mended, "
            f"queue it again with job.retry() or `hitchcock retry {job_id}`."
        )
    if snapshot.result is None and snapshot.reason:
        raise JobFailed(
            f"Job {job_id} is done, but its result {snapshot.reason}. Check that every client and "
            "worker has the same HITCHCOCK_BLOB_URL, or submit it again."
        )
    if snapshot.result is None:
        raise JobFailed(
            f"Job {job_id} is done, but Redis has lost its result. Submit it again, and set "
            "`maxmemory-policy noeviction`."
        )
    return snapshot.result


def _timed_out(store: Store, job: JobInfo, timeout: float) -> ResultTimeout:
    alive = registry.workers(store)
    advice = registry.no_worker_advice(alive, job.queue)
    serving = sum(worker.serves(job.queue) for worker in alive)
    workers = advice or f"{serving} worker{' is' if serving == 1 else 's are'} alive on its queue."
    state = str(job.state)
    if job.progress:
        state += f" on {job.worker}, at {job.progress.iterations:,} iterations"
    error = ResultTimeout(
        f"Waited {timeout:g} s, and job {job.id} is {state}. {workers} The job goes on, and you "
        "can wait for it again."
    )
    error.advice = advice
    return error
