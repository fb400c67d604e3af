"""Workers that die, freeze, take long or are told to stop."""

import signal
import time
from contextlib import suppress

import psutil
import pytest

from hitchcock import Client, JobFailed
from hitchcock.store.fleet import registry as fleet_store
from tests.support.problems import numbered
from tests.support.rigged import BREAK_VARIABLE, OPTIMUM, deadlier, deadly, example, slow, stuck
from tests.support.waiting import wait_until


@pytest.fixture
def client(server):
    with Client(server.url) as client:
        yield client


@pytest.fixture
def start(server, start_worker):
    return lambda **options: start_worker(server.url, rigged=True, **options)


def running(job, attempt=1, timeout=30):
    def has_begun():
        info = job.info()
        return info.state == "running" and info.attempts == attempt

    wait_until(has_begun, f"attempt {attempt}", timeout)
    return job


def test_on_default_settings_a_killed_workers_job_restarts_within_30_seconds(client, start):
    first = start()
    job = running(client.submit(slow(100)))
    second = start()
    first.pool()[0].kill()
    running(job, attempt=2, timeout=30)
    owner, other = (first, second) if job.info().worker.startswith(first.name) else (second, first)
    owner.kill()
    running(job, attempt=3, timeout=30)
    assert job.info().worker.startswith(other.name)
    wait_until(lambda: len(fleet_store.workers(client._store)) == 1, "the dead to be unlisted")


def test_a_frozen_worker_wakes_to_find_its_jobs_gone(client, start):
    frozen = start(concurrency=2, lease_seconds=1.5)
    other = start(concurrency=2, lease_seconds=1.5, wait=False)
    other.freeze()
    long, short = running(client.submit(slow(100))), running(client.submit(stuck(1)))
    frozen.freeze()
    other.thaw()
    short.result(30)
    stored = client._store.redis.get(f"hitchcock:result:{short.id}")
    record = short.info()

    frozen.thaw()
    wait_until(lambda: frozen.log.count("abandoned") == 2, "it to let go of both", timeout=5)
    assert (short.info(), client._store.redis.get(f"hitchcock:result:{short.id}")) == (
        record,
        stored,
    )
    assert long.info().worker.startswith(other.name)
    assert client.solve(example(), timeout=30).total_cost == OPTIMUM


def test_frozen_processes_are_replaced_whether_busy_or_idle(client, start):
    worker = start(concurrency=2, lease_seconds=1)
    job = running(client.submit(slow(1)))
    frozen = worker.pool()
    for process in frozen:
        process.suspend()
    assert job.result(60).total_cost == OPTIMUM
    assert job.info().attempts == 2
    wait_until(lambda: not set(frozen) & set(worker.pool()), "both to be replaced")
    for job in [client.submit(slow(100)) for _ in range(2)]:
        running(job)
    assert worker.log.count("has been frozen") == 2


@pytest.mark.parametrize(
    "step",
    ["solver.warm_up", "service.lifecycle.Lifecycle.start"],
)
def test_a_failure_at_start_ends_the_worker(client, start, step):
    job = client.submit(example())
    worker = start(wait=False, env={BREAK_VARIABLE: f"hitchcock_worker.{step}"})
    assert worker.process.wait(120) == 1
    assert "The worker cannot start. broken on purpose" in worker.log
    assert (job.state, client.workers()) == ("queued", [])


def test_a_worker_whose_processes_cannot_start_does_not_look_alive(client, start):
    step = "hitchcock_worker.service.watchdog.start_heartbeat"
    worker = start(wait=False, lease_seconds=1, env={BREAK_VARIABLE: step})
    wait_until(lambda: worker.log.count("broken on purpose") > 4 or not worker.alive, timeout=120)
    wait_until(lambda: client.workers() == [], "it to be unlisted")
    assert "The worker cannot start. broken on purpose" in worker.log


def test_a_solve_far_longer_than_its_lease_runs_once(client, start):
    worker = start(concurrency=3, lease_seconds=1)
    jobs = [client.submit(slow(4)), client.submit(stuck(4))]
    assert [job.result(30).total_cost for job in jobs] == [OPTIMUM, OPTIMUM]
    assert [job.info().attempts for job in jobs] == [1, 1]
    assert worker.log.count(" started ") == 2


