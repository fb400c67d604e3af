"""A supply network in scaled integers, with an array for each column of its two schemas."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.caching import cached_property
from hitchcock.core.fixed_point import ABSENT, Integers, Mask, Number, exact_sum, largest, number
from hitchcock.core.names import Place
from hitchcock.core.result_fields import Legend
from hitchcock.kinds.base import Rounding
from hitchcock.tables.schemas import LANES, PLACES, Column
from hitchcock.text import counted

_INFINITY = Decimal("Infinity")


class FigureColumn(NamedTuple):
    """A column of costs or quantities, and the attribute of `Network` that has its table."""

    table: str
    column: Column


FIGURE_COLUMNS = {
    (schema.noun, column.name): FigureColumn(schema.noun, column)
    for schema in (PLACES, LANES)
    for column in schema.scaled_columns
}


@dataclass(frozen=True, eq=False)
class Places:
    """The places table, an array for each column. `ABSENT` is no limit."""

    names: tuple[Place, ...]
    supply: Integers
    min_supply: Integers
    demand: Integers
    max_demand: Integers
    """0 where it was left empty, so that it follows a new `demand`. See `most_demand`."""
    throughput: Integers
    shortage_cost: Integers
    """`ABSENT` where the demand must be met."""
    unit_cost: Integers
    latitude: NDArray[np.float64]
    longitude: NDArray[np.float64]
    """Degrees, or NaN."""

    def __post_init__(self) -> None:
        _freeze(self)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def most_demand(self) -> Integers:
        """The most that each place may take out of the network."""
        return np.maximum(self.max_demand, self.demand)

    @cached_property
    def least_demand(self) -> Integers:
        """The least that each place must take out: nothing, if it may go short."""
        return np.where(self.shortage_cost == ABSENT, self.demand, 0)

    @cached_property
    def index(self) -> Mapping[Place, int]:
        return dict(zip(self.names, range(len(self.names)), strict=True))

    def label(self, place: int) -> str:
        name = self.names[place]
        return name if isinstance(name, str) else f"place {name}"


@dataclass(frozen=True, eq=False)
class NetworkLanes:
    """The lanes table, in the user's order. An `ABSENT` cost closes a lane."""

    source: Integers
    destination: Integers
    carrier: Integers
    """Positions in `carriers`."""
    carriers: tuple[Place | None, ...]
    """The first is None, for lanes that name no carrier."""
    costs: Integers
    minimums: Integers
    capacities: Integers

    def __post_init__(self) -> None:
        _freeze(self)

    def __len__(self) -> int:
        return self.costs.size

    @property
    def is_open(self) -> Mask:
        opened: Mask = self.costs != ABSENT
        return opened


class Dormant(NamedTuple):
    """Limits that do not bind a network as it is, but that bind it after some changes."""

    minimums: tuple[tuple[int, Number], ...] = ()
    """Each lane that a change has closed, with the minimum that it has when it is open."""
    zero_max_demand: tuple[int, ...] = ()
    """The places whose `max_demand` was given as 0, and not left empty."""


