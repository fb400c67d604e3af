"""Any table with headings, as named columns: a DataFrame, a list of records, or a map of lists.

pandas has an index and types of its own, so it is read directly. narwhals reads the others, such
as polars and Arrow. Neither library is imported until one of its objects is given.
"""

import numbers
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, ValuesView
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import Mask
from hitchcock.errors import InputError

Columns = dict[Any, NDArray[Any]]

_BUILT_IN = (list, tuple, dict, np.ndarray, str, bytes, numbers.Number, type(None))


def columns_of(data: Any, what: str) -> Columns | None:
    """The columns by heading, or None if `data` is no table with headings.

    A column holds integers, floats or objects. An empty cell is NaN in a column of floats, and
    otherwise None. An iterator may be used up, so pass it through `listed` first.
    """
    if is_pandas_frame(data):
        return _unique([(heading, column_of(series)) for heading, series in data.items()], what)
    if isinstance(data, np.ndarray):
        names = data.dtype.names if data.ndim == 1 else None
        return {name: unmasked(data[name]) for name in names} if names else None
    if isinstance(data, Mapping):
        return _from_mapping(data, what)
    if is_list(data):
        return _from_records(list(data), what)
    if (frame := _narwhals(data)) is not None and hasattr(frame, "columns"):
        return {series.name: _from_narwhals(series) for series in frame.iter_columns()}
    return None


def column_of(data: Any) -> NDArray[Any] | None:
    """A Series, an array or a list as one column, or None if it is none of these."""
    if is_pandas_series(data):
        return _from_pandas(data)
    if isinstance(data, np.ndarray):
        return unmasked(data) if data.ndim == 1 else None
    if is_list(data):
        return objects(data)
    if type(data).__name__.endswith(("Array", "Index")) and hasattr(data, "tolist"):
        # An Arrow array, or a pandas array or index, none of which narwhals takes.
        return objects(None if _is_na(value) else value for value in data.tolist())
    series = _narwhals(data)
    return None if series is None or hasattr(series, "columns") else _from_narwhals(series)


def objects(values: Iterable[Any]) -> NDArray[Any]:
    return np.fromiter(values, object)


def listed(data: Any) -> Any:
    """An iterator as a list, so that it can be looked at twice. Anything else stays as it is."""
    return list(data) if isinstance(data, Iterator) else data


def unmasked(array: NDArray[Any]) -> NDArray[Any]:
    """A plain array, with None where a masked one hides a value."""
    if not hasattr(array, "mask") or not np.ma.getmaskarray(array).any():
        return np.asarray(array)
    return _with_gaps(np.asarray(array), np.ma.getmaskarray(array))


def is_pandas_frame(data: object) -> bool:
    return hasattr(data, "iloc") and hasattr(data, "columns")


def is_pandas_series(data: Any) -> bool:
    return hasattr(data, "iloc") and data.ndim == 1


def is_list(data: object) -> bool:
    return isinstance(data, Sequence | Iterator | ValuesView) and not isinstance(data, str | bytes)


def is_text(column: NDArray[Any]) -> bool:
    """Whether a column holds names and not figures."""
    if column.dtype.kind != "O":
        return column.dtype.kind in "UT"
    return any(issubclass(kind, str) for kind in set(map(type, column)))


def _unique(columns: list[tuple[Any, Any]], what: str) -> Columns:
    if len(by_heading := dict(columns)) < len(columns):
        repeated = Counter(heading for heading, _ in columns).most_common(1)[0][0]
        raise InputError(f"Two columns of the {what} are headed {repeated!r}. Keep one of them.")
    return by_heading


def _from_mapping(data: Mapping[Any, Any], what: str) -> Columns | None:
    columns: Columns = {}
    for heading, values in data.items():
        if not isinstance(heading, str) or (column := column_of(values)) is None:
            return None
        columns[heading] = column
    if len({column.size for column in columns.values()}) > 1:
        raise InputError(f"The lists of the {what} differ in length.")
    return columns or None


def _from_records(rows: list[Any], what: str) -> Columns | None:
    if not rows or not (isinstance(rows[0], Mapping) or hasattr(rows[0], "_asdict")):
        return None
    if not isinstance(rows[0], Mapping) and len(set(map(type, rows))) > 1:
        return None
    headings: dict[Any, Any] = {}
    for index, row in enumerate(rows):
        if hasattr(row, "_asdict"):
            rows[index] = row = row._asdict()
        if not isinstance(row, Mapping):
            raise InputError(f"Row {index} of the {what} must be a mapping, as row 0 is.")
        headings.update(row)
    return {heading: objects([row.get(heading) for row in rows]) for heading in headings} or None


def _from_pandas(series: Any) -> NDArray[Any]:
    if isinstance(series.dtype, np.dtype):
        values = np.asarray(series.to_numpy())
        if values.dtype.kind == "O" and "NAType" in {k.__name__ for k in set(map(type, values))}:
            return objects(None if _is_na(value) else value for value in values)
        return values
    # A nullable type. Its own conversion would make floats of integers where there is a gap.
    gaps, kind = series.isna().to_numpy(), getattr(series.dtype, "numpy_dtype", np.dtype(object))
    if kind.kind in "iuf":
        return _with_gaps(series.to_numpy(kind, na_value=0), gaps)
    return _with_gaps(series.to_numpy(object), gaps)


def _narwhals(data: Any) -> Any:
    if isinstance(data, _BUILT_IN):
        return None
    import narwhals

    if type(data).__name__ == "RecordBatch":
        data = sys.modules["pyarrow"].table(data)
    wrapped = narwhals.from_native(data, pass_through=True, allow_series=True)
    if isinstance(wrapped, narwhals.LazyFrame):
        return wrapped.collect()
    return wrapped if isinstance(wrapped, narwhals.DataFrame | narwhals.Series) else None


def _from_narwhals(series: Any) -> NDArray[Any]:
    if not (series.dtype.is_integer() or series.dtype.is_float()) or "128" in str(series.dtype):
        return objects(series.to_list())
    if not series.null_count():
        return np.asarray(series.to_numpy())
    return _with_gaps(series.fill_null(0).to_numpy(), series.is_null().to_numpy())


def _with_gaps(values: NDArray[Any], gaps: NDArray[np.bool_]) -> NDArray[Any]:
    if not gaps.any():
        return values
    if values.dtype.kind == "f" and values.itemsize < 8:
        # As a Python float, the float32 0.1 would become 0.10000000149.
        filled = objects(values.flat).reshape(values.shape)
    else:
        filled = values.astype(object)
    filled[gaps] = None
    return filled


def _is_na(value: object) -> bool:
    return type(value).__name__ == "NAType"


def empty_cells(column: NDArray[Any]) -> Mask:
    if column.dtype.kind == "f":
        return np.asarray(np.isnan(column))
    if column.dtype.kind in "iub":
        return np.zeros(column.size, bool)
    return np.fromiter(map(is_empty, column.tolist()), bool, column.size)


def is_empty(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, float | np.floating):
        return bool(cell != cell)
    return cell is None
