"""The same tables give the same problem, or the same refusal, whichever way they come in."""

import csv
import io
import json
import random
import re
import warnings
from collections import Counter
from dataclasses import dataclass, field

import httpx
import pandas as pd
import pytest

import hitchcock
from hitchcock import InputError, Problem, Result, Status, wire
from hitchcock_worker import solve
from tests.support.files import as_file, xlsx
from tests.support.gateway import Gateway
from tests.support.stock import stock_app

SEEDS = range(80)

HEADINGS = {
    "name": ["name", "Name", "Place", "Town", "Warehouse"],
    "supply": ["supply", "Supply", "Stock", "Available (t)"],
    "demand": ["demand", "Demand", "Orders", "Required"],
    "unit_cost": ["unit_cost", "Unit cost", "Handling cost"],
    "throughput": ["throughput", "Throughput (pallets)"],
    "shortage_cost": ["shortage_cost", "ShortageCost", "Penalty"],
    "source": ["source", "From", "Origin"],
    "destination": ["destination", "To", "Customer"],
    "cost": ["cost", "Cost", "Rate", "Freight (EUR)", "Distance"],
    "capacity": ["capacity", "Max", "Limit"],
    "minimum": ["minimum", "Min"],
    "latitude": ["latitude", "Lat"],
    "longitude": ["longitude", "Lng", "LON"],
    "rate": ["rate", "Cost per km", "Cost per mile"],
    "base_cost": ["base_cost", "Base cost"],
}
WORDS = ["Manager", "Stock manager", "Notes"]
FIGURES = ["Price", "Holding cost", "Fixed cost", "Capacity", "Postcode", "Need", "capactiy"]

# A refusal is worded for its way in, so refusals are compared by the first of these that they have.
CAUSES = [
    r"could each be the \w+",
    r"is per mi, but distances are in km",
    r"is not a heading of places",
    r"'[^']+' may be [\w ]+, and the plan would not count it",
    r"is not money",
    r"not a number",
    r"is not among the places",
    r"cannot be negative",
    r"is listed twice",
]


@dataclass
class Case:
    """Tables by their keys in a plain problem. The first is the main file."""

    constructor: object
    tables: dict
    options: dict = field(default_factory=dict)


def headed(rng, rows, strays=FIGURES):
    """Give a table any of the usual headings, and perhaps a column that it has no place for."""
    names = {name: rng.choice(HEADINGS[name]) for name in rows[0]}
    rows = [{names[name]: cell for name, cell in row.items()} for row in rows]
    taken = {heading.lower() for heading in names.values()}
    if rng.random() < 0.3:
        heading = rng.choice(WORDS)
        rows = [row | {heading: rng.choice(["day shift", "night shift"])} for row in rows]
    if rng.random() < 0.5 and (heading := rng.choice(strays)).lower() not in taken:
        rows = [row | {heading: rng.randint(1, 9)} for row in rows]
    return rows


def with_some(rng, rows, **makers):
    """Add each of these columns by chance. Any row but the first may leave it empty."""
    for name, make in makers.items():
        if rng.random() < 0.4:
            for at, row in enumerate(rows):
                row[name] = make() if at == 0 or rng.random() < 0.6 else None
    return rows


def cost(rng):
    return rng.choice([rng.randint(1, 20), rng.randint(4, 80) / 4])


def lanes_between(rng, starts, ends):
    lanes = [{"source": a, "destination": b, "cost": cost(rng)} for a in starts for b in ends]
    return with_some(rng, lanes, capacity=lambda: rng.randint(20, 60))


def network(rng):
    places = [
        {"name": name, "supply": rng.randint(40, 60), "demand": None} for name in ("Hull", "Ely")
    ]
    places += [{"name": "Derby", "supply": None, "demand": None}]
    places += [
        {"name": name, "supply": None, "demand": rng.randint(5, 20)} for name in ("York", "Bath")
    ]
    money = {"unit_cost": lambda: cost(rng), "shortage_cost": lambda: 90}
    with_some(rng, places, throughput=lambda: rng.randint(30, 90), **money)
    lanes = lanes_between(rng, ["Hull", "Ely", "Derby"], ["York", "Bath"])
    lanes += [lanes[0] | {"source": "Hull", "destination": rng.choice(["Derby", "DERBY"])}]
    with_some(rng, lanes, minimum=lambda: rng.randint(0, 2))
    # A file lists all its faults and Python stops at the first, so a case has at most one.
    faulty = rng.choice(["lanes", "places", "a cell"])
    tables = {
        "lanes": headed(rng, lanes, FIGURES if faulty == "lanes" else ["Postcode"]),
        "places": headed(rng, places, FIGURES if faulty == "places" else ["Postcode"]),
    }
    if faulty == "a cell":
        spoil(rng, *tables.values())
    return Case(Problem.from_network, tables, {"maximize": rng.random() < 0.2})


def spoil(rng, lanes, places):
    _, destination, figure, *_ = lanes[0]
    supply = list(places[0])[1]
    match rng.randrange(6):
        case 0:
            lanes[1][figure] = "dear"
        case 1:
            lanes[1][destination] = "Nowhere"
        case 2:
            places[0][supply] = -5
        case 3:
            lanes.append(lanes[0])


