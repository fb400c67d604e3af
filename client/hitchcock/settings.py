"""Every setting, with its environment variable, its default and its check."""

import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from datetime import timedelta
from typing import Any, Self

from hitchcock.errors import InputError

MIB = 2**20
DAY = 86_400
_BYTE_UNITS = {"": 1, "kib": 2**10, "mib": 2**20, "gib": 2**30}


@dataclass(frozen=True)
class Kind:
    """How a setting's text is read, and what to say when it cannot be."""

    expects: str
    parse: Callable[[str], Any]


def _within(convert: Callable[[str], float], low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        value = convert(text)
        if not low <= value <= high:
            raise ValueError(text)
        return value

    return parse


def _bytes(text: str) -> int:
    match = re.fullmatch(r"(\d+) *([kmg]ib)?", text.lower())
    if not match:
        raise ValueError(text)
    return int(match[1]) * _BYTE_UNITS[match[2] or ""]


def _one_of(*words: str) -> Kind:
    return Kind(f"one of {', '.join(words)}", lambda text: words[words.index(text.lower())])


def _seconds(least: float) -> Kind:
    return Kind(f"a number of seconds, from {least} to 10 years", _within(float, least, 3653 * DAY))


TEXT = Kind("text", str)
COUNT = Kind("a whole number, 1 or more", _within(int, 1, math.inf))
PORT = Kind("a port number, 1 to 65535", _within(int, 1, 65535))
SIZE = Kind("a number of bytes, such as 1000000 or 256MiB", _bytes)
SHARE = Kind("a fraction from 0.01 to 1, such as 0.8", _within(float, 0.01, 1))


def _setting(default: Any, kind: Kind, meaning: str, *, shown: bool = True) -> Any:
    return field(default=default, repr=shown, metadata={"kind": kind, "meaning": meaning})


@dataclass(frozen=True)
class Settings:
    """The field `lease_seconds` is read from HITCHCOCK_LEASE_SECONDS, and so on."""

    url: str | None = _setting(None, TEXT, "The Redis server.", shown=False)

    result_ttl: float = _setting(
        7 * DAY, _seconds(0.1), "Seconds for which a job and its result are kept after it ends."
    )
    max_problem_bytes: int = _setting(
        256 * MIB, SIZE, "The largest encoded problem that a client sends or a worker takes."
    )
    keep_problem_bytes: int = _setting(
        4 * MIB, SIZE, "A problem up to this size is kept as long as its result."
    )
    max_backlog: int = _setting(100_000, COUNT, "Queued jobs at which `submit` is refused.")
    memory_share: float = _setting(
        0.8, SHARE, "The share of Redis's `maxmemory` past which `submit` is refused."
    )
    connect_seconds: float = _setting(
        3, _seconds(0), "How long a client's call keeps trying a server that is unreachable."
    )
    outage_seconds: float = _setting(
        120, _seconds(0), "How long a client that waits for a result bears with an outage."
    )

    concurrency: int | None = _setting(None, COUNT, "A worker's processes. Default: one a core.")
    queues: str = _setting(
        "default", TEXT, "The queues that a worker serves, with commas between, or `*` for all."
    )
    lease_seconds: float = _setting(
        15, _seconds(1), "How long a worker may be silent before its job goes to another."
    )
    grace_seconds: float = _setting(
        5, _seconds(0), "How long running jobs may go on after SIGTERM before they are handed back."
    )
    max_attempts: int = _setting(3, COUNT, "Crashed attempts after which a job has failed.")

    log_format: str = _setting("text", _one_of("text", "json"), "A worker's log: `text` or `json`.")
    log_level: str = _setting(
        "info",
        _one_of("debug", "info", "warning", "error"),
        "The least level that a worker logs: `debug`, `info`, `warning` or `error`.",
    )
    metrics_port: int | None = _setting(
        None, PORT, "The port of a worker's Prometheus metrics. Default: none are served."
    )
    metrics_host: str = _setting("127.0.0.1", TEXT, "The address that metrics are served on.")

    @classmethod
    def load(cls, **given: object) -> Self:
        """Read the environment. Keywords that are not None take precedence."""
        kinds: dict[str, Kind] = {each.name: each.metadata["kind"] for each in fields(cls)}
        for name in given.keys() - kinds.keys():
            raise InputError(f"There is no setting {name!r}. The settings are {', '.join(kinds)}.")
        values = {}
        for name, kind in kinds.items():
            if given.get(name) is not None:
                values[name] = _read(name, as_text(given[name]), kind)
            elif text := os.environ.get(variable(name), "").strip():
                values[name] = _read(variable(name), text, kind)
        return cls(**values)


def variable(name: str) -> str:
    """The environment variable of a setting."""
    return f"HITCHCOCK_{name.upper()}"


def as_text(value: object) -> str:
    """A keyword's value, as its variable would hold it."""
    return str(value.total_seconds() if isinstance(value, timedelta) else value)


def _read(name: str, text: str, kind: Kind) -> Any:
    try:
        return kind.parse(text)
    except ValueError:
        raise InputError(f"{name} must be {kind.expects}, not {text!r}.") from None
