"""A problem from sources and destinations with coordinates, in two tables or in one."""

from hitchcock.errors import InputError, Message
from hitchcock.files.readers.assembly.transportation import size
from hitchcock.files.readers.assembly.updates import with_given_quantities
from hitchcock.files.readers.options import for_kind
from hitchcock.kinds import LOCATIONS
from hitchcock.options import DISTANCE_OPTIONS, ProblemOptions
from hitchcock.problem import Problem
from hitchcock.sheets.cells.blocks import split_blocks
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.finder import Finder, chosen_cells
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.layouts.lanes import find_lanes_header
from hitchcock.sheets.layouts.places import (
    PlaceList,
    find_places,
    located_places,
    quantities_in,
    read_locations,
)
from hitchcock.sheets.log import Offer, Refusal, option
from hitchcock.sheets.roles import blocks_for


def find_locations(finder: Finder) -> tuple[PlaceList, PlaceList] | None:
    """The sources and the destinations, if the user says so or there are degrees and no costs."""
    hints, grids = finder.hints, _main_grids(finder)
    asked = hints.destinations is not None or any(key in hints.options for key in DISTANCE_OPTIONS)
    if not asked and (
        hints.layout or hints.places is not None or not _is_only_places(grids, hints)
    ):
        return None
    blocks = [block for grid in grids for block in split_blocks(grid)]
    tables = [places for block in blocks if (places := located_places(block, hints))]
    located = [table.grid for table in tables]
    if not tables:
        raise _no_coordinates(grids[0], hints)
    has_lanes = any(find_lanes_header(block, Hints()) for block in blocks if block not in located)
    if hints.destinations is None and has_lanes and any(table.is_of_network for table in tables):
        return None
    if not asked and len(tables) == 1 and tables[0].is_of_network and not hints.tables:
        fault = "it lists the places of a network. Give its lanes as the main file, and this as "
        raise grids[0].error(fault, option("places"), ".")
    sheets = {grid.sheet for grid in located}
    finder.blocks = [block for block in blocks if block.is_block and block.sheet in sheets]
    role = "destinations" if hints.destinations is not None else "demand"
    if role not in hints.tables or (role == "demand" and "demand" in quantities_in(*tables)):
        return _one_with("supply", tables), _one_with("demand", tables)
    grid = finder.given_grid(role)
    if (other := located_places(grid, hints, "demand")) is None:
        raise _no_coordinates(grid, hints)
    finder.hints = hints.with_keywords({role: None})
    if quantities_in(*tables) == {"demand"} and quantities_in(other) == {"supply"}:
        return other, _one_with("demand", tables)
    sources = tables[0] if len(tables) == 1 else _one_with("supply", tables)
    return located_places(sources.grid, hints, "supply") or sources, other


def _main_grids(finder: Finder) -> list[Grid]:
    book, hints = finder.book, finder.hints
    if book is None:
        grids = [finder.sheet] if finder.sheet else []
    else:
        grids = book.filled() if hints.sheet is None else [book.named(str(hints.sheet))]
    return [chosen_cells(grid, hints) for grid in grids] if len(grids) == 1 else grids


def _is_only_places(grids: list[Grid], hints: Hints) -> bool:
    def has_degrees(grid: Grid) -> bool:
        places = find_places(grid, hints)
        return places is not None and {"latitude", "longitude"} <= {*places.roles}

    if not any(map(has_degrees, grids)):
        return False
    blocks = (block for grid in grids for block in split_blocks(grid.unlogged()))
    return not blocks_for("costs", (block for block in blocks if not has_degrees(block)), hints)


def _no_coordinates(grid: Grid, hints: Hints) -> Refusal:
    if (
        find_places(grid, hints, certain=True) and hints.destinations
    ) or not hints.options.keys() & DISTANCE_OPTIONS:
        return grid.error(
            "found no coordinates. Head their columns Latitude and Longitude, or X and Y."
        )
    keyword = next(key for key in DISTANCE_OPTIONS if key in hints.options)
    return grid.error(
        option(keyword),
        " is for places with coordinates, but there are no columns headed Latitude and Longitude, "
        "or X and Y.",
    )


def _one_with(noun: str, tables: list[PlaceList]) -> PlaceList:
    found = [table for table in tables if noun in quantities_in(table)]
    if len(found) > 1:
        places = " and ".join(table.grid.name.rpartition(", ")[2] for table in found)
        keyword = "sheet" if noun == "supply" else "destinations"
        raise Refusal(
            f"{found[0].grid.name}: {places} each have places with a {noun}. Keep one of them.",
            offers=[Offer({keyword: table.grid.sheet}) for table in found if table.grid.sheet],
        )
    if found:
        return found[0]
    if vague := [table for table in tables if not quantities_in(table)]:
        return vague[0]
    raise tables[0].grid.error(
        f"it lists places, but none with a {noun}. Give the sources as the main file, and the "
        "destinations as ",
        option("destinations"),
        ".",
    )


def problem_of_locations(sources: PlaceList, destinations: PlaceList, finder: Finder) -> Problem:
    """The problem, with a first note that says how it was read."""
    log = finder.log
    name = " and ".join(dict.fromkeys((sources.grid.name, destinations.grid.name)))
    options = for_kind(LOCATIONS, finder.hints.options, sources.grid.name, log)
    for role in finder.hints.tables.keys() & {"capacities", "places"}:
        raise InputError(Message(f"{name}: places with coordinates take no ", option(role), "."))
    terms = ProblemOptions.among(options)
    tables, origins = [], []
    for places, noun in ((sources, "supply"), (destinations, "demand")):
        with log.tolerating():
            table, origin = read_locations(places, noun, terms, shared=sources is destinations)
            tables.append(table)
            origins.append(f"{noun} from {origin}")
    log.check()
    problem = Problem.from_locations(*tables, **options)
    rate = "each source's rate" if "rate" in tables[0].columns else terms.rate
    length = f"per {terms.unit}" if terms.unit_on_globe else f"times the {terms.metric} distance"
    read_as = f"read as places, where a unit costs {rate} {length}"
    log.notes.insert(0, f"{name}: {size(*problem.shape)}, {', '.join(origins)}; {read_as}")
    finder.mark_used(sources.grid)
    finder.mark_used(destinations.grid)
    return with_given_quantities(problem, name, finder)
