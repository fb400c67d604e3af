"""Solve a `Problem` in this process: the entry checks, and then the solver for its kind."""

from collections.abc import Callable, Mapping
from typing import Any

from hitchcock.core.lazy import from_packed, held_fields, packed_of
from hitchcock.kinds import LOCATIONS, NETWORK, TRANSPORTATION, kind_of
from hitchcock.options import JobOptions
from hitchcock.problem import Problem, model_of
from hitchcock.result import Result, Status
from hitchcock_worker.solving.network.driver import solve_supply_network
from hitchcock_worker.solving.run import Run, Watch
from hitchcock_worker.solving.transportation.driver import solve_transportation

SOLVERS: Mapping[str, Callable[[Any, Run], Result]] = {
    TRANSPORTATION.name: solve_transportation,
    LOCATIONS.name: solve_transportation,
    NETWORK.name: solve_supply_network,
}
"""By the name of a kind. A worker advertises these names."""


def solve(
    problem: Problem,
    *,
    maxit: int | None = None,
    time_limit: float | None = None,
    start_from: Result | None = None,
) -> Result:
    """Find the cheapest plan, within `maxit` iterations and `time_limit` seconds.

    `start_from` is an earlier result, or a job that has one, of this problem or one like it.
    """
    return solve_watched(**locals())


def solve_watched(
    problem: Problem, *, start_from: Result | None = None, watch: Watch | None = None, **limits: Any
) -> Result:
    """Solve as `solve` does, and call `watch` about every 50 ms."""
    result = _solve(problem, JobOptions.among(limits), start_from, watch)
    if not problem.left_out:
        return result
    # `dataclasses.replace` would turn every array of the result into objects.
    fields = held_fields(result) | {"left_out": problem.left_out}
    return from_packed(Result, fields, packed_of(result))


def _solve(
    problem: Problem, options: JobOptions, start_from: Result | None, watch: Watch | None
) -> Result:
    model = model_of(problem)
    # H03ABF makes its entry checks in this order.
    if model.fault:
        return Result(Status.INVALID_PROBLEM, model.fault)
    if options.maxit is not None and options.maxit < 1:
        message = f"maxit is {options.maxit}. It must be at least 1, or None for no limit."
        return Result(Status.INVALID_MAXIT, message, maxit=options.maxit)
    return SOLVERS[kind_of(model).name](model, Run(options, start_from, watch))
