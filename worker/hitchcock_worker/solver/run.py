"""Iterate until a full pass finds no better route, or a limit strikes."""

from collections.abc import Callable
from enum import Enum, auto
from time import monotonic

import numpy as np

from hitchcock_worker.solver.network import Network
from hitchcock_worker.solver.pivot import iterate
from hitchcock_worker.solver.tree import UNLIMITED, Tree

# Compiled code cannot be interrupted, so it runs in slices of about this many seconds.
_SLICE_SECONDS = 0.01
# The first slice's iterations times the problem's places.
_FIRST_SLICE = 1 << 22
CAP=1.0

class Stop(Enum):
    OPTIMAL = auto()
    ITERATIONS = auto()
    TIME = auto()


def optimise(network: Network, tree: Tree, maxit: int | None, expired: Callable[[int], bool]) -> tuple[Stop, int]:
    """How the time is sliced has no effect on which iterations are done."""
    nodes = tree.parent.size
    legs = np.empty((2, nodes), np.uint32)
    limit = UNLIMITED if maxit is None else maxit
    size = max(16, _FIRST_SLICE // nodes)
    # The first shortlist was made at guessed prices, so it proves nothing.
    iterations, cursor, proves = 0, 0, network.complete
    stale_at = network.lifetime
    while True:
        late = expired(iterations)
        most = 0 if late else min(size, limit - iterations, stale_at - iterations)
        began = monotonic()
        done, cursor, spent = iterate(tree, network.routes, legs, cursor, network.block, most)
        iterations += done
        proves = network.complete or (proves and not done)
        if spent and proves:
            return Stop.OPTIMAL, iterations
        if not spent and iterations == limit:
            return Stop.ITERATIONS, iterations
        if late:
            return Stop.TIME, iterations
        if spent or iterations == stale_at:
            network.refresh(tree)
            proves, stale_at = True, iterations + network.lifetime
        elif done == size:
            size = min(2 * size, max(16, int(size * _SLICE_SECONDS / (monotonic() - began + 1e-9))))
