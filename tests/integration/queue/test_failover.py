"""Masters that are replaced, refuse writes or fall silent."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import redis

from hitchcock import Client, JobCancelled, ServiceUnavailable
from hitchcock.client.listener import Listener
from hitchcock.settings import Settings
from hitchcock.store import Store
from hitchcock.store.failures import Outage
from hitchcock.store.fleet import condition
from tests.support.problems import distance_problem, numbered
from tests.support.relay import Relay
from tests.support.replication import Hosted, Pair, Watched
from tests.support.rigged import OPTIMUM, example, slow
from tests.support.servers import Server, failing_snapshots, free_port, too_few_replicas
from tests.support.stock import PROBLEM, stock_app
from tests.support.waiting import wait_until


def test_everyone_follows_a_failover_behind_one_address(start_worker):
    with Hosted() as hosted, Client(hosted.url) as client, ThreadPoolExecutor(1) as pool:
        worker = start_worker(hosted.url, rigged=True, concurrency=2)

        def plain_task():
            with stock_app(hosted.master.url) as app:
                return app.send_task("hitchcock.solve", [PROBLEM]).get(60)["total_cost"]

        # Both processes now hold connections of every kind to the first master.
        assert [plain_task() for _ in range(4)] == [OPTIMUM] * 4
        job = client.submit(slow(1.5))
        waiter = pool.submit(job.result, 60)
        wait_until(lambda: job.state == "running", "the job to start")
        hosted.fail_over()

        assert client.solve(example(), timeout=60).total_cost == OPTIMUM
        assert (waiter.result().total_cost, job.info().attempts) == (OPTIMUM, 1)
        assert [plain_task() for _ in range(4)] == [OPTIMUM] * 4
        control = "hitchcock:celery:0:hitchcock-control.pidbox"
        wait_until(lambda: hosted.master.redis.pubsub_numsub(control)[0][1], "remote control")
        assert "Traceback" not in worker.log


@pytest.mark.parametrize("fault", ["demoted", "silent"])
def test_the_listener_leaves_a_connection_that_can_hear_nothing(server, fault, monkeypatch):
    monkeypatch.setattr("hitchcock.client.listener._QUIET_SECONDS", 0.1)
    with Server() as other, Relay(server) as relay:
        store = Store.open(Settings(url=relay.url + "?socket_timeout=1"))
        with closing(store), closing(Listener(store)) as listener:
            with listener.wakeup("job") as wakeup:
                wakeup.result(30)  # every waiter is woken when the subscription begins
            relay.server = other
            if fault == "demoted":
                server.redis.replicaof("127.0.0.1", free_port())
            else:
                relay.go_silent()
            wait_until(lambda: other.redis.pubsub_numsub(listener.channel)[0][1], "it to move")


def test_a_call_that_times_out_is_tried_again_on_a_new_connection(server):
    with Relay(server) as relay:
        store = Store.open(Settings(url=f"{relay.url}?socket_timeout=1", connect_seconds=0.5))
        with closing(store), ThreadPoolExecutor(4) as pool:
            # Four idle connections, all of which then die without a word.
            list(pool.map(store.call, [lambda redis: redis.blpop("nothing", 0.2)] * 4))
            relay.go_silent()
            assert store.call(lambda redis: redis.ping())


def test_a_worker_whose_connections_all_die_in_silence_goes_on(server, start_worker):
    with Relay(server) as relay, Client(server.url) as client:
        start_worker(f"{relay.url}?socket_timeout=1", lease_seconds=3)
        client.solve(example(), timeout=60)
        relay.go_silent()
        assert client.solve(example(), timeout=90).total_cost == OPTIMUM


def test_a_wait_that_is_shorter_than_the_socket_timeout_gets_a_second_try(server):
    with Relay(server) as relay, Client(f"{relay.url}?socket_timeout=1") as client:
        (job := client.submit(example())).cancel()
        relay.go_silent()
        with pytest.raises(JobCancelled):
            job.result(timeout=0.5)


@pytest.mark.parametrize("refusing", [too_few_replicas, failing_snapshots])
def test_while_redis_refuses_writes_reads_work_and_writes_wait(server, start_worker, refusing):
    worker = start_worker(server.url, rigged=True, concurrency=2)
    large = distance_problem(800)
    with (
        Client(server.url, connect_seconds=60) as client,
        Client(server.url, connect_seconds=0) as hasty,
        ThreadPoolExecutor(2) as pool,
    ):
        (done := client.submit(example())).result(60)
        client.problems.put("depots", example())
        client.schedules.add("yearly", problem="depots", cron="0 5 2 1 *")
        client.schedules.run_now("yearly").result(60)
        running = client.submit(slow(1))
        wait_until(lambda: running.state == "running", "the job to start")
        with refusing(server) as code:
            waiting = [pool.submit(client.solve, each, timeout=90) for each in (example(), large)]
            for problem in (example(), large):
                with pytest.raises(Outage, match=f"refuses writes.*{code}") as caught:
                    hasty.submit(problem)
                assert len(str(caught.value)) < 600
            assert hasty.job(done.id).result(0).total_cost == OPTIMUM
            assert done.id in [job.id for job in hasty.jobs()]
            assert hasty.schedules.latest("yearly").result(0).total_cost == OPTIMUM
            assert hasty.problems.get("depots").shape == (3, 3)
            assert any(code in warning for warning in hasty.status().warnings)
            wait_until(lambda: code in worker.log, "the worker to notice")
            time.sleep(2)  # long enough for a worker that retries noisily to fill its log
        assert waiting[0].result().total_cost == running.result(60).total_cost == OPTIMUM
        waiting[1].result().verify(large)
        assert running.info().attempts == 1
    complaints = [line for line in worker.log.splitlines() if " INFO " not in line]
    assert len(complaints) <= 4, complaints


def test_a_planned_sentinel_failover_loses_no_job_that_waited_for_a_replica(start_worker):
    with Watched() as watched, Client(watched.url, wait_replicas=1, connect_seconds=90) as client:
        worker = start_worker(watched.url, wait_replicas=1, lease_seconds=3)
        assert "failover" not in worker.log
        jobs = [client.submit(numbered(0))]
        watched.begin_failover()

        def submit_until_demoted():
            jobs.append(client.submit(numbered(len(jobs))))
            try:
                return watched.replica.redis.info("replication")["role"] == "slave"
            except redis.ConnectionError:  # the Sentinel closes the old master's connections
                return False

        wait_until(submit_until_demoted, "the old master to step down", timeout=90, every=0.05)
        assert [job.result(60).total_cost for job in jobs] == list(range(len(jobs)))


def test_a_job_that_no_replica_has_is_not_accepted(server):
    with (
        Client(server.url + "?socket_timeout=1", wait_replicas=1, connect_seconds=0) as client,
        pytest.raises(ServiceUnavailable, match=r"0 of the 1 .*HITCHCOCK_WAIT_REPLICAS"),
    ):
        client.submit(example())


def test_a_set_up_that_can_lose_jobs_in_a_failover_is_named():
    def warnings(**settings):
        with closing(Store.open(Settings(url=pair.master.url, **settings))) as store:
            return " ".join(condition.warnings(store))

    with Pair() as pair:
        assert "HITCHCOCK_WAIT_REPLICAS=1" in warnings()
        assert warnings(wait_replicas=1) == ""
        assert "only 1" in warnings(wait_replicas=2)
