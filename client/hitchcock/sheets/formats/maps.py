"""Recognising and decoding JSON and msgpack."""

import json
import re
from typing import Any

from hitchcock.core.envelope import decode_json
from hitchcock.errors import InputError

_FENCE = re.compile(r"^```.*$", re.MULTILINE)


def is_msgpack(data: bytes) -> bool:
    """Whether the data starts as a map with a text key does, and holds a problem's key."""
    opening = re.match(rb"(?:[\x81-\x8f]|\xde..)[\xa1-\xbf]", data, re.DOTALL)
    return bool(opening) and (b"\xa6supply" in data or b"\xa6places" in data)


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*(?:```.*\s*)?(?:\{|\[\s*[\[{])", text[:1000]))


def parse_json(text: str, name: str) -> Any:
    try:
        return decode_json(_FENCE.sub("", text) if "```" in text else text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name}, {place}: this is not valid JSON ({error.msg}).") from None
    except ValueError as error:
        raise InputError(f"{name}: {error}.") from None
