"""The client whose calls are awaited. `Client` and `Job` document them."""

import asyncio
import functools
import os
import time
from collections.abc import (
    AsyncGenerator,
    AsyncIterable,
    Awaitable,
    Callable,
    Coroutine,
    Generator,
    Iterable,
    Mapping,
)
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing, suppress
from functools import partial
from typing import Any, Concatenate, ParamSpec, Self, TypeVar, Unpack

from hitchcock.client.core import BaseClient, Core, Handle, SettingValue, Start, SubmitKeywords
from hitchcock.client.mapping import CompareKeywords, Comparing, OnProgress, Window
from hitchcock.client.options import check_timeout
from hitchcock.client.problems import Problems
from hitchcock.client.schedules import Schedules
from hitchcock.client.waiting import Pause, Steps, result_steps
from hitchcock.comparison import Comparison
from hitchcock.options import JobOptions, Priority, Seconds
from hitchcock.problem import Problem
from hitchcock.result import Result
from hitchcock.store.failures import Outage
from hitchcock.store.fleet import registry
from hitchcock.store.fleet.registry import WorkerInfo
from hitchcock.store.fleet.status import FleetStatus
from hitchcock.store.jobs import control
from hitchcock.store.jobs.control import JobPage
from hitchcock.store.jobs.records import JobInfo, JobState, Progress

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


class AsyncJob(Handle):
    """As `Job`, with everything but `id` awaited: `await job.state`, `await job.result()`."""

    def __init__(self, core: Core, job_id: str, threads: Threads) -> None:
        super().__init__(core, job_id)
        self._threads = threads

    @property
    def state(self) -> Awaitable[JobState]:
        """As `Job.state`, awaited."""
        return self._threads.call(lambda: control.info(self._core.store, self.id).state)

    @property
    def progress(self) -> Awaitable[Progress | None]:
        """As `Job.progress`, awaited."""
        return self._threads.call(lambda: control.info(self._core.store, self.id).progress)

    async def info(self) -> JobInfo:
        """As `Job.info`, awaited."""
        return await self._threads.call(control.info, self._core.store, self.id)

    async def result(self, timeout: Seconds | None = None) -> Result:
        """As `Job.result`, awaited."""
        steps = result_steps(self._core, self.id, check_timeout(timeout))
        (result,) = [result async for result in self._threads.follow(steps)]
        return result

    async def problem(self) -> Problem | None:
        """As `Job.problem`, awaited."""
        return await self._threads.call(self._core.problem, self.id)

    async def cancel(self) -> bool:
        """As `Job.cancel`, awaited."""
        return await self._threads.call(control.cancel, self._core.store, self.id)

    async def retry(self) -> Self:
        """As `Job.retry`, awaited."""
        await self._threads.call(control.retry, self._core.store, self.id)
        return self

    async def delete(self) -> None:
        """As `Job.delete`, awaited."""
        await self._threads.call(control.delete, self._core.store, self.id)


S = TypeVar("S")


