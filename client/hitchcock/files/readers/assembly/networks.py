"""A supply network from a list of lanes and a table of places."""

from typing import Any

import numpy as np

from hitchcock.errors import InputError
from hitchcock.files.readers.assembly.place_sheets import merged_places, parts_of_places
from hitchcock.files.readers.assembly.transportation import given_lists
from hitchcock.files.readers.assembly.updates import with_given_quantities
from hitchcock.files.readers.options import for_kind
from hitchcock.kinds import NETWORK
from hitchcock.problem import Problem
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.finder import Finder
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.layouts.lanes import find_lanes_header, repeated_quantities
from hitchcock.sheets.layouts.network_tables import LaneList, places_in, read_lane_list, read_places
from hitchcock.sheets.layouts.places import PlaceList, find_places
from hitchcock.sheets.layouts.quantities import PLACE, mark_shared, read_list
from hitchcock.sheets.log import option
from hitchcock.tables.matching import ENDS, minimum_column
from hitchcock.tables.reading import Table
from hitchcock.tables.vocabulary import name_key, positions_of
from hitchcock.text import counted


def find_network(grid: Grid, finder: Finder) -> tuple[Table, Table] | None:
    """The places and the lanes, if the user or the tables say that this is a network.

    Lanes beside a plain list of supplies and demands remain a transportation problem.
    """
    hints = finder.hints
    asked = hints.places is not None or hints.layout == "network"
    if not asked:
        header = None if hints.layout else find_lanes_header(grid, hints)
        if header is None:
            return None
        # Only a network can keep to its lanes' minimums.
        asked = minimum_column(header, range(len(header.texts))) is not None
    parts = parts_of_places(grid, finder)
    if not parts:
        places = _given_places(finder) if hints.places is not None else _spare_places(finder)
        parts = [] if places is None else [places]
        if not asked and (places is None or not _needs_network(grid, places, hints)):
            return None
    lanes = read_lane_list(grid, hints, with_quantities=not parts)
    for part in parts:
        finder.mark_used(part.grid)
    tables = [read_places(part, lanes.table, is_part=len(parts) > 1) for part in parts]
    table = merged_places(tables, grid) if tables else _places_of_lanes(lanes, finder)
    return table, lanes.table


def _given_places(finder: Finder) -> PlaceList:
    return places_in(finder.given_grid("places"), finder.hints)


def _spare_places(finder: Finder) -> PlaceList | None:
    grid = finder.spare("places")
    return None if grid is None else find_places(grid, finder.hints)


def _needs_network(grid: Grid, places: PlaceList, hints: Hints) -> bool:
    """Whether the tables say anything that a transportation problem would leave out."""
    if places.is_of_network:
        return True
    try:
        lanes = read_lane_list(grid.unlogged(), hints).table
        header = places.header.logged(grid.unlogged().log)
        table = read_places(PlaceList(header, places.rows), lanes)
    except InputError:
        return False
    columns = lanes.columns
    starts, ends = ([name_key(name) for name in columns[end]] for end in ENDS)
    routes = set(zip(starts, ends, strict=True))
    if "carrier" in columns and len(routes) < columns["cost"].size:
        return True
    supply, demand = (np.nansum(np.array(table.columns.get(n, 0), float)) for n in PLACE)
    titled = "places" in (name_key(places.grid.sheet), name_key(places.grid.title))
    if titled and supply > demand and not hints.options.keys() & {"allow_unbalanced", "normalize"}:
        return True
    sources, destinations = set(starts), set(ends)
    names = map(name_key, table.columns["name"])
    relays = np.array([name in sources and name in destinations for name in names])
    quantities = np.array(
        [table.columns.get(noun, relays * np.nan)[relays] for noun in PLACE], float
    )
    # With one set of names for both sides, each place is a source and a destination of its own.
    return bool(np.isnan(quantities).any() or (sources != destinations and not quantities.all()))


def _places_of_lanes(lanes: LaneList, finder: Finder) -> Table:
    """With no table of places, they are the lanes' ends. A hub needs no supply or demand."""
    grid, lists = lanes.header.grid, given_lists(finder)
    names = lanes.spell_names_alike()
    columns: dict[str, dict[str, Any]] = {}
    for noun in PLACE:
        if noun not in lists and noun not in lanes.quantities and (spare := finder.spare(noun)):
            lists[noun] = read_list(spare, noun, finder.hints.for_another_file())
            finder.mark_used(spare)
    mark_shared(lists.values())
    for noun, end in PLACE.items():
        if noun in lists:
            lists[noun].take_further_columns()
        if noun in lists and (given := lists[noun].side(names).names):
            known = [
                names[at] if at >= 0 else n
                for n, at in zip(given, positions_of(given, names), strict=True)
            ]
            for stranger in set(known) - set(names):
                lists[noun].grid.fault(f"no lane reaches {stranger!r}. Use the same names in both.")
            for name, figures in {noun: lists[noun].values, **lists[noun].further}.items():
                columns[name] = dict(zip(known, figures, strict=True))
        elif noun in lanes.quantities:
            index = np.array(positions_of(lanes.table.columns[end].tolist(), names))
            values = repeated_quantities(
                grid, lanes.rows, lanes.quantities[noun], index, names, noun
            )
            columns[noun] = {n: v for n, v in zip(names, values, strict=True) if v != np.inf}
        else:
            raise grid.error(
                f"its lanes are a network's, but found no {noun} by name. List its places in a "
                "table of their own, and pass that as ",
                option("places"),
                ".",
            )
    arrays = {
        noun: np.array([given.get(n) for n in names], object) for noun, given in columns.items()
    }
    return Table(
        {"name": np.array(names, object), **arrays}, lambda row, _: f"{grid.name}, {names[row]!r}"
    )


def _check_names(places: Table, lanes: Table) -> None:
    """Find unknown and repeated names, where faulty figures prevent the full check."""
    ends = {role: lanes.columns[role] for role in (*ENDS, "carrier") if role in lanes.columns}
    costs = np.zeros(lanes.columns["cost"].size)
    names = Table({"name": places.columns["name"]}, places.locate)
    Problem.from_network(names, Table(ends | {"cost": costs}, lanes.locate))


def problem_of_network(
    places: Table, lanes: Table, options: dict[str, Any], finder: Finder, name: str, layout: str
) -> Problem:
    """The problem, with a first note that says how it was read."""
    options = for_kind(NETWORK, options, name, finder.log)
    if finder.log.faults:
        with finder.log.tolerating():
            _check_names(places, lanes)
    finder.log.check()
    if "capacities" in finder.hints.tables:
        raise InputError(f"{name} is a network. Give the capacities in a column of its lanes.")
    problem = Problem.from_network(places, lanes, **options)
    counts = (
        counted(places.columns["name"].size, "place"),
        counted(lanes.columns["cost"].size, "lane"),
    )
    finder.log.notes.insert(0, f"{name}: {', '.join(counts)}; read as {layout}")
    return problem if finder.lists_are_used else with_given_quantities(problem, name, finder)
