"""From a places table and a lanes table to a `Network`."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import ABSENT, Integers, widen
from hitchcock.core.names import Place, as_name, as_names, listing
from hitchcock.core.scaling import Role, Scaled, rescale, scale
from hitchcock.errors import InputError
from hitchcock.kinds.network.checks import Faults, check_network
from hitchcock.kinds.network.model import (
    COORDINATES,
    PLACE_COSTS,
    PLACE_QUANTITIES,
    Mask,
    Network,
    NetworkLanes,
    Places,
)
from hitchcock.kinds.transportation.building import Options
from hitchcock.tables.columns import objects
from hitchcock.tables.reading import HEADINGS, REQUIRED, Kind, Table, empty_cells, is_empty

# The columns in which inf has a meaning, and how an error explains that.
_NO_LIMIT = "For no limit, write inf."
_INFINITY_ADVICE = {
    "supply": _NO_LIMIT,
    "max_demand": _NO_LIMIT,
    "throughput": "For no limit, leave it empty.",
    "capacity": "For no limit, leave it empty.",
    "shortage_cost": "If the demand must be met, leave it empty.",
    "cost": "To close a lane, leave out its row or write inf.",
}
_EMPTY_IS_ABSENT = ("throughput", "capacity", "shortage_cost")


def build_network(
    places: Table,
    lanes: Table,
    *,
    maximize: bool = False,
    decimals: int | None = None,
    cost_decimals: int | None = None,
) -> Network:
    """Raises `InputError` with the row and column of every kind of fault that it finds."""
    Options(maximize=maximize, decimals=decimals, cost_decimals=cost_decimals)
    _require_columns(places, "places")
    _require_columns(lanes, "lanes")
    faults = Faults()
    names = _names(places, faults)
    index = _index_of(names)
    source, destination = (_ends(lanes, end, index, faults) for end in ("source", "destination"))
    carrier, carriers = _carriers(lanes, source.size)
    costs = _Numbers(decimals if cost_decimals is None else cost_decimals, faults, bool(maximize))
    costs.read(places, *PLACE_COSTS)
    costs.read(lanes, "cost")
    quantities = _Numbers(decimals, faults)
    quantities.read(places, *PLACE_QUANTITIES)
    quantities.read(lanes, "minimum", "capacity")
    degrees: dict[str, Any] = {name: _degrees(places, name, faults) for name in COORDINATES}
    if costs.failed or quantities.failed:
        faults.raise_any()

    # Lanes with an unknown end are left out, so that the faults of the others can be listed too.
    known = np.flatnonzero((source >= 0) & (destination >= 0))
    columns: dict[str, Any] = costs.columns() | quantities.columns()
    figures = [columns.pop(heading)[known] for heading in ("cost", "minimum", "capacity")]
    network = Network(
        Places(names, **columns, **degrees),
        NetworkLanes(source[known], destination[known], carrier[known], carriers, *figures),
        costs.decimals,
        quantities.decimals,
        bool(maximize),
        costs.rounding,
        quantities.rounding,
    )
    _check_max_demand_of_zero(network.places, places, faults)
    try:
        check_network(network, places.locate, lambda row, at: lanes.locate(int(known[row]), at))
    except InputError as error:
        faults.add(error.message)
    faults.raise_any()
    return network


class _Numbers:
    """Columns that share one scale: the costs, or the quantities."""

    def __init__(self, rounding: int | None, faults: Faults, maximize: bool = False) -> None:
        self.rounding = None if rounding is None else int(rounding)
        self._faults, self._maximize = faults, maximize
        self._read: dict[str, tuple[Scaled, Role, Mask]] = {}
        self.failed = False

    @property
    def decimals(self) -> int:
        return max(scaled.decimals for scaled, _, _ in self._read.values())

    def read(self, table: Table, *headings: str) -> None:
        for heading in headings:
            try:
                self._read[heading] = self._scale(table, heading)
            except InputError as error:
                self._faults.add(error.message)
                self.failed = True

    def columns(self) -> dict[str, Integers]:
        columns = {}
        for heading, (scaled, role, empty) in self._read.items():
            columns[heading] = widen(rescale(scaled, self.decimals, role))
            if heading in _EMPTY_IS_ABSENT:
                columns[heading][empty] = ABSENT
        return columns

    def _scale(self, table: Table, heading: str) -> tuple[Scaled, Role, Mask]:
        advice = _INFINITY_ADVICE.get(heading, "")
        role = Role(
            lambda row: f"{table.locate(row, heading)}: the {heading}",
            advice,
            self._maximize and heading == "cost",
            "cost" if heading.endswith("cost") else "quantity",
        )
        if heading not in table.columns:
            rows = _length(table)
            return Scaled(np.zeros(rows, np.int8), 0), role, np.ones(rows, bool)
        column = _machine_numbers(table.columns[heading])
        if advice and column.dtype.kind in "OU":
            # JSON has no infinity, so it may come as text.
            column = objects(np.inf if _is_inf(cell) else cell for cell in column.tolist())
        empty = empty_cells(column)
        if heading == "cost":
            cause = f"the cost is empty. {advice}"
            self._faults.add_rows(empty, table.locate, heading, lambda _: cause)
        if empty.any():
            column = column.astype(column.dtype if column.dtype.kind == "f" else object)
            column[empty] = 0
        return scale(column, role, self.rounding), role, empty


def _length(table: Table) -> int:
    return next(iter(table.columns.values())).size


def _require_columns(table: Table, kind: Kind) -> None:
    if missing := [heading for heading in REQUIRED[kind] if heading not in table.columns]:
        raise InputError(
            f"The {kind} have no column for {listing(missing)}. "
            f"Their headings are {', '.join(HEADINGS[kind])}."
        )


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


def _names(places: Table, faults: Faults) -> tuple[Place, ...]:
    column = places.columns["name"]
    if not column.size:
        raise InputError("The network has no places.")
    empty = empty_cells(column)
    faults.add_rows(empty, places.locate, "name", lambda _: "the place has no name.")
    texts = [name if type(name) is str else str(as_name(name)) for name in column.tolist()]
    first = dict(zip(reversed(texts), reversed(range(len(texts))), strict=True))
    if len(first) < len(texts):
        faults.add_rows(
            (np.array([first[text] for text in texts]) != np.arange(len(texts))) & ~empty,
            places.locate,
            "name",
            lambda row: (
                f"the name {texts[row]!r} is used twice (see also: "
                f"{places.locate(first[texts[row]], 'name')}). Give each place one row."
            ),
        )
    # Lanes cannot be matched with names that are at fault.
    faults.raise_any()
    return as_names(column.tolist(), "place") or ()


def _index_of(names: tuple[Place, ...]) -> dict[object, int]:
    """Names are distinct as text, so 7 and "7" are the same place."""
    index: dict[object, int] = dict(zip(names, range(len(names)), strict=True))
    return index | {str(name): at for name, at in index.items() if type(name) is int}


def _ends(lanes: Table, heading: str, index: Mapping[object, int], faults: Faults) -> Integers:
    cells = lanes.columns[heading].tolist()
    try:
        found = np.fromiter(map(index.get, cells, repeat(-1)), np.int32, len(cells))
    except TypeError:  # A cell that cannot be hashed goes by its text.
        found = np.full(len(cells), -1, np.int32)
    for row in np.flatnonzero(found < 0).tolist():
        if not is_empty(cells[row]):
            found[row] = index.get(str(as_name(cells[row])), -1)

    def describe(row: int) -> str:
        if is_empty(cells[row]):
            return f"the lane has no {heading}."
        name = as_name(cells[row])
        return f"{name!r:.60} is not among the places. Add it to them, or correct the name."

    faults.add_rows(found < 0, lanes.locate, heading, describe)
    return found


def _carriers(lanes: Table, count: int) -> tuple[Integers, tuple[Place | None, ...]]:
    if "carrier" not in lanes.columns:
        return np.zeros(count, np.int32), (None,)
    cells = lanes.columns["carrier"].tolist()
    try:
        codes = dict.fromkeys(cells, 0)
    except TypeError:  # A cell that cannot be hashed goes by its text.
        cells = [None if is_empty(cell) else as_name(cell) for cell in cells]
        codes = dict.fromkeys(cells, 0)
    by_text: dict[str, tuple[int, Place]] = {}
    for cell in codes:
        if not is_empty(cell):
            name = as_name(cell)
            codes[cell] = by_text.setdefault(str(name), (len(by_text) + 1, name))[0]
    carriers = (None, *(as_names([name for _, name in by_text.values()], "carrier") or ()))
    return np.fromiter(map(codes.__getitem__, cells), np.int32, count), carriers


def _degrees(places: Table, heading: str, faults: Faults) -> NDArray[np.float64]:
    degrees = np.full(_length(places), np.nan)
    if heading in places.columns:
        column = _machine_numbers(places.columns[heading])
        given = ~empty_cells(column)
        if column.dtype.kind not in "iuf":
            numeric = np.array([_is_degrees(cell) for cell in column.tolist()])
            faults.add_rows(
                given & ~numeric,
                places.locate,
                heading,
                lambda row: f"the {heading} is {column[row]!r:.40}, not a number of degrees.",
            )
            given &= numeric
        degrees[given] = column[given]
    return degrees


def _is_degrees(cell: Any) -> bool:
    if isinstance(cell, Decimal):
        return cell.is_finite()
    is_number = isinstance(cell, int | float | np.integer | np.floating)
    return is_number and not isinstance(cell, bool) and not abs(cell) > 1e300


def _check_max_demand_of_zero(places: Places, table: Table, faults: Faults) -> None:
    """The model holds an empty max_demand as 0, so only the table can show this fault."""
    if "max_demand" in table.columns:
        given = ~empty_cells(table.columns["max_demand"])
        faults.add_rows(
            given & (places.max_demand == 0) & (places.demand > 0),
            table.locate,
            "max_demand",
            lambda row: (
                f"the max_demand of {places.label(row)} is 0, below its demand. "
                "Raise it, or leave it empty."
            ),
        )
