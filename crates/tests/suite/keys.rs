//! Which bytes a key stands for. These are as fixed as the stored form.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ffi::CString;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV6};
use std::num::NonZero;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use bloomkit::{ByHash, DEFAULT_SEED, Digest, Insert, Key, KeyWriter, Params, StandardFilter};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::support::check;

/// Reaches a key only through `write_key`, as a user's wrapper does.
struct Wrapper<K>(K);

impl<K: Key> Key for Wrapper<K> {
    fn write_key(&self, out: &mut KeyWriter) {
        self.0.write_key(out);
    }
}

fn stands_for(key: impl Key, bytes: &[u8]) -> bool {
    [DEFAULT_SEED, 7, u64::MAX - 5].into_iter().all(|seed| {
        let expected = Digest::from_parts(xxh3_64_with_seed(bytes, seed), seed);
        Digest::new(&key, seed) == expected && Digest::new(&Wrapper(&key), seed) == expected
    })
}

fn framed(fields: &[&[u8]]) -> Vec<u8> {
    fields
        .iter()
        .flat_map(|field| [field, &(field.len() as u64).to_le_bytes()[..]].concat())
        .collect()
}

#[test]
fn digests_are_pinned() {
    assert_eq!(Digest::new("", DEFAULT_SEED).value(), 0x2d06_8005_38d3_94c2);
    assert_eq!(Digest::new("brian", DEFAULT_SEED).value(), 0x5e31_9718_af0c_cd91);
    assert_eq!(Digest::new(&42, 7).value(), 0xb117_e48c_a46d_c725);
    assert_eq!(Digest::new(&("brian", 42), 7).value(), 0x2dd6_953b_9de5_6c32);
    assert_eq!(Digest::new(&42, 7).seed(), 7);
}

#[test]
fn text_and_bytes_stand_for_themselves() {
    fn property(text: String, letter: char) -> bool {
        let bytes = text.as_bytes();
        stands_for(&text, bytes)
            && stands_for(text.as_str(), bytes)
            && stands_for(bytes, bytes)
            && stands_for(bytes.to_vec(), bytes)
            && stands_for(Cow::from(&text), bytes)
            && stands_for(Box::<str>::from(&*text), bytes)
            && stands_for(Rc::<[u8]>::from(bytes), bytes)
            && stands_for(Arc::<str>::from(&*text), bytes)
            && stands_for(letter, letter.to_string().as_bytes())
    }
    check(200, property as fn(_, _) -> _);
    assert!(stands_for(*b"brian", b"brian"));
}

#[test]
fn integers_are_keys_by_value() {
    let (five, minus_five) = (5u64.to_le_bytes(), (-5i64).to_le_bytes());
    macro_rules! all {
        ($bytes:expr => $($value:expr),*) => { $(assert!(stands_for($value, &$bytes));)* };
    }
    all!(five => 5u8, 5u16, 5u32, 5u64, 5u128, 5usize, 5i8, 5i16, 5i32, 5i64, 5i128, 5isize);
    all!(minus_five => -5i8, -5i16, -5i32, -5i64, -5i128, -5isize);
    all!(u64::MAX.to_le_bytes() => u64::MAX, u128::from(u64::MAX), i128::from(u64::MAX));
    all!(i64::MIN.to_le_bytes() => i64::MIN, i128::from(i64::MIN));
    all!((1u128 << 64).to_le_bytes() => 1u128 << 64, 1i128 << 64);
    all!((-1i128 << 64).to_le_bytes() => -1i128 << 64);
}

#[test]
fn addresses_are_their_octets() {
    let (four, six) = (Ipv4Addr::new(192, 0, 2, 1), Ipv6Addr::new(0x2001, 0xdb8, 0, 0, 0, 0, 0, 1));
    assert!(stands_for(four, &[192, 0, 2, 1]) && stands_for(IpAddr::V4(four), &[192, 0, 2, 1]));
    assert!(stands_for(six, &six.octets()) && stands_for(IpAddr::V6(six), &six.octets()));
}

#[test]
fn tuples_are_framed() {
    fn property(first: Vec<u8>, second: Vec<u8>, third: u64) -> bool {
        let inner = framed(&[&second, &third.to_le_bytes()]);
        stands_for((&first, &second), &framed(&[&first, &second]))
            && stands_for((&first, (&second, third)), &framed(&[&first, &inner]))
    }
    check(200, property as fn(_, _, _) -> _);
    assert_ne!(Digest::new(&("ab", "c"), 0), Digest::new(&("a", "bc"), 0));
}

