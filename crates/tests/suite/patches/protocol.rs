//! Making, sending and applying patches, and what happens when messages go astray.

use super::*;
use crate::support::allocator::{watch, with_limit};

const SECRET: Secret = Secret::new([5; 16]);

fn keyed(secret: Secret, keys: Range<u64>) -> StandardFilter {
    let mut filter =
        StandardFilter::new(Params::for_rate(1_000, 0.01).unwrap().with_secret(secret)).unwrap();
    filter.extend(keys);
    filter
}

#[test]
fn a_replica_follows_any_number_of_changes_in_either_direction() {
    let versions = [0, 1, 3, 1_000, 1_001, 1_020, 2_000].map(|count| every_variant(2_000, count));
    for (bases, results) in versions.iter().flat_map(|a| versions.iter().map(move |b| (a, b))) {
        for (base, result) in bases.iter().zip(results) {
            let (patch, whole) = (follow(base, result), Patch::whole(result).unwrap());
            assert!(patch.stored_len() <= whole.stored_len(), "{patch:?}");
            assert_eq!(patch.result_len(), result.stored_len() as u64);
        }
    }
}

#[test]
fn a_replica_follows_seeded_histories_of_inserts_removals_and_clears() {
    let mut rng = fastrand::Rng::with_seed(3);
    for mut current in every_variant(400, 0) {
        if current.as_insert().is_err() {
            continue;
        }
        for _ in 0..60 {
            let sent = current.clone();
            // Keys repeat, so that counters saturate and a cuckoo filter's side table fills.
            let keys =
                Vec::from_iter((0..1 << rng.u32(..9)).map(|_| rng.u64(..600) >> rng.u32(..8)));
            match rng.u32(..20) {
                0 => current.as_insert().unwrap().clear(),
                1 => current.set_metadata(&vec![7; rng.usize(..200)]).unwrap(),
                2..8 => _ = current.as_remove().map(|mut filter| filter.remove_many(&keys)),
                _ => current.as_insert().unwrap().insert_many(&keys),
            }
            follow(&sent, &current);
        }
    }
}

#[test]
fn a_filter_of_another_size_is_carried_whole_but_still_names_its_base() {
    let (small, other) = (every_variant(500, 100), every_variant(500, 101));
    for ((base, other), result) in small.iter().zip(&other).zip(&every_variant(20_000, 1_000)) {
        let patch = follow(base, result);
        assert!(patch.is_whole() || base.variant() == Variant::Elastic, "{patch:?}");
        assert!(matches!(refusal(&patch, other), Error::WrongBase));
    }
}

#[test]
fn a_whole_patch_gives_a_first_replica_and_any_other_asks_for_one() {
    for mut filter in every_variant(300, 100) {
        filter.set_metadata(b"note").unwrap();
        assert_eq!(Patch::whole(&filter).unwrap().to_filter::<AnyFilter>().unwrap(), filter);
    }
    let [mut small, mut large] = [10, 5_000].map(|count| StandardFilter::of(&numbers(0..count)));
    let resized = Patch::between(&small, &large).unwrap();
    assert_eq!(resized.to_filter::<Shared<StandardFilter>>().unwrap().snapshot(), large);
    assert_refused(resized.to_filter::<CountingFilter>(), "found a standard filter");
    assert_refused(Patch::between(&large, &large).unwrap().to_filter::<AnyFilter>(), "wrong base");

    // The metadata that both have is left out.
    small.set_metadata(b"note").and_then(|()| large.set_metadata(b"note")).unwrap();
    assert_refused(Patch::between(&small, &large).unwrap().to_filter::<AnyFilter>(), "wrong base");
    let secret = Patch::whole(&keyed(SECRET, 0..9)).unwrap();
    assert!(matches!(secret.to_filter::<StandardFilter>(), Err(Error::NeedsSecret)));
}

#[test]
fn a_whole_patch_applies_to_any_filter_of_its_variant() {
    let replicas = every_variant(100, 50);
    for result in every_variant(3_000, 900) {
        let patch = Patch::from_bytes(&Patch::whole(&result).unwrap().to_bytes()).unwrap();
        assert!(patch.stored_len() <= result.stored_len() + 96);
        for mut replica in replicas.iter().cloned() {
            if replica.variant() == result.variant() {
                patch.apply_to(&mut replica).unwrap();
                assert_eq!(replica, result);
            } else {
                assert!(matches!(refusal(&patch, &replica), Error::WrongVariant { .. }));
                assert_refused(Patch::between(&replica, &result), "mismatch in variant");
            }
        }
    }
}

