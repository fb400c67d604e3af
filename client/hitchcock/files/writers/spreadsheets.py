"""A plan as CSV or XLSX, in which a name is never run as a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from hitchcock.core.differences import difference
from hitchcock.core.fixed_point import Number, spell
from hitchcock.core.names import Place
from hitchcock.errors import HitchcockError
from hitchcock.files.writers.plan import PlaceTotals, Plan
from hitchcock.kinds.base import Cell, NamedTable
from hitchcock.result import Shipment
from hitchcock.text import printable

CSV_HEADINGS = Shipment._fields

_FORMULA_STARTS = ("=", "+", "-", "@")
_SHEET_ROWS = 2**20
_SHEET_DIGITS = 15
_SUMMARY = "Summary"


def to_csv(plan: Plan) -> str:
    carriers = plan.has_carriers
    return csv_text([[*CSV_HEADINGS, *["carrier"] * carriers], *csv_rows(plan, carriers)])


def csv_rows(plan: Plan, carriers: bool) -> Iterator[list[str]]:
    """The shipments, with the same places as in the JSON."""
    for shipment in plan.result.shipments:
        source, destination, quantity, unit_cost = shipment
        row = [as_text(source), as_text(destination), spell(quantity), spell(unit_cost)]
        yield (
            [*row, as_text("" if shipment.carrier is None else shipment.carrier)]
            if carriers
            else row
        )


def as_text(name: Place) -> str:
    """A name with the apostrophe that makes a spreadsheet take it as text, if it needs one."""
    text = printable(str(name))
    return (
        "'" + text if isinstance(name, str) and text.lstrip().startswith(_FORMULA_STARTS) else text
    )


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def to_xlsx(plan: Plan) -> bytes:
    captions = plan.captions
    about = {"Title": captions.title, "Date": captions.day}
    about |= {"Currency": captions.currency, "Unit": captions.unit}
    summary: list[Sequence[Cell]] = [
        ("Status", plan.status),
        *plan.facts(),
        ("Message", plan.message),
        *(("Left out", each) for each in plan.left_out),
        *(item for item in about.items() if item[1]),
    ]
    sheets: dict[str, NamedTable] = {
        "Plan": ([*plan.name_headings, *plan.figure_headings], plan.rows),
        _SUMMARY: (["Problem", plan.name], summary),
        **(_place_sheets(plan) if plan.routes else {}),
        "Limits": (["Where", "Limit", "At", "Worth of one more unit"], plan.limits()),
        "Changes": (
            ["Route", "Before", "Now", "Change"],
            [(route, old, new, difference(new, old)) for route, old, new in plan.changes()],
        ),
    }
    return workbook({name: sheet for name, sheet in sheets.items() if sheet[1]})


def _place_sheets(plan: Plan) -> dict[str, NamedTable]:
    if own := plan.view.place_tables():
        return own
    at_sources, at_destinations = plan.prices()
    figures = [plan.measure.capitalize(), "Price of one more unit"]
    return {
        "Sources": (
            ["Source", "Shipped", "Unused", *figures],
            _rows(plan.sources, at_sources),
        ),
        "Destinations": (
            ["Destination", "Received", "Unmet", *figures],
            _rows(plan.destinations, at_destinations),
        ),
    }


def _rows(places: list[PlaceTotals], prices: Mapping[str, Number]) -> list[Sequence[Cell]]:
    return [(p.name, p.quantity, p.left, p.cost, prices.get(p.name)) for p in places]


def workbook(sheets: Mapping[str, NamedTable]) -> bytes:
    """An XLSX file of these sheets, by name."""
    from xlsxwriter import Workbook

    for name, (_, rows) in sheets.items():
        if len(rows) >= _SHEET_ROWS:
            raise HitchcockError(
                f"The sheet {name} needs {len(rows):,} rows, and a workbook holds "
                f"{_SHEET_ROWS - 1:,}. Write CSV or JSON instead."
            )
    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        for name, (headings, rows) in sheets.items():
            _add_sheet(book, name, headings, rows)
    return buffer.getvalue()


def _add_sheet(
    book: Any, name: str, headings: Sequence[str], rows: Sequence[Sequence[Cell]]
) -> None:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1})
    styles = [book.add_format({"num_format": f"#,##0.{'0' * n}".rstrip(".")}) for n in range(19)]
    for column, heading in enumerate(headings):
        sheet.write_string(0, column, printable(heading), bold)
        widest = max(len(str(row[column])) for row in [headings, *rows])
        sheet.set_column(column, column, min(widest * 1.2 + 4, 60))
    for at, row in enumerate(rows, 1):
        for column, cell in enumerate(row):
            if cell is None:
                continue
            if isinstance(cell, str):
                sheet.write_string(at, column, printable(cell))
            elif len("".join(filter(str.isdigit, spell(cell))).strip("0")) > _SHEET_DIGITS:
                # As a number it would lose its last digits.
                sheet.write_string(at, column, spell(cell))
            else:
                digits = -int(Decimal(cell).as_tuple().exponent)
                sheet.write_number(at, column, float(cell), styles[min(max(digits, 0), 18)])
    if name != _SUMMARY:
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(headings) - 1)
