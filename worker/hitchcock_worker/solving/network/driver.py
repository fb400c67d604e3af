"""A network's solve from end to end."""

from collections.abc import Callable
from time import monotonic
from typing import Any

from hitchcock.core.fixed_point import Number
from hitchcock.core.lazy import from_packed
from hitchcock.core.network_answers import NetworkArrays
from hitchcock.kinds.network.model import Network
from hitchcock.result import BASIS_FIELD, Result, Status
from hitchcock_worker.solver import Pace, warm_up
from hitchcock_worker.solver.network import Ending, Solution, solve_network
from hitchcock_worker.solving import endings
from hitchcock_worker.solving.network import postsolve
from hitchcock_worker.solving.network.presolve import Presolved, presolve
from hitchcock_worker.solving.network.warm_start import start_of, stored_basis
from hitchcock_worker.solving.transportation.warm_start import reading_start


def solve_supply_network(
    network: Network,
    maxit: int | None,
    time_limit: float | None,
    start_from: Result | None,
    watch: Callable[[int, Number | None], None] | None,
) -> Result:
    if maxit is not None and maxit < 1:
        return endings.invalid_maxit(maxit)
    warm_up()
    began = monotonic()
    presolved = presolve(network)

    def report(iterations: int, cost: int | None) -> None:
        if watch:
            total = None if cost is None else network.sign * (cost + presolved.fixed_cost)
            watch(iterations, None if total is None else network.total(total))

    pace = Pace(None if time_limit is None else began + time_limit, report if watch else None)
    start = None
    if start_from is not None:
        with reading_start(start_from) as earlier:
            start = start_of(earlier, network, presolved)
    try:
        solution = solve_network(presolved.graph, maxit, pace, start)
    except OverflowError:
        raise postsolve.too_much_flow() from None

    arrays = postsolve.empty_arrays(network)
    if solution.ending == Ending.INFEASIBLE:
        fields = postsolve.bottleneck_fields(network, presolved, solution)
        fields["status"] = Status.INFEASIBLE
    elif solution.ending == Ending.UNBOUNDED:
        fields = postsolve.cycle_fields(network, presolved, solution)
        fields["status"] = Status.UNBOUNDED
    else:
        arrays, fields = _plan_and_bound(network, presolved, solution)
        if solution.ending == Ending.OPTIMAL:
            fields |= endings.optimal(solution.iterations, fields["total_cost"])
        else:
            limit = (maxit, None) if solution.ending == Ending.ITERATIONS else (None, time_limit)
            fields |= endings.stopped(limit, solution.feasible, fields["bound"], network.maximize)
    fields |= _about(network)
    fields[BASIS_FIELD] = stored_basis(network, presolved, solution.basis)
    fields["iterations"], fields["solve_seconds"] = solution.iterations, monotonic() - began
    return from_packed(Result, fields, arrays)


def _plan_and_bound(
    network: Network, presolved: Presolved, solution: Solution
) -> tuple[NetworkArrays, dict[str, Any]]:
    arrays = postsolve.empty_arrays(network)
    fields: dict[str, Any] = {}
    if solution.feasible:
        arrays, fields = postsolve.with_plan(arrays, network, presolved, solution.flow)
    fields["bound"] = None
    if solution.ending == Ending.OPTIMAL or solution.bound is not None:
        potential = postsolve.settled_potentials(network, presolved, solution.potential)
        arrays = postsolve.with_prices(arrays, network, presolved, potential)
        if solution.ending != Ending.OPTIMAL:
            bound = postsolve.dual_bound(presolved, potential)
            fields["bound"] = network.total(network.sign * bound)
    return arrays, fields


def _about(network: Network) -> dict[str, Any]:
    supply = network.total_supply
    return {
        "total_supply": None if supply is None else network.quantity(supply),
        "total_demand": network.quantity(network.total_demand),
        "maximize": network.maximize,
        "places": network.places.names,
        "sources": network.sources,
        "destinations": network.destinations,
    }
