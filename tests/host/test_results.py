import random

import pytest

from ca_host.errors import StorageFull

# Random bytes do not compress, so a megabyte holds three of these and not four.
BLOB = random.Random(0).randbytes(300_000)


def test_a_dropped_upload_gives_its_room_back(open_store):
    store = open_store(upload_storage_mb=1)
    keys = [store.put_scratch(BLOB) for _ in range(3)]
    store.drop_scratch(keys[0])
    store.drop_scratch("unknown")
    store.put_scratch(BLOB)
    assert [store.get_scratch(key) for key in keys] == [None, BLOB, BLOB]


def test_results_and_uploads_take_none_of_each_others_room(open_store):
    store = open_store(upload_storage_mb=1, result_storage_mb=1)
    for key in "abc":
        store.put_result(key, BLOB + b"result")
        store.put_scratch(BLOB, key)
    with pytest.raises(StorageFull):
        store.put_scratch(BLOB)
    store.put_result("d", BLOB)
    assert open_store().get_result("d") == BLOB
    assert [store.get_scratch(key) for key in "abcd"] == [BLOB, BLOB, BLOB, None]


def test_the_least_recently_used_results_make_way(open_store, clock):
    store = open_store(result_storage_mb=1)
    for key in "abc":
        store.put_result(key, BLOB)
        clock.now += 600
    store.get_result("a")
    store.put_result("d", BLOB)
    store.put_result("d", BLOB)
    assert [key for key in "abcd" if store.get_result(key)] == ["a", "c", "d"]


def test_a_result_larger_than_the_room_is_refused_and_evicts_nothing(open_store):
    store = open_store(result_storage_mb=0.25)
    store.put_result("small", b"kept")
    with pytest.raises(StorageFull, match=r"larger than the 0\.25 MB"):
        store.put_result("large", BLOB)
    assert store.get_result("small") == b"kept"
