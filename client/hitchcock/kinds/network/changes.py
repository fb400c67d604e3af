"""A network with some of its figures changed. The columns that do not change are shared."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import ABSENT, Integers, Number, Scale, widen
from hitchcock.core.names import as_name, listing
from hitchcock.core.scaling import Role, Scaled, rescale, scale
from hitchcock.errors import InputError, warn
from hitchcock.kinds.base import Change, FiguresByKey, Rounding, What, Where
from hitchcock.kinds.network.checks import check_network
from hitchcock.kinds.network.model import FIGURE_COLUMNS, FigureColumn, Network, find_rows, row_keys
from hitchcock.tables import labelled
from hitchcock.tables.columns import objects
from hitchcock.tables.lane_lists import keyed_figures
from hitchcock.tables.place_cells import read_place_cells, warn_of_opening
from hitchcock.text import listed

_SUPPLY, _DEMAND = FIGURE_COLUMNS["places", "supply"], FIGURE_COLUMNS["places", "demand"]
_THROUGHPUT = FIGURE_COLUMNS["places", "throughput"]
_COST, _CAPACITY = FIGURE_COLUMNS["lanes", "cost"], FIGURE_COLUMNS["lanes", "capacity"]
_MINIMUM = FIGURE_COLUMNS["lanes", "minimum"]
_MIN_SUPPLY = FIGURE_COLUMNS["places", "min_supply"]
_MAX_DEMAND = FIGURE_COLUMNS["places", "max_demand"]
_OF_PLACES = {name: figure for (table, name), figure in FIGURE_COLUMNS.items() if table == "places"}

_HOW_TO_LIFT = {
    _SUPPLY: "For no limit, give inf.",
    _THROUGHPUT: "For no limit, give None or inf.",
    _CAPACITY: "For no limit, give None or inf.",
    _COST: "To close a lane, give None or inf.",
    _MAX_DEMAND: "For no limit, give inf.",
    _OF_PLACES["shortage_cost"]: "If the demand must be met, give None.",
}


class _Edit(NamedTuple):
    """New values for some rows of one column."""

    figure: FigureColumn
    rows: Integers
    values: NDArray[Any]


def apply(network: Network, change: Change) -> Network:
    """A lane is `(source, destination)`, for all its carriers, or `(source, destination, carrier)`.

    The capacity of a place is its throughput. A lane's minimum is lifted for as long as the lane is
    closed. Even in a whole change, a lane that the costs leave out keeps its own cost.
    """
    edits = []
    sides = (
        (_SUPPLY, "source", change.supply, network.source_indices),
        (_DEMAND, "destination", change.demand, network.destination_indices),
    )
    for figure, kind, given, present in sides:
        if change.is_whole and given is not None:
            edits.append(_whole_side(network, figure, kind, given, present))
        elif not labelled.is_nothing(given):
            values, labels = labelled.by_place(given, figure.column.name, kind)
            edits.append(_place_edit(network, figure, list(labels or ()), values))
    if not labelled.is_nothing(change.costs):
        edits.append(_lane_edit(network, _COST, keyed_figures(change.costs, "costs")))
    if not labelled.is_nothing(change.capacities):
        edits += _capacity_edits(network, keyed_figures(change.capacities, "capacities"))
    cells = read_place_cells(change.places, _OF_PLACES)
    edits += [_cell_edit(network, _OF_PLACES[name], new) for name, new in cells.columns.items()]
    _refuse_repeats(network, edits)
    _rows_of_places(network, cells.opened, "places")
    warn_of_opening(cells)
    rounding = network.rounding.with_decimals(change.decimals, change.cost_decimals)
    changed = _edited(network, edits, rounding)
    if "max_demand" in cells.columns:
        changed = _with_zero_max_demand(changed, cells.columns["max_demand"])
    changed = _with_minimums_of_open_lanes(changed, network)
    if cells.closed:
        changed = _with_closed(changed, _rows_of_places(network, cells.closed, "places"))
    check_network(changed, _after_the_change, _after_the_change, repeats=False)
    if not change.is_whole:
        for edit in edits:
            _warn_of_no_effect(changed, edit)
    return changed


def figures(network: Network, what: What, where: Where) -> FiguresByKey:
    lanes, index = network.lanes, network.places.index
    number = network.cost if what == "cost" else network.quantity
    if where.place is not None:
        limit = int(network.places.throughput[index[where.place]])
        return {where.place: None if limit == ABSENT else number(limit)}
    is_one_pair = where.source is not None and where.destination is not None
    wanted = np.ones(len(lanes), bool) if is_one_pair else lanes.is_open.copy()
    for place, ends in ((where.source, lanes.source), (where.destination, lanes.destination)):
        if place is not None:
            wanted &= ends == index[place]
    if where.carrier is not None:
        wanted &= lanes.carrier == lanes.carriers.index(where.carrier)
    rows = np.flatnonzero(wanted)
    values = (lanes.costs if what == "cost" else lanes.capacities)[rows].tolist()
    return {
        network.lane_names(row): None if value == ABSENT else number(value)
        for row, value in zip(rows.tolist(), values, strict=True)
    }


def _whole_side(
    network: Network, figure: FigureColumn, kind: str, data: Any, present: Integers
) -> _Edit:
    """A list is in the order of the sources or destinations. Labels may name other places too."""
    what = figure.column.name
    values, labels = labelled.vector(data, what, kind)
    if labelled.named(labels) is None and set(labels or [None]) != set(network.names_of(present)):
        if values.size != present.size:
            raise InputError(
                f"The {what} has {values.size} values, but the network has {present.size} "
                f"{kind}s. Give one for each, or a mapping from their names."
            )
        return _Edit(figure, present, values)
    edit = _place_edit(network, figure, list(labels or ()), values)
    if (missing := np.setdiff1d(present, edit.rows)).size:
        lacking = listing([repr(name) for name in network.names_of(missing)])
        raise InputError(f"The {what} lacks {lacking}. To change only some, use with_changes.")
    return edit


def _place_edit(
    network: Network, figure: FigureColumn, keys: list[Any], values: NDArray[Any]
) -> _Edit:
    return _Edit(figure, _rows_of_places(network, keys, figure.column.name), values)


def _cell_edit(network: Network, figure: FigureColumn, cells: dict[Any, Any]) -> _Edit:
    """None is an empty cell, as it is in the table."""
    is_zero_if_empty = figure.column.default == 0 and figure is not _SUPPLY
    values = (0 if value is None and is_zero_if_empty else value for value in cells.values())
    return _place_edit(network, figure, list(cells), objects(values))


def _refuse_repeats(network: Network, edits: list[_Edit]) -> None:
    for one, other in combinations(edits, 2):
        if one.figure is other.figure and (both := np.intersect1d(one.rows, other.rows)).size:
            where = network.label(one.figure.table, both[0])
            raise InputError(f"The {one.figure.column.name} {where} is given twice. Give it once.")


def _capacity_edits(network: Network, pairs: list[tuple[Any, Any]]) -> Iterator[_Edit]:
    of_places = {key: value for key, value in pairs if not isinstance(key, tuple)}
    if of_places:
        yield _place_edit(network, _THROUGHPUT, list(of_places), objects(of_places.values()))
    of_lanes = [(key, value) for key, value in pairs if isinstance(key, tuple)]
    if of_lanes:
        yield _lane_edit(network, _CAPACITY, of_lanes)


def _rows_of_places(network: Network, keys: list[Any], what: str) -> Integers:
    rows = [network.places.index.get(as_name(key), -1) for key in keys]
    if unknown := [repr(key) for key, row in zip(keys, rows, strict=True) if row < 0]:
        raise InputError(f"The network has no place {listing(unknown)}, named in the {what}.")
    return np.array(rows, np.int64)


def _lane_edit(network: Network, figure: FigureColumn, pairs: list[tuple[Any, Any]]) -> _Edit:
    """A key that names a carrier goes before one that stands for every carrier."""
    keys, lanes, column = [key for key, _ in pairs], network.lanes, figure.column.attribute
    for key in keys:
        if not isinstance(key, tuple) or len(key) not in (2, 3):
            raise InputError(
                f"The {column} go by (source, destination) or (source, destination, carrier), "
                f"not {key!r:.60}."
            )
    source, destination = (_rows_of_places(network, [k[at] for k in keys], column) for at in (0, 1))
    codes = {name: code for code, name in enumerate(lanes.carriers)}
    named = np.array([at for at, key in enumerate(keys) if len(key) == 3], np.int64)
    general = np.setdiff1d(np.arange(len(keys)), named)
    carriers = [None if keys[at][2] is None else as_name(keys[at][2]) for at in named]

    by_pair = find_rows((source[general], destination[general]), (lanes.source, lanes.destination))
    key_of_lane = np.append(general, -1)[by_pair]
    carrier = np.array([codes.get(name, -1) for name in carriers], np.int64)
    exact = network.find_lanes(source[named], destination[named], carrier)
    matched = np.zeros(len(keys), bool)
    matched[key_of_lane[key_of_lane >= 0]] = matched[named[exact >= 0]] = True
    if not matched.all():
        unknown = listing([repr(keys[at]) for at in np.flatnonzero(~matched)])
        raise InputError(
            f"The network has no lane {unknown}, named in the {column}. To open a lane in a "
            "scenario, list it in the network with a cost of inf."
        )
    key_of_lane[exact] = named
    rows = np.flatnonzero(key_of_lane >= 0)
    return _Edit(figure, rows, objects(value for _, value in pairs)[key_of_lane[rows]])


def _edited(network: Network, edits: list[_Edit], rounding: Rounding) -> Network:
    costs, cost_decimals = _new_columns(network, edits, Scale.COST, rounding.costs)
    quantities, decimals = _new_columns(network, edits, Scale.QUANTITY, rounding.quantities)
    columns = costs | quantities
    changed = network.with_values(
        columns,
        cost_decimals=cost_decimals,
        quantity_decimals=decimals,
        cost_rounding=rounding.costs,
        quantity_rounding=rounding.quantities,
    )
    if rounding != network.rounding:
        # The rounding is kept in the shared table, so this network needs a table of its own.
        changed = replace(changed, memo={})
    return changed


def _with_zero_max_demand(network: Network, cells: dict[Any, Any]) -> Network:
    zeros = set(network.dormant.zero_max_demand)
    rows = _rows_of_places(network, list(cells), "max_demand").tolist()
    for row, value in zip(rows, cells.values(), strict=True):
        zeros.discard(row)
        if value is not None and network.places.max_demand[row] == 0:
            zeros.add(row)
    return replace(network, dormant=network.dormant._replace(zero_max_demand=tuple(sorted(zeros))))


def _with_minimums_of_open_lanes(network: Network, before: Network) -> Network:
    """Put aside the minimums of lanes that have closed, and restore those that have opened."""
    lanes = network.lanes
    aside = dict(network.dormant.minimums)
    if lanes.costs is before.lanes.costs or not (aside or lanes.minimums.any()):
        return network
    is_open = lanes.is_open
    new: dict[int, Number] = {lane: aside.pop(lane) for lane in list(aside) if is_open[lane]}
    for lane in np.flatnonzero((lanes.minimums > 0) & ~is_open).tolist():
        aside[lane] = network.quantity(lanes.minimums[lane])
        new[lane] = 0
    if not new:
        return network
    edit = _Edit(_MINIMUM, np.array(list(new)), objects(new.values()))
    columns, decimals = _new_columns(network, [edit], Scale.QUANTITY, None)
    dormant = network.dormant._replace(minimums=tuple(sorted(aside.items())))
    return network.with_values(columns, quantity_decimals=decimals, dormant=dormant)


def _with_closed(network: Network, places: Integers) -> Network:
    """Leave nothing that could go to or from these places, and nothing that has to."""
    lanes = network.lanes
    touches = np.isin(lanes.source, places) | np.isin(lanes.destination, places)
    rows = {
        **dict.fromkeys((_SUPPLY, _MIN_SUPPLY, _DEMAND, _MAX_DEMAND), places),
        _THROUGHPUT: places[network.is_hub[places]],
        _MINIMUM: np.flatnonzero(touches & (lanes.minimums > 0)),
    }
    columns = {figure: network.values(figure).copy() for figure in rows if rows[figure].size}
    for figure, values in columns.items():
        values[rows[figure]] = 0
    return network.with_values(columns)


def _warn_of_no_effect(network: Network, edit: _Edit) -> None:
    """Warn of new figures that no plan could ever meet with, whatever their size."""
    lanes, rows = network.lanes, edit.rows
    values = network.values(edit.figure)[rows]
    if edit.figure is _CAPACITY:
        # A key without a carrier stands for several lanes, and one open lane gives it an effect.
        routes = row_keys(lanes.source[rows], lanes.destination[rows])
        is_idle = (values != ABSENT) & ~np.isin(routes, routes[lanes.is_open[rows]])
        cause = "the lane is closed. Give it a cost to open it"
    elif edit.figure is _THROUGHPUT:
        is_idle = (values != ABSENT) & ~np.isin(rows, lanes.destination[lanes.is_open])
        cause = "it limits what arrives, and no open lane does. Change the supply instead"
    elif edit.figure is _SUPPLY:
        has_use = np.isin(rows, lanes.source[lanes.is_open]) | (
            network.places.most_demand[rows] > 0
        )
        is_idle = (values > 0) & ~has_use
        cause = "no open lane leaves that place"
    else:
        return
    if is_idle.any():
        where = listed([network.label(edit.figure.table, row) for row in rows[is_idle]])
        warn(f"The new {edit.figure.column.name} {where} has no effect, as {cause}.")


def _after_the_change(row: int, heading: str) -> str:
    return "After this change"


def _new_columns(
    network: Network, edits: list[_Edit], of_scale: Scale, rounding: int | None
) -> tuple[dict[FigureColumn, Integers], int]:
    """Make the columns of one scale that differ afterwards, and give their count of decimals."""
    fresh = []
    for figure, rows, values in edits:
        if figure.column.scale is of_scale:
            if figure is _SUPPLY and any(value is None for value in values.tolist()):
                raise InputError("A supply cannot be None. Give 0 for none, or inf for no limit.")
            role = _role(network, figure, rows)
            fresh.append((figure, rows, scale(values, role, rounding), role))
    before = network.legend.decimals(of_scale)
    decimals = max([before, *(scaled.decimals for _, _, scaled, _ in fresh)])
    edited = {figure for figure, *_ in fresh}
    columns = {}
    for figure in FIGURE_COLUMNS.values():
        if figure in edited or (decimals > before and figure.column.scale is of_scale):
            old = network.values(figure)
            role = _role(network, figure, np.arange(old.size))
            columns[figure] = widen(rescale(Scaled(old, before), decimals, role))
    for figure, rows, scaled, role in fresh:
        columns[figure][rows] = widen(rescale(scaled, decimals, role))
    return columns, decimals


def _role(network: Network, figure: FigureColumn, rows: Integers) -> Role:
    return Role(
        lambda at: f"The {figure.column.name} {network.label(figure.table, rows[at])}",
        _HOW_TO_LIFT.get(figure, ""),
        network.maximize and figure is _COST,
        "cost" if figure.column.scale is Scale.COST else "quantity",
    )
