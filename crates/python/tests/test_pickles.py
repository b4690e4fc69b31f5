"""Pickles that releases wrote. They are never written again.

Each is named after its class. The filters hold "brian" and 7; the files are named from the
working folder.
"""

import pickle
from pathlib import Path

import bloomkit
import pytest

FOLDER = Path(__file__).parent / "pickles"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*/*.pickle")), ids=lambda path: path.stem)
def test_a_pickle_opens_whole(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    loaded = pickle.loads(path.read_bytes())
    if path.stem == "Removal":
        assert loaded == [bloomkit.Removal.REMOVED, bloomkit.Removal.ABSENT, bloomkit.Removal.STUCK]
        return
    assert isinstance(loaded, getattr(bloomkit, path.stem))
    assert list(loaded.contains_many(["brian", 7, "reg"])) == [True, True, False]
    if isinstance(loaded, bloomkit.Filter):
        assert loaded.to_bytes() in path.read_bytes()


def test_every_class_that_pickles_has_one():
    classes = {name for name in bloomkit.__all__ if name[0].isupper()} - {"Filter", "Plan"}
    assert {path.stem for path in FOLDER.glob("*/*.pickle")} == classes
