"""The large part of a problem, which many problems can share by its digest."""

import hashlib
from typing import Any, NamedTuple

import msgpack

# A smaller table costs less to send each time than to keep track of.
SMALLEST_TABLE = 16 * 1024


class SharedTable(NamedTuple):
    digest: str
    """The SHA-256 of `data`, in hexadecimal."""
    data: bytes

    def __repr__(self) -> str:
        return f"<SharedTable: {self.digest[:12]}, {len(self.data):,} bytes>"


class DecodedTable(NamedTuple):
    """What a worker keeps of a table between jobs."""

    digest: str
    size: int
    """Its bytes when encoded, which is about what it takes in memory."""
    content: Any


def digest_of(data: bytes | bytearray | memoryview) -> str:
    return hashlib.sha256(data).hexdigest()


def shared_table(fields: dict[str, Any]) -> SharedTable | None:
    """None if it is too small to be worth sharing."""
    data = msgpack.packb({"version": 2, **fields})
    return SharedTable(digest_of(data), data) if len(data) >= SMALLEST_TABLE else None
