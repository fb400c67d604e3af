"""`map` and `compare`: many problems in, their results out in order, in bounded memory.

Small problems travel in packs. A pack is one job, so it has the same guarantees as any other.
"""

import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from hitchcock import wire
from hitchcock.client.core import Core, check_start
from hitchcock.client.options import check_problem
from hitchcock.client.waiting import Pause, Steps, encoded_result, single_result, until_ended
from hitchcock.comparison import Comparison
from hitchcock.errors import HitchcockError, InputError, JobFailed, QueueFull
from hitchcock.options import JobOptions, Seconds, SharedKeywords
from hitchcock.problem import Problem, model_of
from hitchcock.result import Result, Status
from hitchcock.settings import MIB
from hitchcock.store.failures import Outage
from hitchcock.store.fleet import registry
from hitchcock.store.jobs import control, packing, payloads
from hitchcock.store.jobs.packing import Packed
from hitchcock.store.jobs.payloads import Payload
from hitchcock.store.jobs.records import JobState
from hitchcock.store.jobs.submission import Submission, submit

_FRAME_BYTES = 5  # the most that msgpack adds for a pack, and for each of its items
# A smaller table that no other problem of its pack uses is not worth an upload of its own.
_LEAST_LONE_TABLE_BYTES = 64 * 1024


@dataclass
class Parcel:
    """The problems that go into one job."""

    items: list[tuple[Problem, Packed]] = field(default_factory=list)
    tables: dict[str, bytes] = field(default_factory=dict)
    body_bytes: int = _FRAME_BYTES
    size: int = _FRAME_BYTES

    def add(self, problem: Problem, packed: Packed) -> "Parcel":
        self.size += self.growth(packed)
        self.body_bytes += len(packed.body) + _FRAME_BYTES
        self.items.append((problem, packed))
        self.tables.update(packed.tables)
        return self

    def growth(self, packed: Packed) -> int:
        new_tables = (data for digest, data in packed.tables if digest not in self.tables)
        return len(packed.body) + _FRAME_BYTES + sum(map(len, new_tables))

    def split(self) -> list["Parcel"]:
        return [Parcel().add(*item) for item in self.items]

    def submission(self, options: JobOptions, start: bytes | Payload) -> Submission:
        uses = Counter(table.digest for _, packed in self.items for table in packed.tables)
        shared = {
            digest: data
            for digest, data in self.tables.items()
            if uses[digest] > 1 or len(data) >= _LEAST_LONE_TABLE_BYTES or len(self.items) == 1
        }
        bodies = [
            packed.body
            if all(table.digest in shared for table in packed.tables)
            else wire.encode_problem(problem)
            for problem, packed in self.items
        ]
        return Submission(
            _body(bodies),
            options,
            start=start,
            problems=len(bodies) if len(bodies) > 1 else None,
            tables=tuple(Payload(*table) for table in shared.items()),
        )


def parcels(group: Sequence[object], limit: int) -> Iterator[Parcel | Result]:
    """Runs of problems that fit in `limit` bytes, and between them the refusals of any others."""
    parcel = Parcel()
    for each in group:
        try:
            problem = check_problem(each)
            if (packed := packing.pack(problem)).size > limit:
                raise payloads.too_large(packed.size, limit)
        except InputError as error:
            if parcel.items:
                yield parcel
                parcel = Parcel()
            yield Result(Status.INVALID_PROBLEM, str(error))
            continue
        if parcel.items and parcel.size + parcel.growth(packed) > limit:
            yield parcel
            parcel = Parcel()
        parcel.add(problem, packed)
    if parcel.items:
        yield parcel


def _body(items: Sequence[bytes]) -> bytes:
    return items[0] if len(items) == 1 else packing.encode_pack(items)


# A full pack takes some tens of ms to solve, which dwarfs the cost of its message.
_PACK_PROBLEMS = 256
_PACK_ROUTES = 100_000
_PACK_SECONDS = 0.1  # a slow source of problems is not kept waiting for a full pack
# Problems that start from a plan which was quickly found go together, even if they are large.
_WARM_PACK_SECONDS, _WARM_PACK_PROBLEMS = 0.15, 10

_LEAST_WINDOW = 16  # jobs on their way at once; more in a larger fleet
_WINDOW_BYTES = 256 * MIB


class Packer:
    """Groups problems by size, in order."""

    def __init__(self, start: object = None) -> None:
        self._start_routes, self._warm_routes = 0, _PACK_ROUTES
        if isinstance(start, Result) and start.status == Status.OPTIMAL and start.solve_seconds > 0:
            self._start_routes = len(start.source_prices) * len(start.destination_prices)
            count = min(_WARM_PACK_SECONDS / start.solve_seconds, _WARM_PACK_PROBLEMS)
            self._warm_routes //= max(1, int(count))
        self._group: list[object] = []
        self._routes = 0
        self._opened = 0.0

    def add(self, problem: object) -> list[list[object]]:
        """Take a problem, and return the groups that are complete."""
        routes = model_of(problem).workload if isinstance(problem, Problem) else 0
        if routes <= self._start_routes:
            routes = min(routes, self._warm_routes)
        complete = self.flush() if self._routes + routes > _PACK_ROUTES else []
        if not self._group:
            self._opened = time.monotonic()
        self._group.append(problem)
        self._routes += routes
        full = len(self._group) >= _PACK_PROBLEMS or self._routes >= _PACK_ROUTES
        if full or time.monotonic() - self._opened > _PACK_SECONDS:
            complete += self.flush()
        return complete

    def flush(self) -> list[list[object]]:
        group, self._group, self._routes = self._group, [], 0
        return [group] if group else []


