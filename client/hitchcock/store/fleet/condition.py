"""How the Redis server is doing: its memory, its writes, and settings that could lose a job."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from redis.exceptions import ResponseError

from hitchcock.store.connection import Store
from hitchcock.store.failures import refusal

# The warning comes when memory reaches this share of the level at which jobs are refused.
_EARLY = 0.85
_PROBE = "hitchcock:probe"  # never written: deleting it shows whether a write would be taken
_REMEDY = "Remove ended jobs with `hitchcock purge`, or give Redis more memory."


class Memory(NamedTuple):
    """Redis's memory, in bytes."""

    used: int
    limit: int | None
    """Its `maxmemory`. None if it has none."""
    refuses_at: int | None
    """The use past which `submit` is refused: HITCHCOCK_MEMORY_SHARE of the limit."""

    def __str__(self) -> str:
        if self.limit is None:
            return f"{_size(self.used)}, with no limit"
        return f"{_size(self.used)} of {_size(self.limit)} ({self.used / self.limit:.0%})"


@dataclass(frozen=True)
class Condition:
    """`memory` is None if this user may not run INFO."""

    memory: Memory | None
    failure: str | None
    """Why no job can be submitted now, if the server is the cause."""
    warning: str | None
    """Why that may soon be so."""

    @classmethod
    def read(cls, store: Store) -> Self:
        cause = _write_refusal(store)
        condition = cls.of_memory(store)
        return replace(condition, failure=f"Redis {cause}.") if cause else condition

    @classmethod
    def of_memory(cls, store: Store) -> Self:
        """As `read`, but without asking whether it takes writes."""
        memory, machine = _read_memory(store)
        failure = warning = None
        if memory and memory.refuses_at and memory.used >= memory.refuses_at:
            failure = f"Redis uses {memory}, so new jobs are refused. {_REMEDY}"
        elif memory and memory.refuses_at and memory.used >= _EARLY * memory.refuses_at:
            limit = _size(memory.refuses_at)
            warning = f"Redis uses {memory}, and refuses new jobs from {limit}. {_REMEDY}"
        elif memory and not memory.limit and machine and memory.used >= machine / 2:
            warning = (
                f"Redis uses {memory}, on a machine that has {_size(machine)}. Set its "
                "`maxmemory`, so that jobs are refused before the system kills it."
            )
        return cls(memory, failure, warning)

    @property
    def warnings(self) -> list[str]:
        return [text for text in (self.failure, self.warning) if text]


def _read_memory(store: Store) -> tuple[Memory | None, int | None]:
    """Redis's memory, and the bytes that its machine has. Either is None if Redis does not say."""
    info = store.call(_memory_info)
    if "used_memory" not in info:
        return None, None
    limit = info.get("maxmemory") or None
    refuses_at = limit and round(limit * store.settings.memory_share)
    return Memory(info["used_memory"], limit, refuses_at), info.get("total_system_memory")


def _memory_info(redis: Any) -> dict[str, Any]:
    try:
        return dict(redis.info("memory"))
    except ResponseError:  # an ACL may forbid it
        return {}


def _write_refusal(store: Store) -> str | None:
    def probe(redis: Any) -> str | None:
        try:
            redis.delete(_PROBE)
        except ResponseError as error:
            return refusal(error)  # None for a user who may only read
        return None

    if not store.call(probe):
        return None
    store.reconnect()  # that connection may lead to a former master
    return store.call(probe)


def _size(count: int) -> str:
    return f"{count / 2**30:,.1f} GiB" if count >= 2**30 else f"{count / 2**20:,.1f} MiB"


def warnings(store: Store) -> list[str]:
    """What an operator should know about this server, as sentences."""
    facts = store.call(_facts)
    return [*_about_storage(facts), *_about_failover(facts, store)]


def _about_failover(facts: dict[str, Any], store: Store) -> list[str]:
    replicas, wanted = facts.get("connected_slaves"), store.settings.wait_replicas
    if replicas is not None and replicas < wanted:
        return [
            f"HITCHCOCK_WAIT_REPLICAS is {wanted}, but Redis has only {replicas} connected. No job "
            "can be submitted or finished until it has more."
        ]
    # Without INFO, only a Sentinel's URL shows that there are replicas.
    if replicas is None and not wanted and "sentinel" in store.label.partition(":")[0]:
        replicas = 1
    if replicas and wanted < replicas:
        return [
            "A failover can promote a replica that lacks accepted jobs, and so lose them. Set "
            f"HITCHCOCK_WAIT_REPLICAS={replicas}, the number of replicas, on clients and workers."
        ]
    return []


def _about_storage(facts: dict[str, Any]) -> list[str]:
    found = []
    policy, append_only = facts.get("maxmemory_policy"), facts.get("aof_enabled")
    if policy is None or append_only is None:
        found.append(
            "Redis does not let this user see its settings. Make sure that it has "
            "`appendonly yes` and `maxmemory-policy noeviction`."
        )
    if policy not in (None, "noeviction"):
        found.append(
            f"Redis has `maxmemory-policy {policy}`, so it may evict jobs and results when its "
            "memory is full. Set `maxmemory-policy noeviction`."
        )
    if append_only == 0:
        found.append(
            "Redis keeps no append-only file, so a restart loses jobs. Set `appendonly yes`."
        )
    elif facts.get("appendfsync") == "no":
        found.append(
            "Redis has `appendfsync no`, so a power cut can lose half a minute of jobs. Set "
            "`appendfsync everysec`, or `always` to lose none."
        )
    return found


def _facts(redis: Any) -> dict[str, Any]:
    """Hosted servers often forbid CONFIG, and an ACL may forbid INFO as well."""
    facts: dict[str, Any] = {}
    with suppress(ResponseError):
        config = redis.config_get("appendonly", "appendfsync", "maxmemory-policy")
        facts["appendfsync"] = config.get("appendfsync")
        facts["maxmemory_policy"] = config.get("maxmemory-policy")
        facts["aof_enabled"] = {"yes": 1, "no": 0}.get(config.get("appendonly"))
    with suppress(ResponseError):
        facts |= redis.info()
    return facts
