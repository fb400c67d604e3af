"""A result's fields as data that JSON can hold, and back. Their annotations say how."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin

from hitchcock.core.answers import Shipment, Status, carried
from hitchcock.core.fixed_point import Number, spell
from hitchcock.core.names import Place
from hitchcock.core.result_fields import FIELDS, ResultFields, fields_to_write

_SIDES = ("sources", "destinations")

_Reader = Callable[[Any, Callable[[str], Place]], Any]
"""Makes a value from plain data, given a function that finds the place with some text."""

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


def fields_to_plain(result: ResultFields, names: Iterable[str]) -> dict[str, Any]:
    """Write these fields, with the status both by name and by number."""
    plain = {"status": result.status.name, "ifail": int(result.status)}
    others = (name for name in fields_to_write(result, names) if name != "status")
    return plain | {name: to_plain(getattr(result, name)) for name in others}


def fields_from_plain(data: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Read these fields from what `fields_to_plain` made of them."""
    places = {side: _place_finder(data.get("places") or data[side]) for side in _SIDES}
    known = {}
    for name in names:
        field = FIELDS[name]
        if field.is_optional and name not in data:
            continue
        find_place = places["destinations" if field.keys == "destinations" else "sources"]
        known[name] = _reader(field.annotation)(data[name], find_place)
    return known


def _place_finder(names: Iterable[Place] | None) -> Callable[[str], Place]:
    """JSON's keys are text, whereas places may be numbers."""
    if not names:
        return int
    return {str(name): name for name in names}.__getitem__


@cache
def _reader(annotation: Any) -> _Reader:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is UnionType:
        return _union_reader(arguments)
    if origin is tuple:
        read_item = _reader(arguments[0])
        return lambda items, find: tuple(read_item(item, find) for item in items)
    if origin is Mapping:
        return lambda items, find: {find(str(key)): exact(item) for key, item in items.items()}
    if annotation is Shipment:
        return _read_shipment
    if hasattr(annotation, "_fields"):
        parts = {name: _reader(kind) for name, kind in annotation.__annotations__.items()}
        return lambda row, find: annotation(*(read(row[key], find) for key, read in parts.items()))
    if annotation is Status:
        return lambda name, _: Status[name]
    if annotation is float:
        return lambda value, _: float(value)
    return lambda value, _: value


def _union_reader(choices: tuple[Any, ...]) -> _Reader:
    """Of several kinds of record, a value is the last one whose fields it has."""
    records = [choice for choice in choices if hasattr(choice, "_fields")]

    def read(value: Any, find: Callable[[str], Place]) -> Any:
        if value is None and NoneType in choices:
            return None
        if Decimal in choices:
            return exact(value)
        fitting = [record for record in records if all(key in value for key in record._fields)]
        return _reader(fitting[-1] if fitting else choices[0])(value, find)

    return read


def _read_shipment(row: Mapping[str, Any], _: object) -> Shipment:
    figures = exact(row["quantity"]), exact(row["unit_cost"])
    return carried(Shipment(row["source"], row["destination"], *figures), row.get("carrier"))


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
