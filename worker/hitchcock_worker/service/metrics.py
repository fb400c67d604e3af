"""Prometheus metrics, read from Redis at each scrape.

The counts are made in the same atomic step as what they count, so they add up across processes
and outlive them. Every worker therefore reports the figures of the whole fleet.
"""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate

from prometheus_client import CollectorRegistry, start_http_server
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from hitchcock.errors import InputError, ServiceUnavailable
from hitchcock.result import Status
from hitchcock.settings import Settings
from hitchcock.store import Store
from hitchcock.store.fleet import registry as fleet
from hitchcock.store.fleet import status as overview
from hitchcock.store.fleet.condition import Condition
from hitchcock.store.fleet.counters import BUCKETS
from hitchcock.store.fleet.status import plain_task_backlog
from hitchcock_worker.service import delivery_metrics

_REQUEUE_CAUSES = ("crash", "error", "lease", "message", "shutdown", "retry")


def serve(settings: Settings) -> None:
    """Answer scrapes on a thread of this process."""
    assert settings.metrics_port
    registry = CollectorRegistry()
    # A scrape during an outage should say so at once.
    registry.register(FleetCollector(Store.open(replace(settings, connect_seconds=0))))
    try:
        server, _ = start_http_server(settings.metrics_port, settings.metrics_host, registry)
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"Metrics cannot be served on {settings.metrics_host}:{settings.metrics_port} "
            f"({error}). Check HITCHCOCK_METRICS_HOST and HITCHCOCK_METRICS_PORT."
        ) from None
    # A pool process that outlived this one would keep the port from its successor.
    os.register_at_fork(after_in_child=server.socket.close)


class FleetCollector(Collector):
    def __init__(self, store: Store) -> None:
        self._store = store

    def collect(self) -> Iterator[Metric]:
        try:
            counters = fleet.counters(self._store)
            metrics = [*_counts(counters), *_levels(self._store), *_server(self._store)]
            metrics += delivery_metrics.collect(self._store, counters)
        except ServiceUnavailable:
            metrics = []
        yield GaugeMetricFamily("hitchcock_redis_up", "Whether Redis answered.", bool(metrics))
        yield from metrics


def _counts(counters: Mapping[str, float]) -> Iterator[Metric]:
    def counter(name: str, meaning: str, label: str, fields: Mapping[str, str]) -> Metric:
        metric = CounterMetricFamily(f"hitchcock_{name}", meaning, labels=[label])
        for value, field in fields.items():
            metric.add_metric([value], counters.get(field, 0))
        return metric

    endings = {status.name.lower(): f"status:{status.value}" for status in Status}
    endings |= {state: f"ended:{state}" for state in ("cancelled", "failed")}
    yield counter("jobs", "Jobs that have ended.", "status", endings)
    causes = {cause: f"requeued:{cause}" for cause in _REQUEUE_CAUSES}
    yield counter("requeues", "Jobs that were queued again.", "cause", causes)
    for name, field, meaning in (
        ("jobs_submitted", "submitted", "Jobs that were accepted."),
        ("iterations", "iterations", "Iterations in all results."),
        ("missed_runs", "missed_runs", "Due times of schedules that gave no job."),
        ("messages_set_aside", "set_aside", "Messages that could not be used."),
    ):
        yield CounterMetricFamily(f"hitchcock_{name}", meaning, counters.get(field, 0))
    yield _histogram(counters, "wait", "Time from joining a queue to the start of the solve.")
    yield _histogram(counters, "solve", "Time in the solver.")


def _histogram(counters: Mapping[str, float], name: str, meaning: str) -> Metric:
    totals = accumulate(counters.get(f"{name}:{bound}", 0) for bound in BUCKETS)
    buckets = list(zip(map(floatToGoString, BUCKETS), totals, strict=True))
    seconds = counters.get(f"{name}:sum", 0)
    return HistogramMetricFamily(f"hitchcock_{name}_seconds", meaning, buckets, seconds)


def _levels(store: Store) -> Iterator[Metric]:
    workers = fleet.workers(store)
    depth = GaugeMetricFamily("hitchcock_queue_depth", "Jobs that wait.", labels=["queue"])
    wait = GaugeMetricFamily(
        "hitchcock_queue_oldest_wait_seconds", "The longest present wait.", labels=["queue"]
    )
    plain = GaugeMetricFamily(
        "hitchcock_queue_plain_tasks", "Messages for the plain task that wait.", labels=["queue"]
    )
    queues = overview.queues_in_use(store, workers)
    for name, count in plain_task_backlog(store, [queue.name for queue in queues]).items():
        plain.add_metric([name], count)
    for queue in queues:
        depth.add_metric([queue.name], queue.depth)
        wait.add_metric([queue.name], queue.oldest_wait)
    yield from (depth, wait, plain)
    for name, meaning, value in (
        ("jobs_running", "Jobs that are being solved.", overview.running_count(store)),
        ("workers", "Live workers.", len(workers)),
        ("processes", "Their pool processes.", sum(worker.concurrency for worker in workers)),
    ):
        yield GaugeMetricFamily(f"hitchcock_{name}", meaning, value)


def _server(store: Store) -> Iterator[Metric]:
    condition = Condition.read(store)
    gauges = [
        ("accepts_jobs", "0 while Redis is full or refuses writes.", int(not condition.failure))
    ]
    if memory := condition.memory:
        gauges += [
            ("memory_bytes", "The memory that Redis uses.", memory.used),
            ("max_memory_bytes", "Its maxmemory, or 0 if it has none.", memory.limit or 0),
        ]
    for name, meaning, value in gauges:
        yield GaugeMetricFamily(f"hitchcock_redis_{name}", meaning, value)
