"""The `hitchcock` command.

Modules here import only Typer and each other at the top. NumPy, Rich, Redis and Celery are
imported by the command that needs them, which keeps `hitchcock --help` quick.
"""

import os
import signal
import sys

from hitchcock.cli.terminal import ExitStatus, complain
from hitchcock.errors import HitchcockError

__all__ = ["main"]


def main() -> None:
    """Run the command line, and turn every error that a user can cause into one message."""
    _tolerate_any_name()
    try:
        try:
            from hitchcock.cli.app import app

            app(prog_name="hitchcock")
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes again on exit, and would report the closed pipe then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(ExitStatus.ERROR)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except (HitchcockError, OSError, MemoryError) as error:
        complain(error)
        sys.exit(ExitStatus.ERROR)


def _tolerate_any_name() -> None:
    """Let a terminal with a narrow encoding show an escape for a letter that it lacks."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
