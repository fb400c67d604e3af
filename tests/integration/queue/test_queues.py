"""Queues, priorities, and what waits in them while no worker is there."""

import re

import pytest

from hitchcock import Client, JobCancelled, ResultTimeout
from tests.support.rigged import OPTIMUM, example


def test_a_backlog_is_served_by_priority_queue_and_age(server, start_worker):
    with Client(server.url) as client:
        priorities = ["low", None, "high"] * 4
        jobs = [client.submit(example(), priority=priority) for priority in priorities]
        cancelled = client.submit(example(), priority="high")
        elsewhere = client.submit(example(), queue="other", priority="high")
        with pytest.raises(ResultTimeout, match=r"is queued\. No worker is alive"):
            jobs[0].result(timeout=0.01)
        assert cancelled.cancel()
        server.restart()

        worker = start_worker(server.url, "--queues", "default,night")
        assert jobs[9].result(30).total_cost == OPTIMUM
        in_order = [job.id for job in jobs[2::3] + jobs[1::3] + jobs[0::3]]
        assert re.findall(r"started job=(\w+)", worker.log) == in_order
        with pytest.raises(JobCancelled):
            cancelled.result()
        assert client.solve(example(), queue="night", timeout=30).total_cost == OPTIMUM
        with pytest.raises(ResultTimeout, match="No live worker serves the queue 'other'"):
            elsewhere.result(timeout=0.01)
        assert [job.id for job in client.jobs("queued")] == [elsewhere.id]
