"""What a job's record says, as Python values."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple, Self

from hitchcock.core.fixed_point import Number, spell
from hitchcock.errors import JobNotFound
from hitchcock.result import Status

# Version 2 has payloads. A job that needs none is still written as version 1.
RECORD_VERSION = 2


class JobState(StrEnum):
    """Where a job is. The last three are final."""

    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    CANCELLED = "cancelled"
    FAILED = "failed"


class Progress(NamedTuple):
    """How far a running job has come. `cost` is None until it has a feasible plan."""

    iterations: int
    cost: Number | None


@dataclass(frozen=True)
class JobInfo:
    """A job's record at one moment. Times are the server's, in UTC."""

    id: str
    state: JobState
    queue: str
    priority: str
    submitted: datetime
    started: datetime | None
    ended: datetime | None
    attempts: int
    worker: str | None
    reason: str | None
    """Why it failed or expired, or why it was last queued again."""
    progress: Progress | None
    status: Status | None
    total_cost: Number | None
    iterations: int | None
    problems: int
    """More than 1 for a pack of small problems from `map`."""
    schedule: str | None

    @classmethod
    def from_record(cls, job_id: str, record: dict[str, str]) -> Self:
        state = JobState(record["state"])
        done = state is JobState.DONE
        iterations, cost = int(record.get("iterations", 0)), parse_number(record.get("cost"))
        return cls(
            id=job_id,
            state=state,
            queue=record["queue"],
            priority=record["priority"],
            submitted=moment(record["submitted"]),
            started=moment(record["started"]) if "started" in record else None,
            ended=moment(record["ended"]) if "ended" in record else None,
            attempts=int(record.get("attempts", 0)),
            worker=record.get("worker"),
            reason=record.get("reason"),
            progress=Progress(iterations, cost) if state is JobState.RUNNING else None,
            status=Status(int(record["status"])) if "status" in record else None,
            total_cost=cost if done else None,
            iterations=iterations if done else None,
            problems=int(record.get("problems", 1)),
            schedule=record.get("schedule"),
        )

    def to_dict(self) -> dict[str, Any]:
        """The record as data that JSON can hold."""
        return plain_fields(self)


def plain_fields(record: Any) -> dict[str, Any]:
    """The fields of a dataclass, as data that JSON can hold."""
    return {each.name: _plain(getattr(record, each.name)) for each in fields(record)}


def text_fields(flat: Sequence[bytes]) -> dict[str, str]:
    """A hash as a script returns it."""
    words = [word.decode(errors="replace") for word in flat]
    return dict(zip(words[::2], words[1::2], strict=True))


def moment(milliseconds: str | float) -> datetime:
    return datetime.fromtimestamp(float(milliseconds) / 1000, UTC)


def not_found(job_id: str) -> JobNotFound:
    return JobNotFound(
        f"There is no job {job_id[:140]!r} on this server. Check the id and the server's URL. "
        "A job can be deleted, and expires after it ends: in 7 days, unless HITCHCOCK_RESULT_TTL "
        "says otherwise."
    )


def parse_number(text: str | None) -> Number | None:
    if text is None:
        return None
    return Decimal(text) if "." in text else int(text)


def _plain(value: object) -> object:
    match value:
        case Status():
            return value.name
        case JobState():
            return value.value
        case datetime():
            return value.isoformat()
        case Decimal():
            return spell(value)
        case Progress(iterations, cost):
            return {"iterations": iterations, "cost": _plain(cost)}
        case tuple():
            return list(map(_plain, value))
    return value
