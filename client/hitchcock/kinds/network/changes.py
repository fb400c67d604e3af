"""A network with some of its figures changed. The columns that do not change are shared."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import ABSENT, Integers, widen
from hitchcock.core.names import as_name, listing
from hitchcock.core.scaling import Role, Scaled, rescale, scale
from hitchcock.errors import InputError
from hitchcock.kinds.network.checks import check_network
from hitchcock.kinds.network.model import PLACE_COSTS, PLACE_QUANTITIES, Network, find_rows
from hitchcock.tables import labelled as tables

_COSTS = (*PLACE_COSTS, "costs")
_QUANTITIES = (*PLACE_QUANTITIES, "minimums", "capacities")
_LANE_COLUMNS = {"costs": "cost", "minimums": "minimum", "capacities": "capacity"}
_NONE_MEANS = {
    "supply": "For no limit, give inf.",
    "throughput": "For no limit, give None or inf.",
    "capacities": "For no limit, give None or inf.",
    "costs": "To close a lane, give None or inf.",
}


class _Change(NamedTuple):
    """New values for some rows of one column."""

    column: str
    rows: Integers
    values: NDArray[Any]


def with_quantities(network: Network, supply: Any, demand: Any) -> Network:
    """Every source's supply, every destination's demand, or both. None keeps a side as it is.

    A list is in the order of the sources or destinations. Labelled data may name other places too.
    """
    sides = (
        ("supply", "source", supply, network.source_indices),
        ("demand", "destination", demand, network.destination_indices),
    )
    return _apply(network, [_whole_side(network, *side) for side in sides if side[2] is not None])


def with_changes(
    network: Network,
    supply: Mapping[Any, Any] | None = None,
    demand: Mapping[Any, Any] | None = None,
    costs: Mapping[Any, Any] | None = None,
    capacities: Mapping[Any, Any] | None = None,
) -> Network:
    """Only what is named changes.

    A lane is `(source, destination)`, for all its carriers, or `(source, destination, carrier)`.
    The capacity of a place is its throughput. Closing a lane lifts its minimum.
    """
    for what, given in (
        ("supply", supply),
        ("demand", demand),
        ("costs", costs),
        ("capacities", capacities),
    ):
        if given is not None and not isinstance(given, Mapping):
            raise InputError(
                f"The {what} must be a mapping of what changes, not {type(given).__name__}."
            )
    limits = dict((capacities or {}).items())
    throughputs = {key: limits.pop(key) for key in list(limits) if not isinstance(key, tuple)}
    by_place = {"supply": supply, "demand": demand, "throughput": throughputs}
    changes = [
        _Change(column, _rows_of_places(network, list(given), column), _values(given))
        for column, given in by_place.items()
        if given
    ]
    for column, given in (("costs", costs), ("capacities", limits)):
        if given:
            changes.append(_lane_change(network, column, given))
    return _apply(network, changes)


def _values(given: Mapping[Any, Any]) -> NDArray[Any]:
    return tables.objects(given.values())


def _whole_side(network: Network, column: str, kind: str, data: Any, present: Integers) -> _Change:
    values, labels = tables.vector(data, column, kind)
    names = network.names_of(present)
    if tables.named(labels) is None and set(labels or [None]) != set(names):
        if values.size != present.size:
            raise InputError(
                f"The {column} has {values.size} values, but the network has {present.size} "
                f"{kind}s. Give one for each, or a mapping from their names."
            )
        return _Change(column, present, values)
    rows = _rows_of_places(network, list(labels or ()), column)
    if (missing := np.setdiff1d(present, rows)).size:
        lacking = listing([repr(name) for name in network.names_of(missing)])
        raise InputError(f"The {column} lacks {lacking}. To change only some, use with_changes.")
    return _Change(column, rows, values)


def _rows_of_places(network: Network, keys: list[Any], what: str) -> Integers:
    rows = [network.places.index.get(as_name(key), -1) for key in keys]
    if unknown := [repr(key) for key, row in zip(keys, rows, strict=True) if row < 0]:
        raise InputError(f"The network has no place {listing(unknown)}, named in the {what}.")
    return np.array(rows, np.int64)


def _lane_change(network: Network, column: str, given: Mapping[Any, Any]) -> _Change:
    """A key that names a carrier goes before one that stands for every carrier."""
    keys, lanes = list(given), network.lanes
    for key in keys:
        if not isinstance(key, tuple) or len(key) not in (2, 3):
            raise InputError(
                f"The {column} go by (source, destination) or (source, destination, carrier), "
                f"not {key!r:.60}."
            )
    source, destination = (_rows_of_places(network, [k[at] for k in keys], column) for at in (0, 1))
    codes = {name: code for code, name in enumerate(lanes.carriers)}
    named = np.array([at for at, key in enumerate(keys) if len(key) == 3], np.int64)
    pairs = np.setdiff1d(np.arange(len(keys)), named)
    carriers = [None if keys[at][2] is None else as_name(keys[at][2]) for at in named]

    by_pair = find_rows((source[pairs], destination[pairs]), (lanes.source, lanes.destination))
    key_of_lane = np.append(pairs, -1)[by_pair]
    carrier = np.array([codes.get(name, -1) for name in carriers], np.int64)
    exact = network.find_lanes(source[named], destination[named], carrier)
    matched = np.zeros(len(keys), bool)
    matched[key_of_lane[key_of_lane >= 0]] = matched[named[exact >= 0]] = True
    if not matched.all():
        unknown = listing([repr(keys[at]) for at in np.flatnonzero(~matched)])
        raise InputError(
            f"The network has no lane {unknown}, named in the {column}. To open a lane in a "
            "scenario, list it in the network with a cost of inf."
        )
    key_of_lane[exact] = named
    rows = np.flatnonzero(key_of_lane >= 0)
    return _Change(column, rows, _values(given)[key_of_lane[rows]])


def _apply(network: Network, changes: list[_Change]) -> Network:
    costs, cost_decimals = _changed(
        network, changes, _COSTS, network.cost_decimals, network.cost_rounding
    )
    quantities, quantity_decimals = _changed(
        network, changes, _QUANTITIES, network.quantity_decimals, network.quantity_rounding
    )
    columns: dict[str, Any] = costs | quantities
    if "costs" in columns and network.lanes.minimums.any():
        minimums = columns.get("minimums", network.lanes.minimums)
        columns["minimums"] = np.where(columns["costs"] == ABSENT, 0, minimums)
    of_lanes = {name: columns.pop(name) for name in _LANE_COLUMNS if name in columns}
    changed = replace(
        network,
        places=replace(network.places, **columns) if columns else network.places,
        lanes=replace(network.lanes, **of_lanes) if of_lanes else network.lanes,
        cost_decimals=cost_decimals,
        quantity_decimals=quantity_decimals,
    )
    return check_network(changed, _after_the_change, _after_the_change, repeats=False)


def _after_the_change(row: int, heading: str) -> str:
    return "After this change"


def _changed(
    network: Network,
    changes: list[_Change],
    columns: tuple[str, ...],
    decimals: int,
    rounding: int | None,
) -> tuple[dict[str, Integers], int]:
    """The columns of one scale that differ afterwards, and their number of decimal places."""
    fresh = {}
    for change in changes:
        if change.column in columns:
            role = _role(network, change.column, change.rows)
            if change.column == "supply" and any(value is None for value in change.values.tolist()):
                raise InputError("A supply cannot be None. Give 0 for none, or inf for no limit.")
            fresh[change.column] = change.rows, scale(change.values, role, rounding), role
    common = max([decimals, *(scaled.decimals for _, scaled, _ in fresh.values())])
    result = {}
    for column in columns if common > decimals else fresh:
        old = getattr(network.lanes if column in _LANE_COLUMNS else network.places, column)
        every = _role(network, column, np.arange(old.size))
        result[column] = widen(rescale(Scaled(old, decimals), common, every))
    for column, (rows, scaled, role) in fresh.items():
        result[column][rows] = widen(rescale(scaled, common, role))
    return result, common


def _role(network: Network, column: str, rows: Integers) -> Role:
    def locate(at: int) -> str:
        if column in _LANE_COLUMNS:
            return f"The {_LANE_COLUMNS[column]} {network.lane_label(rows[at])}"
        return f"The {column} of {network.places.label(rows[at])}"

    role = Role(locate, _NONE_MEANS.get(column, ""), network.maximize and column == "costs")
    return role._replace(kind="cost" if column in _COSTS else "quantity")
