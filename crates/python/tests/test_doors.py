"""A key that goes in by any door is found at every other, or refused there.

A door is a way to give keys to a filter: Rust, an input format of the program, or a type of column.
"""

import csv
import io
import json
import subprocess
import uuid

import bloomkit
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

TRICKY = "aAßİé\u0301\u0308\u212b\u1100\u1161 \t\u00a0\"',;\\#1\r\n🌸"
KEYS = {
    # A byte-order mark at the start of a key belongs to its file, and a blank row has no key.
    "text": (
        st.text(TRICKY) | st.text(st.characters(codec="utf-8", exclude_characters="\ufeff"))
    ).filter(str.strip),
    "int": st.integers(-9, 9) | st.integers(-(2**63), 2**64) | st.integers(-(2**127), 2**127 - 1),
    "bytes": st.binary(min_size=1) | st.binary(min_size=3, max_size=3),
}


class Closed(Exception):
    """The door cannot carry these keys, or refuses them."""


def numpy_array(keys):
    if isinstance(keys[0], bytes):
        is_even = len(set(map(len, keys))) == 1
        array = np.array(keys, f"V{len(keys[0])}" if is_even else object)
    else:
        array = np.array(keys)
    return array if array.dtype.kind != "f" and array.tolist() == keys else np.array(keys, object)


def as_csv(keys):
    table = io.StringIO()
    csv.writer(table, quoting=csv.QUOTE_ALL).writerows([("key", "n"), *((key, 1) for key in keys)])
    return table.getvalue()


def as_lines(keys):
    # A zero byte beside a line's end is how UTF-16 is told.
    if any(mark in str(key) for key in keys for mark in "\r\n\0"):
        raise Closed
    return "".join(f"{key}\n" for key in keys)


def polars_series(keys):
    return pl.Series(keys, dtype=pl.Int128 if isinstance(keys[0], int) else None)


COLUMNS = {
    "list": list,
    "numpy": numpy_array,
    "pandas": pd.Series,
    "polars": polars_series,
    "arrow": pa.array,
}
TEXTS = {
    "lines": (as_lines, ""),
    "csv": (as_csv, "--column key --delimiter , --quoting csv"),
    "json": (lambda keys: "".join(json.dumps({"key": key}) + "\n" for key in keys), "--field key"),
}
DOORS = ["rust", *TEXTS, *COLUMNS]


def through(door, action, path, kind, keys, executables):
    """Adds the keys to the file, or counts those that it holds."""
    if door in COLUMNS:
        try:
            column, loaded = COLUMNS[door](keys), bloomkit.load(path)
            if action == "count":
                return sum(loaded.contains_many(column))
            loaded.update(column)
        except (OverflowError, TypeError, pa.ArrowInvalid):
            raise Closed from None
        return path.write_bytes(loaded.to_bytes())

    if door == "rust":
        command = [executables["from_rust"], action, path, kind]
        text = json.dumps([list(key) if kind == "bytes" else str(key) for key in keys])
    else:
        write, options = TEXTS[door]
        verb = ["add"] if action == "add" else ["check", "--count"]
        keys_are = "hex" if kind == "bytes" else kind
        command = [executables["bloomkit"], *verb, path, "--keys", keys_are, *options.split()]
        text = write([key.hex() if kind == "bytes" else key for key in keys])
    run = subprocess.run(command, input=text.encode(), capture_output=True, check=False)
    if run.returncode == 2:
        raise Closed
    return int(run.stdout or 0)


