"""From any table to the columns of a schema, and from their cells to names and exact numbers."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import ABSENT, Integers, Mask, Scale, widen
from hitchcock.core.floats import Floats
from hitchcock.core.names import Names, Place, as_name, as_names, listing
from hitchcock.core.scaling import Role, Scaled, rescale, scale
from hitchcock.errors import InputError, Message, Option, warn
from hitchcock.tables.account import current_account
from hitchcock.tables.columns import (
    Columns,
    columns_of,
    empty_cells,
    is_empty,
    is_list,
    is_pandas_frame,
    is_text,
    listed,
    objects,
)
from hitchcock.tables.faults import Faults, Locate, by_position
from hitchcock.tables.matching import ENDS, Choice, Headings, match, not_money
from hitchcock.tables.schemas import Column, Schema
from hitchcock.tables.unused import account_for


class Table(NamedTuple):
    """Columns of equal length under their names in a schema. None, NaN and "" are empty cells."""

    columns: Mapping[str, NDArray[Any]]
    locate: Locate
    not_money: InputError | None = None
    """If its costs are distances or times, the error for adding money to them."""

    @property
    def row_count(self) -> int:
        return next(iter(self.columns.values())).size


class DataHeadings(Headings):
    """The headings of a DataFrame, of records or of a map of lists."""

    def __init__(self, noun: str, columns: Columns) -> None:
        self.noun = noun
        self.texts = [str(heading).strip() for heading in columns]
        self.arrays = list(columns.values())
        self.chosen: dict[str, int] = {}
        self.is_shared = current_account().has_one_table
        self.advice = ""
        """What to add to a warning of unused columns."""

    def cells(self, column: int) -> Iterable[Any]:
        return self.arrays[column]

    def error(
        self,
        fault: str,
        at: int | None = None,
        choices: Sequence[Choice] = (),
        options: Sequence[Option] = (),
    ) -> InputError:
        about = f"The table of {self.noun} has the columns {listing(self._labels(None), 12)}: "
        if not options:
            return InputError(Message(about, fault))
        ways = [part for option in options for part in (" or ", option)]
        return InputError(Message(about, fault, " To read it as it is, pass ", *ways[1:], "."))

    @property
    def left_out(self) -> list[str]:
        return current_account().left_out

    def note_unused(self, columns: Sequence[int]) -> None:
        if columns:
            labels = listing(self._labels(columns))
            warn(f"In the table of {self.noun}, {labels} went unused.{self.advice}")

    def _labels(self, columns: Iterable[int] | None) -> list[str]:
        return [self.label(at) for at in (range(len(self.texts)) if columns is None else columns)]


def read(schema: Schema, data: Any, known_names: Callable[[], Collection[str]] = tuple) -> Table:
    """Match a list of mappings, a mapping of columns or a DataFrame. A `Table` passes as it is."""
    if isinstance(data, Table):
        return data
    data = listed(data)
    if is_list(data) and not data:
        return Table({name: objects(()) for name in schema.required}, by_position(schema.noun))
    columns = columns_of(data, schema.noun)
    if columns is None:
        raise InputError(
            f"The {schema.noun} must be a table with headings, such as a list of mappings or a "
            f"DataFrame, not {type(data).__name__}."
        )
    index = _index_columns(data, schema)
    headings = DataHeadings(schema.noun, index | columns)
    has_names = "name" in map(schema.named_by, headings.texts)
    if "name" in schema.by_name and not has_names and len(index) == 1:
        is_labelled = is_text(headings.arrays[0])
        headings.chosen = {"name": 0} if is_labelled else {}
    matched = match(schema, headings, known_names)
    account_for(schema, headings, [at for at in matched.unused if at >= len(index)])
    arrays = {name: headings.arrays[at] for name, at in matched.columns.items()}
    return Table(arrays, by_position(schema.noun), not_money(headings, matched.columns))


def _index_columns(data: Any, schema: Schema) -> Columns:
    """Give the index of a pandas DataFrame as columns, unless it only counts the rows."""
    if not is_pandas_frame(data):
        return {}
    index = data.index
    if all(index.names):
        names = [name for name in index.names if name not in data.columns]
        return {name: index.get_level_values(name).to_numpy() for name in names}
    if "name" in schema.by_name and is_text(index.to_numpy()):
        return {"": index.to_numpy()}
    return {}


def read_names(table: Table, faults: Faults, advice: str) -> Names:
    """Read the places' names, or else their ids. `advice` is for a name that is used twice.

    Namesakes take their id too, as in "Springfield (4409896)".
    """
    heading = "name" if "name" in table.columns else "id"
    if heading not in table.columns:
        return None
    empty = empty_cells(table.columns[heading])
    faults.add_rows(empty, table.locate, heading, lambda _: f"the place has no {heading}.")
    cells = table.columns[heading].tolist()
    names: list[Place] = [cell if type(cell) is str else as_name(cell) for cell in cells]
    if heading == "name" and "id" in table.columns:
        counts = Counter(map(str, names))
        for row, identity in enumerate(table.columns["id"].tolist()):
            if counts[str(names[row])] > 1 and not is_empty(identity):
                names[row] = f"{names[row]} ({as_name(identity)})"
    if len(set(map(str, names))) == len(names):
        return as_names(names, "place")

    first: dict[str, int] = {}
    earlier = np.array([first.setdefault(str(name), row) for row, name in enumerate(names)])

    def describe(row: int) -> str:
        other = table.locate(earlier[row], heading)
        return f"the name {names[row]!r:.80} is used twice (see also: {other}). {advice}"

    faults.add_rows((earlier != np.arange(len(names))) & ~empty, table.locate, heading, describe)
    return None


def read_coordinate(table: Table, column: Column, faults: Faults) -> Floats:
    """Read one coordinate of every place. A cell that is empty or faulty becomes NaN."""
    name = column.name
    if name not in table.columns:
        return np.full(table.row_count, np.nan)
    cells = _machine_numbers(table.columns[name])
    values, empty = _as_floats(cells), empty_cells(cells)
    if column.is_required:
        faults.add_rows(empty, table.locate, name, lambda _: f"the {name} is empty.")

    def describe(row: int) -> str:
        return f"the {name} is {cells[row : row + 1].tolist()[0]!r:.40}, not a number."

    faults.add_rows(np.isnan(values) & ~empty, table.locate, name, describe)
    return values


class Figures(NamedTuple):
    """A column of costs or quantities, before it is put on a scale that it shares with others."""

    scaled: Scaled
    role: Role
    absent: Mask | None = None
    """The empty cells, where those stand for no limit."""

    def at(self, decimals: int) -> Integers:
        values = widen(rescale(self.scaled, decimals, self.role))
        if self.absent is not None:
            values[self.absent] = ABSENT
        return values


def cell_role(table: Table, column: Column) -> Role:
    """Say how the errors in a column of costs or quantities are worded."""
    return Role(
        lambda row: f"{table.locate(row, column.name)}: the {column.name}",
        column.infinity_advice,
        kind="cost" if column.scale is Scale.COST else "quantity",
    )


def read_numbers(
    table: Table,
    column: Column,
    role: Role,
    faults: Faults,
    rounding: int | None = None,
    fill: object = 0,
) -> Figures | None:
    """Read a column exactly, with `fill` in its empty cells. It is None if one is no number."""
    name = column.name
    cells = table.columns.get(name)
    if cells is None:
        empty = np.ones(table.row_count, bool)
        one = scale(objects([fill]), role, None)
        scaled = Scaled(one.values.repeat(empty.size), one.decimals)
    else:
        cells = _machine_numbers(cells)
        if column.infinity_advice and cells.dtype.kind in "OU":
            # JSON has no infinity, so it may come as text.
            cells = objects(np.inf if _is_inf(cell) else cell for cell in cells.tolist())
        empty = empty_cells(cells)
        if column.is_required:
            cause = f"the {name} is empty. {column.infinity_advice or 'Write 0.'}"
            faults.add_rows(empty, table.locate, name, lambda _: cause)
        try:
            scaled = scale(_filled(cells, empty, fill), role, rounding)
        except InputError as error:
            faults.add(error.message)
            return None
    return Figures(scaled, role, empty if column.default == ABSENT else None)


def _filled(cells: NDArray[Any], empty: Mask, fill: object) -> NDArray[Any]:
    if not empty.any():
        return cells
    filled = cells.copy() if cells.dtype.kind == "f" and fill == 0 else objects(cells)
    filled[empty] = fill
    return filled


def _machine_numbers(column: NDArray[Any]) -> NDArray[Any]:
    """Python's numbers as floats, with NaN for None, where that changes no value."""
    if column.dtype.kind == "O" and set(map(type, column.tolist())) <= {int, float, type(None)}:
        with suppress(OverflowError):
            floats = column.astype(np.float64)
            if np.abs(floats[np.isfinite(floats)]).max(initial=0) < 1e15:
                return floats
    return column


def _is_inf(cell: object) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in ("inf", "infinity")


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


def lane_ends(lanes: Table) -> list[str]:
    """List the places that some lanes name, as text."""
    cells = chain.from_iterable(lanes.columns[end].tolist() for end in ENDS)
    return list(dict.fromkeys(cell if type(cell) is str else str(as_name(cell)) for cell in cells))
