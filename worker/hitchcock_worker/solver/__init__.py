"""The stepping-stone method: arrays in, arrays out. docs/solver.md explains how it works."""

from hitchcock_worker.solver.compiling import warm_up
from hitchcock_worker.solver.pace import Pace
from hitchcock_worker.solver.run import Stop
from hitchcock_worker.solver.solve import NO_PRICE, Hint, Outcome, solve_lanes, solve_matrix

__all__ = ["NO_PRICE", "Hint", "Outcome", "Pace", "Stop", "solve_lanes", "solve_matrix", "warm_up"]
