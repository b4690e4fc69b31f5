//! A shared filter has the traits of its variant.

use super::handle::{Handle, Live};
use super::{Shareable, Shared};
use crate::batch::{Batch, MIN_BATCH};
use crate::digester::Digester;
use crate::fill_stats::FillStats;
use crate::format::{Header, Layout, Payload, RawStore, Sink, Writable, write_parts};
use crate::{Error, Insert, Membership, Occupancy, Removal, Remove, Variant, WithRate};

impl<F: Shareable> Membership for Shared<F> {
    #[inline(always)]
    fn contains_raw(&self, hash: u64) -> bool {
        self.handle.contains(&self.locks, hash)
    }

    fn false_positive_rate(&self) -> f64 {
        self.inspect(F::false_positive_rate)
    }

    fn size_in_bytes(&self) -> usize {
        self.handle.size_in_bytes(&self.locks)
    }

    #[inline]
    fn digester(&self) -> Digester {
        self.digester
    }

    fn contains_batch(&self, batch: Batch<'_>, answers: &mut [bool]) {
        self.handle.contains_batch(&self.locks, batch, answers);
    }

    /// With a larger number, a batch would ask for the filter's size, which can take a lock.
    fn min_cached_batch(&self) -> usize {
        MIN_BATCH
    }
}

macro_rules! changes {
    ($($type:ty => $is_shared:literal),*) => {$(
        impl<F: Shareable> Insert for $type {
            #[inline]
            fn insert_raw(&mut self, hash: u64) -> bool {
                self.handle.insert(&self.locks, hash)
            }

            fn clear(&mut self) {
                Shared::clear(self);
            }

            #[inline]
            fn insert_raw_if_absent(&mut self, hash: u64) -> bool {
                self.handle.insert_if_absent(&self.locks, hash)
            }

            fn is_seen_by_other_threads(&self) -> bool {
                $is_shared
            }

            fn distant_lines(&self) -> u32 {
                self.handle.distant_lines()
            }

            #[inline]
            fn prefetch_raw(&self, hash: u64) {
                self.handle.prefetch(hash);
            }
        }

        impl<F: Shareable + Remove> Remove for $type {
            #[inline]
            fn remove_raw(&mut self, hash: u64) -> Removal {
                self.handle.remove(&self.locks, hash)
            }
        }

        crate::impl_extend!($type, F: Shareable);
    )*};
}

// No other thread can see a filter that is itself borrowed mutably.
changes!(Shared<F> => false, &Shared<F> => true);

impl<F: Shareable + WithRate> WithRate for Shared<F> {
    fn with_rate(items: u64, rate: f64) -> Result<Self, Error> {
        F::with_rate(items, rate).map(Self::new)
    }
}

impl<F: Shareable + Occupancy> Occupancy for Shared<F> {
    fn fill_stats(&self) -> FillStats {
        self.inspect(F::fill_stats)
    }

    fn fill_ratio(&self) -> f64 {
        self.inspect(F::fill_ratio)
    }

    fn is_overfull(&self) -> bool {
        self.inspect(F::is_overfull)
    }
}

impl<F: Shareable> RawStore for Shared<F> {
    const VARIANT: Option<Variant> = F::VARIANT;

    fn with_consistent_view<R>(&self, work: impl FnOnce(&dyn Writable) -> R) -> R {
        let Some(live) = self.handle.as_live() else { return self.inspect(|plain| work(plain)) };
        let _gate = self.locks.gate_for_copy();
        work(&LiveFilter { shared: self, live })
    }

    fn layout(&self) -> Layout {
        self.inspect(F::layout)
    }

    fn write_payload(&self, out: &mut dyn Sink) -> Result<(), Error> {
        self.inspect(|plain| plain.write_payload(out))
    }

    fn load(header: &Header, payload: &mut Payload<'_>) -> Result<Self, Error> {
        F::load(header, payload).map(Self::new)
    }

    fn load_compressed(
        header: &Header,
        payload: &mut Payload<'_>,
        limit: u64,
    ) -> Result<Self, Error> {
        F::load_compressed(header, payload, limit).map(Self::new)
    }
}

crate::impl_store!(Shared<F>, F: Shareable);

/// A filter that is written while inserts go on. Its header stays the same, but its payload may gain bits
/// from one writing to the next.
struct LiveFilter<'a, F: Shareable> {
    shared: &'a Shared<F>,
    live: &'a dyn Live<F>,
}

impl<F: Shareable> Writable for LiveFilter<'_, F> {
    fn header(&self) -> Header {
        let Shared { locks, metadata, .. } = self.shared;
        Header {
            variant: self.shared.raw_variant(),
            encoding: self.shared.encoding(),
            layout: self.live.layout(locks, metadata),
            metadata: metadata.clone(),
        }
    }

    fn write(&self, sink: &mut dyn Sink) -> Result<(), Error> {
        let Shared { locks, metadata, .. } = self.shared;
        write_parts(&self.header(), sink, |out| self.live.write_payload(locks, metadata, out))
    }

    fn make_bare(&self, payload: &mut [u8]) {
        self.live.make_bare(&self.shared.metadata, payload);
    }
}
