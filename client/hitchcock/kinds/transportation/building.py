"""From the costs, supplies and demands that a user hands over to a transportation model."""

import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import ABSENT_IN, Integers
from hitchcock.core.floats import shares_of
from hitchcock.core.names import Names, as_name, as_names, label
from hitchcock.core.scaling import (
    Role,
    Scaled,
    as_floats,
    rescale,
    scale,
    shortest,
    warn_of_rounding,
)
from hitchcock.errors import InputError, Message, Option
from hitchcock.kinds.base import Rounding
from hitchcock.kinds.transportation.model import Transportation, route_label, sorted_lanes
from hitchcock.kinds.transportation.routes import Lanes, Matrix, Routes
from hitchcock.options import MAX_DECIMALS, ProblemOptions
from hitchcock.tables import labelled, lane_lists
from hitchcock.tables.columns import is_pandas_frame, is_pandas_series, listed, objects
from hitchcock.tables.lane_lists import LaneColumns

PLACE_OF = {"supply": "source", "demand": "destination"}


class Side(NamedTuple):
    """The sources with their supply, or the destinations with their demand."""

    what: str
    values: NDArray[Any]
    labels: Names
    names: Names

    @property
    def role(self) -> Role:
        return quantity_role(self.what, self.names)

    def in_order_of(self, found: Names) -> "Side":
        """With its final names: those given, or else those `found` on the costs, or its own."""
        labels = self.labels
        names = self.names or labelled.named(found) or labelled.named(labels)
        if labels is not None and names is labels and set(labels) == set(range(len(labels))):
            # Labels that are the costs' own row numbers pick those rows, in whatever order.
            names = tuple(range(len(labels)))
        values = labelled.align(self.values, labels, names, self.what)
        return Side(self.what, values, names or None, names or None)

    def scaled(self, rounding: Rounding) -> Scaled:
        if rounding.normalize:
            return normalized(self.values, self.role, rounding.quantities, self.what)
        scaled = scale(self.values, self.role, rounding.quantities)
        if rounding.quantities is not None:
            advice = Message(" If these are weights, pass ", Option("normalize", True), ".")
            warn_of_rounding(self.what, self.values, scaled, rounding.quantities, advice)
        return scaled


def side_of(data: Any, what: str, names: Any = None) -> Side:
    return Side(what, *labelled.vector(data, what, PLACE_OF[what]), as_names(names, PLACE_OF[what]))


def quantity_role(what: str, names: Names) -> Role:
    return Role(lambda at: f"The {what} of {label(names, at, PLACE_OF[what])}", kind="weight")


def normalized(values: NDArray[Any], role: Role, rounding: int | None, what: str) -> Scaled:
    """Shares that add up to exactly 1, in proportion to the values."""
    weights = as_floats(values, role)
    if (weights < 0).any():
        at = int(weights.argmin())
        raise role.refuse(at, values[at], "and a weight cannot be negative.")
    if not weights.any():
        option = Option("normalize", True)
        raise InputError(Message(option, f" needs some {what} above zero, and there is none."))
    decimals = MAX_DECIMALS if rounding is None else rounding
    shares = shares_of(weights, 10**decimals, keep_all=decimals == MAX_DECIMALS)
    if (lost := np.flatnonzero((shares == 0) & (weights > 0))).size:
        raise role.refuse(
            int(lost[0]),
            values[lost[0]],
            "whose share ",
            Option("decimals", decimals),
            " would round to 0. To round only the costs, pass ",
            Option("cost_decimals", decimals),
            " instead.",
        )
    return shortest(Scaled(shares, decimals))


TO_CLOSE = "To close a route, give its cost as None or inf."
TO_UNLIMIT = "For no limit, give the capacity as None or inf."
_PANDAS_GAPS = "pandas holds an empty cell as NaN. To {}, write inf there: .fillna(float('inf'))"

Ends = Callable[[int], tuple[int, int]]
"""The source and destination of the value at a flat position."""


