"""Rounding that keeps a total, by the method of largest remainders."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.floats import Floats


def shares_of(weights: Floats, total: int, *, keep_all: bool) -> NDArray[np.int64]:
    """Whole numbers in proportion to the weights, which add up to `total`.

    With `keep_all`, no weight above zero gets nothing. The largest shares pay for that.
    """
    exact = weights / weights.max()
    exact = exact / math.fsum(exact) * total
    shares: NDArray[np.int64] = np.floor(exact).astype(np.int64)
    remainders = np.where(weights > 0, exact - shares, -1)
    shares[np.argsort(-remainders, kind="stable")[: total - int(shares.sum())]] += 1
    if keep_all and (lacking := (shares == 0) & (weights > 0)).any():
        spare = np.maximum(shares - 1, 0).astype(np.float64)
        shares += lacking - shares_of(spare, int(lacking.sum()), keep_all=False)
    return shares


def rounded_together(values: Sequence[Fraction]) -> list[int]:
    """Each value rounded up or down, so that their sum is the nearest to the true one."""
    whole = list(map(math.floor, values))
    lacking = round(sum(values)) - sum(whole)
    for at in sorted(range(len(values)), key=lambda at: whole[at] - values[at])[:lacking]:
        whole[at] += 1
    return whole
