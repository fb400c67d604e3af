"""Users' numbers, read exactly as integers with a count of decimals."""

import math
import numbers
from collections.abc import Callable, Iterable
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import (
    ABSENT,
    ABSENT_IN,
    MAX_VALUE,
    UNROUNDED,
    Integers,
    extremes,
    narrow,
    narrowest_type,
    number,
    widen,
)
from hitchcock.core.floats import (
    Floats,
    machine_numbers,
    read_floats,
    rounded_together,
    without_noise,
)
from hitchcock.errors import InputError, Message, Option, warn
from hitchcock.options import MAX_DECIMALS

Content = Literal["number", "cost", "quantity", "weight"]
"""A weight is a supply or a demand that `normalize` would accept."""

_DECIMALS, _COST_DECIMALS = Option("decimals", ...), Option("cost_decimals", ...)
_NORMALIZE = Option("normalize", True)
_AS_WEIGHTS = Message(_NORMALIZE, " to take the supply and the demand as weights")
_HOW_TO_ROUND = {
    "cost": Message("Pass ", _COST_DECIMALS, " to round the costs to N places."),
    "weight": Message("Pass ", _DECIMALS, " to round to N places, or ", _AS_WEIGHTS, "."),
}


class Role(NamedTuple):
    locate: Callable[[int], str]
    """Names the value at a flat position: "The cost from Hull to York"."""
    absent_advice: str = ""
    """How to say that there is no value. Empty where there must be one."""
    minus_infinity_is_absent: bool = False
    kind: Content = "number"
    nan_advice: str = ""
    """In place of `absent_advice`, for a container that turns None into NaN."""
    can_round: bool = True
    """Whether the problem takes the options that round, so that an error may advise them."""

    @property
    def is_quantity(self) -> bool:
        return self.kind in ("quantity", "weight")

    def refuse(self, position: int, value: object, *cause: str | Option) -> InputError:
        shown = repr(value[:40]) if isinstance(value, str | bytes) else _abridged(value)
        return InputError(Message(f"{self.locate(position)} is {shown}, ", *cause))

    def not_a(self, position: int, value: object, what: str) -> InputError:
        return self.refuse(position, value, f"not a {what}. {self.absent_advice}".strip())

    def is_nan(self, position: int) -> InputError:
        advice = self.nan_advice or self.absent_advice
        return InputError(f"{self.locate(position)} is NaN. {advice}".strip())

    def too_large(self, position: int, value: object, decimals: int = 0) -> InputError:
        cause: list[str | Option] = [f"past the limit of 10^{18 - decimals}"]
        if decimals and not self.can_round:
            cause.append(f" for numbers with {decimals} decimal places. Round it")
        elif decimals:
            option = _COST_DECIMALS if self.kind == "cost" else _DECIMALS
            cause += [f" for numbers with {decimals} decimal places; ", option, " rounds to fewer"]
        return self.refuse(position, value, *cause, f". {self.absent_advice}".strip())

    def too_fine(self, position: int, value: object, most: int) -> InputError:
        advice = _HOW_TO_ROUND.get(self.kind, Message("Pass ", _DECIMALS, " to round to N places."))
        if not self.can_round:
            advice = Message("Round it.")
        return self.refuse(position, value, f"which has more than {most} decimal places. ", advice)

    def wiped_out(self, position: int, value: object, decimals: int) -> InputError:
        weights = Message(", with ", _AS_WEIGHTS) if self.kind == "weight" else ""
        return self.refuse(
            position,
            value,
            "which ",
            Option("decimals", decimals),
            " would round to 0. Keep more decimals, or round only the costs: pass ",
            _COST_DECIMALS,
            " instead",
            weights,
            ".",
        )


def _abridged(value: object) -> str:
    if isinstance(value, int) and value.bit_length() > 128:
        return f"{Decimal(value):.3e}"
    return str(value)[:40]


_POWERS = 10 ** np.arange(MAX_DECIMALS + 1, dtype=np.int64)


class Scaled(NamedTuple):
    """Numbers held as `values / 10**decimals`."""

    values: Integers
    decimals: int


