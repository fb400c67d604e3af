"""The first rows of a problem or a result, as an HTML table for a notebook."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import islice

import numpy as np

from hitchcock.core.fixed_point import ABSENT, spell
from hitchcock.core.names import Names
from hitchcock.kinds.network.model import Network
from hitchcock.kinds.transportation.model import Model
from hitchcock.kinds.transportation.routes import Lanes

MOST_ROWS = 20
_MOST_COLUMNS = 10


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


def problem_html(model: Model | Network, title: str) -> str:
    if isinstance(model, Network):
        return _network_html(model, title)
    if fault := model.size_fault():
        return html_table([title, fault], (), ())
    routes = getattr(model.routes, "base", model.routes)
    return _lanes_html(model, title) if isinstance(routes, Lanes) else _tableau_html(model, title)


def and_more(count: int, noun: str) -> str:
    return f"and {count:,} more {noun}{'s' * (count > 1)}" if count > 0 else ""


def _tableau_html(model: Model, title: str) -> str:
    all_rows, all_columns = model.routes.shape
    rows, columns = min(all_rows, MOST_ROWS), min(all_columns, _MOST_COLUMNS)
    source, destination = np.indices((rows, columns)).reshape(2, -1)
    found, is_open = model.routes.find(source, destination)
    cells = [
        spell(model.cost(cost))
        + ("" if limit == ABSENT else f" (at most {spell(model.quantity(limit))})")
        if opened
        else "closed"
        for cost, limit, opened in zip(
            found.costs.tolist(), found.limits().tolist(), is_open, strict=True
        )
    ]
    body: list[list[object]] = [
        [name, *cells[at * columns : (at + 1) * columns], model.quantity(int(model.supply[at]))]
        for at, name in enumerate(_first(model.sources, rows))
    ]
    body.append(["demand", *map(model.quantity, model.demand[:columns].tolist()), ""])
    hidden = and_more(all_rows - rows, "source"), and_more(all_columns - columns, "destination")
    headings = [
        "profit" if model.maximize else "cost",
        *_first(model.destinations, columns),
        "supply",
    ]
    return html_table([title], headings, body, " ".join(filter(None, hidden)))


def _lanes_html(model: Model, title: str) -> str:
    lanes = list(islice(model.open_routes(), MOST_ROWS))
    hidden = and_more(model.routes.stored().costs.size - len(lanes), "lane")
    headings = "source", "destination", "profit" if model.maximize else "cost", "capacity"
    return html_table([title], headings, lanes, hidden)


def _network_html(network: Network, title: str) -> str:
    lanes, (opened,) = network.lanes, np.nonzero(network.lanes.is_open)
    rows = [
        (
            *network.lane_names(lane),
            network.cost(lanes.costs[lane]),
            network.quantity(lanes.minimums[lane]) or None,
            None if lanes.capacities[lane] == ABSENT else network.quantity(lanes.capacities[lane]),
        )
        for lane in opened[:MOST_ROWS].tolist()
    ]
    value = "profit" if network.maximize else "cost"
    headings = "source", "destination", "carrier", value, "minimum", "capacity"
    return html_table([title], headings, rows, and_more(opened.size - len(rows), "lane"))


def _first(names: Names, count: int) -> Sequence[object]:
    return names[:count] if names else range(count)


def _text(cell: object) -> str:
    return spell(cell) if isinstance(cell, Decimal) else "" if cell is None else str(cell)
