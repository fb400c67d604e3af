"""Users' lists of lanes, in any form, as columns of sources, destinations, costs and capacities."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import Integers
from hitchcock.core.names import Names, as_name, positions
from hitchcock.errors import InputError, warn
from hitchcock.tables.account import is_ignored
from hitchcock.tables.columns import (
    Columns,
    columns_of,
    is_pandas_frame,
    is_pandas_series,
    is_text,
    listed,
    objects,
    unmasked,
)
from hitchcock.tables.matching import candidates, holds_unknown_figures, match, minimum_column
from hitchcock.tables.reading import DataHeadings, read
from hitchcock.tables.schemas import CAPACITY_LIST, LANE_LIST, plain_heading
from hitchcock.tables.unused import account_for
from hitchcock.tables.vocabulary import concern

# A table with more columns is not taken for lanes unless it is given as lanes.
_MOST_COLUMNS = 32


class LaneColumns(NamedTuple):
    source: NDArray[Any]
    destination: NDArray[Any]
    costs: NDArray[Any]
    capacities: NDArray[Any] | None = None


def lane_columns(lanes: Any) -> LaneColumns:
    lanes = listed(lanes)
    if is_pandas_frame(lanes) and lanes.index.nlevels == 2 and lanes.shape[1] < 3:
        lanes = lanes.reset_index()
    if (keyed := keyed_lanes(lanes, "lanes")) is not None:
        return keyed
    if (columns := columns_of(lanes, "lanes")) is not None:
        return _by_heading(columns, lanes)
    if isinstance(lanes, np.ndarray) and lanes.ndim == 2 and lanes.shape[1] in (3, 4):
        return LaneColumns(
            *map(unmasked, lanes.T if hasattr(lanes, "mask") else np.asarray(lanes).T)
        )
    if isinstance(lanes, str | bytes | Mapping) or not isinstance(lanes, Iterable):
        raise InputError("The lanes must be rows of (source, destination, cost[, capacity]).")
    return _from_rows([unmasked(row) if isinstance(row, np.ndarray) else row for row in lanes])


def lanes_among_costs(costs: Any, what: str, destinations: Names) -> LaneColumns | None:
    """The lanes, if what was given as a table of costs or capacities is a list of them."""
    if isinstance(costs, LaneColumns):
        return costs
    if (keyed := keyed_lanes(costs, what)) is not None:
        return keyed
    if isinstance(costs, np.ndarray) and not costs.dtype.names:
        return None
    if isinstance(costs, list | tuple) and not (costs and isinstance(costs[0], Mapping)):
        return None
    if (is_pandas_frame(costs) and costs.shape[1] > _MOST_COLUMNS) or (
        isinstance(costs, Mapping) and len(costs) > _MOST_COLUMNS
    ):
        return None
    columns = columns_of(costs, what) or {}
    if not 3 <= len(columns) <= _MOST_COLUMNS or set(columns) & set(destinations or ()):
        return None
    # A heading with a digit, such as Depot 1, is a destination's name.
    texts = ["" if re.search(r"\d", str(heading)) else str(heading) for heading in columns]
    found = candidates(LANE_LIST, texts, {})
    if what == "capacities":
        if not found.keys() >= set(CAPACITY_LIST.required):
            return None
        capacities = read(CAPACITY_LIST, costs).columns
        return LaneColumns(*(_filled(capacities[name]) for name in CAPACITY_LIST.required))
    starts_with_names = all(map(is_text, list(columns.values())[:2]))
    if found.keys() >= set(LANE_LIST.required) or starts_with_names:
        return _by_heading(columns, costs)
    return None


def keyed_lanes(data: Any, what: str) -> LaneColumns | None:
    """Read `{(source, destination): value}` or `{source: {destination: value}}`, or give None."""
    is_series = is_pandas_series(data) and data.index.nlevels == 2
    if not (is_series or isinstance(data, Mapping)) or not len(data):
        return None
    pairs = _items(data)
    if not isinstance(pairs[0][0], tuple) and not all(_is_row(row) for _, row in pairs):
        return None
    rows = []
    for key, value in _flattened(pairs):
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"The {what} go by (source, destination), not by {key!r:.60}.")
        rows.append((*key, *value) if isinstance(value, tuple | list) else (*key, value))
    return _from_rows(rows)


def keyed_figures(data: Any, what: str) -> list[tuple[Any, Any]]:
    """List the keys and values of a mapping or a Series. A mapping inside one gives pairs."""
    if not (isinstance(data, Mapping) or is_pandas_series(data)):
        raise InputError(
            f"The {what} must be a mapping from (source, destination) to one number, "
            f"not {type(data).__name__}."
        )
    return _flattened(_items(data))


def _flattened(pairs: list[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
    flat: list[tuple[Any, Any]] = []
    for key, value in pairs:
        if _is_row(value):
            flat += [((key, end), figure) for end, figure in _items(value)]
        else:
            flat.append((key, value))
    return flat


def indices(ends: NDArray[Any], names: Names, count: int) -> tuple[Integers, int]:
    """Where each end stands among the places, and the first row that names none, or -1."""
    if names is None and ends.dtype.kind in "iuf":
        known = (ends >= 0) & (ends < count) & (ends == np.floor(ends))
        found = np.where(known, ends, 0).astype(np.int32) - ~known
    else:
        at = positions(names, count)
        found = np.fromiter(
            (at.get(end if type(end) in (str, int) else as_name(end), -1) for end in ends.tolist()),
            np.int32,
        )
    return found, int(found.argmin()) if found.size and found.min() < 0 else -1


def _is_row(value: Any) -> bool:
    """Tell whether a value holds the figures of one source by destination."""
    if isinstance(value, Mapping):
        return True
    return is_pandas_series(value) and type(value.index).__name__ != "RangeIndex"


def _items(data: Any) -> list[tuple[Any, Any]]:
    if isinstance(data, Mapping):
        return list(data.items())
    (values,) = (columns_of(data.to_frame(), "costs") or {}).values()
    return list(zip(data.index, values, strict=True))


def _from_rows(rows: list[Any]) -> LaneColumns:
    for index, row in enumerate(rows):
        if not isinstance(row, tuple | list | np.ndarray) or len(row) not in (3, 4):
            raise InputError(f"Lane {index} must be (source, destination, cost[, capacity]).")
    columns = [objects(row[at] for row in rows) for at in range(3)]
    if any(len(row) == 4 for row in rows):
        columns.append(objects(row[3] if len(row) == 4 else None for row in rows))
    return LaneColumns(*columns)


def _by_heading(columns: Columns, given: Any) -> LaneColumns:
    headings = DataHeadings("lanes", columns)
    found, unused = match(LANE_LIST, headings)
    minimums = minimum_column(headings, unused)
    if minimums is not None:
        raise headings.error(
            f"only a network's lanes can have a minimum, as {headings.label(minimums)} seems to "
            "be. Use Problem.from_network, or drop the column."
        )
    if "capacity" not in found and _has_fourth_value(headings, found):
        found["capacity"] = unused.pop()
        if isinstance(list(columns)[3], str):
            warn(
                f"The lanes' fourth column, {headings.label(3)}, was taken as their capacity. "
                "Name it 'capacity' if it is, and drop it if it is not."
            )
    if "capacity" not in found:
        headings.advice = " A column of limits should be named 'capacity'."
    account_for(LANE_LIST, headings, unused)
    cost_key = list(columns)[found["cost"]]
    for index, row in enumerate(given if isinstance(given, list | tuple) else ()):
        if isinstance(row, Mapping) and cost_key not in row:
            raise InputError(f"Lane {index} has no {cost_key!r}. To close it, give None.")
    source, destination, costs = (headings.arrays[found[name]] for name in LANE_LIST.required)
    limits = _filled(headings.arrays[found["capacity"]]) if "capacity" in found else None
    return LaneColumns(source, destination, costs, limits)


def _has_fourth_value(headings: DataHeadings, found: Mapping[str, int]) -> bool:
    """Tell whether the rows are like the tuples of `from_lanes`, whose fourth is a capacity."""
    if len(headings.texts) != 4 or 3 in found.values() or not headings.texts[3]:
        return False
    if is_ignored(headings.texts[3]) or concern(headings.texts[3]) not in (None, "a limit"):
        return False
    if all(plain_heading(headings.texts[at]) == name for name, at in found.items()):
        return False
    return holds_unknown_figures(headings, 3)


def _filled(column: NDArray[Any]) -> NDArray[Any]:
    """pandas turns the None of a lane with no limit into NaN."""
    if column.dtype.kind == "f":
        return np.where(np.isnan(column), np.inf, column).astype(column.dtype)
    if column.dtype.kind != "O":
        return column
    return objects(None if isinstance(v, float) and v != v else v for v in column.tolist())
