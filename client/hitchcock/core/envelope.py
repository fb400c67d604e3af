"""What every encoded value shares: a msgpack map with a format version, and shared tables."""

import hashlib
from collections.abc import Mapping
from typing import Any, NamedTuple

import msgpack

from hitchcock.errors import InputError

VERSION = 2
"""The newest format that this release reads. A value is written in the oldest that can hold it."""

Buffer = bytes | bytearray | memoryview


def unpack(data: Buffer, what: str, **options: Any) -> Any:
    try:
        return msgpack.unpackb(data, use_list=False, **options)
    except (ValueError, TypeError, ArithmeticError, msgpack.UnpackException) as error:
        cause = str(error).rstrip(".") or type(error).__name__
        if isinstance(error, msgpack.ExtraData):
            cause = f"{len(error.extra):,} more bytes follow its end"
        elif "incomplete input" in cause:
            cause = "it is cut short"
        raise InputError(f"The {what} is not valid msgpack: {cause[:100]}.") from None


def check_version(fields: Any, what: str) -> int:
    if not isinstance(fields, Mapping):
        raise InputError(f"The {what} must be a map, not {type(fields).__name__}.")
    version = fields.get("version", 1)
    if type(version) is not int or version < 1:
        raise InputError(f"The {what} has the invalid format version {str(version)[:20]!r}.")
    if version > VERSION:
        raise InputError(
            f"The {what} has format version {version}, and this release reads up to {VERSION}. "
            "Upgrade Hitchcock here, workers first."
        )
    return version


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
