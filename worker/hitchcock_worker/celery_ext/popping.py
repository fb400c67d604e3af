"""Taking messages from Redis: one for each idle process, in a single round trip."""

import logging
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from queue import Empty
from typing import Any

from kombu.transport import redis as kombu_redis
from kombu.utils.json import loads

from hitchcock.errors import HitchcockError, InputError
from hitchcock.options import check_queue
from hitchcock.store import keys
from hitchcock.store.fleet import registry
from hitchcock.store.jobs.messages import PRIORITIES, celery_queue
from hitchcock_worker import runtime
from hitchcock_worker.celery_ext.connections import REDIS_ERRORS
from hitchcock_worker.celery_ext.validation import Unusable, validate
from hitchcock_worker.jobs.events import log_event

# Longer than a round of maintenance, so that a list that was read just before a queue woke up
# does not make the worker leave it again.
_LINGER_SECONDS = 1.5


class Wildcard:
    """Every queue in a pop costs Redis time, so a worker leaves those that have fallen idle."""

    def __init__(self) -> None:
        self._last_seen: dict[str, float] = {}

    @property
    def routes(self) -> Iterable[str]:
        """The queues, by Celery's names for them."""
        return self._last_seen.keys()

    def join(self, routes: Iterable[str]) -> list[str]:
        """Note that these queues have jobs waiting, and return those that are new."""
        seen = dict.fromkeys(routes, time.monotonic())
        new = [route for route in seen if route not in self._last_seen]
        self._last_seen |= seen
        return new

    def leave_idle(self) -> bool:
        """Whether there were any."""
        before, cutoff = len(self._last_seen), time.monotonic() - _LINGER_SECONDS
        self._last_seen = {route: at for route, at in self._last_seen.items() if at > cutoff}
        return len(self._last_seen) < before


_NEW_QUEUES = keys.NEW_QUEUES.encode()


class PoppingChannel(kombu_redis.Channel):  # type: ignore[misc]
    """Replaces kombu's BRPOP, which feeds a whole pool one message for each round trip.

    BLMPOP takes its messages from the first list that has any, and the lists are in order of
    priority. It never takes more than can start at once, so none waits here while another worker
    is idle. The methods keep kombu's names, in which any pop is a "brpop".
    """

    min_priority = PRIORITIES["high"]
    priority_steps = (min_priority, *kombu_redis.PRIORITY_STEPS)

    # The consumer sets these two on the channel that takes tasks.
    idle_processes: Callable[[], int] = staticmethod(lambda: 1)
    wildcard: Wildcard | None = None

    _last_pop: tuple[tuple[list[str], int], Any] | None = None  # its arguments, and its bytes

    def follow(self, routes: Iterable[str]) -> None:
        """Under the wildcard, listen on these queues, which have jobs, and leave idle ones."""
        if self.wildcard and (bool(self.wildcard.join(routes)) | self.wildcard.leave_idle()):
            self._update_queue_cycle()

    def _update_queue_cycle(self) -> None:
        routes = self.active_queues
        if routes and self.wildcard:
            routes += self.wildcard.routes
        wanted = dict.fromkeys(routes)
        # Those that stay keep their turn.
        staying = [route for route in self._queue_cycle.items if route in wanted]
        self._queue_cycle.update(list(dict.fromkeys(staying) | wanted))

    def _brpop_start(self, timeout: float | None = None) -> None:
        routes, count = self._queue_cycle.items, max(1, self.idle_processes())
        if not routes:
            return
        connection = self.client.connection
        if not self._last_pop or self._last_pop[0] != (routes, count):
            lists = [keys.NEW_QUEUES] if self.wildcard else []
            lists += [self._q_for_pri(route, at) for at in self.priority_steps for route in routes]
            command = "BLMPOP", self.brpop_timeout, len(lists), *lists, "RIGHT", "COUNT", count
            self._last_pop = (routes.copy(), count), connection.pack_command(*command)
        self._in_poll, self._brpop_sent_at = connection, time.monotonic()
        connection.send_packed_command(self._last_pop[1])

    def _brpop_read(self, **options: Any) -> bool:
        if not (popped := self._read_pop()):
            raise Empty
        key, messages = popped
        if key == _NEW_QUEUES:
            self._join_new_queues(messages)
            return True
        route = key.decode().rsplit(self.sep, 1)[0].removeprefix(keys.CELERY)
        self._queue_cycle.rotate(route)
        if not is_work_queue(route):
            for raw in messages:
                self.connection._deliver(loads(raw), route)
            return True
        try:
            # Since the pop was sent, the consumer may have been cancelled, or a task that was
            # waiting for its ETA may have taken a process.
            while messages and (consumer := self._consumer_of(route)) and self.idle_processes() > 0:
                self._dispatch(messages.pop(0), route, consumer)
        finally:
            self._put_back(key, messages)
        return True

    def _consumer_of(self, route: str) -> str | None:
        """The queue whose callback takes this one's messages. The wildcard's have none."""
        callbacks = self.connection._callbacks
        if route in callbacks:
            return route
        return keys.CELERY_QUEUE if self.wildcard and keys.CELERY_QUEUE in callbacks else None

    def _dispatch(self, raw: bytes, route: str, consumer: str) -> None:
        try:
            message = validate(raw, route, runtime.settings().max_problem_bytes)
        except Unusable as error:
            _dead_letter(raw, route, str(error))
            return
        try:
            self.connection._deliver(message, consumer)
        except REDIS_ERRORS:
            raise
        except Exception as error:
            # Unacknowledged, it would count against the prefetch limit, and come again.
            self.qos.ack(message["properties"]["delivery_tag"])
            _dead_letter(raw, route, f"Celery refused it: {error!r}")

    def _join_new_queues(self, names: list[bytes]) -> None:
        assert self.wildcard
        named = {}
        for name in names:
            with suppress(InputError):
                named[celery_queue(check_queue(name.decode(errors="replace")))] = name
        if news := self.wildcard.join(named):
            self._update_queue_cycle()
            # Pass the news on to the next idle worker. It stops at one that has heard it.
            self._put_back(_NEW_QUEUES, [named[route] for route in news])

    def _read_pop(self) -> Any:
        """The list's key and its messages, oldest first. None if the pop timed out."""
        try:
            return self.client.connection.read_response()
        except self.connection_errors:
            self.client.connection.disconnect()
            raise
        finally:
            self._in_poll = None

    def _put_back(self, key: bytes, messages: list[bytes]) -> None:
        # If this fails, maintenance sends a job's message again.
        if messages:
            with suppress(*REDIS_ERRORS):
                self._create_client().rpush(key, *reversed(messages))

    def _undo_pop(self) -> None:
        """Wait for a pending pop to end, and put back what it brings.

        kombu would leave those messages unread for as long as the pool takes to stop. And on a
        dead connection, it would raise in the middle of closing, and the worker would exit.
        """
        if self._in_poll:
            with suppress(*REDIS_ERRORS):
                if popped := self._read_pop():
                    self._put_back(*popped)

    def _basic_cancel(self, consumer_tag: str) -> None:
        super()._basic_cancel(consumer_tag)
        if not self.active_queues:
            self._undo_pop()

    def close(self) -> None:
        self._undo_pop()
        super().close()


def is_work_queue(name: str) -> bool:
    """Whether it holds tasks, and not Celery's remote control or events."""
    return name.partition(".")[0] == keys.CELERY_QUEUE


def _dead_letter(raw: bytes, route: str, cause: str) -> None:
    log_event("message set aside", None, logging.WARNING, queue=route, cause=cause)
    with suppress(HitchcockError):
        registry.dead_letter(runtime.store(), route, raw, cause)
