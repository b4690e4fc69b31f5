//! Digests set aside until there is a filter to put them in.

mod distinct;
mod sorted;

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use bloomkit::Digest;
use bloomkit_keys::{Digester, Scheme};

use crate::console::Progress;
use crate::input::{Input, Reading, in_order};

/// The digests that are kept in memory; more go to a temporary file.
const IN_MEMORY: usize = if cfg!(test) { 2_048 } else { 16 << 20 };

/// The digests that are read back at a time.
const PIECE: usize = 16 << 10;

/// A digest's value, as it is spooled.
type Word = [u8; 8];

/// The digests of one filter, in buckets by their high bits. Each bucket keeps their order.
pub struct Spool {
    buckets: Vec<Bucket>,
    /// The digests of a bucket that are written to the file together.
    extent: usize,
    file: Mutex<Option<File>>,
    /// What all the digests share. Those for another library's filter share nothing, and take two words.
    tag: Option<u64>,
    words: u64,
}

#[derive(Clone, Default)]
struct Bucket {
    /// Where its extents are in the file.
    offsets: Vec<u64>,
    latest: Vec<Word>,
}

impl Spool {
    /// A spool that gives the digests back in the order they came.
    pub fn in_order(scheme: Scheme) -> Self {
        match scheme {
            Scheme::Own(digester) => Self::new(Some(digester.tag()), 1),
            Scheme::Foreign(_) => Self::new(None, 1),
        }
    }

    /// A spool that brings equal digests together, so that they can be counted a bucket at a time.
    pub fn by_value(digester: Digester) -> Self {
        Self::new(Some(digester.tag()), 256)
    }

    fn new(tag: Option<u64>, buckets: usize) -> Self {
        let (extent, buckets) = (IN_MEMORY / buckets, vec![Bucket::default(); buckets]);
        Self { buckets, extent, file: Mutex::new(None), tag, words: 0 }
    }

    /// Adds all the keys of `input`.
    pub fn fill(self, input: &Input, reading: Reading) -> Result<Self> {
        input.read(reading, in_order(|spool: &mut Self, batch| spool.push(batch.digests())), self)
    }

    /// The number of digests.
    pub fn len(&self) -> u64 {
        if self.tag.is_some() { self.words } else { self.words / 2 }
    }

    fn push(&mut self, digests: &[Digest]) -> Result<()> {
        match self.tag {
            Some(_) => self.push_words(digests.iter().map(|digest| digest.value())),
            None => {
                self.push_words(digests.iter().flat_map(|digest| [digest.value(), digest.seed()]))
            }
        }
    }

    fn push_words(&mut self, words: impl Iterator<Item = u64>) -> Result<()> {
        let last = self.buckets.len() - 1;
        for word in words {
            self.words += 1;
            let index = (word >> 56) as usize & last;
            if self.buckets[index].latest.len() == self.buckets[index].latest.capacity() {
                self.make_room(index)?;
            }
            self.buckets[index].latest.push(word.to_ne_bytes());
        }
        Ok(())
    }

    #[cold]
    fn make_room(&mut self, index: usize) -> Result<()> {
        let Bucket { offsets, latest } = &mut self.buckets[index];
        if latest.len() < self.extent {
            // A few keys must not claim all the room, but memory that is not yet written to is free.
            let room = if latest.is_empty() { self.extent / 64 } else { self.extent };
            return latest
                .try_reserve_exact(room.max(1) - latest.len())
                .context("no memory for the keys");
        }
        let mut write = || -> std::io::Result<()> {
            let file = match self.file.get_mut().unwrap_or_else(PoisonError::into_inner) {
                Some(file) => file,
                none => none.insert(tempfile::tempfile()?),
            };
            offsets.push(file.stream_position()?);
            file.write_all(latest.as_flattened())
        };
        write().context("cannot write to the temporary folder")?;
        latest.clear();
        Ok(())
    }

    /// Hands `each` the digests of a bucket, a piece at a time, for as long as it wants more.
    fn read(&self, bucket: &Bucket, mut each: impl FnMut(&[Word]) -> Result<bool>) -> Result<bool> {
        let mut piece = vec![[0; 8]; PIECE.min(self.extent)];
        for &extent in &bucket.offsets {
            for offset in (extent..extent + 8 * self.extent as u64).step_by(8 * piece.len()) {
                if let Some(file) = &mut *self.file.lock().unwrap_or_else(PoisonError::into_inner) {
                    file.seek(SeekFrom::Start(offset))
                        .and_then(|_| file.read_exact(piece.as_flattened_mut()))
                        .context("cannot read the temporary file")?;
                }
                if !each(&piece)? {
                    return Ok(false);
                }
            }
        }
        bucket.latest.chunks(PIECE).try_fold(true, |more, piece| Ok(more && each(piece)?))
    }

    /// Hands `each` all the digests, a batch at a time.
    pub fn replay(
        &self,
        task: &'static str,
        mut each: impl FnMut(&[Digest]) -> Result<()>,
    ) -> Result<()> {
        let _progress = Progress::start(task, Some(self.words * 8), false);
        let digest = |[value, tag]: [Word; 2]| {
            Digest::from_parts(u64::from_ne_bytes(value), u64::from_ne_bytes(tag))
        };
        let mut digests = Vec::new();
        for bucket in &self.buckets {
            self.read(bucket, |words| {
                digests.clear();
                match self.tag {
                    Some(tag) => {
                        digests.extend(words.iter().map(|&word| digest([word, tag.to_ne_bytes()])))
                    }
                    None => digests.extend(words.as_chunks().0.iter().copied().map(digest)),
                }
                Progress::advance(size_of_val(words));
                each(&digests).map(|()| true)
            })?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(mut spool: Spool, digests: &[Digest]) -> (Spool, Vec<Digest>) {
        digests.chunks(999).for_each(|batch| spool.push(batch).unwrap());
        assert!(spool.file.get_mut().unwrap().is_some());
        let mut back = Vec::new();
        let collect = |batch: &[Digest]| {
            back.extend_from_slice(batch);
            Ok(())
        };
        spool.replay("", collect).unwrap();
        (spool, back)
    }

    #[test]
    fn digests_come_back_and_are_counted_after_spilling_to_a_file() {
        let keys = (0..400_000).map(|n| if n % 2 == 0 { 0 } else { n % 70_000 });
        let mut digests: Vec<Digest> = keys.map(|key| Digest::new(&key, 3)).collect();
        digests.extend([Digest::from_parts(0, 3); 2]);
        assert!(filled(Spool::in_order(Scheme::Own(Digester::seeded(3))), &digests).1 == digests);

        let (spool, back) = filled(Spool::by_value(Digester::seeded(3)), &digests);
        assert_eq!([1, 3].map(|threads| spool.distinct(threads).unwrap()), [35_002; 2]);
        digests.sort_by_key(|digest| digest.value() >> 56);
        assert!(back == digests);

        let mut sorted = Vec::new();
        let collect = |values: &[u64]| {
            sorted.extend_from_slice(values);
            Ok(())
        };
        spool.replay_sorted("", collect).unwrap();
        assert!(
            sorted
                .into_iter()
                .eq(std::collections::BTreeSet::from_iter(digests.iter().map(|it| it.value())))
        );
    }
}
