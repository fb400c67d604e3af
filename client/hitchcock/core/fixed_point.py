"""Exact numbers as scaled integers: their types, their limits, and sums that cannot overflow."""

from collections.abc import Iterable
from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal
from enum import Enum
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

Number = int | Decimal
Integers = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]

MAX_VALUE = 10**18

MAX_ROUTES = 2**31 - 1

ABSENT = 2**63 - 1
"""A closed route or an unlimited capacity. A narrower type uses its own largest value."""
ABSENT_IN = {1: 2**7 - 1, 2: 2**15 - 1, 4: 2**31 - 1, 8: ABSENT}

UNROUNDED = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)

NO_VALUES: Integers = np.zeros(0, np.int64)


def narrow(values: Integers) -> Integers:
    """Copy 64-bit values into the narrowest type that holds them and its absent mark."""
    low, high = extremes(values)
    kind = narrowest_type(low, high)
    return np.minimum(values, ABSENT_IN[kind.itemsize]).astype(kind, order="C")


def widen(values: Integers) -> NDArray[np.int64]:
    """Copy into 64 bits, keeping absent values absent."""
    wide = values.astype(np.int64)
    wide[values == ABSENT_IN[values.itemsize]] = ABSENT
    return wide


def extremes(values: Integers) -> tuple[int, int]:
    """The range that holds zero and every value that is not absent."""
    low, high = int(values.min(initial=0)), int(values.max(initial=0))
    if high == ABSENT_IN[values.itemsize]:
        flat, step = values.reshape(-1), 1 << 20
        pieces = (flat[start : start + step] for start in range(0, flat.size, step))
        high = max(int((piece * (piece != high)).max()) for piece in pieces)
    return low, high


def number(value: int, decimals: int) -> Number:
    """The user's form of a scaled integer."""
    return Decimal(value).scaleb(-decimals, UNROUNDED) if decimals else value


def numbers_of(values: Iterable[int], decimals: int) -> tuple[Number, ...]:
    return tuple(number(value, decimals) for value in values) if decimals else tuple(values)


def unscale(value: object, decimals: int) -> int | None:
    """`value * 10**decimals` if that is a whole number, else None."""
    if isinstance(value, int):
        return int(value * 10**decimals)
    if not isinstance(value, Decimal) or not value.is_finite() or abs(value.adjusted()) > 99:
        return None
    shifted = value.scaleb(decimals, UNROUNDED)
    return int(shifted) if shifted == int(shifted) else None


def spell(value: Number) -> str:
    """All the digits, and never an exponent."""
    return format(value, "f") if isinstance(value, Decimal) else str(value)


def narrowest_type(low: int, high: int) -> np.dtype[np.signedinteger[Any]]:
    size = next(size for size, mark in ABSENT_IN.items() if -mark <= low and high < mark)
    return np.dtype(f"i{size}")


# Up to this many values, Python's integers are quicker than the calls to NumPy.
_FEW = 96


def exact_sum(values: Integers) -> int:
    if values.size <= _FEW:
        return int(sum(values.tolist()))
    # The upper and lower 32 bits are added apart.
    wide = values.astype(np.int64, copy=False)
    return (int((wide >> 32).sum()) << 32) + int((wide & 0xFFFFFFFF).sum())


def exact_dot(first: Integers, second: Integers) -> int:
    if first.size > _FEW:
        # Floats estimate the size well enough to show when 64 bits are plenty.
        left, right = first.astype(np.float64), second.astype(np.float64)
        if np.abs(left * right).sum() < 2.0**62:
            return int(first.astype(np.int64, copy=False) @ second)
        if largest(first) * largest(second) <= ABSENT:
            return exact_sum(first.astype(np.int64, copy=False) * second)
    return int(sum(map(mul, first.tolist(), second.tolist())))


def largest(values: Integers) -> int:
    """The greatest magnitude."""
    if values.size <= _FEW:
        return int(max(map(abs, values.tolist()), default=0))
    return max(-int(values.min()), int(values.max()))


class Scale(Enum):
    """Which of a problem's two counts of decimals a number is held with."""

    COST = "cost"
    QUANTITY = "quantity"


def times(values: Integers, factor: int) -> Integers:
    """A 64-bit copy, in which absent values stay absent."""
    wide = widen(values)
    if factor != 1:
        np.multiply(wide, factor, out=wide, where=wide != ABSENT)
    return wide
