"""The Celery app. `celery -A hitchcock_worker.app` finds the server in HITCHCOCK_URL."""

import gc
import logging
import os
import warnings
from collections.abc import Callable
from typing import Any

from celery import Celery, signals
from celery.exceptions import CPendingDeprecationWarning
from kombu import Exchange, Queue

from hitchcock.options import DEFAULT_QUEUE
from hitchcock.store import keys
from hitchcock.store.fleet.registry import EVERY_QUEUE
from hitchcock.store.jobs.messages import celery_queue
from hitchcock_worker import runtime, shutdown, solver
from hitchcock_worker.celery_ext import transport
from hitchcock_worker.celery_ext.parent import Parent, process_index
from hitchcock_worker.jobs import tasks
from hitchcock_worker.service import logs, watchdog
from hitchcock_worker.service.lifecycle import Lifecycle

_log = logging.getLogger("hitchcock.worker")


def _create_app() -> Celery:
    # These belong to some other app on this machine, and Celery lets them override all else.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    routes = [celery_queue(DEFAULT_QUEUE if q == EVERY_QUEUE else q) for q in runtime.queues()]
    app = Celery("hitchcock", fixups=[], backend="hitchcock_worker.celery_ext.transport:Backend")
    app.conf.update(
        broker_url="hitchcock",  # only a name: the transport has the address
        broker_transport="hitchcock_worker.celery_ext.transport:Transport",
        broker_transport_options={
            "health_check_interval": transport.Channel.health_check_interval,
        },
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        accept_content=["msgpack"],
        task_serializer="msgpack",
        result_serializer="msgpack",
        event_serializer="msgpack",
        result_expires=max(1, round(runtime.settings().result_ttl)),
        result_backend_transport_options={"retry_policy": {"max_retries": 120}},
        # Celery's default queue stays `celery`, for the next task of an application's chain.
        task_queues=[Queue(route, Exchange(route), route) for route in dict.fromkeys(routes)],
        task_routes={"hitchcock.*": {"queue": keys.CELERY_QUEUE}},
        control_exchange=transport.CONTROL,
        event_exchange=transport.EVENTS,
        event_queue_prefix=transport.EVENTS,
        worker_concurrency=runtime.settings().concurrency or "auto",
        worker_consumer="hitchcock_worker.celery_ext.consumer:Consumer",
        worker_pool="hitchcock_worker.celery_ext.pool:TaskPool",
        worker_pool_start_method="fork",
        # Take a message only for a process that is idle, so that none waits behind a long job.
        worker_disable_prefetch=True,
        worker_enable_prefetch_count_reduction=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_detect_quorum_queues=False,
        worker_disable_rate_limits=True,
        worker_lost_wait=0.5,
        worker_proc_alive_timeout=60,
    )
    tasks.register(app)
    return app


def _configure_logging(**_: Any) -> None:
    logs.configure(runtime.settings())


def _load_solver(**_: Any) -> None:
    with logs.stderr_in_format(runtime.settings()):
        solver.warm_up()
    # Hide these objects from the garbage collector. Forked pool processes then never copy their
    # pages, and their collections stay short.
    gc.freeze()


def _start_pool_process(**_: Any) -> None:
    shutdown.leave_signals_to_parent()
    watchdog.start_heartbeat(process_index())


def _start_lifecycle(sender: Any, **_: Any) -> None:
    # At every reconnection, Celery warns that the default of a setting made above will change.
    warnings.filterwarnings("ignore", category=CPendingDeprecationWarning)
    lifecycle = Lifecycle(Parent(sender))
    signals.worker_shutdown.connect(lambda **_: lifecycle.stop(), weak=False)
    lifecycle.start()


def _require(signal: Any, step: Callable[..., None]) -> None:
    """Run a step of the start. If it failed, Celery would log that and take jobs all the same."""

    def run_or_exit(**arguments: Any) -> None:
        try:
            step(**arguments)
        except Exception as error:
            _log.critical("The worker cannot start. %s", error, exc_info=True)
            raise SystemExit(1) from None

    signal.connect(run_or_exit, weak=False)


app = _create_app()
_require(signals.setup_logging, _configure_logging)
_require(signals.worker_init, _load_solver)
_require(signals.worker_process_init, _start_pool_process)
_require(signals.worker_ready, _start_lifecycle)
