"""Addresses as a spreadsheet writes them: column letters, and ranges such as B3:G9."""

import re
from typing import NamedTuple

LAST_ROW = 10**9

_RANGE = re.compile(r"([A-Z]{1,3})(\d{0,9}):([A-Z]{1,3})(\d{0,9})")


class Area(NamedTuple):
    """A rectangle of cells, edges included. Rows count from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    @staticmethod
    def parse(text: str) -> "Area | None":
        corners = _RANGE.fullmatch(text.upper().replace("$", "").replace(" ", ""))
        if not corners:
            return None
        left, right = sorted(column_index(corners[at]) for at in (1, 3))
        top, bottom = sorted((int(corners[2] or 1), int(corners[4] or LAST_ROW)))
        return Area(top, left, bottom, right)

    def overlaps(self, other: "Area") -> bool:
        across = self.left <= other.right and other.left <= self.right
        return across and self.top <= other.bottom and other.top <= self.bottom

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom}"


def letters(column: int) -> str:
    """A for 0, Z for 25, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_index(name: str) -> int:
    index = 0
    for letter in name:
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1
