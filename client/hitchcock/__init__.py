"""The cheapest way to ship goods from sources to destinations, as a service."""

from importlib import import_module
from typing import TYPE_CHECKING

from hitchcock.errors import (
    HitchcockError,
    InputError,
    JobCancelled,
    JobFailed,
    JobNotFound,
    NameNotFound,
    NotOptimal,
    QueueFull,
    ResultTimeout,
    ServiceUnavailable,
    VerificationError,
)

if TYPE_CHECKING:
    from hitchcock.client import (
        AsyncClient,
        AsyncJob,
        Client,
        Job,
        JobInfo,
        JobPage,
        JobState,
        Progress,
    )
    from hitchcock.comparison import Comparison, ComparisonRow
    from hitchcock.core.answers import Cycle, Lane, NetworkBottleneck
    from hitchcock.core.differences import RouteChange
    from hitchcock.files import read
    from hitchcock.problem import Problem
    from hitchcock.result import Bottleneck, Result, Shipment, Status
    from hitchcock.store.fleet.condition import Memory
    from hitchcock.store.fleet.registry import QueueInfo, WorkerInfo
    from hitchcock.store.fleet.status import FleetStatus, ScheduleView
    from hitchcock.store.notices.outbox import NoticeStatus, Receiver, Undelivered
    from hitchcock.store.schedules.definitions import Schedule
    from hitchcock.store.schedules.history import Changes, Run
    from hitchcock.store.schedules.problems import StoredProblem

__all__ = [
    "AsyncClient",
    "AsyncJob",
    "Bottleneck",
    "Changes",
    "Client",
    "Comparison",
    "ComparisonRow",
    "Cycle",
    "FleetStatus",
    "HitchcockError",
    "InputError",
    "Job",
    "JobCancelled",
    "JobFailed",
    "JobInfo",
    "JobNotFound",
    "JobPage",
    "JobState",
    "Lane",
    "Memory",
    "NameNotFound",
    "NetworkBottleneck",
    "NotOptimal",
    "NoticeStatus",
    "Problem",
    "Progress",
    "QueueFull",
    "QueueInfo",
    "Receiver",
    "Result",
    "ResultTimeout",
    "RouteChange",
    "Run",
    "Schedule",
    "ScheduleView",
    "ServiceUnavailable",
    "Shipment",
    "Status",
    "StoredProblem",
    "Undelivered",
    "VerificationError",
    "WorkerInfo",
    "read",
]

# These load on first use, so that `hitchcock --help` does not wait for NumPy or Redis.
_LAZY = {
    "core.differences": ["RouteChange"],
    "client": [
        "AsyncClient",
        "AsyncJob",
        "Client",
        "Job",
        "JobInfo",
        "JobPage",
        "JobState",
        "Progress",
    ],
    "comparison": ["Comparison", "ComparisonRow"],
    "files": ["read"],
    "core.answers": ["Cycle", "Lane", "NetworkBottleneck"],
    "problem": ["Problem"],
    "result": ["Bottleneck", "Result", "Shipment", "Status"],
    "store.fleet.condition": ["Memory"],
    "store.fleet.registry": ["QueueInfo", "WorkerInfo"],
    "store.fleet.status": ["FleetStatus", "ScheduleView"],
    "store.notices.outbox": ["NoticeStatus", "Receiver", "Undelivered"],
    "store.schedules.definitions": ["Schedule"],
    "store.schedules.history": ["Changes", "Run"],
    "store.schedules.problems": ["StoredProblem"],
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _LAZY.items():
            if name in names:
                value = globals()[name] = getattr(import_module(f"hitchcock.{module}"), name)
                return value
        raise AttributeError(f"module 'hitchcock' has no attribute {name!r}")
