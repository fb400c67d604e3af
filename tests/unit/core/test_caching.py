import functools
import gc
import threading
from concurrent.futures import ThreadPoolExecutor

import hitchcock.client
import hitchcock.files.readers  # noqa: F401
from hitchcock.core.caching import cached_property


def test_one_object_never_waits_for_another():
    both_inside = threading.Barrier(2, timeout=10)

    class Slow:
        @cached_property
        def turn(self):
            return both_inside.wait()

    objects = [Slow(), Slow()]
    with ThreadPoolExecutor(2) as pool:
        turns = list(pool.map(lambda each: each.turn, objects))
    assert sorted(turns) == [0, 1]
    assert [each.turn for each in objects] == turns


def test_the_client_never_uses_the_one_with_a_lock():
    locking = [each.func for each in gc.get_objects() if type(each) is functools.cached_property]
    assert [each for each in locking if str(each.__module__).startswith("hitchcock.")] == []
