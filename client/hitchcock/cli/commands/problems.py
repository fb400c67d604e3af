"""`hitchcock problem`: problems stored under a name, for schedules to solve."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Option, Typer

from hitchcock.cli.commands.schedule_runs import connect
from hitchcock.cli.options import ListFormat, Listing, ReadFlags, Url, add_command, command_group
from hitchcock.cli.terminal import print_data, print_json, print_table, say
from hitchcock.text import counted, figure

if TYPE_CHECKING:
    from hitchcock.problem import Problem

Name = Annotated[str, Argument(metavar="NAME", help="The stored problem.")]


def register(app: Typer) -> None:
    group = command_group("Store problems for schedules to solve.", "problem put uk network.csv")
    add_command(
        group, "put", put, "problem put uk network.csv", "problem put uk --demand today.csv"
    )
    add_command(group, "get", get, "problem get uk", "problem get uk --output uk.json")
    add_command(group, "list", list_all, "problem list")
    add_command(group, "remove", remove, "problem remove uk")
    app.add_typer(group, name="problem")


def put(
    name: Name,
    reading: ReadFlags,
    file: Annotated[
        str | None, Argument(metavar="[FILE]", help="Any file that `hitchcock solve` reads.")
    ] = None,
    costs: Annotated[
        str | None, Option(metavar="FILE", help="New costs for the stored problem.")
    ] = None,
    missing_as_zero: Annotated[
        bool, Option("--missing-as-zero", help="A place that --supply or --demand lacks has 0.")
    ] = False,
    url: Url = None,
) -> None:
    """Store a problem, or replace it in one step.

    With no FILE, --supply, --demand and --costs replace only those parts of the stored problem.
    """
    from hitchcock.files.readers import read_update

    _check_parts(file, costs, missing_as_zero, reading)
    versions: list[Problem] = []

    def update(old: "Problem") -> "Problem":
        options = reading.keywords()
        options.update(costs=costs, missing_as_zero=missing_as_zero)
        versions.append(read_update(old, name, on_note=say, **options).problem)
        return versions[-1]

    with connect(url) as client:
        if file is None:
            stored = client.problems.amend(name, update)
        else:
            versions.append(reading.read(file))
            stored = client.problems.put(name, versions[-1])
    sources, destinations = stored.shape
    say(
        f"Stored {name}, version {stored.version}: "
        f"{counted(sources, 'source')}, {counted(destinations, 'destination')}."
    )
    _warn_if_unbalanced(versions[-1])


def get(
    name: Name,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write a .json or a compact .msgpack file."),
    ] = None,
    url: Url = None,
) -> None:
    """Print a stored problem as JSON, which `solve` and `problem put` read."""
    from hitchcock import wire

    if output is not None and output.suffix.lower() not in (".json", ".msgpack"):
        raise BadParameter("end the name in .json or .msgpack.", param_hint="--output")
    with connect(url) as client:
        problem = client.problems.get(name)
    if output is None:
        print_data(wire.problem_to_json(problem))
        return
    is_json = output.suffix.lower() == ".json"
    output.write_bytes(
        wire.problem_to_json(problem).encode() if is_json else wire.encode_problem(problem)
    )
    say(f"Wrote {output}")


def list_all(format: Listing = ListFormat.TABLE, url: Url = None) -> None:
    """List the stored problems."""
    with connect(url) as client:
        problems = client.problems.list()
    if format == ListFormat.JSON:
        print_json([problem.to_dict() for problem in problems])
    elif problems:
        headings = ["Problem", "Version", "Sources", "Destinations", "Stored"]
        rows = ((each.name, each.version, *each.shape, each.stored) for each in problems)
        print_table(headings, rows, right=headings[1:4])
    else:
        say("There are no stored problems. Store one with `hitchcock problem put`.")


def remove(name: Name, url: Url = None) -> None:
    """Remove a stored problem that no schedule uses."""
    with connect(url) as client:
        client.problems.remove(name)
    say(f"Removed the problem {name}.")


def _check_parts(
    file: str | None, costs: str | None, missing_as_zero: bool, reading: ReadFlags
) -> None:
    from hitchcock.client.schedule_options import whole_problem_options

    if file is not None:
        if costs is not None or missing_as_zero:
            raise BadParameter("--costs and --missing-as-zero update a problem, so give no FILE.")
    elif costs is None and not reading.given.keys() & {"supply", "demand"}:
        raise BadParameter("give a FILE, or --supply, --demand or --costs to replace only those.")
    elif flags := [
        f"--{key.replace('_', '-')}" for key in whole_problem_options(reading.keywords())
    ]:
        raise BadParameter(f"{flags[0]} belongs to the whole problem, so give its FILE too.")


def _warn_if_unbalanced(problem: "Problem") -> None:
    supply, demand = sum(problem.supply), sum(problem.demand)
    if supply != demand and not problem.allow_unbalanced:
        say(
            f"Warning: supply totals {figure(supply)} and demand {figure(demand)}, so a run would "
            "end with status 1. To ship the smaller, put the whole problem with --allow-unbalanced."
        )
