"""Opening an input, whatever it is: text, a workbook, JSON, msgpack or a DataFrame."""

import json
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple, Protocol

from hitchcock.core.envelope import decode_json, unpack
from hitchcock.errors import InputError
from hitchcock.settings import Settings
from hitchcock.sheets.cells.delimited_text import text_grid
from hitchcock.sheets.cells.grid import Grid
from hitchcock.sheets.cells.stored_values import text_rows
from hitchcock.sheets.formats.dimacs import is_dimacs, parse_dimacs
from hitchcock.sheets.formats.encodings import decode, refuse_other_languages
from hitchcock.sheets.formats.workbook import Workbook
from hitchcock.sheets.hints import Hints
from hitchcock.sheets.log import Log


class DataFrame(Protocol):
    """A table or a series of pandas, polars or Arrow."""

    @property
    def shape(self) -> tuple[int, ...]: ...


Input = str | os.PathLike[str] | IO[bytes] | IO[str] | DataFrame
OpenFile = Callable[[str], IO[bytes]]

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


class Decoded(NamedTuple):
    """The value in a JSON, msgpack or DIMACS file."""

    name: str
    format: str
    value: Any


Opened = Grid | Workbook | Decoded


class Loader:
    """Opens inputs. It keeps their bytes, as a stream gives them only once.

    With `open_file`, names are passed to that, and neither the disk nor standard input is used.
    """

    def __init__(self, open_file: OpenFile | None = None) -> None:
        self._open_file = open_file
        self._limit = Settings.load().max_problem_bytes
        self._loaded: dict[str | int, tuple[str, bytes]] = {}

    @property
    def size(self) -> int:
        """The bytes that have been loaded."""
        return sum(len(data) for _, data in self._loaded.values())

    def exists(self, name: str) -> bool:
        if self._open_file is None:
            return name == "-" or (os.path.exists(name) and not os.path.isdir(name))  # noqa: PTH110, PTH112
        with suppress(OSError, InputError), self._open_file(name):
            return True
        return False

    def open(self, source: Input, hints: Hints, log: Log) -> Opened:
        """Go by the content: a file's ending is often wrong, and standard input has none."""
        if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
            return data_frame_grid(source, hints, log)
        key = os.fspath(source) if isinstance(source, str | os.PathLike) else id(source)
        if key not in self._loaded:
            self._loaded[key] = self._load(source)
        name, data = self._loaded[key]
        ending = Path(name).suffix.lower()
        if data.startswith(b"PK\x03\x04"):
            return Workbook(data, name, hints, self._limit, log)
        if data.startswith(_OLD_OFFICE):
            raise InputError(
                f"{name} is an XLS workbook or has a password. Save it as a plain XLSX."
            )
        if ending in (".msgpack", ".mpk") or is_msgpack(data):
            return Decoded(name, "msgpack", unpack(data, f"file {name}"))
        text = decode(data, name, hints.encoding, log.notes)
        if not text or text.isspace():
            raise InputError(f"{name}: it is empty.")
        if ending == ".json" or is_json(text):
            return Decoded(name, "JSON", parse_json(text, name))
        if is_dimacs(text):
            return Decoded(name, "DIMACS", parse_dimacs(text, name, self._limit, log))
        refuse_other_languages(text, name)
        return text_grid(text, name, hints, log)

    def _load(self, source: Any) -> tuple[str, bytes]:
        named = isinstance(source, str | os.PathLike)
        name = os.fspath(source) if named else str(getattr(source, "name", "the file"))
        if named and not name:
            raise InputError("The name of a file is empty.")
        try:
            if not named:
                content = source.read(self._limit + 1)
            elif source == "-" and self._open_file is None:
                name = "standard input"
                content = sys.stdin.buffer.read(self._limit + 1) if sys.stdin else b""
            else:
                with (self._open_file or _open_on_disk)(name) as file:
                    content = file.read(self._limit + 1)
        except OSError as error:
            raise InputError(f"{name} cannot be read: {error.strerror or error}.") from None
        if len(content) > self._limit:
            raise InputError(
                f"{name} is past the size limit of {self._limit / 2**20:,.4g} MiB. "
                "To raise it, set HITCHCOCK_MAX_PROBLEM_BYTES."
            )
        return name, content.encode(errors="replace") if isinstance(content, str) else content


def _open_on_disk(name: str) -> IO[bytes]:
    return Path(name).expanduser().open("rb")


_FENCE = re.compile(r"^```.*$", re.MULTILINE)


def is_msgpack(data: bytes) -> bool:
    """Whether the data starts as a map with a text key does, and holds a problem's key."""
    opening = re.match(rb"(?:[\x81-\x8f]|\xde..)[\xa1-\xbf]", data, re.DOTALL)
    return bool(opening) and (b"\xa6supply" in data or b"\xa6places" in data)


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*(?:```.*\s*)?(?:\{|\[\s*[\[{])", text[:1000]))


def parse_json(text: str, name: str) -> Any:
    try:
        return decode_json(_FENCE.sub("", text) if "```" in text else text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{name}, {place}: this is not valid JSON ({error.msg}).") from None
    except ValueError as error:
        raise InputError(f"{name}: {error}.") from None


def data_frame_grid(native: Any, hints: Hints, log: Log) -> Grid:
    import narwhals as nw

    table = nw.from_native(native, eager_only=True, allow_series=True, pass_through=True)
    if not isinstance(table, nw.DataFrame | nw.Series):
        raise InputError(
            f"Expected a path, an open file or a DataFrame, not {type(native).__name__}. "
            "For lists and arrays, use Problem(costs, supply, demand)."
        )
    series = [table] if isinstance(table, nw.Series) else list(table.iter_columns())
    headings: list[Any] = [column.name for column in series]
    columns = [
        [None if null else v for v, null in zip(c.to_list(), c.is_null().to_list(), strict=True)]
        for c in series
    ]
    if headings in (list(range(len(headings))), [""]):
        headings = [None] * len(headings)
    index = nw.maybe_get_index(table)
    # Unnamed integers are pandas's own row numbers, perhaps filtered or sorted since.
    if index is not None and (any(index.names) or not _numbers_rows(index, headings)):
        headings[:0] = index.names
        columns[:0] = [index.get_level_values(at).tolist() for at in range(index.nlevels)]
    rows, mark = text_rows([headings, *map(list, zip(*columns, strict=True))], hints.mark)
    return Grid("the DataFrame", [], [], log, mark=mark).keeping(enumerate(rows, 1))


def _numbers_rows(index: Any, headings: list[Any]) -> bool:
    """Whether an index only counts the rows. Beside numbered columns, numbers name places."""
    numbered_columns = any(isinstance(heading, int) for heading in headings)
    counts_up = index.tolist() == list(range(len(index)))
    return index.dtype.kind in "iu" and (counts_up or not (numbered_columns or len(headings) == 1))
