"""Each variant against a `set`, and what only some can do."""

import warnings

import bloomkit
import pytest
from bloomkit import Removal
from hypothesis import given
from hypothesis import strategies as st

MERGING = [
    bloomkit.StandardFilter,
    bloomkit.BlockedFilter,
    bloomkit.PagedFilter,
    bloomkit.CountingFilter,
    bloomkit.DualFilter,
]
ALL = [*MERGING, bloomkit.ScalableFilter, bloomkit.SlidingFilter]

# Under these, equal keys are equal objects, and the reverse.
keys = st.text("abé🌸\0", max_size=2) | st.integers(-5, 5) | st.integers(2**64, 2**64 + 3)
batches = st.lists(keys, max_size=12)


def holding(variant, members):
    made = variant(10_000, 1e-9)
    made.update(members)
    return made


@pytest.mark.parametrize("variant", ALL)
@given(st.lists(st.tuples(st.sampled_from(["add", "update", "add_many", "clear"]), batches)))
def test_at_a_strict_rate_it_behaves_as_a_set(variant, steps):
    ours, model = variant(10_000, 1e-9), set()
    for step, batch in steps:
        assert list(ours.contains_many(batch)) == [key in model for key in batch]
        assert [key in ours for key in batch] == [key in model for key in batch]
        new = [key not in model and not model.add(key) for key in batch]
        if step == "add":
            assert [ours.add(key) for key in batch] == new
        elif step == "add_many":
            assert list(ours.add_many(iter(batch))) == new
        elif step == "update":
            ours.update(batch[:3], tuple(batch[3:]))
        else:
            ours.clear()
            model.clear()
    assert all(key in ours for key in model)


@pytest.mark.parametrize("variant", MERGING)
@given(batches, batches)
def test_merging_is_that_of_sets(variant, left, right):
    a, b, asked = holding(variant, left), holding(variant, right), left + right
    shared = [key in left and key in right for key in asked]
    assert a | b == a.union(b) == a.union(right) == holding(variant, asked)
    assert a & b == a.intersection(b) and list((a & b).contains_many(asked)) == shared
    assert a == holding(variant, left) and type(a | b) is variant

    c = same = a.copy()
    c |= b
    assert c is same and c == a | b
    c &= a
    c.intersection_update(c)
    assert c == a


def test_a_mismatch_is_named_and_changes_nothing():
    seen = holding(bloomkit.StandardFilter, ["brian"])
    with pytest.raises(ValueError, match="mismatch in seed: 0 against 1"):
        seen |= bloomkit.StandardFilter(10_000, 1e-9, seed=1)
    with pytest.raises(ValueError, match="standard against paged"):
        seen.update(bloomkit.PagedFilter(1, 0.1))
    with pytest.raises(TypeError):
        seen | {"reg"}
    with pytest.raises(TypeError, match="only with another filter"):
        seen.intersection(["brian"])
    assert seen == holding(bloomkit.StandardFilter, ["brian"]) != {"brian"}


@pytest.mark.parametrize("variant", ALL)
def test_it_has_only_the_methods_that_it_supports(variant):
    assert hasattr(variant, "union") == (variant in MERGING)
    assert hasattr(variant, "discard") == (variant in MERGING[3:])
    assert hasattr(variant, "advance") == (variant is bloomkit.SlidingFilter)
    for refused in (hash, iter, len):
        with pytest.raises(TypeError):
            refused(variant(1, 0.1))


@pytest.mark.parametrize("variant", ALL)
def test_the_rate_and_the_estimates_follow_the_keys(variant):
    seen = variant(50_000, 0.01)
    seen.update(range(50_000))
    # Up to 2,000 are false positives, with a standard deviation of 45.
    measured = sum(seen.contains_many(range(-200_000, 0))) / 200_000
    assert measured == pytest.approx(seen.false_positive_rate(), abs=0.001) and measured < 0.011
    assert seen.estimated_items() == pytest.approx(50_000, rel=0.02) and not seen.is_overfull()
    name = seen.info()["variant"]
    assert seen.size_in_bytes == bloomkit.plan(name, items=50_000, rate=0.01).size_in_bytes
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        seen.update(range(50_000, 100_000))
    assert seen.is_overfull() == (variant in MERGING) == (len(warned) == 1)


def test_a_removal_says_what_came_of_it():
    seen = holding(bloomkit.CountingFilter, ["brian", "reg", "stan"] + ["judith"] * 20)
    assert [seen.discard(key) for key in ("brian", "brian", "judith")] == [
        Removal.REMOVED,
        Removal.ABSENT,
        Removal.STUCK,
    ]
    assert seen.remove("stan") == Removal.REMOVED
    with pytest.raises(KeyError, match="stan"):
        seen.remove("stan")
    counts = seen.difference_update(["reg", "brian"], ["stan", None])
    assert counts == {Removal.REMOVED: 1, Removal.ABSENT: 2, Removal.STUCK: 0}


@pytest.mark.parametrize(("overflow", "stays"), [("stick", True), ("decrement", False)])
def test_the_overflow_policy_decides_whether_a_member_can_be_lost(overflow, stays):
    seen = bloomkit.CountingFilter(100, 0.01, overflow=overflow)
    seen.update(["brian"] * 20)
    seen.difference_update(["brian"] * 15)
    assert ("brian" in seen) == stays and seen.info()["overflow"] == overflow


def test_a_dual_filter_cannot_take_a_key_back():
    seen = bloomkit.DualFilter(100, 0.01, removals=5)
    seen.add("brian")
    seen.remove("brian")
    seen.add("brian")
    assert "brian" not in seen and seen.false_negative_rate() > 0
    assert seen.info()["removals_capacity"] == 5


