"""Rows of exact numbers for a notebook: as an HTML table, or as a pandas DataFrame."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from hitchcock.core.fixed_point import spell
from hitchcock.errors import HitchcockError

if TYPE_CHECKING:
    import pandas


MOST_ROWS = 20


def html_table(
    lines: Sequence[str],
    headings: Sequence[object],
    rows: Iterable[Sequence[object]],
    more: str = "",
) -> str:
    """Lines of text, a table and a footnote. Every cell is escaped."""
    from markupsafe import Markup

    def each(template: str, cells: Iterable[object]) -> Markup:
        return Markup().join(Markup(template).format(_text(cell)) for cell in cells)

    body = Markup().join(Markup("<tr>{}</tr>").format(each("<td>{}</td>", row)) for row in rows)
    table = Markup("<table><thead><tr>{}</tr></thead><tbody>{}</tbody></table>")
    table = table.format(each("<th>{}</th>", headings), body) if body else Markup()
    # The class keeps Jupyter from reading the text between two dollar signs as a formula.
    page = Markup('<div class="tex2jax_ignore mathjax_ignore">{}{}{}</div>')
    return str(
        page.format(each("<p>{}</p>", lines), table, each("<p>{}</p>", filter(None, [more])))
    )


def and_more(count: int, noun: str) -> str:
    return f"and {count:,} more {noun}{'s' * (count > 1)}" if count > 0 else ""


def _text(cell: object) -> str:
    return spell(cell) if isinstance(cell, Decimal) else "" if cell is None else str(cell)


def frame_of(
    rows: Sequence[Sequence[object]], headings: Sequence[str], floats: Sequence[str] = ()
) -> "pandas.DataFrame":
    """The columns named in `floats` become floats, and the others keep their exact values."""
    try:
        import pandas
    except ImportError:
        raise HitchcockError("to_frame() needs pandas: pip install pandas") from None
    frame = pandas.DataFrame(list(rows), columns=list(headings))
    for at, heading in enumerate(headings):
        if heading in floats:
            frame[heading] = frame[heading].astype(float)
        elif frame[heading].hasnans:
            # pandas has turned None into NaN, and any whole numbers beside it into floats.
            frame[heading] = pandas.Series([row[at] for row in rows], dtype=object)
    return frame
