"""What an array of numbers stands for, which decides what it may hold and how errors read."""

from collections.abc import Callable
from decimal import Decimal
from typing import Literal, NamedTuple

from hitchcock.errors import InputError, Message, Option

Kind = Literal["number", "cost", "quantity", "weight"]
"""A weight is a supply or a demand that `normalize` would accept."""

_DECIMALS, _COST_DECIMALS = Option("decimals", ...), Option("cost_decimals", ...)
_NORMALIZE = Option("normalize", True)
_AS_WEIGHTS = Message(_NORMALIZE, " to take the supply and the demand as weights")
_HOW_TO_ROUND = {
    "cost": Message("Pass ", _COST_DECIMALS, " to round the costs to N places."),
    "weight": Message("Pass ", _DECIMALS, " to round to N places, or ", _AS_WEIGHTS, "."),
}


class Role(NamedTuple):
    locate: Callable[[int], str]
    """Names the value at a flat position: "The cost from Hull to York"."""
    absent_advice: str = ""
    """How to say that there is no value. Empty where there must be one."""
    minus_infinity_is_absent: bool = False
    kind: Kind = "number"
    nan_advice: str = ""
    """In place of `absent_advice`, for a container that turns None into NaN."""

    @property
    def is_quantity(self) -> bool:
        return self.kind in ("quantity", "weight")

    def refuse(self, position: int, value: object, *cause: str | Option) -> InputError:
        shown = repr(value[:40]) if isinstance(value, str | bytes) else _abridged(value)
        return InputError(Message(f"{self.locate(position)} is {shown}, ", *cause))

    def not_a(self, position: int, value: object, what: str) -> InputError:
        return self.refuse(position, value, f"not a {what}. {self.absent_advice}".strip())

    def is_nan(self, position: int) -> InputError:
        advice = self.nan_advice or self.absent_advice
        return InputError(f"{self.locate(position)} is NaN. {advice}".strip())

    def too_large(self, position: int, value: object, decimals: int = 0) -> InputError:
        cause: list[str | Option] = [f"past the limit of 10^{18 - decimals}"]
        if decimals:
            option = _COST_DECIMALS if self.kind == "cost" else _DECIMALS
            cause += [f" for numbers with {decimals} decimal places; ", option, " rounds to fewer"]
        return self.refuse(position, value, *cause, f". {self.absent_advice}".strip())

    def too_fine(self, position: int, value: object, most: int) -> InputError:
        advice = _HOW_TO_ROUND.get(self.kind, Message("Pass ", _DECIMALS, " to round to N places."))
        return self.refuse(position, value, f"which has more than {most} decimal places. ", advice)

    def wiped_out(self, position: int, value: object, decimals: int) -> InputError:
        weights = Message(", with ", _AS_WEIGHTS) if self.kind == "weight" else ""
        return self.refuse(
            position,
            value,
            "which ",
            Option("decimals", decimals),
            " would round to 0. Keep more decimals, or round only the costs: pass ",
            _COST_DECIMALS,
            " instead",
            weights,
            ".",
        )


def _abridged(value: object) -> str:
    if isinstance(value, int) and value.bit_length() > 128:
        return f"{Decimal(value):.3e}"
    return str(value)[:40]
