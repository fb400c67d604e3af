"""The Lua scripts. Each is one atomic step, and is safe to run twice.

Redis runs a script's whole text at every call, so a script is linked with only the library
definitions that it mentions, and those that they mention. A definition is a `local` that begins
in the first column of a library file. `KEY.job` and the like become the strings in keys.py.

Tables and closures cost Redis more than the commands do. So a script may have a shortcut, a file
of the same name in shortcuts/, which runs first and does the commonest case without the libraries.
"""

import hashlib
import re
from collections.abc import Mapping
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

from hitchcock.core.caching import cached_property
from hitchcock.options import DEFAULT_QUEUE, RECORDED_OPTIONS, SHARED_OPTIONS
from hitchcock.store import keys
from hitchcock.store.jobs import messages

_ROOT = Path(__file__).parent
_LIBRARIES = ("lua/*.lua", "*/lua/library.lua", "*/lua/library/*.lua")

# `Store.run` puts the caller's HITCHCOCK_RESULT_TTL, in ms, before a script's own arguments.
_FIRST_LINE = "local RESULT_TTL = tonumber(table.remove(ARGV, 1))\n"

_TEXT_OR_COMMENT = re.compile(r"\[==\[.*?\]==\]|'(?:\\.|[^'\\])*'|\"(?:\\.|[^\"\\])*\"|--.*")
_DECLARATION = re.compile(r"\b(?:local function|local|for) (\w+(?:, \w+)*)|function ?\w*\((.*?)\)")
_MENTION = re.compile(r"(?<!\w)(?<![\w)\]][.:])[A-Za-z_]\w*\b(?! =[^=])")  # but not as a field


class Script:
    """`Script("jobs/claim")` is jobs/lua/claim.lua, with what it uses of the libraries.

    By default it runs even when Redis is at `maxmemory`, so that accepted jobs can finish.
    One that `accepts_work` is stopped at its first write then. One that is `read_only` also runs
    while Redis refuses all writes.
    """

    def __init__(self, name: str, *, accepts_work: bool = False, read_only: bool = False) -> None:
        flag = "no-writes" if read_only else "allow-oom"
        self._flags = "" if accepts_work else f"#!lua flags={flag}\n"
        folder, _, stem = name.rpartition("/")
        self._path = _ROOT / folder / "lua" / f"{stem}.lua"

    @cached_property
    def source(self) -> str:
        shortcut = self._path.parent / "shortcuts" / self._path.name
        first = shortcut.read_text(encoding="utf-8") if shortcut.exists() else ""
        return self._flags + link(self._path.read_text(encoding="utf-8"), first)

    @cached_property
    def sha(self) -> str:
        return hashlib.sha1(self.source.encode(), usedforsecurity=False).hexdigest()


def link(script: str, shortcut: str = "") -> str:
    """A script's text, after the definitions that it needs, each before its first use."""
    library, needs = _library(), {}
    pending = _mentions(script)
    while pending:
        if (name := pending.pop()) not in needs:
            needs[name] = _mentions(library[name])
            pending += needs[name]
    definitions = "".join(library[name] for name in TopologicalSorter(needs).static_order())
    return re.sub(
        r"\bKEY\.(\w+)",
        lambda key: _literal(getattr(keys, key[1].upper())),
        _FIRST_LINE + shortcut + definitions + script,
    )


def _mentions(code: str) -> list[str]:
    """The library's names that `code` uses and does not declare for itself."""
    code = _TEXT_OR_COMMENT.sub("", code)
    declared = re.findall(r"\w+", " ".join(map(" ".join, _DECLARATION.findall(code))))
    return sorted(_library().keys() & set(_MENTION.findall(code)) - set(declared))


@cache
def _library() -> dict[str, str]:
    constants = {
        "PRIORITIES": messages.PRIORITIES,
        "LIST_ENDINGS": messages.LIST_ENDINGS,
        "DEFAULT_QUEUE": DEFAULT_QUEUE,
        "RECORDED_OPTIONS": list(RECORDED_OPTIONS),
        "SHARED_OPTIONS": list(SHARED_OPTIONS),
        "MESSAGE": messages.message_template(),
    }
    library = {name: f"local {name} = {_literal(value)}\n" for name, value in constants.items()}
    for path in (path for pattern in _LIBRARIES for path in _ROOT.glob(pattern)):
        code = re.sub(r"(?m)^--.*\n", "", path.read_text(encoding="utf-8"))
        for definition in re.finditer(r"(?ms)^local (?:function )?(\w+).*?(?=^local |\Z)", code):
            assert definition[1] not in library, f"{path} defines {definition[1]} a second time"
            library[definition[1]] = definition[0]
    return library


def _literal(value: object) -> str:
    if isinstance(value, Mapping):
        fields = (f"{name} = {_literal(item)}" for name, item in value.items())
        return f"{{{', '.join(fields)}}}"
    if isinstance(value, list):
        return f"{{{', '.join(map(_literal, value))}}}"
    return f"([==[{value}]==])" if isinstance(value, str) else str(value)
