"""Sums and products of integer arrays that cannot overflow."""

from operator import mul

import numpy as np

from hitchcock.core.fixed_point import ABSENT, Integers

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
