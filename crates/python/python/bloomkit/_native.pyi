from collections.abc import Iterable, Mapping
from datetime import timedelta
from os import PathLike
from typing import (
    Any,
    ClassVar,
    Literal,
    Protocol,
    SupportsIndex,
    TypeAlias,
    TypedDict,
    TypeVar,
    final,
    overload,
)
from uuid import UUID

from typing_extensions import Buffer, Self, Unpack, disjoint_base

__all__ = [
    "BlockedFilter",
    "BloomierMap",
    "CountMin",
    "CountingFilter",
    "CuckooFilter",
    "DualFilter",
    "Filter",
    "ForeignFilter",
    "PagedFile",
    "PagedFilter",
    "Plan",
    "Removal",
    "RibbonFile",
    "RibbonFilter",
    "ScalableFilter",
    "SlidingFilter",
    "StandardFilter",
    "_File",
    "_Inserts",
    "_Merges",
    "_Part",
    "_Removes",
    "_Router",
    "_Shape",
    "_open",
    "from_bytes",
    "load",
    "plan",
    "simd_path",
]

class _ArrowArray(Protocol):
    def __arrow_c_array__(self) -> object: ...

class _ArrowStream(Protocol):
    def __arrow_c_stream__(self) -> object: ...

_Value: TypeAlias = str | Buffer | SupportsIndex | UUID
# A tuple is a key only in a filter whose keys have several parts.
_Key: TypeAlias = _Value | tuple[_Value, ...]
_Keys: TypeAlias = Iterable[_Key | None] | _ArrowArray | _ArrowStream
# A NumPy array of bool, or a list of bool where NumPy is not installed.
_Mask: TypeAlias = Any
_Path: TypeAlias = str | PathLike[str]
_Variant: TypeAlias = Literal[
    "standard", "blocked", "paged", "counting", "dual", "scalable", "sliding", "cuckoo", "ribbon"
]
_Format: TypeAlias = Literal["spark-v1", "spark-v2", "guava", "guava-32", "dcso"]
_Funnel: TypeAlias = Literal["string", "unencoded-chars", "integer", "long"]
_T = TypeVar("_T")

class _Options(TypedDict, total=False):
    """What every constructor takes. With any rule for keys, the filter records its rules."""

    secret: bytes | bytearray | None
    """16 random bytes that key the hash. They are never stored, so the filter has no pickle."""
    keys: Literal["text", "int", "hex", "raw"] | None
    """What a key is, as the program's `--keys` and `--raw` say."""
    ignore_case: bool
    trim: bool
    parts: int
    """The length of the tuples that are its keys."""

@disjoint_base
class Filter:
    """Any filter in memory. Threads may share it.

    Keys are `str`, bytes-like, `int` or `UUID`. A batch of them is an iterable, a NumPy array, or anything
    with Arrow's C interface; its nulls are skipped when adding, and absent when asked.
    """

    __hash__: ClassVar[None]  # type: ignore[assignment]
    def __contains__(self, key: _Key, /) -> bool:
        """False: the key is certainly absent. True: it is probably present."""
    def contains_many(self, keys: _Keys, /) -> _Mask:
        """A mask of the keys that may be present: a NumPy array, or without NumPy a list."""
    def false_positive_rate(self) -> float:
        """The chance, as of now, that a key which was never added passes."""
    def info(self) -> dict[str, Any]:
        """Its parameters and state, as `bloomkit info --json` gives them."""
    @property
    def seed(self) -> int:
        """The seed of the hash. Filters merge only if they share it."""
    @property
    def size_in_bytes(self) -> int:
        """The memory of its bits or counters."""
    def to_bytes(self) -> bytes:
        """The stored form, which is the same in Rust and in the program."""
    def save(self, path: _Path) -> None:
        """Writes the stored form to a file, replacing it atomically."""
    def copy(self) -> Self:
        """A filter with the same contents."""
    def __copy__(self) -> Self: ...
    def __deepcopy__(self, memo: object, /) -> Self: ...
    def __eq__(self, other: object, /) -> bool: ...

