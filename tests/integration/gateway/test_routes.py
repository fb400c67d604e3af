"""The gateway's routes, against a real fleet."""

import inspect
import io
import json
import uuid
from decimal import Decimal

import msgpack
import pytest
from python_calamine import CalamineWorkbook

from hitchcock import Problem, Result, read, wire
from hitchcock.files.readers import DistanceKeywords
from hitchcock.gateway.schemas import ReadFields, Upload
from tests.support.files import EXAMPLES

PROBLEM = {
    "costs": [[4, 6, 9], [5, 3, None]],
    "supply": {"Hull": 60, "Bristol": 40},
    "demand": {"Leeds": 30, "York": 50, "Derby": 20},
}
SLOW = PROBLEM | {"supply": {"!slow 60": 60, "Bristol": 40}}
NETWORK = {
    "places": [
        {"name": "Plant", "supply": 10, "unit_cost": 0.5, "latitude": 53.5, "longitude": -1},
        {"name": "Hub", "throughput": 8},
        {"name": "Shop", "demand": 10, "shortage_cost": 20},
    ],
    "lanes": [
        {"source": "Plant", "destination": "Hub", "cost": 1},
        {"source": "Hub", "destination": "Shop", "cost": 2, "carrier": "rail", "capacity": 5},
        {"source": "Hub", "destination": "Shop", "cost": 3, "carrier": "road", "minimum": 4},
    ],
}
LOCATIONS = {
    "sources": [{"name": "A", "x": 0, "y": 0, "supply": 2}],
    "destinations": [{"name": "B", "x": 3, "y": 4, "demand": 2}],
    "metric": "euclidean",
    "rate": 1.5,
}
LANES = {"lanes": [[0, 0, 1.5, 3], [0, 1, 2], [1, 0, 4]], "supply": [5, 1], "demand": [4, 2]}
JSON = {"Content-Type": "application/json"}
MSGPACK = {"Content-Type": "application/msgpack"}


def solve(http, **request):
    accepted = http.post("/v1/jobs", **request)
    assert accepted.status_code == 202, accepted.text
    reply = http.get(f"{accepted.headers['Location']}/result?wait=60")
    assert reply.status_code == 200, reply.text
    return reply.json()


def refusal(reply, status):
    assert reply.status_code == reply.json()["status"] == status, reply.text
    assert reply.headers["Content-Type"] == "application/problem+json"
    return reply.json()["detail"]


def test_json_and_both_forms_of_msgpack_give_a_result_that_verifies(http):
    problem = Problem(**PROBLEM)
    for request in (
        {"json": PROBLEM},
        {"content": msgpack.packb(PROBLEM), "headers": MSGPACK},
        {"content": wire.encode_problem(problem), "headers": MSGPACK},
    ):
        result = Result.from_dict(solve(http, **request))
        result.verify(problem)
        assert result.total_cost == 480


def test_decimals_and_large_integers_stay_exact_both_ways(http):
    body = '{"costs": [[123456789.123456789]], "supply": [0.3], "demand": [0.3]}'
    result = solve(http, content=body, headers=JSON)
    assert result["shipments"][0]["unit_cost"] == "123456789.123456789"
    assert result["total_cost"] == "37037036.7370370367"
    large = {"costs": [[2**53 + 1]], "supply": [1], "demand": [1]}
    assert solve(http, json=large)["total_cost"] == str(2**53 + 1)


def test_options_reach_the_job(http):
    assert solve(http, json=PROBLEM | {"maxit": 0})["status"] == "INVALID_MAXIT"
    first = http.post("/v1/jobs", json=PROBLEM | {"priority": "high", "queue": "web"}).json()
    assert (first["priority"], first["queue"]) == ("high", "web")
    earlier = http.get(f"/v1/jobs/{first['id']}/result?wait=60").json()
    for start in (first["id"], earlier):
        assert solve(http, json=PROBLEM | {"start_from": start})["total_cost"] == 480


