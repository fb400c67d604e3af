"""`hitchcock compare`."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Exit, Option, Typer

from hitchcock.cli.options import ReadFlags, SolveFlags, Url, add_command
from hitchcock.cli.outputs import Format, OutputOptions, exit_status
from hitchcock.cli.progress import Waiting
from hitchcock.cli.terminal import print_data, say
from hitchcock.options import DEFAULT_QUEUE
from hitchcock.text import counted

if TYPE_CHECKING:
    from hitchcock.comparison import Comparison
    from hitchcock.problem import Problem

_SHEET_HELP = "A table headed Scenario, Change, Where and Value, in any format that PROBLEM takes."


def register(app: Typer) -> None:
    add_command(
        app,
        "compare",
        compare,
        "compare network.csv scenarios.csv --allow-unbalanced --report scenarios.html",
        "compare warehouses.csv towns.csv closures.csv --rate 0.12 --allow-unbalanced",
        "compare plan.xlsx plan.xlsx --scenario-sheet Scenarios --output scenarios.xlsx",
    )


def compare(
    files: Annotated[
        list[str], Argument(metavar="PROBLEM", help="A file, or two tables, as for `solve`.")
    ],
    scenarios: Annotated[str, Argument(metavar="SCENARIOS", help=_SHEET_HELP)],
    outputs: OutputOptions,
    options: SolveFlags,
    reading: ReadFlags,
    scenario_sheet: Annotated[
        str | None, Option(metavar="NAME", help="The sheet of SCENARIOS, if it has several.")
    ] = None,
    url: Url = None,
    timeout: Annotated[
        float | None, Option(min=0, metavar="SECONDS", help="The longest wait for any one plan.")
    ] = None,
) -> None:
    """Solve a problem and each what-if in a sheet, and set the plans side by side.

    Each row of the sheet names its scenario, and says what changes (supply, demand, cost or
    capacity), where (Hull, Hull to York, or empty for everywhere) and to what (120, +10% or
    closed). Rows with the same name make one scenario.

    A scenario with no plan is a row with its reason. The exit status is that of solving PROBLEM.
    """
    from hitchcock.files.readers.scenarios import read_scenarios

    (problem, *others), reading = reading.paired(files)
    if others:
        raise BadParameter("give one problem, and then one sheet.", param_hint="PROBLEM")
    outputs = outputs.named(Path(problem).stem)
    outputs.check([problem, scenarios, *reading.other_files])
    if outputs.form() == Format.NAG:
        raise BadParameter("a comparison has no NAG listing.", param_hint="--format")
    base = reading.read(problem)
    marks = {name: reading.given.get(name) for name in ("decimal_mark", "encoding")}
    problems = read_scenarios(scenarios, base, say, sheet=scenario_sheet, **marks)
    comparison = _solve(base, problems, url, timeout, options)
    _show(comparison, base, problems, "" if problem == "-" else Path(problem).name, outputs)
    raise Exit(exit_status(comparison.base))


def _solve(
    base: "Problem",
    problems: "dict[str, Problem]",
    url: str | None,
    timeout: float | None,
    options: SolveFlags,
) -> "Comparison":
    from hitchcock.client import Client, configured_url
    from hitchcock.store.fleet.registry import no_worker_advice

    processes = min(len(problems), os.cpu_count() or 1)
    embedded = configured_url(url) is None
    client = Client.embedded(processes) if embedded else Client(url)
    with client, Waiting(None) as waiting:
        queue = options.given.get("queue", DEFAULT_QUEUE)
        if not embedded and (advice := no_worker_advice(client.workers(), queue)):
            say(f"Warning: {advice}")
        say(f"Solving the base and {counted(len(problems), 'scenario')}.")
        waiting.show("Solving the base")
        return client.compare(
            base,
            problems,
            on_progress=lambda done, total: waiting.show(f"Solved {done:,} of {total:,}"),
            timeout=timeout,
            **options.keywords(),
        )


def _show(
    comparison: "Comparison",
    base: "Problem",
    problems: "dict[str, Problem]",
    name: str,
    outputs: OutputOptions,
) -> None:
    from hitchcock.files.writers.comparisons import render_comparison

    def report() -> str:
        from hitchcock.files.writers.report import comparison_report

        return comparison_report(comparison, problems, base, name, outputs.captions)

    outputs.save(lambda form: render_comparison(comparison, form), report)
    if outputs.output is None and outputs.form() != Format.TABLE:
        print_data(str(render_comparison(comparison, outputs.form())))
    else:
        sys.stdout.write(str(render_comparison(comparison, Format.TABLE)))
