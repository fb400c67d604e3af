"""What commands print: results on stdout, everything else on stderr."""

import io
import json
import sys
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from enum import IntEnum

from hitchcock.errors import HitchcockError
from hitchcock.text import columns, for_command_line, printable


class ExitStatus(IntEnum):
    """How the command ends. A result that is not optimal gives `NOT_OPTIMAL` plus its code."""

    OK = 0
    ERROR = 1
    NOT_OPTIMAL = 10


def say(message: str) -> None:
    """Tell the user something on stderr."""
    print(
        "\n".join(map(printable, for_command_line(message).split("\n"))),
        file=sys.stderr,
        flush=True,
    )


def complain(error: BaseException) -> None:
    """Report an error on stderr."""
    say(f"Error: {explain(error)}")


def explain(error: BaseException) -> str:
    """An error as one message, in the command line's terms."""
    if isinstance(error, MemoryError):
        return "There is not enough memory for this problem."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return for_command_line(error.message) if isinstance(error, HitchcockError) else str(error)


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], *, right: Collection[str] = ()
) -> None:
    """Print aligned columns on stdout. `right` names the headings of those that hold numbers."""
    print("\n".join(columns(headings, rows, right=right)))


def print_data(text: str) -> None:
    """Print CSV or other data on stdout in UTF-8, whatever the locale's encoding is."""
    sys.stdout.flush()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    sys.stdout.write(text)
    sys.stdout.flush()


def print_json(value: object) -> None:
    """Print JSON on stdout, with times in ISO 8601 and decimals as strings."""
    print(json.dumps(value, indent=2, default=_plain))


def _plain(value: object) -> str:
    return value.isoformat() if isinstance(value, datetime) else str(value)


def money(total: int | Decimal | None) -> str | None:
    """A total as a plan shows it."""
    from hitchcock.core.fixed_point import spell
    from hitchcock.files.writers.plan import optional_money

    total = optional_money(total)
    return None if total is None else spell(total)
