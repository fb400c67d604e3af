"""From two tables of places to a problem."""

import math
import re
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import ABSENT, MAX_DECIMALS, MAX_VALUE, Integers, widen
from hitchcock.core.names import Names
from hitchcock.core.roles import Role
from hitchcock.core.scaling import Scaled, rescale, scale
from hitchcock.errors import InputError, Message, Option
from hitchcock.kinds.network.checks import Faults
from hitchcock.kinds.transportation.locations import tables
from hitchcock.kinds.transportation.locations.checks import check_coordinates, warn_of_swaps
from hitchcock.kinds.transportation.locations.distances import (
    DECIMALS,
    METRICS,
    UNITS,
    Floats,
    Metric,
)
from hitchcock.kinds.transportation.locations.routes import Locations
from hitchcock.kinds.transportation.model import Model
from hitchcock.tables.columns import objects
from hitchcock.tables.reading import Table, empty_cells

Amount = int | float | Decimal


class Terms(NamedTuple):
    """The keywords of `Problem.from_locations`, not yet checked."""

    rate: Any = 1
    base_cost: Any = 0
    metric: Any = "great_circle"
    unit: Any = "km"
    max_distance: Any = None
    allow_unbalanced: Any = False


class _Column(NamedTuple):
    scaled: Scaled
    role: Role

    def at(self, decimals: int) -> Integers:
        return widen(rescale(self.scaled, decimals, self.role))


class _Side(NamedTuple):
    names: Names
    coordinates: Floats
    quantities: _Column


def from_locations(sources: Any, destinations: Any, terms: Terms) -> Model:
    """Raises `InputError` with the row and column of every kind of fault that it finds."""
    metric, faults = metric_of(terms.metric, terms.unit), Faults()
    if not isinstance(terms.allow_unbalanced, bool | np.bool_):
        raise InputError(Message(Option("allow_unbalanced"), " must be true or false."))
    origins = tables.as_table(sources, "sources", metric)
    ends = tables.as_table(destinations, "destinations", metric)
    one, other = _side(origins, "supply", metric, faults), _side(ends, "demand", metric, faults)
    rates = _tariff(origins, "rate", terms.rate, faults)
    base_costs = _tariff(origins, "base_cost", terms.base_cost, faults)
    negative = "the rate is negative."
    faults.add_rows(rates.scaled.values < 0, origins.locate, "rate", lambda _: negative)
    faults.raise_any()
    if metric.is_spherical and not warn_of_swaps(
        one.coordinates, other.coordinates, origins.locate
    ):
        warn_of_swaps(other.coordinates, one.coordinates, ends.locate)

    cost_decimals = max(DECIMALS + rates.scaled.decimals, base_costs.scaled.decimals)
    if cost_decimals > MAX_DECIMALS:
        raise InputError(f"A rate may have up to {MAX_DECIMALS - DECIMALS} decimals. Round it.")
    tariff = rates.at(cost_decimals - DECIMALS), base_costs.at(cost_decimals)
    decimals = max(one.quantities.scaled.decimals, other.quantities.scaled.decimals)
    return Model(
        Locations(metric, one.coordinates, other.coordinates, *tariff, _reach(terms.max_distance)),
        one.quantities.at(decimals),
        other.quantities.at(decimals),
        cost_decimals,
        decimals,
        one.names,
        other.names,
        allow_unbalanced=bool(terms.allow_unbalanced),
    )


def metric_of(name: Any, unit: Any) -> Metric:
    for keyword, value, choices in (("metric", name, METRICS), ("unit", unit, UNITS)):
        if not isinstance(value, str) or value not in choices:
            wanted = f"{', '.join(choices[:-1])} or {choices[-1]}"
            raise InputError(Message(Option(keyword), f" must be {wanted}, not {value!r:.40}."))
    return Metric(name, unit)


def _side(table: Table, quantity: str, metric: Metric, faults: Faults) -> _Side:
    names = tables.read_names(table, faults)
    coordinates = tables.read_coordinates(table, metric, faults)
    check_coordinates(coordinates, metric, table.locate, faults)
    empty, cause = empty_cells(table.columns[quantity]), f"the {quantity} is empty. Write 0."
    faults.add_rows(empty, table.locate, quantity, lambda _: cause)
    return _Side(names, coordinates, _numbers(table, quantity, 0, faults))


def _tariff(sources: Table, heading: str, default: Any, faults: Faults) -> _Column:
    """The sources' column of this heading, with the keyword's value for its empty cells."""
    role = Role(lambda _: f"The {heading}")
    scaled = _exact(objects([default]), role)
    if heading == "rate" and scaled.values[0] < 0:
        raise InputError(Message(Option("rate"), " must not be negative."))
    if heading in sources.columns:
        return _numbers(sources, heading, default, faults)
    values = scaled.values.repeat(sources.columns["supply"].size)
    return _Column(Scaled(values, scaled.decimals), role)


def _numbers(table: Table, heading: str, default: Any, faults: Faults) -> _Column:
    role = Role(lambda row: f"{table.locate(row, heading)}: the {heading}")
    cells: NDArray[Any] = table.columns[heading]
    if (empty := empty_cells(cells)).any():
        cells = objects(cells)
        cells[empty] = default
    try:
        return _Column(_exact(cells, role), role)
    except InputError as error:
        faults.add(error.message)
        return _Column(Scaled(np.zeros(cells.size, np.int8), 0), role)


def _exact(cells: NDArray[Any], role: Role) -> Scaled:
    """The usual advice on long decimals names a keyword that this kind of problem does not take."""
    try:
        return scale(cells, role, None)
    except InputError as error:
        if "decimals=" not in str(error):
            raise
        fault = re.split("(?<=decimal places)[.;]", str(error))[0]
        raise InputError(f"{fault}. Round it.") from None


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
