"""What a schedule has made: `schedule runs`, `schedule changes` and `result --schedule`."""

import warnings
from dataclasses import replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from hitchcock.cli.options import ListFormat, Listing, Url
from hitchcock.cli.terminal import ExitStatus, money, print_data, print_json, print_table, say
from hitchcock.cli.timing import local, next_run, outcome, span
from hitchcock.text import figure

if TYPE_CHECKING:
    from hitchcock.cli.outputs import OutputOptions
    from hitchcock.client import Client, Job
    from hitchcock.core.fixed_point import Number
    from hitchcock.result import Result
    from hitchcock.store.schedules.definitions import Schedule
    from hitchcock.store.schedules.history import Changes, Run

Name = Annotated[str, Argument(metavar="NAME", help="The schedule.")]


class ChangesFormat(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


def connect(url: str | None) -> "Client":
    from hitchcock.client import Client

    return Client(url)


def runs(
    name: Name,
    limit: Annotated[int, Option(metavar="N", help="Show the last N.")] = 50,
    format: Listing = ListFormat.TABLE,
    url: Url = None,
) -> None:
    """Show a schedule's runs and missed times, newest first."""
    with connect(url) as client:
        schedule, history = client.schedules.get(name), client.schedules.runs(name, limit=limit)
    if format == ListFormat.JSON:
        print_json([run.to_dict() for run in history])
    elif history:
        headings = ["Due", "Status", "Cost", "Change", "Version", "Age", "Job", "Note"]
        print_table(headings, (_run_row(run, schedule) for run in history), right=headings[2:6])
    else:
        say(f"The schedule {name} has not run yet. Next: {next_run(schedule)}.")


def changes(
    name: Name,
    format: Annotated[
        ChangesFormat, Option(case_sensitive=False, help="How to print it.")
    ] = ChangesFormat.TABLE,
    url: Url = None,
) -> None:
    """List the routes that changed between the last two plans.

    If a later run has ended with no plan, it says so, and exits as `hitchcock result` would for
    that run.
    """
    with connect(url) as client, warnings.catch_warnings(action="ignore"):
        schedule, found = client.schedules.get(name), client.schedules.changes(name)
    newer = f"the plan due {local(found.after_due, schedule)}"
    if found.before_due:
        say(f"From the plan due {local(found.before_due, schedule)} to {newer}.")
    else:
        say(f"There is only {newer}, so all of its routes are new.")
    _print_changes(found, format)
    if run := found.later_run:
        _tell_of_later_run(run, schedule)
        if run.has_ended:
            raise Exit(ExitStatus.NOT_OPTIMAL + run.status if run.status else ExitStatus.ERROR)


def show_latest(client: "Client", name: str, outputs: "OutputOptions") -> "Result":
    """Show the result of the latest run that has one, and say which run that is."""
    from hitchcock.files.writers import Captions, Plan

    job = client.schedules.latest(name)
    result, problem = job.result(), job.problem()
    schedule, history = client.schedules.get(name), client.schedules.runs(name)
    due = None
    if run := next((each for each in history if each.job == job), None):
        due = schedule.local(run.due)
        say(f"From the run due {local(run.due, schedule)}, on version {run.problem_version}.")
        if run is not history[0]:
            _tell_of_later_run(history[0], schedule)
    if result.total_cost is None and outputs.output:
        say(f"That run has no plan, so {outputs.output} is not written.")
        outputs = replace(outputs, output=None, format=None)
    earlier = _plan_before(history, job) if outputs.report else None
    outputs.show(Plan(result, problem, name, Captions(date=due), earlier))
    return result


def _plan_before(history: "list[Run[Job]]", job: "Job") -> "Result | None":
    from hitchcock.errors import JobNotFound

    plans = [run.job for run in history if run.job and run.total_cost is not None]
    try:
        return plans[plans.index(job) + 1].result(timeout=0)
    except (ValueError, IndexError, JobNotFound):
        return None


def _tell_of_later_run(run: "Run[Job]", schedule: "Schedule") -> None:
    later = f"later run, due {local(run.due, schedule)}"
    if run.has_ended:
        cause = f": {run.reason.rstrip('.')}" if run.reason else ""
        say(f"Warning: a {later}, has no plan ({outcome(run)}{cause}).")
    else:
        say(f"A {later}, is {run.state}.")


def _print_changes(found: "Changes[Job]", format: ChangesFormat) -> None:
    plain = found.to_dict()
    dates = {key: plain[key] for key in ("before_due", "after_due")}
    carriers = any(route.get("carrier") for route in plain["routes"])
    if format == ChangesFormat.JSON:
        print_json([route | dates for route in plain["routes"]])
    elif format == ChangesFormat.CSV:
        print_data(_as_csv(plain["routes"], dates, carriers))
    elif found:
        headings = ["From", "To", *["Carrier"] * carriers, "Before", "Now", "Change"]
        rows = (
            (
                *map(str, (each.source, each.destination, *[each.carrier or ""] * carriers)),
                *(each.before, each.after, _signed(each.change)),
            )
            for each in found
        )
        print_table(headings, rows, right=headings[-3:])
    else:
        say("No route has changed.")


def _as_csv(routes: list[dict[str, Any]], dates: dict[str, str | None], carriers: bool) -> str:
    from hitchcock.files.writers.spreadsheets import as_text, csv_text

    names, numbers = (
        ["source", "destination", *["carrier"] * carriers],
        ["before", "after", "change"],
    )
    rows = (
        [as_text("" if route.get(key) is None else route[key]) for key in names]
        + [str(route[key]) for key in numbers]
        + [date or "" for date in dates.values()]
        for route in routes
    )
    return csv_text([[*names, *numbers, *dates], *rows])


def _run_row(run: "Run[Job]", schedule: "Schedule") -> tuple[object, ...]:
    notes = [
        run.reason,
        run.delivered and f"wrote {', '.join(run.delivered)}",
        run.delivery_error and f"NOT WRITTEN: {run.delivery_error}",
        run.left_out and f"LEFT OUT: {'; '.join(run.left_out)}",
    ]
    return (
        local(run.due, schedule),
        outcome(run),
        money(run.total_cost),
        "+" * ((run.cost_change or 0) > 0) + (money(run.cost_change) or ""),
        run.problem_version,
        None if run.problem_age is None else span(run.problem_age),
        run.job and run.job.id,
        "; ".join(note for note in notes if note) or ("run-now" if run.manual else None),
    )


def _signed(value: "Number") -> str:
    return f"{'+' if value > 0 else ''}{figure(value)}"
