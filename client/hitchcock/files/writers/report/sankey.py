"""A small plan as a Sankey diagram: places in tiers, and a ribbon for each shipment."""

from dataclasses import dataclass, field
from itertools import accumulate, cycle
from typing import NamedTuple

from hitchcock.core.fixed_point import Number
from hitchcock.files.writers.plan import Plan, Route
from hitchcock.files.writers.report.style import NEUTRAL, PALETTE, shortened
from hitchcock.text import figure

_MOST_IN_TIER, _MOST_RIBBONS, _MOST_TIERS = 50, 120, 7

# In pixels.
_WIDTH, _MARGIN, _GAP, _LINE, _LETTER = 960, 215, 7, 14, 8
_NODE_WIDTH = 12


@dataclass(eq=False)
class Node:
    """A place, drawn as a bar over an outline for what is left. A waypoint has no name."""

    name: str
    inflow: Number = 0
    outflow: Number = 0
    left: Number = 0
    left_kind: str = "unused"
    suppliers: list[tuple["Node", Route]] = field(default_factory=list)
    customers: list["Node"] = field(default_factory=list)
    tier: int = 0
    colour: str = NEUTRAL
    x: float = 0
    y: float = 0
    height: float = 0
    left_height: float = 0

    @property
    def moved(self) -> Number:
        return max(self.inflow, self.outflow)

    @property
    def label(self) -> str:
        return shortened(self.name)

    @property
    def amount(self) -> str:
        return figure(self.moved) + (f" of {figure(self.moved + self.left)}" if self.left else "")


class Ribbon(NamedTuple):
    outline: str
    colour: str
    about: str


class Sankey(NamedTuple):
    nodes: list[Node]
    ribbons: list[Ribbon]
    view_box: str
    last_tier: int


def draw(plan: Plan, given_colours: dict[str, str] | None = None) -> Sankey | None:
    """None if there is nothing to draw, or too much to read."""
    if not 0 < len(plan.routes) <= _MOST_RIBBONS:
        return None
    tiers = _tiers(_nodes(plan))
    if max(map(len, tiers)) > _MOST_IN_TIER or not 2 <= len(tiers) <= _MOST_TIERS:
        return None
    shipping = (node for tier in tiers for node in tier if node.customers)
    for node, colour in zip(shipping, cycle(PALETTE)):
        node.colour = (given_colours or {}).get(node.name, colour)
    _add_waypoints(tiers)
    _untangle(tiers)
    nodes = [node for tier in tiers for node in tier]
    whole = max(sum(float(node.moved + node.left) for node in tier) for tier in tiers)
    scale = max(260, 11 * max(map(len, tiers))) / whole
    for node in nodes:
        node.x = _MARGIN + node.tier * (_WIDTH - 2 * _MARGIN - _NODE_WIDTH) / (len(tiers) - 1)
        node.height, node.left_height = float(node.moved) * scale, float(node.left) * scale
    height = max(sum(_slot(node) + _GAP for node in tier) for tier in tiers)
    for tier in tiers:
        _stack(tier, height)
    before, after = _overhang(tiers[0]), _overhang(tiers[-1])
    view_box = f"{-before} 0 {before + _WIDTH + after} {height:.0f}"
    return Sankey(nodes, _ribbons(nodes, scale), view_box, len(tiers) - 1)


def _nodes(plan: Plan) -> list[Node]:
    """In a network, a place that ships and receives is one node. Otherwise it is two."""
    shipping = {
        place.name: Node(place.name, outflow=place.quantity, left=place.left)
        for place in plan.sources
    }
    receiving = {}
    for place in plan.destinations:
        node = shipping.get(place.name) if plan.view.has_hubs else None
        node = receiving[place.name] = node or Node(place.name, left_kind="unmet")
        node.inflow = place.quantity
        if place.left:
            node.left, node.left_kind = place.left, "unmet"
    for route in plan.routes:
        start, end = shipping[route.source], receiving[route.destination]
        start.customers.append(end)
        end.suppliers.append((start, route))
    return list(dict.fromkeys([*shipping.values(), *receiving.values()]))


