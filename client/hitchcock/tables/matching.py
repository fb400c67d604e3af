"""The one matcher, which decides from a table's headings which column holds what.

Every way in goes through `match`: files, DataFrames, records, JSON and the plain task. They differ
only in their `Headings`, which give the cells and say where a fault is.
"""

import numbers
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from hitchcock.core.names import as_name
from hitchcock.errors import InputError, Option
from hitchcock.tables import vocabulary
from hitchcock.tables.account import current_account, is_ignored
from hitchcock.tables.columns import is_empty
from hitchcock.tables.numerals import UNLIMITED, is_number, is_word, rough
from hitchcock.tables.schemas import QUANTITY_LISTS, Column, Meaning, Schema, plain_heading
from hitchcock.text import listed, quoted

ENDS = ("source", "destination")

Candidates = dict[str, list[int]]
"""For each role, the columns whose headings suggest it most surely."""

Choice = tuple[str, int]
"""A role, and a column that the user might choose for it."""

_UNITS = {"mi": re.compile(r"\b(mi|miles?)\b"), "km": re.compile(r"\b(km|kilomet\w+)\b")}
_MOST_POSITIONAL_COLUMNS = 4
_LABELS = ("name", "id")


class Headings(ABC):
    """A table as the matcher sees it. Columns go by their position."""

    texts: Sequence[str]
    chosen: Mapping[str, int]
    """The columns that the user has chosen, by role."""
    is_shared: bool = False
    """Whether the table is known to be read both for its supplies and for its demands."""

    @abstractmethod
    def cells(self, column: int) -> Iterable[Any]:
        """Give the cells under a heading, as text or as Python values."""

    @abstractmethod
    def error(
        self,
        fault: str,
        at: int | None = None,
        choices: Sequence[Choice] = (),
        options: Sequence[Option] = (),
    ) -> InputError:
        """Make an error about the table or one heading. Any choice or option may settle it."""

    @property
    @abstractmethod
    def left_out(self) -> list[str]:
        """The list of what the problem leaves out."""

    @abstractmethod
    def note_unused(self, columns: Sequence[int]) -> None:
        """Tell the user of columns that were left out."""

    def text(self, column: int) -> str:
        return self.texts[column] if column < len(self.texts) else ""

    def label(self, column: int) -> str:
        """Name a column in a message."""
        return quoted(self.texts[column])

    def report(self, error: InputError) -> None:
        """Report a fault after which the other columns can still be read."""
        raise error


class Matched(NamedTuple):
    columns: dict[str, int]
    """The position of each of the schema's columns that the table has."""
    unused: list[int]


def match(
    schema: Schema, headings: Headings, known_names: Callable[[], Collection[str]] = tuple
) -> Matched:
    """Find the schema's columns, and refuse what can be read in two ways.

    Where several columns could name the places, the one with most of `known_names` does.
    """
    meanings = _meanings(schema, headings.texts, headings.chosen)
    meanings = {
        column: meaning
        for column, meaning in meanings.items()
        if not _is_remark(schema, headings, column, meaning[0])
    }
    found = _surest(meanings, headings.chosen)
    _settle_ends(schema, headings, meanings, found)
    columns = {}
    for column in schema.columns:
        if column.name == "name":
            position = _name_column(schema, headings, found, known_names)
        else:
            position = _only_column(schema, column, headings, found)
        if position is not None:
            columns[column.name] = position
    if "name" not in schema.required and not _tells_places_apart(schema, headings, columns):
        columns = {name: at for name, at in columns.items() if name not in _LABELS}
    if schema.is_positional:
        _fill_by_position(schema, headings, columns)
    unused = [at for at, text in enumerate(headings.texts) if text and at not in columns.values()]
    _check_required(schema, headings, found, Matched(columns, unused))
    if "cost" in columns and "cost" not in headings.chosen:
        _check_cost(headings, columns["cost"], unused)
    if "rate" in columns and schema.unit:
        _check_unit(headings, columns["rate"], schema.unit)
    return Matched(columns, unused)


def candidates(schema: Schema, texts: Sequence[str], chosen: Mapping[str, int]) -> Candidates:
    """Say what a row would mean as the headings of this table, without a look at its cells."""
    found = _surest(_meanings(schema, texts, chosen), chosen)
    if "destination" in schema.by_name:
        _share_out_ends(found)
    return found


