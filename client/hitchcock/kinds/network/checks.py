"""What makes a network valid. Each fault is reported with its row and column."""

from collections.abc import Callable, Mapping

import numpy as np

from hitchcock.core.fixed_point import (
    ABSENT,
    MAX_VALUE,
    Mask,
    Scale,
    exact_sum,
    number,
    spell,
)
from hitchcock.errors import InputError, Message, Option
from hitchcock.kinds.network.model import FIGURE_COLUMNS, FigureColumn, Network, row_keys
from hitchcock.tables.faults import Faults, Locate, by_position

_NEGATIVE = "but it cannot be negative."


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
    locators = {
        "places": at_place or by_position("places"),
        "lanes": at_lane or by_position("lanes"),
    }
    faults = Faults()
    _check_signs(network, faults, locators)
    _check_ranges(network, faults, locators)
    _check_coordinates(network, faults, locators["places"])
    if repeats:
        _check_repeats(network, faults, locators["lanes"])
    _check_cost_limits(network, faults, locators)
    faults.raise_any()
    _check_totals(network)
    return network


def _check_signs(network: Network, faults: Faults, locators: Mapping[str, Locate]) -> None:
    for figure in FIGURE_COLUMNS.values():
        if not figure.column.may_be_negative:
            is_negative = network.values(figure) < 0
            _refuse(network, faults, locators, figure, is_negative, lambda _: _NEGATIVE)


def _check_ranges(network: Network, faults: Faults, locators: Mapping[str, Locate]) -> None:
    places, lanes = network.places, network.lanes

    def refuse(table: str, name: str, wrong: Mask, cause: Callable[[int], str]) -> None:
        _refuse(network, faults, locators, FIGURE_COLUMNS[table, name], wrong, cause)

    def shown(value: int) -> str:
        return spell(network.quantity(value))

    refuse(
        "places",
        "min_supply",
        (places.min_supply > places.supply) & (places.supply >= 0),
        lambda row: (
            f"above its supply of {shown(places.supply[row])}. Lower it, or raise the supply."
        ),
    )
    has_max_demand = places.max_demand > 0
    has_max_demand[list(network.dormant.zero_max_demand)] = True
    refuse(
        "places",
        "max_demand",
        has_max_demand & (places.max_demand < places.demand),
        lambda row: (
            f"below its demand of {shown(places.demand[row])}. Raise it, or leave it empty."
        ),
    )
    refuse(
        "lanes",
        "minimum",
        (lanes.minimums > lanes.capacities) & (lanes.capacities >= 0),
        lambda row: (
            f"above its capacity of {shown(lanes.capacities[row])}. "
            "Lower it, or raise the capacity."
        ),
    )
    refuse(
        "lanes",
        "minimum",
        (lanes.minimums > 0) & ~lanes.is_open,
        lambda _: "but the lane is closed. Give it a cost, or no minimum.",
    )


def _refuse(
    network: Network,
    faults: Faults,
    locators: Mapping[str, Locate],
    figure: FigureColumn,
    wrong: Mask,
    cause: Callable[[int], str],
) -> None:
    table, column = figure

    def describe(row: int) -> str:
        value = number(int(network.values(figure)[row]), network.legend.decimals(column.scale))
        about = f"the {column.name} {network.label(table, row)} is {spell(value)}, "
        return Message(about, cause(row))

    faults.add_rows(wrong, locators[table], column.name, describe)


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


def _check_cost_limits(network: Network, faults: Faults, locators: Mapping[str, Locate]) -> None:
    # A price is a sum along a path, of a lane's cost and a unit cost for each place on it.
    places = network.places
    limit = MAX_VALUE // (4 * (len(places) + 1))
    cause = Message(
        f"past the limit of {spell(network.cost(limit))} for a network of {len(places):,} places. "
        "Count in larger units, or round with ",
        Option("cost_decimals", ...),
        ".",
    )

    for figure in FIGURE_COLUMNS.values():
        if figure.column.scale is Scale.COST:
            costs = network.values(figure)
            too_large = (costs < -limit) | ((costs > limit) & (costs != ABSENT))
            _refuse(network, faults, locators, figure, too_large, lambda _: cause)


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
