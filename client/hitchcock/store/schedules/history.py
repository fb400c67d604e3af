"""A schedule's history, and what a run adds to its job's record for its ending to copy there."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, Generic, TypeVar

from hitchcock.core.differences import RouteChange, difference
from hitchcock.core.fixed_point import Number, spell
from hitchcock.result import Status
from hitchcock.store.connection import Store
from hitchcock.store.jobs.records import parse_number, plain_fields
from hitchcock.store.schedules.timetable import to_datetime
from hitchcock.store.scripts import Script

J = TypeVar("J")

_RUNS = Script("schedules/schedule_runs", read_only=True)


@dataclass(frozen=True)
class Run(Generic[J]):
    """What became of one due time, or of one call of `run_now`."""

    due: datetime
    job: J | None
    """None if it was missed."""
    state: str
    """`missed`, or the state of its job."""
    manual: bool
    reason: str | None
    """Why it was missed, or why it failed."""
    status: Status | None
    total_cost: Number | None
    cost_change: Number | None
    """Since the last run before it that had a plan."""
    iterations: int | None
    problem_version: int | None
    problem_age: timedelta | None
    """How old that version was at the due time. With `refresh`, how old its oldest file was."""
    stale: bool = False
    """It failed because that data was older than `max_age`."""
    delivered: tuple[str, ...] = ()
    """The paths that it wrote."""
    delivery_error: str | None = None
    """Why it could not write the others."""
    left_out: tuple[str, ...] = ()
    """The columns, tables and sheets of its input that its plan does not use."""

    @property
    def has_ended(self) -> bool:
        """False while its job is queued or running."""
        return self.state not in ("queued", "running")

    @property
    def outcome(self) -> str:
        """In one word: its result's status, such as `optimal`; `stale`; or else its state."""
        if self.state == "done" and self.status is not None:
            return self.status.name.lower()
        return "stale" if self.stale else self.state

    def to_dict(self) -> dict[str, Any]:
        """The same as data that JSON can hold, with the job's id and the age in seconds."""
        age = None if self.problem_age is None else self.problem_age.total_seconds()
        job = getattr(self.job, "id", self.job)
        return plain_fields(self) | {"job": job, "problem_age": age, "outcome": self.outcome}


class Changes(list[RouteChange], Generic[J]):
    """The routes that differ between a schedule's last two plans, the largest difference first."""

    before_due: datetime | None = None
    """The due time of the older plan. None if there is only one plan."""
    after_due: datetime
    """The due time of the newer plan."""
    later_run: Run[J] | None = None
    """The newest run since that plan that has ended with none, or else one that is still going."""

    def to_dict(self) -> dict[str, Any]:
        """The same as data that JSON can hold."""
        return {
            "before_due": self.before_due and self.before_due.isoformat(),
            "after_due": self.after_due.isoformat(),
            "later_run": self.later_run and self.later_run.to_dict(),
            "routes": [_plain_route(route) for route in self],
        }


def runs(store: Store, name: str, limit: int, handle: Callable[[str], J]) -> list[Run[J]]:
    """The latest runs, newest first. `handle` makes a run's `job` from its id."""
    rows = store.run(_RUNS, name, limit)
    found = [_run(json.loads(entry), state, handle) for entry, state in rows]
    return sorted(found, key=lambda run: run.due, reverse=True)


def _plain_route(route: RouteChange) -> dict[str, Any]:
    fields = route._asdict() | {"change": route.change}
    if route.carrier is not None:
        fields["carrier"] = route.carrier
    return {name: spell(v) if isinstance(v, Decimal) else v for name, v in fields.items()}


def _run(entry: dict[str, Any], job_state: bytes | None, handle: Callable[[str], J]) -> Run[J]:
    cost, before = parse_number(entry.get("cost")), parse_number(entry.get("cost_before"))
    # The job's own record knows best: it may be going, or going again after a retry.
    state = job_state.decode() if job_state else entry.get("state", "failed")
    started = "job" in entry
    return Run(
        due=to_datetime(entry["due"]),
        job=handle(entry["job"]) if started else None,
        state=state,
        manual=entry.get("manual", False),
        reason=entry.get("reason") if state in ("missed", "failed") else None,
        status=Status(int(entry["status"])) if "status" in entry else None,
        total_cost=cost,
        cost_change=None if cost is None or before is None else difference(cost, before),
        iterations=int(entry["iterations"]) if "iterations" in entry else None,
        problem_version=entry.get("version"),
        problem_age=timedelta(milliseconds=entry["due"] - entry["stored"]) if started else None,
        stale=state == "failed" and "stale" in entry,
        delivered=tuple(json.loads(entry.get("delivered", "[]"))),
        delivery_error=entry.get("delivery_error"),
        left_out=tuple(json.loads(entry.get("left_out", "[]"))),
    )


_NOTE = Script("schedules/run_note")


def note(
    store: Store, job_id: str, owner: str, fields: Mapping[str, str | int]
) -> list[str] | None:
    """Write `fields`, and give the paths that a later run has written.

    None if the job is no longer this owner's.
    """
    reply = store.run(_NOTE, job_id, owner, json.dumps({k: str(v) for k, v in fields.items()}))
    return None if reply is None else list(json.loads(reply))
