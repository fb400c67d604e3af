"""A spreadsheet stores 10% as 0.1. Where the difference matters, such cells become text."""

import re
from decimal import Decimal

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
