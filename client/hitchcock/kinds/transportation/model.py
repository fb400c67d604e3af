"""A problem whose sources ship straight to destinations, in scaled integers."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field, replace

import numpy as np

from hitchcock.core.fixed_point import (
    ABSENT,
    MAX_VALUE,
    Integers,
    Number,
    number,
    numbers_of,
    spell,
)
from hitchcock.core.names import Names, Place, label
from hitchcock.core.result_fields import Legend
from hitchcock.errors import InputError, Message, Option
from hitchcock.kinds.base import NO_ROUNDING, Rounding
from hitchcock.kinds.transportation.locations.routes import check_size_and_costs
from hitchcock.kinds.transportation.routes import Lanes, Matrix, Routes, select
from hitchcock.text import counted


@dataclass(eq=False, slots=True)
class Transportation:
    """Holds any problem that fits in 64 bits, even one with a `fault`."""

    routes: Routes
    supply: Integers
    demand: Integers
    cost_decimals: int = 0
    quantity_decimals: int = 0
    sources: Names = None
    destinations: Names = None
    maximize: bool = False
    allow_unbalanced: bool = False
    rounding: Rounding = NO_ROUNDING
    legend: Legend = field(init=False)
    largest_cost: int = field(init=False)
    best_cost: int = field(init=False)
    """The least of zero and the costs or, when maximising, the greatest."""
    total_supply: int = field(init=False)
    total_demand: int = field(init=False)
    has_idle_places: bool = field(init=False)
    """Whether any supply or demand is zero."""
    fault: str | None = field(init=False)
    """What makes this an invalid problem (status 4), if anything does."""

    def __post_init__(self) -> None:
        self.supply.flags.writeable = self.demand.flags.writeable = False
        decimals = self.cost_decimals, self.quantity_decimals
        self.legend = Legend(*decimals, self.sources, self.destinations)
        low, high = self.routes.cost_range
        self.largest_cost, self.best_cost = max(-low, high), high if self.maximize else low
        supply, demand = self.supply.tolist(), self.demand.tolist()
        self.total_supply, self.total_demand = sum(supply), sum(demand)
        self.has_idle_places = not (all(supply) and all(demand))
        self._check_limits()
        self.fault = self.size_fault() or self._sign_fault(supply, demand)

    @property
    def sign(self) -> int:
        """The factor that turns the problem into one of least cost."""
        return -1 if self.maximize else 1

    @property
    def shape(self) -> tuple[int, int]:
        return self.supply.size, self.demand.size

    @property
    def place_names(self) -> None:
        return None

    @property
    def workload(self) -> int:
        return self.supply.size * self.demand.size

    def supplies(self) -> tuple[Number, ...]:
        return numbers_of(self.supply.tolist(), self.quantity_decimals)

    def demands(self) -> tuple[Number, ...]:
        return numbers_of(self.demand.tolist(), self.quantity_decimals)

    def describe(self) -> str:
        sources, destinations = self.shape
        return f"{counted(sources, 'source')}, {counted(destinations, 'destination')}"

    def with_stored_routes(self) -> "Transportation":
        """The same problem, with changes to a matrix or to lanes written into a copy of them."""
        if isinstance(self.routes, Matrix | Lanes) or not self.routes.is_stored:
            return self
        if self.largest_cost > self._cost_limit:
            # The range of changed routes may hold a cost that has since been replaced.
            return replace(self, routes=self.routes.stored())
        twin = copy(self)
        twin.routes = self.routes.stored()
        return twin

    def cost(self, value: int) -> Number:
        return number(value, self.cost_decimals)

    def quantity(self, value: int) -> Number:
        return number(value, self.quantity_decimals)

    def total(self, value: int) -> Number:
        return number(value, self.cost_decimals + self.quantity_decimals)

    def route(self, source: int, destination: int) -> str:
        return route_label(self.sources, self.destinations, source, destination)

    def open_routes(self) -> Iterator[tuple[Place, Place, Number, Number | None]]:
        """Each as (source, destination, cost, capacity or None)."""
        if fault := self.size_fault():
            raise InputError(fault)
        sources = self.sources or range(self.supply.size)
        destinations = self.destinations or range(self.demand.size)
        for block in select(self.routes):
            columns = (block.source, block.destination, block.costs, block.limits())
            for i, j, cost, limit in zip(*(column.tolist() for column in columns), strict=True):
                capacity = None if limit == ABSENT else self.quantity(limit)
                yield sources[i], destinations[j], self.cost(cost), capacity

    def size_fault(self) -> str | None:
        rows, columns = self.routes.shape
        sides = (
            ("source", "supply", self.supply.size, "rows", rows, self.sources),
            ("destination", "demand", self.demand.size, "columns", columns, self.destinations),
        )
        for kind, what, count, *_ in sides:
            if not count:
                return f"The problem has no {kind}: its {what} is empty."
        for kind, what, count, lines, length, names in sides:
            if count != length:
                return f"The {what} has {count} values, but the costs have {length} {lines}."
            if names is not None and len(names) != count:
                return f"The {what} has {count} values, but there are {len(names)} {kind} names."
        base = getattr(self.routes, "base", self.routes)
        capacities = base.capacities if isinstance(base, Matrix) else None
        if capacities is not None and capacities.shape != (rows, columns):
            size = "x".join(map(str, capacities.shape))
            return f"The capacities are {size}, but the costs are {rows}x{columns}."
        return None

    def _sign_fault(self, supply: list[int], demand: list[int]) -> str | None:
        for what, kind, values, names in (
            ("supply", "source", supply, self.sources),
            ("demand", "destination", demand, self.destinations),
        ):
            if (least := min(values)) < 0:
                place = label(names, values.index(least), kind)
                return f"The {what} of {place} is negative: {spell(self.quantity(least))}."
        if block := self.routes.negative_capacity:
            route = self.route(int(block.source[0]), int(block.destination[0]))
            value = spell(self.quantity(int(block.limits()[0])))
            return f"The capacity {route} is negative: {value}."
        return None

    @property
    def _cost_limit(self) -> int:
        """A price is a sum of costs along a path, which meets each place of a side at most once."""
        return MAX_VALUE // (min(self.routes.shape) + 1)

    def _check_limits(self) -> None:
        if not self.routes.is_stored:
            check_size_and_costs(self.routes)
        places = min(self.routes.shape)
        limit = self._cost_limit
        too_large = self.largest_cost > limit and next(
            select(self.routes, lambda b: (b.costs > limit) | (b.costs < -limit)), None
        )
        if block := too_large:
            raise InputError(
                Message(
                    f"The cost {self.route(int(block.source[0]), int(block.destination[0]))} is "
                    f"{spell(self.cost(int(block.costs[0])))}, past the limit of "
                    f"{spell(self.cost(limit))} for this problem: a cost without its decimal "
                    f"point, times one more than the {places} places of the smaller side, may not "
                    "pass 10^18. To close a route, give its cost as None or inf; to round, pass ",
                    Option("cost_decimals", ...),
                    ".",
                )
            )
        for what, total in (("supply", self.total_supply), ("demand", self.total_demand)):
            if total > MAX_VALUE:
                raise InputError(
                    f"The total {what} is {spell(self.quantity(total))}, past the limit of "
                    f"10^{18 - self.quantity_decimals}. Count in larger units."
                )


def route_label(sources: Names, destinations: Names, source: int, destination: int) -> str:
    start, end = label(sources, source, "source"), label(destinations, destination, "destination")
    return f"from {start} to {end}"


def sorted_lanes(lanes: Lanes, sources: Names, destinations: Names) -> Lanes:
    """Put lanes in the order that `Lanes` promises, and refuse any that is repeated or astray."""
    rows, columns = lanes.shape
    for kind, ends, count in (
        ("source", lanes.source, rows),
        ("destination", lanes.destination, columns),
    ):
        astray = (ends < 0) | (ends >= count)
        if astray.any():
            lane = int(astray.argmax())
            raise InputError(f"Lane {lane} names {kind} {ends[lane]}, but there are only {count}.")
    cells = lanes.source.astype(np.int64) * columns + lanes.destination
    order = np.argsort(cells, kind="stable")
    repeats = np.flatnonzero(np.diff(cells[order]) == 0)
    if repeats.size:
        first, second = order[repeats[0]], order[repeats[0] + 1]
        route = route_label(sources, destinations, *divmod(int(cells[first]), columns))
        raise InputError(
            f"The lane {route} is listed twice (lanes {first} and {second}). Keep one of them. "
            "If they go by different carriers, use Problem.from_network."
        )
    order = order[lanes.costs[order] != np.iinfo(lanes.costs.dtype).max]
    return Lanes(
        lanes.shape,
        lanes.source[order].astype(np.int32),
        lanes.destination[order].astype(np.int32),
        lanes.costs[order],
        None if lanes.capacities is None else lanes.capacities[order],
    )
