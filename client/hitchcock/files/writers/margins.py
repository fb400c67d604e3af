"""What an optimal plan's prices say about where to act."""

from typing import NamedTuple

from hitchcock.core.differences import difference
from hitchcock.core.fixed_point import Number
from hitchcock.files.writers.captions import magnitude, money
from hitchcock.files.writers.plan import Plan, route_label
from hitchcock.kinds.network.sensitivity import binding_limits, marginal_values
from hitchcock.result import Status

_KINDS = {"lane": "full lane", "hub": "full hub", "minimum": "minimum"}
_MOST_IN_NETWORK = 50  # each one takes a search


class Limit(NamedTuple):
    """A capacity or minimum that holds the plan back, and what easing it by one unit is worth."""

    where: str
    kind: str
    quantity: Number
    value: Number


class Prices(NamedTuple):
    """What one more unit of supply, or of demand, at each place adds to the total."""

    sources: dict[str, Number]
    destinations: dict[str, Number]


def prices(plan: Plan) -> Prices:
    """Empty unless the plan is optimal."""
    result = plan.result
    if result.status != Status.OPTIMAL:
        return Prices({}, {})
    if plan.is_network and plan.problem:
        return Prices(
            *(
                {str(place): money(value) for place, value in side.items() if value is not None}
                for side in marginal_values(result, plan.problem)
            )
        )
    sides = (
        (plan.source, result.sources, result.source_prices),
        (plan.destination, result.destinations, result.destination_prices),
    )
    return Prices(
        *(
            dict(zip(map(name, places or range(len(values))), map(money, values), strict=True))
            for name, places, values in sides
        )
    )


def limits(plan: Plan) -> list[Limit]:
    """The limits that are worth easing, the most valuable first."""
    if plan.result.status != Status.OPTIMAL:
        return []
    if plan.is_network:
        return _of_network(plan)
    sources, destinations = prices(plan)
    found = []
    for route in plan.routes:
        # A used route's cost differs from the sum of its two prices only if the route is full.
        gap = difference(route.unit_cost, sources[route.source])
        if gap != (price := destinations[route.destination]):
            value = magnitude(difference(gap, price))
            found.append(Limit(route.label, "full route", route.quantity, value))
    return sorted(found, key=lambda limit: limit.value, reverse=True)


def _of_network(plan: Plan) -> list[Limit]:
    found = binding_limits(plan.result, plan.problem, _MOST_IN_NETWORK) if plan.problem else []
    return [
        Limit(
            str(source) if kind == "hub" else route_label(source, destination, carrier),
            _KINDS[kind],
            quantity,
            money(value),
        )
        for kind, source, destination, carrier, quantity, value in found
    ]
