"""The header of a list, such as one of lanes or of supplies: which column holds what."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass

from hitchcock.sheets.cells.grid import Grid, quoted
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.log import Log, Offer, Refusal, column_offer, option
from hitchcock.tables.numerals import is_number
from hitchcock.tables.vocabulary import heading_role
from hitchcock.text import listed

Meaning = Callable[[str], tuple[str, int]]
"""A heading's role, and how sure that is."""

_HEADER_ROWS = 40
_WIDEST_LIST = 200


@dataclass
class Header:
    grid: Grid
    row: int
    candidates: dict[str, list[int]]
    """For each role, the columns whose headings suggest it most surely."""

    def column(self, role: str) -> int | None:
        """The one column with a role. Several are ambiguous."""
        columns = self.candidates.get(role, [])
        if len(columns) > 1:
            grid = self.grid
            headings = [
                f"{quoted(grid.cell(self.row, c))} in {grid.address(self.row, c)}" for c in columns
            ]
            raise grid.error(
                f"{listed(headings)} could each be the {role}. Keep one of them.",
                offers=self.offers(role, columns),
            )
        return columns[0] if columns else None

    def logged(self, log: Log) -> "Header":
        return Header(self.grid.logged(log), self.row, self.candidates)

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
    grid: Grid, hints: Hints, roles: Collection[str], meaning: Meaning = heading_role
) -> Iterator[Header]:
    """The rows near the top that have no number, with the user's choice of `roles` applied."""
    for row, cells in enumerate(grid.rows[:_HEADER_ROWS]):
        if len(cells) <= _WIDEST_LIST and sum(map(is_number, cells)) <= len(cells) // 4:
            chosen = {
                role: grid.find_column(wanted, row)
                for role, wanted in hints.columns.items()
                if role in roles
            }
            candidates = _candidates(cells, chosen.values(), meaning)
            candidates |= {role: [c] for role, c in chosen.items() if c is not None}
            yield Header(grid, row, candidates)


def no_such_column(grid: Grid, role: str, wanted: str) -> Refusal:
    chosen = option("columns", {role: wanted})
    return grid.error(f"it has no column {quoted(wanted)}, which ", chosen, " names.")


def _candidates(
    cells: list[str], taken: Collection[int | None], meaning: Meaning
) -> dict[str, list[int]]:
    meanings = {at: meaning(cell) for at, cell in enumerate(cells) if at not in taken}
    surest: dict[str, int] = {}
    for role, sureness in meanings.values():
        surest[role] = max(sureness, surest.get(role, 0))
    return {
        role: [at for at, found in meanings.items() if found == (role, sureness)]
        for role, sureness in surest.items()
        if role
    }
