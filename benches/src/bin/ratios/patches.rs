//! Patches beside what people write by hand: the XOR of two versions, compressed with zstd at level 3.

use std::hint::black_box;

use bloomkit::prelude::*;
use bloomkit::{BlockedFilter, CountingFilter, CuckooFilter, DualFilter, Patch, StandardFilter};
use bloomkit_benches::{in_turns, nanoseconds, numbers, ratio};
use zstd::bulk::{Compressor, Decompressor};

use crate::Result;

const KEYS: usize = 2_000_000;
const TURNS: usize = 21;

/// A filter at 1%, before and after the last 1% of its keys were added.
fn added<F: Insert + WithRate + Clone>() -> Result<(F, F)> {
    let keys = numbers(KEYS, 1);
    let (old, new) = keys.split_at(KEYS - KEYS / 100);
    let mut base = F::with_rate(KEYS as u64, 0.01)?;
    base.insert_many(old);
    let mut result = base.clone();
    result.insert_many(new);
    Ok((base, result))
}

/// The same filter with all its keys, before and after 1% of them were replaced.
fn replaced<F: Insert + Remove + WithRate + Clone>() -> Result<(F, F)> {
    let (_, base) = added::<F>()?;
    let mut result = base.clone();
    result.remove_many(&numbers(KEYS / 100, 1));
    result.insert_many(&numbers(KEYS / 100, 2));
    Ok((base, result))
}

/// The hand-made way, at its best: it reuses its buffer and zstd's contexts, starts from stored forms that
/// are already there, and checks neither the base nor the result.
struct XorAndZstd {
    compressor: Compressor<'static>,
    decompressor: Decompressor<'static>,
    flips: Vec<u8>,
}

impl XorAndZstd {
    fn new() -> Result<Self> {
        let (compressor, decompressor) = (Compressor::new(3)?, Decompressor::new()?);
        Ok(Self { compressor, decompressor, flips: Vec::new() })
    }

    /// Returns the length of the message.
    fn update(&mut self, replica: &mut [u8], base: &[u8], result: &[u8]) -> Result<usize> {
        self.flips.clear();
        self.flips.extend(base.iter().zip(result).map(|(old, new)| old ^ new));
        let message = self.compressor.compress(&self.flips)?;
        self.decompressor.decompress_to_buffer(&message, &mut self.flips)?;
        replica.iter_mut().zip(&self.flips).for_each(|(byte, flips)| *byte ^= flips);
        Ok(message.len())
    }
}

/// The whole way from sender to replica, with every check. Returns the length of the message.
fn update<F: Store>(replica: &mut F, base: &F, result: &F) -> Result<usize> {
    let message = Patch::between(base, result)?.to_bytes();
    Patch::from_bytes(black_box(&message))?.apply_to(replica)?;
    Ok(message.len())
}

fn row<F: Store + Clone + PartialEq>(name: &str, (base, result): (F, F)) -> Result {
    let (base_bytes, result_bytes) = (base.to_bytes(), result.to_bytes());
    let (mut by_hand, mut our_len, mut their_len) = (XorAndZstd::new()?, 0, 0);
    let ours = || {
        let mut replica = base.clone();
        let time = nanoseconds(|| our_len = update(&mut replica, &base, &result).expect("a patch"));
        assert!(replica == result);
        time
    };
    let theirs = || {
        let mut replica = base_bytes.clone();
        let time = nanoseconds(|| {
            their_len = by_hand.update(&mut replica, &base_bytes, &result_bytes).expect("a frame");
        });
        assert!(replica == result_bytes);
        time
    };
    let (our_time, their_time) = in_turns(TURNS, ours, theirs);
    let [whole, theirs, ours] = [result_bytes.len(), their_len, our_len].map(|len| len / 1_000);
    println!("| {name} | {whole} | {theirs} | {ours} | {} |", ratio(their_time / our_time));
    Ok(())
}

pub fn print() -> Result {
    println!(
        "| Filter, and the change | Whole filter, kB | XOR and zstd, kB | Patch, kB | Speed ratio |"
    );
    println!("|---|--:|--:|--:|--:|");
    row("standard, keys added", added::<StandardFilter>()?)?;
    row("blocked, keys added", added::<BlockedFilter>()?)?;
    let (base, result) = replaced::<CountingFilter>()?;
    let summaries = (base.to_standard()?, result.to_standard()?);
    row("counting, keys replaced", (base, result))?;
    row("that filter's `to_standard`", summaries)?;
    row("dual, keys replaced", replaced::<DualFilter>()?)?;
    row("cuckoo, keys replaced", replaced::<CuckooFilter>()?)
}
