"""From a table of places and a table of lanes to a `Network`."""

from collections.abc import Mapping
from itertools import repeat
from typing import Any

import numpy as np

from hitchcock.core.fixed_point import ABSENT, Integers, Scale
from hitchcock.core.names import Place, as_name, as_names
from hitchcock.core.scaling import warn_of_rounding
from hitchcock.errors import InputError
from hitchcock.kinds.base import Rounding
from hitchcock.kinds.network.checks import check_network
from hitchcock.kinds.network.model import (
    FIGURE_COLUMNS,
    Dormant,
    FigureColumn,
    Network,
    NetworkLanes,
    Places,
)
from hitchcock.options import ProblemOptions
from hitchcock.tables.account import current_account
from hitchcock.tables.columns import empty_cells, is_empty
from hitchcock.tables.faults import Faults
from hitchcock.tables.matching import ENDS
from hitchcock.tables.reading import (
    Figures,
    Table,
    cell_role,
    lane_ends,
    read,
    read_coordinate,
    read_names,
    read_numbers,
)
from hitchcock.tables.schemas import LANES, PLACES, QUANTITY_LISTS
from hitchcock.tables.vocabulary import positions_of


def build(tables: Mapping[str, Any], options: ProblemOptions) -> Network:
    """Raise `InputError` with every kind of fault that there is, and not only the first."""
    if tables.get("lanes") is None:
        raise InputError("The problem has 'places' but no 'lanes'.")
    lanes = read(LANES, tables["lanes"])
    places = read(PLACES, tables["places"], lambda: lane_ends(lanes))
    if not places.row_count:
        raise InputError("The network has no places.")
    faults = Faults()
    names = read_names(places, faults, "Give each place one row.") or ()
    # Lanes cannot be matched with names that are at fault.
    faults.raise_any()
    index = _index_of(names)
    source, destination = (_ends(lanes, end, index, faults) for end in ENDS)
    carrier, carriers = _carriers(lanes, source.size)
    degrees = {
        column.attribute: read_coordinate(places, column, faults)
        for column in PLACES.columns
        if column.is_coordinate
    }
    figures = _read_figures({"places": places, "lanes": lanes}, options, faults)
    decimals = {
        scale: max(each.scaled.decimals for f, each in figures.items() if f.column.scale is scale)
        for scale in Scale
    }

    # Lanes with an unknown end are left out, so that the faults of the others can be listed too.
    known = np.flatnonzero((source >= 0) & (destination >= 0))
    columns: dict[str, dict[str, Any]] = {"places": degrees, "lanes": {}}
    for (table, column), each in figures.items():
        values = each.at(decimals[column.scale or Scale.QUANTITY])
        columns[table][column.attribute] = values[known] if table == "lanes" else values
    rounding = Rounding.of(options)
    network = Network(
        Places(names, **columns["places"]),
        NetworkLanes(
            source[known], destination[known], carrier[known], carriers, **columns["lanes"]
        ),
        decimals[Scale.COST],
        decimals[Scale.QUANTITY],
        options.maximize,
        rounding.costs,
        rounding.quantities,
        Dormant(zero_max_demand=_given_as_zero(places, columns["places"]["max_demand"])),
    )
    try:
        check_network(network, places.locate, lambda row, at: lanes.locate(int(known[row]), at))
    except InputError as error:
        faults.add(error.message)
    faults.raise_any()
    if lanes.not_money and _has_costs(network.places) and not current_account().is_lenient:
        raise lanes.not_money
    for name in QUANTITY_LISTS:
        if options.decimals is not None and name in places.columns:
            cells = places.columns[name]
            rounded = figures[FIGURE_COLUMNS["places", name]].scaled
            warn_of_rounding(name, cells[~empty_cells(cells)], rounded, options.decimals)
    return network


def _has_costs(places: Places) -> bool:
    costs = (getattr(places, c.attribute) for c in PLACES.columns if c.scale is Scale.COST)
    return any(((values != 0) & (values != ABSENT)).any() for values in costs)


def _read_figures(
    tables: Mapping[str, Table], options: ProblemOptions, faults: Faults
) -> dict[FigureColumn, Figures]:
    rounding, figures = Rounding.of(options), {}
    for figure in FIGURE_COLUMNS.values():
        table, column = tables[figure.table], figure.column
        role = cell_role(table, column)
        role = role._replace(minus_infinity_is_absent=options.maximize and column.name == "cost")
        found = read_numbers(table, column, role, faults, rounding.of_scale(column.scale))
        if found is not None:
            figures[figure] = found
    if len(figures) < len(FIGURE_COLUMNS):
        faults.raise_any()
    return figures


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
    strays = [row for row in np.flatnonzero(found < 0).tolist() if not is_empty(cells[row])]
    if strays:
        # A name may differ from its place's in letter case and spacing.
        rows = np.array([*index.values(), -1])
        texts = [str(as_name(cells[row])) for row in strays]
        found[strays] = rows[positions_of(texts, list(map(str, index)))]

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


def _given_as_zero(table: Table, max_demand: Integers) -> tuple[int, ...]:
    """The column holds an empty max_demand as 0 too, so only the table tells the two apart."""
    if "max_demand" not in table.columns:
        return ()
    is_given = ~empty_cells(table.columns["max_demand"])
    return tuple(np.flatnonzero(is_given & (max_demand == 0)).tolist())