@pytest.mark.parametrize(
    ("kind", "rules"),
    [
        *((kind, {}) for kind in KEYS),
        ("text", {"keys": "text"}),
        ("text", {"ignore_case": True, "trim": True}),
        ("int", {"keys": "int"}),
        ("bytes", {"keys": "hex"}),
    ],
)
def test_a_key_that_came_in_by_one_door_is_found_at_every_other(tmp_path, executables, kind, rules):
    path, pairs = tmp_path / "f", set()

    @settings(max_examples=60)
    @given(st.lists(KEYS[kind], min_size=1, max_size=4))
    def check(keys):
        files = {}
        for door in DOORS:
            path.write_bytes(bloomkit.StandardFilter(100, 1e-9, **rules).to_bytes())
            try:
                through(door, "add", path, kind, keys, executables)
                files.setdefault(path.read_bytes(), []).append(door)
            except Closed:
                pass
        for content, writers in files.items():
            path.write_bytes(content)
            for door in DOORS:
                try:
                    found = through(door, "count", path, kind, keys, executables)
                except Closed:
                    continue
                assert found == len(keys), f"in by {writers}, asked by {door}"
                pairs.update((writer, door) for writer in writers)

    check()
    assert len(pairs) == len(DOORS) ** 2


@pytest.mark.parametrize(
    ("rules", "options", "text", "keys"),
    [
        ({"keys": "text"}, "", "Zoe\u0308\n", ["Zoë"]),
        ({"keys": "raw"}, "--raw", "Zoe\u0308\n\n", ["Zoe\u0308", ""]),
        ({"keys": "int"}, "--keys int", "42\n-1\n", [42, "-1"]),
        ({"keys": "hex"}, "--keys hex", f"00FF\n{7:032}\n", ["00ff", uuid.UUID(int=7)]),
        ({"ignore_case": True, "trim": True}, "-i --trim", "Ann\n", [" ANN "]),
        ({"parts": 2}, "--column 1 --column 2", "a,b\n", [("a", "b")]),
        ({"keys": "int", "parts": 2}, "--keys int --column 1 --column 2", "1,2\n", [(1, 2)]),
        ({"keys": "int,int"}, "--keys int --column 1 --column 2", "1,2\n", [(1, 2)]),
        (
            {"keys": "text,int"},
            "--keys text,int --column 1 --column 2",
            "example.com,443\n7,080\n",
            [("example.com", 443), ("7", "80")],
        ),
        (
            {"keys": "hex,text", "ignore_case": True},
            "--keys hex,text -i --column 1 --column 2",
            "00FF,Zoe\u0308\n",
            [(b"\0\xff", "ZOË")],
        ),
    ],
)
def test_the_same_rules_give_the_programs_bytes(program, tmp_path, rules, options, text, keys):
    program(f"build -o f --items 9 {options}", text)
    ours = bloomkit.StandardFilter(9, 0.01, **rules)
    ours.update(keys)
    assert ours.to_bytes() == (tmp_path / "f").read_bytes()


def test_a_key_whose_parts_have_other_types_is_refused():
    pages = bloomkit.StandardFilter(9, 0.01, keys="text,int")
    with pytest.raises(TypeError, match=r"are text,int, so no key of \(int, str\)"):
        pages.add((443, "example.com"))
    with pytest.raises(ValueError, match="an integer"):
        pages.add(("example.com", "https"))
    for key in ("example.com", ("example.com", 443, 1)):
        with pytest.raises(ValueError, match="parts of a key"):
            pages.add(key)
    with pytest.raises(ValueError, match="parts of a key must be 2"):
        bloomkit.StandardFilter(9, 0.01, keys="text,int", parts=3)
    with pytest.raises(TypeError, match="keys='text,int'"):
        bloomkit.StandardFilter(9, 0.01).add(("example.com", 443))


def test_a_merge_by_the_program_loses_no_spelling(program, tmp_path):
    theirs = bloomkit.PagedFilter(9, 1e-9)
    theirs.add("Rene\u0301")
    theirs.save(tmp_path / "theirs")
    program("build -o f --variant paged --items 9 --rate 1e-9", "Zoe\u0308\n")
    program("merge -o f f theirs")

    merged, members = bloomkit.load(tmp_path / "f"), ["Zoe\u0308", "Zoë", "Rene\u0301"]
    for seen in (merged, bloomkit.PagedFile(tmp_path / "f"), theirs | merged, merged | theirs):
        assert all(member in seen for member in members)
        assert all(seen.contains_many(kind(members)).all() for kind in COLUMNS.values())
