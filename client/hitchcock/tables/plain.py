"""Tables in the plain form, which people and other languages can read."""

from collections.abc import Mapping, Sequence
from typing import Any

from hitchcock.core.fixed_point import ABSENT, Integers, Number, number, widen


def plain_figures(values: Integers, decimals: int) -> list[Number | None]:
    """Write scaled integers as numbers, with None for those that are absent."""
    return [
        None if value == ABSENT else number(value, decimals) for value in widen(values).tolist()
    ]


def plain_rows(columns: Mapping[str, Sequence[Any] | None]) -> list[dict[str, Any]]:
    """Make a mapping for each row, without its empty cells."""
    given = {name: cells for name, cells in columns.items() if cells is not None}
    return [
        {name: cell for name, cell in zip(given, row, strict=True) if cell is not None}
        for row in zip(*given.values(), strict=True)
    ]
