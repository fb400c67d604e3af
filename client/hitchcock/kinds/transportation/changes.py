"""A transportation problem with some figures changed. It shares its base's routes."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import ABSENT, UNROUNDED, Integers, narrow, widen
from hitchcock.core.names import Names, as_name, positions
from hitchcock.core.scaling import Role, Scaled, rescale, scale, shortest
from hitchcock.errors import InputError, warn
from hitchcock.kinds.base import Change, FiguresByKey, What, Where
from hitchcock.kinds.transportation import building
from hitchcock.kinds.transportation.building import PLACE_OF, quantity_role, side_of
from hitchcock.kinds.transportation.changed_routes import NO_EDITS, ChangedRoutes, changed
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.kinds.transportation.routes import Block, Matrix, Routes, chosen, select
from hitchcock.options import MAX_DECIMALS, ProblemOptions
from hitchcock.tables import labelled, lane_lists
from hitchcock.tables.columns import objects
from hitchcock.tables.place_cells import read_place_cells, warn_of_opening
from hitchcock.text import listed

_MOST_ROUTES = 2_000_000


class RouteValues(NamedTuple):
    """New costs or capacities for some routes, as the user's numbers."""

    source: Integers
    destination: Integers
    values: NDArray[Any]

    def ends(self, at: int) -> tuple[int, int]:
        return int(self.source[at]), int(self.destination[at])


def apply(model: Transportation, change: Change) -> Transportation:
    rounding = model.rounding.with_decimals(change.decimals, change.cost_decimals)
    if rounding != model.rounding:
        model = replace(model, rounding=rounding)
    if not change.is_whole:
        return _with_changes(model, change)
    if change.costs is not None:
        model = _with_costs(model, change.costs)
    if change.supply is None and change.demand is None:
        return model
    return _with_quantities(model, change.supply, change.demand)


def _with_quantities(model: Transportation, supply: Any, demand: Any) -> Transportation:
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
        for what, (scaled, names) in zip(PLACE_OF, sides, strict=True)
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


def _with_changes(model: Transportation, change: Change) -> Transportation:
    if fault := model.size_fault():
        raise InputError(fault)
    model = _with_some(model, "supply", change.supply)
    model = _with_some(model, "demand", change.demand)
    for what, figures in _figures_of_places(model, change).items():
        model = _with_some(model, what, figures)
    costs = _by_route(model, change.costs, "costs")
    return _with_routes(model, costs, _by_route(model, change.capacities, "capacities"))


def _figures_of_places(model: Transportation, change: Change) -> dict[str, dict[Any, Any]]:
    """A closed source has no supply, and a closed destination no demand."""
    cells = read_place_cells(change.places, PLACE_OF)
    for what, figures in cells.columns.items():
        if not labelled.is_nothing(given := getattr(change, what)):
            named = labelled.by_place(given, what, PLACE_OF[what]).labels or ()
            for place in (place for place in figures if as_name(place) in named):
                raise InputError(f"The {what} of {place} is given twice. Give it once.")
    for place in cells.opened:
        _sides_of(model, place)
    warn_of_opening(cells)
    for place in cells.closed:
        what, *others = _sides_of(model, place)
        if others:
            raise InputError(
                f"{place!r} is both a source and a destination. To close one of them, set its "
                "supply or its demand to 0."
            )
        cells.columns.setdefault(what, {})[place] = 0
    return cells.columns


def _sides_of(model: Transportation, place: Any) -> list[str]:
    """Which of "supply" and "demand" a place has."""
    sides = {
        "supply": positions(model.sources, model.supply.size),
        "demand": positions(model.destinations, model.demand.size),
    }
    found = [what for what, places in sides.items() if as_name(place) in places]
    if not found:
        raise InputError(f"The problem has no place {place!r}, named in the places.")
    return found


def _with_routes(
    model: Transportation, costs: RouteValues | None, capacities: RouteValues | None
) -> Transportation:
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
        is_idle = (edits.costs == ABSENT) & (values != ABSENT)
        if is_idle.any():
            routes_named = [
                model.route(*capacities.ends(at)) for at in is_idle.nonzero()[0].tolist()
            ]
            warn(
                f"The new capacity {listed(routes_named)} has no effect, as the route is closed. "
                "Give it a cost to open it."
            )
    return model


