"""Files and sheets as the arguments of `Problem.from_network` and `Problem.from_locations`.

Those calls take none of the options of `read`, so a refusal offers none, and notes are warnings.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from hitchcock.errors import InputError, warn
from hitchcock.kinds.transportation.locations.distances import Metric
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.finder import Finder
from hitchcock.sheets.formats.inputs import Loader
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.layouts.location_tables import located_places, read_locations
from hitchcock.sheets.layouts.network_tables import (
    lane_ends,
    places_in,
    read_lane_list,
    read_places,
    respelt,
)
from hitchcock.sheets.log import Log, Refusal
from hitchcock.sheets.table_files import is_file


def network_tables(places: Any, lanes: Any) -> tuple[Any, Any]:
    """Each argument that is a file or a sheet as a `Table`, and any other as it is."""
    with _reading() as (loader, log):
        lanes_in_file = is_file(lanes)
        if lanes_in_file:
            lanes = read_lane_list(_grid(lanes, "lanes", loader, log), Hints()).table
        if is_file(places):
            found = places_in(_grid(places, "places", loader, log), Hints())
            places = read_places(found, lane_ends(lanes) if lanes_in_file else [])
            lanes = respelt(lanes, places) if lanes_in_file else lanes
    return places, lanes


def location_tables(sources: Any, destinations: Any, metric: Metric) -> tuple[Any, Any]:
    tables = {"supply": sources, "demand": destinations}
    with _reading() as (loader, log):
        grids = {noun: _grid(t, noun, loader, log) for noun, t in tables.items() if is_file(t)}
        shared = len(grids) == 2 and grids["supply"].rows == grids["demand"].rows
        for noun, grid in grids.items():
            if (places := located_places(grid, Hints())) is None:
                raise grid.error(f"found no columns headed {' and '.join(metric.headings)}.")
            tables[noun], _ = read_locations(places, noun, metric, shared=shared)
    return tables["supply"], tables["demand"]


@contextmanager
def _reading() -> Iterator[tuple[Loader, Log]]:
    log = Log()
    try:
        yield Loader(), log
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
