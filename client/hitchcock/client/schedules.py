"""`client.schedules`: stored problems that the fleet solves at set times."""

import builtins
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, tzinfo
from typing import Generic, TypeVar

from hitchcock import wire
from hitchcock.client.core import Core
from hitchcock.client.schedule_options import (
    LONGEST_HISTORY,
    check_automation,
    check_run_count,
    check_solving,
    check_timetable,
)
from hitchcock.core.differences import route_changes
from hitchcock.errors import JobNotFound, Message, Phrase
from hitchcock.options import Priority, Seconds
from hitchcock.result import Result
from hitchcock.store.jobs import control
from hitchcock.store.schedules import definitions, due_runs, history, names
from hitchcock.store.schedules.definitions import Schedule
from hitchcock.store.schedules.history import Changes, Run

J = TypeVar("J")


class Schedules(Generic[J]):
    """The schedules. Any live worker starts their runs, and every change takes effect at once.

    A call that is given an unknown name raises `NameNotFound`.
    """

    def __init__(self, core: Core, handle: Callable[[str], J]) -> None:
        self._core = core
        self._handle = handle

    def add(
        self,
        name: str,
        *,
        problem: str,
        cron: str | None = None,
        every: Seconds | None = None,
        timezone: str | tzinfo = "UTC",
        lateness: Seconds = 6 * 3600,
        history: int = 1000,
        maxit: int | None = None,
        time_limit: Seconds | None = None,
        queue: str | None = None,
        priority: Priority | None = None,
        replace: bool = False,
        notify: str | None = None,
        deliver_to: str | Sequence[str] | None = None,
        refresh: Mapping[str, str] | None = None,
        read_options: Mapping[str, object] | None = None,
        max_age: Seconds | None = None,
    ) -> Schedule:
        """Solve a stored problem at set times. Adding the same schedule again does nothing.

        Args:
            name, problem: The names of the schedule and of its stored problem.
            cron, every: When it runs: a line such as "0 5 * * 1-5", or the seconds between runs.
            timezone: The zone of the cron line, and of the dates in paths.
            lateness: How long after its due time a run may still start.
            history: How many runs and missed times are remembered.
            maxit, time_limit, queue, priority: As for `submit`.
            replace: Change a schedule of this name, and keep its history.
            notify: A URL that is told of each run's ending, and of missed times.
            deliver_to: One or more paths in HITCHCOCK_FILES_URL, such as "plans/{due}.xlsx".
            refresh: Paths there to read before each run, by the part that each one gives: the
                whole "problem", or its "supply", "demand" or "costs".
            read_options: Keywords of `hitchcock.read` for those files, and `missing_as_zero`.
            max_age: A run fails if its data is older than this.
        """
        solving = check_solving(locals())
        store = self._core.store
        definition = {
            "problem": names.check_name("stored problem", problem),
            **check_timetable(cron, every, timezone, lateness),
            "history": check_run_count("history", history),
            **solving,
            **check_automation(store, notify, deliver_to, refresh, read_options, max_age),
        }
        fields = {key: "" if value is None else str(value) for key, value in definition.items()}
        due_runs.add(store, name, fields, replace=replace)
        return self.get(name)

    def get(self, name: str) -> Schedule:
        """The schedule `name`, with its next due times."""
        return definitions.existing(self._core.store, name).describe()

    def list(self) -> builtins.list[Schedule]:
        """Every schedule, by name."""
        return [snapshot.describe() for snapshot in definitions.read_all(self._core.store)]

    def pause(self, name: str) -> Schedule:
        """Start no more runs of `name`. Times that pass meanwhile do not count as missed."""
        due_runs.set_paused(self._core.store, name, True)
        return self.get(name)

    def resume(self, name: str) -> Schedule:
        """Go on with `name` from the next time after now."""
        due_runs.set_paused(self._core.store, name, False)
        return self.get(name)

    def remove(self, name: str) -> None:
        """Remove the schedule `name` and its history. A run that is going goes on."""
        definitions.remove(self._core.store, name)

    def run_now(self, name: str) -> J:
        """Start an extra run of `name`, even while it is paused, and give its job.

        If a run on the same figures is already going, that one's job is given.
        """
        return self._handle(due_runs.run_now(self._core.store, name))

    def runs(self, name: str, *, limit: int | None = None) -> builtins.list[Run[J]]:
        """The runs and missed times of `name`, newest first: the last `limit`, or all."""
        definitions.existing(self._core.store, name)
        limit = LONGEST_HISTORY if limit is None else check_run_count("limit", limit)
        return history.runs(self._core.store, name, limit, self._handle)

    def latest(self, name: str) -> J:
        """The job of the latest run of `name` that has a result. It is kept until the next has."""
        record = definitions.existing(self._core.store, name).record
        if "latest" not in record:
            raise _nothing_yet(name, "result")
        return self._handle(record["latest"])

    def changes(self, name: str) -> Changes[J]:
        """The routes in which the latest plan of `name` differs from the one before.

        If a later run has ended with no plan, these are old news. It then warns, and gives that
        run as `later_run`.
        """
        # A run that ends meanwhile can release the older plan, so look again if it has gone.
        for _ in range(3):
            record = definitions.existing(self._core.store, name).record
            if "plan" not in record:
                break
            with suppress(JobNotFound):
                changes = self._changes(name, record.get("plan_before"), record["plan"])
                if (run := changes.later_run) and run.has_ended:
                    warnings.warn(
                        f"These changes are not the latest: the run of {name!r} due "
                        f"{run.due:%Y-%m-%d %H:%M %Z} has no plan ({run.outcome}).",
                        stacklevel=2,
                    )
                return changes
        raise _nothing_yet(name, "plan")

    def _changes(self, name: str, before: str | None, after: str) -> Changes[J]:
        older = () if before is None else self._result(before).shipments
        changes: Changes[J] = Changes(route_changes(older, self._result(after).shipments))
        runs = self.runs(name)
        changes.before_due = None if before is None else self._due(before, runs)
        changes.after_due = self._due(after, runs)
        later = [run for run in runs if run.due > changes.after_due and run.total_cost is None]
        changes.later_run = min(later, key=lambda run: not run.has_ended, default=None)
        return changes

    def _due(self, job_id: str, runs: Sequence[Run[J]]) -> datetime:
        """A run's due time. If the history no longer has it, the time when its job was created."""
        job = self._handle(job_id)
        found = next((run.due for run in runs if run.job == job), None)
        return found or control.info(self._core.store, job_id).submitted

    def _result(self, job_id: str) -> Result:
        return wire.decode_result(control.look(self._core.store, job_id).result or b"")


def _nothing_yet(name: str, what: str) -> JobNotFound:
    return JobNotFound(
        Message(
            f"The schedule {name!r} has no {what} yet. ",
            Phrase("schedules.runs()", f"`hitchcock schedule runs {name}`"),
            " shows its runs, and ",
            Phrase("schedules.run_now()", f"`hitchcock schedule run-now {name}`"),
            " starts one.",
        )
    )
