"""Running the `hitchcock` command."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

from hitchcock.cli import main

COMMAND = [sys.executable, "-m", "hitchcock.cli"]


class Run(NamedTuple):
    status: int
    out: str
    err: str


def hitchcock(*arguments, stdin=b""):
    """Run it in this process, which spares each test the time of starting Python."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    with (
        patch.object(sys, "argv", ["hitchcock", *map(str, arguments)]),
        patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin))),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as end:
            status = end.code
    return Run(status, out.getvalue(), err.getvalue())
