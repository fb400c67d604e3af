"""The duty of maintenance that starts the runs which are due."""

import logging
import random
import time
from collections.abc import Callable, Collection
from functools import lru_cache

from hitchcock.store import Store
from hitchcock.store.failures import Outage
from hitchcock.store.schedules import definitions, due_runs
from hitchcock.store.schedules.timetable import to_datetime
from hitchcock_worker.jobs.events import log_event

# The other duties must have their turn, however much is due.
_STARTING_SECONDS = 0.4
# For schedules that cannot start. They only record missed times, and can do that in any round.
_HELD_UP_SECONDS = 0.05

# The schedules that looked free to start and did not: something hindered them, or this worker
# cannot read them.
_stalled: set[str] = set()

_log = logging.getLogger("hitchcock.worker")


def start_due_runs(store: Store) -> None:
    """One round over the schedules. Those that can start come first."""
    due = definitions.due(store)
    _stalled.intersection_update(due.free)
    held_up = [*due.held_up, *_stalled]
    _visit(store, due.ahead_of_clock, _rewind, _STARTING_SECONDS)
    _visit(store, set(due.free) - _stalled, _start, _STARTING_SECONDS)
    _visit(store, held_up, _start, _HELD_UP_SECONDS)


def _visit(
    store: Store, names: Collection[str], step: Callable[[Store, str], None], seconds: float
) -> None:
    deadline = time.monotonic() + seconds
    # In random order, so that workers seldom race for the same schedule.
    for name in random.sample(list(names), len(names)):
        try:
            step(store, name)
        except Outage:
            raise
        except Exception as error:
            _stalled.add(name)
            _complain_once(name, f"{type(error).__name__}: {error}")
        if time.monotonic() > deadline:
            return


def _start(store: Store, name: str) -> None:
    change = due_runs.start_due(store, name)
    if change.hindered:
        _stalled.add(name)
    else:
        _stalled.discard(name)
    if change.missed:
        last = change.missed[-1]
        facts = {"due": _time(last["due"]), "count": change.missed_count, "reason": last["reason"]}
        log_event("missed", None, logging.WARNING, schedule=name, **facts)
    if change.run:
        log_event("scheduled", change.run["job"], schedule=name, due=_time(change.run["due"]))


def _rewind(store: Store, name: str) -> None:
    if next_due := due_runs.rewind(store, name):
        facts = {"due": _time(next_due), "reason": "the server's clock has gone back"}
        log_event("rewound", None, logging.WARNING, schedule=name, **facts)


def _time(instant: int) -> str:
    return to_datetime(instant).isoformat()


@lru_cache(maxsize=1000)
def _complain_once(name: str, cause: str) -> None:
    _log.error("This worker cannot start the schedule %s, which stays due. %s", name, cause)