class _Inserts(Filter):
    def add(self, key: _Key, /) -> bool:
        """Adds a key. True if it was new; a false positive is not."""
    def update(self, *sources: _Keys | Filter) -> None:
        """Adds the keys of each batch, or of each filter of the same shape."""
    def add_many(self, keys: _Keys, /) -> _Mask:
        """Adds the keys, and returns a mask of those that were new."""
    def clear(self) -> None:
        """Forgets all keys."""
    def estimated_items(self) -> float:
        """An estimate of the different keys in it; infinite once all bits are set."""
    def is_overfull(self) -> bool:
        """Whether it clearly holds more than it was sized for, so that its rate is higher."""

class _Merges(_Inserts):
    def union(self, *sources: _Keys | Self) -> Self:
        """A copy that also has the keys of each batch, or of each filter of the same shape."""
    def intersection(self, *others: Self) -> Self:
        """A copy with only the keys that the other filters may have too."""
    def intersection_update(self, *others: Self) -> None:
        """Keeps only the keys that the other filters may have too."""
    def __or__(self, other: Self, /) -> Self: ...
    def __and__(self, other: Self, /) -> Self: ...
    def __ror__(self, other: Self, /) -> Self: ...
    def __rand__(self, other: Self, /) -> Self: ...
    def __ior__(self, other: Self, /) -> Self: ...
    def __iand__(self, other: Self, /) -> Self: ...

@final
class Removal:
    """What came of removing a key."""

    REMOVED: ClassVar[Removal]
    """It was there, or looked so, and is out."""
    ABSENT: ClassVar[Removal]
    """It was certainly not there. Nothing changed."""
    STUCK: ClassVar[Removal]
    """Its counters are saturated, or its bucket is, so it may still be found."""

class _Removes(_Merges):
    def discard(self, key: _Key, /) -> Removal:
        """Removes a key. Removing one that was never added can hide a member."""
    def remove(self, key: _Key, /) -> Removal:
        """`discard`, but a key that is certainly absent is a `KeyError`."""
    def difference_update(self, *sources: _Keys) -> dict[Removal, int]:
        """Discards the keys of each batch, and counts the outcomes."""

@final
class StandardFilter(_Merges):
    """The plain Bloom filter. With up to `items` keys, at most `rate` of strangers pass."""

    def __new__(
        cls, items: float, rate: float, *, seed: int = 0, **options: Unpack[_Options]
    ) -> Self: ...

@final
class BlockedFilter(_Merges):
    """The most speed, at rates down to about 0.1%."""

    def __new__(
        cls, items: float, rate: float, *, seed: int = 0, **options: Unpack[_Options]
    ) -> Self: ...

@final
class PagedFilter(_Merges):
    """Fast at strict rates, and its file can be asked as a `PagedFile`."""

    def __new__(
        cls, items: float, rate: float, *, seed: int = 0, **options: Unpack[_Options]
    ) -> Self: ...

@final
class CountingFilter(_Removes):
    """Keys can be removed; four times the memory. A key that is added twice needs two removals.

    A counter that has reached 15 stays there. With `overflow="decrement"` it goes down again,
    which can cause false negatives.
    """

    def __new__(
        cls,
        items: float,
        rate: float,
        *,
        overflow: Literal["stick", "decrement"] = "stick",
        seed: int = 0,
        **options: Unpack[_Options],
    ) -> Self: ...
    def halve(self) -> None:
        """Halves every counter, so that old keys weigh less.

        It forgets keys that came once, and unsticks saturated counters. A later removal takes one
        off the halved count.
        """

@final
class DualFilter(_Removes):
    """Copies merge in any order, removals too. A removed key can never be added again.

    It has room for `removals`, by default a tenth of `items`, and then denies a member with a
    chance of a hundredth of `rate`.
    """

    def __new__(
        cls,
        items: float,
        rate: float,
        *,
        removals: float | None = None,
        seed: int = 0,
        **options: Unpack[_Options],
    ) -> Self: ...
    def tombstone(self, key: _Key, /) -> bool:
        """Deletes a key for good, even one that this copy has not had yet. True if that is new.

        `remove` and `discard` do nothing for such a key, so a later merge would bring it in.
        """
    def false_negative_rate(self) -> float:
        """The chance, as of now, that a key which was added and not removed is denied."""

@final
class ScalableFilter(_Inserts):
    """Has room for `items` at first, grows when more come, and keeps its rate.

    Paged stages are several times as fast at strict rates.
    """

    def __new__(
        cls,
        items: float,
        rate: float,
        *,
        stages: Literal["standard", "paged"] = "standard",
        seed: int = 0,
        **options: Unpack[_Options],
    ) -> Self: ...