class _Draft:
    """Places and quantities, waiting for their routes."""

    def __init__(self, costs: Any, tables: Mapping[str, Any], options: ProblemOptions) -> None:
        self.options = options
        self.supply = side_of(tables["supply"], "supply", tables.get("sources"))
        self.demand = side_of(tables["demand"], "demand", tables.get("destinations"))
        self.cost_nan = _nan_advice(costs, "close the route")
        self.capacity_nan = ""

    def name(self, rows: Names = None, columns: Names = None) -> None:
        """Settle the places' names and order, given the labels of the costs."""
        self.supply, self.demand = self.supply.in_order_of(rows), self.demand.in_order_of(columns)

    def known(self, side: Side) -> Names:
        return side.names or labelled.named(side.labels)

    def aligned(self, table: labelled.LabelledMatrix, what: str) -> Any:
        rows = labelled.align(table.values, table.row_labels, self.supply.names, f"{what}' rows")
        return labelled.align(rows, table.column_labels, self.demand.names, f"{what}' columns", 1)

    def ends(self, lanes: LaneColumns, noun: str = "Lane {} names") -> tuple[Integers, Integers]:
        found = []
        for ends, side in ((lanes.source, self.supply), (lanes.destination, self.demand)):
            at, stray = lane_lists.indices(ends, side.names, side.values.size)
            if stray >= 0:
                name = as_name(ends[stray])
                advice = f"Give it a {side.what}, or correct the name."
                if all(name in map(as_name, each.tolist()) for each in lanes[:2]):
                    advice += " If goods pass through it, use Problem.from_network."
                raise InputError(
                    f"{noun.format(stray)} the unknown {PLACE_OF[side.what]} {name!r}. {advice}"
                )
            found.append(at)
        return found[0], found[1]

    def matrix(self, costs: NDArray[Any], capacities: Any) -> Transportation:
        def ends(array: NDArray[Any] | None) -> Ends:
            return lambda position: divmod(position, 1 if array is None else array.shape[1])

        limits = self._capacities(capacities, costs.shape)
        return self._finish(Matrix, costs, ends(costs), limits, ends(limits))

    def lanes(
        self, shape: tuple[int, int], lanes: LaneColumns, capacities: Any = None
    ) -> Transportation:
        """The lanes' ends are indices."""
        source, destination, costs, limits = lanes

        def ends(lane: int) -> tuple[int, int]:
            return int(source[lane]), int(destination[lane])

        def build(costs: Integers, capacities: Integers | None) -> Routes:
            lanes = Lanes(shape, source, destination, costs, capacities)
            return sorted_lanes(lanes, self.supply.names, self.demand.names)

        labelled.check_size(max(costs.size, *shape))
        if capacities is not None:
            if limits is not None:
                raise InputError("The costs come with capacities. Give the capacities only once.")
            limits = self._capacities(capacities, shape, (source, destination))
        return self._finish(build, costs, ends, limits, ends)

    def _capacities(
        self, given: Any, shape: tuple[int, ...], lanes: tuple[Integers, Integers] | None = None
    ) -> Any:
        """A capacity for each cell of the matrix, or for each of these lanes."""
        if given is None or (isinstance(given, Mapping) and not given):
            return None
        if isinstance(given, numbers.Number):
            return np.broadcast_to(np.asarray(given), lanes[0].shape if lanes else shape)
        self.capacity_nan, given = _nan_advice(given, "lift the limit"), listed(given)
        if labelled.is_sparse(given):
            stored = given.tocoo()
            if not lanes or stored.shape == shape:
                return _listed_at(stored.shape, (stored.row, stored.col), stored.data, lanes)
        elif keyed := lane_lists.lanes_among_costs(given, "capacities", self.demand.names):
            size = self.supply.values.size, self.demand.values.size
            return _listed_at(size, self.ends(keyed, "The capacities name"), keyed.costs, lanes)
        else:
            table = self.aligned(labelled.table(given, "capacities"), "capacities")
            if not lanes or table.shape == shape:
                return table[lanes] if lanes else table
        raise InputError(f"The capacities must have the shape of the costs, {shape}.")

    def _finish(
        self,
        build: Callable[[Integers, Integers | None], Routes],
        costs: NDArray[Any],
        cost_ends: Ends,
        capacities: NDArray[Any] | None,
        capacity_ends: Ends,
    ) -> Transportation:
        options, names = self.options, (self.supply.names, self.demand.names)
        rounding, maximize = Rounding.of(options), options.maximize
        role = cost_role(names, cost_ends, maximize)._replace(nan_advice=self.cost_nan)
        scaled_costs = scale(costs, role, rounding.costs)
        scaled = [(side.scaled(rounding), side.role) for side in (self.supply, self.demand)]
        if capacities is not None:
            role = capacity_role(names, capacity_ends)._replace(nan_advice=self.capacity_nan)
            scaled.append((scale(capacities, role, rounding.quantities), role))
        common = max(quantities.decimals for quantities, _ in scaled)
        supply, demand, *rest = (rescale(quantities, common, role) for quantities, role in scaled)
        limits = next((c for c in rest if (c != ABSENT_IN[c.itemsize]).any()), None)
        return Transportation(
            build(scaled_costs.values, limits),
            supply.astype(np.int64),
            demand.astype(np.int64),
            scaled_costs.decimals,
            common,
            *names,
            maximize,
            options.allow_unbalanced,
            rounding,
        )


def build(tables: Mapping[str, Any], options: ProblemOptions) -> Transportation:
    for name in PLACE_OF:
        if name not in tables:
            raise InputError(f"The problem has no {name!r}.")
    if ("costs" in tables) == ("lanes" in tables):
        raise InputError("The problem must have either 'costs' or 'lanes'.")
    if "costs" in tables:
        return _from_table(tables, options)
    if tables.get("capacities") is not None:
        raise InputError("With 'lanes', give each capacity as the fourth value of its lane.")
    return _from_lanes(tables, options)


