"""One solve of any kind of problem: its limits, its clock, and how it ends."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

from hitchcock.core.fixed_point import Number, spell
from hitchcock.core.lazy import from_packed
from hitchcock.core.plain_results import MALFORMED
from hitchcock.core.result_fields import BASIS_FIELD, PlanArrays
from hitchcock.errors import InputError
from hitchcock.options import JobOptions
from hitchcock.result import Result, Status
from hitchcock_worker.solver import Pace, warm_up

Watch = Callable[[int, Number | None], None]
"""Is told the iterations and the cost so far. It may raise to stop the solve."""


class Run:
    """A kind's solver calls `begin`, works out the fields of its result, and calls `result`."""

    def __init__(self, options: JobOptions, start_from: Result | None, watch: Watch | None) -> None:
        self.options, self.start_from, self._watch = options, start_from, watch
        self._began = 0.0

    def begin(self) -> None:
        """Start the clock, once the solver is compiled."""
        warm_up()
        self._began = monotonic()

    def pace(self, total_of: Callable[[int], Number]) -> Pace:
        """`total_of` turns a cost in the solver's terms into the problem's total."""
        watch, time_limit = self._watch, self.options.time_limit
        deadline = None if time_limit is None else self._began + time_limit
        if watch is None:
            return Pace(deadline, None)

        def report(iterations: int, cost: int | None) -> None:
            watch(iterations, None if cost is None else total_of(cost))

        return Pace(deadline, report)

    def optimal(self, iterations: int, total: Number) -> dict[str, Any]:
        count = f"{iterations:,} iteration{'s' * (iterations != 1)}"
        return {"status": Status.OPTIMAL, "message": f"Optimal after {count}.", "bound": total}

    def stopped(
        self, *, by_maxit: bool, feasible: bool, bound: Number | None, maximize: bool
    ) -> dict[str, Any]:
        """Give the fields of a solve that `maxit` ended, or else `time_limit`."""
        if by_maxit:
            status, limit = Status.ITERATION_LIMIT, f"the iteration limit of {self.options.maxit}"
        else:
            status, limit = Status.TIME_LIMIT, f"the time limit of {self.options.time_limit:g} s"
        if feasible:
            plan = "with a feasible plan that is not proved optimal"
        else:
            plan = "before a feasible plan was found"
        if bound is None:
            proved = "No bound is known, as some lanes may pay without limit"
        else:
            proved = f"No plan {'earns more' if maximize else 'costs less'} than {spell(bound)}"
        advice = "Raise the limit, or go on with start_from"
        return {
            "status": status,
            "message": f"Stopped at {limit}, {plan}. {proved}. {advice}.",
            "bound": bound,
            "maxit": self.options.maxit if by_maxit else None,
        }

    def result(
        self, fields: dict[str, Any], arrays: PlanArrays, iterations: int, basis: bytes
    ) -> Result:
        fields[BASIS_FIELD], fields["iterations"] = basis, iterations
        fields["solve_seconds"] = monotonic() - self._began
        return from_packed(Result, fields, arrays)


@contextmanager
def reading_start(start_from: Any) -> Iterator[Result]:
    """Gives the result of a job, or the result itself. If it cannot be read, the error says so."""
    if not isinstance(start_from, Result):
        if not callable(getattr(start_from, "result", None)):
            kind = type(start_from).__name__
            raise InputError(f"start_from must be a Result or a Job, not {kind}.")
        start_from = start_from.result()
    try:
        yield start_from
    except MALFORMED as error:
        raise InputError(f"The result given as start_from is malformed: {error!r}.") from None