def test_an_idempotency_key_gives_one_job(http):
    key = {"Idempotency-Key": uuid.uuid4().hex}
    first, second = (http.post("/v1/jobs", json=PROBLEM, headers=key).json() for _ in range(2))
    assert first["id"] == second["id"]
    other = http.post("/v1/jobs", json=PROBLEM | {"maximize": True}, headers=key)
    assert "different problem" in refusal(other, 422)


def test_uploaded_files_are_read_with_their_options(http):
    names = {"file": "network.csv", "demand": "peak-demand.csv"}
    files = {part: (name, (EXAMPLES / name).read_bytes()) for part, name in names.items()}
    assert solve(http, files=files)["status"] == "UNBALANCED"
    result = solve(http, files=files, data={"allow_unbalanced": "true", "maxit": "500"})
    assert Decimal(result["total_cost"]) == 56735
    assert "network.csv" in http.post("/v1/jobs", files=files).json()["notes"][0]


def test_a_reply_says_what_was_left_out(http):
    files = {"file": ("a.csv", ",York,Supply,Rent,Toll\nHull,4,6,90,1\nDemand,6,,,\n")}
    assert "'Rent' may be a cost" in refusal(http.post("/v1/jobs", files=files), 422)
    assert len(solve(http, files=files, data={"ignore": ["Rent", "Toll"]})["left_out"]) == 2

    body = LOCATIONS | {"sources": [LOCATIONS["sources"][0] | {"rent": 5}]}
    assert "'rent' may be a cost" in refusal(http.post("/v1/jobs", json=body), 422)
    body["ignore"] = ["rent"]
    assert "'rent' went unused" in http.post("/v1/jobs", json=body).json()["notes"][0]
    left_out = solve(http, json=body)["left_out"]
    assert left_out == ["the column 'rent' of the sources, which may be a cost"]


def test_two_uploaded_tables_of_places_give_a_map(http):
    files = {"file": "warehouses.csv", "destinations": "towns.csv"}
    files = {part: (name, (EXAMPLES / name).read_bytes()) for part, name in files.items()}
    job = http.post("/v1/jobs", files=files, data={"rate": "0.12", "allow_unbalanced": "1"})
    page = http.get(f"{job.headers['Location']}/result?wait=60&format=html").text
    assert "Who serves where" in page and "50,475.76" in page


def test_a_form_takes_every_keyword_of_read():
    keywords = {*inspect.signature(read).parameters, *DistanceKeywords.__annotations__}
    parts = {*Upload.model_fields, *ReadFields.model_fields}
    assert keywords - parts == {"path", "on_note", "open_file", "distances"}


def test_a_form_cannot_name_a_file_of_the_gateways(http):
    files = {"file": (EXAMPLES / "network.csv").read_bytes()}
    reply = http.post("/v1/jobs", files=files, data={"demand": str(EXAMPLES / "peak-demand.csv")})
    assert "was not uploaded" in refusal(reply, 422)


def test_a_result_comes_in_every_format(http):
    path = http.post("/v1/jobs", json=PROBLEM).headers["Location"] + "/result?wait=60&format="
    table = http.get(path + "csv")
    assert "Hull,Leeds,30,4\n" in table.text and table.headers["Hitchcock-Status"] == "OPTIMAL"
    book = CalamineWorkbook.from_filelike(io.BytesIO(http.get(path + "xlsx").content))
    assert ["Total cost", 480] in book.get_sheet_by_name("Summary").to_python()
    page = http.get(path + "html")
    assert "<dd>480</dd>" in page.text and page.headers["Content-Type"].startswith("text/html")


