"""Patches keep a replica equal to its sender's filter, or change nothing."""

import datetime
import itertools
import pickle
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import bloomkit
import numpy as np
import pytest

SECRET, NEW_SECRET = b"sixteen bytes!!!", bytes(16)
# No generation of such a filter ends between 2020 and 2069.
CENTURY = datetime.timedelta(days=36_500)


def growing(kind, *size, **settings):
    def make(keys, /, **options):
        made = kind(*(size or (5_000, 1e-6)), **settings, **options)
        made.update(keys)
        return made

    return make


def bloomier(keys, /, **options):
    return bloomkit.BloomierMap(dict.fromkeys(keys, 1), 1e-6, **options)


GROWING = {
    "standard": growing(bloomkit.StandardFilter),
    "blocked": growing(bloomkit.BlockedFilter),
    "paged": growing(bloomkit.PagedFilter),
    "counting": growing(bloomkit.CountingFilter),
    "dual": growing(bloomkit.DualFilter),
    "cuckoo": growing(bloomkit.CuckooFilter),
    "elastic": growing(bloomkit.ElasticFilter),
    "scalable": growing(bloomkit.ScalableFilter, 100, 1e-6),
    "sliding": growing(bloomkit.SlidingFilter),
    "sliding by the clock": growing(bloomkit.SlidingFilter, ttl=CENTURY),
    "count-min": growing(bloomkit.CountMin, 1e-3, 1e-3),
}
MAKERS = {
    **GROWING,
    "ribbon": lambda keys, /, **options: bloomkit.RibbonFilter(keys, 1e-6, **options),
    "bloomier": bloomier,
}
every_class = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
standard = MAKERS["standard"]


def assert_refused(replica, patch, words, **options):
    before = replica.to_bytes()
    with pytest.raises(ValueError, match=words):
        replica.apply_patch(patch, **options)
    assert replica.to_bytes() == before


def test_every_class_is_tested_here():
    classes = {getattr(bloomkit, name) for name in bloomkit.__all__ if name[0].isupper()}
    filters = {kind for kind in classes if issubclass(kind, bloomkit.Filter)}
    tested = {type(make([])) for make in MAKERS.values()}
    assert filters - tested == {bloomkit.Filter, bloomkit.ForeignFilter}


@every_class
@pytest.mark.parametrize("secret", [None, SECRET])
def test_a_replica_follows_its_sender_from_no_keys_to_many(make, secret):
    sent = make([], secret=secret)
    replica = bloomkit.from_bytes(sent.to_bytes(), secret=secret)
    for count in (0, 1, 5, 3_000, 2, 0):
        current = make(range(count), secret=secret)
        patch = current.patch_from(sent)
        assert SECRET[:8] not in patch
        # The second time changes nothing.
        for data in (patch, memoryview(patch)):
            replica.apply_patch(data)
            assert replica.to_bytes() == current.to_bytes()
        assert replica.contains_many(np.arange(count)).all()
        sent = current


@pytest.mark.parametrize("make", GROWING.values(), ids=GROWING)
def test_a_few_changes_make_a_small_patch(make):
    current = make(range(3_000))
    sent = current.copy()
    current.update(["brian", "judith"])
    assert len(current.patch_from(sent)) < len(current.to_bytes()) / 10


@every_class
def test_a_patch_from_a_filter_to_itself_changes_nothing(make):
    current = make(range(9))
    current.apply_patch(current.patch_from(current))
    assert current == make(range(9))
    assert_refused(make(range(8)), current.patch_from(current), "wrong base")


@every_class
def test_in_any_order_a_patch_fits_only_its_base_or_its_result(make):
    versions = [make(range(count)) for count in (1, 2, 3, 4)]
    patches = [new.patch_from(old) for old, new in itertools.pairwise(versions)]
    for order in itertools.product(range(3), repeat=3):
        replica, version = versions[0].copy(), 0
        for base in order:
            if version in (base, base + 1):
                replica.apply_patch(patches[base])
                version = base + 1
            else:
                assert_refused(replica, patches[base], r"wrong base.*patch_from\(None\)")
            assert replica == versions[version]
        replica.apply_patch(versions[3].patch_from(None))
        assert replica == versions[3]


