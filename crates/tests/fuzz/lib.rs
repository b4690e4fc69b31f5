//! What the fuzz targets share.

use bloomkit::prelude::*;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

/// The places of two tags in a header, and the values that matter here.
const VARIANT: usize = 10;
const ENCODING: usize = 14;
const RIBBON: u8 = 13;
const IN_PLACE: u8 = 3;

/// Whether the bytes claim to be a paged file that is changed in place.
pub fn is_in_place(bytes: &[u8]) -> bool {
    bytes.get(ENCODING) == Some(&IN_PLACE)
}

/// `bytes` with their checksums made right, so that the checks behind them are reached.
pub fn sealed(bytes: &[u8]) -> Vec<u8> {
    let mut sealed = bytes.to_vec();
    let count = |at: usize| bytes.get(at..)?.first_chunk().map(|&n| u32::from_le_bytes(n) as usize);
    let header_len = count(16).zip(count(20)).map(|(fields, metadata)| 48 + 8 * fields + metadata);
    let header_len = header_len.map_or(0, |len| len.next_multiple_of(64));
    if is_in_place(bytes) {
        sealed[ENCODING] = 0;
        seal_up_to(&mut sealed, header_len);
        sealed[ENCODING] = IN_PLACE;
        seal_log(&mut sealed, header_len);
        return sealed;
    }
    if bytes.get(VARIANT) == Some(&RIBBON) {
        seal_shards(&mut sealed, header_len);
    }
    seal_up_to(&mut sealed, header_len);
    seal_up_to(&mut sealed, bytes.len());
    sealed
}

fn seal_up_to(bytes: &mut [u8], end: usize) {
    if let Some((before, sum)) = bytes.get_mut(..end).and_then(<[u8]>::split_last_chunk_mut) {
        *sum = xxh3_64(before).to_le_bytes();
    }
}

fn word_at(bytes: &[u8], at: usize) -> Option<u64> {
    bytes.get(at..)?.first_chunk().map(|&word| u64::from_le_bytes(word))
}

fn seal_log(bytes: &mut [u8], header_len: usize) -> Option<()> {
    let (payload_len, seed) = (word_at(bytes, 24)? as u32 as usize, word_at(bytes, 32)?);
    let (log, sum) = bytes.get_mut(header_len + payload_len + 16..)?.split_last_chunk_mut()?;
    let fold = |sum: u64, &word| xxh3_64(&(sum ^ u64::from_le_bytes(word)).to_le_bytes());
    *sum = log.as_chunks().0.iter().fold(seed, fold).to_le_bytes();
    Some(())
}

fn seal_shards(bytes: &mut [u8], header_len: usize) -> Option<()> {
    let [seed, shards, contents] = [word_at(bytes, 32)?, word_at(bytes, 56)?, word_at(bytes, 64)?];
    let payload = bytes.get_mut(header_len..)?;
    let (entries, words) = payload.split_at_mut_checked(shards as u32 as usize * 16)?;
    for (number, entry) in (0..).zip(entries.as_chunks_mut::<16>().0) {
        let shard = word_at(entry, 0)?;
        let place = [number, shard, shards, contents].map(u64::to_le_bytes);
        let hash = xxh3_64_with_seed(place.as_flattened(), seed);
        let (first, len) = (shard % (1 << 34), (shard >> 34) % (1 << 18) * ((shard >> 52) % 64));
        let ours = words.get(first as usize * 8..(first + len) as usize * 8).unwrap_or_default();
        let checks = xxh3_64_with_seed(ours, hash) << 32 | hash & 0xffff_ffff;
        entry[8..].copy_from_slice(&checks.to_le_bytes());
    }
    Some(())
}

/// A filter that loaded must answer, and alike in batches and singly.
pub fn ask(filter: &impl Membership) {
    assert!((0.0..=1.0).contains(&filter.false_positive_rate()));
    assert!(filter.contains_each(0..150).all(|(key, found)| found == filter.contains(&key)));
}

/// Calls a function that is generic over the variant, once for each.
#[macro_export]
macro_rules! for_each_variant {
    ($function:ident($argument:expr)) => {{
        use bloomkit::any::AnyFilter;
        use bloomkit::*;
        $function::<StandardFilter>($argument);
        $function::<CountingFilter>($argument);
        $function::<DualFilter>($argument);
        $function::<BlockedFilter>($argument);
        $function::<PagedFilter>($argument);
        $function::<ScalableFilter>($argument);
        $function::<SlidingFilter>($argument);
        $function::<CountMin<u8>>($argument);
        $function::<CountMin<u16>>($argument);
        $function::<BloomierMap>($argument);
        $function::<RetouchedFilter>($argument);
        $function::<CuckooFilter>($argument);
        $function::<ElasticFilter>($argument);
        $function::<StateMap>($argument);
        $function::<RibbonFilter>($argument);
        $function::<AnyFilter>($argument);
    }};
}
