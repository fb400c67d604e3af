"""A network as a shared table, and its differences from the network in that table."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hitchcock.core.column_changes import changed_column, column_change
from hitchcock.core.shared_tables import SharedTable, shared_table
from hitchcock.errors import InputError
from hitchcock.kinds.network.checks import check_network
from hitchcock.kinds.network.codec import MAY_BE_ABSENT, SCALES, network_fields, read_decimals
from hitchcock.kinds.network.model import PLACE_COSTS, PLACE_QUANTITIES, Network

# Each column that can change, with the table that has it and the attribute that scales it.
_COLUMNS = {
    **dict.fromkeys(PLACE_QUANTITIES, ("places", "quantity_decimals")),
    **dict.fromkeys(PLACE_COSTS, ("places", "cost_decimals")),
    **dict.fromkeys(("minimums", "capacities"), ("lanes", "quantity_decimals")),
    "costs": ("lanes", "cost_decimals"),
}


def network_parts(network: Network) -> tuple[dict[str, Any], SharedTable | None]:
    """Of a network and those derived from it, the first to be encoded makes the table for all."""
    if "table" not in network.memo:
        network.memo["table"] = shared_table(network_fields(network)), replace(network, memo={})
    table, first = network.memo["table"]
    if table is None:
        return network_fields(network), None
    changes = {}
    for name, (owner, scale) in _COLUMNS.items():
        known, new = (getattr(getattr(each, owner), name) for each in (first, network))
        if change := column_change(known, new, getattr(network, scale) - getattr(first, scale)):
            changes[name] = change
    scales = {key: getattr(network, name) for key, name in SCALES.items()}
    return {"version": 2, "table": table.digest, **scales, "changes": changes}, table


def network_from_parts(head: Mapping[str, Any], first: Network) -> Network:
    changes = head.get("changes")
    if not isinstance(changes, Mapping) or not changes.keys() <= _COLUMNS.keys():
        raise InputError("The network's 'changes' must be a map from the names of its columns.")
    changed: dict[str, Any] = {name: read_decimals(head, key) or 0 for key, name in SCALES.items()}
    if not changes and all(getattr(first, name) == count for name, count in changed.items()):
        return replace(first, memo={})
    for name, change in changes.items():
        owner = _COLUMNS[name][0]
        table = changed.get(owner, getattr(first, owner))
        column = changed_column(getattr(table, name), change, may_be_absent=name in MAY_BE_ABSENT)
        if column.size != len(table):
            raise InputError(f"The column {name!r} has {column.size} values, and not {len(table)}.")
        changed[owner] = replace(table, **{name: column})
    return check_network(replace(first, memo={}, **changed), repeats=False)
