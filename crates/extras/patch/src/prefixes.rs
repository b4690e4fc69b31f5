//! The changes to a sorted list of prefixes, such as an elastic filter's: the entries that went, by their
//! place in the old list, and those that came, by their bits.

use alloc::vec::Vec;

use bloomkit_cells::prefixes::{Entry, ListHead, ListReader, ListWriter, Prefix};
use bloomkit_core::Error;
use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::memory::Buffer;

use crate::cells::{self, Word};
use crate::changes::{Batcher, Changes, END, take_word};

/// How to make one list of prefixes from another.
#[derive(Clone, Copy)]
pub(crate) struct PrefixChanges<'a> {
    /// That of the new list.
    head: ListHead,
    went: Changes<'a>,
    came: Changes<'a>,
}

impl<'a> PrefixChanges<'a> {
    /// Appends the changes that turn the list `old` into the list `new`.
    pub(crate) fn write(old: &[Word], new: &[Word], out: &mut Vec<Word>) -> Result<(), Error> {
        let (mut old, mut new) = (reader(old)?, reader(new)?);
        let head = new.head();
        cells::reserve(out, 3)?;
        out.extend(head.to_words().map(u64::to_le_bytes));

        let (mut went, mut came, mut came_words) =
            (Batcher::new(false), Batcher::new(false), Vec::new());
        let (mut next_old, mut next_new, mut place) = (old.next_entry()?, new.next_entry()?, 0);
        while let Some(prefix) = lower(next_old, next_new) {
            let (before, after) = (copies_of(prefix, next_old), copies_of(prefix, next_new));
            if before > after {
                went.push(place, before - after, out)?;
            } else if after > before {
                came.push((prefix.0 >> unused_bits(head)) - 1, after - before, &mut came_words)?;
            }
            if before > 0 {
                (next_old, place) = (old.next_entry()?, place + 1);
            }
            if after > 0 {
                next_new = new.next_entry()?;
            }
        }
        went.flush(out)?;
        came.flush(&mut came_words)?;
        cells::reserve(out, came_words.len() + 2)?;
        out.extend([END].iter().chain(&came_words).chain(&[END]));
        Ok(())
    }

    /// Takes the next changes of a patch.
    pub(crate) fn take(rest: &mut &'a [Word]) -> Result<Self, Error> {
        let head = ListHead::read(|| take_word(rest))?;
        Ok(Self { head, went: Changes::take(rest)?, came: Changes::take(rest)? })
    }

    /// The new list, which must take exactly `len` words.
    pub(crate) fn build(&self, old: &[Word], len: u64) -> Result<Buffer, Error> {
        let wrong_length = || corrupt("a list of entries does not fit its section");
        let mut buffer = Buffer::zeroed(len * 8)?;
        let mut unwritten = buffer.as_chunks_mut().0.iter_mut();
        let mut new = ListWriter::new(self.head, |word| {
            *unwritten.next().ok_or_else(wrong_length)? = word.to_le_bytes();
            Ok(())
        })?;
        self.merge(old, |entry| new.push(entry))?;
        new.finish()?;
        if unwritten.len() > 0 { Err(wrong_length()) } else { Ok(buffer) }
    }

    /// Hands `put` each entry of the new list.
    fn merge(
        &self,
        old: &[Word],
        mut put: impl FnMut(Entry) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let impossible =
            || corrupt("it takes away entries that the base does not have, or adds too many");
        let (mut old, mut went) = (reader(old)?, self.went.iter().peekable());
        let mut came = self.came.iter().map(|(position, copies)| Entry {
            prefix: Prefix(position.wrapping_add(1) << unused_bits(self.head)),
            copies,
        });

        let (mut next_old, mut next_came, mut place) = (old.next_entry()?, came.next(), 0);
        while let Some(prefix) = lower(next_old, next_came) {
            let mut copies = copies_of(prefix, next_old);
            if copies > 0 {
                let gone = went.next_if(|change| change.0 == place).map_or(0, |change| change.1);
                copies = copies.checked_sub(gone).ok_or_else(impossible)?;
                (next_old, place) = (old.next_entry()?, place + 1);
            }
            if let Some(entry) = next_came.filter(|entry| entry.prefix == prefix) {
                copies = copies.checked_add(entry.copies).ok_or_else(impossible)?;
                next_came = came.next();
            }
            if copies > 0 {
                put(Entry { prefix, copies })?;
            }
        }
        if went.next().is_some() { Err(impossible()) } else { Ok(()) }
    }
}

fn reader(mut words: &[Word]) -> Result<ListReader<impl FnMut() -> Result<u64, Error>>, Error> {
    ListReader::new(move || take_word(&mut words))
}

/// The low bits that are zero in every prefix of a list.
fn unused_bits(head: ListHead) -> u32 {
    Prefix::MAX_LENGTH - head.longest
}

/// The lower prefix of the next entries of two lists, unless both have ended.
fn lower(one: Option<Entry>, other: Option<Entry>) -> Option<Prefix> {
    match (one, other) {
        (Some(one), Some(other)) => Some(one.prefix.min(other.prefix)),
        _ => one.or(other).map(|entry| entry.prefix),
    }
}

/// The copies of `prefix` in a list whose next entry is `next`.
fn copies_of(prefix: Prefix, next: Option<Entry>) -> u64 {
    next.filter(|entry| entry.prefix == prefix).map_or(0, |entry| entry.copies)
}
