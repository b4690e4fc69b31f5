//! One way to build every variant.

use std::fmt::Debug;

use bincode::{BorrowDecode, Decode, Encode};
use bloomkit::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A variant under test. The bounds are promises too.
pub trait Subject:
    Membership
    + Store
    + Clone
    + Eq
    + Debug
    + Send
    + Sync
    + Serialize
    + DeserializeOwned
    + Encode
    + Decode<()>
    + for<'a> BorrowDecode<'a, ()>
    + 'static
{
    /// The most zeros that its stored form has before its bits.
    const PADDING: usize = 0;

    /// How much larger than others it must be for the rounding of its size not to matter.
    const SCALE: u64 = 1;

    /// A filter that is sized for `items` at `rate` and holds `keys`. It is not `WithRate`, which has
    /// only the default seed.
    fn build<K: Key>(items: u64, rate: f64, seed: u64, keys: &[K]) -> Result<Self, Error>;

    /// The bytes of its stored form between the header and the checksum.
    fn payload_len(&self) -> usize {
        self.size_in_bytes()
    }

    /// A filter at capacity with `keys`, at 1%.
    fn of<K: Key>(keys: &[K]) -> Self {
        Self::build(keys.len().max(1) as u64, 0.01, 7, keys).unwrap()
    }

    /// An empty filter for `items`, at 1%.
    fn empty(items: u64) -> Self {
        Self::build::<u64>(items, 0.01, 7, &[]).unwrap()
    }
}

macro_rules! subjects {
    ($($type:ty => |$items:ident, $rate:ident, $seed:ident| $empty:expr;)*) => {$(
        impl Subject for $type {
            fn build<K: Key>($items: u64, $rate: f64, $seed: u64, keys: &[K]) -> Result<Self, Error> {
                let mut filter = $empty?;
                Insert::insert_many(&mut filter, keys);
                Ok(filter)
            }
        }
    )*};
}

subjects! {
    StandardFilter => |n, p, seed| Self::new(Params::for_rate(n, p)?.with_seed(seed));
    AtomicFilter => |n, p, seed| Self::new(Params::for_rate(n, p)?.with_seed(seed));
    CountingFilter => |n, p, seed| Self::new(Params::for_rate(n, p)?.with_seed(seed));
    CuckooFilter => |n, p, seed| Self::new(CuckooParams::for_rate(n, p)?.with_seed(seed));
    BlockedFilter => |n, p, seed| Self::new(BlockedParams::for_rate(n, p)?.with_seed(seed));
    SlidingFilter => |n, p, seed| Self::new(SlidingParams::for_rate(n, p)?.with_seed(seed));
    // It starts too small, so that it grows in every test.
    ScalableFilter => |n, p, seed| Self::new(ScalableParams::for_rate(n.div_ceil(8), p)?.with_seed(seed));
    DualFilter => |n, p, seed| Self::new(Params::for_rate(n, p)?.with_seed(seed), Params::for_rate(n.div_ceil(4), p)?);
    CountMin<u8> => |n, p, seed| Self::new(rows_like(Params::for_rate(n, p)?)?.with_seed(seed));
    CountMin<u16> => |n, p, seed| Self::new(rows_like(Params::for_rate(n, p)?)?.with_seed(seed));
}

/// One row for each probe.
fn rows_like(params: Params) -> Result<CountMinParams, Error> {
    CountMinParams::exact(params.slots() / u64::from(params.hashes()) + 1, params.hashes())
}

impl Subject for PagedFilter {
    const PADDING: usize = 4_096;
    const SCALE: u64 = 10;

    fn build<K: Key>(items: u64, rate: f64, seed: u64, keys: &[K]) -> Result<Self, Error> {
        let mut filter = Self::new(PagedParams::for_rate(items, rate)?.with_seed(seed))?;
        filter.insert_many(keys);
        Ok(filter)
    }
}

impl Subject for ElasticFilter {
    fn build<K: Key>(_: u64, rate: f64, seed: u64, keys: &[K]) -> Result<Self, Error> {
        let mut filter = Self::new(ElasticParams::for_rate(rate)?.with_seed(seed))?;
        filter.insert_many(keys);
        Ok(filter)
    }

    fn payload_len(&self) -> usize {
        crate::forged::Forgery::of(&self.to_bytes()).payload.len()
    }
}

impl Subject for BloomierMap {
    fn build<K: Key>(_: u64, rate: f64, seed: u64, keys: &[K]) -> Result<Self, Error> {
        let pairs = keys.iter().map(|key| (key, Digest::new(key, 0).value() as u32 % 8));
        Self::new(pairs, BloomierParams::for_rate(rate)?.with_seed(seed))
    }
}

impl Subject for RetouchedFilter {
    fn build<K: Key>(items: u64, rate: f64, seed: u64, keys: &[K]) -> Result<Self, Error> {
        Ok(StandardFilter::build(items, rate, seed, keys)?.retouch::<K>(&[], None)?.0)
    }
}

impl Subject for RibbonFilter {
    fn build<K: Key>(_: u64, rate: f64, seed: u64, keys: &[K]) -> Result<Self, Error> {
        Self::new(keys, RibbonParams::for_rate(rate)?.with_seed(seed))
    }
}

impl Subject for StateMap {
    fn build<K: Key>(items: u64, rate: f64, seed: u64, keys: &[K]) -> Result<Self, Error> {
        let mut map = Self::new(StateMapParams::for_rate(items, 10, rate)?.with_seed(seed))?;
        keys.iter().zip((0..10).cycle()).try_for_each(|(key, state)| map.insert(key, state))?;
        Ok(map)
    }
}
