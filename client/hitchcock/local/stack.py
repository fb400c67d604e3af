"""Starting a keeper, waiting for its worker, and stopping it again."""

import json
import os
import re
import secrets
import subprocess
import sys
import tempfile
import time
import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Self

from hitchcock.errors import InputError, ServiceUnavailable
from hitchcock.local import keeper
from hitchcock.local.programs import server_command, worker_command

SOCKET_NAME = "redis.sock"

_START_LIMIT = 600  # seconds; the first start compiles the solver, perhaps on a slow machine
_SOCKET_PATH_LIMIT = 100  # bytes; macOS allows 103 and Linux 107
_NOTICE = b"Compil"  # how the worker's lines about its one-time compilation begin


class Stack:
    """A server and a worker, which stop on `close()` or when this process ends in any way."""

    def __init__(
        self,
        plan: keeper.Plan,
        environment: Mapping[str, str],
        output: IO[bytes] | None = None,
        hold: Sequence[int] = (),
    ) -> None:
        self.url = url_of(Path(plan.socket))
        self._socket = plan.socket
        self._keeper = subprocess.Popen(
            [sys.executable, "-I", "-S", keeper.__file__, json.dumps(plan)],
            env={**environment, "HITCHCOCK_URL": self.url, "TMPDIR": plan.scratch},
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=output or 2,
            stderr=output,
            pass_fds=hold,
            start_new_session=True,
        )
        self._finalizer = weakref.finalize(self, _stop, self._keeper, output, plan.owner)
        try:
            self._wait_for_worker()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Stop the worker and the server. In a forked child, leave them to the parent."""
        self._finalizer()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _wait_for_worker(self) -> None:
        deadline = time.monotonic() + _START_LIMIT
        while not self._has_worker():
            if self._keeper.poll() is not None:
                raise ServiceUnavailable(f"The local stack could not start. {self._last_words()}")
            if time.monotonic() > deadline:
                raise ServiceUnavailable(
                    f"The local worker was not ready after {_START_LIMIT} s. {self._last_words()}"
                )
            self._pass_on_notices()
            time.sleep(0.01)
        self._pass_on_notices()
        assert self._keeper.stdin
        self._keeper.stdin.write(b".")

    def _has_worker(self) -> bool:
        return keeper.listens(self._socket)

    def _pass_on_notices(self) -> None:
        """Show what the user should see of the programs' output, if they do not see it all."""

    def _last_words(self) -> str:
        return "The cause is in the output above."


class EmbeddedStack(Stack):
    """A private server and worker that keep nothing, and leave no process or file behind."""

    def __init__(self, concurrency: int | None = None) -> None:
        worker = worker_command(*worker_arguments(concurrency))
        scratch = scratch_folder()
        socket = scratch / SOCKET_NAME
        server = server_command(socket, scratch, durable=False)
        plan = keeper.Plan(os.getpid(), server, worker, str(socket), str(scratch), grace=0)
        # This file has no name, so there is nothing to remove.
        self._output = tempfile.TemporaryFile()  # noqa: SIM115
        self._shown = 0
        # The fleet's metrics port, if there is one on this machine, is taken.
        environment = {k: v for k, v in os.environ.items() if k != "HITCHCOCK_METRICS_PORT"}
        super().__init__(plan, environment | {"HITCHCOCK_LOG_LEVEL": "error"}, self._output)

    def _pass_on_notices(self) -> None:
        fresh = self._read(self._shown)
        whole_lines = fresh[: fresh.rfind(b"\n") + 1]
        self._shown += len(whole_lines)
        for line in whole_lines.splitlines():
            if line.startswith(_NOTICE):
                print(line.decode(errors="replace"), file=sys.stderr, flush=True)

    def _last_words(self) -> str:
        lines = self._read(0).decode(errors="replace").splitlines()
        return "\n  ".join(["Its last output:", *lines[-12:]])

    def _read(self, start: int) -> bytes:
        # The programs share this descriptor's position, which pread leaves alone.
        descriptor = self._output.fileno()
        return os.pread(descriptor, os.fstat(descriptor).st_size - start, start)


def worker_arguments(concurrency: int | None) -> list[str]:
    """The arguments of a stack's only worker."""
    if concurrency is None:
        return []
    if isinstance(concurrency, bool) or not isinstance(concurrency, int) or concurrency < 1:
        raise InputError(f"concurrency must be a whole number from 1 up, not {concurrency!r}.")
    return ["--concurrency", str(concurrency)]


def scratch_folder() -> Path:
    """A new name for a temporary folder that can hold a socket."""
    name = f"hitchcock-{secrets.token_hex(6)}"
    folder = Path(tempfile.gettempdir(), name)
    return folder if can_hold_socket(folder) else Path("/tmp", name)


def can_hold_socket(folder: Path) -> bool:
    """Whether a socket there has a path that is short enough, and needs no quoting in a URL."""
    path = str(folder / SOCKET_NAME)
    return len(path) <= _SOCKET_PATH_LIMIT and bool(re.fullmatch(r"/[\w./-]+", path, re.ASCII))


def url_of(socket: Path) -> str:
    return f"unix://{socket}"


def _stop(process: subprocess.Popen[bytes], output: IO[bytes] | None, owner: int) -> None:
    if os.getpid() != owner:
        return
    # The signal is for when a forked child holds the pipe open.
    process.terminate()
    for file in (process.stdin, output):
        if file:
            with suppress(OSError):
                file.close()
    process.wait()
