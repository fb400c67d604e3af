"""Writing a result, for people and for programs."""

import json
from collections.abc import Callable

from hitchcock.files.writers.plan import Captions, Plan
from hitchcock.files.writers.spreadsheets import to_csv, to_xlsx
from hitchcock.files.writers.text import to_nag, to_table

__all__ = ["Captions", "Plan", "render"]


def _to_json(plan: Plan) -> str:
    return json.dumps(plan.result.to_dict(), indent=2) + "\n"


def _to_html(plan: Plan) -> str:
    from hitchcock.files.writers.report import to_report  # Jinja is slow to import

    return to_report(plan)


_TEXT: dict[str, Callable[[Plan], str]] = {
    "table": to_table,
    "json": _to_json,
    "csv": to_csv,
    "nag": to_nag,
    "html": _to_html,
}


def render(plan: Plan, format: str) -> str | bytes:
    """The whole plan as a table, JSON, CSV, H03ABF's listing, a report or an XLSX workbook."""
    return to_xlsx(plan) if format == "xlsx" else _TEXT[format](plan)
