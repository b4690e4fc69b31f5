"""Fast Bloom filters with tested error rates and one portable file format.

A Bloom filter remembers a set of keys in little memory, without storing the keys. A lookup answers
either "certainly absent" or "probably present". This one has room for a million keys, and reports
at most 1% of other keys present:

>>> import bloomkit
>>> seen = bloomkit.StandardFilter(1_000_000, 0.01)
>>> seen.add("brian")
True
>>> "brian" in seen
True
"""

from ._native import (
    BlockedFilter,
    BloomierMap,
    CountingFilter,
    CountMin,
    CuckooFilter,
    DualFilter,
    ElasticFilter,
    Filter,
    ForeignFilter,
    PagedFile,
    PagedFilter,
    Plan,
    Removal,
    RibbonFile,
    RibbonFilter,
    ScalableFilter,
    SlidingFilter,
    StandardFilter,
    from_bytes,
    load,
    plan,
    simd_path,
)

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
    "from_bytes",
    "load",
    "plan",
    "simd_path",
]

# A pickle names this function, so it must be found under its public name.
from_bytes.__module__ = __name__
