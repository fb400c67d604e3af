"""A look inside a workbook's archive before the spreadsheet library opens it.

The library trusts the sizes that it finds, and gives an empty cell for a formula that failed or
was never calculated. An empty cell would close a route, so such cells are rewritten as text.

A spreadsheet stores 10% as 0.1. Where the difference matters, such cells become text here.
"""

import io
import re
import zlib
from collections import defaultdict
from decimal import Decimal
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile

from hitchcock.errors import InputError
from hitchcock.sheets.formats.extents import without_far_cells
from hitchcock.sheets.formats.merges import Merge

# The library lays each sheet out as a full rectangle, at this many bytes a cell.
_CELL_BYTES = 32

_XLSX_FORMULA = re.compile(
    rb"<(?P<ns>\w+:|)c (?P<attributes>[^<>]*)>\s*<(?P=ns)f\b[^<>]*(?:/>|>[^<]*</(?P=ns)f>)\s*"
    rb"(?:<(?P=ns)v\s*/>|<(?P=ns)v>(?P<value>[^<]*)</(?P=ns)v>)?\s*</(?P=ns)c>"
)
_XLSX_ERROR = re.compile(rb"""\st=["']e["']""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*|/)?>")
_ODS_COUNT = re.compile(rb'number-(\w+-\w+)="(\d{1,12})"')
_ODS_FORMULA = re.compile(rb"<table:table-cell\s[^<>]*table:formula=[^<>]*?(/?)>")


class Archive(NamedTuple):
    data: bytes
    """The workbook, made safe to open."""
    merges: dict[int, list[Merge]]
    """The merged cells of each sheet, if it is an ODS."""
    has_unread_model: bool
    """Whether it is an ODS with a Solver model."""
    solver_parts: dict[str, bytes]
    """The files inside it as they were saved, if it has a model of Excel's Solver."""
    far_cells: dict[str, list[str]]
    """The addresses of the stray cells that were taken out, by the path of their sheet."""


def inspect_archive(data: bytes, name: str, limit: int, percentages: bool) -> Archive:
    """With `percentages`, those are rewritten as text too."""
    parts = _unpack(data, name, limit)
    merges: dict[int, list[Merge]] = {}
    mended = dict(parts)
    far_cells = {}
    uncalculated = b"fullCalcOnLoad" in parts.get("xl/workbook.xml", b"")
    for path, xml in parts.items():
        if path == "content.xml":
            cells, merges = _ods_outline(xml)
            mended[path] = _ODS_FORMULA.sub(_ods_formula, xml) if b"table:formula" in xml else xml
        elif b"sheetData" in xml:
            near, far_cells[path], cells = without_far_cells(xml)
            mended[path] = _xlsx_formulas(near, uncalculated)
        else:
            continue
        if percentages:
            styles = percent_styles(parts.get("xl/styles.xml", b""))
            mended[path] = ods_percentages(xlsx_percentages(mended[path], styles))
        if cells * _CELL_BYTES > limit:
            raise _too_large(name, f"has a sheet that spans {cells:,} cells", limit)
    has_model = b"solver_adj" in parts.get("xl/workbook.xml", b"")
    unread = b"solver_adj" in parts.get("content.xml", b"")
    safe = data if mended == parts else _pack(mended)
    return Archive(safe, merges, unread, parts if has_model else {}, far_cells)


def _unpack(data: bytes, name: str, limit: int) -> dict[str, bytes]:
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if (size := sum(member.file_size for member in members)) > limit:
                raise _too_large(name, f"unpacks to {size / 2**20:,.1f} MiB", limit)
            if "xl/workbook.bin" in archive.namelist():
                raise InputError(f"{name} is an XLSB workbook. Save it as XLSX.")
            # Reading stops at the stated size. If that was false, the checksum then fails.
            return {m.filename: archive.open(m).read(m.file_size + 1) for m in members}
    except InputError:
        raise
    except (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise InputError(f"{name} is a damaged workbook ({error}). Save it again.") from None


def _pack(parts: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for path, content in parts.items():
            archive.writestr(path, content)
    return buffer.getvalue()


def _too_large(name: str, cause: str, limit: int) -> InputError:
    return InputError(
        f"{name} {cause}, past the size limit of {limit / 2**20:,.4g} MiB. Clear stray cells, "
        "save the table as CSV, or raise HITCHCOCK_MAX_PROBLEM_BYTES."
    )


def _xlsx_formulas(xml: bytes, uncalculated: bool) -> bytes:
    def mend(cell: re.Match[bytes]) -> bytes:
        # A program that writes formulas without calculating them saves no value, or a zero.
        missing = not cell["value"] and b't="str"' not in cell["attributes"]
        if not missing and not (uncalculated and cell["value"] == b"0"):
            return cell[0]
        attributes = re.sub(rb'\bt="\w+"', b"", cell["attributes"])
        return b'<%sc %s t="str"><%sv>=</%sv></%sc>' % (cell["ns"], attributes, *[cell["ns"]] * 3)

    xml = _XLSX_ERROR.sub(b' t="str"', xml)
    return _XLSX_FORMULA.sub(mend, xml) if re.search(rb"f>|:f\s|<f\s", xml) else xml


def _ods_formula(cell: re.Match[bytes]) -> bytes:
    if b'value-type="error"' in cell[0]:
        text = b"#ERROR"
    elif b"value-type" not in cell[0] and cell[1]:
        text = b"="
    else:
        return cell[0]
    counts = b" ".join(b'table:number-%s="%s"' % pair for pair in _ODS_COUNT.findall(cell[0]))
    return b'<table:table-cell %s office:value-type="string" office:string-value="%s"%s>' % (
        counts,
        text,
        cell[1],
    )


def _ods_outline(xml: bytes) -> tuple[int, dict[int, list[Merge]]]:
    """The cells that all sheets span once repeats are written out, and the merged ones."""
    merges = defaultdict(list)
    heights: dict[int, int] = {}
    widths: dict[int, int] = {}
    sheet, row, next_row, column = -1, 0, 0, 0
    for tag in _ODS_TAG.finditer(xml):
        kind, attributes = tag[1], tag[2] or b""
        counts = {what: int(count) for what, count in _ODS_COUNT.findall(attributes)}
        if kind == b"table":
            sheet, next_row = sheet + 1, 0
        elif kind == b"table-row":
            row, next_row, column = next_row, next_row + counts.get(b"rows-repeated", 1), 0
        else:
            down, across = counts.get(b"rows-spanned", 1), counts.get(b"columns-spanned", 1)
            if down * across > 1:
                merges[sheet].append(((row, column), (row + down - 1, column + across - 1)))
            column += counts.get(b"columns-repeated", 1)
            if b"value" in attributes:
                heights[sheet], widths[sheet] = next_row, max(column, widths.get(sheet, 0))
    return sum(heights[sheet] * widths[sheet] for sheet in heights), merges


_BUILT_IN = {b"9", b"10"}
_FORMAT = re.compile(rb"numFmt\s[^<>]*>")
_STYLES = re.compile(rb"cellXfs\b.*cellXfs>", re.DOTALL)
_STYLE = re.compile(rb"<(?:\w+:)?xf\b[^<>]*>")
_FORMAT_ID = re.compile(rb'numFmtId="(\d+)"')
_LITERAL = re.compile(rb"&quot;.*?&quot;|\\.")
_NUMBER = rb"-?\d{0,20}\.?\d{1,30}(?:[eE][+-]?\d{1,3})?"
_XLSX_CELL = re.compile(
    rb'<(?P<ns>\w+:|)c (?P<attributes>[^<>]*\bs="(?P<style>\d+)"[^<>]*)>\s*'
    rb"(?:<(?P=ns)f\b[^<>]*(?:/>|>[^<]*</(?P=ns)f>))?\s*<(?P=ns)v>(?P<value>%s)</" % _NUMBER
)
_ODS_CELL = re.compile(rb'<table:table-cell\s[^<>]*value-type="percentage"[^<>]*>')


def percent_styles(styles: bytes) -> set[bytes]:
    """The indices of an XLSX workbook's cell styles that show a percentage."""
    custom = [tag for tag in _FORMAT.findall(styles) if b"%" in _LITERAL.sub(b"", tag)]
    formats = _BUILT_IN.union(*map(_FORMAT_ID.findall, custom))
    tags = _STYLE.findall(b"".join(_STYLES.findall(styles)))
    return {b"%d" % at for at, tag in enumerate(tags) if formats & set(_FORMAT_ID.findall(tag))}


def xlsx_percentages(xml: bytes, styles: set[bytes]) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        if cell["style"] not in styles or re.search(rb'\bt="(?!n")', cell["attributes"]):
            return cell[0]
        ns, attributes = cell["ns"], cell["attributes"].replace(b't="n"', b"")
        return b'<%sc %s t="str"><%sv>%s</' % (ns, attributes, ns, _shown(cell["value"]))

    return _XLSX_CELL.sub(as_text, xml) if styles else xml


def ods_percentages(xml: bytes) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        tag = cell[0].replace(b'"percentage"', b'"string"')
        value = rb'office:value="(%s)"' % _NUMBER
        return re.sub(value, lambda m: b'office:string-value="%s"' % _shown(m[1]), tag)

    return _ODS_CELL.sub(as_text, xml)


def _shown(value: bytes) -> bytes:
    percent = Decimal(f"{float(value):.15g}").scaleb(2)
    return f"{percent:f}%".encode()
