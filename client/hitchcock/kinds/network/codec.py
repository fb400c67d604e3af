"""A network as a map: packed columns, their differences from a shared table, or plain tables."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from hitchcock.core.envelope import SharedTable, read_decimals, read_flag, shared_table
from hitchcock.core.fixed_point import (
    ABSENT,
    MAX_VALUE,
    Number,
    largest,
    narrow,
    number,
    spell,
    widen,
)
from hitchcock.core.names import Place, as_names
from hitchcock.core.packed_arrays import changed_column, column_change, pack_array, unpack_array
from hitchcock.errors import InputError
from hitchcock.kinds.network.checks import check_network
from hitchcock.kinds.network.model import (
    FIGURE_COLUMNS,
    Dormant,
    FigureColumn,
    Network,
    NetworkLanes,
    Places,
)
from hitchcock.tables.plain import plain_rows
from hitchcock.tables.schemas import LANES, PLACES, Column

_SCALES = {"cost_places": "cost_decimals", "quantity_places": "quantity_decimals"}
_ROUNDINGS = ("cost_rounding", "quantity_rounding")
_COORDINATES = [column.attribute for column in PLACES.columns if column.is_coordinate]

# A head's changes go by attribute alone, so no two columns may share one.
_BY_ATTRIBUTE = {figure.column.attribute: figure for figure in FIGURE_COLUMNS.values()}
assert len(_BY_ATTRIBUTE) == len(FIGURE_COLUMNS)


def pack_network(network: Network) -> dict[str, Any]:
    places, lanes = network.places, network.lanes
    of_places = {"names": places.names, **_packed(places, PLACES.scaled_columns)}
    if not np.isnan(places.latitude).all():
        of_places |= {name: getattr(places, name).astype("<f8").tobytes() for name in _COORDINATES}
    fields: dict[str, Any] = {"version": 2, "maximize": network.maximize}
    fields |= {key: getattr(network, name) for key, name in _SCALES.items()}
    fields |= {name: getattr(network, name) for name in _ROUNDINGS}
    of_lanes = {"carriers": lanes.carriers[1:], **_packed(lanes, LANES.columns)}
    fields |= _packed_dormant(network.dormant)
    return fields | {"packed_places": of_places, "packed_lanes": of_lanes}


def unpack_network(fields: Mapping[str, Any]) -> Network:
    of_places, of_lanes = fields.get("packed_places"), fields.get("packed_lanes")
    if not isinstance(of_places, Mapping) or not isinstance(of_lanes, Mapping):
        raise InputError("A packed network needs the maps 'packed_places' and 'packed_lanes'.")
    names = _names(of_places, "names", "place")
    if not names:
        raise InputError("The network has no places.")
    columns = _unpacked(of_places, PLACES.scaled_columns, len(names))
    columns |= {name: _degrees(of_places, name, len(names)) for name in _COORDINATES}
    others: dict[str, Any] = {name: read_decimals(fields, name) for name in _ROUNDINGS}
    others |= _read_scales(fields)
    network = Network(
        Places(names, **columns),
        _lanes(of_lanes, len(names)),
        maximize=read_flag(fields, "maximize"),
        **others,
    )
    return check_network(replace(network, dormant=_read_dormant(fields, network)))


def pack_parts(network: Network) -> tuple[dict[str, Any], SharedTable | None]:
    """Of a network and those derived from it, the first to be encoded makes the table for all."""
    if "table" not in network.memo:
        network.memo["table"] = shared_table(pack_network(network)), replace(network, memo={})
    table, first = network.memo["table"]
    if table is None:
        return pack_network(network), None
    changes = {}
    for name, figure in _BY_ATTRIBUTE.items():
        of_scale = figure.column.scale
        more_decimals = network.legend.decimals(of_scale) - first.legend.decimals(of_scale)
        if change := column_change(first.values(figure), network.values(figure), more_decimals):
            changes[name] = change
    scales = {key: getattr(network, name) for key, name in _SCALES.items()}
    head = {"version": 2, "table": table.digest, **scales, "changes": changes}
    return head | _packed_dormant(network.dormant), table


def unpack_parts(head: Mapping[str, Any], first: Network) -> Network:
    changes = head.get("changes")
    if not isinstance(changes, Mapping) or not changes.keys() <= _BY_ATTRIBUTE.keys():
        raise InputError("The network's 'changes' must be a map from the names of its columns.")
    scales = _read_scales(head)
    dormant = _read_dormant(head, first)
    if not changes and all(getattr(first, name) == count for name, count in scales.items()):
        return replace(first, memo={}, dormant=dormant)
    columns = {}
    for name, change in changes.items():
        figure = _BY_ATTRIBUTE[name]
        known = first.values(figure)
        values = changed_column(known, change, may_be_absent=bool(figure.column.infinity_advice))
        if values.size != known.size:
            raise InputError(f"The column {name!r} has {values.size} values, and not {known.size}.")
        columns[figure] = values
    network = first.with_values(columns, memo={}, dormant=dormant, **scales)
    return check_network(network, repeats=False)


def plain_network(network: Network) -> dict[str, Any]:
    places, lanes = network.places, network.lanes
    tables: dict[str, dict[str, Sequence[Any]]] = {
        "places": {"name": places.names},
        "lanes": {
            "source": network.names_of(lanes.source),
            "destination": network.names_of(lanes.destination),
            "carrier": [lanes.carriers[each] for each in lanes.carrier.tolist()],
        },
    }
    for figure in FIGURE_COLUMNS.values():
        tables[figure.table][figure.column.name] = _plain_cells(network, figure)
    max_demand = list(tables["places"]["max_demand"])
    for place in network.dormant.zero_max_demand:
        max_demand[place] = 0
    tables["places"]["max_demand"] = max_demand
    for name in _COORDINATES:
        degrees = getattr(places, name).tolist()
        tables["places"][name] = [None if math.isnan(each) else each for each in degrees]
    rows = {name: plain_rows(columns) for name, columns in tables.items()}
    return {"maximize": network.maximize, **rows}


def _plain_cells(network: Network, figure: FigureColumn) -> list[Number | str | None]:
    column = figure.column
    decimals = network.legend.decimals(column.scale)
    cells: list[Number | str | None] = []
    for value in network.values(figure).tolist():
        if value == column.default and not column.is_required:
            cells.append(None)
        elif value == ABSENT:
            cells.append("inf")  # JSON has no number for it.
        else:
            cells.append(number(value, decimals))
    return cells


def _packed_dormant(dormant: Dormant) -> dict[str, Any]:
    """They change no plan, so a release that does not know this key may pass over it."""
    if not any(dormant):
        return {}
    minimums = [[lane, spell(minimum)] for lane, minimum in dormant.minimums]
    return {"dormant": {"minimums": minimums, "zero_max_demand": list(dormant.zero_max_demand)}}


def _read_dormant(fields: Mapping[str, Any], network: Network) -> Dormant:
    if "dormant" not in fields:
        return Dormant()
    fault = InputError("The network's 'dormant' limits must be of its own lanes and places.")
    try:
        minimums = tuple((lane, Decimal(text)) for lane, text in fields["dormant"]["minimums"])
        zeros = tuple(fields["dormant"]["zero_max_demand"])
    except (ArithmeticError, KeyError, TypeError, ValueError):
        raise fault from None
    lanes = [lane for lane, _ in minimums]
    for rows, count in ((lanes, len(network.lanes)), (zeros, len(network.places))):
        if not all(type(row) is int and 0 <= row < count for row in rows):
            raise fault
    return Dormant(minimums, zeros)


def _read_scales(fields: Mapping[str, Any]) -> dict[str, int]:
    return {name: read_decimals(fields, key) or 0 for key, name in _SCALES.items()}


def _packed(table: Places | NetworkLanes, columns: Iterable[Column]) -> dict[str, Any]:
    """A column that has its default throughout is left out."""
    packed = {}
    for column in columns:
        values = getattr(table, column.attribute)
        if column.is_required or (values != column.default).any():
            packed[column.attribute] = pack_array(narrow(values.astype(np.int64, copy=False)))
    return packed


def _unpacked(fields: Mapping[str, Any], columns: Iterable[Column], rows: int) -> dict[str, Any]:
    arrays = {}
    for column in columns:
        name = column.attribute
        if not column.is_required and name not in fields:
            arrays[name] = np.full(rows, column.default, np.int64)
            continue
        values = widen(unpack_array(fields, name, 1))
        if values.size != rows:
            raise InputError(f"The column {name!r} has {values.size} values, and not {rows}.")
        if largest(values[values != ABSENT] if column.infinity_advice else values) > MAX_VALUE:
            raise InputError(f"A value of {name!r} is past the limit of 10^18.")
        arrays[name] = values
    return arrays


def _lanes(fields: Mapping[str, Any], places: int) -> NetworkLanes:
    carriers = (None, *_names(fields, "carriers", "carrier"))
    columns = _unpacked(fields, LANES.columns, unpack_array(fields, "costs", 1).size)
    for name, count in (("source", places), ("destination", places), ("carrier", len(carriers))):
        astray = (columns[name] < 0) | (columns[name] >= count)
        if astray.any():
            lane = astray.argmax()
            raise InputError(f"The {name} of lane {lane} is not one of the {count} that are named.")
        columns[name] = columns[name].astype(np.int32)
    return NetworkLanes(carriers=carriers, **columns)


def _names(fields: Mapping[str, Any], key: str, kind: str) -> tuple[Place, ...]:
    names = fields.get(key, ())
    if not isinstance(names, tuple | list):
        raise InputError(f"The {kind} names must be a list.")
    return as_names(names, kind) or ()


def _degrees(fields: Mapping[str, Any], name: str, rows: int) -> Any:
    if name not in fields:
        return np.full(rows, np.nan)
    if not isinstance(data := fields[name], bytes) or len(data) != 8 * rows:
        raise InputError(f"The column {name!r} must be binary, with 8 bytes for each place.")
    return np.frombuffer(data, "<f8")
