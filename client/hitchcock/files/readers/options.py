"""Which of the options for the problem itself apply to each kind of problem."""

from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

from hitchcock.errors import InputError, Message
from hitchcock.kinds.base import Kind
from hitchcock.options import PROBLEM_OPTIONS
from hitchcock.sheets.log import Log, option


def for_kind(kind: Kind[Any], options: Mapping[str, Any], name: str, log: Log) -> dict[str, Any]:
    """Keep the options that apply, and refuse any other, as it was meant to change the answer."""
    kept = {}
    for keyword, value in options.items():
        if keyword in kind.options:
            kept[keyword] = _exact(keyword, value)
        elif keyword in kind.needless_options:
            reason = kind.needless_options[keyword]
            ignored = option(keyword, True)
            log.notes.append(Message(f"{name}: a {kind.noun} ignores ", ignored, f"; {reason}"))
        elif value is not False:
            fault = f"{name} is a {kind.noun}, so "
            raise InputError(Message(fault, option(keyword), " does not apply."))
    return kept


def _exact(keyword: str, value: Any) -> Any:
    """The command line gives amounts as text, so that they stay exact."""
    if PROBLEM_OPTIONS[keyword].type is not Decimal or not isinstance(value, str):
        return value
    try:
        return Decimal(value)
    except InvalidOperation:
        fault = f" must be a number such as 0.12, not {value!r:.40}."
        raise InputError(Message(option(keyword), fault)) from None
