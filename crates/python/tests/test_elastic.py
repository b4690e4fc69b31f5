"""The filter that needs no size."""

import collections
from concurrent.futures import ThreadPoolExecutor

import bloomkit
import numpy as np
import pytest
from bloomkit import ElasticFilter, Removal
from hypothesis import given
from hypothesis import strategies as st

pytestmark = pytest.mark.filterwarnings("error")


@given(st.lists(st.tuples(st.booleans(), st.integers(0, 5) | st.text("ab", max_size=1))))
def test_it_counts_as_a_counter_does(steps):
    live, model = ElasticFilter(rate=1e-9), collections.Counter()
    for is_added, key in steps:
        if is_added:
            assert live.add(key) == (model[key] == 0)
            model[key] += 1
        else:
            assert live.discard(key) == (Removal.REMOVED if model[key] else Removal.ABSENT)
            model -= {key: 1}
        assert live.count(key) == model[key]
        assert len(live) == model.total()


def test_it_grows_and_shrinks_with_its_keys_and_keeps_its_rate():
    live, keys = ElasticFilter(), np.arange(200_000)
    live.update(keys)
    largest = live.size_in_bytes
    assert live.contains_many(keys).all()
    assert live.contains_many(~keys).mean() <= 0.01

    assert live.difference_update(keys[2_000:])[Removal.REMOVED] == 198_000
    assert live.contains_many(keys[:2_000]).all()
    assert live.size_in_bytes < largest / 20
    live.difference_update(keys[:2_000])
    assert not live
    assert not live.contains_many(keys).any()


def test_the_number_of_items_is_only_a_hint():
    assert ElasticFilter().to_bytes() == ElasticFilter(1e9, 0.01).to_bytes()
    with pytest.raises(TypeError, match="items must be a whole number"):
        ElasticFilter(0.001)
    with pytest.raises(ValueError, match="rate"):
        ElasticFilter(rate=1)


def test_a_union_adds_the_counts_and_an_intersection_keeps_what_both_have():
    ours, theirs = ElasticFilter(), ElasticFilter()
    ours.update(["brian", "judith"])
    theirs.update(["brian", "reg"])
    assert (ours | theirs).count("brian") == 2
    assert len(ours | theirs) == 4
    assert list((ours & theirs).contains_many(["brian", "judith", "reg"])) == [True, False, False]
    assert (ours & theirs).estimated_items() == 1


def test_it_is_the_commands_filter(program, tmp_path):
    live = ElasticFilter(keys="text")
    live.update(["a", "b", "a"])
    program("build -o f --variant elastic", "a\nb\na\n")
    assert bloomkit.load(tmp_path / "f") == live


def test_a_replica_follows_it_through_growth_and_shrinking():
    live, replica = ElasticFilter(), ElasticFilter()
    for change, keys in [(live.update, range(30_000)), (live.difference_update, range(29_900))]:
        sent = live.copy()
        change(keys)
        replica.apply_patch(live.patch_from(sent))
        assert replica == live
        assert len(replica) == len(live)


def test_threads_that_grow_and_shrink_it_lose_no_key():
    live = ElasticFilter()

    def work(turn):
        keys = np.arange(turn * 10_000, (turn + 1) * 10_000)
        live.update(keys)
        live.difference_update(keys[100:])
        assert all(key in live for key in keys[:100])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(12)))
    assert len(live) == 1_200
