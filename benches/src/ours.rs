//! bloomkit's variants, through the calls that users make.

use bloomkit::parquet::Int64;
use bloomkit::prelude::*;
use bloomkit::*;
use bloomkit_harness::{
    BOTH, Contender, Entry, Mode, REMOVED_ONE_IN, ask_each, fixed, inserting, plain, removing,
};

use crate::keys::BenchKey;
use crate::{DELETIONS_RATE, GROWTH};

/// The variants that are measured on numbers and on strings.
#[must_use]
pub fn ours<K: BenchKey>() -> Vec<Entry<K>> {
    vec![
        ("standard", inserting::<StandardFilter, _>),
        ("blocked", inserting::<BlockedFilter, _>),
        ("paged", inserting::<PagedFilter, _>),
        ("atomic", inserting::<AtomicFilter, _>),
        ("counting", also_removing::<CountingFilter, _>),
        ("cuckoo", also_removing::<CuckooFilter, _>),
        ("standard with a secret", |keys, rate| {
            let params = Params::for_rate(keys.len() as u64, rate);
            plain(params.and_then(|it| StandardFilter::new(it.with_secret(Secret::new([7; 16])))))
        }),
        ("dual", |keys, rate| removing(dual(keys.len(), rate))),
    ]
}

/// The variants that are measured on numbers only.
#[must_use]
pub fn relatives() -> Vec<Entry<u64>> {
    vec![
        ("scalable", |keys, rate| {
            inserting::<ScalableFilter, _>(&keys[..keys.len().div_ceil(GROWTH)], rate)
        }),
        ("elastic", also_removing::<ElasticFilter, _>),
        ("sliding", inserting::<SlidingFilter, _>),
        ("countmin", |keys, rate| plain(count_min(keys.len(), rate))),
        ("bloomier", |keys, rate| {
            fixed(BloomierMap::with_rate(keys.iter().map(|&key| (key, key as u32 % 256)), rate))
        }),
        ("ribbon", |keys, rate| fixed(RibbonFilter::with_rate(keys, rate))),
        ("retouched", |keys, rate| fixed(retouched(keys, rate))),
        ("Parquet", |keys, rate| Box::new(Column(parquet_filter(keys.len(), rate)))),
    ]
}

fn also_removing<F, K: BenchKey>(keys: &[K], rate: f64) -> Box<dyn Contender<K>>
where
    F: WithRate + Remove + Send + 'static,
{
    removing(F::with_rate(keys.len() as u64, rate))
}

/// At its largest if the rate is beyond that.
pub(crate) fn parquet_filter(items: usize, rate: f64) -> ParquetFilter {
    let sized = ParquetFilter::with_rate(items as u64, rate);
    sized.or_else(|_| ParquetFilter::with_bytes(128 << 20)).expect("it fits")
}

fn dual(items: usize, rate: f64) -> Result<DualFilter, Error> {
    let deletions = Params::for_rate((items / REMOVED_ONE_IN) as u64, DELETIONS_RATE)?;
    DualFilter::new(Params::for_rate(items as u64, rate)?, deletions)
}

/// With as many 8-bit counters as a standard filter has bits.
fn count_min(items: usize, rate: f64) -> Result<CountMin<u8>, Error> {
    let shape = Params::for_rate(items as u64, rate)?;
    CountMin::new(CountMinParams::exact(shape.slots() / u64::from(shape.hashes()), shape.hashes())?)
}

/// With the false positives among the first thousand numbers removed.
fn retouched(keys: &[u64], rate: f64) -> Result<RetouchedFilter, Error> {
    let mut filter = StandardFilter::with_rate(keys.len() as u64, rate)?;
    filter.insert_many(keys);
    Ok(filter.retouch(&Vec::from_iter(0..1_000u64), None)?.0)
}

/// The keys as a column of `INT64` holds them.
#[allow(unsafe_code)]
fn column(keys: &[u64]) -> &[Int64] {
    // SAFETY: `u64` and `i64` have one layout, and every bit pattern is valid for both.
    Int64::slice(unsafe { std::slice::from_raw_parts(keys.as_ptr().cast(), keys.len()) })
}

/// The filter of such a column.
struct Column(ParquetFilter);

impl Contender<u64> for Column {
    fn modes(&self) -> &'static [Mode] {
        BOTH
    }

    fn clear(&mut self) {
        self.0 = ParquetFilter::with_bytes(self.bytes() as u64).expect("it fitted before");
    }

    fn insert(&mut self, keys: &[u64], mode: Mode) -> bool {
        match mode {
            Mode::Single => column(keys).iter().for_each(|key| _ = self.0.insert(key)),
            Mode::Batch => self.0.insert_many(column(keys)),
        }
        true
    }

    fn look_up(&self, keys: &[u64], answers: &mut [bool], mode: Mode) {
        match mode {
            Mode::Single => ask_each(column(keys), answers, |key| self.0.contains(key)),
            Mode::Batch => _ = self.0.contains_many(column(keys), answers),
        }
    }

    fn bytes(&self) -> usize {
        self.0.size_in_bytes()
    }
}
