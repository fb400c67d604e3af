"""The largest problems' time, memory and deadlines: `python -m benchmarks.large`."""

import resource
from collections.abc import Callable
from time import perf_counter

import numpy as np
from scipy import sparse

from benchmarks.parts import in_its_own_process
from hitchcock import Problem, Status
from hitchcock_worker import solve
from hitchcock_worker.solver import warm_up
from tests.support import families


def lanes(rng: np.random.Generator) -> Problem:
    costs, supply, demand, ends = families.sparse(rng, 50_000, 20)
    return Problem(sparse.coo_array((costs, ends)), supply, demand)


_PROBLEMS: dict[str, Callable[[np.random.Generator], Problem]] = {
    "1,000,000 random lanes, 50000x50000": lanes,
    "distances 8000x8000": lambda rng: Problem(*families.distances(rng, 8000, 8000)[:3]),
    "distances 40000x1000": lambda rng: Problem(*families.distances(rng, 40_000, 1000)[:3]),
}


def measure(name: str) -> None:
    """The peak counts the whole process, making the problem included."""
    warm_up()
    problem = _PROBLEMS[name](np.random.default_rng(2026))
    result = solve(problem)
    result.verify(problem)
    late = []
    for share in (0.001, 0.03, 0.1, 0.2, 0.4, 0.6):
        limit, began = share * result.solve_seconds, perf_counter()
        if solve(problem, time_limit=limit).status == Status.TIME_LIMIT:
            late.append(perf_counter() - began - limit)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"| {name} | {result.solve_seconds:.2f} s | {peak:,.0f} MiB | {max(late):.3f} s |",
        flush=True,
    )


def main() -> None:
    print(
        "| problem | solve | peak memory | most time past a time limit |\n|---|--:|--:|--:|",
        flush=True,
    )
    for name in _PROBLEMS:
        in_its_own_process(measure, name)


if __name__ == "__main__":
    main()