def name_columns(headings: Headings, quantity: str, column: int, width: int) -> list[int]:
    """List the columns that could name the places beside their quantities, likeliest first."""
    first_cells = {at: next(iter(headings.cells(at)), None) for at in range(width) if at != column}
    others = [at for at, cell in first_cells.items() if not is_empty(cell)]
    wordy = [at for at in others if _is_word(first_cells[at])]
    found = candidates(QUANTITY_LISTS[quantity], headings.texts, {})
    for at, text in enumerate(headings.texts):
        if plain_heading(text) in _LABELS:
            found.setdefault(plain_heading(text), []).append(at)
    own_end, other_end = ENDS if quantity == "supply" else reversed(ENDS)
    roles = "name", own_end, "end", "id", other_end
    headed = [at for role in roles for at in found.get(role, ()) if at in others]
    headed.sort(key=lambda at: at not in wordy)
    numbered = [at for at in others if at < column]
    likeliest = dict.fromkeys(headed + wordy + numbered)
    return sorted(likeliest, key=lambda at: bool(vocabulary.concern(headings.text(at))))


def minimum_column(headings: Headings, unused: Iterable[int]) -> int | None:
    """Find a column of lanes' minimums above zero, which only a network can keep to."""
    for column in unused:
        text = headings.texts[column]
        if (
            vocabulary.is_minimum(text)
            and not is_ignored(text)
            and not is_all_zero(headings, column)
        ):
            return column
    return None


def not_money(headings: Headings, columns: Mapping[str, int]) -> InputError | None:
    """If a table's costs are distances or times, make the error for adding money to them."""
    cost = columns.get("cost")
    if cost is None or "cost" in headings.chosen:
        return None
    if vocabulary.heading_role(headings.text(cost)) != ("cost", 1):
        return None
    return headings.error(
        f"{quoted(headings.text(cost))} is not money, but the places' costs would be added to it. "
        "Add a column headed Cost that multiplies it by the rate.",
        cost,
        [("cost", cost)],
    )


def is_all_zero(headings: Headings, column: int) -> bool:
    """Tell whether a column has no number other than 0."""
    figures = filter(_is_number, headings.cells(column))
    return not any(rough(cell) if isinstance(cell, str) else cell for cell in figures)


def holds_figures(headings: Headings, column: int) -> bool:
    """Tell whether any cell of a column is a number, or is one written as text."""
    return any(map(_is_number, headings.cells(column)))


def holds_unknown_figures(headings: Headings, column: int) -> bool:
    """Tell whether a column has only numbers, under a heading that leaves open what they are."""
    text = headings.texts[column]
    if vocabulary.heading_role(text)[0] not in ("", "quantity") or vocabulary.is_no_quantity(text):
        return False
    return holds_figures(headings, column) and not any(map(_is_word, headings.cells(column)))


def _meanings(
    schema: Schema, texts: Sequence[str], chosen: Mapping[str, int]
) -> dict[int, Meaning]:
    free = (at for at in range(len(texts)) if at not in chosen.values())
    return {at: schema.meaning_of(texts[at]) for at in free if not is_ignored(texts[at])}


def _surest(meanings: Mapping[int, Meaning], chosen: Mapping[str, int]) -> Candidates:
    best: dict[str, int] = {}
    for role, sureness in meanings.values():
        best[role] = max(sureness, best.get(role, 0))
    found: Candidates = {}
    for column, (role, sureness) in meanings.items():
        if role and sureness == best[role]:
            found.setdefault(role, []).append(column)
    return found | {role: [column] for role, column in chosen.items()}


def _is_remark(schema: Schema, headings: Headings, column: int, role: str) -> bool:
    """Tell whether a heading only sounds like figures, as Stock manager does above names."""
    meant = schema.by_name.get(role)
    if meant is None or meant.is_required or not meant.holds_figures:
        return False
    if schema.named_by(headings.texts[column]):
        return False
    has_words = False
    for cell in headings.cells(column):
        if is_empty(cell):
            continue
        if not _is_plain_word(cell):
            return False
        has_words = True
    return has_words


