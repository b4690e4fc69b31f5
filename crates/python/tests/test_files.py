"""Files, which are the same in Rust, Python and the program; and pickles."""

import copy
import fcntl
import json
import multiprocessing
import operator
import os
import pickle

import bloomkit
import numpy as np
import pyarrow as pa
import pytest


def test_rusts_golden_files_hold_pythons_keys(root):
    files = sorted((root / "crates/tests/golden/v1").glob("*.bloom"))
    # The one expired long ago, and the other holds the program's text.
    files = [file for file in files if file.stem not in ("sliding-ttl", "paged-program")]
    assert len(files) >= 20
    for file in files:
        loaded = bloomkit.load(file, secret=bytes(range(16)) if "keyed" in file.stem else None)
        assert loaded.contains_many([*range(40), "brian", "", "Größe"]).all()
        assert loaded.contains_many(np.arange(40, dtype=np.int8)).all()
        is_plain = not file.stem.startswith(("sparse", "dense", "in-place"))
        assert not is_plain or loaded.to_bytes() == file.read_bytes()
        assert (type(loaded) is bloomkit.Filter) == (file.stem in ("retouched", "statemap"))


def test_the_program_reads_pythons_file(program, tmp_path):
    seen = bloomkit.PagedFilter(100, 1e-9, seed=7)
    seen.update(["brian", "Größe"])
    seen.save(tmp_path / "f")
    assert program("check f", "reg\nGröße\n") == "Größe\n"
    assert json.loads(program("info f --json")) == pytest.approx(seen.info())


@pytest.mark.parametrize("opener", [bloomkit.load, bloomkit.PagedFile])
def test_the_programs_rules_for_text_apply(program, tmp_path, opener):
    program("build -o f --variant paged --ignore-case --trim", "Straße\ncafé\n42\n")
    seen, asked = opener(tmp_path / "f"), [" STRASSE ", "CAFE\u0301", "42", "reg"]
    for batch in (asked, np.array(asked), pa.array(asked), [word.encode() for word in asked]):
        assert list(seen.contains_many(batch)) == [True, True, True, False]
    assert " STRASSE " in seen
    for batch in ([42], np.array([42]), pa.array([], pa.int8())):
        with pytest.raises(TypeError, match="keys are text"):
            seen.contains_many(batch)
    with pytest.raises(TypeError, match="keys are text"):
        operator.contains(seen, 42)


def test_adding_follows_the_rules_and_merging_needs_the_same(program, tmp_path):
    program("build -o f --items 9 --ignore-case")
    seen = bloomkit.load(tmp_path / "f")
    seen.add("BRIAN")
    seen.save(tmp_path / "f")
    assert program("check f", "Brian\n") == "Brian\n"
    with pytest.raises(ValueError, match="how keys are made"):
        seen | bloomkit.StandardFilter(9, 0.01)


def test_a_key_of_several_columns_is_a_tuple(program, tmp_path):
    program("build -o f --rate 1e-9 --column a --column b", "a,b\nx,yz\n")
    seen = bloomkit.load(tmp_path / "f")
    assert ("x", "yz") in seen and ("xy", b"z") not in seen
    for key in ("xyz", ("x", "y", "z")):
        with pytest.raises(ValueError, match="parts of a key"):
            operator.contains(seen, key)


def test_saving_replaces_the_file_and_leaves_a_reader_the_old_one(tmp_path):
    path, seen = tmp_path / "f", bloomkit.PagedFilter(100, 1e-9)
    seen.save(path)
    path.chmod(0o640)
    old, pickled = bloomkit.PagedFile(path), pickle.dumps(bloomkit.PagedFile(path))
    assert "brian" not in pickle.loads(pickled)
    seen.add("brian")
    seen.save(str(path))
    assert "brian" in bloomkit.PagedFile(path) and "brian" not in old
    assert os.listdir(tmp_path) == ["f"] and path.stat().st_mode & 0o777 == 0o640
    with pytest.raises(ValueError, match="replaced by another filter"):
        pickle.loads(pickled)


def test_a_damaged_page_is_an_error_and_never_absent(tmp_path):
    seen = bloomkit.PagedFilter(10_000, 1e-6)
    seen.update(range(10_000))
    seen.save(tmp_path / "f")
    file = bloomkit.PagedFile(tmp_path / "f")
    file.verify()
    assert file.load() == seen and file.info() == seen.info()
    with open(tmp_path / "f", "r+b") as out:
        out.seek(4096)
        out.write(bytes(4096))
    for call in (file.verify, file.load, lambda: file.contains_many(range(10_000))):
        with pytest.raises(ValueError, match="f: damaged filter"):
            call()
    with pytest.raises(ValueError, match="page 0"):
        all(key in file for key in range(10_000))


def test_bad_files_are_the_usual_exceptions(tmp_path, root):
    stored = bloomkit.StandardFilter(100, 0.01).to_bytes()
    for data, words in [
        (b"", "not a bloomkit"),
        (stored[:-1], "cut short"),
        (stored + b"x", "follow"),
    ]:
        with pytest.raises(ValueError, match=words):
            bloomkit.from_bytes(memoryview(data))
    with pytest.raises(ValueError, match="over the limit of 9"):
        bloomkit.load(root / "crates/tests/golden/v1/sparse.bloom", max_unpacked=9)
    for call in (bloomkit.load, bloomkit.PagedFile, bloomkit.from_bytes(stored).save):
        with pytest.raises(FileNotFoundError, match="nowhere"):
            call(tmp_path / "nowhere/f")


def test_bincodes_bytes_are_refused_by_name(root):
    path = root / "crates/tests/golden/v1/standard.bincode"
    advice = "must be written by `to_bytes` or `write_to`, not by bincode"
    with pytest.raises(ValueError, match=advice):
        bloomkit.from_bytes(path.read_bytes())
    for load in (bloomkit.load, bloomkit.PagedFile, bloomkit.RibbonFile):
        with pytest.raises(ValueError, match="bincode"):
            load(path)


def test_copies_and_pickles_are_equal_and_apart():
    seen = bloomkit.CountingFilter(100, 0.01, overflow="decrement", seed=3)
    seen.add("brian")
    for duplicate in (
        seen.copy(),
        copy.copy(seen),
        copy.deepcopy(seen),
        pickle.loads(pickle.dumps(seen)),
    ):
        assert duplicate == seen and type(duplicate) is bloomkit.CountingFilter
        outcome = duplicate.remove("brian")
        assert duplicate != seen and pickle.loads(pickle.dumps(outcome)) == outcome
    assert b"_native" not in pickle.dumps(seen)


def test_a_new_interpreter_answers_the_same():
    seen = bloomkit.ScalableFilter(10, 0.1)
    keys = [f"key {n}" for n in range(500)]
    seen.update(keys[:100])
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        theirs = pool.apply(operator.methodcaller("contains_many", keys), [seen])
    assert list(theirs) == list(seen.contains_many(keys))


def test_a_save_waits_for_the_writer_that_has_locked_the_file(tmp_path):
    path, seen = tmp_path / "f", bloomkit.StandardFilter(100, 1e-9)
    seen.save(path)
    before = path.read_bytes()
    seen.add("brian")
    with open(path) as writer:
        fcntl.flock(writer, fcntl.LOCK_EX)
        with pytest.raises(BlockingIOError, match="another writer"):
            seen.save(path)
        assert path.read_bytes() == before
        assert os.listdir(tmp_path) == ["f"]
    seen.save(path)
    assert bloomkit.load(path) == seen
