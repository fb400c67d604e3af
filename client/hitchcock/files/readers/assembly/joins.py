"""Joining supplies, demands and capacities from other tables to the costs, by name."""

from collections import Counter
from collections.abc import Collection
from math import inf

import numpy as np

from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.layouts.parsed_costs import ParsedCosts, ParsedSide
from hitchcock.sheets.layouts.quantities import PLACE, QuantityList
from hitchcock.sheets.log import Offer, option
from hitchcock.tables.vocabulary import may_be_subtotal, positions_of
from hitchcock.text import counted, listed, quoted


def join_quantities(
    table: ParsedCosts,
    lists: dict[str, QuantityList],
    unread: Collection[str] = (),
    zero_for_missing: bool | None = None,
) -> None:
    """`unread` names the quantities whose lists had faults, which have been logged."""
    if table.ends is None and _is_turned(table, lists):
        table.turn()
    for noun, side in (("supply", table.sources), ("demand", table.destinations)):
        with table.grid.log.tolerating():
            if noun in lists:
                if side.quantities is not None:
                    table.grid.leave_out(f"the {noun} in {side.origin}")
                join_side(
                    side,
                    lists[noun],
                    table.grid.name,
                    open_ended=table.ends is not None,
                    zero_for_missing=zero_for_missing,
                )
            elif side.quantities is None and noun not in unread:
                raise table.grid.error(
                    f"found no {noun}. Head its column {noun.title()}, or if it is in another "
                    "table, pass ",
                    option(noun),
                    ".",
                    offers=table.offers.get(noun, ()),
                )


def _is_turned(table: ParsedCosts, lists: dict[str, QuantityList]) -> bool:
    """Whether the names show that a matrix has a row for each destination."""
    if len(lists) < 2:
        return False
    supply, demand = lists["supply"], lists["demand"]
    rows, columns = table.sources.names, table.destinations.names
    as_it_is = supply.matches(rows) + demand.matches(columns)
    return not as_it_is and supply.matches(columns) + demand.matches(rows) > 0


def join_side(
    side: ParsedSide,
    source: QuantityList,
    costs: str,
    *,
    open_ended: bool = False,
    zero_for_missing: bool | None = None,
) -> None:
    """Give a side the quantities of a list. If `open_ended`, the list may add places.

    `zero_for_missing` is for the places that the list lacks, and None if there is no such option.
    """
    given, grid, noun = source.side(side.names), source.grid, source.noun
    if not all([*(side.names or ()), *(given.names or ())]) or _repeats(side) or _repeats(given):
        return
    if side.names is not None and given.names is not None:
        order = _order_by_name(side.names, given.names, source, costs, zero_for_missing)
        spare = sorted(set(range(given.count)) - set(order))
        if totals := [at for at in spare if may_be_subtotal(given.names[at])]:
            grid.note_skipped(source.rows[at] for at in totals)
            spare = [at for at in spare if at not in totals]
        extra = [quoted(given.names[at]) for at in spare]
        if extra and not open_ended:
            raise grid.error(f"{costs} has no {PLACE[noun]} {listed(extra)}. Use the same names.")
        if extra:
            grid.note(f"no lane reaches {listed(extra)}")
        side.names += [given.names[at] for at in spare]
        order += spare
    elif open_ended:
        raise grid.error(f"a lane list needs each {noun} beside the name of its {PLACE[noun]}.")
    else:
        order = _order_by_position(side, given, source, costs)
    side.count, side.quantities, side.origin = (
        len(order),
        np.append(source.values, 0)[order],
        given.origin,
    )
    for name, values in given.further.items():
        if name in side.further:
            raise grid.error(f"it has a {name}, and so has {costs}. Keep one of them.")
        side.further[name] = np.append(values, np.nan)[order]


def _repeats(side: ParsedSide) -> bool:
    """Repeated names, like missing ones, have been logged as faults, and cannot be matched."""
    return side.names is not None and len(set(side.names)) < len(side.names)


def _order_by_name(
    names: list[str],
    given: list[str],
    source: QuantityList,
    costs: str,
    zero_for_missing: bool | None,
) -> list[int]:
    """Where each name stands in the list, or -1."""
    order = positions_of(names, given)
    missing = [quoted(name) for name, at in zip(names, order, strict=True) if at < 0]
    if missing and zero_for_missing:
        source.grid.note(f"took the {source.noun} of {listed(missing)} as 0")
    elif missing:
        taken = set(order)
        spare = [quoted(name) for at, name in enumerate(given) if at not in taken]
        raise source.grid.error(
            f"there is no {source.noun} for {listed(missing)}, which {costs} names"
            + (f"; there is one for {listed(spare)}." if spare else ".")
            + " Use the same names in both.",
            offers=[] if zero_for_missing is None else [Offer({"missing_as_zero": True})],
        )
    for twice in (at for at, count in Counter(order).items() if at >= 0 and count > 1):
        raise source.grid.error(f"{quoted(given[twice])} fits two names in {costs}.")
    return order


def _order_by_position(
    side: ParsedSide, given: ParsedSide, source: QuantityList, costs: str
) -> list[int]:
    kind = PLACE[source.noun]
    if given.count != side.count:
        raise source.grid.error(
            f"it has {counted(given.count, 'number')}, but {costs} has {counted(side.count, kind)}."
        )
    order = list(range(given.count))
    if given.names and all(name.isdecimal() for name in given.names):
        numbers = list(map(int, given.names))
        if sorted(numbers) in (order, [at + 1 for at in order]):
            order.sort(key=numbers.__getitem__)
    if side.names or given.names:
        source.grid.note(f"matched to the {kind}s by position, as only one of the two has names")
    side.names = side.names or (given.names and [given.names[at] for at in order])
    return order


def join_capacities(table: ParsedCosts, limits: ParsedCosts) -> None:
    """Bound a network's routes by another table, whose "costs" are capacities."""
    rows = matching_places(limits.sources, table.sources, limits.grid, "source")
    columns = matching_places(limits.destinations, table.destinations, limits.grid, "destination")
    starts, ends = limits.ends or np.indices(limits.costs.shape).reshape(2, -1)
    width = table.destinations.count
    routes, values = rows[starts] * width + columns[ends], limits.costs.reshape(-1)
    if table.capacities is not None:
        raise limits.grid.error(f"{table.grid.name} already has a column of capacities.")
    if table.ends is None:
        table.capacities = np.full(table.costs.shape, inf, values.dtype)
        table.capacities.flat[routes] = values
    else:
        limit = dict(zip(routes.tolist(), values.tolist(), strict=True))
        lanes = (table.ends[0] * width + table.ends[1]).tolist()
        table.capacities = np.array([limit.get(lane, inf) for lane in lanes], values.dtype)
    limited = int((table.capacities != inf).sum())
    limits.grid.note(f"capacities for {counted(limited, 'route')}; the others have no limit")


def matching_places(
    own: ParsedSide, among: ParsedSide, grid: Grid, kind: str, problem: str = "the costs"
) -> np.ndarray:
    """Where each place of a second table stands among those of a problem."""
    advice = f"Lay it out like {problem}, with the same names."
    if own.names is None or among.names is None:
        if own.count != among.count:
            raise grid.error(f"it has {counted(own.count, kind)}, not {among.count}. {advice}")
        return np.arange(own.count)
    order = np.array(positions_of(own.names, among.names))
    if unknown := [quoted(own.names[at]) for at in np.flatnonzero(order < 0)]:
        raise grid.error(f"there is no {kind} {listed(unknown)} in {problem}. {advice}")
    return order
