"""The two kinds whose sources ship straight to destinations: by given costs, and by distance."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, ClassVar

from hitchcock.core.envelope import SharedTable
from hitchcock.core.fixed_point import ABSENT, Number, number
from hitchcock.core.result_fields import COMMON_FIELDS, ResultFields
from hitchcock.core.stored_results import StoredResult
from hitchcock.errors import InputError
from hitchcock.kinds.base import Change, FiguresByKey, Kind, PlanView, What, Where
from hitchcock.kinds.transportation import (
    building,
    changes,
    codec,
    sensitivity,
    stored_results,
    verification,
    view,
)
from hitchcock.kinds.transportation.locations import building as locations_building
from hitchcock.kinds.transportation.locations.distances import DECIMALS
from hitchcock.kinds.transportation.locations.routes import Locations, locations_in
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.kinds.transportation.routes import Matrix
from hitchcock.options import DISTANCE_OPTIONS, ROUNDING_OPTIONS, ProblemOptions
from hitchcock.tables.plain import plain_figures, plain_rows
from hitchcock.tables.schemas import (
    CAPACITY_LIST,
    LANE_LIST,
    QUANTITY_LISTS,
    Schema,
    located_schema,
)


class TransportationKind(Kind[Transportation]):
    name = "transportation"
    noun = "table of costs"
    tables: ClassVar[Mapping[str, Schema | None]] = {
        "costs": None,
        "lanes": LANE_LIST,
        "supply": QUANTITY_LISTS["supply"],
        "demand": QUANTITY_LISTS["demand"],
        "capacities": CAPACITY_LIST,
        "sources": None,
        "destinations": None,
    }
    options: ClassVar[tuple[str, ...]] = (
        "maximize",
        "allow_unbalanced",
        "normalize",
        *ROUNDING_OPTIONS,
        "ignore",
    )
    result_fields = COMMON_FIELDS

    def has_model(self, model: object) -> bool:
        return isinstance(model, Transportation)

    def has_result(self, result: ResultFields) -> bool:
        return True

    def has_map(self, fields: Mapping[str, Any]) -> bool:
        return True

    def build(self, tables: Mapping[str, Any], options: ProblemOptions) -> Transportation:
        return building.build(tables, options)

    def apply(self, model: Transportation, change: Change) -> Transportation:
        return changes.apply(model, change)

    def figures(self, model: Transportation, what: What, where: Where) -> FiguresByKey:
        return changes.figures(model, what, where)

    def with_costs_times(self, model: Transportation, factor: Decimal) -> Transportation | None:
        return changes.with_costs_times(model, factor)

    def verify(self, model: Transportation, result: ResultFields) -> None:
        verification.verify(result, model)

    def discount_needed(
        self, model: Transportation, result: ResultFields, route: Where
    ) -> Number | None:
        if route.carrier is not None:
            raise InputError("Only a problem that was made with Problem.from_network has carriers.")
        return sensitivity.discount_needed(result, model, route.source, route.destination)

    def view(self, model: Transportation | None, result: ResultFields) -> PlanView[Transportation]:
        return view.TransportationView(result, model)

    def preview(self, model: Transportation, title: str) -> str:
        return view.preview(model, title)

    def to_plain(self, model: Transportation) -> dict[str, Any]:
        model = model.with_stored_routes()
        plain: dict[str, Any] = {
            "sources": model.sources,
            "destinations": model.destinations,
            "supply": model.supplies(),
            "demand": model.demands(),
            "maximize": model.maximize,
            "allow_unbalanced": model.allow_unbalanced,
        }
        routes = model.routes
        if not isinstance(routes, Matrix):
            lanes = model.open_routes()
            plain["lanes"] = [list(lane[:3] if lane[3] is None else lane) for lane in lanes]
            return plain
        plain["costs"] = [plain_figures(row, model.cost_decimals) for row in routes.costs]
        if routes.capacities is not None:
            decimals = model.quantity_decimals
            plain["capacities"] = [plain_figures(row, decimals) for row in routes.capacities]
        return plain

    def is_packed(self, fields: Mapping[str, Any]) -> bool:
        return codec.has_packed_routes(fields)

    def pack(self, model: Transportation) -> dict[str, Any]:
        return codec.pack_model(model)

    def unpack(self, fields: Mapping[str, Any]) -> Transportation:
        return codec.unpack_model(fields)

    def pack_parts(self, model: Transportation) -> tuple[dict[str, Any], SharedTable | None]:
        return codec.pack_parts(model)

    def unpack_table(self, fields: Mapping[str, Any]) -> Any:
        return codec.unpack_table(fields)

    def unpack_parts(self, head: dict[str, Any], table: Any) -> Transportation:
        return codec.unpack_parts(head, table)

    def result_to_fields(self, result: ResultFields, version: int) -> dict[str, Any]:
        return stored_results.result_to_fields(result, version)

    def result_from_fields(self, stored: Mapping[str, Any]) -> StoredResult:
        return stored_results.result_from_fields(stored)


class LocationsKind(TransportationKind):
    """Its routes are worked out from coordinates. Its results are those of any other matrix."""

    name = "locations"
    noun = "table of places"
    tables: ClassVar[Mapping[str, Schema | None]] = {
        "sources": located_schema("supply", "km").plus(*located_schema("supply", None).columns),
        "destinations": located_schema("demand", "km").plus(
            *located_schema("demand", None).columns
        ),
    }
    options = ("allow_unbalanced", *DISTANCE_OPTIONS, "ignore")

    def has_model(self, model: object) -> bool:
        return isinstance(model, Transportation) and locations_in(model.routes) is not None

    def has_result(self, result: ResultFields) -> bool:
        return False

    def has_map(self, fields: Mapping[str, Any]) -> bool:
        if fields.get("locations") is not None:
            return True
        if fields.get("costs") is not None or fields.get("lanes") is not None:
            return False
        # The sources of other problems are only names.
        sources = fields.get("sources")
        if isinstance(sources, tuple | list) and sources:
            sources = sources[0]
        return sources is not None and isinstance(sources, Mapping)

    def build(self, tables: Mapping[str, Any], options: ProblemOptions) -> Transportation:
        return locations_building.build(tables, options)

    def options_of(self, model: Transportation) -> dict[str, Any]:
        routes = locations_in(model.routes)
        assert routes is not None
        options = super().options_of(model) | _metric_options(routes)
        if routes is not model.routes:
            return options  # A change may have rescaled the costs.
        for name, values in _tariff(model, routes).items():
            # A figure that differs by source came from a column, as it will again.
            if len(set(values)) == 1:
                options[name] = values[0]
        return options

    def to_plain(self, model: Transportation) -> dict[str, Any]:
        routes = model.routes
        if not isinstance(routes, Locations):
            return super().to_plain(model)
        axes = routes.metric.headings
        sources = {
            "name": model.sources,
            **dict(zip(axes, routes.sources.T.tolist(), strict=True)),
            "supply": model.supplies(),
            **_tariff(model, routes),
        }
        destinations = {
            "name": model.destinations,
            **dict(zip(axes, routes.destinations.T.tolist(), strict=True)),
            "demand": model.demands(),
        }
        return {
            **_metric_options(routes),
            "allow_unbalanced": model.allow_unbalanced,
            "sources": plain_rows(sources),
            "destinations": plain_rows(destinations),
        }


def _metric_options(routes: Locations) -> dict[str, Any]:
    options: dict[str, Any] = {"metric": routes.metric.name, "unit": routes.metric.unit}
    if routes.max_distance != ABSENT:
        options["max_distance"] = number(routes.max_distance, DECIMALS)
    return options


def _tariff(model: Transportation, routes: Locations) -> dict[str, list[Number | None]]:
    return {
        "rate": plain_figures(routes.rates, model.cost_decimals - DECIMALS),
        "base_cost": plain_figures(routes.base_costs, model.cost_decimals),
    }
