"""Locations as packed coordinates."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hitchcock.core.fixed_point import ABSENT, MAX_VALUE, Integers, largest
from hitchcock.core.floats import Floats
from hitchcock.core.packed_arrays import pack_integers, unpack_integers
from hitchcock.errors import InputError
from hitchcock.kinds.transportation.locations.building import check_coordinates
from hitchcock.kinds.transportation.locations.distances import Metric
from hitchcock.kinds.transportation.locations.routes import Locations
from hitchcock.options import PROBLEM_OPTIONS
from hitchcock.tables.faults import Faults, by_position

_SIDES = ("sources", "destinations")


def locations_to_fields(routes: Locations) -> dict[str, Any]:
    fields: dict[str, Any] = {"metric": routes.metric.name, "unit": routes.metric.unit}
    fields |= {side: getattr(routes, side).astype("<f8").tobytes() for side in _SIDES}
    for name in ("rates", "base_costs"):
        values = getattr(routes, name)
        fields[name] = pack_integers(values[:1] if (values == values[0]).all() else values)
    if routes.max_distance != ABSENT:
        fields["max_distance"] = routes.max_distance
    return {"locations": fields}


def locations_from_fields(fields: Any) -> Locations:
    """Trusts nothing in `fields`, which is the value of the key "locations"."""
    if not isinstance(fields, Mapping):
        raise InputError("The problem's 'locations' must be a map.")
    name, unit = (PROBLEM_OPTIONS[key].checked(key, fields.get(key)) for key in ("metric", "unit"))
    metric, faults = Metric(name, unit), Faults()
    sources, destinations = sides = [_coordinates(fields, side) for side in _SIDES]
    for side, coordinates in zip(_SIDES, sides, strict=True):
        check_coordinates(coordinates, metric, by_position(side), faults)
    faults.raise_any()
    rates = _by_source(fields, "rates", len(sources))
    reach = fields.get("max_distance", ABSENT)
    if type(reach) is not int or not 0 <= reach <= ABSENT or rates.min() < 0:
        raise InputError("The locations' 'rates' and 'max_distance' must be whole, and at least 0.")
    base_costs = _by_source(fields, "base_costs", len(sources))
    return Locations(metric, sources, destinations, rates, base_costs, reach)


def _coordinates(fields: Mapping[str, Any], side: str) -> Floats:
    if not isinstance(data := fields.get(side), bytes) or not data or len(data) % 16:
        raise InputError(f"The locations' {side!r} must be binary, with 16 bytes for each place.")
    return np.frombuffer(data, "<f8").reshape(-1, 2)


def _by_source(fields: Mapping[str, Any], name: str, sources: int) -> Integers:
    values = unpack_integers(fields, name)
    if values.size not in (1, sources) or largest(values) > MAX_VALUE:
        raise InputError(
            f"The locations' {name!r} must be one integer or one for each source, up to 10^18."
        )
    return values.repeat(sources // values.size)
