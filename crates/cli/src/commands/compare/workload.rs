//! The keys of the job: members, the keys that replace them, and non-members.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};
use std::ops::{Range, RangeInclusive};

use anyhow::{Result, ensure};
use bloomkit_keys::Digester;
use fastrand::Rng;

use super::job::{Job, Load};
use super::keys::{KeyList, pieces};
use super::memory::Budget;
use crate::console::Progress;
use crate::input::{Input, Reading, in_order};

/// The lengths of generated text keys, which are those of the project's benchmarks.
const TEXT_LENS: RangeInclusive<usize> = 20..=60;

/// A new key differs from the member that it is modelled on in so many of its last bytes.
const CHANGED_BYTES: usize = 6;

/// Keys that are all different, in the order in which they are inserted.
///
/// A filter is filled with the first `items` of them. Each later key replaces the oldest one, and is
/// inserted as often as that one was.
#[derive(Debug)]
pub struct Workload {
    pub keys: KeyList,
    /// The number of keys that a filter holds at a time.
    pub items: usize,
    /// The keys of the input that repeated an earlier one. It is `None` for generated keys.
    pub repeats: Option<u64>,
    /// For each key of the input that came again, its digest and how often it did.
    repeated: HashMap<u64, u64, BuildHasherDefault<DigestHasher>>,
    /// The digest of every key so far, non-members included. A key whose digest is not here is new.
    seen: HashSet<u64, BuildHasherDefault<DigestHasher>>,
    /// It is seeded, so every run measures the same keys.
    rng: Rng,
}

impl Workload {
    fn new(are_integers: bool) -> Self {
        let (keys, repeated, seen) =
            (KeyList::new(are_integers), HashMap::default(), HashSet::default());
        Self { keys, items: 0, repeats: None, repeated, seen, rng: Rng::with_seed(1) }
    }

    /// Random text, or random integers.
    pub fn generate(job: Job, items: u64, are_integers: bool) -> Result<Self> {
        let lens = if are_integers { size_of::<u64>()..=size_of::<u64>() } else { TEXT_LENS };
        let mean_len = (lens.start() + lens.end()) as f64 / 2.0;
        Budget::new(job).check(Load { items, repeats: 0 }, mean_len, 0)?;

        let progress = Progress::start_steps("Generating keys", items);
        let (mut workload, mut key) = (Self::new(are_integers), Vec::new());
        workload.seen.reserve(items as usize);
        for piece in pieces(0..items as usize, 1 << 16) {
            while workload.keys.len() < piece.end {
                key.resize(workload.rng.usize(lens.clone()), 0);
                workload.rng.fill(&mut key);
                if !are_integers {
                    key.iter_mut().for_each(|byte| *byte = b'0' + *byte % 64);
                }
                workload.push_if_new(&key);
            }
            Progress::advance(piece.len());
        }
        drop(progress);
        Ok(workload.with_replacements(job))
    }

    /// The different keys of the input, and how often each comes.
    pub fn read(job: Job, input: &Input) -> Result<Self> {
        let budget = Budget::new(job);
        let check = move |Self { keys, repeats, .. }: &Self| {
            let load = Load { items: keys.len() as u64, repeats: repeats.unwrap_or(0) };
            budget.check(load, keys.mean_key_len(), keys.size_in_bytes())
        };
        let collect = in_order(move |(workload, checked): &mut (Self, u64), batch| {
            batch.key_bytes().for_each(|key| workload.push_or_count(key));
            // Keys may repeat, so the size of the input does not tell how many there will be.
            if workload.keys.size_in_bytes() > *checked + *checked / 8 {
                *checked = workload.keys.size_in_bytes();
                check(workload).map_err(|error| error.context("part-way through the input"))?;
            }
            Ok(())
        });
        let reading = Reading { keeps_bytes: true, ..input.for_new(Digester::DEFAULT)? };
        let unchecked_bytes = 16 << 20;
        let empty = Self { repeats: Some(0), ..Self::new(input.has_integer_keys()) };
        let (workload, _) = input.read(reading, collect, (empty, unchecked_bytes))?;

        ensure!(workload.keys.len() > 0, "the input has no keys, so there is nothing to compare");
        check(&workload)?;
        Ok(workload.with_replacements(job))
    }

    fn push_if_new(&mut self, key: &[u8]) -> bool {
        let is_new = self.seen.insert(Digester::DEFAULT.value(key));
        if is_new {
            self.keys.push(key);
        }
        is_new
    }

    fn push_or_count(&mut self, key: &[u8]) {
        if !self.push_if_new(key) {
            *self.repeated.entry(Digester::DEFAULT.value(key)).or_default() += 1;
            *self.repeats.get_or_insert(0) += 1;
        }
    }

    /// Takes the keys so far for the first members, and adds a new key for each removal.
    fn with_replacements(mut self, job: Job) -> Self {
        self.items = self.keys.len();
        let removals = job.removals(self.items as u64);
        let _progress = Progress::start_steps("Generating keys", removals);
        let mut key = Vec::new();
        for piece in pieces(0..removals as usize, 1 << 16) {
            for oldest in piece.clone() {
                self.invent(oldest % self.items, &mut key);
                self.keys.push(&key);
            }
            Progress::advance(piece.len());
        }
        self
    }

    pub fn load(&self) -> Load {
        Load { items: self.items as u64, repeats: self.repeats.unwrap_or(0) }
    }

    /// How often the key at this place is inserted, and later removed.
    pub fn copies(&self, place: usize) -> u64 {
        let digest = Digester::DEFAULT.value(self.keys.get(place % self.items));
        1 + self.repeated.get(&digest).unwrap_or(&0)
    }

