"""A run reads today's files, refuses stale data, and writes its plan."""

import json
import os
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from hitchcock import InputError, Problem, Status
from hitchcock.settings import Settings
from hitchcock.store import Store, keys
from hitchcock.store.blobs import Location
from hitchcock.store.jobs import control
from hitchcock.store.schedules import paths
from hitchcock_worker.jobs import run_files
from tests.support import networks
from tests.support.desk import Desk

HOUR = 3600
UK = Problem(
    [[4, 6, 9], [5, 3, 7]],
    {"Hull": 60, "Bristol": 40},
    {"Leeds": 30, "York": 50, "Derby": 20},
    allow_unbalanced=True,
)
DEMAND = "Town,Demand\nYork,40\nLeeds,10\nDerby,20\n"  # costs 340


@pytest.fixture
def files(tmp_path):
    (tmp_path / "files").mkdir()
    return tmp_path / "files"


@pytest.fixture
def desk(server, files):
    desk = Desk(Store.open(Settings(url=server.url, files_url=str(files))))
    desk.problems.put("uk", UK)
    yield desk
    desk.store.close()


def run(desk, **options):
    """Give the schedule these options, if there are any, and make a run of it."""
    if options:
        desk.schedules.add("nightly", problem="uk", every=HOUR, replace=True, **options)
    desk.attempt(job := desk.schedules.run_now("nightly"))
    return next(each for each in desk.schedules.runs("nightly") if each.job == job)


def test_a_run_reads_and_writes_in_a_folder_or_a_bucket(desk, location_url):
    desk.store.settings = replace(desk.store.settings, files_url=location_url)
    location = Location.open(location_url)
    location.put("in/demand.csv", DEMAND.encode())
    outputs = [f"out/{{schedule}}-{{job}}.{ending}" for ending in ("json", "csv", "xlsx", "txt")]
    done = run(desk, refresh={"demand": "in/demand.csv"}, deliver_to=outputs, max_age=HOUR)
    assert (done.total_cost, done.problem_version, done.delivery_error) == (340, 2, None)
    assert done.delivered == tuple(
        each.format(schedule="nightly", job=done.job) for each in outputs
    )
    assert json.loads(location.get(done.delivered[0]))["total_cost"] == 340
    assert b"Hull,Leeds,10,4" in location.get(done.delivered[1])
    assert location.get(done.delivered[2]).startswith(b"PK")
    assert desk.problem(done.job).demand == desk.problems.get("uk").demand == (10, 40, 20)
    assert run(desk).problem_version == 2  # the same figures are no new version


