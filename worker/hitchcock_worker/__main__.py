"""`python -m hitchcock_worker`: run a worker for the server in HITCHCOCK_URL."""

import argparse
import logging
import os
import signal
import socket
import sys
import time

from hitchcock.errors import HitchcockError
from hitchcock.settings import variable
from hitchcock.store.blobs import Location
from hitchcock.store.failures import Outage
from hitchcock_worker import runtime
from hitchcock_worker.service import logs, webhooks

_log = logging.getLogger("hitchcock.worker")


def main() -> int:
    arguments = _parser().parse_args()
    for name in ("concurrency", "queues"):
        if (value := getattr(arguments, name)) is not None:
            os.environ[variable(name)] = value
    # For the time until the worker is ready. A container's first process ignores a signal that
    # has no handler.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: os._exit(0))
    try:
        logs.configure(runtime.settings())
        runtime.queues()
        webhooks.signing_keys(runtime.settings())
        _check_locations()
        if runtime.settings().metrics_port:
            from hitchcock_worker.service import metrics

            metrics.serve(runtime.settings())
        _wait_for_server()
    except HitchcockError as error:
        print(f"The worker cannot start. {error}", file=sys.stderr)
        return 1
    return _serve(arguments.name)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m hitchcock_worker", description=__doc__)
    parser.add_argument("--concurrency", metavar="N", help="processes; default: one a core")
    parser.add_argument("--queues", metavar="A,B", help="queues to serve, or * for all")
    parser.add_argument("--name", default=f"hitchcock-{os.getpid()}", help="its name in the fleet")
    return parser


def _check_locations() -> None:
    for name in ("blob_url", "files_url"):
        if url := getattr(runtime.settings(), name):
            Location.open(url, variable(name)).prepare()


def _wait_for_server() -> None:
    """Wait for a server that is away, as it may be starting too. Raise on any other trouble."""
    while True:
        try:
            runtime.store().call(lambda redis: redis.ping())
            return
        except Outage as error:
            _log.warning("%s Trying again.", error)
            time.sleep(1)


def _serve(name: str) -> int:
    from hitchcock_worker.app import app

    worker = app.Worker(
        hostname=name if "@" in name else f"{name}@{socket.gethostname()}",
        quiet=True,
        # Workers share all that they need through the store, and these two slow the start.
        without_mingle=True,
        without_gossip=True,
    )
    worker.start()
    return int(worker.exitcode or 0)


if __name__ == "__main__":
    sys.exit(main())
