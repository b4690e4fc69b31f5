//! Refusing a job that cannot be done, before it takes time or memory.

use std::hint::black_box;

use anyhow::{Result, ensure};
use bloomkit_front::units::{show_bytes, show_count};

use super::job::Job;
use super::measure::{BYTES_A_TURN, MOST_LOOKUPS};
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

    /// Refuses `items` keys of `key_len` bytes if they and their filters would not fit, or if no variant
    /// can be sized for them. `held` bytes of them are in memory already.
    pub fn check(&self, items: u64, key_len: f64, held: u64) -> Result<()> {
        let needed = self.needed(items, key_len)?;
        let job = match self.job.removals(items) {
            0 => format!("{} keys", show_count(items)),
            removals => {
                format!("{} keys with {} removals", show_count(items), show_count(removals))
            }
        };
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

    fn needed(&self, items: u64, key_len: f64) -> Result<u64> {
        let job = self.job;
        let keys = items as f64 + job.removals(items) as f64;
        let digests = keys + (job.non_members(items) + MOST_LOOKUPS) as f64;
        let for_keys = keys * (key_len + size_of::<usize>() as f64) + digests * BYTES_A_DIGEST;

        let plans = job.variants().iter().map(|&variant| job.plan(variant, items));
        let (sized, refusals): (Vec<_>, Vec<_>) = plans.partition(Result::is_ok);
        if sized.is_empty() && for_keys <= self.usable as f64 {
            refusals.into_iter().try_for_each(|refusal| refusal.map(drop))?;
        }
        let for_filters: f64 = sized.iter().flatten().map(|plan| plan.size_in_bytes() as f64).sum();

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
