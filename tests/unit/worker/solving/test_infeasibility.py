"""Status 5 for matrices and lane lists: the set that is named, and the time limit."""

import numpy as np
import pytest

from hitchcock import Problem, Status
from hitchcock_worker import solve
from hitchcock_worker.solver import Late
from hitchcock_worker.solving.transportation import driver


def staircase(count, as_matrix):
    """Each source reaches its own destination and the next. The last destination wants too much."""
    lanes = [(i, j, 1) for i in range(count) for j in (i, i + 1) if j < count]
    supply, demand = [2] * count + [1], [2] * (count - 1) + [3]
    if not as_matrix:
        return Problem.from_lanes(lanes, supply, demand)
    costs = np.full((count + 1, count), np.inf)
    costs[tuple(np.array(lanes).T[:2])] = 1
    return Problem(costs, supply, demand)


@pytest.mark.parametrize(("count", "as_matrix"), [(20_000, False), (300, True)])
def test_a_shortfall_is_traced_along_a_whole_path(count, as_matrix):
    problem = staircase(count, as_matrix)
    result = solve(problem)
    result.verify(problem)
    assert result.bottleneck == ("destinations", tuple(range(count)), 2 * count + 1, 2 * count)
    assert f"destination 4 and {count - 5:,} others need {2 * count + 1}," in result.message
    assert f"Source {count} must ship 1, but its open routes can take 0." in result.message


def test_the_time_limit_covers_the_explanation(monkeypatch):
    problem, explain = staircase(30, as_matrix=True), driver.explain

    class Expired:
        def check(self):
            raise Late

    monkeypatch.setattr(driver, "explain", lambda *given: explain(*given[:2], Expired()))
    stopped = solve(problem, time_limit=60)
    stopped.verify(problem)
    assert (stopped.status, stopped.total_cost) == (Status.TIME_LIMIT, None)
    monkeypatch.undo()
    assert solve(problem, start_from=stopped).status == Status.INFEASIBLE
