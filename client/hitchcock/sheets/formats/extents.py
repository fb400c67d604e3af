"""How many cells an XLSX sheet spans, and the few stray ones that make it span far more.

The spreadsheet library lays each sheet out as a full rectangle. So one note in the last row would
cost gigabytes, and so would the settings that Solver's add-in leaves near XFD1048575.
"""

import re
from collections.abc import Collection
from itertools import pairwise

from hitchcock.sheets.cells.grid import column_index

_FILLED = re.compile(rb"""c\s[^<>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^<>]*(?<!/)>""")
_CELL = rb"""<(?P<ns>\w+:|)c\s[^<>]*?\br=["'](?:%s)["'][^<>]*(?<!/)>.*?</(?P=ns)c>"""

# A sheet that spans no more than this is cheap to read as it is.
_CHEAP_EXTENT = 2**20
# Cells are far if this many empty rows or columns lie before them.
_GAP = 1000
_MOST_FAR_CELLS = 100


def without_far_cells(xml: bytes) -> tuple[bytes, list[str], int]:
    """Give the sheet without its far cells, their addresses, and how many cells it then spans.

    Two far cells in one row could be a place's quantity or a lane, so then all of them stay.
    """
    rows, columns = _lines(xml)
    extent = _span(rows.values()) * _span(columns.values())
    far_rows, far_columns = _beyond_a_gap(rows), _beyond_a_gap(columns)
    if extent <= _CHEAP_EXTENT or not (far_rows or far_columns):
        return xml, [], extent
    cells = (cell.groups() for cell in _FILLED.finditer(xml))
    far = [(column, row) for column, row in cells if row in far_rows or column in far_columns]
    if len(far) > _MOST_FAR_CELLS or len({row for _, row in far}) < len(far):
        return xml, [], extent
    addresses = [column + row for column, row in far]
    xml = re.sub(_CELL % b"|".join(addresses), b"", xml, flags=re.DOTALL)
    rows, columns = _lines(xml)
    extent = _span(rows.values()) * _span(columns.values())
    return xml, [address.decode() for address in addresses], extent


def _lines(xml: bytes) -> tuple[dict[bytes, int], dict[bytes, int]]:
    """The positions of the rows and of the columns that hold something, by their names."""
    rows, columns = set(), set()
    for cell in _FILLED.finditer(xml):
        columns.add(cell[1])
        rows.add(cell[2])
    down = {row: int(row) for row in rows}
    return down, {column: column_index(column.decode()) for column in columns}


def _span(positions: Collection[int]) -> int:
    return max(positions, default=0) - min(positions, default=0) + 1


def _beyond_a_gap(lines: dict[bytes, int]) -> set[bytes]:
    for before, after in pairwise(sorted(lines.values())):
        if after - before > _GAP:
            return {name for name, position in lines.items() if position >= after}
    return set()
