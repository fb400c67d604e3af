"""The cheapest way to ship goods from sources to destinations, as a service."""

from importlib import import_module
from typing import TYPE_CHECKING

from hitchcock.errors import (
    HitchcockError,
    InputError,
    JobCancelled,
    JobFailed,
    JobNotFound,
    NotOptimal,
    QueueFull,
    ResultTimeout,
    ServiceUnavailable,
    VerificationError,
)

if TYPE_CHECKING:
    from hitchcock.client import AsyncClient, Client, Job, JobState
    from hitchcock.files import read
    from hitchcock.problem import Problem
    from hitchcock.result import Result, Shipment, Status

__all__ = [
    "AsyncClient",
    "Client",
    "HitchcockError",
    "InputError",
    "Job",
    "JobCancelled",
    "JobFailed",
    "JobNotFound",
    "JobState",
    "NotOptimal",
    "Problem",
    "QueueFull",
    "Result",
    "ResultTimeout",
    "ServiceUnavailable",
    "Shipment",
    "Status",
    "VerificationError",
    "read",
]

# Loaded on first use, so that `hitchcock --help` waits for neither NumPy nor Celery.
_HOMES = {
    "AsyncClient": "client",
    "Client": "client",
    "Job": "client",
    "JobState": "client",
    "Problem": "problem",
    "Result": "result",
    "Shipment": "result",
    "Status": "result",
    "read": "files",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'hitchcock' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"hitchcock.{_HOMES[name]}"), name)
        return value
