"""Which coordinates are possible. Each fault is reported with its row and column."""

import numpy as np

from hitchcock.kinds.network.checks import Faults, Locate
from hitchcock.kinds.transportation.locations.distances import MAX_COORDINATE, Floats, Metric
from hitchcock.tables.columns import warn

# Degrees beyond the other table's places: how near a place is at home, and how far it is astray.
_NEAR, _ASTRAY = 2, 10
_FEWEST_TO_JUDGE_BY = 3


def check_coordinates(coordinates: Floats, metric: Metric, locate: Locate, faults: Faults) -> None:
    for axis, heading in enumerate(metric.headings):
        limit = (90, 180)[axis] if metric.is_spherical else MAX_COORDINATE

        def describe(row: int, axis: int = axis, limit: int = limit) -> str:
            value, advice = coordinates[row, axis], _advice(coordinates[row], metric)
            name = metric.headings[axis]
            return f"the {name} is {value:.12g}, outside -{limit:,} to {limit:,}. {advice}"

        faults.add_rows(~(np.abs(coordinates[:, axis]) <= limit), locate, heading, describe)


def warn_of_swaps(coordinates: Floats, others: Floats, locate: Locate) -> bool:
    """Swapped degrees are often possible ones. They are suspect if only a swap brings them home."""
    low, high = others.min(0), others.max(0)
    # Places whose latitudes and longitudes overlap, as the whole world's do, tell nothing.
    if len(others) < _FEWEST_TO_JUDGE_BY or low.max() <= high.min():
        return False

    def beyond(places: Floats) -> Floats:
        degrees: Floats = np.maximum(low - places, places - high).max(1)
        return degrees

    suspect = (beyond(coordinates) > _ASTRAY) & (beyond(coordinates[:, ::-1]) <= _NEAR)
    rows = np.flatnonzero(suspect & (np.abs(coordinates[:, 1]) <= 90)).tolist()
    if rows:
        more = f" The same goes for {len(rows) - 1:,} more." if rows[1:] else ""
        warn(
            f"{locate(rows[0], 'latitude')}: the place is far from all those of the other table, "
            f"and would be among them with its latitude and longitude swapped.{more}"
        )
    return bool(rows)


def _advice(place: Floats, metric: Metric) -> str:
    first, second = place
    if not metric.is_spherical:
        return "Count in larger units."
    if abs(first) <= 180 and abs(second) <= 90:
        return "The latitude and longitude look swapped."
    if abs(first) <= 90 and 180 < second <= 360:
        return "Subtract 360: west of Greenwich is negative."
    return "Give decimal degrees."
