"""Users' lists, mappings, arrays and tables, as plain arrays with labels.

pandas and SciPy are recognised by what their objects can do, so neither is imported.
"""

from collections.abc import ItemsView, Mapping, Sized
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import MAX_ROUTES
from hitchcock.core.names import Names, as_name, as_names, listing, positions
from hitchcock.errors import InputError, warn
from hitchcock.tables.columns import (
    Columns,
    column_of,
    columns_of,
    is_list,
    is_pandas_frame,
    is_pandas_series,
    is_text,
    listed,
    objects,
    unmasked,
)
from hitchcock.tables.matching import holds_figures, match, name_columns
from hitchcock.tables.reading import DataHeadings
from hitchcock.tables.schemas import QUANTITY_LISTS, SURE
from hitchcock.tables.unused import account_for
from hitchcock.tables.vocabulary import heading_role


class _LooseLabels(tuple[Any, ...]):
    """Labels that may mean nothing, such as pandas' row numbers.

    They match a set of names that is the same, and otherwise stand for positions.
    """


class Vector(NamedTuple):
    values: NDArray[Any]
    labels: Names


class LabelledMatrix(NamedTuple):
    values: NDArray[Any]
    """It may be a masked array."""
    row_labels: Names = None
    column_labels: Names = None
    gives_names: bool = True
    """False if the labels only put the values in order."""


def is_sparse(data: object) -> bool:
    return hasattr(data, "tocoo")


def vector(data: Any, what: str, kind: str) -> Vector:
    """One value for each place, with its labels if it has any."""
    data = dict(data) if isinstance(data, ItemsView) else listed(data)
    if is_pandas_series(data):
        return Vector(_column(data), _index(data, kind))
    if isinstance(data, np.ndarray) and data.ndim == 2 and 1 in data.shape:
        return Vector(unmasked(data).reshape(-1), None)
    if (columns := columns_of(data, what)) is not None:
        return _from_columns(columns, _index(data, kind), what, kind)
    if isinstance(data, Mapping):
        return Vector(objects(data.values()), as_names(data, kind))
    if isinstance(data, np.ndarray) and data.ndim == 2:
        data = data.tolist()
    if (values := column_of(data)) is None:
        raise InputError(f"The {what} must be a list with one number for each {kind}.")
    if values.size and isinstance(values[0], tuple | list):
        return _from_rows(values.tolist(), what, kind)
    return Vector(values, None)


def by_place(data: Any, what: str, kind: str) -> Vector:
    """Read the new values of some places, which must be named."""
    found = vector(data, what, kind)
    if found.labels is None:
        raise InputError(
            f"The {what} must be a mapping from each {kind} that changes to its new {what}. "
            "To give them all as a list, use with_quantities."
        )
    return found


def is_nothing(data: object) -> bool:
    """Tell whether a part of a change is left out, or is empty."""
    return data is None or (isinstance(data, Sized) and not len(data))


def table(data: Any, what: str) -> LabelledMatrix:
    """A row for each source and a column for each destination."""
    if isinstance(data, np.ndarray) and data.ndim == 2:
        check_size(data.size)
        return LabelledMatrix(data if hasattr(data, "mask") else np.asarray(data))
    if is_pandas_frame(data) and len(kinds := set(data.dtypes)) == 1:
        kind = kinds.pop()
        if isinstance(kind, np.dtype) and kind.kind != "O":
            return LabelledMatrix(
                data.to_numpy(), _index(data, "source"), _labels(data.columns, "destination")
            )
    data = listed(data)
    if isinstance(data, Mapping) and not any(map(_holds_text, data.values())):
        if data.keys() == set(range(len(data))):
            data = dict(sorted(data.items(), key=lambda item: item[0]))
        rows = _rows(list(data.values()), what)
        return rows._replace(row_labels=as_names(data, "source"), gives_names=True)
    is_tuples = is_list(data) and len(data) > 0 and isinstance(data[0], tuple)
    if not is_tuples and (columns := columns_of(data, what)) is not None:
        return _wide(columns, data, what)
    if is_list(data) or (isinstance(data, np.ndarray) and data.ndim > 0):
        return _rows(list(data), what)
    raise InputError(
        f"The {what} must be a table with a row for each source, not {type(data).__name__}. "
        "For a list of routes, use Problem.from_lanes."
    )


def check_size(routes: int) -> None:
    if routes > MAX_ROUTES:
        raise InputError(
            f"The problem has {routes:,} routes, past the limit of {MAX_ROUTES:,}. "
            "List only the useful ones, with Problem.from_lanes or a sparse matrix."
        )


def align(values: NDArray[Any], labels: Names, names: Names, what: str, axis: int = 0) -> Any:
    """Put labelled values in the order of `names`."""
    if labels is None or names is None or labels == names:
        return values
    at = positions(labels, 0)
    known = set(names)
    if isinstance(labels, _LooseLabels) and known != set(labels):
        return values
    faults = []
    if missing := [repr(name) for name in names if name not in at]:
        faults.append(f"lack {listing(missing)}")
    if unknown := [repr(name) for name in labels if name not in known]:
        faults.append(f"include the unknown {listing(unknown)}")
    if faults:
        raise InputError(
            f"The labels of the {what} {' and '.join(faults)}. Use the same names throughout."
        )
    return values.take([at[name] for name in names], axis)


def named(labels: Names) -> Names:
    """The labels, unless they may mean nothing."""
    return None if isinstance(labels, _LooseLabels) else labels


def _column(data: Any) -> NDArray[Any]:
    values = column_of(data)
    return objects(data) if values is None else values


