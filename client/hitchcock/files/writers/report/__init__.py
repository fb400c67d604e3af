"""Reports: web pages that need no other file, no script and no network.

Each module here turns a plan into plain data, and the Jinja templates turn that into markup.
"""

from collections.abc import Mapping
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from hitchcock.comparison import Comparison
from hitchcock.files.writers.plan import Captions, Plan
from hitchcock.files.writers.report import bars, maps, sankey, scenarios, sections
from hitchcock.problem import Problem
from hitchcock.text import counted, figure, printable


def to_report(plan: Plan) -> str:
    """The page of one plan."""
    chart = maps.draw(plan)
    # A map says more than bars do, and more than the diagram unless goods pass through hubs.
    wanted = plan.view.has_hubs or not chart
    diagram = sankey.draw(plan, chart.colours if chart else None) if wanted else None
    return _render(
        "plan.html",
        plan=plan,
        captions=plan.captions,
        cards=sections.cards(plan),
        causes=sections.causes(plan),
        changes=sections.changes(plan),
        map=chart,
        sankey=diagram,
        bars=bars.draw(plan) if plan.routes and not (chart or diagram) else None,
        tables=[*sections.margins(plan), *sections.dearest(plan), *sections.leftovers(plan)],
        routes=sections.routes(plan),
    )


def comparison_report(
    comparison: Comparison,
    problems: Mapping[str, Problem],
    base_problem: Problem | None,
    name: str,
    captions: Captions,
) -> str:
    """The page of a comparison. `problems` has each scenario's problem, by name."""
    base = Plan(comparison.base, base_problem, name, captions)
    found = scenarios.side_by_side(comparison, problems, base)
    values = {"scenarios": found, "cards": scenarios.cards(found)}
    return _render("comparison.html", name=name, captions=captions, **values)


def _render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__name__),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_finalize,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(figure=figure, counted=counted)
    return environment


def _finalize(value: object) -> object:
    """Every float in a template is a position in a picture."""
    if isinstance(value, float):
        return f"{value:.1f}"
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
