//! `AnyFilter`.

use bloomkit::any::AnyFilter;
use bloomkit::*;

use crate::forged::forge;
use crate::support::subject::Subject;
use crate::support::*;

fn loaded<F: Subject + Into<AnyFilter>>(keys: &[u64]) -> AnyFilter {
    let filter = F::build(100, 1e-4, 7, keys).unwrap();
    let any = AnyFilter::from_bytes(&filter.to_bytes()).unwrap();
    assert!(any.to_bytes() == filter.to_bytes() && any.to_bincode() == filter.to_bincode());
    assert_eq!(found(&any, 0..50_000), found(&filter, 0..50_000));
    assert_eq!(any.false_positive_rate(), filter.false_positive_rate());
    assert_eq!(any.variant(), FileInfo::peek(&filter.to_bytes()).unwrap().variant());
    assert_eq!(bincode1::deserialize::<AnyFilter>(&filter.to_bincode()).unwrap(), filter.into());
    any
}

type Builder = fn(&[u64]) -> AnyFilter;

/// Each variant, with what it can do.
const VARIANTS: &[(Builder, &str)] = &[
    (loaded::<StandardFilter>, "insert merge occupancy"),
    (loaded::<BlockedFilter>, "insert merge occupancy"),
    (loaded::<PagedFilter>, "insert merge occupancy"),
    (loaded::<CountingFilter>, "insert remove merge occupancy"),
    (loaded::<DualFilter>, "insert remove merge occupancy"),
    (loaded::<CuckooFilter>, "insert remove merge occupancy"),
    (loaded::<ElasticFilter>, "insert remove merge occupancy"),
    (loaded::<RibbonFilter>, ""),
    (loaded::<StateMap>, ""),
    (loaded::<ScalableFilter>, "insert occupancy"),
    (loaded::<SlidingFilter>, "insert occupancy"),
    (loaded::<CountMin<u8>>, "insert merge"),
    (loaded::<CountMin<u16>>, "insert merge"),
    (loaded::<BloomierMap>, ""),
    (loaded::<RetouchedFilter>, "occupancy"),
];

#[test]
fn it_does_what_its_variant_can_and_refuses_the_rest_by_name() {
    for (holding, abilities) in VARIANTS {
        let refusal = format!("{} filters cannot", holding(&[]).variant());
        let check = |ability, outcome: Result<bool, Error>| {
            if abilities.contains(ability) {
                assert!(outcome.unwrap())
            } else {
                assert_refused(outcome, &refusal)
            }
        };
        let [mut grown, mut shrunk, mut merged] = [(); 3].map(|()| holding(&[1]));
        let inserted = grown.as_insert().map(|mut filter| filter.insert(&2));
        check("insert", inserted.map(|is_new| is_new && grown == holding(&[1, 2])));
        let removed = shrunk.as_remove().map(|mut filter| filter.remove(&1));
        check("remove", removed.map(|_| !shrunk.contains(&1)));
        check("merge", merged.union_with(&holding(&[2])).map(|()| merged == holding(&[1, 2])));
        check(
            "merge",
            merged.intersect_with(&holding(&[2, 3])).map(|()| found(&merged, 0..9) == [2]),
        );
        assert_eq!(merged.as_occupancy().is_some(), abilities.contains("occupancy"));
    }
}

/// `loaded` goes through the stored form, so this fails for a variant that has no row in the library's table.
#[test]
fn every_variant_loads() {
    let loaded: Vec<_> = VARIANTS.iter().map(|(holding, _)| holding(&[]).variant()).collect();
    for variant in Variant::ALL {
        assert!(loaded.contains(variant), "{variant} is not in this file's list");
    }
}

#[test]
fn a_variant_is_parsed_and_serialized_by_its_name() {
    for &variant in Variant::ALL {
        assert_eq!(variant.to_string().parse::<Variant>().unwrap(), variant);
        let json = serde_json::to_string(&variant).unwrap();
        assert_eq!(json, format!("\"{variant}\""));
        assert_eq!(serde_json::from_str::<Variant>(&json).unwrap(), variant);
        let bytes = bincode1::serialize(&variant).unwrap();
        assert_eq!(bincode1::deserialize::<Variant>(&bytes).unwrap(), variant);
    }
    assert_refused("bloom".parse::<Variant>(), "variant must be one of standard, counting, dual");
    let error = serde_json::from_str::<Variant>("\"bloom\"").unwrap_err();
    assert!(error.to_string().contains("not \"bloom\""), "{error}");
}

#[test]
fn a_variant_that_is_chosen_at_run_time_is_made_or_says_why_not() {
    for &variant in Variant::ALL {
        let made = AnyFilter::with_rate(variant, 1_000, 0.01);
        match variant {
            Variant::CountMin => assert_refused(made, "CountMin::with_error"),
            Variant::StateMap => assert_refused(made, "a number of states"),
            Variant::Bloomier | Variant::Retouched | Variant::Ribbon => {
                assert_refused(made, "built once");
            }
            _ => {
                assert_eq!(made.unwrap().variant(), variant);
                assert_refused(AnyFilter::with_rate(variant, 1_000, 2.0), "rate");
            }
        }
    }
    let made = AnyFilter::with_rate(Variant::Cuckoo, 1_000, 0.01).unwrap();
    assert_eq!(made, CuckooFilter::with_rate(1_000, 0.01).unwrap().into());
}

#[test]
fn filters_of_two_variants_or_widths_do_not_merge() {
    let mut narrow = loaded::<CountMin<u8>>(&[]);
    assert_refused(narrow.union_with(&loaded::<CountMin<u16>>(&[])), "counter bits: 8 against 16");
    assert_refused(narrow.union_with(&loaded::<PagedFilter>(&[])), "countmin against paged");
}

#[test]
fn a_sketchs_width_comes_from_its_header() {
    let wide = CountMin::<u64>::with_error(0.1, 0.1).unwrap().to_bytes();
    assert!(matches!(AnyFilter::from_bytes(&wide), Ok(AnyFilter::CountMin64(_))));
    assert_refused(AnyFilter::from_bytes(&forge(&wide, |file| file.fields[0] = 7)), "7 bits");
}

#[test]
fn files_are_saved_and_loaded_whole_and_within_a_limit() {
    let folder = tempfile::tempdir().unwrap();
    let (path, sparse) = (folder.path().join("f"), StandardFilter::empty(100_000));
    let (packed, any) = (sparse.to_compressed_bytes(), AnyFilter::from(sparse));
    any.save(&path).unwrap();
    assert_eq!(AnyFilter::load(&path).unwrap(), any);
    assert_refused(any.save(folder.path()), "a plain file");

    assert_eq!(AnyFilter::read_from_with_limit(&packed[..], 200_000).unwrap(), any);
    assert_refused(AnyFilter::from_bytes_with_limit(&packed, 1_000), "over the limit of 1000");
    std::fs::write(&path, [&packed[..], b"x"].concat()).unwrap();
    assert_refused(AnyFilter::load(&path), "bytes follow its end");
}
