"""Builds a Bloom filter of any size from the keys in a DataFrame, and selects rows by a filter.

A key is the value of one column, or the tuple of several. A column must hold strings, bytes or
integers. A row with a null in any of those columns has no key.

The `path` of a filter is one of these:

- a path on storage that the driver and all executors have mounted under that same path;
- a URL that PyArrow can open, such as `s3://bucket/seen.bloom`;
- a path within `filesystem`, which is a PyArrow or fsspec filesystem.
"""

import functools
import itertools
import os
import pickle
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter
from typing import Any, TypeVar

import pyarrow as pa
from pyspark.sql import Column, DataFrame, types

from ._native import Filter, _File, _Part, _Router, _Shape
from ._storage import Place, locate

__all__ = ["build", "drop", "keep"]

# The most of a filter that a task holds.
_PART_BYTES = 64 << 20
# So that a small filter is still built on several cores.
_MIN_PARTS = 8
_PARCELS = "part int, digests binary"

_T = TypeVar("_T")
_Path = str | os.PathLike[str]
_Columns = str | Sequence[str]
# Items, rate, seed, the number of parts, and the types of the keys.
_Plan = tuple[int, float, int, int, str | None]
# A value of each type of column. That of text also spells an integer, and bytes in hexadecimal.
_SAMPLES = {"text": "00", "int": 0, "hex": b"0"}


