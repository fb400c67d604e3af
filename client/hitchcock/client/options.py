"""Checking the arguments of a client's calls."""

import math
import numbers
from datetime import timedelta
from typing import Literal

from hitchcock.core.limits import check_limits
from hitchcock.errors import InputError, Message, Option
from hitchcock.problem import Problem
from hitchcock.store.jobs.messages import DEFAULT_QUEUE, JOB_ID, PRIORITIES, check_queue
from hitchcock.store.jobs.records import JobState, not_found
from hitchcock.store.jobs.submission import JobOptions

Priority = Literal["high", "normal", "low"]
Seconds = float | timedelta

_LONGEST_SECONDS = 3653 * 86_400


def job_options(maxit: object, time_limit: object, queue: object, priority: object) -> JobOptions:
    if priority is not None and (not isinstance(priority, str) or priority not in PRIORITIES):
        raise _must_be("priority", f"one of {', '.join(PRIORITIES)}", priority)
    return JobOptions(
        *check_limits(maxit, time_limit),
        DEFAULT_QUEUE if queue is None else check_queue(queue),
        str(priority or "normal"),
    )


def check_problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(
            f"Expected a Problem, not {type(problem).__name__}. Make one with "
            "Problem(costs, supply, demand) or hitchcock.read(path)."
        )
    return problem


def check_key(key: object) -> str | None:
    if key is not None and not (isinstance(key, str) and key):
        raise _must_be("key", "text that is not empty", key)
    return key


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
    return max(0.0, _seconds("timeout", timeout))


def check_expires(expires: object) -> float | None:
    """In seconds."""
    if expires is None or (seconds := _seconds("expires", expires)) == math.inf:
        return None
    if not 0 < seconds <= _LONGEST_SECONDS:
        raise _must_be("expires", "more than 0 seconds, and at most 10 years", expires)
    return seconds


def check_purge(
    state: object, older_than: object, queue: object
) -> tuple[JobState | None, float | None, str | None]:
    states = [each.value for each in JobState if each is not JobState.RUNNING]
    if state is not None and state not in states:
        raise _must_be("state", f"one of {', '.join(states)}", state)
    age = None if older_than is None else _seconds("older_than", older_than)
    if age is not None and age < 0:
        raise _must_be("older_than", "0 seconds or more", older_than)
    return (
        None if state is None else JobState(str(state)),
        None if age is None else min(age, 10 * _LONGEST_SECONDS),
        None if queue is None else check_queue(queue),
    )


def _seconds(name: str, value: object) -> float:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if not isinstance(value, numbers.Real) or math.isnan(value):
        raise _must_be(name, "a number of seconds, a timedelta or None", value)
    return float(value)


def _must_be(name: str, what: str, value: object) -> InputError:
    return InputError(Message(Option(name), f" must be {what}, not {value!r}."))
