"""The commands that run a fleet or check on it: `worker`, `up` and `health`."""

import os
import signal
import socket
from contextlib import closing, suppress
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

from hitchcock.cli.options import Url, add_command
from hitchcock.cli.terminal import say
from hitchcock.errors import HitchcockError
from hitchcock.text import counted, printable

if TYPE_CHECKING:
    from hitchcock.store.fleet.registry import WorkerInfo

Concurrency = Annotated[
    int | None, Option(min=1, metavar="N", help="Solving processes. Default: one a core.")
]


class Need(StrEnum):
    LOCAL_WORKER = "local-worker"
    ANY_WORKER = "any-worker"
    SERVER = "server"


def register(app: Typer) -> None:
    add_command(app, "up", up, "up --concurrency 2")
    add_command(app, "worker", worker, "worker --url redis://host:6379/0 --concurrency 4")
    add_command(app, "health", health, "health", "health --need any-worker")


def up(concurrency: Concurrency = None) -> None:
    """Run a lasting local server and worker, until Ctrl-C.

    This user's other commands and clients find it by themselves. Jobs, stored problems and
    schedules are kept on disk for the next time.
    """
    from hitchcock.local import LastingStack
    from hitchcock.local.programs import check_platform
    from hitchcock.settings import Program, Settings

    check_platform()
    settings = Settings.load(Program.WORKER)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as by nohup
            signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), LastingStack(concurrency) as stack:
        try:
            say(f"Hitchcock is up at {stack.url}\nIts data is in {stack.folder}. Ctrl-C stops it.")
            if settings.url not in (None, stack.url):
                say("HITCHCOCK_URL names another server. Unset it to use this one.")
            stack.wait()
        except KeyboardInterrupt:
            say("Stopping.")
            return
        raise HitchcockError("The local stack was stopped from outside.")


def worker(
    concurrency: Concurrency = None,
    queues: Annotated[
        str | None, Option(metavar="A,B", help="The queues to serve, or * for all.")
    ] = None,
    name: Annotated[str | None, Option("--name", metavar="NAME", help="Its name.")] = None,
    metrics_port: Annotated[
        int | None, Option(min=1, max=65535, metavar="PORT", help="Serve Prometheus metrics.")
    ] = None,
    url: Url = None,
) -> None:
    """Solve a server's jobs and start its schedules, until stopped.

    Run as many as you like, on any machines. Their other settings are HITCHCOCK_* variables.
    """
    from hitchcock.local.programs import worker_command, worker_environment

    given = {"url": url, "concurrency": concurrency, "queues": queues, "metrics_port": metrics_port}
    command = worker_command(*([f"--name={name}"] if name else []))
    # The worker takes this process over, so that signals reach it directly.
    os.execve(command[0], command, worker_environment(given))


def health(
    need: Annotated[Need, Option(case_sensitive=False, help="What must be alive.")] = (
        Need.LOCAL_WORKER
    ),
    url: Url = None,
) -> None:
    """Exit with 0 if the server takes jobs and a worker is alive, else 1.

    By default the worker must run on this host, which suits a container's health check. A worker
    that is busy is alive, and one that is frozen or cut off from the server is not. A server that
    is full is then only a warning, since restarting the worker would not help.
    """
    from hitchcock.local import configured_url
    from hitchcock.settings import Settings
    from hitchcock.store import Store
    from hitchcock.store.fleet import registry
    from hitchcock.store.fleet.condition import Condition

    with closing(Store.open(Settings.load(url=configured_url(url)))) as store:
        condition, workers = Condition.read(store), registry.workers(store)
    where = ""
    if need is Need.LOCAL_WORKER:
        workers, where = list(filter(_runs_here, workers)), f" on {socket.gethostname()}"
    if not workers and need is not Need.SERVER:
        missing = f"{store.label} answers, but no worker{where} is alive."
        raise HitchcockError(" ".join([missing, *condition.warnings]))
    if condition.failure and need is not Need.LOCAL_WORKER:
        raise HitchcockError(f"{store.label} answers, but takes no jobs. {condition.failure}")
    verdict = "Alive" if condition.failure else "Healthy"
    memory = f" Memory: {condition.memory}." if condition.memory else ""
    alive = counted(len(workers), "worker") + where
    print(printable(f"{verdict}: {store.label} answers, with {alive}.{memory}"))
    for warning in condition.warnings:
        say(f"Warning: {warning}")


def _runs_here(worker: "WorkerInfo") -> bool:
    """A worker that was killed stays listed for a lease's time, so look for its process too."""
    if worker.host != socket.gethostname() or os.name != "posix":
        return False
    try:
        with suppress(PermissionError):
            os.kill(worker.pid, 0)
    except ProcessLookupError:
        return False
    return True
