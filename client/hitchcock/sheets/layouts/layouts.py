"""Telling the layouts apart."""

from contextlib import suppress
from dataclasses import replace

from hitchcock.errors import InputError
from hitchcock.sheets.cells.figures import CAPACITY
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import USUAL_COLUMNS, Hints
from hitchcock.sheets.layouts.counts import Counts, find_counts
from hitchcock.sheets.layouts.headings import no_such_column
from hitchcock.sheets.layouts.lanes import (
    find_lanes_header,
    plain_lanes_header,
    read_lanes,
    refuse_lanes_without_cost,
)
from hitchcock.sheets.layouts.orders import Numbers, likeliest_orders, line_of
from hitchcock.sheets.layouts.parsed_costs import ParsedCosts
from hitchcock.sheets.layouts.tableau.matrix import read_tableau
from hitchcock.sheets.layouts.tableau.outline import Sizes
from hitchcock.sheets.log import Offer, Refusal, option
from hitchcock.tables.numerals import is_figure, is_word
from hitchcock.tables.vocabulary import label_role, name_key


def read_costs(grid: Grid, sizes: Sizes, hints: Hints) -> ParsedCosts:
    """The costs in a grid, with whatever quantities it holds too."""
    if not grid.rows:
        raise grid.error("it is empty.")
    _check_chosen_columns(grid, sizes, hints)
    if hints.parts:
        return _in_given_order(grid, hints)
    if hints.layout is None and "cost" in hints.columns:
        hints = replace(hints, layout="lanes")
    if hints.layout in (None, "lanes"):
        header = find_lanes_header(grid, hints)
        if header := header or plain_lanes_header(grid, hints, with_lists=None not in sizes):
            return read_lanes(header)
        refuse_lanes_without_cost(grid, hints)
    if hints.layout == "lanes":
        raise grid.error(
            "found no headings of a source, a destination and a cost. "
            "Head the columns From, To and Cost, or name them with ",
            option("columns"),
            ".",
            offers=[Offer({"columns": USUAL_COLUMNS})],
        )
    if hints.layout == "tableau":
        return read_tableau(grid, sizes, hints)
    counts = find_counts(grid, hints)
    if hints.layout is None:
        return _unless_in_parts(grid, counts, sizes, hints)
    if counts is None:
        raise grid.error("found no line with the numbers of sources and destinations.")
    return counts.read(hints)


def _numbers(grid: Grid) -> Numbers:
    """The numbers after any title."""
    starts = (
        row for row in range(len(grid.rows)) if all(map(is_figure, line_of(grid, row) or "?"))
    )
    return Numbers(grid, next(starts, 0))


def _in_given_order(grid: Grid, hints: Hints) -> ParsedCosts:
    if "counts" not in hints.parts and (arrangement := _numbers(grid).by_lines(hints.parts)):
        return arrangement.read("bare numbers")
    counts = find_counts(grid, hints)
    if counts is None or not (counts.add_up or "counts" in hints.parts):
        raise grid.error(
            "its lines do not fit ",
            option("order", ",".join(hints.parts)),
            ". It needs the counts of sources and destinations first, or else one line of supplies "
            "and one of demands, and a cost for each route.",
        )
    return counts.read(hints)


def _unless_in_parts(grid: Grid, counts: Counts | None, sizes: Sizes, hints: Hints) -> ParsedCosts:
    """Counts or a tableau, unless lines of supplies, demands and costs explain the file better."""
    bare = sizes == (None, None) and is_figure(grid.rows[len(grid.rows) // 2][0])
    chosen = hints.names or hints.demand_row or hints.columns or (counts and counts.add_up)
    orders = likeliest_orders(_numbers(grid)) if bare and not chosen else []
    offers = [arrangement.offer() for arrangement in orders]
    balanced = bool(orders) and orders[0].is_balanced()
    try:
        table = (
            _counts_or_tableau(counts, sizes, hints) if counts else read_tableau(grid, sizes, hints)
        )
    except Refusal as refusal:
        if not balanced:
            refusal.offers[:0] = offers
            raise
    else:
        if not balanced or table.is_balanced():
            return table
        offers.append(Offer({"layout": "tableau"}))
    raise grid.error(
        "it has only numbers, which seem to be a line of supplies, a line of demands and the "
        "costs. Nothing says which line is which.",
        offers=offers,
    )


def _counts_or_tableau(counts: Counts, sizes: Sizes, hints: Hints) -> ParsedCosts:
    """Two numbers on a line may also stand above a tableau, or be the top of a narrow one."""
    grid = counts.grid
    if counts.precede_tableau():
        grid.note_skipped(range(counts.start + 1))
        return read_tableau(grid.keeping(list(grid.numbered())[counts.start + 1 :]), sizes, hints)
    fitting = counts.add_up
    tableau = None
    labelled = not fitting and any(label_role(row[0]) for row in grid.rows if is_word(row[0]))
    if labelled or (max(counts.numbers.lengths) <= 3 and not (fitting and counts.start)):
        with suppress(InputError):
            trial = read_tableau(grid.unlogged(), sizes, hints)
            tableau = None if trial.grid.log.faults else trial
    if tableau is None or (fitting and None in sizes and not tableau.is_balanced()):
        return counts.read(hints)
    if fitting:
        raise grid.error(
            f"{grid.row_name(counts.start)} could count the sources and destinations, or be the "
            "top of a tableau. Label the supplies and demands.",
            offers=[Offer({"layout": "counts"}), Offer({"layout": "tableau"})],
        )
    return read_tableau(grid, sizes, hints)


def read_capacities(grid: Grid, sizes: Sizes, hints: Hints) -> ParsedCosts:
    """A matrix or a lane list whose figures are capacities."""
    if not grid.rows:
        raise grid.error("it is empty.")
    if header := find_lanes_header(grid, hints, "capacity"):
        return read_lanes(header, CAPACITY)
    return read_tableau(grid, sizes, Hints(), CAPACITY)


def _check_chosen_columns(grid: Grid, sizes: Sizes, hints: Hints) -> None:
    elsewhere = {"supply": sizes[0] is not None, "demand": sizes[1] is not None}
    for role, wanted in hints.columns.items():
        headed = any(name_key(wanted) in map(name_key, row) for row in grid.rows[:40])
        if not (headed or elsewhere.get(role)) and grid.find_column(wanted, None) is None:
            raise no_such_column(grid, role, wanted)
