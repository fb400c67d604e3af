"""Problems on the wire: packed arrays, a head with a shared table, or users' own tables."""

import json
from collections.abc import Collection, Mapping
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

import msgpack

from hitchcock.core.envelope import (
    Buffer,
    DecodedTable,
    SharedTable,
    check_version,
    digest_of,
    unpack,
)
from hitchcock.core.fixed_point import spell
from hitchcock.errors import InputError
from hitchcock.kinds import TRANSPORTATION, kind_of
from hitchcock.problem import Problem, build_problem, model_of, problem_of
from hitchcock.tables.schemas import plain_heading

# How alike an unknown key and a known one must be, by difflib's ratio, to count as a slip.
_NEAR_MISS = 0.77

# A slip for one of these cannot change an optimum: it loses only names, or is refused for what is
# then missing. And a map may well have a `source` or a `lane` of its own.
_HARMLESS_KEYS = {"version", "sources", "destinations", "costs", "lanes", "ignore"}


def encode_problem(problem: Problem) -> bytes:
    """Write the whole problem. Equal problems give equal bytes."""
    model = model_of(problem)
    data: bytes = msgpack.packb(kind_of(model).pack(model) | _packed_left_out(problem))
    return data


def encode_identity(problem: Problem) -> bytes:
    """Write only what decides the plan. Every release gives the same bytes for that."""
    model = model_of(problem)
    fields = kind_of(model).pack(model)
    fields.pop("dormant", None)
    data: bytes = msgpack.packb(fields)
    return data


def decode_problem(data: Buffer) -> Problem:
    """Trust nothing in `data`. Whatever is wrong with it raises `InputError`."""
    return problem_from_map(unpack(data, "problem"))


def problem_from_map(fields: Any, other_keys: Collection[str] = ()) -> Problem:
    """Read a problem in either form. `other_keys` are those that the caller reads itself.

    A key that looks like a slip for a known one is refused. Any other unknown key is the caller's
    to judge: see `unknown_keys`.
    """
    check_version(fields, "problem")
    _refuse_near_misses(fields, other_keys)
    return _from_map(fields)


def known_keys(fields: Mapping[str, Any]) -> list[str]:
    """List the keys that the plain form of this kind of problem may have."""
    kind = kind_of(fields)
    return ["version", *kind.tables, *kind.options, *kind.needless_options]


def unknown_keys(fields: Mapping[str, Any]) -> list[str]:
    """List the keys of a plain problem that `problem_from_map` passes over."""
    if kind_of(fields).is_packed(fields):
        return []
    known = {*known_keys(fields), *TRANSPORTATION.tables, *TRANSPORTATION.options}
    return [key for key in fields if key not in known]


def encode_parts(problem: Problem) -> tuple[bytes, SharedTable | None]:
    """Write a small head, and a table if the problem is large enough to have one.

    The table is made once for a problem and all that `with_quantities` and `with_changes` derive
    from it. The head names it by its digest.
    """
    model = model_of(problem)
    head, table = kind_of(model).pack_parts(model)
    return msgpack.packb(head | _packed_left_out(problem)), table


def table_digest(head: Buffer) -> str | None:
    """Return the digest of the table that a head needs, or None if it is a whole problem."""
    return _digest(unpack(head, "problem"))


def decode_table(data: Buffer, digest: str | None = None) -> DecodedTable:
    """Trust nothing in `data`. Pass `digest` only if it has been checked against `data`."""
    fields = unpack(data, "cost table")
    check_version(fields, "cost table")
    kind = kind_of(fields)
    return DecodedTable(digest or digest_of(data), len(data), (kind, kind.unpack_table(fields)))


def decode_parts(head: Buffer, table: DecodedTable | None) -> Problem:
    """Read what `encode_parts` wrote. A head with no table may be any encoded problem."""
    fields = unpack(head, "problem")
    digest = _digest(fields)
    if digest is None:
        return _from_map(fields)
    if table is None or table.digest != digest:
        cause = "missing" if table is None else "damaged, or belongs to another problem"
        raise InputError(f"The problem's cost table is {cause}. Submit the problem again.")
    kind, content = table.content
    return problem_of(kind.unpack_parts(fields, content), _read_left_out(fields))


def problem_to_map(problem: Problem) -> dict[str, Any]:
    """Write the plain form, in which numbers are `int` or `Decimal`."""
    model = model_of(problem)
    plain = kind_of(model).to_plain(model)
    return {key: value for key, value in plain.items() if _is_set(value)}


def problem_to_json(problem: Problem) -> str:
    """The plain form as JSON, with every digit of each number, and a line for each row."""

    def entry(key: str, value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return f'  "{key}": [\n    ' + ",\n    ".join(map(_json, value)) + "\n  ]"
        return f'  "{key}": {_json(value)}'

    return "{\n" + ",\n".join(entry(*each) for each in problem_to_map(problem).items()) + "\n}\n"


def _json(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f'"{key}": {_json(item)}' for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_json, value)) + "]"
    if type(value) is int or isinstance(value, Decimal):
        return spell(value)
    return json.dumps(value, ensure_ascii=False)


def _from_map(fields: Mapping[str, Any]) -> Problem:
    kind = kind_of(fields)
    if kind.is_packed(fields):
        return problem_of(kind.unpack(fields), _read_left_out(fields))
    known = known_keys(fields)
    for key in (*TRANSPORTATION.tables, *TRANSPORTATION.options):
        if key not in known and _is_set(fields.get(key)):
            tables = " and ".join(map(repr, kind.tables))
            raise InputError(f"A problem with the tables {tables} cannot have {key!r}.")
    return build_problem(kind, fields)


def _packed_left_out(problem: Problem) -> dict[str, Any]:
    return {"left_out": problem.left_out} if problem.left_out else {}


def _read_left_out(fields: Mapping[str, Any]) -> tuple[str, ...]:
    left_out = fields.get("left_out", ())
    if not isinstance(left_out, list | tuple) or not all(type(each) is str for each in left_out):
        raise InputError("The problem's 'left_out' must be a list of text.")
    return tuple(left_out)


def _refuse_near_misses(fields: Mapping[str, Any], other_keys: Collection[str]) -> None:
    """Passing over `maximise` would give the optimum of another problem."""
    kind = kind_of(fields)
    known = {*known_keys(fields), *TRANSPORTATION.tables, *TRANSPORTATION.options, *other_keys}
    strangers = [key for key in fields if key not in known and isinstance(key, str)]
    if not strangers:
        return
    # Beside the table itself, a like name is something else, as `demands` might be.
    absent_tables = kind.tables.keys() - fields.keys()
    targets = sorted(
        {*absent_tables, *kind.options, *TRANSPORTATION.options, *other_keys} - _HARMLESS_KEYS
    )
    for key in strangers:
        meant = get_close_matches(plain_heading(key), targets, 1, _NEAR_MISS)
        if meant:
            raise InputError(f"There is no key {key!r:.40}. Did you mean {meant[0]!r}?")


def _is_set(value: object) -> bool:
    return value is not None and value is not False


def _digest(fields: Any) -> str | None:
    if check_version(fields, "problem") == 1 or (digest := fields.get("table")) is None:
        return None
    if not isinstance(digest, str) or len(digest) != 64 or digest.strip("0123456789abcdef"):
        raise InputError("The problem's 'table' must be a SHA-256 digest in hexadecimal.")
    return digest