def scale(array: NDArray[Any], role: Role, rounding: int | None) -> Scaled:
    """Scale by the smallest power of ten that makes every value whole. Always copies."""
    array, gaps = machine_numbers(array)
    if gaps is not None and not role.absent_advice and gaps.any():
        raise role.not_a(int(gaps.argmax()), None, "finite number")
    if array.dtype.kind in "iu":
        scaled = Scaled(_whole(array, role), 0)
    else:
        digits, decimals = _read(array.reshape(-1), role, rounding)
        scaled = Scaled(narrow(digits).reshape(array.shape), decimals)
    if gaps is not None:
        scaled.values[gaps] = ABSENT_IN[scaled.values.itemsize]
    return scaled


def as_floats(array: NDArray[Any], role: Role) -> Floats:
    """Finite numbers with any count of decimals, for uses that need not be exact."""
    array, gaps = machine_numbers(array)
    if gaps is not None and gaps.any():
        raise role.not_a(int(gaps.argmax()), None, "finite number")
    if array.dtype.kind not in "iuf":
        array = np.array([_as_number(value, at, role) for at, value in enumerate(array)], float)
    if not (finite := np.isfinite(array)).all():
        raise role.not_a(int(finite.argmin()), array[finite.argmin()], "finite number")
    return array.astype(np.float64)


def warn_of_rounding(
    what: str, given: NDArray[Any], rounded: Scaled, decimals: int, advice: Message | str = ""
) -> None:
    """Warn if rounding each supply, or each demand, has moved their total by over 0.1%."""
    if (rounded.values == ABSENT_IN[rounded.values.itemsize]).any():
        return
    before = float(given.astype(np.float64).sum())
    after = float(rounded.values.sum(dtype=np.float64)) / 10**rounded.decimals
    if abs(after - before) > abs(before) / 1000:
        moved = f" moved the total {what} from {before:,.9g} to {after:,.9g}. Keep more decimals."
        warn(Message("Rounding by ", Option("decimals", decimals), moved, advice))


def shortest(scaled: Scaled) -> Scaled:
    """The same numbers, none of them absent, with the fewest decimals that hold them."""
    values, decimals = scaled
    while decimals and not (values % 10).any():
        values, decimals = values // 10, decimals - 1
    return Scaled(values, decimals)


def rescale(scaled: Scaled, decimals: int, role: Role) -> Integers:
    """The same numbers, held with at least as many decimals."""
    if decimals == scaled.decimals:
        return scaled.values
    digits = widen(scaled.values).reshape(-1)
    steps = np.full(digits.size, decimals - scaled.decimals)
    return narrow(_shift(digits, steps, decimals, role)).reshape(scaled.values.shape)


def _whole(array: NDArray[Any], role: Role) -> Integers:
    low, high = int(array.min(initial=0)), int(array.max(initial=0))
    if high > MAX_VALUE:
        raise role.too_large(int(array.argmax()), high)
    if low < -MAX_VALUE:
        raise role.too_large(int(array.argmin()), low)
    return array.astype(narrowest_type(low, high), order="C")


def _read(flat: NDArray[Any], role: Role, rounding: int | None) -> tuple[Integers, int]:
    digits, decimals = np.zeros(flat.size, np.int64), np.zeros(flat.size, np.int8)
    rest: Iterable[int] = range(flat.size)
    if flat.dtype in (np.float32, np.float64):
        most = MAX_DECIMALS if rounding is None else rounding
        left = read_floats(flat, digits, decimals, most, rounding=rounding is not None)
        if role.absent_advice:
            absent = flat[left] == np.inf
            digits[left[absent]], left = ABSENT, left[~absent]
        rest = map(int, left)
    elif rounding is None:
        flat = _without_endless_fractions(flat, role)
    for position in rest:
        digits[position], decimals[position] = _read_one(flat[position], position, role, rounding)
    common = int(decimals.max(initial=0))
    if common:
        digits = _shift(digits, common - decimals, common, role)
    if rounding is not None:
        _check_rounding(flat, digits, common, role, rounding)
    return digits, common


