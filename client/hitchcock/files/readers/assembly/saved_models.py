"""A problem from a workbook's saved Solver model.

It is a plain transportation problem where that has the same best plans, and otherwise a network.
"""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

import numpy as np

from hitchcock.files.readers.assembly.joins import join_quantities
from hitchcock.files.readers.assembly.networks import problem_of_network
from hitchcock.files.readers.assembly.transportation import (
    add_capacities,
    given_lists,
    problem_of_table,
)
from hitchcock.files.readers.excel_solver.contents import Contents
from hitchcock.files.readers.excel_solver.expressions import TOLERANCE
from hitchcock.files.readers.excel_solver.flows import Balance, Bound, FlowGraph, find_flows
from hitchcock.files.readers.excel_solver.labels import label_places, make_distinct
from hitchcock.files.readers.excel_solver.program import (
    VARIABLES,
    LinearProgram,
    read_program,
    why_dead,
)
from hitchcock.problem import Problem
from hitchcock.sheets.cells.figures import Array
from hitchcock.sheets.finder import Finder
from hitchcock.sheets.layouts.parsed_costs import ParsedCosts, ParsedSide
from hitchcock.sheets.log import option
from hitchcock.sheets.roles import one_sheet
from hitchcock.tables.reading import Table
from hitchcock.text import listed, quoted

_LARGEST_MATRIX = 4_000_000


def find_program(finder: Finder) -> LinearProgram | None:
    """The model of the chosen sheet, or the only model, unless the user describes the cells."""
    book, hints = finder.book, finder.hints
    if book is None or not book.solver_parts:
        return None
    contents = Contents(book)
    sheets = book.filled() if hints.sheet is None else [book.named(str(hints.sheet))]
    programs = {}
    for sheet in sheets:
        program = LinearProgram(sheet, contents)
        if not program.settings(VARIABLES):
            continue
        if hints.describes_cells:
            sheet.note("read the cells as asked, without the saved Solver model and its limits")
            sheet.log.left_out.append("the saved Solver model and its limits")
        elif cause := why_dead(program):
            _note_dead(program, cause)
        else:
            programs[sheet] = program
    if not programs:
        return None
    finder.sheet = one_sheet(book.name, list(programs), "Solver model")
    return read_program(programs[finder.sheet])


def _note_dead(program: LinearProgram, cause: str) -> None:
    program.grid.leave_out(f"the saved Solver model, which is dead: {cause}")
    if program.maximize:
        program.grid.note(
            "that model maximised; if these are profits, pass ", option("maximize", True)
        )


def problem_of_program(program: LinearProgram, finder: Finder, options: dict[str, Any]) -> Problem:
    _note_saved_plan(program)
    flows = find_flows(program)
    label_places(flows)
    _note_omissions(flows)
    options = {"maximize": program.maximize} | options
    layout = f"Excel Solver's model, {'maximising' if program.maximize else 'minimising'} "
    layout += program.shown("opt")
    sides = _sides(flows)
    unbalanced = sides and _may_be_unbalanced(flows, *sides, options["maximize"])
    if sides is None or unbalanced is None:
        return problem_of_network(
            *_network_tables(flows), options, finder, program.grid.name, layout
        )
    table = _cost_table(flows, sides, layout)
    lists = given_lists(finder)
    unread = finder.hints.tables.keys() - lists.keys()
    join_quantities(table, lists, unread, finder.hints.missing_as_zero)
    if "capacities" in finder.hints.tables:
        add_capacities(table, finder)
    return problem_of_table(table, {"allow_unbalanced": unbalanced} | options)


def _note_saved_plan(program: LinearProgram) -> None:
    """Give the total to compare ours with. It can be better only if its plan breaks a limit."""
    plan = program.saved_plan
    if plan is None:
        return
    broken = [row.constraint.text for row in program.rows if not row.is_met(plan)]
    if program.non_negative and min(plan.values()) < -TOLERANCE:
        broken.append("the rule that no cell is negative")
    total = f"the saved plan's total is {float(program.objective.at(plan)):,.12g}"
    if broken:
        program.grid.note(f"{total}, but that plan breaks {listed(list(dict.fromkeys(broken)))}")
    else:
        program.grid.note(f"{total}, and it meets every constraint")


def _note_omissions(flows: FlowGraph) -> None:
    program = flows.program
    if constant := program.objective.constant:
        program.grid.note(f"the objective adds {_exact(constant)}, which the total leaves out")
    if unlimited := [quoted(place.name) for place in flows.places if not place.rows]:
        program.grid.note(f"no constraint limits what {listed(unlimited)} may send or take")
    open_lanes = {lane for lane, bounds in flows.bounds.items() if bounds.most > 0}
    if blanks := sorted({cell for lane, cell in program.objective.blanks if lane in open_lanes}):
        program.grid.note(
            f"the objective takes the blank {listed(blanks)} as a cost of 0, as Solver does, "
            "and not as a closed route"
        )
    if free := sorted(open_lanes - program.objective.terms.keys()):
        program.grid.note(f"the objective has no cost for {listed(free)}, so Solver takes it as 0")


class _Limits(NamedTuple):
    """The sources or the destinations, if one relation holds for them all."""

    places: list[Balance]
    relation: str
    quantities: list[Bound]

    def side(self) -> ParsedSide:
        origin = listed(
            list(dict.fromkeys(p.rows[0].constraint.limits for p in self.places if p.rows))
        )
        return ParsedSide(
            len(self.places), make_distinct(self.places), _array(self.quantities), origin
        )