def _holds_text(values: Any) -> bool:
    return isinstance(values, list | tuple) and any(isinstance(cell, str) for cell in values[:1])


def _index(data: Any, kind: str) -> Names:
    return _labels(data.index, kind) if hasattr(data, "iloc") else None


def _labels(index: Any, kind: str) -> Names:
    if type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1):
        return _LooseLabels(index)
    return as_names(index, kind)


def _from_rows(rows: list[Any], what: str, kind: str) -> Vector:
    widths = {len(row) if isinstance(row, tuple | list) else 0 for row in rows}
    if widths == {1}:
        return Vector(objects(row[0] for row in rows), None)
    if widths == {2} and any(isinstance(row[0], str) for row in rows):
        return Vector(objects(row[1] for row in rows), as_names((row[0] for row in rows), kind))
    raise InputError(
        f"The {what} must be a list with one number for each {kind}, or a dict from each {kind}'s "
        "name to its number."
    )


def _from_columns(columns: Columns, index: Names, what: str, kind: str) -> Vector:
    """Read a column of quantities, and perhaps one of names. Any others are mentioned."""
    quantity = what if what in QUANTITY_LISTS else "supply"
    schema, headings = QUANTITY_LISTS[quantity], DataHeadings(what, columns)
    figures = [at for at, values in enumerate(headings.arrays) if not is_text(values)]
    is_headed = any(
        schema.meaning_of(text) == (quantity, SURE) and holds_figures(headings, at)
        for at, text in enumerate(headings.texts)
    )
    if not is_headed and (len(columns) == 1 or len(figures) == 1):
        # No heading has to say which it is.
        headings.chosen = {quantity: figures[0] if figures else 0}
    column = match(schema, headings).columns[quantity]
    if {heading_role(headings.texts[column])[0], what} == {"supply", "demand"}:
        warn(f"The {what} was taken from a column headed {headings.label(column)}.")
    names = [] if named(index) else name_columns(headings, quantity, column, len(columns))[:1]
    # The column was found by elimination, so the user has not chosen it over any other.
    headings.chosen = {}
    account_for(schema, headings, [at for at in range(len(columns)) if at not in (column, *names)])
    labels = as_names(headings.arrays[names[0]], kind) if names else index
    return Vector(headings.arrays[column], labels)


def _wide(columns: Columns, data: Any, what: str) -> LabelledMatrix:
    """A column for each destination, after one of the sources' names where there is no index."""
    rows = _index(data, "source")
    texts = [heading for heading, values in columns.items() if is_text(values)]
    if not named(rows) and len(columns) > 1 and len(texts) == 1:
        cells = columns[texts[0]].tolist()
        is_names = all(isinstance(cell, str) and not _is_numeral(cell) for cell in cells)
        if is_names or heading_role(str(texts[0]))[0] in ("source", "end"):
            rows = as_names(columns.pop(texts[0]), "source")
    headings = as_names(columns, "destination")
    if is_pandas_frame(data) and len(columns) == data.shape[1]:
        headings = _labels(data.columns, "destination")
    elif headings == tuple(f"column_{at}" for at in range(len(columns))):
        headings = None  # What polars calls the columns of a bare array.
    return LabelledMatrix(_stacked(list(columns.values())).T, rows, headings)


def _is_numeral(cell: str) -> bool:
    return not any(map(str.isalpha, cell))


def _rows(rows: list[Any], what: str) -> LabelledMatrix:
    for index, row in enumerate(rows):
        if isinstance(row, str | bytes | Mapping | set) or not hasattr(row, "__len__"):
            raise InputError(f"Row {index} of the {what} must be a list of numbers.")
        if len(row) != len(rows[0]):
            raise InputError(
                f"Row {index} of the {what} has {len(row)} values, but row 0 has {len(rows[0])}. "
                "Give every row one value for each destination."
            )
    shape = len(rows), len(rows[0]) if rows else 0
    check_size(shape[0] * shape[1])
    if all(isinstance(row, list | tuple) for row in rows):
        fields = getattr(rows[0], "_fields", None) if len(set(map(type, rows))) == 1 else None
        cells = objects(chain.from_iterable(rows)).reshape(shape)
        return LabelledMatrix(cells, None, fields and _LooseLabels(fields))
    values, labels = list(map(_column, rows)), [_index(row, "destination") for row in rows]
    if not (first := next(filter(None, map(named, labels)), None)):
        return LabelledMatrix(_stacked(values), _series_names(rows))
    for index, own in enumerate(labels):
        if own is None or (named(own) is None and set(own) != set(first)):
            raise InputError(f"Row {index} of the {what} has no labels. Label every row, or none.")
        values[index] = align(values[index], own, first, f"{what}' row {index}")
    return LabelledMatrix(_stacked(values), _series_names(rows), first, gives_names=False)


def _series_names(rows: list[Any]) -> Names:
    names = [as_name(row.name) for row in rows if is_pandas_series(row) and row.name is not None]
    return _LooseLabels(names) if len(set(names)) == len(rows) else None


def _stacked(rows: list[NDArray[Any]]) -> NDArray[Any]:
    """In one machine type only where that changes no value, as it would a float32 or a long one."""
    if not rows:
        return np.zeros((0, 0), np.int8)
    kinds = {row.dtype for row in rows}
    whole = [row for row in rows if row.dtype.kind in "iu" and row.size]
    if len(kinds) == 1 or (
        all(kind.kind in "iu" or kind == np.float64 for kind in kinds)
        and all(int(row.min()) > -(2**53) and int(row.max()) < 2**53 for row in whole)
    ):
        return np.stack(rows)
    return objects(chain.from_iterable(rows)).reshape(len(rows), -1)