@dataclass(frozen=True, eq=False)
class Network:
    """Always valid: whatever makes one passes it through `checks.check_network`."""

    places: Places
    lanes: NetworkLanes
    cost_decimals: int = 0
    quantity_decimals: int = 0
    maximize: bool = False
    cost_rounding: int | None = None
    quantity_rounding: int | None = None
    """The decimals that the user asked to round to. Later changes are rounded alike."""
    dormant: Dormant = field(default_factory=Dormant)
    memo: dict[str, Any] = field(default_factory=dict, repr=False)
    """Shared with the networks that changes derive from this one, as their common table is."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"memo": {}}

    @property
    def sign(self) -> int:
        """The factor that turns a lane's cost or profit into a cost."""
        return -1 if self.maximize else 1

    @property
    def shape(self) -> tuple[int, int]:
        return self.source_indices.size, self.destination_indices.size

    @property
    def place_names(self) -> tuple[Place, ...]:
        return self.places.names

    @property
    def allow_unbalanced(self) -> bool:
        return True

    @property
    def rounding(self) -> Rounding:
        return Rounding(self.quantity_rounding, self.cost_rounding)

    @property
    def fault(self) -> None:
        return None

    @property
    def workload(self) -> int:
        return 1000 + 10 * (len(self.places) + len(self.lanes))

    def supplies(self) -> tuple[Number, ...]:
        return self.quantities(self.places.supply[self.source_indices])

    def demands(self) -> tuple[Number, ...]:
        return self.quantities(self.places.demand[self.destination_indices])

    def describe(self) -> str:
        places, lanes = counted(len(self.places), "place"), counted(len(self.lanes), "lane")
        return f"a network of {places} and {lanes}"

    def values(self, figure: FigureColumn) -> Integers:
        values: Integers = getattr(getattr(self, figure.table), figure.column.attribute)
        return values

    def with_values(self, columns: Mapping[FigureColumn, Integers], **others: Any) -> "Network":
        """Replace some columns and other fields, without a check. The rest are shared."""
        for table in ("places", "lanes"):
            own = {f.column.attribute: values for f, values in columns.items() if f.table == table}
            if own:
                others[table] = replace(getattr(self, table), **own)
        return replace(self, **others)

    def label(self, table: str, row: int) -> str:
        """Name a row after one of its columns, as in "of Hull" or "from Hull to York"."""
        return f"of {self.places.label(row)}" if table == "places" else self.lane_label(row)

    @property
    def legend(self) -> Legend:
        names, decimals = self.places.names, (self.cost_decimals, self.quantity_decimals)
        return Legend(*decimals, names, names, self.lanes.carriers, is_sparse=True)

    @cached_property
    def source_indices(self) -> Integers:
        return np.flatnonzero(self.places.supply)

    @cached_property
    def destination_indices(self) -> Integers:
        return np.flatnonzero(self.places.most_demand)

    @cached_property
    def sources(self) -> tuple[Place, ...]:
        """The places that can put goods in."""
        return self.names_of(self.source_indices)

    @cached_property
    def destinations(self) -> tuple[Place, ...]:
        """The places that can take goods out."""
        return self.names_of(self.destination_indices)

    @cached_property
    def is_hub(self) -> Mask:
        """The places that have a throughput, or lanes both in and out."""
        receives, ships = np.zeros((2, len(self.places)), bool)
        receives[self.lanes.destination] = ships[self.lanes.source] = True
        hubs: Mask = (receives & ships) | (self.places.throughput != ABSENT)
        return hubs

    @cached_property
    def total_supply(self) -> int | None:
        """None if some supply has no limit."""
        supply = self.places.supply
        return None if (supply == ABSENT).any() else exact_sum(supply)

    @cached_property
    def total_demand(self) -> int:
        return exact_sum(self.places.demand)

    def cost(self, value: int) -> Number:
        return number(int(value), self.cost_decimals)

    def quantity(self, value: int) -> Number:
        return number(int(value), self.quantity_decimals)

    def total(self, value: int) -> Number:
        return number(value, self.cost_decimals + self.quantity_decimals)

    def quantities(self, values: Integers) -> tuple[Number, ...]:
        """An unlimited quantity is `Decimal("Infinity")`."""
        return tuple(_INFINITY if q == ABSENT else self.quantity(q) for q in values.tolist())

    def open_routes(self) -> Iterator[tuple[Place, Place, Number, Number | None]]:
        lanes, names = self.lanes, self.places.names
        columns = lanes.source, lanes.destination, lanes.costs, lanes.capacities
        for source, destination, cost, limit in zip(*(c.tolist() for c in columns), strict=True):
            if cost != ABSENT:
                capacity = None if limit == ABSENT else self.quantity(limit)
                yield names[source], names[destination], self.cost(cost), capacity

    def names_of(self, places: Integers) -> tuple[Place, ...]:
        return tuple(map(self.places.names.__getitem__, places.tolist()))

    def lane_names(self, lane: int) -> tuple[Place, Place, Place | None]:
        """A lane's source, destination and carrier."""
        lanes, names = self.lanes, self.places.names
        carrier = lanes.carriers[lanes.carrier[lane]]
        return names[lanes.source[lane]], names[lanes.destination[lane]], carrier

    def lane_label(self, lane: int) -> str:
        """ "from Hull to York", and "by Rail" if the lane has a carrier."""
        lanes, label = self.lanes, self.places.label
        ends = f"from {label(lanes.source[lane])} to {label(lanes.destination[lane])}"
        carrier = lanes.carriers[lanes.carrier[lane]]
        return ends if carrier is None else f"{ends} by {carrier}"

    def find_lanes(self, source: Integers, destination: Integers, carrier: Integers) -> Integers:
        """The row of each of these lanes, or -1. An end or a carrier of -1 matches none."""
        return find_rows(
            (self.lanes.source, self.lanes.destination, self.lanes.carrier),
            (source, destination, carrier),
        )


def find_rows(table: tuple[Integers, ...], wanted: tuple[Integers, ...]) -> Integers:
    """Where each wanted row stands in a table of distinct rows, or -1. Both come as columns."""
    count = wanted[0].size
    if not count or not table[0].size:
        return np.full(count, -1)
    keys = row_keys(*(np.concatenate(pair) for pair in zip(wanted, table, strict=True)))
    # The wanted rows are usually far fewer, so they are the ones to sort.
    distinct, position = np.unique(keys[:count], return_inverse=True)
    nearest = distinct.searchsorted(keys[count:]).clip(max=distinct.size - 1)
    rows = np.flatnonzero(distinct[nearest] == keys[count:])
    found = np.full(distinct.size, -1)
    found[nearest[rows]] = rows
    return found[position]


def row_keys(*columns: Integers) -> Integers:
    """One integer for each row of 32-bit values from -1 up, equal only where the rows are."""
    keys = np.zeros(columns[0].size, np.int64)
    for column in columns:
        span = int(column.max(initial=0)) + 2
        if int(keys.max(initial=0)) >= ABSENT // span:
            keys = np.unique(keys, return_inverse=True)[1].astype(np.int64)
        keys = keys * span + column + 1
    return keys


def sums_by_place(places: Integers, values: Integers, count: int) -> NDArray[Any]:
    """The total of the values at each place, as Python integers if 64 bits may be too few."""
    kind = np.int64 if largest(values) * values.size < 2**61 else object
    totals = np.zeros(count, kind)
    np.add.at(totals, places, values.astype(kind, copy=False))
    return totals


def _freeze(table: Places | NetworkLanes) -> None:
    for column in fields(table):
        if isinstance(values := getattr(table, column.name), np.ndarray):
            values.flags.writeable = False
