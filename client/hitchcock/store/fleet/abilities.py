"""What the live workers are set up to do, so that a client can refuse what none of them would."""

import json
import time
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from hitchcock.errors import HitchcockError
from hitchcock.settings import Settings
from hitchcock.store import keys
from hitchcock.store.connection import Store
from hitchcock.store.fleet.registry import EVERY_QUEUE
from hitchcock.store.notices.urls import parse_prefixes
from hitchcock.text import listed

_RECENT_SECONDS = 10


class Abilities(NamedTuple):
    workers: int
    notify: tuple[str, ...]  # the URL prefixes that some worker may notify
    files: bool  # whether some worker has HITCHCOCK_FILES_URL
    first_release: Mapping[str, Collection[str]]  # each such worker's queues, by its name

    def first_release_serves(self, queue: str) -> bool:
        return any(
            queue in served or EVERY_QUEUE in served for served in self.first_release.values()
        )

    @property
    def warnings(self) -> list[str]:
        if not self.first_release:
            return []
        return [
            f"The first release still runs on {listed(sorted(self.first_release))}, and cannot "
            "work beside this one. Jobs that it might spoil are refused, and such runs wait. Stop "
            "each such worker, or upgrade it."
        ]


_known: WeakKeyDictionary[Store, tuple[float, Abilities]] = WeakKeyDictionary()


def of_worker(settings: Settings, kinds: Iterable[str]) -> dict[str, Any]:
    """What a worker adds to its description in the registry."""
    return {
        "notify": parse_prefixes(settings.notify_allow),
        "files": bool(settings.files_url),
        "kinds": sorted(kinds),
    }


def current(store: Store) -> Abilities:
    (seconds, _), entries = store.call(
        lambda redis: redis.pipeline(transaction=False).time().hgetall(keys.WORKERS).execute()
    )
    described = {name.decode(): json.loads(entry) for name, entry in entries.items()}
    alive = {name: each for name, each in described.items() if each["expires"] >= seconds * 1000}
    found = Abilities(
        workers=len(alive),
        notify=tuple({prefix for each in alive.values() for prefix in each.get("notify", ())}),
        files=any(each.get("files") for each in alive.values()),
        first_release={
            name: each["queues"] for name, each in alive.items() if "records" not in each
        },
    )
    _known[store] = time.monotonic(), found
    return found


def recent(store: Store) -> Abilities:
    """As `current`, but up to ten seconds old, which spares most submissions a round trip."""
    when, found = _known.get(store, (0, None))
    return found if found and time.monotonic() - when < _RECENT_SECONDS else current(store)


def refuse_first_release(store: Store, queue: str) -> None:
    """Refuse a job with payloads, if a worker that would end it with status 4 serves its queue."""
    if recent(store).first_release_serves(queue):
        fleet = current(store)
        if fleet.first_release_serves(queue):
            raise HitchcockError(f"Nothing was submitted. {fleet.warnings[0]}")
