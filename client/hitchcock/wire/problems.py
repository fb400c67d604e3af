"""Problems on the wire: packed arrays as the client writes them, or plain nested lists."""

from collections.abc import Mapping
from typing import Any

import msgpack

from hitchcock.core.envelope import Buffer, check_version, unpack
from hitchcock.core.fixed_point import MAX_DECIMALS, MAX_VALUE, Integers, largest
from hitchcock.core.names import Names, as_names
from hitchcock.core.packed_arrays import unpack_integers
from hitchcock.errors import InputError
from hitchcock.kinds.network.codec import is_network, network_fields, network_from_map
from hitchcock.kinds.transportation.codec import (
    apply_changes,
    has_packed_routes,
    routes_from_fields,
    routes_to_fields,
)
from hitchcock.kinds.transportation.locations.codec import is_plain_locations, plain_locations
from hitchcock.kinds.transportation.model import NO_ROUNDING, Model, Rounding
from hitchcock.kinds.transportation.routes import Routes
from hitchcock.problem import Problem, model_of, network_of, problem_of

_NAMES = ("sources", "destinations")
_FLAGS = ("maximize", "allow_unbalanced")
# The stored keys, and the attributes that they hold.
_DECIMALS = {"cost_places": "cost_decimals", "quantity_places": "quantity_decimals"}
_PLAIN_OPTIONS = (*_NAMES, *_FLAGS, "decimals", "cost_decimals", "normalize")


def encode_problem(problem: Problem) -> bytes:
    """Equal problems give equal bytes."""
    network = network_of(problem)
    fields = network_fields(network) if network else model_to_fields(model_of(problem))
    data: bytes = msgpack.packb(fields)
    return data


def decode_problem(data: Buffer) -> Problem:
    """Trusts nothing in `data`. Whatever is wrong with it raises `InputError`."""
    return problem_from_map(unpack(data, "problem"))


def problem_from_map(fields: Any) -> Problem:
    """A problem from an unpacked map, in either form. Other keys are left to the caller."""
    check_version(fields, "problem")
    if is_network(fields):
        return problem_of(network_from_map(fields))
    if is_plain_locations(fields):
        return problem_of(plain_locations(fields))
    for name in ("supply", "demand"):
        if name not in fields:
            raise InputError(f"The problem has no {name!r}.")
    if has_packed_routes(fields):
        names = names_from_fields(fields)
        return problem_of(model_from_fields(fields, routes_from_fields(fields, *names), *names))
    if ("costs" in fields) == ("lanes" in fields):
        raise InputError("The problem must have either 'costs' or 'lanes'.")
    options = {name: fields[name] for name in _PLAIN_OPTIONS if fields.get(name) is not None}
    quantities = fields["supply"], fields["demand"]
    if "costs" in fields:
        return Problem(fields["costs"], *quantities, capacities=fields.get("capacities"), **options)
    if fields.get("capacities") is not None:
        raise InputError("With 'lanes', give each capacity as the fourth value of its lane.")
    return Problem.from_lanes(fields["lanes"], *quantities, **options)


def model_to_fields(model: Model) -> dict[str, Any]:
    """In version 1, unless the routes are of a kind that it lacks. The order of keys is fixed."""
    routes = model.routes.stored() if model.routes.is_stored else model.routes
    return {
        "version": 1 if routes.is_stored else 2,
        **names_to_fields(model),
        **options_to_fields(model),
        "supply": model.supply.tolist(),
        "demand": model.demand.tolist(),
        **routes_to_fields(routes),
    }


def names_to_fields(model: Model) -> dict[str, Any]:
    return {name: value for name in _NAMES if (value := getattr(model, name))}


def options_to_fields(model: Model) -> dict[str, Any]:
    keys = (*_FLAGS, *_DECIMALS)
    return {key: value for key in keys if (value := getattr(model, _DECIMALS.get(key, key)))}


def names_from_fields(fields: Mapping[str, Any]) -> tuple[Names, Names]:
    sources = as_names(fields.get("sources"), "source")
    return sources or None, as_names(fields.get("destinations"), "destination") or None


def model_from_fields(
    fields: Mapping[str, Any], routes: Routes, sources: Names, destinations: Names
) -> Model:
    return Model(
        apply_changes(routes, fields),
        _quantities(fields, "supply"),
        _quantities(fields, "demand"),
        _decimals(fields, "cost_places"),
        _decimals(fields, "quantity_places"),
        sources,
        destinations,
        _flag(fields, "maximize"),
        _flag(fields, "allow_unbalanced"),
        _rounding(fields["rounding"]) if "rounding" in fields else NO_ROUNDING,
    )


def _quantities(fields: Mapping[str, Any], name: str) -> Integers:
    try:
        values = unpack_integers(fields, name)
    except InputError:
        raise InputError(
            f"Beside packed costs, the {name} must be a list of integers up to 10^18."
        ) from None
    if largest(values) > MAX_VALUE:
        raise InputError(f"A {name} is past the limit of 10^18.")
    return values


def _rounding(given: Any) -> Rounding:
    if isinstance(given, tuple | list) and len(given) == 3 and isinstance(given[2], bool):
        counts = [count for count in given[:2] if count is not None]
        if all(type(count) is int and 0 <= count <= MAX_DECIMALS for count in counts):
            return Rounding(*given)
    raise InputError("The problem's 'rounding' must be two numbers of decimals and a flag.")


def _decimals(fields: Mapping[str, Any], name: str) -> int:
    count = fields.get(name, 0)
    if type(count) is not int or not 0 <= count <= MAX_DECIMALS:
        raise InputError(f"The problem's {name!r} must be a whole number from 0 to {MAX_DECIMALS}.")
    return count


def _flag(fields: Mapping[str, Any], name: str) -> bool:
    if not isinstance(flag := fields.get(name, False), bool):
        raise InputError(f"The problem's {name!r} must be true or false.")
    return flag
