"""Whether two files on a command line are two problems, or the two tables of one."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from hitchcock.errors import InputError
from hitchcock.options import DISTANCE_OPTIONS
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.formats.inputs import Loader
from hitchcock.sheets.formats.workbook import Workbook
from hitchcock.sheets.hints import Hints, hints_of
from hitchcock.sheets.layouts.lanes import find_lanes_header
from hitchcock.sheets.layouts.places import find_places, located_places, quantities_in
from hitchcock.sheets.log import Log
from hitchcock.sheets.roles import is_labelled_tableau

_OPENING = 1 << 14


def as_one_problem(
    first: str, second: str, keywords: Mapping[str, Any]
) -> tuple[str, dict[str, str]] | None:
    """The main file, and the keyword of `read` for the other. None if each is a problem."""
    hints = hints_of(keywords)
    if hints.places is not None or hints.destinations is not None:
        return None
    kinds = [_kind(file, hints) for file in (first, second)]
    by_distance = any(key in hints.options for key in DISTANCE_OPTIONS)
    if "whole" in kinds or kinds == ["places"] * 2:
        return None
    if by_distance or (kinds == ["located"] * 2 and not hints.tables):
        return first, {"destinations": second}
    for lanes, places in ((0, 1), (1, 0)):
        if kinds[lanes] == "lanes" and kinds[places] == "places":
            return (first, second)[lanes], {"places": (first, second)[places]}
    return None


def _kind(file: str, hints: Hints) -> str | None:
    """What the opening of a file shows it to hold. None if it cannot be looked into."""
    try:
        # A pipe gives its bytes only once.
        opened = Loader(_opening).open(file, hints, Log()) if Path(file).is_file() else None
        grids = opened.filled() if isinstance(opened, Workbook) else [opened]
    except (InputError, OSError):
        return None
    kinds = {kind for grid in grids if isinstance(grid, Grid) and (kind := _kind_of(grid, hints))}
    if opened is None or (not kinds and isinstance(opened, Grid | Workbook)):
        return None
    if len(kinds) != 1:
        return "whole"
    return {"supply": "located", "demand": "located"}.get(kind := kinds.pop(), kind)


def _kind_of(grid: Grid, hints: Hints) -> str | None:
    if is_labelled_tableau(grid):
        return "whole"
    places = find_places(grid, hints)
    if places is None:
        header = find_lanes_header(grid, hints)
        if header is None:
            return None
        return "whole" if {"supply", "demand"} <= header.candidates.keys() else "lanes"
    quantities = quantities_in(places)
    if len(quantities) == 2 or "max_demand" in places.roles:
        return "places"
    return min(quantities, default="located") if located_places(grid, hints) else None


def _opening(name: str) -> IO[bytes]:
    """A text file's first lines, or the whole of any other."""
    file = Path(name).open("rb")  # noqa: SIM115
    start = file.read(_OPENING)
    if len(start) < _OPENING or start.startswith(b"PK") or b"\x00" in start:
        file.seek(0)
        return file
    file.close()
    return io.BytesIO(start.rpartition(b"\n")[0])
