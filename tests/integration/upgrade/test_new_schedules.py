"""Schedules of format 2 beside the first release's own worker and client."""

import pytest

from hitchcock import Client, HitchcockError, Problem
from hitchcock.store.schedules import due_runs
from tests.support import networks
from tests.support.released import FIRST, Released
from tests.support.rigged import example
from tests.support.waiting import wait_until


def test_an_old_worker_neither_runs_nor_waits_for_them(server, start_worker, tmp_path):
    released = Released(tmp_path / "released", FIRST)
    with Client(server.url) as client:
        client.problems.put("uk", example())
        client.problems.put("net", Problem.from_network(*networks.example()))
        client.schedules.add("plain", problem="uk", every=0.5)
        client.schedules.add("writes", problem="uk", every=0.5, deliver_to="{job}.csv")
        client.schedules.add("network", problem="net", every=0.5, queue="new")

        def done(name):
            return [run for run in client.schedules.runs(name) if run.state == "done"]

        old = start_worker(server.url, **released.worker_options)
        wait_until(lambda: len(done("plain")) >= 2, "the old worker's runs", timeout=120)
        assert client.schedules.runs("writes") == [] and "cannot start" not in old.log

        out = released.script(
            server.url,
            """
            out["schedules"] = [each.name for each in client.schedules.list()]
            out["problems"] = [each.name for each in client.problems.list()]
            out["version"] = client.problems.update("uk", demand=[3, 4, 5]).version
            client.schedules.remove("plain")
            for call, name in ((client.problems.remove, "uk"), (client.schedules.pause, "writes")):
                try:
                    call(name)
                except HitchcockError as error:
                    out[name] = str(error)
            """,
        )
        assert (out["schedules"], out["problems"], out["version"]) == (["plain"], ["uk"], 2)
        assert "is in use" in out["uk"] and "Upgrade it" in out["writes"]

        start_worker(server.url, queues="*", files_url=tmp_path)
        wait_until(lambda: done("network") and client.schedules.runs("writes"), "the new worker")
        with pytest.raises(HitchcockError, match="Upgrade every worker"):
            client.schedules.run_now("writes")
        assert {run.reason for run in client.schedules.runs("writes")} == {due_runs.OLD_WORKER}

        old.stop()
        runs = wait_until(lambda: done("writes"), "a run without the old worker")
        assert all(run.total_cost == 86 and (tmp_path / run.delivered[0]).exists() for run in runs)
        assert {run.total_cost for run in done("network")} == {1005}
