"""What the stored forms of every kind of result share. Each kind adds its names and proofs."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hitchcock.core.answers import Status
from hitchcock.core.fixed_point import Integers
from hitchcock.core.names import Place
from hitchcock.core.packed_arrays import pack_integers, unpack_integers
from hitchcock.core.result_fields import (
    FIELDS,
    OPTIONAL_FIELDS,
    Legend,
    PlanArrays,
    ResultFields,
    fields_to_write,
)
from hitchcock.options import MAX_DECIMALS


class StoredResult(NamedTuple):
    """The fields that a decoded result holds itself, and the arrays that give the others."""

    held: dict[str, Any]
    arrays: PlanArrays | None


class StoredForm:
    """Writes some fields of a result to a map for msgpack, and reads them back."""

    def __init__(self, names: Collection[str]) -> None:
        self._simple = [name for name in names if not FIELDS[name].is_array]
        self._required = [name for name in self._simple if name not in OPTIONAL_FIELDS]
        self._by_place = [FIELDS[name] for name in names if FIELDS[name].keys]

    def simple_fields(self, result: ResultFields) -> dict[str, Any]:
        return {name: getattr(result, name) for name in fields_to_write(result, self._simple)}

    def read_simple_fields(self, stored: Mapping[str, Any]) -> dict[str, Any]:
        held = {name: stored[name] for name in self._required}
        held |= {name: stored[name] for name in OPTIONAL_FIELDS if name in stored}
        held["status"] = Status(held["status"])
        return held

    def array_fields(self, arrays: PlanArrays) -> dict[str, Any]:
        legend = arrays.legend
        stored = {
            "cost_places": legend.cost_decimals,
            "quantity_places": legend.quantity_decimals,
            "shipments": _pack_rows(arrays.shipments),
            "source_prices": pack_integers(arrays.source_prices),
            "destination_prices": pack_integers(arrays.destination_prices),
        }
        pack = _pack_rows if legend.is_sparse else pack_integers
        for field in self._by_place:
            stored[field.name] = pack(arrays.by_place[field.name])
        return stored

    def read_arrays(self, stored: Mapping[str, Any], legend: Legend) -> PlanArrays:
        """Check all that making the lazy fields relies on, so that reading one cannot fail."""
        for count in (legend.cost_decimals, legend.quantity_decimals):
            if type(count) is not int or not 0 <= count <= MAX_DECIMALS:
                raise ValueError("a number of decimals is out of range")
        shipments = _unpack_rows(stored["shipments"], 5 if legend.is_sparse else 4)
        _check_indices(shipments[0], legend.sources)
        _check_indices(shipments[1], legend.destinations)
        by_place = {}
        if legend.is_sparse:
            _check_indices(shipments[4], legend.carriers)
        for field in self._by_place:
            names = legend.names(field)
            if legend.is_sparse:
                values = _unpack_rows(stored[field.name], 2)
                _check_indices(values[0], names)
            else:
                values = unpack_integers(stored, field.name)
                if names is not None and values.size > len(names):
                    raise ValueError("a place has no name")
            by_place[field.name] = values
        return PlanArrays(
            shipments,
            unpack_integers(stored, "source_prices"),
            unpack_integers(stored, "destination_prices"),
            by_place,
            legend,
        )


def _pack_rows(rows: Integers) -> list[Any]:
    return list(map(pack_integers, rows))


def _unpack_rows(packed: Sequence[Any], count: int) -> Integers:
    if not all(isinstance(row, tuple) for row in packed):
        packed = [unpack_integers({"row": row}, "row") for row in packed]
    rows = np.array(packed, np.int64)
    if rows.ndim != 2 or len(rows) != count:
        raise ValueError(f"an array must have {count} rows")
    return rows


def _check_indices(indices: Integers, names: tuple[Place | None, ...] | None) -> None:
    if names is None:
        return
    # As unsigned numbers, negative indices are too large as well.
    if not isinstance(names, tuple) or np.count_nonzero(indices.view(np.uint64) >= len(names)):
        raise ValueError("a place or a carrier has no name")