/// Whether the hash that reads `key` in place is XXH3 of `bytes`, under a seed with many bits set.
fn hashes_as(key: impl Key, bytes: &[u8]) -> bool {
    const SEED: u64 = 0x9876_5432_10fe_dcba;
    Digest::new(&key, SEED).value() == xxh3_64_with_seed(bytes, SEED)
}

fn random_bytes(len: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..len).map(|_| rng.u8(..)).collect()
}

#[test]
fn bytes_of_every_length_are_hashed_by_xxh3() {
    let bytes = random_bytes(300);
    for len in 0..=bytes.len() {
        assert!(stands_for(&bytes[..len], &bytes[..len]), "{len} bytes");
    }
}

#[test]
fn a_text_of_every_length_is_hashed_by_xxh3_at_every_place_in_a_tuple() {
    let (bytes, number) = (random_bytes(260), 0x0102_0304_0506_0708u64);
    let word = &number.to_le_bytes();
    for len in 0..=bytes.len() {
        let text = &bytes[..len];
        assert!(stands_for((text,), &framed(&[text])), "{len} bytes");
        assert!(stands_for((text, number), &framed(&[text, word])), "{len} bytes");
        assert!(stands_for((number, text), &framed(&[word, text])), "{len} bytes");
        assert!(stands_for((number, text, number), &framed(&[word, text, word])), "{len} bytes");
        assert!(stands_for((number, Wrapper(text)), &framed(&[word, text])), "{len} bytes");
    }
}

#[test]
fn every_split_into_fields_is_hashed_by_xxh3() {
    // The fields and their lengths reach past 128 bytes, where the hash changes its method.
    let bytes = random_bytes(116);
    for len in 0..=bytes.len() {
        for split in 0..=len {
            let (first, rest) = bytes[..len].split_at(split);
            assert!(hashes_as((first, rest), &framed(&[first, rest])), "{split} of {len}");

            let (second, third) = rest.split_at(len % 11 % (rest.len() + 1));
            let nested = framed(&[first, &framed(&[second, third])]);
            assert!(hashes_as((first, (second, third)), &nested), "{split} of {len}, nested");
        }
    }
}

#[test]
fn tuples_of_integers_are_hashed_by_xxh3() {
    macro_rules! check_each_length {
        () => {};
        ($first:literal $($rest:literal)*) => {
            let bytes = framed(&[&i64::to_le_bytes($first), $(&i64::to_le_bytes($rest)),*]);
            assert!(stands_for(($first, $($rest),*), &bytes), "from {}", $first);
            check_each_length!($($rest)*);
        };
    }
    check_each_length!(12 -11 10 -9 8 -7 6 -5 4 -3 2 -1);
}

#[test]
fn a_batch_of_16_byte_keys_is_hashed_as_its_keys_are_singly() {
    let bytes = random_bytes(16 * 1_003);
    let keys = bytes.as_chunks::<16>().0;
    for seed in [0, 7, u64::MAX] {
        let params = Params::for_rate(2_000, 0.01).unwrap().with_seed(seed);
        let [mut batched, mut singly] = [(); 2].map(|()| StandardFilter::new(params).unwrap());
        batched.insert_many(keys);
        keys.iter().for_each(|key| _ = singly.insert(&key[..]));
        assert_eq!(batched, singly, "seed {seed}");
    }
}

/// Checks that any two of `values` are one key exactly when they are `==`.
#[track_caller]
fn assert_keys_follow_equality<K: Key + Eq + Hash + Debug>(values: impl IntoIterator<Item = K>) {
    let values = Vec::from_iter(values);
    let (mut digests, mut owners) = (HashMap::new(), HashMap::new());
    for value in &values {
        let digest = Digest::new(value, 0);
        assert_eq!(*digests.entry(value).or_insert(digest), digest, "{value:?} is two keys");
        assert_eq!(*owners.entry(digest).or_insert(value), value, "two values are one key");
    }
}

/// All the texts that consist of up to `count` of the `pieces`.
fn spellings(pieces: &[&str], count: usize) -> Vec<String> {
    let mut texts = vec![String::new()];
    if count > 0 {
        for rest in spellings(pieces, count - 1) {
            texts.extend(pieces.iter().map(|piece| format!("{piece}{rest}")));
        }
    }
    texts
}