@final
class SlidingFilter(_Inserts):
    """Remembers the last `items` keys. With `expiry="manual"`, only `advance` makes it forget.

    With `ttl`, in seconds, it remembers a key for between that and one and a half times that after
    it was last added, also while it is stored. `items` is then the most that come within `ttl`.
    """

    def __new__(
        cls,
        items: float,
        rate: float,
        *,
        expiry: Literal["by_count", "manual"] = "by_count",
        ttl: float | timedelta | None = None,
        seed: int = 0,
        **options: Unpack[_Options],
    ) -> Self: ...
    def advance(self) -> None:
        """Starts a new generation. A key outlives two calls, and is gone after the third."""

@final
class CuckooFilter(_Removes):
    """Keys can be removed, in about a standard filter's memory. Every `add` takes one of `items`.

    Well beyond `items`, its rate climbs fast and keys can no longer be removed.
    """

    def __new__(
        cls, items: float, rate: float, *, seed: int = 0, **options: Unpack[_Options]
    ) -> Self: ...

@final
class RibbonFilter(Filter):
    """The smallest filter, for keys that are all known. Its file can be asked as a `RibbonFile`."""

    def __new__(
        cls, members: _Keys, /, rate: float, *, seed: int = 0, **options: Unpack[_Options]
    ) -> Self: ...

@final
class BloomierMap(Filter):
    """Values from 0 to 2**32 - 1 for a fixed set of keys. At most `rate` of strangers get one too."""

    def __new__(
        cls,
        pairs: Mapping[Any, int] | Iterable[tuple[_Key, int]],
        rate: float,
        *,
        seed: int = 0,
        **options: Unpack[_Options],
    ) -> Self: ...
    def __getitem__(self, key: _Key, /) -> int: ...
    @overload
    def get(self, key: _Key, default: None = None, /) -> int | None:
        """The key's value, or `default` if it is certainly no member."""
    @overload
    def get(self, key: _Key, default: _T, /) -> int | _T: ...
    def get_many(self, keys: _Keys, /) -> list[int | None]:
        """The keys' values, with `None` for those that are certainly no members."""

@final
class CountMin(_Merges):
    """Counts in fixed memory. Each `add` counts its key once more.

    A count is never too low. It is too high by more than `epsilon` times the total with a chance of
    at most `delta`. Conservative updates make it less so.
    """

    def __new__(
        cls,
        epsilon: float,
        delta: float,
        *,
        counter_bits: Literal[8, 16, 32, 64] = 32,
        update: Literal["all", "conservative"] = "all",
        seed: int = 0,
        **options: Unpack[_Options],
    ) -> Self: ...
    def increment(self, key: _Key, amount: float, /) -> int | float:
        """Counts a key so many times more, and returns its count."""
    def subtract(self, key: _Key, amount: float, /) -> int | float:
        """Takes back so much of what was counted for a key, and returns its count.

        Taking back more can make other counts too low. Saturated counters stay. Under conservative
        updates it is a `TypeError`.
        """
    def halve(self) -> None:
        """Halves every counter. It forgets keys that came once, and unsticks saturated counters."""
    def count(self, key: _Key, /) -> int | float:
        """How often a key was counted, at most; infinite if its counters are saturated."""
    @property
    def total(self) -> int:
        """The sum of all that was counted."""
    def error_bound(self) -> float:
        """What a count is too high by, at most, except with a chance of `delta`."""

@final
class ForeignFilter(_Merges):
    """A Bloom filter of Spark's, Guava's or DCSO's. Its file has no checksum.

    Text is its UTF-8 and an integer is a long, unless `funnel` names another of Guava's.
    """

    def __new__(
        cls, items: float, rate: float, *, format: _Format, funnel: _Funnel | None = None
    ) -> Self: ...
    @property
    def format(self) -> _Format:
        """Whose filter it is."""
    @property
    def attached_data(self) -> bytes:
        """The user's data that follows the bits in a file of DCSO's."""

