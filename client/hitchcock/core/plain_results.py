"""A result's fields as data that JSON can hold, and back."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from hitchcock.core.answers import Bottleneck, Shipment, Status
from hitchcock.core.fixed_point import Number, spell

TOTALS = ("total_cost", "bound", "total_supply", "total_demand")
LEFT_OVER = ("unused_supply", "unmet_demand")
MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError)
"""What reading a result from data of the wrong shape may raise."""


def to_plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return spell(value)
    if hasattr(value, "_fields"):
        plain = dict(zip(value._fields, map(to_plain, value), strict=True))
        carrier = value.carrier if isinstance(value, Shipment) else None
        return plain if carrier is None else plain | {"carrier": carrier}
    if isinstance(value, tuple):
        return list(map(to_plain, value))
    if isinstance(value, dict):
        return {str(place): to_plain(quantity) for place, quantity in value.items()}
    return value


def fields_from_plain(data: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    known = {name: data[name] for name in names}
    known["status"] = Status[known["status"]]
    known["shipments"] = tuple(
        Shipment(
            row["source"], row["destination"], *map(exact, (row["quantity"], row["unit_cost"]))
        )
        for row in known["shipments"]
    )
    for name in TOTALS:
        known[name] = None if known[name] is None else exact(known[name])
    for name in ("source_prices", "destination_prices"):
        known[name] = tuple(map(exact, known[name]))
    for name, side in zip(LEFT_OVER, ("sources", "destinations"), strict=True):
        known[side] = None if known[side] is None else tuple(known[side])
        place = {str(place): place for place in known[side]}.__getitem__ if known[side] else int
        known[name] = {place(str(key)): exact(value) for key, value in known[name].items()}
    if found := known["bottleneck"]:
        need, reach = exact(found["need"]), exact(found["reach"])
        known["bottleneck"] = Bottleneck(found["side"], tuple(found["places"]), need, reach)
    known["solve_seconds"] = float(known["solve_seconds"])
    return known


def exact(value: Any) -> Number:
    """A plain number: an integer, the text of a number, or a float that JSON made of one."""
    if type(value) is int:
        return value
    text = str(value)
    return int(text) if text.lstrip("-").isdigit() else _finite(Decimal(text))


def _finite(value: Decimal) -> Decimal:
    if not value.is_finite() or abs(value.adjusted()) > 99:
        raise ValueError(f"{str(value)[:40]} is out of range")
    return value
