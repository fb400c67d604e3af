"""Problems as a job stores them: a body, and the cost tables that it shares with other jobs.

The body is one encoded problem, or a pack of several from `map`. Where a problem has a table, the
body has only its head: the quantities, the options and the table's digest.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import msgpack

from hitchcock import wire
from hitchcock.core.envelope import Buffer, DecodedTable, unpack
from hitchcock.errors import InputError
from hitchcock.problem import Problem
from hitchcock.store import keys
from hitchcock.store.connection import Store
from hitchcock.store.jobs import payloads
from hitchcock.store.jobs.payloads import Damaged, Payload, Transfer, Whereabouts


class Packed(NamedTuple):
    body: bytes
    tables: tuple[Payload, ...] = ()

    @property
    def size(self) -> int:
        return len(self.body) + sum(len(table.data) for table in self.tables)

    @property
    def body_payload(self) -> Payload:
        return Payload.of(self.body)


def pack(problem: Problem) -> Packed:
    head, table = wire.encode_parts(problem)
    return Packed(head, () if table is None else (Payload(*table),))


def load(store: Store, record: Mapping[str, str]) -> Problem:
    """The problem that a hash holds in its fields `problem_payload` and `tables`."""
    try:
        body = payloads.fetch(store, record["problem_payload"])
        return decode(body, record, lambda digest: fetch_table(store, digest))
    except Damaged as damage:
        raise Damaged(f"The stored problem {damage}. Store it again.") from None


def decode(
    body: Buffer, record: Mapping[str, str], table_of: Callable[[str], DecodedTable]
) -> Problem:
    """One problem. It can name only a table that its record holds."""
    held = record.get("tables", "").split()
    digest = wire.table_digest(body) if held else None
    return wire.decode_parts(body, table_of(digest) if digest and digest in held else None)


def fetch_table(
    store: Store, digest: str, how: Transfer | None = None, found: Whereabouts | None = None
) -> DecodedTable:
    """A worker says `how`, and is held to the size limit. A client reads what it is given."""
    limit = store.settings.max_problem_bytes if how else None
    data = payloads.fetch(store, digest, how or Transfer(), limit=limit, found=found)
    return wire.decode_table(data, digest)


def fetch_body(
    store: Store, job_id: str, record: Mapping[str, str], how: Transfer
) -> Buffer | None:
    """A job's body, or None if it was dropped or does not have the size that its record says."""
    if digest := record.get("problem_payload"):
        return payloads.fetch(store, digest, how, limit=int(record["size"]))
    key = keys.PROBLEM + job_id
    return payloads.download(store, key, body_size(record), how.runner)


def body_size(record: Mapping[str, str]) -> int:
    return max(0, int(record.get("body_size") or record.get("size", "0")))


def encode_pack(items: Sequence[bytes]) -> bytes:
    """Several encoded problems, or their encoded results, as one msgpack array."""
    data: bytes = msgpack.packb(items)
    return data


def decode_pack(data: Buffer, count: int) -> Sequence[bytes]:
    items = unpack(data, "pack")
    if not isinstance(items, tuple) or len(items) != count or set(map(type, items)) != {bytes}:
        raise InputError(f"The pack does not hold the {count} items that its record says.")
    return items
