"""A plan on a map: each destination in the colour of its main source, with flows and shortfalls."""

import heapq
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from hitchcock.files.writers.plan import PlaceTotals, Plan
from hitchcock.files.writers.report.projection import Frame, frame_globe, frame_plane
from hitchcock.files.writers.report.style import PALETTE, shortened
from hitchcock.kinds.base import Geography
from hitchcock.text import counted, figure

Position = tuple[float, float]

# Past these numbers a browser slows down, or the map gets too crowded to read.
_MOST_PLACES, _MOST_SEPARATE_FLOWS, _MOST_NAMED_SOURCES = 20_000, 1500, 60
_MOST_NAMED_DESTINATIONS = 25
_SUPPLIERS_ON_HOVER = 4
_IDLE = "#ffffff"
_FONT_SIZE, _PHONE_WIDTH = 12, 380  # in pixels


class Marker(NamedTuple):
    x: float
    y: float
    radius: float
    colour: str
    is_short: bool
    about: str


class Flow(NamedTuple):
    path: str
    width: float
    colour: str
    about: str


class Label(NamedTuple):
    x: float
    y: float
    text: str


class Map(NamedTuple):
    frame: Frame
    flows: list[Flow]
    destinations: list[Marker]
    sources: list[Marker]
    labels: list[tuple[str, int, list[Label]]]
    """For wide screens and for narrow ones: the CSS class, the font's size and the labels."""
    legend: list[tuple[PlaceTotals, str]]
    colours: dict[str, str]
    left_out: int


def draw(plan: Plan, given_colours: dict[str, str] | None = None) -> Map | None:
    """None unless the plan's places have coordinates."""
    if (places := plan.view.geography()) is None:
        return None
    frame, starts, ends = _project(places)
    totals = {place.name: place for place in plan.sources}
    sources = _largest(starts, totals)
    colours = _colours(sources, starts) | (given_colours or {})
    fills = {p.name: colours[p.name] if p.routes else _IDLE for p in sources}
    named = sources[:_MOST_NAMED_SOURCES]
    size = 6.5 if len(sources) <= 20 else 4.5 if len(sources) <= _MOST_NAMED_SOURCES else 1.5
    stuck = set(plan.stuck("sources"))
    squares = [
        Marker(*starts[p.name], size, fills[p.name], p.name in stuck, _about_source(p))
        for p in sources
    ]
    destinations = _largest(ends, {place.name: place for place in plan.destinations})
    titles = [(place.name, starts[place.name]) for place in named]
    if len(ends) <= _MOST_NAMED_DESTINATIONS:
        titles += [(name, at) for name, at in ends.items() if starts.get(name) != at]
    fonts = {"wide": _FONT_SIZE, "narrow": round(_FONT_SIZE * frame.width / _PHONE_WIDTH)}
    return Map(
        frame,
        _flows(plan, starts, ends, colours),
        _circles(plan, destinations, ends, colours),
        squares,
        [(name, font, _labels(titles, frame, font)) for name, font in fonts.items()],
        [(place, colours[place.name]) for place in named],
        colours,
        len(starts) + len(ends) - len(sources) - len(destinations),
    )


def _project(places: Geography) -> tuple[Frame, dict[str, Position], dict[str, Position]]:
    points = np.array([*places.sources.values(), *places.destinations.values()], np.float64)
    frame = frame_plane(points) if places.unit is None else frame_globe(points, places.unit)
    positions = [(x, y) for x, y in frame.positions.tolist()]
    starts = dict(zip(places.sources, positions, strict=False))
    return frame, starts, dict(zip(places.destinations, positions[len(starts) :], strict=True))


def _largest(positions: dict[str, Position], totals: dict[str, PlaceTotals]) -> list[PlaceTotals]:
    places = (totals.get(name) or PlaceTotals(name, [], 0, 0, 0) for name in positions)
    return heapq.nlargest(_MOST_PLACES, places, key=lambda place: place.quantity + place.left)


