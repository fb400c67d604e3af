"""An earlier release, unpacked from git history, for tests of the upgrade."""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from tests.support.workers import ROOT

FIRST, SECOND = "e60a2bc", "47c51ef"

_PRELUDE = """
import json, sys
import hitchcock
from hitchcock import *
from tests.support.problems import distance_problem, numbered
from tests.support.rigged import deadly, example, slow
folder, url, given = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])
assert hitchcock.__file__.startswith(folder), hitchcock.__file__
client, out = Client(url, **given.get("settings", {})), {}
"""


class Released:
    """Its programs run in processes of their own, with this environment's libraries."""

    def __init__(self, folder, commit):
        command = ["git", "archive", commit, "client", "worker"]
        try:
            archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
        except (OSError, subprocess.CalledProcessError):
            pytest.skip(f"git history, with the commit {commit}, is not at hand")
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        self.commit, self._folder = commit, Path(folder)
        paths = os.pathsep.join(str(self._folder / part) for part in ("client", "worker"))
        self._environment = {"PYTHONPATH": paths, "NUMBA_DISABLE_JIT": "1"}

    @property
    def worker_options(self):
        """For `Worker`. It solves only small problems, and obeys the orders of `rigged`."""
        return {"module": "tests.support.released_worker", "env": self._environment}

    def script(self, url, code, **given):
        """Run Python with its `client` and the mapping `given`. Returns the mapping `out`."""
        source = f"{_PRELUDE}\nif True:\n{code}\nprint(json.dumps(out, default=str))"
        return json.loads(self._run("-c", source, str(self._folder), url, json.dumps(given)))

    def command(self, url, *words):
        """What its command line prints."""
        return self._run("-m", "hitchcock.cli", *words, "--url", url)

    def _run(self, *arguments):
        environment = {k: v for k, v in os.environ.items() if not k.startswith("HITCHCOCK_")}
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=ROOT,
            env=environment | self._environment,
            capture_output=True,
            text=True,
            timeout=180,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout
