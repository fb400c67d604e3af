"""One log record for each thing that happens to a job."""

import logging

from hitchcock.store.records import JobState

_log = logging.getLogger("hitchcock.jobs")


def log_event(event: str, job_id: str | None, level: int = logging.INFO, **fields: object) -> None:
    _log.log(level, event, extra={"job": job_id, "fields": fields})


def log_taken_back(job_id: str, state: JobState, reason: str) -> None:
    if state is JobState.FAILED:
        log_event("failed", job_id, logging.ERROR, reason=reason)
    else:
        log_event("requeued", job_id, logging.WARNING, reason=reason)
