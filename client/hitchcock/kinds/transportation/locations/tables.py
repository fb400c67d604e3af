"""A table of sources or destinations as named columns, and the names and numbers in it."""

import re
from collections import Counter
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.names import Names, Place, as_name, as_names, listing
from hitchcock.errors import InputError, Message, Option
from hitchcock.kinds.network.checks import Faults, by_position
from hitchcock.kinds.transportation.locations.distances import Floats, Metric
from hitchcock.tables.columns import columns_of, is_list, is_pandas_frame, is_text, listed, warn
from hitchcock.tables.reading import Table, empty_cells, is_empty

Kind = Literal["sources", "destinations"]

QUANTITY: dict[Kind, str] = {"sources": "supply", "destinations": "demand"}
TARIFF = ("rate", "base_cost")

_SHORT_FORMS = {"lat": "latitude", "lon": "longitude", "lng": "longitude", "long": "longitude"}


def headings(kind: Kind, metric: Metric) -> tuple[str, ...]:
    """Every column that is read."""
    tariff = TARIFF if kind == "sources" else ()
    return "name", "id", *metric.headings, QUANTITY[kind], *tariff


def as_table(data: Any, kind: Kind, metric: Metric) -> Table:
    """A `Table` passes as it is. Others are matched with the `headings`, whatever their case."""
    table, unused = (data, []) if isinstance(data, Table) else _by_heading(data, kind, metric)
    if missing := [h for h in (*metric.headings, QUANTITY[kind]) if h not in table.columns]:
        raise InputError(
            Message(f"The {kind} have no column for {listing(missing)}.", _advice(unused, metric))
        )
    if not table.columns[QUANTITY[kind]].size:
        raise InputError(f"The table of {kind} has no rows.")
    if unused:
        warn(f"These columns of the {kind} were not used: {listing(list(map(repr, unused)))}.")
    return table


def read_names(table: Table, faults: Faults) -> Names:
    """Namesakes take their id too, as in "Springfield (4409896)". Ids alone serve as names."""
    heading = "name" if "name" in table.columns else "id"
    if heading not in table.columns:
        return None
    empty = empty_cells(table.columns[heading])
    faults.add_rows(empty, table.locate, heading, lambda _: f"the place has no {heading}.")
    names: list[Place] = list(map(as_name, table.columns[heading].tolist()))
    if has_ids := heading == "name" and "id" in table.columns:
        counts = Counter(map(str, names))
        for row, identity in enumerate(table.columns["id"].tolist()):
            if counts[str(names[row])] > 1 and not is_empty(identity):
                names[row] = f"{names[row]} ({as_name(identity)})"
    first: dict[str, int] = {}
    earlier = np.array([first.setdefault(str(name), row) for row, name in enumerate(names)])
    advice = "Give each its own id." if has_ids or heading == "id" else "Add an id column."

    def describe(row: int) -> str:
        other = table.locate(earlier[row], heading)
        return f"{names[row]!r:.80} is used twice (see also: {other}). {advice}"

    faults.add_rows((earlier != np.arange(len(names))) & ~empty, table.locate, heading, describe)
    return as_names(names, "place") if len(first) == len(names) else None


def read_coordinates(table: Table, metric: Metric, faults: Faults) -> Floats:
    """A cell that is no number is reported, and read as zero."""
    columns = []
    for heading in metric.headings:
        cells = table.columns[heading]
        values = _as_floats(cells)

        def describe(row: int, heading: str = heading, cells: NDArray[Any] = cells) -> str:
            cell = cells[row : row + 1].tolist()[0]
            cause = "empty" if is_empty(cell) else f"{cell!r:.40}, not a number"
            return f"the {heading} is {cause}."

        faults.add_rows(np.isnan(values), table.locate, heading, describe)
        columns.append(np.where(np.isnan(values), 0.0, values))
    return np.stack(columns, 1)


def _by_heading(data: Any, kind: Kind, metric: Metric) -> tuple[Table, list[str]]:
    if (given := columns_of(data := listed(data), kind)) is None:
        if is_list(data) and not data:
            raise InputError(f"The table of {kind} has no rows.")
        raise InputError(
            f"The {kind} must be a table with headings, such as a list of mappings or a "
            f"DataFrame, not {type(data).__name__}."
        )
    columns, unused = {}, []
    for text, column in given.items():
        heading = re.sub(r"[\s_-]+", "_", str(text).strip().lower())
        heading = _SHORT_FORMS.get(heading, heading)
        if heading in columns:
            raise InputError(f"The {kind} have two columns for {heading}. Keep one of them.")
        if heading in headings(kind, metric):
            columns[heading] = column
        else:
            unused.append(str(text))
    if is_pandas_frame(data) and "name" not in columns and is_text(data.index.to_numpy()):
        columns["name"] = data.index.to_numpy()
    return Table(columns, by_position(kind)), unused


def _advice(unused: list[str], metric: Metric) -> str:
    found = {_SHORT_FORMS.get(text.lower(), text.lower()) for text in unused}
    if metric.is_spherical and found >= {"x", "y"}:
        return Message(" For x and y, pass ", Option("metric", "euclidean"), ".")
    if found >= {"latitude", "longitude"}:
        return Message(" For degrees, pass ", Option("metric", "great_circle"), ".")
    return f" Their other columns are {listing(list(map(repr, unused)))}." if unused else ""


def _as_floats(cells: NDArray[Any]) -> Floats:
    """NaN for what is not a number. A 32-bit float counts as the decimal that it prints as."""
    if cells.dtype.kind in "iuf":
        return (cells.astype(str) if cells.dtype == np.float32 else cells).astype(np.float64)
    return np.fromiter(map(_as_float, cells.tolist()), np.float64, cells.size)


def _as_float(cell: Any) -> float:
    if isinstance(cell, str | bytes | bool | np.bool_):
        return np.nan
    try:
        return float(str(cell) if isinstance(cell, np.float32) else cell)
    except OverflowError:
        return np.inf
    except (TypeError, ValueError):
        return np.nan
