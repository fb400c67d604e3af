"""Every error that Hitchcock raises on purpose, and its warnings."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, Self


class Option(NamedTuple):
    """An argument that a message names: a keyword in Python, a flag on the command line.

    `Option("maxit")` is `maxit` or `--maxit`. `Option("sheet", "Base")` is `sheet='Base'` or
    `--sheet Base`. A value of `...` stands for any number, and is shown as N.
    """

    keyword: str
    value: object = None
    flag: str = ""
    """The flag, if it is not the keyword with dashes."""

    def __str__(self) -> str:
        if self.value is None:
            return self.keyword
        return f"{self.keyword}={'N' if self.value is ... else repr(self.value)}"


class Phrase(NamedTuple):
    """Words that differ between Python and the command line, other than an `Option`."""

    python: str
    command_line: str

    def __str__(self) -> str:
        return self.python


class Message(str):
    """Text worded for Python. It keeps its parts, so that the command line can word it too.

    An f-string loses the parts. To add to a message, nest it: `Message("Row 3: ", inner)`.
    """

    parts: tuple[str | Option | Phrase, ...]

    def __new__(cls, *parts: str | Option | Phrase) -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        nested = (part.parts if isinstance(part, Message) else (part,) for part in parts)
        message.parts = tuple(part for group in nested for part in group)
        return message


class HitchcockError(Exception):
    """The root of Hitchcock's errors."""

    @property
    def message(self) -> Message:
        """The error's text, with any advice in it as data."""
        text = self.args[0] if self.args else ""
        return text if isinstance(text, Message) else Message(str(self))


class InputError(HitchcockError, ValueError):
    """A problem, file, option or setting cannot be used as given."""


class NameNotFound(InputError, LookupError):
    """No stored problem or schedule has this name."""


class VerificationError(HitchcockError):
    """A result does not hold for the problem it was checked against."""


class NotOptimal(HitchcockError):
    """A solve ended with a status other than 0, and the caller asked for an exception."""

    def __init__(self, message: str, ifail: int) -> None:
        super().__init__(message, ifail)
        self.ifail = ifail

    def __str__(self) -> str:
        return str(self.args[0])


class JobNotFound(HitchcockError, LookupError):
    """No job has this id, or its result has expired."""


class ResultTimeout(HitchcockError, TimeoutError):
    """The wait ended before the job did. The job goes on."""

    advice: str | None = None
    """What to do about it, if no live worker serves the job's queue."""


class JobCancelled(HitchcockError):
    """The job was cancelled, so it has no result."""


class JobFailed(HitchcockError):
    """The job ended without a result, for the reason given."""


class QueueFull(HitchcockError):
    """The backlog or the server's memory is near its limit. Nothing was submitted."""


class ServiceUnavailable(HitchcockError, ConnectionError):
    """The Redis server cannot be reached or used."""


_LISTENER: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)


@contextmanager
def warnings_to(listener: Callable[[str], object]) -> Iterator[None]:
    """Give this thread's warnings to a function. `warnings.catch_warnings` would take them all."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def warn(message: str) -> None:
    """Warn at the line that called Hitchcock."""
    if listener := _LISTENER.get():
        listener(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("hitchcock."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
