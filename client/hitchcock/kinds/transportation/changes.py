"""A problem with other quantities, or with a few figures changed. It shares its base's routes."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import Integers, narrow, widen
from hitchcock.core.names import Names, as_name
from hitchcock.core.scaling import Role, Scaled, rescale, scale, shortest
from hitchcock.errors import InputError
from hitchcock.kinds.transportation import building
from hitchcock.kinds.transportation.building import KINDS, quantity_role, side_of
from hitchcock.kinds.transportation.changed_routes import NO_EDITS, ChangedRoutes, changed
from hitchcock.kinds.transportation.model import Model
from hitchcock.kinds.transportation.routes import Block, Matrix, Routes
from hitchcock.tables import lane_lists as lane_tables
from hitchcock.tables.columns import objects


class RouteValues(NamedTuple):
    """New costs or capacities for some routes, as the user's numbers."""

    source: Integers
    destination: Integers
    values: NDArray[Any]

    def ends(self, at: int) -> tuple[int, int]:
        return int(self.source[at]), int(self.destination[at])


def with_quantities(model: Model, supply: Any, demand: Any) -> Model:
    """A whole new supply, demand or both. None keeps a side as it is."""
    sides: list[tuple[Scaled, Names]] = []
    for what, data, names in (
        ("supply", supply, model.sources),
        ("demand", demand, model.destinations),
    ):
        if data is None:
            sides.append((shortest(Scaled(getattr(model, what), model.quantity_decimals)), names))
        else:
            side = side_of(data, what).in_order_of(names)
            sides.append((side.scaled(model.rounding), side.names))
    decimals = max(scaled.decimals for scaled, _ in sides)
    routes = model.routes
    if routes.has_capacities:
        decimals = max(decimals, model.quantity_decimals)
        routes = changed(routes, NO_EDITS, 1, 10 ** (decimals - model.quantity_decimals))
    supply, demand = (
        rescale(scaled, decimals, quantity_role(what, names)).astype(np.int64)
        for what, (scaled, names) in zip(KINDS, sides, strict=True)
    )
    return replace(
        model,
        routes=routes,
        supply=supply,
        demand=demand,
        quantity_decimals=decimals,
        sources=sides[0][1],
        destinations=sides[1][1],
    )


def with_changes(model: Model, supply: Any, demand: Any, costs: Any, capacities: Any) -> Model:
    """Only what the four mappings name changes."""
    if fault := model.size_fault():
        raise InputError(fault)
    model = _with_some(_with_some(model, "supply", supply), "demand", demand)
    return with_routes(
        model, _by_route(model, costs, "costs"), _by_route(model, capacities, "capacities")
    )


def with_routes(model: Model, costs: RouteValues | None, capacities: RouteValues | None) -> Model:
    names = model.sources, model.destinations
    if costs is not None:
        role = building.cost_role(names, costs.ends, model.maximize)
        values, decimals = _beside(costs.values, role, model.rounding.costs, model.cost_decimals)
        routes = changed(model.routes, NO_EDITS, 10 ** (decimals - model.cost_decimals))
        edits = _current(routes, costs)._replace(costs=values)
        model = replace(model, routes=changed(routes, edits), cost_decimals=decimals)
    if capacities is not None:
        role = building.capacity_role(names, capacities.ends)
        values, decimals = _beside(
            capacities.values, role, model.rounding.quantities, model.quantity_decimals
        )
        model = _with_decimals(model, decimals)
        edits = _current(model.routes, capacities)._replace(capacities=values)
        model = replace(model, routes=changed(model.routes, edits))
    return model


def with_costs_times(model: Model, digits: int, shift: int) -> Model:
    """Every cost multiplied exactly, by `digits / 10**shift`. No cost is copied."""
    routes = changed(model.routes, NO_EDITS, digits)
    return replace(model, routes=routes, cost_decimals=model.cost_decimals + shift)


