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
    "ElasticFilter",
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
    "_capabilities",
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
    "standard",
    "blocked",
    "paged",
    "counting",
    "dual",
    "scalable",
    "sliding",
    "cuckoo",
    "elastic",
    "ribbon",
]
_Format: TypeAlias = Literal["spark-v1", "spark-v2", "guava", "guava-32", "dcso"]
_Funnel: TypeAlias = Literal["string", "unencoded-chars", "integer", "long"]
_T = TypeVar("_T")

class _Options(TypedDict, total=False):
    """The options that every constructor takes, except `ForeignFilter`'s.

    All but `secret` are rules for keys. If any rule is given, the filter stores its rules, and
    Python and the `bloomkit` command follow them whenever they use that filter.
    """

    secret: bytes | bytearray | None
    """16 random bytes that key the hash function, for keys that an attacker may choose.

    The secret is never stored, so the filter cannot be pickled.
    """
    keys: Literal["text", "int", "hex", "raw"] | str | None
    """The type of the keys, as with the command's `--keys` and `--raw`.

    With a type for each part, such as `"text,int"`, each key is a tuple of those.
    """
    ignore_case: bool
    """Whether text that differs only in case is the same key."""
    trim: bool
    """Whether white space around text is ignored."""
    parts: int
    """If this is above 1, each key is a tuple of that many values."""

@disjoint_base
class Filter:
    """The base class of every filter in memory. Threads may share a filter.

    `key in filter` is `True` if the key is probably present, and `False` if it is certainly absent,
    unless the class says that it can have false negatives.

    A key is a `str`, a bytes-like object, an `int` or a `UUID`. A batch of keys is an iterable, a
    NumPy array, or any object with Arrow's C interface. Nulls in a batch are skipped when adding,
    and are reported absent in a lookup.
    """

    __hash__: ClassVar[None]  # type: ignore[assignment]
    def __contains__(self, key: _Key, /) -> bool:
        """Returns `False` if the key is certainly absent, and `True` if it is probably present."""
    def contains_many(self, keys: _Keys, /) -> _Mask:
        """Looks up a batch of keys, and returns a mask that is `True` where the key may be present.

        The mask is a NumPy array, or a list if NumPy is not installed. A null gives `False`.
        """
    def false_positive_rate(self) -> float:
        """Returns the chance that a key which was never added is reported present, as the filter is
        now.
        """
    def info(self) -> dict[str, Any]:
        """Returns the filter's parameters and state, as `bloomkit info --json` prints them."""
    @property
    def seed(self) -> int:
        """The seed of the hash function. Two filters can merge only if their seeds are equal."""
    @property
    def size_in_bytes(self) -> int:
        """The memory that the filter's bits or counters take."""
    def to_bytes(self) -> bytes:
        """Returns the filter as bytes, which `from_bytes`, the Rust library and the `bloomkit`
        command can all load.
        """
    def save(self, path: _Path) -> None:
        """Writes the bytes of `to_bytes` to a file. An existing file is replaced atomically.

        If another writer, such as the `bloomkit` command, has locked the file, this waits up to ten
        seconds for it, and then raises `BlockingIOError`.
        """
    def patch_from(self, old: Self | None, /) -> bytes:
        """Returns a patch that turns a replica of `old` into this filter, as bytes for
        `apply_patch`.

        `old` is a filter of the same class, usually a `copy` of this one from when it was last
        sent. The patch has only the changes, or the whole filter if that is smaller or the
        parameters differ. With `None` for `old`, the patch has the whole filter and applies to any
        filter of this class.

        A `ForeignFilter` has no patches, and raises `TypeError`.
        """
    def apply_patch(
        self, data: Buffer, /, *, max_unpacked: int = ..., secret: bytes | bytearray | None = None
    ) -> None:
        """Applies the bytes that `patch_from` returned, so that this filter equals the sender's.

        That includes the sender's size, seed and rules for keys. If this filter already equals the
        sender's, nothing happens. If the patch is damaged, or was made from another version than
        this filter, it raises `ValueError` and changes nothing. The sender must then send
        `patch_from(None)`.

        A small patch may grow the filter by at most `max_unpacked` bytes, by default 256 MiB. A
        keyed filter keeps its secret, so `secret` is needed only if the sender has a new one.
        """
    def copy(self) -> Self:
        """Returns an independent filter with the same contents."""
    def __copy__(self) -> Self: ...
    def __deepcopy__(self, memo: object, /) -> Self: ...
    def __eq__(self, other: object, /) -> bool: ...

