"""Solve a `Problem` in this process: the entry checks, the solver, and the `Result`."""

from collections.abc import Callable
from time import monotonic
from typing import Any

import numpy as np

from hitchcock.core.answers import NO_SHIPMENTS, NO_VALUES, ResultArrays
from hitchcock.core.fixed_point import Number, exact_dot, spell
from hitchcock.core.lazy import from_packed
from hitchcock.core.limits import check_limits
from hitchcock.kinds.transportation.locations.routes import locations_in
from hitchcock.kinds.transportation.model import Model
from hitchcock.kinds.transportation.routes import Matrix
from hitchcock.problem import Problem, model_of, network_of
from hitchcock.result import BASIS_FIELD, Result, Status
from hitchcock_worker.solver import (
    Hint,
    Late,
    Outcome,
    Pace,
    Request,
    Stop,
    solve_matrix,
    solve_points,
    unstarted,
)
from hitchcock_worker.solver import warm_up as warm_up
from hitchcock_worker.solving import endings
from hitchcock_worker.solving.network.driver import solve_supply_network
from hitchcock_worker.solving.transportation.idle_places import price_idle_places
from hitchcock_worker.solving.transportation.infeasibility import explain
from hitchcock_worker.solving.transportation.lanes import solve_lanes
from hitchcock_worker.solving.transportation.locations import geography_of
from hitchcock_worker.solving.transportation.warm_start import hint_from

Watch = Callable[[int, Number | None], None]

_PROFITS = np.array([[1], [1], [1], [-1]])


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
    return solve_watched(problem, maxit=maxit, time_limit=time_limit, start_from=start_from)


def solve_watched(
    problem: Problem,
    *,
    maxit: int | None = None,
    time_limit: float | None = None,
    start_from: Result | None = None,
    watch: Watch | None = None,
) -> Result:
    """`solve`, calling `watch(iterations, cost so far)` about every 50 ms. It may raise to stop."""
    maxit, time_limit = check_limits(maxit, time_limit)
    if network := network_of(problem):
        return solve_supply_network(network, maxit, time_limit, start_from, watch)
    model = model_of(problem).with_stored_routes()
    if refusal := _refusal(model, maxit):
        return refusal
    warm_up()
    began = monotonic()

    def report(iterations: int, cost: int | None) -> None:
        if watch:
            watch(iterations, None if cost is None else model.total(model.sign * cost))

    pace = Pace(None if time_limit is None else began + time_limit, report if watch else None)
    hint = None if start_from is None else hint_from(start_from, model)
    outcome, fields = None, _about(model)
    try:
        outcome = _run(model, maxit, pace, hint)
        if outcome.stop == Stop.OPTIMAL and not outcome.feasible:
            fields["bottleneck"], fields["message"] = explain(model, outcome, pace)
    except Late:
        outcome = _out_of_time(model, outcome)
    arrays = _arrays(model, outcome)
    if outcome.feasible:
        cost = exact_dot(*outcome.shipments.T[2:]) if outcome.cost is None else outcome.cost
        fields["total_cost"] = model.total(model.sign * cost)
    if outcome.stop != Stop.OPTIMAL:
        assert outcome.bound is not None
        limit = (maxit, None) if outcome.stop == Stop.ITERATIONS else (None, time_limit)
        bound = model.total(model.sign * outcome.bound)
        fields |= endings.stopped(limit, outcome.feasible, bound, model.maximize)
    elif outcome.feasible:
        arrays = price_idle_places(model, arrays) if model.has_idle_places else arrays
        fields |= endings.optimal(outcome.iterations, fields["total_cost"])
    else:
        fields["status"] = Status.INFEASIBLE
    fields[BASIS_FIELD] = outcome.basis.astype("<i4", copy=False).tobytes()
    fields["iterations"], fields["solve_seconds"] = outcome.iterations, monotonic() - began
    return from_packed(Result, fields, arrays)


def _refusal(model: Model, maxit: int | None) -> Result | None:
    """H03ABF's entry checks, in its order."""
    if fault := model.fault:
        return Result(Status.INVALID_PROBLEM, fault)
    if maxit is not None and maxit < 1:
        return endings.invalid_maxit(maxit)
    surplus = model.total_supply - model.total_demand
    if not surplus or model.allow_unbalanced:
        return None
    totals = model.total_supply, model.total_demand, abs(surplus)
    supply, demand, gap = (spell(model.quantity(total)) for total in totals)
    relation, left = ("exceeds", "unshipped") if surplus > 0 else ("falls short of", "unmet")
    advice = f"pass allow_unbalanced=True to leave {gap} {left}"
    return Result(
        Status.UNBALANCED, f"Supply {supply} {relation} demand {demand}: {advice}.", **_about(model)
    )


def _run(model: Model, maxit: int | None, pace: Pace, hint: Hint | None) -> Outcome:
    routes = model.routes
    request = Request(model.supply, model.demand, model.largest_cost, maxit, pace, hint)
    if isinstance(routes, Matrix) and routes.capacities is None:
        return solve_matrix(routes.costs, model.sign, request)
    if not routes.has_capacities and (locations := locations_in(routes)):
        return solve_points(geography_of(model, locations), request)
    return solve_lanes(model, maxit, pace, hint)


def _out_of_time(model: Model, reached: Outcome | None) -> Outcome:
    """No plan and the simplest bound. A solve that was only left to explain can be resumed."""
    outcome = unstarted(model.supply, model.demand, model.sign * model.best_cost)
    if reached is None:
        return outcome
    return outcome._replace(iterations=reached.iterations, basis=reached.basis)


def _arrays(model: Model, outcome: Outcome) -> ResultArrays:
    """The outcome with the signs of the user's problem, less what has no meaning without a plan."""
    shipments, unused, unmet = outcome.shipments.T, NO_VALUES, NO_VALUES
    at_source, at_destination = outcome.source_prices, outcome.destination_prices
    if not outcome.feasible:
        shipments = NO_SHIPMENTS
        if outcome.stop == Stop.OPTIMAL:
            at_source = at_destination = NO_VALUES
    elif model.total_supply > model.total_demand:
        unused = outcome.unused_supply
    elif model.total_supply < model.total_demand:
        unmet = outcome.unmet_demand
    if model.maximize:
        shipments, at_source, at_destination = shipments * _PROFITS, -at_source, -at_destination
    return ResultArrays(
        shipments,
        at_source,
        at_destination,
        unused,
        unmet,
        model.cost_decimals,
        model.quantity_decimals,
        model.sources,
        model.destinations,
    )


def _about(model: Model) -> dict[str, Any]:
    return {
        "total_supply": model.quantity(model.total_supply),
        "total_demand": model.quantity(model.total_demand),
        "maximize": model.maximize,
        "sources": model.sources,
        "destinations": model.destinations,
    }
