"""Packed arrays of little-endian integers, whole or as their differences from a known array."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hitchcock.core.fixed_point import (
    ABSENT,
    ABSENT_IN,
    MAX_ROUTES,
    MAX_VALUE,
    NO_VALUES,
    Integers,
    extremes,
    largest,
    narrow,
    times,
    widen,
)
from hitchcock.errors import InputError

_TYPES = {size: np.dtype(f"<i{size}") for size in ABSENT_IN}
# Up to this many values, a plain list is as short and is quicker to write.
_FEW = 64


def pack_array(values: Integers) -> dict[str, Any]:
    """In the array's own width, without a copy."""
    data = values.astype(_TYPES[values.itemsize], copy=False).reshape(-1).view(np.uint8).data
    return {"width": values.itemsize, "shape": values.shape, "data": data}


def unpack_array(fields: Mapping[str, Any], name: str, dimensions: int) -> Integers:
    """In its stored width, without a copy."""
    packed = fields.get(name)
    if not isinstance(packed, dict) or not isinstance(data := packed.get("data"), bytes):
        raise InputError(f"{name!r} must be a packed array with binary 'data'.")
    width = packed.get("width")
    if type(width) is not int or width not in _TYPES:
        raise InputError(f"The width of {name!r} must be 1, 2, 4 or 8 bytes.")
    shape = read_shape(packed, name, dimensions)
    if (size := math.prod(shape) * width) != len(data):
        raise InputError(f"The shape of {name!r} needs {size} bytes, but it has {len(data)}.")
    return np.frombuffer(data, _TYPES[width]).reshape(shape)


def read_shape(fields: Mapping[str, Any], what: str, dimensions: int) -> tuple[int, ...]:
    shape = fields.get("shape")
    lengths = tuple(shape) if isinstance(shape, tuple | list) else ()
    if len(lengths) == dimensions and all(type(n) is int and 0 <= n <= MAX_ROUTES for n in lengths):
        return lengths
    raise InputError(f"The shape of {what!r} must be a list of {dimensions} lengths.")


def pack_integers(values: Integers) -> Any:
    """A row of integers, none of them absent: a list if it is short, or else a packed array."""
    if values.size <= _FEW:
        return values.tolist()
    most = largest(values)
    width = next((size for size, mark in ABSENT_IN.items() if most < mark), 8)
    return pack_array(values.astype(_TYPES[width], order="C"))


def unpack_integers(fields: Mapping[str, Any], name: str) -> Integers:
    """The inverse of `pack_integers`, in 64 bits."""
    values = fields.get(name)
    if not isinstance(values, tuple | list):
        return unpack_array(fields, name, 1).astype(np.int64)
    if not values:
        return NO_VALUES
    try:
        if set(map(type, values)) == {int}:
            return np.array(values, np.int64)
    except OverflowError:
        pass
    raise InputError(f"{name!r} must hold only integers of 64 bits.")


def column_change(known: Integers, new: Integers, more_decimals: int) -> dict[str, Any]:
    """Empty if nothing differs. `new` is held with `more_decimals` than `known`."""
    if new is known:
        return {}
    factor = 10 ** max(more_decimals, 0)
    if new.size == known.size and _fits(known, factor):
        rows = np.flatnonzero(times(known, factor) != new)
        if not rows.size and factor == 1:
            return {}
        if rows.size <= new.size // 4:
            values = pack_array(narrow(new[rows]))
            return {"factor": factor, "rows": pack_integers(rows), "values": values}
    return {"values": pack_array(narrow(new))}


def changed_column(known: Integers, change: Any, *, may_be_absent: bool = False) -> Integers:
    """The inverse of `column_change`. Trusts nothing in `change`."""
    if not isinstance(change, Mapping):
        raise InputError("A change to a column must be a map.")
    if not change:
        return known
    values = widen(unpack_array(change, "values", 1))
    if not _fits(values, 1) or (not may_be_absent and (values == ABSENT).any()):
        raise InputError("A changed value is past the limit of 10^18.")
    if "rows" not in change:
        return values
    rows, factor = unpack_integers(change, "rows"), change.get("factor")
    if type(factor) is not int or factor < 1 or not _fits(known, factor):
        raise InputError("The factor of a change to a column is out of range.")
    if rows.size != values.size or ((rows < 0) | (rows >= known.size)).any():
        raise InputError("A change to a column must have one value for each of its rows.")
    column = times(known, factor)
    column[rows] = values
    return column


def _fits(values: Integers, factor: int) -> bool:
    low, high = extremes(values)
    return max(-low, high, 1) * factor <= MAX_VALUE