def test_a_whole_problem_is_read_with_the_given_options_and_keeps_its_rules(desk, files):
    desk.problems.put("uk", Problem([[1]], [1], [1], maximize=True, allow_unbalanced=True))
    (files / "all.csv").write_bytes(
        ";Łódź;Kraków;Supply\nA;1,5;2,5;9\nDemand;4;6;\n".encode("cp1250")
    )
    options = {"encoding": "cp1250", "decimal_mark": "comma"}
    done = run(desk, refresh={"problem": "all.csv"}, read_options=options, deliver_to="plan.csv")
    assert done.total_cost == 6 * 2.5 + 3 * 1.5
    assert (files / "plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert "A,Łódź,3" in (files / "plan.csv").read_text("utf-8")


def test_new_tables_of_locations_keep_the_stored_rate_and_reach(desk, files):
    depots = [{"name": "W", "x": 0, "y": 0, "supply": 9}]
    towns = [{"name": "A", "x": 1, "y": 0, "demand": 1}]
    terms = {"metric": "manhattan", "rate": 0.5, "base_cost": 2, "max_distance": 10}
    desk.problems.put("uk", Problem.from_locations(depots, towns, allow_unbalanced=True, **terms))
    (files / "depots.csv").write_text("name,x,y,supply\nW,0,0,9\n")
    (files / "towns.csv").write_text("name,x,y,demand\nA,3,4,2\n")
    refresh = {"problem": "depots.csv", "destinations": "towns.csv"}
    assert run(desk, refresh=refresh, deliver_to="map.html").total_cost == 2 * (2 + 0.5 * 7)
    assert run(desk, refresh=refresh, read_options={"rate": 1}).total_cost == 2 * (2 + 7)
    (files / "towns.csv").write_text("name,x,y,demand\nA,7,4,2\n")
    assert run(desk).status == Status.INFEASIBLE


def test_a_network_is_refreshed_whole_or_in_part(desk, files):
    desk.problems.put("uk", Problem.from_network(*networks.example(), cost_decimals=1))
    (files / "lanes.csv").write_text("source,destination,cost\nA,H,1.04\nH,X,2\nH,Y,3\n")
    (files / "places.csv").write_text("name,supply,demand\nA,9,\nH,,\nX,,1\nY,,1\n")
    (files / "demand.csv").write_text("Town,Demand\nY,5\n")
    whole = run(desk, refresh={"problem": "lanes.csv", "places": "places.csv"}, deliver_to="a.xlsx")
    assert (whole.total_cost, whole.delivered) == (7, ("a.xlsx",))
    part = run(desk, refresh={"demand": "demand.csv"}, read_options={"missing_as_zero": True})
    assert part.total_cost == 20


def test_a_whole_problem_may_come_with_a_demand_that_lacks_a_town(desk, files):
    (files / "costs.csv").write_text(",Leeds,York,Supply\nHull,1,2,70\n")
    (files / "demand.csv").write_text("Town,Demand\nYork,5\n")
    refresh = {"problem": "costs.csv", "demand": "demand.csv"}
    assert run(desk, refresh=refresh).state == "failed"
    assert run(desk, refresh=refresh, read_options={"missing_as_zero": True}).total_cost == 10


def test_costs_and_supply_may_each_have_a_file_for_the_day(desk, files):
    today = f"{datetime.now(UTC):%Y}"
    (files / f"{today}.csv").write_text(",Derby,York,Leeds\nBristol,1,1,1\nHull,2,2,2\n")
    (files / "supply.json").write_text('{"Hull": 30, "Bristol": 70}')
    assert run(desk, refresh={"costs": "{due:%Y}.csv", "supply": "supply.json"}).total_cost == 130


def test_a_town_that_the_file_lacks_is_zero_only_on_request(desk, files):
    (files / "demand.csv").write_text("Town,Demand\nYork,40\nLeeds,10\n")
    refresh = {"demand": "demand.csv"}
    failed = run(desk, refresh=refresh)
    assert (
        failed.state == "failed" and "Derby" in failed.reason and "missing_as_zero" in failed.reason
    )
    assert run(desk, refresh=refresh, read_options={"missing_as_zero": True}).total_cost == 160


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "There is no file demand.csv"),
        (b"", "empty"),
        (b"PK\x03\x04 half a workbook", "demand.csv"),
        (DEMAND.replace("40", "lots").encode(), "lots"),
        (DEMAND.replace("York", "Yrok").encode(), "Yrok"),
    ],
)
def test_a_bad_file_fails_the_run_at_once_and_changes_nothing(desk, files, content, cause):
    good = run(desk, deliver_to="plan.csv")
    plan = (files / "plan.csv").read_bytes()
    if content is not None:
        (files / "demand.csv").write_bytes(content)
    failed = run(desk, refresh={"demand": "demand.csv"}, deliver_to="plan.csv")
    assert (failed.state, failed.stale, failed.delivered) == ("failed", False, ())
    assert cause in failed.reason and control.info(desk.store, failed.job).attempts == 1
    assert desk.problems.list()[0].version == 1 and desk.schedules.latest("nightly") == good.job
    assert (files / "plan.csv").read_bytes() == plan

    (files / "demand.csv").write_text(DEMAND)
    control.retry(desk.store, failed.job)
    assert desk.solve(failed.job).total_cost == 340


def test_a_stale_file_is_never_planned_on(desk, files):
    (files / "demand.csv").write_text(DEMAND)
    os.utime(files / "demand.csv", (time.time() - 26 * HOUR,) * 2)
    failed = run(desk, refresh={"demand": "demand.csv"}, max_age=timedelta(days=1))
    assert (failed.outcome, failed.total_cost) == ("stale", None)
    assert "demand.csv is stale: its age is 1 day, 2:0" in failed.reason
    for age in (failed.problem_age, datetime.now(UTC) - desk.schedules.get("nightly").data_time):
        assert abs(age - timedelta(hours=26)) < timedelta(minutes=2)

    (files / "demand.csv").touch()
    control.retry(desk.store, failed.job)
    desk.solve(failed.job)
    assert desk.schedules.runs("nightly")[0].outcome == "optimal"


def test_a_stale_stored_problem_is_never_planned_on(desk):
    assert run(desk, max_age=HOUR).outcome == "optimal"
    desk.wait(HOUR + 60)
    assert "the stored problem 'uk' is stale" in run(desk).reason
    desk.problems.update("uk", demand=UK.demand)  # the same figures, confirmed
    assert run(desk).outcome == "optimal"


