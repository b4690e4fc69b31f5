"""Filters with a secret."""

import copy
import pickle

import bloomkit
import numpy as np
import pytest

OURS, THEIRS = b"sixteen bytes!!!", bytes(16)
KEYS = ["brian", 7]


def filled(kind, secret):
    if kind is bloomkit.RibbonFilter:
        return kind(KEYS, 1e-6, secret=secret)
    if kind is bloomkit.BloomierMap:
        return kind(dict.fromkeys(KEYS, 1), 1e-6, secret=secret)
    made = kind(0.01 if kind is bloomkit.CountMin else 100, 1e-6, secret=secret)
    made.add("brian")
    made.update(np.array([7]))
    return made


CLASSES = [
    kind
    for kind in map(vars(bloomkit).get, bloomkit.__all__)
    if isinstance(kind, type) and issubclass(kind, bloomkit.Filter)
    if kind not in (bloomkit.Filter, bloomkit.ForeignFilter)
]
FILES = {bloomkit.PagedFilter: [bloomkit.PagedFile], bloomkit.RibbonFilter: [bloomkit.RibbonFile]}


@pytest.mark.parametrize("kind", CLASSES)
def test_every_way_of_loading_takes_the_right_secret_alone(tmp_path, kind):
    made, path = filled(kind, OURS), tmp_path / "f"
    made.save(path)
    assert OURS[:8] not in path.read_bytes() and "sixteen" not in f"{made!r} {made.info()}"

    def from_bytes(path, **options):
        return bloomkit.from_bytes(path.read_bytes(), **options)

    for load in (bloomkit.load, from_bytes, *FILES.get(kind, [])):
        with pytest.raises(ValueError, match="needs its secret"):
            load(path)
        with pytest.raises(ValueError, match="not the filter's secret"):
            load(path, secret=THEIRS)
        loaded = load(path, secret=OURS)
        assert list(loaded.contains_many([*KEYS, "reg"])) == [True, True, False] and 7 in loaded
        with pytest.raises(TypeError, match="secret"):
            pickle.dumps(loaded)
    assert copy.deepcopy(made) == made != filled(kind, THEIRS)


def test_the_program_takes_the_same_secret_in_hexadecimal(program, tmp_path):
    filled(bloomkit.PagedFilter, OURS).save(tmp_path / "f")
    (tmp_path / "secret").write_text(OURS.hex())
    with bloomkit.PagedFile(tmp_path / "f", writable=True, secret=OURS) as file:
        file.add("judith")
    assert program("check f --secret-file secret", "reg\nbrian\njudith\n") == "brian\njudith\n"


def test_a_secret_must_be_16_bytes_and_the_same_in_a_merge():
    with pytest.raises(ValueError, match="16 bytes"):
        bloomkit.StandardFilter(9, 0.1, secret=b"short")
    with pytest.raises(TypeError) as refusal:
        bloomkit.StandardFilter(9, 0.1, secret=OURS.decode())
    assert "sixteen" not in str(refusal.value)
    for other in (THEIRS, None):
        with pytest.raises(ValueError, match="secret"):
            filled(bloomkit.StandardFilter, OURS) | filled(bloomkit.StandardFilter, other)
