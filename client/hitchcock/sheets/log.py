"""What one reading of a file has to report: notes, faults, and options that might settle them."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hitchcock.errors import InputError, Message, Option, Phrase

Part = str | Option | Phrase

MOST_FAULTS = 20


class Offer(NamedTuple):
    """Keywords of `read` that might settle a fault. They are tried before the user is told."""

    keywords: Mapping[str, Any]
    meaning: str = ""

    def worded(self) -> Message:
        parts: list[Part] = []
        for keyword, value in self.keywords.items():
            parts += [Phrase(", ", " "), option(keyword, value)]
        return Message(*parts[1:], f" ({self.meaning})" if self.meaning else "")


def option(keyword: str, value: object = None) -> Option | Phrase:
    """A keyword of `read`. With no value it is `supply=` in Python, to set it off from the word."""
    flag = "--column" if keyword == "columns" else "--" + keyword.replace("_", "-")
    return Phrase(f"{keyword}=", flag) if value is None else Option(keyword, value, flag)


def column_offer(role: str, letter: str, heading: str = "") -> Offer:
    return Offer({"columns": {role: letter}}, heading)


class Refusal(InputError):
    """One or more faults of a file. Each says how to mend the file, and names no offer."""

    def __init__(self, *faults: str, offers: Iterable[Offer] = ()) -> None:
        super().__init__(Message(*[part for fault in faults for part in ("\n", fault)][1:]))
        self.faults, self.offers = faults, list(offers)

    @staticmethod
    def of(*errors: InputError) -> "Refusal":
        """Several errors as one."""
        refusals = [e if isinstance(e, Refusal) else Refusal(e.message) for e in errors]
        faults = dict.fromkeys(fault for refusal in refusals for fault in refusal.faults)
        return Refusal(*faults, offers=(o for refusal in refusals for o in refusal.offers))


class NoQuantities(Refusal):
    """A matrix has no supplies or no demands, which another part of its sheet may have."""


@dataclass
class Log:
    notes: list[str] = field(default_factory=list)
    faults: list[InputError] = field(default_factory=list)
    """Those that did not stop the reading, so that the user gets them all at once."""
    left_out: list[str] = field(default_factory=list)
    """What the problem does not use. See `hitchcock.tables.account`."""
    is_trial: bool = False
    """Whether the options are an offer's. One that leaves out something that matters is no help."""

    def add_fault(self, error: InputError) -> None:
        if len(self.faults) >= MOST_FAULTS:
            raise Refusal(f"There are more faults than these {MOST_FAULTS}.")
        self.faults.append(error)

    def check(self) -> None:
        """Stop here if there have been faults."""
        if self.faults:
            raise Refusal.of(*self.faults)

    @contextmanager
    def tolerating(self) -> Iterator[None]:
        """Record an error in the block as a fault, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.add_fault(error)