def test_a_run_with_no_plan_leaves_the_last_good_file_and_reports_why(desk, files):
    run(desk, deliver_to=["plan.csv", "plan.html"])
    plan = (files / "plan.csv").read_bytes()
    desk.problems.put("uk", Problem([[None]], {"Hull": 1}, {"Lerwick": 1}))
    done = run(desk)
    assert (done.status, done.delivered) == (Status.INFEASIBLE, ("plan.html",))
    assert (files / "plan.csv").read_bytes() == plan and "Lerwick" in (
        files / "plan.html"
    ).read_text()


def test_a_delivered_report_says_what_changed(desk, files):
    run(desk, deliver_to="{job}.html")
    first = next(files.iterdir()).read_text()
    desk.problems.update("uk", demand=[10, 40, 20])
    second = (files / run(desk).delivered[0]).read_text()
    assert "since the last plan" in second.lower() and "since the last plan" not in first.lower()


def test_a_file_that_cannot_be_written_is_recorded_and_loses_no_plan(desk, files):
    (files / "plans").write_text("a file where a folder should be")
    done = run(desk, deliver_to=["plans/a.csv", "b.csv"])
    assert (done.total_cost, done.delivered) == (480, ("b.csv",))
    assert done.delivery_error.startswith("plans/a.csv: Cannot use the folder")
    assert desk.result(desk.schedules.latest("nightly")).total_cost == 480


def test_a_folder_that_is_away_is_waited_for_but_not_for_ever(desk, files, monkeypatch):
    away = files.with_name("away")
    (files / "demand.csv").write_text(DEMAND)
    files.rename(away)
    monkeypatch.setattr(run_files, "OUTAGE_SECONDS", 0)
    assert "Check that it is mounted" in run(desk, refresh={"demand": "demand.csv"}).reason
    monkeypatch.setattr(run_files, "OUTAGE_SECONDS", 30)
    monkeypatch.setattr(run_files, "sleep", lambda seconds: away.rename(files))
    assert run(desk).total_cost == 340


def test_a_run_that_ends_late_does_not_replace_a_newer_plan(desk, files):
    desk.schedules.add("nightly", problem="uk", every=HOUR, deliver_to=["now.json", "{job}.json"])
    earlier = desk.schedules.run_now("nightly")
    desk.problems.update("uk", demand=[10, 40, 20])
    run(desk)
    desk.solve(earlier)
    assert json.loads((files / "now.json").read_text())["total_cost"] == 340
    assert desk.schedules.runs("nightly")[1].delivered == (f"{earlier}.json",)


def test_a_run_that_is_cancelled_on_its_way_writes_nothing(desk, files, monkeypatch):
    desk.schedules.add("nightly", problem="uk", every=HOUR, deliver_to="plan.csv")
    job = desk.schedules.run_now("nightly")
    cancel = lambda *_: control.cancel(desk.store, job) and b"a plan"  # noqa: E731
    monkeypatch.setattr("hitchcock_worker.jobs.scheduled_run.plan_file", cancel)
    desk.attempt(job)
    assert desk.states("nightly") == ["cancelled"] and not list(files.iterdir())


def test_run_now_joins_a_run_only_until_that_may_have_read_its_files(desk):
    desk.schedules.add("nightly", problem="uk", every=HOUR, refresh={"demand": "demand.csv"})
    first = desk.schedules.run_now("nightly")
    assert desk.schedules.run_now("nightly") == first
    desk.store.redis.hset(keys.JOB + first, "state", "running")
    assert desk.schedules.run_now("nightly") != first