class _Inserts(Filter):
    def add(self, key: _Key, /) -> bool:
        """Adds a key. Returns `True` if the key was reported absent before, so a new key that was a
        false positive gives `False`.

        The key is added whatever the result, so a filter that counts its keys counts it again.
        """
    def update(self, *sources: _Keys | Filter) -> None:
        """Adds the keys of each source.

        A source is a batch of keys. For a class that has `union`, it can also be a filter with the
        same parameters.
        """
    def add_many(self, keys: _Keys, /) -> _Mask:
        """Adds a batch of keys, and returns a mask of what `add` would have returned for each."""
    def clear(self) -> None:
        """Removes all keys."""
    def estimated_items(self) -> float:
        """Estimates how many different keys the filter holds. The result is infinite once every
        bit is set.

        The estimate of an intersection can be far too high, so this warns; use
        `estimated_intersection` on the two original filters instead.
        """
    def is_overfull(self) -> bool:
        """Returns whether the filter clearly holds more than it was sized for, so that its error
        rate is above the one that was asked for.
        """

class _Merges(_Inserts):
    def union(self, *sources: _Keys | Self) -> Self:
        """Returns a copy that also has the keys of each source: a batch of keys, or a filter with
        the same parameters.
        """
    def intersection(self, *others: Self) -> Self:
        """Returns a copy with only the keys that may also be in all the other filters, which must
        have the same parameters.
        """
    def intersection_update(self, *others: Self) -> None:
        """Keeps only the keys that may also be in all the other filters, which must have the same
        parameters.
        """
    def estimated_union(self, other: Self, /) -> float:
        """Estimates how many different keys are in either filter. Both must have the same
        parameters. The result is infinite if there are too many to tell.
        """
    def estimated_intersection(self, other: Self, /) -> float:
        """Estimates how many different keys are in both filters, which must have the same
        parameters.

        Use this, and not `(a & b).estimated_items()`. An intersection keeps the bits that
        unrelated keys set in both filters, so its own estimate is too high.
        """
    def __or__(self, other: Self, /) -> Self: ...
    def __and__(self, other: Self, /) -> Self: ...
    def __ror__(self, other: Self, /) -> Self: ...
    def __rand__(self, other: Self, /) -> Self: ...
    def __ior__(self, other: Self, /) -> Self: ...
    def __iand__(self, other: Self, /) -> Self: ...

@final
class Removal:
    """The outcome of removing a key."""

    REMOVED: ClassVar[Removal]
    """The key was reported present, and one addition of it has been taken back."""
    ABSENT: ClassVar[Removal]
    """The key was reported absent, and nothing changed."""
    STUCK: ClassVar[Removal]
    """The key's counters or its cuckoo bucket are saturated, so it may still be reported present."""

class _Removes(_Merges):
    def discard(self, key: _Key, /) -> Removal:
        """Removes a key, and returns the outcome.

        Remove only keys that were added. Removing a false positive can cause false negatives for
        other keys.
        """
    def remove(self, key: _Key, /) -> Removal:
        """Removes a key as `discard` does, but raises `KeyError` if the key is reported absent."""
    def difference_update(self, *sources: _Keys) -> dict[Removal, int]:
        """Discards the keys of each batch, and returns how many keys had each outcome."""

@final
class StandardFilter(_Merges):
    """The classic Bloom filter, and the one to start with. No other Bloom filter here takes less
    memory.

    It is sized so that with up to `items` keys, its false positive rate is at most `rate`.
    """

    def __new__(
        cls, items: float, rate: float, *, seed: int = 0, **options: Unpack[_Options]
    ) -> Self: ...
    def shrink_to_rate(self, rate: float) -> Self:
        """Returns the smallest copy that has the same keys, and whose false positive rate is at
        most `rate`.

        If the filter is already above `rate`, this raises `ValueError`. The copy's
        `estimated_items` can be up to twice too high, so read that before shrinking.
        """

