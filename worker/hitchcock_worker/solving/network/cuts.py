"""The proof that a network has no plan: a set of places that needs more than it can get.

This is Hoffman's condition. Every plan must bring the set what its places take out and what its
lanes' minimums send away, and can bring no more than its own supply and what its border lets in.
The same holds in reverse for a set that cannot be rid of its goods.
"""

from typing import NamedTuple

import numpy as np

from hitchcock.core.answers import Lane, NetworkBottleneck, Side
from hitchcock.core.fixed_point import ABSENT, Integers, Mask, exact_sum, spell
from hitchcock.core.names import listing
from hitchcock.kinds.network.model import Network

_NAMED = 4


class _Terms(NamedTuple):
    """Some places or lanes, and what each adds to the need or the reach."""

    at: Integers
    amounts: Integers

    @staticmethod
    def of(chosen: Mask, amounts: Integers) -> "_Terms":
        at = np.flatnonzero(chosen)
        return _Terms(at, amounts[at])


class Cut:
    """A `region` of places, whose border runs across lanes and through the gates of some `hubs`.

    The hubs of a region that is short lie inside it. Those of a region with too much lie outside.
    """

    def __init__(self, network: Network, side: Side, region: Mask, hubs: Mask) -> None:
        self.network, self.side, self.region = network, side, region
        places, lanes = network.places, network.lanes
        self.inward = side == "destinations"
        gate_inside = region & ~hubs if self.inward else region | hubs
        leaves, enters = region[lanes.source], gate_inside[lanes.destination]
        coming, going = enters & ~leaves & lanes.is_open, leaves & ~enters & lanes.is_open
        helping, hindering = (coming, going) if self.inward else (going, coming)
        least = places.least_demand if self.inward else places.min_supply
        most = places.supply if self.inward else places.most_demand

        self.own_need = _Terms.of(region & (least > 0), least)
        self.minimums = _Terms.of(hindering & (lanes.minimums > 0), lanes.minimums)
        self.own_reach = _Terms.of(region & (most > 0), most)
        self.lanes = _Terms.of(helping, lanes.capacities)
        self.hubs = _Terms.of(hubs & (region == self.inward), places.throughput)

        self.need = exact_sum(self.own_need.amounts) + exact_sum(self.minimums.amounts)
        limits = np.concatenate([t.amounts for t in (self.own_reach, self.lanes, self.hubs)])
        self.reach = None if (limits == ABSENT).any() else exact_sum(limits)
        bound_ends = lanes.source if self.inward else lanes.destination
        self.needy = np.union1d(self.own_need.at, bound_ends[self.minimums.at])

    def bottleneck(self) -> NetworkBottleneck:
        network = self.network
        throughputs = map(network.quantity, self.hubs.amounts)
        return NetworkBottleneck(
            self.side,
            network.names_of(self.needy),
            network.quantity(self.need),
            network.quantity(self.reach or 0),
            self._lanes(self.lanes),
            dict(zip(network.names_of(self.hubs.at), throughputs, strict=True)),
            self._lanes(self.minimums),
            network.names_of(np.flatnonzero(self.region)),
        )

    def describe(self) -> str:
        """Who needs how much, and what holds it back."""
        network, one = self.network, self.needy.size == 1
        who = listing([network.places.label(place) for place in self.needy.tolist()])
        if not isinstance(network.places.names[self.needy[0]], str):
            who = who[0].upper() + who[1:]
        verb = ("needs" if one else "need") if self.inward else "must ship"
        need = f"{who} {verb} {self._spell(self.need)}"
        if self.minimums.at.size:
            share = exact_sum(self.minimums.amounts)
            part = "all" if share == self.need else f"{self._spell(share)} of it"
            plural = "s" * (self.minimums.at.size > 1)
            need += f", {part} because of the minimum{plural} {self._name_lanes(self.minimums)}"
        way = f"reach {'it' if one else 'them'}" if self.inward else "be taken"
        if limits := self._limits():
            return f"{need}, but only {self._spell(self.reach or 0)} can {way}: {limits}."
        ends = "from a place with supply" if self.inward else "to a place with demand"
        return f"{need}, but nothing can {way}: no open lanes lead {ends}."

    def advice(self) -> str:
        cures = ["raise one of these limits"] if self._limits() else []
        cures.append("open another lane")
        if self.minimums.at.size:
            cures.append("lower a minimum")
        if self.own_need.at.size:
            cures.append("set a shortage_cost" if self.inward else "lower a min_supply")
        return f"{', '.join(cures[:-1])}{' or ' * (len(cures) > 1)}{cures[-1]}.".capitalize()

    def _limits(self) -> str:
        groups = (
            ("the capacity", self.lanes, self._name_lanes),
            ("the throughput of", self.hubs, self._name_places),
            (f"the {'supply' if self.inward else 'demand'} of", self.own_reach, self._name_places),
        )
        return "; ".join(f"{what} {name(terms)}" for what, terms, name in groups if terms.at.size)

    def _name_lanes(self, terms: _Terms) -> str:
        return self._name(terms, [self.network.lane_label(at) for at in terms.at[:_NAMED]])

    def _name_places(self, terms: _Terms) -> str:
        return self._name(terms, [self.network.places.label(at) for at in terms.at[:_NAMED]])

    def _name(self, terms: _Terms, labels: list[str]) -> str:
        amounts = terms.amounts.tolist()
        if len(amounts) > _NAMED:
            labels[-1] = f"{len(amounts) - _NAMED + 1:,} others"
            amounts[_NAMED - 1 :] = [sum(amounts[_NAMED - 1 :])]
        return listing([f"{a} ({self._spell(b)})" for a, b in zip(labels, amounts, strict=True)])

    def _spell(self, quantity: int) -> str:
        return spell(self.network.quantity(quantity))

    def _lanes(self, terms: _Terms) -> tuple[Lane, ...]:
        network = self.network
        return tuple(
            Lane(*network.lane_names(lane), network.quantity(amount))
            for lane, amount in zip(terms.at.tolist(), terms.amounts.tolist(), strict=True)
        )
