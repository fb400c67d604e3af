"""A network's solve from end to end."""

from typing import Any

from hitchcock.core.result_fields import PlanArrays
from hitchcock.kinds.network.model import Network
from hitchcock.result import Result, Status
from hitchcock_worker.solver.network import Ending, Solution, solve_network
from hitchcock_worker.solving.network import postsolve
from hitchcock_worker.solving.network.presolve import Presolved, presolve
from hitchcock_worker.solving.network.warm_start import start_of, stored_basis
from hitchcock_worker.solving.run import Run, reading_start


def solve_supply_network(network: Network, run: Run) -> Result:
    run.begin()
    presolved = presolve(network)
    pace = run.pace(lambda cost: network.total(network.sign * (cost + presolved.fixed_cost)))
    start = None
    if run.start_from is not None:
        with reading_start(run.start_from) as earlier:
            start = start_of(earlier, network, presolved)
    try:
        solution = solve_network(presolved.graph, run.options.maxit, pace, start)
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
            fields |= run.optimal(solution.iterations, fields["total_cost"])
        else:
            fields |= run.stopped(
                by_maxit=solution.ending == Ending.ITERATIONS,
                feasible=solution.feasible,
                bound=fields["bound"],
                maximize=network.maximize,
            )
    basis = stored_basis(network, presolved, solution.basis)
    return run.result(fields | _about(network), arrays, solution.iterations, basis)


def _plan_and_bound(
    network: Network, presolved: Presolved, solution: Solution
) -> tuple[PlanArrays, dict[str, Any]]:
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
