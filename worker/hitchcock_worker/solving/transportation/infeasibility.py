"""Why a transportation problem has no plan: a minimum cut, read off a maximum flow.

Start from the places that are left short. Add whoever could serve them, then whoever those serve
instead, and so on. Every route into the set found is full or comes from a place with nothing to
spare, so the set needs more than can reach it, by the whole shortfall.
"""

from typing import Literal

import numpy as np

from hitchcock.core.fixed_point import ABSENT, ABSENT_IN, Integers, Mask, exact_sum, number, spell
from hitchcock.core.names import label, listing
from hitchcock.kinds.transportation.locations.distances import DECIMALS
from hitchcock.kinds.transportation.locations.routes import locations_in
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.kinds.transportation.routes import Matrix
from hitchcock.result import Bottleneck
from hitchcock_worker.solver import Outcome, Pace

Side = Literal["sources", "destinations"]

_PLACES_NAMED = 6
_ROUTES_BETWEEN_CHECKS = 1 << 18
_MOST_DISTANCES = 1 << 20


def explain(model: Transportation, outcome: Outcome, pace: Pace) -> tuple[Bottleneck, str]:
    """The bottleneck and the message for status 5. Raises `Late` if the time runs out."""
    surplus = model.total_supply - model.total_demand
    side: Side = "destinations" if surplus >= 0 else "sources"
    search = _CutSearch(model, outcome, pace)
    places = search.find(side)
    need, reach, message = _describe(model, outcome, side, places)
    # With equal totals, the few sources that are cut off may be the shorter story.
    if not surplus and (others := search.find("sources", places.size)).size < places.size:
        message += f" {_describe(model, outcome, 'sources', others)[2]}"
    message += _out_of_reach(model, side, places)
    names, indices = model.destinations if surplus >= 0 else model.sources, places.tolist()
    named = tuple(map(names.__getitem__, indices) if names else indices)
    return (
        Bottleneck(side, named, model.quantity(need), model.quantity(reach)),
        f"{message} Open more routes, raise capacities or change the quantities.",
    )


def _out_of_reach(model: Transportation, side: Side, places: Integers) -> str:
    """A sentence on the farthest of these places, if `max_distance` cuts it off altogether."""
    locations = locations_in(model.routes)
    if locations is None or locations.max_distance == ABSENT:
        return ""
    inward = side == "destinations"
    others = np.flatnonzero(model.supply if inward else model.demand)
    if not others.size:
        return ""
    some = places[: max(1, _MOST_DISTANCES // others.size), None]
    nearest = locations.distances(*((others, some) if inward else (some, others))).min(axis=1)
    if nearest.max() <= locations.max_distance:
        return ""
    names = model.destinations if inward else model.sources
    place = label(names, int(places[nearest.argmax()]), side[:-1])
    distance = spell(number(int(nearest.max()), DECIMALS))
    other = "source" if inward else "destination"
    return f" It takes a max_distance of {distance} to join {place} to the nearest {other}."


def _describe(
    model: Transportation, outcome: Outcome, side: Side, places: Integers
) -> tuple[int, int, str]:
    """What the places need, what can reach them, and a sentence that says so."""
    inward, one = side == "destinations", places.size == 1
    names = model.destinations if inward else model.sources
    need = exact_sum((model.demand if inward else model.supply)[places])
    left = outcome.unmet_demand if inward else outcome.unused_supply
    reach = need - (outcome.cuts[2] if outcome.cuts else exact_sum(left))

    labels = [label(names, index, side[:-1]) for index in places[:_PLACES_NAMED].tolist()]
    if places.size > _PLACES_NAMED:
        labels[-1] = f"{places.size - _PLACES_NAMED + 1:,} others"
    who = listing(labels)
    if not names or not isinstance(names[places[0]], str):
        who = who[0].upper() + who[1:]
    verb = ("needs" if one else "need") if inward else "must ship"
    routes = f"{'its' if one else 'their'} open routes can {'bring' if inward else 'take'}"
    wanted, moved = spell(model.quantity(need)), spell(model.quantity(reach))
    return need, reach, f"{who} {verb} {wanted}, but {routes} {moved}."


class _CutSearch:
    """Finds the places of one side that lie behind the cut."""

    def __init__(self, model: Transportation, outcome: Outcome, pace: Pace) -> None:
        self._routes, self._outcome, self._pace = model.routes, outcome, pace

    def find(self, side: Side, enough: int = ABSENT) -> Integers:
        """The search may stop as soon as it has found `enough` places."""
        inward = side == "destinations"
        outcome = self._outcome
        if outcome.cuts:
            return outcome.cuts[0] if inward else outcome.cuts[1]
        near, far = outcome.shipments.T[[1, 0] if inward else [0, 1]]
        inside = (outcome.unmet_demand if inward else outcome.unused_supply) > 0
        reached = np.zeros(self._routes.shape[0 if inward else 1], bool)
        frontier = np.flatnonzero(inside)
        while frontier.size and np.count_nonzero(inside) < enough:
            self._mark_neighbours(frontier, reached, inward)
            frontier = np.unique(near[reached[far] & ~inside[near]])
            inside[frontier] = True
        return np.flatnonzero(inside)

    def _mark_neighbours(self, places: Integers, reached: Mask, inward: bool) -> None:
        """Mark each place on the other side that has an open route to or from these."""
        if not isinstance(self._routes, Matrix):
            self._pace.check()
            near = np.zeros(self._routes.shape[inward], bool)
            near[places] = True
            reached |= self._routes.reached_by(near, inward, ~reached)
            return
        while places.size and (others := np.flatnonzero(~reached)).size:
            self._pace.check()
            count = max(1, _ROUTES_BETWEEN_CHECKS // others.size)
            some, places = places[:count], places[count:]
            costs = self._routes.costs[np.ix_(others, some) if inward else np.ix_(some, others)]
            reached[others] = (costs != ABSENT_IN[costs.itemsize]).any(axis=int(inward))