def with_costs(model: Model, costs: Any) -> Model:
    """A whole new table of costs, in any form that `Problem` takes. Everything else stays."""
    options = building.Options(
        model.sources, model.destinations, model.maximize, cost_decimals=model.rounding.costs
    )
    zeros = np.zeros_like(model.supply), np.zeros_like(model.demand)
    fresh = building.from_table(costs, *zeros, None, options)
    if fault := fresh.size_fault():
        raise InputError(fault)
    if fresh.routes.has_capacities:
        raise InputError("The new costs come with capacities. To change both, make a new problem.")
    routes = fresh.routes.stored()
    if model.routes.has_capacities:
        ends = (
            np.indices(routes.shape)
            if isinstance(routes, Matrix)
            else (routes.source, routes.destination)
        )
        limits = _current(
            model.routes, RouteValues(ends[0].ravel(), ends[1].ravel(), routes.costs)
        ).limits()
        routes = replace(routes, capacities=narrow(limits).reshape(routes.costs.shape))
    return replace(model, routes=routes, cost_decimals=fresh.cost_decimals)


def _with_some(model: Model, what: str, given: Any) -> Model:
    """Other quantities at some places of one side."""
    if given is None or (hasattr(given, "__len__") and not len(given)):
        return model
    side, kind = side_of(given, what), KINDS[what]
    if side.labels is None:
        raise InputError(
            f"The {what} must be a mapping from each {kind} that changes to its new {what}. "
            "To give them all as a list, use with_quantities."
        )
    names = model.sources if what == "supply" else model.destinations
    rows = _indices(objects(side.labels), names, getattr(model, what).size, kind, what)
    role = quantity_role(what, side.labels)._replace(kind="quantity")
    values, decimals = _beside(
        side.values, role, model.rounding.quantities, model.quantity_decimals
    )
    if model.rounding.normalize and values.any():
        raise InputError(
            f"The {what} was normalized, so its weights are no longer known and only 0 can be set. "
            "Give all the new weights to with_quantities."
        )
    model = _with_decimals(model, decimals)
    quantities = getattr(model, what).copy()
    quantities[rows] = values
    if model.rounding.normalize:
        return with_quantities(
            model, *((quantities, None) if what == "supply" else (None, quantities))
        )
    return replace(model, **{what: quantities})


def _with_decimals(model: Model, decimals: int) -> Model:
    """The same quantities, held with more decimals."""
    if decimals == model.quantity_decimals:
        return model
    supply, demand = (
        widen(
            rescale(Scaled(values, model.quantity_decimals), decimals, quantity_role(what, names))
        )
        for what, values, names in (
            ("supply", model.supply, model.sources),
            ("demand", model.demand, model.destinations),
        )
    )
    factor = 10 ** (decimals - model.quantity_decimals) if model.routes.has_capacities else 1
    routes = changed(model.routes, NO_EDITS, 1, factor)
    return replace(model, routes=routes, supply=supply, demand=demand, quantity_decimals=decimals)


def _beside(
    values: NDArray[Any], role: Role, rounding: int | None, least: int
) -> tuple[Integers, int]:
    """The values in 64 bits, and the decimals that hold both them and numbers with `least`."""
    scaled = scale(values, role, rounding)
    decimals = max(least, scaled.decimals)
    return widen(rescale(scaled, decimals, role)), decimals


def _current(routes: Routes, wanted: RouteValues) -> Block:
    """These routes as they are now, open or not."""
    view = routes if isinstance(routes, ChangedRoutes) else ChangedRoutes(routes)
    return view.find(wanted.source, wanted.destination)[0]


def _by_route(model: Model, given: Any, what: str) -> RouteValues | None:
    if given is None or (hasattr(given, "__len__") and not len(given)):
        return None
    lanes = lane_tables.keyed_lanes(given, what)
    if lanes is None or lanes.capacities is not None:
        raise InputError(f"The {what} must be a mapping from (source, destination) to one number.")
    return RouteValues(
        _indices(lanes.source, model.sources, model.supply.size, "source", what),
        _indices(lanes.destination, model.destinations, model.demand.size, "destination", what),
        lanes.costs,
    )


def _indices(ends: NDArray[Any], names: Names, count: int, kind: str, what: str) -> Integers:
    found, stray = lane_tables.indices(ends, names, count)
    if stray >= 0:
        raise InputError(
            f"The problem has no {kind} {as_name(ends[stray])!r}, named in the {what}."
        )
    return found