@final
class BlockedFilter(_Merges):
    """The fastest filter, for false positive rates down to about 0.1%.

    It is sized so that with up to `items` keys, its false positive rate is at most `rate`.
    """

    def __new__(
        cls, items: float, rate: float, *, seed: int = 0, **options: Unpack[_Options]
    ) -> Self: ...
    def shrink_to_rate(self, rate: float) -> Self:
        """Returns the smallest copy that has the same keys, and whose false positive rate is at
        most `rate`.

        If the filter is already above `rate`, this raises `ValueError`. The copy's
        `estimated_items` can be up to twice too high, so read that before shrinking.
        """

@final
class PagedFilter(_Merges):
    """A filter that stays fast at very low false positive rates, and whose file `PagedFile` can
    query without loading it.

    It is sized so that with up to `items` keys, its false positive rate is at most `rate`.
    """

    def __new__(
        cls, items: float, rate: float, *, seed: int = 0, **options: Unpack[_Options]
    ) -> Self: ...

@final
class CountingFilter(_Removes):
    """A Bloom filter that can remove keys, in four times the memory of a standard filter.

    It is sized so that with up to `items` keys, its false positive rate is at most `rate`. Every
    `add` is counted, so a key that is added twice needs two removals. Never skip `add` because the
    key looks present: it may be a false positive, and removing it later can then cause false
    negatives for other keys.

    A counter that has reached 15 is saturated, and by default it stays at 15. With
    `overflow="decrement"`, removals lower it again, which can cause false negatives.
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
        """Halves every counter, rounding down, so that old additions weigh less than new ones.

        This forgets keys that were added only once, and lets saturated counters change again. A
        later removal subtracts one from the halved count.
        """

@final
class DualFilter(_Removes):
    """A filter whose copies can merge in any order, removals included. It has false negatives.

    A removal frees no room. `items` must therefore cover all the keys ever added, and `removals`
    all the keys ever removed, not just those that are present at one time. A removed key can never
    be added again. If keys keep coming and going, use a `CountingFilter`.

    `removals` is by default a tenth of `items`. Within both limits, the false positive rate is at
    most `rate`, and the false negative rate at most a hundredth of `rate`. Beyond them the rates
    climb, which `is_overfull` and `false_negative_rate` show.

    `add` returns whether the key was never added before, not whether it is now present.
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
        """Removes a key for good, even if it has not been added to this copy yet. Returns `True`
        unless the key already looked removed.

        `remove` and `discard` do nothing for a key that this copy lacks, so a later merge would
        bring that key in.
        """
    def false_negative_rate(self) -> float:
        """Returns the chance that a key which was added and never removed is reported absent, as
        the filter is now.
        """

@final
class ScalableFilter(_Inserts):
    """A filter that grows as keys are added, and keeps its false positive rate at most `rate`.

    It starts with room for `items` keys, and grows by adding larger filters, called stages. At very
    low rates, `stages="paged"` is several times as fast as the default.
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
    """A filter that remembers recent keys and forgets older ones.

    By default it remembers at least the last `items` keys. With `expiry="manual"`, it forgets keys
    only when `advance` is called.

    With `ttl`, in seconds or as a `timedelta`, it forgets a key between one and one and a half
    times `ttl` after the key was last added. The time also runs while the filter is stored. `items`
    is then the most keys that arrive within one `ttl`.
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
        """Starts a new generation of keys, and forgets the oldest one. A key survives two calls,
        and is gone after the third.
        """

@final
class CuckooFilter(_Removes):
    """A filter that can remove keys, in about the memory of a standard filter.

    It is sized so that with up to `items` keys, its false positive rate is at most `rate`. Every
    `add` counts towards `items`, even for a repeated key, and needs its own removal. Well beyond
    `items`, the rate climbs fast and keys can no longer be removed.

    Never skip `add` because the key looks present: it may be a false positive, and removing it
    later then removes another key. If keys repeat often, use a `CountingFilter`.
    """

    def __new__(
        cls, items: float, rate: float, *, seed: int = 0, **options: Unpack[_Options]
    ) -> Self: ...

