"""What makes a network valid. Each fault is reported with its row and column."""

from collections.abc import Callable

import numpy as np

from hitchcock.core.fixed_point import ABSENT, MAX_VALUE, Integers, exact_sum, spell
from hitchcock.errors import InputError, Message, Option
from hitchcock.kinds.network.model import PLACE_QUANTITIES, Mask, Network, row_keys

Locate = Callable[[int, str], str]
"""Names a cell by its row's index and its column's heading: "lanes.csv, row 7, column C"."""

_ROWS_SHOWN = 3


def by_position(kind: str) -> Locate:
    """Names the cells of a table that did not come from a file."""
    return lambda row, heading: f"The {kind}, row {row} (from 0), column {heading}"


class Faults:
    """Collects faults, so that one error can list them all."""

    def __init__(self) -> None:
        self._found: list[str] = []

    def add(self, message: str) -> None:
        self._found.append(message)

    def add_rows(
        self, wrong: Mask, locate: Locate, heading: str, describe: Callable[[int], str]
    ) -> None:
        """Add the first few rows that are `wrong`, and a count of the others."""
        rows = np.flatnonzero(wrong)
        for row in rows[:_ROWS_SHOWN].tolist():
            self.add(Message(locate(row, heading), ": ", describe(row)))
        if (more := rows.size - _ROWS_SHOWN) > 0:
            self.add(f"The same goes for {more:,} more row{'s' * (more > 1)}.")

    def raise_any(self) -> None:
        if self._found:
            lines = [part for message in self._found for part in ("\n", message)]
            raise InputError(Message(*lines[1:]))


def check_network(
    network: Network,
    at_place: Locate | None = None,
    at_lane: Locate | None = None,
    *,
    repeats: bool = True,
) -> Network:
    """Return the network if it is valid. Otherwise raise `InputError`.

    The search for repeated lanes can be left out where the lanes' ends are known to be distinct.
    """
    at_place, at_lane = at_place or by_position("places"), at_lane or by_position("lanes")
    faults = Faults()
    _check_places(network, faults, at_place)
    _check_coordinates(network, faults, at_place)
    _check_lanes(network, faults, at_lane)
    if repeats:
        _check_repeats(network, faults, at_lane)
    _check_cost_limits(network, faults, at_place, at_lane)
    faults.raise_any()
    _check_totals(network)
    return network


def _check_places(network: Network, faults: Faults, locate: Locate) -> None:
    places = network.places

    def value(heading: str, row: int) -> str:
        convert = network.cost if heading == "shortage_cost" else network.quantity
        return spell(convert(getattr(places, heading)[row]))

    def add(heading: str, wrong: Mask, cause: Callable[[int], str]) -> None:
        def describe(row: int) -> str:
            return f"the {heading} of {places.label(row)} is {value(heading, row)}, {cause(row)}"

        faults.add_rows(wrong, locate, heading, describe)

    for heading in (*PLACE_QUANTITIES, "shortage_cost"):
        add(heading, getattr(places, heading) < 0, lambda _: "but it cannot be negative.")
    add(
        "min_supply",
        (places.min_supply > places.supply) & (places.supply >= 0),
        lambda row: f"above its supply of {value('supply', row)}. Lower it, or raise the supply.",
    )
    add(
        "max_demand",
        (places.max_demand > 0) & (places.max_demand < places.demand),
        lambda row: f"below its demand of {value('demand', row)}. Raise it, or leave it empty.",
    )


def _check_coordinates(network: Network, faults: Faults, locate: Locate) -> None:
    places = network.places

    def check(heading: str, other: str, limit: int) -> None:
        degrees = getattr(places, heading)
        faults.add_rows(
            np.abs(degrees) > limit,
            locate,
            heading,
            lambda row: (
                f"the {heading} of {places.label(row)} is {degrees[row]:g}, outside -{limit} to "
                f"{limit}. Give degrees, and check that it is not the {other}."
            ),
        )
        faults.add_rows(
            np.isnan(degrees) & ~np.isnan(getattr(places, other)),
            locate,
            heading,
            lambda row: f"{places.label(row)} has a {other} but no {heading}. Give both or none.",
        )

    check("latitude", "longitude", 90)
    check("longitude", "latitude", 180)


def _check_lanes(network: Network, faults: Faults, locate: Locate) -> None:
    lanes = network.lanes

    def add(heading: str, values: Integers, wrong: Mask, cause: Callable[[int], str]) -> None:
        def describe(row: int) -> str:
            value = spell(network.quantity(values[row]))
            return f"the {heading} {network.lane_label(row)} is {value}, {cause(row)}"

        faults.add_rows(wrong, locate, heading, describe)

    for heading, values in (("minimum", lanes.minimums), ("capacity", lanes.capacities)):
        add(heading, values, values < 0, lambda _: "but it cannot be negative.")
    add(
        "minimum",
        lanes.minimums,
        (lanes.minimums > lanes.capacities) & (lanes.capacities >= 0),
        lambda row: (
            f"above its capacity of {spell(network.quantity(lanes.capacities[row]))}. "
            "Lower it, or raise the capacity."
        ),
    )
    add(
        "minimum",
        lanes.minimums,
        (lanes.minimums > 0) & ~lanes.is_open,
        lambda _: "but the lane is closed. Give it a cost, or no minimum.",
    )


def _check_repeats(network: Network, faults: Faults, locate: Locate) -> None:
    lanes = network.lanes
    keys = row_keys(lanes.source, lanes.destination, lanes.carrier)
    if np.diff(np.sort(keys)).all():
        return
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)

    def describe(row: int) -> str:
        earlier = locate(int(first[group[row]]), "destination")
        advice = "Name another carrier" if lanes.carrier[row] else "Give each a carrier"
        return (
            f"the lane {network.lane_label(row)} is listed twice (see also: {earlier}). "
            f"{advice}, or keep one of them."
        )

    faults.add_rows(first[group] != np.arange(keys.size), locate, "destination", describe)


def _check_cost_limits(network: Network, faults: Faults, at_place: Locate, at_lane: Locate) -> None:
    # A price is a sum along a path, of a lane's cost and a unit cost for each place on it.
    places = network.places
    limit = MAX_VALUE // (4 * (len(places) + 1))
    cause = Message(
        f"past the limit of {spell(network.cost(limit))} for a network of {len(places):,} places. "
        "Count in larger units, or round with ",
        Option("cost_decimals", ...),
        ".",
    )

    def check(heading: str, costs: Integers, locate: Locate, label: Callable[[int], str]) -> None:
        faults.add_rows(
            (costs < -limit) | ((costs > limit) & (costs != ABSENT)),
            locate,
            heading,
            lambda row: Message(
                f"the {heading} {label(row)} is {spell(network.cost(costs[row]))}, ", cause
            ),
        )

    check("cost", network.lanes.costs, at_lane, network.lane_label)
    for heading in ("unit_cost", "shortage_cost"):
        check(heading, getattr(places, heading), at_place, lambda row: f"of {places.label(row)}")


def _check_totals(network: Network) -> None:
    places = network.places
    for what, values in (
        ("supply", places.supply),
        ("min_supply", places.min_supply),
        ("demand", places.demand),
        ("max_demand", places.max_demand),
        ("of the lanes' minimums", network.lanes.minimums),
    ):
        if (total := exact_sum(values[values != ABSENT])) > MAX_VALUE:
            raise InputError(
                f"The total {what} is {spell(network.quantity(total))}, past the limit of "
                f"10^{18 - network.quantity_decimals}. Count in larger units, or write inf for a "
                "supply or a max_demand that has no limit."
            )
