"""The flows of a plan too large for a Sankey diagram: a bar for each place, split by unit cost."""

from bisect import bisect_left
from itertools import accumulate
from typing import NamedTuple

from hitchcock.core.differences import total
from hitchcock.core.fixed_point import Number
from hitchcock.files.writers.plan import PlaceTotals, Plan, Route
from hitchcock.files.writers.report.style import shortened
from hitchcock.text import counted, figure

_MOST_BARS = 50
_BAND_COLOURS = ("#bcd7ee", "#82b1dc", "#4a88c4", "#275f9c", "#143a66")
_LEFT, _LONGEST = 175.0, 495  # in pixels


class Bar(NamedTuple):
    name: str
    label: str
    about: str
    segments: list[tuple[float, float, str]]
    """Each band's left edge, width and colour."""
    right: float


class BarChart(NamedTuple):
    bars: list[Bar]
    bands: list[tuple[Number, str]]
    """Each band's highest unit cost, and its colour."""
    caption: str


def draw(plan: Plan) -> BarChart:
    """The places are those of the smaller side."""
    if len(plan.sources) <= len(plan.destinations):
        side, kind, other = plan.sources, "source", "destination"
    else:
        side, kind, other = plan.destinations, "destination", "source"
    shown = sorted(side, key=lambda place: place.quantity, reverse=True)[:_MOST_BARS]
    limits = _band_limits(plan.routes)
    scale = _LONGEST / float(shown[0].quantity)
    caption = f"The goods of each {kind}, split by the unit {plan.measure} of their routes."
    if rest := len(side) - len(shown):
        moved = total(route.quantity for route in plan.routes) - total(p.quantity for p in shown)
        caption += f" These are the {len(shown)} largest; the other {rest:,} move {figure(moved)}."
    bands = list(zip(limits, _BAND_COLOURS, strict=False))
    return BarChart([_bar(place, scale, limits, other) for place in shown], bands, caption)


def _band_limits(routes: list[Route]) -> list[Number]:
    """The highest unit cost of each band, chosen to give the bands about equal quantities."""
    ordered = sorted(routes, key=lambda route: route.unit_cost)
    sums = list(accumulate(float(route.quantity) for route in ordered))
    count = len(_BAND_COLOURS)
    cuts = (bisect_left(sums, sums[-1] * band / count) for band in range(1, count))
    return sorted({ordered[at].unit_cost for at in (*cuts, -1)})


def _bar(place: PlaceTotals, scale: float, limits: list[Number], other: str) -> Bar:
    widths = [0.0] * len(limits)
    for route in place.routes:
        widths[bisect_left(limits, route.unit_cost)] += float(route.quantity) * scale
    *lefts, right = accumulate(widths, initial=_LEFT)
    segments = [each for each in zip(lefts, widths, _BAND_COLOURS, strict=False) if each[1]]
    about = f"{figure(place.quantity)} · {counted(len(place.routes), other)}"
    return Bar(place.name, shortened(place.name), about, segments, right)
