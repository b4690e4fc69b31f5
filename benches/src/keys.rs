//! Seeded keys.

use std::hash::Hash;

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

/// Random numbers.
#[must_use]
pub fn numbers(count: usize, seed: u64) -> Vec<u64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| rng.u64(..)).collect()
}

/// Random strings of 20 to 60 bytes, one after another in memory that is never freed.
#[must_use]
pub fn strings(count: usize, seed: u64) -> Vec<&'static str> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let lengths: Vec<u8> = (0..count).map(|_| rng.u8(20..=60)).collect();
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
