"""Text to a grid: find what separates the cells, and split the lines there."""

import csv
import io
import re
from collections.abc import Iterator

from hitchcock.errors import InputError
from hitchcock.sheets.cells.aligned_text import split_aligned
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.log import Log
from hitchcock.tables.numerals import evident_mark, is_number

# Code fences, and the rules that Markdown and database shells draw between rows.
_DECORATION = re.compile(r"^(?:```.*|(?=.*(?:---|===|:-|-:))[-=+|: ]+)$", re.MULTILINE)
_BOX_RULE = re.compile(r"^[ \u2500-\u257f]+$", re.MULTILINE)
_DECLARATION = re.compile(r'"?sep=(.)"?[ \t]*$', re.MULTILINE | re.IGNORECASE)
_OPENING = 1 << 20
_QUOTED = re.compile(r'"[^"]*"')


def text_grid(text: str, name: str, hints: Hints, log: Log) -> Grid:
    delimiter = hints.separator
    if declared := _DECLARATION.match(text):
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    if "\u2502" in text:
        text = re.sub("[\u2502\u2503]", "|", _BOX_RULE.sub("", text))
    if any(sign in text[:_OPENING] for sign in ("---", "===", ":-", "-:", "```")):
        text = _DECORATION.sub("", text)
    delimiter = delimiter or _find_delimiter(text)
    rows = split_aligned(text) if delimiter == " " else _split(text, delimiter, name)
    grid = Grid(name, [], [], log, delimiter).keeping(enumerate(rows, 1))
    grid.mark = hints.mark or evident_mark(grid.rows)
    return grid


def _split(text: str, delimiter: str, name: str) -> Iterator[list[str]]:
    if '"' in text:
        rows = _unquoted(text, delimiter, name)
    else:
        rows = (line.split(delimiter) for line in text.split("\n"))
    return (list(map(str.strip, cells)) for cells in rows) if _is_padded(text, delimiter) else rows


def _is_padded(text: str, delimiter: str) -> bool:
    """Whether any cell may have space round it. Trimming millions that have none takes a while."""
    edge = f'[{re.escape(delimiter)}\\n"]'
    spaces = "\t\xa0\u2009\u202f\u3000".replace(delimiter, "")
    return (
        " " in text[:1] + text[-1:]
        or any(space in text for space in spaces)
        or bool(re.search(f" (?:{edge}|(?<={edge} ))", text))
    )


def _unquoted(text: str, delimiter: str, name: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line_number, unpaired = 1, text.count('"') % 2
    try:
        for cells in reader:
            several_lines = reader.line_num > line_number
            if unpaired and "\n" in "".join(cells):
                raise csv.Error
            line_number = reader.line_num + 1
            yield [" ".join(cell.split()) for cell in cells] if several_lines else cells
    except csv.Error:
        raise InputError(f"{name}, line {line_number}: a quotation mark is not closed.") from None


def _find_delimiter(text: str) -> str:
    starts = (line[:2000] for line in text.split("\n", 200)[:200])
    lines = [line for line in starts if re.search(r"\d", line)]
    if (delimiter := _delimiter_among_words(text, lines)) is not None:
        return delimiter
    bare = [_QUOTED.sub("_", line).strip(" ") for line in lines]
    for delimiter in "\t;|":
        common = sum(delimiter in line.strip("\t") for line in bare) > (len(lines) - 1) / 3
        if common and _numbers(lines, delimiter) > 0 and _outdoes_commas(lines, delimiter):
            return " " if delimiter == "\t" and _padded_with_tabs(bare) else delimiter
    by_comma, by_space = _numbers(lines, ","), _numbers(lines, " ")
    if not any("," in line for line in bare or text[:2000]):
        return " "
    if by_comma == by_space:
        return " " if all(re.fullmatch(r"[\d,.]+( +[\d,.]+)+", line) for line in bare) else ","
    return "," if by_comma > by_space else " "


def _delimiter_among_words(text: str, lines: list[str]) -> str | None:
    """Where no cell is a plain number, the mark that splits the last lines into equal rows."""
    if any(_numbers(lines, mark) for mark in "\t;|,"):
        return None
    rows = [_QUOTED.sub("_", line) for line in text[:_OPENING].split("\n") if line.strip()][-2:]
    for mark in "\t;|,":
        if len(counts := {row.count(mark) for row in rows}) == 1 and min(counts) > 1:
            return mark
    return None


def _outdoes_commas(lines: list[str], delimiter: str) -> bool:
    # 1,5;2,5 has as many numbers between commas as between semicolons.
    return 2 * _numbers(lines, delimiter) >= _numbers(lines, ",") and (
        delimiter != "\t" or not any(",\t" in line or ";\t" in line for line in lines)
    )


def _numbers(lines: list[str], delimiter: str) -> int:
    """How many cells are numbers if this is the delimiter."""
    rows = (next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines)
    cells = (cell.strip() for row in rows for cell in row[:50])
    return sum(is_number(cell) and not cell.endswith(",") for cell in cells)


def _padded_with_tabs(lines: list[str]) -> bool:
    """Whether tabs line the cells up, so that two in a row are no empty cell."""
    inner = [line.split("\t") for line in lines[:-1] if "\t" in line]
    return len({len(row) for row in inner}) > 1 and len({sum(map(bool, row)) for row in inner}) == 1
