"""The client whose calls block."""

import concurrent.futures
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from typing import Self, Unpack

from hitchcock.client.core import BaseClient, Handle, Start, SubmitKeywords
from hitchcock.client.mapping import CompareKeywords, Comparing, OnProgress, Window
from hitchcock.client.options import check_timeout
from hitchcock.client.problems import Problems
from hitchcock.client.schedules import Schedules
from hitchcock.client.waiting import Pause, Steps, result_steps
from hitchcock.comparison import Comparison
from hitchcock.options import JobOptions, Priority, Seconds
from hitchcock.problem import Problem
from hitchcock.result import Result
from hitchcock.store.fleet import registry
from hitchcock.store.fleet.registry import WorkerInfo
from hitchcock.store.fleet.status import FleetStatus
from hitchcock.store.jobs import control
from hitchcock.store.jobs.control import JobPage
from hitchcock.store.jobs.records import JobInfo, JobState, Progress


class Job(Handle):
    """A submitted problem. Everything but `id` asks the server."""

    @property
    def state(self) -> JobState:
        """`queued`, `running`, or one of the final three: `done`, `cancelled`, `failed`."""
        return self.info().state

    @property
    def progress(self) -> Progress | None:
        """The iterations and the cost so far, or None unless it is running."""
        return self.info().progress

    def info(self) -> JobInfo:
        """The whole record: times, attempts, worker, and the reason for a failure."""
        return control.info(self._core.store, self.id)

    def result(self, timeout: Seconds | None = None) -> Result:
        """Wait for the result, which can be read any number of times until it expires.

        Args:
            timeout: The longest to wait, in seconds or as a `timedelta`. Default: no limit.

        Raises:
            ResultTimeout: The wait ended first. The job goes on.
            JobCancelled: It was cancelled, or did not start within its `expires`.
            JobFailed: It used up its attempts.
        """
        (result,) = _follow(result_steps(self._core, self.id, check_timeout(timeout)))
        return result

    def problem(self) -> Problem | None:
        """The job's problem. None if it was too large to keep, or gave way for lack of memory."""
        return self._core.problem(self.id)

    def cancel(self) -> bool:
        """Stop the job for good. False if it was already done or failed."""
        return control.cancel(self._core.store, self.id)

    def retry(self) -> Self:
        """Queue a failed job again, under the same id."""
        control.retry(self._core.store, self.id)
        return self

    def delete(self) -> None:
        """Remove the job, its problem and its result now, without waiting for them to expire.

        Raises:
            InputError: It has not ended, or a schedule keeps it as one of its latest runs.
        """
        control.delete(self._core.store, self.id)