@pytest.mark.parametrize("name", ["retouched", "statemap"])
def test_a_variant_without_a_class_has_patches_too(root, name):
    loaded = bloomkit.load(root / f"crates/tests/golden/v1/{name}.bloom")
    replica = loaded.copy()
    for old in (loaded, None):
        replica.apply_patch(loaded.patch_from(old))
        assert replica == loaded


def test_a_damaged_patch_changes_nothing():
    replica = standard(["brian"])
    patch = standard(["brian", "reg"]).patch_from(replica)
    for at in range(len(patch)):
        assert_refused(replica, patch[:at], "patch")
        flipped = patch[:at] + bytes([patch[at] ^ 1]) + patch[at + 1 :]
        assert_refused(replica, flipped, "patch|damaged")
    assert_refused(replica, patch + bytes(8), "patch")


def test_a_filter_and_a_patch_are_not_taken_for_each_other():
    seen = standard([])
    assert_refused(seen, seen.to_bytes(), "invalid patch.*filter")
    with pytest.raises(ValueError, match="not a patch"):
        bloomkit.from_bytes(seen.patch_from(None))
    for call in (seen.apply_patch, seen.patch_from):
        with pytest.raises(TypeError):
            call("text")


def test_a_patch_never_changes_the_class():
    seen, paged = standard([]), MAKERS["paged"]([])
    with pytest.raises(ValueError, match="variant"):
        seen.patch_from(paged)
    assert_refused(seen, paged.patch_from(None), "paged")


def test_another_librarys_filter_has_no_patches():
    seen, foreign = standard([]), bloomkit.ForeignFilter(9, 0.1, format="guava")
    for new, old in [(foreign, None), (foreign, foreign), (foreign, seen), (seen, foreign)]:
        with pytest.raises(TypeError, match="no patches"):
            new.patch_from(old)
    with pytest.raises(TypeError, match="no patches"):
        foreign.apply_patch(seen.patch_from(None))


def test_a_small_patch_may_grow_a_filter_only_so_far():
    replica = bloomkit.ScalableFilter(10_000, 0.01)
    current = replica.copy()
    current.update(range(10_500))
    replica.update(range(9_900))
    patch = current.patch_from(replica)
    assert_refused(replica, patch, "over the limit of 9", max_unpacked=9)
    replica.apply_patch(patch)
    assert replica == current


@every_class
def test_a_replica_changes_its_secret_only_if_it_is_given_the_new_one(make):
    rekeyed = make(["reg"], secret=NEW_SECRET).patch_from(None)
    assert_refused(make([], secret=SECRET), make([]).patch_from(None), "never removes")
    for secret in (None, SECRET):
        replica = make(["brian"], secret=secret)
        assert_refused(replica, rekeyed, "secret")
        replica.apply_patch(rekeyed, secret=NEW_SECRET)
        assert "reg" in replica
        assert "keyed" in repr(replica)
        with pytest.raises(TypeError, match="secret"):
            pickle.dumps(replica)


HASHINGS = [{}, {"seed": 7}, {"keys": "text"}, {"ignore_case": True}, {"keys": "hex", "seed": 1}]


@every_class
@pytest.mark.parametrize("is_whole", [False, True])
def test_a_replica_takes_on_the_senders_seed_and_rules_for_keys(make, is_whole):
    for before, after in itertools.permutations(HASHINGS, 2):
        replica, current = make(["00"], **before), make(["AB"], **after)
        replica.apply_patch(current.patch_from(None if is_whole else replica))
        assert "AB" in replica
        assert ("ab" in replica) == ("ab" in current)
        assert list(replica.contains_many(["AB", "ab"])) == [True, "ab" in current]
        assert replica.seed == current.seed