def _check_rounding(
    flat: NDArray[Any], digits: Integers, decimals: int, role: Role, rounding: int
) -> None:
    """A quantity may be rounded to 0 only if it is float noise beside the others."""
    zeros = np.flatnonzero(digits == 0)
    lost = np.abs(flat[zeros].astype(np.float64))
    if not lost.any():
        return
    kept = max(map(abs, extremes(digits))) / 10**decimals
    if role.is_quantity and lost.max() > 1e-12 * kept:
        position = int(zeros[lost.argmax()])
        raise role.wiped_out(position, flat[position], rounding)
    if role.kind == "cost" and not kept and zeros.size > 1:
        warn(f"Rounded to {rounding} decimal places, every cost is 0. Keep more decimals.")


def _without_endless_fractions(flat: NDArray[Any], role: Role) -> NDArray[Any]:
    """Hold fractions such as 1/3 to the most decimals. Quantities keep their total."""
    unit = 10**MAX_DECIMALS
    at = [i for i, value in enumerate(flat) if type(value) is Fraction and unit % value.denominator]
    if not at:
        return flat
    exact = [value * unit for value in flat[at]]
    if not role.is_quantity:
        whole = list(map(round, exact))
    else:
        # A limit is rounded up, so that it still lets its quantity through.
        whole = list(map(math.ceil, exact)) if role.absent_advice else rounded_together(exact)
    if role.is_quantity and 0 in whole:
        raise role.too_fine(at[whole.index(0)], flat[at[whole.index(0)]], MAX_DECIMALS)
    warn(
        f"{role.locate(at[0])} is {flat[at[0]]}, which no decimal holds. Such fractions were "
        f"rounded to {MAX_DECIMALS} decimal places."
    )
    flat = flat.copy()
    flat[at] = [Fraction(value, unit) for value in whole]
    return flat


def _read_one(value: object, position: int, role: Role, rounding: int | None) -> tuple[int, int]:
    """One value's digits and decimals."""
    if type(value) is int and abs(value) <= MAX_VALUE:
        return value, 0
    exact = _as_number(value, position, role)
    if exact.is_infinite():
        if role.absent_advice and (exact > 0 or role.minus_infinity_is_absent):
            return ABSENT, 0
        raise role.not_a(position, value, "finite number")
    if exact.copy_abs() > MAX_VALUE:
        raise role.too_large(position, value)
    if rounding is not None:
        exact = exact.quantize(Decimal(f"1e-{rounding}"), context=UNROUNDED)
    decimals = max(0, -int(exact.normalize(UNROUNDED).as_tuple().exponent))
    if decimals > MAX_DECIMALS:
        if isinstance(value, float) and (clean := float(without_noise(np.array(value)))) != value:
            return _read_one(clean, position, role, rounding)
        raise role.too_fine(position, value, MAX_DECIMALS)
    digits = int(exact.scaleb(decimals, UNROUNDED))
    if abs(digits) > MAX_VALUE:
        raise role.too_large(position, value, decimals)
    return digits, decimals


def _as_number(value: object, position: int, role: Role) -> Decimal:
    exact = _as_decimal(value)
    if exact is None:
        raise role.not_a(position, value, "number")
    if exact.is_nan():
        raise role.is_nan(position)
    return exact


def _as_decimal(value: object) -> Decimal | None:
    if isinstance(value, Decimal):
        return value
    if isinstance(value, float | np.floating):
        return Decimal(str(value))
    if isinstance(value, numbers.Integral) and not isinstance(value, bool | np.timedelta64):
        return Decimal(int(value))
    if isinstance(value, Fraction):
        return Context(prec=60).divide(value.numerator, value.denominator)
    return None


def _shift(digits: Integers, steps: Integers, decimals: int, role: Role) -> Integers:
    factors = np.where(digits == ABSENT, 1, _POWERS[steps])
    over = (np.abs(digits) > MAX_VALUE // factors) & (digits != ABSENT)
    if over.any():
        position = int(over.argmax())
        value = number(int(digits[position]), decimals - int(steps[position]))
        raise role.too_large(position, value, decimals)
    shifted: Integers = digits * factors
    return shifted