@pytest.mark.parametrize("whole_group", [False, True])
def test_sigterm_finishes_or_hands_back_within_the_grace_period(client, start, whole_group):
    worker = start(concurrency=4, grace_seconds=1.5)
    long, deaf = running(client.submit(slow(100))), running(client.submit(stuck(100)))
    short = running(client.submit(slow(0.7)))
    pool = worker.pool()
    (worker.signal_all if whole_group else worker.process.send_signal)(signal.SIGTERM)
    time.sleep(0.3)
    late = client.submit(slow(100))
    assert worker.process.wait(timeout=6) == 0
    assert short.result(0).total_cost == OPTIMUM
    for job in (long, deaf, late):
        assert (job.state, job.info().attempts) == ("queued", 0)
    assert client._store.redis.llen("hitchcock") == 3
    assert fleet_store.workers(client._store) == []
    wait_until(lambda: not any(p.is_running() and p.status() != "zombie" for p in pool), "the pool")


def test_a_terminals_signals_are_no_crash_and_nohup_is_obeyed(client, start):
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        worker = start()
    finally:
        signal.signal(signal.SIGHUP, before)
    job = running(client.submit(slow(0.7)))
    worker.signal_all(signal.SIGHUP)
    assert (job.result(30).total_cost, job.info().attempts) == (OPTIMUM, 1)

    job = running(client.submit(slow(100)))
    worker.signal_all(signal.SIGQUIT)
    wait_until(lambda: job.state == "queued", "the job to be handed back")
    assert job.info().attempts == 0


def test_a_server_that_hangs_does_not_keep_a_worker_from_stopping(client, server, start_worker):
    worker = start_worker(server.url + "?socket_timeout=100", rigged=True, grace_seconds=0)
    running(client.submit(slow(100)))
    server.process.send_signal(signal.SIGSTOP)
    assert worker.stop(timeout=30) == 0


def test_a_job_that_kills_its_process_fails_and_can_be_retried(client, start, tmp_path):
    (cause := tmp_path / "cause").touch()
    worker = start()
    job, innocent = client.submit(deadly(cause)), client.submit(example())
    with pytest.raises(JobFailed, match=r"after 3 attempts: its process .* died: .*SIGKILL"):
        job.result(30)
    assert innocent.result(30).total_cost == OPTIMUM
    assert [(each.id, each.attempts) for each in client.jobs("failed")] == [(job.id, 3)]
    cause.unlink()
    assert job.retry().result(30).total_cost == OPTIMUM
    assert (client.jobs("failed"), worker.alive) == ([], True)


def test_a_job_that_kills_its_whole_worker_fails_too(client, start):
    job = client.submit(deadlier())
    for _ in range(3):
        assert start(lease_seconds=1, wait=False).process.wait(60) == -signal.SIGKILL
    survivor = start(lease_seconds=1)
    with pytest.raises(JobFailed, match=r"after 3 attempts: the worker .* stopped answering"):
        job.result(30)
    assert survivor.alive


def test_processes_that_die_as_the_connection_drops_leave_a_whole_pool(client, server, start):
    worker = start(concurrency=3, lease_seconds=1.5, max_attempts=50)
    jobs = [client.submit(numbered(number)) for number in range(300)]
    for turn in range(12):
        for process in worker.pool()[: turn % 3 + 1]:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGKILL if turn % 4 else signal.SIGTERM)
        server.drop_connections()
        time.sleep(0.21)
    assert [job.result(30).total_cost for job in jobs] == list(range(300))
    for job in [client.submit(slow(100)) for _ in range(3)]:
        running(job)


def test_a_map_outlives_its_worker(client, start):
    first = start(lease_seconds=1)
    problems = [*map(numbered, range(300)), slow(1), *map(numbered, range(300))]
    results = client.map(problems, timeout=30)
    costs = [next(results).total_cost]
    wait_until(lambda: client.jobs("running"), "the slow pack")
    first.kill()
    start(lease_seconds=1)
    costs += [result.total_cost for result in results]
    assert costs == [*range(300), OPTIMUM, *range(300)]