@disjoint_base
class _File:
    """A damaged piece of the file is a `ValueError`, never "absent".

    A pickle holds the path, and refuses another filter under it, or one that has had keys added.
    """

    def __contains__(self, key: _Key, /) -> bool:
        """False: the key is certainly absent. True: it is probably present."""
    def contains_many(self, keys: _Keys, /) -> _Mask:
        """A mask of the keys that may be present: a NumPy array, or without NumPy a list."""
    def verify(self) -> None:
        """Checks the whole file, holding little of it at a time."""
    def load(self) -> Any:
        """Loads the `PagedFilter` or `RibbonFilter` from the file that was opened."""
    def info(self) -> dict[str, Any]:
        """Its parameters and state. This reads the whole file."""
    @property
    def seed(self) -> int:
        """The seed of the hash."""
    @property
    def size_in_bytes(self) -> int:
        """The memory that it would take."""
    def _should_load(self, asked: int, processes: int) -> bool: ...
    def _version(self) -> str: ...

@final
class RibbonFile(_File):
    """A stored `RibbonFilter` that makes two small reads for a key."""

    def __new__(cls, path: _Path, *, secret: bytes | bytearray | None = None) -> Self: ...

@final
class PagedFile(_File):
    """A stored `PagedFilter` that reads one page of 4 KiB for a key.

    If it is `writable`, keys can be added where it lies. They wait in memory until `flush`, `close`
    or the end of a `with` block, and from then on survive a kill or a power cut.
    """

    def __new__(
        cls, path: _Path, *, writable: bool = False, secret: bytes | bytearray | None = None
    ) -> Self: ...
    def add(self, key: _Key, /) -> bool:
        """Adds a key. True if it was new; a false positive is not."""
    def update(self, *sources: _Keys) -> None:
        """Adds the keys of each batch."""
    def add_many(self, keys: _Keys, /) -> _Mask:
        """Adds the keys, and returns a mask of those that were new."""
    def flush(self) -> None:
        """Puts the keys that were added safely on the disk, where all readers find them."""
    def close(self) -> None:
        """Flushes, and takes no more keys. It can still be asked."""
    def __enter__(self) -> Self: ...
    def __exit__(self, *_exception: object) -> None: ...

@final
class Plan:
    """The size of a filter that is not yet made."""

    @property
    def items(self) -> int:
        """The keys that it has room for."""
    @property
    def rate(self) -> float:
        """The ceiling on its false positive rate with those."""
    @property
    def size_in_bytes(self) -> int:
        """Its memory."""
    @property
    def hashes(self) -> int | None:
        """The bits that a key sets, where there is one such number."""
    def rate_at(self, items: float) -> float:
        """The expected false positive rate with so many keys."""

def plan(
    variant: _Variant = "standard",
    *,
    items: float | None = None,
    rate: float | None = None,
    memory: float | None = None,
) -> Plan:
    """From two of items, rate and memory in bytes, works out the third."""

def from_bytes(
    data: Buffer,
    /,
    *,
    max_unpacked: int = ...,
    secret: bytes | bytearray | None = None,
    format: _Format | None = None,
    funnel: _Funnel | None = None,
) -> Any:
    """The `Filter`, of whatever class, that `to_bytes` stored.

    A compressed one may unpack to `max_unpacked` bytes, by default 256 MiB. A keyed one needs its
    `secret`. Another library's is recognised, unless `format` names it.
    """

def load(
    path: _Path,
    *,
    max_unpacked: int = ...,
    secret: bytes | bytearray | None = None,
    format: _Format | None = None,
    funnel: _Funnel | None = None,
) -> Any:
    """`from_bytes` for a file."""

def simd_path() -> str:
    """The vector instructions in use: "avx512", "avx2", "neon" or "portable"."""

@final
class _Shape:
    def __new__(cls, items: float, rate: float, seed: int, parts: int) -> Self: ...
    @property
    def size_in_bytes(self) -> int: ...
    def join_streams(self, parts: object, joined: object) -> None: ...
    def join(self, parts: list[str], path: _Path) -> None: ...

@final
class _Router:
    def __new__(cls, shape: _Shape) -> Self: ...
    def route(self, keys: _Keys) -> list[tuple[int, bytes]]: ...
    def finish(self) -> list[tuple[int, bytes]]: ...

@final
class _Part:
    def __new__(cls, shape: _Shape, index: int) -> Self: ...
    def insert(self, parcel: bytes) -> None: ...
    def save(self, path: _Path) -> None: ...
    def write(self, stream: object) -> None: ...

def _open(name: _Path, remote: object = None) -> _File: ...
