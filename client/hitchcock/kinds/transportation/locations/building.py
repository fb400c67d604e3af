"""From two tables of places to a model. Each fault is reported with its row and column."""

import math
import re
from collections import Counter
from decimal import Decimal
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import ABSENT, MAX_DECIMALS, MAX_VALUE, Integers, widen
from hitchcock.core.names import Names, Place, as_name, as_names, listing
from hitchcock.core.scaling import Role, Scaled, rescale, scale
from hitchcock.errors import InputError, Message, Option, warn
from hitchcock.kinds.network.checks import Faults, Locate, by_position
from hitchcock.kinds.transportation.locations.distances import (
    DECIMALS,
    MAX_COORDINATE,
    METRICS,
    UNITS,
    Floats,
    Metric,
)
from hitchcock.kinds.transportation.locations.routes import Locations
from hitchcock.kinds.transportation.model import Model
from hitchcock.tables.columns import columns_of, is_list, is_pandas_frame, is_text, listed, objects
from hitchcock.tables.reading import Table, empty_cells, is_empty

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
    origins = as_table(sources, "sources", metric)
    ends = as_table(destinations, "destinations", metric)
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
    names = read_names(table, faults)
    coordinates = read_coordinates(table, metric, faults)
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


Kind = Literal["sources", "destinations"]

QUANTITY: dict[Kind, str] = {"sources": "supply", "destinations": "demand"}
TARIFF = ("rate", "base_cost")

_SHORT_FORMS = {"lat": "latitude", "lon": "longitude", "lng": "longitude", "long": "longitude"}


def headings(kind: Kind, metric: Metric) -> tuple[str, ...]:
    """Every column that is read."""
    tariff = TARIFF if kind == "sources" else ()
    return "name", "id", *metric.headings, QUANTITY[kind], *tariff


def as_table(data: Any, kind: Kind, metric: Metric) -> Table:
    """A `Table` passes as it is. Others are matched with the `headings`, whatever their case."""
    table, unused = (data, []) if isinstance(data, Table) else _by_heading(data, kind, metric)
    if missing := [h for h in (*metric.headings, QUANTITY[kind]) if h not in table.columns]:
        raise InputError(
            Message(f"The {kind} have no column for {listing(missing)}.", _advice(unused, metric))
        )
    if not table.columns[QUANTITY[kind]].size:
        raise InputError(f"The table of {kind} has no rows.")
    if unused:
        warn(f"These columns of the {kind} were not used: {listing(list(map(repr, unused)))}.")
    return table


def read_names(table: Table, faults: Faults) -> Names:
    """Namesakes take their id too, as in "Springfield (4409896)". Ids alone serve as names."""
    heading = "name" if "name" in table.columns else "id"
    if heading not in table.columns:
        return None
    empty = empty_cells(table.columns[heading])
    faults.add_rows(empty, table.locate, heading, lambda _: f"the place has no {heading}.")
    names: list[Place] = list(map(as_name, table.columns[heading].tolist()))
    if has_ids := heading == "name" and "id" in table.columns:
        counts = Counter(map(str, names))
        for row, identity in enumerate(table.columns["id"].tolist()):
            if counts[str(names[row])] > 1 and not is_empty(identity):
                names[row] = f"{names[row]} ({as_name(identity)})"
    first: dict[str, int] = {}
    earlier = np.array([first.setdefault(str(name), row) for row, name in enumerate(names)])
    advice = "Give each its own id." if has_ids or heading == "id" else "Add an id column."

    def describe(row: int) -> str:
        other = table.locate(earlier[row], heading)
        return f"{names[row]!r:.80} is used twice (see also: {other}). {advice}"

    faults.add_rows((earlier != np.arange(len(names))) & ~empty, table.locate, heading, describe)
    return as_names(names, "place") if len(first) == len(names) else None


def read_coordinates(table: Table, metric: Metric, faults: Faults) -> Floats:
    """A cell that is no number is reported, and read as zero."""
    columns = []
    for heading in metric.headings:
        cells = table.columns[heading]
        values = _as_floats(cells)

        def describe(row: int, heading: str = heading, cells: NDArray[Any] = cells) -> str:
            cell = cells[row : row + 1].tolist()[0]
            cause = "empty" if is_empty(cell) else f"{cell!r:.40}, not a number"
            return f"the {heading} is {cause}."

        faults.add_rows(np.isnan(values), table.locate, heading, describe)
        columns.append(np.where(np.isnan(values), 0.0, values))
    return np.stack(columns, 1)


def _by_heading(data: Any, kind: Kind, metric: Metric) -> tuple[Table, list[str]]:
    if (given := columns_of(data := listed(data), kind)) is None:
        if is_list(data) and not data:
            raise InputError(f"The table of {kind} has no rows.")
        raise InputError(
            f"The {kind} must be a table with headings, such as a list of mappings or a "
            f"DataFrame, not {type(data).__name__}."
        )
    columns, unused = {}, []
    for text, column in given.items():
        heading = re.sub(r"[\s_-]+", "_", str(text).strip().lower())
        heading = _SHORT_FORMS.get(heading, heading)
        if heading in columns:
            raise InputError(f"The {kind} have two columns for {heading}. Keep one of them.")
        if heading in headings(kind, metric):
            columns[heading] = column
        else:
            unused.append(str(text))
    if is_pandas_frame(data) and "name" not in columns and is_text(data.index.to_numpy()):
        columns["name"] = data.index.to_numpy()
    return Table(columns, by_position(kind)), unused


def _advice(unused: list[str], metric: Metric) -> str:
    found = {_SHORT_FORMS.get(text.lower(), text.lower()) for text in unused}
    if metric.is_spherical and found >= {"x", "y"}:
        return Message(" For x and y, pass ", Option("metric", "euclidean"), ".")
    if found >= {"latitude", "longitude"}:
        return Message(" For degrees, pass ", Option("metric", "great_circle"), ".")
    return f" Their other columns are {listing(list(map(repr, unused)))}." if unused else ""


def _as_floats(cells: NDArray[Any]) -> Floats:
    """NaN for what is not a number. A 32-bit float counts as the decimal that it prints as."""
    if cells.dtype.kind in "iuf":
        return (cells.astype(str) if cells.dtype == np.float32 else cells).astype(np.float64)
    return np.fromiter(map(_as_float, cells.tolist()), np.float64, cells.size)


def _as_float(cell: Any) -> float:
    if isinstance(cell, str | bytes | bool | np.bool_):
        return np.nan
    try:
        return float(str(cell) if isinstance(cell, np.float32) else cell)
    except OverflowError:
        return np.inf
    except (TypeError, ValueError):
        return np.nan


# Degrees beyond the other table's places: how near a place is at home, and how far it is astray.
_NEAR, _ASTRAY = 2, 10
_FEWEST_TO_JUDGE_BY = 3


def check_coordinates(coordinates: Floats, metric: Metric, locate: Locate, faults: Faults) -> None:
    for axis, heading in enumerate(metric.headings):
        limit = (90, 180)[axis] if metric.is_spherical else MAX_COORDINATE

        def describe(row: int, axis: int = axis, limit: int = limit) -> str:
            value, advice = coordinates[row, axis], _range_advice(coordinates[row], metric)
            name = metric.headings[axis]
            return f"the {name} is {value:.12g}, outside -{limit:,} to {limit:,}. {advice}"

        faults.add_rows(~(np.abs(coordinates[:, axis]) <= limit), locate, heading, describe)


def warn_of_swaps(coordinates: Floats, others: Floats, locate: Locate) -> bool:
    """Swapped degrees are often possible ones. They are suspect if only a swap brings them home."""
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
