"""The stored form of a network's result: arrays, with each name written once."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hitchcock.core.answers import Cycle, Lane, NetworkBottleneck
from hitchcock.core.packed_arrays import pack_integers, unpack_integers
from hitchcock.core.plain_results import fields_from_plain, fields_to_plain
from hitchcock.core.result_fields import BASIS_FIELD, FIELDS, Legend, ResultFields, arrays_of
from hitchcock.core.stored_results import StoredForm, StoredResult

_FORM = StoredForm(FIELDS)
_SIDES = ("sources", "destinations")


def result_to_fields(result: ResultFields) -> dict[str, Any]:
    """A result that has no arrays is written in its plain form."""
    arrays = arrays_of(result)
    about = {"version": 2, "basis": result._basis}
    if arrays is None:
        return about | {"network": "plain", "plain": fields_to_plain(result, FIELDS)}
    legend = arrays.legend
    places = {name: index for index, name in enumerate(legend.sources or ())}
    carriers = {name: index for index, name in enumerate(legend.carriers)}
    stored = about | {"network": "packed", "carriers": legend.carriers[1:]}
    stored |= _FORM.simple_fields(result) | _FORM.array_fields(arrays)
    for side in _SIDES:
        indices = [places[name] for name in getattr(result, side)]
        stored[side] = pack_integers(np.array(indices, np.int64))
    if result.cycle:
        stored["cycle"] = _renamed_cycle(result.cycle, places, carriers)
    if result.bottleneck:
        found = _renamed_bottleneck(result.bottleneck, places, carriers)
        # msgpack readers refuse integers as a map's keys, so the hubs go as pairs.
        stored["bottleneck"] = [[*part.items()] if part is found.hubs else part for part in found]
    return stored


def result_from_fields(stored: Mapping[str, Any]) -> StoredResult:
    if not isinstance(stored["basis"], bytes):
        raise ValueError("the basis must be binary")
    basis = {BASIS_FIELD: stored["basis"]}
    if stored["network"] == "plain":
        return StoredResult(fields_from_plain(stored["plain"], FIELDS) | basis, None)
    places, carriers = tuple(stored["places"]), (None, *stored["carriers"])
    if not set(map(type, (*places, *carriers[1:]))) <= {str, int}:
        raise ValueError("a name is neither text nor a whole number")
    held = _FORM.read_simple_fields(stored) | basis
    for side in _SIDES:
        held[side] = tuple(map(places.__getitem__, unpack_integers(stored, side).tolist()))
    if held["bottleneck"]:
        held["bottleneck"] = _renamed_bottleneck(held["bottleneck"], places, carriers)
    if held["cycle"]:
        held["cycle"] = _renamed_cycle(held["cycle"], places, carriers)
    decimals = stored["cost_places"], stored["quantity_places"]
    legend = Legend(*decimals, places, places, carriers, is_sparse=True)
    return StoredResult(held, _FORM.read_arrays(stored, legend))


# Given mappings from names these turn names into indices, and given lists of names, the reverse.


def _renamed_bottleneck(found: Any, places: Any, carriers: Any) -> NetworkBottleneck:
    side, needy, need, reach, lanes, hubs, minimums, region = found
    return NetworkBottleneck(
        side,
        tuple(places[place] for place in needy),
        need,
        reach,
        _renamed_lanes(lanes, places, carriers),
        {places[hub]: throughput for hub, throughput in dict(hubs).items()},
        _renamed_lanes(minimums, places, carriers),
        tuple(places[place] for place in region),
    )


def _renamed_cycle(found: Any, places: Any, carriers: Any) -> Cycle:
    lanes, gain, plan = found
    return Cycle(
        _renamed_lanes(lanes, places, carriers), gain, _renamed_lanes(plan, places, carriers)
    )


def _renamed_lanes(lanes: Any, places: Any, carriers: Any) -> tuple[Lane, ...]:
    return tuple(
        Lane(places[source], places[destination], carriers[carrier], quantity)
        for source, destination, carrier, quantity in lanes
    )