@pytest.mark.parametrize(
    "remove",
    [
        lambda seen, keys: seen.difference_update(keys),
        lambda seen, keys: [seen.discard(key) for key in keys],
        lambda seen, keys: [seen.tombstone(key) for key in keys],
    ],
)
def test_a_dual_filter_warns_once_when_its_removals_run_out_of_room(remove):
    seen = bloomkit.DualFilter(10_000, 0.01)
    seen.update(range(10_000))
    with warnings.catch_warnings(action="error"):
        remove(seen, range(1_000))
    with pytest.warns(UserWarning, match="false negative rate .* ever removed") as caught:
        remove(seen, range(1_000, 5_000))
    assert len(caught) == 1


@pytest.mark.parametrize("variant", [bloomkit.CountingFilter, bloomkit.CuckooFilter])
@pytest.mark.parametrize("skips", [False, True])
def test_removals_lose_keys_only_if_adding_skipped_those_that_looked_present(variant, skips):
    seen = variant(20_000, 0.05)
    for key in range(20_000):
        if not (skips and key in seen):
            seen.add(key)
    seen.difference_update(range(10_000, 20_000))
    assert seen.contains_many(range(10_000)).all() == (not skips)


def test_a_sliding_filter_forgets_by_count_or_when_told():
    by_count = bloomkit.SlidingFilter(100, 1e-9)
    manual = bloomkit.SlidingFilter(1_000, 1e-9, expiry="manual")
    by_count.update(range(300))
    assert 0 not in by_count and 200 in by_count
    manual.add("brian")
    assert [manual.advance() or "brian" in manual for _ in range(3)] == [True, True, False]


def test_a_plan_gives_the_third_of_items_rate_and_memory():
    plan = bloomkit.plan(items=1_000_000, rate=0.01)
    assert (plan.size_in_bytes, plan.hashes) == (1_199_120, 7) and plan.rate_at(2_000_000) > 0.15
    assert bloomkit.plan(rate=0.01, memory=1_199_120).items == pytest.approx(1_000_000, abs=10)
    assert bloomkit.plan(items=1_000_000, memory=1_199_120).rate == 0.01


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: bloomkit.StandardFilter(0, 0.01), ValueError, "at least 1, not 0"),
        (lambda: bloomkit.BlockedFilter(-1, 0.01), ValueError, "items must"),
        (lambda: bloomkit.PagedFilter(1, float("nan")), ValueError, "above 0 and below 1"),
        (lambda: bloomkit.ScalableFilter(1, 1e-300), ValueError, "out of reach"),
        (lambda: bloomkit.StandardFilter(10**14, 0.01), MemoryError, "could not allocate"),
        (lambda: bloomkit.DualFilter(1, 0.1, seed=2**64), ValueError, "seed must"),
        (lambda: bloomkit.CountingFilter(1, 0.1, overflow="x"), ValueError, "'stick' or"),
        (lambda: bloomkit.plan("hawk", items=1, rate=0.1), ValueError, "one of"),
        (lambda: bloomkit.plan(items=1), ValueError, "must be two"),
        (lambda: bloomkit.Filter(), TypeError, "Filter"),
    ],
)
def test_wild_parameters_are_the_usual_exceptions(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("variant", [*MERGING, bloomkit.CuckooFilter, bloomkit.ElasticFilter])
@pytest.mark.parametrize("shared", [0, 4_000, 20_000])
def test_the_keys_in_both_filters_and_in_either_are_estimated(variant, shared):
    """Within 3% of a filter's keys."""
    ours, theirs = variant(20_000, 0.01), variant(20_000, 0.01)
    ours.update(range(20_000))
    theirs.update(range(20_000 - shared, 40_000 - shared))
    before = ours.copy()
    assert ours.estimated_intersection(theirs) == pytest.approx(shared, abs=600)
    assert ours.estimated_union(theirs) == pytest.approx(40_000 - shared, abs=600)
    assert ours.estimated_intersection(ours) == pytest.approx(20_000, abs=600)
    assert ours == before
    with pytest.raises(ValueError, match="seed"):
        ours.estimated_union(variant(20_000, 0.01, seed=1))


@pytest.mark.filterwarnings("error")
def test_an_intersections_own_estimate_comes_with_a_warning():
    ours, theirs = holding(bloomkit.StandardFilter, [1]), holding(bloomkit.StandardFilter, [2])
    both = ours & theirs
    for read in (both.estimated_items, both.info, both.copy().info, (ours | both).info):
        with pytest.warns(UserWarning, match="estimated_intersection"):
            read()
    assert ours.estimated_items() == pytest.approx(1, abs=0.1)
    both.clear()
    assert both.estimated_items() == 0


@pytest.mark.parametrize("variant", [bloomkit.StandardFilter, bloomkit.BlockedFilter])
@pytest.mark.parametrize("count", [0, 1, 5_000])
def test_a_shrunk_filter_keeps_its_keys_its_rules_and_the_rate(variant, count):
    roomy = variant(200_000, 0.01, keys="int", seed=3)
    roomy.update(range(count))
    small = roomy.shrink_to_rate(0.01)
    assert type(small) is variant
    assert small.size_in_bytes < roomy.size_in_bytes / 10
    assert small.contains_many([str(key) for key in range(count)]).all()
    # The margin is over four standard deviations.
    assert small.contains_many(range(-100_000, 0)).mean() < 0.0115


def test_a_filter_that_is_above_the_rate_does_not_shrink():
    full = bloomkit.StandardFilter(1_000, 0.01)
    full.update(range(1_000))
    with pytest.raises(ValueError, match="already"):
        full.shrink_to_rate(0.001)
