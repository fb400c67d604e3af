"""`hitchcock schedule`: stored problems that the fleet solves at set times."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import BadParameter, Option, Typer

from hitchcock.cli.commands.schedule_runs import Name, changes, connect, runs
from hitchcock.cli.options import (
    ListFormat,
    Listing,
    ReadFlags,
    SolveFlags,
    Url,
    add_command,
    command_group,
)
from hitchcock.cli.terminal import print_json, say
from hitchcock.cli.timing import local, schedule_table

if TYPE_CHECKING:
    from hitchcock.client import Client
    from hitchcock.store.schedules.definitions import Schedule


@dataclass(frozen=True)
class Definition:
    """The keywords of `schedules.add` that are not solve options."""

    problem: Annotated[str, Option(metavar="NAME", help="The stored problem to solve.")]
    cron: Annotated[
        str | None, Option(metavar="LINE", help="When: minute, hour, day, month and weekday.")
    ] = None
    every: Annotated[float | None, Option(metavar="SECONDS", help="Or at this interval.")] = None
    timezone: Annotated[str, Option(metavar="ZONE", help="The zone of the cron line.")] = "UTC"
    lateness: Annotated[
        float | None, Option(metavar="SECONDS", help="How late a run may start. Default: 6 hours.")
    ] = None
    history: Annotated[
        int | None, Option(metavar="N", help="How many runs to remember. Default: 1000.")
    ] = None
    replace: Annotated[bool, Option("--replace", help="Change a schedule of this name.")] = False


@dataclass(frozen=True)
class AutomationOptions:
    """What a run does besides solving. Paths lie in the workers' HITCHCOCK_FILES_URL."""

    refresh: Annotated[
        list[str] | None,
        Option(
            metavar="PART=PATH",
            help="Before each run, read the problem, supply, demand or costs from this file. "
            "Can be repeated.",
        ),
    ] = None
    max_age: Annotated[
        float | None, Option(metavar="SECONDS", help="Fail a run whose data is older than this.")
    ] = None
    deliver_to: Annotated[
        list[str] | None,
        Option(
            metavar="PATH",
            help="Write each plan here, as in 'plans/{due}.xlsx' or plan.html. Can be repeated.",
        ),
    ] = None
    notify: Annotated[
        str | None, Option(metavar="URL", help="Post a notice of each ending and missed time.")
    ] = None
    missing_as_zero: Annotated[
        bool, Option("--missing-as-zero", help="A place that a refreshed file lacks has 0.")
    ] = False

    def keywords(self, reading: ReadFlags) -> dict[str, Any]:
        pairs = [pair.partition("=") for pair in self.refresh or ()]
        refresh = {part.strip().lower(): path for part, _, path in pairs}
        if len(refresh) < len(pairs) or not all(refresh.values()):
            raise BadParameter(
                "write it as in demand=in/today.csv, once for each part.", param_hint="--refresh"
            )
        given = reading.keywords()
        if self.missing_as_zero:
            given["missing_as_zero"] = True
        plain = {key: getattr(self, key) for key in ("max_age", "deliver_to", "notify")}
        return plain | {"refresh": refresh, "read_options": given}


def register(app: Typer) -> None:
    example = "schedule add nightly --problem uk --cron '0 5 * * 1-5' --timezone Europe/Berlin"
    unattended = (
        "schedule add daily --problem uk --cron @daily --refresh demand=in/today.csv "
        "--deliver-to 'plans/{date}.xlsx'"
    )
    group = command_group("Solve stored problems at set times.", example)
    add_command(
        group, "add", add, example, "schedule add often --problem uk --every 600", unattended
    )
    add_command(group, "list", list_all, "schedule list")
    for command in (runs, changes, pause, resume, run_now, remove):
        word = command.__name__.replace("_", "-")
        add_command(group, word, command, f"schedule {word} nightly")
    app.add_typer(group, name="schedule")


def add(
    name: Name,
    definition: Definition,
    automation: AutomationOptions,
    solving: SolveFlags,
    reading: ReadFlags,
    format: Listing = ListFormat.TABLE,
    url: Url = None,
) -> None:
    """Add a schedule, and print its next three times.

    The paths of --refresh and --deliver-to lie in the workers' HITCHCOCK_FILES_URL. The options
    for reading, which are those of `hitchcock solve`, apply to the files of --refresh.
    """
    given = {key: value for key, value in vars(definition).items() if value is not None}
    given |= automation.keywords(reading)
    with connect(url) as client:
        schedule = client.schedules.add(name, **given, **solving.keywords())
        _print_next_times(schedule, format)
        _warn_if_unserved(client, schedule)


def list_all(format: Listing = ListFormat.TABLE, url: Url = None) -> None:
    """List the schedules, with their next and last runs."""
    with connect(url) as client:
        pairs = sorted(client.status().schedules, key=lambda view: view.schedule.name)
    if format == ListFormat.JSON:
        print_json([pair.to_dict() for pair in pairs])
    elif pairs:
        print("\n".join(schedule_table(pairs)))
    else:
        say("There are no schedules. Add one with `hitchcock schedule add`.")


def pause(name: Name, url: Url = None) -> None:
    """Start no more runs until it is resumed."""
    with connect(url) as client:
        client.schedules.pause(name)
    say(f"The schedule {name} is paused.")


def resume(name: Name, format: Listing = ListFormat.TABLE, url: Url = None) -> None:
    """Go on from the next time after now."""
    with connect(url) as client:
        schedule = client.schedules.resume(name)
        _print_next_times(schedule, format)
        _warn_if_unserved(client, schedule)


def run_now(name: Name, url: Url = None) -> None:
    """Start an extra run, and print its job's id.

    `hitchcock result ID` waits for its plan.
    """
    with connect(url) as client:
        print(client.schedules.run_now(name).id)
        _warn_if_unserved(client, client.schedules.get(name))


def remove(name: Name, url: Url = None) -> None:
    """Remove a schedule and its history."""
    with connect(url) as client:
        client.schedules.remove(name)
    say(f"Removed the schedule {name}.")


def _print_next_times(schedule: "Schedule", format: ListFormat) -> None:
    if format == ListFormat.JSON:
        print_json(schedule.to_dict())
    elif schedule.paused:
        say(f"The schedule {schedule.name} is paused, and stays so until it is resumed.")
    else:
        say(f"The schedule {schedule.name} solves {schedule.problem} next at:")
        print("\n".join(local(moment, schedule) for moment in schedule.next_times), flush=True)


def _warn_if_unserved(client: "Client", schedule: "Schedule") -> None:
    from hitchcock.store.fleet.registry import no_worker_advice

    if advice := no_worker_advice(client.workers(), schedule.queue):
        say(f"Warning: {advice}")
