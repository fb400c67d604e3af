"""A problem's routes in scaled integers: a full matrix, a list of lanes, or another kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hitchcock.core.caching import cached_property
from hitchcock.core.fixed_point import (
    ABSENT,
    ABSENT_IN,
    Integers,
    Mask,
    extremes,
    largest,
    narrow,
    widen,
)

# Routes looked at in one step, which bounds the memory of whole-problem checks.
_BLOCK = 1 << 16


class Block(NamedTuple):
    """Some routes, as arrays that broadcast against each other."""

    source: Integers
    destination: Integers
    costs: Integers
    capacities: Integers | None

    def limits(self) -> NDArray[np.int64]:
        """The capacities in 64 bits, `ABSENT` where there is none."""
        if self.capacities is None:
            return np.full(self.costs.shape, ABSENT)
        return widen(self.capacities)

    def reduced_costs(self, at_source: Integers, at_destination: Integers) -> Integers:
        """Each cost less the prices at its two ends."""
        return self.costs - at_destination[self.destination] - at_source[self.source]


class Routes(ABC):
    """Every kind of routes. They never change, so what is worked out from them is remembered."""

    if TYPE_CHECKING:

        @property
        def shape(self) -> tuple[int, int]:
            """The numbers of sources and destinations."""

    @property
    @abstractmethod
    def cost_range(self) -> tuple[int, int]:
        """A range that holds zero and the cost of every open route."""

    @property
    def has_capacities(self) -> bool:
        return False

    @property
    def capacity_range(self) -> tuple[int, int]:
        return 0, 0

    @property
    def is_stored(self) -> bool:
        """Whether the costs are in memory already, so that `stored` is cheap."""
        return False

    @abstractmethod
    def blocks(self) -> Iterator[Block]:
        """All routes, open or closed, in order of source and then of destination."""

    @abstractmethod
    def find(self, source: Integers, destination: Integers) -> tuple[Block, Mask]:
        """The routes between these pairs of places, and which of them are open."""

    def leaving(self, source: int) -> Block:
        """The open routes from one source."""
        columns = self.shape[1]
        block, is_open = self.find(np.full(columns, source), np.arange(columns))
        return chosen(block, is_open)

    def better_than(
        self, at_source: Integers, at_destination: Integers, maximize: bool
    ) -> Iterator[Block]:
        """The open routes that cost less than the sum of their prices, or that earn more."""
        better = np.greater if maximize else np.less
        return select(self, lambda block: better(block.reduced_costs(at_source, at_destination), 0))

    def reached_by(self, near: Mask, inward: bool, among: Mask) -> Mask:
        """Which of the far places `among` have an open route to or from the `near` ones.

        The near places are destinations if `inward`, and otherwise sources.
        """
        # At these prices, `better_than` gives the open routes between two sets of places.
        high = max(map(abs, self.cost_range)) + 1
        waiting, places = among.copy(), np.flatnonzero(near)
        # A sample of the near places reaches most, which the rest then need not be tried with.
        for stride in (64, 8, 1) if places.size > 256 else (1,):
            at_near, at_far = np.full(near.size, -2 * high), np.where(waiting, 0, -2 * high)
            at_near[places[::stride]] = high
            prices = (at_far, at_near) if inward else (at_near, at_far)
            for block in self.better_than(prices[0], prices[1], False):
                waiting[block.source if inward else block.destination] = False
        return among & ~waiting

    def stored(self) -> "Matrix | Lanes":
        """The same routes with every cost in memory."""
        costs = np.concatenate([widen(block.costs) for block in self.blocks()], axis=None)
        return Matrix(narrow(costs).reshape(self.shape))

    @cached_property
    def negative_capacity(self) -> Block | None:
        """Some routes whose capacity is below zero, if there are any."""
        if not self.has_capacities:
            return None
        return next(select(self, lambda b: b.capacities is not None and b.capacities < 0), None)

    @cached_property
    def memo(self) -> dict[str, Any]:
        """Where other modules remember what they work out from these routes."""
        return {}

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "memo"}


class _Arrays(Routes):
    """Routes whose costs and capacities are held in arrays."""

    costs: Integers
    capacities: Integers | None

    def __post_init__(self) -> None:
        self.costs.flags.writeable = False
        if self.capacities is not None:
            self.capacities.flags.writeable = False

    @cached_property
    def cost_range(self) -> tuple[int, int]:
        return extremes(self.costs)

    @property
    def has_capacities(self) -> bool:
        return self.capacities is not None

    @cached_property
    def capacity_range(self) -> tuple[int, int]:
        return (0, 0) if self.capacities is None else extremes(self.capacities)

    @property
    def is_stored(self) -> bool:
        return True


@dataclass(frozen=True, eq=False)
class Matrix(_Arrays):
    """Every source has a cell for every destination. An absent cost closes the route."""

    costs: Integers
    capacities: Integers | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return self.costs.shape[0], self.costs.shape[1]

    def blocks(self) -> Iterator[Block]:
        rows, columns = self.shape
        step = max(1, _BLOCK // max(1, columns))
        destination = np.arange(columns)
        for start in range(0, rows, step):
            span = slice(start, min(rows, start + step))
            source = np.arange(span.start, span.stop)[:, None]
            yield Block(source, destination, self.costs[span], _part(self.capacities, span))

    def better_than(
        self, at_source: Integers, at_destination: Integers, maximize: bool
    ) -> Iterator[Block]:
        step = max(1, _BLOCK // max(1, self.shape[1]))
        if self.costs.size > _BLOCK:
            # In the narrowest type that holds every sum of two prices, the scan is much faster.
            most = largest(at_source) + largest(at_destination)
            sizes = [size for size, mark in ABSENT_IN.items() if most < mark] or [8]
            kind = f"i{max(sizes[0], self.costs.itemsize)}"
            at_source, at_destination = at_source.astype(kind), at_destination.astype(kind)
        for start in range(0, len(self.costs), step):
            costs = self.costs[start : start + step]
            prices = at_source[start : start + step, None] + at_destination
            better = costs > prices if maximize else costs < prices
            if np.count_nonzero(better):
                better &= costs != ABSENT_IN[costs.itemsize]
                source, destination = np.divmod(np.flatnonzero(better), self.shape[1])
                if source.size:
                    yield self.find(source + start, destination)[0]

    def stored(self) -> "Matrix":
        return self

    def find(self, source: Integers, destination: Integers) -> tuple[Block, Mask]:
        costs = self.costs[source, destination]
        block = Block(source, destination, costs, _part(self.capacities, (source, destination)))
        return block, costs != ABSENT_IN[costs.itemsize]


@dataclass(frozen=True, eq=False)
class Lanes(_Arrays):
    """Only the open routes, each once, sorted by source and then by destination."""

    shape: tuple[int, int]
    source: Integers
    destination: Integers
    costs: Integers
    capacities: Integers | None = None

    def blocks(self) -> Iterator[Block]:
        for start in range(0, self.costs.size, _BLOCK):
            yield self._block(slice(start, start + _BLOCK))

    def stored(self) -> "Lanes":
        return self

    def leaving(self, source: int) -> Block:
        first = source * self.shape[1]
        return self._block(slice(*np.searchsorted(self._cells, [first, first + self.shape[1]])))

    def find(self, source: Integers, destination: Integers) -> tuple[Block, Mask]:
        if not self.costs.size:
            nothing = np.zeros(source.size, np.int64)
            return Block(source, destination, nothing, None), nothing != 0
        found = self._block(self.locate(source, destination).clip(max=self.costs.size - 1))
        return found, (found.source == source) & (found.destination == destination)

    def locate(self, source: Integers, destination: Integers) -> Integers:
        """Where these lanes stand in the list, or would stand."""
        return self._cells.searchsorted(source.astype(np.int64) * self.shape[1] + destination)

    @cached_property
    def _cells(self) -> Integers:
        return self.source.astype(np.int64) * self.shape[1] + self.destination

    def _block(self, at: Any) -> Block:
        capacities = _part(self.capacities, at)
        return Block(self.source[at], self.destination[at], self.costs[at], capacities)


def select(routes: Routes, wanted: Callable[[Block], Any] = lambda _: True) -> Iterator[Block]:
    """The open routes that `wanted` marks, in flat blocks."""
    for block in routes.blocks():
        marked = wanted(block)
        if not np.count_nonzero(marked):
            continue
        marked = (block.costs != ABSENT_IN[block.costs.itemsize]) & marked
        if marked.any():
            yield chosen(block, marked)


def chosen(block: Block, marked: Mask) -> Block:
    """The marked routes, as a flat block."""
    return Block(
        np.broadcast_to(block.source, marked.shape)[marked],
        np.broadcast_to(block.destination, marked.shape)[marked],
        block.costs[marked],
        _part(block.capacities, marked),
    )


def as_lanes(routes: Routes) -> Lanes:
    routes = routes.stored()
    if isinstance(routes, Lanes):
        return routes
    is_open = routes.costs != ABSENT_IN[routes.costs.itemsize]
    source, destination = (ends[is_open] for ends in np.indices(routes.shape, np.int32))
    limits = _part(routes.capacities, is_open)
    return Lanes(routes.shape, source, destination, routes.costs[is_open], limits)


def _part(values: Integers | None, at: Any) -> Integers | None:
    return None if values is None else values[at]
