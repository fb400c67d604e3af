"""Faults in a table's cells, each with its row and column, collected into one error."""

from collections.abc import Callable

import numpy as np

from hitchcock.core.fixed_point import Mask
from hitchcock.errors import InputError, Message

Locate = Callable[[int, str], str]
"""Names a cell by its row's index and its column's heading: "lanes.csv, row 7, column C"."""


_ROWS_SHOWN = 3


def by_position(kind: str) -> Locate:
    """Names the cells of a table that did not come from a file."""
    return lambda row, heading: f"The {kind}, row {row} (from 0), column {heading}"


class Faults:
    """Collects faults, so that one error can list them all."""

    def __init__(self) -> None:
        self._found: list[str] = []

    def add(self, message: str) -> None:
        self._found.append(message)

    def add_rows(
        self, wrong: Mask, locate: Locate, heading: str, describe: Callable[[int], str]
    ) -> None:
        """Add the first few rows that are `wrong`, and a count of the others."""
        rows = np.flatnonzero(wrong)
        for row in rows[:_ROWS_SHOWN].tolist():
            self.add(Message(locate(row, heading), ": ", describe(row)))
        if (more := rows.size - _ROWS_SHOWN) > 0:
            self.add(f"The same goes for {more:,} more row{'s' * (more > 1)}.")

    def raise_any(self) -> None:
        if self._found:
            lines = [part for message in self._found for part in ("\n", message)]
            raise InputError(Message(*lines[1:]))