def build(
    frame: DataFrame,
    column: _Columns,
    path: _Path,
    *,
    rate: float,
    items: int | None = None,
    seed: int = 0,
    keys: str | None = None,
    filesystem: Any = None,
) -> None:
    """Builds a paged filter of the keys in `column`, and writes it to `path`.

    With up to `items` keys, its false positive rate is at most `rate`. Without `items`, the column's
    keys are counted first, repeats included. The file has the same bytes as if one process had added
    the keys to `PagedFilter(items, rate, seed=seed, keys=keys)` and saved it.

    If `column` is a list of several names, `keys` is by default their types, such as `"text,int"`.

    The file appears whole or not at all. During the build, its parts take as much room again, in a
    hidden folder beside it.
    """
    columns, kinds = _key_columns(frame, column)
    if keys is None and len(columns) > 1:
        keys = ",".join(kinds)
    elif keys is not None and "," not in keys:
        keys = ",".join([keys] * len(columns))
    rows = frame.select(*(key.alias(f"c{index}") for index, key in enumerate(columns))).dropna()
    place = locate(path, filesystem)
    # Refuses a bad rate, seed, size or type before any work.
    shape = _Shape(1 if items is None else items, rate, seed, 1, keys)
    _Router(shape).route(_sample(kinds))
    place.check_size(shape.size_in_bytes)
    folder = _on_the_cluster(frame, place.make_folder)
    try:
        items = max(rows.count(), 1) if items is None else items
        size = _Shape(items, rate, seed, 1).size_in_bytes
        place.check_size(size)
        count = max(-(-size // _PART_BYTES), _MIN_PARTS)
        plan = (items, rate, seed, count, keys)
        # An empty parcel for each part, so that one without keys is built too.
        every_part = frame.sparkSession.range(count).selectExpr("int(id)", "binary('')")
        build_parts = functools.partial(_build_parts, plan, place, folder)
        built = (
            rows.mapInArrow(functools.partial(_route, plan), _PARCELS)
            .union(every_part)
            .repartition(count, "part")
            .sortWithinPartitions("part")
            .mapInArrow(build_parts, "part int, file string")
            .collect()
        )
        parts = [row.file for row in sorted(built)]
        _on_the_cluster(frame, lambda: place.join(_Shape(*plan), parts, folder))
    finally:
        _on_the_cluster(frame, lambda: place.remove_folder(folder))


def keep(frame: DataFrame, column: _Columns, path: _Path, *, filesystem: Any = None) -> DataFrame:
    """Returns the rows whose key may be in the paged or ribbon filter at `path`.

    The result is tied to the filter that is at `path` now. If that file has been replaced or has had
    keys added by the time Spark computes the rows, the job fails.
    """
    return _select(frame, column, locate(path, filesystem), wanted=True)


def drop(frame: DataFrame, column: _Columns, path: _Path, *, filesystem: Any = None) -> DataFrame:
    """Returns the rows that `keep` leaves out: their key is null, or certainly not in the filter."""
    return _select(frame, column, locate(path, filesystem), wanted=False)


def _on_the_cluster(frame: DataFrame, job: Callable[[], _T]) -> _T:
    """Runs `job` here; or in a task, if this is a client of Spark Connect, which may be far away."""
    if ".connect." not in type(frame).__module__:
        return job()

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for _ in batches:
            outcome: tuple[Any, Exception | None]
            try:
                outcome = job(), None
            except (TypeError, ValueError, FileNotFoundError, IsADirectoryError) as error:
                outcome = None, error
            yield pa.record_batch([[pickle.dumps(outcome)]], names=["outcome"])

    rows = frame.sparkSession.range(1, numPartitions=1).mapInArrow(run, "outcome binary").collect()
    result: _T
    result, error = pickle.loads(rows[0].outcome)
    if error:
        raise error
    return result


def _key_column(frame: DataFrame, name: str) -> Column:
    """As Spark reads the name. One with dots needs no backquotes, unless it could be a field."""
    if name in frame.columns and name.partition(".")[0] not in frame.columns:
        name = "`" + name.replace("`", "``") + "`"
    return frame[name]


def _names(column: _Columns) -> list[str]:
    return [column] if isinstance(column, str) else list(column)


def _key_columns(frame: DataFrame, column: _Columns) -> tuple[list[Column], list[str]]:
    """The columns of the key, and the type of each as `keys=` names it."""
    names = _names(column)
    if not names:
        raise ValueError("a key needs at least one column")
    return [_key_column(frame, name) for name in names], [_kind(frame, name) for name in names]


def _kind(frame: DataFrame, name: str) -> str:
    """The type of a column's keys, if it has keys."""
    data_type = frame.select(_key_column(frame, name)).schema[0].dataType
    if isinstance(data_type, types.IntegralType):
        return "int"
    if isinstance(data_type, types.BinaryType):
        return "hex"
    if not isinstance(data_type, types.StringType):
        advice = "cast it to string, binary or bigint"
        raise TypeError(f"column {name!r} holds {data_type.simpleString()}; {advice}")
    if data_type.collation != "UTF8_BINARY":
        raise TypeError(
            f"column {name!r} has the collation {data_type.collation}, but a filter compares "
            "bytes; make equal keys identical, for example with lower(), and then collate the "
            "column as UTF8_BINARY"
        )
    return "text"


def _keys_in(columns: list[pa.Array]) -> Any:
    """The keys of some rows as a batch, with a null for each row that has none."""
    if len(columns) == 1:
        return columns[0]
    rows = zip(*(column.to_pylist() for column in columns), strict=True)
    return [None if None in row else row for row in rows]


def _sample(kinds: list[str]) -> Any:
    """A batch of one key, which a filter refuses if it takes no columns of these types."""
    return _keys_in([pa.array([_SAMPLES[kind]]) for kind in kinds])


def _route(plan: _Plan, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Keys to parcels of digests, each for one part."""
    schema = pa.schema([("part", pa.int32()), ("digests", pa.binary())])
    router = _Router(_Shape(*plan))

    def rows(parcels: list[tuple[int, bytes]]) -> Iterator[pa.RecordBatch]:
        if parcels:
            yield pa.record_batch(list(zip(*parcels, strict=True)), schema=schema)

    for batch in batches:
        yield from rows(router.route(_keys_in(batch.columns)))
    yield from rows(router.finish())


def _build_parts(
    plan: _Plan, place: Place, folder: str, batches: Iterable[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    """Sorted parcels to files, a part at a time.

    Each attempt writes files of its own, and only those of the one that Spark accepts are joined.
    """
    schema = pa.schema([("part", pa.int32()), ("file", pa.string())])
    parcels = itertools.chain.from_iterable(
        zip(batch.column(0).to_pylist(), batch.column(1).to_pylist(), strict=True)
        for batch in batches
    )
    for index, ours in itertools.groupby(parcels, key=itemgetter(0)):
        part = _Part(_Shape(*plan), index)
        for _, digests in ours:
            part.insert(digests)
        file = place.put_part(part, folder, f"{index}-{uuid.uuid4().hex}")
        del part
        yield pa.record_batch([[index], [file]], schema=schema)


def _select(frame: DataFrame, column: _Columns, place: Place, *, wanted: bool) -> DataFrame:
    columns, kinds = _key_columns(frame, column)

    def pin() -> str:
        file = place.open()
        # Refuses integers for a filter of text before any work.
        file.contains_many(_sample(kinds))
        return file._version()

    pinned = pickle.dumps((place, _on_the_cluster(frame, pin)))
    names, indexes = frame.columns, []
    # A column of the frame is not sent twice; a field within one is sent as a further column.
    further: list[Column] = []
    for name, key in zip(_names(column), columns, strict=True):
        if names.count(name) == 1 and "." not in name and "`" not in name:
            indexes.append(names.index(name))
        else:
            indexes.append(len(names) + len(further))
            further.append(key)
    sent = frame.select("*", *further) if further else frame
    # Arrow's side of Spark looks columns up by name, which fails for dotted and repeated ones.
    sent = sent.toDF(*(f"c{number}" for number in range(len(sent.columns))))

    def select(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        asker = _asker(pinned)
        asker.check_place()
        for batch in batches:
            found = asker.ask(_keys_in([batch.column(index) for index in indexes]))
            yield batch.select(range(len(names))).filter(found if wanted else ~found)

    return sent.mapInArrow(select, types.StructType(sent.schema.fields[: len(names)])).toDF(*names)


class _Asker:
    """Answers from the file where it lies, then from a local copy, then from memory, as each pays."""

    def __init__(self, place: Place, version: str) -> None:
        self._place, self._version = place, version
        self._source: _File | Filter = self._checked(place.open())
        self._is_local = False
        self._asked = 0

    def _checked(self, file: _File) -> _File:
        if file._version() != self._version:
            path = self._place.path
            raise ValueError(f"{path} has been replaced by another filter, or has had keys added")
        return file

    def check_place(self) -> None:
        self._checked(self._place.open())

    def ask(self, keys: Any) -> Any:
        self._asked += len(keys)
        self._come_closer()
        found = self._source.contains_many(keys)
        if isinstance(self._source, _File):
            self._checked(self._source)
        return found

    def _come_closer(self) -> None:
        # Spark runs a worker for each core, and each would hold a copy.
        file, workers = self._source, os.cpu_count() or 1
        if not isinstance(file, _File):
            return
        local = file if self._is_local else self._place.fetch(file, self._asked, workers)
        if local is None:
            return
        self._source, self._is_local = self._checked(local), True
        if local._should_load(self._asked, workers):
            loaded = local.load()
            self._checked(local)
            self._source = loaded


@functools.lru_cache(maxsize=1)
def _asker(pinned: bytes) -> _Asker:
    """A worker keeps its last filter from task to task."""
    return _Asker(*pickle.loads(pinned))