def _share_out_ends(found: Candidates) -> None:
    """A heading such as Warehouse is whichever end of a lane the other heading is not."""
    for end in ENDS:
        if end not in found and found.get("end"):
            found[end] = [found["end"].pop(0)]
    if found.keys().isdisjoint(ENDS) and found.keys() >= {"tail", "head"}:
        found.update(source=found["tail"], destination=found["head"])


def _settle_ends(
    schema: Schema, headings: Headings, meanings: Mapping[int, Meaning], found: Candidates
) -> None:
    if "destination" not in schema.required:
        return
    ends = {at: role for at, (role, _) in meanings.items() if role in (*ENDS, "end")}
    is_chosen = any(end in headings.chosen for end in ENDS)
    if list(ends) == [0, 1] and ends[0] == ends[1] and not is_chosen:
        # As in Supplier and Plant, only the order says which is which.
        found.update(source=[0], destination=[1], end=[])
    _share_out_ends(found)


def _preferred(schema: Schema, headings: Headings, found: Candidates, role: str) -> list[int]:
    """Narrow a role's candidates to the one that bears its name, where that settles it.

    It does if the heading is spelt exactly as the schema has it, or if all the required columns
    bear their names. Among From, To, Cost and Price, Cost is just one more everyday word.
    """
    columns, texts = found.get(role, []), headings.texts
    if len(columns) < 2:
        return columns
    own = [at for at in columns if plain_heading(texts[at]) == role]
    if len(own) != 1:
        return columns
    named = set(map(schema.named_by, texts))
    uses_our_names = bool(schema.required) and named.issuperset(schema.required)
    return own if texts[own[0]] == role or uses_our_names else columns


def _only_column(
    schema: Schema, column: Column, headings: Headings, found: Candidates
) -> int | None:
    columns = _preferred(schema, headings, found, column.name)
    for role in column.stand_ins:
        if not columns and role in found:
            _refuse_shared_stand_in(schema, headings, found, role)
            columns = found[role]
    if len(columns) > 1:
        labels = listed([headings.label(at) for at in columns])
        raise headings.error(
            f"{labels} could each be the {column.name}. Keep one of them.",
            choices=[(column.name, at) for at in columns],
        )
    return columns[0] if columns else None


def _refuse_shared_stand_in(
    schema: Schema, headings: Headings, found: Candidates, role: str
) -> None:
    """A place's capacity may be its supply or its throughput, so the user has to say which."""
    meant = [column for column in schema.columns if role in column.stand_ins]
    if len(meant) < 2:
        return
    at = found[role][0]
    ways = ", or ".join(f"{column.name.title()} for {column.about}" for column in meant)
    raise headings.error(
        f"{quoted(headings.texts[at])} is not a heading of {schema.noun}. Head it {ways}.",
        at,
        [(column.name, at) for column in meant if column.name not in found],
    )


def _name_column(
    schema: Schema,
    headings: Headings,
    found: Candidates,
    known_names: Callable[[], Collection[str]],
) -> int | None:
    column = schema.by_name["name"]
    options = _preferred(schema, headings, found, "name")
    if "name" in headings.chosen:
        return options[0]
    options = options + [at for role in column.stand_ins for at in found.get(role, ())]
    if not options and "id" not in found:
        options = _first_free_column(headings, found, column.is_required)
    if len(options) > 1:
        known = {vocabulary.name_key(name) for name in known_names()}

        def merit(at: int) -> tuple[int, int]:
            names = {vocabulary.name_key(str(as_name(cell))) for cell in headings.cells(at)}
            return len(names & known), len(names)

        options = [max(options, key=merit)]
    return options[0] if options else None


def _first_free_column(headings: Headings, found: Candidates, is_required: bool) -> list[int]:
    """Whatever its heading, the first column names the places if it has no other role."""
    taken = {at for columns in found.values() for at in columns}
    for at, text in enumerate(headings.texts):
        cells = [cell for cell in headings.cells(at) if not is_empty(cell)]
        if not cells:
            continue
        are_names = not text or any(map(_is_word, cells))
        return [at] if at not in taken and (is_required or are_names) else []
    return []


