"""A plan as plain text: the table for people, and the listing of H03ABF's example program."""

import heapq
from collections.abc import Mapping

from hitchcock.core.fixed_point import Number, spell
from hitchcock.errors import HitchcockError
from hitchcock.files.writers.plan import Plan
from hitchcock.result import Status
from hitchcock.text import columns, counted, printable

_LONG_PLAN = 40
_SUMMARY_ROWS = 20


def to_table(plan: Plan, *, summarise: bool = False) -> str:
    """With `summarise`, a long plan gives only its largest shipments."""
    parts = [
        _shipments(plan, summarise),
        _leftovers("Source", "Unused supply", plan.unused, summarise),
        _leftovers("Destination", "Unmet demand", plan.unmet, summarise),
        _facts(plan),
    ]
    return "\n\n".join("\n".join(lines) for lines in parts if lines) + "\n"


def headline(plan: Plan) -> str:
    """The outcome in one line, for when the plan itself goes elsewhere."""
    facts = ", ".join(f"{label.lower()} {spell(value)}" for label, value in plan.facts())
    if plan.result.status == Status.OPTIMAL:
        return f"{plan.status}: {facts}."
    return f"{plan.status} (status {plan.result.ifail}). {plan.message}"


def _facts(plan: Plan) -> list[str]:
    result = plan.result
    status = plan.status + (f" (status {result.ifail})" if result.ifail else "")
    facts = [f"{label}: {spell(value)}" for label, value in plan.facts()]
    message = [printable(plan.message)] if result.ifail else []
    left_out = [printable(f"Left out: {each}") for each in plan.left_out]
    return [f"Status: {status}", *facts, *message, *left_out]


def _shipments(plan: Plan, summarise: bool) -> list[str]:
    routes = plan.rows
    if not routes:
        return []
    if summarise and len(routes) > _LONG_PLAN:
        routes = heapq.nlargest(_SUMMARY_ROWS, routes, key=lambda row: row[-3])
    rows = [[cell if isinstance(cell, str) else spell(cell) for cell in row] for row in routes]
    figures = plan.figure_headings
    lines = columns([*plan.name_headings, *figures], rows, right=figures)
    if len(routes) < len(plan.routes):
        lines.append(
            f"These are the {len(routes)} largest of {counted(len(plan.routes), 'shipment')}. "
            "For all of them, pass --format csv or --output plan.xlsx."
        )
    return lines


def _leftovers(kind: str, what: str, left: Mapping[str, Number], summarise: bool) -> list[str]:
    largest = sorted(left.items(), key=lambda item: item[1], reverse=True)
    shown = largest[: _SUMMARY_ROWS // 2] if summarise and len(left) > _SUMMARY_ROWS else largest
    lines = columns([kind, what], [(name, spell(value)) for name, value in shown], right=[what])
    more = [f"and {len(left) - len(shown):,} more"] if len(shown) < len(left) else []
    return lines + more if left else []


def to_nag(plan: Plan) -> str:
    """The total cost, then the m+n-1 basic routes, zeros included and numbered from 1."""
    result = plan.result
    if result.total_cost is None:
        return f"IFAIL = {result.ifail}\n"
    if plan.problem is None:
        raise HitchcockError(
            "The nag format needs the job's problem, which was too large to keep. Use csv or json."
        )
    rows = [
        (spell(route.quantity), str(int(route.source) + 1), str(int(route.destination) + 1))
        for route in plan.view.basic_routes()
    ]
    rows.insert(0, ("Quantity", "From", "To"))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
    return "\n".join([f"Total {plan.measure} = {spell(result.total_cost)}", "", *lines, ""])
