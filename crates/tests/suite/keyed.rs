//! Filters with a secret.

use std::fs;

use bloomkit::any::AnyFilter;
use bloomkit::*;

use crate::forged::Forgery;
use crate::support::subject::Subject;
use crate::support::*;

const BYTES: [u8; 16] = *b"sixteen bytes!!!";
const OURS: Secret = Secret::new(BYTES);
const THEIRS: Secret = Secret::new(*b"sixteen bytes!!?");

const MEMBERS: u64 = 3_000;

/// Every variant with the numbers below `MEMBERS`, at a rate of a few percent or less.
fn all_under(secret: Secret) -> Result<Vec<AnyFilter>, Error> {
    let params = Params::for_rate(MEMBERS, 0.01)?.with_secret(secret);
    let growing = ScalableParams::for_rate(100, 0.1)?.with_secret(secret);
    let mut all: Vec<AnyFilter> = vec![
        StandardFilter::new(params)?.into(),
        BlockedFilter::new(BlockedParams::for_rate(MEMBERS, 0.01)?.with_secret(secret))?.into(),
        PagedFilter::new(PagedParams::for_rate(MEMBERS, 0.01)?.with_secret(secret))?.into(),
        CountingFilter::new(params)?.into(),
        DualFilter::new(params, Params::for_rate(100, 0.01)?)?.into(),
        CuckooFilter::new(CuckooParams::for_rate(MEMBERS, 0.01)?.with_secret(secret))?.into(),
        ElasticFilter::new(ElasticParams::default().with_secret(secret))?.into(),
        ScalableFilter::new(growing)?.into(),
        ScalableFilter::new(growing.with_stages(Stages::Paged))?.into(),
        SlidingFilter::new(SlidingParams::for_rate(MEMBERS, 0.01)?.with_secret(secret))?.into(),
        CountMin::<u8>::new(CountMinParams::exact(4_200, 7)?.with_secret(secret))?.into(),
    ];
    let members = numbers(0..MEMBERS);
    for filter in &mut all {
        filter.as_insert()?.insert_many(&members);
    }

    let mut standard = StandardFilter::new(params)?;
    standard.insert_many(&members);
    let mut map = StateMap::new(StateMapParams::for_rate(MEMBERS, 3, 0.01)?.with_secret(secret))?;
    members.iter().try_for_each(|key| map.insert(key, 1))?;
    let pairs = members.iter().map(|key| (key, 1));
    all.extend([
        standard.retouch::<u64>(&[], None)?.0.into(),
        map.into(),
        BloomierMap::new(pairs, BloomierParams::for_rate(0.01)?.with_secret(secret))?.into(),
        RibbonFilter::new(&members, RibbonParams::for_rate(0.01)?.with_secret(secret))?.into(),
    ]);
    Ok(all)
}

fn one_under(secret: Secret, variant: Variant) -> AnyFilter {
    all_under(secret).unwrap().into_iter().find(|filter| filter.variant() == variant).unwrap()
}

/// Asserts that a way of opening takes the right secret alone.
#[track_caller]
fn assert_opens_only_with_ours<F: Membership>(
    without: Result<F, Error>,
    with: impl Fn(Secret) -> Result<F, Error>,
) {
    assert!(matches!(without, Err(Error::NeedsSecret)));
    assert!(matches!(with(THEIRS), Err(Error::WrongSecret { is_keyed: true })));
    let filter = with(OURS).unwrap();
    assert!(finds_all(&filter, 0..MEMBERS) && (0..MEMBERS).all(|key| filter.contains(&key)));
}

#[test]
fn every_way_of_loading_every_variant_takes_the_right_secret_alone() {
    let path = tempfile::NamedTempFile::new().unwrap();
    for filter in all_under(OURS).unwrap() {
        let (bytes, bincode) = (filter.to_bytes(), filter.to_bincode());
        fs::write(&path, &bytes).unwrap();
        assert_opens_only_with_ours(AnyFilter::from_bytes(&bytes), |secret| {
            AnyFilter::from_bytes_with_secret(&bytes, secret)
        });
        assert_opens_only_with_ours(AnyFilter::read_from(&bytes[..]), |secret| {
            AnyFilter::read_from_with_secret(&bytes[..], secret)
        });
        assert_opens_only_with_ours(AnyFilter::from_bincode(&bincode), |secret| {
            AnyFilter::from_bincode_with_secret(&bincode, secret)
        });
        assert_opens_only_with_ours(AnyFilter::load(&path), |secret| {
            AnyFilter::load_with_secret(&path, secret)
        });
        assert_refused(bincode1::deserialize::<AnyFilter>(&bincode), "needs its secret");
        let native =
            bincode::decode_from_slice::<AnyFilter, _>(&bincode, bincode::config::legacy());
        assert_refused(native, "needs its secret");
        assert!(AnyFilter::from_bytes_with_secret(&bytes, OURS).unwrap() == filter);
    }
    let unkeyed = StandardFilter::empty(9).to_bytes();
    assert_refused(StandardFilter::from_bytes_with_secret(&unkeyed, OURS), "the filter has none");
}

