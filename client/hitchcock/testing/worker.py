"""A worker that is only a thread: the real attempts and schedules, without Celery."""

import json
import os
import socket
import threading
import time
import weakref
from importlib.metadata import version

from hitchcock.store import Store, keys
from hitchcock.store.fleet import abilities, registry
from hitchcock.store.jobs import attempts
from hitchcock.store.jobs.messages import LIST_ENDINGS, celery_queue
from hitchcock_worker.jobs.attempt import Attempt
from hitchcock_worker.service.scheduler import start_due_runs
from hitchcock_worker.solver import warm_up
from hitchcock_worker.solving.driver import SOLVERS

_NAME = "fake"
_IDLE_SECONDS, _MAINTENANCE_SECONDS = 0.005, 0.25


class ThreadWorker:
    """Serves a store until it is closed, or until its `owner` is garbage."""

    def __init__(self, store: Store, owner: object) -> None:
        warm_up()  # now, so that no test's timeout has to cover the first compilation
        self._store = store
        self._queues = [name.strip() for name in store.settings.queues.split(",")]
        self._stopping = threading.Event()
        weakref.finalize(owner, self._stopping.set)
        self._announce()
        for task in (self._solve, self._maintain):
            threading.Thread(target=task, name="hitchcock-fake", daemon=True).start()

    def close(self) -> None:
        self._stopping.set()

    def _announce(self) -> None:
        description = {
            "host": socket.gethostname(),
            "pid": os.getpid(),
            "concurrency": 1,
            "queues": self._queues,
            "version": version("hitchcock"),
            "life": _NAME,
            **abilities.of_worker(self._store.settings, SOLVERS),
            "notify": ["http://", "https://"],  # any URL is accepted, since none is called
        }
        registry.announce(self._store, _NAME, description)

    def _maintain(self) -> None:
        while not self._stopping.wait(_MAINTENANCE_SECONDS):
            self._announce()
            attempts.sweep(self._store, 0)
            start_due_runs(self._store)

    def _solve(self) -> None:
        while not self._stopping.is_set():
            if job_id := self._next_job():
                Attempt(self._store, job_id, _NAME).run()
            else:
                time.sleep(_IDLE_SECONDS)

    def _next_job(self) -> str | None:
        redis, queues = self._store.redis, self._queues
        if registry.EVERY_QUEUE in queues:
            queues = [name.decode() for name in redis.smembers(keys.QUEUES)]
        for ending in LIST_ENDINGS.values():
            for queue in queues:
                if message := redis.rpop(celery_queue(queue) + ending):
                    return str(json.loads(message)["headers"]["id"])
        return None
