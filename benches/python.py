"""Prints the table that sets the Python package beside rbloom and abloom, on a million keys at 1%.

Contenders take turns, and each one's best time counts. rbloom hashes with Python's `hash()`, so its
filters cannot be saved; abloom is in the mode in which they can.
"""

import random
import time
from collections.abc import Callable
from typing import Any

import abloom
import bloomkit
import pyarrow as pa
import rbloom

ITEMS, RATE, TURNS = 1_000_000, 0.01, 5
MAKERS: dict[str, Callable[[], Any]] = {
    "standard": lambda: bloomkit.StandardFilter(ITEMS, RATE),
    "blocked": lambda: bloomkit.BlockedFilter(ITEMS, RATE),
    "rbloom": lambda: rbloom.Bloom(ITEMS, RATE),
    "abloom": lambda: abloom.BloomFilter(ITEMS, RATE, serializable=True),
}

Job = Callable[[Any, Any], object]
Entry = tuple[str, Job]


def add_each(seen: Any, keys: list[Any]) -> None:
    for key in keys:
        seen.add(key)


def ask_each(seen: Any, keys: list[Any]) -> list[bool]:
    return [key in seen for key in keys]


def update(seen: Any, keys: Any) -> None:
    seen.update(keys)


def ask_all(seen: Any, keys: Any) -> object:
    return seen.contains_many(keys)


def given_a_list(job: Job) -> list[Entry]:
    """Neither peer takes an array. The fastest way to its objects goes through NumPy."""

    def convert_first(seen: Any, array: Any) -> object:
        return job(seen, array.to_numpy(zero_copy_only=False).tolist())

    return [("rbloom", convert_first), ("abloom", convert_first)]


def race(keys: Any, ours: Entry, theirs: list[Entry]) -> str:
    """The fastest peer's time over ours. Half of the keys are there before."""
    entries = [ours, *theirs]
    best = [float("inf")] * len(entries)
    members = (keys if isinstance(keys, list) else keys.to_pylist())[::2]
    for _ in range(TURNS):
        for place, (name, job) in enumerate(entries):
            seen = MAKERS[name]()
            seen.update(members)
            start = time.perf_counter()
            job(seen, keys)
            best[place] = min(best[place], time.perf_counter() - start)
    ratio = min(best[1:]) / best[0]
    return f"{ratio:.{2 if ratio < 0.995 else 1 if ratio < 9.95 else 0}f}"


def print_row(title: str, kinds: list[Any], races: list[tuple[Entry, list[Entry]]]) -> None:
    cells = (race(keys, ours, theirs) for ours, theirs in races for keys in kinds)
    print(f"| {title} | {' | '.join(cells)} |")


def main() -> None:
    rng = random.Random(1)
    numbers = [rng.getrandbits(62) for _ in range(ITEMS)]
    lists: list[Any] = [numbers, [f"user-{number:x}@example.org" for number in numbers]]

    print(
        "| Ours | Peer | Adding integers | Adding strings | Looking up integers | Looking up strings |"
    )
    print("|---|---|--:|--:|--:|--:|")
    for variant, peer in (("standard", "rbloom"), ("blocked", "abloom")):
        races = [((variant, job), [(peer, job)]) for job in (add_each, ask_each)]
        print_row(f"{variant}, one key at a time | {peer}", lists, races)
    print_row(
        "blocked, with an Arrow array | the faster of the two, given the array as a list",
        [pa.array(keys) for keys in lists],
        [
            (("blocked", update), given_a_list(update)),
            (("blocked", ask_all), given_a_list(ask_each)),
        ],
    )


if __name__ == "__main__":
    main()
