"""Supplies and demands: aligned by name, and scaled as the user asked."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.fixed_point import MAX_DECIMALS
from hitchcock.core.names import Names, as_names, label
from hitchcock.core.roles import Role
from hitchcock.core.scaling import Scaled, as_floats, scale, shortest
from hitchcock.core.shares import shares_of
from hitchcock.errors import InputError, Message, Option
from hitchcock.kinds.transportation.model import Rounding
from hitchcock.tables import labelled as tables

KINDS = {"supply": "source", "demand": "destination"}


class Side(NamedTuple):
    """The sources with their supply, or the destinations with their demand."""

    what: str
    values: NDArray[Any]
    labels: Names
    names: Names

    @property
    def role(self) -> Role:
        return quantity_role(self.what, self.names)

    def in_order_of(self, found: Names) -> "Side":
        """With its final names: those given, or else those `found` on the costs, or its own."""
        labels = self.labels
        names = self.names or tables.named(found) or tables.named(labels)
        if labels is not None and names is labels and set(labels) == set(range(len(labels))):
            # Labels that are the costs' own row numbers pick those rows, in whatever order.
            names = tuple(range(len(labels)))
        values = tables.align(self.values, labels, names, self.what)
        return Side(self.what, values, names or None, names or None)

    def scaled(self, rounding: Rounding) -> Scaled:
        if rounding.normalize:
            return normalized(self.values, self.role, rounding.quantities, self.what)
        return scale(self.values, self.role, rounding.quantities)


def side_of(data: Any, what: str, names: Any = None) -> Side:
    return Side(what, *tables.vector(data, what, KINDS[what]), as_names(names, KINDS[what]))


def quantity_role(what: str, names: Names) -> Role:
    return Role(lambda at: f"The {what} of {label(names, at, KINDS[what])}", kind="weight")


def normalized(values: NDArray[Any], role: Role, rounding: int | None, what: str) -> Scaled:
    """Shares that add up to exactly 1, in proportion to the values."""
    weights = as_floats(values, role)
    if (weights < 0).any():
        at = int(weights.argmin())
        raise role.refuse(at, values[at], "and a weight cannot be negative.")
    if not weights.any():
        option = Option("normalize", True)
        raise InputError(Message(option, f" needs some {what} above zero, and there is none."))
    decimals = MAX_DECIMALS if rounding is None else rounding
    shares = shares_of(weights, 10**decimals, keep_all=decimals == MAX_DECIMALS)
    if (lost := np.flatnonzero((shares == 0) & (weights > 0))).size:
        raise role.refuse(
            int(lost[0]),
            values[lost[0]],
            "whose share ",
            Option("decimals", decimals),
            " would round to 0. To round only the costs, pass ",
            Option("cost_decimals", decimals),
            " instead.",
        )
    return shortest(Scaled(shares, decimals))
