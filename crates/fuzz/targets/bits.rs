//! Bare bits, under whatever shape and at whatever offset.

#![no_main]

use bloomkit::*;
use bloomkit_fuzz::ask;

fn standard(params: Params, bits: &[u8]) {
    let (view, owned) =
        (StandardView::from_bits(params, bits), StandardFilter::from_bits(params, bits));
    assert_eq!(view.is_ok(), owned.is_ok());
    let (Ok(view), Ok(mut owned)) = (view, owned) else { return };
    ask(&view);
    assert!(
        owned.as_bits() == bits && (0..50).all(|key| view.contains(&key) == owned.contains(&key))
    );
    owned.insert("brian");
    assert!(StandardFilter::from_bytes(&owned.to_bytes()).unwrap().contains("brian"));
}

fn blocked(params: BlockedParams, bits: &[u8]) {
    let (view, owned) =
        (BlockedView::from_bits(params, bits), BlockedFilter::from_bits(params, bits));
    assert_eq!(view.is_ok(), owned.is_ok());
    let (Ok(view), Ok(mut owned)) = (view, owned) else { return };
    ask(&view);
    assert!(
        owned.as_bits() == bits && (0..50).all(|key| view.contains(&key) == owned.contains(&key))
    );
    owned.insert("brian");
    assert!(BlockedFilter::from_bytes(&owned.to_bytes()).unwrap().contains("brian"));
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&wild, [hashes, unused, offset, rest @ ..])) = input.split_first_chunk() else {
        return;
    };
    let bits = rest.get(usize::from(offset % 64)..).unwrap_or_default();
    let (wild, len) = (u64::from_le_bytes(wild), bits.len() as u64);
    for slots in [wild, (len * 8).saturating_sub(u64::from(*unused))] {
        Params::exact(slots, u32::from(*hashes)).into_iter().for_each(|it| standard(it, bits));
    }
    for blocks in [wild, len / 32] {
        BlockedParams::exact(blocks).into_iter().for_each(|it| blocked(it, bits));
    }
});
