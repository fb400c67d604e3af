"""Names of sources and destinations."""

import itertools
import numbers
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from hitchcock.errors import InputError

Place = str | int
Names = tuple[Place, ...] | None


def as_name(label: object) -> Place:
    """Text and whole numbers are names as they are. Any other label goes by its text."""
    if isinstance(label, float) and label.is_integer():
        label = int(label)
    if isinstance(label, numbers.Integral) and not isinstance(label, bool):
        whole = int(label)
        return whole if whole.bit_length() < 64 else str(whole)
    return str(label)


def as_names(labels: Iterable[Any] | None, kind: str) -> Names:
    if labels is None:
        return None
    if isinstance(labels, str | bytes | set | frozenset) or not isinstance(labels, Iterable):
        raise InputError(f"The {kind} names must be a list, not {type(labels).__name__}.")
    names = tuple(label if type(label) is str else as_name(label) for label in labels)
    texts = list(map(str, names))
    if len(set(texts)) < len(texts):
        repeated = Counter(texts).most_common(1)[0][0]
        raise InputError(f"The {kind} name {repeated!r} is used twice. Give each its own name.")
    try:
        "".join(texts).encode()
    except UnicodeEncodeError:
        broken = next(text for text in texts if text != text.encode(errors="replace").decode())
        raise InputError(f"The {kind} name {broken!a} is not valid Unicode text.") from None
    return names


def positions(names: Names, count: int) -> Mapping[Place, int]:
    """Where each place stands. Without names, a place is its own index."""
    return dict(zip(names or range(count), itertools.count()))


def label(names: Names, index: int, kind: str) -> str:
    """How a message refers to one place."""
    if names is None or index >= len(names):
        return f"{kind} {index}"
    name = names[index]
    return name if isinstance(name, str) else f"{kind} {name}"


def listing(labels: Sequence[str], most: int = 6) -> str:
    """ "Hull, Leeds and York", cut short where there are many."""
    if len(labels) > most:
        return f"{', '.join(labels[: most - 1])} and {len(labels) - most + 1:,} others"
    return " and ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))
