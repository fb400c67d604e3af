"""The status and message of the endings that every kind of problem shares."""

from typing import Any

from hitchcock.core.fixed_point import Number, spell
from hitchcock.result import Result, Status


def invalid_maxit(maxit: int) -> Result:
    message = f"maxit is {maxit}. It must be at least 1, or None for no limit."
    return Result(Status.INVALID_MAXIT, message, maxit=maxit)


def optimal(iterations: int, total: Number) -> dict[str, Any]:
    count = f"{iterations:,} iteration{'s' * (iterations != 1)}"
    return {"status": Status.OPTIMAL, "message": f"Optimal after {count}.", "bound": total}


def stopped(
    limits: tuple[int | None, float | None],
    feasible: bool,
    bound: Number | None,
    maximize: bool,
) -> dict[str, Any]:
    """For a solve that a limit ended. Of `maxit` and `time_limit`, the other one is None."""
    maxit, time_limit = limits
    if maxit is None:
        status, limit = Status.TIME_LIMIT, f"the time limit of {time_limit:g} s"
    else:
        status, limit = Status.ITERATION_LIMIT, f"the iteration limit of {maxit}"
    plan = (
        "with a feasible plan that is not proved optimal"
        if feasible
        else "before a feasible plan was found"
    )
    if bound is None:
        proved = "No bound is known, as some lanes may pay without limit"
    else:
        proved = f"No plan {'earns more' if maximize else 'costs less'} than {spell(bound)}"
    message = f"Stopped at {limit}, {plan}. {proved}. Raise the limit, or go on with start_from."
    return {"status": status, "message": message, "bound": bound, "maxit": maxit}
