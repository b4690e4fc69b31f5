//! Digests set aside until there is a filter to put them in.

use std::io::{Read, Seek, Write};

use anyhow::{Context, Result};
use bloomkit::Digest;
use tempfile::SpooledTempFile;

use crate::console::Progress;

/// The digests that are kept in memory; more go to a temporary file.
const IN_MEMORY: usize = if cfg!(test) { 1_000 } else { 16 << 20 };

const BATCH: usize = 16 << 10;

/// Digests under one seed, in the order they came.
pub struct Spool {
    file: SpooledTempFile,
    seed: u64,
    len: u64,
}

impl Spool {
    pub fn new(seed: u64) -> Self {
        Self { file: SpooledTempFile::new(IN_MEMORY * 8), seed, len: 0 }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn push(&mut self, digests: &[Digest]) -> Result<()> {
        let words: Vec<[u8; 8]> =
            digests.iter().map(|digest| digest.value().to_ne_bytes()).collect();
        self.len += digests.len() as u64;
        self.file.write_all(words.as_flattened()).context("cannot write to the temporary folder")
    }

    /// Hands `each` all the digests, a batch at a time.
    pub fn replay(
        &mut self,
        task: &'static str,
        mut each: impl FnMut(&[Digest]) -> Result<()>,
    ) -> Result<()> {
        self.file.rewind()?;
        let progress = Progress::start(task, Some(self.len * 8), false);
        let (mut file, seed) = (progress.counting(&mut self.file), self.seed);
        let (mut words, mut digests) = (vec![[0; 8]; BATCH], Vec::new());
        for done in (0..self.len).step_by(BATCH) {
            words.truncate((self.len - done).min(BATCH as u64) as usize);
            file.read_exact(words.as_flattened_mut()).context("cannot read the temporary file")?;
            digests.clear();
            digests.extend(
                words.iter().map(|&word| Digest::from_parts(u64::from_ne_bytes(word), seed)),
            );
            each(&digests)?;
            progress.tick();
        }
        Ok(())
    }

    /// The number of different digests. To bound memory, each pass sorts only a share of them.
    pub fn distinct(&mut self) -> Result<u64> {
        let (passes, mut distinct) = (self.len.div_ceil(IN_MEMORY as u64), 0);
        let mut share = Vec::new();
        let shrink = |share: &mut Vec<u64>| {
            share.sort_unstable();
            share.dedup();
        };
        for pass in 0..passes {
            share.clear();
            let mut room = 2 * IN_MEMORY;
            self.replay("Counting", |digests| {
                share.try_reserve(digests.len())?;
                share.extend(
                    digests.iter().map(|digest| digest.value()).filter(|v| v % passes == pass),
                );
                // A key that is repeated without end falls into one share.
                if share.len() > room {
                    shrink(&mut share);
                    room = room.max(2 * share.len());
                }
                Ok(())
            })?;
            shrink(&mut share);
            distinct += share.len() as u64;
        }
        Ok(distinct)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digests_come_back_and_are_counted_after_spilling_to_a_file() {
        let keys = (0..40_000).map(|n| if n % 2 == 0 { 0 } else { n % 7_000 });
        let digests: Vec<Digest> = keys.map(|key| Digest::new(&key, 3)).collect();
        let (mut spool, mut back) = (Spool::new(3), Vec::new());
        digests.chunks(999).for_each(|batch| spool.push(batch).unwrap());
        assert!(spool.file.is_rolled());
        assert_eq!(spool.distinct().unwrap(), 3_501);

        let collect = |batch: &[Digest]| {
            back.extend_from_slice(batch);
            Ok(())
        };
        spool.replay("", collect).unwrap();
        assert_eq!(back, digests);
    }
}
