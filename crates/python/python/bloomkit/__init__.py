"""Fast Bloom filters with tested error rates and one portable file format.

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
