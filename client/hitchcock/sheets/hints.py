"""What the user said about a file, to settle what the file itself leaves open."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from hitchcock.errors import InputError
from hitchcock.options import PROBLEM_OPTIONS, READ_OPTIONS, TABLE_OPTIONS, ReadOptions
from hitchcock.tables.schemas import ANY_PLACES, LANE_LIST_WITH_QUANTITIES, LANES_WITH_QUANTITIES

ROLES = tuple(LANE_LIST_WITH_QUANTITIES.by_name)
USUAL_COLUMNS = {"source": "A", "destination": "B", "cost": "C"}
BY_DESTINATION = "costs-by-destination"
LANE_ROLES = tuple(LANES_WITH_QUANTITIES.by_name)
PLACE_ROLES = tuple(ANY_PLACES.by_name)
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class SheetName(str):
    """The name of a sheet, which is never looked for as a file."""


@dataclass(frozen=True)
class Hints(ReadOptions):
    """The options for reading, and what else a reader has been told."""

    options: Mapping[str, Any] = field(default_factory=dict)
    """The keywords for the problem itself, such as `maximize`."""
    missing_as_zero: bool | None = None
    """Whether a place that a list lacks gets 0. None where the caller has no such option."""
    percentages: bool = False
    """Whether a workbook's percentages are read as they are shown, and not as fractions."""

    def __post_init__(self) -> None:
        _check("layout", self.layout, READ_OPTIONS["layout"].choices)
        _check("choice of names", self.names, READ_OPTIONS["names"].choices)
        _check("decimal mark", self.decimal_mark, _MARKS)
        for role in self.columns:
            _check("role of a column", role, dict.fromkeys(LANE_ROLES + PLACE_ROLES))
        parts = [part.replace(BY_DESTINATION, "costs") for part in self.parts]
        if self.order is not None and sorted(parts[parts[:1] == ["counts"] :]) != [
            "costs",
            "demand",
            "supply",
        ]:
            raise InputError(
                f"The order lists supply, demand and costs (or {BY_DESTINATION}) once each, after "
                f"counts if there are any, as in counts,demand,supply,costs; not {self.order!r}."
            )
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(
                f"The delimiter is one character, tab or space, not {self.delimiter!r}."
            )

    @property
    def mark(self) -> str | None:
        return _MARKS.get(self.decimal_mark or "")

    @property
    def separator(self) -> str | None:
        return self.delimiter and _DELIMITERS.get(self.delimiter, self.delimiter)

    @property
    def parts(self) -> tuple[str, ...]:
        """The order of the parts of a file of bare numbers, if it was given."""
        text = self.order if isinstance(self.order, str) else ",".join(self.order or ())
        return tuple(text.lower().replace(",", " ").split())

    @property
    def tables(self) -> dict[str, Any]:
        """The other files, sheets or ranges that were given, by what they hold."""
        given = {role: getattr(self, role) for role in TABLE_OPTIONS}
        return {role: table for role, table in given.items() if table is not None}

    @property
    def describes_cells(self) -> bool:
        """Whether the user said where a sheet's figures are."""
        return any(
            (
                self.cells,
                self.layout,
                self.names,
                self.columns,
                self.demand_row,
                self.order,
                self.places is not None,
            )
        )

    def named(self, side: str) -> bool | None:
        """Whether a tableau names its "sources" or its "destinations". None if nobody said."""
        return None if self.names is None else self.names in ("both", side)

    def for_another_file(self) -> "Hints":
        """The hints that also hold for the files of supplies, demands and capacities."""
        return Hints(columns=self.columns, decimal_mark=self.decimal_mark, encoding=self.encoding)

    def with_keywords(self, keywords: Mapping[str, Any]) -> "Hints":
        own = {key: value for key, value in keywords.items() if key in vars(self)}
        options = {**self.options, **{key: keywords[key] for key in keywords if key not in own}}
        columns = {**self.columns, **keywords.get("columns", {})}
        return replace(self, **{**own, "columns": columns, "options": options})


def _check(what: str, value: str | None, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        words = ", ".join(choice for choice in choices if choice not in (".", ","))
        raise InputError(f"The {what} is one of {words}; not {str(value)!r}.")


def hints_of(keywords: Mapping[str, Any]) -> Hints:
    """Sort the keywords of `read` into those for reading and those for the problem itself."""
    known = {each.name for each in fields(Hints)} - {"options"} | PROBLEM_OPTIONS.keys()
    given = {}
    for keyword, value in keywords.items():
        if keyword not in known:
            raise TypeError(f"read() got an unexpected keyword argument {keyword!r}")
        is_unset_flag = value is False and keyword in PROBLEM_OPTIONS
        if value is not None and not is_unset_flag:
            given[keyword] = value
    return Hints().with_keywords(given)
