"""Schedules in Redis, with optimistic locking.

Python works out a `Transition` from a `ScheduleSnapshot`, and a script applies it only if the
schedule is still at that snapshot's revision.
"""

import json
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import islice
from typing import Any, Literal, NamedTuple
from zoneinfo import ZoneInfo

from hitchcock.core.caching import cached_property
from hitchcock.errors import InputError, Message, Phrase, QueueFull
from hitchcock.options import SHARED_OPTIONS, options_in_record
from hitchcock.store.connection import Store
from hitchcock.store.fleet import abilities
from hitchcock.store.jobs.records import plain_fields, text_fields
from hitchcock.store.schedules import names, started
from hitchcock.store.schedules.automation import Automation
from hitchcock.store.schedules.timetable import Cron, Interval, to_datetime
from hitchcock.store.scripts import Script

USUAL_DELAY = 1000  # ms from a due time until some worker sees it

_READ = Script("schedules/schedule_read", read_only=True)
_DUE = Script("schedules/schedule_due", read_only=True)
_CHANGE = Script("schedules/schedule_change")
_REMOVE = Script("schedules/schedule_remove")


@dataclass(frozen=True)
class Schedule:
    """A schedule at one moment: the options of `schedules.add`, and how it stands.

    Lengths of time are in seconds, and times in UTC.
    """

    name: str
    problem: str
    cron: str | None
    every: float | None
    timezone: str
    lateness: float
    history: int
    maxit: int | None
    time_limit: float | None
    queue: str
    priority: str
    paused: bool
    next_times: tuple[datetime, ...]
    """The next three due times, or none while paused."""
    overdue: bool
    """The first of them has passed, and waits for a worker or for the run before."""
    missed: int
    """The due times that were missed since the schedule was added."""
    notify: str | None = None
    deliver_to: tuple[str, ...] = ()
    refresh: Mapping[str, str] = field(default_factory=dict, hash=False)
    read_options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    max_age: float | None = None
    last_optimal: datetime | None = None
    """When a run last ended with an optimal plan."""
    data_time: datetime | None = None
    """When its problem was stored. With `refresh`, the date of the oldest file at the last run."""

    def local(self, moment: datetime) -> datetime:
        """`moment` on the clock of the schedule's zone."""
        return moment.astimezone(ZoneInfo(self.timezone))

    def to_dict(self) -> dict[str, Any]:
        """The same as data that JSON can hold."""
        return plain_fields(self)


@dataclass(frozen=True)
class ScheduleSnapshot:
    """A schedule's record, its problem's and its newest job's, at the server's time `now`."""

    name: str
    now: int
    record: dict[str, str]
    problem: dict[str, str]
    job: dict[str, str]

    @cached_property
    def timetable(self) -> Cron | Interval:
        return timetable_of(self.record)

    @property
    def next_due(self) -> int | None:
        """The first time that is not yet accounted for. None while paused."""
        return int(self.record["next"]) if "next" in self.record else None

    @property
    def is_busy(self) -> bool:
        return self.job.get("state") in ("queued", "running")

    def describe(self) -> Schedule:
        record, first = self.record, self.next_due
        data_time = record.get("data_time") if "refresh" in record else self.problem.get("stored")
        times = [] if first is None else [first, *islice(self.timetable.after(first), 2)]
        return Schedule(
            name=self.name,
            problem=record["problem"],
            cron=record.get("cron"),
            every=int(record["every"]) / 1000 if "every" in record else None,
            timezone=record["timezone"],
            lateness=int(record["lateness"]) / 1000,
            history=int(record["history"]),
            **options_in_record(SHARED_OPTIONS, record),
            paused=first is None,
            next_times=tuple(map(to_datetime, times)),
            overdue=first is not None and self.now - first > USUAL_DELAY,
            missed=int(record.get("missed", 0)),
            **vars(Automation.from_record(record)),
            last_optimal=to_datetime(int(record["optimal"])) if "optimal" in record else None,
            data_time=None if data_time is None else to_datetime(int(data_time)),
        )


@dataclass
class Transition:
    """One atomic step: entries for the history, at most one new job, and fields to write."""

    fields: dict[str, str] = field(default_factory=dict)  # an empty value removes its field
    missed: list[dict[str, Any]] = field(default_factory=list)  # the latest of `missed_count`
    missed_count: int = 0
    run: dict[str, Any] | None = None
    rewinds: bool = False  # it answers a clock that has gone back
    hindered: bool = False  # a run would have started, but for memory or an old worker


