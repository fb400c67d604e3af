"""The one JSON decoder, which files and the gateway share."""

from decimal import Decimal

import pytest

from hitchcock import Problem
from hitchcock.core.envelope import decode_json


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("12345678901.123456", "12345678901.123456"),
        ("123456789012345678e-4", "12345678901234.5678"),
        ("0.30000000000000004", "0.3"),
        ("0.10000000000000001", "0.1"),
    ],
)
@pytest.mark.parametrize("beside", ["1", "12345678.5"])
def test_a_number_keeps_every_digit_that_counts(text, cost, beside):
    given, _ = decode_json(f"[{text}, {beside}]")
    ((_, _, read, _),) = Problem([[given]], [1], [1]).lanes()
    assert read == Decimal(cost)


def test_a_number_beyond_the_range_of_floats_is_not_zero_or_infinity():
    assert decode_json("[1e400, 1e-400]") == [Decimal("1e400"), Decimal("1e-400")]
