"""Splitting a sheet into its separate tables.

A sheet is cut along empty columns and empty rows, and each piece is cut again. People also leave
gaps inside one table, so a cut is made only where what follows can stand alone: to the right it
has its own names, and below it has its own header.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, takewhile

from hitchcock.sheets.cells.grid import Grid
from hitchcock.tables.numerals import is_figure, is_number, is_word
from hitchcock.tables.vocabulary import heading_role, is_corner, label_role

_MOST_BLOCKS = 50
_SAMPLE = 200


def split_blocks(grid: Grid) -> list[Grid]:
    """The grid's tables, each with its title. Just the grid itself if it has only one."""
    blocks: list[Grid] = []
    uncut = [grid]
    while uncut and len(blocks) + len(uncut) <= _MOST_BLOCKS:
        block = uncut.pop(0)
        if pieces := _cut_columns(block) or _cut_rows(block):
            uncut[:0] = pieces
        else:
            blocks.append(block)
    return [grid] if uncut or len(blocks) == 1 else list(map(_tidied, blocks))


def _has_number(cells: list[str]) -> bool:
    return any(map(is_number, reversed(cells)))


def _is_table(rows: list[list[str]]) -> bool:
    """Whether there are two rows of numbers, or one under a header."""
    at = next((at for at, cells in enumerate(rows) if _has_number(cells)), None)
    return at is not None and (
        any(map(_is_header, rows[:at])) or any(map(_has_number, rows[at + 1 :]))
    )


