"""A transportation problem's solve from end to end, whether from costs or from locations."""

from typing import Any

import numpy as np

from hitchcock.core.fixed_point import NO_VALUES, exact_dot, spell
from hitchcock.core.result_fields import PlanArrays
from hitchcock.errors import InputError
from hitchcock.kinds.transportation.changed_routes import ChangedRoutes
from hitchcock.kinds.transportation.locations.distances import ARCSINE, METRICS, SLACK
from hitchcock.kinds.transportation.locations.routes import Locations, locations_in
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.kinds.transportation.routes import Matrix
from hitchcock.result import Result, Status
from hitchcock_worker.solver import (
    Geography,
    Hint,
    Late,
    Metric,
    Outcome,
    Pace,
    Request,
    Sites,
    Stop,
    solve_matrix,
    solve_points,
    unstarted,
)
from hitchcock_worker.solving.run import Run
from hitchcock_worker.solving.transportation.idle_places import price_idle_places
from hitchcock_worker.solving.transportation.infeasibility import explain
from hitchcock_worker.solving.transportation.lanes import solve_lanes
from hitchcock_worker.solving.transportation.warm_start import hint_from

_PROFITS = np.array([[1], [1], [1], [-1]])
_NO_SHIPMENTS = np.zeros((4, 0), np.int64)


def solve_transportation(given: Transportation, run: Run) -> Result:
    model = given.with_stored_routes()
    if model.total_supply != model.total_demand and not model.allow_unbalanced:
        return _unbalanced(model)
    run.begin()
    pace = run.pace(lambda cost: model.total(model.sign * cost))
    hint = None if run.start_from is None else hint_from(run.start_from, model)
    outcome, fields = None, _about(model)
    try:
        outcome = _run(model, run.options.maxit, pace, hint)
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
        fields |= run.stopped(
            by_maxit=outcome.stop == Stop.ITERATIONS,
            feasible=outcome.feasible,
            bound=model.total(model.sign * outcome.bound),
            maximize=model.maximize,
        )
    elif outcome.feasible:
        if model.has_idle_places:
            arrays = price_idle_places(model, arrays)
        fields |= run.optimal(outcome.iterations, fields["total_cost"])
    else:
        fields["status"] = Status.INFEASIBLE
    basis = outcome.basis.astype("<i4", copy=False).tobytes()
    return run.result(fields, arrays, outcome.iterations, basis)


def _unbalanced(model: Transportation) -> Result:
    surplus = model.total_supply - model.total_demand
    totals = model.total_supply, model.total_demand, abs(surplus)
    supply, demand, gap = (spell(model.quantity(total)) for total in totals)
    relation, left = ("exceeds", "unshipped") if surplus > 0 else ("falls short of", "unmet")
    advice = f"pass allow_unbalanced=True to leave {gap} {left}"
    return Result(
        Status.UNBALANCED, f"Supply {supply} {relation} demand {demand}: {advice}.", **_about(model)
    )


def _run(model: Transportation, maxit: int | None, pace: Pace, hint: Hint | None) -> Outcome:
    routes = model.routes
    request = Request(model.supply, model.demand, model.largest_cost, maxit, pace, hint)
    if isinstance(routes, Matrix) and routes.capacities is None:
        return solve_matrix(routes.costs, model.sign, request)
    if not routes.has_capacities and (locations := locations_in(routes)):
        return solve_points(geography_of(model, locations), request)
    return solve_lanes(model, maxit, pace, hint)


def _out_of_time(model: Transportation, reached: Outcome | None) -> Outcome:
    """No plan and the simplest bound. A solve that was only left to explain can be resumed."""
    outcome = unstarted(model.supply, model.demand, model.sign * model.best_cost)
    if reached is None:
        return outcome
    return outcome._replace(iterations=reached.iterations, basis=reached.basis)


def _arrays(model: Transportation, outcome: Outcome) -> PlanArrays:
    """The outcome with the signs of the user's problem, less what has no meaning without a plan."""
    shipments, unused, unmet = outcome.shipments.T, NO_VALUES, NO_VALUES
    at_source, at_destination = outcome.source_prices, outcome.destination_prices
    if not outcome.feasible:
        shipments = _NO_SHIPMENTS
        if outcome.stop == Stop.OPTIMAL:
            at_source = at_destination = NO_VALUES
    elif model.total_supply > model.total_demand:
        unused = outcome.unused_supply
    elif model.total_supply < model.total_demand:
        unmet = outcome.unmet_demand
    if model.maximize:
        shipments, at_source, at_destination = shipments * _PROFITS, -at_source, -at_destination
    left_over = {"unused_supply": unused, "unmet_demand": unmet}
    return PlanArrays(shipments, at_source, at_destination, left_over, model.legend)


def _about(model: Transportation) -> dict[str, Any]:
    return {
        "total_supply": model.quantity(model.total_supply),
        "total_demand": model.quantity(model.total_demand),
        "maximize": model.maximize,
        "sources": model.sources,
        "destinations": model.destinations,
    }


def geography_of(model: Transportation, locations: Locations) -> Geography:
    """The model's routes are these locations, perhaps with other costs but with no capacities."""
    if model.maximize:
        raise InputError("A problem from locations cannot be maximised.")
    routes = model.routes if isinstance(model.routes, ChangedRoutes) else ChangedRoutes(locations)
    kind, (sources, destinations) = METRICS.index(locations.metric.name), locations.points
    tariff = locations.rates * routes.cost_factor, locations.base_costs * routes.cost_factor
    return Geography(
        Metric(kind, locations.metric.scale, ARCSINE, locations.max_distance, SLACK),
        Sites(sources, *tariff),
        Sites(destinations, *np.zeros((2, locations.shape[1]), np.int64)),
        np.array(routes.edits[:3], np.int64),
    )
