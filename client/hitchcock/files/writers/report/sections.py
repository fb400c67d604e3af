"""The headline figures and the tables of a plan's report."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from hitchcock.core.differences import difference, magnitude
from hitchcock.core.fixed_point import Number
from hitchcock.files.writers.plan import PlaceTotals, Plan, route_label
from hitchcock.text import counted, figure

Row = Sequence[str | Number]

_TOP = 10
_OPEN_ROWS, _LONG_PLAN = 25, 60
_MOST_ROWS = 25_000  # a browser stalls on a longer table


class Card(NamedTuple):
    label: str
    value: str
    style: str = ""


@dataclass(frozen=True)
class Table:
    """Columns of names, then columns of figures."""

    heading: str
    names: list[str]
    figures: list[str]
    rows: Sequence[Row]
    note: str = ""
    folded: Sequence[Row] = ()
    """A longer table that opens on a click, under `summary`."""
    summary: str = ""

    def shortened(self, count: int = _TOP) -> "Table":
        """Only the first rows are open."""
        if len(self.rows) <= count:
            return self
        return replace(self, rows=self.rows[:count]).folding(self.rows, f"All {len(self.rows):,}")

    def folding(self, rows: Sequence[Row], summary: str) -> "Table":
        if len(rows) > _MOST_ROWS:
            summary = f"The first {_MOST_ROWS:,} of {len(rows):,}; the workbook has them all"
        return replace(self, folded=rows[:_MOST_ROWS], summary=summary)


def rounded(amount: Number) -> Number:
    """An amount to two decimal places, unless that would leave little of it."""
    return Decimal(f"{amount:.2f}") if isinstance(amount, Decimal) and abs(amount) >= 1 else amount


def signed(change: Number) -> str:
    return "+" * (change > 0) + figure(change)


def cards(plan: Plan) -> list[Card]:
    captions = plan.captions
    found = [Card(label, captions.money(rounded(value))) for label, value in plan.amounts()]
    return found + [
        Card(label, captions.quantity(value), "short" * (label == "Unmet demand"))
        for label, value in plan.quantities()
    ]


def causes(plan: Plan) -> list[Table]:
    """Why there is no plan."""
    if cycle := plan.result.cycle:
        note = f"Each unit sent this way gains {plan.captions.money(cycle.gain)}."
        lanes = [[route_label(*lane[:3])] for lane in cycle.lanes]
        return [Table("The lanes that pay without limit", ["Lane"], [], lanes, note).shortened()]
    if (found := plan.result.bottleneck) is None:
        return []
    headings = {
        "sources": ["They must ship", "Their routes can take", "Left"],
        "destinations": ["They need", "Their routes can bring", "Short"],
    }
    row = (found.need, found.reach, difference(found.need, found.reach))
    heading = f"The {found.side} that cannot be served"
    places = ", ".join(plan.stuck(found.side)[:_MOST_ROWS])
    tables = [Table(heading, [], headings[found.side], [row], places)]
    rows: list[Row] = [(each.where, each.kind, each.quantity) for each in plan.chokepoints()]
    if rows:
        tables.append(Table("What chokes them", ["Where", "Limit"], ["At"], rows).shortened())
    return tables


def changes(plan: Plan) -> list[Table]:
    """What changed since the last plan, if there was one."""
    earlier = plan.earlier
    if earlier is None or earlier.total_cost is None or plan.total is None:
        return []
    change = difference(plan.total, earlier.total_cost)
    amount = plan.captions.money(rounded(magnitude(change)))
    trend = f"is {'up' if change > 0 else 'down'} {amount}" if change else "is unchanged"
    rows = plan.changes()
    opened, closed = (sum(not row[at] for row in rows) for at in (1, 2))
    note = f"The total {plan.measure} {trend}. " + (
        f"{counted(len(rows), 'route')} changed: {opened:,} opened and {closed:,} closed."
        if rows
        else "No route changed."
    )
    return [change_table("Since the last plan", rows, note)]


def change_table(heading: str, rows: list[tuple[str, Number, Number]], note: str) -> Table:
    shown = [(route, old, new, signed(difference(new, old))) for route, old, new in rows]
    return Table(heading, ["Route"], ["Before", "Now", "Change"], shown, note).shortened()


def margins(plan: Plan) -> Iterator[Table]:
    """Where more supply would help, who costs most at the margin, and which limits bind."""
    captions, maximize = plan.captions, plan.result.maximize
    at_sources, at_destinations = (
        {name: rounded(price) for name, price in side.items()} for side in plan.prices()
    )
    each = captions.priced(f"{plan.measure.capitalize()} of one more")
    gain = captions.priced("Gain a unit" if maximize else "Saving a unit")
    best_first = sorted(at_sources.items(), key=lambda item: item[1], reverse=maximize)
    if plan.is_short_of_supply:
        note = "Demand exceeds supply, so each further unit would be shipped."
        heading = f"Where more supply would {'earn most' if maximize else 'ship cheapest'}"
        yield Table(heading, ["Source"], [each], best_first[:_TOP], note)
    elif at_sources:
        rows = [(name, magnitude(p)) for name, p in best_first if (p > 0 if maximize else p < 0)]
        note = "It would replace goods from elsewhere." if rows else "It would not help anywhere."
        heading = f"Where more supply would {'earn' if maximize else 'save'} most"
        yield Table(heading, ["Source"], [gain], rows[:_TOP], note)
    if at_destinations and not plan.is_short_of_supply:
        pick = heapq.nsmallest if maximize else heapq.nlargest
        rows = pick(_TOP, at_destinations.items(), key=lambda item: item[1])
        heading = f"Customers that {'earn least' if maximize else 'cost most'} at the margin"
        note = "This includes rearranging the plan to bring one more unit."
        yield Table(heading, ["Destination"], [each], rows, note)
    if binding := plan.limits():
        note = "What easing each limit by one unit is worth."
        heading = "What holds the plan back"
        yield Table(heading, ["Where", "Limit"], ["At", gain], binding, note).shortened()


def dearest(plan: Plan) -> Iterator[Table]:
    """In a network, the last lane says little of what a customer costs."""
    served = [place for place in plan.destinations if place.routes and not plan.view.has_hubs]
    if served:
        maximize = plan.result.maximize
        pick = heapq.nsmallest if maximize else heapq.nlargest
        top = pick(_TOP, served, key=lambda place: place.average)
        rows = [(p.name, p.quantity, _average(p), rounded(p.cost)) for p in top]
        heading = "Least profitable destinations" if maximize else "Dearest destinations"
        figures = ["Received", "Per unit", plan.captions.priced(plan.measure.capitalize())]
        yield Table(heading, ["Destination"], figures, rows)


def _average(place: PlaceTotals) -> Number:
    """To two decimal places or, if it is under 1, to those of the unit costs."""
    digits = max(2, -int(Decimal(place.routes[0].unit_cost).as_tuple().exponent))
    return rounded(Decimal(f"{Decimal(place.cost) / Decimal(place.quantity):.{digits}f}"))


def leftovers(plan: Plan) -> Iterator[Table]:
    for heading, left, moved, name, figures in (
        (
            "Unmet demand",
            plan.unmet,
            plan.delivered,
            "Destination",
            ["Demand", "Received", "Short"],
        ),
        ("Unused supply", plan.unused, plan.supplied, "Source", ["Supply", "Shipped", "Left"]),
    ):
        largest = sorted(left.items(), key=lambda item: item[1], reverse=True)
        rows = [(at, moved.get(at, 0) + rest, moved.get(at, 0), rest) for at, rest in largest]
        if rows:
            yield Table(heading, [name], figures, rows).shortened()


def routes(plan: Plan) -> list[Table]:
    if not plan.routes:
        return []
    rows: list[Row] = [
        (*row[:-1], rounded(r.cost)) for row, r in zip(plan.rows, plan.routes, strict=True)
    ]
    table = Table("The plan", plan.name_headings, plan.figure_headings, rows)
    if len(rows) <= _LONG_PLAN:
        return [table]
    largest = heapq.nlargest(_OPEN_ROWS, rows, key=lambda row: row[-3])
    note = f"The {_OPEN_ROWS} largest of {len(rows):,} shipments."
    return [replace(table, rows=largest, note=note).folding(rows, f"All {len(rows):,} shipments")]