class _Sent(NamedTuple):
    job_id: str
    parcel: Parcel


class Window:
    """The part of a `map` that has been sent and not yet given back."""

    def __init__(self, core: Core, options: JobOptions, timeout: float) -> None:
        start_from = options.start_from
        self._core = core
        self._timeout = timeout
        self._options = options
        self._encoded_start, self._start_job = check_start(start_from)
        self.packer = Packer(start_from)
        self._start: bytes | Payload = b""
        # A problem that could not be sent holds its position with its refusal.
        self._pending: deque[_Sent | Result] = deque()
        self._limit = 0

    def send(self, group: Sequence[object]) -> Steps:
        """Send a group, and give the results that are ready or that must make room."""
        if not self._limit:
            yield from self._begin()
        for parcel in parcels(group, self._core.store.settings.max_problem_bytes):
            if isinstance(parcel, Result):
                self._pending.append(parcel)
            else:
                yield from self._send_when_room(parcel)
        while self._pending and (self._is_full() or self._first_is_ready()):
            yield from self._take_first()

    def finish(self, last_groups: Sequence[Sequence[object]]) -> Steps:
        for group in last_groups:
            yield from self.send(group)
        while self._pending:
            yield from self._take_first()

    def abandon(self) -> None:
        """Withdraw the jobs whose results nobody will read."""
        job_ids = [sent.job_id for sent in self._pending.copy() if isinstance(sent, _Sent)]
        if job_ids:
            with suppress(HitchcockError):
                control.discard(self._core.store, *job_ids, retry_timeout=0)

    def _begin(self) -> Steps:
        start = self._encoded_start
        if self._start_job:
            snapshot = yield from until_ended(self._core, self._start_job, self._timeout)
            start = bytes(single_result(self._start_job, snapshot))
        self._start = start and Payload.of(start)
        processes = sum(worker.concurrency for worker in registry.workers(self._core.store))
        self._limit = max(_LEAST_WINDOW, 4 * processes)

    def _send_when_room(self, parcel: Parcel) -> Steps:
        while True:
            try:
                self._pending.append(self._submit(parcel))
                return
            except QueueFull:
                if not self._pending:
                    raise
            yield from self._take_first()

    def _submit(self, parcel: Parcel) -> _Sent:
        store, job = self._core.store, parcel.submission(self._options, self._start)
        return _Sent(submit(store, job, retry_timeout=store.settings.outage_seconds), parcel)

    def _is_full(self) -> bool:
        sent = [each.parcel for each in self._pending if isinstance(each, _Sent)]
        tables = {digest: len(data) for parcel in sent for digest, data in parcel.tables.items()}
        size = sum(parcel.body_bytes for parcel in sent) + sum(tables.values())
        return len(self._pending) >= self._limit or (
            len(self._pending) > 1 and size > _WINDOW_BYTES
        )

    def _first_is_ready(self) -> bool:
        first = self._pending[0]
        try:
            return isinstance(first, Result) or bool(
                control.info(self._core.store, first.job_id).ended
            )
        except Outage:
            return False

    def _take_first(self) -> Steps:
        first = self._pending[0]
        if isinstance(first, Result):
            results = [first]
        else:
            results = yield from self._collect(*first)
        self._pending.popleft()
        yield results

    def _collect(self, job_id: str, parcel: Parcel) -> Generator[Pause, None, list[Result]]:
        store = self._core.store
        snapshot = yield from until_ended(self._core, job_id, self._timeout)
        try:
            data = encoded_result(job_id, snapshot)
        except JobFailed as failure:
            if snapshot.problems is None or snapshot.state is not JobState.FAILED:
                # It stays in the store, where it can be listed and retried.
                return [Result(Status.INVALID_PROBLEM, str(failure))] * (snapshot.problems or 1)
            # One by one, only the problem that is at fault fails.
            for position, single in enumerate(parcel.split(), start=1):
                self._pending.insert(position, self._submit(single))
            results = []
        else:
            items = (
                [data]
                if snapshot.problems is None
                else packing.decode_pack(data, snapshot.problems)
            )
            results = [wire.decode_result(item) for item in items]
        control.discard(store, job_id, retry_timeout=store.settings.outage_seconds)
        return results


OnProgress = Callable[[int, int], object]


class CompareKeywords(SharedKeywords, total=False):
    """The keywords that `compare` passes on to `map`, for type checkers."""

    timeout: Seconds | None


class Comparing:
    """Collects the results: first the base's, and then the scenarios' in order."""

    def __init__(
        self, problem: Problem, scenarios: Mapping[str, Problem], on_progress: OnProgress | None
    ) -> None:
        check_problem(problem)
        if not isinstance(scenarios, Mapping):
            raise InputError(
                "The scenarios must map each name to a problem, as in "
                "{'Hull closed': problem.with_changes(supply={'Hull': 0})}."
            )
        for name, scenario in scenarios.items():
            if not isinstance(scenario, Problem):
                raise InputError(
                    f"The scenario {name!r:.60} is a {type(scenario).__name__}, not a Problem. "
                    "Make it with problem.with_changes(...)."
                )
        self._names, self.problems = list(scenarios), list(scenarios.values())
        self._results: list[Result] = []
        self._on_progress = on_progress

    def add(self, result: Result) -> None:
        self._results.append(result)
        if self._on_progress:
            self._on_progress(len(self._results) - 1, len(self._names))

    def comparison(self) -> Comparison:
        return Comparison(self._results[0], dict(zip(self._names, self._results[1:], strict=True)))
