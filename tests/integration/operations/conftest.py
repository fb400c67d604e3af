import shlex
import sys

import pytest

from hitchcock.cli import main


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs a `hitchcock` command line in this process, and gives what it printed."""

    def run(url, line, status=0):
        monkeypatch.setattr(sys, "argv", ["hitchcock", *shlex.split(line), "--url", url])
        with pytest.raises(SystemExit) as ending:
            main()
        printed = capsys.readouterr()
        assert (ending.value.code or 0) == status, printed
        return printed

    return run
