"""Results on the wire: the stored form, and the plain map of `Result.to_dict`."""

from decimal import Decimal
from itertools import repeat
from typing import Any

import msgpack
import numpy as np

from hitchcock.core.answers import ResultArrays
from hitchcock.core.envelope import VERSION, Buffer, check_version, unpack
from hitchcock.core.fixed_point import MAX_DECIMALS, Number, spell
from hitchcock.core.lazy import from_packed, packed_of
from hitchcock.core.network_answers import COST_PARTS
from hitchcock.core.packed_arrays import pack_integers, unpack_integers
from hitchcock.core.plain_results import LEFT_OVER, MALFORMED, TOTALS
from hitchcock.errors import InputError
from hitchcock.result import ARRAY_FIELDS, FIELDS, Bottleneck, Result, Shipment, Status
from hitchcock.wire.network_results import network_result, network_result_fields

# msgpack extension types for the numbers that it cannot hold. Both carry ASCII digits.
_BIG_INTEGER, _DECIMAL = 1, 2

_SIMPLE_FIELDS = tuple(name for name in FIELDS if name not in ARRAY_FIELDS)


def encode_result(result: Result, version: int = VERSION) -> bytes:
    """The stored form, in a format no newer than `version`.

    Version 2 holds a result's arrays. A result that has none is written as version 1. A network's
    result is always version 2.
    """
    if result.places is not None:
        return bytes(msgpack.packb(network_result_fields(result), default=_to_extension))
    arrays = packed_of(result)
    fields = {name: getattr(result, name) for name in _SIMPLE_FIELDS}
    if version > 1 and isinstance(arrays, ResultArrays):
        fields.update(_packed_fields(arrays, result._basis), version=2)
    else:
        fields.update(_listed_fields(result), version=1)
    data: bytes = msgpack.packb(fields, default=_to_extension)
    return data


def decode_result(data: Buffer) -> Result:
    fields = unpack(data, "result", ext_hook=_from_extension)
    version = check_version(fields, "result")
    try:
        if version > 1 and "network" in fields:
            return network_result(fields)
        known = {name: fields[name] for name in _SIMPLE_FIELDS}
        known["status"] = Status(known["status"])
        if known["bottleneck"] is not None:
            known["bottleneck"] = Bottleneck(*known["bottleneck"])
        if version == 1:
            return from_packed(Result, known | _from_listed(fields), None)
        basis = fields["basis"]
        if not isinstance(basis, bytes):
            basis = unpack_integers(fields, "basis").astype("<i4").tobytes()
        known["_basis"] = basis
        return from_packed(Result, known, _from_packed(fields))
    except MALFORMED as error:
        raise InputError(f"The result is malformed: {error!r}.") from None


def _listed_fields(result: Result) -> dict[str, Any]:
    fields = {name: getattr(result, name) for name in ARRAY_FIELDS}
    for name in LEFT_OVER:
        fields[name] = list(fields[name].items())
    return fields | {"basis": result._basis}


def _from_listed(fields: dict[str, Any]) -> dict[str, Any]:
    known = {name: fields[name] for name in ARRAY_FIELDS}
    known["shipments"] = tuple(map(tuple.__new__, repeat(Shipment), known["shipments"]))
    for name in LEFT_OVER:
        known[name] = dict(known[name])
    return known | {"_basis": fields["basis"]}


def _packed_fields(arrays: ResultArrays, basis: bytes) -> dict[str, Any]:
    return {
        "cost_places": arrays.cost_decimals,
        "quantity_places": arrays.quantity_decimals,
        "shipments": list(map(pack_integers, arrays.shipments)),
        "source_prices": pack_integers(arrays.source_prices),
        "destination_prices": pack_integers(arrays.destination_prices),
        "unused_supply": pack_integers(arrays.unused_supply),
        "unmet_demand": pack_integers(arrays.unmet_demand),
        "basis": pack_integers(np.frombuffer(basis, "<i4")) if _is_long(basis) else basis,
    }


def _is_long(basis: bytes) -> bool:
    return len(basis) > 1024 and not len(basis) % 4


def _from_packed(fields: dict[str, Any]) -> ResultArrays:
    """Checks all that making the lazy fields relies on, so that reading one cannot fail."""
    columns = fields["shipments"]
    if not all(isinstance(column, tuple) for column in columns):
        columns = [unpack_integers({"shipments": column}, "shipments") for column in columns]
    arrays = ResultArrays(
        np.array(columns, np.int64),
        unpack_integers(fields, "source_prices"),
        unpack_integers(fields, "destination_prices"),
        unpack_integers(fields, "unused_supply"),
        unpack_integers(fields, "unmet_demand"),
        fields["cost_places"],
        fields["quantity_places"],
        fields["sources"],
        fields["destinations"],
    )
    if arrays.shipments.ndim != 2 or len(arrays.shipments) != 4:
        raise ValueError("the shipments must be four columns")
    for count in (arrays.cost_decimals, arrays.quantity_decimals):
        if type(count) is not int or not 0 <= count <= MAX_DECIMALS:
            raise ValueError("a number of decimals is out of range")
    for row, (names, left) in enumerate(
        ((arrays.sources, arrays.unused_supply), (arrays.destinations, arrays.unmet_demand))
    ):
        if names is None:
            continue
        # As unsigned numbers, negative indices are too large as well.
        astray = np.count_nonzero(arrays.shipments[row].view(np.uint64) >= len(names))
        if astray or left.size > len(names) or not isinstance(names, tuple):
            raise ValueError("a place has no name")
    return arrays


def result_to_map(result: Result) -> dict[str, Any]:
    """`Result.to_dict` for msgpack: a total that needs more than 64 bits becomes a string."""
    fields = result.to_dict()
    for name in (*TOTALS, *COST_PARTS):
        if isinstance(fields.get(name), int) and not -(2**63) <= fields[name] < 2**63:
            fields[name] = str(fields[name])
    return fields


def result_from_map(fields: Any) -> Result:
    """The reverse of `result_to_map` and of `Result.to_dict`."""
    check_version(fields, "result")
    return Result.from_dict(fields)


def _to_extension(value: Number) -> msgpack.ExtType:
    kind = _DECIMAL if isinstance(value, Decimal) else _BIG_INTEGER
    return msgpack.ExtType(kind, spell(value).encode())


def _from_extension(kind: int, data: bytes) -> Number:
    if kind not in (_BIG_INTEGER, _DECIMAL):
        raise ValueError(f"unknown extension type {kind}")
    return Decimal(data.decode()) if kind == _DECIMAL else int(data)