class Due(NamedTuple):
    """The names of the schedules that need a worker's attention."""

    free: list[str]
    held_up: list[str]  # by the run before
    ahead_of_clock: list[str]  # last changed at a time that is now in the future


def timetable_of(record: dict[str, str]) -> Cron | Interval:
    if record.get("cron"):
        return Cron(record["cron"], ZoneInfo(record["timezone"]), started.read(record))
    return Interval(int(record["every"]), int(record["start"]))


def read(store: Store, name: str) -> ScheduleSnapshot:
    """A schedule as it is. Its record is empty if there is none of that name."""
    return _checked(_snapshots(store, [names.check_name("schedule", name)])[0])


def existing(store: Store, name: str) -> ScheduleSnapshot:
    snapshot = read(store, name)
    if not snapshot.record:
        known = names.of_schedules(store)
        listing = Phrase("schedules.list()", "`hitchcock schedule list`")
        raise names.unknown("schedule", name, known, Message(listing, " shows them all."))
    return snapshot


def read_many(store: Store, wanted: Sequence[str]) -> list[ScheduleSnapshot]:
    """Those of the schedules that exist."""
    return [_checked(snapshot) for snapshot in _snapshots(store, wanted) if snapshot.record]


def read_all(store: Store, *, skip_unreadable: bool = False) -> list[ScheduleSnapshot]:
    wanted = names.of_schedules(store)
    if skip_unreadable:
        return [s for s in _snapshots(store, wanted) if s.record.get("format") in names.FORMATS]
    return read_many(store, wanted)


def due(store: Store) -> Due:
    return Due(*([name.decode() for name in group] for group in store.run(_DUE)))


def apply(
    store: Store, snapshot: ScheduleSnapshot, change: Transition, *, replicated: bool = False
) -> Literal["applied", "conflict", "full", "old worker"]:
    """Nothing changes unless it is `applied`.

    `conflict` means that the schedule has changed since the snapshot, `full` that the run would not
    fit in memory, and `old worker` that a worker of the first release might take the run and
    refuse it.
    """
    if change.run and snapshot.record["format"] != "1":
        fleet = abilities.current(store)
        if fleet.first_release_serves(snapshot.record["queue"]):
            return "old worker"
    parts = vars(change) | {"fields": change.fields | _started_field(snapshot, change)}
    encoded = json.dumps({name: part for name, part in parts.items() if part is not None})
    revisions = snapshot.record.get("revision", ""), secrets.token_hex(8)
    settings = store.settings.memory_share, "1" if store.settings.blob_url else ""
    reply = store.run(_CHANGE, snapshot.name, *revisions, *settings, encoded, replicated=replicated)
    if reply == b"no problem":
        raise unknown_problem(store, (snapshot.record | change.fields)["problem"])
    outcome: Literal["applied", "conflict", "full"] = reply.decode()
    return outcome


def remove(store: Store, name: str) -> None:
    store.run(_REMOVE, existing(store, name).name)


def unknown_problem(store: Store, name: str) -> InputError:
    advice = Message(
        "Store it first, with ", Phrase("problems.put()", "`hitchcock problem put`"), "."
    )
    return names.unknown("stored problem", name, names.of_problems(store), advice)


def no_room(store: Store, what: str) -> QueueFull:
    return QueueFull(
        f"{store.label} has too little memory left for {what}. Try again later, raise its "
        "maxmemory, or remove ended jobs with `hitchcock purge`."
    )


def _started_field(snapshot: ScheduleSnapshot, change: Transition) -> dict[str, str]:
    if "next" not in change.fields or not (snapshot.record | change.fields).get("cron"):
        return {}
    spans = started.read(snapshot.record)
    if change.run:
        spans.append((change.run["due"], next(snapshot.timetable.after(change.run["due"])) - 1))
    if "start" in change.fields:  # a new timetable, whose times to come have not run
        spans = [(first, min(last, snapshot.now)) for first, last in spans if first <= snapshot.now]
    return {"started": started.encode(spans, int(change.fields["next"] or 0))}


def _snapshots(store: Store, wanted: Sequence[str]) -> list[ScheduleSnapshot]:
    now, rows = store.run(_READ, *wanted)
    return [
        ScheduleSnapshot(name, now, *map(text_fields, row))
        for name, row in zip(wanted, rows, strict=True)
    ]


def _checked(snapshot: ScheduleSnapshot) -> ScheduleSnapshot:
    if snapshot.record:
        names.check_format("schedule", snapshot.name, snapshot.record)
    return snapshot
