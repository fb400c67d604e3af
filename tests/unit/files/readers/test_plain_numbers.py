"""The quick way of reading numbers must agree with the careful one."""

import math

from hypothesis import given
from hypothesis import strategies as st

from hitchcock.sheets.cells.figures import plain_numbers
from hitchcock.tables.numerals import is_ambiguous, readings

DECIMALS = st.from_regex(r"[0-9]{1,9}(\.[0-9]{1,9})?", fullmatch=True)


@given(st.lists(st.one_of(DECIMALS, st.sampled_from(["", "-", "x"])), min_size=1))
def test_decimals_are_read_as_float_reads_them(cells):
    expected = [float(cell) if cell[-1:].isdigit() else None for cell in cells]
    for mark in ".,":
        values = plain_numbers([cell.replace(".", mark) for cell in cells], mark)
        assert [None if math.isnan(value) else value for value in values] == expected


@given(
    st.lists(st.text("0129.,-\t_", max_size=6).map(str.strip), max_size=3),
    st.sampled_from([".", ",", None]),
)
def test_whatever_is_read_quickly_is_beyond_doubt(cells, mark):
    for cell, value in zip(cells, plain_numbers(cells, mark), strict=True):
        if math.isfinite(value):
            assert value == float(readings(cell)[mark or "."])
            assert mark or not is_ambiguous(cell)
