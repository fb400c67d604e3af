"""The steps before and after the solve, in a run of a schedule that has `Automation`.

They are part of the job's attempt. So they run under its lease, and if the worker is killed,
another worker does them again. Both are safe to repeat.
"""

import json
import logging
from collections.abc import Mapping
from datetime import timedelta
from functools import partial
from zoneinfo import ZoneInfo

from hitchcock.errors import HitchcockError, InputError, QueueFull
from hitchcock.problem import Problem
from hitchcock.result import Result, Status
from hitchcock.store import Store
from hitchcock.store.jobs import attempts
from hitchcock.store.jobs.attempts import Fatal
from hitchcock.store.jobs.payloads import Damaged, Runner
from hitchcock.store.schedules import history, paths, problems
from hitchcock.store.schedules.automation import STRICT_READING, Automation
from hitchcock.store.schedules.problems import StoredProblem
from hitchcock.store.schedules.timetable import to_datetime, to_instant
from hitchcock.tables.account import keeping_account
from hitchcock_worker.jobs.events import log_event
from hitchcock_worker.jobs.inputs import Inputs
from hitchcock_worker.jobs.lease import Lost, watch_grace
from hitchcock_worker.jobs.results import solve_checked
from hitchcock_worker.jobs.run_files import RunFiles, plan_file, read_problem
from hitchcock_worker.solving.run import Watch


class ScheduledRun:
    """`record` is the job's, as claimed. `persist` runs a step through an outage of Redis."""

    def __init__(
        self, store: Store, job_id: str, owner: str, record: Mapping[str, str], persist: Runner
    ) -> None:
        self._store, self._job_id, self._record = store, job_id, record
        self._owner, self._persist = owner, persist
        self._facts = json.loads(record["automation"])
        self._automation = Automation.of_run(record)
        self._due = to_datetime(int(record["due"])).astimezone(ZoneInfo(self._facts["timezone"]))
        self._files = RunFiles(store.settings, self._check_attempt)

    def solve(self, inputs: Inputs, watch: Watch) -> Result:
        refreshed, earlier = self._prepare(), inputs.start()
        try:
            problem = refreshed or inputs.problem()
            result = solve_checked(problem, inputs.options(), earlier, watch)
        except InputError as error:
            return Result(Status.INVALID_PROBLEM, str(error))
        self._deliver(result, problem, earlier)
        return result

    def _prepare(self) -> Problem | None:
        """Check the data's age, and refresh it. Gives the new problem, if there is one to solve.

        Raises:
            Fatal: The data is missing, unreadable or stale. Another attempt would not help.
        """
        name = self._facts["problem"]
        inputs = {role: self._path(each) for role, each in self._automation.refresh.items()}
        if not inputs:
            self._check_age(int(self._facts["stored"]), f"the stored problem {name!r}")
            return None
        try:
            modified, oldest = min((self._files.modified(path), path) for path in inputs.values())
            self._note(data_time=to_instant(modified), stale="")
            self._check_age(to_instant(modified), f"the file {oldest}")
            return self._refresh(name, inputs)
        except (InputError, QueueFull, Damaged) as error:
            raise Fatal(f"its refresh failed. {error}".rstrip(".")) from None

    def _deliver(self, result: Result, problem: Problem, earlier: Result | None) -> None:
        """Write the plan's files. One that fails is recorded, and the result still counts."""
        written, errors = [], []
        for path in map(self._path, self._automation.deliver_to):
            try:
                content = plan_file(path, result, problem, earlier, self._name, self._due)
            except Exception as error:
                known = isinstance(error, HitchcockError)
                errors.append(f"{path}: {error}" if known else f"{path}: {error!r}")
                continue
            # Asked at the last moment, so that neither an attempt that has lost its lease nor a
            # run that ends late replaces a newer plan.
            if content is None or path in self._note():
                continue
            try:
                self._files.write(path, content)
                written.append(path)
                log_event("delivered", self._job_id, schedule=self._name, path=path)
            except InputError as error:
                errors.append(f"{path}: {error}")
        if reason := " ".join(errors)[:1000]:
            log_event("unwritten", self._job_id, logging.ERROR, schedule=self._name, reason=reason)
        if self._automation.deliver_to:
            self._note(delivered=json.dumps(written), delivery_error=reason)

    @property
    def _name(self) -> str:
        return self._record["schedule"]

    def _path(self, template: str) -> str:
        return paths.fill(template, self._name, self._job_id, self._due)

    def _check_age(self, data_time: int, subject: str) -> None:
        age, limit = (int(self._record["started"]) - data_time) / 1000, self._automation.max_age
        if limit is not None and age > limit:
            self._note(stale=1)
            found, allowed = (timedelta(seconds=round(seconds)) for seconds in (age, limit))
            raise Fatal(
                f"{subject} is stale: its age is {found}, and max_age is {allowed}. Update it, "
                "and start another run"
            )

    def _refresh(self, name: str, inputs: Mapping[str, str]) -> Problem:
        def tell(note: str) -> None:
            log_event("read", self._job_id, schedule=self._name, note=str(note))

        options = {**self._automation.read_options, "open_file": self._files.open, "on_note": tell}
        change = partial(read_problem, name=name, paths=inputs, options=options)
        amend = partial(problems.amend, self._store, name, change, only_if_different=True)
        # A schedule of an earlier release must not start to fail. Its runs list what it leaves out.
        with keeping_account(lenient=STRICT_READING not in self._facts):
            amended: tuple[StoredProblem, Problem] = self._persist(amend)
        stored, problem = amended
        self._note(problem_version=stored.version)
        job = self._store, self._job_id, self._owner
        if not self._persist(partial(attempts.replace_problem, *job, problem)):
            raise Lost
        return problem

    def _check_attempt(self) -> None:
        watch_grace()
        self._note()

    def _note(self, **fields: str | int) -> list[str]:
        """Add to the job's record. Gives the paths that a later run has written."""
        step = partial(history.note, self._store, self._job_id, self._owner, fields)
        taken: list[str] | None = self._persist(step)
        if taken is None:
            raise Lost
        return taken
