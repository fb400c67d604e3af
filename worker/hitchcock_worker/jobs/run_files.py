"""A scheduled run's files: today's figures in, and its plan out."""

import io
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import cache
from time import monotonic, sleep
from typing import IO, Any, TypeVar

from hitchcock.errors import InputError, ServiceUnavailable
from hitchcock.kinds import kind_of
from hitchcock.options import DISTANCE_OPTIONS
from hitchcock.problem import Problem, model_of
from hitchcock.result import Result
from hitchcock.settings import Settings
from hitchcock.store.blobs import BlobOutage, Location
from hitchcock.store.schedules.paths import format_of

T = TypeVar("T")

OUTAGE_SECONDS = 60  # for which a run bears with a folder or bucket that is away


class RunFiles:
    """HITCHCOCK_FILES_URL, for one attempt. `watch` raises if the attempt has to stop."""

    def __init__(self, settings: Settings, watch: Callable[[], None]) -> None:
        self._settings, self._watch = settings, watch
        self._contents: dict[str, bytes] = {}
        self._deadline: float | None = None

    def modified(self, path: str) -> datetime:
        if not (when := self._call(lambda location: location.modified(path))):
            label = self._call(lambda location: location.label)
            raise InputError(f"There is no file {path} in {label}.")
        return when

    def open(self, path: str) -> IO[bytes]:
        """A file to read. It is fetched once, so every reading of it sees the same bytes."""
        if path not in self._contents:
            limit = self._settings.max_problem_bytes
            if (content := self._call(lambda location: location.get(path, limit))) is None:
                raise FileNotFoundError(2, "there is no such file in HITCHCOCK_FILES_URL", path)
            self._contents[path] = content
        file = io.BytesIO(self._contents[path])
        file.name = path
        return file

    def write(self, path: str, content: bytes) -> None:
        self._call(lambda location: location.put(path, content))

    def _call(self, step: Callable[[Location], T]) -> T:
        if not self._settings.files_url:
            raise InputError("This worker has no HITCHCOCK_FILES_URL. Give every worker the same.")
        location = open_location(self._settings.files_url)
        while True:
            try:
                return step(location)
            except BlobOutage as error:
                self._deadline = self._deadline or monotonic() + OUTAGE_SECONDS
                if monotonic() >= self._deadline:
                    raise InputError(str(error)) from None
            except ServiceUnavailable as error:
                raise InputError(str(error)) from None
            self._watch()
            sleep(0.5)


@cache
def open_location(url: str) -> Location:
    return Location.open(url, "HITCHCOCK_FILES_URL")


def read_problem(
    stored: Problem, name: str, paths: Mapping[str, str], options: Mapping[str, Any]
) -> Problem:
    """The stored problem with what the files give. `options` are keywords of `read`."""
    from hitchcock.files.readers import read, read_update  # only now, as they are slow to import

    others: dict[str, Any] = {role: path for role, path in paths.items() if role != "problem"}
    if "problem" not in paths:
        return read_update(stored, name, **others, **options).problem
    # A file of figures does not state these. Losing any would change the plan in silence.
    model = model_of(stored)
    kept = kind_of(model).options_of(model)
    if paths["problem"].lower().endswith((".json", ".msgpack")):  # A map states its distances.
        kept = {name: value for name, value in kept.items() if name not in DISTANCE_OPTIONS}
    return read(paths["problem"], **others, **(kept | dict(options)))


def plan_file(
    path: str, result: Result, problem: Problem, earlier: Result | None, name: str, due: datetime
) -> bytes | None:
    """What to write at `path`. With no plan there is only a report, which says why."""
    from hitchcock.files.writers import Captions, Plan, render

    format = format_of(path)
    if format is None or (result.total_cost is None and format != "html"):
        return None
    content = render(Plan(result, problem, name, Captions(date=due), earlier), format)
    if isinstance(content, bytes):
        return content
    # Excel reads CSV in a legacy code page unless a byte-order mark says otherwise.
    return content.encode("utf-8-sig" if format == "csv" and not content.isascii() else "utf-8")
