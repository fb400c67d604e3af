"""Stored problems: named, and replaced in one step."""

import json
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple, Self

from hitchcock import wire
from hitchcock.core.envelope import check_version, unpack
from hitchcock.errors import InputError
from hitchcock.problem import Problem
from hitchcock.store import keys
from hitchcock.store.connection import Store
from hitchcock.store.jobs import packing, payloads
from hitchcock.store.jobs.packing import Packed
from hitchcock.store.jobs.payloads import LEAST_BLOB_BYTES, Damaged, Payload, Transfer
from hitchcock.store.jobs.records import moment, plain_fields, text_fields
from hitchcock.store.schedules import definitions, names
from hitchcock.store.scripts import Script

_READ = Script("schedules/problem_read", read_only=True)
_PUT = Script("schedules/problem_put")
_REMOVE = Script("schedules/problem_remove")
_KIND = "stored problem"


@dataclass(frozen=True)
class StoredProblem:
    """The current version of a stored problem. Versions count from 1."""

    name: str
    version: int
    stored: datetime
    shape: tuple[int, int]
    """Its numbers of sources and destinations."""

    @classmethod
    def from_record(cls, name: str, record: dict[str, str]) -> Self:
        names.check_format(_KIND, name, record)
        shape = int(record["sources"]), int(record["destinations"])
        return cls(name, int(record["version"]), moment(record["stored"]), shape)

    def to_dict(self) -> dict[str, Any]:
        """The same as data that JSON can hold."""
        return plain_fields(self)


class _Header(NamedTuple):
    """What Redis knows of a stored problem, without its data."""

    record: dict[str, str]  # empty if there is no such problem
    users: list[str]  # the schedules that solve it


def put(store: Store, name: str, problem: Problem) -> StoredProblem:
    while not (stored := _write(store, name, problem)):
        pass
    return stored


def amend(
    store: Store,
    name: str,
    change: Callable[[Problem], Problem],
    *,
    only_if_different: bool = False,
) -> tuple[StoredProblem, Problem]:
    """Store `change(problem)`. If another version comes first, change that one instead."""
    while True:
        old, record = _read(store, name)
        new = change(old)
        if only_if_different and packing.pack(new) == packing.pack(old):
            return StoredProblem.from_record(name, record), new
        if stored := _write(store, name, new, record["revision"]):
            return stored, new


def get(store: Store, name: str) -> Problem:
    return _read(store, name)[0]


def read_all(store: Store) -> list[StoredProblem]:
    records = {name: _read_header(store, name).record for name in names.of_problems(store)}
    return [StoredProblem.from_record(name, record) for name, record in records.items() if record]


def remove(store: Store, name: str) -> None:
    if not _read_header(store, name).record:
        raise definitions.unknown_problem(store, name)
    if users := sorted(user.decode() for user in store.run(_REMOVE, name)):
        raise InputError(
            f"The stored problem {name!r} is in use. First remove the "
            f"schedule{'s' * (len(users) > 1)} {', '.join(users)}."
        )


def _read_header(store: Store, name: str) -> _Header:
    flat, users = store.run(_READ, names.check_name(_KIND, name))
    return _Header(text_fields(flat), [user.decode() for user in users])


def _read(store: Store, name: str) -> tuple[Problem, dict[str, str]]:
    """The problem and its record. If it is replaced while it is read, it is read again."""
    while record := _read_header(store, name).record:
        names.check_format(_KIND, name, record)
        try:
            problem = _load(store, name, record)
        except (Damaged, InputError):
            if _read_header(store, name).record == record:
                raise
        else:
            if _read_header(store, name).record == record:
                return problem, record
    raise definitions.unknown_problem(store, name)


def _load(store: Store, name: str, record: dict[str, str]) -> Problem:
    if "problem_payload" in record:
        return packing.load(store, record)
    if not (data := payloads.download(store, keys.STORED_DATA + name, int(record["size"]))):
        raise Damaged(f"The stored problem is damaged in {store.label}. Store it again.")
    return wire.decode_parts(data, None)


def _write(
    store: Store, name: str, problem: Problem, expected: str | None = None
) -> StoredProblem | None:
    """None if another version came first."""
    old, user_names = _read_header(store, name)
    if old:
        names.check_format(_KIND, name, old)
    users = definitions.read_many(store, user_names)
    format, packed = _encode(
        store, problem, for_version_1=any(u.record["format"] == "1" for u in users)
    )
    if packed.size > store.settings.max_problem_bytes:
        raise payloads.too_large(packed.size, store.settings.max_problem_bytes)
    record = {"format": format, "revision": secrets.token_hex(16), "size": packed.size}
    record |= zip(("sources", "destinations"), problem.shape, strict=True)
    first_due = {user.name: next(user.timetable.after(int(old["stored"]))) for user in users if old}
    how = Transfer(blobs=format != "1" and bool(store.settings.blob_url))
    revision = old.get("revision", "") if expected is None else expected
    settings = store.settings.memory_share, "1" * how.blobs
    details = json.dumps(record), json.dumps(first_due)
    script = partial(store.run, _PUT, name, revision, *settings, *details, replicated=True)
    body = Payload.unshared(packed.body) if format == "1" else packed.body_payload
    reply = payloads.send(store, [[body], packed.tables], script, how)
    if reply == b"full":
        raise definitions.no_room(store, f"the problem {name!r}")
    return None if reply == b"conflict" else StoredProblem.from_record(name, text_fields(reply))


def _encode(store: Store, problem: Problem, *, for_version_1: bool) -> tuple[str, Packed]:
    """Format 2 is for a problem that needs it, or that gains from payloads and is free to."""
    packed = packing.pack(problem)
    is_large = packed.tables or (store.settings.blob_url and packed.size >= LEAST_BLOB_BYTES)
    if is_large and not for_version_1:
        return "2", packed
    whole = wire.encode_problem(problem) if packed.tables else packed.body
    if check_version(unpack(whole, "problem"), "problem") > 1:
        return "2", packed
    return "1", Packed(whole)
