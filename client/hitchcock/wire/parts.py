"""A problem in two parts: a small head, and a table that problems with the same routes share.

The table holds the routes and the places' names. The head holds the quantities, the options, any
changes to the routes, and the table's digest. A small problem is all head.

Where a problem is stated as tables of places, its quantities are a good part of its size. They
then go in the table too, and the head has only those that differ.
"""

from typing import Any, NamedTuple

import msgpack

from hitchcock.core.envelope import (
    Buffer,
    DecodedTable,
    SharedTable,
    check_version,
    digest_of,
    shared_table,
    unpack,
)
from hitchcock.core.fixed_point import Integers
from hitchcock.core.names import Names
from hitchcock.core.packed_arrays import (
    changed_column,
    column_change,
    pack_integers,
    unpack_integers,
)
from hitchcock.errors import InputError
from hitchcock.kinds.network.codec import (
    is_network,
    network_from_map,
    network_from_parts,
    network_parts,
)
from hitchcock.kinds.network.model import Network
from hitchcock.kinds.transportation.changed_routes import ChangedRoutes
from hitchcock.kinds.transportation.codec import (
    changes_to_fields,
    routes_from_fields,
    routes_to_fields,
)
from hitchcock.kinds.transportation.model import NO_ROUNDING, Model
from hitchcock.kinds.transportation.routes import Matrix, Routes
from hitchcock.problem import Problem, model_of, network_of, problem_of
from hitchcock.wire import problems

# A matrix with fewer cells cannot make a table, unless its names are very long.
_FEW_CELLS = 1000
_SIDES = ("supply", "demand")


class _Content(NamedTuple):
    routes: Routes
    sources: Names
    destinations: Names
    quantities: dict[str, Integers]


class _Made(NamedTuple):
    """A table, and what it holds besides the routes."""

    table: SharedTable | None = None
    names: tuple[Names, Names] = (None, None)
    quantities: dict[str, Integers] | None = None
    quantity_decimals: int = 0


_NO_TABLE = _Made()


def encode_parts(problem: Problem) -> tuple[bytes, SharedTable | None]:
    """The head, and the table if the problem is large enough to have one.

    The table is made once for a problem and all that `with_quantities` and `with_changes` derive
    from it. Unlike `encode_problem`, the head also says how later changes are to be rounded.
    """
    if network := network_of(problem):
        fields, table = network_parts(network)
        return msgpack.packb(fields), table
    model = model_of(problem)
    table = (made := _table_of(model)).table
    fields = problems.model_to_fields(model) if table is None else _head(model, table, made)
    if model.rounding != NO_ROUNDING:
        fields["rounding"] = model.rounding
    return msgpack.packb(fields), table


def table_digest(head: Buffer) -> str | None:
    """The digest of the table that a head needs, or None if it is a whole problem."""
    return _digest(unpack(head, "problem"))


def decode_table(data: Buffer, digest: str | None = None) -> DecodedTable:
    """Trusts nothing in `data`. Pass `digest` only if it has been checked against `data`."""
    fields = unpack(data, "cost table")
    check_version(fields, "cost table")
    content: Network | _Content
    if is_network(fields):
        content = network_from_map(fields)
    else:
        names = problems.names_from_fields(fields)
        quantities = {side: unpack_integers(fields, side) for side in _SIDES if side in fields}
        content = _Content(routes_from_fields(fields, *names), *names, quantities)
    return DecodedTable(digest or digest_of(data), len(data), content)


def decode_parts(head: Buffer, table: DecodedTable | None) -> Problem:
    """The inverse of `encode_parts`. A head with no table may be any encoded problem."""
    fields = unpack(head, "problem")
    if (digest := _digest(fields)) is None:
        return problems.problem_from_map(fields)
    if table is None or table.digest != digest:
        cause = "missing" if table is None else "damaged, or belongs to another problem"
        raise InputError(f"The problem's cost table is {cause}. Submit the problem again.")
    if isinstance(table.content, Network):
        return problem_of(network_from_parts(fields, table.content))
    routes, sources, destinations, quantities = table.content
    for side, known in quantities.items():
        fields[side] = changed_column(known, fields.get(side)).tolist()
    if "sources" in fields:
        sources, destinations = problems.names_from_fields(fields)
    return problem_of(problems.model_from_fields(fields, routes, sources, destinations))


def _digest(fields: Any) -> str | None:
    if check_version(fields, "problem") == 1 or (digest := fields.get("table")) is None:
        return None
    if not isinstance(digest, str) or len(digest) != 64 or digest.strip("0123456789abcdef"):
        raise InputError("The problem's 'table' must be a SHA-256 digest in hexadecimal.")
    return digest


def _head(model: Model, table: SharedTable, made: _Made) -> dict[str, Any]:
    fields = {"version": 2, "table": table.digest, **problems.options_to_fields(model)}
    more_decimals = model.quantity_decimals - made.quantity_decimals
    for side in _SIDES:
        if made.quantities:
            fields[side] = column_change(made.quantities[side], getattr(model, side), more_decimals)
        else:
            fields[side] = pack_integers(getattr(model, side))
    if (model.sources, model.destinations) != made.names:
        fields["sources"], fields["destinations"] = model.sources, model.destinations
    if isinstance(model.routes, ChangedRoutes):
        fields.update(changes_to_fields(model.routes))
    return fields


def _table_of(model: Model) -> _Made:
    """Of the problems that share some routes, the first to be encoded makes the table for all."""
    routes = model.routes.base if isinstance(model.routes, ChangedRoutes) else model.routes
    if isinstance(routes, Matrix) and routes.costs.size < _FEW_CELLS:
        return _NO_TABLE
    if "table" not in routes.memo:
        quantities = {} if routes.is_stored else {side: getattr(model, side) for side in _SIDES}
        fields = problems.names_to_fields(model) | routes_to_fields(routes)
        fields |= {side: pack_integers(values) for side, values in quantities.items()}
        names = model.sources, model.destinations
        made = _Made(shared_table(fields), names, quantities, model.quantity_decimals)
        routes.memo["table"] = made
    known: _Made = routes.memo["table"]
    return known
