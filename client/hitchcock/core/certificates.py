"""What a result names when a network has no best plan."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from hitchcock.core.fixed_point import Number
from hitchcock.core.names import Place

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
