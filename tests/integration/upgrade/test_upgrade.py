"""The upgrade from each earlier release, with that release's own client and worker."""

import json
import textwrap

import pytest

from hitchcock import Client, InputError, JobCancelled, Problem, Status, wire
from hitchcock.errors import HitchcockError
from hitchcock.store import keys
from hitchcock_worker import solve
from tests.support.problems import distance_problem, numbered
from tests.support.receiver import Receiver
from tests.support.released import FIRST, SECOND, Released
from tests.support.rigged import COSTS, OPTIMUM, example, slow
from tests.support.waiting import wait_until

LARGE = 800  # a side; such a problem is stored in several pieces


first_release = pytest.mark.parametrize("released", [FIRST], indirect=True)
second_release = pytest.mark.parametrize("released", [SECOND], indirect=True)


@pytest.fixture(scope="module", params=[FIRST, SECOND])
def released(request, tmp_path_factory):
    return Released(tmp_path_factory.mktemp("released"), request.param)


@pytest.fixture
def start_old(server, start_worker, released):
    return lambda **options: start_worker(server.url, **released.worker_options, **options)


@pytest.fixture
def client(server):
    with Client(server.url) as client:
        yield client


def worker_of(job):
    return job.info().worker.partition("@")[0]


def test_what_the_release_stored_opens_and_goes_on(
    server, client, released, start_old, start_worker, tmp_path
):
    (cause := tmp_path / "cause").touch()
    old = start_old(max_attempts=1, lease_seconds=2)
    ids = released.script(
        server.url,
        """
        done, failed = client.submit(example(), key="done"), client.submit(deadly(given["cause"]))
        out["result"] = done.result(90).to_dict()
        client.problems.put("depots", example())
        client.schedules.add("yearly", problem="depots", cron="0 5 2 1 *", timezone="Asia/Tokyo")
        client.schedules.run_now("yearly").result(90)
        client.problems.update("depots", demand=[3, 4, 5])
        client.schedules.run_now("yearly").result(90)
        client.problems.put("large", distance_problem(given["large"]))
        running = client.submit(slow(3))
        large = client.submit(distance_problem(given["large"]), key="large", queue="later")
        warm = client.submit(example(), start_from=done, queue="later", priority="low")
        (cancelled := client.submit(example(), queue="later")).cancel()
        for name in ("done", "failed", "running", "large", "warm", "cancelled"):
            out[name] = globals()[name].id
        """,
        cause=str(cause),
        large=LARGE,
    )
    stored, jobs = ids.pop("result"), {name: client.job(id) for name, id in ids.items()}
    wait_until(lambda: jobs["failed"].state == "failed", "the old worker to record the crash")
    wait_until(lambda: jobs["running"].state != "queued", "the old worker's last job")
    old.kill()
    server.restart()
    wait_until(lambda: not client.workers(), "the old worker's lease to end")

    large = distance_problem(LARGE)
    assert json.loads(json.dumps(jobs["done"].result(0).to_dict())).items() >= stored.items()
    assert client.submit(example(), key="done") == jobs["done"]
    assert client.submit(large, key="large") == jobs["large"]
    with pytest.raises(InputError, match="different problem"):
        client.submit(numbered(1), key="done")
    with pytest.raises(JobCancelled):
        jobs["cancelled"].result(0)
    assert [job.id for job in client.jobs("failed")] == [ids["failed"]]
    for opened in (jobs["large"].problem(), client.problems.get("large")):
        assert wire.encode_problem(opened) == wire.encode_problem(large)
    assert [run.total_cost for run in client.schedules.runs("yearly")] == [86, OPTIMUM]
    assert client.schedules.changes("yearly")
    assert client.schedules.get("yearly").timezone == "Asia/Tokyo"
    assert len(client.status().schedules) == 1

    cause.unlink()
    start_worker(server.url, rigged=True, queues="*", lease_seconds=2)
    for job in (jobs["failed"].retry(), jobs["running"], jobs["warm"]):
        assert job.result(60).total_cost == OPTIMUM
    jobs["large"].result(60).verify(large)
    client.problems.update("depots", demand=[4, 4, 4])
    assert client.schedules.run_now("yearly").result(60).total_cost == OPTIMUM
    assert client.schedules.runs("yearly")[0].cost_change == OPTIMUM - 86
    jobs["done"].delete()
    assert not server.redis.keys(f"hitchcock:*{ids['done']}")