def locations(rng):
    def towns(names, quantity):
        return [
            {
                "name": name,
                "latitude": rng.randint(5000, 5500) / 100,
                "longitude": rng.randint(-300, 100) / 100,
                quantity: rng.randint(5, 40),
            }
            for name in names
        ]

    tariff = {"rate": lambda: rng.randint(1, 40) / 100, "base_cost": lambda: cost(rng)}
    sources = with_some(rng, towns(["Hull", "Ely"], "supply"), **tariff)
    tables = {
        "sources": headed(rng, sources, ["Postcode", "Capacity", "Inventory"]),
        "destinations": headed(rng, towns(["York", "Bath", "Rye"], "demand"), ["Postcode", "Need"]),
    }
    options = {"allow_unbalanced": True, "rate": 0.5, "ignore": ["Need"]}
    return Case(Problem.from_locations, tables, options)


def lane_list(rng):
    def quantities(names, quantity):
        return [{"name": name, quantity: rng.randint(5, 40)} for name in names]

    sources, destinations = ["Hull", "Ely"], ["York", "Bath", "Rye"]
    tables = {
        "lanes": headed(rng, lanes_between(rng, sources, destinations), ["Price", "Days"]),
        "supply": headed(rng, quantities(sources, "supply"), ["Postcode", "Inventory"]),
        "demand": headed(rng, quantities(destinations, "demand"), ["Postcode", "Need"]),
    }
    # Only one of the stray columns is left to be refused.
    ignore = rng.sample(["Price", "Inventory", "Need"], 2)
    options = {"allow_unbalanced": True, "ignore": ignore}
    return Case(Problem.from_lanes, tables, options)


def as_rows(records):
    return [list(records[0]), *(list(record.values()) for record in records)]


def as_csv(records):
    text = io.StringIO()
    csv.writer(text).writerows(as_rows(records))
    return text.getvalue()


def read_files(case, write, ending):
    files = {key: as_file(write(records), key + ending) for key, records in case.tables.items()}
    main = files.pop(next(iter(files)))
    return hitchcock.read(main, **files, **case.options, on_note=None)


def by_csv(case):
    return read_files(case, as_csv, ".csv")


def by_xlsx(case):
    return read_files(case, lambda records: xlsx({"Sheet1": as_rows(records)}), ".xlsx")


def by_data_frames(case):
    frames = {key: pd.read_csv(io.StringIO(as_csv(rows))) for key, rows in case.tables.items()}
    return case.constructor(**frames, **case.options)


def by_records(case):
    return case.constructor(**case.tables, **case.options)


def by_json(case):
    return hitchcock.read(as_file(json.dumps(case.tables | case.options), "p.json"), on_note=None)


def stored_over(http, **request):
    reply = http.put("/v1/problems/every-way", **request)
    if reply.status_code == httpx.codes.UNPROCESSABLE_ENTITY:
        raise InputError(reply.json()["detail"])
    reply.raise_for_status()
    return wire.problem_from_map(http.get("/v1/problems/every-way").json())


def uploaded(http, case):
    files = {key: (f"{key}.csv", as_csv(records)) for key, records in case.tables.items()}
    files["file"] = files.pop(next(iter(files)))
    return stored_over(http, files=files, data=case.options)


def cause_of(message):
    found = (re.search(cause, message) for cause in CAUSES)
    return next((match[0] for match in found if match), message)


def outcome(way, case):
    """Give the problem, or the cause of its refusal."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return way(case)
    except InputError as error:
        return cause_of(str(error))


def plain(found):
    return found if isinstance(found, str) else wire.problem_to_map(found)


@pytest.fixture(scope="module")
def http(fleet):
    with Gateway(fleet.url) as gateway:
        yield gateway.http
        gateway.http.delete("/v1/problems/every-way")


@pytest.mark.parametrize("make", [network, locations, lane_list])
def test_every_way_in_gives_the_same_problem_or_the_same_refusal(make, fleet, http):
    ways = {
        "CSV": by_csv,
        "XLSX": by_xlsx,
        "DataFrame": by_data_frames,
        "JSON": by_json,
        "HTTP body": lambda case: stored_over(http, json=case.tables | case.options),
        "HTTP upload": lambda case: uploaded(http, case),
    }
    seen = Counter()
    with stock_app(fleet.url) as app:
        for seed in SEEDS:
            case = make(random.Random(seed))
            expected = outcome(by_records, case)
            for name, way in ways.items():
                assert plain(outcome(way, case)) == plain(expected), (name, seed, case.tables)

            task = app.send_task("hitchcock.solve", [case.tables | case.options])
            result = Result.from_dict(task.get(30))
            if isinstance(expected, str):
                assert (result.status, cause_of(result.message)) == (
                    Status.INVALID_PROBLEM,
                    expected,
                )
            else:
                result.verify(expected)
                assert result == solve(expected)
            seen[isinstance(expected, str)] += 1
    assert seen[False] >= 30 and seen[True] >= 3, seen
