"""Passes over a cost matrix whose rows are hubs. Every inner loop compiles to vector code.

The arithmetic is done in the type of the prices, so 32-bit prices fill twice as many lanes.
A cost equal to `closed` is no route. A result of `nothing` means that there was no route.
"""

from hitchcock_worker.solver.jit import Indices, Ints, kernel, step


@kernel
def lowest_in_rows(costs: Ints, first: int, sign: int, closed: int, price: Ints, ignored: int, lowest: Ints) -> None:
    """Lower each hub's `lowest` to its least cost less spoke price, over columns from `first`."""
    kind = price.dtype.type
    factor, mark, nothing = kind(sign), kind(closed), kind(ignored)
    for hub in range(costs.shape[0]):
        row, least = costs[hub, first:], lowest[hub]
        for at in range(price.size):
            value = kind(row[at] * factor - price[at])
            skip = (kind(row[at]) == mark) | (price[at] == nothing)
            least = min(least, nothing if skip else value)
        lowest[hub] = least


@kernel
def lowest_in_classes(
    costs: Ints, first: int, sign: int, closed: int, price: Ints, hubs: Indices, luck: Ints, nothing: int, lowest: Ints, winner: Ints,
) -> None:
    """Deal `hubs` into classes, and find each spoke's least cost less hub price in each class."""
    kind = price.dtype.type
    factor, mark, classes = kind(sign), kind(closed), lowest.shape[0]
    rounds = (hubs.size + classes - 1) // classes
    for group in range(classes):
        least, who = lowest[group], winner[group]
        for at in range(least.size):
            least[at] = nothing
        for turn in range(group, hubs.size, classes):
            hub = hubs[turn]
            row, own = costs[hub, first:], price[hub]
            rank = kind(_rank(turn // classes, rounds))
            for at in range(least.size):
                value = kind(row[at] * factor - own)
                wins = (kind(value - (rank <= luck[at])) < least[at]) & (kind(row[at]) != mark)
                least[at] = value if wins else least[at]
                who[at] = hub if wins else who[at]


@kernel
def best_of_classes(lowest: Ints, winner: Ints, luck: Ints, nothing: int, work: Ints, first: int, values: Ints, hubs: Indices) -> None:
    """Move each spoke's best few class winners into its row of `values` and `hubs`, best first."""
    kind = lowest.dtype.type
    classes, width = lowest.shape
    least, where = work[0], work[1]
    for place in range(values.shape[1]):
        for at in range(width):
            least[at], where[at] = nothing, 0
        for group in range(classes):
            row, rank = lowest[group], kind(_rank(group, classes))
            for at in range(width):
                wins = kind(row[at] - (rank <= luck[at])) < least[at]
                least[at] = row[at] if wins else least[at]
                where[at] = group if wins else where[at]
        for at in range(width):
            values[first + at, place] = least[at] if least[at] != nothing else 2**63 - 1
            hubs[first + at, place] = winner[where[at], at]
            lowest[where[at], at] = nothing


@step
def _rank(turn: int, turns: int) -> int:
    """A tie goes to the newcomer while this is within the spoke's `luck`, from 0 to 255.

    If ties always went one way, all spokes would shortlist the same few hubs.
    """
    return 256 * turn // turns
