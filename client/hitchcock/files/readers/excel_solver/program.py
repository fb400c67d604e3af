"""A saved model as a linear program.

Solver keeps it in names that belong to the sheet: solver_adj (the plan's cells, which go on in
solver_adj1 and so on if they are many), solver_opt (the objective), solver_typ (its sense),
solver_neg (whether the plan may be negative), and solver_lhsN, solver_relN and solver_rhsN for
each of the first solver_num constraints.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from hitchcock.files.readers.excel_solver.contents import CellAddress, Contents, Formula
from hitchcock.files.readers.excel_solver.expressions import Evaluator, Linear, number, total
from hitchcock.files.readers.excel_solver.formulas import (
    Call,
    Node,
    Reference,
    Unfit,
    parse,
    tokens,
)
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.log import Offer, Refusal

_RELATIONS = {"1": "<=", "2": "=", "3": ">=", "4": "integer", "5": "binary", "6": "all different"}
_MAXIMIZE, _MINIMIZE = "1", "2"
_MOST_CONSTRAINTS = 10_000
VARIABLES = r"adj\d*"
_DELETED = "#REF!"


class Constraint(NamedTuple):
    """One line of Solver's dialog, which may cover a range of cells."""

    text: str
    cells: tuple[CellAddress, ...]
    limits: str
    """Its right-hand side, as the dialog shows it."""


class Inequality(NamedTuple):
    """One cell's constraint: `expression` is <=, = or >= 0."""

    expression: Linear
    relation: str
    cell: CellAddress
    limit_cell: CellAddress | None
    constraint: Constraint

    def is_met(self, plan: dict[CellAddress, Fraction]) -> bool:
        excess, tolerance = self.expression.at(plan), self.expression.tolerance(plan)
        is_over = excess > tolerance and self.relation != ">="
        is_under = excess < -tolerance and self.relation != "<="
        return not (is_over or is_under)


@dataclass
class LinearProgram:
    grid: Grid
    contents: Contents
    plan: list[CellAddress] = field(default_factory=list)
    objective: Linear = field(default_factory=Linear)
    rows: list[Inequality] = field(default_factory=list)
    whole: Constraint | None = None
    """A constraint that asks for whole numbers, if there is one."""
    binary: set[CellAddress] = field(default_factory=set)
    saved_plan: dict[CellAddress, Fraction] | None = None

    @property
    def maximize(self) -> bool:
        return self.saved("typ") == _MAXIMIZE

    @property
    def non_negative(self) -> bool:
        return self.saved("neg") != "2"

    def settings(self, pattern: str) -> list[str]:
        """The saved names that match, without their prefix, in the order of their numbers."""
        wanted = re.compile(f"solver_({pattern})")
        found = {
            match[1]
            for sheet, name in self.contents.names
            if sheet in (self.grid.sheet, None) and (match := wanted.fullmatch(name))
        }
        return sorted(found, key=lambda name: (len(name), name))

    def variable_cells(self) -> list[CellAddress]:
        ranges = (self.parsed(name) for name in self.settings(VARIABLES))
        return list(dict.fromkeys(at for cells in ranges for at in _cells(cells)))

    def misfit(self, what: str, cause: object) -> Refusal:
        return self.grid.error(
            f"{what} of its Solver model does not fit a transportation problem or a network: "
            f"{cause}. Change the model in Solver, or copy the figures to a sheet that has none."
        )

    @contextmanager
    def reading(self, what: str) -> Iterator[None]:
        """Log why a part of the model does not fit, and go on to the next."""
        try:
            yield
        except Unfit as cause:
            self.grid.log.add_fault(self.misfit(what, cause))
        except RecursionError:
            cause_of_loop = "its formulas are circular, or nested too deeply"
            self.grid.log.add_fault(self.misfit(what, cause_of_loop))

    def saved(self, name: str) -> str:
        return (self.contents.name(self.grid.sheet, f"solver_{name}") or "").strip()

    def parsed(self, name: str) -> Node:
        if not (text := self.saved(name)):
            raise Unfit("it is missing")
        origin = CellAddress(self.grid.sheet, 1, 0)
        return parse(tokens(Formula(text, origin), origin, self.contents))

    def shown(self, name: str) -> str:
        """A saved range as Solver's dialog shows it."""
        sheet = self.grid.sheet
        return self.saved(name).replace(f"'{sheet}'!", "").replace(f"{sheet}!", "").replace("$", "")


