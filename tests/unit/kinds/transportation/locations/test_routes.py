import numpy as np
import pytest

from hitchcock import Problem
from hitchcock.core.fixed_point import ABSENT, widen
from hitchcock.kinds.transportation.locations import routes
from hitchcock.kinds.transportation.locations.routes import locations_in
from hitchcock.problem import model_of
from tests.support.locations import random_locations, tables


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(routes, "_BLOCK", 64)


def cells(blocks):
    return sorted(cell for block in blocks for cell in zip(*block[:2], strict=True))


@pytest.mark.parametrize("seed", range(30))
def test_skipping_by_geometry_misses_no_route(seed, small_blocks):
    rng = np.random.default_rng(seed)
    locations = locations_in(model_of(random_locations(rng, 70, 90)).routes)
    matrix = locations.stored()
    costs, (low, high) = widen(matrix.costs), locations.cost_range
    assert ((low <= costs) & (costs <= high) | (costs == ABSENT)).all()
    # Each destination's price is just above its best route's, as near as a wrong proof can be.
    at_source = -np.minimum(costs[:, 0], high) if seed % 2 else rng.integers(0, 1000, 70)
    prices = at_source, (np.minimum(costs, high) - at_source[:, None]).min(0) + 1
    assert cells(locations.better_than(*prices, False)) == cells(matrix.better_than(*prices, False))


@pytest.mark.parametrize("inward", [False, True])
def test_the_places_in_reach_are_found(inward, small_blocks):
    rng = np.random.default_rng(0)
    sides = tables(*rng.random((2, 400, 2)), [1] * 400, [1] * 400, "euclidean")
    locations = locations_in(
        model_of(Problem.from_locations(*sides, metric="euclidean", max_distance=0.04)).routes
    )
    near, among = rng.random((2, 400)) < 0.8
    is_open = widen(locations.stored().costs) != ABSENT
    expected = (is_open.T if inward else is_open)[near].any(0) & among
    assert 0 < expected.sum() < among.sum()
    assert (locations.reached_by(near, inward, among) == expected).all()


def test_most_routes_are_never_worked_out(monkeypatch):
    sides = tables(*np.random.default_rng(0).random((2, 3000, 2)), [1] * 3000, [1] * 3000)
    locations, sizes = locations_in(model_of(Problem.from_locations(*sides)).routes), []
    measure = routes.Metric.distances

    def counted(*arguments):
        sizes.append((distances := measure(*arguments)).size)
        return distances

    monkeypatch.setattr(routes.Metric, "distances", counted)
    assert cells(locations.better_than(np.zeros(3000, int), np.full(3000, 500), False))
    assert sum(sizes) < 3000**2 / 8 and max(sizes) <= 2**14
