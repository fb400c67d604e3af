"""From bytes to text, refusing text that is written in a markup or modelling language."""

import codecs
import re
import unicodedata
from contextlib import suppress

from hitchcock.errors import InputError, Message
from hitchcock.sheets.log import option

# UTF-32 goes first, as its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_CODE_PAGES += ["cp850", "cp874", "cp932", "cp949", "cp950", "gb18030", "mac_roman"]
_SAMPLE = 1 << 16
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00\x1a\u200b\u200e\u200f\u2060\ufeff]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode(data: bytes, name: str, encoding: str | None, notes: list[str]) -> str:
    """The text, with plain line ends and without invisible characters."""
    encoding = encoding or _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding. Try utf-8 or cp1252.") from None
    except UnicodeError as error:
        if encoding:
            fault = f"{name} is not valid {encoding}: {error}. Name its encoding with "
            raise InputError(Message(fault, option("encoding"), ".")) from None
        text, guess = _legacy_text(data, name)
        note = f"{name}: not UTF-8, so read as {guess}; if names look wrong, pass "
        notes.append(Message(note, option("encoding")))
    if not text.isascii() or any(code in text for code in "\x00\x1a\x1b"):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    if len(re.findall("[\x01-\x08\x0e-\x1f]", text[:1000])) > 8:
        raise _not_text(name)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:1000]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(start) / 4:
            return encoding
    return None


def _legacy_text(data: bytes, name: str) -> tuple[str, str]:
    patched = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(patched))
    if len(re.findall("[\x80-\udc7f\ue000-\U0010ffff]", patched)) > 2 * strays:
        return _STRAY_BYTE.sub(_as_western, patched), "UTF-8 with some cp1252"
    with suppress(UnicodeError):
        if _looks_western(text := data.decode("cp1252")):
            return text, "cp1252"
    from charset_normalizer import from_bytes

    # Digits are the same in every code page, so the detector gets only the words that differ.
    words = re.findall(rb"[^\t\n\r,;0-9]+", data[: 16 * _SAMPLE])
    sample = b" ".join(word for word in words if not word.isascii())[:_SAMPLE]
    for match in from_bytes(sample, cp_isolation=_CODE_PAGES):
        with suppress(UnicodeError):
            return data.decode(match.encoding), match.encoding
    raise _not_text(name)


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _looks_western(text: str) -> bool:
    """Whether accented letters come in ones and twos, as they do in western languages.

    This is checked first, because the general detector is unreliable on short texts.
    """
    return all(
        len(run) <= 2
        and all(letter.isalpha() or letter in "€£¥°\xa0\u2013\u2014\u2019" for letter in run)
        for run in set(re.findall("[^\x00-\x7f]+", text))
    )


def _not_text(name: str) -> InputError:
    fault = f"{name} is not text in a known encoding, nor an XLSX or ODS workbook. "
    return InputError(Message(fault, "Save it as CSV in UTF-8, or pass ", option("encoding"), "."))


_OPENING = 1 << 16
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table)\b", re.IGNORECASE)
# How a statement of each language starts a line. They all end their statements with semicolons.
_STATEMENTS = {
    "AMPL": r"(?:param|set)\b[^;]{0,2000}:=|(?:param|var) +\w+ *\{",
    "OPL": r"dvar +(?:float|int|boolean)|[A-Za-z_]\w*[ \t]*=\s*(?:#?\[|\{)",
    "GAMS": r"(?i:table|parameters?)\s+\w+\(\w+, *\w+\)",
}


def refuse_other_languages(text: str, name: str) -> None:
    if _MARKUP.match(text):
        raise InputError(f"{name} is XML or a web page. Save it as XLSX or CSV.")
    for language, statement in _STATEMENTS.items() if ";" in text else ():
        if re.search(rf"^[ \t]*(?:{statement})", text[:_OPENING], re.MULTILINE):
            raise InputError(
                f"{name} is a model or data file for {language}, which Hitchcock does not read. "
                "Copy its figures into a table with a Supply column and a Demand row, and save "
                "that as CSV."
            )
