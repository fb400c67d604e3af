"""JSON and msgpack: a map with the arguments of `Problem`, or an encoded problem."""

import json
import re
from collections import Counter
from decimal import Decimal
from typing import Any

from hitchcock.errors import InputError, Message
from hitchcock.files.readers.options import (
    DISTANCES,
    PROBLEM_OPTIONS,
    ROUNDING,
    for_kind,
    with_exact_amounts,
)
from hitchcock.kinds.network.codec import is_network
from hitchcock.kinds.transportation.locations.codec import is_plain_locations
from hitchcock.problem import Problem
from hitchcock.sheets.cells.grid import quoted
from hitchcock.sheets.log import Log, option
from hitchcock.text import listed
from hitchcock.wire import problem_from_map

_KEYS = {"costs", "lanes", "supply", "demand", "sources", "destinations", "capacities", "version"}
_KEYS |= {"places", *PROBLEM_OPTIONS}
_LANE_KEYS = ("source", "destination", "cost", "capacity")
_FENCE = re.compile(r"^```.*$", re.MULTILINE)


def is_msgpack(data: bytes) -> bool:
    """Whether the data starts as a map with a text key does, and holds a problem's key."""
    opening = re.match(rb"(?:[\x81-\x8f]|\xde..)[\xa1-\xbf]", data, re.DOTALL)
    return bool(opening) and (b"\xa6supply" in data or b"\xa6places" in data)


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*(?:```.*\s*)?(?:\{|\[\s*[\[{])", text[:1000]))


def parse_json(text: str, name: str) -> Any:
    # Floats parse faster, and are exact to 15 digits. Decimal is used if a number may have more.
    long_numbers = re.search(r"\.(?<=\d{7}\.)\d{1,9}(?!\d)", text)
    try:
        return json.loads(
            _FENCE.sub("", text) if "```" in text else text,
            object_pairs_hook=_without_repeats,
            parse_float=Decimal if long_numbers else float,
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name}, {place}: this is not valid JSON ({error.msg}).") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {quoted(key)} appears twice. Keep one of them.")
    return fields


def problem_of_map(fields: Any, options: dict[str, Any], name: str, log: Log) -> Problem:
    """The problem in a map. The options that are set override those that it holds."""
    if not isinstance(fields, dict):
        raise InputError('expected a map with "costs" or "lanes", "supply" and "demand".')
    fields = {str(key).strip().lower(): value for key, value in fields.items()}
    packed, kind = _is_encoded(fields), _kind(fields)
    options = with_exact_amounts(for_kind(kind, options, "it", log))
    for keyword in options.keys() & {*ROUNDING, *DISTANCES, "normalize"} if packed else ():
        fault = "an encoded problem is already exact, so "
        raise InputError(Message(fault, option(keyword), " cannot change it."))
    if not packed and (unknown := [quoted(key) for key in fields if key not in _KEYS]):
        log.notes.append(f"{name}: did not use the key{'s' * (len(unknown) > 1)} {listed(unknown)}")
    if kind == "table of costs" and isinstance(fields.get("lanes"), list | tuple):
        fields["lanes"] = [_lane(lane) for lane in fields["lanes"]]
    return problem_from_map(fields | options)


def _kind(fields: dict[str, Any]) -> str:
    if is_network(fields):
        return "network"
    return "table of places" if is_plain_locations(fields) else "table of costs"


def _is_encoded(fields: dict[str, Any]) -> bool:
    """Whether the map holds arrays of scaled integers, as the wire format does."""
    costs = fields.get("costs")
    return "cost_places" in fields or (isinstance(costs, dict) and "data" in costs)


def _lane(lane: Any) -> Any:
    """A lane as a row, if it is given as a map."""
    if not isinstance(lane, dict):
        return lane
    if not set(_LANE_KEYS[:3]) <= set(lane) <= set(_LANE_KEYS):
        raise InputError(f"a lane has the keys {listed(list(lane))}, not {listed(_LANE_KEYS)}.")
    return [lane.get(key) for key in _LANE_KEYS]
