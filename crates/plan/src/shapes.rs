//! The variants that are sized by items and a rate. The front ends' choices are this list.

use bloomkit_core::internal::checks::check_items;
use bloomkit_core::internal::hashing::Digester;

use bloomkit_any::AnyFilter;
use bloomkit_blocked::{BlockedFilter, BlockedParams};
use bloomkit_core::{Error, Params, Variant};
use bloomkit_counting::CountingFilter;
use bloomkit_cuckoo::{CuckooFilter, CuckooParams};
use bloomkit_dual::DualFilter;
use bloomkit_paged::{PagedFilter, PagedParams};
use bloomkit_ribbon::{RibbonFilter, RibbonParams};
use bloomkit_scalable::{ScalableFilter, ScalableParams};
use bloomkit_sliding::{SlidingFilter, SlidingParams};
use bloomkit_standard::StandardFilter;

/// What is asked of a filter.
#[derive(Clone, Copy)]
pub(super) struct Wish {
    pub(super) items: u64,
    pub(super) rate: f64,
    pub(super) removals: Option<u64>,
}

/// A filter that is sized.
pub(super) struct Shape {
    pub(super) bytes: u64,
    /// The probes of a key, where there is one such number.
    pub(super) hashes: Option<u32>,
    /// The rate at any load, unless the variant holds the asked one.
    pub(super) rate_at: Option<Box<dyn Fn(u64) -> f64 + Send + Sync>>,
    pub(super) build: Box<dyn Fn(Digester) -> Result<AnyFilter, Error> + Send + Sync>,
}

/// A variant that can be planned.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    /// Which it is.
    pub variant: Variant,
    /// Why to choose it.
    pub summary: &'static str,
    pub(super) shape: fn(Wish) -> Result<Shape, Error>,
}

/// In the order that `bloomkit plan` promises.
pub const CHOICES: [Choice; 9] = [
    choice(Variant::Standard, "The least memory of the Bloom filters", |wish| {
        let it = Params::for_rate(wish.items, wish.rate)?;
        let shape =
            Shape::new(it.size_in_bytes(), move |by| StandardFilter::new(it.with_digester(by)));
        Ok(shape.filling(Some(it.hashes()), move |items| it.rate_at(items)))
    }),
    choice(Variant::Blocked, "The most speed", |wish| {
        let it = BlockedParams::for_rate(wish.items, wish.rate)?;
        let shape =
            Shape::new(it.size_in_bytes(), move |by| BlockedFilter::new(it.with_digester(by)));
        Ok(shape.filling(Some(8), move |items| it.rate_at(items)))
    }),
    choice(
        Variant::Counting,
        "Keys can be removed, and overfilling is gentle; four times the memory",
        |wish| {
            let it = Params::for_rate(wish.items, wish.rate)?;
            let shape = Shape::new(it.size_in_bytes() * 4, move |by| {
                CountingFilter::new(it.with_digester(by))
            });
            Ok(shape.filling(Some(it.hashes()), move |items| it.rate_at(items)))
        },
    ),
    choice(
        Variant::Dual,
        "Keys can be removed for good, and copies merge in any order; has false negatives",
        |wish| {
            let added = Params::for_rate(wish.items, wish.rate)?;
            // A false negative is the worse error.
            let removed = Params::for_rate(
                wish.removals.unwrap_or(wish.items.div_ceil(10)),
                wish.rate / 100.0,
            )?;
            let bytes = added.size_in_bytes() + removed.size_in_bytes();
            let shape =
                Shape::new(bytes, move |by| DualFilter::new(added.with_digester(by), removed));
            Ok(shape.filling(Some(added.hashes()), move |items| added.rate_at(items)))
        },
    ),
    choice(Variant::Scalable, "Grows when more keys come", |wish| {
        let it = ScalableParams::for_rate(wish.items, wish.rate)?;
        Ok(Shape::new(it.size_in_bytes(), move |by| ScalableFilter::new(it.with_digester(by))))
    }),
    choice(Variant::Sliding, "Remembers the last --items keys", |wish| {
        let it = SlidingParams::for_rate(wish.items, wish.rate)?;
        Ok(Shape::new(it.size_in_bytes(), move |by| SlidingFilter::new(it.with_digester(by))))
    }),
    choice(
        Variant::Paged,
        "Fast at strict rates too, and can be asked and added to without being loaded",
        |wish| {
            let it = PagedParams::for_rate(wish.items, wish.rate)?;
            let shape =
                Shape::new(it.size_in_bytes(), move |by| PagedFilter::new(it.with_digester(by)));
            Ok(shape.filling(Some(8 * it.lines()), move |items| it.rate_at(items)))
        },
    ),
    choice(
        Variant::Cuckoo,
        "Keys can be removed, in about a standard filter's memory; must not be overfilled",
        |wish| {
            let it = CuckooParams::for_rate(wish.items, wish.rate)?;
            let shape =
                Shape::new(it.size_in_bytes(), move |by| CuckooFilter::new(it.with_digester(by)));
            Ok(shape.filling(None, move |items| it.rate_at(items)))
        },
    ),
    choice(
        Variant::Ribbon,
        "The smallest, and can be asked without being loaded; cannot change",
        |wish| {
            let it = check_items(wish.items).and(RibbonParams::for_rate(wish.rate))?;
            Ok(Shape::new(it.size_for(wish.items)?, move |by| {
                RibbonFilter::new([0u8; 0], it.with_digester(by))
            }))
        },
    ),
];

const fn choice(
    variant: Variant,
    summary: &'static str,
    shape: fn(Wish) -> Result<Shape, Error>,
) -> Choice {
    Choice { variant, summary, shape }
}

impl Shape {
    fn new<F: Into<AnyFilter>>(
        bytes: u64,
        build: impl Fn(Digester) -> Result<F, Error> + Send + Sync + 'static,
    ) -> Self {
        Self {
            bytes,
            hashes: None,
            rate_at: None,
            build: Box::new(move |by| build(by).map(Into::into)),
        }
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
