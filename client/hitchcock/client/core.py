"""What `Client` and `AsyncClient` share: all that is not the manner of waiting."""

import secrets
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, Protocol, Self, TypeAlias

from hitchcock import wire
from hitchcock.client.listener import Listener, Wakeup
from hitchcock.client.options import check_job_id, check_problem, check_purge
from hitchcock.errors import HitchcockError, InputError, Message, Option
from hitchcock.local import configured_url
from hitchcock.options import JobOptions, Seconds, SharedKeywords
from hitchcock.problem import Problem
from hitchcock.result import Result
from hitchcock.settings import Settings
from hitchcock.store import Store
from hitchcock.store.jobs import control, packing
from hitchcock.store.jobs.submission import Submission, submit
from hitchcock.store.notices.allowed import check_notify
from hitchcock.wire.problems import encode_identity


class Stack(Protocol):
    """A server or worker that belongs to one client, and ends with it."""

    def close(self) -> None: ...


class Handle:
    """A job's id, and the client to reach it through."""

    def __init__(self, core: "Core", job_id: str) -> None:
        self._core = core
        self._id = job_id

    @property
    def id(self) -> str:
        """What `Client.job` takes, in any process."""
        return self._id

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Handle) and other.id == self.id

    def __hash__(self) -> int:
        return hash(self.id)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id}>"


Start: TypeAlias = Result | Handle | str
SettingValue: TypeAlias = str | float | timedelta | Path | None


class SubmitKeywords(SharedKeywords, total=False):
    """The options of `submit`, for type checkers."""

    key: str | None
    start_from: Start | None
    expires: Seconds | None
    notify: str | None


class Watch(NamedTuple):
    job_id: str
    wakeup: Wakeup


class Core:
    """A store, the listener for its waiters, and the embedded stack if there is one."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.listener = Listener(self._store)
        self.stack: Stack | None = None
        self._release = weakref.finalize(self, _release, self.listener, self._store)

    @property
    def store(self) -> Store:
        if not self._release.alive:
            raise HitchcockError(
                "This client is closed. Use its jobs inside the `with` block, or pick one up in "
                "a new client with client.job(id)."
            )
        return self._store

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "A client or a job cannot be pickled or copied, since it holds connections. Pass "
            "job.id to the other process, and pick the job up there with Client(url).job(id)."
        )

    def close(self) -> None:
        self._release()
        if self.stack:
            self.stack.close()

    def submit(self, problem: object, options: JobOptions, watch: Watch | None = None) -> str:
        checked = check_problem(problem)
        start, start_job = check_start(options.start_from)
        if options.notify is not None:
            options = replace(options, notify=check_notify(self.store, options.notify))
        body, tables = packing.pack(checked)
        whole = partial(encode_identity, checked)
        job = Submission(body, options, start, start_job, tables=tables, encode_whole=whole)
        if watch:
            job = replace(job, id=watch.job_id, channel=self.listener.channel)
        return submit(self.store, job)

    @contextmanager
    def watch(self, options: JobOptions) -> Iterator[Watch | None]:
        """Listen for the ending of a job that is about to be submitted.

        None if the job must be looked at first: it may exist already, or expire unannounced.
        """
        if options.key is not None or options.expires is not None:
            yield None
        else:
            with self.listener.wakeup(job_id := secrets.token_hex(16)) as wakeup:
                yield Watch(job_id, wakeup)

    def purge(self, state: object, older_than: object, queue: object) -> int:
        return control.purge(self.store, *check_purge(state, older_than, queue))

    def existing(self, job_id: object) -> str:
        return control.info(self.store, check_job_id(job_id)).id

    def problem(self, job_id: str) -> Problem | None:
        return control.problem(self.store, job_id)


class BaseClient:
    """How either client is made."""

    def __init__(self, url: str | None = None, **settings: SettingValue) -> None:
        """Make a client, which connects at its first call.

        Args:
            url: The Redis server. Default: HITCHCOCK_URL, else the one that `hitchcock up` runs.
            **settings: Override the HITCHCOCK_* settings, as in `result_ttl=3600`.
        """
        self._core = self._open(url, settings)

    def _open(self, url: str | None, settings: dict[str, Any]) -> Core:
        return Core(Store.open(Settings.load(url=configured_url(url), **settings)))

    @classmethod
    def embedded(cls, concurrency: int | None = None, **settings: SettingValue) -> Self:
        """A client with a private server and worker, which end when it is closed.

        Args:
            concurrency: The worker's processes. Default: one a core.
            **settings: Override the HITCHCOCK_* settings, for the worker too.
        """
        from hitchcock.local import EmbeddedStack

        Settings.load(**settings)  # a bad one fails before anything starts
        stack = EmbeddedStack(concurrency, **settings)
        client = cls(stack.url, **settings)
        client._core.stack = stack
        return client

    @property
    def url(self) -> str:
        """The server's URL, without its password or options."""
        return self._core._store.label

    @property
    def _store(self) -> Store:
        return self._core.store

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.url}>"


def check_start(start_from: object) -> tuple[bytes, str]:
    """An encoded result, or the id of a job."""
    match start_from:
        case None:
            return b"", ""
        case Result():
            return wire.encode_result(start_from), ""
        case Handle():
            return b"", start_from.id
        case str():
            return b"", check_job_id(start_from)
    kind = type(start_from).__name__
    raise InputError(
        Message(Option("start_from"), f" must be a Result, a Job or a job's id, not {kind}.")
    )


def _release(listener: Listener, store: Store) -> None:
    listener.close()
    store.close()
