"""The header of a list, such as one of lanes or of supplies: which column holds what."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from hitchcock.errors import InputError, Option
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.log import Log, Offer, Refusal, column_offer, option
from hitchcock.tables.matching import Candidates, Choice, Headings, candidates
from hitchcock.tables.numerals import is_number
from hitchcock.tables.schemas import Schema
from hitchcock.tables.vocabulary import heading_role
from hitchcock.text import quoted

_HEADER_ROWS = 40
_WIDEST_LIST = 200


@dataclass
class Header(Headings):
    """A row of a grid, taken as a table's headings. It is -1 for a table that has none."""

    grid: Grid
    row: int
    chosen: Mapping[str, int] = field(default_factory=dict)
    candidates: Candidates = field(default_factory=dict)
    """What the headings suggest, by which a table is recognised before it is matched."""
    rows: Sequence[int] | None = None
    """The rows of its cells, if they are not all those below it."""

    def __post_init__(self) -> None:
        self.texts = self.grid.rows[self.row] if self.row >= 0 else []

    def cells(self, column: int) -> Iterator[str]:
        rows = range(self.row + 1, len(self.grid.rows)) if self.rows is None else self.rows
        return (self.grid.cell(row, column) for row in rows)

    def label(self, column: int) -> str:
        return f"{quoted(self.texts[column])} in {self.grid.address(self.row, column)}"

    def error(
        self,
        fault: str,
        at: int | None = None,
        choices: Sequence[Choice] = (),
        options: Sequence[Option] = (),
    ) -> InputError:
        offers = [offer for role, column in choices for offer in self.offers(role, [column])]
        offers += [Offer({each.keyword: each.value}) for each in options]
        if at is None:
            return self.grid.error(fault, offers=offers)
        return self.grid.error_at(self.row, at, fault, offers=offers)

    def report(self, error: InputError) -> None:
        self.grid.log.add_fault(error)

    def logged(self, log: Log) -> "Header":
        return replace(self, grid=self.grid.logged(log))

    def offers(self, role: str, columns: Iterable[int]) -> list[Offer]:
        """An offer to take each of these columns for a role."""
        grid = self.grid
        return [column_offer(role, grid.letter(c), grid.cell(self.row, c)) for c in columns]

    def origin(self, column: int) -> str:
        """A column for the user to check: with its heading, unless that leaves no doubt."""
        heading = self.grid.cell(self.row, column) if self.row >= 0 else ""
        plain = not heading or heading_role(heading)[1] == 3
        return self.grid.column_name(column) + ("" if plain else f" ({quoted(heading)})")


def possible_headers(
    grid: Grid, hints: Hints, schema: Schema, roles: Collection[str]
) -> Iterator[Header]:
    """Give the rows near the top that have few numbers, with the user's choice of `roles`."""
    for row, cells in enumerate(grid.rows[:_HEADER_ROWS]):
        if len(cells) > _WIDEST_LIST or sum(map(is_number, cells)) > len(cells) // 4:
            continue
        chosen = {}
        for role, wanted in hints.columns.items():
            column = grid.find_column(wanted, row) if role in roles else None
            if column is not None:
                chosen[role] = column
        yield Header(grid, row, chosen, candidates(schema, cells, chosen))


def no_such_column(grid: Grid, role: str, wanted: str) -> Refusal:
    chosen = option("columns", {role: wanted})
    return grid.error(f"it has no column {quoted(wanted)}, which ", chosen, " names.")
