"""The kind of problem in which goods may pass through any place."""

from collections.abc import Mapping
from typing import Any, ClassVar

from hitchcock.core.envelope import SharedTable
from hitchcock.core.fixed_point import Number
from hitchcock.core.names import Place
from hitchcock.core.result_fields import FIELDS, ResultFields
from hitchcock.core.stored_results import StoredResult
from hitchcock.kinds.base import Change, FiguresByKey, Kind, PlanView, What, Where
from hitchcock.kinds.network import (
    building,
    changes,
    codec,
    sensitivity,
    stored_results,
    verification,
    view,
)
from hitchcock.kinds.network.model import Network
from hitchcock.options import ROUNDING_OPTIONS, ProblemOptions
from hitchcock.tables.schemas import LANES, PLACES, Schema


class NetworkKind(Kind[Network]):
    name = "network"
    noun = "network"
    tables: ClassVar[Mapping[str, Schema | None]] = {"places": PLACES, "lanes": LANES}
    options = ("maximize", *ROUNDING_OPTIONS, "ignore")
    needless_options: ClassVar[Mapping[str, str]] = {
        "allow_unbalanced": (
            "supply may be left unused, and demand unmet where it has a shortage_cost"
        )
    }
    result_fields = tuple(FIELDS)
    allows_transshipment = True

    def has_model(self, model: object) -> bool:
        return isinstance(model, Network)

    def has_result(self, result: ResultFields) -> bool:
        return result.places is not None

    def has_map(self, fields: Mapping[str, Any]) -> bool:
        if "places" in fields or "packed_places" in fields:
            return True
        return "plain" in fields and fields.get("network") == "plain"  # A result with no arrays.

    def build(self, tables: Mapping[str, Any], options: ProblemOptions) -> Network:
        return building.build(tables, options)

    def apply(self, model: Network, change: Change) -> Network:
        return changes.apply(model, change)

    def figures(self, model: Network, what: What, where: Where) -> FiguresByKey:
        return changes.figures(model, what, where)

    def ships_and_receives(self, model: Network, place: Place) -> tuple[bool, bool]:
        index = model.places.index[place]
        return index in model.lanes.source, index in model.lanes.destination

    def verify(self, model: Network, result: ResultFields) -> None:
        verification.verify_network(result, model)

    def discount_needed(self, model: Network, result: ResultFields, route: Where) -> Number | None:
        return sensitivity.discount_needed(result, model, route)

    def view(self, model: Network | None, result: ResultFields) -> PlanView[Network]:
        return view.NetworkView(result, model)

    def preview(self, model: Network, title: str) -> str:
        return view.preview(model, title)

    def to_plain(self, model: Network) -> dict[str, Any]:
        return codec.plain_network(model)

    def is_packed(self, fields: Mapping[str, Any]) -> bool:
        return "packed_places" in fields

    def pack(self, model: Network) -> dict[str, Any]:
        return codec.pack_network(model)

    def unpack(self, fields: Mapping[str, Any]) -> Network:
        return codec.unpack_network(fields)

    def pack_parts(self, model: Network) -> tuple[dict[str, Any], SharedTable | None]:
        return codec.pack_parts(model)

    def unpack_table(self, fields: Mapping[str, Any]) -> Network:
        return codec.unpack_network(fields)

    def unpack_parts(self, head: dict[str, Any], table: Network) -> Network:
        return codec.unpack_parts(head, table)

    def result_to_fields(self, result: ResultFields, version: int) -> dict[str, Any]:
        """Version 1 has no form for it, and no client that could have asked for it."""
        return stored_results.result_to_fields(result)

    def result_from_fields(self, stored: Mapping[str, Any]) -> StoredResult:
        return stored_results.result_from_fields(stored)
