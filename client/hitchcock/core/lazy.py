"""Dataclass fields that are made from arrays when they are first read."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import Any, Protocol, TypeVar


class Packed(Protocol):
    def unpack(self, name: str) -> Any:
        """The value of one lazy field."""


class _Stored:
    __slots__ = ("__dict__", "__weakref__", "_packed")


# The attributes that an object really holds. `vars()` would first make all of its lazy fields.
_STATE = vars(_Stored)["__dict__"]
_PACKED = vars(_Stored)["_packed"]


class Lazy(_Stored):
    """The base of a frozen dataclass that has lazy fields.

    An object from the constructor, and so from `dataclasses.replace`, holds every field itself and
    has no arrays. One from `from_packed` has arrays, and holds a lazy field once it has been read.
    """

    __slots__ = ()

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        state: dict[str, Any] = _STATE.__get__(self)
        state.update({each.name: getattr(self, each.name) for each in fields(self)})  # type: ignore[arg-type]
        return state

    def __reduce__(self) -> tuple[Any, ...]:
        return from_packed, (type(self), dict(held_fields(self)), packed_of(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Opens a pickle that holds every field."""
        _STATE.__set__(self, dict(state))


L = TypeVar("L", bound=Lazy)


class _LazyField:
    """It has no `__set__`, so a value that the object holds goes before it."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, owner: Lazy | None, kind: type) -> Any:
        if owner is None:
            return self
        packed = packed_of(owner)
        # Without arrays, the only lazy fields that an object lacks are empty mappings.
        value = {} if packed is None else packed.unpack(self.name)
        return held_fields(owner).setdefault(self.name, value)


def make_lazy(kind: type[Lazy], names: Iterable[str]) -> None:
    """Have these fields of a dataclass made from its arrays when they are first read."""
    for name in names:
        setattr(kind, name, _LazyField(name))


def from_packed(kind: type[L], state: dict[str, Any], packed: Packed | None) -> L:
    """An object that takes `state` as its own. Fields that it lacks are lazy, or have defaults."""
    made = object.__new__(kind)
    _STATE.__set__(made, state)
    _PACKED.__set__(made, packed)
    return made


def packed_of(owner: object) -> Any:
    """The arrays behind an object's lazy fields, or None."""
    return getattr(owner, "_packed", None)


held_fields: Callable[[object], dict[str, Any]] = _STATE.__get__
"""The fields that an object holds now, without making any."""
