//! The different digests of a spool in rising order, in bounded memory.

use anyhow::{Context, Result};
use bloomkit_front::ribbon::Sorter;

use super::Spool;
use crate::console::Progress;

/// Once so many digests of a bucket are in memory, their repeats are dropped before more come.
const CROWD: usize = if cfg!(test) { 100 } else { 4 << 20 };

impl Spool {
    /// Hands `each` the values of a spool that is [`by_value`](Self::by_value), a bucket at a time.
    pub fn replay_sorted(
        &self,
        task: &'static str,
        mut each: impl FnMut(&[u64]) -> Result<()>,
    ) -> Result<()> {
        let _progress = Progress::start(task, Some(self.words * 8), false);
        let (mut sorter, mut values) = (Sorter::default(), Vec::new());
        for bucket in &self.buckets {
            let mut most = CROWD;
            values.clear();
            self.read(bucket, |words| {
                values.try_reserve(words.len()).context("no memory for the keys")?;
                values.extend(words.iter().map(|&word| u64::from_ne_bytes(word)));
                if values.len() > most {
                    sorter.sort_distinct(&mut values);
                    most = most.max(values.len() * 2);
                }
                Progress::advance(size_of_val(words));
                Ok(true)
            })?;
            sorter.sort_distinct(&mut values);
            each(&values)?;
        }
        Ok(())
    }
}
