"""The command as a process: terminals, pipes, signals and what it loads."""

import os
import pty
import signal
import subprocess
import sys
import uuid
from contextlib import suppress
from pathlib import Path

import pytest

from hitchcock import wire
from tests.support import rigged
from tests.support.commands import COMMAND
from tests.support.files import TABLEAU
from tests.support.waiting import wait_until

PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


def slow_file(seconds):
    Path("slow.msgpack").write_bytes(wire.encode_problem(rigged.slow(seconds)))
    return "slow.msgpack"


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"]
    loaded = {
        line.split()[-1] for line in subprocess.run(command, text=True, **PIPES).stderr.splitlines()
    }
    assert "typer" in loaded
    assert not loaded & {"numpy", "rich", "redis", "celery", "numba", "msgpack"}


def test_progress_shows_on_a_terminal_and_ctrl_c_cancels_the_job(client):
    queue = uuid.uuid4().hex
    screen, terminal = pty.openpty()
    command = [*COMMAND, "solve", slow_file(60), "--queue", queue]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        shown = b""
        while b"iterations" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
        assert (process.wait(), process.stdout.read()) == (130, b"")
    os.close(screen)
    assert b"the solve is cancelled" in shown
    assert b"Traceback" not in shown
    wait_until(lambda: queue in {job.queue for job in client.jobs("cancelled")}, "the cancellation")


def test_a_pipe_gets_no_progress_and_any_name():
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "FORCE_COLOR": "1"}
    Path("Köln.csv").write_text(TABLEAU, "utf-8")
    run = subprocess.run([*COMMAND, "solve", slow_file(0.7), "Köln.csv"], env=environment, **PIPES)
    assert run.returncode == 0
    assert rb"K\xf6ln.csv" in run.stdout
    assert len(run.stderr.splitlines()) == 2


def test_a_closed_pipe_ends_it_quietly_with_its_files_written():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "solve", "examples/example.json", "--report", "plan.html"]
    run = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (run.returncode, run.stderr.splitlines()[1:]) == (1, ["Wrote plan.html"])


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_gets_one_message():
    with Path("/dev/full").open("w") as full:
        run = subprocess.run([*COMMAND, "--version"], stdout=full, stderr=subprocess.PIPE)
    assert (run.returncode, run.stderr) == (1, b"Error: No space left on device\n")
