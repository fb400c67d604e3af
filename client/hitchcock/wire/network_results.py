"""A network's result in stored form: arrays, with each name written once."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hitchcock.core.certificates import Cycle, Lane, NetworkBottleneck
from hitchcock.core.fixed_point import MAX_DECIMALS, Integers
from hitchcock.core.lazy import from_packed, packed_of
from hitchcock.core.names import Place
from hitchcock.core.network_answers import (
    COST_PARTS,
    PRICES_BY_PLACE,
    QUANTITIES_BY_PLACE,
    NetworkArrays,
)
from hitchcock.core.packed_arrays import pack_integers, unpack_integers
from hitchcock.core.plain_results import TOTALS
from hitchcock.result import Result, Status

_ABOUT = ("message", "iterations", "maxit", "maximize", "solve_seconds", "places")
_AS_THEY_ARE = (*_ABOUT, *TOTALS, *COST_PARTS)
_BY_PLACE = (*QUANTITIES_BY_PLACE, *PRICES_BY_PLACE)
_SIDES = ("sources", "destinations")
_SIDE_PRICES = ("source_prices", "destination_prices")


def network_result_fields(result: Result) -> dict[str, Any]:
    arrays = packed_of(result)
    if not isinstance(arrays, NetworkArrays):
        return {"version": 2, "network": "plain", "plain": result.to_dict(), "basis": result._basis}
    places, carriers = ({name: index for index, name in enumerate(names)} for names in arrays[-2:])
    fields = {name: getattr(result, name) for name in _AS_THEY_ARE}
    fields.update(
        version=2,
        network="packed",
        status=result.ifail,
        cost_places=arrays.cost_decimals,
        quantity_places=arrays.quantity_decimals,
        carriers=arrays.carriers[1:],
        shipments=list(map(pack_integers, arrays.shipments)),
        basis=result._basis,
        bottleneck=None,
        cycle=result.cycle and _renamed_cycle(result.cycle, places, carriers),
    )
    fields |= {name: list(map(pack_integers, arrays.by_place[name])) for name in _BY_PLACE}
    fields |= {name: pack_integers(getattr(arrays, name)) for name in _SIDE_PRICES}
    for side in _SIDES:
        fields[side] = pack_integers(np.array([places[n] for n in getattr(result, side)], np.int64))
    if result.bottleneck:
        found = _renamed_bottleneck(result.bottleneck, places, carriers)
        # msgpack readers refuse integers as a map's keys, so the hubs go as pairs.
        fields["bottleneck"] = [[*part.items()] if part is found.hubs else part for part in found]
    return fields


def network_result(fields: Mapping[str, Any]) -> Result:
    """Checks all that making the lazy fields relies on, so that reading one cannot fail."""
    if not isinstance(fields["basis"], bytes):
        raise ValueError("the basis must be binary")
    if fields["network"] == "plain":
        return replace(Result.from_dict(fields["plain"]), _basis=fields["basis"])
    places, carriers = tuple(fields["places"]), (None, *fields["carriers"])
    if not set(map(type, (*places, *carriers[1:]))) <= {str, int}:
        raise ValueError("a name is neither text nor a whole number")
    decimals = fields["cost_places"], fields["quantity_places"]
    if not all(type(count) is int and 0 <= count <= MAX_DECIMALS for count in decimals):
        raise ValueError("a number of decimals is out of range")
    arrays = NetworkArrays(
        _rows(fields["shipments"], (places, places, None, None, carriers)),
        {name: _rows(fields[name], (places, None)) for name in _BY_PLACE},
        unpack_integers(fields, "source_prices"),
        unpack_integers(fields, "destination_prices"),
        *decimals,
        places,
        carriers,
    )
    known = {name: fields[name] for name in _AS_THEY_ARE}
    known |= {"status": Status(fields["status"]), "_basis": fields["basis"]}
    for side in _SIDES:
        known[side] = tuple(map(places.__getitem__, unpack_integers(fields, side).tolist()))
    if found := fields["bottleneck"]:
        known["bottleneck"] = _renamed_bottleneck(found, places, carriers)
    if found := fields["cycle"]:
        known["cycle"] = _renamed_cycle(found, places, carriers)
    return from_packed(Result, known, arrays)


def _rows(packed: Sequence[Any], names: tuple[Sequence[Place | None] | None, ...]) -> Integers:
    """Rows of equal length. Each is of plain values, or of indices into its `names`."""
    rows = np.stack([unpack_integers({"row": row}, "row") for row in packed])
    for row, named in zip(rows, names, strict=True):
        if named is not None and ((row < 0) | (row >= len(named))).any():
            raise ValueError("a place or a carrier has no name")
    return rows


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
