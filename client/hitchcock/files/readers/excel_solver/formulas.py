"""Excel's formulas as syntax trees, with every name and reference resolved to cells."""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, islice
from typing import NamedTuple

from hitchcock.files.readers.excel_solver.contents import CellAddress, Contents, Formula
from hitchcock.sheets.cells.grid import Area, column_index


class Unfit(Exception):
    """Why a formula or a constraint is not part of a flow problem."""


class Reference(NamedTuple):
    sheet: str
    area: Area

    @property
    def size(self) -> int:
        return (self.area.bottom - self.area.top + 1) * (self.area.right - self.area.left + 1)

    def has(self, at: CellAddress) -> bool:
        return at.sheet == self.sheet and self.area.overlaps(Area(*at[1:], *at[1:]))

    def addresses(self) -> list[list[CellAddress]]:
        top, left, bottom, right = self.area
        if self.size > _MOST_CELLS:
            raise Unfit(f"{self.area} has more than {_MOST_CELLS:,} cells")
        columns = range(left, right + 1)
        return [[CellAddress(self.sheet, r, c) for c in columns] for r in range(top, bottom + 1)]


class Call(NamedTuple):
    """A function or an operator, with its operands."""

    name: str
    operands: tuple["Node", ...]


class Symbol(NamedTuple):
    """An operator, a bracket, a function's name, or anything that is not understood."""

    text: str


Node = Reference | Call | Fraction | str
Token = Node | Symbol

_MOST_CELLS = 200_000
_MOST_TOKENS = 20_000

_TOKEN = re.compile(
    r""""(?P<text>(?:[^"]|"")*)"
    |(?P<function>[\w.]+\()
    |(?P<table>[\w.]+)\[(?P<part>(?:[^\[\]]|\[[^\[\]]*\])*)\]
    |(?:(?P<sheet>'(?:[^']|'')+'|(?:\[\d+\])?[\w.]+)!)?
     (?:(?P<cells>\$?[A-Z]{1,3}\$?\d{1,7}(?::\$?[A-Z]{1,3}\$?\d{1,7})?
          |\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d{1,7}:\$?\d{1,7})(?![\w.])
       |(?P<name>[^\W\d][\w.]*))
    |(?P<number>(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[Ee][+-]?\d{1,3})?)
    |<>|<=|>=|\S""",
    re.VERBOSE,
)
_CORNER = re.compile(r"(\$?)([A-Z]*)(\$?)(\d*)")
_PRECEDENCE = {"=": 1, "<>": 1, "+": 2, "-": 2, "*": 3, "/": 3}


def tokens(formula: Formula, at: CellAddress, contents: Contents) -> list[Token]:
    """The tokens of the formula in a cell. A defined name gives its own, in brackets."""
    found = list(islice(_tokens(formula, at, contents), _MOST_TOKENS + 1))
    if len(found) > _MOST_TOKENS:
        raise Unfit(f"the formula in {at} is too long, with its names written out")
    return found


def _tokens(formula: Formula, at: CellAddress, contents: Contents) -> Iterator[Token]:
    for token in _TOKEN.finditer(formula.text):
        named = token["sheet"] and token["sheet"].removeprefix("'").removesuffix("'").replace(
            "''", "'"
        )
        sheet = contents.sheet(named) if named else at.sheet
        if token["text"] is not None:
            yield token["text"].replace('""', '"')
        elif token["number"]:
            yield Fraction(token["number"])
        elif token["cells"] and sheet:
            origin = at if formula.is_array else formula.written_at
            shift = at.row - origin.row, at.column - origin.column
            yield Reference(sheet, _area(token["cells"], shift, contents.last_cell(sheet)))
        elif token["name"] and sheet and (meaning := contents.name(sheet, token["name"])):
            inner = _tokens(Formula(meaning, at), at, contents)
            yield from chain([Symbol("(")], inner, [Symbol(")")])
        elif (name := (token["table"] or token["name"] or "").lower()) in contents.tables:
            yield _table_part(name, (token["part"] or "").lower(), at, contents)
        else:
            yield Symbol(token[0].upper() if token["function"] else token[0])


def _area(cells: str, shift: tuple[int, int], last: CellAddress) -> Area:
    """Whole rows and columns end where the sheet's cells do."""
    rows, columns = [], []
    for corner in cells.split(":"):
        fixed_column, column, fixed_row, row = _CORNER.findall(corner)[0]
        if column:
            columns.append(column_index(column) + (0 if fixed_column else shift[1]))
        if row:
            rows.append(int(row) + (0 if fixed_row or (fixed_column and not column) else shift[0]))
    rows, columns = rows or [1, last.row], columns or [0, last.column]
    return Area(min(rows), min(columns), max(rows), max(columns))


def _table_part(name: str, part: str, at: CellAddress, contents: Contents) -> Reference:
    """Lanes[Cost], Lanes[[York]:[Ely]] or Lanes[[#This Row],[Cost]]."""
    sheet, area, headings = contents.tables[name]
    items = re.findall(r"\[([^\[\]]*)\]", part) or [part]
    if "#this row" in items:
        area = area._replace(top=at.row, bottom=at.row)
    elif "#totals" in items:
        area = area._replace(top=area.bottom + 1, bottom=area.bottom + 1)
    wanted = [item for item in items if item not in ("", "#this row", "#totals", "#data")]
    if not set(wanted) <= set(headings):
        raise Unfit(f"{name}[{part}] cannot be followed")
    columns = [area.left + headings.index(item) for item in wanted] or [area.left, area.right]
    return Reference(sheet, area._replace(left=min(columns), right=max(columns)))


def parse(stream: list[Token]) -> Node:
    """A list with commas, such as several ranges, is a call of ","."""
    parser = _Parser([*stream, Symbol(")")])
    node = parser.bracket()
    if parser.rest:
        raise Unfit("its brackets do not match")
    return node


class _Parser:
    """Precedence climbing."""

    def __init__(self, stream: list[Token]) -> None:
        self.rest = stream[::-1]

    def bracket(self) -> Node:
        items = self._list()
        return items[0] if len(items) == 1 else Call(",", items)

    def _list(self) -> tuple[Node, ...]:
        items = [self._expression(0)]
        while (token := self._take()) == Symbol(","):
            # A comma with nothing after it, as in SUM(A1,B1,), adds no operand.
            if self.rest[-1:] != [Symbol(")")]:
                items.append(self._expression(0))
        if token != Symbol(")"):
            raise _unknown(token)
        return tuple(items)

    def _expression(self, weaker: int) -> Node:
        node = self._operand()
        while self.rest and isinstance(sign := self.rest[-1], Symbol):
            if sign.text == "%":
                self._take()
                node = Call("/", (node, Fraction(100)))
            elif _PRECEDENCE.get(sign.text, 0) > weaker:
                self._take()
                node = Call(sign.text, (node, self._expression(_PRECEDENCE[sign.text])))
            else:
                break
        return node

    def _operand(self) -> Node:
        token = self._take()
        if not isinstance(token, Symbol):
            return token
        if token.text in ("+", "-"):
            return Call(token.text, (Fraction(0), self._operand()))
        if token.text == "(":
            return self.bracket()
        if token.text.endswith("("):
            return Call(token.text[:-1], self._list())
        raise _unknown(token)

    def _take(self) -> Token:
        if not self.rest:
            raise Unfit("its brackets do not match")
        return self.rest.pop()


def _unknown(token: Token) -> Unfit:
    if token == Symbol("#"):
        return Unfit("it refers to cells that have been deleted")
    return Unfit(f"{token.text if isinstance(token, Symbol) else 'its syntax'} cannot be followed")
