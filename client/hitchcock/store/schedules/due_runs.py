"""What becomes of a schedule's due times: each gives one job, or one record that it was missed."""

import secrets
from collections.abc import Callable

from hitchcock.errors import HitchcockError, InputError, Message, Option
from hitchcock.store.connection import Store
from hitchcock.store.schedules import definitions
from hitchcock.store.schedules.automation import STRICT_READING, Automation
from hitchcock.store.schedules.definitions import (
    USUAL_DELAY,
    ScheduleSnapshot,
    Transition,
    timetable_of,
)

STILL_GOING = "the run before had not ended"
NO_WORKER = "no worker started it in time"
NO_ROOM = "the server was nearly out of memory"
OLD_WORKER = "a worker of the first release serves its queue, and cannot run it"
CHANGED = "the schedule was paused or replaced before it could start"

_HINDRANCES = {"full": NO_ROOM, "old worker": OLD_WORKER}


def decide(
    snapshot: ScheduleSnapshot, hindrance: str | None = None, *, last_chance: bool = False
) -> Transition:
    """Account for the due times that have come. All but the latest are missed.

    The latest starts a run, unless it is past the schedule's lateness. If it cannot start yet, it
    stays due, so that runs never pile up and a short delay loses none.

    Args:
        snapshot: The schedule.
        hindrance: Why no run can start now, other than that the run before is still going.
        last_chance: The schedule is being paused or replaced, so the time cannot stay due. It
            starts only if it came within the usual delay, before any worker could have seen it.
    """
    now, record = snapshot.now, snapshot.record
    if snapshot.next_due is None or snapshot.next_due > now:
        return Transition()
    keep = int(record["history"]) + 1
    count, times, following = snapshot.timetable.passed(snapshot.next_due, now, keep)
    change = Transition()
    late = now - times[-1]
    in_time = following > now and late <= int(record["lateness"])
    held_up = hindrance or snapshot.is_busy
    if in_time and not held_up and (not last_chance or late <= USUAL_DELAY):
        change.run = {"due": times.pop(), "job": secrets.token_hex(16)}
        count -= 1
    elif in_time and not last_chance:
        count, following = count - 1, times.pop()
    change.missed_count = count
    change.missed = [
        {"due": due, "state": "missed", "reason": _why(snapshot, due, hindrance)} for due in times
    ]
    if in_time and last_chance and not change.run:
        change.missed[-1]["reason"] = CHANGED
    if following != snapshot.next_due:
        change.fields["next"] = str(following)
    return change


def start_due(store: Store, name: str) -> Transition:
    """Deal with a schedule's due times, and give what was done: nothing, if another was first."""
    snapshot = definitions.read(store, name)
    change = decide(snapshot)
    outcome = definitions.apply(store, snapshot, change) if change.fields else "conflict"
    if hindrance := _HINDRANCES.get(outcome):
        change = decide(snapshot, hindrance)
        outcome = definitions.apply(store, snapshot, change) if change.fields else "conflict"
    done = change if outcome == "applied" else Transition()
    done.hindered = hindrance is not None
    return done


def rewind(store: Store, name: str) -> int | None:
    """After the clock has gone back, make the first time after now the next one due.

    Gives that time, if it is earlier than the one that was next.
    """
    snapshot = definitions.read(store, name)
    if not snapshot.record:
        return None
    first = next(snapshot.timetable.after(snapshot.now))
    moves = snapshot.next_due is not None and first < snapshot.next_due
    change = Transition({"next": str(first)} if moves else {}, rewinds=True)
    return first if definitions.apply(store, snapshot, change) == "applied" and moves else None


def run_now(store: Store, name: str) -> str:
    """Start a run, and give its job's id. A run that is going on the same figures serves too."""
    job_id = secrets.token_hex(16)
    while True:
        snapshot = definitions.existing(store, name)
        if _would_repeat(snapshot):
            return snapshot.record["job"]
        change = Transition(run={"due": snapshot.now, "job": job_id, "manual": True})
        match definitions.apply(store, snapshot, change, replicated=True):
            case "applied":
                return job_id
            case "full":
                raise definitions.no_room(store, f"a run of {name!r}")
            case "old worker":
                raise HitchcockError(
                    f"The schedule {name!r} cannot start: {OLD_WORKER}. Upgrade every worker. "
                    "`hitchcock status` shows their versions."
                )


def add(store: Store, name: str, definition: dict[str, str], *, replace: bool) -> None:
    """Create a schedule, or give one another definition and leave it its history."""

    def fields(snapshot: ScheduleSnapshot) -> dict[str, str]:
        old = snapshot.record
        differences = {key for key, value in definition.items() if old.get(key, "") != value}
        # This is no option of the user's. An earlier release's schedule gets it once it changes.
        differences.discard(STRICT_READING)
        if not differences:
            return {}
        if old and not replace:
            raise InputError(
                Message(
                    f"There is already a schedule {name!r}, and it differs in "
                    f"{', '.join(sorted(differences))}. To change it, pass ",
                    Option("replace", True),
                    ".",
                )
            )
        new = dict(definition)
        if not old:
            # The script raises the format if need be. `life` tells this schedule's runs from those
            # of a removed schedule that had the same name.
            new |= {"format": "1", "life": secrets.token_hex(8)}
        if "refresh" in differences:
            new["data_time"] = ""
        if differences & {"cron", "every", "timezone", "problem"}:
            new["start"] = str(snapshot.now - snapshot.now % 1000)
            if not old or snapshot.next_due is not None:
                new["next"] = str(next(timetable_of(new).after(snapshot.now)))
        return new

    _edit(store, lambda: definitions.read(store, name), fields)


def set_paused(store: Store, name: str, paused: bool) -> None:
    """Times that come during a pause are not due, so they are neither run nor missed."""

    def fields(snapshot: ScheduleSnapshot) -> dict[str, str]:
        if paused == (snapshot.next_due is None):
            return {}
        return {"next": "" if paused else str(next(snapshot.timetable.after(snapshot.now)))}

    _edit(store, lambda: definitions.existing(store, name), fields)


def _would_repeat(snapshot: ScheduleSnapshot) -> bool:
    """Whether a new run would do just what the one that is going will."""
    job, record = snapshot.job, snapshot.record
    if not snapshot.is_busy or Automation.from_record(record) != Automation.of_run(job):
        return False
    if "refresh" in record:  # once it has started, it may have read older files
        return job["state"] == "queued"
    return job.get("problem_revision") == snapshot.problem["revision"]


def _edit(
    store: Store,
    read: Callable[[], ScheduleSnapshot],
    fields: Callable[[ScheduleSnapshot], dict[str, str]],
) -> None:
    """Write a schedule's fields. If that moves its next time, record those it skips as missed."""
    hindrance = None
    while wanted := fields(snapshot := read()):
        change = decide(snapshot, hindrance, last_chance=True) if "next" in wanted else Transition()
        # A very long gap takes more than one step to count.
        is_last_step = "next" not in change.fields or int(change.fields["next"]) > snapshot.now
        if is_last_step:
            change.fields |= wanted
        outcome = definitions.apply(store, snapshot, change, replicated=True)
        if outcome == "applied" and is_last_step:
            return
        hindrance = _HINDRANCES.get(outcome)


def _why(snapshot: ScheduleSnapshot, due: int, hindrance: str | None) -> str:
    overlapped = snapshot.is_busy or due < int(snapshot.job.get("ended", 0))
    return STILL_GOING if overlapped else hindrance or NO_WORKER
