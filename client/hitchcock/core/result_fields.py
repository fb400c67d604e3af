"""The one table of a result's fields, and the arrays that hold the large ones.

The plain form, the stored forms and the OpenAPI document are all made from this table.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from hitchcock.core.answers import Bottleneck, Cycle, NetworkBottleneck, Shipment, Status, carried
from hitchcock.core.fixed_point import Integers, Number, Scale, numbers_of
from hitchcock.core.lazy import Lazy, make_lazy, packed_of
from hitchcock.core.names import Names, Place


def _array(scale: Scale | None = None, keys: str | None = None) -> dict[str, Any]:
    """Mark a field that a solved result keeps as an array until it is first read."""
    return {"is_array": True, "scale": scale, "keys": keys}


@dataclass(frozen=True, repr=False)
class ResultFields(Lazy):
    """What a `Result` holds. The fields from `places` on are only for problems with hubs."""

    status: Status
    message: str
    """The status in words, with its cause and what to do about it."""
    iterations: int = 0
    total_cost: Number | None = None
    """The plan's cost, or its profit when maximising. None where there is no plan."""
    bound: Number | None = None
    """No plan is better than this. Equal to `total_cost` when the plan is optimal."""
    shipments: tuple[Shipment, ...] = field(default=(), metadata=_array())
    """The routes that carry goods, in the problem's order."""
    source_prices: tuple[Number, ...] = field(default=(), metadata=_array(Scale.COST))
    destination_prices: tuple[Number, ...] = field(default=(), metadata=_array(Scale.COST))
    """How one more unit of supply, or of demand, changes the total. In the problem's order."""
    unused_supply: Mapping[Place, Number] = field(
        default_factory=dict, metadata=_array(Scale.QUANTITY, "sources")
    )
    unmet_demand: Mapping[Place, Number] = field(
        default_factory=dict, metadata=_array(Scale.QUANTITY, "destinations")
    )
    """Only places with something left appear."""
    bottleneck: Bottleneck | NetworkBottleneck | None = None
    """For status 5, the places that cannot be served."""
    total_supply: Number | None = None
    total_demand: Number | None = None
    maxit: int | None = None
    """The limit that gave status 2 or 3."""
    maximize: bool = False
    sources: Names = None
    destinations: Names = None
    solve_seconds: float = field(default=0.0, compare=False)
    left_out: tuple[str, ...] = field(
        default=(), compare=False, kw_only=True, metadata={"is_optional": True}
    )
    """The columns, tables and sheets of the input that the problem did not use."""
    _basis: bytes = field(default=b"", compare=False)
    """Where `start_from` picks up. See `basis` in docs/wire-format.md."""

    places: Names = None
    """Every place of a network. For other problems, this and the fields below are empty."""
    prices: Mapping[Place, Number] = field(
        default_factory=dict, metadata=_array(Scale.COST, "places")
    )
    """What a unit is worth at each place."""
    throughput_prices: Mapping[Place, Number] = field(
        default_factory=dict, metadata=_array(Scale.COST, "places")
    )
    """For each hub that holds the plan back, how one more unit of throughput changes the total."""
    throughputs: Mapping[Place, Number] = field(
        default_factory=dict, metadata=_array(Scale.QUANTITY, "places")
    )
    """What arrives at each hub."""
    supplied: Mapping[Place, Number] = field(
        default_factory=dict, metadata=_array(Scale.QUANTITY, "places")
    )
    delivered: Mapping[Place, Number] = field(
        default_factory=dict, metadata=_array(Scale.QUANTITY, "places")
    )
    """What each source puts into the network, and each destination takes out."""
    transport_cost: Number | None = None
    handling_cost: Number | None = None
    shortage_cost: Number | None = None
    """The three parts of `total_cost`. When maximising, the last two are deductions."""
    cycle: Cycle | None = None
    """For status 7, the lanes that pay without limit."""


class ResultField(NamedTuple):
    """One row of the table."""

    name: str
    annotation: Any
    is_array: bool = False
    scale: Scale | None = None
    keys: str | None = None
    """For a mapping by place, the field that names those places."""
    is_optional: bool = False
    """Whether the plain and stored forms have it only if it is not empty."""


BASIS_FIELD = "_basis"
"""The field in which a solver leaves its basis. It is no part of what users read."""

