"""A cost matrix, read in place by vectorised passes."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from hitchcock_worker.solver.jit import Indices, Ints
from hitchcock_worker.solver.lists import NO_PRICE
from hitchcock_worker.solver.scan import best_of_classes, lowest_in_classes, lowest_in_rows
import os
# Spokes in one step of a pass: few enough for their running minima to stay in the fastest cache.
_WIDTH = int(os.environ.get("WIDTH",2048))
# The most bytes of the matrix that are ever copied at once.
_TILE_BYTES = 8 << 20
_CLASSES = int(os.environ.get("W",24))


class CostMatrix:
    """Rows are hubs. `costs` may be a transposed view; its type's largest value closes a route."""

    def __init__(self, costs: Ints, sign: int, largest: int) -> None:
        self.costs, self.sign, self.largest = costs, sign, largest
        self.closed = int(np.iinfo(costs.dtype).max)
        self._copy: tuple[int, Ints] | None = None

    def best_hubs(self, price: Ints, each: int, salt: int = 0) -> tuple[Ints, Indices]:
        """For each spoke, the least cost less hub price and some of the next, with their hubs.

        The hubs are dealt into classes and only each class's winner competes, since that needs
        no branch. Another `salt` deals them differently.
        """
        (hubs,) = np.nonzero(price != NO_PRICE)
        hubs = hubs[scramble(hubs, salt).argsort()].astype(np.uint32)
        narrow, offset, nothing = self._narrowed(price)
        classes = 1 if each == 1 else max(1, min(_CLASSES, hubs.size))
        shape = self.costs.shape[1], min(each, classes)
        values, best = np.empty(shape, np.int64), np.empty(shape, np.uint32)
        for tile, first, span in self._steps(narrow):
            width = span.stop - span.start
            lowest, winner = np.empty((2, classes, width), narrow.dtype)
            luck = _luck(narrow.dtype)
            lowest_in_classes(tile, first, self.sign, self.closed, narrow, hubs, luck, nothing, lowest, winner)
            work = np.empty((2, width), narrow.dtype)
            best_of_classes(lowest, winner, luck, nothing, work, span.start, values, best)
        np.subtract(values, offset, out=values, where=values != NO_PRICE)
        return values, best

    def lowest_by_hub(self, price: Ints) -> Ints:
        """For each hub, the least cost less spoke price."""
        narrow, offset, nothing = self._narrowed(price)
        lowest = np.full(self.costs.shape[0], nothing, narrow.dtype)
        for tile, first, span in self._steps(narrow):
            lowest_in_rows(tile, first, self.sign, self.closed, narrow[span], nothing, lowest)
        return np.where(lowest == nothing, NO_PRICE, lowest.astype(np.int64) - offset)

    def part(self, hubs: Ints, spokes: Ints) -> "CostMatrix":
        return CostMatrix(self.costs[hubs[:, None], spokes], self.sign, self.largest)

    def _narrowed(self, price: Ints) -> tuple[Ints, int, int]:
        """The prices less an offset, in 32 bits if every sum fits, and that type's `NO_PRICE`."""
        known = price[price != NO_PRICE]
        low, high = (int(known.min()), int(known.max())) if known.size else (0, 0)
        offset = (low + high) // 2
        fits = self.costs.itemsize < 8 and high - offset + self.largest < 2**31 - 2
        kind, nothing = (np.int32, 2**31 - 1) if fits else (np.int64, NO_PRICE)
        return np.where(price == NO_PRICE, nothing, price - offset).astype(kind), offset, nothing

    def _steps(self, price: Ints) -> Iterator[tuple[Ints, int, slice]]:
        """Cover the spokes: a row-major array, a first column in it, and the spokes from there."""
        hubs, spokes = self.costs.shape
        # To keep the compiled variants few, 64-bit prices meet costs of at least 32 bits.
        kind = np.dtype(f"i{max(self.costs.itemsize, 4 if price.itemsize == 8 else 1)}")
        in_place = self.costs.flags.c_contiguous and kind == self.costs.dtype
        reach = spokes if in_place else max(64, _TILE_BYTES // (hubs * kind.itemsize))
        for begin in range(0, spokes, reach):
            tile = self.costs.view() if in_place else self._tile(begin, reach, kind)
            tile.flags.writeable = False
            for first in range(0, tile.shape[1], _WIDTH):
                yield tile, first, slice(begin + first, begin + min(first + _WIDTH, tile.shape[1]))

    def _tile(self, begin: int, reach: int, kind: np.dtype) -> Ints:
        if self._copy is None or self._copy[0] != begin or self._copy[1].dtype != kind:
            self._copy = begin, self.costs[:, begin : begin + reach].astype(kind, order="C")
        return self._copy[1]


def scramble(values: Ints, salt: int) -> Indices:
    """A different number for each value, in an order that looks random and is the same anywhere."""
    mixed = (values + salt * 40503).astype(np.uint32) * np.uint32(0x9E3779B1)
    return (mixed ^ mixed >> 15) * np.uint32(0x2C1B3C6D)


@lru_cache
def _luck(kind: np.dtype) -> Ints:
    return (scramble(np.arange(_WIDTH), 0) >> 24).astype(kind)
