"""The solver behind the calling convention of NAG's H03ABF."""

import operator
import sys
from typing import Any, NamedTuple

import numpy as np

from hitchcock.errors import InputError, NotOptimal
from hitchcock.kinds import TRANSPORTATION
from hitchcock.kinds.transportation.basis import basic_routes
from hitchcock.kinds.transportation.model import Transportation
from hitchcock.options import ProblemOptions
from hitchcock.problem import problem_of
from hitchcock.result import Result, Status
from hitchcock.tables.labelled import table, vector
from hitchcock_worker.solving.driver import solve


class H03abfResult(NamedTuple):
    """The four lists describe the m+n-1 basic routes. They are empty where there is no plan."""

    numit: int
    k6: list[int]
    """Sources, counted from 1."""
    k8: list[int]
    """Destinations, counted from 1."""
    k11: list[int]
    """Quantities, which may be zero."""
    k12: list[int]
    """Unit costs."""
    z: int
    ifail: int


def h03abf(kost: Any, ma: int, mb: int, k15: Any, maxit: int, ifail: int = 0) -> H03abfResult:
    """Solve the problem with the first `ma` rows and `mb` columns of `kost` as its costs.

    `k15` holds the `ma` supplies and then the `mb` demands. On an error, an entry `ifail` of 0
    raises `NotOptimal`, -1 prints the message to stderr and returns, and 1 only returns.
    """
    if ifail not in (-1, 0, 1):
        raise InputError(f"ifail must be 0, -1 or 1 on entry, not {ifail!r}.")
    try:
        model = _model(kost, ma, mb, k15)
    except InputError as error:
        result = Result(Status.INVALID_PROBLEM, str(error))
    else:
        result = solve(problem_of(model), maxit=maxit)
    if result.status != Status.OPTIMAL and ifail != 1:
        message = f"H03ABF: IFAIL = {result.ifail}. {result.message}"
        if ifail == 0:
            raise NotOptimal(message, result.ifail)
        print(message, file=sys.stderr)
    routes = [] if result.total_cost is None else basic_routes(result, model)
    return H03abfResult(
        result.iterations,
        [int(route.source) + 1 for route in routes],
        [int(route.destination) + 1 for route in routes],
        [int(route.quantity) for route in routes],
        [int(route.unit_cost) for route in routes],
        int(result.total_cost or 0),
        result.ifail,
    )


def _model(kost: Any, ma: int, mb: int, k15: Any) -> Transportation:
    for name, count in (("ma", ma), ("mb", mb)):
        if not hasattr(count, "__index__") or operator.index(count) < 1:
            raise InputError(f"{name} is {count!r}. It must be a whole number, at least 1.")
    costs, quantities = table(kost, "kost").values, vector(k15, "k15", "place").values
    if costs.shape[0] < ma or costs.shape[1] < mb:
        raise InputError(
            "kost is {}x{}, smaller than ma x mb = {}x{}.".format(*costs.shape, ma, mb)
        )
    if quantities.size != ma + mb:
        raise InputError(f"k15 has {quantities.size} values, but ma + mb is {ma + mb}.")
    tables = {"costs": costs[:ma, :mb], "supply": quantities[:ma], "demand": quantities[ma:]}
    model = TRANSPORTATION.build(tables, ProblemOptions())
    held = model.routes.stored().costs
    closed = held.max() == np.iinfo(held.dtype).max
    if closed or model.cost_decimals or model.quantity_decimals:
        raise InputError("H03ABF takes whole numbers only. For anything else, use solve().")
    return model
