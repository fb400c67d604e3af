"""A network's two tables as named columns, from whatever form the user has them in."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.names import listing
from hitchcock.errors import InputError, warn
from hitchcock.kinds.network.checks import Locate, by_position
from hitchcock.kinds.network.model import COORDINATES, PLACE_COSTS, PLACE_QUANTITIES, Mask
from hitchcock.tables import vocabulary
from hitchcock.tables.columns import Columns, columns_of, is_pandas_frame, listed, objects

Kind = Literal["places", "lanes"]

REQUIRED: dict[Kind, tuple[str, ...]] = {
    "places": ("name",),
    "lanes": ("source", "destination", "cost"),
}
HEADINGS: dict[Kind, tuple[str, ...]] = {
    "places": (*REQUIRED["places"], *PLACE_QUANTITIES, *PLACE_COSTS, *COORDINATES),
    "lanes": (*REQUIRED["lanes"], "minimum", "capacity", "carrier"),
}

_SHORT_FORMS = {"lat": "latitude", "lon": "longitude", "lng": "longitude", "place": "name"}
# A heading with one of these words may state a limit or a cost.
_CONSEQUENTIAL = {"min", "minimum", "max", "maximum", "cap", "capacity", "limit", "throughput"}
_CONSEQUENTIAL |= {"supply", "demand", "shortage", "penalty", "cost", "costs"}


class Table(NamedTuple):
    """Columns of equal length under the `HEADINGS`. None, NaN and "" are empty cells."""

    columns: Mapping[str, NDArray[Any]]
    locate: Locate


def as_table(data: Any, kind: Kind) -> Table:
    """A list of mappings, a mapping of columns or a DataFrame."""
    if isinstance(data, Table):
        return data
    data = listed(data)
    if is_pandas_frame(data) and all(data.index.names):
        data = data.reset_index(allow_duplicates=True)
    given = columns_of(data, kind)
    if not given and isinstance(data, list | tuple) and not data:
        given = {heading: objects(()) for heading in REQUIRED[kind]}
    if given is None:
        raise InputError(
            f"The {kind} must be a table with headings: a list of mappings, a DataFrame or a file."
        )
    return Table(_by_heading(given, kind), by_position(kind))


def empty_cells(column: NDArray[Any]) -> Mask:
    if column.dtype.kind == "f":
        return np.asarray(np.isnan(column))
    if column.dtype.kind in "iub":
        return np.zeros(column.size, bool)
    return np.fromiter(map(is_empty, column.tolist()), bool, column.size)


def is_empty(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, float | np.floating):
        return bool(cell != cell)
    return cell is None


def _by_heading(given: Columns, kind: Kind) -> Columns:
    columns, others = {}, {}
    for text, column in given.items():
        heading = _plain(text)
        if heading in columns:
            raise InputError(f"The {kind} have two columns for {heading}. Keep one of them.")
        if heading in HEADINGS[kind]:
            columns[heading] = column
        else:
            others[text] = _synonym(text, kind)
    unused = []
    for text, meant in others.items():
        if meant and meant not in columns and list(others.values()).count(meant) == 1:
            columns[meant] = given[text]
        elif meant in ("minimum", "capacity") or may_matter(str(text), kind):
            raise InputError(
                f"The {kind} have the column {text!r}, which may be a limit or a cost. Drop it, "
                f"or give it one of these headings: {', '.join(HEADINGS[kind])}."
            )
        else:
            unused.append(repr(text))
    if unused and set(REQUIRED[kind]) <= set(columns):
        warn(f"Of the {kind}, the column{'s' * (len(unused) > 1)} {listing(unused)} went unused.")
    return columns


def _plain(text: object) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(text).strip())
    return re.sub(r"[\s_-]+", "_", words.lower())


def _synonym(text: object, kind: Kind) -> str | None:
    """The heading that this one surely stands for, such as source for From."""
    if kind == "places":
        return _SHORT_FORMS.get(_plain(text))
    if vocabulary.is_minimum(str(text)):
        return "minimum"
    role, sureness = vocabulary.heading_role(str(text))
    return role if sureness == 3 and role in HEADINGS[kind] else None


def may_matter(text: str, kind: Kind) -> bool:
    """Whether a plan made without this column could be wrong, as after a slip in its spelling."""
    heading = _plain(text)
    misspelt = get_close_matches(heading, HEADINGS[kind], 1, 0.8)
    return bool(misspelt or _CONSEQUENTIAL.intersection(heading.split("_")))
