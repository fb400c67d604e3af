"""The stored forms of a transportation problem's result: lists in version 1, arrays in 2."""

from collections.abc import Mapping
from itertools import repeat
from typing import Any

import numpy as np

from hitchcock.core.answers import Bottleneck, Shipment
from hitchcock.core.packed_arrays import pack_integers, unpack_integers
from hitchcock.core.result_fields import (
    BASIS_FIELD,
    COMMON_FIELDS,
    FIELDS,
    LEFT_OVER,
    Legend,
    ResultFields,
    arrays_of,
)
from hitchcock.core.stored_results import StoredForm, StoredResult

_FORM = StoredForm(COMMON_FIELDS)

# A longer basis is worth packing in a narrower type.
_LONG_BASIS_BYTES = 1024


def result_to_fields(result: ResultFields, version: int) -> dict[str, Any]:
    """A result that has no arrays is written as version 1."""
    stored, arrays = _FORM.simple_fields(result), arrays_of(result)
    basis = result._basis
    if version == 1 or arrays is None:
        return stored | _listed_fields(result) | {"basis": basis, "version": 1}
    stored |= _FORM.array_fields(arrays)
    if len(basis) > _LONG_BASIS_BYTES and not len(basis) % 4:
        basis = pack_integers(np.frombuffer(basis, "<i4"))
    stored.update(basis=basis, version=2)
    return stored


def result_from_fields(stored: Mapping[str, Any]) -> StoredResult:
    held = _FORM.read_simple_fields(stored)
    if held["bottleneck"] is not None:
        held["bottleneck"] = Bottleneck(*held["bottleneck"])
    held[BASIS_FIELD] = stored["basis"]
    if stored.get("version", 1) == 1:
        return StoredResult(held | _read_listed_fields(stored), None)
    if not isinstance(stored["basis"], bytes):
        held[BASIS_FIELD] = unpack_integers(stored, "basis").astype("<i4").tobytes()
    legend = Legend(
        stored["cost_places"], stored["quantity_places"], held["sources"], held["destinations"]
    )
    return StoredResult(held, _FORM.read_arrays(stored, legend))


def _listed_fields(result: ResultFields) -> dict[str, Any]:
    stored = {name: getattr(result, name) for name in COMMON_FIELDS if FIELDS[name].is_array}
    for name in LEFT_OVER:
        stored[name] = list(stored[name].items())
    return stored


def _read_listed_fields(stored: Mapping[str, Any]) -> dict[str, Any]:
    held = {name: stored[name] for name in COMMON_FIELDS if FIELDS[name].is_array}
    held["shipments"] = tuple(map(tuple.__new__, repeat(Shipment), held["shipments"]))
    for name in LEFT_OVER:
        held[name] = dict(held[name])
    return held