def _from_table(tables: Mapping[str, Any], options: ProblemOptions) -> Transportation:
    costs, capacities = listed(tables["costs"]), tables.get("capacities")
    draft = _Draft(costs, tables, options)
    if labelled.is_sparse(costs):
        if len(costs.shape) != 2:
            raise InputError("The costs must be a table with a row for each source.")
        stored = costs.tocoo()
        draft.name()
        return draft.lanes(
            stored.shape, LaneColumns(stored.row, stored.col, stored.data), capacities
        )
    if lanes := lane_lists.lanes_among_costs(costs, "costs", draft.known(draft.demand)):
        return _from_listed_costs(lanes, draft, capacities)
    table = labelled.table(costs, "costs")
    if isinstance(costs, Mapping):
        _refuse_transposed(table.row_labels or (), draft)
    draft.name(*(table[1:3] if table.gives_names else ()))
    return draft.matrix(draft.aligned(table, "costs"), capacities)


def _from_lanes(tables: Mapping[str, Any], options: ProblemOptions) -> Transportation:
    lanes = tables["lanes"]
    draft = _Draft(lanes, tables, options)
    draft.name()
    columns = lane_lists.lane_columns(lanes)
    shape = draft.supply.values.size, draft.demand.values.size
    return draft.lanes(shape, LaneColumns(*draft.ends(columns), *columns[2:]))


def cost_role(names: tuple[Names, Names], ends: Ends, maximize: bool) -> Role:
    return Role(lambda at: f"The cost {route_label(*names, *ends(at))}", TO_CLOSE, maximize, "cost")


def capacity_role(names: tuple[Names, Names], ends: Ends) -> Role:
    return Role(
        lambda at: f"The capacity {route_label(*names, *ends(at))}", TO_UNLIMIT, kind="quantity"
    )


def _from_listed_costs(lanes: LaneColumns, draft: _Draft, capacities: Any) -> Transportation:
    """Costs by source and destination. Those that fill the whole table are held as a matrix."""
    seen = [tuple(dict.fromkeys(map(as_name, dict.fromkeys(ends.tolist())))) for ends in lanes[:2]]
    _refuse_transposed(seen[0], draft)
    is_whole = lanes.costs.size == len(seen[0]) * len(seen[1])
    found: list[Names] = []
    for names, side in zip(seen, (draft.supply, draft.demand), strict=True):
        is_indices = set(names) <= set(range(side.values.size))
        # A list follows the order of the keys, unless they are numbers in another order.
        whole = [name for name in names if isinstance(name, int)]
        in_order = is_whole and len(names) == side.values.size and whole == sorted(whole)
        if not (draft.known(side) or is_indices or in_order):
            raise InputError(
                f"The costs go by name, so the {side.what} must too. Give it as a dict from each "
                f"{PLACE_OF[side.what]}'s name to its {side.what}."
            )
        found.append(None if draft.known(side) or is_indices else names)
    draft.name(*found)
    shape = draft.supply.values.size, draft.demand.values.size
    source, destination = draft.ends(lanes, "The costs name")
    cells = source.astype(np.int64) * shape[1] + destination
    if lanes.capacities is None and shape[0] * shape[1] == cells.size == np.unique(cells).size:
        return draft.matrix(lanes.costs[cells.argsort()].reshape(shape), capacities)
    return draft.lanes(shape, LaneColumns(source, destination, *lanes[2:]), capacities)


def _refuse_transposed(keys: Iterable[Any], draft: _Draft) -> None:
    outer, sources, destinations = set(keys), draft.known(draft.supply), draft.known(draft.demand)
    is_named = any(isinstance(key, str) for key in outer)
    if is_named and outer <= set(destinations or ()) and not outer & set(sources or ()):
        raise InputError(
            "The costs go by destination first. Key them by source, and then by destination. "
            "Pass a DataFrame as it is, or as frame.to_dict('index')."
        )


def _listed_at(
    shape: tuple[int, int],
    ends: tuple[Integers, Integers],
    values: NDArray[Any],
    lanes: tuple[Integers, Integers] | None,
) -> NDArray[Any]:
    """Capacities that are listed by their ends, for each cell or each lane. The rest have none."""
    cells = ends[0].astype(np.int64) * shape[1] + ends[1]
    if np.unique(cells).size < cells.size:
        raise InputError("The capacities store one cell twice. Keep one value for each route.")
    if lanes:
        stored = dict(zip(cells.tolist(), values, strict=True))
        return objects(map(stored.get, (lanes[0].astype(np.int64) * shape[1] + lanes[1]).tolist()))
    table, gaps = np.zeros(shape, values.dtype), np.ones(shape, bool)
    table[ends], gaps[ends] = values, False
    return np.ma.MaskedArray(table, gaps)


def _nan_advice(given: Any, purpose: str) -> str:
    return _PANDAS_GAPS.format(purpose) if is_pandas_frame(given) or is_pandas_series(given) else ""
