from hitchcock_worker.jobs.inputs import DecodedCache


def test_the_least_recently_used_go_first_and_the_oversized_never_enter():
    cache, loaded = DecodedCache(), []
    for key in ["a", "b", "a", "c", "a", "huge" * 9, "a", "c", "b"]:
        assert cache.get(key, lambda key=key: loaded.append(key) or (key, len(key)), 2) == key
    assert loaded == ["a", "b", "c", "huge" * 9, "b"]
