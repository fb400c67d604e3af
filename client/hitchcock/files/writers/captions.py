"""How a report words its amounts, and its title, date, currency and unit."""

from dataclasses import dataclass
from datetime import datetime
from decimal import MAX_PREC, Context, Decimal

from hitchcock.core.fixed_point import Number
from hitchcock.text import figure

_UNROUNDED = Context(prec=MAX_PREC)


def product(quantity: Number, unit_cost: Number) -> Number:
    if isinstance(quantity, int) and isinstance(unit_cost, int):
        return quantity * unit_cost
    return _UNROUNDED.multiply(quantity, unit_cost)


def money(value: Number) -> Number:
    """9.5 as 9.50. The value stays the same."""
    return value if isinstance(value, int) else _UNROUNDED.add(value, Decimal("0.00"))


def optional_money(value: Number | None) -> Number | None:
    return None if value is None else money(value)


@dataclass(frozen=True)
class Captions:
    """What a report or workbook says besides the result."""

    title: str = ""
    currency: str = ""
    unit: str = ""
    """Of quantities, such as pallets."""
    date: datetime | None = None
    """None for now."""

    @property
    def day(self) -> str:
        moment = self.date or datetime.now().astimezone()
        return f"{moment.day} {moment:%B %Y, %H:%M %Z}".rstrip()

    def money(self, amount: Number) -> str:
        """A symbol goes in front, as in -£5, and a code behind, as in 5 EUR."""
        if self.currency.isalpha():
            return f"{figure(amount)} {self.currency}"
        return "-" * (amount < 0) + self.currency + figure(amount).lstrip("-")

    def quantity(self, amount: Number) -> str:
        return f"{figure(amount)} {self.unit}".rstrip()

    def priced(self, heading: str) -> str:
        return f"{heading} ({self.currency})" if self.currency else heading
