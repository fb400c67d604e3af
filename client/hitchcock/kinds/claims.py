"""What the verifiers share: refusing a result, and reading its numbers without trusting them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hitchcock.core.fixed_point import ABSENT, Integers, unscale
from hitchcock.core.lazy import held_fields
from hitchcock.core.result_fields import PlanArrays, ResultFields
from hitchcock.errors import VerificationError


class Checking:
    """A block in which an error that a field of the wrong type causes is a `VerificationError`."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, TypeError | ValueError | AttributeError | OverflowError):
            raise VerificationError(f"The result is malformed: {error}") from error


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise wrong(otherwise)


def wrong(cause: str) -> VerificationError:
    return VerificationError(f"The result does not hold for this problem: {cause}.")


def scaled(values: Sequence[Any], decimals: int, what: str) -> Integers:
    wholes = values
    if decimals or not set(map(type, values)) <= {int}:
        wholes = [whole for value in values if (whole := unscale(value, decimals)) is not None]
    require(len(wholes) == len(values), f"a {what} is not an exact number of the problem's units")
    require(max(map(abs, wholes), default=0) < ABSENT, f"a {what} is out of range")
    return np.array(wholes, np.int64)


def is_unaltered(result: ResultFields, arrays: PlanArrays) -> bool:
    """Some fields are dicts, which the caller may have changed since they were made."""
    held = held_fields(result)
    return all(held[name] == arrays.unpack(name) for name in arrays.by_place if name in held)
