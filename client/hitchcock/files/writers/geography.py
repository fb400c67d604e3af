"""Where a plan's places are."""

import math
from typing import NamedTuple

from hitchcock.files.writers.plan import Plan
from hitchcock.kinds.network.model import Network
from hitchcock.problem import locations_of, network_of

Coordinates = dict[str, tuple[float, float]]


class Geography(NamedTuple):
    """Each place's (longitude, latitude), or its (x, y) in the plane."""

    sources: Coordinates
    destinations: Coordinates
    unit: str | None
    """km or mi on the globe, and None in the plane."""


def geography(plan: Plan) -> Geography | None:
    """None if the problem has no coordinates, or is no longer stored."""
    if (problem := plan.problem) is None:
        return None
    if network := network_of(problem):
        return _of_network(plan, network)
    if (locations := locations_of(problem)) is None:
        return None
    on_globe = locations.metric.is_spherical
    sources, destinations = (
        {
            str(name): (second, first) if on_globe else (first, second)
            for name, (first, second) in zip(names or (), rows.tolist(), strict=True)
        }
        for names, rows in (
            (problem.sources, locations.sources),
            (problem.destinations, locations.destinations),
        )
    )
    return Geography(sources, destinations, locations.metric.unit if on_globe else None)


def _of_network(plan: Plan, network: Network) -> Geography | None:
    """A hub is on both sides, since it receives and ships."""
    places = network.places
    points = zip(places.longitude.tolist(), places.latitude.tolist(), strict=True)
    known = {
        str(name): point
        for name, point in zip(places.names, points, strict=True)
        if not math.isnan(sum(point))
    }
    if not known:
        return None
    ship = {*map(str, network.sources), *(place.name for place in plan.sources)}
    receive = {*map(str, network.destinations), *(place.name for place in plan.destinations)}
    return Geography(
        {name: point for name, point in known.items() if name in ship},
        {name: point for name, point in known.items() if name in receive or name not in ship},
        "km",
    )
