"""Arithmetic on amounts that keeps every digit, where `Decimal` would keep only 28."""

from decimal import MAX_PREC, Context, Decimal

from hitchcock.core.fixed_point import Number

_UNROUNDED = Context(prec=MAX_PREC)


def product(quantity: Number, unit_cost: Number) -> Number:
    if isinstance(quantity, int) and isinstance(unit_cost, int):
        return quantity * unit_cost
    return _UNROUNDED.multiply(quantity, unit_cost)


def magnitude(value: Number) -> Number:
    return abs(value) if isinstance(value, int) else value.copy_abs()


def money(value: Number) -> Number:
    """9.5 as 9.50. The value stays the same."""
    return value if isinstance(value, int) else _UNROUNDED.add(value, Decimal("0.00"))


def optional_money(value: Number | None) -> Number | None:
    return None if value is None else money(value)
