"""A transportation problem and its plan, as notebooks and writers show them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice

import numpy as np

from hitchcock.core.answers import Shipment
from hitchcock.core.differences import difference, magnitude, total
from hitchcock.core.fixed_point import ABSENT, Number, spell
from hitchcock.core.floats import Floats
from hitchcock.core.names import Names, Place
from hitchcock.core.previews import MOST_ROWS, and_more, html_table
from hitchcock.kinds.base import Coordinates, Geography, Limit, PlanView
from hitchcock.kinds.transportation.basis import basic_routes
from hitchcock.kinds.transportation.locations.routes import locations_in
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.kinds.transportation.routes import Lanes

_MOST_COLUMNS = 10


class TransportationView(PlanView[Transportation]):
    """Places without names are S1, S2, ... and D1, D2, ..., as in a textbook."""

    def source_name(self, place: Place) -> str:
        return f"S{int(place) + 1}" if self.result.sources is None else str(place)

    def destination_name(self, place: Place) -> str:
        return f"D{int(place) + 1}" if self.result.destinations is None else str(place)

    def message(self) -> str:
        text = self.result.message
        if self.result.sources is None:
            text = re.sub(r"\b[Ss]ource (\d+)\b", lambda m: self.source_name(m[1]), text)
        if self.result.destinations is None:
            text = re.sub(r"\b[Dd]estination (\d+)\b", lambda m: self.destination_name(m[1]), text)
        return text

    def supplied(self) -> Mapping[Place, Number]:
        shipped = ((each.source, each.quantity) for each in self.result.shipments)
        return _totals(shipped, self.result.unused_supply)

    def delivered(self) -> Mapping[Place, Number]:
        received = ((each.destination, each.quantity) for each in self.result.shipments)
        return _totals(received, self.result.unmet_demand)

    def limits(self) -> list[Limit]:
        at_source, at_destination = self.marginal_values()
        found = []
        for source, destination, quantity, cost in self.result.shipments:
            # A used route's cost differs from the sum of its two prices only if the route is full.
            gap = difference(cost, total([at_source[source], at_destination[destination] or 0]))
            if gap:
                found.append(Limit("route", source, destination, None, quantity, magnitude(gap)))
        return sorted(found, key=lambda limit: limit.value, reverse=True)

    def basic_routes(self) -> list[Shipment]:
        assert self.model is not None
        return basic_routes(self.result, self.model.with_stored_routes())

    def geography(self) -> Geography | None:
        model = self.model
        locations = None if model is None else locations_in(model.routes)
        if model is None or locations is None:
            return None
        on_globe = locations.metric.is_spherical

        def points(places: Names, name: Callable[[Place], str], rows: Floats) -> Coordinates:
            pairs = rows[:, ::-1] if on_globe else rows
            labels = map(str, places) if places else map(name, range(len(rows)))
            return dict(zip(labels, map(tuple, pairs.tolist()), strict=True))

        return Geography(
            points(model.sources, self.source_name, locations.sources),
            points(model.destinations, self.destination_name, locations.destinations),
            locations.metric.unit if on_globe else None,
        )


def _totals(
    quantities: Iterable[tuple[Place, Number]], others: Iterable[Place]
) -> dict[Place, Number]:
    """Add up by place. Any of the `others` that has no quantity gets 0."""
    by_place = defaultdict(list)
    for place, quantity in quantities:
        by_place[place].append(quantity)
    return {place: total(by_place[place]) for place in dict.fromkeys([*by_place, *others])}


def preview(model: Transportation, title: str) -> str:
    if fault := model.size_fault():
        return html_table([title, fault], (), ())
    routes = getattr(model.routes, "base", model.routes)
    return _lanes_html(model, title) if isinstance(routes, Lanes) else _tableau_html(model, title)


def _tableau_html(model: Transportation, title: str) -> str:
    all_rows, all_columns = model.routes.shape
    rows, columns = min(all_rows, MOST_ROWS), min(all_columns, _MOST_COLUMNS)
    source, destination = np.indices((rows, columns)).reshape(2, -1)
    found, is_open = model.routes.find(source, destination)
    cells = [
        spell(model.cost(cost))
        + ("" if limit == ABSENT else f" (at most {spell(model.quantity(limit))})")
        if opened
        else "closed"
        for cost, limit, opened in zip(
            found.costs.tolist(), found.limits().tolist(), is_open, strict=True
        )
    ]
    body: list[list[object]] = [
        [name, *cells[at * columns : (at + 1) * columns], model.quantity(int(model.supply[at]))]
        for at, name in enumerate(_first(model.sources, rows))
    ]
    body.append(["demand", *map(model.quantity, model.demand[:columns].tolist()), ""])
    hidden = and_more(all_rows - rows, "source"), and_more(all_columns - columns, "destination")
    headings = [
        "profit" if model.maximize else "cost",
        *_first(model.destinations, columns),
        "supply",
    ]
    return html_table([title], headings, body, " ".join(filter(None, hidden)))


def _lanes_html(model: Transportation, title: str) -> str:
    lanes = list(islice(model.open_routes(), MOST_ROWS))
    hidden = and_more(model.routes.stored().costs.size - len(lanes), "lane")
    headings = "source", "destination", "profit" if model.maximize else "cost", "capacity"
    return html_table([title], headings, lanes, hidden)


def _first(names: Names, count: int) -> Sequence[object]:
    return names[:count] if names else range(count)
