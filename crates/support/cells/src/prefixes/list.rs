//! A sorted list of prefixes, in about 12 bits each. `docs/format.md` specifies it.
//!
//! Every prefix has at least `shortest` bits, which are called its *stem*. The gap from one stem to the next
//! is written in a Rice code, and then come the number of further bits and those bits. A prefix that has
//! several copies is written twice, followed by their number. A last gap leads past the highest stem.
//!
//! A list has only one spelling, so what is read is written again as the same bytes.

use core::fmt;

use bloomkit_core::Error;
use bloomkit_core::internal::checks::corrupt;

use super::bits::{BitReader, BitWriter, low};
use super::{Entry, Prefix};

/// The words that a list starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ListHead {
    /// The number of different prefixes.
    pub count: u64,
    /// No prefix has fewer bits than this.
    pub shortest: u32,
    /// No prefix has more bits than this.
    pub longest: u32,
}

impl ListHead {
    /// Reads a head from the words that `take` gives.
    pub fn read(mut take: impl FnMut() -> Result<u64, Error>) -> Result<Self, Error> {
        let [count, shortest, longest] = [take()?, take()?, take()?];
        if shortest == 0 || shortest > longest || longest > Prefix::MAX_LENGTH.into() {
            return Err(corrupt(format_args!("entries of {shortest} to {longest} bits")));
        }
        Ok(Self { count, shortest: shortest as u32, longest: longest as u32 })
    }

    /// The stored form.
    #[must_use]
    pub fn to_words(self) -> [u64; 3] {
        [self.count, self.shortest.into(), self.longest.into()]
    }

    /// The low bits of a gap, which are written as they are: the logarithm of the mean gap, rounded down.
    fn gap_bits(self) -> u32 {
        let count_bits = u64::BITS - self.count.saturating_sub(1).leading_zeros();
        self.shortest.saturating_sub(count_bits)
    }
}

/// Writes a list, one entry at a time.
pub struct ListWriter<P> {
    head: ListHead,
    gap_bits: u32,
    bits: BitWriter<P>,
    last: Prefix,
    written: u64,
}

impl<P: FnMut(u64) -> Result<(), Error>> ListWriter<P> {
    /// Starts a list whose words go to `put`.
    pub fn new(head: ListHead, mut put: P) -> Result<Self, Error> {
        head.to_words().into_iter().try_for_each(&mut put)?;
        let (gap_bits, bits) = (head.gap_bits(), BitWriter::new(put));
        Ok(Self { head, gap_bits, bits, last: Prefix(0), written: 0 })
    }

    /// Writes the next entry, unless it is out of order or its length is not one that the head allows.
    #[inline(always)]
    pub fn push(&mut self, Entry { prefix, copies }: Entry) -> Result<(), Error> {
        let lengths = self.head.shortest..=self.head.longest;
        if prefix <= self.last || !lengths.contains(&prefix.length()) {
            return Err(corrupt("an entry is out of order, or too long or too short"));
        }
        self.write_prefix(prefix)?;
        self.written += 1;
        if copies > 1 { self.write_copies(prefix, copies) } else { Ok(()) }
    }

    /// Ends the list, which must have as many entries as its head says.
    pub fn finish(mut self) -> Result<(), Error> {
        check_count(self.written, self.head)?;
        self.write_stem(1 << self.head.shortest)?;
        self.bits.finish()
    }

    #[inline(always)]
    fn write_stem(&mut self, stem: u64) -> Result<(), Error> {
        let gap = stem - (self.last.0 >> (64 - self.head.shortest));
        self.bits.write_unary(gap >> self.gap_bits)?;
        self.bits.write(gap & low(self.gap_bits), self.gap_bits)
    }

    #[inline(always)]
    fn write_prefix(&mut self, prefix: Prefix) -> Result<(), Error> {
        let (ListHead { shortest, longest, .. }, length) = (self.head, prefix.length());
        self.write_stem(prefix.0 >> (64 - shortest))?;
        self.last = prefix;

        // The number of bits that it lacks, in unary. The most that it can lack needs no closing one.
        let (lacking, further) = (longest - length, length - shortest);
        let closing = u32::from(further > 0);
        self.bits.write(u64::from(closing) << lacking, lacking + closing)?;
        self.bits.write(prefix.0 >> (64 - length) & low(further), further)
    }

    /// The number of further copies is in Elias's gamma code.
    #[cold]
    fn write_copies(&mut self, prefix: Prefix, copies: u64) -> Result<(), Error> {
        self.write_prefix(prefix)?;
        let width = (copies - 1).ilog2();
        self.bits.write_unary(width.into())?;
        self.bits.write((copies - 1) & low(width), width)
    }
}

/// Reads a list, one entry at a time, and trusts nothing.
pub struct ListReader<T> {
    head: ListHead,
    gap_bits: u32,
    bits: BitReader<T>,
    stem: u64,
    /// The prefix that is handed out next. Whether it has further copies is not known yet.
    ahead: Option<Prefix>,
    read: u64,
}

impl<T: FnMut() -> Result<u64, Error>> ListReader<T> {
    /// Starts on a list whose words `take` gives.
    pub fn new(mut take: T) -> Result<Self, Error> {
        let head = ListHead::read(&mut take)?;
        let (gap_bits, bits) = (head.gap_bits(), BitReader::new(take));
        let mut reader = Self { head, gap_bits, bits, stem: 0, ahead: None, read: 0 };
        reader.ahead = reader.read_prefix()?;
        Ok(reader)
    }

