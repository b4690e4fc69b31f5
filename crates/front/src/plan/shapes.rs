//! How each variant is sized from items and a rate.

use bloomkit::CountingFilter;
use bloomkit::DualFilter;
use bloomkit::StandardFilter;
use bloomkit::any::AnyFilter;
use bloomkit::{BlockedFilter, BlockedParams};
use bloomkit::{CuckooFilter, CuckooParams};
use bloomkit::{ElasticFilter, ElasticParams};
use bloomkit::{PagedFilter, PagedParams};
use bloomkit::{RibbonFilter, RibbonParams};
use bloomkit::{ScalableFilter, ScalableParams};
use bloomkit::{SlidingFilter, SlidingParams};
use bloomkit_core::Variant::{self, *};
use bloomkit_core::internal::checks::check_items;
use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::{Error, Params};

/// A variant's parameters, reduced to what a [`Plan`](super::Plan) needs of them.
pub(super) struct Shape {
    pub(super) bytes: u64,
    /// The number of positions that a key sets, if the variant has a fixed number.
    pub(super) hashes: Option<u32>,
    /// The false positive rate for any number of keys. It is `None` if the variant keeps its planned rate.
    pub(super) rate_at: Option<Box<dyn Fn(u64) -> f64 + Send + Sync>>,
    pub(super) build: Box<dyn Fn(Digester) -> Result<AnyFilter, Error> + Send + Sync>,
}

/// Sizes one of the [`CHOICES`](super::CHOICES).
pub(super) fn shape_of(
    variant: Variant,
    items: u64,
    rate: f64,
    removals: Option<u64>,
) -> Result<Shape, Error> {
    Ok(match variant {
        Standard => {
            let it = Params::for_rate(items, rate)?;
            Shape::new(it.size_in_bytes(), move |by| StandardFilter::new(it.with_digester(by)))
                .filling(Some(it.hashes()), move |items| it.rate_at(items))
        }
        Blocked => {
            let it = BlockedParams::for_rate(items, rate)?;
            Shape::new(it.size_in_bytes(), move |by| BlockedFilter::new(it.with_digester(by)))
                .filling(Some(8), move |items| it.rate_at(items))
        }
        Counting => {
            let it = Params::for_rate(items, rate)?;
            Shape::new(it.size_in_bytes() * 4, move |by| CountingFilter::new(it.with_digester(by)))
                .filling(Some(it.hashes()), move |items| it.rate_at(items))
        }
        Dual => {
            let added = Params::for_rate(items, rate)?;
            // A false negative is the worse error.
            let removed = Params::for_rate(removals.unwrap_or(items.div_ceil(10)), rate / 100.0)?;
            let bytes = added.size_in_bytes() + removed.size_in_bytes();
            Shape::new(bytes, move |by| DualFilter::new(added.with_digester(by), removed))
                .filling(Some(added.hashes()), move |items| added.rate_at(items))
        }
        Scalable => {
            let it = ScalableParams::for_rate(items, rate)?;
            Shape::new(it.size_in_bytes(), move |by| ScalableFilter::new(it.with_digester(by)))
        }
        Sliding => {
            let it = SlidingParams::for_rate(items, rate)?;
            Shape::new(it.size_in_bytes(), move |by| SlidingFilter::new(it.with_digester(by)))
        }
        Paged => {
            let it = PagedParams::for_rate(items, rate)?;
            Shape::new(it.size_in_bytes(), move |by| PagedFilter::new(it.with_digester(by)))
                .filling(Some(8 * it.lines()), move |items| it.rate_at(items))
        }
        Cuckoo => {
            let it = CuckooParams::for_rate(items, rate)?;
            Shape::new(it.size_in_bytes(), move |by| CuckooFilter::new(it.with_digester(by)))
                .filling(None, move |items| it.rate_at(items))
        }
        Ribbon => {
            let it = check_items(items).and(RibbonParams::for_rate(rate))?;
            let build = move |by| RibbonFilter::new([0u8; 0], it.with_digester(by));
            Shape::new(it.size_for(items)?, build)
        }
        Elastic => {
            let it = ElasticParams::for_items(items, rate)?;
            Shape::new(it.size_in_bytes_at(items), move |by| {
                ElasticFilter::new(it.with_digester(by))
            })
        }
        _ => return Err(Error::Incapable { variant, action: "be sized by items and a rate" }),
    })
}

impl Shape {
    fn new<F: Into<AnyFilter>>(
        bytes: u64,
        build: impl Fn(Digester) -> Result<F, Error> + Send + Sync + 'static,
    ) -> Self {
        let build = Box::new(move |by| build(by).map(Into::into));
        Self { bytes, hashes: None, rate_at: None, build }
    }

    /// For a variant whose rate rises with its load.
    fn filling(
        self,
        hashes: Option<u32>,
        rate_at: impl Fn(u64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { hashes, rate_at: Some(Box::new(rate_at)), ..self }
    }
}
