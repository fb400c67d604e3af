"""What an optimal plan says about the routes that it leaves unused."""

import numpy as np

from hitchcock.core.answers import Status
from hitchcock.core.fixed_point import Number
from hitchcock.core.names import Names, Place, as_name, positions
from hitchcock.errors import InputError
from hitchcock.kinds.claims import Claim, arrays_for
from hitchcock.kinds.transportation.model import Model
from hitchcock.kinds.transportation.residual import Residual
from hitchcock.kinds.transportation.verification import verify


def discount_needed(
    result: Claim, model: Model, source: Place, destination: Place
) -> Number | None:
    """The cost of the cheapest cycle that sends one more unit along the route.

    That is the route's reduced cost, and the way back from its destination to its source.
    """
    if result.status != Status.OPTIMAL:
        raise InputError(f"Only an optimal plan has break-even costs. {result.message}")
    verify(result, model)
    start = _index(source, model.sources, model.supply.size, "source")
    end = _index(destination, model.destinations, model.demand.size, "destination")
    route, is_open = model.routes.find(np.array([start]), np.array([end]))
    if not is_open[0]:
        raise InputError(
            f"The route {model.route(start, end)} is closed. Open it at a high cost, and ask again."
        )
    arrays = arrays_for(result, model)
    starts, ends, quantities, _ = arrays.shipments
    is_full = quantities[(starts == start) & (ends == end)].sum() == route.limits()[0]
    if is_full or not model.supply[start] or not model.demand[end]:
        return None
    residual = Residual(model, arrays)
    found = residual.distances(model.supply.size + end, np.array([start]))
    if (way_back := found.get(int(residual.part[start]))) is None:
        return None
    reduced_cost = route.reduced_costs(arrays.source_prices, arrays.destination_prices)[0]
    return model.cost(model.sign * int(reduced_cost) + way_back)


def _index(place: Place, names: Names, count: int, kind: str) -> int:
    index = positions(names, count).get(as_name(place))
    if index is None:
        raise InputError(f"The problem has no {kind} {place!r}.")
    return index