#[test]
fn paths_are_one_key_exactly_when_they_are_equal() {
    let texts = spellings(&["a", "/", ".", r"\", "c:", "C:", "?"], 4);
    let longer = spellings(&["a", "/", "."], 7);
    let verbatim = spellings(&["a", "/", r"\", "c:", "UNC"], 4);
    let verbatim = verbatim.iter().map(|rest| format!(r"\\?\{rest}"));
    assert_keys_follow_equality(texts.into_iter().chain(longer).chain(verbatim).map(PathBuf::from));
}

#[test]
fn options_are_one_key_exactly_when_they_are_equal() {
    fn optional<K>(values: Vec<K>) -> Vec<Option<K>> {
        values.into_iter().map(Some).chain([None]).collect()
    }

    // Some of these look like the bytes of `None`, or like a field's length.
    let bytes =
        vec![vec![], vec![0], vec![0xff], vec![0; 8], framed(&[&[0xff]]), framed(&[&[0; 8]])];
    assert_keys_follow_equality(optional(optional(optional(bytes.clone()))));

    let once = optional(bytes);
    let pairs = once.iter().flat_map(|first| once.iter().map(move |second| (first, second)));
    assert_keys_follow_equality(optional(pairs.collect()));
}

#[test]
fn the_other_types_are_one_key_exactly_when_they_are_equal() {
    // Drawn from few numbers, so that values often differ in only one part, or in none.
    fn drawn<K>(make: impl Fn(&mut dyn FnMut() -> u64) -> K) -> Vec<K> {
        const NUMBERS: [u64; 7] = [0, 1, 4, 8, 1_000_000_000, 1 << 63, u64::MAX];
        let mut rng = fastrand::Rng::with_seed(1);
        (0..2_000).map(|_| make(&mut || NUMBERS[rng.usize(..NUMBERS.len())])).collect()
    }

    assert_keys_follow_equality([false, true]);
    assert_keys_follow_equality(drawn(|next| NonZero::new(next() as i64)));
    assert_keys_follow_equality(drawn(|next| {
        NonZero::new(u128::from(next()) << 64 | u128::from(next()))
    }));
    assert_keys_follow_equality(drawn(|next| Duration::new(next(), next() as u32 % 1_000_000_000)));
    assert_keys_follow_equality(spellings(&["a", "b"], 3).into_iter().flat_map(CString::new));
    assert_keys_follow_equality(drawn(|next| {
        let (four, port) = (Ipv4Addr::from(next() as u32), next() as u16);
        match next() % 3 {
            0 => SocketAddr::from((four, port)),
            _ => {
                SocketAddrV6::new(four.to_ipv6_mapped(), port, next() as u32, next() as u32).into()
            }
        }
    }));
}

#[test]
fn any_hash_type_can_be_a_key() {
    let digest = |value: Option<[bool; 2]>| Digest::new(&ByHash(value), 0);
    assert_eq!(digest(Some([true, false])), digest(Some([true, false])));
    assert_ne!(digest(Some([true, false])), digest(Some([false, true])));
}

/// Hands a hasher these pieces, one call for each.
struct Pieces<'a>(&'a [&'a [u8]]);

impl Hash for Pieces<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.iter().for_each(|piece| state.write(piece));
    }
}

#[test]
fn what_hash_writes_is_hashed_by_xxh3_at_every_length_and_split() {
    let (all, mut rng) = (random_bytes(135), fastrand::Rng::with_seed(2));
    for bytes in (0..=all.len()).map(|len| &all[..len]) {
        for split in 0..=bytes.len() {
            let (first, rest) = bytes.split_at(split);
            assert!(hashes_as(ByHash(Pieces(&[first, rest])), bytes), "{split} of {}", bytes.len());
        }
        for count in (1..=9).cycle().take(27) {
            let mut cuts = Vec::from_iter((1..count).map(|_| rng.usize(..=bytes.len())));
            cuts.extend([0, bytes.len()]);
            cuts.sort();
            let pieces = Vec::from_iter(cuts.windows(2).map(|ends| &bytes[ends[0]..ends[1]]));
            assert!(stands_for(ByHash(Pieces(&pieces)), bytes), "cut at {cuts:?}");
        }
    }
}

#[test]
fn integers_that_hash_writes_keep_their_width() {
    let bytes = [&[1][..], &2u16.to_ne_bytes(), &3u32.to_ne_bytes(), &4u128.to_ne_bytes()].concat();
    assert!(stands_for(ByHash(1u8), &bytes[..1]));
    assert!(stands_for(ByHash((1u8, 2u16, 3u32)), &bytes[..7]));
    assert!(stands_for(ByHash((1u8, 2u16, 3u32, 4u128)), &bytes));
}

#[test]
fn a_hash_that_reads_its_hasher_gets_the_digest_so_far() {
    struct Chained;

    impl Hash for Chained {
        fn hash<H: Hasher>(&self, state: &mut H) {
            state.write(b"brian");
            state.write(&state.finish().to_le_bytes());
        }
    }

    let bytes = [&b"brian"[..], &xxh3_64_with_seed(b"brian", 7).to_le_bytes()].concat();
    assert_eq!(Digest::new(&ByHash(Chained), 7).value(), xxh3_64_with_seed(&bytes, 7));
}
