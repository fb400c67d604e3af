"""From two tables of places to a model. Each fault is reported with its row and column."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from hitchcock.core.fixed_point import ABSENT, MAX_VALUE
from hitchcock.core.floats import Floats
from hitchcock.core.names import Names
from hitchcock.core.scaling import Role, scale
from hitchcock.errors import InputError, Message, Option, warn
from hitchcock.kinds.transportation.locations.distances import DECIMALS, MAX_COORDINATE, Metric
from hitchcock.kinds.transportation.locations.routes import Locations
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.options import MAX_DECIMALS, Amount, ProblemOptions
from hitchcock.tables.columns import objects
from hitchcock.tables.faults import Faults, Locate
from hitchcock.tables.reading import (
    Figures,
    Table,
    cell_role,
    read,
    read_coordinate,
    read_names,
    read_numbers,
)
from hitchcock.tables.schemas import Column, Schema, located_schema

# Degrees beyond the other table's places: how near a place is at home, and how far it is astray.
_NEAR, _ASTRAY = 2, 10
_FEWEST_TO_JUDGE_BY = 3


class _Side(NamedTuple):
    table: Table
    names: Names
    coordinates: Floats
    quantities: Figures | None


def build(tables: Mapping[str, Any], options: ProblemOptions) -> Transportation:
    """Raise `InputError` with every kind of fault that there is, and not only the first."""
    metric, faults = Metric(options.metric, options.unit), Faults()
    unit = options.unit_on_globe
    schema = located_schema("supply", unit)
    sources = _side(tables.get("sources"), schema, "supply", metric, faults)
    destinations = _side(
        tables.get("destinations"), located_schema("demand", unit), "demand", metric, faults
    )
    rates = _tariff(sources.table, schema.by_name["rate"], options.rate, faults)
    base_costs = _tariff(sources.table, schema.by_name["base_cost"], options.base_cost, faults)
    if rates is not None:
        is_negative = rates.scaled.values < 0
        faults.add_rows(
            is_negative, sources.table.locate, "rate", lambda _: "the rate is negative."
        )
    faults.raise_any()
    supply, demand = sources.quantities, destinations.quantities
    assert rates and base_costs and supply and demand
    if metric.is_spherical and not _warn_of_swaps(sources, destinations.coordinates):
        _warn_of_swaps(destinations, sources.coordinates)

    cost_decimals = max(DECIMALS + rates.scaled.decimals, base_costs.scaled.decimals)
    if cost_decimals > MAX_DECIMALS:
        raise InputError(f"A rate may have up to {MAX_DECIMALS - DECIMALS} decimals. Round it.")
    routes = Locations(
        metric,
        sources.coordinates,
        destinations.coordinates,
        rates.at(cost_decimals - DECIMALS),
        base_costs.at(cost_decimals),
        _reach(options.max_distance),
    )
    decimals = max(supply.scaled.decimals, demand.scaled.decimals)
    return Transportation(
        routes,
        supply.at(decimals),
        demand.at(decimals),
        cost_decimals,
        decimals,
        sources.names,
        destinations.names,
        allow_unbalanced=options.allow_unbalanced,
    )


def _side(data: Any, schema: Schema, quantity: str, metric: Metric, faults: Faults) -> _Side:
    table = read(schema, data)
    if not table.row_count:
        raise InputError(f"The table of {schema.noun} has no rows.")
    advice = "Give each its own id." if "id" in table.columns else "Add an id column."
    names = read_names(table, faults, advice)
    axes = [read_coordinate(table, schema.by_name[name], faults) for name in metric.headings]
    # A faulty cell has been reported, and is not to be reported as out of range too.
    coordinates = np.stack([np.where(np.isnan(axis), 0.0, axis) for axis in axes], 1)
    check_coordinates(coordinates, metric, table.locate, faults)
    column = schema.by_name[quantity]
    role = cell_role(table, column)._replace(can_round=False)
    return _Side(table, names, coordinates, read_numbers(table, column, role, faults))


def _tariff(sources: Table, column: Column, default: Amount, faults: Faults) -> Figures | None:
    """Read a column of the sources, with the option of the same name for its empty cells."""
    role = Role(lambda _: f"The {column.name}", can_round=False)
    is_negative = scale(objects([default]), role, None).values[0] < 0
    if column.name == "rate" and is_negative:
        raise InputError(Message(Option("rate"), " must not be negative."))
    if column.name in sources.columns:
        role = cell_role(sources, column)._replace(can_round=False)
    return read_numbers(sources, column, role, faults, fill=default)


def check_coordinates(coordinates: Floats, metric: Metric, locate: Locate, faults: Faults) -> None:
    for axis, heading in enumerate(metric.headings):
        limit = (90, 180)[axis] if metric.is_spherical else MAX_COORDINATE

        def describe(row: int, axis: int = axis, limit: int = limit) -> str:
            value, advice = coordinates[row, axis], _range_advice(coordinates[row], metric)
            name = metric.headings[axis]
            return f"the {name} is {value:.12g}, outside -{limit:,} to {limit:,}. {advice}"

        faults.add_rows(~(np.abs(coordinates[:, axis]) <= limit), locate, heading, describe)


def _warn_of_swaps(side: _Side, others: Floats) -> bool:
    """Swapped degrees are often possible ones. They are suspect if only a swap brings them home."""
    coordinates, locate = side.coordinates, side.table.locate
    low, high = others.min(0), others.max(0)
    # Places whose latitudes and longitudes overlap, as the whole world's do, tell nothing.
    if len(others) < _FEWEST_TO_JUDGE_BY or low.max() <= high.min():
        return False

    def beyond(places: Floats) -> Floats:
        degrees: Floats = np.maximum(low - places, places - high).max(1)
        return degrees

    suspect = (beyond(coordinates) > _ASTRAY) & (beyond(coordinates[:, ::-1]) <= _NEAR)
    rows = np.flatnonzero(suspect & (np.abs(coordinates[:, 1]) <= 90)).tolist()
    if rows:
        more = f" The same goes for {len(rows) - 1:,} more." if rows[1:] else ""
        warn(
            f"{locate(rows[0], 'latitude')}: the place is far from all those of the other table, "
            f"and would be among them with its latitude and longitude swapped.{more}"
        )
    return bool(rows)


def _range_advice(place: Floats, metric: Metric) -> str:
    first, second = place
    if not metric.is_spherical:
        return "Count in larger units."
    if abs(first) <= 180 and abs(second) <= 90:
        return "The latitude and longitude look swapped."
    if abs(first) <= 90 and 180 < second <= 360:
        return "Subtract 360: west of Greenwich is negative."
    return "Give decimal degrees."


def _reach(max_distance: Any) -> int:
    """In whole thousandths. Rounding down closes the same routes, as distances are whole too."""
    if max_distance is None:
        return ABSENT
    is_number = isinstance(max_distance, Amount | np.integer | np.floating)
    limit = Decimal(str(max_distance)) if is_number and not isinstance(max_distance, bool) else None
    if limit is None or limit.is_nan() or limit < 0:
        cause = f" must be a number of at least 0, not {max_distance!r:.40}."
        raise InputError(Message(Option("max_distance"), cause))
    return ABSENT if limit > MAX_VALUE // 10**DECIMALS else math.floor(limit * 10**DECIMALS)
