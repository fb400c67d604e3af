"""Writing a problem in the plain form, which people and other languages can read."""

import json
from collections.abc import Iterable, Mapping
from decimal import Decimal
from math import isnan
from typing import Any

from hitchcock.core.fixed_point import ABSENT, Number, number, spell, widen
from hitchcock.kinds.network.model import COORDINATES, PLACE_COSTS, PLACE_QUANTITIES, Network
from hitchcock.kinds.transportation.locations.distances import DECIMALS
from hitchcock.kinds.transportation.locations.routes import Locations
from hitchcock.kinds.transportation.model import Model
from hitchcock.kinds.transportation.routes import Matrix
from hitchcock.problem import Problem, model_of, network_of

# The value of a network's column that an empty cell stands for, where that is not 0.
_DEFAULTS = {"throughput": ABSENT, "shortage_cost": ABSENT}


def problem_to_map(problem: Problem) -> dict[str, Any]:
    """What `problem_from_map` reads as the same problem. Numbers are `int` or `Decimal`."""
    if network := network_of(problem):
        fields = _network(network)
    elif isinstance((model := model_of(problem)).routes, Locations):
        fields = _locations(problem, model, model.routes)
    else:
        fields = _transportation(problem, model.with_stored_routes())
    return {key: value for key, value in fields.items() if value is not None and value is not False}


def problem_to_json(problem: Problem) -> str:
    """The plain form as JSON, with every digit of each number, and a line for each row."""

    def entry(key: str, value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return f'  "{key}": [\n    ' + ",\n    ".join(map(_json, value)) + "\n  ]"
        return f'  "{key}": {_json(value)}'

    return "{\n" + ",\n".join(entry(*each) for each in problem_to_map(problem).items()) + "\n}\n"


def _json(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f'"{key}": {_json(item)}' for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_json, value)) + "]"
    if type(value) is int or isinstance(value, Decimal):
        return spell(value)
    return json.dumps(value, ensure_ascii=False)


def _numbers(values: Iterable[int], decimals: int, absent: int = ABSENT) -> list[Number | None]:
    return [None if value == absent else number(value, decimals) for value in values]


def _transportation(problem: Problem, model: Model) -> dict[str, Any]:
    fields: dict[str, Any] = {"sources": model.sources, "destinations": model.destinations}
    fields |= {"supply": problem.supply, "demand": problem.demand}
    fields |= {"maximize": model.maximize, "allow_unbalanced": model.allow_unbalanced}
    if not isinstance(routes := model.routes, Matrix):
        return fields | {
            "lanes": [list(lane[: 3 + (lane[3] is not None)]) for lane in problem.lanes()]
        }
    tables = {"costs": model.cost_decimals, "capacities": model.quantity_decimals}
    for name, decimals in tables.items():
        if (table := getattr(routes, name)) is not None:
            fields[name] = [_numbers(widen(row).tolist(), decimals) for row in table]
    return fields


def _locations(problem: Problem, model: Model, routes: Locations) -> dict[str, Any]:
    axes = COORDINATES if routes.metric.is_spherical else ("x", "y")
    sources = {
        "name": model.sources,
        **dict(zip(axes, routes.sources.T.tolist(), strict=True)),
        "supply": problem.supply,
        "rate": _numbers(routes.rates.tolist(), model.cost_decimals - DECIMALS),
        "base_cost": _numbers(routes.base_costs.tolist(), model.cost_decimals),
    }
    destinations = {
        "name": model.destinations,
        **dict(zip(axes, routes.destinations.T.tolist(), strict=True)),
        "demand": problem.demand,
    }
    return {
        "metric": routes.metric.name,
        "unit": routes.metric.unit,
        "max_distance": _numbers([routes.max_distance], DECIMALS)[0],
        "allow_unbalanced": model.allow_unbalanced,
        "sources": _rows(sources),
        "destinations": _rows(destinations),
    }


def _network(network: Network) -> dict[str, Any]:
    places, lanes = network.places, network.lanes
    columns: dict[str, Any] = {"name": places.names}
    for name in (*PLACE_QUANTITIES, *PLACE_COSTS):
        decimals = network.cost_decimals if name in PLACE_COSTS else network.quantity_decimals
        values = getattr(places, name).tolist()
        cells = _numbers(values, decimals, absent=_DEFAULTS.get(name, 0))
        # JSON has no number for a supply or a demand without limit.
        columns[name] = [
            "inf" if cell and value == ABSENT else cell
            for cell, value in zip(cells, values, strict=True)
        ]
    for name in COORDINATES:
        columns[name] = [None if isnan(x) else x for x in getattr(places, name).tolist()]
    of_lanes = {
        "source": network.names_of(lanes.source),
        "destination": network.names_of(lanes.destination),
        "carrier": [lanes.carriers[each] for each in lanes.carrier.tolist()],
        "cost": _numbers(lanes.costs.tolist(), network.cost_decimals),
        "minimum": _numbers(lanes.minimums.tolist(), network.quantity_decimals, absent=0),
        "capacity": _numbers(lanes.capacities.tolist(), network.quantity_decimals),
    }
    rows = [row | {"cost": row.get("cost", "inf")} for row in _rows(of_lanes)]
    return {"maximize": network.maximize, "places": _rows(columns), "lanes": rows}


def _rows(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A mapping for each row, without its empty cells."""
    given = {name: cells for name, cells in columns.items() if cells is not None}
    return [
        {name: cell for name, cell in zip(given, row, strict=True) if cell is not None}
        for row in zip(*given.values(), strict=True)
    ]