def _is_header(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    if filled and filled[-1] != cells[0] and label_role(filled[-1]) in ("supply", "demand"):
        return not label_role(filled[0]) or not _has_number(filled)
    return len(filled) > 1 and not any(map(is_figure, filled))


def _cut_columns(grid: Grid) -> list[Grid]:
    if grid.delimiter == " " or not grid.rows:
        return []
    width = max(map(len, grid.rows))
    # A title may run over a gap.
    body = [cells for cells in grid.rows if len(cells) - cells.count("") > 1]
    used = [any(cells[at] for cells in body if at < len(cells)) for at in range(width)]
    starts = [at for at in range(1, width) if used[at] and not used[at - 1]][:_MOST_BLOCKS]
    cuts = [0]
    for start, stop in pairwise([*starts, width]):
        left = [cells[cuts[-1] : start] for cells in grid.rows[:_SAMPLE]]
        right = [cells[start:stop] for cells in grid.rows[:_SAMPLE]]
        if _is_table(left) and _is_table(right) and _are_apart(left, right):
            cuts.append(start)
    rows = range(len(grid.rows))
    pieces = pairwise([*cuts, width]) if len(cuts) > 1 else ()
    return [grid.part(rows, left, right) for left, right in pieces]


def _are_apart(left: list[list[str]], right: list[list[str]]) -> bool:
    """Whether the cells on the right have their own names, and are not just more columns."""
    numbered = list(map(_has_number, right))
    if all(len(cells) - cells.count("") < 2 for cells in left):
        return False
    if numbered == list(map(_is_lane, left)):
        return False
    firsts = [cells[0] for cells in right if _has_number(cells)]
    # A list may number its places.
    listed = any(cells[0] for cells in right if _heads_list(cells))
    beside = numbered == list(map(_has_number, left))
    return 2 * sum(map(is_word, firsts)) >= len(firsts) or (listed and not beside)


def _heads_list(cells: list[str]) -> bool:
    if len(cells) < 2 or any(cells[2:]) or not is_word(cells[1]):
        return False
    return label_role(cells[1]) in ("supply", "demand") and is_corner(cells[0]) and cells[0] != "#"


def _is_lane(cells: list[str]) -> bool:
    pairs = pairwise(filter(None, cells[:20]))
    return any(is_word(one) and is_word(other) for one, other in pairs) and _has_number(cells)


def _cut_rows(grid: Grid) -> list[Grid]:
    cuts = [0]
    for start, body in _openings(grid):
        if len(cuts) > _MOST_BLOCKS:
            break
        above = grid.rows[cuts[-1] : min(start, cuts[-1] + _SAMPLE)]
        if (
            _is_table(above)
            and not _ends_in_loose_row(above)
            and not _continues(above, grid.rows[start:body], grid.rows[body])
        ):
            cuts.append(start)
    pieces = pairwise([*cuts, len(grid.rows)]) if len(cuts) > 1 else ()
    return [grid.part(range(top, bottom)) for top, bottom in pieces]


def _openings(grid: Grid) -> Iterator[tuple[int, int]]:
    """Where a table might start, and its first row of numbers."""
    rows, body = grid.rows, 0
    for start, (before, number) in enumerate(pairwise(grid.row_numbers), 1):
        if start < body or not (
            number > before + 1 or (start < _SAMPLE and _heads_list(rows[start]))
        ):
            continue
        top = list(
            takewhile(lambda c: _is_header(c) or not _has_number(c), rows[start : start + 9])
        )
        body = start + len(top)
        # Where spaces separate the cells, any remark looks like a header, so names are needed too.
        headed = body < len(rows) and any(map(_is_header, top))
        if headed and (grid.delimiter != " " or is_word(rows[body][0])):
            yield start, body


def _ends_in_loose_row(rows: list[list[str]]) -> bool:
    """Whether a row of numbers stands alone, as a tableau's demands may over its header."""
    before, last = (sum(map(is_number, cells)) for cells in rows[-2:])
    return last > 1 >= before and not rows[-1][0] and (before > 0 or not rows[-2][-1])


def _continues(above: list[list[str]], top: list[list[str]], first: list[str]) -> bool:
    """Whether a header is only repeated over further rows, or is a lane that lacks its cost."""
    if top[-1] in above:
        names = list(filter(is_word, first))
        return not any(list(filter(is_word, cells)) == names for cells in above)
    earlier = next((cells for cells in above if _has_number(cells) and not _is_header(cells)), [])
    lanes = _is_lane(first) and list(map(is_word, first[:3])) == list(map(is_word, earlier[:3]))
    return lanes and not any(heading_role(cell)[1] == 3 for cell in top[-1])


def _tidied(block: Grid) -> Grid:
    """A block with its title known, and without the remarks below it."""
    rows = block.rows
    titles = list(takewhile(lambda cells: not (_has_number(cells) or _is_header(cells)), rows))
    wide = any(sum(map(is_number, cells)) > 1 for cells in rows[:_SAMPLE])
    headed = any(map(_heads_list, rows[: len(titles) + 1]))
    end = _end_of_table(block) if wide and not headed else _end_of_list(block)
    block.note_skipped(range(end, len(rows)))
    title = " ".join(filter(None, titles[-1])) if titles else ""
    kept = block.part(range(end))
    return replace(kept.within(kept.area), title=title, is_block=True)


def _end_of_table(block: Grid) -> int:
    """Lone figures after a gap, such as a total cost, are no part of a wide table."""
    stop = end = len(block.rows)
    # A lane may leave out a source that it shares with the one above.
    lanes = any(map(_is_lane, block.rows[:_SAMPLE]))
    while _is_lone_figure(cells := block.rows[stop - 1]) and (cells[0] or not lanes):
        stop -= 1
        end = stop if _follows_gap(block, stop) else end
    return end


def _end_of_list(block: Grid) -> int:
    """A list of two columns ends at the first gap or remark, unless it starts with a gap."""
    rows = block.rows
    first = next((row for row, cells in enumerate(rows) if _has_number(cells)), 0)
    headed = first and _is_header(rows[first - 1]) and not _follows_gap(block, first)
    if not headed or len(block.filled(first - 1)) > 2:
        return len(rows)
    ends = (row for row in range(first + 1, len(rows)) if _follows_gap(block, row))
    end = next(ends, len(rows))
    if any(map(_is_lane, rows[first:])):
        return len(rows)
    while len(block.filled(end - 1)) != 2 and not _has_number(rows[end - 1]):
        end -= 1
    return end


def _follows_gap(block: Grid, row: int) -> bool:
    return block.row_numbers[row] > block.row_numbers[row - 1] + 1


def _is_lone_figure(cells: list[str]) -> bool:
    labels = [cell for cell in cells if is_word(cell)]
    alone = sum(map(is_figure, cells)) <= 1 and len(labels) <= 1
    return alone and not any(label_role(label) in ("supply", "demand") for label in labels)