def test_nothing_outside_the_folder_is_read_or_written(desk, files, tmp_path, monkeypatch):
    outside = tmp_path / "outside"
    outside.mkdir()
    (outside / "demand.csv").write_text(DEMAND)
    (files / "costs.csv").write_text(",Leeds,York,Derby,Supply\nHull,1,2,3,70\n")
    (files / "link").symlink_to(outside)
    monkeypatch.chdir(outside)
    assert "through a link" in run(desk, refresh={"demand": "link/demand.csv"}).reason
    assert "through a link" in run(desk, deliver_to="link/plan.csv").delivery_error
    for name in ("demand.csv", "../outside/demand.csv", str(outside / "demand.csv")):
        failed = run(desk, refresh={"problem": "costs.csv"}, read_options={"demand": name})
        assert failed.state == "failed" and "demand.csv" in failed.reason
    assert [path.name for path in outside.iterdir()] == ["demand.csv"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"deliver_to": "../plan.xlsx"}, "must be relative"),
        ({"deliver_to": "/srv/plan.xlsx"}, "must be relative"),
        ({"deliver_to": "s3://bucket/plan.xlsx"}, "must be relative"),
        ({"deliver_to": "{due:../%Y}.xlsx"}, "must be relative"),
        ({"deliver_to": "{day}.xlsx"}, "The placeholders are"),
        ({"deliver_to": "plan.pdf"}, "End it in one of .xlsx"),
        ({"deliver_to": 7}, "A path is text"),
        ({"deliver_to": "a.csv", "refresh": {"demand": "a.csv"}}, "would overwrite"),
        ({"refresh": "demand.csv"}, "gives a path for problem, supply"),
        ({"refresh": {"demands": "a.csv"}}, "gives a path for problem, supply"),
        ({"refresh": {"problem": "a.csv", "costs": "b.csv"}}, "either"),
        ({"read_options": {"sheet": "Today"}}, "need a file to read"),
        ({"refresh": {"demand": "a.csv"}, "read_options": {"shete": "A"}}, "has no 'shete'"),
        ({"refresh": {"demand": "a.csv"}, "read_options": {"sheet": print}}, "text or numbers"),
        ({"refresh": {"demand": "a.csv"}, "read_options": {"demand": "b.csv"}}, "both give"),
        ({"refresh": {"demand": "a.csv"}, "read_options": {"decimal_mark": "dot"}}, "point, comma"),
        ({"refresh": {"demand": "a.csv"}, "read_options": {"columns": 5}}, "5 as its columns"),
        ({"refresh": {"demand": "a.csv"}, "read_options": {"rate": 2}}, "the whole problem"),
        ({"refresh": {"places": "a.csv"}}, "only along with"),
        ({"max_age": 0}, "max_age must be"),
        ({"notify": "app.example/hooks"}, "must begin with http"),
    ],
)
def test_bad_options_are_refused_when_the_schedule_is_added(desk, options, cause):
    with pytest.raises(InputError, match=cause):
        desk.schedules.add("bad", problem="uk", every=HOUR, **options)
    assert desk.schedules.list() == []


def test_the_two_passes_of_a_repeated_hour_have_different_paths():
    due = datetime(2027, 10, 31, 2, 30, tzinfo=ZoneInfo("Europe/Berlin"))
    assert [paths.fill("{date}/{due}.csv", "s", "j", due.replace(fold=n)) for n in (0, 1)] == [
        "2027-10-31/2027-10-31T023000+0200.csv",
        "2027-10-31/2027-10-31T023000+0100.csv",
    ]


FINES = "Town,Demand,Late fee\nYork,40,5\nLeeds,10,6\nDerby,20,7\n"
FINES_LEFT_OUT = ("the column 'Late fee' of the demand, which may be a cost",)


def test_a_run_fails_over_a_cost_that_it_cannot_use_unless_that_is_ignored(desk, files):
    (files / "demand.csv").write_text(FINES)
    refresh = {"demand": "demand.csv"}
    assert "'Late fee' may be a cost" in run(desk, refresh=refresh).reason
    done = run(desk, refresh=refresh, read_options={"ignore": ["Late fee"]})
    assert (done.total_cost, done.left_out) == (340, FINES_LEFT_OUT)
    # The stored problem keeps the account, for a schedule that reads no file.
    assert run(desk, history=5).left_out == FINES_LEFT_OUT


def test_a_schedule_of_an_earlier_release_goes_on_with_a_warning(desk, files):
    (files / "demand.csv").write_text(FINES)
    desk.schedules.add("nightly", problem="uk", every=HOUR, refresh={"demand": "demand.csv"})
    assert desk.store.redis.hdel(keys.SCHEDULE + "nightly", "strict_reading") == 1
    first, second = run(desk), run(desk)
    assert (first.total_cost, first.left_out) == (340, FINES_LEFT_OUT)
    assert (second.problem_version, second.left_out) == (first.problem_version, FINES_LEFT_OUT)


def test_a_schedule_of_an_earlier_release_may_be_added_again_as_it_is(desk, files):
    (files / "demand.csv").write_text(FINES)
    options = {"problem": "uk", "every": HOUR, "refresh": {"demand": "demand.csv"}}
    desk.schedules.add("nightly", **options)
    assert desk.store.redis.hdel(keys.SCHEDULE + "nightly", "strict_reading") == 1
    desk.schedules.add("nightly", **options)
    desk.schedules.add("nightly", **options, replace=True)
    assert run(desk).left_out == FINES_LEFT_OUT
    desk.schedules.add("nightly", **options, history=5, replace=True)
    assert "'Late fee' may be a cost" in run(desk).reason
