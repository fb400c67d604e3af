import asyncio
import inspect
import threading

import pytest

from hitchcock import AsyncClient, Client, Job, JobCancelled, JobNotFound, ServiceUnavailable
from hitchcock.client import AsyncJob
from tests.support.problems import numbered
from tests.support.rigged import OPTIMUM, example, slow


def run(url, scenario, **settings):
    async def main():
        async with AsyncClient(url, **settings) as client, asyncio.timeout(60):
            await scenario(client)

    asyncio.run(main())


@pytest.mark.parametrize(("blocking", "awaited"), [(Client, AsyncClient), (Job, AsyncJob)])
def test_it_has_the_same_calls(blocking, awaited):
    def calls(kind):
        members = {name: getattr(kind, name) for name in dir(kind) if not name.startswith("_")}
        return {
            n: callable(m) and list(inspect.signature(m).parameters) for n, m in members.items()
        }

    assert calls(awaited) == calls(blocking)


def test_a_job_from_submission_to_listing(fleet):
    async def scenario(client):
        job = await client.submit(example(), priority="high")
        assert (await (await client.job(job.id)).result()).total_cost == OPTIMUM
        assert (await job.state, await job.progress, await job.cancel()) == ("done", None, False)
        assert (await job.problem()).shape == (3, 3)
        assert (await client.jobs("done", limit=1)) == [await job.info()]
        assert (await client.solve(example(), start_from=job)).iterations == 0
        with pytest.raises(JobNotFound):
            await client.job("unknown")

    run(fleet.url, scenario)


def test_thousands_of_waits_hold_no_threads_or_connections(server):
    async def scenario(client):
        threads = threading.active_count()
        jobs = await asyncio.gather(*(client.submit(numbered(n)) for n in range(2000)))
        waits = [asyncio.create_task(job.result()) for job in jobs]
        await asyncio.sleep(0)
        # This call comes after every wait's first look, and gets through.
        assert await jobs[0].state == "queued"
        assert threading.active_count() <= threads + 5
        assert len(server.redis.client_list()) <= 7
        await asyncio.gather(*(job.cancel() for job in jobs))
        outcomes = await asyncio.gather(*waits, return_exceptions=True)
        assert {type(outcome) for outcome in outcomes} == {JobCancelled}

    run(server.url, scenario)


def test_giving_up_a_wait_leaves_the_job_and_other_waits_going(fleet):
    async def scenario(client):
        job = await client.submit(slow(0.5))
        patient = asyncio.create_task(job.result())
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(job.result(), 0.05)
        assert (await patient).total_cost == OPTIMUM

    run(fleet.url, scenario)


def test_map_takes_either_kind_of_iterable(fleet):
    async def problems():
        for number in range(600):
            yield numbered(number)

    async def scenario(client):
        for source in (problems(), map(numbered, range(600))):
            assert [result.total_cost async for result in client.map(source)] == list(range(600))
        assert [result.total_cost for result in await client.map(map(numbered, (4, 5)))] == [4, 5]

    run(fleet.url, scenario)


def test_many_calls_to_a_dead_server_fail_together(server):
    async def scenario(client):
        # One after another on four threads, they would take over two minutes.
        calls = (client.submit(example()) for _ in range(1000))
        outcomes = await asyncio.gather(*calls, return_exceptions=True)
        assert all(isinstance(outcome, ServiceUnavailable) for outcome in outcomes)

    server.kill()
    run(server.url, scenario, connect_seconds=1)
