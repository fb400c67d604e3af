from tests.chaos.run import run


def test_a_short_chaos_run_loses_nothing():
    assert "600 jobs" in run(seed=1, jobs=600, faults=10, lease=2)