#[test]
fn views_files_and_the_compressed_form_take_the_right_secret_alone() {
    macro_rules! check_view {
        ($view:ident, $bytes:expr) => {
            let bytes = $bytes;
            assert_opens_only_with_ours($view::from_bytes(&bytes), |secret| {
                $view::from_bytes_with_secret(&bytes, secret)
            });
        };
    }
    let bytes_of = |variant| one_under(OURS, variant).to_bytes();
    check_view!(StandardView, bytes_of(Variant::Standard));
    check_view!(BlockedView, bytes_of(Variant::Blocked));
    check_view!(PagedView, bytes_of(Variant::Paged));
    check_view!(RibbonView, bytes_of(Variant::Ribbon));
    check_view!(AtomicFilter, bytes_of(Variant::Standard));
    let mut sparse =
        StandardFilter::new(Params::exact(1 << 20, 2).unwrap().with_secret(OURS)).unwrap();
    sparse.extend(0..MEMBERS);
    check_view!(StandardFilter, sparse.to_compressed_bytes());

    let path = tempfile::NamedTempFile::new().unwrap();
    fs::write(&path, bytes_of(Variant::Ribbon)).unwrap();
    assert_opens_only_with_ours(RibbonFile::open(&path), |secret| {
        RibbonFile::open_with_secret(&path, secret)
    });

    fs::write(&path, bytes_of(Variant::Paged)).unwrap();
    assert_refused(PagedWriter::open(&path), "needs its secret");
    assert_refused(PagedWriter::open_with_secret(&path, THEIRS), "not the filter's secret");
    PagedWriter::open_with_secret(&path, OURS).unwrap().insert("brian").unwrap();
    assert_opens_only_with_ours(PagedFile::open(&path), |secret| {
        PagedFile::open_with_secret(&path, secret)
    });
    assert!(PagedFile::open_with_secret(&path, OURS).unwrap().try_contains("brian").unwrap());
}

#[test]
fn a_digest_or_a_filter_under_another_secret_or_none_is_refused() {
    for (mut ours, theirs) in all_under(OURS).unwrap().into_iter().zip(all_under(THEIRS).unwrap()) {
        assert!(ours.contains_digest(OURS.digest(&7)).unwrap());
        assert_eq!(ours.digest(&7), OURS.digest(&7));
        for digest in [theirs.digest(&7), Digest::new(&7, ours.seed())] {
            assert_refused(ours.contains_digest(digest), "secret");
            if let Ok(mut ours) = ours.as_insert() {
                assert_refused(ours.insert_digest(digest), "secret");
            }
        }
        if ours.clone().union_with(&ours).is_ok() {
            assert_refused(ours.union_with(&theirs), "secret");
            assert_refused(ours.intersect_with(&theirs), "secret");
        }
    }
    let mut unkeyed = AnyFilter::from(StandardFilter::with_rate(MEMBERS, 0.01).unwrap());
    assert_refused(unkeyed.union_with(&one_under(OURS, Variant::Standard)), "secret");
    assert!(unkeyed.contains_digest(OURS.digest(&7)).is_err());
}

#[test]
fn the_secret_is_neither_stored_nor_printed_and_the_file_names_another_hash() {
    let halves = BYTES.as_chunks::<8>().0;
    for filter in all_under(OURS).unwrap() {
        let (bytes, printed) = (filter.to_bytes(), format!("{filter:?} {OURS:?}"));
        for half in halves {
            assert!(!bytes.windows(8).any(|window| window == half));
            assert!(!printed.contains(&u64::from_le_bytes(*half).to_string()));
        }
        assert!(FileInfo::peek(&bytes).unwrap().is_keyed());
        assert_eq!(Forgery::of(&bytes).tags[2], 2);
    }
    let refusal = "0123456789abcdef0123456789abcdeX".parse::<Secret>().unwrap_err().to_string();
    assert!(refusal.contains("32 hexadecimal digits") && !refusal.contains("0123"));
}

#[test]
fn false_positives_found_under_one_secret_have_the_ordinary_rate_under_another() {
    const TRIALS: u64 = 300;
    for (own, victim) in all_under(THEIRS).unwrap().iter().zip(all_under(OURS).unwrap()) {
        let present = own.contains_each(NON_MEMBERS..).filter(|(_, found)| *found);
        let searched_out = present.map(|(key, _)| key).take(TRIALS as usize);
        let measured = found(&victim, searched_out).len() as f64 / TRIALS as f64;
        let rate = victim.false_positive_rate();
        assert_near(measured, rate, noise(rate, TRIALS) + 1.0 / TRIALS as f64);
    }
}

/// A key's own shortcut to XXH3 must not come before the secret.
#[test]
fn every_kind_of_key_is_the_siphash_of_its_bytes() {
    struct Colliding(u8);

    impl Key for Colliding {
        fn write_key(&self, out: &mut KeyWriter) {
            out.write(&[self.0]);
        }

        fn digest_value(&self, _: u64) -> u64 {
            0
        }
    }

    let sip = |bytes: &[u8]| siphasher::sip::SipHasher13::new_with_key(&BYTES).hash(bytes);
    assert_eq!(OURS.digest(&Colliding(1)).value(), sip(&[1]));
    assert_eq!(OURS.digest(&5u8).value(), sip(&5u64.to_le_bytes()));
    assert_eq!(OURS.digest(&-5i128).value(), sip(&(-5i64).to_le_bytes()));
    for len in [0, 7, 8, 300, 5_000] {
        let text = "x".repeat(len);
        assert_eq!(OURS.digest(&text).value(), sip(text.as_bytes()));
        let folded = text::TextRules::NFC.with_ignore_case();
        assert_eq!(OURS.digest(&folded.key(&text.to_uppercase()).unwrap()), OURS.digest(&text));
    }
}