def test_a_job_is_listed_cancelled_and_deleted(http):
    path = http.post("/v1/jobs", json=SLOW).headers["Location"]
    waited = http.get(f"{path}/result?wait=0.1")
    assert waited.status_code == 202 and waited.json()["state"] in ("queued", "running")
    assert "Cancel it first" in refusal(http.delete(path), 409)
    assert http.post(f"{path}/cancel").json()["state"] == "cancelled"
    assert "was cancelled" in refusal(http.get(f"{path}/result"), 409)
    listed = http.get("/v1/jobs?state=cancelled").json()["jobs"]
    assert http.get(path).json() in listed
    assert http.delete(path).status_code == 204
    assert "no job" in refusal(http.get(path), 404)


@pytest.mark.parametrize(
    ("problem", "cost"),
    [(PROBLEM, 480), (LANES, Decimal("12.5")), (NETWORK, 72), (LOCATIONS, 15)],
    ids=["matrix", "lanes", "network", "locations"],
)
def test_a_stored_problem_comes_back_as_it_was_put(http, problem, cost):
    path = f"/v1/problems/{uuid.uuid4().hex}"
    assert http.put(path, json=problem).json()["version"] == 1
    for body in (json.dumps(problem), http.get(path).content):
        assert Decimal(solve(http, content=body, headers=JSON)["total_cost"]) == cost
    assert http.delete(path).status_code == 204
    refusal(http.get(path), 404)


def test_a_schedule_is_put_run_read_and_removed(http):
    name = uuid.uuid4().hex
    path, body = f"/v1/schedules/{name}", {"problem": name, "cron": "0 5 1 1 *"}
    assert "no stored problem" in refusal(http.put(path, json=body), 422)
    http.put(f"/v1/problems/{name}", json=PROBLEM)
    assert http.put(path, json=body).json() == http.get(path).json()
    assert (
        http.put(path, json=body | {"timezone": "Europe/Oslo"}).json()["timezone"] == "Europe/Oslo"
    )
    refusal(http.get(f"{path}/result"), 404)
    job = http.post(f"{path}/runs").json()["id"]
    assert http.get(f"/v1/jobs/{job}/result?wait=60").json() == http.get(f"{path}/result").json()
    assert [(run["job"], run["total_cost"]) for run in http.get(f"{path}/runs").json()] == [
        (job, 480)
    ]
    assert name in [schedule["name"] for schedule in http.get("/v1/schedules").json()]
    assert http.delete(path).status_code == http.delete(f"/v1/problems/{name}").status_code == 204
    refusal(http.get(path), 404)


@pytest.mark.parametrize(
    ("request_", "status", "words"),
    [
        ({"json": PROBLEM | {"capacites": 30}}, 422, "no key 'capacites'"),
        ({"json": PROBLEM | {"rate": 2}}, 422, "'rate'"),
        ({"json": PROBLEM | {"maxit": "many"}}, 422, "maxit"),
        ({"json": PROBLEM | {"costs": [[1, "x", 3], [1, 2, 3]]}}, 422, "from Hull to York"),
        ({"json": PROBLEM, "params": {"maxit": 1}}, 422, "not in the URL"),
        ({"json": [PROBLEM]}, 422, "must be a map"),
        ({"content": '{"supply": 1, "supply": 2}', "headers": JSON}, 400, "twice"),
        ({"content": "{", "headers": JSON}, 400, "not valid application/json"),
        ({"content": "[" * 100_000, "headers": JSON}, 400, "nested too deeply"),
        ({"content": b"\x91" * 100_000, "headers": MSGPACK}, 400, "nested too deeply"),
        ({"content": b"\xdd\x7f\xff\xff\xff", "headers": MSGPACK}, 400, "cut short"),
        ({"content": b" " * 1_000_001, "headers": JSON}, 413, "1,000,000 bytes"),
        ({"content": "a,b"}, 415, "Content-Type"),
        ({"files": {"table": b"1"}}, 422, "called 'file'"),
    ],
)
def test_bad_requests_are_refused_in_words(http, request_, status, words):
    assert words in refusal(http.post("/v1/jobs", **request_), status)
