"""A network as a map: packed columns, their differences from a shared table, or plain tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from hitchcock.core.envelope import SharedTable, shared_table
from hitchcock.core.fixed_point import (
    ABSENT,
    MAX_DECIMALS,
    MAX_VALUE,
    Integers,
    largest,
    narrow,
    widen,
)
from hitchcock.core.names import Place, as_names
from hitchcock.core.packed_arrays import changed_column, column_change, pack_array, unpack_array
from hitchcock.errors import InputError
from hitchcock.kinds.network.building import build_network
from hitchcock.kinds.network.checks import check_network
from hitchcock.kinds.network.model import (
    COORDINATES,
    PLACE_COSTS,
    PLACE_QUANTITIES,
    Network,
    NetworkLanes,
    Places,
)
from hitchcock.tables.reading import as_table

# Each packed column, and the value that it has throughout if it is left out.
_PLACE_COLUMNS = {"supply": 0, "min_supply": 0, "demand": 0, "max_demand": 0, "unit_cost": 0}
_PLACE_COLUMNS |= {"throughput": ABSENT, "shortage_cost": ABSENT}
_LANE_COLUMNS = {"source": None, "destination": None, "carrier": 0}
_LANE_COLUMNS |= {"costs": None, "minimums": 0, "capacities": ABSENT}
MAY_BE_ABSENT = ("supply", "max_demand", "throughput", "shortage_cost", "costs", "capacities")
SCALES = {"cost_places": "cost_decimals", "quantity_places": "quantity_decimals"}
_ROUNDINGS = ("cost_rounding", "quantity_rounding")
_PLAIN_OPTIONS = ("maximize", "decimals", "cost_decimals")
_OF_OTHER_PROBLEMS = ("costs", "supply", "demand", "capacities", "sources", "destinations")


def network_fields(network: Network) -> dict[str, Any]:
    places, lanes = network.places, network.lanes
    of_places = {"names": places.names, **_packed(places, _PLACE_COLUMNS)}
    if not np.isnan(places.latitude).all():
        of_places |= {name: getattr(places, name).astype("<f8").tobytes() for name in COORDINATES}
    fields: dict[str, Any] = {"version": 2, "maximize": network.maximize}
    fields |= {key: getattr(network, name) for key, name in SCALES.items()}
    fields |= {name: getattr(network, name) for name in _ROUNDINGS}
    of_lanes = {"carriers": lanes.carriers[1:], **_packed(lanes, _LANE_COLUMNS)}
    return fields | {"packed_places": of_places, "packed_lanes": of_lanes}


def is_network(fields: Mapping[str, Any]) -> bool:
    return "places" in fields or "packed_places" in fields


def network_from_map(fields: Mapping[str, Any]) -> Network:
    """Trusts nothing in `fields`. Text is never taken as the name of a file."""
    if "packed_places" in fields:
        return _unpacked(fields)
    if fields.get("lanes") is None:
        raise InputError("The problem has 'places' but no 'lanes'.")
    for key in (*_OF_OTHER_PROBLEMS, "normalize"):
        if fields.get(key) not in (None, False):
            raise InputError(f"A problem with 'places' cannot have {key!r}. Use its two tables.")
    options = {name: fields[name] for name in _PLAIN_OPTIONS if fields.get(name) is not None}
    tables = as_table(fields["places"], "places"), as_table(fields["lanes"], "lanes")
    return build_network(*tables, **options)


def _packed(table: Places | NetworkLanes, columns: Mapping[str, int | None]) -> dict[str, Any]:
    return {
        name: pack_array(narrow(getattr(table, name).astype(np.int64, copy=False)))
        for name, default in columns.items()
        if default is None or (getattr(table, name) != default).any()
    }


def _unpacked(fields: Mapping[str, Any]) -> Network:
    of_places, of_lanes = fields["packed_places"], fields.get("packed_lanes")
    if not isinstance(of_places, Mapping) or not isinstance(of_lanes, Mapping):
        raise InputError("A packed network needs the maps 'packed_places' and 'packed_lanes'.")
    names = _names(of_places, "names", "place")
    if not names:
        raise InputError("The network has no places.")
    columns: dict[str, Any] = _columns(of_places, _PLACE_COLUMNS, len(names))
    columns |= {name: _degrees(of_places, name, len(names)) for name in COORDINATES}
    if not isinstance(maximize := fields.get("maximize", False), bool):
        raise InputError("The problem's 'maximize' must be true or false.")
    scales = [read_decimals(fields, key) or 0 for key in SCALES]
    roundings = [read_decimals(fields, key) for key in _ROUNDINGS]
    tables = Places(names, **columns), _lanes(of_lanes, len(names))
    return check_network(
        Network(*tables, scales[0], scales[1], maximize, roundings[0], roundings[1])
    )


def _lanes(fields: Mapping[str, Any], places: int) -> NetworkLanes:
    carriers = (None, *_names(fields, "carriers", "carrier"))
    columns: dict[str, Any] = _columns(fields, _LANE_COLUMNS, unpack_array(fields, "costs", 1).size)
    for name, count in (("source", places), ("destination", places), ("carrier", len(carriers))):
        for lane in np.flatnonzero((columns[name] < 0) | (columns[name] >= count))[:1]:
            raise InputError(f"The {name} of lane {lane} is not one of the {count} that are named.")
        columns[name] = columns[name].astype(np.int32)
    return NetworkLanes(carriers=carriers, **columns)


def _columns(
    fields: Mapping[str, Any], defaults: Mapping[str, int | None], rows: int
) -> dict[str, Integers]:
    columns: dict[str, Integers] = {}
    for name, default in defaults.items():
        if default is not None and name not in fields:
            columns[name] = np.full(rows, default, np.int64)
            continue
        columns[name] = values = widen(unpack_array(fields, name, 1))
        if values.size != rows:
            raise InputError(f"The column {name!r} has {values.size} values, and not {rows}.")
        if largest(values[values != ABSENT] if name in MAY_BE_ABSENT else values) > MAX_VALUE:
            raise InputError(f"A value of {name!r} is past the limit of 10^18.")
    return columns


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


def read_decimals(fields: Mapping[str, Any], key: str) -> int | None:
    count = fields.get(key)
    if count is not None and (type(count) is not int or not 0 <= count <= MAX_DECIMALS):
        raise InputError(f"The problem's {key!r} must be a whole number from 0 to {MAX_DECIMALS}.")
    return count


# Each column that can change, with the table that has it and the attribute that scales it.
_COLUMNS = {
    **dict.fromkeys(PLACE_QUANTITIES, ("places", "quantity_decimals")),
    **dict.fromkeys(PLACE_COSTS, ("places", "cost_decimals")),
    **dict.fromkeys(("minimums", "capacities"), ("lanes", "quantity_decimals")),
    "costs": ("lanes", "cost_decimals"),
}


def network_parts(network: Network) -> tuple[dict[str, Any], SharedTable | None]:
    """Of a network and those derived from it, the first to be encoded makes the table for all."""
    if "table" not in network.memo:
        network.memo["table"] = shared_table(network_fields(network)), replace(network, memo={})
    table, first = network.memo["table"]
    if table is None:
        return network_fields(network), None
    changes = {}
    for name, (owner, scale) in _COLUMNS.items():
        known, new = (getattr(getattr(each, owner), name) for each in (first, network))
        if change := column_change(known, new, getattr(network, scale) - getattr(first, scale)):
            changes[name] = change
    scales = {key: getattr(network, name) for key, name in SCALES.items()}
    return {"version": 2, "table": table.digest, **scales, "changes": changes}, table


def network_from_parts(head: Mapping[str, Any], first: Network) -> Network:
    changes = head.get("changes")
    if not isinstance(changes, Mapping) or not changes.keys() <= _COLUMNS.keys():
        raise InputError("The network's 'changes' must be a map from the names of its columns.")
    changed: dict[str, Any] = {name: read_decimals(head, key) or 0 for key, name in SCALES.items()}
    if not changes and all(getattr(first, name) == count for name, count in changed.items()):
        return replace(first, memo={})
    for name, change in changes.items():
        owner = _COLUMNS[name][0]
        table = changed.get(owner, getattr(first, owner))
        column = changed_column(getattr(table, name), change, may_be_absent=name in MAY_BE_ABSENT)
        if column.size != len(table):
            raise InputError(f"The column {name!r} has {column.size} values, and not {len(table)}.")
        changed[owner] = replace(table, **{name: column})
    return check_network(replace(first, memo={}, **changed), repeats=False)
