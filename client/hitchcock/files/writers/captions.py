"""A report's title, date, currency and unit."""

from dataclasses import dataclass
from datetime import datetime

from hitchcock.core.fixed_point import Number
from hitchcock.display import figure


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
