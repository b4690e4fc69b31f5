//! Counting the different digests in a spool, exactly and in bounded memory.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use anyhow::{Result, anyhow};

use super::{Bucket, Spool};
use crate::console::Progress;

/// The most slots in a thread's table: 16 MiB.
const MAX_SLOTS: usize = if cfg!(test) { 64 } else { 2 << 20 };

impl Spool {
    /// The number of different digests.
    pub fn distinct(&self, threads: usize) -> Result<u64> {
        let _progress = Progress::start("Counting", Some(self.words * 8), false);
        let next = AtomicUsize::new(0);
        let count_some = || {
            let (mut table, mut count) = (Vec::new(), 0);
            while let Some(bucket) = self.buckets.get(next.fetch_add(1, Relaxed)) {
                count += self.count_share(bucket, 0, 0, &mut table)?;
                Progress::advance(self.len_of(bucket).saturating_mul(8));
            }
            Ok(count)
        };
        thread::scope(|scope| {
            let start = |_| thread::Builder::new().spawn_scoped(scope, count_some).ok();
            let helpers = Vec::from_iter((1..threads).map_while(start));
            let ours = count_some();
            let theirs = helpers.into_iter().map(|helper| helper.join());
            theirs.map(|count| count.map_err(|_| anyhow!("a thread failed"))?).chain([ours]).sum()
        })
    }

    fn len_of(&self, bucket: &Bucket) -> usize {
        bucket.offsets.len().saturating_mul(self.extent).saturating_add(bucket.latest.len())
    }

    /// Counts the digests whose lowest `bits` bits are `share`. If the table cannot hold them, it
    /// counts each half of them in turn.
    fn count_share(
        &self,
        bucket: &Bucket,
        share: u64,
        bits: u32,
        table: &mut Vec<u64>,
    ) -> Result<u64> {
        let slots = (self.len_of(bucket).clamp(1, MAX_SLOTS / 4) * 4).next_power_of_two();
        table.clear();
        table.try_reserve_exact(slots)?;
        table.resize(slots, 0);
        let (mut count, mut has_zero) = (0, false);
        let fits = self.read(bucket, |words| {
            let values = words.iter().map(|&word| u64::from_ne_bytes(word));
            for value in values.filter(|value| value & ((1 << bits) - 1) == share) {
                has_zero |= value == 0;
                count += usize::from(insert(table, value));
                if count > slots / 2 {
                    return Ok(false);
                }
            }
            Ok(true)
        })?;
        if fits {
            return Ok(count as u64 + u64::from(has_zero));
        }
        let halves = [share, share | 1 << bits];
        halves.into_iter().map(|half| self.count_share(bucket, half, bits + 1, table)).sum()
    }
}

/// Adds `value` to a table that is never full, and in which 0 marks a free slot. True if it was new.
#[inline]
fn insert(table: &mut [u64], value: u64) -> bool {
    // The high bits are those of the bucket, and the low ones those of the share.
    let mut slot = (value >> 32) as usize;
    loop {
        slot &= table.len() - 1;
        if table[slot] == value {
            return false;
        }
        if table[slot] == 0 {
            table[slot] = value;
            return true;
        }
        slot += 1;
    }
}
