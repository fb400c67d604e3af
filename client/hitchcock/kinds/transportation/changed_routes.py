"""Routes that differ a little from others, which they share and do not copy."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hitchcock.core.caching import cached_property
from hitchcock.core.fixed_point import (
    ABSENT,
    ABSENT_IN,
    MAX_VALUE,
    NO_VALUES,
    Integers,
    Mask,
    extremes,
    narrow,
    times,
    widen,
)
from hitchcock.errors import InputError
from hitchcock.kinds.transportation.routes import Block, Lanes, Matrix, Routes, select

NO_EDITS = Block(NO_VALUES, NO_VALUES, NO_VALUES, None)


@dataclass(frozen=True, eq=False)
class ChangedRoutes(Routes):
    """`base`, with its costs and capacities multiplied, and then some routes replaced.

    A factor is mostly a power of ten, for a change that has more decimals than the base.
    """

    base: Routes
    edits: Block = NO_EDITS
    """In 64 bits, each route once, sorted. An absent cost closes the route."""
    cost_factor: int = 1
    capacity_factor: int = 1

    def __post_init__(self) -> None:
        _check_room("cost", self.base.cost_range, self.cost_factor)
        _check_room("capacity", self.base.capacity_range, self.capacity_factor)

    @property
    def shape(self) -> tuple[int, int]:
        return self.base.shape

    @cached_property
    def cost_range(self) -> tuple[int, int]:
        (low, high), (least, most) = self.base.cost_range, extremes(self.edits.costs)
        return min(low * self.cost_factor, least), max(high * self.cost_factor, most)

    @property
    def has_capacities(self) -> bool:
        return self.base.has_capacities or self.edits.capacities is not None

    @cached_property
    def negative_capacity(self) -> Block | None:
        if self.base.negative_capacity is None and self.edits.limits().min(initial=0) >= 0:
            return None
        return next(select(self, lambda block: block.limits() < 0), None)

    @property
    def is_stored(self) -> bool:
        return self.base.is_stored

    def blocks(self) -> Iterator[Block]:
        return self.stored().blocks() if self.is_stored else map(self._patched, self.base.blocks())

    def find(self, source: Integers, destination: Integers) -> tuple[Block, Mask]:
        found, is_open = self.base.find(source, destination)
        costs = np.where(is_open, widen(found.costs), ABSENT)
        # For a pair that it does not list, a list of lanes gives a neighbour.
        own = (found.source == source) & (found.destination == destination)
        limits = None if found.capacities is None else np.where(own, found.limits(), ABSENT)
        block = self._patched(Block(source, destination, costs, limits))
        return block, block.costs != ABSENT

    def better_than(
        self, at_source: Integers, at_destination: Integers, maximize: bool
    ) -> Iterator[Block]:
        if self.is_stored:
            return self.stored().better_than(at_source, at_destination, maximize)
        return self._better_than(at_source, at_destination, maximize)

    def stored(self) -> Matrix | Lanes:
        """A copy, which is not kept: a hundred scenarios should not hold a hundred tables."""
        base, edits = self.base.stored(), self.edits
        if isinstance(base, Lanes):
            return self._stored_lanes(base)
        at = edits.source, edits.destination
        limits = base.capacities
        if limits is None and edits.capacities is not None:
            limits = np.full(base.shape, ABSENT_IN[1], np.int8)
        if limits is not None:
            limits = _if_any(_edited(limits, self.capacity_factor, at, edits.limits()))
        return Matrix(_edited(base.costs, self.cost_factor, at, edits.costs), limits)

    def _stored_lanes(self, base: Lanes) -> Lanes:
        edits = self.edits
        at, listed = base.locate(*edits[:2]), base.find(*edits[:2])[1]

        def merged(old: Integers, new: Integers) -> Integers:
            old[at[listed]] = new[listed]
            return np.insert(old, at[~listed], new[~listed])

        costs = merged(times(base.costs, self.cost_factor), edits.costs)
        is_open = costs != ABSENT
        limits = None
        if self.has_capacities:
            old = Block(base.source, base.destination, base.costs, base.capacities).limits()
            limits = merged(times(old, self.capacity_factor), edits.limits())
            limits = _if_any(narrow(limits[is_open]))
        source = merged(base.source.copy(), edits.source)[is_open]
        destination = merged(base.destination.copy(), edits.destination)[is_open]
        return Lanes(base.shape, source, destination, narrow(costs[is_open]), limits)

    def _better_than(
        self, at_source: Integers, at_destination: Integers, maximize: bool
    ) -> Iterator[Block]:
        """Asks the base, which may be able to skip most routes, with prices rounded outwards."""
        sign, factor = -1 if maximize else 1, self.cost_factor
        loose = [-sign * (-sign * prices // factor) for prices in (at_source, at_destination)]
        for block in self.base.better_than(loose[0], loose[1], maximize):
            patched = self._patched(block)
            better = sign * patched.reduced_costs(at_source, at_destination) < 0
            if (better := better & ~self._edit_of(block)[1]).any():
                yield _rows(patched, better)
        better = sign * self.edits.reduced_costs(at_source, at_destination) < 0
        if (better := better & (self.edits.costs != ABSENT)).any():
            yield _rows(self.edits, better)

    def _patched(self, block: Block) -> Block:
        at, edited = self._edit_of(block)
        costs, limits = times(block.costs, self.cost_factor), None
        costs[edited] = self.edits.costs[at[edited]]
        if self.has_capacities:
            limits = times(block.limits(), self.capacity_factor)
            limits[edited] = self.edits.limits()[at[edited]]
        return Block(block.source, block.destination, costs, limits)

    def _edit_of(self, block: Block) -> tuple[Integers, Mask]:
        """For each route its place among the edits, and whether it is one of them."""
        cells = cells_of(block, self.shape[1])
        at = self._cells[:-1].searchsorted(cells)
        return at, self._cells[at] == cells

    @cached_property
    def _cells(self) -> Integers:
        """With one more at the end, for the routes that sort after every edit."""
        return np.append(cells_of(self.edits, self.shape[1]), -1)


def changed(routes: Routes, edits: Block, cost_factor: int = 1, capacity_factor: int = 1) -> Routes:
    """Multiply the figures, and replace some routes. A later edit replaces an earlier."""
    if not edits.costs.size and cost_factor == capacity_factor == 1:
        return routes
    earlier = routes if isinstance(routes, ChangedRoutes) else ChangedRoutes(routes)
    before = earlier.edits
    _check_room("cost", extremes(before.costs), cost_factor)
    _check_room("capacity", extremes(before.limits()), capacity_factor)
    old = times(before.costs, cost_factor), times(before.limits(), capacity_factor)
    columns = zip(
        (*before[:2], *old), (*edits[:2], widen(edits.costs), edits.limits()), strict=True
    )
    both = Block(*(np.concatenate(pair).astype(np.int64)[::-1] for pair in columns))
    merged = _rows(both, np.unique(cells_of(both, routes.shape[1]), return_index=True)[1])
    return ChangedRoutes(
        earlier.base,
        merged._replace(capacities=_if_any(merged.limits())),
        earlier.cost_factor * cost_factor,
        earlier.capacity_factor * capacity_factor,
    )


def cells_of(block: Block, columns: int) -> Integers:
    """One number for each route, which sorts by source and then by destination."""
    return block.source.astype(np.int64) * columns + block.destination


def _check_room(what: str, span: tuple[int, int], factor: int) -> None:
    if max(-span[0], span[1], 1) * factor > MAX_VALUE:
        raise InputError(
            f"With the decimals of this change, a {what} without its decimal point is past the "
            "limit of 10^18. Round the change."
        )


def _rows(block: Block, at: Integers | Mask) -> Block:
    limits = None if block.capacities is None else block.capacities[at]
    return Block(block.source[at], block.destination[at], block.costs[at], limits)


def _edited(
    values: Integers, factor: int, at: tuple[Integers, Integers], new: Integers
) -> Integers:
    if factor == 1 and narrow(new).itemsize <= values.itemsize:
        copy = values.copy()
        copy[at] = np.minimum(new, ABSENT_IN[values.itemsize])
        return copy
    wide = times(values, factor)
    wide[at] = new
    return narrow(wide)


def _if_any(limits: Integers) -> Integers | None:
    return limits if (limits != ABSENT_IN[limits.itemsize]).any() else None
