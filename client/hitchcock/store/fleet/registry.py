"""The list of live workers, and reading the queues' depths and the counters."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from hitchcock.options import DEFAULT_QUEUE
from hitchcock.store import keys
from hitchcock.store.connection import Store
from hitchcock.store.fleet.counters import Increments
from hitchcock.store.jobs.records import moment
from hitchcock.store.scripts import Script

EVERY_QUEUE = "*"

_ANNOUNCE = Script("fleet/announce")
_DEPTHS = Script("fleet/depths", read_only=True)
_DEAD_LETTER = Script("fleet/dead_letter")
_COUNTERS = Script("fleet/counters", read_only=True)
_COUNT = Script("fleet/count")
_DEAD_LETTER_BYTES = 2000  # how much of its message is kept


@dataclass(frozen=True)
class WorkerInfo:
    """A worker that has been heard from within its lease.

    Attributes:
        name: Its name in the fleet, as `name@host`.
        host: Its machine's name.
        pid: The id of its parent process there.
        concurrency: The number of its pool processes.
        queues: The queues that it serves. `*` stands for all.
        version: The release of Hitchcock that it runs.
        started: When it joined the fleet, by Redis's clock.
        seen: When it was last heard from.
        kinds: The kinds of problem that it solves, such as "network".
    """

    name: str
    host: str
    pid: int
    concurrency: int
    queues: tuple[str, ...]
    version: str
    started: datetime
    seen: datetime
    kinds: tuple[str, ...] = ()

    def serves(self, queue: str) -> bool:
        """Whether it takes jobs from the queue of this name."""
        return queue in self.queues or EVERY_QUEUE in self.queues


class QueueInfo(NamedTuple):
    """A queue: how many jobs wait in it, and the seconds for which the oldest has waited."""

    name: str
    depth: int
    oldest_wait: float


def workers(store: Store) -> list[WorkerInfo]:
    (seconds, _), entries = store.call(
        lambda r: r.pipeline(transaction=False).time().hgetall(keys.WORKERS).execute()
    )
    described = {name.decode(): json.loads(entry) for name, entry in entries.items()}
    return [
        WorkerInfo(
            name,
            entry["host"],
            entry["pid"],
            entry["concurrency"],
            tuple(entry["queues"]),
            entry["version"],
            moment(entry["started"]),
            moment(entry["seen"]),
            _kinds(entry),
        )
        for name, entry in sorted(described.items())
        if entry["expires"] >= seconds * 1000
    ]


def _kinds(entry: dict[str, Any]) -> tuple[str, ...]:
    """Workers of the first two releases do not say. Only those of the second have `records`."""
    if "kinds" in entry:
        return tuple(entry["kinds"])
    return ("locations", "network", "transportation") if "records" in entry else ("transportation",)


def no_worker_advice(alive: Sequence[WorkerInfo], queue: str) -> str | None:
    """Why no worker will take a job from this queue, and the fix. None if one will."""
    if any(worker.serves(queue) for worker in alive):
        return None
    cause = f"No live worker serves the queue {queue!r}" if alive else "No worker is alive"
    option = "" if queue == DEFAULT_QUEUE else f" --queues {queue}"
    return f"{cause}: start one with `hitchcock worker{option}`."


def queues(store: Store) -> list[QueueInfo]:
    """The queues that have jobs waiting."""
    rows = store.run(_DEPTHS)
    return sorted(QueueInfo(name.decode(), depth, wait / 1000) for name, depth, wait in rows)


def counters(store: Store) -> dict[str, float]:
    """The fields are described in fleet/counters.py."""
    flat, increments = store.run(_COUNTERS)
    words, values = flat + (increments or b"").split(), defaultdict[str, float](float)
    for field, amount in zip(words[::2], words[1::2], strict=True):
        values[field.decode()] += float(amount)
    return dict(values)


def add_to_counters(store: Store, increments: Increments) -> None:
    # Tried once, since a repeat could count twice.
    store.run(_COUNT, increments.text(), retry_timeout=0)


def announce(store: Store, name: str, description: dict[str, Any]) -> list[str]:
    """List a worker as alive, and return the names of the queues that have jobs waiting."""
    lease = round(store.settings.lease_seconds * 1000)
    return [queue.decode() for queue in store.run(_ANNOUNCE, name, json.dumps(description), lease)]


def withdraw(store: Store, name: str) -> None:
    store.call(lambda redis: redis.hdel(keys.WORKERS, name))


def dead_letter(store: Store, queue: str, message: bytes, cause: str) -> None:
    """Keep the start of a message that cannot be used, with the cause, for an operator to see."""
    start = message[:_DEAD_LETTER_BYTES].decode(errors="backslashreplace")
    note = {"queue": queue, "cause": cause, "bytes": len(message), "message": start}
    store.run(_DEAD_LETTER, json.dumps(note))
