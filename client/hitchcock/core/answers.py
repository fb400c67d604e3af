"""The parts of a result: its status, its shipments, and the proofs that there is no best plan."""

from collections.abc import Mapping
from enum import IntEnum
from typing import Any, Literal, NamedTuple, Self

from hitchcock.core.fixed_point import Number
from hitchcock.core.names import Place


class Status(IntEnum):
    """How a solve ended. 0 to 4 mirror IFAIL of NAG's H03ABF."""

    OPTIMAL = 0
    UNBALANCED = 1
    ITERATION_LIMIT = 2
    INVALID_MAXIT = 3
    INVALID_PROBLEM = 4
    INFEASIBLE = 5
    TIME_LIMIT = 6
    UNBOUNDED = 7


class Shipment(NamedTuple):
    """Goods on one route. Places go by name if the problem has names, else by 0-based index."""

    source: Place
    destination: Place
    quantity: Number
    unit_cost: Number

    @property
    def carrier(self) -> Place | None:
        """Who carries the goods, on a lane of a network that names its carrier."""
        return None


class CarriedShipment(Shipment):
    """A shipment with a carrier. It is still a tuple of four values."""

    _carrier: Place | None = None

    @property
    def carrier(self) -> Place | None:
        return self._carrier

    def _replace(self, **changes: Any) -> Self:
        changed = super()._replace(**changes)
        changed._carrier = self._carrier
        return changed

    __replace__ = _replace

    def __eq__(self, other: object) -> bool:
        return tuple.__eq__(self, other) is True and self.carrier == getattr(
            other, "carrier", self.carrier
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        return f"{Shipment(*self)!r}"[:-1] + f", carrier={self.carrier!r})"


def carried(shipment: Shipment, carrier: Place | None) -> Shipment:
    if carrier is None:
        return shipment
    made = tuple.__new__(CarriedShipment, shipment)
    made._carrier = carrier
    return made


class Bottleneck(NamedTuple):
    """Why there is no plan: `places` must move `need`, but their routes can move only `reach`."""

    side: Literal["sources", "destinations"]
    places: tuple[Place, ...]
    need: Number
    reach: Number


Side = Literal["sources", "destinations"]


class Lane(NamedTuple):
    """A lane of a network, and a quantity whose meaning is given where the lane is listed."""

    source: Place
    destination: Place
    carrier: Place | None
    quantity: Number


class NetworkBottleneck(NamedTuple):
    """Why a network has no plan: `places` must move `need`, but only `reach` can be moved."""

    side: Side
    """"destinations" if goods cannot reach the places, "sources" if they cannot leave."""
    places: tuple[Place, ...]
    need: Number
    reach: Number
    lanes: tuple[Lane, ...]
    """The full lanes that choke them, each with its capacity."""
    hubs: Mapping[Place, Number]
    """The full hubs that choke them, each with its throughput."""
    minimums: tuple[Lane, ...]
    """The lanes whose minimums are a part of the need."""
    region: tuple[Place, ...]
    """Every place behind those lanes and hubs. A cure must cross its border, or lie inside it."""


class Cycle(NamedTuple):
    """Why no plan is best: each unit sent along `lanes` improves the total by `gain`.

    The lanes have no limit. They end where they start, or else lead from an unlimited supply to an
    unlimited demand.
    """

    lanes: tuple[Lane, ...]
    """In the order of travel, each with a quantity of 1."""
    gain: Number
    plan: tuple[Lane, ...]
    """Some plan that keeps every constraint, since a network with none is infeasible instead."""

    @property
    def places(self) -> tuple[Place, ...]:
        """The places in the order of travel, from the first lane's start to the last one's end."""
        return (*(lane.source for lane in self.lanes[:1]), *(x.destination for x in self.lanes))
