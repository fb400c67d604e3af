"""Recognising a matrix of shipments, which a worked sheet keeps beside its costs."""

from itertools import product

import numpy as np

from hitchcock.sheets.cells.grid import Grid
from hitchcock.tables.numerals import is_number, rough

_MOST_CELLS = 50_000
_MOST_MARGINS = 3


def is_plan(grid: Grid) -> bool:
    """Whether a matrix is all zeros, or has zeros and keeps to the totals along its edges."""
    if len(grid.rows) * max(map(len, grid.rows)) > _MOST_CELLS:
        return False
    rows = [row for row, cells in enumerate(grid.rows) if any(map(is_number, cells))]
    columns = sorted({at for r in rows for at, cell in enumerate(grid.rows[r]) if is_number(cell)})
    values = np.array([[rough(grid.cell(row, column)) for column in columns] for row in rows])
    margins = range(1, _MOST_MARGINS + 1)
    return not values.any() or any(
        _keeps_to_margins(values, len(rows) - below, len(columns) - beside)
        for below, beside in product(margins, margins)
    )


def _keeps_to_margins(values: np.ndarray, height: int, width: int) -> bool:
    inner = values[:height, :width]
    if min(height, width) < 2 or inner.all():
        return False
    edges = (values[:height, width], inner.sum(axis=1)), (values[height, :width], inner.sum(axis=0))
    if not inner.any():
        return True
    met = any(np.allclose(limits, sums) for limits, sums in edges)
    return met and all(np.all(sums <= limits + 1e-6) for limits, sums in edges)
