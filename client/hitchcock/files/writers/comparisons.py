"""A comparison as a table, CSV, JSON or a workbook."""

import json

from hitchcock.comparison import Comparison, ComparisonRow, caveat
from hitchcock.core.fixed_point import spell
from hitchcock.files.writers.plan import Plan, optional_money, status_words
from hitchcock.files.writers.spreadsheets import as_text, csv_text, workbook
from hitchcock.kinds.base import Cell
from hitchcock.text import columns, figure, printable


def render_comparison(comparison: Comparison, format: str) -> str | bytes:
    if format == "json":
        return json.dumps(comparison.to_dict(), indent=2) + "\n"
    rows = _rows(comparison)
    caveats = [caveat(row, rows[0], comparison.base.maximize) for row in rows]
    if format == "csv":
        explained = map(_with_caveat, rows, caveats)
        return csv_text([ComparisonRow._fields, *map(_csv_row, explained)])
    value = "Total profit" if comparison.base.maximize else "Total cost"
    figures = [value, "Change", "Unmet demand", "Routes opened", "Routes closed"]
    if format == "xlsx":
        return _workbook(comparison, list(map(_with_caveat, rows, caveats)), figures)
    lines = columns(["Scenario", "Status", *figures], map(_table_row, rows, caveats), right=figures)
    reasons = [printable(f"{row.scenario}: {row.reason}") for row in rows if row.reason]
    return "\n".join([*lines, *[""] * bool(reasons), *reasons, ""])


def _rows(comparison: Comparison) -> list[ComparisonRow]:
    """With amounts and reasons as a plan shows them."""
    results = comparison.base, *comparison.results.values()
    return [
        row._replace(
            total_cost=optional_money(row.total_cost),
            cost_change=optional_money(row.cost_change),
            reason=row.reason and Plan(result).message,
        )
        for row, result in zip(comparison.rows, results, strict=True)
    ]


def _with_caveat(row: ComparisonRow, caveat: str) -> ComparisonRow:
    """Where the change has to stay a number, its caveat goes among the reasons."""
    if not caveat:
        return row
    return row._replace(reason=f"{row.reason or ''} The total is better {caveat}.".strip())


def _csv_row(row: ComparisonRow) -> list[str]:
    figures = ("" if value is None else spell(value) for value in row[2:7])
    return [as_text(row.scenario), row.status.name, *figures, as_text(row.reason or "")]


def _table_row(row: ComparisonRow, caveat: str) -> list[str | None]:
    figures = [None if value is None else figure(value) for value in row[2:7]]
    if row.cost_change is not None and row.cost_change > 0:
        figures[1] = f"+{figures[1]}"
    if caveat:
        figures[1] = f"{figures[1]} {caveat}"
    return [row.scenario, status_words(row.status), *figures]


def _workbook(comparison: Comparison, rows: list[ComparisonRow], figures: list[str]) -> bytes:
    summary = [[row.scenario, status_words(row.status), *row[2:]] for row in rows]
    changes: list[list[Cell]] = []
    base = comparison.base
    for name, result in comparison.results.items():
        if result.total_cost is not None and base.total_cost is not None:
            plan = Plan(result)
            changes += [
                [
                    name,
                    plan.source(route.source),
                    plan.destination(route.destination),
                    None if route.carrier is None else str(route.carrier),
                    route.before,
                    route.after,
                    route.change,
                ]
                for route in result.changes_from(base)
            ]
    headings = ["Scenario", "From", "To", "Carrier", "Base", "Scenario's", "Change"]
    if not any(row[3] for row in changes):
        del headings[3]
        changes = [row[:3] + row[4:] for row in changes]
    return workbook(
        {
            "Scenarios": (["Scenario", "Status", *figures, "Reason"], summary),
            "Changed routes": (headings, changes),
        }
    )
