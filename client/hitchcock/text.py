"""Names, numbers and columns as people read them, and users' text made safe to print."""

import re
import shlex
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal

from hitchcock.errors import Message, Option, Phrase

# Control codes, line breaks and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Text that cannot move a terminal's cursor, colour it or break a line."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def for_command_line(message: str) -> str:
    """A message with flags where Python's wording has keywords."""
    if not isinstance(message, Message):
        return message
    return "".join(map(_command_line_part, message.parts))


def _command_line_part(part: str | Option | Phrase) -> str:
    if isinstance(part, Phrase):
        return part.command_line
    if isinstance(part, str):
        return part
    flag = part.flag or "--" + part.keyword.replace("_", "-")
    if part.value is None or part.value is True:
        return flag
    if isinstance(part.value, Mapping):
        return " ".join(f"{flag} {shlex.quote(f'{k}={v}')}" for k, v in part.value.items())
    return f"{flag} {'N' if part.value is ... else shlex.quote(str(part.value))}"


def figure(value: int | Decimal) -> str:
    """An exact number, with commas between thousands."""
    return format(Decimal(value), ",f")


def counted(count: int, noun: str) -> str:
    """A count and its noun, as in "1 source" and "3 sources"."""
    return f"{figure(count)} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], limit: int = 5) -> str:
    """The first few items in a phrase, as in "A, B and 7 more"."""
    words = [str(item) for item in items[:limit]]
    if len(items) > limit:
        words.append(f"{figure(len(items) - limit)} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def columns(
    headings: Sequence[str], rows: Iterable[Sequence[object]], *, right: Collection[str] = ()
) -> list[str]:
    """The lines of a table. `right` names the headings of the columns to align to the right."""
    table = [list(headings), *([shown(cell) for cell in row] for row in rows)]
    widths = [max(map(_width, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    return [
        "  ".join(
            _padded(cell, width, heading in right)
            for cell, width, heading in zip(row, widths, headings, strict=True)
        ).rstrip()
        for row in table
    ]


def shown(cell: object) -> str:
    """Any value as the text of a cell."""
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M:%S %Z}".rstrip()
    if isinstance(cell, int | Decimal):
        return figure(cell)
    return "" if cell is None else printable(str(cell))


def _padded(text: str, width: int, right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if right else text + padding


def _width(text: str) -> int:
    """Terminal cells: two for an East Asian letter, none for a combining accent."""
    return sum(
        2 if unicodedata.east_asian_width(letter) in "WF" else 1
        for letter in text
        if not unicodedata.combining(letter)
    )


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")
