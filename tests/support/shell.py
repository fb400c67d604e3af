"""Running the installed commands as a user would, with none of this machine's settings."""

import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support.waiting import wait_until

BIN = Path(sys.executable).parent


class Shell:
    """A user with a short temporary folder and a data folder, both empty."""

    def __init__(self, **variables):
        self._home = tempfile.TemporaryDirectory(prefix="test-user-")
        self.home = Path(self._home.name)
        self.temporary, self.data = self.home / "tmp", self.home / "data"
        self.temporary.mkdir()
        self.env = {k: v for k, v in os.environ.items() if not k.startswith("HITCHCOCK_")}
        self.env |= {"TMPDIR": str(self.temporary), "XDG_DATA_HOME": str(self.data)}
        self.env |= {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", **variables}
        self._started = []

    def run(self, *command, status=0, **variables):
        done = subprocess.run(
            command, env=self.env | variables, cwd=self.home, capture_output=True, text=True
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def start(self, *command, **variables):
        """A process in a group of its own, as a shell starts it. `.output()` is what it printed."""
        log = self.home / f"output-{len(self._started)}"
        with log.open("w") as file:
            process = subprocess.Popen(
                command,
                env=self.env | variables,
                cwd=self.home,
                stdin=subprocess.PIPE,
                stdout=file,
                stderr=file,
                start_new_session=True,
            )
        process.output = log.read_text
        self._started.append(process)
        return process

    def processes(self):
        """Every live process that works in this user's folder, however it was orphaned."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if Path(process.cwd()).is_relative_to(self.home.resolve()):
                    found.append(process)
        return found

    def close(self):
        for process in self.processes():
            with suppress(psutil.Error):
                process.kill()
        for process in self._started:
            process.communicate()
            print(process.output()[-4000:])
        self._home.cleanup()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()


def wait_for_output(process, text):
    def printed():
        alive = process.poll() is None
        assert alive or text in process.output(), process.output()
        return text in process.output()

    wait_until(printed, repr(text), timeout=150)