def with_costs_times(model: Transportation, factor: Decimal) -> Transportation | None:
    """Keep a factor beside the costs, so that none is copied. None if it has too many decimals."""
    decimals = max(0, -int(factor.normalize(UNROUNDED).as_tuple().exponent))
    if model.cost_decimals + decimals > MAX_DECIMALS:
        return None
    routes = changed(model.routes, NO_EDITS, int(factor.scaleb(decimals, UNROUNDED)))
    return replace(model, routes=routes, cost_decimals=model.cost_decimals + decimals)


def _with_costs(model: Transportation, costs: Any) -> Transportation:
    """A whole new table of costs, in any form that `Problem` takes. Everything else stays."""
    tables = {
        "costs": costs,
        "supply": np.zeros_like(model.supply),
        "demand": np.zeros_like(model.demand),
        "sources": model.sources,
        "destinations": model.destinations,
    }
    options = ProblemOptions(maximize=model.maximize, cost_decimals=model.rounding.costs)
    fresh = building.build(tables, options)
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


def _with_some(model: Transportation, what: str, given: Any) -> Transportation:
    """Other quantities at some places of one side."""
    if labelled.is_nothing(given):
        return model
    kind = PLACE_OF[what]
    side = labelled.by_place(given, what, kind)
    names = model.sources if what == "supply" else model.destinations
    rows = _indices(objects(side.labels or ()), names, getattr(model, what).size, kind, what)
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
        return _with_quantities(
            model, *((quantities, None) if what == "supply" else (None, quantities))
        )
    return replace(model, **{what: quantities})


def _with_decimals(model: Transportation, decimals: int) -> Transportation:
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


def _by_route(model: Transportation, given: Any, what: str) -> RouteValues | None:
    if labelled.is_nothing(given):
        return None
    pairs = lane_lists.keyed_figures(given, what)
    for key, _ in pairs:
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"The {what} go by (source, destination), not by {key!r:.60}.")
    sources, destinations = (objects(key[end] for key, _ in pairs) for end in (0, 1))
    return RouteValues(
        _indices(sources, model.sources, model.supply.size, "source", what),
        _indices(destinations, model.destinations, model.demand.size, "destination", what),
        objects(value for _, value in pairs),
    )


def _indices(ends: NDArray[Any], names: Names, count: int, kind: str, what: str) -> Integers:
    found, stray = lane_lists.indices(ends, names, count)
    if stray >= 0:
        raise InputError(
            f"The problem has no {kind} {as_name(ends[stray])!r}, named in the {what}."
        )
    return found


def figures(model: Transportation, what: What, where: Where) -> FiguresByKey:
    sources = model.sources or range(model.supply.size)
    destinations = model.destinations or range(model.demand.size)
    found: FiguresByKey = {}
    for block, is_open in _blocks(model, where):
        values = (
            np.where(is_open, block.costs, np.int64(ABSENT)) if what == "cost" else block.limits()
        )
        number = model.cost if what == "cost" else model.quantity
        for i, j, value in zip(*(c.tolist() for c in (*block[:2], values)), strict=True):
            found[sources[i], destinations[j]] = None if value == ABSENT else number(value)
        if len(found) > _MOST_ROUTES:
            raise InputError(
                f"this changes more than {_MOST_ROUTES:,} routes one by one. Name a source or a "
                "destination, or change every cost by a percentage."
            )
    return found


def _blocks(model: Transportation, where: Where) -> Iterator[tuple[Block, bool]]:
    """A closed route counts only if both of its ends are named."""
    if where.source is None and where.destination is None:
        yield from ((block, True) for block in select(model.routes))
        return
    ends = [
        np.arange(count) if place is None else np.array([positions(names, count)[place]])
        for place, names, count in (
            (where.source, model.sources, model.supply.size),
            (where.destination, model.destinations, model.demand.size),
        )
    ]
    source, destination = np.broadcast_arrays(*ends)
    block, is_open = model.routes.find(source, destination)
    if where.source is not None and where.destination is not None and not is_open[0]:
        yield Block(source, destination, block.costs, None), False
    else:
        yield chosen(block, is_open), True
