"""Reading a problem from a file, in four steps. The first three are in `hitchcock.sheets`.

1. formats: bytes become text, a workbook's sheets or a decoded map.
2. cells: text and sheets become grids of cells, and cells become exact numbers.
3. layouts: a grid is recognised as a tableau, a lane list, a list of quantities and so on.
4. assembly: tables from one file or several are joined into a problem.

A workbook with a saved Solver model skips steps 2 and 3 for excel_solver/.

A step notes whatever it decides or skips, and refuses what could be read in two ways.
A refusal may suggest options. Only those with which the file then reads are shown.
"""

import sys
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Unpack

from hitchcock.files.readers.assembly.problems import read_problem
from hitchcock.files.readers.assembly.updates import Update, with_costs, with_given_quantities
from hitchcock.options import DistanceKeywords
from hitchcock.problem import Problem, leaving_out
from hitchcock.sheets.finder import Finder, only_grid
from hitchcock.sheets.formats.inputs import Input, Loader, OpenFile
from hitchcock.sheets.hints import Hints, hints_of
from hitchcock.sheets.layouts.records import Records, read_records
from hitchcock.sheets.log import Log
from hitchcock.sheets.trials import OnNote, read_or_advise
from hitchcock.text import printable

_NOT_KEYWORDS = ("path", "on_note", "open_file", "distances")


def _to_stderr(note: str) -> None:
    print(printable(note), file=sys.stderr)


def read(
    path: Input,
    *,
    supply: Input | None = None,
    demand: Input | None = None,
    capacities: Input | None = None,
    places: Input | None = None,
    destinations: Input | None = None,
    maximize: bool = False,
    allow_unbalanced: bool = False,
    normalize: bool = False,
    decimals: int | None = None,
    cost_decimals: int | None = None,
    ignore: str | Sequence[str] = (),
    sheet: str | int | None = None,
    cells: str | None = None,
    layout: str | None = None,
    names: str | None = None,
    columns: Mapping[str, str] | None = None,
    demand_row: int | None = None,
    order: str | Sequence[str] | None = None,
    decimal_mark: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    on_note: OnNote = _to_stderr,
    open_file: OpenFile | None = None,
    **distances: Unpack[DistanceKeywords],
) -> Problem:
    """The problem in a workbook, a CSV or text file, a DataFrame, JSON, msgpack or DIMACS.

    `InputError` lists a file's faults by cell, or the options that choose between its readings.

    Args:
        path: A path, "-" for standard input, an open file or a DataFrame.
        supply, demand, capacities: Another such table, a sheet, or a range such as "F2:F9".
        places: The table of a network's places, whose lanes are in `path`.
        destinations: A table of destinations with coordinates, whose sources are in `path`.
        maximize, allow_unbalanced, normalize, decimals, cost_decimals: As for `Problem`.
        ignore: Columns, tables and sheets to leave out, by heading, title or name. Without this,
            one that cannot be used is refused if it may be a cost, a limit, a product or a period.
        sheet, cells: The sheet to read, by name or position from 1, and the range to read in it.
        layout: "tableau", "lanes", "network", "counts" or "h03abf".
        names, demand_row: Which places a tableau names, as in "both", and the row of its demands.
        columns: The heading or letter of each role's column, as in `{"cost": "Rate"}`.
        order: The parts of a file of bare numbers, as in "counts,demand,supply,costs".
        decimal_mark, delimiter, encoding: How text is written, as in "comma", "tab", "cp1250".
        on_note: Gets each line of the account of how the file was read. None drops them.
        open_file: Opens every file that is given by name, in place of the disk and standard input.
        distances: `rate`, `base_cost`, `metric`, `unit` and `max_distance` of `from_locations`.
    """
    keywords = {key: value for key, value in locals().items() if key not in _NOT_KEYWORDS}
    hints, loader = hints_of(keywords | distances), Loader(open_file)
    return read_or_advise(partial(read_problem, path, loader), hints, loader, on_note)


def read_table(
    path: Input,
    *,
    sheet: str | int | None = None,
    decimal_mark: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    on_note: OnNote = _to_stderr,
    open_file: OpenFile | None = None,
) -> Records:
    """Any small table, as records under its headings. The parameters are those of `read`."""
    loader = Loader(open_file)
    hints = Hints(
        sheet=sheet,
        decimal_mark=decimal_mark,
        delimiter=delimiter,
        encoding=encoding,
        percentages=True,
    )

    def reader(hints: Hints, log: Log) -> Records:
        return read_records(only_grid(loader.open(path, hints, log), hints))

    return read_or_advise(reader, hints, loader, on_note)


def read_update(
    problem: Problem,
    name: str,
    *,
    costs: Input | None = None,
    missing_as_zero: bool = False,
    on_note: OnNote = _to_stderr,
    open_file: OpenFile | None = None,
    **keywords: Any,
) -> Update:
    """New `supply`, `demand` or `costs` for a problem, matched to its places by name.

    `name` stands for the problem in messages. With `missing_as_zero`, a place that a list lacks
    gets 0. The other keywords are those of `read`. Those that describe a file apply to the costs,
    or else to the supply or the demand if only one is given.
    """
    hints = hints_of(keywords | {"missing_as_zero": missing_as_zero})
    loader = Loader(open_file)

    def reader(hints: Hints, log: Log) -> Problem:
        finder = Finder(
            loader, hints, log, None if costs is None else loader.open(costs, hints, log)
        )
        changed = problem if costs is None else with_costs(problem, name, finder)
        changed = with_given_quantities(changed, name, finder)
        finder.account_for_the_rest(is_update=True)
        return leaving_out(changed, log.left_out)

    new = read_or_advise(reader, hints, loader, on_note)
    supply = None if hints.supply is None else list(new.supply)
    return Update(supply, None if hints.demand is None else list(new.demand), new)
