"""Evaluating formulas with the plan's cells as unknowns, which gives linear expressions.

A cell that does not depend on the plan counts as its saved value, whatever its formula. The rest
may use arithmetic, SUM, SUMPRODUCT, SUMIF and SUMIFS. Each of those is checked against the
workbook: at the saved plan, it must give the value that was saved for it.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hitchcock.files.readers.excel_solver.contents import CellAddress, Contents
from hitchcock.files.readers.excel_solver.formulas import (
    Call,
    Node,
    Reference,
    Symbol,
    Unfit,
    parse,
    tokens,
)

# These refer to cells that the formula does not name.
_INDIRECT = (Symbol("INDIRECT("), Symbol("OFFSET("))
_UNCALCULATED = "="
# Solver itself takes 200 variables. These bounds keep a runaway workbook from running for ever.
_MOST_STEPS = 3_000_000
_MOST_BITS = 500
# Solver's own default precision. It saves plans such as 29.9999999997.
TOLERANCE = Fraction(1, 10**6)
_NUMERAL = re.compile(r"\s*[+-]?(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[Ee][+-]?\d{1,3})?\s*")


@dataclass(frozen=True)
class Linear:
    constant: Fraction = Fraction(0)
    terms: Mapping[CellAddress, Fraction] = field(default_factory=dict)
    """The coefficient of each cell of the plan."""
    criteria: frozenset[str] = frozenset()
    """What SUMIF looked for, which is the name of a place."""
    blanks: frozenset[tuple[CellAddress, CellAddress]] = frozenset()
    """Each cell of the plan that was multiplied by an empty cell, and that empty cell."""

    def times(self, factor: Fraction) -> "Linear":
        if (factor.numerator * factor.denominator).bit_length() > _MOST_BITS:
            raise Unfit("it has a number with too many digits")
        terms = {cell: coefficient * factor for cell, coefficient in self.terms.items()}
        return replace(self, constant=self.constant * factor, terms=terms)

    def at(self, plan: Mapping[CellAddress, Fraction]) -> Fraction:
        return self.constant + sum(factor * plan[cell] for cell, factor in self.terms.items())

    def tolerance(self, plan: Mapping[CellAddress, Fraction]) -> Fraction:
        """How far a spreadsheet's rounding may take the value at a plan."""
        size = sum(abs(factor * plan[cell]) for cell, factor in self.terms.items())
        return TOLERANCE * (1 + abs(self.constant) + size)


class Blank(str):
    """An empty cell. It is the empty string, and knows its address."""

    address: CellAddress


Value = Linear | str


def total(values: Iterable[Value]) -> Linear:
    """The sum, passing over text as SUM does."""
    constant, criteria = Fraction(0), set[str]()
    terms: dict[CellAddress, Fraction] = {}
    blanks: set[tuple[CellAddress, CellAddress]] = set()
    for value in values:
        if isinstance(value, Linear):
            constant += value.constant
            criteria |= value.criteria
            blanks |= value.blanks
            for cell, coefficient in value.terms.items():
                terms[cell] = terms[cell] + coefficient if cell in terms else coefficient
    return Linear(constant, terms, frozenset(criteria), frozenset(blanks))


def number(value: Value) -> Linear:
    if isinstance(value, Linear):
        return value
    if value:
        raise Unfit(f"it calculates with the text {value[:40]!r}")
    return Linear()


def _product(left: Value, right: Value) -> Linear:
    varying, factor = (left, right) if number(left).terms else (right, left)
    if number(factor).terms:
        raise Unfit("it multiplies cells of the plan together")
    product = number(varying).times(number(factor).constant)
    if isinstance(factor, Blank):
        return replace(product, blanks=frozenset((cell, factor.address) for cell in product.terms))
    return product


def _quotient(left: Value, right: Value) -> Linear:
    if (divisor := number(right)).terms or not divisor.constant:
        raise Unfit("it divides by zero or by cells of the plan")
    return number(left).times(1 / divisor.constant)