#[test]
fn in_every_order_of_delivery_the_replica_takes_only_the_next_patch() {
    let history = [100, 110, 120, 130].map(|count| every_variant(1_000, count));
    for variant in 0..history[0].len() {
        let versions = history.each_ref().map(|filters| &filters[variant]);
        let patches =
            [0, 1, 2].map(|step| Patch::between(versions[step], versions[step + 1]).unwrap());
        // Every sequence of four deliveries, with losses and repeats.
        for order in 0..3usize.pow(4) {
            let (mut replica, mut at) = (versions[0].clone(), 0);
            for step in (0..4).map(|turn| order / 3usize.pow(turn) % 3) {
                match patches[step].apply_to(&mut replica) {
                    Ok(()) if step == at || step + 1 == at => at = step + 1,
                    Err(Error::WrongBase) if step != at && step + 1 != at => {}
                    outcome => panic!("patch {step} on version {at} gave {outcome:?}"),
                }
                assert!(replica == *versions[at]);
            }
        }
    }
}

#[test]
fn each_type_of_a_variant_takes_the_same_patches() {
    fn agrees<F: Subject, G: Store + Clone + PartialEq + From<F>>() {
        let [base, result] =
            [9_000, 9_100].map(|count| F::build(10_000, 0.01, 7, &numbers(0..count)).unwrap());
        let (plain, other) =
            (follow(&base, &result), follow(&G::from(base.clone()), &G::from(result.clone())));
        assert!(other.stored_len() < plain.stored_len() * 11 / 10, "{other:?} against {plain:?}");

        let (mut plain_replica, mut other_replica) = (base.clone(), G::from(base));
        other.apply_to(&mut plain_replica).unwrap();
        plain.apply_to(&mut other_replica).unwrap();
        assert_eq!(plain_replica, result);
        assert!(other_replica.to_bytes() == result.to_bytes());
        assert_eq!(Patch::whole(&other_replica).unwrap(), Patch::whole(&result).unwrap());
    }
    agrees::<StandardFilter, AtomicFilter>();
    agrees::<StandardFilter, Shared<StandardFilter>>();
    agrees::<PagedFilter, Shared<PagedFilter>>();
    agrees::<CountingFilter, Shared<CountingFilter>>();
    agrees::<CuckooFilter, Shared<CuckooFilter>>();
    agrees::<ElasticFilter, Shared<ElasticFilter>>();
    agrees::<ScalableFilter, Shared<ScalableFilter>>();
}

#[test]
fn metadata_is_sent_only_when_it_changes() {
    for bare in every_variant(10_000, 100) {
        let mut noted = bare.clone();
        noted.set_metadata(&[7; MAX_METADATA_BYTES - 3]).unwrap();
        assert!(follow(&bare, &noted).stored_len() > MAX_METADATA_BYTES);
        assert!(follow(&noted, &noted).stored_len() < 1_000);
        assert_eq!(follow(&noted, &noted).new_metadata(), None);
        assert_eq!(follow(&bare, &noted).new_metadata(), Some(noted.metadata()));
        assert!(follow(&noted, &bare).stored_len() < 1_000);
    }
}

#[test]
fn a_keyed_replica_keeps_its_own_secret() {
    let (base, result) = (keyed(SECRET, 0..100), keyed(SECRET, 0..110));
    for patch in [follow(&base, &result), Patch::whole(&result).unwrap()] {
        assert!(!patch.to_bytes().windows(8).any(|bytes| bytes == [5; 8]));
        let mut replica = base.clone();
        bincode1::deserialize::<Patch>(&patch.to_bincode())
            .unwrap()
            .apply_to(&mut replica)
            .unwrap();
        assert!(finds_all(&replica, 0..110));
    }
}

#[test]
fn a_secret_changes_only_when_the_receiver_gives_the_new_one() {
    let new_secret = Secret::new([6; 16]);
    let (old, new, unkeyed) =
        (keyed(SECRET, 0..100), keyed(new_secret, 0..100), StandardFilter::empty(1_000));
    let between = |base, result| Patch::between(base, result).unwrap();
    assert!(matches!(refusal(&between(&old, &new), &old), Error::WrongSecret { is_keyed: true }));
    assert!(matches!(
        refusal(&between(&old, &unkeyed), &old),
        Error::WrongSecret { is_keyed: false }
    ));
    assert!(matches!(refusal(&between(&unkeyed, &old), &unkeyed), Error::NeedsSecret));

    let mut replica = old.clone();
    between(&old, &new)
        .apply_to_with(&mut replica, LoadOptions::new().with_secret(new_secret))
        .unwrap();
    assert_eq!(replica, new);
}

