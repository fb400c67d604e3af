"""Reading thousands of plainly written numbers at once."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

FLOAT_DIGITS = 15
"""A decimal of up to so many digits survives being held as a float."""

_POWERS = np.array([10**places for places in range(FLOAT_DIGITS + 1)], np.float64)


def plain_numbers(cells: list[str], mark: str | None) -> NDArray[np.float64]:
    """The cells that can be read without doubt. The rest are not finite, and need a closer look."""
    values = _unsigned(cells, mark)
    if values is not None:
        return values
    odd = [at for at, cell in enumerate(cells) if not cell[-1:].isdigit()]
    cells = list(cells)
    for at in odd:
        cells[at] = "0"
    values = _unsigned(cells, mark)
    values = _by_float(cells, mark) if values is None else values
    values[odd] = np.nan
    return values


def _unsigned(cells: list[str], mark: str | None) -> NDArray[np.float64] | None:
    """Cells of only digits and a decimal mark. Integers parse four times faster than floats."""
    data, point = ("\t".join(cells) + "\t").encode(errors="replace"), (mark or "").encode()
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
    if (
        ends.size != len(cells)
        or not one_mark_each
        or digits.min() < 1
        or digits.max() > FLOAT_DIGITS
    ):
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
