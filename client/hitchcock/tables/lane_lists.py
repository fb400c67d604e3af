"""Users' lists of lanes, in any form, as columns of sources, destinations, costs and capacities."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import Integers
from hitchcock.core.names import Names, as_name, listing, positions
from hitchcock.errors import InputError, warn
from hitchcock.tables import vocabulary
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

_ROLES = ("source", "destination", "cost", "capacity")
_EXACT = 4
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
    value = "cost" if what == "costs" else "capacity"
    roles = _roles([h for h in columns if not re.search(r"\d", str(h))], strict=False)
    if value == "capacity" and {*_ROLES[:2], value} <= roles.keys():
        return LaneColumns(*(_filled(columns[roles[role]]) for role in (*_ROLES[:2], value)))
    is_lanes = set(_ROLES[:3]) <= roles.keys() or all(map(is_text, list(columns.values())[:2]))
    return _by_heading(columns, costs) if is_lanes and value == "cost" else None


def keyed_lanes(data: Any, what: str) -> LaneColumns | None:
    """From `{(source, destination): value}` or `{source: {destination: value}}`, or else None."""
    is_series = is_pandas_series(data) and data.index.nlevels == 2
    if not (is_series or isinstance(data, Mapping)) or not len(data):
        return None
    pairs = _items(data)
    if all(isinstance(row, Mapping) or _is_labelled(row) for _, row in pairs):
        return _from_rows([(one, other, v) for one, row in pairs for other, v in _items(row)])
    if not isinstance(pairs[0][0], tuple):
        return None
    for key, _ in pairs:
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"The {what} go by (source, destination), not by {key!r:.60}.")
    return _from_rows(
        [(*key, *v) if isinstance(v, tuple | list) else (*key, v) for key, v in pairs]
    )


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


def _is_labelled(row: Any) -> bool:
    return is_pandas_series(row) and type(row.index).__name__ != "RangeIndex"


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
    """By what the headings mean. Columns under unknown headings are in the usual order."""
    headings = list(columns)
    _refuse_what_lanes_cannot_hold(headings)
    roles = _roles(headings, strict=True)
    has_our_names = all(_key(roles.get(role)) == role for role in _ROLES[:3])
    for role, heading in zip(_ROLES, headings if len(headings) <= 4 else (), strict=False):
        if role in roles or heading in roles.values():
            continue
        if role != "capacity":
            roles[role] = heading
        elif not has_our_names and _holds_unknown_figures(heading, columns[heading]):
            roles[role] = heading
            if isinstance(heading, str):
                warn(
                    f"The lanes' fourth column, {heading!r}, was taken as their capacity. "
                    "Name it 'capacity' if it is, and drop it if it is not."
                )
    if not set(_ROLES[:3]) <= roles.keys():
        raise InputError(
            f"The lanes have the columns {headings}. "
            "Name them source, destination, cost and, if there is one, capacity."
        )
    _refuse_a_doubtful_cost(roles, columns)
    if unused := [repr(heading) for heading in headings if heading not in roles.values()]:
        advice = "" if "capacity" in roles else " A column of limits should be named 'capacity'."
        warn(f"Of the lanes' columns, {listing(unused)} went unused.{advice}")
    for index, row in enumerate(given if isinstance(given, list | tuple) else ()):
        if isinstance(row, Mapping) and roles["cost"] not in row:
            raise InputError(f"Lane {index} has no {roles['cost']!r}. To close it, give None.")
    limits = _filled(columns[roles["capacity"]]) if "capacity" in roles else None
    return LaneColumns(*(columns[roles[role]] for role in _ROLES[:3]))._replace(capacities=limits)


def _roles(headings: list[Any], *, strict: bool) -> dict[str, Any]:
    """The surest heading for each role. With `strict`, two that are as sure are refused."""
    meanings = {
        heading: (_key(heading), _EXACT)
        if _key(heading) in _ROLES
        else vocabulary.heading_role(str(heading))
        for heading in headings
    }
    ends = [heading for heading, (own, _) in meanings.items() if own in (*_ROLES[:2], "end")]
    if (
        strict
        and len(ends) == 2
        and ends == headings[:2]
        and len({meanings[heading][0] for heading in ends}) == 1
    ):
        # As in Supplier and Plant, where only the order says which is which.
        meanings |= {heading: (role, _EXACT) for heading, role in zip(ends, _ROLES, strict=False)}
    roles = {}
    for role in _ROLES:
        fitting = {heading: sure for heading, (own, sure) in meanings.items() if own == role}
        best = [heading for heading, sure in fitting.items() if sure == max(fitting.values())]
        if strict and len(best) > 1:
            raise InputError(
                f"The lanes' {role} could be {' or '.join(map(repr, best))}. "
                f"Name the right column {role!r}, or drop the others."
            )
        if best:
            roles[role] = best[0]
    either = [heading for heading, (own, _) in meanings.items() if own == "end"]
    return roles | dict(zip((end for end in _ROLES[:2] if end not in roles), either, strict=False))


def _key(heading: object) -> str:
    return str(heading).strip().lower()


def _holds_unknown_figures(heading: Any, values: NDArray[Any]) -> bool:
    role, _ = vocabulary.heading_role(str(heading))
    known = role not in ("", "quantity") or vocabulary.is_no_quantity(str(heading))
    return not known and not is_text(values) and values.dtype.kind in "iufO"


def _refuse_what_lanes_cannot_hold(headings: list[Any]) -> None:
    for heading in headings:
        if vocabulary.is_minimum(str(heading)):
            raise InputError(
                f"The lanes have the column {heading!r}, and only a network's lanes can have a "
                "minimum. Use Problem.from_network, or drop the column."
            )


def _refuse_a_doubtful_cost(roles: dict[str, Any], columns: Columns) -> None:
    cost, headings = roles["cost"], list(columns)
    rivals = [
        h for h in headings if h not in roles.values() and _holds_unknown_figures(h, columns[h])
    ]
    if rivals and vocabulary.heading_role(str(cost)) == ("cost", 1):
        # A distance or a time is the cost only if nothing else could be.
        raise InputError(
            f"The lanes' cost could be {cost!r} or {rivals[0]!r}. Name the right column 'cost', "
            "or drop the other."
        )
    if vocabulary.is_per_distance(str(cost)) and any(
        vocabulary.is_distance(str(heading)) for heading in headings
    ):
        raise InputError(
            f"{cost!r} is not the cost of a whole lane. Add a column named 'cost' that multiplies "
            "it by the distance."
        )


def _filled(column: NDArray[Any]) -> NDArray[Any]:
    """pandas turns the None of a lane with no limit into NaN."""
    if column.dtype.kind == "f":
        return np.where(np.isnan(column), np.inf, column).astype(column.dtype)
    if column.dtype.kind != "O":
        return column
    return objects(None if isinstance(v, float) and v != v else v for v in column.tolist())
