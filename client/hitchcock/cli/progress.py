"""Waiting for jobs, with a live line on a terminal and none in a pipe."""

import math
import sys
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Self

from hitchcock.cli.terminal import say
from hitchcock.errors import ResultTimeout, ServiceUnavailable
from hitchcock.text import figure, printable

if TYPE_CHECKING:
    from rich.status import Status

    from hitchcock.client import Job, JobInfo
    from hitchcock.result import Result

# In seconds.
_REFRESH = 0.25
_LONG_QUEUED = 5


class Waiting:
    """One deadline and one progress line, for any number of jobs."""

    def __init__(self, timeout: float | None) -> None:
        self._timeout = timeout
        self._start = time.monotonic()
        self._line: Status | None = None
        self._explained = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def clear(self) -> None:
        """Take the line away, so that something else can be printed."""
        if self._line is not None:
            self._line.stop()
            self._line = None

    def result(self, job: "Job", heading: str = "") -> "Result":
        while True:
            left = math.inf if self._timeout is None else self._timeout - self._elapsed()
            try:
                return job.result(max(0, min(left, _REFRESH)))
            except ResultTimeout as timeout:
                if left <= _REFRESH:
                    raise ResultTimeout(
                        f"Waited {self._timeout:g} s, and {_outlook(job.info(), timeout)} "
                        f"The job goes on: `hitchcock result {job.id}` waits for it again."
                    ) from None
                # The next wait deals with a server that is away.
                with suppress(ServiceUnavailable):
                    self._update(job.info(), timeout, heading)
            except ServiceUnavailable:
                # One long wait rides out a restart of the server, where short ones give up.
                self.clear()
                say("The server is away. Waiting for it to come back.")
                return job.result(None if self._timeout is None else max(0, left))

    def _elapsed(self) -> float:
        return time.monotonic() - self._start

    def _update(self, info: "JobInfo", timeout: ResultTimeout, heading: str) -> None:
        if info.state == "queued" and self._elapsed() > _LONG_QUEUED and not self._explained:
            self._explained = True
            self.clear()
            say(f"Still waiting: {_outlook(info, timeout)}")
        self.show(f"{heading}{activity(info)}")

    def show(self, text: str) -> None:
        """Put this on the live line, with the time so far."""
        if sys.stderr.isatty():
            self._draw(printable(f"{text} ({self._elapsed():.0f} s)"))

    def _draw(self, text: str) -> None:
        from rich.console import Console
        from rich.text import Text

        line = Text(text, no_wrap=True, overflow="ellipsis")
        if self._line is None:
            self._line = Console(stderr=True).status(line)
            self._line.start()
        self._line.update(line)


def _outlook(job: "JobInfo", timeout: ResultTimeout) -> str:
    """What a job is doing, and what to do if no worker would ever take it."""
    return f"job {job.id} is {activity(job)}. {timeout.advice or ''}".rstrip()


def activity(job: "JobInfo") -> str:
    """What a job is doing, in a few words."""
    if job.progress is None:
        return str(job.state)
    iterations, cost = job.progress
    return f"solving, {iterations:,} iterations" + ("" if cost is None else f", at {figure(cost)}")
