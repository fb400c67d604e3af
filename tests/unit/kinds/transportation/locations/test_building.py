import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from hitchcock import InputError, Problem
from hitchcock.kinds.transportation.locations.routes import locations_in
from hitchcock.problem import model_of

DEPOTS = [
    {"name": "Hull", "latitude": 53.744, "longitude": -0.333, "supply": 60},
    {"name": "Bath", "latitude": 51.381, "longitude": -2.359, "supply": 40},
]
TOWNS = [
    {"name": "York", "latitude": 53.960, "longitude": -1.087, "demand": 30},
    {"name": "Ely", "latitude": 52.399, "longitude": 0.262, "demand": 50},
    {"name": "Wells", "latitude": 51.209, "longitude": -2.647, "demand": 20},
]


def costs(problem):
    return {(source, destination): cost for source, destination, cost, _ in problem.lanes()}


def towns(**changes):
    return [TOWNS[0], {**TOWNS[1], **changes}, TOWNS[2]]


def test_a_route_costs_the_base_and_the_rate_times_the_rounded_distance():
    assert costs(Problem.from_locations(DEPOTS, TOWNS))["Hull", "York"] == Decimal("54.979")
    dearer = Problem.from_locations(DEPOTS, TOWNS, rate=0.25, base_cost=3)
    assert costs(dearer)["Hull", "York"] == 3 + Decimal("54.979") / 4


def test_sources_may_have_their_own_rates_and_base_costs():
    depots = [{**DEPOTS[0], "Rate": 2, "base cost": None}, {**DEPOTS[1], "base cost": -1.5}]
    plain = costs(Problem.from_locations(DEPOTS, TOWNS))
    own = costs(Problem.from_locations(depots, TOWNS, rate=3, base_cost=7))
    assert own["Hull", "Ely"] == 7 + 2 * plain["Hull", "Ely"]
    assert own["Bath", "Ely"] == Decimal("-1.5") + 3 * plain["Bath", "Ely"]


@pytest.mark.parametrize(("limit", "routes"), [(54.979, 2), (54.9789, 1), (0, 0), (np.inf, 6)])
def test_only_routes_longer_than_max_distance_are_closed(limit, routes):
    assert len(costs(Problem.from_locations(DEPOTS, TOWNS, max_distance=limit))) == routes


def test_any_form_of_table_gives_the_same_problem():
    expected, frame = costs(Problem.from_locations(DEPOTS, TOWNS)), pd.DataFrame(TOWNS)
    for table in (
        frame,
        frame.set_index("name"),
        frame.astype({"latitude": "float32"}).rename(columns={"longitude": "Lng"}),
        frame.to_dict("list"),
        iter(TOWNS),
    ):
        problem = Problem.from_locations(DEPOTS, table)
        assert costs(problem) == costs(pickle.loads(pickle.dumps(problem))) == expected


def test_an_id_tells_namesakes_apart():
    table = [{**town, "id": row + 7} for row, town in enumerate(towns(name="York"))]
    assert Problem.from_locations(DEPOTS, table).destinations == ("York (7)", "York (8)", "Wells")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"latitude": 139.7, "longitude": 35.7}, "column latitude: .*139.7.* look swapped"),
        ({"latitude": 523990}, "outside -90 to 90. Give decimal degrees"),
        ({"longitude": 359.7}, "column longitude: .*Subtract 360"),
        ({"longitude": np.inf}, "the longitude is inf"),
        ({"latitude": None}, "the latitude is empty"),
        ({"latitude": "52N"}, "'52N', not a number"),
        ({"latitude": True}, "True, not a number"),
        ({"name": "York"}, "'York' is used twice .*row 0.* Add an id column"),
        ({"name": " "}, "has no name"),
        ({"demand": None}, "the demand is empty"),
        ({"demand": "many"}, "the demand is 'many'"),
        ({"demand": Decimal("1e-30")}, r"decimal places\. Round it\.$"),
    ],
)
def test_a_faulty_cell_is_refused_by_its_row(changes, message):
    with pytest.raises(InputError, match=f"^The destinations, row 1 .*{message}"):
        Problem.from_locations(DEPOTS, towns(**changes))


def test_all_faults_are_listed_at_once():
    with pytest.raises(InputError) as caught:
        Problem.from_locations([{**DEPOTS[0], "rate": -1}], towns(name="York", latitude=91))
    assert len(str(caught.value).splitlines()) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate": -1}, "rate must not be negative"),
        ({"rate": "2"}, "not a number"),
        ({"rate": 1 / 3}, "Round it"),
        ({"rate": 10**13}, "fewer decimals"),
        ({"base_cost": np.nan}, "base_cost is NaN"),
        ({"metric": "road"}, "great_circle, euclidean, manhattan"),
        ({"metric": "euclidean"}, "needs x and y. To read it as it is, pass metric='great_circle'"),
        ({"unit": "m"}, "km, mi"),
        ({"max_distance": -1}, "at least 0"),
        ({"max_distance": np.nan}, "at least 0"),
        ({"allow_unbalanced": "no"}, "True or False"),
    ],
)
def test_faulty_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        Problem.from_locations(DEPOTS, TOWNS, **options)


@pytest.mark.parametrize(
    ("table", "message"),
    [([], "no rows"), ([[1, 2, 3]], "table with headings"), (DEPOTS, "found no demand")],
)
def test_what_is_no_table_of_places_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        Problem.from_locations(DEPOTS, table)


def test_a_possible_but_unlikely_place_and_an_unused_column_are_mentioned():
    with pytest.warns(UserWarning, match="sources, row 1 .* swapped"):
        depot = {**DEPOTS[1], "latitude": -2.359, "longitude": 51.381}
        Problem.from_locations([DEPOTS[0], depot], TOWNS)
    with pytest.warns(UserWarning, match="'rate' went unused"):
        Problem.from_locations(DEPOTS, towns(rate=2), ignore="rate")


def test_other_quantities_keep_the_coordinates():
    problem = Problem.from_locations(DEPOTS, TOWNS).with_quantities([0.5, 99.5])
    assert locations_in(model_of(problem).routes).sources.tolist() == [
        [53.744, -0.333],
        [51.381, -2.359],
    ]
    assert locations_in(model_of(Problem([[1]], [1], [1])).routes) is None