def _tiers(nodes: list[Node]) -> list[list[Node]]:
    """A place stands after all its suppliers, and those that only receive stand last."""
    placed: set[Node] = set()

    def place(node: Node) -> int:
        if node not in placed:
            placed.add(node)  # before its suppliers, in case the goods go round a cycle
            node.tier = max((place(start) + 1 for start, _ in node.suppliers), default=0)
        return node.tier

    last = max(map(place, nodes))
    for node in nodes:
        if not node.customers and node.left_kind == "unmet":
            node.tier = last
    return [[node for node in nodes if node.tier == tier] for tier in range(last + 1)]


def _add_waypoints(tiers: list[list[Node]]) -> None:
    """Give a ribbon room in each tier that it skips, so that it seems to enter no hub there."""
    for end in [node for tier in tiers for node in tier]:
        for at, (start, route) in enumerate(end.suppliers):
            for tier in range(start.tier + 1, end.tier):
                waypoint = Node("", route.quantity, tier=tier, colour=start.colour)
                waypoint.suppliers.append((start, route))
                tiers[tier].append(waypoint)
                start = waypoint
            end.suppliers[at] = start, route


def _untangle(tiers: list[list[Node]]) -> None:
    """Order each tier so that few ribbons cross."""
    tiers[0] = _neighbours_together(tiers[0])
    level: dict[Node, float] = {}

    def suppliers_level(node: Node) -> float:
        weighted = sum(level.get(start, 0) * float(r.quantity) for start, r in node.suppliers)
        return weighted / float(node.inflow) if node.suppliers else 1

    for tier in tiers:
        tier.sort(key=suppliers_level)
        level |= {node: (at + 0.5) / len(tier) for at, node in enumerate(tier)}


def _neighbours_together(sources: list[Node]) -> list[Node]:
    """The sources in an order that puts those which share a customer side by side."""
    waiting, ordered = list(sources), []

    def neighbours(node: Node) -> list[Node]:
        return [other for end in node.customers for other, _ in end.suppliers if other is not node]

    def place(node: Node) -> None:
        waiting.remove(node)
        ordered.append(node)
        for other in neighbours(node):
            if other in waiting:
                place(other)

    while waiting:
        place(min(waiting, key=lambda node: len(neighbours(node))))
    return ordered


def _slot(node: Node) -> float:
    """The height that a node takes, with room for its label."""
    return max(node.height + node.left_height, _LINE)


def _stack(tier: list[Node], height: float) -> None:
    gap = (height - sum(map(_slot, tier))) / max(len(tier), 1)
    tops = accumulate((_slot(node) + gap for node in tier), initial=gap / 2)
    for node, top in zip(tier, tops, strict=False):
        node.y = top + (_slot(node) - node.height - node.left_height) / 2


def _ribbons(nodes: list[Node], scale: float) -> list[Ribbon]:
    leaving, arriving = ({node: node.y for node in nodes} for _ in range(2))
    links = [(start, end, route) for end in nodes for start, route in end.suppliers]
    ribbons = []
    for start, end, route in sorted(links, key=lambda link: (link[0].y, link[1].y)):
        width = float(route.quantity) * scale
        x0, y0, x1, y1 = start.x + _NODE_WIDTH, leaving[start], end.x, arriving[end]
        leaving[start], arriving[end] = y0 + width, y1 + width
        middle, low0, low1 = (x0 + x1) / 2, y0 + max(width, 1), y1 + max(width, 1)
        outline = (
            f"M{x0:.1f} {y0:.1f}C{middle:.0f} {y0:.1f} {middle:.0f} {y1:.1f} {x1:.1f} {y1:.1f}"
            f"V{low1:.1f}C{middle:.0f} {low1:.1f} {middle:.0f} {low0:.1f} {x0:.1f} {low0:.1f}Z"
        )
        ribbons.append(Ribbon(outline, start.colour, route.about))
    return ribbons


def _overhang(tier: list[Node]) -> int:
    """About how far a tier's longest label runs past the margin."""
    longest = max((len(f"{node.label} · {node.amount}") for node in tier), default=0)
    return max(0, longest * _LETTER - _MARGIN)
