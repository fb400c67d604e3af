"""What every encoded value shares: a msgpack map with a format version, and shared tables."""

import hashlib
import json
import math
import re
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import msgpack

from hitchcock.errors import InputError
from hitchcock.options import MAX_DECIMALS

VERSION = 2
"""The newest format that this release reads. A value is written in the oldest that can hold it."""

Buffer = bytes | bytearray | memoryview

# A float holds 15 digits, so only a number with over 6 before its point can lose one that counts.
_MANY_DIGITS = re.compile(r"\.(?<=\d{7}\.)\d{1,9}(?!\d)")
_LONG_EXPONENT = re.compile(r"[eE](?:(?<=\d{9}[eE])|[-+]?\d{3})")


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


def read_decimals(fields: Mapping[str, Any], key: str) -> int | None:
    count = fields.get(key)
    if count is not None and (type(count) is not int or not 0 <= count <= MAX_DECIMALS):
        raise InputError(f"The problem's {key!r} must be a whole number from 0 to {MAX_DECIMALS}.")
    return count


def read_flag(fields: Mapping[str, Any], name: str) -> bool:
    if not isinstance(flag := fields.get(name, False), bool):
        raise InputError(f"The problem's {name!r} must be true or false.")
    return flag


def decode_json(text: str) -> Any:
    """Decode JSON without losing a digit that a problem could hold, or one of two equal keys.

    Whatever is wrong with the text raises `ValueError`.
    """
    # Floats are much quicker to make, so numbers are looked at singly only if some may be long.
    has_long_numbers = _MANY_DIGITS.search(text) or _LONG_EXPONENT.search(text)
    parse_float = _exact_number if has_long_numbers else float
    try:
        return json.loads(text, parse_float=parse_float, object_pairs_hook=without_repeats)
    except (RecursionError, ArithmeticError) as error:
        raise ValueError("it is nested too deeply, or has a number out of all range") from error


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {key!r:.60} appears twice. Keep one of them")
    return fields


def _exact_number(text: str) -> float | Decimal:
    """More decimals than a problem holds come of printing a float, and are read as that float."""
    exact, nearest = Decimal(text), float(text)
    is_in_range = math.isfinite(nearest) and bool(nearest) == bool(exact)
    has_many_decimals = -int(exact.as_tuple().exponent) > MAX_DECIMALS
    return nearest if is_in_range and has_many_decimals else exact