def _sides(flows: FlowGraph) -> tuple[_Limits, _Limits] | None:
    """None if there are hubs, minimums, ranges or several lanes on one route."""
    routes = {(flows.end(lane, 1), flows.end(lane, -1)) for lane in flows.bounds}
    if len(routes) < len(flows.bounds) or any(bounds.least for bounds in flows.bounds.values()):
        return None
    if not all(place.is_one_way for place in flows.places):
        return None
    sources, destinations = _side(flows, 1), _side(flows, -1)
    if not sources or not destinations:
        return None
    small = len(sources.places) * len(destinations.places) <= _LARGEST_MATRIX
    return (sources, destinations) if small else None


def _side(flows: FlowGraph, sign: int) -> _Limits | None:
    places = [place for place in flows.places if sign in place.signs.values()]
    limits = [(p.least, p.most) if sign > 0 else (-p.most, -p.least) for p in places]
    if all(least == most for least, most in limits):
        return _Limits(places, "=", [most for _, most in limits])
    if all(least == 0 <= most < inf for least, most in limits):
        return _Limits(places, "<=", [most for _, most in limits])
    if all(most == inf for _, most in limits) and all(place.rows for place in places):
        return _Limits(places, ">=", [least for least, _ in limits])
    return None


def _may_be_unbalanced(
    flows: FlowGraph, sources: _Limits, destinations: _Limits, maximize: bool
) -> bool | None:
    """The `allow_unbalanced` that gives the model's optimum. None if neither value does.

    With it, the side with the smaller total is met exactly, and the other is an upper limit.
    """
    sense = 1 if maximize else -1
    gains = [sense * flows.program.objective.terms.get(lane, Fraction(0)) for lane in flows.bounds]
    if sources.relation == destinations.relation == "<=":
        complete = len(gains) == len(sources.places) * len(destinations.places)
        unlimited = all(bounds.most == inf for bounds in flows.bounds.values())
        return True if complete and unlimited and min(gains) >= 0 else None
    for one, other in ((sources, destinations), (destinations, sources)):
        spare = sum(one.quantities) - sum(other.quantities)
        if one.relation == "<=" and (other.relation == "=" or spare <= 0 or max(gains) <= 0):
            return spare >= 0
        if one.relation == "=" and (
            other.relation == "=" or (other.relation == ">=" and spare <= 0)
        ):
            return False
    return None


def _cost_table(flows: FlowGraph, sides: tuple[_Limits, _Limits], layout: str) -> ParsedCosts:
    rows, columns = ({place: at for at, place in enumerate(side.places)} for side in sides)
    costs, capacities = (np.full((len(rows), len(columns)), inf, object) for _ in range(2))
    for lane, bounds in flows.bounds.items():
        route = rows[flows.end(lane, 1)], columns[flows.end(lane, -1)]
        if bounds.most:
            costs[route] = _exact(flows.program.objective.terms.get(lane, Fraction(0)))
            capacities[route] = _exact(bounds.most)
    limits = capacities if (capacities != inf).any() else None
    grid = flows.program.grid
    return ParsedCosts(grid, layout, sides[0].side(), sides[1].side(), costs, capacities=limits)


def _network_tables(flows: FlowGraph) -> tuple[Table, Table]:
    program, places, zero = flows.program, flows.places, Fraction(0)
    names = dict(zip(places, make_distinct(places), strict=True))
    lanes = program.plan
    routes = [(names[flows.end(lane, 1)], names[flows.end(lane, -1)]) for lane in lanes]
    place_columns = {
        "name": np.array(list(names.values()), object),
        "supply": _array(max(place.most, zero) for place in places),
        "min_supply": _array(max(place.least, zero) for place in places),
        "demand": _array(max(-place.most, zero) for place in places),
        "max_demand": _array(max(-place.least, zero) for place in places),
        "throughput": _array(place.throughput for place in places),
    }
    # No constraint says that a source may never be given a demand.
    place_columns["max_demand"][place_columns["max_demand"] == 0] = None
    lane_columns = {
        "source": np.array([source for source, _ in routes], object),
        "destination": np.array([destination for _, destination in routes], object),
        "cost": _array(program.objective.terms.get(lane, zero) for lane in lanes),
        "minimum": _array(flows.bounds[lane].least for lane in lanes),
        "capacity": _array(flows.bounds[lane].most for lane in lanes),
    }
    if len(set(routes)) < len(routes):
        lane_columns["carrier"] = np.array(list(map(str, lanes)), object)
    cells = [place.rows[0].cell if place.rows else min(place.signs) for place in places]
    return (
        Table(place_columns, lambda row, _: f"{program.grid.name}, cell {cells[row]}"),
        Table(lane_columns, lambda row, _: f"{program.grid.name}, cell {lanes[row]}"),
    )


def _exact(value: Bound) -> Decimal | float:
    """A fraction such as a third keeps 28 digits, so the problem asks how to round it."""
    return Decimal(value.numerator) / value.denominator if isinstance(value, Fraction) else value


def _array(values: Iterable[Bound]) -> Array:
    return np.array(list(map(_exact, values)), object)
