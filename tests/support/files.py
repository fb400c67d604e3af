"""Writing planners' files, and saying in plain values what was read from them."""

import io
import re
import shlex
import zipfile
from decimal import Decimal
from pathlib import Path

import pytest
import xlsxwriter

import hitchcock
from hitchcock.text import for_command_line

EXAMPLES = Path(__file__).parents[2] / "examples"

# The network that most of the reader's tests lay out in one way or another.
COSTS = [[12, 7, 9], [5, 14, 6]]
SUPPLY, DEMAND = (60, 40), (20, 35, 45)
SOURCES, DESTINATIONS = ("Hull", "Leeds"), ("York", "Bath", "Ely")
TABLEAU = ",York,Bath,Ely,Supply\nHull,12,7,9,60\nLeeds,5,14,6,40\nDemand,20,35,45,\n"


def cells(text):
    """Rows of cells for a workbook, from CSV."""

    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    return [list(map(value, line.split(","))) for line in text.splitlines()]


def as_file(content, name="plan.csv"):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def read(content, **options):
    """The problem in some text or bytes, and the notes as the command line words them."""
    for role in ("supply", "demand", "capacities", "places", "destinations"):
        if "\n" in options.get(role, ""):
            options[role] = as_file(options[role], f"{role}.csv")
    notes = []
    problem = hitchcock.read(as_file(content), on_note=notes.append, **options)
    return problem, "\n".join(map(for_command_line, notes))


def refusal(content, **options):
    with pytest.raises(hitchcock.InputError) as caught:
        read(content, **options)
    return for_command_line(caught.value.message)


def costs_of(problem):
    """The cost matrix, with None for a closed route."""
    lanes = {(source, destination): cost for source, destination, cost, _ in problem.lanes()}
    rows, columns = problem.shape
    destinations = problem.destinations or range(columns)
    return [[lanes.get((i, j)) for j in destinations] for i in problem.sources or range(rows)]


def figures(problem):
    return costs_of(problem), problem.supply, problem.demand


def by_name(problem):
    """What a named problem says, whatever the order of its places."""
    return (
        set(problem.lanes()),
        dict(zip(problem.sources, problem.supply, strict=True)),
        dict(zip(problem.destinations, problem.demand, strict=True)),
    )


NETWORK = by_name(
    hitchcock.Problem(COSTS, SUPPLY, DEMAND, sources=SOURCES, destinations=DESTINATIONS)
)


def exactly(*texts):
    return [Decimal(text) for text in texts]


def xlsx(sheets, touch=None):
    """A workbook. `touch` gets the book, to add what plain cells cannot say."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(cells(rows) if isinstance(rows, str) else rows):
                sheet.write_row(at, 0, row)
        if touch:
            touch(book)
    return buffer.getvalue()


def ods(sheets):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    book = OpenDocumentSpreadsheet()
    for name, text in sheets.items():
        book.spreadsheet.addElement(table := Table(name=name))
        for values in cells(text):
            table.addElement(row := TableRow())
            for value in values:
                if isinstance(value, float):
                    row.addElement(TableCell(valuetype="float", value=value))
                elif value:
                    row.addElement(cell := TableCell(valuetype="string"))
                    cell.addElement(P(text=value))
                else:
                    row.addElement(TableCell())
    buffer = io.BytesIO()
    book.write(buffer)
    return buffer.getvalue()


def rewritten(workbook, path, old, new):
    """A workbook with one piece of its XML replaced."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source:
        assert old in source.read(path)
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as target:
            for name in source.namelist():
                content = source.read(name)
                target.writestr(name, content.replace(old, new, 1) if name == path else content)
    return buffer.getvalue()


def optimum(problem):
    """The least cost, or None if there is no plan."""
    from hitchcock_worker import solve

    result = solve(problem)
    return None if result.ifail else result.total_cost


def offers(message):
    """The sets of flags that a refusal offers, as the arguments of a command."""
    choices = message.partition("To read it as it is, pass ")[2].removesuffix(".")
    return [shlex.split(re.sub(r" \(.*\)$", "", c)) for c in choices.split("; or ") if c]


def keywords(arguments):
    """Flags as the keywords of `read`."""
    found, words = {}, iter(arguments)
    for flag in words:
        name = flag.removeprefix("--").replace("-", "_")
        if name == "column":
            found.setdefault("columns", {}).update([next(words).split("=")])
        elif name in ("allow_unbalanced", "missing_as_zero"):
            found[name] = True
        else:
            found[name] = (int if name == "demand_row" else str)(next(words))
    return found
