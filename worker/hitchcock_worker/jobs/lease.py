"""Holding on to a job while it is solved."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache

from hitchcock.core.fixed_point import Number
from hitchcock.errors import HitchcockError
from hitchcock.store import Store
from hitchcock.store.jobs import attempts
from hitchcock.store.jobs.records import Progress
from hitchcock_worker import shutdown

# Far more often than the lease needs, so that a cancelled job stops well within a second.
_BEAT_SECONDS = 0.25


class Lost(Exception):
    """The job was cancelled, or now belongs to another attempt."""


class OutOfGrace(Exception):
    """The worker is stopping, and cannot wait for the job any longer."""


class Lease:
    """A thread renews it, so that neither a long step nor a slow server holds up the other."""

    def __init__(self, store: Store, job_id: str, owner: str) -> None:
        self._store, self._job_id, self._owner = store, job_id, owner
        self._progress = Progress(0, None)
        self._lost = False
        self._renewed = 0.0
        self.renewals = 0

    def watch(self, iterations: int, cost: Number | None) -> None:
        """For the solver to call between slices."""
        self._progress = Progress(iterations, cost)
        self.check()
        watch_grace()

    def check(self) -> None:
        if self._lost:
            raise Lost

    def renew(self) -> None:
        # Every other beat is enough, unless the lease is short. A brief job needs none.
        interval = min(1.5 * _BEAT_SECONDS, self._store.settings.lease_seconds / 10)
        if time.monotonic() - self._renewed < interval:
            return
        self._renewed = time.monotonic()
        # Through an outage the solve goes on. The commit decides whether it still counts.
        with suppress(HitchcockError):
            self._lost = not attempts.renew(self._store, self._job_id, self._owner, self._progress)
            self.renewals += 1

    @contextmanager
    def held(self) -> Iterator[None]:
        leases = _renewed_leases(os.getpid())
        self._renewed = time.monotonic()
        leases.add(self)
        try:
            yield
        finally:
            leases.remove(self)


def watch_grace(*_: object) -> None:
    if shutdown.seconds_left() <= 0:
        raise OutOfGrace


@cache
def _renewed_leases(process: int) -> set[Lease]:
    """One thread for the life of each process: most jobs are shorter than starting one."""
    leases: set[Lease] = set()

    def beat() -> None:
        while True:
            time.sleep(_BEAT_SECONDS)
            for lease in leases.copy():
                lease.renew()

    threading.Thread(target=beat, name="leases", daemon=True).start()
    return leases