#[test]
fn every_codec_carries_a_patch_and_notices_damage() {
    let [base, result] =
        [40, 43].map(|count| CountingFilter::build(100, 0.01, 7, &numbers(0..count)).unwrap());
    let patch = Patch::between(&base, &result).unwrap();
    assert!(!patch.is_whole());
    assert_eq!(patch.stored_len(), patch.to_bytes().len());
    for codec in codecs::all_of_patches() {
        let mut bytes = (codec.save)(&patch);
        assert_eq!((codec.load)(&bytes).unwrap(), patch, "{}", codec.name);
        for len in 0..bytes.len() {
            assert!((codec.load)(&bytes[..len]).is_err(), "{} at {len}", codec.name);
        }
        for bit in 0..bytes.len() * 8 {
            bytes[bit / 8] ^= 1 << (bit % 8);
            let (loaded, usage) = watch(|| (codec.load)(&bytes).ok());
            assert!(loaded.is_none_or(|loaded| loaded == patch), "{} at bit {bit}", codec.name);
            assert!(usage.largest < 100 << 10, "{} at bit {bit}", codec.name);
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn patches_travel_in_a_derived_message_and_in_a_stream() {
    #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    struct Update {
        patch: Patch,
        #[serde(with = "bloomkit::serde_hex")]
        as_hex: Patch,
        after: u8,
    }
    let patch = Patch::whole(&keyed(SECRET, 0..10)).unwrap();
    let update = Update { patch: patch.clone(), as_hex: patch.clone(), after: 9 };
    let message = postcard::to_allocvec(&update).unwrap();
    assert_eq!(postcard::from_bytes::<Update>(&message).unwrap(), update);

    let bytes = patch.to_bytes().repeat(2);
    let mut stream = &bytes[..];
    let read = Vec::from_iter(std::iter::from_fn(|| Patch::read_next(&mut stream).unwrap()));
    assert_eq!(read, [patch.clone(), patch]);
}

#[test]
fn a_patch_and_a_filter_are_not_taken_for_each_other() {
    let filter = PagedFilter::empty(100);
    let (patch, file) = (Patch::whole(&filter).unwrap(), tempfile::NamedTempFile::new().unwrap());
    let bytes = patch.to_bytes();
    std::fs::write(&file, &bytes).unwrap();

    let words = "must be a filter, not a patch";
    assert_refused(FileInfo::peek(&bytes), words);
    assert_refused(PagedFilter::from_bytes(&bytes), words);
    assert_refused(PagedView::from_bytes(&bytes), words);
    assert_refused(PagedFile::open(&file), words);
    assert_refused(AnyFilter::load(&file), words);
    assert_refused(bincode1::deserialize::<AnyFilter>(&patch.to_bincode()), words);

    let words = "invalid patch: the input is a paged filter, not a patch";
    assert_refused(Patch::from_bytes(&filter.to_bytes()), words);
    assert_refused(bincode1::deserialize::<Patch>(&filter.to_bincode()), words);
    assert_refused(
        Patch::from_bytes(b"brian\n"),
        "invalid patch: the input is not a bloomkit patch",
    );
    assert_refused(Patch::from_bytes(&bytes[..200]), "invalid patch: it is cut short");
    assert_refused(
        Patch::from_bytes(&[&bytes[..], b"\n"].concat()),
        "invalid patch: 1 bytes follow",
    );
}

#[test]
fn the_main_variants_are_compared_and_patched_without_a_copy() {
    fn takes_little<F: Subject + Insert>() {
        let mut replica = F::empty(1_000_000);
        replica.insert_many(&numbers(0..50_000));
        let mut result = replica.clone();
        result.insert_many(&numbers(50_000..50_100));
        result.set_metadata(b"v2").unwrap();
        let ((), usage) =
            watch(|| Patch::between(&replica, &result).unwrap().apply_to(&mut replica).unwrap());
        assert!(usage.total < result.size_in_bytes() / 10, "{usage:?}");
        assert_eq!(replica, result);
    }
    takes_little::<StandardFilter>();
    takes_little::<BlockedFilter>();
    takes_little::<PagedFilter>();
    takes_little::<CountingFilter>();
    takes_little::<DualFilter>();
}

#[test]
fn a_lack_of_memory_is_an_error_that_changes_nothing() {
    let [base, result] = [90_000, 90_010]
        .map(|count| CuckooFilter::build(100_000, 0.01, 7, &numbers(0..count)).unwrap());
    let (patch, mut replica) = (Patch::between(&base, &result).unwrap(), base.clone());
    assert_refused(with_limit(10_000, || Patch::whole(&result)), "could not allocate");
    assert_refused(with_limit(10_000, || patch.apply_to(&mut replica)), "could not allocate");
    assert_eq!(replica, base);

    let ((), usage) = watch(|| patch.apply_to(&mut replica).unwrap());
    assert!(usage.total < base.size_in_bytes() * 11 / 10, "one copy is enough: {usage:?}");
}

#[test]
fn growth_is_limited_unless_the_patch_is_as_large() {
    let mut base = ScalableFilter::with_rate(10_000, 0.01).unwrap();
    base.extend(0..9_000);
    let mut result = base.clone();
    result.extend(9_000..11_000);
    let (patch, growth) =
        (follow(&base, &result), (result.size_in_bytes() - base.size_in_bytes()) as u64);
    let limit = |bytes| LoadOptions::new().with_unpack_limit(bytes);

    let mut replica = base.clone();
    assert!(matches!(
        patch.apply_to_with(&mut replica, limit(growth - 1)),
        Err(Error::OverLimit { .. })
    ));
    assert_eq!(replica, base);
    patch.apply_to_with(&mut replica, limit(growth)).unwrap();
    Patch::whole(&result).unwrap().apply_to_with(&mut base, limit(0)).unwrap();
    assert_eq!(base, result);
}
