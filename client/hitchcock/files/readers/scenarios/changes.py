"""Changes as a planner states them, such as +10%, down 5, x2 or closed, applied to a problem."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from hitchcock.core.fixed_point import UNROUNDED, Number
from hitchcock.core.names import Place
from hitchcock.errors import InputError, warn
from hitchcock.kinds import kind_of
from hitchcock.kinds.base import Change, FiguresByKey, What, Where
from hitchcock.options import MAX_DECIMALS
from hitchcock.problem import Problem, apply_change, model_of, problem_of
from hitchcock.sheets.layouts.records import Cell
from hitchcock.text import listed, quoted

_FINEST = Decimal(10) ** -MAX_DECIMALS


class Adjustment(NamedTuple):
    """`set` to None closes a route, or lifts a limit."""

    how: Literal["set", "add", "multiply"]
    value: Decimal | None

    def applied_to(self, old: Number | None) -> Decimal | None:
        if self.how == "set" or self.value is None:
            return self.value
        assert old is not None
        new = (UNROUNDED.add if self.how == "add" else UNROUNDED.multiply)(Decimal(old), self.value)
        return new.quantize(_FINEST, context=UNROUNDED)


def with_change(problem: Problem, what: What, where: Where, amount: Adjustment) -> Problem:
    """Raises `InputError` if the problem has no figure there to change."""
    model = model_of(problem)
    kind = kind_of(model)
    is_factor_on_all = amount.how == "multiply" and where == Where()
    if what == "cost" and is_factor_on_all and amount.value and amount.value > 0:
        multiplied = kind.with_costs_times(model, amount.value)
        if multiplied is not None:
            return problem_of(multiplied, problem.left_out)
    if what in ("supply", "demand"):
        figures = _quantities(problem, what, where.place)
    else:
        figures = kind.figures(model, what, where)
    new = {
        key: amount.applied_to(old)
        for key, old in figures.items()
        if old is not None or amount.how == "set"
    }
    if not new:
        raise InputError(f"there is no {'route' if what == 'cost' else what} there to change.")
    for key, value in new.items() if what != "cost" else ():
        if value is not None and value < 0:
            place = " to ".join(map(str, key[:2])) if isinstance(key, tuple) else key
            raise InputError(f"this takes the {what} of {place} below zero.")
    if all(value == figures[key] for key, value in new.items()):
        warn(f"this has no effect, as the {what} is that already.")
    keyword = {"cost": "costs", "capacity": "capacities"}.get(what, what)
    given: dict[str, Any] = {keyword: new}
    return apply_change(problem, Change(**given))


def with_closed(problem: Problem, what: What, place: Place | None) -> Problem:
    """Close one place of a network, or every one that has a supply or a demand."""
    having = problem.sources if what == "supply" else problem.destinations
    names = (having or ()) if place is None else [place]
    if what != "demand":
        demands = _quantities(problem, "demand", None)
        if served := [name for name in names if demands.get(name)]:
            warn(f"closing {listed(served)} takes away its demand too. To keep that, write 0.")
    return problem.with_changes(places={name: {"open": False} for name in names})


def _quantities(problem: Problem, what: What, place: Place | None) -> FiguresByKey:
    """A supply with no limit is None."""
    names = problem.sources if what == "supply" else problem.destinations
    values = problem.supply if what == "supply" else problem.demand
    figures: FiguresByKey = {
        name: value if isinstance(value, int) or value.is_finite() else None
        for name, value in zip(names or range(len(values)), values, strict=True)
    }
    return figures if place is None else {place: figures.get(place, 0)}


CLOSED = frozenset(["closed", "close", "shut", "blocked", "off"])
_UNLIMITED = frozenset(["unlimited", "no limit", "inf", "infinity"])
_SIGNS = {"+": 1, "up": 1, "plus": 1, "-": -1, "\u2212": -1, "\u2013": -1, "down": -1, "minus": -1}
_VALUE = re.compile(
    r"(?P<verb>[+\-\u2212\u2013*x\u00d7=]|(?:up|down|plus|minus|to|times)\b)?\s*(?:by\b)?\s*"
    r"(?P<number>[^%]*\d[^%]*?)\s*(?P<percent>%|per ?cent)?",
    re.IGNORECASE,
)
_EXAMPLES = "Write a new figure such as 120, a change such as +10% or down 5, or closed."


def read_amount(cell: Cell, what: str, on_note: Callable[[str], object]) -> Adjustment:
    text = " ".join(cell.text.casefold().split())
    if text in CLOSED:
        return Adjustment("set", None if what == "cost" else Decimal(0))
    if text in _UNLIMITED and what == "capacity":
        return Adjustment("set", None)
    if not (match := _VALUE.fullmatch(cell.text[:100])):
        shown = f"{quoted(cell.text)} is not a value for a {what}" if text else "the value is empty"
        raise cell.error(f"{shown}. {_EXAMPLES}")
    verb, number = (match["verb"] or "").casefold(), cell.number(match["number"])
    if not number.is_finite() or (number < 0 and verb not in ("to", "=")):
        raise cell.error(f"{quoted(cell.text)} is not a value for a {what}. {_EXAMPLES}")
    if match["percent"]:
        return Adjustment("multiply", _factor(cell, verb, number, on_note))
    if verb in _SIGNS:
        return Adjustment("add", _SIGNS[verb] * number)
    return Adjustment("set" if verb in ("", "to", "=") else "multiply", number)


def _factor(cell: Cell, verb: str, percent: Decimal, on_note: Callable[[str], object]) -> Decimal:
    if verb and verb not in _SIGNS:
        return percent / 100
    if not verb:
        # A spreadsheet drops the plus sign of +10%, so there it is the likely meaning.
        rise, share = f"up {percent:f}%", f"to {percent:f}%"
        if not cell.grid.sheet or not 0 < percent < 100:
            raise cell.error(
                f"{quoted(cell.text)} could be a rise or a share. Write {quoted(rise)} or "
                f"{quoted(share)}."
            )
        on_note(
            f"{cell.grid.name}: took {cell.text} in {cell.address} as {rise}; "
            f"for a share of the present figure, write {quoted(share)}"
        )
    if _SIGNS.get(verb) == -1 and percent > 100:
        raise cell.error(f"{quoted(cell.text)} takes away more than there is.")
    return 1 + _SIGNS.get(verb, 1) * percent / 100
