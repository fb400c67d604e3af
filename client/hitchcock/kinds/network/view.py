"""A network and its plan, as notebooks and writers show them."""

import math
from collections.abc import Mapping

import numpy as np

from hitchcock.core.answers import NetworkBottleneck
from hitchcock.core.fixed_point import ABSENT, Number
from hitchcock.core.names import Place
from hitchcock.core.previews import MOST_ROWS, and_more, html_table
from hitchcock.kinds.base import Geography, Limit, MarginalValues, NamedTable, PlanView
from hitchcock.kinds.network import sensitivity
from hitchcock.kinds.network.model import Network

_MOST_LIMITS = 50  # Each one takes a search.


class NetworkView(PlanView[Network]):
    has_hubs = True

    def supplied(self) -> Mapping[Place, Number]:
        return self.result.supplied

    def delivered(self) -> Mapping[Place, Number]:
        return self.result.delivered

    def marginal_values(self) -> MarginalValues:
        if self.model is None:
            return super().marginal_values()
        return sensitivity.marginal_values(self.result, self.model)

    def limits(self) -> list[Limit]:
        if self.model is None:
            return []
        return sensitivity.binding_limits(self.result, self.model, _MOST_LIMITS)

    def chokepoints(self) -> list[Limit]:
        found = self.result.bottleneck
        if not isinstance(found, NetworkBottleneck):
            return []
        return [
            *(Limit("lane", *lane) for lane in found.lanes),
            *(Limit("hub", hub, None, None, most) for hub, most in found.hubs.items()),
            *(Limit("minimum", *lane) for lane in found.minimums),
        ]

    def geography(self) -> Geography | None:
        """A hub is on both sides, since it receives and ships."""
        if self.model is None:
            return None
        places, shipments = self.model.places, self.result.shipments
        points = zip(places.longitude.tolist(), places.latitude.tolist(), strict=True)
        known = {
            name: point
            for name, point in zip(places.names, points, strict=True)
            if not math.isnan(sum(point))
        }
        if not known:
            return None
        ship = {*self.model.sources, *(each.source for each in shipments)}
        receive = {*self.model.destinations, *(each.destination for each in shipments)}
        return Geography(
            {str(name): at for name, at in known.items() if name in ship},
            {str(name): at for name, at in known.items() if name in receive or name not in ship},
            "km",
        )

    def place_tables(self) -> dict[str, NamedTable]:
        result = self.result
        columns = {
            "Supplied": result.supplied,
            "Unused": result.unused_supply,
            "Throughput": result.throughputs,
            "Delivered": result.delivered,
            "Unmet": result.unmet_demand,
            "Price": result.prices,
        }
        rows = [
            [str(place), *(column.get(place) for column in columns.values())]
            for place in result.places or ()
        ]
        return {"Places": (["Place", *columns], rows)}


def preview(network: Network, title: str) -> str:
    lanes, (opened,) = network.lanes, np.nonzero(network.lanes.is_open)
    rows = [
        (
            *network.lane_names(lane),
            network.cost(lanes.costs[lane]),
            network.quantity(lanes.minimums[lane]) or None,
            None if lanes.capacities[lane] == ABSENT else network.quantity(lanes.capacities[lane]),
        )
        for lane in opened[:MOST_ROWS].tolist()
    ]
    value = "profit" if network.maximize else "cost"
    headings = "source", "destination", "carrier", value, "minimum", "capacity"
    return html_table([title], headings, rows, and_more(opened.size - len(rows), "lane"))
