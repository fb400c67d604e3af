"""`hitchcock solve` and `hitchcock submit`."""

from pathlib import Path

from typer import Exit, Typer

from hitchcock.cli.options import ReadFlags, Timeout, Url, add_command
from hitchcock.cli.outputs import OutputOptions, exit_status
from hitchcock.cli.progress import Waiting
from hitchcock.cli.submitting import Files, JobFlags, Submitter
from hitchcock.cli.terminal import ExitStatus, complain, say
from hitchcock.errors import InputError, ResultTimeout


def register(app: Typer) -> None:
    add_command(
        app,
        "solve",
        solve,
        "solve network.csv",
        "solve network.xlsx --allow-unbalanced --output plan.xlsx --report plan.html",
        "solve costs.csv --supply plants.csv --demand stores.csv --format json",
        "solve warehouses.csv towns.csv --rate 0.12 --allow-unbalanced",
        "solve north.csv south.csv --output plan.csv",
    )
    add_command(app, "submit", submit, "submit network.csv --priority high --key week-12")


def solve(
    files: Files,
    outputs: OutputOptions,
    options: JobFlags,
    reading: ReadFlags,
    url: Url = None,
    timeout: Timeout = None,
) -> None:
    """Solve the problem in each file, and show its plan.

    With no server to use, a private one runs for as long as the command does. Several files are
    solved side by side, and each gets its own --output and --report, such as plan-north.csv.
    Two tables of places, or a network's places and its lanes, are one problem.

    The exit status is 0 for an optimal plan, 1 for an error, 2 for wrong usage, and otherwise 10
    plus the result's status.
    """
    from hitchcock.cli.commands.batch import solve_batch

    files, reading = reading.paired(files)
    inputs = [*files, *reading.other_files]
    with Submitter(url, options, files, embed=True) as submitter:
        try:
            if len(files) > 1:
                status = solve_batch(files, inputs, reading, submitter, outputs, timeout)
            else:
                outputs = outputs.named(Path(files[0]).stem)
                outputs.check(inputs)
                status = _solve_one(files[0], reading, submitter, outputs, timeout)
        except KeyboardInterrupt:
            say(
                "Interrupted, so the solve is cancelled."
                if submitter.withdraw()
                else "Interrupted."
            )
            raise
    raise Exit(status)


def _solve_one(
    file: str,
    reading: ReadFlags,
    submitter: Submitter,
    outputs: OutputOptions,
    timeout: float | None,
) -> int:
    from hitchcock.files.writers import Plan

    problem = reading.read(file)
    job = submitter.submit(problem)
    try:
        with Waiting(timeout) as waiting:
            result = waiting.result(job)
    except ResultTimeout as error:
        raise submitter.timed_out(error) from None
    outputs.show(Plan(result, problem, "" if file == "-" else Path(file).name))
    return exit_status(result)


def submit(files: Files, options: JobFlags, reading: ReadFlags, url: Url = None) -> None:
    """Queue the problem in each file, and print its job's id.

    `hitchcock result ID` then gives the plan, from any machine that can reach the server.
    """
    files, reading = reading.paired(files)
    status = ExitStatus.OK
    with Submitter(url, options, files, embed=False) as submitter:
        for file in files:
            try:
                print(submitter.submit(reading.read(file)).id, flush=True)
            except InputError as error:
                complain(error)
                status = ExitStatus.ERROR
    raise Exit(status)
