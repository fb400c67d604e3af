import gc
import itertools
import math
import weakref
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hitchcock import InputError, Problem, Status
from hitchcock.problem import model_of
from hitchcock_worker import solve
from hitchcock_worker.solver import pace, small
from hitchcock_worker.solver.network import simplex, smoothing
from hitchcock_worker.solver.simplex import run
from hitchcock_worker.solving.driver import solve_watched
from tests.oracle import mixed_case, plain_case
from tests.support import families

LARGE = Problem(*families.distances(np.random.default_rng(1), 400, 400)[:3])


@pytest.fixture
def slow_clock(monkeypatch):
    """Short slices, and a clock that gains a second whenever the solver looks at it."""
    ticks = itertools.count()
    monkeypatch.setattr(pace, "monotonic", lambda: next(ticks))
    monkeypatch.setattr("hitchcock_worker.solving.run.monotonic", lambda: next(ticks))
    monkeypatch.setattr(run, "_FIRST_SLICE", 0)
    monkeypatch.setattr(run, "_SLICE_SECONDS", 0)


@pytest.mark.parametrize(
    ("problem", "maxit", "status", "message"),
    [
        (Problem([], [], [1]), 0, 4, "no source"),
        (Problem([[]], [1], []), 0, 4, "no destination"),
        (Problem([[1, 2]], [1, 1], [1, 1]), 0, 4, "supply has 2 values, but the costs have 1 rows"),
        (Problem([[1]], [1], [1], sources=["a", "b"]), 0, 4, "2 source names"),
        (Problem([[1]], [1], [1], capacities=[[1, 1]]), 0, 4, "capacities are 1x2"),
        (Problem([[1, 2]], [1], {"x": 3, "y": -1}), 0, 4, "demand of y is negative: -1"),
        (Problem([[1]], [1], [1], capacities=-2), 9, 4, "destination 0 is negative: -2"),
        (Problem([[1]], [950], [900]), -7, 3, "maxit is -7"),
        (Problem([[1]], [950], [900]), 9, 1, "950 exceeds demand 900: pass allow_unbalanced=True"),
        (Problem([[1]], [1], [1.5]), None, 1, "to leave 0.5 unmet"),
    ],
)
def test_entry_checks_come_in_the_order_4_3_1(problem, maxit, status, message):
    result = solve(problem, maxit=maxit)
    result.verify(problem)
    assert (result.ifail, result.iterations, result.shipments) == (status, 0, ())
    assert message in result.message


@pytest.mark.parametrize(
    "options",
    [
        {"maxit": 2.5},
        {"maxit": True},
        {"time_limit": -1},
        {"time_limit": math.nan},
        {"start_from": 5},
    ],
)
def test_options_of_the_wrong_kind_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(Problem([[1]], [1], [1]), **options)


@given(st.integers(0, 2**32), st.sampled_from([plain_case, mixed_case]))
def test_maxit_is_exact(seed, make):
    rng = np.random.default_rng(seed)
    case = make(rng, *rng.integers(3, 12, 2))
    problem, sign = case.problem(), -1 if case.maximize else 1
    full = solve(problem)
    assert solve(problem, maxit=max(1, full.iterations)) == full
    costs = []
    for maxit in range(1, full.iterations):
        early = solve(problem, maxit=maxit)
        early.verify(problem)
        assert (early.status, early.iterations) == (Status.ITERATION_LIMIT, maxit)
        assert full.total_cost is None or sign * early.bound <= sign * full.total_cost
        if early.total_cost is None:
            assert make is mixed_case and not costs
            assert "before a feasible plan was found" in early.message
        else:
            costs.append(sign * early.total_cost)
    assert costs == sorted(costs, reverse=True)


def test_maxit_is_exact_across_matrix_passes():
    full = solve(LARGE)
    assert solve(LARGE, maxit=full.iterations) == full
    for maxit in (1, *range(full.iterations - 1, 0, -37)):
        early = solve(LARGE, maxit=maxit)
        early.verify(LARGE)
        assert (early.status, early.iterations) == (Status.ITERATION_LIMIT, maxit)
        assert early.bound <= full.total_cost <= early.total_cost


@pytest.mark.parametrize("seconds", [0, 3, 12, 30])
def test_a_time_limit_leaves_a_plan_and_a_bound(seconds, slow_clock, monkeypatch):
    monkeypatch.setattr(pace, "_GRACE", 100)
    early = solve(LARGE, time_limit=seconds)
    early.verify(LARGE)
    assert early.status == Status.TIME_LIMIT
    assert early.bound <= solve(LARGE).total_cost <= early.total_cost


@pytest.mark.parametrize("seed", range(12))
def test_time_may_run_out_at_any_step(seed, slow_clock, monkeypatch):
    monkeypatch.setattr(small, "MOST_CELLS", 0)
    monkeypatch.setattr(simplex, "FEWEST_TO_RENUMBER", 0)
    monkeypatch.setattr(smoothing, "FEWEST_NODES", 0)
    problem = mixed_case(np.random.default_rng(seed), 40, 30).problem()
    full = solve(problem)
    for start in (None, solve(problem, maxit=3)):
        first = solve(problem, time_limit=0, start_from=start)
        assert (first.status, first.shipments) == (Status.TIME_LIMIT, ())
        assert solve(problem, start_from=first) == full
        for seconds in itertools.count():
            early = solve(problem, time_limit=seconds, start_from=start)
            early.verify(problem)
            if early.status != Status.TIME_LIMIT:
                break
        assert (early.status, early.total_cost) == (full.status, full.total_cost)


def test_watching_in_slices_changes_nothing(request):
    whole, seen = solve(LARGE), []
    request.getfixturevalue("slow_clock")
    assert solve_watched(LARGE, watch=lambda *progress: seen.append(progress)) == whole
    counts, costs = zip(*(progress for progress in seen if progress[1] is not None), strict=True)
    assert len(counts) > 20
    assert list(counts) == sorted(counts) and list(costs) == sorted(costs, reverse=True)
    assert (counts[-1], costs[-1]) == (whole.iterations, whole.total_cost)


def test_a_watcher_can_end_the_solve(slow_clock):
    def watch(iterations, cost):
        if iterations:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_watched(LARGE, watch=watch)


@pytest.fixture
def no_collector():
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize("stopped", [False, True])
@pytest.mark.usefixtures("no_collector")
def test_a_matrix_is_freed_after_its_solve_without_the_cycle_collector(stopped, slow_clock):
    def watch(iterations, cost):
        if stopped and iterations:
            raise KeyboardInterrupt

    problem = Problem(*families.distances(np.random.default_rng(1), 400, 400)[:3])
    costs = weakref.ref(model_of(problem).routes.costs)
    with suppress(KeyboardInterrupt):
        solve_watched(problem, watch=watch)
    del problem
    assert costs() is None
