"""Tables that are given to `from_network` and `from_locations` as files or sheets.

This is the one import that runs upwards. The readers are loaded only once a file is given.
"""

import io
import os
from typing import Any

from hitchcock.kinds.transportation.locations.building import metric_of


def is_file(data: object) -> bool:
    """Whether a table is given as a path, an open file, or one of those with a sheet."""
    if isinstance(data, tuple) and len(data) == 2 and isinstance(data[1], str | int):
        data = data[0]
    return isinstance(data, str | os.PathLike | io.IOBase)


def network_files(places: Any, lanes: Any) -> tuple[Any, Any]:
    """The two tables, with any that is a file read."""
    if not (is_file(places) or is_file(lanes)):
        return places, lanes
    from hitchcock.sheets.arguments import network_tables

    return network_tables(places, lanes)


def location_files(sources: Any, destinations: Any, metric: str, unit: str) -> tuple[Any, Any]:
    """The two tables, with any that is a file read."""
    if not (is_file(sources) or is_file(destinations)):
        return sources, destinations
    from hitchcock.sheets.arguments import location_tables

    return location_tables(sources, destinations, metric_of(metric, unit))
