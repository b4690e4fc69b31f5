"""Columns that hide their values, or change them."""

import hashlib
import uuid
import warnings

import bloomkit
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

ID = uuid.UUID(int=2**100 + 7)
TEXT = pd.Series(["ann", None, "bob"])


def holding(keys, /, **rules):
    made = bloomkit.CountingFilter(5_000, 1e-9, **rules)
    made.update(keys)
    return made


@pytest.mark.parametrize(
    ("column", "keys"),
    [
        (pl.Series(np.array([10**12, ID], dtype=object)), [10**12, ID.bytes]),
        (pl.Series([2**100, None, -5], dtype=pl.Int128), [2**100, None, -5]),
        (np.array([b"a\0", b"\0\0"], "V2"), [b"a\0", b"\0\0"]),
        (list(np.array([b"a\0"], "V2")), [b"a\0"]),
        (pa.array([ID.bytes, None], pa.uuid()), [ID.bytes, None]),
        *((kind([ID]), [ID.bytes]) for kind in (list, np.array, pd.Series)),
        *((it, ["ann", None, "bob"]) for it in (TEXT.unique(), TEXT.values, TEXT.tolist())),
        (np.array(["ann", np.nan, pd.NA], object), ["ann", None, None]),
        (np.ma.array(["ann", "bob"], mask=[False, True], dtype=object), ["ann", None]),
    ],
)
def test_a_column_gives_its_values(column, keys):
    assert holding(column) == holding(keys)
    assert list(holding(keys).contains_many(column)) == [key is not None for key in keys]


def test_a_uuid_is_its_16_bytes_and_no_key_of_a_filter_of_text():
    assert ID in holding([ID.bytes])
    for keys in ([ID], pa.array([ID.bytes], pa.uuid())):
        with pytest.raises(TypeError, match="no UUID is in it"):
            holding(keys, keys="text")


def test_digests_in_an_array_that_drops_zeros_get_a_warning():
    digests = [hashlib.sha1(b"%d" % n).digest() for n in range(2_000)]
    array, seen = np.array(digests, "S20"), holding(digests)
    with pytest.warns(UserWarning, match=r"array\.view"):
        assert not seen.contains_many(array).all()
    with warnings.catch_warnings(action="error"):
        assert seen.contains_many(array.view("V20")).all()
        seen.contains_many(np.array([b"ann", b"brian"]))


@pytest.mark.parametrize(
    ("column", "name"),
    [
        (pd.Series(pd.period_range("2020-01", periods=2, freq="M")), "period"),
        (pa.array(pd.Series(pd.period_range("2020-01", periods=2, freq="M"))), "period"),
        (pa.array([1], pa.bool8()), "bool8"),
    ],
)
def test_an_extension_type_is_refused_by_name(column, name):
    with pytest.raises(TypeError, match=name):
        holding(column)


def test_a_series_of_tuples_is_keys_of_several_parts_and_a_number_among_them_is_refused():
    seen = holding(pd.Series([("101", "ann"), ("102", "bob")]), parts=2)
    assert ("101", "ann") in seen and ("101", "bob") not in seen
    for number in (101, np.int8(101)):
        with pytest.raises(TypeError, match="keys are text"):
            seen.add((number, "ann"))


def test_a_count_may_be_a_whole_float():
    assert bloomkit.StandardFilter(1e6, 0.01) == bloomkit.StandardFilter(1_000_000, 0.01)
    for items in (1.5, float("nan"), float("inf")):
        with pytest.raises(TypeError, match="whole number"):
            bloomkit.StandardFilter(items, 0.01)


@pytest.mark.parametrize("kind", [list, np.array, pa.array])
def test_the_keys_before_a_bad_one_are_in(kind):
    seen = holding([], keys="int")
    with pytest.raises(ValueError, match="an integer"):
        seen.update(kind(["1", "2", "x", "3"]))
    assert list(seen.contains_many([1, 2, 3])) == [True, True, False]


@pytest.mark.parametrize(
    "fill", [lambda f, keys: f.update(keys), lambda f, keys: [*map(f.add, keys)]]
)
def test_overfilling_gives_one_warning(fill):
    seen = bloomkit.StandardFilter(1_000, 0.01)
    with warnings.catch_warnings(action="error"):
        fill(seen, range(1_000))
    with pytest.warns(UserWarning, match="overfull") as caught:
        fill(seen, range(40_000))
    with warnings.catch_warnings(action="error"):
        fill(seen, range(40_000, 80_000))
    assert len(caught) == 1
