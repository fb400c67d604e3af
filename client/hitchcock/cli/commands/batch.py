"""Several files in one call of `hitchcock solve`."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from hitchcock.cli.options import ReadFlags
from hitchcock.cli.outputs import Format, OutputOptions, exit_status
from hitchcock.cli.progress import Waiting
from hitchcock.cli.submitting import Submitter
from hitchcock.cli.terminal import ExitStatus, explain, print_data, print_json, say
from hitchcock.core.fixed_point import spell
from hitchcock.errors import HitchcockError, InputError, QueueFull, ResultTimeout
from hitchcock.files.writers import Plan
from hitchcock.files.writers.spreadsheets import CSV_HEADINGS, as_text, csv_rows, csv_text
from hitchcock.files.writers.text import headline, to_nag
from hitchcock.text import columns, printable

if TYPE_CHECKING:
    from hitchcock.client import Job
    from hitchcock.problem import Problem


@dataclass
class _Entry:
    """One file, on its way to a plan or an error."""

    file: str
    outputs: OutputOptions
    problem: "Problem | None" = None
    job: "Job | None" = None
    plan: Plan | None = None
    error: str | None = None

    def fail(self, error: Exception) -> None:
        self.error = explain(error)
        say(f"Error: {'' if self.file in self.error else f'{self.file}: '}{self.error}")


def solve_batch(
    files: list[str],
    inputs: Sequence[str | None],
    reading: ReadFlags,
    submitter: Submitter,
    outputs: OutputOptions,
    timeout: float | None,
) -> int:
    """Queue every file, then collect the plans. The worst outcome gives the exit status."""
    entries = list(map(_Entry, files, map(outputs.for_one_of_many, _short_names(files))))
    for entry in entries:
        entry.outputs.check(inputs)
    for entry in entries:
        try:
            problem = reading.read(entry.file)
            entry.job = submitter.submit(problem)
            entry.problem = problem if entry.outputs.needs_problem else None
        except (InputError, QueueFull) as error:
            entry.fail(error)
    with Waiting(timeout) as waiting:
        for number, entry in enumerate(entries, 1):
            _collect(entry, waiting, f"File {number} of {len(entries)}, {entry.file}: ", submitter)
    _print(entries, Format.TABLE if outputs.output else outputs.format or Format.TABLE)
    if any(entry.error for entry in entries):
        return ExitStatus.ERROR
    return max(exit_status(entry.plan.result) for entry in entries if entry.plan)


def _short_names(files: list[str]) -> list[str]:
    """A name for each file's outputs, distinct even where letter case is ignored."""
    names: dict[str, str] = {}
    for file in files:
        name = stem = Path(file).stem
        copy = 1
        while name.casefold() in names:
            copy += 1
            name = f"{stem}-{copy}"
        names[name.casefold()] = name
    return list(names.values())


def _collect(entry: _Entry, waiting: Waiting, heading: str, submitter: Submitter) -> None:
    if entry.job is None:
        return
    try:
        try:
            result = waiting.result(entry.job, heading)
        except ResultTimeout as error:
            raise submitter.timed_out(error) from None
        finally:
            waiting.clear()
        entry.plan = Plan(result, entry.problem, Path(entry.file).name)
        entry.outputs.write(entry.plan)
        if result.ifail:
            say(f"{entry.file}: {headline(entry.plan)}")
    except (HitchcockError, OSError) as error:
        entry.fail(error)


def _print(entries: list[_Entry], form: Format) -> None:
    plans = [(entry.file, entry.plan) for entry in entries if entry.plan]
    if form == Format.TABLE:
        print(_summary(entries))
        return
    if form == Format.JSON:
        print_json([_as_map(entry) for entry in entries])
    elif form == Format.CSV:
        carriers = any(plan.has_carriers for _, plan in plans)
        rows = ([as_text(file), *row] for file, plan in plans for row in csv_rows(plan, carriers))
        print_data(csv_text([("file", *CSV_HEADINGS, *["carrier"] * carriers), *rows]))
    else:
        sys.stdout.write("\n".join(f"{printable(file)}\n{to_nag(plan)}" for file, plan in plans))
    sys.stdout.flush()
    say(_summary(entries))


def _as_map(entry: _Entry) -> dict[str, object]:
    result = entry.plan.result.to_dict() if entry.plan else {}
    return {"file": entry.file, **result, **({"error": entry.error} if entry.error else {})}


def _summary(entries: list[_Entry]) -> str:
    figures = ["Total", "Shipments", "Iterations"]
    return "\n".join(
        columns(["File", "Status", *figures], map(_summary_row, entries), right=figures)
    )


def _summary_row(entry: _Entry) -> list[object]:
    plan = entry.plan
    status = "Error" if entry.error or not plan else plan.status
    if plan is None or plan.total is None:
        return [entry.file, status, None, None, None]
    return [
        entry.file,
        status,
        spell(plan.total),
        str(len(plan.routes)),
        str(plan.result.iterations),
    ]
