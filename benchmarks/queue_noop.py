"""The yardstick for the queue: a task that does nothing, on Celery's stock settings."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from celery import Celery

app = Celery("noop", broker=os.environ.get("NOOP_URL"), backend=os.environ.get("NOOP_URL"))


@app.task(name="noop")
def noop() -> None:
    pass


@contextmanager
def stock_fleet(url: str, processes: int) -> Iterator[None]:
    """Run a stock worker, and point `noop` at it."""
    app.conf.update(broker_url=url, result_backend=url)
    command = [sys.executable, "-m", "celery", "-A", __name__, "worker", "-c", str(processes)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    worker = subprocess.Popen(command, env=os.environ | {"NOOP_URL": url}, **quiet)
    try:
        noop.delay().get(60)
        yield
    finally:
        worker.terminate()
        worker.wait()
