"""One attempt at a job, from its claim to its commit."""

import json
import logging
import os
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from hitchcock.errors import ServiceUnavailable
from hitchcock.result import Result, Status
from hitchcock.store import Store
from hitchcock.store.blobs import BlobOutage
from hitchcock.store.failures import Outage
from hitchcock.store.fleet.counters import Increments
from hitchcock.store.jobs import attempts
from hitchcock.store.jobs.attempts import Cause, Claim, Fatal, MustRunAlone
from hitchcock.store.jobs.payloads import Damaged, Transfer
from hitchcock.store.schedules import history
from hitchcock_worker.jobs.events import log_event, log_new_state
from hitchcock_worker.jobs.inputs import Inputs
from hitchcock_worker.jobs.lease import Lease, Lost, OutOfGrace, watch_grace
from hitchcock_worker.jobs.results import encode_answer, solve_job
from hitchcock_worker.jobs.scheduled_run import ScheduledRun

T = TypeVar("T")

_MOST_FAILURES = 3  # of one step, each after the store's own retries

_log = logging.getLogger("hitchcock.worker")


class Unsendable(Exception):
    """Redis answers, but a transfer to or from it keeps failing."""


def owner_prefix(worker: str, process: int) -> str:
    """How the owners' names of all attempts in one pool process begin."""
    return f"{worker}/{process}/"


def release(store: Store, job_id: str, owner: str, cause: Cause, reason: str) -> None:
    # If this fails too, the lease runs out and maintenance does the same.
    with suppress(ServiceUnavailable):
        if state := attempts.release(store, job_id, owner, cause, reason):
            log_new_state(job_id, state, reason)


def hand_back(store: Store, job_id: str, owner: str) -> None:
    release(store, job_id, owner, "shutdown", "its worker was stopped")


class Attempt:
    """Whatever becomes of this process, the record says what must happen to the job next."""

    def __init__(self, store: Store, job_id: str, worker: str) -> None:
        self._store, self._job_id, self._worker = store, job_id, worker
        self._owner = owner_prefix(worker, os.getpid()) + secrets.token_hex(4)
        self._lease = Lease(store, job_id, self._owner)

    def run(self, *, alone: bool = True) -> None:
        """Raises `MustRunAlone`, with nothing claimed, only if it is not `alone` on its worker."""
        store, job_id, owner = self._store, self._job_id, self._owner
        try:
            take = partial(attempts.claim, store, job_id, owner, self._worker, alone=alone)
            if claim := self._persist(take):
                self._solve_and_commit(claim)
        except MustRunAlone:
            raise
        except Damaged as damage:
            reason = f"its problem {damage}. Restore that, or submit the same problem again"
            release(store, job_id, owner, "error", reason)
        except Fatal as error:
            release(store, job_id, owner, "fatal", str(error))
        except (Unsendable, ServiceUnavailable) as error:
            release(store, job_id, owner, "error", str(error).rstrip("."))
        except Lost:
            log_event("abandoned", job_id, reason="it was cancelled, or given to another worker")
        except OutOfGrace:
            hand_back(store, job_id, owner)
        except Exception as error:
            _log.exception("An attempt went wrong", extra={"job": job_id})
            release(store, job_id, owner, "error", f"{type(error).__name__}: {error}"[:500])

    def _solve_and_commit(self, claim: Claim) -> None:
        store, job_id, record = self._store, self._job_id, claim.record
        waited = max(0.0, int(record["started"]) / 1e3 - int(record["place"]) / 1e6)
        attempt, queue = int(record["attempts"]), record["queue"]
        log_event("started", job_id, attempt=attempt, queue=queue, waited=round(waited, 3))
        began, increments, transfer = time.monotonic(), Increments(), Transfer(runner=self._persist)
        with self._lease.held():
            results = self._solve(Inputs(store, job_id, claim, transfer))
            answer = encode_answer(record, results, increments)
            increments.observe("wait", waited, int(record.get("problems", 1)))
            if not attempts.commit(store, job_id, self._owner, answer, increments, transfer):
                raise Lost
        log_event(
            "done",
            job_id,
            status=None if answer.status is None else Status(answer.status).name,
            problems=record.get("problems") and int(record["problems"]),
            iterations=answer.iterations,
            seconds=round(time.monotonic() - began, 4),
        )

    def _solve(self, inputs: Inputs) -> list[Result]:
        job = self._store, self._job_id, self._owner
        if "automation" in inputs.record:
            run = ScheduledRun(*job, inputs.record, self._persist)
            results = [run.solve(inputs, self._lease.watch)]
        else:
            results = solve_job(inputs, self._lease.watch)
        if "schedule" in inputs.record and results[0].left_out:
            self._persist(
                partial(history.note, *job, {"left_out": json.dumps(results[0].left_out)})
            )
        return results

    def _persist(self, step: Callable[[], T]) -> T:
        """Run a step, and again through an outage, until the job is lost or the worker stops.

        While a store is away, nothing better can be done than to wait. But a step that keeps
        failing while Redis renews the lease will never get through, so that is bounded.
        """
        failures, renewals = 0, self._lease.renewals
        while failures < _MOST_FAILURES:
            self._lease.check()
            try:
                return step()
            except Outage as outage:
                cause = outage
            watch_grace()
            time.sleep(0.1)
            # Two renewals, since one may have come just before an outage or just after it.
            if self._lease.renewals - renewals >= 2:
                failures += not isinstance(cause, BlobOutage) and not cause.refused
                renewals = self._lease.renewals
        raise Unsendable(f"its data is too large or too slow for the link to Redis. {cause}")
