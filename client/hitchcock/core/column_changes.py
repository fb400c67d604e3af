"""A column of integers, written as its differences from a column that the reader has."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hitchcock.core.fixed_point import ABSENT, MAX_VALUE, Integers, extremes, narrow, widen
from hitchcock.core.packed_arrays import pack_array, pack_integers, unpack_array, unpack_integers
from hitchcock.errors import InputError
from hitchcock.kinds.transportation.changed_routes import times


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
