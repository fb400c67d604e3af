"""The commands for jobs that exist: looking at them, stopping them and removing them."""

from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Exit, Option, Typer

from hitchcock.cli.options import ListFormat, Listing, Timeout, Url, add_command
from hitchcock.cli.outputs import OutputOptions, exit_status
from hitchcock.cli.progress import Waiting, activity
from hitchcock.cli.terminal import ExitStatus, complain, money, print_json, print_table, say
from hitchcock.errors import HitchcockError, JobCancelled, JobFailed, ServiceUnavailable
from hitchcock.text import shown

if TYPE_CHECKING:
    from hitchcock.client import Job, JobInfo

Id = Annotated[str | None, Argument(metavar="ID", help="What `hitchcock submit` printed.")]
Ids = Annotated[list[str], Argument(metavar="ID", help="What `hitchcock submit` printed.")]


class State(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    CANCELLED = "cancelled"
    FAILED = "failed"


def register(app: Typer) -> None:
    add_command(app, "status", status, "status ID", "status --watch")
    add_command(
        app,
        "result",
        result,
        "result ID --output plan.xlsx",
        "result --schedule nightly --format csv",
    )
    add_command(app, "jobs", jobs, "jobs --state failed")
    add_command(app, "cancel", cancel, "cancel ID")
    add_command(app, "retry", retry, "retry ID")
    add_command(app, "delete", delete, "delete ID")
    add_command(app, "purge", purge, "purge --older-than 86400", "purge --state queued --queue old")


def status(
    id: Id = None,
    format: Listing = ListFormat.TABLE,
    watch: Annotated[
        bool, Option("--watch", help="Follow the job until it ends, or the fleet until Ctrl-C.")
    ] = False,
    url: Url = None,
) -> None:
    """Show one job, or with no id the whole fleet."""
    from hitchcock.client import Client

    with Client(url) as client:
        if id is None:
            from hitchcock.cli.commands.fleet import show_fleet

            show_fleet(client, as_json=format == ListFormat.JSON, watch=watch)
            return
        job = client.job(id)
        if watch:
            with Waiting(None) as waiting, suppress(JobCancelled, JobFailed):
                waiting.result(job)
        info = job.info()
    if format == ListFormat.JSON:
        print_json(info.to_dict())
    else:
        print("\n".join(f"{label + ':':11} {shown(value)}" for label, value in _details(info)))


def _details(job: "JobInfo") -> list[tuple[str, object]]:
    details = [
        ("Job", job.id),
        ("State", job.state),
        ("Progress", job.progress and activity(job)),
        ("Status", _status(job)),
        ("Total", money(job.total_cost)),
        ("Iterations", job.iterations),
        ("Reason", job.reason),
        ("Schedule", job.schedule),
        ("Queue", f"{job.queue}, {job.priority} priority"),
        ("Submitted", job.submitted),
        ("Started", job.started),
        ("Ended", job.ended),
        ("Attempts", job.attempts or None),
        ("Worker", job.worker),
    ]
    return [(label, value) for label, value in details if value is not None]


def _status(job: "JobInfo") -> str | None:
    from hitchcock.files.writers.plan import status_words

    return None if job.status is None else status_words(job.status)


def result(
    outputs: OutputOptions,
    id: Id = None,
    schedule: Annotated[
        str | None, Option(metavar="NAME", help="Take this schedule's latest plan.")
    ] = None,
    url: Url = None,
    timeout: Timeout = None,
) -> None:
    """Wait for a job, and show its plan.

    The exit status is as for `hitchcock solve`.
    """
    from hitchcock.client import Client
    from hitchcock.files.writers import Plan

    if (id is None) == (schedule is None):
        raise BadParameter("give either a job's id or --schedule NAME.")
    outputs = outputs.named(schedule or str(id))
    outputs.check()
    with Client(url) as client:
        if schedule is not None:
            from hitchcock.cli.commands.schedule_runs import show_latest

            raise Exit(exit_status(show_latest(client, schedule, outputs)))
        job = client.job(str(id))
        with Waiting(timeout) as waiting:
            answer = waiting.result(job)
        problem = job.problem() if outputs.needs_problem else None
    outputs.show(Plan(answer, problem, f"job {id}"))
    raise Exit(exit_status(answer))


def jobs(
    state: Annotated[State | None, Option(case_sensitive=False, help="Only these jobs.")] = None,
    limit: Annotated[int, Option(metavar="N", help="The size of a page.")] = 50,
    cursor: Annotated[str | None, Option(metavar="TEXT", help="Where the last page ended.")] = None,
    format: Listing = ListFormat.TABLE,
    url: Url = None,
) -> None:
    """List jobs, newest first, a page at a time."""
    from hitchcock.client import Client

    with Client(url) as client:
        page = client.jobs(state and state.value, limit=limit, cursor=cursor)
    if format == ListFormat.JSON:
        print_json({"jobs": [job.to_dict() for job in page], "cursor": page.cursor})
    elif page:
        rows = (
            (j.id, j.state, j.queue, j.submitted, money(j.total_cost), _outcome(j)) for j in page
        )
        print_table(
            ["Job", "State", "Queue", "Submitted", "Total", "Outcome"], rows, right=["Total"]
        )
        if page.cursor is not None:
            say(f"There are more. For the next page, add --cursor {page.cursor}")
    else:
        say(f"There are no {f'{state} ' if state else ''}jobs.")


def _outcome(job: "JobInfo") -> str | None:
    if job.problems > 1:
        return f"a pack of {job.problems:,} problems"
    return activity(job) if job.progress else _status(job) or job.reason


def cancel(ids: Ids, url: Url = None) -> None:
    """Stop jobs for good, whether queued or running."""

    def stop(job: "Job") -> str:
        if not job.cancel():
            raise HitchcockError(f"Job {job.id} has already ended: it is {job.state}.")
        return f"Job {job.id} is cancelled."

    _for_each(ids, url, stop)


def retry(ids: Ids, url: Url = None) -> None:
    """Queue failed jobs again, under the same ids."""
    _for_each(ids, url, lambda job: f"Job {job.retry().id} is queued again.")


def delete(ids: Ids, url: Url = None) -> None:
    """Remove ended jobs, with their problems and results."""

    def remove(job: "Job") -> str:
        job.delete()
        return f"Job {job.id} is deleted."

    _for_each(ids, url, remove)


def purge(
    state: Annotated[
        State | None,
        Option(case_sensitive=False, help="Only these jobs. `queued` drops jobs that still wait."),
    ] = None,
    older_than: Annotated[
        float | None, Option(metavar="SECONDS", help="Only jobs that ended at least so long ago.")
    ] = None,
    queue: Annotated[str | None, Option(metavar="NAME", help="Only this queue's jobs.")] = None,
    url: Url = None,
) -> None:
    """Remove all ended jobs, or some, with their problems and results.

    The latest runs of schedules stay.
    """
    from hitchcock.client import Client

    with Client(url) as client:
        count = client.purge(state and state.value, older_than, queue)
        say(f"Removed {count:,} job{'s' * (count != 1)}.")
        if queue and not state and any(each.name == queue for each in client.status().queues):
            say(f"Jobs still wait in the queue {queue}. To drop those, add --state queued.")


def _for_each(ids: list[str], url: str | None, act: Callable[["Job"], str]) -> None:
    """One job that refuses does not stop the rest."""
    from hitchcock.client import Client

    status = ExitStatus.OK
    with Client(url) as client:
        for id in ids:
            try:
                say(act(client.job(id)))
            except ServiceUnavailable:
                raise
            except HitchcockError as error:
                complain(error)
                status = ExitStatus.ERROR
    raise Exit(status)