@pytest.mark.parametrize("blobs", [False, True], ids=["Redis alone", "a blob store"])
def test_the_released_client_works_with_new_workers(
    server, released, start_worker, tmp_path, blobs
):
    start_worker(server.url, rigged=True, concurrency=2, queues="*", blob_url=blobs * str(tmp_path))
    out = released.script(
        server.url,
        """
        import time
        large = distance_problem(given["large"])
        # Its result is large enough for a new client's to go elsewhere than the usual key.
        wide = Problem([list(range(1, 60_001))], [60_000], [1] * 60_000)
        for problem in (example(), large, wide):
            first = client.submit(problem, queue="other", priority="high")
            first.result(90).verify(problem)
            client.solve(problem, start_from=first, timeout=90).verify(problem)
            client.solve(problem, start_from=first.result(), timeout=90).verify(problem)
        out["mapped"] = [r.total_cost for r in client.map(map(numbered, range(300)), timeout=90)]
        out["statuses"] = [
            client.solve(Problem([[1]], [1], [2]), timeout=90).ifail,
            client.solve(distance_problem(40), maxit=1, timeout=90).ifail,
        ]
        keyed = client.submit(example(), key="once")
        out["keyed"] = [keyed.result(90).total_cost, client.submit(example(), key="once") == keyed]
        long = client.submit(slow(100))
        while not long.progress:
            time.sleep(0.02)
        out["cancelled"] = long.cancel()

        for name, problem in (("small", example()), ("large", large), ("wide", wide)):
            client.problems.put(name, problem)
            client.schedules.add(name, problem=name, every=0.5)
            while sum(run.state == "done" for run in client.schedules.runs(name)) < 2:
                time.sleep(0.05)
            client.schedules.pause(name)
            client.schedules.run_now(name).result(90).verify(problem)
            client.schedules.latest(name).result(0).verify(problem)
            assert client.schedules.changes(name) == []
        """,
        # The first release has no blob store, so its results stay in Redis.
        settings={"blob_url": str(tmp_path)} if blobs and released.commit != FIRST else {},
        large=LARGE,
    )
    assert out["mapped"] == list(range(300))
    assert out["statuses"] == [Status.UNBALANCED, Status.ITERATION_LIMIT]
    assert (out["keyed"], out["cancelled"]) == ([OPTIMUM, True], True)
    status = json.loads(released.command(server.url, "status", "--format", "json"))
    assert (len(status["workers"]), len(status["schedules"]), status["failed"]) == (1, 3, [])


def test_both_kinds_of_worker_share_the_work(server, client, released, start_old, start_worker):
    old = start_old(lease_seconds=2, wait=False)
    new = start_worker(server.url, rigged=True, lease_seconds=2)
    old.wait_ready()
    ids = released.script(
        server.url,
        """
        client.problems.put("depots", example())
        client.schedules.add("often", problem="depots", every=0.5)
        out["jobs"] = [client.submit(slow(0.1)).id for _ in range(12)]
        """,
    )["jobs"]
    theirs, ours = list(map(client.job, ids)), [client.submit(slow(0.1)) for _ in range(12)]
    assert {job.result(60).total_cost for job in theirs + ours} == {OPTIMUM}
    assert set(map(worker_of, theirs)) == set(map(worker_of, ours)) == {old.name, new.name}
    costs = [result.total_cost for result in client.map(map(numbered, range(600)), timeout=60)]
    assert costs == list(range(600))
    read = 'out["costs"] = [client.job(id).result(0).total_cost for id in given["ids"]]'
    assert released.script(server.url, f"    {read}", ids=ids)["costs"] == [OPTIMUM] * 12

    wait_until(lambda: len(client.schedules.runs("often")) >= 4, "the schedule to run")
    client.schedules.pause("often")
    runs = client.schedules.runs("often")
    assert len({run.due for run in runs}) == len(runs)
    assert {run.job.result(60).total_cost for run in runs if run.job} == {OPTIMUM}

    # Each kind takes over the job of the other when that dies.
    for victim, heir in ((new, old), (old, None)):
        heir = heir or start_worker(server.url, rigged=True, lease_seconds=2)
        jobs = [client.submit(slow(2)) for _ in range(2)]
        wait_until(lambda both=jobs: {job.state for job in both} == {"running"}, "both to start")
        victim.kill()
        assert {job.result(60).total_cost for job in jobs} == {OPTIMUM}
        assert set(map(worker_of, jobs)) == {heir.name}
    assert client.jobs("failed") == []


def new_problems():
    """Each has another optimum, or none, if what is new in it is ignored."""
    places = [{"name": "a", "supply": 9}, {"name": "b", "supply": 9}, {"name": "c", "demand": 5}]
    lanes = [
        {"source": "a", "destination": "c", "cost": 1},
        {"source": "b", "destination": "c", "cost": 3, "minimum": 2},
    ]
    yield Problem.from_network(places, lanes), 9
    sources = [{"name": "a", "x": 0, "y": 0, "supply": 2}]
    destinations = [{"name": "b", "x": 3, "y": 4, "demand": 2}]
    yield Problem.from_locations(sources, destinations, metric="euclidean"), 10


