"""Reading thousands of plainly written numbers at once."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

FLOAT_DIGITS = 15
"""A decimal of up to so many digits survives being held as a float."""

_POWERS = np.array([10**places for places in range(FLOAT_DIGITS + 1)], np.float64)


def plain_numbers(cells: list[str], mark: str | None) -> NDArray[np.float64]:
    """The values of plainly written cells. Any other gives NaN, and is left to the caller."""
    data = _joined(cells)
    codes = np.frombuffer(data, np.uint8)
    last = codes[np.flatnonzero(codes == ord("\t")) - 1]
    if last.size != len(cells):
        return np.full(len(cells), np.nan)
    odd = np.flatnonzero((last < ord("0")) | (last > ord("9")))
    if odd.size:
        cells = list(cells)
        for at in odd.tolist():
            cells[at] = "0"
        data = _joined(cells)
    values = _unsigned(data, (mark or "").encode())
    values = _by_float(cells, mark) if values is None else values
    values[odd] = np.nan
    return values


def _joined(cells: list[str]) -> bytes:
    return ("\t".join(cells) + "\t").encode(errors="replace")


def _unsigned(data: bytes, point: bytes) -> NDArray[np.float64] | None:
    """Cells of only digits and a decimal mark. Integers parse four times faster than floats."""
    if data.translate(None, b"0123456789\t" + point):
        return None
    codes = np.frombuffer(data, np.uint8)
    breaks = np.flatnonzero(codes < ord("0"))
    is_end = codes[breaks] == ord("\t")
    ends = np.flatnonzero(is_end)
    runs = np.diff(breaks, prepend=-1) - 1
    pointed = ~is_end[ends - 1]
    digits = runs[ends] + pointed * runs[ends - 1]
    one_mark_each = pointed.sum() == breaks.size - ends.size
    if not one_mark_each or digits.max() > FLOAT_DIGITS:
        return None
    integers = np.fromstring(data.translate(None, point), np.int64, sep="\t")
    # Both are exact as floats, so their quotient is the float nearest to the decimal.
    values: NDArray[np.float64] = integers / _POWERS[pointed * runs[ends]]
    return values


def _by_float(cells: list[str], mark: str | None) -> NDArray[np.float64]:
    text = "".join(cells)
    if "_" not in text and (mark == "." or "." not in text):
        with suppress(ValueError):
            return np.array(
                [c.replace(",", ".") for c in cells] if mark == "," else cells, np.float64
            )
    return np.full(len(cells), np.nan)
