"""Large values: stored once under their digest, in the blob store or in pieces in Redis.

Pieces keep Redis free for other clients during a transfer, and spare both sides the copies that
one huge command or reply would cost. lua/library/payloads.lua decides how long a payload lasts.
"""

import hashlib
import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, Self

from hitchcock.core.envelope import Buffer
from hitchcock.errors import HitchcockError, InputError
from hitchcock.store import keys
from hitchcock.store.connection import Store
from hitchcock.store.failures import Outage
from hitchcock.store.jobs import blob_store
from hitchcock.store.scripts import Script

# Just under size classes of Redis's allocator, so that a piece wastes no memory.
PIECE_BYTES = 2**20 - 64
_RESULT_PIECE_BYTES = 2**18 - 64  # within the socket's timeout on a link of 60 kB/s
_UPLOAD_SECONDS = 300
_MOST_UPLOADS = 3  # of one payload: a restart of the server can lose pieces that it had taken

INLINE_BYTES = 256 * 1024  # Lua copies its arguments, so anything larger is uploaded first
LEAST_BLOB_BYTES = 16 * 1024

_WRITE_PIECE = Script("jobs/write_piece")
_MARK_DAMAGED = Script("jobs/mark_damaged")

Runner = Callable[[Callable[[], Any]], Any]
"""Runs each step of a transfer. A worker's own can repeat a step, or stop between two."""


class Payload(NamedTuple):
    digest: str
    data: bytes

    @classmethod
    def of(cls, data: bytes) -> Self:
        return cls(hashlib.sha256(data).hexdigest(), data)

    @classmethod
    def unshared(cls, data: bytes) -> Self:
        """For a script that moves the pieces into a job's own keys, as version 1 needs them."""
        return cls(secrets.token_hex(16), data)


class Whereabouts(NamedTuple):
    """A payload's entry in Redis. With no `size` there is none."""

    size: bytes | None
    blob: bytes | None


class Damaged(HitchcockError):
    """A payload is missing, or is not what was stored. The text follows "The problem" or such."""


class Transfer(NamedTuple):
    """How to move payloads."""

    retry_timeout: float | None = None
    runner: Runner = lambda step: step()
    blobs: bool = True
    """Whether large ones go to the blob store, if there is one."""
    is_result: bool = False
    """A result is uploaded in smaller pieces, and even past `maxmemory`."""


def send(
    store: Store,
    groups: Sequence[Sequence[Payload]],
    script: Callable[..., Any],
    how: Transfer = Transfer(),  # noqa: B008
    missing: Sequence[str] = (),
) -> Any:
    """Call `script` with the references to each group, uploading what it replies is missing.

    The digests that are known to be `missing` are uploaded before the first call.
    """
    payloads = {payload.digest: payload for group in groups for payload in group}
    references = {digest: f"{digest},{len(data)}" for digest, data in payloads.values()}
    uploads: list[str] = []
    try:
        for _ in range(_MOST_UPLOADS + 1):
            for digest in missing:
                references[digest] = _put(store, payloads[digest], how, uploads)
            texts = (" ".join(references[each.digest] for each in group) for group in groups)
            reply = how.runner(partial(script, *texts))
            if not isinstance(reply, list) or reply[:1] != [b"missing"]:
                return reply
            missing = [digest.decode() for digest in reply[1:]]
        raise Outage(f"{store.label} keeps losing the upload. Check that it evicts no keys.")
    finally:
        if uploads:
            with suppress(HitchcockError):
                store.call(lambda redis: redis.unlink(*uploads), retry_timeout=0)


def fetch(
    store: Store,
    digest: str,
    how: Transfer = Transfer(),  # noqa: B008
    *,
    limit: int | None = None,
    found: Whereabouts | None = None,
) -> Buffer:
    """A payload's bytes, checked against its digest. Raises `Damaged`."""
    key = keys.PAYLOAD + digest
    size, blob = found or how.runner(partial(store.call, lambda r: r.hmget(key, "size", "blob")))
    if size is None or not size.isdigit():
        raise Damaged(f"is missing from {store.label}")
    if limit is not None and int(size) > limit:
        raise too_large(int(size), limit)
    data: Buffer | None
    if blob:
        name = blob.decode(errors="replace")
        data = how.runner(partial(blob_store.get, store, name, int(size), how.retry_timeout))
        where = f"{blob_store.location(store).label} (as {name[:120]!r})"
    else:
        data, where = download(store, key, int(size), how.runner), store.label
    if data is not None and hashlib.sha256(data).hexdigest() == digest:
        return data
    with suppress(HitchcockError):
        store.run(_MARK_DAMAGED, digest, blob or "", retry_timeout=0)
    raise Damaged(f"is {'missing from' if data is None else 'damaged in'} {where}")


def upload(store: Store, key: str, data: bytes, how: Transfer | None = None) -> int:
    """Write pieces under a key that expires, and return their number."""
    how, view = how or Transfer(), memoryview(data)
    length = _RESULT_PIECE_BYTES if how.is_result else PIECE_BYTES
    starts = range(0, len(view), length)
    for index, start in enumerate(starts):
        how.runner(partial(_write_piece, store, key, index, view[start : start + length], how))
    return len(starts)


def download(
    store: Store, key: str, size: int, runner: Runner = lambda step: step()
) -> bytearray | None:
    """The pieces under a key, or None unless they add up to `size`."""
    if runner(partial(store.call, lambda redis: redis.type(key))) != b"hash":
        return None
    data = bytearray(size)
    view, filled, index = memoryview(data), 0, 0
    while filled < size:
        piece = runner(partial(store.call, partial(_read_piece, key, index)))
        if not piece or filled + len(piece) > size:
            return None
        view[filled : filled + len(piece)] = piece
        filled, index = filled + len(piece), index + 1
    return data


def too_large(size: int, limit: int) -> InputError:
    return InputError(
        f"The problem takes {size:,} bytes encoded, and the limit is {limit:,}. Give only its "
        "open routes, as lanes, or raise HITCHCOCK_MAX_PROBLEM_BYTES for clients and workers."
    )


def _put(store: Store, payload: Payload, how: Transfer, uploads: list[str]) -> str:
    """Upload a payload, and return the reference to it. A key in Redis is added to `uploads`."""
    digest, data = payload
    if how.blobs and store.settings.blob_url and len(data) >= LEAST_BLOB_BYTES:
        name = how.runner(partial(blob_store.put, store, digest, data, how.retry_timeout))
        return f"{digest},{len(data)},blob,{name}"
    uploads.append(key := keys.UPLOAD + secrets.token_hex(16))
    return f"{digest},{len(data)},pieces,{upload(store, key, data, how)},{key}"


def _write_piece(store: Store, key: str, index: int, piece: memoryview, how: Transfer) -> None:
    if how.is_result:
        store.run(_WRITE_PIECE, key, index, piece, _UPLOAD_SECONDS, retry_timeout=how.retry_timeout)
    else:
        # One transaction, so that a client that dies leaves no key without an expiry.
        store.call(
            lambda r: r.pipeline().hset(key, index, piece).expire(key, _UPLOAD_SECONDS).execute(),
            retry_timeout=how.retry_timeout,
        )


def _read_piece(key: str, index: int, redis: Any) -> Any:
    return redis.hget(key, index)
