"""Submitting problems to a fleet, and getting their results."""

from hitchcock.client.asynchronous import AsyncClient, AsyncJob
from hitchcock.client.blocking import Client, Job
from hitchcock.local import configured_url
from hitchcock.store.jobs.control import JobPage
from hitchcock.store.jobs.records import JobInfo, JobState, Progress

__all__ = [
    "AsyncClient",
    "AsyncJob",
    "Client",
    "Job",
    "JobInfo",
    "JobPage",
    "JobState",
    "Progress",
    "configured_url",
]