    /// What the list claims. Its count is only known to be true once the list has ended.
    pub fn head(&self) -> ListHead {
        self.head
    }

    /// The next entry, or `None` at the end of the list.
    #[inline(always)]
    pub fn next_entry(&mut self) -> Result<Option<Entry>, Error> {
        let Some(prefix) = self.ahead else {
            check_count(self.read, self.head)?;
            return self.bits.check_padding().map(|()| None);
        };
        self.ahead = self.read_prefix()?;
        self.read += 1;
        let is_single = self.ahead.is_none_or(|next| next > prefix);
        let copies = if is_single { 1 } else { self.read_copies(prefix)? };
        Ok(Some(Entry { prefix, copies }))
    }

    #[inline(always)]
    fn read_prefix(&mut self) -> Result<Option<Prefix>, Error> {
        let ListHead { shortest, longest, .. } = self.head;
        let (high, room) = (self.bits.read_unary()?, (1 << shortest) - self.stem);
        let gap = high << self.gap_bits | self.bits.read(self.gap_bits)?;
        if high > room >> self.gap_bits || gap > room {
            return Err(corrupt("an entry lies past the highest digest"));
        }
        if gap == room {
            return Ok(None);
        }
        self.stem += gap;

        let further = longest - shortest - self.bits.read_short_unary(longest - shortest)?;
        let bits = self.stem << further | self.bits.read(further)?;
        Ok(Some(Prefix((bits << 1 | 1) << (Prefix::MAX_LENGTH - shortest - further))))
    }

    #[cold]
    fn read_copies(&mut self, prefix: Prefix) -> Result<u64, Error> {
        let out_of_order = || corrupt("the entries are out of order");
        if self.ahead != Some(prefix) {
            return Err(out_of_order());
        }
        let width = self.bits.read_unary()?;
        if width > 62 {
            return Err(corrupt("an entry has too many copies"));
        }
        let copies = (1 << width | self.bits.read(width as u32)?) + 1;
        self.ahead = self.read_prefix()?;
        if self.ahead.is_some_and(|next| next <= prefix) { Err(out_of_order()) } else { Ok(copies) }
    }
}

fn check_count(found: u64, head: ListHead) -> Result<(), Error> {
    if found == head.count {
        return Ok(());
    }
    Err(corrupt(format_args!("there are {found} entries, not {}", head.count)))
}

impl<P> fmt::Debug for ListWriter<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ListWriter").field("head", &self.head).finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for ListReader<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ListReader").field("head", &self.head).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use alloc::collections::BTreeMap;
    use alloc::vec::Vec;

    use super::*;

    fn write(head: ListHead, entries: &[Entry]) -> Result<Vec<u64>, Error> {
        let mut words = Vec::new();
        let mut list = ListWriter::new(head, |word| {
            words.push(word);
            Ok(())
        })?;
        entries.iter().try_for_each(|&entry| list.push(entry))?;
        list.finish()?;
        Ok(words)
    }

    /// The head, the entries, and the number of words that they took.
    fn read(words: &[u64]) -> Result<(ListHead, Vec<Entry>, usize), Error> {
        let mut rest = words.iter();
        let mut list = ListReader::new(|| rest.next().copied().ok_or(Error::Truncated))?;
        let entries = core::iter::from_fn(|| list.next_entry().transpose());
        let entries = entries.collect::<Result<_, _>>()?;
        Ok((list.head(), entries, words.len() - rest.len()))
    }

    fn random_list(count: usize, shortest: u32, longest: u32) -> (ListHead, Vec<Entry>) {
        let mut rng = fastrand::Rng::with_seed(count as u64);
        let sorted = BTreeMap::from_iter((0..count).map(|_| {
            let digest = [0, u64::MAX, rng.u64(..) >> 20, rng.u64(..)][rng.usize(..8).min(3)];
            let copies = if rng.bool() { 1 } else { rng.u64(..) >> rng.u32(1..64) };
            (Prefix::of(digest, rng.u32(shortest..=longest)), copies.max(1))
        }));
        let head = ListHead { count: sorted.len() as u64, shortest, longest };
        (head, sorted.into_iter().map(|(prefix, copies)| Entry { prefix, copies }).collect())
    }

    #[test]
    fn a_list_gives_back_its_entries_at_every_count_and_length() {
        for count in [0, 1, 2, 3, 64, 1_000] {
            for (shortest, longest) in [(1, 1), (1, 63), (6, 9), (30, 30), (30, 34), (63, 63)] {
                let (head, entries) = random_list(count, shortest, longest);
                let words = write(head, &entries).unwrap();
                assert_eq!(read(&words).unwrap(), (head, entries, words.len()));
            }
        }
    }

    #[test]
    fn a_damaged_list_is_refused_or_is_the_only_spelling_of_another() {
        for (count, shortest, longest) in [(0, 30, 30), (9, 4, 7), (9, 30, 33), (5, 60, 63)] {
            let (head, entries) = random_list(count, shortest, longest);
            let words = write(head, &entries).unwrap();
            for bit in 0..words.len() * 64 {
                let mut damaged = words.clone();
                damaged[bit / 64] ^= 1 << (bit % 64);
                if let Ok((head, entries, used)) = read(&damaged) {
                    assert_eq!(write(head, &entries).unwrap(), damaged[..used]);
                }
            }
        }
    }
}
