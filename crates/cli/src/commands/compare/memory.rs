//! Refusing a job that cannot be done, before it takes time or memory.

use std::hint::black_box;

use anyhow::{Result, ensure};
use bloomkit_front::units::{show_bytes, show_count};

use super::job::{Job, Load};
use super::samples::{self, BYTES_A_TURN, MOST_LOOKUPS};
use crate::system;

/// The most that the set of digests takes for each of them, which is while its table doubles.
const BYTES_A_DIGEST: f64 = 32.0;

/// What building a ribbon filter takes for each key, including the list of keys that it is given.
const RIBBON_BYTES_A_KEY: f64 = 32.0;

/// The memory that there was for the job when it started.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    job: Job,
    usable: u64,
}

impl Budget {
    pub fn new(job: Job) -> Self {
        Self { job, usable: system::usable_memory() }
    }

    /// Refuses keys of `key_len` bytes if they and their filters would not fit, if they are more than the
    /// job's peak, or if no variant can be sized for them. `held` bytes of them are in memory already.
    pub fn check(&self, load: Load, key_len: f64, held: u64) -> Result<()> {
        let mut job = format!("{} keys", show_count(load.items));
        if let Some(peak) = self.job.peak {
            ensure!(peak >= load.items, "--peak is {}, but there are {job}", show_count(peak));
            job += &format!(" and a peak of {}", show_count(peak));
        }
        if self.job.has_removals() {
            job += &format!(" with {} removals", show_count(self.job.removals(load.items)));
        }
        let needed = self.needed(load, key_len)?;
        let needs = format!("comparing {job} needs about {} of memory", show_bytes(needed));
        let advice = "compare fewer keys, or see their sizes with `bloomkit plan`";
        ensure!(
            needed <= self.usable,
            "{needs}, and only {} is available; {advice}",
            show_bytes(self.usable)
        );
        ensure!(
            can_allocate(needed.saturating_sub(held)),
            "{needs}, which is more than this process may allocate; {advice}"
        );
        Ok(())
    }

    fn needed(&self, load: Load, key_len: f64) -> Result<u64> {
        let (job, Load { items, repeats }) = (self.job, load);
        let (mut for_filters, mut lowest_rate, mut refusal) = (0.0, job.rate, None);
        for choice in job.choices() {
            match job.sizings(choice, load) {
                Ok(sizings) => {
                    for sizing in sizings {
                        for_filters += sizing.plan()?.size_in_bytes() as f64;
                        lowest_rate = lowest_rate.min(sizing.rate);
                    }
                }
                Err(error) => _ = refusal.get_or_insert(error),
            }
        }

        let keys = items as f64 + job.removals(items) as f64;
        // To choose among several rates, lookups are timed once more.
        let lookups = if lowest_rate < job.rate { 2 * MOST_LOOKUPS } else { MOST_LOOKUPS };
        // A key that repeats has its digest a second time, with a count.
        let counted = 2.0 * repeats.min(items) as f64;
        let digests = keys + counted + (samples::non_members(items, lowest_rate) + lookups) as f64;
        let for_keys = keys * (key_len + size_of::<usize>() as f64) + digests * BYTES_A_DIGEST;
        if let Some(refusal) = refusal
            && for_filters == 0.0
            && for_keys <= self.usable as f64
        {
            return Err(refusal.into());
        }

        // A patch is made from a copy of its filter. No ribbon filter is built then.
        let scratch = if job.has_removals() { for_filters } else { keys * RIBBON_BYTES_A_KEY };
        let for_lookups = 3.0 * BYTES_A_TURN as f64;
        Ok((for_keys + for_filters + scratch + for_lookups) as u64)
    }
}

/// Tries to reserve the memory without using it, which finds a limit such as that of `ulimit -v`.
fn can_allocate(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_reserved = usize::try_from(bytes).is_ok_and(|len| trial.try_reserve_exact(len).is_ok());
    black_box(trial);
    is_reserved
}