def why_dead(program: LinearProgram) -> str | None:
    """Say why a model is only what an earlier use of the sheet left behind, if it is."""
    ranges = ",".join(map(program.saved, program.settings(VARIABLES)))
    if all(cells.endswith(_DELETED) for cells in ranges.split(",")):
        return "its variable cells have been deleted"
    parts = [n for n in program.settings(r"opt|[lr]hs\d+") if _DELETED not in program.saved(n)]
    try:
        evaluator = Evaluator(program.contents, program.variable_cells())
        for part in parts:
            if any(map(evaluator.depends, _cells(program.parsed(part)))):
                return None
    except (Unfit, RecursionError):
        # Reading the model reports this fault.
        return None
    return "neither its objective nor its constraints use its variable cells"


def read_program(program: LinearProgram) -> LinearProgram:
    """Fill in a program from its sheet."""
    grid = program.grid
    if program.saved("num") in ("", "0"):
        raise _unfinished(program, "it has no constraints")
    with program.reading("the range of variable cells"):
        program.plan = program.variable_cells()
        if not program.plan:
            raise Unfit("it is not a range")
    grid.log.check()
    evaluator = Evaluator(program.contents, program.plan)
    program.saved_plan = evaluator.saved_plan
    if not program.saved("opt") or _DELETED in program.saved("opt"):
        raise _unfinished(program, "it has no objective")
    with program.reading(f"the objective {program.shown('opt')}".strip()):
        if program.saved("typ") not in (_MAXIMIZE, _MINIMIZE):
            raise Unfit("it aims at a given value, and not at a least or a greatest one")
        values = list(evaluator.array(program.parsed("opt")).flat)
        if values == [""]:
            raise _unfinished(program, f"its objective {program.shown('opt')} is empty")
        program.objective = total(values)
        if not program.objective.terms:
            raise Unfit("it does not depend on the variable cells")
    count = program.saved("num")
    if not count.isdecimal() or len(count) > 9 or int(count) > _MOST_CONSTRAINTS:
        raise program.misfit("the count of constraints", f"it is {count[:20]!r}")
    for index in range(1, int(count) + 1):
        _add_constraint(program, evaluator, index)
    grid.log.check()
    return program


def _unfinished(program: LinearProgram, cause: str) -> Refusal:
    meaning = "without the model and its constraints"
    return program.grid.error(
        f"its Solver model cannot be solved, as {cause}. Finish it in Solver.",
        offers=[Offer({"layout": layout}, meaning) for layout in ("tableau", "lanes")],
    )


def _add_constraint(program: LinearProgram, evaluator: Evaluator, index: int) -> None:
    relation = _RELATIONS.get(program.saved(f"rel{index}"), "?")
    compares, limits = "=" in relation, program.shown(f"rhs{index}")
    text = f"{program.shown(f'lhs{index}')} {f'{relation} {limits}' if compares else relation}"
    with program.reading(f"the constraint {text}"):
        cells = _cells(program.parsed(f"lhs{index}"))
        constraint = Constraint(text, tuple(cells), limits)
        if relation in ("integer", "binary") and cells and evaluator.plan.issuperset(cells):
            program.whole = constraint
            if relation == "binary":
                program.binary.update(cells)
                for sign, limit in ((">=", 0), ("<=", 1)):
                    bounds = (Linear(Fraction(-limit), {at: Fraction(1)}) for at in cells)
                    pairs = zip(bounds, cells, strict=True)
                    program.rows += [
                        Inequality(bound, sign, at, None, constraint) for bound, at in pairs
                    ]
        elif compares and cells:
            right = program.parsed(f"rhs{index}")
            program.rows += _rows(constraint, relation, right, evaluator)
        else:
            raise Unfit("it is not a limit on a sum")


def _rows(
    constraint: Constraint, relation: str, right: Node, evaluator: Evaluator
) -> Iterator[Inequality]:
    limits, limit_cells = list(evaluator.array(right).flat), _cells(right)
    if len(limits) not in (1, len(constraint.cells)):
        raise Unfit("its two sides have different sizes")
    for at, cell in enumerate(constraint.cells):
        limit = number(limits[at % len(limits)]).times(Fraction(-1))
        expression = total([number(evaluator.cell(cell)), limit])
        limit_cell = limit_cells[at % len(limits)] if limit_cells else None
        if limit_cell and limit.terms and not number(evaluator.cell(cell)).terms:
            cell, limit_cell = limit_cell, cell
        yield Inequality(expression, relation, cell, limit_cell, constraint)


def _cells(node: Node) -> list[CellAddress]:
    """The cells of a range or of a list of ranges. There are none for any other formula."""
    if isinstance(node, Reference):
        return [at for row in node.addresses() for at in row]
    if isinstance(node, Call) and node.name == ",":
        return [at for part in node.operands for at in _cells(part)]
    return []