def _text(value: Value) -> str:
    if isinstance(value, Linear) and value.terms:
        raise Unfit("it tests cells of the plan")
    return (
        value
        if isinstance(value, str)
        else f"{Decimal(value.constant.numerator) / value.constant.denominator:f}"
    )


def _same(left: Value, right: Value) -> bool:
    return _text(left).casefold() == _text(right).casefold()


def _meets(value: Value, criterion: str) -> bool:
    """Unlike the = sign, SUMIF takes text that looks like a number as that number."""
    text = _text(value)
    if _NUMERAL.fullmatch(text) and _NUMERAL.fullmatch(criterion):
        return Decimal(text) == Decimal(criterion)
    return _same(text, criterion)


_OPERATORS: dict[str, Any] = {
    "+": lambda left, right: total([number(left), number(right)]),
    "-": lambda left, right: total([number(left), number(right).times(Fraction(-1))]),
    "*": _product,
    "/": _quotient,
    "=": lambda left, right: Linear(Fraction(_same(left, right))),
    "<>": lambda left, right: Linear(Fraction(not _same(left, right))),
}


class Evaluator:
    def __init__(self, contents: Contents, plan: Iterable[CellAddress]) -> None:
        self.contents, self.plan = contents, frozenset(plan)
        self._values: dict[CellAddress, Value] = {}
        self._dependence: dict[CellAddress | Reference, bool] = {}
        self._steps = 0
        self.saved_plan = _saved_plan(contents, self.plan)

    def array(self, node: Node) -> NDArray[Any]:
        """The values of a formula, in rows and columns."""
        if isinstance(node, Reference):
            self._spend(node.size)
            return _array([[self.cell(at) for at in row] for row in node.addresses()])
        if not isinstance(node, Call):
            return _array([[node if isinstance(node, str) else Linear(node)]])
        if node.name in ("SUMIF", "SUMIFS"):
            return _array([[self._sum_if(node)]])
        if node.name not in (*_OPERATORS, "SUM", "SUMPRODUCT", ","):
            raise Unfit(f"it uses {node.name}, and only sums and products can be followed")
        operands = [self.array(operand) for operand in node.operands]
        if node.name in ("SUM", ","):
            values = [value for operand in operands for value in operand.flat]
            return _array([[total(values)] if node.name == "SUM" else values])
        if node.name == "SUMPRODUCT":
            return _array([[_sum_product(operands)]])
        try:
            return np.asarray(np.frompyfunc(_OPERATORS[node.name], 2, 1)(*operands))
        except ValueError:
            raise Unfit("it combines ranges of different sizes") from None

    def cell(self, at: CellAddress) -> Value:
        if at not in self._values:
            self._values[at] = self._evaluate(at)
        value = self._values[at]
        self._spend(len(value.terms) if isinstance(value, Linear) else 0)
        return value

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise Unfit(f"following its formulas takes more than {_MOST_STEPS:,} steps")

    def _evaluate(self, at: CellAddress) -> Value:
        if at in self.plan:
            return Linear(terms={at: Fraction(1)})
        formula, saved = self.contents.formula(at), self.contents.value(at)
        if formula is None or (saved != _UNCALCULATED and not self.depends(at)):
            return _saved(saved, at)
        values = self.array(parse(tokens(formula, at, self.contents)))
        row, column = at.row - formula.written_at.row, at.column - formula.written_at.column
        if values.size == 1:
            row = column = 0
        elif not formula.is_array or row >= values.shape[0] or column >= values.shape[1]:
            raise Unfit(f"the formula in {at} gives a whole range for one cell")
        value: Value = values[row, column]
        self._check(at, value, saved)
        return value

    def _check(self, at: CellAddress, value: Value, saved: Any) -> None:
        """Refuse a formula that was not read as the spreadsheet reads it."""
        plan = self.saved_plan
        if plan is None or not isinstance(value, Linear) or not _is_number(saved):
            return
        if abs(value.at(plan) - Fraction(saved)) > value.tolerance(plan):
            raise Unfit(
                f"{at} shows {saved:.12g} for the saved plan, but its formula was read as giving "
                f"{float(value.at(plan)):.12g} (if the figure is out of date, recalculate the "
                "workbook and save it)"
            )

    def depends(self, what: CellAddress | Reference) -> bool:
        """Whether a cell or a range changes with the plan."""
        if what not in self._dependence:
            if isinstance(what, Reference):
                cells = self._live_cells(what)
                found = not self.plan.isdisjoint(cells) or any(map(self.depends, cells))
            elif formula := self.contents.formula(what):
                found = any(
                    self.depends(token) if isinstance(token, Reference) else token in _INDIRECT
                    for token in tokens(formula, what, self.contents)
                )
            else:
                return False
            self._dependence[what] = found
        return self._dependence[what]

    def _live_cells(self, cells: Reference) -> list[CellAddress]:
        """A range's cells. Of a large one, such as a table to look up, only those that can vary."""
        formulas = self.contents.formulas(cells.sheet)
        self._spend(min(cells.size, len(formulas) + len(self.plan)))
        if cells.size <= len(formulas) + len(self.plan):
            return [at for row in cells.addresses() for at in row]
        return list(
            filter(cells.has, (*self.plan, *(CellAddress(cells.sheet, *at) for at in formulas)))
        )

    def _sum_if(self, call: Call) -> Linear:
        first, *tests = call.operands
        if call.name == "SUMIF":
            first, tests = [*tests[1:], first][0], [first, *tests[:1]]
        if not isinstance(first, Reference) or not tests or len(tests) % 2:
            raise Unfit(f"its {call.name} cannot be followed")
        chosen, criteria = None, set()
        for cells, criterion in zip(tests[::2], tests[1::2], strict=True):
            wanted = self.array(criterion)
            text = _text(wanted.flat[0])
            if wanted.size > 1 or text.startswith(("<", ">", "=")) or set(text) & set("*?~"):
                raise Unfit(f"its {call.name} looks for more than one name")
            found = {at for at, value in np.ndenumerate(self.array(cells)) if _meets(value, text)}
            chosen = found if chosen is None else chosen & found
            criteria.add(text)
        sheet, (top, left, *_) = first
        values = (self.cell(CellAddress(sheet, top + r, left + c)) for r, c in sorted(chosen or ()))
        return total([*values, Linear(criteria=frozenset(criteria))])


