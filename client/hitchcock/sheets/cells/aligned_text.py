"""Text whose cells are separated by spaces.

Where the columns line up, position decides: so a name may hold a space and a cell may be empty.
Otherwise each word is a cell.
"""

import re

import numpy as np

from hitchcock.tables.numerals import is_figure, is_number, is_word

Span = tuple[int, int]

_WIDEST_TYPED_LINE = 1000
_WORD = re.compile(r'"([^"]*)"|([^ ]+)')
_NOT_BETWEEN_THOUSANDS = re.compile(r"(?<!\d)\xa0|\xa0(?!\d{3}(?!\d))")


def split_aligned(text: str) -> list[list[str]]:
    """A row for each line."""
    if "\xa0" in text:
        text = _NOT_BETWEEN_THOUSANDS.sub(" ", text) if " " in text else text.replace("\xa0", " ")
    lines = text.expandtabs().split("\n")
    rows = [_words(line) for line in lines]
    if ("  " not in text and "\t" not in text) or max(map(len, lines)) > _WIDEST_TYPED_LINE:
        return rows
    body = _body(rows)
    if not body:
        return rows
    above = [at for at in range(body[0]) if rows[at]][-1:]
    for gap in (2, 1):
        for table in (above + body, body):
            if cells := _by_position([lines[at] for at in table], gap):
                rows = [_phrases(line) for line in lines] if gap == 2 else rows
                for at, row in zip(table, cells, strict=True):
                    rows[at] = row
                return rows
    phrases = [_phrases(line) for line in lines]
    if len({len(phrases[at]) for at in body}) == 1 < len({len(rows[at]) for at in body}):
        return phrases
    for at in above:
        rows[at] = _heading(lines[at], lines[body[0]])
    return rows


def _words(line: str) -> list[str]:
    if '"' in line or "\xa0" in line:
        return [quoted or bare for quoted, bare in _WORD.findall(line)]
    return line.split()


def _phrases(line: str) -> list[str]:
    """Cells that are two spaces apart, if the line has such gaps and no numbers closer."""
    cells = re.split(" {2,}", line.strip())
    return cells if len(cells) > 1 and all(map(_is_one_cell, cells)) else _words(line)


def _heading(line: str, below: str) -> list[str]:
    """A line of headings, with an empty corner if it is indented past the names below it."""
    cells, others = _words(line), _words(below)
    indented = len(line) - len(line.lstrip()) > len(below) - len(below.lstrip())
    return ["", *cells] if indented and len(cells) < len(others) and is_word(others[0]) else cells


def _body(rows: list[list[str]]) -> list[int]:
    """The lines of the table, without a title or a note that happens to hold a number."""
    counts = [sum(map(is_figure, row)) for row in rows]
    most = max(counts)
    full = [at for at, count in enumerate(counts) if count and count >= most / 2]
    return [at for at in range(full[0], full[-1] + 1) if rows[at]] if full else []


def _by_position(lines: list[str], gap: int) -> list[list[str]] | None:
    """Cut where `gap` spaces run through every line, unless a cell would then hold two."""
    spans = _spans(lines, gap)
    rows = [[line[start:stop].strip() for start, stop in spans] for line in lines]
    fits = _is_one_cell if gap > 1 else lambda cell: " " not in cell
    if len(spans) < 2 or not all(fits(cell) for row in rows for cell in row):
        return None
    if gap > 1 and _is_name_and_figure([row[0] for row in rows[1:]]):
        return None
    return [[cell.strip('"') for cell in row] for row in rows]


def _spans(lines: list[str], gap: int) -> list[Span]:
    inked = np.zeros(max(map(len, lines)), bool)
    for line in lines:
        inked[: len(line)] |= np.frombuffer(line.encode("utf-32-le", "replace"), "<u4") != ord(" ")
    column = rb"\x01(?:\x00{0,%d}\x01)*" % (gap - 1)
    return [match.span() for match in re.finditer(column, inked.tobytes())]


def _is_one_cell(cell: str) -> bool:
    words = cell.split(" ")
    return len(words) == 1 or ("" not in words and sum(map(is_figure, words)) < 2)


def _is_name_and_figure(cells: list[str]) -> bool:
    """Whether a column is two: true for "Hull 12" over "York 15", but not for Plant 1, Plant 2."""
    parts = [cell.rpartition(" ") for cell in cells]
    stems = {stem for stem, _, end in parts if stem and is_number(end)}
    return len(stems) == len(cells)