FIELDS = {
    each.name: ResultField(each.name, each.type, **each.metadata)
    for each in fields(ResultFields)
    if each.name != BASIS_FIELD
}
COMMON_FIELDS = tuple(FIELDS)[: tuple(FIELDS).index("places")]
"""The names of the fields that every kind of result fills."""

OPTIONAL_FIELDS = tuple(name for name, each in FIELDS.items() if each.is_optional)

COST_PARTS = ("transport_cost", "handling_cost", "shortage_cost")
PRICES_BY_PLACE = tuple(f.name for f in FIELDS.values() if f.keys and f.scale is Scale.COST)
QUANTITIES_BY_PLACE = tuple(f.name for f in FIELDS.values() if f.keys and f.scale is Scale.QUANTITY)
LEFT_OVER = tuple(name for name in QUANTITIES_BY_PLACE if name in COMMON_FIELDS)

make_lazy(ResultFields, [each.name for each in FIELDS.values() if each.is_array])


class Legend(NamedTuple):
    """What the integers in a plan's arrays stand for."""

    cost_decimals: int
    quantity_decimals: int
    sources: Names
    destinations: Names
    """The places at which a shipment may start and end. In a network, each has every place."""
    carriers: tuple[Place | None, ...] = (None,)
    is_sparse: bool = False
    """Whether a mapping by place is a row of places and a row of values.

    Otherwise it is a value for each place, or none at all, and the zeros are left out.
    """

    def decimals(self, scale: Scale | None) -> int:
        return self.cost_decimals if scale is Scale.COST else self.quantity_decimals

    def names(self, field: ResultField) -> Names:
        """Return the names of the places that are the keys of a mapping."""
        return self.destinations if field.keys == "destinations" else self.sources


class PlanArrays(NamedTuple):
    """A plan and its prices as scaled 64-bit integers, with places and carriers by index."""

    shipments: Integers
    """Rows of the shipments' sources, destinations, quantities, unit costs and any carriers."""
    source_prices: Integers
    destination_prices: Integers
    by_place: Mapping[str, Integers]
    """The fields that map places to values. One that is missing here is empty."""
    legend: Legend

    @property
    def shipment_count(self) -> int:
        return int(self.shipments.shape[1])

    def dense(self, name: str) -> Integers:
        """Return a sparse field's value at every place, with 0 for those that it leaves out."""
        places, stated = self.by_place[name]
        values = np.zeros(len(self.legend.sources or ()), np.int64)
        values[places] = stated
        return values

    def unpack(self, name: str) -> Any:
        """Make the field of this name as Python objects."""
        if name == "shipments":
            return self.first_shipments(None)
        field = FIELDS[name]
        decimals = self.legend.decimals(field.scale)
        if field.keys is None:
            return numbers_of(getattr(self, name).tolist(), decimals)
        if name not in self.by_place:
            return {}
        if self.legend.is_sparse:
            places, values = self.by_place[name]
        else:
            places = np.flatnonzero(self.by_place[name])
            values = self.by_place[name][places]
        keys = _named(places.tolist(), self.legend.names(field))
        return dict(zip(keys, numbers_of(values.tolist(), decimals), strict=True))

    def first_shipments(self, count: int | None) -> tuple[Shipment, ...]:
        legend = self.legend
        sources, destinations, quantities, costs, *carriers = self.shipments[:, :count].tolist()
        rows = zip(
            _named(sources, legend.sources),
            _named(destinations, legend.destinations),
            numbers_of(quantities, legend.quantity_decimals),
            numbers_of(costs, legend.cost_decimals),
            strict=True,
        )
        # This is twice as fast as calling Shipment, whose constructor is written in Python.
        shipments = map(tuple.__new__, repeat(Shipment), rows)
        if carriers and any(carriers[0]):
            return tuple(map(carried, shipments, map(legend.carriers.__getitem__, carriers[0])))
        return tuple(shipments)


def fields_to_write(result: ResultFields, names: Iterable[str]) -> list[str]:
    """Leave out of these names those of the optional fields that are empty."""
    return [name for name in names if name not in OPTIONAL_FIELDS or getattr(result, name)]


def arrays_of(result: ResultFields) -> PlanArrays | None:
    """Return the arrays behind a result's fields. One that was built from objects has none."""
    arrays: PlanArrays | None = packed_of(result)
    return arrays


def _named(indices: list[int], names: Names) -> Iterable[Place]:
    return map(names.__getitem__, indices) if names else indices
