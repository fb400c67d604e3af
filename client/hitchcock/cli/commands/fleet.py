"""`hitchcock status` with no job: the whole fleet."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from hitchcock.cli.commands.notices import notice_tables
from hitchcock.cli.terminal import explain, print_json, say
from hitchcock.cli.timing import schedule_table, span
from hitchcock.errors import ServiceUnavailable
from hitchcock.store.fleet.status import FleetStatus
from hitchcock.text import columns, counted, printable, shown

if TYPE_CHECKING:
    from hitchcock.client import Client

_REFRESH_SECONDS = 1


def show_fleet(client: "Client", *, as_json: bool, watch: bool) -> None:
    overview = client.status()
    if watch:
        with suppress(KeyboardInterrupt):
            _watch(client, as_json)
    elif as_json:
        print_json(overview.to_dict())
    else:
        print(_page(overview, client.url))


def _watch(client: "Client", as_json: bool) -> None:
    """Redraw a terminal. Into a pipe, print each view after the last, and JSON as one line."""
    if sys.stdout.isatty() and not as_json:
        from rich.live import Live
        from rich.text import Text

        with Live(auto_refresh=False) as live:
            for view in _views(client):
                page = view if isinstance(view, str) else _page(view, client.url)
                live.update(Text(page, no_wrap=True, overflow="ellipsis"), refresh=True)
    for view in _views(client):
        if isinstance(view, str):
            say(view)
        else:
            print(json.dumps(view.to_dict()) if as_json else _page(view, client.url) + "\n")
            sys.stdout.flush()


def _views(client: "Client") -> Iterator[FleetStatus | str]:
    """The fleet again and again, or in an outage what is wrong."""
    while True:
        try:
            yield client.status()
        except ServiceUnavailable as error:
            yield printable(explain(error))
        time.sleep(_REFRESH_SECONDS)


def _page(fleet: FleetStatus, server: str) -> str:
    totals = [
        counted(len(fleet.workers), "worker"),
        f"{sum(queue.depth for queue in fleet.queues):,} queued",
        f"{fleet.running_count:,} running",
    ]
    summary = [f"{server} at {shown(fleet.time)}: {', '.join(totals)}"]
    if fleet.memory:
        summary.append(f"Memory: {fleet.memory}")
    summary += [f"Warning: {warning}" for warning in fleet.warnings]
    sections = [
        list(map(printable, summary)),
        _workers(fleet),
        _queues(fleet),
        _running(fleet),
        _failures(fleet),
        schedule_table(fleet.schedules) if fleet.schedules else [],
        *notice_tables(fleet.notices, fleet.time),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _workers(fleet: FleetStatus) -> list[str]:
    if not fleet.workers:
        return ["No worker is alive. `hitchcock worker` runs one."]
    rows = (
        (
            worker.name,
            worker.concurrency,
            ",".join(worker.queues),
            worker.version,
            span(fleet.time - worker.started),
            f"{span(fleet.time - worker.seen)} ago",
        )
        for worker in fleet.workers
    )
    headings = ["Worker", "Processes", "Queues", "Version", "Up", "Seen"]
    return columns(headings, rows, right=["Processes", "Up", "Seen"])


def _queues(fleet: FleetStatus) -> list[str]:
    headings = ["Queue", "Depth", "Oldest wait", "Workers"]
    rows: list[list[int | str | None]] = [
        [name, depth, span(wait) if depth else None, fleet.serving(name) or "none"]
        for name, depth, wait in fleet.queues
    ]
    if any(fleet.plain_tasks.values()):
        headings.append("Plain tasks")
        for row, queue in zip(rows, fleet.queues, strict=True):
            row.append(fleet.plain_tasks[queue.name])
    return columns(headings, rows, right=headings[1:])


def _running(fleet: FleetStatus) -> list[str]:
    rows = [
        (job.id, span(fleet.time - job.started), *job.progress, job.worker)
        for job in fleet.running
        if job.started and job.progress
    ]
    headings = ["Running", "For", "Iterations", "Cost so far", "Worker"]
    more = fleet.running_count - len(rows)
    lines = columns(headings, rows, right=headings[1:4]) if rows else []
    return lines + [f"and {more:,} more: `hitchcock jobs --state running`"] * (more > 0)


def _failures(fleet: FleetStatus) -> list[str]:
    rows = [
        (job.id, job.ended and f"{span(fleet.time - job.ended)} ago", job.reason)
        for job in fleet.failed
    ]
    return columns(["Failed", "When", "Reason"], rows, right=["When"]) if rows else []
