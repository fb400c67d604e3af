"""Whole arrays of floats, read as the decimals that they print as, or rounded as shares."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def machine_numbers(array: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
    """Python objects as machine numbers, where that changes no value, and which were missing.

    A value that is None or masked becomes 0.
    """
    gaps = None
    if hasattr(array, "mask"):
        gaps, array = np.ma.getmaskarray(array), np.array(np.ma.getdata(array))
        array[gaps] = 0
    if array.dtype.kind != "O":
        return array, gaps
    kinds = set(map(type, array.flat))
    if type(None) in kinds:
        nones = np.fromiter((value is None for value in array.flat), bool).reshape(array.shape)
        gaps, array = nones if gaps is None else gaps | nones, np.where(nones, 0, array)
        kinds.remove(type(None))
    try:
        if kinds <= {int, np.int64, np.int32}:
            return array.astype(np.int64), gaps
        if kinds <= {int, np.int64, np.int32, float, np.float64}:
            floats = array.astype(np.float64)
            if np.abs(floats[np.isfinite(floats)]).max(initial=0) < 2**53:
                return floats, gaps
    except OverflowError:
        pass
    return array, gaps


def without_noise(values: Floats) -> Floats:
    """Turn 0.30000000000000004 back into 0.3. A value that is near no short decimal stays.

    Up to six decimals, the error of a long sum is forgiven. Up to nine, only that of a few steps.
    """
    size = np.abs(values)
    finite = np.where(size < 1e7, values, 0)
    cleaned = values
    for decimals, tolerance in ((9, 1e-15 * size), (6, 1e-13 * np.maximum(size, 1))):
        near = finite.round(decimals)
        cleaned = np.where((np.abs(finite - near) < tolerance) & (near != 0), near, cleaned)
    return cleaned


def read_floats(
    flat: NDArray[Any], digits: NDArray[Any], decimals: NDArray[Any], most: int, *, rounding: bool
) -> NDArray[np.intp]:
    """Fill in each float's digits and its count of decimals, and return the positions left.

    A float is the shortest decimal that prints it, if that has at most `most` decimals. Below
    `safe`, a decimal that converts back to the same float is the only one of its length.
    """
    kind = flat.dtype
    safe = 2.0**24 if kind == np.float32 else 1e15
    plain = np.abs(flat) < safe
    pending = np.flatnonzero(plain)
    pending = _read_exact(flat[pending], pending, digits, decimals, most)
    if pending.size and rounding:
        values = flat[pending].astype(np.float64)
        below = np.floor(np.abs(values) * 10.0**most)
        halfway = ((below + 0.5) / 10.0**most).astype(kind)
        rounded = np.copysign(below + (np.abs(values) >= halfway), values)
        found = below < 1e14
        digits[pending[found]], decimals[pending[found]] = rounded[found], most
        pending = pending[~found]
    elif pending.size and kind == np.float64:
        # A larger float may have a short decimal that was not tried, so it is read singly.
        small = np.abs(flat[pending]) < 1e6
        noisy, pending = pending[small], pending[~small]
        noisy = _read_exact(without_noise(flat[noisy]), noisy, digits, decimals, most)
        pending = np.concatenate([pending, noisy])
    return np.sort(np.concatenate([np.flatnonzero(~plain), pending]))


def _read_exact(
    given: NDArray[Any],
    pending: NDArray[np.intp],
    digits: NDArray[Any],
    decimals: NDArray[Any],
    most: int,
) -> NDArray[np.intp]:
    values = given.astype(np.float64)
    for count in range(most + 1):
        if not pending.size:
            break
        guess = np.rint(values * 10.0**count)
        found = ((guess / 10.0**count).astype(given.dtype) == values) & (np.abs(guess) < 1e15)
        if found.any():
            digits[pending[found]], decimals[pending[found]] = guess[found], count
            pending, values = pending[~found], values[~found]
    return pending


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
