//! The elastic filter's reader, and changes to whatever it lets through.

#![no_main]

use bloomkit::*;
use bloomkit_fuzz::{ask, sealed};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Ok(loaded) = ElasticFilter::from_bytes(&sealed(input)) else { return };
    ask(&loaded);
    // Nearer to 2^63 keys, a union is refused.
    if loaded.len() > 1 << 60 {
        return;
    }
    let (mut filter, shared) = (loaded.clone(), Shared::new(loaded.clone()));
    let keys = Vec::from_iter((0..130).map(|n| n * n % 61));
    filter.insert_many(&keys);
    shared.insert_many(&keys);
    assert!(shared.into_inner() == filter);

    filter.union_with(&loaded).unwrap();
    assert!(ElasticFilter::from_bytes(&filter.to_bytes()).unwrap() == filter);
    let mut replica = loaded.clone();
    Patch::between(&loaded, &filter).unwrap().apply_to(&mut replica).unwrap();
    replica.intersect_with(&filter).unwrap();
    assert_eq!(replica.remove_many(&keys).absent, 0);
});
