"""The kinds of problem, and the one function that tells them apart."""

from typing import Any

from hitchcock.core.result_fields import ResultFields
from hitchcock.kinds.base import Kind
from hitchcock.kinds.network.kind import NetworkKind
from hitchcock.kinds.transportation.kind import LocationsKind, TransportationKind

NETWORK = NetworkKind()
LOCATIONS = LocationsKind()
TRANSPORTATION = TransportationKind()

# Each is asked in turn, so a kind stands before any that it is a special case of.
KINDS: tuple[Kind[Any], ...] = (NETWORK, LOCATIONS, TRANSPORTATION)


def kind_of(subject: Any) -> Kind[Any]:
    """Find the kind of a model, of a result, or of the map of either in any form."""
    if isinstance(subject, ResultFields):
        for kind in KINDS:
            if kind.has_result(subject):
                return kind
    elif hasattr(subject, "keys"):
        for kind in KINDS:
            if kind.has_map(subject):
                return kind
    else:
        for kind in KINDS:
            if kind.has_model(subject):
                return kind
    raise TypeError(f"{type(subject).__name__} belongs to no kind of problem.")