class Client(BaseClient):
    """Submits problems to a fleet. Safe to share across threads and forks."""

    def submit(
        self,
        problem: Problem,
        *,
        maxit: int | None = None,
        time_limit: Seconds | None = None,
        key: str | None = None,
        queue: str | None = None,
        priority: Priority | None = None,
        start_from: Start | None = None,
        expires: Seconds | None = None,
        notify: str | None = None,
    ) -> Job:
        """Queue a problem. Once this returns, the job reaches exactly one final state.

        Args:
            problem: What to solve.
            maxit: Stop after so many iterations, with status 2.
            time_limit: Stop after solving for so long, with status 6.
            key: Any text. The same key and problem give the same job, until that job expires.
            queue: Where the job waits. Default: `default`.
            priority: `high`, `normal` or `low`.
            start_from: An earlier result, job or job id, whose plan the solve starts from.
            expires: Cancel the job if it has not started within this time.
            notify: A URL that gets a signed notice when the job ends.

        Raises:
            InputError: An option is bad, or the problem is over the size limit.
            QueueFull: The queue's backlog, or Redis's memory, is at its limit.
            ServiceUnavailable: Redis or the blob store cannot be used. The job may exist.
        """
        options = JobOptions.among(locals())
        return self._job(self._core.submit(problem, options))

    def solve(
        self, problem: Problem, *, timeout: Seconds | None = None, **options: Unpack[SubmitKeywords]
    ) -> Result:
        """Submit a problem and wait for its result.

        Args:
            problem: What to solve.
            timeout: The longest to wait, as for `Job.result`.
            **options: Those of `submit`.
        """
        seconds = check_timeout(timeout)
        checked = JobOptions.of(**options)
        with self._core.watch(checked) as watch:
            job_id = self._core.submit(problem, checked, watch)
            (result,) = _follow(result_steps(self._core, job_id, seconds, watch))
        return result

    def map(
        self,
        problems: Iterable[Problem],
        *,
        timeout: Seconds | None = None,
        maxit: int | None = None,
        time_limit: Seconds | None = None,
        queue: str | None = None,
        priority: Priority | None = None,
        start_from: Start | None = None,
    ) -> Generator[Result, None, None]:
        """Yield the result of each problem, in order, reading only a little way ahead.

        A problem that cannot be sent, or whose job fails, gets status 4 and spoils no other.
        Leaving early withdraws the rest.

        Args:
            problems: Any iterable, of any length.
            timeout: The longest to wait for each result.
            maxit: As for `submit`, for each problem.
            time_limit: As for `submit`, for each problem.
            queue: Where the jobs wait.
            priority: `high`, `normal` or `low`.
            start_from: A result, job or job id whose plan every problem starts from. A job is
                waited for first.
        """
        options = JobOptions.among(locals())
        return _map(problems, Window(self._core, options, check_timeout(timeout)))

    def compare(
        self,
        problem: Problem,
        scenarios: Mapping[str, Problem],
        *,
        on_progress: OnProgress | None = None,
        **options: Unpack[CompareKeywords],
    ) -> Comparison:
        """Solve a problem, and then its scenarios across the fleet, each starting from its plan.

        A scenario with no plan is a row with its reason, and spoils no other.

        Args:
            problem: The base.
            scenarios: Problems by name, most often from `problem.with_changes`.
            on_progress: Called with how many scenarios are solved, and how many there are.
            options: `timeout`, `maxit`, `time_limit`, `queue` and `priority`, as for `map`.
        """
        comparing = Comparing(problem, scenarios, on_progress)
        (base,) = self.map([problem], **options)
        comparing.add(base)
        with closing(self.map(comparing.problems, start_from=base, **options)) as results:
            for result in results:
                comparing.add(result)
        return comparing.comparison()

    def job(self, id: str) -> Job:
        """Pick up a job, whichever process submitted it.

        Args:
            id: The job's `id`.

        Raises:
            JobNotFound: It is unknown, deleted or expired.
        """
        return self._job(self._core.existing(id))

    def jobs(
        self, state: str | None = None, *, limit: int = 50, cursor: str | None = None
    ) -> JobPage:
        """A page of jobs, newest first.

        Args:
            state: Only the jobs in this state.
            limit: The most jobs on the page.
            cursor: The `cursor` of the page before.
        """
        return control.page(self._store, state, limit, cursor)

    def purge(
        self, state: str | None = None, older_than: Seconds | None = None, queue: str | None = None
    ) -> int:
        """Remove ended jobs with their results, and return how many.

        The latest runs of schedules stay.

        Args:
            state: Only `done`, `cancelled` or `failed` jobs. With `queued`, jobs that have not
                started are cancelled and removed instead, messages included.
            older_than: Only jobs that ended, or if queued were submitted, at least so long ago.
            queue: Only this queue's jobs.
        """
        return self._core.purge(state, older_than, queue)

    def status(self) -> FleetStatus:
        """The whole fleet, as `hitchcock status` shows it."""
        return FleetStatus.read(self._store)

    def workers(self) -> list[WorkerInfo]:
        """The live workers alone. Cheaper than `status`, so it suits a health check."""
        return registry.workers(self._store)

    @property
    def problems(self) -> Problems:
        """The problems that are stored under a name."""
        return Problems(self._core)

    @property
    def schedules(self) -> Schedules[Job]:
        """The stored problems' recurring runs."""
        return Schedules(self._core, self._job)

    def close(self) -> None:
        """Close the connections. Jobs go on, unless the client is an embedded one."""
        self._core.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _job(self, job_id: str) -> Job:
        return Job(self._core, job_id)


def _follow(steps: Steps) -> Generator[Result, None, None]:
    with closing(steps):
        for step in steps:
            if isinstance(step, Pause):
                concurrent.futures.wait([step.wakeup], step.seconds)
            else:
                yield from step


def _map(problems: Iterable[Problem], window: Window) -> Generator[Result, None, None]:
    packer = window.packer
    try:
        for problem in problems:
            for group in packer.add(problem):
                yield from _follow(window.send(group))
        yield from _follow(window.finish(packer.flush()))
    finally:
        window.abandon()
