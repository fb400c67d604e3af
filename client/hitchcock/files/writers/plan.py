"""A result in the terms that every writer needs, with its title, date, currency and unit."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from decimal import MAX_PREC, Context, Decimal
from typing import Any, NamedTuple

from hitchcock.core.caching import cached_property
from hitchcock.core.differences import total
from hitchcock.core.fixed_point import Number
from hitchcock.core.names import Place
from hitchcock.errors import Message, Option, Phrase
from hitchcock.kinds import kind_of
from hitchcock.kinds.base import Limit, PlanView
from hitchcock.problem import Problem, model_of
from hitchcock.result import Result, Status
from hitchcock.text import figure, for_command_line

_UNROUNDED = Context(prec=MAX_PREC)


def product(quantity: Number, unit_cost: Number) -> Number:
    if isinstance(quantity, int) and isinstance(unit_cost, int):
        return quantity * unit_cost
    return _UNROUNDED.multiply(quantity, unit_cost)


def money(value: Number) -> Number:
    """9.5 as 9.50. The value stays the same."""
    return value if isinstance(value, int) else _UNROUNDED.add(value, Decimal("0.00"))


def optional_money(value: Number | None) -> Number | None:
    return None if value is None else money(value)


@dataclass(frozen=True)
class Captions:
    """What a report or workbook says besides the result."""

    title: str = ""
    currency: str = ""
    unit: str = ""
    """Of quantities, such as pallets."""
    date: datetime | None = None
    """None for now."""

    @property
    def day(self) -> str:
        moment = self.date or datetime.now().astimezone()
        return f"{moment.day} {moment:%B %Y, %H:%M %Z}".rstrip()

    def money(self, amount: Number) -> str:
        """A symbol goes in front, as in -£5, and a code behind, as in 5 EUR."""
        if self.currency.isalpha():
            return f"{figure(amount)} {self.currency}"
        return "-" * (amount < 0) + self.currency + figure(amount).lstrip("-")

    def quantity(self, amount: Number) -> str:
        return f"{figure(amount)} {self.unit}".rstrip()

    def priced(self, heading: str) -> str:
        return f"{heading} ({self.currency})" if self.currency else heading


_STATUS_WORDS = {
    Status.OPTIMAL: "Optimal",
    Status.UNBALANCED: "Unbalanced",
    Status.ITERATION_LIMIT: "Iteration limit reached",
    Status.INVALID_MAXIT: "Invalid iteration limit",
    Status.INVALID_PROBLEM: "Invalid problem",
    Status.INFEASIBLE: "Infeasible",
    Status.TIME_LIMIT: "Time limit reached",
    Status.UNBOUNDED: "Unbounded",
}
# A result's message is stored as text. For these statuses it holds no text of the user's.
_ADVICE: dict[Status, list[Option | Phrase]] = {
    Status.UNBALANCED: [Option("allow_unbalanced", True)],
    Status.ITERATION_LIMIT: [Option("start_from")],
    Status.INVALID_MAXIT: [Option("maxit"), Phrase(", or None for no limit", "")],
    Status.TIME_LIMIT: [Option("start_from")],
}


class Route(NamedTuple):
    """A shipment as people read it."""

    source: str
    destination: str
    quantity: Number
    unit_cost: Number
    cost: Number
    carrier: str = ""

    @property
    def label(self) -> str:
        return route_label(self.source, self.destination, self.carrier)

    @property
    def about(self) -> str:
        return f"{self.label}: {figure(self.quantity)} at {figure(self.unit_cost)}"


class PlaceTotals(NamedTuple):
    """What one place ships or receives."""

    name: str
    routes: list[Route]
    quantity: Number
    cost: Number
    left: Number
    """Its unused supply or unmet demand."""

    @property
    def average(self) -> float:
        return float(self.cost) / float(self.quantity) if self.quantity else 0.0


class LimitRow(NamedTuple):
    """A capacity or minimum that holds the plan back, and what easing it by one unit is worth."""

    where: str
    kind: str
    quantity: Number
    value: Number


class Prices(NamedTuple):
    """What one more unit of supply, or of demand, at each place adds to the total."""

    sources: dict[str, Number]
    destinations: dict[str, Number]


@dataclass(frozen=True)
class Plan:
    """What depends on the kind of problem comes from its `view`."""

    result: Result
    problem: Problem | None = None
    name: str = ""
    """Of the file, job or schedule that it came from."""
    captions: Captions = field(default_factory=Captions)
    earlier: Result | None = None
    """The plan before it, for a scheduled run."""

    @cached_property
    def view(self) -> PlanView[Any]:
        model = None if self.problem is None else model_of(self.problem)
        return kind_of(self.result if model is None else model).view(model, self.result)

    @property
    def is_short_of_supply(self) -> bool:
        """Whether supply, not demand, decides how much is shipped."""
        return bool(self.unmet) and not self.view.has_hubs and self.result.status == Status.OPTIMAL

    @property
    def status(self) -> str:
        return status_words(self.result.status)

    @property
    def measure(self) -> str:
        return "profit" if self.result.maximize else "cost"

    @property
    def total(self) -> Number | None:
        return optional_money(self.result.total_cost)

    @property
    def message(self) -> str:
        """The result's message, with options for keywords and the places called as here."""
        message = self.view.message()
        for advice in _ADVICE.get(self.result.status, ()):
            message = message.replace(str(advice), for_command_line(Message(advice)))
        return message

    @property
    def left_out(self) -> tuple[str, ...]:
        """A worker of the previous release does not copy this from the problem to its result."""
        return self.result.left_out or (self.problem.left_out if self.problem else ())

    def source(self, place: Place) -> str:
        return self.view.source_name(place)

    def destination(self, place: Place) -> str:
        return self.view.destination_name(place)

    @cached_property
    def routes(self) -> list[Route]:
        return [
            Route(
                self.source(each.source),
                self.destination(each.destination),
                each.quantity,
                money(each.unit_cost),
                money(product(each.quantity, each.unit_cost)),
                "" if each.carrier is None else str(each.carrier),
            )
            for each in self.result.shipments
        ]

    @cached_property
    def has_carriers(self) -> bool:
        return any(route.carrier for route in self.routes)

    @property
    def name_headings(self) -> list[str]:
        return ["From", "To", *["Carrier"] * self.has_carriers]

    @property
    def figure_headings(self) -> list[str]:
        unit, priced = self.captions.unit, self.captions.priced
        quantity = f"Quantity ({unit})" if unit else "Quantity"
        return [quantity, priced(f"Unit {self.measure}"), priced(self.measure.capitalize())]

    @cached_property
    def rows(self) -> list[tuple[str | Number, ...]]:
        """The routes, as cells under `name_headings` and `figure_headings`."""
        if self.has_carriers:
            return [(*route[:2], route.carrier, *route[2:5]) for route in self.routes]
        return [route[:5] for route in self.routes]

    def changes(self) -> list[tuple[str, Number, Number]]:
        """Each route that differs from the earlier plan, with its quantity then and now."""
        if self.earlier is None or self.earlier.total_cost is None or self.total is None:
            return []
        return [
            (route_label(self.source(c.source), self.destination(c.destination), c.carrier), *c[2:])
            for c in self.result.changes_from(self.earlier)
        ]

    def stuck(self, side: str) -> list[str]:
        """The "sources" or "destinations" that cannot be served."""
        found = self.result.bottleneck
        name = self.source if side == "sources" else self.destination
        return list(map(name, found.places)) if found and found.side == side else []

    @cached_property
    def supplied(self) -> dict[str, Number]:
        """What each source provides itself, leaving out what only passes through it."""
        return {self.source(place): amount for place, amount in self.view.supplied().items()}

    @cached_property
    def delivered(self) -> dict[str, Number]:
        """What each destination keeps."""
        delivered = self.view.delivered()
        return {self.destination(place): amount for place, amount in delivered.items()}

    @cached_property
    def unused(self) -> dict[str, Number]:
        return {self.source(place): left for place, left in self.result.unused_supply.items()}

    @cached_property
    def unmet(self) -> dict[str, Number]:
        return {self.destination(place): left for place, left in self.result.unmet_demand.items()}

    @cached_property
    def sources(self) -> list[PlaceTotals]:
        return _by_place(((route.source, route) for route in self.routes), self.unused)

    @cached_property
    def destinations(self) -> list[PlaceTotals]:
        return _by_place(((route.destination, route) for route in self.routes), self.unmet)

    def prices(self) -> Prices:
        """Give the marginal values by name. They are empty unless the plan is optimal."""
        if self.result.status != Status.OPTIMAL:
            return Prices({}, {})
        supply, demand = self.view.marginal_values()
        return Prices(
            {self.source(place): money(value) for place, value in supply.items()},
            {self.destination(p): money(value) for p, value in demand.items() if value is not None},
        )

    def limits(self) -> list[LimitRow]:
        """List the limits that are worth easing, the most valuable first."""
        if self.result.status != Status.OPTIMAL:
            return []
        return list(map(self._limit_row, self.view.limits()))

    def chokepoints(self) -> list[LimitRow]:
        return list(map(self._limit_row, self.view.chokepoints()))

    def _limit_row(self, limit: Limit) -> LimitRow:
        where = self.source(limit.source)
        if limit.destination is not None:
            where = route_label(where, self.destination(limit.destination), limit.carrier)
        kind = "minimum" if limit.kind == "minimum" else f"full {limit.kind}"
        return LimitRow(where, kind, limit.limit, money(limit.value))

    def amounts(self) -> list[tuple[str, Number]]:
        """The headline figures that are money."""
        result = self.result
        bound = None if result.status == Status.OPTIMAL else result.bound
        amounts = [(f"Total {self.measure}", result.total_cost), ("Best possible", bound)]
        if result.handling_cost or result.shortage_cost:
            amounts += [
                ("Transport", result.transport_cost),
                ("Handling", result.handling_cost or None),
                ("Shortage", result.shortage_cost or None),
            ]
        return [(label, money(value)) for label, value in amounts if value is not None]

    def quantities(self) -> list[tuple[str, Number]]:
        """The headline figures that are goods."""
        result = self.result
        quantities = [
            ("Shipped", total(self.delivered.values()) or None),
            ("Unused supply", total(self.unused.values()) or None),
            ("Unmet demand", total(self.unmet.values()) or None),
        ]
        if result.status == Status.UNBALANCED:
            quantities += [("Total supply", result.total_supply)]
            quantities += [("Total demand", result.total_demand)]
        return [(label, value) for label, value in quantities if value is not None]

    def facts(self) -> list[tuple[str, Number]]:
        """All the headline figures that this result has."""
        refused = Status.UNBALANCED, Status.INVALID_MAXIT, Status.INVALID_PROBLEM
        solved = self.result.status not in refused
        count = [("Iterations", self.result.iterations)] if solved else []
        return [*self.amounts(), *self.quantities(), *count]


def status_words(status: Status) -> str:
    return _STATUS_WORDS[status]


def route_label(source: Place, destination: Place | None, carrier: Place | None) -> str:
    return f"{source} to {destination}" + ("" if carrier in (None, "") else f" by {carrier}")


def _by_place(routes: Iterable[tuple[str, Route]], left: dict[str, Number]) -> list[PlaceTotals]:
    own: dict[str, list[Route]] = defaultdict(list)
    for name, route in routes:
        own[name].append(route)
    return [
        PlaceTotals(
            name,
            own[name],
            total(route.quantity for route in own[name]),
            total(route.cost for route in own[name]),
            left.get(name, 0),
        )
        for name in [*own, *(name for name in left if name not in own)]
    ]
