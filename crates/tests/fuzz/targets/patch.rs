//! Patches: reading any bytes, applying any body under good checksums, and comparing any two filters.

#![no_main]

use std::sync::LazyLock;

use bloomkit::any::AnyFilter;
use bloomkit::*;
use bloomkit_fuzz::{ask, sealed};

/// The offsets in a patch of its variant and of its base's checksum.
const VARIANT: usize = 10;
const BASE: usize = 48;

const OPTIONS: LoadOptions = LoadOptions::new().with_unpack_limit(1 << 16);

static BASES: LazyLock<Vec<AnyFilter>> = LazyLock::new(|| bases().unwrap());

fn bases() -> Result<Vec<AnyFilter>, Error> {
    let params = Params::exact(2_001, 3)?;
    let mut bases: Vec<AnyFilter> = vec![
        StandardFilter::new(params)?.into(),
        CountingFilter::new(params)?.into(),
        DualFilter::new(params, params)?.into(),
        BlockedFilter::with_rate(200, 0.01)?.into(),
        PagedFilter::with_rate(200, 0.01)?.into(),
        CuckooFilter::with_rate(200, 0.01)?.into(),
        ElasticFilter::default().into(),
        ScalableFilter::with_rate(100, 0.01)?.into(),
        SlidingFilter::with_rate(200, 0.01)?.into(),
        CountMin::<u16>::new(CountMinParams::exact(101, 3)?)?.into(),
    ];
    for base in &mut bases {
        // The repeats fill a cuckoo filter's side table.
        base.as_insert()?.insert_many(&Vec::from_iter((0..200).map(|key| key % 20)));
    }
    Ok(bases)
}

/// A patch gives a filter that loads and has the checksum that it names, or it changes nothing.
fn apply(bytes: &[u8], base: &AnyFilter) {
    let Ok(patch) = Patch::from_bytes(bytes) else { return };
    assert!(patch.to_bytes() == bytes);
    let mut replica = base.clone();
    if let Ok(first) = patch.to_filter::<AnyFilter>() {
        assert_eq!(Patch::checksum_of(&first), patch.result_checksum());
    }
    if patch.apply_to_with(&mut replica, OPTIONS).is_err() {
        assert!(replica == *base);
        return;
    }
    assert_eq!(Patch::checksum_of(&replica), patch.result_checksum());
    assert!(AnyFilter::from_bytes(&replica.to_bytes()).unwrap() == replica);
    ask(&replica);
}

/// The bytes, changed to name `base`, with their checksums made right.
fn with_base(bytes: &[u8], base: &AnyFilter) -> Vec<u8> {
    let mut changed = bytes.to_vec();
    if let Some(field) = changed.get_mut(BASE..).and_then(<[u8]>::first_chunk_mut) {
        *field = Patch::checksum_of(base).to_le_bytes();
    }
    sealed(&changed)
}

/// Takes the input as keys to insert and remove, and then as damage to the patch that this makes.
fn change_and_damage(input: &[u8], base: &AnyFilter) {
    let (keys, damage) = input.split_at(input.len() / 2);
    let mut result = base.clone();
    for &key in keys {
        let is_removed =
            key >= 128 && result.as_remove().map(|mut it| it.remove(&(key - 128))).is_ok();
        if !is_removed {
            result.as_insert().unwrap().insert(&key);
        }
    }
    let (patch, mut replica) = (Patch::between(base, &result).unwrap(), base.clone());
    patch.apply_to(&mut replica).unwrap();
    assert!(replica == result);

    let (mut bytes, len) = (patch.to_bytes(), patch.stored_len());
    for &[low, high, flips] in damage.as_chunks().0.iter().take(4) {
        bytes[usize::from(u16::from_le_bytes([low, high])) % len] ^= flips;
        apply(&sealed(&bytes), base);
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let base = &BASES[input.len() / 8 % BASES.len()];
    apply(input, base);
    change_and_damage(input, base);
    for base in BASES.iter().filter(|base| input.get(VARIANT) == Some(&(base.variant() as u8))) {
        apply(&with_base(input, base), base);
    }
});
