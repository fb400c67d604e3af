"""The limits of a solve."""

import math
import numbers
from datetime import timedelta
from decimal import Decimal

from hitchcock.errors import InputError, Message, Option, Phrase

_LARGEST = 2**63 - 1


def check_limits(maxit: object, time_limit: object) -> tuple[int | None, float | None]:
    """Both limits as plain values. A `maxit` below 1 passes, to come back as status 3."""
    return _iterations(maxit), _seconds(time_limit)


def _iterations(maxit: object) -> int | None:
    if maxit is None:
        return None
    if isinstance(maxit, bool) or not isinstance(maxit, numbers.Integral):
        raise _refused("maxit", "a whole number", maxit)
    return max(-_LARGEST, min(_LARGEST, int(maxit)))


def _seconds(time_limit: object) -> float | None:
    if time_limit is None:
        return None
    if isinstance(time_limit, timedelta):
        time_limit = time_limit.total_seconds()
    if isinstance(time_limit, numbers.Real | Decimal) and not isinstance(time_limit, bool):
        seconds = float(time_limit)
        if seconds >= 0:
            return None if math.isinf(seconds) else seconds
    raise _refused("time_limit", "a number of seconds", time_limit)


def _refused(keyword: str, expected: str, given: object) -> InputError:
    or_none = Phrase(", or None for no limit", "")
    return InputError(
        Message(Option(keyword), f" must be {expected}", or_none, f", not {given!r}.")
    )
