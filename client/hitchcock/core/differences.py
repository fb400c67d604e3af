"""The routes on which two plans differ."""

from collections.abc import Iterable
from decimal import MAX_PREC, localcontext
from typing import NamedTuple

import numpy as np

from hitchcock.core.answers import Shipment
from hitchcock.core.fixed_point import Number
from hitchcock.core.names import Place
from hitchcock.core.result_fields import Legend, ResultFields, arrays_of


class RouteChange(NamedTuple):
    """What a route carried in the earlier plan, and what it carries now."""

    source: Place
    destination: Place
    before: Number
    after: Number

    @property
    def change(self) -> Number:
        return difference(self.after, self.before)

    @property
    def carrier(self) -> Place | None:
        """Who carries the goods, on a lane of a network that names its carrier."""
        return None


class _CarriedChange(RouteChange):
    _carrier: Place

    @property
    def carrier(self) -> Place:
        return self._carrier

    def __repr__(self) -> str:
        return f"{repr(RouteChange(*self))[:-1]}, carrier={self._carrier!r})"


def route_changes(earlier: Iterable[Shipment], later: Iterable[Shipment]) -> list[RouteChange]:
    """The largest difference comes first."""
    old, new = (
        {(each.source, each.destination, each.carrier): each.quantity for each in shipments}
        for shipments in (earlier, later)
    )
    changes = [
        _change(*route, before, after)
        for route in new | old
        if (before := old.get(route, 0)) != (after := new.get(route, 0))
    ]
    with localcontext(prec=MAX_PREC):
        return sorted(changes, key=_size, reverse=True)


def opened_and_closed(earlier: ResultFields, later: ResultFields) -> tuple[int, int]:
    """How many routes only the later plan uses, and how many only the earlier one does."""
    old, new = arrays_of(earlier), arrays_of(later)
    if old is not None and new is not None and _have_same_routes(old.legend, new.legend):
        before, after = (each.shipments[0] << 32 | each.shipments[1] for each in (old, new))
        both = np.intersect1d(before, after, assume_unique=True).size
        return after.size - both, before.size - both
    changes = route_changes(earlier.shipments, later.shipments)
    return sum(not route.before for route in changes), sum(not route.after for route in changes)


def difference(after: Number, before: Number) -> Number:
    """Exact, whatever the precision of the caller's decimal context."""
    with localcontext(prec=MAX_PREC):
        return after - before


def total(values: Iterable[Number]) -> Number:
    with localcontext(prec=MAX_PREC):
        return sum(values)


def _size(route: RouteChange) -> Number:
    return max(route.after - route.before, route.before - route.after)


def _change(
    source: Place, destination: Place, carrier: Place | None, before: Number, after: Number
) -> RouteChange:
    if carrier is None:
        return RouteChange(source, destination, before, after)
    change = _CarriedChange(source, destination, before, after)
    change._carrier = carrier
    return change


def _have_same_routes(one: Legend, other: Legend) -> bool:
    """Tell whether a pair of indices is the same route in both, and no more than one route."""
    same_places = one.sources == other.sources and one.destinations == other.destinations
    return same_places and one.carriers == other.carriers == (None,)


def magnitude(value: Number) -> Number:
    return abs(value) if isinstance(value, int) else value.copy_abs()
