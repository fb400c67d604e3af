"""Checking the arguments of a client's calls."""

import math

from hitchcock.errors import InputError
from hitchcock.options import (
    LONGEST_SECONDS,
    check_queue,
    check_seconds,
    must_be,
)
from hitchcock.problem import Problem, model_of
from hitchcock.store.jobs.messages import JOB_ID
from hitchcock.store.jobs.records import JobState, not_found


def check_problem(problem: object) -> Problem:
    model_of(problem)
    assert isinstance(problem, Problem)
    return problem


def check_job_id(job_id: object) -> str:
    if not isinstance(job_id, str):
        raise InputError(f"A job's id is text, as in job.id, not {type(job_id).__name__}.")
    if not JOB_ID.fullmatch(job_id):
        raise not_found(job_id)
    return job_id


def check_timeout(timeout: object) -> float:
    """In seconds; infinite for None."""
    if timeout is None:
        return math.inf
    return max(0.0, check_seconds("timeout", timeout))


def check_purge(
    state: object, older_than: object, queue: object
) -> tuple[JobState | None, float | None, str | None]:
    states = [each.value for each in JobState if each is not JobState.RUNNING]
    if state is not None and state not in states:
        raise must_be("state", f"one of {', '.join(states)}", state)
    age = None if older_than is None else check_seconds("older_than", older_than)
    if age is not None and age < 0:
        raise must_be("older_than", "0 seconds or more", older_than)
    return (
        None if state is None else JobState(str(state)),
        None if age is None else min(age, 10 * LONGEST_SECONDS),
        None if queue is None else check_queue(queue),
    )
