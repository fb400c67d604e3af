import hashlib

import numpy as np
import pytest

from hitchcock.kinds.transportation.locations.distances import METRICS, SLACK, Metric
from tests.support.towns import haversine

GLOBE = Metric("great_circle", "km")


def between(metric, first, second):
    one, other = (metric.points(np.array(side, float).reshape(-1, 2)) for side in (first, second))
    return metric.distances(one[:, :, None], other)


def test_great_circles_are_the_haversine_rounded_to_the_metre():
    first, second = np.random.default_rng(0).uniform([-90, -180], [90, 180], (2, 400, 2))
    second[:100] = first[:100] * (1 - 1e-6)
    assert np.abs(between(GLOBE, first, second) - 1000 * haversine(first, second)).max() < 0.5001


@pytest.mark.parametrize(
    ("metric", "first", "second", "thousandths"),
    [
        (GLOBE, (10, 180), (10, -180), 0),
        (GLOBE, (0, 179.5), (0, -179.5), 111_195),
        (GLOBE, (90, 17), (90, -123), 0),
        (GLOBE, (90, 0), (-90, 45), 20_015_114),
        (GLOBE, (33.3, 44.4), (-33.3, -135.6), 20_015_114),
        (GLOBE, (0, 0), (90, 0), 10_007_557),
        (Metric("great_circle", "mi"), (0, 0), (0, 1), 69_093),
        (Metric("euclidean", "km"), (1, 1), (4, 5), 5000),
        (Metric("euclidean", "km"), (0.1, 0.2), (0.1003, 0.2004), 1),
        (Metric("manhattan", "km"), (1.1, 0), (2.1005, -3), 4001),
        (Metric("manhattan", "km"), (-1e9, -1e9), (1e9, 1e9), 4 * 10**12),
    ],
)
def test_known_distances(metric, first, second, thousandths):
    assert between(metric, first, second) == between(metric, second, first) == thousandths


@pytest.mark.parametrize("name", METRICS)
def test_the_triangle_inequality_holds_within_the_slack(name):
    along = np.random.default_rng(1).uniform(-1, 1, 60)
    along = np.r_[along * 180, along * 1e-5, 180 - abs(along) * 1e-5]
    places = np.c_[np.zeros_like(along), along]
    d = between(Metric(name, "km"), places, places)
    assert (d[:, None, :] - d[:, :, None] - d).max() <= SLACK


def test_every_bit_is_the_same_on_every_machine():
    steps = np.arange(300)
    places = np.c_[steps * 7919 % 18001 / 100 - 90, steps * 104729 % 36001 / 100 - 180]
    digest = hashlib.sha256((GLOBE.points(places) + 0.0).astype("<f8").tobytes())
    for name in METRICS:
        digest.update(between(Metric(name, "mi"), places, places).astype("<i8").tobytes())
    assert digest.hexdigest()[:16] == "e226ac664a45a1a2"
