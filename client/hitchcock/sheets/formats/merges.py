"""Merged cells. A number counts in each row and column that has a life of its own.

One cost merged over two destinations is the cost of both. But where a whole column is merged
over several cells, only to make it wide, it is one column.
"""

from collections.abc import Sequence
from functools import cache
from itertools import groupby
from typing import Any

Merge = tuple[tuple[int, int], tuple[int, int]]


def spread_merges(values: list[list[Any]], merges: Sequence[Merge], top: int, left: int) -> None:
    """`values` starts at the row `top` and the column `left`, as merges count them."""
    if not merges:
        return
    own = [[value != "" for value in row] for row in values]
    bands = _bands(own)

    @cache
    def has_own_cells(column: int, first: int, band: range) -> bool:
        """Whether a column has a number, or a heading apart from that of the column `first`."""
        rows = (row for row in band if own[row][column])
        return any(own[row][first] or not isinstance(values[row][column], str) for row in rows)

    for (first_row, first_column), (last_row, last_column) in merges:
        row, start = first_row - top, first_column - left
        if not (0 <= row < len(values) and 0 <= start < len(values[row]) and own[row][start]):
            continue
        value = values[row][start]
        # Text across columns is a title or a banner, and stays one cell.
        stop = start + 1 if isinstance(value, str) else min(last_column - left + 1, len(own[row]))
        columns = [at for at in range(start, stop) if has_own_cells(at, start, bands[row])]
        for below in range(row, min(last_row - top + 1, len(values))):
            for column in columns if any(own[below]) else ():
                values[below][column] = value


def _bands(own: list[list[bool]]) -> list[range]:
    """For each row, the run of rows around it up to the nearest empty ones."""
    bands: list[range] = []
    for _, run in groupby(own, key=any):
        height = len(list(run))
        bands += [range(len(bands), len(bands) + height)] * height
    return bands
