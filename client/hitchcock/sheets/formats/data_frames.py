"""A pandas, polars or Arrow table as a grid, laid out as it would be in a spreadsheet."""

from typing import Any

from hitchcock.errors import InputError
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.cells.stored_values import text_rows
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.log import Log


def data_frame_grid(native: Any, hints: Hints, log: Log) -> Grid:
    import narwhals as nw

    table = nw.from_native(native, eager_only=True, allow_series=True, pass_through=True)
    if not isinstance(table, nw.DataFrame | nw.Series):
        raise InputError(
            f"Expected a path, an open file or a DataFrame, not {type(native).__name__}. "
            "For lists and arrays, use Problem(costs, supply, demand)."
        )
    series = [table] if isinstance(table, nw.Series) else list(table.iter_columns())
    headings: list[Any] = [column.name for column in series]
    columns = [
        [None if null else v for v, null in zip(c.to_list(), c.is_null().to_list(), strict=True)]
        for c in series
    ]
    if headings in (list(range(len(headings))), [""]):
        headings = [None] * len(headings)
    index = nw.maybe_get_index(table)
    # Unnamed integers are pandas's own row numbers, perhaps filtered or sorted since.
    if index is not None and (any(index.names) or not _numbers_rows(index, headings)):
        headings[:0] = index.names
        columns[:0] = [index.get_level_values(at).tolist() for at in range(index.nlevels)]
    rows, mark = text_rows([headings, *map(list, zip(*columns, strict=True))], hints.mark)
    return Grid("the DataFrame", [], [], log, mark=mark).keeping(enumerate(rows, 1))


def _numbers_rows(index: Any, headings: list[Any]) -> bool:
    """Whether an index only counts the rows. Beside numbered columns, numbers name places."""
    numbered_columns = any(isinstance(heading, int) for heading in headings)
    counts_up = index.tolist() == list(range(len(index)))
    return index.dtype.kind in "iu" and (counts_up or not (numbered_columns or len(headings) == 1))
