"""Which of the options for the problem itself apply to each kind of problem."""

from collections.abc import Mapping
from dataclasses import fields
from decimal import Decimal, InvalidOperation
from typing import Any, TypedDict

from hitchcock.errors import InputError, Message
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.log import Log, option

ROUNDING = ("decimals", "cost_decimals")
DISTANCES = ("rate", "base_cost", "metric", "unit", "max_distance")
_BY_KIND = {
    "table of costs": ("maximize", "allow_unbalanced", "normalize", *ROUNDING),
    "network": ("maximize", *ROUNDING),
    "table of places": ("allow_unbalanced", *DISTANCES),
}
PROBLEM_OPTIONS = frozenset().union(*_BY_KIND.values())


class Distances(TypedDict, total=False):
    """How the cost of a route follows from its length, as for `Problem.from_locations`."""

    rate: float | Decimal | str | None
    base_cost: float | Decimal | str | None
    metric: str | None
    unit: str | None
    max_distance: float | Decimal | str | None


def split_keywords(keywords: Mapping[str, Any]) -> Hints:
    """The keywords of `read`, with those that are for the problem itself set apart as options."""
    known = {field.name for field in fields(Hints)} - {"options"} | PROBLEM_OPTIONS
    for keyword in keywords.keys() - known:
        raise TypeError(f"read() got an unexpected keyword argument {keyword!r}")
    unset = {key for key in PROBLEM_OPTIONS if keywords.get(key) is False}
    given = {key: value for key, value in keywords.items() if value is not None}
    return Hints().with_keywords({key: given[key] for key in given if key not in unset})


def for_kind(kind: str, options: Mapping[str, Any], name: str, log: Log) -> dict[str, Any]:
    """The options that apply. Any other is refused, as leaving it out would change the answer."""
    for keyword, value in options.items():
        if keyword == "allow_unbalanced" and kind == "network":
            advice = "supply may be left unused, and demand unmet where it has a shortage_cost"
            log.notes.append(
                Message(f"{name}: a network ignores ", option(keyword, True), f"; {advice}")
            )
        elif keyword not in _BY_KIND[kind] and value is not False:
            raise InputError(
                Message(f"{name} is a {kind}, so ", option(keyword), " does not apply.")
            )
    return {keyword: value for keyword, value in options.items() if keyword in _BY_KIND[kind]}


def with_exact_amounts(options: dict[str, Any]) -> dict[str, Any]:
    """The command line gives numbers as text, so that they stay exact."""
    exact = dict(options)
    for keyword in ("rate", "base_cost", "max_distance"):
        if isinstance(text := options.get(keyword), str):
            try:
                exact[keyword] = Decimal(text)
            except InvalidOperation:
                fault = f" must be a number such as 0.12, not {text!r:.40}."
                raise InputError(Message(option(keyword), fault)) from None
    return exact
