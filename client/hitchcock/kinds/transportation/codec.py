"""A problem's routes as the keys of a packed problem."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hitchcock.core.fixed_point import MAX_VALUE, Integers, extremes, narrow
from hitchcock.core.names import Names
from hitchcock.core.packed_arrays import pack_array, read_shape, unpack_array
from hitchcock.errors import InputError
from hitchcock.kinds.transportation.changed_routes import ChangedRoutes, changed
from hitchcock.kinds.transportation.locations.codec import (
    locations_from_fields,
    locations_to_fields,
)
from hitchcock.kinds.transportation.locations.routes import Locations
from hitchcock.kinds.transportation.model import sorted_lanes
from hitchcock.kinds.transportation.routes import Block, Lanes, Matrix, Routes


def has_packed_routes(fields: Mapping[str, Any]) -> bool:
    if "locations" in fields:
        return True
    costs = fields.get("costs")
    # Plain costs may be a map by source too, but then its values are rows.
    is_packed = isinstance(costs, dict) and not isinstance(
        costs.get("data", ()), dict | list | tuple
    )
    return is_packed and "lanes" not in fields


def routes_to_fields(routes: Routes) -> dict[str, Any]:
    if isinstance(routes, ChangedRoutes):
        return routes_to_fields(routes.base) | changes_to_fields(routes)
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


def routes_from_fields(fields: Mapping[str, Any], sources: Names, destinations: Names) -> Routes:
    """Without any changes: see `apply_changes`."""
    if "locations" in fields:
        return locations_from_fields(fields["locations"])
    if "lane_sources" not in fields:
        return Matrix(unpack_array(fields, "costs", 2), _capacities(fields, 2))
    rows, columns = read_shape(fields, "problem", 2)
    return sorted_lanes(Lanes((rows, columns), *_lane_arrays(fields)), sources, destinations)


def changes_to_fields(routes: ChangedRoutes) -> dict[str, Any]:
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


def apply_changes(routes: Routes, fields: Mapping[str, Any]) -> Routes:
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