@pytest.mark.parametrize(
    "change",
    [
        lambda seen: seen.add("CD"),
        lambda seen: seen.update(["CD"]),
        lambda seen: seen.discard("AB"),
        lambda seen: seen.difference_update(["AB"]),
        lambda seen: seen.update(seen.copy()),
    ],
)
def test_the_first_change_after_a_patch_uses_the_new_seed_and_rules(change):
    for before, after in itertools.permutations(HASHINGS, 2):
        replica, current = MAKERS["counting"]([], **before), MAKERS["counting"](["AB"], **after)
        replica.apply_patch(current.patch_from(None))
        change(replica)
        change(current)
        assert replica == current


def test_rules_from_a_later_release_are_refused_before_anything_changes():
    # A whole standard filter, whose metadata is "bloomkit-keys not-yet-invented".
    patch = Path(__file__).with_name("later-rules.bin").read_bytes()
    replica = standard(["brian"])
    assert_refused(replica, patch, "rules for keys")
    assert "brian" in replica


def test_a_replica_starts_to_expire_keys_when_its_sender_does():
    replica = bloomkit.SlidingFilter(9, 1e-9)
    replica.apply_patch(bloomkit.SlidingFilter(9, 1e-9, ttl=0.01).patch_from(None))
    replica.add("brian")
    time.sleep(0.02)
    assert not replica.contains_many(["brian"]).any()


def test_a_batch_ends_with_an_error_if_a_patch_changes_how_keys_are_hashed():
    for call in ("update", "add_many", "contains_many", "difference_update"):
        replica, current = MAKERS["counting"]([]), MAKERS["counting"](["Brian"], ignore_case=True)

        def keys(replica=replica, current=current):
            yield "Brian"
            replica.apply_patch(current.patch_from(None))

        with pytest.raises(RuntimeError, match="call it again"):
            getattr(replica, call)(keys())
        assert replica == current


def test_a_single_key_is_hashed_again_if_a_patch_comes_meanwhile():
    replica, patch = standard([]), standard([5], seed=7).patch_from(None)

    class Five:
        def __index__(self):
            replica.apply_patch(patch)
            return 5

    assert Five() in replica


@pytest.mark.parametrize("seeds", [(0, 0), (0, 1)])
def test_other_threads_find_a_key_of_both_versions_throughout(seeds):
    one, other = (
        MAKERS["counting"](range(start, 2_000 + start), seed=seed)
        for start, seed in zip((0, 1_000), seeds, strict=True)
    )
    replica, both, is_done = one.copy(), np.arange(1_000, 2_000), threading.Event()

    def look():
        while not is_done.is_set():
            assert 1_500 in replica
            try:
                assert replica.contains_many(both).all()
            except RuntimeError:
                assert seeds[0] != seeds[1]

    def patch_there_and_back():
        for _ in range(30):
            replica.apply_patch(other.patch_from(one))
            replica.apply_patch(one.patch_from(replica))

    with ThreadPoolExecutor(3) as pool:
        lookers = [pool.submit(look) for _ in range(3)]
        try:
            patch_there_and_back()
        finally:
            is_done.set()
    for looker in lookers:
        looker.result()
    assert replica == one


def test_patches_in_both_directions_at_once_do_not_deadlock():
    one, other = standard(["brian"]), standard(["reg"])
    with ThreadPoolExecutor(2) as pool:
        made = pool.map(bloomkit.Filter.patch_from, [one, other] * 50, [other, one] * 50)
    assert set(made) == {one.patch_from(other), other.patch_from(one)}


@pytest.mark.parametrize("variant", ["standard", "paged", "counting", "cuckoo", "ribbon"])
def test_the_programs_patches_are_pythons(program, tmp_path, variant):
    old, new = (MAKERS[variant](keys, keys="text") for keys in (["brian"], ["brian", "reg"]))
    old.save(tmp_path / "old")
    new.save(tmp_path / "new")
    program("diff old new -o theirs")
    assert (tmp_path / "theirs").read_bytes() == new.patch_from(old)

    (tmp_path / "ours").write_bytes(new.patch_from(None))
    program("patch old ours")
    assert bloomkit.load(tmp_path / "old") == new
