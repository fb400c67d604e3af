import shlex

import pytest

from tests.support.commands import hitchcock


@pytest.fixture
def command():
    """Runs a command line against a server, checks its exit status, and gives what it printed."""

    def run(url, line, status=0):
        done = hitchcock(*shlex.split(line), "--url", url)
        assert (done.status or 0) == status, done
        return done

    return run
