"""The Lua scripts in lua/. Each is one atomic step, and is safe to run twice."""

import hashlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from hitchcock.store import keys, messages

RECORD_VERSION = 1

_FOLDER = Path(__file__).with_name("lua")
_PRELUDE = ("basics", "runs", "jobs")


class Script:
    """The file lua/NAME.lua, after the prelude that all scripts share.

    It runs even when Redis is at `maxmemory`, so that accepted jobs can finish, unless it
    `accepts_work`.
    """

    def __init__(self, name: str, *, accepts_work: bool = False) -> None:
        flags = "" if accepts_work else "#!lua flags=allow-oom\n"
        self.source = flags + _prelude() + _read(name)
        self.sha = hashlib.sha1(self.source.encode(), usedforsecurity=False).hexdigest()


@cache
def _prelude() -> str:
    constants = {
        "KEY": {name.lower(): key for name, key in vars(keys).items() if name.isupper()},
        "PRIORITIES": messages.PRIORITIES,
        "LIST_ENDINGS": messages.LIST_ENDINGS,
        "DEFAULT_QUEUE": messages.DEFAULT_QUEUE,
        "MESSAGE": messages.message_template(),
        "RECORD_VERSION": RECORD_VERSION,
    }
    lines = [f"local {name} = {_literal(value)}\n" for name, value in constants.items()]
    return "".join(lines) + "".join(_read(f"prelude/{name}") for name in _PRELUDE)


def _read(name: str) -> str:
    return (_FOLDER / f"{name}.lua").read_text(encoding="utf-8")


def _literal(value: object) -> str:
    if isinstance(value, Mapping):
        fields = (f"{name} = {_literal(item)}" for name, item in value.items())
        return f"{{{', '.join(fields)}}}"
    return f"[==[{value}]==]" if isinstance(value, str) else str(value)