def _tells_places_apart(schema: Schema, headings: Headings, columns: Mapping[str, int]) -> bool:
    """Tell whether the names and ids can serve, in a table that need not have any.

    A column headed City may repeat itself, and is then only a detail. One that is headed Name or
    was chosen is meant to name the places, so a fault in it is left to be reported.
    """
    labels = {name: at for name, at in columns.items() if name in _LABELS}
    for name, at in labels.items():
        if name in headings.chosen or plain_heading(headings.texts[at]) == name:
            return True
    rows = list(zip(*map(headings.cells, labels.values()), strict=True))
    distinct = {tuple(map(str, row)) for row in rows if not is_empty(row[0])}
    return len(distinct) == len(rows)


def _fill_by_position(schema: Schema, headings: Headings, columns: dict[str, int]) -> None:
    if len(headings.texts) > _MOST_POSITIONAL_COLUMNS:
        return
    for at, name in enumerate(schema.required[: len(headings.texts)]):
        if name not in columns and at not in columns.values():
            columns[name] = at


def _check_required(
    schema: Schema, headings: Headings, found: Candidates, matched: Matched
) -> None:
    missing = [name for name in schema.required if name not in matched.columns]
    if not missing:
        return
    if "latitude" in missing and {"x", "y"} <= found.keys():
        raise headings.error(
            "it has x and y. If they are degrees, head them Longitude and Latitude.",
            options=[Option("metric", "euclidean"), Option("metric", "manhattan")],
        )
    if "x" in missing and {"latitude", "longitude"} <= found.keys():
        fault = "it has degrees, but the metric needs x and y."
        raise headings.error(fault, options=[Option("metric", "great_circle")])
    first = missing[0]
    columns = "its column" if len(missing) == 1 else "their columns"
    spare = [at for at in matched.unused if holds_figures(headings, at)]
    raise headings.error(
        f"found no {listed(missing)}. Head {columns} {listed([n.title() for n in missing])}.",
        choices=[(first, at) for at in spare if schema.by_name[first].holds_figures],
    )


def _check_cost(headings: Headings, column: int, unused: list[int]) -> None:
    text = headings.texts[column]
    if vocabulary.is_per_distance(text) and any(map(vocabulary.is_distance, headings.texts)):
        others = [at for at in unused if _is_whole_cost(headings.texts[at])]
        raise headings.error(
            f"{quoted(text)} is not the cost of a whole lane. Add a column headed Cost that "
            "multiplies it by the distance.",
            column,
            [("cost", at) for at in others or [column]],
        )
    if vocabulary.heading_role(text) == ("cost", 1) and not current_account().is_lenient:
        # A distance or a time is the cost only if nothing else could be.
        counted = (at for at in unused if not is_ignored(headings.texts[at]))
        rivals = [at for at in counted if holds_unknown_figures(headings, at)]
        if rivals:
            raise headings.error(
                f"{headings.label(column)} and {headings.label(rivals[0])} could each be the cost. "
                "Head the right one Cost.",
                choices=[("cost", column), ("cost", rivals[0])],
            )


def _is_whole_cost(text: str) -> bool:
    role, sureness = vocabulary.heading_role(text)
    return role == "cost" and sureness > 1 and not vocabulary.is_per_distance(text)


def _check_unit(headings: Headings, column: int, unit: str) -> None:
    text = headings.texts[column]
    for other, pattern in _UNITS.items():
        if other != unit and pattern.search(text.lower().replace("_", " ")):
            fault = f"{quoted(text)} is per {other}, but distances are in {unit}."
            raise headings.error(fault, column, options=[Option("unit", other)])


def _is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return is_number(cell.strip())
    return isinstance(cell, numbers.Number) and not isinstance(cell, bool) and not is_empty(cell)


def _is_word(cell: object) -> bool:
    return isinstance(cell, str) and is_word(cell.strip())


def _is_plain_word(cell: object) -> bool:
    """Tell whether a cell is no attempt at a figure, as 12 t, unlimited and #REF! all are."""
    if isinstance(cell, bool):
        return True
    if not isinstance(cell, str) or not is_word(cell) or cell.lower() in UNLIMITED:
        return False
    return cell[0].isalpha() and not any(map(str.isdigit, cell))
