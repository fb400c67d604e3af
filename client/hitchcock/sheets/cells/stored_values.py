"""The typed values of a sheet or a DataFrame as text, which is what a grid holds."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any
from unicodedata import normalize

from hitchcock.tables.numerals import evident_mark, is_ambiguous


def text_rows(values: list[list[Any]], mark: str | None) -> tuple[Iterator[list[str]], str | None]:
    """Rows of text, and the decimal mark that they are written with if it is known."""
    mark = mark or _mark_of_text_cells(values)
    return ([_text(value, mark) for value in row] for row in values), mark


def _mark_of_text_cells(values: list[list[Any]]) -> str | None:
    """The decimal mark of numbers stored as text. Those stored as numbers have none."""
    texts = [[value.strip() for value in row if type(value) is str] for row in values]
    doubtful = any(
        is_ambiguous(cell) for row in texts for cell in row if "." in cell or "," in cell
    )
    return evident_mark(texts) or (None if doubtful else ".")


def _text(value: Any, mark: str | None) -> str:
    if isinstance(value, float):
        if value.is_integer():
            return str(int(value))
        # Fifteen digits are all that a spreadsheet shows. Beyond them lies rounding error.
        text = f"{value:.15g}"
    elif isinstance(value, Decimal):
        text = f"{value:f}"
    else:
        return "" if value is None else normalize("NFC", " ".join(str(value).split()))
    if mark is None:
        return text + "0" if is_ambiguous(text) else text
    return text.replace(".", mark)
