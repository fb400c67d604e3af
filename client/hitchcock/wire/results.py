"""Results on the wire: the stored form, and the plain map of `Result.to_dict`."""

from decimal import Decimal
from typing import Any

import msgpack

from hitchcock.core.envelope import VERSION, Buffer, check_version, unpack
from hitchcock.core.fixed_point import Number, spell
from hitchcock.core.lazy import from_packed
from hitchcock.core.plain_results import MALFORMED
from hitchcock.core.result_fields import FIELDS
from hitchcock.errors import InputError
from hitchcock.kinds import kind_of
from hitchcock.result import Result

# msgpack extension types for the numbers that it cannot hold. Both carry ASCII digits.
_BIG_INTEGER, _DECIMAL = 1, 2

_TOTALS = [name for name, field in FIELDS.items() if field.annotation == Number | None]


def encode_result(result: Result, version: int = VERSION) -> bytes:
    """Write the stored form, in a format no newer than `version` if the result's kind has one."""
    stored = kind_of(result).result_to_fields(result, version)
    data: bytes = msgpack.packb(stored, default=_to_extension)
    return data


def decode_result(data: Buffer) -> Result:
    stored = unpack(data, "result", ext_hook=_from_extension)
    check_version(stored, "result")
    try:
        return from_packed(Result, *kind_of(stored).result_from_fields(stored))
    except MALFORMED as error:
        raise InputError(f"The result is malformed: {error!r}.") from None


def result_to_map(result: Result) -> dict[str, Any]:
    """Write `Result.to_dict` for msgpack: a total that needs more than 64 bits becomes a string."""
    plain = result.to_dict()
    for name in _TOTALS:
        if isinstance(plain.get(name), int) and not -(2**63) <= plain[name] < 2**63:
            plain[name] = str(plain[name])
    return plain


def result_from_map(plain: Any) -> Result:
    """Read what `result_to_map` or `Result.to_dict` wrote."""
    check_version(plain, "result")
    return Result.from_dict(plain)


def _to_extension(value: Number) -> msgpack.ExtType:
    kind = _DECIMAL if isinstance(value, Decimal) else _BIG_INTEGER
    return msgpack.ExtType(kind, spell(value).encode())


def _from_extension(kind: int, data: bytes) -> Number:
    if kind not in (_BIG_INTEGER, _DECIMAL):
        raise ValueError(f"unknown extension type {kind}")
    return Decimal(data.decode()) if kind == _DECIMAL else int(data)