def _colours(sources: list[PlaceTotals], positions: dict[str, Position]) -> dict[str, str]:
    """Each source takes the colour whose nearest other user is farthest away."""
    users: dict[str, list[Position]] = {colour: [] for colour in PALETTE}
    colours = {}
    for at, source in enumerate(sources):
        here, colour = positions[source.name], PALETTE[at % len(PALETTE)]
        if len(PALETTE) <= at < 4 * _MOST_NAMED_SOURCES:
            gaps = {each: min(math.dist(here, there) for there in users[each]) for each in PALETTE}
            colour = max(gaps, key=gaps.__getitem__)
        users[colour].append(here)
        colours[source.name] = colour
    return colours


def _circles(
    plan: Plan, places: list[PlaceTotals], positions: dict[str, Position], colours: dict[str, str]
) -> list[Marker]:
    """Areas follow demand. Shortfalls are drawn last, so that nothing hides them."""
    largest = max((float(place.quantity + place.left) for place in places), default=0) or 1
    smallest = min(3.0, max(1.2, 55 / math.sqrt(len(places) or 1)))
    stuck = set(plan.stuck("destinations"))
    markers = []
    for place in places:
        routes = sorted(place.routes, key=lambda route: route.quantity, reverse=True)
        colour = colours.get(routes[0].source, _IDLE) if routes else _IDLE
        share = float(place.quantity + place.left) / largest
        radius = max(smallest, (6 + 2 * smallest) * math.sqrt(share))
        parts = [
            f"{figure(route.quantity)} from {route.source} at {figure(route.unit_cost)}"
            for route in routes[:_SUPPLIERS_ON_HOVER]
        ]
        parts += ["and more"] * (len(routes) > _SUPPLIERS_ON_HOVER)
        parts += [f"{figure(place.left)} short"] * bool(place.left)
        about = f"{place.name}: {'; '.join(parts)}" if parts else place.name
        is_short = bool(place.left) or place.name in stuck
        markers.append(Marker(*positions[place.name], radius, colour, is_short, about))
    return sorted(markers, key=lambda marker: marker.is_short)


def _about_source(place: PlaceTotals) -> str:
    unused = f", {figure(place.left)} unused" if place.left else ""
    return (
        f"{place.name}: {figure(place.quantity)} to {counted(len(place.routes), 'place')}{unused}"
    )


def _flows(
    plan: Plan, starts: dict[str, Position], ends: dict[str, Position], colours: dict[str, str]
) -> list[Flow]:
    """A line for each shipment or, if there are many, one path of hairlines for each colour."""
    routes = [r for r in plan.routes if r.source in colours and r.destination in ends]
    routes = heapq.nlargest(_MOST_PLACES, routes, key=lambda route: route.quantity)
    lines = [
        Flow(
            "M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*starts[route.source], *ends[route.destination]),
            0.6 + 3.4 * math.sqrt(float(route.quantity) / float(routes[0].quantity)),
            colours[route.source],
            route.about,
        )
        for route in routes
    ]
    if len(lines) <= _MOST_SEPARATE_FLOWS:
        return lines
    paths = defaultdict(list)
    for line in lines:
        paths[line.colour].append(line.path)
    return [Flow("".join(parts), 0.2, colour, "") for colour, parts in paths.items()]


def _labels(names: list[tuple[str, Position]], frame: Frame, font: int) -> list[Label]:
    """Put each name on a side of its place where it covers nothing, or leave it to the hover."""
    taken = [(*position, 6.0, 6.0) for _, position in names]  # boxes, as centre and half size
    labels = []
    for name, (x, y) in names:
        text = shortened(name)
        half_width, half_height = 0.34 * font * len(text), 0.55 * font
        across, down = half_width + 12, half_height + 11
        for at_x, at_y in ((x, y - down), (x + across, y), (x - across, y), (x, y + down)):
            inside = half_width <= at_x <= frame.width - half_width
            if inside and all(
                abs(at_x - a) >= half_width + w or abs(at_y - b) >= half_height + h
                for a, b, w, h in taken
            ):
                taken.append((at_x, at_y, half_width, half_height))
                labels.append(Label(at_x, at_y + 0.35 * font, text))
                break
    return labels