def _sum_product(arrays: list[NDArray[Any]]) -> Linear:
    if len({array.shape for array in arrays}) > 1:
        raise Unfit("its SUMPRODUCT has ranges of different sizes")
    factors = zip(*(array.flat for array in arrays), strict=True)
    numeric = (row for row in factors if all(isinstance(f, Linear | Blank) for f in row))
    return total(reduce(_product, row) for row in numeric)


def _array(rows: list[list[Any]]) -> NDArray[Any]:
    return np.array(rows, object)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value)


def _saved_plan(
    contents: Contents, plan: Iterable[CellAddress]
) -> dict[CellAddress, Fraction] | None:
    """The figures in the plan's cells. None if nothing is shipped, or if some are not numbers."""
    values = {at: contents.value(at) or 0 for at in plan}
    if not any(values.values()) or not all(map(_is_number, values.values())):
        return None
    return {at: Fraction(f"{value:.15g}") for at, value in values.items()}


def _saved(value: Any, at: CellAddress) -> Value:
    if value == "":
        blank = Blank()
        blank.address = at
        return blank
    if isinstance(value, str):
        if value.startswith("#") and value.endswith(("!", "?", "N/A")):
            raise Unfit(f"{at} has the spreadsheet error {value}")
        return value
    if not _is_number(value):
        raise Unfit(f"{at} holds {value}, which is not a number")
    # Fifteen digits are all that a spreadsheet shows. Beyond them lies rounding error.
    return Linear(Fraction(f"{value:.15g}"))