    pub fn removals(&self) -> usize {
        self.keys.len() - self.items
    }

    /// The places of the keys that a filter holds at the end.
    pub fn members(&self) -> Range<usize> {
        self.removals()..self.keys.len()
    }

    /// Makes `count` keys to look up. Each is a random member with the chance `hits`, and otherwise a
    /// non-member that has never come before.
    pub fn lookups(&mut self, count: usize, hits: f64) -> KeyList {
        let (mut lookups, mut key) = (KeyList::new(self.keys.are_integers()), Vec::new());
        for _ in 0..count {
            let member = self.rng.usize(self.members());
            if self.rng.f64() < hits {
                lookups.push(self.keys.get(member));
            } else {
                self.invent(member, &mut key);
                lookups.push(&key);
            }
        }
        lookups
    }

    pub fn non_members(&mut self, count: usize) -> KeyList {
        self.lookups(count, 0.0)
    }

    /// Makes `key` a key that has never come before, as long as the key at the place `model`.
    fn invent(&mut self, model: usize, key: &mut Vec<u8>) {
        self.keys.get(model).clone_into(key);
        loop {
            let kept = key.len().saturating_sub(CHANGED_BYTES);
            self.rng.fill(&mut key[kept..]);
            if self.seen.insert(Digester::DEFAULT.value(key)) {
                return;
            }
            // There are few keys of a very short length, and they may all be taken.
            if kept == 0 {
                key.push(0);
            }
        }
    }
}

/// A digest is a hash already, so the set uses it as it is.
#[derive(Debug, Default)]
struct DigestHasher(u64);

impl Hasher for DigestHasher {
    fn write_u64(&mut self, digest: u64) {
        self.0 = digest;
    }

    fn write(&mut self, _: &[u8]) {
        unreachable!("the set holds only digests")
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use bloomkit::Digest;
    use clap::Parser;

    use super::*;

    const JOB: Job = Job::EXAMPLE;

    fn of(keys: impl IntoIterator<Item = impl AsRef<[u8]>>, job: Job) -> Workload {
        let mut workload = Workload::new(false);
        keys.into_iter().for_each(|key| _ = workload.push_if_new(key.as_ref()));
        workload.with_replacements(job)
    }

    fn set_of(list: &KeyList, range: Range<usize>) -> HashSet<&[u8]> {
        range.map(|index| list.get(index)).collect()
    }

    #[test]
    fn non_members_are_new_even_where_the_members_fill_their_whole_range() {
        let dense_integers = of((0..70_000u64).map(u64::to_le_bytes), JOB);
        let all_short_keys = of((0..=u16::MAX).map(u16::to_le_bytes), JOB);
        for mut workload in [dense_integers, all_short_keys, of([""], JOB)] {
            let invented = workload.non_members(20_000);
            let non_members = set_of(&invented, 0..20_000);
            assert_eq!(non_members.len(), 20_000);
            assert!(non_members.is_disjoint(&set_of(&workload.keys, workload.members())));
        }
    }

    #[test]
    fn non_members_are_as_long_as_members() {
        let non_members = of(["seven b", "a key of 17 bytes"], JOB).non_members(1_000);
        let lens = HashSet::from_iter((0..1_000).map(|index| non_members.get(index).len()));
        assert_eq!(lens, HashSet::from([7, 17]));
    }

    #[test]
    fn the_asked_share_of_lookups_is_for_keys_that_were_not_removed() {
        let job = Job { removal_share: 2.5, ..JOB };
        let mut workload = of((0..1_000).map(|key| format!("key {key}")), job);
        assert_eq!(workload.members(), 2_500..3_500);
        // 3,000 hits are expected, with a standard deviation of 46.
        for (share, expected) in [(0.0, 0..=0), (0.3, 2_800..=3_200), (1.0, 10_000..=10_000)] {
            let lookups = workload.lookups(10_000, share);
            let members = set_of(&workload.keys, workload.members());
            let hits = (0..10_000).filter(|&index| members.contains(lookups.get(index))).count();
            assert!(expected.contains(&hits), "{share}: {hits}");
        }
    }

    #[derive(Parser)]
    struct Options {
        #[command(flatten)]
        input: Input,
    }

    fn read(options: &str, text: &str) -> KeyList {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let args = ["compare", file.path().to_str().unwrap()].into_iter();
        let Options { input } = Options::parse_from(args.chain(options.split_whitespace()));
        Workload::read(JOB, &input).unwrap().keys
    }

    #[test]
    fn the_keys_that_are_timed_are_the_librarys_keys() {
        for (options, text, expected) in [
            ("", "Zoe\u{308}\r\n", Digest::new("Zo\u{eb}", 0)),
            ("--trim -i", " STRASSE \n", Digest::new("strasse", 0)),
            ("--raw", "a\r\n", Digest::new("a\r", 0)),
            ("--keys hex", "00FF\n", Digest::new(&[0u8, 255], 0)),
            ("--keys int", "-7\n", Digest::new(&-7, 0)),
            ("--keys int", "-18446744073709551616\n", Digest::new(&(-1i128 << 64), 0)),
            ("--column b --column a", "a,b\nx,yz\n", Digest::new(&("yz", "x"), 0)),
            ("--field a --field b --keys int", "{\"a\":1,\"b\":2}", Digest::new(&(1, 2), 0)),
        ] {
            assert_eq!(Digest::new(read(options, text).get(0), 0), expected, "{options}");
        }
    }

    #[test]
    fn integers_are_timed_as_such_only_if_all_fit_in_64_bits() {
        assert!(read("--keys int", "1\n-1\n").are_integers());
        assert!(!read("--keys int", "1\n18446744073709551616\n").are_integers());
    }
}
