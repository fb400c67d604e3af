"""The first rows of a problem or a result, as an HTML table for a notebook."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from hitchcock.core.fixed_point import spell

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
