"""The scenarios of a comparison, side by side."""

from collections.abc import Mapping
from typing import NamedTuple

from hitchcock.comparison import Comparison, ComparisonRow, caveat
from hitchcock.core.fixed_point import Number
from hitchcock.files.writers.plan import Plan
from hitchcock.files.writers.report import maps
from hitchcock.files.writers.report.sections import Card, rounded, signed
from hitchcock.problem import Problem
from hitchcock.text import counted

_MOST_MAPS, _MOST_MAPPED_PLACES = 16, 30_000  # in all maps together
_CHANGES_SHOWN = 25


class Scenario(NamedTuple):
    plan: Plan
    row: ComparisonRow
    total: str
    change: str
    caveat: str
    mood: str
    """Better or worse than the base, or neither."""
    bar: float
    """The size of the change, as a percentage of the largest."""
    changes: list[tuple[str, Number, Number]]
    map: maps.Map | None


def side_by_side(
    comparison: Comparison, problems: Mapping[str, Problem], base: Plan
) -> list[Scenario]:
    """The base first."""
    plans = [base] + [
        Plan(result, problems.get(name), name, base.captions, base.result)
        for name, result in comparison.results.items()
    ]
    size = sum(base.problem.shape) if base.problem else 1
    mapped = plans[: min(_MOST_MAPS, _MOST_MAPPED_PLACES // max(size, 1))]
    # Every map takes the base's colours, so that a source can be followed from one to the next.
    charts = [maps.draw(base)]
    charts += [maps.draw(plan, charts[0].colours) for plan in mapped[1:] if charts[0]]
    rows = comparison.rows
    largest = max(abs(float(row.cost_change or 0)) for row in rows) or 1
    return [
        Scenario(
            plan,
            row,
            "" if plan.total is None else plan.captions.money(rounded(plan.total)),
            "" if plan is base else _change(row, base),
            caveat(row, rows[0], base.result.maximize),
            _mood(row, rows[0], base.result.maximize),
            100 * abs(float(row.cost_change or 0)) / largest,
            plan.changes()[:_CHANGES_SHOWN],
            charts[at] if at < len(charts) else None,
        )
        for at, (plan, row) in enumerate(zip(plans, rows, strict=True))
    ]


def cards(scenarios: list[Scenario]) -> list[Card]:
    """Only scenarios that meet as much demand as the base are ranked."""
    base, *others = scenarios
    found = [Card(f"Base {base.plan.measure}", base.total or base.plan.status)]
    like = [each for each in others if each.change and _meets_as_much(each.row, base.row)]
    like.sort(key=lambda each: each.row.cost_change or 0, reverse=base.plan.result.maximize)
    if len(like) > 1:
        found.append(Card(f"Best: {like[0].row.scenario}", _amount(like[0])))
        found.append(Card(f"Worst: {like[-1].row.scenario}", _amount(like[-1])))
    if base.total and (short := len(others) - len(like)):
        found.append(Card("Falling short", counted(short, "scenario"), "short"))
    return found


def _amount(scenario: Scenario) -> str:
    change = rounded(scenario.row.cost_change or 0)
    return "+" * (change > 0) + scenario.plan.captions.money(change)


def _change(row: ComparisonRow, base: Plan) -> str:
    if row.cost_change is None:
        return ""
    share = f" ({float(row.cost_change) / abs(float(base.total)):+.1%})" if base.total else ""
    return signed(rounded(row.cost_change)) + share if row.cost_change else "0"


def _meets_as_much(row: ComparisonRow, base: ComparisonRow) -> bool:
    return (row.unmet_demand or 0) <= (base.unmet_demand or 0)


def _mood(row: ComparisonRow, base: ComparisonRow, maximize: bool) -> str:
    """A saving that comes from leaving demand unmet is not shown as better."""
    if not row.cost_change:
        return ""
    if (row.cost_change > 0) != maximize:
        return "worse"
    return "better" if _meets_as_much(row, base) else ""