@final
class ElasticFilter(_Removes):
    """A filter that can remove keys, and needs no size. It grows and shrinks with its keys.

    Its false positive rate is at most `rate`, however many keys it holds. `items` is only a
    hint, which changes no answer and no stored byte.

    Unlike a `set`, it counts every `add`: a key that is added twice needs two removals, and
    counts twice in `len`. Remove only keys that you added. Never skip `add` because the key
    looks present: it may be a false positive, and removing it later then removes another
    key.
    """

    def __new__(
        cls,
        items: float | None = None,
        rate: float = 0.01,
        *,
        seed: int = 0,
        **options: Unpack[_Options],
    ) -> Self: ...
    def count(self, key: _Key, /) -> int:
        """Returns an upper bound on how often a key was added and not removed. It can be too high,
        because other keys can look the same to the filter.
        """
    def __len__(self) -> int:
        """Returns the number of additions, less the removals that found their key."""

@final
class RibbonFilter(Filter):
    """The smallest filter. It is built once from all its `members`, and cannot change.

    Its false positive rate is at most `rate`. `RibbonFile` can query its file without loading it.
    """

    def __new__(
        cls, members: _Keys, /, rate: float, *, seed: int = 0, **options: Unpack[_Options]
    ) -> Self: ...

@final
class BloomierMap(Filter):
    """A map from a fixed set of keys to integers from 0 to `2**32 - 1`, which does not store the
    keys.

    A key of the set always gets its value. Any other key gets an arbitrary value with a chance of
    at most `rate`, and is otherwise reported absent.
    """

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
        """Returns the key's value, or `default` if the key is certainly not in the map."""
    @overload
    def get(self, key: _Key, default: _T, /) -> int | _T: ...
    def get_many(self, keys: _Keys, /) -> list[int | None]:
        """Returns a list of the keys' values, with `None` for each key that is certainly not in the
        map.
        """

@final
class CountMin(_Merges):
    """A count-min sketch, which estimates how often each key was added, in fixed memory.

    Each `add` counts its key once more. A count is never too low. The chance that it is too high by
    more than `epsilon * total` is at most `delta`. With `update="conservative"`, counts are closer
    to the truth, but `subtract` is not possible.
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
        """Adds `amount` to a key's count, and returns the new count."""
    def subtract(self, key: _Key, amount: float, /) -> int | float:
        """Subtracts `amount` from a key's count, and returns the new count.

        Subtracting more than was added for the key can make other keys' counts too low. Saturated
        counters do not change. A sketch with conservative updates raises `TypeError`.
        """
    def halve(self) -> None:
        """Halves every counter, rounding down, so that old counts weigh less than new ones.

        This forgets keys that were counted only once, and lets saturated counters change again.
        """
    def count(self, key: _Key, /) -> int | float:
        """Returns an upper bound on how often a key was counted. It is infinite if the key's
        counters are saturated, that is, at their largest value.
        """
    @property
    def total(self) -> int:
        """The sum of all counts. Once it has reached `2**64 - 1`, subtracting and halving no longer
        lower it.
        """
    def error_bound(self) -> float:
        """Returns the most by which a count is too high, except with a chance of `delta`."""

@final
class ForeignFilter(_Merges):
    """A Bloom filter in the format of Spark, Guava or DCSO's `bloom`. These formats have no
    checksum.

    Text is hashed as UTF-8, and an integer as a Java `long`. If Guava was given another funnel,
    which is its rule for turning keys into bytes, name that as `funnel`.
    """

    def __new__(
        cls, items: float, rate: float, *, format: _Format, funnel: _Funnel | None = None
    ) -> Self: ...
    @property
    def format(self) -> _Format:
        """The name of the filter's format, such as `"guava"`."""
    @property
    def attached_data(self) -> bytes:
        """The user data that follows the bits in a DCSO file. It is empty in the other formats."""

