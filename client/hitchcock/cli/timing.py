"""Times, lengths of time and runs, as the tables of schedules and of the fleet show them."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from hitchcock.text import columns

if TYPE_CHECKING:
    from hitchcock.store.fleet.status import ScheduleView
    from hitchcock.store.schedules.definitions import Schedule
    from hitchcock.store.schedules.history import Run

_UNITS = (("d", 86_400), ("h", 3600), ("min", 60))


def span(length: float | timedelta) -> str:
    """A rough length of time, as in "45 s" and "3 h"."""
    seconds = max(0.0, length.total_seconds() if isinstance(length, timedelta) else length)
    for unit, size in _UNITS:
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{seconds:.0f} s"


def local(moment: datetime, schedule: "Schedule") -> str:
    """A time on the clock of a schedule's zone."""
    return f"{schedule.local(moment):%a %Y-%m-%d %H:%M:%S %Z}"


def rule(schedule: "Schedule") -> str:
    if schedule.cron is None:
        return f"every {schedule.every:.12g} s"
    return f"{schedule.cron} ({schedule.timezone})"


def next_run(schedule: "Schedule") -> str:
    if schedule.paused:
        return "paused"
    return local(schedule.next_times[0], schedule) + (", overdue" if schedule.overdue else "")


def outcome(run: "Run[Any] | None") -> str | None:
    """How a run ended, in words."""
    if run is None:
        return None
    return run.outcome.replace("_", " ") + (", not written" if run.delivery_error else "")


def schedule_table(schedules: "Iterable[ScheduleView]") -> list[str]:
    rows = (
        (each.name, each.problem, rule(each), next_run(each), outcome(last_run), each.missed)
        for each, last_run in schedules
    )
    headings = ["Schedule", "Problem", "When", "Next run", "Last run", "Missed"]
    return columns(headings, rows, right=["Missed"])
