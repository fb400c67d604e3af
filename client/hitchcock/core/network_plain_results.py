"""The fields of a network's result, from data that JSON can hold."""

from collections.abc import Iterable, Mapping
from typing import Any

from hitchcock.core.certificates import Cycle, Lane, NetworkBottleneck
from hitchcock.core.network_answers import COST_PARTS, PRICES_BY_PLACE, QUANTITIES_BY_PLACE, carried
from hitchcock.core.plain_results import exact, fields_from_plain


def network_fields_from_plain(data: Mapping[str, Any], shared: Iterable[str]) -> dict[str, Any]:
    """`shared` names the fields that every kind of result has."""
    own: dict[str, Any] = {"unused_supply": {}, "unmet_demand": {}, "bottleneck": None}
    known = fields_from_plain({**data, **own}, shared)
    known["places"] = tuple(data["places"])
    by_text = {str(place): place for place in known["places"]}

    def by_place(values: Mapping[Any, Any]) -> dict[Any, Any]:
        return {by_text[str(place)]: exact(value) for place, value in values.items()}

    carriers = (row.get("carrier") for row in data["shipments"])
    known["shipments"] = tuple(map(carried, known["shipments"], carriers))
    known |= {name: by_place(data[name]) for name in (*QUANTITIES_BY_PLACE, *PRICES_BY_PLACE)}
    known |= {name: None if data[name] is None else exact(data[name]) for name in COST_PARTS}
    if found := data["bottleneck"]:
        known["bottleneck"] = NetworkBottleneck(
            found["side"],
            tuple(found["places"]),
            exact(found["need"]),
            exact(found["reach"]),
            _lanes(found["lanes"]),
            by_place(found["hubs"]),
            _lanes(found["minimums"]),
            tuple(found["region"]),
        )
    if cycle := data["cycle"]:
        known["cycle"] = Cycle(_lanes(cycle["lanes"]), exact(cycle["gain"]), _lanes(cycle["plan"]))
    return known


def _lanes(rows: Iterable[Mapping[str, Any]]) -> tuple[Lane, ...]:
    return tuple(
        Lane(row["source"], row["destination"], row["carrier"], exact(row["quantity"]))
        for row in rows
    )
