"""Reading a claimed job's problems, options and start. Nothing that its sender wrote is trusted."""

from collections import OrderedDict
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from hitchcock import wire
from hitchcock.core.envelope import Buffer
from hitchcock.errors import InputError, ServiceUnavailable
from hitchcock.options import SOLVER_OPTIONS, JobOptions, options_in_record
from hitchcock.problem import Problem
from hitchcock.result import Result
from hitchcock.store import Store
from hitchcock.store.jobs import packing, payloads
from hitchcock.store.jobs.attempts import Claim
from hitchcock.store.jobs.payloads import Damaged, Transfer, Whereabouts
from hitchcock.store.jobs.records import RECORD_VERSION

T = TypeVar("T")


class DecodedCache:
    """Keeps the most recently used values, up to a total of their encoded sizes."""

    def __init__(self) -> None:
        self._entries: OrderedDict[object, tuple[Any, int]] = OrderedDict()
        self._bytes = 0

    def get(self, key: object, load: Callable[[], tuple[T, int]], limit: int) -> T:
        """`load` gives a value that is not here, and its size."""
        if key in self._entries:
            self._entries.move_to_end(key)
            known: T = self._entries[key][0]
            return known
        value, size = load()
        if size <= limit:
            self._entries[key] = value, size
            self._bytes += size
            while self._bytes > limit:
                self._bytes -= self._entries.popitem(last=False)[1][1]
        return value


_LARGEST_PACK = 100_000

_cache = DecodedCache()


class Inputs:
    """`InputError` means that the job is malformed, and `Damaged` that a payload is."""

    def __init__(self, store: Store, job_id: str, claim: Claim, transfer: Transfer) -> None:
        self._store, self._job_id, self._claim, self._transfer = store, job_id, claim, transfer
        self.record = claim.record

    @property
    def pack_size(self) -> int | None:
        """None for a job of one problem."""
        count = self.record.get("problems")
        return None if count is None else min(int(count), _LARGEST_PACK)

    def options(self) -> JobOptions:
        if (version := self._field("version", int)) not in range(1, RECORD_VERSION + 1):
            raise InputError(
                f"The job has format version {version}, and this worker reads up to version "
                f"{RECORD_VERSION}. Upgrade the workers, and submit it again."
            )
        return JobOptions.among(options_in_record(SOLVER_OPTIONS, self.record))

    def problem(self, item: Buffer | None = None) -> Problem:
        """The job's one problem, or one of its `items`."""
        return packing.decode(self._body() if item is None else item, self.record, self._table)

    def items(self, count: int) -> Sequence[bytes]:
        return packing.decode_pack(self._body(), count)

    def start(self) -> Result | None:
        # A start only saves time, so an unreadable one is no reason to refuse the problem.
        with suppress(InputError, Damaged, ServiceUnavailable):
            if digest := self.record.get("start_payload"):
                limit = self._store.settings.cache_bytes
                return _cache.get(("start", digest), lambda: self._load_start(digest), limit)
            if self._claim.start:
                return wire.decode_result(self._claim.start)
        return None

    def _load_start(self, digest: str) -> tuple[Result, int]:
        limit = self._store.settings.max_problem_bytes
        data = payloads.fetch(self._store, digest, self._transfer, limit=limit)
        return wire.decode_result(data), 4 * len(data)  # its integers widen as they are decoded

    def _table(self, digest: str) -> wire.DecodedTable:
        def load() -> tuple[wire.DecodedTable, int]:
            is_claimed = digest == self.record.get("tables")
            found = Whereabouts(*self._claim.table) if self._claim.table and is_claimed else None
            table = packing.fetch_table(self._store, digest, self._transfer, found)
            return table, table.size

        return _cache.get(("table", digest), load, self._store.settings.cache_bytes)

    def _body(self) -> Buffer:
        size, limit = self._field("size", int) or 0, self._store.settings.max_problem_bytes
        size = max(size, self._field("body_size", int) or 0)
        if size > limit:
            raise payloads.too_large(size, limit)
        data = self._claim.problem
        if data and len(data) == packing.body_size(self.record):
            return data
        if body := packing.fetch_body(self._store, self._job_id, self.record, self._transfer):
            return body
        raise InputError(
            f"The stored problem is missing or damaged: it should have {size:,} bytes. Submit it "
            "again, and check that Redis has `maxmemory-policy noeviction`."
        )

    def _field(self, name: str, convert: Callable[[str], Any]) -> Any:
        text = self.record.get(name)
        try:
            return None if text is None else convert(text)
        except ValueError:
            raise InputError(f"The job's {name} is {str(text)[:40]!r}, not a number.") from None
