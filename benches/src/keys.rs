//! Seeded keys.

use std::hash::Hash;
use std::net::IpAddr;
use std::ops::RangeInclusive;

use bloomkit::{ByHash, Prehashed};
use bloomkit_harness::numbers;
use uuid::Uuid;

/// A key that every contender can take.
pub trait BenchKey: bloomkit::Key + Hash + Eq + Copy + Send + Sync + 'static {
    /// Lends its bytes, for the peers that want those.
    fn with_bytes<R>(&self, work: impl FnOnce(&[u8]) -> R) -> R;
}

impl BenchKey for u64 {
    #[inline(always)]
    fn with_bytes<R>(&self, work: impl FnOnce(&[u8]) -> R) -> R {
        work(&self.to_le_bytes())
    }
}

impl BenchKey for &'static str {
    #[inline(always)]
    fn with_bytes<R>(&self, work: impl FnOnce(&[u8]) -> R) -> R {
        work(self.as_bytes())
    }
}

impl BenchKey for Prehashed {
    #[inline(always)]
    fn with_bytes<R>(&self, work: impl FnOnce(&[u8]) -> R) -> R {
        self.0.with_bytes(work)
    }
}

impl<K: BenchKey> BenchKey for ByHash<K> {
    #[inline(always)]
    fn with_bytes<R>(&self, work: impl FnOnce(&[u8]) -> R) -> R {
        self.0.with_bytes(work)
    }
}

impl BenchKey for (u64, u32, u16) {
    #[inline(always)]
    fn with_bytes<R>(&self, work: impl FnOnce(&[u8]) -> R) -> R {
        let rest = u64::from(self.1) | u64::from(self.2) << 32;
        work(&[self.0, rest].map(u64::to_le_bytes).as_flattened()[..14])
    }
}

impl BenchKey for (u32, u32, u16, u16) {
    #[inline(always)]
    fn with_bytes<R>(&self, work: impl FnOnce(&[u8]) -> R) -> R {
        let ports = u32::from(self.2) << 16 | u32::from(self.3);
        work([self.0, self.1, ports].map(u32::to_le_bytes).as_flattened())
    }
}

impl BenchKey for (&'static str, u64) {
    #[inline(always)]
    fn with_bytes<R>(&self, work: impl FnOnce(&[u8]) -> R) -> R {
        let (mut bytes, end) = ([0; 8 + *STRING_BYTES.end() as usize], 8 + self.0.len());
        bytes[..8].copy_from_slice(&self.1.to_le_bytes());
        bytes[8..end].copy_from_slice(self.0.as_bytes());
        work(&bytes[..end])
    }
}

/// The fields of [`strings_and_numbers`], in a struct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, bloomkit::Key)]
pub(crate) struct Record {
    name: &'static str,
    number: u64,
}

impl BenchKey for Record {
    #[inline(always)]
    fn with_bytes<R>(&self, work: impl FnOnce(&[u8]) -> R) -> R {
        (self.name, self.number).with_bytes(work)
    }
}

impl BenchKey for IpAddr {
    #[inline(always)]
    fn with_bytes<R>(&self, work: impl FnOnce(&[u8]) -> R) -> R {
        match self {
            Self::V4(address) => work(&address.octets()),
            Self::V6(address) => work(&address.octets()),
        }
    }
}

impl BenchKey for Uuid {
    #[inline(always)]
    fn with_bytes<R>(&self, work: impl FnOnce(&[u8]) -> R) -> R {
        work(self.as_bytes())
    }
}

const STRING_BYTES: RangeInclusive<u8> = 20..=60;

fn drawn<K>(count: usize, seed: u64, draw: impl Fn(&mut fastrand::Rng) -> K) -> Vec<K> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| draw(&mut rng)).collect()
}

/// Random numbers, as ids that need no further hash.
pub(crate) fn prehashed(count: usize, seed: u64) -> Vec<Prehashed> {
    numbers(count, seed).into_iter().map(Prehashed).collect()
}

/// The same keys, as a type that has only `Hash`.
pub(crate) fn by_hash<K>(keys: Vec<K>) -> Vec<ByHash<K>> {
    keys.into_iter().map(ByHash).collect()
}

/// Three random numbers of different widths.
pub(crate) fn triples(count: usize, seed: u64) -> Vec<(u64, u32, u16)> {
    drawn(count, seed, |rng| (rng.u64(..), rng.u32(..), rng.u16(..)))
}

/// The two addresses and two ports of random connections.
pub(crate) fn connections(count: usize, seed: u64) -> Vec<(u32, u32, u16, u16)> {
    drawn(count, seed, |rng| (rng.u32(..), rng.u32(..), rng.u16(..), rng.u16(..)))
}

/// Random addresses, of which one in four is IPv6.
pub(crate) fn ip_addresses(count: usize, seed: u64) -> Vec<IpAddr> {
    drawn(count, seed, |rng| match rng.u8(..4) {
        0 => rng.u128(..).to_be_bytes().into(),
        _ => rng.u32(..).to_be_bytes().into(),
    })
}

/// Random UUIDs.
pub(crate) fn uuids(count: usize, seed: u64) -> Vec<Uuid> {
    drawn(count, seed, |rng| Uuid::from_u128(rng.u128(..)))
}

/// [`strings`], each with a random number.
pub(crate) fn strings_and_numbers(count: usize, seed: u64) -> Vec<(&'static str, u64)> {
    strings(count, seed).into_iter().zip(numbers(count, !seed)).collect()
}

/// [`strings_and_numbers`] as a type that derives `Key`.
pub(crate) fn records(count: usize, seed: u64) -> Vec<Record> {
    let fields = strings_and_numbers(count, seed).into_iter();
    fields.map(|(name, number)| Record { name, number }).collect()
}

/// Random strings of 4 to 16 bytes.
pub(crate) fn words(count: usize, seed: u64) -> Vec<&'static str> {
    texts(count, seed, 4..=16)
}

/// Random strings of 20 to 60 bytes.
#[must_use]
pub fn strings(count: usize, seed: u64) -> Vec<&'static str> {
    texts(count, seed, STRING_BYTES)
}

/// Random strings, one after another in memory that is never freed.
fn texts(count: usize, seed: u64, lengths: RangeInclusive<u8>) -> Vec<&'static str> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let lengths: Vec<u8> = (0..count).map(|_| rng.u8(lengths.clone())).collect();
    let mut bytes = vec![0; lengths.iter().map(|&len| usize::from(len)).sum()];
    rng.fill(&mut bytes);
    bytes.iter_mut().for_each(|byte| *byte = b'0' + *byte % 64);

    let mut rest: &'static str = String::from_utf8(bytes).expect("it is ASCII").leak();
    let mut take = |len: u8| {
        let key;
        (key, rest) = rest.split_at(len.into());
        key
    };
    lengths.into_iter().map(&mut take).collect()
}
