"""A worker's parent process, from the moment it takes jobs to its exit."""

import logging
import os
import secrets
import signal
import socket
import threading
import time
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version

from hitchcock.errors import HitchcockError
from hitchcock.store import Store
from hitchcock.store.fleet import abilities, condition, registry
from hitchcock.store.jobs.messages import celery_queue
from hitchcock_worker import runtime, shutdown
from hitchcock_worker.celery_ext import request
from hitchcock_worker.celery_ext.parent import Parent
from hitchcock_worker.jobs.attempt import hand_back, owner_prefix
from hitchcock_worker.service import maintenance
from hitchcock_worker.service.blob_collector import start_blob_collector
from hitchcock_worker.service.notifier import Notifier
from hitchcock_worker.service.watchdog import Watchdog
from hitchcock_worker.solving.driver import SOLVERS

_TICK_SECONDS = 0.2
_OVERTIME_SECONDS = 2  # after the grace period, for tasks to hand their jobs back
_LAST_SECONDS = 2  # after that, for this process to do it for them
_FROZEN_MARGIN = 2  # seconds beyond a lease, so that a short lease kills no process that is slow

_log = logging.getLogger("hitchcock.worker")


class Lifecycle:
    """Registers the worker, starts its background threads, and enforces the grace period."""

    def __init__(self, parent: Parent) -> None:
        self._parent, self._name = parent, parent.name
        # Maintenance comes round again soon enough, so no call of this store waits out an outage.
        self._store = Store.open(replace(runtime.settings(), connect_seconds=0))
        self._description = {
            "host": socket.gethostname(),
            "pid": os.getpid(),
            "concurrency": parent.concurrency,
            "queues": runtime.queues(),
            "version": version("hitchcock"),
            "life": secrets.token_hex(4),  # shows a restart under the same name
            **abilities.of_worker(runtime.settings(), SOLVERS),
        }
        self._waiting: list[str] = []
        self._introduced = False
        self._notifier = Notifier(runtime.settings())
        self._last_able = time.monotonic()
        self._maintenance = maintenance.Maintenance(
            self._store, [self._announce, *maintenance.DUTIES, maintenance.MemoryWatch()]
        )

    def start(self) -> None:
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP, signal.SIGQUIT):
            signal.signal(number, self._on_signal)
        if shutdown.UNDER_NOHUP:
            signal.signal(signal.SIGHUP, signal.SIG_IGN)
        # The timer also wakes Celery's event loop, which otherwise sleeps through a signal.
        self._parent.call_repeatedly(_TICK_SECONDS, self._tick)
        threading.Thread(target=self._enforce_grace, name="grace", daemon=True).start()
        frozen_after = runtime.settings().lease_seconds + _FROZEN_MARGIN
        Watchdog(self._parent.processes, frozen_after, request.frozen.add).start()
        self._notifier.start()
        start_blob_collector(runtime.settings())
        self._maintenance.start()  # last, since it says that the worker is ready

    def stop(self) -> None:
        self._maintenance.stop()
        self._notifier.stop()
        with suppress(HitchcockError):
            registry.withdraw(self._store, self._name)
        _log.info("Worker %s has stopped.", self._name)

    def _announce(self, store: Store) -> None:
        if time.monotonic() - self._last_able > store.settings.lease_seconds:
            return  # Celery's loop is stuck or has no process, so the worker should not look alive
        self._waiting = registry.announce(store, self._name, self._description)
        if not self._introduced:
            for warning in condition.warnings(store):
                _log.warning("%s", warning)
            processes, queues = self._description["concurrency"], ",".join(runtime.queues())
            facts = f"server {store.label}, concurrency {processes}, queues {queues}"
            _log.info("Worker %s is ready: %s.", self._name, facts)
            self._introduced = True

    def _tick(self) -> None:
        if self._parent.can_run_tasks():
            self._last_able = time.monotonic()
        if not shutdown.has_begun():
            self._parent.replace_dead_processes()
            self._parent.follow_queues(map(celery_queue, self._waiting))

    def _on_signal(self, number: int, _: object) -> None:
        if os.getpid() != self._description["pid"]:
            # A new pool process, which has yet to drop the handlers that it inherited.
            os._exit(1)
        hurry = number == signal.SIGQUIT or (number == signal.SIGINT and shutdown.has_begun())
        shutdown.begin(0 if hurry else runtime.settings().grace_seconds)
        self._parent.begin_warm_shutdown()

    def _enforce_grace(self) -> None:
        """Exit even if a task is stuck in one long step, or Celery in its own shutdown."""
        while shutdown.seconds_left() > -_OVERTIME_SECONDS:
            time.sleep(_TICK_SECONDS)
        # On a thread of its own, since a server that hangs makes each call wait for its timeout.
        leaving = threading.Thread(target=self._leave, daemon=True)
        try:
            leaving.start()
            leaving.join(_LAST_SECONDS)
            for process in self._parent.processes():
                with suppress(ProcessLookupError):
                    os.kill(process, signal.SIGKILL)
        finally:
            os._exit(0)

    def _leave(self) -> None:
        for job_id, process in self._parent.running_tasks():
            hand_back(self._store, job_id, owner_prefix(self._name, process))
        self.stop()
