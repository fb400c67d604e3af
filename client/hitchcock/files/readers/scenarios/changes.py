"""Changes as a planner states them, such as 10% more demand everywhere, applied to a problem."""

from collections.abc import Iterator
from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal
from typing import Any, Literal, NamedTuple

import numpy as np

from hitchcock.core.fixed_point import ABSENT, MAX_DECIMALS, Number
from hitchcock.core.names import Place, positions
from hitchcock.errors import InputError
from hitchcock.kinds.network.model import Network
from hitchcock.kinds.transportation import changes
from hitchcock.kinds.transportation.model import Model
from hitchcock.kinds.transportation.routes import Block, chosen, select
from hitchcock.problem import Problem, model_of, network_of, problem_of

What = Literal["supply", "demand", "cost", "capacity"]
_Figures = dict[Any, Number | None]

_MOST_ROUTES = 2_000_000
_EXACT = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)
_FINEST = Decimal(10) ** -MAX_DECIMALS


class Amount(NamedTuple):
    """`set` to None closes a route, or lifts a limit."""

    how: Literal["set", "add", "multiply"]
    value: Decimal | None

    def applied_to(self, old: Number | None) -> Decimal | None:
        if self.how == "set" or self.value is None:
            return self.value
        assert old is not None
        new = (_EXACT.add if self.how == "add" else _EXACT.multiply)(Decimal(old), self.value)
        return new.quantize(_FINEST, context=_EXACT)


class Where(NamedTuple):
    """A place, or the routes between two. None stands for any."""

    source: Place | None = None
    destination: Place | None = None
    carrier: Place | None = None
    place: Place | None = None


def with_change(problem: Problem, what: What, where: Where, amount: Amount) -> Problem:
    """Raises `InputError` if the problem has no figure there to change."""
    network = network_of(problem)
    if what == "cost" and not network and (factor := _factor_on_all(problem, where, amount)):
        return problem_of(changes.with_costs_times(model_of(problem), *factor))
    if what in ("supply", "demand"):
        figures = _quantities(problem, what, where.place)
    elif network:
        figures = _of_network(network, what, where)
    else:
        figures = _of_routes(model_of(problem), what, where)
    new = {
        key: amount.applied_to(old)
        for key, old in figures.items()
        if old is not None or amount.how == "set"
    }
    if not new:
        raise InputError(f"there is no {'route' if what == 'cost' else what} there to change.")
    for key, value in new.items() if what != "cost" else ():
        if value is not None and value < 0:
            place = " to ".join(map(str, key[:2])) if isinstance(key, tuple) else key
            raise InputError(f"this takes the {what} of {place} below zero.")
    keyword = {"cost": "costs", "capacity": "capacities"}.get(what, what)
    given: dict[str, Any] = {keyword: new}
    return problem.with_changes(**given)


def _factor_on_all(problem: Problem, where: Where, amount: Amount) -> tuple[int, int] | None:
    """The digits and decimals of a factor that can be kept beside the costs, and not in them."""
    if where != Where() or amount.how != "multiply" or not amount.value or amount.value < 0:
        return None
    decimals = max(0, -int(amount.value.normalize(_EXACT).as_tuple().exponent))
    if model_of(problem).cost_decimals + decimals > MAX_DECIMALS:
        return None
    return int(amount.value.scaleb(decimals, _EXACT)), decimals


def _quantities(problem: Problem, what: What, place: Place | None) -> _Figures:
    """A supply with no limit is None."""
    names = problem.sources if what == "supply" else problem.destinations
    values = problem.supply if what == "supply" else problem.demand
    figures: _Figures = {
        name: value if isinstance(value, int) or value.is_finite() else None
        for name, value in zip(names or range(len(values)), values, strict=True)
    }
    return figures if place is None else {place: figures.get(place, 0)}


def _of_routes(model: Model, what: What, where: Where) -> _Figures:
    sources = model.sources or range(model.supply.size)
    destinations = model.destinations or range(model.demand.size)
    figures: _Figures = {}
    for block, is_open in _blocks(model, where):
        values = (
            np.where(is_open, block.costs, np.int64(ABSENT)) if what == "cost" else block.limits()
        )
        number = model.cost if what == "cost" else model.quantity
        for i, j, value in zip(*(c.tolist() for c in (*block[:2], values)), strict=True):
            figures[sources[i], destinations[j]] = None if value == ABSENT else number(value)
        if len(figures) > _MOST_ROUTES:
            raise InputError(
                f"this changes more than {_MOST_ROUTES:,} routes one by one. Name a source or a "
                "destination, or change every cost by a percentage."
            )
    return figures


def _blocks(model: Model, where: Where) -> Iterator[tuple[Block, bool]]:
    """A closed route counts only if both of its ends are named."""
    if where.source is None and where.destination is None:
        yield from ((block, True) for block in select(model.routes))
        return
    ends = [
        np.arange(count) if place is None else np.array([positions(names, count)[place]])
        for place, names, count in (
            (where.source, model.sources, model.supply.size),
            (where.destination, model.destinations, model.demand.size),
        )
    ]
    source, destination = np.broadcast_arrays(*ends)
    block, is_open = model.routes.find(source, destination)
    if where.source is not None and where.destination is not None and not is_open[0]:
        yield Block(source, destination, block.costs, None), False
    else:
        yield chosen(block, is_open), True


def _of_network(network: Network, what: What, where: Where) -> _Figures:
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