@first_release
def test_an_old_worker_refuses_new_problems_and_a_new_one_solves_them(
    server, client, start_old, start_worker
):
    old = start_old()
    for problem, _ in new_problems():
        refused = client.solve(problem, timeout=60)
        assert refused.status is Status.INVALID_PROBLEM
        assert "format version" in refused.message
    # A small problem that the release can state is always sent in its format.
    named = Problem(COSTS, [1, 5, 6], [4, 4, 4], sources=list("abc"), destinations=list("xyz"))
    changed = named.with_changes(costs={("c", "z"): 11})
    result = client.solve(changed, timeout=60)
    result.verify(changed)
    assert result.status is Status.OPTIMAL

    assert old.stop() == 0
    start_worker(server.url)
    for problem, optimum in new_problems():
        assert client.solve(problem, timeout=60).total_cost == optimum
    assert not server.redis.exists(keys.DEAD_LETTERS)


@first_release
def test_what_needs_a_new_worker_is_safe_beside_an_old_one(server, client, start_old, start_worker):
    with Receiver() as receiver:
        old = start_old(wait=False)
        start_worker(server.url, queues="other", **receiver.settings)
        old.wait_ready()

        # The old worker solves the job, and the new one sends the notice that it knows nothing of.
        job = client.submit(example(), notify=receiver.url + "/plans")
        assert (job.result(60).total_cost, worker_of(job)) == (OPTIMUM, old.name)
        assert receiver.notices(1)[0]["data"]["id"] == job.id

        # It would end a job that has a shared table with status 4, so none is sent its way.
        warning = f"The first release still runs on {old.name}"
        assert [each for each in client.status().warnings if each.startswith(warning)]
        large = distance_problem(LARGE)
        with Client(server.url) as fresh:
            with pytest.raises(HitchcockError, match=f"Nothing was submitted. {warning}"):
                fresh.submit(large)
            assert not fresh.jobs("queued")
            fresh.solve(large, queue="other", timeout=60).verify(large)

        (network, optimum), _ = new_problems()
        client.problems.put("network", network)
        client.schedules.add("often", problem="network", every=0.5)
        runs = wait_until(lambda: client.schedules.runs("often"), "a due time to pass")
        assert all("first release serves its queue" in run.reason for run in runs)
        assert old.stop() == 0
        start_worker(server.url)
        wait_until(lambda: any(run.state == "done" for run in client.schedules.runs("often")))
        assert client.schedules.latest("often").result(0).total_cost == optimum
        assert not client.status().warnings
        client.solve(large, timeout=60).verify(large)


def test_each_worker_is_listed_with_the_kinds_that_it_solves(
    server, client, released, start_old, start_worker
):
    old, new = start_old(wait=False), start_worker(server.url)
    old.wait_ready()
    every = ("locations", "network", "transportation")
    kinds = {worker.name.partition("@")[0]: worker.kinds for worker in client.workers()}
    assert kinds == {old.name: every[2:] if released.commit == FIRST else every, new.name: every}


@second_release
def test_the_second_release_and_this_one_read_each_other(
    server, client, released, start_old, start_worker
):
    """Networks, locations, shared tables and what-ifs, in both directions."""
    make = """
        from tests.support import networks
        wide = Problem([list(range(1, 30_001))], [30_000], [1] * 30_000, cost_decimals=1)
        problems = [
            Problem.from_network(*networks.example()),
            Problem.from_locations(
                [{"name": "a", "x": 0, "y": 0, "supply": 2}],
                [{"name": "b", "x": 3, "y": 4, "demand": 2}],
                metric="euclidean",
            ),
            wide.with_changes(costs={(0, 0): 0.5}),
        ]
    """
    own = {"Problem": Problem}
    exec(textwrap.dedent(make), own)
    problems = own["problems"]
    optima = [solve(problem).total_cost for problem in problems]

    old = start_old()
    ours = [client.submit(problem) for problem in problems]
    for job, problem, optimum in zip(ours, problems, optima, strict=True):
        job.result(90).verify(problem)
        assert (job.result().total_cost, worker_of(job)) == (optimum, old.name)
    assert old.stop() == 0

    start_worker(server.url)
    submit = """
        for at, problem in enumerate(problems):
            job = client.submit(problem, start_from=given["ids"][at])
            job.result(90).verify(problem)
            job.result().verify(client.job(given["ids"][at]).problem())
            client.problems.put(f"stored-{at}", problem)
            out[job.id] = job.result().to_dict()
    """
    theirs = released.script(server.url, make + submit, ids=[job.id for job in ours])
    for at, (job_id, plain) in enumerate(theirs.items()):
        assert client.job(job_id).result(0).to_dict() == plain
        stored = client.problems.get(f"stored-{at}")
        assert wire.encode_problem(stored) == wire.encode_problem(problems[at])