@disjoint_base
class _File:
    """The base class of the filters that answer from their file, without loading it.

    A lookup that meets a damaged part of the file raises `ValueError`. It never reports the key
    absent.

    A pickle holds only the file's path and version. Unpickling raises `ValueError` if the file has
    since been replaced by another filter, or has had keys added.
    """

    def __contains__(self, key: _Key, /) -> bool:
        """Returns `False` if the key is certainly absent, and `True` if it is probably present."""
    def contains_many(self, keys: _Keys, /) -> _Mask:
        """Looks up a batch of keys, and returns a mask that is `True` where the key may be present.

        The mask is a NumPy array, or a list if NumPy is not installed. A null gives `False`.
        """
    def verify(self) -> None:
        """Checks the whole file in little memory, and raises `ValueError` if it is damaged."""
    def load(self) -> Any:
        """Loads the file that was opened, and returns its `PagedFilter` or `RibbonFilter`."""
    def info(self) -> dict[str, Any]:
        """Returns the filter's parameters and state. This reads the whole file."""
    @property
    def seed(self) -> int:
        """The seed of the hash function."""
    @property
    def size_in_bytes(self) -> int:
        """The memory that the filter would take if it were loaded."""
    def _should_load(self, asked: int, processes: int) -> bool: ...
    def _version(self) -> str: ...

@final
class RibbonFile(_File):
    """A saved `RibbonFilter` that is queried in its file. A lookup makes two small reads."""

    def __new__(cls, path: _Path, *, secret: bytes | bytearray | None = None) -> Self: ...

@final
class PagedFile(_File):
    """A saved `PagedFilter` that is queried in its file. A lookup reads one page of 4 KiB.

    With `writable=True`, keys can be added to the file in place. They wait in memory until `flush`,
    `close` or the end of a `with` block. From then on they survive a crash or a power cut.
    """

    def __new__(
        cls, path: _Path, *, writable: bool = False, secret: bytes | bytearray | None = None
    ) -> Self: ...
    def add(self, key: _Key, /) -> bool:
        """Adds a key. Returns `True` if the key was reported absent before, so a new key that was a
        false positive gives `False`.
        """
    def update(self, *sources: _Keys) -> None:
        """Adds the keys of each batch."""
    def add_many(self, keys: _Keys, /) -> _Mask:
        """Adds a batch of keys, and returns a mask of what `add` would have returned for each."""
    def flush(self) -> None:
        """Writes the added keys durably to the file, where every reader then finds them."""
    def close(self) -> None:
        """Flushes the added keys, and accepts no more. Lookups still work."""
    def __enter__(self) -> Self: ...
    def __exit__(self, *_exception: object) -> None: ...

@final
class Plan:
    """The size of a filter, worked out without allocating it. `plan` returns one."""

    @property
    def items(self) -> int:
        """The number of keys that the filter has room for."""
    @property
    def rate(self) -> float:
        """The highest false positive rate that the filter has with `items` keys."""
    @property
    def size_in_bytes(self) -> int:
        """The memory that the filter would take."""
    @property
    def hashes(self) -> int | None:
        """The number of bits that each key sets, or `None` if the variant has no such number."""
    def rate_at(self, items: float) -> float:
        """Returns the expected false positive rate when the filter holds `items` keys."""

def plan(
    variant: _Variant = "standard",
    *,
    items: float | None = None,
    rate: float | None = None,
    memory: float | None = None,
) -> Plan:
    """Sizes a filter without allocating it.

    Give two of `items` (the number of keys), `rate` (the false positive rate) and `memory` (in
    bytes). The returned `Plan` has the third.
    """

def from_bytes(
    data: Buffer,
    /,
    *,
    max_unpacked: int = ...,
    secret: bytes | bytearray | None = None,
    format: _Format | None = None,
    funnel: _Funnel | None = None,
) -> Any:
    """Loads the bytes that `to_bytes` returned, as a `Filter` of the right class.

    A compressed filter is refused if it would unpack to more than `max_unpacked` bytes, by default
    256 MiB. A keyed filter needs its `secret`. A filter of Spark, Guava or DCSO is recognised where
    its bytes leave no doubt; otherwise name its `format`. For `funnel`, see `ForeignFilter`.
    """

def load(
    path: _Path,
    *,
    max_unpacked: int = ...,
    secret: bytes | bytearray | None = None,
    format: _Format | None = None,
    funnel: _Funnel | None = None,
) -> Any:
    """Loads a filter from a file. The options are those of `from_bytes`."""

def simd_path() -> str:
    """Returns the vector instructions in use: "avx512", "avx2", "neon" or "portable"."""

@final
class _Shape:
    def __new__(
        cls, items: float, rate: float, seed: int, parts: int, keys: str | None = None
    ) -> Self: ...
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
def _capabilities() -> dict[str, list[str]]: ...
