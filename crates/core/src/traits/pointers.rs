//! A pointer to a filter is a filter, which gives trait objects the generic methods.

use alloc::boxed::Box;

use super::raw::{RawInsert, RawQuery, RawRemove};
use crate::batch::Batch;
use crate::digester::Digester;
use crate::{Insert, Membership, Removal, Removals, Remove};

macro_rules! forward_lookups {
    ($($pointer:ty),*) => {$(
        impl<F: RawQuery + ?Sized> RawQuery for $pointer {
            #[inline(always)]
            fn digester(&self) -> Digester {
                F::digester(self)
            }

            #[inline(always)]
            fn contains_hash(&self, hash: u64) -> bool {
                F::contains_hash(self, hash)
            }

            fn contains_hashes(&self, batch: Batch<'_>, answers: &mut [bool]) {
                F::contains_hashes(self, batch, answers);
            }

            fn min_cached_batch(&self) -> usize {
                F::min_cached_batch(self)
            }

            fn batch_len(&self) -> usize {
                F::batch_len(self)
            }
        }

        impl<F: Membership + ?Sized> Membership for $pointer {
            fn false_positive_rate(&self) -> f64 {
                F::false_positive_rate(self)
            }

            fn size_in_bytes(&self) -> usize {
                F::size_in_bytes(self)
            }
        }
    )*};
}

forward_lookups!(&F, &mut F, Box<F>);
#[cfg(target_has_atomic = "ptr")]
forward_lookups!(alloc::sync::Arc<F>);

macro_rules! forward_changes {
    ($($pointer:ty),*) => {$(
        impl<F: RawInsert + ?Sized> RawInsert for $pointer {
            #[inline(always)]
            fn insert_hash(&mut self, hash: u64) -> bool {
                F::insert_hash(self, hash)
            }

            fn insert_hashes(&mut self, batch: Batch<'_>) {
                F::insert_hashes(self, batch);
            }

            fn distant_lines(&self) -> u32 {
                F::distant_lines(self)
            }

            fn prefetch_hash(&self, hash: u64) {
                F::prefetch_hash(self, hash);
            }

            fn insert_hashes_reporting(&mut self, batch: Batch<'_>, new: &mut [bool]) {
                F::insert_hashes_reporting(self, batch, new);
            }
        }

        impl<F: Insert + ?Sized> Insert for $pointer {
            fn clear(&mut self) {
                F::clear(self);
            }
        }

        impl<F: RawRemove + ?Sized> RawRemove for $pointer {
            #[inline(always)]
            fn remove_hash(&mut self, hash: u64) -> Removal {
                F::remove_hash(self, hash)
            }

            fn remove_hashes(&mut self, batch: Batch<'_>, tally: &mut Removals) {
                F::remove_hashes(self, batch, tally);
            }
        }

        impl<F: Remove + ?Sized> Remove for $pointer {}
    )*};
}

forward_changes!(&mut F, Box<F>);
