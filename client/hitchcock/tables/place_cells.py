"""New cells for some rows of a table of places, as `with_changes(places=)` takes them."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from hitchcock.errors import InputError, warn
from hitchcock.tables.schemas import PLACES, plain_heading
from hitchcock.text import listed, quoted

_SHAPE = (
    "The places must be a mapping from each name to its new cells, as in {'Hull': {'open': False}}."
)


class PlaceCells(NamedTuple):
    columns: dict[str, dict[Any, Any]]
    """For each column that changes, the new figure of each place."""
    closed: list[Any]
    opened: list[Any]


def read_place_cells(given: Any, allowed: Collection[str]) -> PlaceCells:
    """Sort the cells by column. `allowed` names the figures that this kind's places have."""
    cells = PlaceCells({}, [], [])
    if given is None:
        return cells
    if not isinstance(given, Mapping) or not all(isinstance(r, Mapping) for r in given.values()):
        raise InputError(_SHAPE)
    for place, row in given.items():
        for heading, value in row.items():
            name = PLACES.named_by(str(heading)) or plain_heading(str(heading))
            if name == "open":
                if not isinstance(value, bool | np.bool_):
                    raise InputError(f"'open' is True or False, not {value!r:.40}, for {place}.")
                (cells.opened if value else cells.closed).append(place)
            elif name not in allowed:
                raise InputError(
                    f"This problem's places have no {quoted(str(heading))} to change. "
                    f"They have {listed([*allowed, 'open'], 20)}."
                )
            elif place in cells.columns.setdefault(name, {}):
                raise InputError(f"The {name} of {place} is given twice. Keep one of them.")
            else:
                cells.columns[name][place] = value
    return cells


def warn_of_opening(cells: PlaceCells) -> None:
    """Closing a place sets its figures to 0, so there is nothing that could bring them back."""
    if cells.opened:
        warn(
            f"Opening {listed(cells.opened)} has no effect. To undo a closure, start from the "
            "problem as it was before, or give the place its figures again."
        )
