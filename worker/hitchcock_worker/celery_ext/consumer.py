"""Celery's consumer, quicker to reconnect, and telling its channel how much to take."""

from typing import Any

from celery.worker import consumer, state

from hitchcock.store.fleet.registry import EVERY_QUEUE
from hitchcock_worker import runtime
from hitchcock_worker.celery_ext.popping import Wildcard


class Consumer(consumer.Consumer):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._wildcard = Wildcard() if EVERY_QUEUE in runtime.queues() else None

    def ensure_connected(self, conn: Any) -> Any:
        """Celery's own pauses grow to 30 s, which is longer than a lease."""
        conn.ensure_connection(
            interval_start=0.1, interval_step=0.2, interval_max=1, callback=state.maybe_shutdown
        )
        self.first_connection_attempt = False
        return conn

    def on_ready(self) -> None:
        if self.pool.did_start_ok():  # if not, Celery is about to exit
            super().on_ready()

    def loop_args(self) -> Any:
        """Called for each new connection, just before it begins to take tasks."""
        channel = self.task_consumer.channel
        channel.idle_processes, channel.wildcard = self._idle_processes, self._wildcard
        return super().loop_args()

    def _idle_processes(self) -> int:
        return int(self.pool.num_processes) - len(state.reserved_requests)
