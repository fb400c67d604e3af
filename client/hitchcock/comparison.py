"""A base plan beside the plans of its scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from hitchcock.core.caching import cached_property
from hitchcock.core.differences import difference, opened_and_closed, total
from hitchcock.core.fixed_point import Number
from hitchcock.core.plain_results import to_plain
from hitchcock.core.previews import frame_of, html_table
from hitchcock.result import Result, Status
from hitchcock.text import figure, printable

if TYPE_CHECKING:
    import pandas


class ComparisonRow(NamedTuple):
    """One plan in figures. One is None if it needs a plan that is missing."""

    scenario: str
    status: Status
    total_cost: Number | None
    cost_change: Number | None
    """From the base."""
    unmet_demand: Number | None
    routes_opened: int | None
    """Routes that this plan uses and the base does not."""
    routes_closed: int | None
    """Routes that the base uses and this plan does not."""
    reason: str | None
    """Why the plan is missing or not proved optimal."""


@dataclass(frozen=True, repr=False)
class Comparison:
    """The results of `Client.compare`.

    Attributes:
        base: The result of the problem itself.
        results: Each scenario's result, by name and in the order given.
    """

    base: Result
    results: Mapping[str, Result]

    @cached_property
    def rows(self) -> tuple[ComparisonRow, ...]:
        """A row for the base, and then one for each scenario."""
        name = "base"
        while name in self.results:
            name = f"({name})"
        named = [(name, self.base), *self.results.items()]
        return tuple(_row(name, result, self.base) for name, result in named)

    def to_frame(self, *, floats: bool = False) -> "pandas.DataFrame":
        """The rows as a pandas DataFrame, with each status by name.

        Args:
            floats: Give costs and quantities as floats, in place of exact numbers.
        """
        rows = [(row.scenario, row.status.name, *row[2:]) for row in self.rows]
        return frame_of(rows, ComparisonRow._fields, ComparisonRow._fields[2:7] if floats else ())

    def to_dict(self) -> dict[str, Any]:
        """The rows and every result, as data that JSON can hold."""
        return {
            "rows": [to_plain(row._asdict()) | {"status": row.status.name} for row in self.rows],
            "base": self.base.to_dict(),
            "results": {name: result.to_dict() for name, result in self.results.items()},
        }

    def __repr__(self) -> str:
        count = len(self.results)
        return f"<Comparison: {count} scenario{'s' * (count != 1)}>"

    def __str__(self) -> str:
        table = [
            self._headings(),
            *([printable(cell) for cell in self._cells(row)] for row in self.rows),
        ]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(width) if at < 2 else cell.rjust(width)
                for at, (cell, width) in enumerate(zip(cells, widths, strict=True))
            ).rstrip()
            for cells in table
        ]
        reasons = [printable(f"{row.scenario}: {row.reason}") for row in self.rows if row.reason]
        return "\n".join(lines + [""] * bool(reasons) + reasons)

    def _repr_html_(self) -> str:
        rows = ([*self._cells(row), row.reason] for row in self.rows)
        return html_table([], [*self._headings(), "Reason"], rows)

    def _cells(self, row: ComparisonRow) -> list[str]:
        return _cells(row, caveat(row, self.rows[0], self.base.maximize))

    def _headings(self) -> list[str]:
        value = "Total profit" if self.base.maximize else "Total cost"
        return [
            "Scenario",
            "Status",
            value,
            "Change",
            "Unmet demand",
            "Routes opened",
            "Routes closed",
        ]


def _row(name: str, result: Result, base: Result) -> ComparisonRow:
    reason = None if result.status == Status.OPTIMAL else result.message
    if result.total_cost is None:
        return ComparisonRow(name, result.status, None, None, None, None, None, reason)
    change = opened = closed = None
    if base.total_cost is not None:
        change = difference(result.total_cost, base.total_cost)
        opened, closed = opened_and_closed(base, result)
    unmet = total(result.unmet_demand.values())
    return ComparisonRow(
        name, result.status, result.total_cost, change, unmet, opened, closed, reason
    )


def caveat(row: ComparisonRow, base: ComparisonRow, maximize: bool) -> str:
    """What to say beside a total that looks better than the base's, but leaves more unmet."""
    looks_better = row.cost_change and (row.cost_change > 0) == maximize
    more = difference(row.unmet_demand or 0, base.unmet_demand or 0)
    return f"with {figure(more)} more demand unmet" if looks_better and more > 0 else ""


def _cells(row: ComparisonRow, caveat: str) -> list[str]:
    figures = ["" if value is None else format(Decimal(value), ",f") for value in row[2:7]]
    if row.cost_change is not None and row.cost_change > 0:
        figures[1] = f"+{figures[1]}"
    if caveat:
        figures[1] += f" {caveat}"
    return [row.scenario, row.status.name.lower().replace("_", " "), *figures]
