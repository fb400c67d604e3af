"""A transportation problem in scaled integers: whole, or as a head and a shared table.

The table holds the routes and the places' names. The head holds the quantities, the options and any
changes to the routes. Where the routes come from locations, the quantities are a good part of the
size. They then go in the table too, and the head has only those that differ.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hitchcock.core.envelope import SharedTable, read_decimals, read_flag, shared_table
from hitchcock.core.fixed_point import MAX_VALUE, Integers, extremes, largest, narrow
from hitchcock.core.names import Names, as_names
from hitchcock.core.packed_arrays import (
    changed_column,
    column_change,
    pack_array,
    pack_integers,
    read_shape,
    unpack_array,
    unpack_integers,
)
from hitchcock.errors import InputError
from hitchcock.kinds.base import NO_ROUNDING, Rounding
from hitchcock.kinds.transportation.changed_routes import ChangedRoutes, changed
from hitchcock.kinds.transportation.locations.codec import (
    locations_from_fields,
    locations_to_fields,
)
from hitchcock.kinds.transportation.locations.routes import Locations
from hitchcock.kinds.transportation.model import Transportation, sorted_lanes
from hitchcock.kinds.transportation.routes import Block, Lanes, Matrix, Routes
from hitchcock.options import MAX_DECIMALS

_NAMES = ("sources", "destinations")
_FLAGS = ("maximize", "allow_unbalanced")
# The stored keys, and the attributes that they hold.
_DECIMALS = {"cost_places": "cost_decimals", "quantity_places": "quantity_decimals"}
# A matrix with fewer cells cannot make a table, unless its names are very long.
_FEW_CELLS = 1000
_SIDES = ("supply", "demand")


class _Content(NamedTuple):
    routes: Routes
    sources: Names
    destinations: Names
    quantities: dict[str, Integers]


class _Made(NamedTuple):
    """A table, and what it holds besides the routes."""

    table: SharedTable | None = None
    names: tuple[Names, Names] = (None, None)
    quantities: dict[str, Integers] | None = None
    quantity_decimals: int = 0


_NO_TABLE = _Made()


def unpack_model(fields: Mapping[str, Any]) -> Transportation:
    for name in _SIDES:
        if name not in fields:
            raise InputError(f"The problem has no {name!r}.")
    names = _names_from_fields(fields)
    return _model_from_fields(fields, _routes_from_fields(fields, *names), *names)


def pack_parts(model: Transportation) -> tuple[dict[str, Any], SharedTable | None]:
    """Unlike the whole form, a head also says how later changes are to be rounded."""
    made = _table_of(model)
    fields = pack_model(model) if made.table is None else _head(model, made.table, made)
    if model.rounding != NO_ROUNDING:
        fields["rounding"] = model.rounding
    return fields, made.table


def unpack_table(fields: Mapping[str, Any]) -> _Content:
    names = _names_from_fields(fields)
    quantities = {side: unpack_integers(fields, side) for side in _SIDES if side in fields}
    return _Content(_routes_from_fields(fields, *names), *names, quantities)


def unpack_parts(head: dict[str, Any], table: _Content) -> Transportation:
    for side, known in table.quantities.items():
        head[side] = changed_column(known, head.get(side)).tolist()
    names = _names_from_fields(head) if "sources" in head else (table.sources, table.destinations)
    return _model_from_fields(head, table.routes, *names)


def pack_model(model: Transportation) -> dict[str, Any]:
    """In version 1, unless the routes are of a kind that it lacks. The order of keys is fixed."""
    routes = model.routes.stored() if model.routes.is_stored else model.routes
    return {
        "version": 1 if routes.is_stored else 2,
        **_names_to_fields(model),
        **_options_to_fields(model),
        "supply": model.supply.tolist(),
        "demand": model.demand.tolist(),
        **_routes_to_fields(routes),
    }


def _names_to_fields(model: Transportation) -> dict[str, Any]:
    return {name: value for name in _NAMES if (value := getattr(model, name))}


def _options_to_fields(model: Transportation) -> dict[str, Any]:
    keys = (*_FLAGS, *_DECIMALS)
    return {key: value for key in keys if (value := getattr(model, _DECIMALS.get(key, key)))}


def _names_from_fields(fields: Mapping[str, Any]) -> tuple[Names, Names]:
    sources = as_names(fields.get("sources"), "source")
    return sources or None, as_names(fields.get("destinations"), "destination") or None


def _model_from_fields(
    fields: Mapping[str, Any], routes: Routes, sources: Names, destinations: Names
) -> Transportation:
    return Transportation(
        _apply_changes(routes, fields),
        _quantities(fields, "supply"),
        _quantities(fields, "demand"),
        read_decimals(fields, "cost_places") or 0,
        read_decimals(fields, "quantity_places") or 0,
        sources,
        destinations,
        read_flag(fields, "maximize"),
        read_flag(fields, "allow_unbalanced"),
        _rounding(fields["rounding"]) if "rounding" in fields else NO_ROUNDING,
    )


def _quantities(fields: Mapping[str, Any], name: str) -> Integers:
    try:
        values = unpack_integers(fields, name)
    except InputError:
        raise InputError(
            f"Beside packed costs, the {name} must be a list of integers up to 10^18."
        ) from None
    if largest(values) > MAX_VALUE:
        raise InputError(f"A {name} is past the limit of 10^18.")
    return values


def _rounding(given: Any) -> Rounding:
    if isinstance(given, tuple | list) and len(given) == 3 and isinstance(given[2], bool):
        counts = [count for count in given[:2] if count is not None]
        if all(type(count) is int and 0 <= count <= MAX_DECIMALS for count in counts):
            return Rounding(*given)
    raise InputError("The problem's 'rounding' must be two numbers of decimals and a flag.")


def _head(model: Transportation, table: SharedTable, made: _Made) -> dict[str, Any]:
    fields = {"version": 2, "table": table.digest, **_options_to_fields(model)}
    more_decimals = model.quantity_decimals - made.quantity_decimals
    for side in _SIDES:
        if made.quantities:
            fields[side] = column_change(made.quantities[side], getattr(model, side), more_decimals)
        else:
            fields[side] = pack_integers(getattr(model, side))
    if (model.sources, model.destinations) != made.names:
        fields["sources"], fields["destinations"] = model.sources, model.destinations
    if isinstance(model.routes, ChangedRoutes):
        fields.update(_changes_to_fields(model.routes))
    return fields


def _table_of(model: Transportation) -> _Made:
    """Of the problems that share some routes, the first to be encoded makes the table for all."""
    routes = model.routes.base if isinstance(model.routes, ChangedRoutes) else model.routes
    if isinstance(routes, Matrix) and routes.costs.size < _FEW_CELLS:
        return _NO_TABLE
    if "table" not in routes.memo:
        quantities = {} if routes.is_stored else {side: getattr(model, side) for side in _SIDES}
        fields = _names_to_fields(model) | _routes_to_fields(routes)
        fields |= {side: pack_integers(values) for side, values in quantities.items()}
        names = model.sources, model.destinations
        made = _Made(shared_table(fields), names, quantities, model.quantity_decimals)
        routes.memo["table"] = made
    known: _Made = routes.memo["table"]
    return known


def has_packed_routes(fields: Mapping[str, Any]) -> bool:
    if "locations" in fields:
        return True
    costs = fields.get("costs")
    # Plain costs may be a map by source too, but then its values are rows.
    is_packed = isinstance(costs, dict) and not isinstance(
        costs.get("data", ()), dict | list | tuple
    )
    return is_packed and "lanes" not in fields


def _routes_to_fields(routes: Routes) -> dict[str, Any]:
    if isinstance(routes, ChangedRoutes):
        return _routes_to_fields(routes.base) | _changes_to_fields(routes)
    if isinstance(routes, Locations):
        return locations_to_fields(routes)
    routes = routes.stored()
    fields: dict[str, Any] = {}
    if isinstance(routes, Lanes):
        fields["shape"] = routes.shape
        fields["lane_sources"] = _narrowed(routes.source)
        fields["lane_destinations"] = _narrowed(routes.destination)
    if routes.capacities is not None:
        fields["capacities"] = pack_array(routes.capacities)
    fields["costs"] = pack_array(routes.costs)
    return fields


def _routes_from_fields(fields: Mapping[str, Any], sources: Names, destinations: Names) -> Routes:
    """Without any changes: see `_apply_changes`."""
    if "locations" in fields:
        return locations_from_fields(fields["locations"])
    if "lane_sources" not in fields:
        return Matrix(unpack_array(fields, "costs", 2), _capacities(fields, 2))
    rows, columns = read_shape(fields, "problem", 2)
    return sorted_lanes(Lanes((rows, columns), *_lane_arrays(fields)), sources, destinations)


def _changes_to_fields(routes: ChangedRoutes) -> dict[str, Any]:
    edits = routes.edits
    changes = {
        "cost_factor": routes.cost_factor,
        "capacity_factor": routes.capacity_factor,
        "lane_sources": _narrowed(edits.source),
        "lane_destinations": _narrowed(edits.destination),
        "costs": _narrowed(edits.costs),
    }
    if edits.capacities is not None:
        changes["capacities"] = _narrowed(edits.capacities)
    return {"changes": changes}


def _apply_changes(routes: Routes, fields: Mapping[str, Any]) -> Routes:
    if (changes := fields.get("changes")) is None:
        return routes
    if not isinstance(changes, dict):
        raise InputError("The problem's 'changes' must be a map.")
    factors = changes.get("cost_factor", 1), changes.get("capacity_factor", 1)
    if not all(type(factor) is int and 1 <= factor <= MAX_VALUE for factor in factors):
        raise InputError("The factors of the problem's 'changes' must be whole and above zero.")
    edits = _lane_arrays(changes)
    for ends, count in zip(edits[:2], routes.shape, strict=True):
        if ((ends < 0) | (ends >= count)).any():
            raise InputError("The problem's 'changes' name a place that it lacks.")
    limits = routes.capacities if isinstance(routes, Matrix) else None
    if limits is not None and limits.shape != routes.shape:
        raise InputError("The problem's capacities must have the shape of its costs.")
    return changed(routes, edits, *factors)


def _narrowed(values: Integers) -> dict[str, Any]:
    return pack_array(narrow(values.astype(np.int64)))


def _lane_arrays(fields: Mapping[str, Any]) -> Block:
    names = "lane_sources", "lane_destinations", "costs"
    source, destination, costs = (unpack_array(fields, name, 1) for name in names)
    lanes = Block(source, destination, costs, _capacities(fields, 1))
    if any(array is not None and array.size != costs.size for array in lanes):
        raise InputError("The problem's lane arrays differ in length.")
    return lanes


def _capacities(fields: Mapping[str, Any], dimensions: int) -> Integers | None:
    if "capacities" not in fields:
        return None
    capacities = unpack_array(fields, "capacities", dimensions)
    if max(map(abs, extremes(capacities))) > MAX_VALUE:
        raise InputError("A capacity is past the limit of 10^18.")
    return capacities