def _awaited(
    method: Callable[Concatenate[S, P], T],
) -> Callable[Concatenate[Any, P], Coroutine[Any, Any, T]]:
    async def call(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> T:
        outcome: T = await self._threads.call(method, self._blocking, *args, **kwargs)
        return outcome

    return functools.update_wrapper(call, method)


class AsyncProblems:
    """As `Problems`, awaited."""

    def __init__(self, core: Core, threads: Threads) -> None:
        self._blocking, self._threads = Problems(core), threads

    put = _awaited(Problems.put)
    update = _awaited(Problems.update)
    amend = _awaited(Problems.amend)
    get = _awaited(Problems.get)
    list = _awaited(Problems.list)
    remove = _awaited(Problems.remove)


class AsyncSchedules:
    """As `Schedules`, awaited."""

    def __init__(self, core: Core, handle: Callable[[str], AsyncJob], threads: Threads) -> None:
        self._blocking, self._threads = Schedules(core, handle), threads

    add = _awaited(Schedules[AsyncJob].add)
    get = _awaited(Schedules[AsyncJob].get)
    list = _awaited(Schedules[AsyncJob].list)
    pause = _awaited(Schedules[AsyncJob].pause)
    resume = _awaited(Schedules[AsyncJob].resume)
    remove = _awaited(Schedules[AsyncJob].remove)
    run_now = _awaited(Schedules[AsyncJob].run_now)
    runs = _awaited(Schedules[AsyncJob].runs)
    latest = _awaited(Schedules[AsyncJob].latest)
    changes = _awaited(Schedules[AsyncJob].changes)


AnyProblems = Iterable[Problem] | AsyncIterable[Problem]


class AsyncResults:
    """The results of a `map`: one at a time with `async for`, or as a list when awaited."""

    def __init__(self, results: AsyncGenerator[Result, None]) -> None:
        self._results = results

    def __aiter__(self) -> Self:
        return self

    def __anext__(self) -> Awaitable[Result]:
        return anext(self._results)

    def __await__(self) -> Generator[Any, None, list[Result]]:
        return self._all().__await__()

    async def aclose(self) -> None:
        """Withdraw the jobs whose results have not been read."""
        await self._results.aclose()

    async def _all(self) -> list[Result]:
        return [result async for result in self._results]


class AsyncClient(BaseClient):
    """As `Client`, awaited. Any number of waits share one connection and hold no thread."""

    def __init__(self, url: str | None = None, **settings: SettingValue) -> None:
        super().__init__(url, **settings)
        self._threads = Threads()

    async def submit(
        self,
        problem: Problem,
        *,
        maxit: int | None = None,
        time_limit: Seconds | None = None,
        key: str | None = None,
        queue: str | None = None,
        priority: Priority | None = None,
        start_from: Start | None = None,
        expires: Seconds | None = None,
        notify: str | None = None,
    ) -> AsyncJob:
        """As `Client.submit`, awaited."""
        options = JobOptions.among(locals())
        return self._job(await self._call(self._core.submit, problem, options))

    async def solve(
        self, problem: Problem, *, timeout: Seconds | None = None, **options: Unpack[SubmitKeywords]
    ) -> Result:
        """As `Client.solve`, awaited."""
        seconds = check_timeout(timeout)
        checked = JobOptions.of(**options)
        with self._core.watch(checked) as watch:
            job_id = await self._call(self._core.submit, problem, checked, watch)
            steps = result_steps(self._core, job_id, seconds, watch)
            (result,) = [result async for result in self._threads.follow(steps)]
        return result

    def map(
        self,
        problems: AnyProblems,
        *,
        timeout: Seconds | None = None,
        maxit: int | None = None,
        time_limit: Seconds | None = None,
        queue: str | None = None,
        priority: Priority | None = None,
        start_from: Start | None = None,
    ) -> AsyncResults:
        """As `Client.map`. `problems` may be an ordinary or an asynchronous iterable."""
        options = JobOptions.among(locals())
        window = Window(self._core, options, check_timeout(timeout))
        return AsyncResults(self._map(problems, window))

    async def compare(
        self,
        problem: Problem,
        scenarios: Mapping[str, Problem],
        *,
        on_progress: OnProgress | None = None,
        **options: Unpack[CompareKeywords],
    ) -> Comparison:
        """As `Client.compare`, awaited."""
        comparing = Comparing(problem, scenarios, on_progress)
        (base,) = await self.map([problem], **options)
        comparing.add(base)
        async with aclosing(self.map(comparing.problems, start_from=base, **options)) as results:
            async for result in results:
                comparing.add(result)
        return comparing.comparison()

    async def job(self, id: str) -> AsyncJob:
        """As `Client.job`, awaited."""
        return self._job(await self._call(self._core.existing, id))

    async def jobs(
        self, state: str | None = None, *, limit: int = 50, cursor: str | None = None
    ) -> JobPage:
        """As `Client.jobs`, awaited."""
        return await self._call(control.page, self._store, state, limit, cursor)

    async def purge(
        self, state: str | None = None, older_than: Seconds | None = None, queue: str | None = None
    ) -> int:
        """As `Client.purge`, awaited."""
        return await self._call(self._core.purge, state, older_than, queue)

    async def status(self) -> FleetStatus:
        """As `Client.status`, awaited."""
        return await self._call(FleetStatus.read, self._store)

    async def workers(self) -> list[WorkerInfo]:
        """As `Client.workers`, awaited."""
        return await self._call(registry.workers, self._store)

    @property
    def problems(self) -> AsyncProblems:
        """As `Client.problems`."""
        return AsyncProblems(self._core, self._threads)

    @property
    def schedules(self) -> AsyncSchedules:
        """As `Client.schedules`."""
        return AsyncSchedules(self._core, self._job, self._threads)

    async def close(self) -> None:
        """As `Client.close`, awaited."""
        await self._threads.run(self._core.close)
        self._threads.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def _job(self, job_id: str) -> AsyncJob:
        return AsyncJob(self._core, job_id, self._threads)

    async def _call(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        return await self._threads.call(function, *args, **kwargs)

    async def _map(self, problems: AnyProblems, window: Window) -> AsyncGenerator[Result, None]:
        packer = window.packer
        try:
            async for problem in _each(problems):
                for group in packer.add(problem):
                    async for result in self._threads.follow(window.send(group)):
                        yield result
            async for result in self._threads.follow(window.finish(packer.flush())):
                yield result
        finally:
            await self._threads.run(window.abandon)


async def _each(problems: AnyProblems) -> AsyncGenerator[Problem, None]:
    if isinstance(problems, AsyncIterable):
        async for problem in problems:
            yield problem
    else:
        for problem in problems:
            yield problem
