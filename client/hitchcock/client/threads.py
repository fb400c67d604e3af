"""The few threads on which `AsyncClient` encodes, decodes and talks to Redis."""

import asyncio
import os
import time
from collections.abc import AsyncGenerator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import ParamSpec, TypeVar

from hitchcock.client.waiting import Pause, Steps
from hitchcock.result import Result
from hitchcock.store.failures import Outage

P = ParamSpec("P")
T = TypeVar("T")

_THREADS = 4


class Threads:
    """Runs short calls off the event loop. Waiting for a job holds no thread."""

    def __init__(self) -> None:
        self._pools: dict[int, ThreadPoolExecutor] = {}  # by process: threads do not cross a fork
        self._outage_at, self._outage = 0.0, ""

    async def call(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        asked = time.monotonic()

        def run() -> T:
            # Calls that queued behind one that gave up share its fate, and its delay.
            if self._outage_at > asked:
                raise Outage(self._outage)
            try:
                return function(*args, **kwargs)
            except Outage as error:
                self._outage_at, self._outage = time.monotonic(), str(error)
                raise

        return await self.run(run)

    async def run(self, function: Callable[[], T]) -> T:
        """As `call`, for a function that deals with outages by itself."""
        if (pool := self._pools.get(os.getpid())) is None:
            pool = self._pools.setdefault(os.getpid(), ThreadPoolExecutor(_THREADS, "hitchcock"))
        return await asyncio.get_running_loop().run_in_executor(pool, function)

    async def follow(self, steps: Steps) -> AsyncGenerator[Result, None]:
        """The results of `steps`, with its pauses spent on the event loop."""
        while (step := await self.run(partial(next, steps, None))) is not None:
            if isinstance(step, Pause):
                await _idle(step)
            else:
                for result in step:
                    yield result

    def close(self) -> None:
        if pool := self._pools.pop(os.getpid(), None):
            pool.shutdown(wait=False)


async def _idle(pause: Pause) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(pause.seconds):
            await asyncio.wrap_future(pause.wakeup)
