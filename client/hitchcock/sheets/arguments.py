"""Files and sheets as the arguments of `Problem.from_network` and `Problem.from_locations`.

Those calls take none of the options of `read`, so a refusal offers none, and notes are warnings.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from hitchcock.errors import InputError, warn
from hitchcock.options import ProblemOptions
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.finder import Finder
from hitchcock.sheets.formats.inputs import Loader
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.layouts.network_tables import places_in, read_lane_list, read_places
from hitchcock.sheets.layouts.places import located_places, read_locations
from hitchcock.sheets.log import Log, Refusal
from hitchcock.tables.account import keeping_account
from hitchcock.tables.forms import is_file
from hitchcock.tables.reading import read
from hitchcock.tables.schemas import LANES


def network_tables(places: Any, lanes: Any, ignore: Collection[str]) -> tuple[Any, Any, list[str]]:
    """Make a `Table` of each argument that is a file or a sheet, and list what is left out."""
    with _reading(ignore) as (loader, log):
        if is_file(lanes):
            lanes = read_lane_list(_grid(lanes, "lanes", loader, log), Hints()).table
        else:
            lanes = read(LANES, lanes)
        if is_file(places):
            places = read_places(places_in(_grid(places, "places", loader, log), Hints()), lanes)
    return places, lanes, log.left_out


def location_tables(
    sources: Any, destinations: Any, options: ProblemOptions
) -> tuple[Any, Any, list[str]]:
    tables = {"supply": sources, "demand": destinations}
    with _reading(options.ignore) as (loader, log):
        grids = {noun: _grid(t, noun, loader, log) for noun, t in tables.items() if is_file(t)}
        shared = len(grids) == 2 and grids["supply"].rows == grids["demand"].rows
        for noun, grid in grids.items():
            if (places := located_places(grid, Hints())) is None:
                axes = "latitude and longitude" if options.unit_on_globe else "x and y"
                raise grid.error(f"found no columns headed {axes}.")
            tables[noun], _ = read_locations(places, noun, options, shared=shared)
    return tables["supply"], tables["demand"], log.left_out


@contextmanager
def _reading(ignore: Collection[str]) -> Iterator[tuple[Loader, Log]]:
    log = Log()
    try:
        with keeping_account(ignore) as account:
            yield Loader(), log
        log.left_out += account.left_out
        log.check()
    except InputError as error:
        raise InputError(Refusal.of(*log.faults, error).message) from None
    for note in dict.fromkeys(log.notes):
        warn(note)


def _grid(source: Any, role: str, loader: Loader, log: Log) -> Grid:
    """A (file, sheet) pair names its sheet. Otherwise a workbook's sheet goes by its role."""
    file, sheet = source if isinstance(source, tuple) else (source, None)
    if role == "lanes":
        hints = Hints(sheet=sheet)
        return Finder(loader, hints, log, loader.open(file, hints, log)).costs()
    return Finder(loader, Hints(sheet=sheet).with_keywords({role: file}), log).given_grid(role)
